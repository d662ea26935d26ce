//! `cohue collect`

use super::Answer;
use super::arguments::keep;
use crate::cli::terminal::{self, shell_word};
use crate::sweep::{self, Keep, Request, Results, Sweep};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

const MOST_NAMED: usize = 12;

/// Gather the parts of a sweep into its tables and report, and name what is missing
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue collect platform")]
pub struct Collect {
    /// The folder of a sweep
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Which recordings to keep; any that are lacking are made now [default: as the sweep was told]
    #[arg(long, value_name = "WHICH", ignore_case = true, value_parser = keep())]
    keep: Option<Keep>,
    /// How many of those to make at a time [default: one for each core]
    #[arg(short, long, visible_alias = "threads", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
}

impl Collect {
    pub fn run(self) -> Result<Answer> {
        let (mut request, watcher) = (Request::default(), terminal::Watcher::default());
        (request.keep, request.jobs) = (self.keep, self.jobs.map_or(0, usize::from));
        let sweep = Sweep::open(&self.folder, &request, &watcher)?;
        conclude(&self.folder, sweep.runs(), &sweep.gather(&watcher)?)
    }
}

/// Runs by their numbers in `runs.csv`.
fn named(runs: &[usize]) -> String {
    let stretches = sweep::stretches(runs.iter().map(|run| run + 1));
    let more = if stretches.len() > MOST_NAMED { ", and more that runs.csv lists" } else { "" };
    stretches[..stretches.len().min(MOST_NAMED)].join(", ") + more
}

/// Prints the results. Missing runs are a negative answer, and failed ones a failure.
pub fn conclude(folder: &Path, runs: usize, results: &Results) -> Result<Answer> {
    let (Results { missing, failed, overview, differences, .. }, path) =
        (results, shell_word(folder));
    terminal::print_table(overview)?;
    if differences.len() > 1 {
        terminal::print("")?;
        terminal::print_table(differences)?;
    }
    terminal::print(format_args!(
        "Wrote runs.csv, summary.csv, differences.csv and report.html in {}",
        folder.display()
    ))?;
    if !missing.is_empty() {
        terminal::print(format_args!(
            "{} of {runs} runs are missing: {}",
            missing.len(),
            named(missing)
        ))?;
        terminal::print(format_args!(
            "Make them with `cohue sweep -o {path}`, or submit them with --slurm"
        ))?;
        return Ok(Answer::No);
    }
    ensure!(
        failed.is_empty(),
        "{} of {runs} runs failed: {}\n  fix: see the `error` column of runs.csv",
        failed.len(),
        named(failed)
    );
    Ok(Answer::Yes)
}
