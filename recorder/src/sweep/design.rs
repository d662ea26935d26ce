//! A study as someone asks for it, by flags or in a file, and how that becomes a list of scenarios.

use super::study::{Axis, Keep, Study, Variant};
use anyhow::{Result, ensure};
use cohue_engine::models;
use cohue_shared::InputError;
use cohue_shared::measure::Request;
use cohue_shared::scenario::ScenarioFile;
use cohue_shared::text::{grouped, same_name};
use std::collections::BTreeMap;
use std::path::PathBuf;

const USUAL_SEEDS: u64 = 10;
const MOST_VARIANTS: usize = 10_000;
const MOST_RUNS: u64 = 1_000_000;

/// One of the scenarios to compare.
#[derive(Debug, Clone, PartialEq)]
pub struct Alternative {
    pub name: String,
    pub file: PathBuf,
    pub set: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Design {
    /// What errors call it.
    pub origin: String,
    pub name: Option<String>,
    pub alternatives: Vec<Alternative>,
    pub set: Vec<String>,
    /// Each key with its values.
    pub vary: Vec<(String, Vec<String>)>,
    pub seeds: Option<u64>,
    pub first_seed: Option<u64>,
    pub danger: Option<f64>,
    pub keep: Option<Keep>,
}

impl Alternative {
    pub fn of(file: PathBuf) -> Self {
        Self {
            name: file.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            file,
            set: Vec::new(),
        }
    }
}

impl Design {
    fn refusal(&self, problem: impl ToString, fix: impl ToString) -> InputError {
        InputError::new(&self.origin, problem, fix)
    }

    fn axes(&self) -> Result<Vec<Axis>> {
        let has_twins = |names: &[String]| {
            (1..names.len()).any(|k| names[..k].iter().any(|other| same_name(other, &names[k])))
        };
        let mut names: Vec<String> = self.alternatives.iter().map(|one| one.name.clone()).collect();
        if has_twins(&names) {
            names = self.alternatives.iter().map(|one| one.file.display().to_string()).collect();
        }
        let mut axes = vec![Axis { key: "scenario".to_owned(), values: names }];
        for (key, values) in &self.vary {
            ensure!(
                !same_name(key, "seed"),
                self.refusal(
                    "the seed cannot be varied as a key",
                    "give --seeds, and --first-seed"
                )
            );
            axes.push(Axis { key: key.trim().to_owned(), values: values.clone() });
        }
        let keys: Vec<String> = axes.iter().map(|axis| axis.key.clone()).collect();
        ensure!(
            !has_twins(&keys),
            self.refusal("a key is varied twice", "give all its values in one list")
        );
        for Axis { key, values } in &axes {
            ensure!(
                !values.is_empty(),
                self.refusal(format!("`{key}` has no values"), "give at least one")
            );
            ensure!(
                !has_twins(values),
                self.refusal(
                    format!("`{key}` has a value twice"),
                    "give each once, or name them apart"
                )
            );
        }
        let variants =
            axes.iter().fold(1_usize, |count, axis| count.saturating_mul(axis.values.len()));
        let runs = (variants as u64).saturating_mul(self.seeds.unwrap_or(USUAL_SEEDS));
        let limits = format!(
            "a study has at most {} variants and {} runs; split it",
            grouped(MOST_VARIANTS as u64),
            grouped(MOST_RUNS)
        );
        ensure!(
            variants <= MOST_VARIANTS && runs <= MOST_RUNS,
            self.refusal(format!("that makes {} runs", grouped(runs)), limits)
        );
        Ok(axes)
    }

    /// Reads every variant. One that is at fault will be reported as failed, unless all are.
    pub fn resolve(&self) -> Result<(Study, Vec<String>)> {
        let open = |alternative: &Alternative| {
            let mut file = crate::open_scenario(&alternative.file)?;
            alternative
                .set
                .iter()
                .chain(&self.set)
                .try_for_each(|assignment| file.set(assignment))?;
            Ok(file)
        };
        let files: Vec<ScenarioFile> =
            self.alternatives.iter().map(open).collect::<Result<_, InputError>>()?;
        let mut study = Study {
            skips_densities: false,
            name: String::new(),
            axes: self.axes()?,
            variants: Vec::new(),
            seeds: self.seeds.unwrap_or(USUAL_SEEDS),
            first_seed: 0,
            danger: self.danger.unwrap_or(Request::USUAL_DANGER),
            revisions: BTreeMap::new(),
            keep: self.keep.unwrap_or_default(),
        };
        let (mut warnings, mut first, mut first_error) = (Vec::new(), None, None);
        for variant in 0..study.axes.iter().map(|axis| axis.values.len()).product() {
            let choices = study.choices(variant);
            let mut file = files[choices[0]].clone();
            let mut read = || {
                study.axes.iter().zip(&choices).skip(1).try_for_each(|(axis, &choice)| {
                    file.set(&format!("{}={}", axis.key, axis.values[choice]))
                })?;
                let (scenario, warnings) = file.scenario_with_warnings()?;
                let spec = models::find(&scenario.model.kind)
                    .and_then(|spec| spec.resolve(&scenario.model.parameters).map(|_| spec));
                Ok::<_, InputError>((spec.map_err(|fault| file.blame(&fault))?, scenario, warnings))
            };
            study.variants.push(match read() {
                Ok((spec, scenario, more)) => {
                    warnings.extend(
                        more.into_iter()
                            .filter(|warning| !warnings.contains(warning))
                            .collect::<Vec<_>>(),
                    );
                    study.revisions.insert(spec.kind.to_owned(), spec.revision);
                    first.get_or_insert((scenario.name.clone(), scenario.seed));
                    Variant::Scenario(scenario.to_toml())
                }
                Err(error) => {
                    let problem = format!("{} (fix: {})", error.problem(), error.fix());
                    first_error.get_or_insert(error);
                    Variant::Faulty(problem)
                }
            });
        }
        let Some((name, seed)) = first else {
            return Err(first_error.expect("there is a variant").into());
        };
        study.name = self
            .name
            .clone()
            .or(Some(name).filter(|name| !name.is_empty()))
            .unwrap_or(self.alternatives[0].name.clone());
        study.first_seed = self.first_seed.unwrap_or(seed);
        let last_seed = study
            .first_seed
            .checked_add(study.seeds - 1)
            .filter(|&last| i64::try_from(last).is_ok());
        ensure!(
            last_seed.is_some(),
            self.refusal("the last seed is too large", "start from a lower one")
        );
        Ok((study, warnings))
    }
}
