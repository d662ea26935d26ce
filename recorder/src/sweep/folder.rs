//! The folder of a sweep. Each process adds its results to a file of its own, so any number can share
//! it with no locks, which network file systems often lack.

use super::study::{Study, Variant};
use crate::output::Output;
use anyhow::{Result, bail, ensure};
use cohue_engine::models;
use cohue_shared::InputError;
use cohue_shared::text::unreadable;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

const STUDY: &str = "study.json";
/// All else that a sweep writes there.
const OWN_NAMES: [&str; 8] = [
    "runs.csv",
    "summary.csv",
    "differences.csv",
    "report.html",
    "plots",
    "results",
    "scenarios",
    "recordings",
];

/// How one run came out.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Outcome {
    pub run: usize,
    pub hash: String,
    /// As `cohue info` gives it, or `failed`.
    pub ended: String,
    /// By the name of their column.
    pub figures: BTreeMap<String, f64>,
    pub error: Option<String>,
}

pub struct Folder {
    pub path: PathBuf,
    pub study: Study,
}

/// This process's file of results.
pub struct Journal(File, PathBuf);

impl Journal {
    pub fn add(&self, outcome: &Outcome) -> Result<()> {
        // One write, so that threads cannot mix their lines.
        let line = serde_json::to_string(outcome)? + "\n";
        (&self.0).write_all(line.as_bytes()).map_err(|error| unwritable(&self.1, &error).into())
    }
}

fn unwritable(path: &Path, error: &std::io::Error) -> InputError {
    InputError::new(
        path.display(),
        format!("it cannot be written: {error}"),
        "check the free space and the permissions",
    )
}

impl Folder {
    /// Opens a folder that holds a study.
    pub fn open(path: &Path) -> Result<Self> {
        let (file, refusal) = (path.join(STUDY), |problem: &str, fix: &str| {
            InputError::new(path.display(), problem, fix)
        });
        ensure!(
            file.exists(),
            refusal(
                "it holds no study",
                "check the name, or give a scenario or --study to start one"
            )
        );
        let bytes = std::fs::read(&file).map_err(|error| unreadable(&file, &error))?;
        let Some(study) = serde_json::from_slice(&bytes).ok().filter(Study::is_sound) else {
            bail!(refusal(
                &format!("its {STUDY} is damaged, or is from a newer Cohue"),
                "choose another folder"
            ));
        };
        Ok(Self { path: path.to_owned(), study })
    }

    /// Makes the folder for a study, unless it holds that study already.
    pub fn claim(path: &Path, study: &Study) -> Result<Self> {
        let (file, refusal) = (path.join(STUDY), |problem: String| {
            InputError::new(path.display(), problem, "choose another folder")
        });
        ensure!(!path.is_file(), refusal("it is a file, not a folder".to_owned()));
        std::fs::create_dir_all(path).map_err(|error| unwritable(path, &error))?;
        // Another shard may be making it at this very moment, and writes the study before all else.
        let taken = OWN_NAMES.into_iter().find(|name| path.join(name).exists());
        if !file.exists() {
            taken.map_or(Ok(()), |name| {
                Err(refusal(format!("it holds `{name}`, which is not of this study")))
            })?;
            let written = Output::new(&file, false, &[])
                .and_then(|output| output.write_bytes(&serde_json::to_vec_pretty(study)?));
            written.or_else(|error| if file.exists() { Ok(()) } else { Err(error) })?;
        }
        let folder = Self::open(path)?;
        match folder.study.difference_from(study) {
            Some(what) => bail!(refusal(format!("it holds a different study, with {what}"))),
            None => Ok(folder),
        }
    }

    /// Readies it for runs, which must be of the same models as those that it has.
    pub fn prepare(&self) -> Result<()> {
        for (kind, &revision) in &self.study.revisions {
            let problem = format!(
                "its runs are of revision {revision} of `{kind}`, which this Cohue does not have"
            );
            let is_same = models::find(kind).is_ok_and(|spec| spec.revision == revision);
            ensure!(
                is_same,
                InputError::new(
                    self.path.display(),
                    problem,
                    "start the study again in another folder"
                )
            );
        }
        self.make("scenarios")?;
        for (index, variant) in self.study.variants.iter().enumerate() {
            let path = self.path.join(Self::scenario_name(index));
            if let (Variant::Scenario(text), false) = (variant, path.exists()) {
                Output::new(&path, true, &[])?.write_bytes(text.as_bytes())?;
            }
        }
        Ok(())
    }

    pub fn make(&self, name: &str) -> Result<PathBuf> {
        let path = self.path.join(name);
        std::fs::create_dir_all(&path).map_err(|error| unwritable(&path, &error))?;
        Ok(path)
    }

    pub fn scenario_name(variant: usize) -> String {
        format!("scenarios/variant-{}.toml", variant + 1)
    }

    pub fn recording(&self, run: usize) -> PathBuf {
        self.path.join(format!("recordings/run-{}.cohue", run + 1))
    }

    pub fn journal(&self) -> Result<Journal> {
        let folder = self.make("results")?;
        let create = |path: &Path| File::options().append(true).create_new(true).open(path);
        let made =
            tempfile::Builder::new().prefix("part-").suffix(".jsonl").make_in(&folder, create);
        let (file, path) =
            made.and_then(|file| Ok(file.keep()?)).map_err(|error| unwritable(&folder, &error))?;
        Ok(Journal(file, path))
    }

    /// The outcome of each run that has one. A line that was cut short counts for nothing.
    pub fn outcomes(&self) -> Result<Vec<Option<Outcome>>> {
        let mut outcomes = vec![None; self.study.runs()];
        for path in std::fs::read_dir(self.path.join("results"))
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
        {
            let bytes = std::fs::read(&path).map_err(|error| unreadable(&path, &error))?;
            for outcome in bytes
                .split(|&byte| byte == b'\n')
                .filter_map(|line| serde_json::from_slice::<Outcome>(line).ok())
            {
                let Some(known) = outcomes.get_mut(outcome.run) else { continue };
                let problem =
                    format!("run {} was made twice, with different results", outcome.run + 1);
                let agrees =
                    known.as_ref().is_none_or(|known: &Outcome| known.hash == outcome.hash);
                ensure!(
                    agrees,
                    InputError::new(
                        path.display(),
                        problem,
                        "check that every machine has the same Cohue"
                    )
                );
                *known = Some(outcome);
            }
        }
        Ok(outcomes)
    }
}
