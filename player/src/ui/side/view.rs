//! The tab that chooses what is shown.

use super::heading;
use crate::action::{Action, Switch};
use crate::ui::{Desk, faint};
use clap::ValueEnum;
use cohue_picture::look::{Colouring, Look, Map};
use cohue_shared::text::rounded;
use egui::{Checkbox, ComboBox, RadioButton, Ui};

const SWITCHES: [(Switch, &str, &str); 6] = [
    (Switch::Agents, "Agents", "Show the agents"),
    (Switch::Trails, "Trails", "Where they came from"),
    (Switch::Headings, "Headings", "An arrow along each one's velocity"),
    (Switch::Goals, "Goal arrows", "An arrow along each one's route"),
    (Switch::Counts, "Head counts", "How many are in each cell"),
    (Switch::Graph, "Visibility graph", "The corners that see each other"),
];

/// Lays out some choices in two columns.
fn pairs<T: Copy>(ui: &mut Ui, name: &str, choices: &[T], mut add: impl FnMut(&mut Ui, T)) {
    egui::Grid::new(name).min_col_width(116.0).spacing([4.0, 1.0]).show(ui, |ui| {
        for pair in choices.chunks(2) {
            pair.iter().for_each(|&choice| add(ui, choice));
            ui.end_row();
        }
    });
}

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    if desk.viewer.scene.panes.len() > 1 {
        comparison(ui, desk);
    }
    if !desk.viewer.scene.floors().is_empty() {
        floors(ui, desk);
    }
    heading(ui, "Colour the floor by");
    maps(ui, desk);
    heading(ui, "Colour the agents by");
    pairs(ui, "colourings", Colouring::value_variants(), |ui, colouring| {
        let scene = &mut desk.viewer.scene;
        let objection = scene.objection_to_colouring(colouring);
        let button = ui.add_enabled(
            objection.is_none(),
            RadioButton::new(scene.look.colour_by == colouring, colouring.label()),
        );
        if button.on_disabled_hover_text(objection.unwrap_or_default()).clicked() {
            scene.look.colour_by = colouring;
        }
    });
    heading(ui, "Show");
    pairs(ui, "switches", &SWITCHES, |ui, (switch, label, hint)| {
        let mut is_on = *desk.viewer.switch(switch);
        desk.offer(ui, Checkbox::new(&mut is_on, label), hint, Action::Toggle(switch));
    });
    let [from, to] = desk.viewer.scene.range().map(|time| rounded(time, 1));
    heading(ui, &format!("Loop and sum up {from} to {to} s"));
    ui.horizontal(|ui| {
        desk.button(ui, "From here", "Start the range at the playhead", Action::StartRangeHere);
        desk.button(ui, "To here", "End the range at the playhead", Action::EndRangeHere);
        desk.button(ui, "Whole run", "Clear the range", Action::ClearRange);
    });
}

fn floors(ui: &mut Ui, desk: &mut Desk) {
    let (is_stacked, is_alone) =
        (desk.viewer.scene.look.stack, desk.viewer.scene.look.floor.is_some());
    heading(ui, "Floors");
    ui.horizontal(|ui| {
        desk.toggle(
            ui,
            "Side by side",
            "Show all floors from above",
            Action::AllFloors,
            !is_stacked && !is_alone,
        );
        desk.toggle(ui, "One", "Show the next floor up alone", Action::StepFloor(true), is_alone);
        desk.toggle(ui, "3-D", "Stack the floors; drag to orbit", Action::ToggleStack, is_stacked);
    });
    let scene = &mut desk.viewer.scene;
    if is_stacked {
        ui.add(
            egui::Slider::new(&mut scene.look.spread, Look::SPREADS)
                .logarithmic(true)
                .max_decimals(1)
                .text("× apart"),
        );
    } else if is_alone {
        let floors: Vec<String> =
            scene.floors().iter().rev().map(|floor| floor.name.clone()).collect();
        if choose(
            ui,
            "floor",
            &mut scene.look.floor,
            "all",
            &floors.iter().map(String::as_str).collect::<Vec<_>>(),
        ) {
            scene.chosen.iter_mut().for_each(|chosen| chosen.is_followed = false);
        }
    }
}

