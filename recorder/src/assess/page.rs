//! The report of an assessment.

use super::{Assessment, Percentile, assumptions, seconds, time_of};
use crate::report::Labels;
use crate::report::page::Page;
use cohue_picture::chart::{Chart, Curve};
use cohue_picture::look::{Look, Map};
use cohue_picture::{Pane, Scene};
use cohue_shared::text::{grouped, rounded};
use emath::{Pos2, Rect, vec2};
use std::sync::Arc;

const PICTURE_WIDTH: f32 = 560.0;
const BARS: f64 = 16.0;

fn words<const N: usize>(words: [&str; N]) -> Vec<String> {
    words.map(str::to_owned).to_vec()
}

impl Assessment {
    /// A page that needs no other file, and is fit to print.
    pub fn report(&self, labels: &Labels) -> String {
        let (Percentile { time, interval, margin, passes, runs, .. }, run) =
            (self.intact.percentile, &self.design_run);
        let name = labels.title.as_ref().unwrap_or(&self.scenario.name);
        let people = grouped(run.measurements.agents as u64);
        let mut page = Page::new(
            if name.is_empty() { "Evacuation assessment" } else { name },
            &format!(
                "An assessment of the time in which {people} people get out, from {runs} runs."
            ),
        );
        page.verdict(passes, &self.answer());
        page.tiles(&[
            ("95th percentile".to_owned(), vec![seconds(time)]),
            (
                "its 95 % interval".to_owned(),
                vec![if interval[1].is_finite() {
                    format!("{:.0} to {:.0} s", interval[0], interval[1])
                } else {
                    "–".to_owned()
                }],
            ),
            ("time allowed".to_owned(), vec![seconds(self.request.allowed)]),
            (
                "margin".to_owned(),
                vec![if margin.is_finite() {
                    format!("{margin:+.1} s")
                } else {
                    "none".to_owned()
                }],
            ),
        ]);
        page.paragraph(&run.bottleneck.text.replace('`', ""));
        page.paragraph(&run.describe_congestion().replace('`', ""));
        let failing: Vec<&str> = self
            .losses
            .iter()
            .filter(|case| !case.percentile.passes)
            .filter_map(|case| case.without.as_deref())
            .collect();
        if !failing.is_empty() {
            page.warning(&format!(
                "It does not pass without any one of these: {}.",
                failing.join(", ")
            ));
        }
        page.heading("Warnings");
        self.warnings.iter().for_each(|warning| page.warning(warning));
        if self.warnings.is_empty() {
            page.paragraph("There are none.");
        }
        page.heading("Assumptions");
        page.text_table(&assumptions::table(&self.scenario, run.recording.header()));
        self.add_times(&mut page);
        self.add_hand_calculation(&mut page);
        self.add_floors(&mut page);
        self.add_how_to_reproduce(&mut page, labels);
        page.finish()
    }

    fn add_times(&self, page: &mut Page) {
        page.chapter("The spread of times");
        let Percentile { runs, time, .. } = self.intact.percentile;
        page.paragraph(&format!(
            "Each of the {runs} runs has its own seed, and so its own places, speeds and pre-movement times. The interval is from their order alone, and \
             assumes no distribution. It covers the chance in the runs, and not any error in the assumptions or the model."
        ));
        let times: Vec<f64> = self.intact.outcomes.iter().map(time_of).collect();
        let mut charts = Vec::new();
        if let Some(all) = self.intact.times {
            let figures = [all.min, all.median, all.mean, time, all.max].map(seconds).to_vec();
            page.table(&[
                words(["least", "median", "mean", "95th percentile", "greatest"]),
                figures,
            ]);
            let step = cohue_shared::text::round_step(((all.max - all.min) / BARS * 2.0).max(0.1));
            let bars = (all.min / step) as i64 - 1..=(all.max / step) as i64 + 2;
            let counts: Vec<[f64; 2]> = bars
                .map(|bar| {
                    [
                        bar as f64 * step,
                        times
                            .iter()
                            .filter(|&&time| time.is_finite() && (time / step) as i64 == bar)
                            .count() as f64,
                    ]
                })
                .collect();
            let chart = Chart {
                cursor: Some(time),
                ..Chart::new(
                    "runs",
                    "time to clear (s)",
                    vec![Curve::new("", Curve::in_steps(&counts))],
                )
            };
            charts.push((
                chart,
                format!(
                    "In steps of {} s. The upright line is the 95th percentile.",
                    rounded(step, 2)
                ),
            ));
        }
        let curve = Chart::new(
            "people inside",
            "time (s)",
            vec![Curve::new("", self.design_run.present.clone())],
        );
        charts.push((
            curve,
            format!(
                "The design run, with seed {}, whose time is the 95th percentile.",
                self.design_run.seed
            ),
        ));
        page.charts(&charts);
        if !self.losses.is_empty() {
            page.heading("The loss of a way out");
            page.paragraph(
                "Each is shut from the start, and everyone knows it. The worst comes first.",
            );
            page.table(&self.table_of_losses());
        }
    }

