//! The row of buttons under the timeline.

use super::{Desk, faint};
use crate::action::Action;
use crate::playback::SPEED_EXPONENTS;
use cohue_picture::look::Map;
use cohue_shared::text::{clock_text, parse_time};
use egui::{Button, RichText, Ui};

/// In a window narrower than these, in points, the buttons take two rows, and then three.
const ROW_WIDTHS: [f32; 2] = [900.0, 470.0];

pub fn show(ui: &mut Ui, desk: &mut Desk, shows_panel: bool) {
    let [one_row, two_rows] = ROW_WIDTHS.map(|width| ui.available_width() >= width);
    let view_buttons = |ui: &mut Ui, desk: &mut Desk| {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            desk.button(ui, "?", "List the keys", Action::ToggleHelp);
            desk.toggle(
                ui,
                "Panel",
                "Maps, measurements and files",
                Action::TogglePanel,
                shows_panel,
            );
            desk.button(ui, "Fit", "Show the whole plan", Action::FitView);
            let is_on = desk.viewer.scene.look.map == Some(Map::Density);
            desk.toggle(ui, "Heatmap", "Show the density", Action::ToggleMap(Map::Density), is_on);
        });
    };
    ui.horizontal_wrapped(|ui| {
        transport(ui, desk);
        if one_row {
            readout(ui, desk);
            view_buttons(ui, desk);
        } else if !two_rows {
            readout(ui, desk);
        }
    });
    if !one_row {
        ui.horizontal(|ui| {
            if two_rows {
                readout(ui, desk);
            }
            view_buttons(ui, desk);
        });
    }
}

fn transport(ui: &mut Ui, desk: &mut Desk) {
    let playback = desk.viewer.playback.clone();
    desk.button(
        ui,
        if playback.is_playing() { "⏸" } else { "▶" },
        "Play or pause",
        Action::PlayOrPause,
    );
    desk.button(ui, "⏮", "To the start", Action::ToStart);
    desk.button(ui, "⏴", "One frame back", Action::StepFrames(-1));
    desk.button(ui, "⏵", "One frame on", Action::StepFrames(1));
    desk.button(ui, "⏭", "To the end", Action::ToEnd);
    let speed_text = |exponent: i32| match exponent {
        0.. => format!("{}×", 1 << exponent),
        _ => format!("1/{}×", 1 << -exponent),
    };
    let mut chosen = playback.speed_exponent();
    let speeds = egui::ComboBox::from_id_salt("speed").width(66.0).height(400.0);
    let speeds = speeds.selected_text(speed_text(chosen)).show_ui(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for exponent in SPEED_EXPONENTS.rev() {
            ui.selectable_value(&mut chosen, exponent, speed_text(exponent));
        }
    });
    speeds.response.on_hover_text("Speed (Up, Down)");
    desk.viewer.playback.set_speed_exponent(chosen);
    desk.toggle(ui, "Reverse", "Play backward", Action::Reverse, playback.is_reversed());
    let hint = "Play over and over. For a part, drag on the timeline with the right button";
    desk.toggle(ui, "Loop", hint, Action::ToggleLoop, playback.is_looping);
    desk.button(ui, "Worst", "Go to the moment of the highest density", Action::ToWorst);
}

/// The time, which turns into a field to type another in.
fn readout(ui: &mut Ui, desk: &mut Desk) {
    let viewer = &mut *desk.viewer;
    let (now, end, is_growing) =
        (viewer.playback.time(), *viewer.playback.span().end(), viewer.is_growing());
    if let Some(typed) = &mut viewer.typed_time {
        let field = ui.add(egui::TextEdit::singleline(typed).hint_text("1:30").desired_width(64.0));
        if field.lost_focus() {
            match parse_time(typed) {
                _ if typed.is_empty() || ui.input(|input| input.key_pressed(egui::Key::Escape)) => {
                }
                Some(time) => viewer.playback.seek(time),
                None => {
                    viewer.news =
                        Some(format!("“{typed}” is not a time. Type seconds, like 90, or 1:30."))
                }
            }
            viewer.typed_time = None;
        } else {
            field.request_focus();
        }
    } else {
        let time = Button::new(RichText::new(clock_text(now, 2)).monospace().size(14.0))
            .min_size(egui::vec2(0.0, 24.0));
        desk.offer(ui, time, "Go to a time", Action::TypeTime);
    }
    let end = ui.label(
        faint(format!("/ {}{}", clock_text(end, 2), if is_growing { "…" } else { "" }))
            .monospace()
            .size(14.0),
    );
    if is_growing {
        end.on_hover_text("It is still being recorded.");
    }
}
