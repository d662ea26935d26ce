//! A sweep's results as CSV, and as tables for people.

use super::folder::{Folder, Outcome};
use super::study::{Study, Variant};
use super::summary::{Summary, VariantSummary, is_figure, title};
use cohue_shared::statistics::{Estimate, share_interval};
use cohue_shared::text::{csv_field, rounded};

type Rows = Vec<Vec<String>>;

/// Numbers stay as they are, and any other text is kept from being taken for a formula.
fn csv(rows: Rows) -> String {
    let is_number = |text: &str| text.parse::<f64>().is_ok_and(f64::is_finite);
    let field = |text: &String| if is_number(text) { text.clone() } else { csv_field(text) };
    rows.iter().map(|row| row.iter().map(field).collect::<Vec<_>>().join(",") + "\n").collect()
}

fn number(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| rounded(value, 6))
}

fn words<const N: usize>(words: [&str; N]) -> Vec<String> {
    words.map(str::to_owned).to_vec()
}

/// The keys of the axes. One that has the name of another column is set apart from it.
fn keys(study: &Study) -> Vec<String> {
    let key = |key: &String| {
        if is_figure(key) { format!("set.{key}") } else { key.clone() }
    };
    study.axes.iter().map(|axis| key(&axis.key)).collect()
}

fn settings(study: &Study, variant: usize) -> Vec<String> {
    (0..study.axes.len()).map(|axis| study.value(variant, axis).to_owned()).collect()
}

pub fn runs_csv(study: &Study, outcomes: &[Option<Outcome>], summary: &Summary) -> String {
    let heading = [
        words(["run"]),
        keys(study),
        words(["seed", "hash", "ended"]),
        summary.figures.clone(),
        words(["error", "command"]),
    ];
    let missing = Outcome { ended: "missing".to_owned(), ..Outcome::default() };
    let row = |(run, outcome): (usize, &Option<Outcome>)| {
        let ((variant, seed), outcome) = (study.run(run), outcome.as_ref().unwrap_or(&missing));
        let figures = summary
            .figures
            .iter()
            .map(|figure| number(outcome.figures.get(figure).copied()))
            .collect();
        let command = match study.variants[variant] {
            Variant::Scenario(_) => format!(
                "cohue record {} --seed {seed} -o run-{}.cohue",
                Folder::scenario_name(variant),
                run + 1
            ),
            Variant::Faulty(_) => String::new(),
        };
        let (about, error) = (
            vec![seed.to_string(), outcome.hash.clone(), outcome.ended.clone()],
            outcome.error.clone(),
        );
        [
            vec![(run + 1).to_string()],
            settings(study, variant),
            about,
            figures,
            vec![error.unwrap_or_default(), command],
        ]
        .concat()
    };
    csv([heading.concat()].into_iter().chain(outcomes.iter().enumerate().map(row)).collect())
}

fn estimate_fields(estimate: Option<&Estimate>) -> Vec<String> {
    let Some(&Estimate { count, mean, deviation, interval, .. }) = estimate else {
        return words(["0", "", "", "", ""]);
    };
    [
        Some(count as f64),
        Some(mean),
        deviation,
        interval.map(|ends| ends[0]),
        interval.map(|ends| ends[1]),
    ]
    .map(number)
    .to_vec()
}

/// A row for each figure of each variant.
pub fn summary_csv(study: &Study, summary: &Summary) -> String {
    let counts = [
        "cleared",
        "timed_out",
        "stalled",
        "failed",
        "missing",
        "stalled_share",
        "stalled_low",
        "stalled_high",
        "typical_run",
        "worst_run",
    ];
    let mut rows = vec![
        [keys(study), words(["figure", "n", "mean", "sd", "low", "high", "p95"]), words(counts)]
            .concat(),
    ];
    for (index, variant) in summary.variants.iter().enumerate() {
        let VariantSummary { cleared, timed_out, stalled, failed, missing, typical, worst, .. } =
            *variant;
        let [low, high] = share_interval(stalled, variant.finished());
        let shares = [stalled as f64 / variant.finished() as f64, low, high]
            .map(|share| (variant.finished() > 0).then_some(share));
        let runs = [typical, worst].map(|run| run.map(|run| run as f64 + 1.0));
        let counts = [cleared, timed_out, stalled, failed, missing].map(|count| Some(count as f64));
        let counts: Vec<String> =
            counts.into_iter().chain(shares).chain(runs).map(number).collect();
        for figure in &summary.figures {
            let estimate = variant.estimates.get(figure);
            let p95 = vec![number(estimate.map(|estimate| estimate.p95))];
            rows.push(
                [
                    settings(study, index),
                    vec![figure.clone()],
                    estimate_fields(estimate),
                    p95,
                    counts.clone(),
                ]
                .concat(),
            );
        }
    }
    csv(rows)
}

