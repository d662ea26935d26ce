//! Many runs of a scenario: seeds × settings × alternatives, in a folder that any number of processes
//! can fill together. `docs/sweeps.md` describes it.
//!
//! ```no_run
//! use cohue::sweep::{Request, Sweep};
//!
//! let mut request = Request::default();
//! request.scenarios.push("door".into());
//! request.vary.push(("group.crowd.count".into(), vec!["50".into(), "100".into()]));
//! let sweep = Sweep::open("doors".as_ref(), &request, &())?;
//! sweep.make(&sweep.missing()?, &())?;
//! for variant in sweep.gather(&())?.variants {
//!     println!("{}: {:?}", variant.label, variant.figures["evacuation_time"].interval);
//! }
//! # Ok::<(), anyhow::Error>(())
//! ```

mod design;
mod folder;
mod plots;
pub(crate) mod runner;
mod slurm;
mod study;
mod study_file;
mod summary;
mod tables;
mod values;

pub(crate) use folder::Outcome;
pub use study::Keep;
pub use values::parse_list as parse_values;

use crate::Watcher;
use crate::output::Output;
use anyhow::{Result, ensure};
use cohue_shared::InputError;
use cohue_shared::scenario::Scenario;
use cohue_shared::statistics::Estimate;
use cohue_shared::text::same_name;
use design::{Alternative, Design};
use folder::Folder;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use study::{Axis, Study, Variant};
use summary::Summary;

/// What to sweep. Whatever is set here overrides the study file.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// A study file, or the name of a built-in study.
    pub study: Option<PathBuf>,
    /// Scenario files or built-ins. Several are compared with the first.
    pub scenarios: Vec<PathBuf>,
    /// Keys, each with its values as they would follow `--set`.
    pub vary: Vec<(String, Vec<String>)>,
    /// Changes to every run, such as `model.kind=orca`.
    pub set: Vec<String>,
    /// How many seeds to run each variant with.
    pub seeds: Option<u64>,
    /// The first of them.
    pub first_seed: Option<u64>,
    /// The local density above which a crowd is dangerous, per m².
    pub danger: Option<f64>,
    /// Which recordings to keep.
    pub keep: Option<Keep>,
    /// How many runs to make at a time; 0 for one on each core.
    pub jobs: usize,
}

impl Request {
    /// `None` if it asks for no study, and so means the one that is in the folder.
    fn design(&self, watcher: &dyn Watcher) -> Result<Option<Design>> {
        let (mut design, warning) =
            self.study.as_deref().map(study_file::open).transpose()?.unwrap_or_default();
        warning.iter().for_each(|warning| watcher.warn(warning));
        if !self.scenarios.is_empty() {
            design.alternatives = self.scenarios.iter().cloned().map(Alternative::of).collect();
        }
        design.vary.retain(|(key, _)| {
            let set = self.set.iter().filter_map(|assignment| Some(assignment.split_once('=')?.0));
            !self
                .vary
                .iter()
                .map(|varied| varied.0.as_str())
                .chain(set)
                .any(|other| same_name(other, key))
        });
        design.vary.extend_from_slice(&self.vary);
        design.set.extend_from_slice(&self.set);
        (design.seeds, design.first_seed) =
            (self.seeds.or(design.seeds), self.first_seed.or(design.first_seed));
        design.danger = self.danger.or(design.danger);
        if design == Design::default() {
            return Ok(None);
        }
        design.keep = self.keep.or(design.keep);
        if self.study.is_none() {
            design.origin = "the sweep".to_owned();
        }
        let nothing = InputError::new(
            &design.origin,
            "it names no scenario",
            "give one, like `cohue sweep door -o doors`",
        );
        ensure!(!design.alternatives.is_empty(), nothing);
        Ok(Some(design))
    }
}

/// A study in its folder. Runs are known by their indices, from 0.
pub struct Sweep {
    folder: Folder,
    keep: Keep,
    jobs: usize,
}

/// What the runs of one variant came to.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct VariantResults {
    /// The values that set it apart.
    pub label: String,
    /// Each figure by its name in `summary.csv`, over the runs that did not stall.
    pub figures: BTreeMap<String, Estimate>,
    /// How many runs cleared.
    pub cleared: usize,
    /// How many stalled.
    pub stalled: usize,
}

/// What a sweep has come to so far.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Results {
    /// One for each variant.
    pub variants: Vec<VariantResults>,
    /// The runs that have no result.
    pub missing: Vec<usize>,
    /// The runs that failed.
    pub failed: Vec<usize>,
    /// The main figures as rows of text, with their headings first.
    pub overview: Vec<Vec<String>>,
    /// Likewise, the paired differences.
    pub differences: Vec<Vec<String>>,
}

