//! The row of buttons under the timeline.

use super::FAINT;
use super::timeline::clock_text;
use crate::app::{Action, App};
use crate::playback::SPEED_EXPONENTS;
use egui_macroquad::egui::{self, Button, RichText, Ui};

/// In a window narrower than this, in points, the buttons take two rows.
const ONE_ROW_WIDTH: f32 = 870.0;

pub fn show(ui: &mut Ui, app: &mut App) {
    let one_row = ui.available_width() >= ONE_ROW_WIDTH;
    let view_row = |ui: &mut Ui, app: &mut App| {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            view_buttons(ui, app)
        });
    };
    ui.horizontal_wrapped(|ui| {
        transport(ui, app);
        if one_row {
            ui.add_space(8.0);
            readout(ui, app);
            view_row(ui, app);
        }
    });
    if !one_row {
        ui.horizontal(|ui| {
            readout(ui, app);
            view_row(ui, app);
        });
    }
}

fn button(ui: &mut Ui, app: &mut App, label: &str, hint: &str, action: Action) {
    toggle(ui, app, label, hint, action, false);
}

fn toggle(ui: &mut Ui, app: &mut App, label: &str, hint: &str, action: Action, on: bool) {
    let button = Button::new(label).selected(on).min_size(egui::vec2(32.0, 26.0));
    if ui.add(button).on_hover_text(hint).clicked() {
        app.perform(action);
    }
}

fn transport(ui: &mut Ui, app: &mut App) {
    let play = if app.playback.is_playing() { "⏸" } else { "▶" };
    button(ui, app, play, "Play or pause (Space)", Action::PlayOrPause);
    button(ui, app, "⏮", "To the start (Home)", Action::ToStart);
    button(ui, app, "⏴", "One frame back (Left)", Action::StepFrames(-1));
    button(ui, app, "⏵", "One frame on (Right)", Action::StepFrames(1));
    button(ui, app, "⏭", "To the end (End)", Action::ToEnd);
    ui.add_space(8.0);
    let speed_text = |exponent: i32| match exponent {
        0.. => format!("{}×", 1 << exponent),
        _ => format!("1/{}×", 1 << -exponent),
    };
    let mut chosen = app.playback.speed_exponent();
    let speeds = egui::ComboBox::from_id_salt("speed").width(72.0).height(400.0);
    let speeds = speeds.selected_text(speed_text(chosen)).show_ui(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for exponent in SPEED_EXPONENTS.rev() {
            ui.selectable_value(&mut chosen, exponent, speed_text(exponent));
        }
    });
    speeds.response.on_hover_text("Speed (Up, Down)");
    app.playback.set_speed_exponent(chosen);
    toggle(ui, app, "Reverse", "Play backward (B)", Action::Reverse, app.playback.is_reversed());
}

fn readout(ui: &mut Ui, app: &App) {
    let (now, end) = (app.playback.time(), *app.playback.span().end());
    ui.label(RichText::new(clock_text(now, 2)).monospace().size(14.0));
    ui.label(
        RichText::new(format!("/ {}", clock_text(end, 2))).monospace().size(14.0).color(FAINT),
    );
}

/// From right to left.
fn view_buttons(ui: &mut Ui, app: &mut App) {
    toggle(ui, app, "?", "Keys (?)", Action::ToggleHelp, app.showing_help);
    button(ui, app, "Fit", "Show the whole plan (F)", Action::FitView);
    toggle(ui, app, "Agents", "Show the agents (A)", Action::ToggleAgents, app.layers.agents);
    toggle(
        ui,
        app,
        "Trails",
        "Show where they came from (T)",
        Action::ToggleTrails,
        app.layers.trails,
    );
    toggle(ui, app, "Heatmap", "Show the density (H)", Action::ToggleHeatmap, app.layers.heatmap);
}