pub fn differences_csv(study: &Study, summary: &Summary) -> String {
    let mut rows = vec![
        [
            keys(study),
            words(["varied", "baseline", "figure", "pairs", "mean", "sd", "low", "high"]),
        ]
        .concat(),
    ];
    for difference in &summary.differences {
        let axis = &study.axes[difference.axis];
        for figure in &summary.figures {
            let about = vec![axis.key.clone(), axis.values[0].clone(), figure.clone()];
            rows.push(
                [
                    settings(study, difference.variant),
                    about,
                    estimate_fields(difference.estimates.get(figure)),
                ]
                .concat(),
            );
        }
    }
    csv(rows)
}

/// A mean with the half width of its interval, to as many places as that calls for.
fn with_margin(estimate: Option<&Estimate>, is_signed: bool) -> String {
    let Some(&Estimate { mean, interval, .. }) = estimate else { return "-".to_owned() };
    let margin = interval.map(|[_, high]| high - mean);
    let places = margin
        .filter(|&margin| margin > 1e-9)
        .map_or(1, |margin| (1.0 - margin.log10()).clamp(1.0, 4.0) as usize);
    let mean = if is_signed { format!("{mean:+.places$}") } else { format!("{mean:.places$}") };
    margin.map_or(mean.clone(), |margin| format!("{mean} ± {margin:.places$}"))
}

/// The main figure of each variant, with how its runs ended.
pub fn overview(study: &Study, summary: &Summary) -> Rows {
    let figure = summary.main_figure();
    type Count = fn(&VariantSummary) -> usize;
    let counts: [(&str, Count); 5] = [
        ("cleared", |variant| variant.cleared),
        ("stalled", |variant| variant.stalled),
        ("time up", |variant| variant.timed_out),
        ("failed", |variant| variant.failed),
        ("missing", |variant| variant.missing),
    ];
    let is_shown = |(name, count): &(&str, fn(&VariantSummary) -> usize)| {
        *name == "stalled" || summary.variants.iter().any(|variant| count(variant) > 0)
    };
    let counts: Vec<_> = counts.into_iter().filter(is_shown).collect();
    let has_density = summary.has("peak_density");
    let mut heading = vec![String::new(), title(figure), "95th percentile".to_owned()];
    heading.extend(
        has_density
            .then(|| title("peak_density"))
            .into_iter()
            .chain(counts.iter().map(|count| count.0.to_owned())),
    );
    let row = |(index, variant): (usize, &VariantSummary)| {
        let estimate = variant.estimates.get(figure);
        let mut row = vec![
            study.label(index),
            with_margin(estimate, false),
            estimate.map_or("-".to_owned(), |estimate| rounded(estimate.p95, 2)),
        ];
        row.extend(has_density.then(|| with_margin(variant.estimates.get("peak_density"), false)));
        row.extend(counts.iter().map(|count| count.1(variant).to_string()));
        row
    };
    [heading].into_iter().chain(summary.variants.iter().enumerate().map(row)).collect()
}

/// How the main figure changes from one variant to another, seed by seed.
pub fn main_differences(study: &Study, summary: &Summary) -> Rows {
    let figure = summary.main_figure();
    let mut rows = vec![vec![
        String::new(),
        "against".to_owned(),
        format!("change in {}", title(figure)),
        "pairs".to_owned(),
        String::new(),
    ]];
    rows.extend(summary.main_differences(study).map(|difference| {
        let estimate = difference.estimates.get(figure);
        let verdict = match estimate.and_then(|estimate| estimate.interval) {
            Some([low, _]) if low > 0.0 => "higher",
            Some([_, high]) if high < 0.0 => "lower",
            Some(_) => "not clear",
            None => "",
        };
        let (baseline, pairs) = (
            study.value(difference.baseline, difference.axis),
            estimate.map_or(0, |estimate| estimate.count),
        );
        vec![
            study.label(difference.variant),
            baseline.to_owned(),
            with_margin(estimate, true),
            pairs.to_string(),
            verdict.to_owned(),
        ]
    }));
    rows
}
