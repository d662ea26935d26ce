//! The charts of a report on runs.

use super::Run;
use cohue_picture::analysis::Reading;
use cohue_picture::chart::{Chart, Curve};
use cohue_shared::measure::Moment;

/// With more lines or areas than this, the rest are in the table only.
const MOST_PLACES: usize = 8;

/// Each chart with its caption.
pub fn charts(runs: &[Run], is_crowd: bool) -> Vec<(Chart, String)> {
    let chart = |up: &str, points: &dyn Fn(&Run) -> Vec<[f64; 2]>| {
        Chart::new(
            up,
            "time (s)",
            runs.iter().map(|run| Curve::new(&run.letter, points(run))).collect(),
        )
    };
    let over_time = |up: &str, value: &dyn Fn(&Moment) -> Option<f64>| {
        chart(up, &|run| {
            run.moments.iter().filter_map(|moment| Some([moment.time, value(moment)?])).collect()
        })
    };
    let of_flock =
        |up: &str, figure: usize| over_time(up, &|moment| Some(moment.flock?.values()[figure]));
    let first = &runs[0].measurements;
    let mut charts = match is_crowd {
        true => vec![
            (
                over_time("people inside", &|moment| Some(moment.present as f64)),
                "The evacuation curve.".to_owned(),
            ),
            (
                Chart {
                    limit: Some(first.danger.density),
                    ..over_time("peak density (per m²)", &|moment| Some(moment.peak_density))
                },
                "The highest local density anywhere. The dashed line is the danger level."
                    .to_owned(),
            ),
        ],
        false => vec![
            (
                of_flock("polar order", 0),
                "1 if all head the same way, and near 0 if at random.".to_owned(),
            ),
            (
                of_flock("nearest neighbour (m)", 2),
                "The mean distance to the nearest other.".to_owned(),
            ),
        ],
    };
    let mut stages: Vec<_> = first.stages.iter().filter(|stage| stage.longest_queue > 2).collect();
    stages.sort_by_key(|stage| std::cmp::Reverse(stage.longest_queue));
    for stage in stages.into_iter().take(MOST_PLACES) {
        let queue = |run: &Run| {
            run.measurements
                .stages
                .iter()
                .find(|own| own.name == stage.name)
                .map(|own| own.queue.clone())
                .unwrap_or_default()
        };
        charts.push((
            chart("people waiting", &|run| Curve::in_steps(&queue(run))),
            format!("For the {} “{}”.", stage.kind, stage.name),
        ));
    }
    for (index, line) in first.lines.iter().enumerate().take(MOST_PLACES) {
        let flow = |Run { measurements: all, .. }: &Run| {
            Reading::flow_curve(&all.lines[index], [all.from, all.to])
        };
        charts.push((
            chart("flow (per s)", &flow),
            format!("Across the line “{}”, as a running mean.", line.name),
        ));
    }
    for (index, area) in first.areas.iter().enumerate().take(MOST_PLACES) {
        let density = over_time("density (per m²)", &|moment| Some(moment.areas[index].density));
        charts.push((density, format!("In the area “{}”.", area.name)));
    }
    charts
}
