//! The tab that edits a live run, or offers to start one.

use super::{heading, outcome, parameters, setting};
use crate::action::Action;
use crate::live::{EditTool as E, Editor, ToolSettings};
use crate::ui::editing::advice;
use crate::ui::{ALERT, Desk, faint, keys};
use crate::viewer::Tool;
use cohue_shared::text::rounded;
use egui::{Button, Checkbox, CollapsingHeader, ComboBox, DragValue, Ui};

const TOOLS: [(E, &str); 11] = [
    (E::Wall, "Wall"),
    (E::Door, "Door"),
    (E::People, "People"),
    (E::Block, "Block"),
    (E::Shutter, "Open/shut"),
    (E::Source, "Source"),
    (E::Hazard, "Hazard"),
    (E::Eraser, "Erase"),
    (E::Stair, "Stair"),
    (E::Drone, "Drone"),
    (E::Steer, "Steer"),
];
const MOST_EVENTS: usize = 200;

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let Some(editor) =
        desk.viewer.session.as_ref().map(|session| session.editor(&desk.viewer.playback))
    else {
        return offer(ui, desk);
    };
    if let Some(session) = &mut desk.viewer.session {
        let (is_down, is_released) =
            ui.input(|input| (input.pointer.any_down(), input.pointer.any_released()));
        session.settings.is_dragging = is_down && ui.ctx().dragged_id().is_some();
        session.settings.has_begun_a_drag &= is_down || is_released;
    }
    outcome::show(ui, &desk.viewer.scene.panes);
    status(ui, desk, &editor);
    tools(ui, desk, &editor);
    if editor.at.is_none() {
        CollapsingHeader::new("Model and floor")
            .default_open(true)
            .show_unindented(ui, |ui| setting::show(ui, desk.viewer, &editor));
    }
    let groups = editor.groups();
    if groups.len() > 1 {
        CollapsingHeader::new("Move between groups")
            .show_unindented(ui, |ui| transfer(ui, desk, &groups));
    }
    if !editor.scenario.events.is_empty() {
        CollapsingHeader::new("Events").show_unindented(ui, |ui| events(ui, desk, &editor));
    }
    CollapsingHeader::new("Parameters")
        .default_open(true)
        .show_unindented(ui, |ui| parameters::show(ui, desk.viewer, &editor));
}

fn offer(ui: &mut Ui, desk: &mut Desk) {
    heading(
        ui,
        "What if something else had happened at this moment? The original stays as it is, and the two play side by side.",
    );
    let label = format!("Branch at {} s", rounded(desk.viewer.playback.time(), 1));
    desk.button(ui, &label, "Edit a copy from here on", Action::Branch);
    heading(ui, "Or change the plan from the start, and play with the crowd as it runs.");
    desk.button(ui, "Play it live", "Edit this scenario", Action::PlayLive);
}

fn status(ui: &mut Ui, desk: &mut Desk, editor: &Editor) {
    let Some(session) = &desk.viewer.session else { return };
    let (text, colour) = match (session.hindrance(), editor.at) {
        (Some(hindrance), _) => (hindrance.to_owned(), ALERT),
        (None, None) => {
            ("Edits change the start. Press Space or ▶ to run it.".to_owned(), crate::ui::FAINT)
        }
        (None, Some(at)) => (
            format!("Edits happen at {at:.1} s. Go back to 0 to change the start."),
            crate::ui::FAINT,
        ),
    };
    // It keeps one height, so that the buttons under it do not jump.
    ui.allocate_ui(egui::vec2(ui.available_width(), 32.0), |ui| {
        ui.set_min_height(32.0);
        ui.label(egui::RichText::new(text).size(13.0).color(colour));
    });
    let mut snaps = session.settings.snaps;
    ui.horizontal(|ui| {
        desk.button(ui, "Undo", "Take back the last edit", Action::Undo);
        desk.button(ui, "Redo", "Make it again", Action::Redo);
        desk.offer(
            ui,
            Checkbox::new(&mut snaps, "Snap"),
            "Keep to a grid, and to walls",
            Action::ToggleSnapping,
        );
        if let Some(session) = &mut desk.viewer.session {
            ui.checkbox(&mut session.runs_ahead, "Ahead")
                .on_hover_text("Simulate to the end at once, not in step with the playhead");
        }
    });
}

