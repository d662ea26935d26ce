//! The report on a sweep, and its plots.

use super::statistics::{Estimate, share_interval};
use super::study::Study;
use super::summary::{Summary, VariantSummary, title};
use super::tables;
use crate::report::page::{Page, chart_svg};
use cohue_picture::chart::{Chart, Curve};

/// There are as many colours. Further curves go on another chart.
const MOST_CURVES: usize = 6;
const MOST_CHARTS_OF_A_FIGURE: usize = 12;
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

/// The page, and each of its charts as a file with its name.
pub fn report(study: &Study, summary: &Summary) -> (String, Vec<(String, String)>) {
    let total =
        |count: fn(&VariantSummary) -> usize| summary.variants.iter().map(count).sum::<usize>();
    let last_seed = study.first_seed + study.seeds - 1;
    let lead = format!(
        "{} runs: {} variants, each with the seeds {} to {last_seed}",
        study.runs(),
        study.variants.len(),
        study.first_seed
    );
    let (mut page, mut files) = (Page::new(&study.name, &lead), Vec::new());
    for (count, fate) in [
        (total(|variant| variant.missing), "have not been made yet"),
        (total(|variant| variant.failed), "failed; runs.csv says why"),
        (
            total(|variant| variant.stalled),
            "stalled. They are in no mean, so where many stall, the means flatter the variant",
        ),
        (
            total(|variant| variant.timed_out) * usize::from(total(|variant| variant.cleared) > 0),
            "ran out of time, and have no evacuation time",
        ),
    ] {
        if count > 0 {
            page.warning(&format!("{count} of the runs {fate}."));
        }
    }
    let mut add = |page: &mut Page, plots: Vec<(String, Vec<Chart>)>| {
        let mut all = Vec::new();
        for (name, charts) in plots {
            let stem = name.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
            for (number, chart) in (1..).zip(charts) {
                let suffix = if number > 1 { format!("-{number}") } else { String::new() };
                files.push((format!("plots/{stem}{suffix}.svg"), chart_svg(&chart, "c")));
                all.push((chart, String::new()));
            }
        }
        page.charts(&all);
    };
    let plotted = || summary.figures.iter().filter(|figure| !UNPLOTTED.contains(&figure.as_str()));

    page.heading("Results");
    page.paragraph("A dot is the mean of the runs that did not stall, and its bar the 95 % confidence interval.");
    let mean_of = |figure: &String| {
        (
            figure.clone(),
            charts(study, &title(figure), |variant| {
                summary.variants[variant].estimates.get(figure).map(point)
            }),
        )
    };
    let mut plots: Vec<_> = plotted().map(mean_of).collect();
    let stalled = |variant: usize| {
        let (stalled, runs) =
            (summary.variants[variant].stalled, summary.variants[variant].finished());
        (runs > 0).then(|| {
            (
                100.0 * stalled as f64 / runs as f64,
                share_interval(stalled, runs).map(|share| 100.0 * share),
            )
        })
    };
    if total(|variant| variant.stalled) > 0 {
        plots.insert(
            plots.len().min(1),
            ("stalled".to_owned(), charts(study, "runs that stalled (%)", stalled)),
        );
    }
    add(&mut page, plots);
    page.table(&tables::overview(study, summary));

    if let Some(axis) = summary.main_differences(study).next().map(|difference| difference.axis) {
        page.heading("Paired differences");
        page.paragraph(&format!(
            "Each run less the run with the same seed and with {} = {}. A bar that does not reach 0 is a clear difference, though of twenty such tests one will seem so by chance.",
            study.axes[axis].key, study.axes[axis].values[0],
        ));
        let change_of = |figure: &String| {
            let of = |variant: usize| {
                summary
                    .differences
                    .iter()
                    .find(|difference| (difference.axis, difference.variant) == (axis, variant))
            };
            let mut charts = charts(study, &format!("change in {}", title(figure)), |variant| {
                of(variant)?.estimates.get(figure).map(point)
            });
            charts
                .iter_mut()
                .for_each(|chart| chart.curves.retain(|curve| !curve.points.is_empty()));
            (format!("change-in-{figure}"), charts)
        };
        add(&mut page, plotted().map(change_of).collect());
        page.table(&tables::main_differences(study, summary));
    }
    page.heading("To reproduce");
    let models: Vec<String> = study
        .revisions
        .iter()
        .map(|(kind, revision)| format!("{kind} at revision {revision}"))
        .collect();
    page.paragraph(&format!("Each row of runs.csv has its hash, and the command that makes it again. The models: {}. Danger is a local density above {} per m².", models.join(", "), study.danger));
    (page.finish(), files)
}
