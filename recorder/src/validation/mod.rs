//! Runs a crowd model through experiments and the standard tests, and sets its figures beside theirs.

mod bench;
mod check;
mod drawings;
mod experiments;
mod imo;
mod iso;
mod rimea;
mod stairs;
mod trial;

pub use check::{Check, Curve};

use bench::Bench;
use cohue_engine::{Options, Simulation, models};
use cohue_shared::InputError;
use cohue_shared::recording::Subject;
use cohue_shared::text::{same_name, suggest};

macro_rules! scenarios {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("scenarios/", $name, ".toml")))),*]
    };
}

/// The name and the text of each scenario in `scenarios/`.
const SCENARIOS: &[(&str, &str)] = scenarios![
    "door",
    "drawings",
    "corridor",
    "two-way",
    "gate",
    "stair",
    "merge",
    "rimea-01",
    "rimea-02",
    "rimea-03",
    "rimea-04",
    "rimea-05",
    "rimea-06",
    "rimea-07",
    "rimea-08",
    "rimea-09",
    "rimea-10",
    "rimea-11",
    "rimea-12",
    "rimea-13",
    "rimea-13-jam",
    "rimea-14",
    "rimea-15",
    "rimea-16",
    "imo-01",
    "imo-02",
    "imo-04",
    "imo-07",
    "imo-08",
    "imo-09",
    "nine-storeys",
    "iso-07",
    "iso-09",
    "iso-14",
    "iso-20",
];

/// The text of the scenario that a path such as `validation/door.toml` names.
pub(crate) fn built_in(path: &str) -> Option<&'static str> {
    let name = path.strip_prefix("validation/")?.trim_end_matches(".toml");
    SCENARIOS.iter().find(|known| same_name(known.0, name)).map(|known| known.1)
}

/// What to validate.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// The `kind` of a crowd model.
    pub model: String,
    /// Changes to every scenario, such as `model.time_gap=1`.
    pub changes: Vec<String>,
    /// How many seeds each mean is over.
    pub seeds: u32,
    /// The first of them.
    pub first_seed: u32,
}

impl Default for Request {
    fn default() -> Self {
        Self { model: "walk".to_owned(), changes: Vec::new(), seeds: 10, first_seed: 1 }
    }
}

/// A set of checks that can be run alone.
#[derive(Debug, Clone, Copy)]
pub struct Suite {
    /// What to call it on the command line.
    pub name: &'static str,
    checks: fn(&Bench) -> Result<Vec<Check>, InputError>,
}

/// Every suite.
pub const SUITES: &[Suite] = &[
    Suite { name: "doors", checks: experiments::doors },
    Suite { name: "wide-doors", checks: experiments::wide_doors },
    Suite { name: "drawings", checks: drawings::all },
    Suite { name: "step", checks: experiments::step },
    Suite { name: "corridor", checks: experiments::corridors },
    Suite { name: "two-way", checks: experiments::two_way },
    Suite { name: "gate", checks: experiments::gate },
    Suite { name: "rimea", checks: rimea::all },
    Suite { name: "stairs", checks: stairs::all },
    Suite { name: "rimea-floors", checks: stairs::rimea },
    Suite { name: "single-file", checks: rimea::single_file },
    Suite { name: "imo", checks: imo::all },
    Suite { name: "iso", checks: iso::all },
    Suite { name: "sfpe", checks: imo::sfpe },
];

impl Suite {
    /// Runs its scenarios, on every core. A run that fails is a check that misses.
    ///
    /// # Errors
    /// If the request names no crowd model, or makes a change that no scenario could run with.
    pub fn run(&self, request: &Request) -> Result<Vec<Check>, InputError> {
        let kinds = || {
            models::ALL.iter().filter(|spec| spec.subject == Subject::People).map(|spec| spec.kind)
        };
        if !kinds().any(|kind| same_name(kind, &request.model)) {
            let problem = format!("there is no crowd model `{}`", request.model);
            return Err(InputError::new("validation", problem, suggest(&request.model, kinds())));
        }
        let bench = Bench { request };
        // A misspelt parameter is the user's to mend, and must not read as a model that fails everything.
        let (plainest, _) = bench.scenario("rimea-01", &[])?;
        Simulation::new(&plainest, Options::default().with_threads(1)).map_err(|fault| {
            InputError::new(
                format!("--set {}", request.changes.join(" --set ")),
                fault.problem,
                fault.fix,
            )
        })?;
        (self.checks)(&bench)
    }
}