impl Sweep {
    /// Sets a folder up for what is requested, or goes on with the study that it holds.
    pub fn open(path: &Path, request: &Request, watcher: &dyn Watcher) -> Result<Self> {
        let folder = match request.design(watcher)? {
            None => Folder::open(path)?,
            Some(design) => {
                let (study, warnings) = design.resolve()?;
                warnings.iter().for_each(|warning| watcher.warn(warning));
                let mut folder = Folder::claim(path, &study)?;
                folder.study.keep = design.keep.unwrap_or(folder.study.keep);
                folder
            }
        };
        Ok(Self { keep: request.keep.unwrap_or(folder.study.keep), jobs: request.jobs, folder })
    }

    /// The same for the seeds of one scenario, from its own on.
    pub(crate) fn of_seeds(
        path: &Path,
        scenario: &Scenario,
        seeds: usize,
        jobs: usize,
    ) -> Result<Self> {
        let spec = cohue_engine::models::find(&scenario.model.kind)?;
        let study = Study {
            name: scenario.name.clone(),
            axes: vec![Axis { key: "scenario".to_owned(), values: vec![scenario.name.clone()] }],
            variants: vec![Variant::Scenario(scenario.to_toml())],
            seeds: seeds as u64,
            first_seed: scenario.seed,
            danger: cohue_shared::measure::Request::USUAL_DANGER,
            revisions: BTreeMap::from([(spec.kind.to_owned(), spec.revision)]),
            keep: Keep::None,
            skips_densities: true,
        };
        Ok(Self { folder: Folder::claim(path, &study)?, keep: Keep::None, jobs })
    }

    /// The outcome of each run that has one.
    pub(crate) fn outcomes(&self) -> Result<Vec<Option<Outcome>>> {
        self.folder.outcomes()
    }

    /// How many runs it has in all.
    pub fn runs(&self) -> usize {
        self.folder.study.runs()
    }

    /// The runs that have no result yet.
    pub fn missing(&self) -> Result<Vec<usize>> {
        let outcomes = self.folder.outcomes()?;
        Ok((0..outcomes.len()).filter(|&run| outcomes[run].is_none()).collect())
    }

    /// Makes some runs, and stores each result as it comes. A run that fails stops no other.
    pub fn make(&self, runs: &[usize], watcher: &dyn Watcher) -> Result<()> {
        ensure!(
            runs.iter().all(|&run| run < self.runs()),
            "the sweep has only {} runs",
            self.runs()
        );
        runner::run_all(&self.folder, runs, self.keep == Keep::All, self.jobs, watcher)
    }

    /// Submits some runs to Slurm instead, as an array of at most `tasks` tasks. Each starts the program that is
    /// running now, so that must be `cohue`. Gives the job's number, and how many tasks it has.
    pub fn submit(
        &self,
        runs: &[usize],
        tasks: Option<u32>,
        sbatch: &[OsString],
    ) -> Result<(String, usize)> {
        slurm::submit(&self.folder, runs, tasks, self.keep, sbatch)
    }

    /// Writes the tables and the report from whatever results there are, and makes the recordings that are to be kept.
    pub fn gather(&self, watcher: &dyn Watcher) -> Result<Results> {
        let (folder, study, outcomes) = (&self.folder, &self.folder.study, self.folder.outcomes()?);
        let summary = Summary::of(study, &outcomes);
        let all = || 0..outcomes.len();
        let missing: Vec<usize> = all().filter(|&run| outcomes[run].is_none()).collect();
        let failed = all()
            .filter(|&run| outcomes[run].as_ref().is_some_and(|outcome| outcome.error.is_some()));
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

        let kept: BTreeSet<usize> = match self.keep {
            _ if !missing.is_empty() => BTreeSet::new(),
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
        runner::run_all(folder, &lacking, true, self.jobs, watcher)?;

        let (overview, differences) =
            (tables::overview(study, &summary), tables::main_differences(study, &summary));
        let results = |(index, variant): (usize, summary::VariantSummary)| {
            let label = study.label(index);
            variant.problem.iter().for_each(|problem| {
                watcher.warn(&format!("{} of {label} failed: {problem}", variant.failed))
            });
            VariantResults {
                label,
                figures: variant.estimates,
                cleared: variant.cleared,
                stalled: variant.stalled,
            }
        };
        let variants = summary.variants.into_iter().enumerate().map(results).collect();
        Ok(Results { variants, missing, failed, overview, differences })
    }
}

/// Numbers that rise, with each stretch of them as `3-7`.
#[doc(hidden)]
pub fn stretches(numbers: impl IntoIterator<Item = usize>) -> Vec<String> {
    let numbers: Vec<usize> = numbers.into_iter().collect();
    let stretch = |stretch: &[usize]| match stretch {
        [first, .., last] => format!("{first}-{last}"),
        _ => stretch[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(stretch).collect()
}
