//! One line of a validation: a simulated figure, beside what it should be.

use super::bench::Trials;
use super::trial::{Figure, Trial, deviation, mean};
use cohue_shared::text::rounded;
use serde::Serialize;

/// A simulated figure, beside what it should be.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// What is measured, with its unit.
    pub name: String,
    /// The curve that it is a point of, if any.
    pub curve: Option<Curve>,
    /// The width or the density at which it lies on that curve.
    pub at: Option<f64>,
    /// The least and the most that experiments found, if there are any.
    pub measured: Option<[f64; 2]>,
    /// The range in which it passes; `None` if it is only reported.
    pub allowed: Option<[f64; 2]>,
    /// The mean over the seeds; `None` if a run failed.
    pub simulated: Option<f64>,
    /// The standard deviation over the seeds.
    pub deviation: Option<f64>,
    /// Why a run failed.
    pub failure: Option<String>,
    /// Whether it passes; `None` if it is only reported.
    pub passes: Option<bool>,
    /// Whether `allowed` is our own, where the standard that the test is from gives no number.
    pub own_tolerance: bool,
    /// The `flow_limits` that it was run with, if it misses without or is about those.
    pub flow_limits: Option<&'static str>,
    /// Whether it is a test of something that Cohue does not model.
    pub not_modelled: bool,
    /// The arguments of `cohue record` that give the first run.
    pub arguments: Vec<String>,
}

/// A series of checks that can be plotted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Curve {
    /// Flow against the width of a door.
    DoorFlow,
    /// Speed against the density in a corridor.
    CorridorSpeed,
    /// Speed against the people per metre of a single file.
    SingleFileSpeed,
}

impl Check {
    pub(super) fn of(
        name: impl Into<String>,
        trials: &Trials,
        figure: impl Fn(&Trial) -> Figure,
    ) -> Self {
        Self::from_figures(name, trials, trials.each(figure))
    }

    /// One failed run fails the check: a mean over the rest would hide it.
    pub(super) fn from_figures(
        name: impl Into<String>,
        trials: &Trials,
        figures: Vec<Figure>,
    ) -> Self {
        let check =
            Self { name: name.into(), arguments: trials.arguments.clone(), ..Self::default() };
        match figures.into_iter().collect::<Result<Vec<_>, _>>() {
            Ok(values) => {
                Self { deviation: deviation(&values), simulated: mean(values).ok(), ..check }
            }
            Err(failure) => Self { failure: Some(failure), ..check },
        }
    }

    /// The mean of one figure over the mean of another.
    pub(super) fn ratio(name: impl Into<String>, upper: &Self, lower: &Self) -> Self {
        Self {
            name: name.into(),
            simulated: upper.simulated.zip(lower.simulated).map(|(upper, lower)| upper / lower),
            failure: upper.failure.clone().or(lower.failure.clone()),
            arguments: upper.arguments.clone(),
            ..Self::default()
        }
    }

    pub(super) fn on(self, curve: Curve, at: f64) -> Self {
        Self { curve: Some(curve), at: Some(at), ..self }
    }

    pub(super) fn beside(self, least: f64, most: f64) -> Self {
        Self { measured: Some([least, most]), ..self }
    }

    pub(super) fn within(self, least: f64, most: f64) -> Self {
        let passes = self.simulated.is_some_and(|value| (least..=most).contains(&value));
        Self { allowed: Some([least, most]), passes: Some(passes), ..self }
    }

    /// The same for limits that no standard gives.
    pub(super) fn within_ours(self, least: f64, most: f64) -> Self {
        Self { own_tolerance: true, ..self.within(least, most) }
    }

    pub(super) fn of_what_is_not_modelled(name: &str) -> Self {
        Self { name: name.to_owned(), not_modelled: true, ..Self::default() }
    }

    /// Passes within a share of what was measured.
    pub(super) fn near(self, least: f64, most: f64, share: f64) -> Self {
        self.beside(least, most).within(least * (1.0 - share), most * (1.0 + share))
    }

    /// The headings of [`cells`](Self::cells).
    pub const HEADINGS: [&str; 5] = ["figure", "measured", "allowed", "simulated", "verdict"];

    /// As a row of a table.
    pub fn cells(&self) -> Vec<String> {
        let range = |range: Option<[f64; 2]>| match range {
            Some([least, most]) if least == most => rounded(least, 2),
            Some([least, most]) => format!("{}–{}", rounded(least, 2), rounded(most, 2)),
            None => String::new(),
        };
        let simulated = match (self.simulated, self.deviation) {
            (Some(mean), Some(deviation)) => format!("{mean:.2} ± {deviation:.2}"),
            (Some(value), None) => rounded(value, 2),
            (None, _) if self.not_modelled => String::new(),
            (None, _) => "none".to_owned(),
        };
        let verdict = match (self.passes, &self.failure) {
            (Some(true), _) => self
                .flow_limits
                .map_or("pass".to_owned(), |rule| format!("pass only with flow_limits = {rule:?}")),
            _ if self.not_modelled => "not modelled".to_owned(),
            (Some(false), None) => "MISS".to_owned(),
            (Some(false), Some(failure)) => format!("MISS: {failure}"),
            (None, failure) => failure.clone().unwrap_or_default(),
        };
        let allowed = range(self.allowed) + if self.own_tolerance { " (ours)" } else { "" };
        vec![self.name.clone(), range(self.measured), allowed, simulated, verdict]
    }
}