    fn add_hand_calculation(&self, page: &mut Page) {
        let run = &self.design_run;
        if !run.hand_calculation.is_empty() {
            page.heading("By hand");
            page.paragraph(
                "For the people who passed each door and stair in the design run, the handbook's time is their number over its flow. The simulated time is from \
                 the first of them to the last, so it is longer wherever they came slowly. An opening that is no door of the scenario is not listed, and has no limit.",
            );
            page.table(&run.table_by_hand());
        }
        let stages = run.measurements.stages.iter().filter(|stage| stage.longest_queue > 2);
        let rows = stages.map(|stage| {
            let waits = [stage.wait.map(|wait| wait.mean), stage.wait.map(|wait| wait.max)]
                .map(|wait| wait.map_or("–".to_owned(), seconds));
            [
                vec![
                    format!("{} {}", stage.kind, stage.name),
                    grouped(stage.count as u64),
                    grouped(stage.longest_queue as u64),
                ],
                waits.into(),
            ]
            .concat()
        });
        let rows: Vec<_> = [words(["", "admitted", "longest queue", "mean wait", "longest wait"])]
            .into_iter()
            .chain(rows)
            .collect();
        if rows.len() > 1 {
            page.heading("Queues in the design run");
            page.table(&rows);
        }
    }

    fn add_floors(&self, page: &mut Page) {
        let run = &self.design_run;
        page.chapter("Floor by floor");
        if let Err(error) = page.player(std::slice::from_ref(&run.recording), &|_, _, _| ()) {
            page.warning(&format!("The design run cannot be played: {error}"));
        }
        let floors =
            || run.measurements.floors.iter().filter(|floor| !floor.is_landing).zip(&run.floors);
        let rows = floors().map(|(floor, (name, times))| {
            let times =
                [floor.cleared, times.map(|times| times.median), times.map(|times| times.p95)]
                    .map(|time| seconds(time.unwrap_or(f64::INFINITY)));
            [vec![name.clone(), grouped(floor.started as u64)], times.into()].concat()
        });
        page.table(
            &[words(["floor", "people", "clear in the design run", "median", "95th percentile"])]
                .into_iter()
                .chain(rows)
                .collect::<Vec<_>>(),
        );
        page.paragraph(
            "A floor is clear when the last person has left it, including those who pass from above. On the left is the design run at its start. On the right is \
             the worst of Fruin's levels of service that each place saw in it: F is under 0.46 m² for each person on the level, and under 0.37 m² on a stair.",
        );
        let mut look = Look::default();
        look.light = true;
        let mut scenes = [None, Some(Map::WorstService)].map(|map| {
            (look.map, look.agents) = (map, map.is_none());
            Scene::new(vec![Pane::new(Arc::clone(&run.recording))], look.clone())
        });
        for (_, (name, _)) in floors() {
            page.side_by_side(|page| {
                for (scene, caption) in
                    scenes.iter_mut().zip(["at the start", "worst level of service"])
                {
                    scene.look.floor = (run.measurements.floors.len() > 1).then(|| name.clone());
                    scene.settle(0.0, 0);
                    let size = vec2(PICTURE_WIDTH, scene.height_for(1.3 * PICTURE_WIDTH));
                    page.picture(
                        &scene.draw(Rect::from_min_size(Pos2::ZERO, size), None),
                        size,
                        &format!("{name}: {caption}"),
                    );
                }
            });
        }
    }

    fn add_how_to_reproduce(&self, page: &mut Page, labels: &Labels) {
        let (run, request) = (&self.design_run, &self.request);
        page.chapter("To make it again");
        page.paragraph(&format!(
            "Save the scenario below, which needs no other file, and run these with {}. The second gives the design run, whose hash is {}.",
            run.recording.header().written_by,
            run.recording.summary().hash
        ));
        let losses = if request.tries_losses { " --losses" } else { "" };
        page.code(&format!(
            "cohue assess assessed.toml --allowed {} --tolerance {} --most-runs {}{losses} -o again\ncohue record assessed.toml --seed {} -o design.cohue",
            request.allowed, request.tolerance, request.most_runs, run.seed
        ));
        if let Some(command) = &labels.command {
            page.paragraph("This page was made by:");
            page.code(command);
        }
        let text = self.scenario.to_toml();
        page.attachment("assessed.toml", &text, text.len() < 12_000);
    }
}
