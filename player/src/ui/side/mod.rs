//! The panel beside the scene: files on top, and then one of several tabs.

mod edit;
mod measure;
mod outcome;
mod parameters;
mod setting;
mod view;
mod waits;

use super::{Desk, faint};
use crate::action::Action;
use crate::viewer::Tab;
use egui::Ui;

pub const WIDTH: f32 = 292.0;

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(6.0);
    ui.label(faint(text));
}

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    ui.horizontal(|ui| {
        desk.button(ui, "Open", "The gallery, and the files of this folder", Action::Gallery);
        desk.button(ui, "Compare", "Open another run beside this", Action::Compare);
        desk.button(ui, "Save", "Keep this run, and any edits, as files", Action::Save);
        desk.button(ui, "Picture", "Save what is on show as PNG or SVG", Action::SavePicture);
    });
    ui.separator();
    ui.horizontal(|ui| {
        for (tab, name) in [(Tab::View, "View"), (Tab::Measure, "Measure"), (Tab::Edit, "Edit")] {
            ui.selectable_value(&mut desk.viewer.tab, tab, name);
        }
    });
    let tab = desk.viewer.tab;
    egui::ScrollArea::vertical().id_salt(tab as u8).auto_shrink(false).show(ui, |ui| match tab {
        Tab::View => view::show(ui, desk),
        Tab::Edit => edit::show(ui, desk),
        Tab::Measure => measure::show(ui, desk),
    });
}
