//! The report on a sweep, and its plots.

use super::study::Study;
use super::summary::{Summary, VariantSummary, title};
use super::tables;
use crate::report::page::{Page, chart_svg};
use cohue_picture::chart::{Chart, Curve};
use cohue_shared::statistics::{Estimate, share_interval};

/// There are as many colours. Further curves go on another chart.
const MOST_CURVES: usize = 6;
const MOST_CHARTS_OF_A_FIGURE: usize = 12;
/// In characters, of a plot's file.
const LONGEST_STEM: usize = 50;
/// These are in the tables, but say little as plots.
const UNPLOTTED: [&str; 5] = ["agents", "remaining", "duration", "t95", "danger_seconds"];

/// A value with the ends of its interval.
type Point = (f64, [f64; 2]);

fn point(estimate: &Estimate) -> Point {
    (estimate.mean, estimate.interval.unwrap_or([estimate.mean; 2]))
}

/// Charts of a value of each variant, along the axis that has the most numbers, or else the most values.
fn charts(study: &Study, up: &str, value: impl Fn(usize) -> Option<Point>) -> Vec<Chart> {
    let rank =
        |axis: &usize| (study.axes[*axis].numbers().is_some(), study.axes[*axis].values.len());
    let across = study.varied().max_by_key(rank).unwrap_or(0);
    let (axis, numbers) = (&study.axes[across], study.axes[across].numbers());
    let curve = |first: usize| {
        let x = |step: usize| numbers.as_ref().map_or(step as f64, |numbers| numbers[step]);
        let steps = 0..axis.values.len();
        let mut points: Vec<(f64, Point)> = steps
            .filter_map(|step| Some((x(step), value(first + step * study.stride(across))?)))
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (points, intervals) =
            points.into_iter().map(|(x, (y, interval))| ([x, y], interval)).unzip();
        Curve { name: study.label_without(first, Some(across)), points, intervals }
    };
    let firsts = (0..study.variants.len()).filter(|&variant| study.choices(variant)[across] == 0);
    let curves: Vec<Curve> = firsts.map(curve).collect();
    let categories = if numbers.is_some() { Vec::new() } else { axis.values.clone() };
    let chart = |curves: &[Curve]| Chart {
        categories: categories.clone(),
        ..Chart::new(up, &axis.key, curves.to_vec())
    };
    let filled = curves
        .chunks(MOST_CURVES)
        .filter(|curves| curves.iter().any(|curve| !curve.points.is_empty()));
    filled.take(MOST_CHARTS_OF_A_FIGURE).map(chart).collect()
}

/// A page in the making, and each of its charts as a file with its name.
struct Report<'a> {
    study: &'a Study,
    summary: &'a Summary,
    page: Page,
    files: Vec<(String, String)>,
}

pub fn report(study: &Study, summary: &Summary) -> (String, Vec<(String, String)>) {
    let lead = format!(
        "{} runs: {} variants, each with the seeds {} to {}",
        study.runs(),
        study.variants.len(),
        study.first_seed,
        study.first_seed + study.seeds - 1
    );
    let mut report =
        Report { study, summary, page: Page::new(&study.name, &lead), files: Vec::new() };
    report.warnings();
    report.results();
    report.differences();
    report.page.heading("To reproduce");
    let models =
        study.revisions.iter().map(|(kind, revision)| format!("{kind} at revision {revision}"));
    report.page.paragraph(&format!(
        "Each row of runs.csv has its hash, and the command that makes it again. The models: {}. \
         Danger is a local density above {} per m².",
        models.collect::<Vec<_>>().join(", "),
        study.danger
    ));
    (report.page.finish(), report.files)
}

impl Report<'_> {
    fn total(&self, count: fn(&VariantSummary) -> usize) -> usize {
        self.summary.variants.iter().map(count).sum()
    }

    fn plotted(&self) -> impl Iterator<Item = &String> {
        self.summary.figures.iter().filter(|figure| !UNPLOTTED.contains(&figure.as_str()))
    }

    fn add(&mut self, plots: Vec<(String, Vec<Chart>)>) {
        let mut all = Vec::new();
        for (name, charts) in plots {
            let stem = name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "-");
            let stem: String = stem.chars().take(LONGEST_STEM).collect();
            for chart in charts {
                let numbered = (2..).map(|number| format!("plots/{stem}-{number}.svg"));
                let mut names = [format!("plots/{stem}.svg")].into_iter().chain(numbered);
                let free = names.find(|name| self.files.iter().all(|file| file.0 != *name));
                self.files.extend(free.map(|name| (name, chart_svg(&chart, "c"))));
                all.push((chart, String::new()));
            }
        }
        self.page.charts(&all);
    }

    fn warnings(&mut self) {
        let some_cleared = self.total(|variant| variant.cleared) > 0;
        for (count, fate) in [
            (self.total(|variant| variant.missing), "have not been made yet"),
            (self.total(|variant| variant.failed), "failed; runs.csv says why"),
            (
                self.total(|variant| variant.stalled),
                "stalled. They are in no mean, so where many stall, the means flatter the variant",
            ),
            (
                self.total(|variant| variant.timed_out) * usize::from(some_cleared),
                "ran out of time, and have no evacuation time",
            ),
        ] {
            if count > 0 {
                self.page.warning(&format!("{count} of the runs {fate}."));
            }
        }
    }

    fn results(&mut self) {
        let (study, variants) = (self.study, &self.summary.variants);
        self.page.heading("Results");
        self.page.paragraph("A dot is the mean of the runs that did not stall, and its bar the 95 % confidence interval.");
        let mean_of = |figure: &String| {
            let mean = |variant: usize| variants[variant].estimates.get(figure).map(point);
            (figure.clone(), charts(study, &title(figure), mean))
        };
        let mut plots: Vec<_> = self.plotted().map(mean_of).collect();
        let stalled = |variant: usize| {
            let (stalled, runs) = (variants[variant].stalled, variants[variant].finished());
            let interval = share_interval(stalled, runs).map(|share| 100.0 * share);
            (runs > 0).then(|| (100.0 * stalled as f64 / runs as f64, interval))
        };
        if self.total(|variant| variant.stalled) > 0 {
            plots
                .insert(1, ("stalled".to_owned(), charts(study, "runs that stalled (%)", stalled)));
        }
        self.add(plots);
        self.page.table(&tables::overview(study, self.summary));
    }

    fn differences(&mut self) {
        let (study, summary) = (self.study, self.summary);
        let Some(axis) = summary.main_differences(study).next().map(|first| first.axis) else {
            return;
        };
        self.page.heading("Paired differences");
        self.page.paragraph(&format!(
            "Each run less the run with the same seed and with {} = {}. A bar that does not reach 0 is a \
             clear difference, though of twenty such tests one will seem so by chance.",
            study.axes[axis].key, study.axes[axis].values[0],
        ));
        let change_of = |figure: &String| {
            let change = |variant: usize| {
                let mut all = summary.differences.iter();
                all.find(|one| (one.axis, one.variant) == (axis, variant))?
                    .estimates
                    .get(figure)
                    .map(point)
            };
            let mut charts = charts(study, &format!("change in {}", title(figure)), change);
            for chart in &mut charts {
                chart.curves.retain(|curve| !curve.points.is_empty());
            }
            (format!("change-in-{figure}"), charts)
        };
        self.add(self.plotted().map(change_of).collect());
        self.page.table(&tables::main_differences(study, summary));
    }
}