fn tools(ui: &mut Ui, desk: &mut Desk, editor: &Editor) {
    let mut button = |ui: &mut Ui, tool: E, label: &str, width: f32| {
        let (action, is_on) = (Action::Use(Tool::Edit(tool)), desk.viewer.tool == Tool::Edit(tool));
        let key = keys::name_of(action).filter(|key| key.len() == 1 && *key != label);
        let button = Button::new(label)
            .shortcut_text(key.filter(|_| !is_on).unwrap_or_default())
            .selected(is_on)
            .min_size(egui::vec2(width, 24.0));
        if desk.viewer.objection(action).is_none() || matches!(tool, E::Goal(_)) {
            desk.offer(ui, button, advice(tool), action);
        }
    };
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(4.0, 4.0);
        TOOLS.into_iter().for_each(|(tool, label)| button(ui, tool, label, 80.0));
    });
    ui.horizontal(|ui| {
        ui.label("Goal of group");
        (0..4).for_each(|group| button(ui, E::Goal(group), &(group + 1).to_string(), 28.0));
    });
    let (Tool::Edit(tool), Some(session)) = (desk.viewer.tool, &mut desk.viewer.session) else {
        return;
    };
    ui.horizontal_wrapped(|ui| options(ui, tool, &mut session.settings, editor));
}

/// The settings of the tool in hand.
fn options(ui: &mut Ui, tool: E, settings: &mut ToolSettings, editor: &Editor) {
    let amount = |ui: &mut Ui, label: &str, value: &mut f64, unit: &str| {
        ui.label(faint(label));
        let pace = 0.01 * *value;
        ui.add(
            DragValue::new(value)
                .range(1e-4..=1e4)
                .speed(pace)
                .max_decimals(4)
                .suffix(format!(" {unit}")),
        );
    };
    match tool {
        E::Wall => amount(ui, "Thickness", &mut settings.wall_thickness, "m"),
        E::Door => amount(ui, "Width", &mut settings.door_width, "m"),
        E::Stair => amount(ui, "Width", &mut settings.stair_width, "m"),
        E::Hazard => amount(ui, "Radius", &mut settings.hazard_radius, "m"),
        E::Steer => amount(ui, "Speed", &mut settings.drone_speed, "m/s"),
        E::Source => {
            if let Some(produces) = &mut settings.produces {
                ui.checkbox(produces, "Producer cells")
                    .on_hover_text("Each cell makes people by chance, not at a rate");
            }
            if settings.produces != Some(true) {
                amount(ui, "Rate", &mut settings.rate, "per s");
            }
        }
        E::People => {
            amount(ui, "Density", &mut settings.density, "per m²");
            if editor.at.is_some() {
                let choices = editor.groups().into_iter().map(|(index, name)| (Some(index), name));
                menu(
                    ui,
                    "joins",
                    &mut settings.joins,
                    choices.chain([(None, "a new group".to_owned())]).collect(),
                );
            }
        }
        E::Goal(group) => drop(ui.label(faint(
            editor.groups().into_iter().find(|known| known.0 == group).unwrap_or_default().1,
        ))),
        _ => {}
    }
}

fn menu<T: PartialEq + Copy>(ui: &mut Ui, id: &str, chosen: &mut T, choices: Vec<(T, String)>) {
    let shown = choices
        .iter()
        .find(|choice| choice.0 == *chosen)
        .or(choices.last())
        .map(|choice| choice.1.clone());
    ui.allocate_ui(egui::vec2(104.0, 24.0), |ui| {
        ComboBox::from_id_salt(id)
            .truncate()
            .width(90.0)
            .selected_text(shown.unwrap_or_default())
            .show_ui(ui, |ui| {
                for (value, name) in choices {
                    ui.selectable_value(chosen, value, name);
                }
            });
    });
}

fn transfer(ui: &mut Ui, desk: &mut Desk, groups: &[(usize, String)]) {
    let Some(session) = &mut desk.viewer.session else { return };
    let ([from, to], percent) = &mut session.settings.transfer;
    ui.horizontal(|ui| {
        menu(ui, "from", from, groups.to_vec());
        ui.label(faint("into"));
        menu(ui, "to", to, groups.to_vec());
    });
    ui.add(egui::Slider::new(percent, 1.0..=100.0).integer().suffix(" %"));
    desk.button(
        ui,
        "Move them",
        "They take on the other group's colour and goal",
        Action::Transfer,
    );
}

fn events(ui: &mut Ui, desk: &mut Desk, editor: &Editor) {
    for index in editor.scenario.event_order().into_iter().rev().take(MOST_EVENTS) {
        let event = &editor.scenario.events[index];
        ui.horizontal(|ui| {
            if ui.small_button("✖").on_hover_text("It never happened").clicked() {
                desk.viewer.edit(|editor, _| {
                    editor.scenario.events.remove(index);
                    Ok(())
                });
            }
            ui.add(
                egui::Label::new(format!("{} s: {}", rounded(event.at, 1), event.change.label()))
                    .truncate(),
            );
        });
    }
}
