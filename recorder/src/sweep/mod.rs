//! Many runs of a scenario: seeds × settings × alternatives, in a folder that any number of processes
//! can fill together. `docs/sweeps.md` describes it.

pub mod design;
pub mod folder;
mod plots;
pub mod runner;
pub mod slurm;
pub mod statistics;
pub mod study;
pub mod study_file;
pub mod summary;
mod tables;
pub mod values;

use crate::output::Output;
use crate::terminal;
use anyhow::Result;
use folder::Folder;
use std::collections::BTreeSet;
use study::Keep;
use summary::Summary;

/// What is left to be done after a folder's results have been gathered.
pub struct Gathered {
    /// The indices of the runs that have no result, and of those that failed.
    pub missing: Vec<usize>,
    pub failed: Vec<usize>,
}

/// Writes the tables and the report from whatever results there are, and prints the summary.
pub fn gather(folder: &Folder, keep: Keep, jobs: usize) -> Result<Gathered> {
    let (study, outcomes) = (&folder.study, folder.outcomes()?);
    let summary = Summary::of(study, &outcomes);
    let all = || 0..outcomes.len();
    let missing: Vec<usize> = all().filter(|&run| outcomes[run].is_none()).collect();
    let failed =
        all().filter(|&run| outcomes[run].as_ref().is_some_and(|outcome| outcome.error.is_some()));
    let failed: Vec<usize> = failed.collect();
    let (page, plots) = plots::report(study, &summary);
    let files = [
        ("runs.csv".to_owned(), tables::runs_csv(study, &outcomes, &summary)),
        ("summary.csv".to_owned(), tables::summary_csv(study, &summary)),
        ("differences.csv".to_owned(), tables::differences_csv(study, &summary)),
        ("report.html".to_owned(), page),
    ];
    folder.make("plots")?;
    for (name, text) in files.into_iter().chain(plots) {
        Output::new(&folder.path.join(name), true, &[])?.write_bytes(text.as_bytes())?;
    }

    if missing.is_empty() {
        let kept: BTreeSet<usize> = match keep {
            Keep::None => BTreeSet::new(),
            Keep::Typical => summary
                .variants
                .iter()
                .flat_map(|variant| [variant.typical, variant.worst])
                .flatten()
                .collect(),
            Keep::All => all().filter(|run| failed.binary_search(run).is_err()).collect(),
        };
        let lacking: Vec<usize> =
            kept.into_iter().filter(|&run| !folder.recording(run).exists()).collect();
        runner::run_all(folder, &lacking, true, jobs)?;
    }
    terminal::print_table(&tables::overview(study, &summary))?;
    let differences = tables::main_differences(study, &summary);
    if differences.len() > 1 {
        terminal::print("")?;
        terminal::print_table(&differences)?;
    }
    for (variant, problem) in summary
        .variants
        .iter()
        .enumerate()
        .filter_map(|(index, variant)| Some((index, variant.problem.as_ref()?)))
    {
        terminal::warn(format_args!(
            "{} of {} failed: {problem}",
            summary.variants[variant].failed,
            study.label(variant)
        ));
    }
    terminal::print(format_args!(
        "Wrote runs.csv, summary.csv, differences.csv and report.html in {}",
        folder.path.display()
    ))?;
    Ok(Gathered { missing, failed })
}

/// Numbers that rise, with each stretch of them as `3-7`.
pub fn stretches(numbers: impl IntoIterator<Item = usize>) -> Vec<String> {
    let numbers: Vec<usize> = numbers.into_iter().collect();
    let stretch = |stretch: &[usize]| match stretch {
        [first, .., last] => format!("{first}-{last}"),
        _ => stretch[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(stretch).collect()
}
