//! A fault in a scenario, tied to a key but not yet to a line.

use std::ops::RangeInclusive;

/// Something wrong with a scenario. [`ScenarioFile::blame`](super::ScenarioFile::blame) finds the
/// line, or the `--set`, that it comes from.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{key}{}{problem}\n  fix: {fix}", if key.is_empty() { "" } else { ": " })]
#[non_exhaustive]
pub struct Fault {
    /// The dotted path of the key at fault, with tables counted from 0: `group.0.count`.
    pub key: String,
    /// What is wrong.
    pub problem: String,
    /// How to put it right.
    pub fix: String,
}

impl Fault {
    /// A fault of the scenario as a whole, until [`at`](Self::at) says otherwise.
    pub fn new(problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { key: String::new(), problem: problem.into(), fix: fix.into() }
    }

    /// Names the key at fault.
    pub fn at(self, key: impl Into<String>) -> Self {
        Self { key: key.into(), ..self }
    }
}

/// Refuses a value outside `allowed`, NaN included, naming its key, the value and the range.
pub fn check_range(
    key: &str,
    value: f64,
    allowed: RangeInclusive<f64>,
    unit: &str,
) -> Result<(), Fault> {
    if allowed.contains(&value) {
        return Ok(());
    }
    let name = key.rsplit('.').next().unwrap_or(key);
    let shown = if value.abs() < 1e15 { value.to_string() } else { format!("{value:e}") };
    let fix = format!("give a value from {} to {} {unit}", allowed.start(), allowed.end());
    Err(Fault::new(format!("`{name}` is {shown}, which is out of range"), fix.trim_end()).at(key))
}
