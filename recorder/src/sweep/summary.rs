//! What the runs of each variant say together, and how variants differ seed by seed.

use super::folder::Outcome;
use super::study::Study;
use cohue_shared::statistics::Estimate;
use std::collections::{BTreeMap, BTreeSet};

/// The figures that come first, each with its name for people. Any others follow in order of name.
const KNOWN: [(&str, &str); 11] = [
    ("evacuation_time", "evacuation time (s)"),
    ("t95", "95 % out after (s)"),
    ("exit_flow", "flow through the exits (per s)"),
    ("peak_density", "peak density (per m²)"),
    ("danger_count", "people caught in danger"),
    ("danger_seconds", "time in danger (s)"),
    ("dense_cell_steps", "cell-steps above the dense level"),
    ("speed", "mean speed (m/s)"),
    ("agents", "agents"),
    ("remaining", "still there at the end"),
    ("duration", "duration (s)"),
];

/// These have a column only if some run has them.
const OF_SOME_MODELS: [&str; 1] = ["dense_cell_steps"];

/// Whether a figure of that name could have a column.
pub fn is_figure(name: &str) -> bool {
    KNOWN.iter().any(|known| known.0 == name)
}

pub fn title(figure: &str) -> String {
    match (KNOWN.iter().find(|known| known.0 == figure), figure.split_once('.')) {
        (Some(known), _) => known.1.to_owned(),
        (None, Some(("flow", line))) => format!("flow across {line} (per s)"),
        (None, Some(("cleared", floor))) => format!("{floor} clear after (s)"),
        (None, Some(("admitted", stage))) => format!("admitted by {stage}"),
        (None, Some(("throughput", stage))) => format!("flow through {stage} (per s)"),
        (None, Some(("wait", stage))) => format!("mean wait for {stage} (s)"),
        (None, Some(("longest_queue", stage))) => format!("longest queue for {stage}"),
        (None, Some(("queue_seconds", stage))) => format!("time with a queue for {stage} (s)"),
        (None, Some(("density", area))) => format!("mean density in {area} (per m²)"),
        _ => figure.replace(['.', '_'], " "),
    }
}

#[derive(Debug, Default)]
pub struct VariantSummary {
    /// How many of its runs ended with everyone out, with the time up, and so on.
    pub cleared: usize,
    pub timed_out: usize,
    pub stalled: usize,
    pub failed: usize,
    pub missing: usize,
    /// Why the first that failed did.
    pub problem: Option<String>,
    /// By figure, from the runs that did not stall.
    pub estimates: BTreeMap<String, Estimate>,
    /// The middle run and the last, in order of how many were left and then of duration.
    pub typical: Option<usize>,
    pub worst: Option<usize>,
}

impl VariantSummary {
    /// How many runs came to an end of their own.
    pub fn finished(&self) -> usize {
        self.cleared + self.timed_out + self.stalled
    }
}

/// A variant less the one that differs from it only in having the first value of one axis.
#[derive(Debug)]
pub struct Difference {
    pub axis: usize,
    pub variant: usize,
    pub baseline: usize,
    /// By figure, from the seeds at which neither stalled.
    pub estimates: BTreeMap<String, Estimate>,
}

pub struct Summary {
    /// The names of the usual figures, and of any other that a run has.
    pub figures: Vec<String>,
    pub variants: Vec<VariantSummary>,
    pub differences: Vec<Difference>,
}

impl Summary {
    pub fn of(study: &Study, outcomes: &[Option<Outcome>]) -> Self {
        // A script can count on the usual columns, even if no run has a value for one.
        let usual = KNOWN.iter().map(|known| known.0).filter(|name| !OF_SOME_MODELS.contains(name));
        let found = outcomes.iter().flatten().flat_map(|outcome| outcome.figures.keys());
        let names: BTreeSet<&str> = found.map(String::as_str).chain(usual).collect();
        let mut figures: Vec<String> = names.into_iter().map(str::to_owned).collect();
        figures.sort_by_key(|figure| {
            KNOWN.iter().position(|known| known.0 == figure).unwrap_or(KNOWN.len())
        });
        let values = |variant: usize, figure: &str| -> Vec<Option<f64>> {
            let sound = |outcome: &Outcome| {
                outcome.figures.get(figure).copied().filter(|_| outcome.ended != "stalled")
            };
            outcomes[study.runs_of(variant)]
                .iter()
                .map(|outcome| sound(outcome.as_ref()?))
                .collect()
        };
        let by_figure = |estimate: &dyn Fn(&str) -> Option<Estimate>| {
            figures.iter().filter_map(|figure| Some((figure.clone(), estimate(figure)?))).collect()
        };
        let summarise = |variant: usize| VariantSummary {
            estimates: by_figure(&|figure| {
                Estimate::of(&values(variant, figure).into_iter().flatten().collect::<Vec<_>>())
            }),
            ..count(&outcomes[study.runs_of(variant)])
        };
        let mut differences = Vec::new();
        for (axis, variant) in study
            .varied()
            .flat_map(|axis| (0..study.variants.len()).map(move |variant| (axis, variant)))
        {
            let baseline = variant - study.choices(variant)[axis] * study.stride(axis);
            if baseline != variant {
                let estimates = by_figure(&|figure| {
                    Estimate::of_differences(&values(baseline, figure), &values(variant, figure))
                });
                differences.push(Difference { axis, variant, baseline, estimates });
            }
        }
        Self { variants: (0..study.variants.len()).map(summarise).collect(), differences, figures }
    }

    /// The figure that a study is most likely about.
    pub fn main_figure(&self) -> &str {
        let flock = self
            .figures
            .iter()
            .find(|figure| figure.starts_with("flock.") && figure.contains("order"));
        flock.map_or("evacuation_time", String::as_str)
    }

    /// Whether any variant has a mean of a figure.
    pub fn has(&self, figure: &str) -> bool {
        self.variants.iter().any(|variant| variant.estimates.contains_key(figure))
    }

    /// The differences that a reader is after: those between named things, if any are varied.
    pub fn main_differences<'a>(
        &'a self,
        study: &'a Study,
    ) -> impl Iterator<Item = &'a Difference> {
        let is_named = |axis: usize| study.axes[axis].numbers().is_none();
        let any_named = study.varied().any(is_named);
        self.differences.iter().filter(move |difference| is_named(difference.axis) || !any_named)
    }
}

fn count(outcomes: &[Option<Outcome>]) -> VariantSummary {
    let ended =
        |word: &str| outcomes.iter().flatten().filter(|outcome| outcome.ended == word).count();
    let mut ranked: Vec<&Outcome> =
        outcomes.iter().flatten().filter(|outcome| outcome.error.is_none()).collect();
    let badness = |outcome: &Outcome| {
        ["remaining", "duration", "peak_density"]
            .map(|figure| outcome.figures.get(figure).copied().unwrap_or(0.0))
    };
    ranked.sort_by(|a, b| badness(a).partial_cmp(&badness(b)).unwrap_or(std::cmp::Ordering::Equal));
    VariantSummary {
        cleared: ended("empty") + ended("sheltered"),
        timed_out: ended("duration"),
        stalled: ended("stalled"),
        failed: ended("failed"),
        missing: outcomes.iter().filter(|outcome| outcome.is_none()).count(),
        problem: outcomes.iter().flatten().find_map(|outcome| outcome.error.clone()),
        estimates: BTreeMap::new(),
        typical: ranked.get(ranked.len().saturating_sub(1) / 2).map(|outcome| outcome.run),
        worst: ranked.last().map(|outcome| outcome.run),
    }
}