fn maps(ui: &mut Ui, desk: &mut Desk) {
    let are_two = desk.viewer.scene.panes.len() == 2;
    let maps = Map::value_variants().iter().copied().filter(|map| are_two || !map.compares());
    let choices: Vec<Option<Map>> = [None].into_iter().chain(maps.map(Some)).collect();
    let shown = desk.viewer.scene.look.map;
    pairs(ui, "maps", &choices, |ui, choice| match choice {
        Some(map) => {
            let hint =
                map.to_possible_value().and_then(|value| value.get_help().map(ToString::to_string));
            desk.offer(
                ui,
                RadioButton::new(shown == choice, map.label()),
                &hint.unwrap_or_default(),
                Action::ToggleMap(map),
            );
        }
        None => drop(ui.radio_value(&mut desk.viewer.scene.look.map, None, "Nothing")),
    });
    let (pane, look) = (&desk.viewer.scene.panes[0], &mut desk.viewer.scene.look);
    if shown == Some(Map::Danger) {
        ui.horizontal(|ui| {
            ui.label("Dangerous above");
            ui.add(
                egui::DragValue::new(&mut look.danger)
                    .range(0.001..=20.0)
                    .speed(0.05)
                    .suffix(" per m²"),
            );
        });
    }
    let groups: Vec<&str> = pane.header().groups.iter().map(String::as_str).collect();
    if groups.len() > 1 && (matches!(shown, Some(Map::Routes | Map::FloorField)) || look.graph) {
        let usual = if shown == Some(Map::FloorField) { "all" } else { groups[0] };
        if choose(ui, "of", &mut look.group, usual, &groups) {
            look.toward = None;
        }
    }
    let group = groups.iter().position(|&name| Some(name) == look.group.as_deref()).unwrap_or(0);
    let destinations = pane.routing.destinations(pane.header(), group);
    if destinations.len() > 1 && shown == Some(Map::Routes) {
        choose(ui, "toward", &mut look.toward, destinations[0], &destinations);
    }
}

/// A menu of names. Gives whether another was chosen.
fn choose(
    ui: &mut Ui,
    label: &str,
    chosen: &mut Option<String>,
    usual: &str,
    names: &[&str],
) -> bool {
    let before = chosen.clone();
    ui.horizontal(|ui| {
        ui.label(faint(label));
        ComboBox::from_id_salt(label)
            .truncate()
            .width(180.0)
            .selected_text(before.as_deref().unwrap_or(usual))
            .show_ui(ui, |ui| {
                ui.selectable_value(chosen, None, usual);
                for &name in names.iter().filter(|&&name| name != usual) {
                    ui.selectable_value(chosen, Some(name.to_owned()), name);
                }
            });
    });
    *chosen != before
}

fn comparison(ui: &mut Ui, desk: &mut Desk) {
    for (index, letter) in (0..desk.viewer.scene.panes.len()).zip('A'..) {
        ui.horizontal(|ui| {
            desk.offer(ui, egui::Button::new("✖").small(), "Close it", Action::ClosePane(index));
            ui.add(
                egui::Label::new(format!("{letter}: {}", desk.viewer.scene.panes[index].name))
                    .truncate(),
            );
        });
    }
    super::outcome::show(ui, &desk.viewer.scene.panes);
    ui.horizontal(|ui| {
        let is_on = desk.viewer.scene.look.overlay;
        desk.toggle(
            ui,
            "Overlay",
            "Draw them on top of each other",
            Action::Toggle(Switch::Overlay),
            is_on,
        );
        desk.button(ui, "First difference", "Go to where they part", Action::ToFirstDifference);
    });
}
