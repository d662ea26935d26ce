//! Runs validation scenarios under the model that is being judged, over several seeds.

use super::trial::{Figure, Trial};
use super::{Request, SCENARIOS};
use cohue_shared::InputError;
use cohue_shared::scenario::{Scenario, ScenarioFile};
use rayon::prelude::*;

pub(super) struct Bench<'a> {
    pub request: &'a Request,
}

/// The runs of one scenario, or why each failed.
pub(super) struct Trials {
    /// The arguments of `cohue record` that give the first.
    pub arguments: Vec<String>,
    runs: Vec<Result<Trial, String>>,
}

impl Trials {
    /// A figure from each run.
    pub fn each(&self, figure: impl Fn(&Trial) -> Figure) -> Vec<Figure> {
        self.runs.iter().map(|run| figure(run.as_ref()?)).collect()
    }
}

impl Bench<'_> {
    /// A scenario with some keys changed, and then the request's.
    pub fn scenario(
        &self,
        name: &str,
        changes: &[String],
    ) -> Result<(Scenario, Vec<String>), InputError> {
        let text = SCENARIOS.iter().find(|known| known.0 == name).map_or("", |known| known.1);
        let path = format!("validation/{name}.toml");
        let (mut file, mut arguments) = (ScenarioFile::parse(&path, text)?, vec![path]);
        let model = format!("model.kind={}", self.request.model);
        for change in [&model].into_iter().chain(&self.request.changes).chain(changes) {
            file.set(change)?;
            arguments.extend(["--set".to_owned(), change.clone()]);
        }
        Ok((file.scenario()?, arguments))
    }

    /// Runs it with every seed.
    pub fn repeat(&self, name: &str, changes: &[String]) -> Result<Trials, InputError> {
        self.run(name, changes, self.request.seeds)
    }

    /// Runs it with the first seed alone: for a scenario that is large, or leaves nothing to chance.
    pub fn once(&self, name: &str, changes: &[String]) -> Result<Trials, InputError> {
        self.run(name, changes, 1)
    }

    fn run(&self, name: &str, changes: &[String], seeds: u32) -> Result<Trials, InputError> {
        let (scenario, mut arguments) = self.scenario(name, changes)?;
        arguments.extend(["--seed".to_owned(), self.request.first_seed.to_string()]);
        let run = |repeat: u32| {
            let mut scenario = scenario.clone();
            scenario.seed = u64::from(self.request.first_seed) + u64::from(repeat);
            Trial::of(&scenario)
        };
        Ok(Trials { arguments, runs: (0..seeds).into_par_iter().map(run).collect() })
    }
}
