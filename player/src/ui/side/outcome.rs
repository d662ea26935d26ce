//! The evacuation time and the peak density of two crowds, side by side.

use crate::ui::faint;
use cohue_picture::Pane;
use cohue_shared::recording::Subject;
use egui::Ui;

/// When everyone was out, and the highest density. Neither is known of a run that is still going on.
fn figures(pane: &Pane) -> [Option<f64>; 2] {
    let overview = pane.overview.answer().filter(|_| !pane.is_growing && !pane.overview.is_busy());
    let is_out = pane.recording().summary().remaining == 0;
    let peak = overview.and_then(|overview| overview.worst(f64::MIN..=f64::MAX));
    [
        (is_out && !pane.is_growing).then(|| pane.recording().duration()),
        peak.map(|peak| peak.peak_density.into()),
    ]
}

pub fn show(ui: &mut Ui, panes: &[Pane]) {
    let [a, b] = panes else { return };
    if a.header().subject != Subject::People {
        return;
    }
    let unknown =
        |pane: &Pane, row: usize| if pane.is_growing || row > 0 { "…" } else { "not all" };
    egui::Grid::new("outcome").min_row_height(16.0).spacing([12.0, 1.0]).show(ui, |ui| {
        ["", "A", "B", "change"]
            .into_iter()
            .for_each(|heading| drop(ui.label(faint(heading).small())));
        ui.end_row();
        for (row, name) in ["all out (s)", "peak (per m²)"].into_iter().enumerate() {
            ui.label(faint(name).size(13.0));
            for pane in [a, b] {
                ui.label(
                    figures(pane)[row]
                        .map_or(unknown(pane, row).to_owned(), |value| format!("{value:.1}")),
                );
            }
            ui.label(
                figures(a)[row]
                    .zip(figures(b)[row])
                    .map_or(String::new(), |(a, b)| format!("{:+.1}", b - a)),
            );
            ui.end_row();
        }
    });
}
