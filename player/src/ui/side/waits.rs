//! The part of the Measure tab that lists doors, queues, lifts, stairs and exits.

use super::heading;
use super::measure::plot;
use crate::playback::Playback;
use crate::ui::{ALERT, faint};
use cohue_picture::Pane;
use cohue_picture::chart::Curve;
use cohue_shared::measure::StageMeasures;
use cohue_shared::text::grouped;
use egui::Ui;

const MOST_LISTED: usize = 24;

pub fn show(ui: &mut Ui, pane: &mut Pane, playback: &mut Playback) {
    if pane.header().plans().all(|(_, plan)| plan.stages.is_none()) {
        return;
    }
    pane.measure_waits();
    ui.separator();
    heading(ui, "Who waits where, the longest queue first");
    let mut stages: Vec<&StageMeasures> = match pane.waits.answer() {
        Some(Ok(stages)) => {
            stages.iter().filter(|stage| stage.count + stage.longest_queue > 0).collect()
        }
        Some(Err(problem)) => return drop(ui.colored_label(ALERT, problem)),
        None => {
            return drop(ui.add(
                egui::ProgressBar::new(pane.waits.progress().unwrap_or(0.0)).desired_height(6.0),
            ));
        }
    };
    stages.sort_by_key(|stage| std::cmp::Reverse(stage.longest_queue));
    for (rank, stage) in stages.into_iter().take(MOST_LISTED).enumerate() {
        let title = format!(
            "{}: {} waiting",
            stage.name,
            grouped(stage.waiting_at(playback.time()) as u64)
        );
        egui::CollapsingHeader::new(title)
            .id_salt(stage.stage.code())
            .default_open(rank == 0)
            .show_unindented(ui, |ui| {
                ui.label(faint(figures(stage)).small());
                plot(
                    ui,
                    "people waiting, over seconds",
                    vec![Curve::new("", Curve::in_steps(&stage.queue))],
                    playback,
                );
            });
    }
}

fn figures(stage: &StageMeasures) -> String {
    let flow = stage.flow.map_or(String::new(), |flow| format!(", {flow:.2} per s"));
    let wait = stage.wait.map_or(String::new(), |wait| {
        format!("mean wait {:.1} s, longest {:.0} s; ", wait.mean, wait.max)
    });
    format!(
        "{} admitted{flow}\n{wait}at most {} waiting",
        grouped(stage.count as u64),
        grouped(stage.longest_queue as u64)
    )
}
