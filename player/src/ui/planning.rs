//! A plan file as it was understood, beside the choices of how to read it.

use super::paint::{Textures, paint};
use super::scene::{ZOOM_PER_NOTCH, tip};
use super::{ACCENT, ALERT, TEXT, faint, ink, panel_frame, wheel_notches};
use crate::app::App;
use crate::planning::Planning;
use cohue_picture::plan_sheet::{PlanSheet, colour_of, without_origin};
use cohue_shared::colour;
use cohue_shared::plan_file::Role;
use cohue_shared::text::rounded;
use cohue_shared::unit::Unit;
use egui::{Button, ComboBox, DragValue, RichText, Sense, Ui};

const PANEL_WIDTH: f32 = 310.0;
/// A gap or a door is hit within this many points.
const REACH: f64 = 9.0;

pub fn show(context: &egui::Context, app: &mut App, textures: &mut Textures) {
    let Some(planning) = &mut app.planning else { return };
    let (mut stressed, mut goes_on) = (None, false);
    let side = egui::SidePanel::right("planning")
        .frame(panel_frame())
        .resizable(false)
        .exact_width(PANEL_WIDTH);
    side.show(context, |ui| {
        ui.label(
            RichText::new(planning.path.file_name().unwrap_or_default().to_string_lossy())
                .size(17.0),
        );
        egui::TopBottomPanel::bottom("go on")
            .frame(egui::Frame::NONE)
            .show_inside(ui, |ui| goes_on = way_on(ui, planning));
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| stressed = choices(ui, planning));
    });
    egui::CentralPanel::default()
        .frame(egui::Frame::NONE)
        .show(context, |ui| picture(ui, planning, stressed, textures));
    if let Some(source) = goes_on.then(|| planning.source()).flatten() {
        app.open(Ok(source));
    }
}

/// Gives whether to go on to the run.
fn way_on(ui: &mut Ui, planning: &mut Planning) -> bool {
    ui.add_space(6.0);
    ui.label(faint("Next you can add exits and people by mouse, and Ctrl+S saves the scenario."));
    let is_ready = planning.sheet.as_ref().is_some_and(|sheet| sheet.reading.refusal.is_none())
        && !planning.is_busy();
    let row = ui.horizontal(|ui| {
        ui.label("People");
        ui.add(DragValue::new(&mut planning.people).range(0..=1_000_000));
        let is_clicked = ui
            .add_enabled(is_ready, Button::new("Edit and run").fill(ACCENT.gamma_multiply(0.7)))
            .clicked();
        planning.is_busy().then(|| ui.spinner());
        is_clicked
    });
    row.inner
}

/// Gives the layer that the pointer is on.
fn choices(ui: &mut Ui, planning: &mut Planning) -> Option<usize> {
    let sheet = planning.sheet.as_ref()?;
    let (reading, mut options) = (&sheet.reading, planning.options.clone());
    ui.label(sheet.summary());
    if let Some(refusal) = &reading.refusal {
        ui.colored_label(ink(colour::DANGER), format!("Not yet: {}.", refusal.problem()));
    }
    ui.horizontal_wrapped(|ui| {
        ui.label("Unit");
        let now = options.unit.or(reading.unit.filter(|_| reading.refusal.is_none()));
        for (name, unit) in ["mm", "cm", "m", "in", "ft"].map(|name| (name, Unit::named(name))) {
            if ui.add(Button::new(name).selected(now == unit)).clicked() {
                options.unit = unit;
            }
        }
        let mut metres = reading.unit.map_or(1.0, Unit::metres);
        let field = DragValue::new(&mut metres)
            .range(1e-6..=1e3)
            .speed(0.0)
            .custom_formatter(|metres, _| rounded(metres, 6))
            .suffix(" m");
        if ui
            .add(field.update_while_editing(false))
            .on_hover_text("The metres in one unit or pixel")
            .changed()
        {
            options.unit = Unit::from_metres(metres);
        }
    });
    if let Some(proposed) = reading.unit.filter(|_| options.unit.is_none() && reading.lacks_a_unit)
        && ui.button(format!("Use {proposed}, as shown")).clicked()
    {
        options.unit = Some(proposed);
    }
    if reading.levels.len() > 1 {
        ui.horizontal_wrapped(|ui| {
            ui.label("Level");
            for level in &reading.levels {
                if ui
                    .add(Button::new(level).selected(reading.level.as_ref() == Some(level)))
                    .clicked()
                {
                    options.level = Some(level.clone());
                }
            }
        });
    }
    ui.separator();
    let (mut stressed, mut given) = (None, None);
    for (index, layer) in reading.layers.iter().enumerate() {
        let row = ui.horizontal(|ui| {
            let menu = ComboBox::from_id_salt(index).width(86.0);
            ui.add_enabled_ui(!layer.is_ours, |ui| {
                menu.selected_text(
                    RichText::new(layer.role.name()).color(ink(colour_of(layer.role))),
                )
                .show_ui(ui, |ui| {
                    let mut clicked = Role::ALL.into_iter().filter(|role| {
                        ui.selectable_label(*role == layer.role, role.name()).clicked()
                    });
                    given = given.or(clicked.next().map(|role| (index, role)));
                });
            });
            let hidden = if layer.is_hidden { ", hidden" } else { "" };
            ui.add(
                egui::Label::new(format!("{} ({}{hidden})", layer.name, layer.count)).truncate(),
            );
        });
        stressed = stressed.or(ui.rect_contains_pointer(row.response.rect).then_some(index));
    }
    ui.separator();
    for warning in &reading.plan.warnings {
        ui.label(RichText::new(without_origin(warning)).color(ALERT).size(12.0));
    }
    match given {
        Some((layer, role)) => planning.give_role(layer, role),
        None if options != planning.options => planning.read_with(options),
        None => {}
    }
    stressed
}

fn picture(ui: &mut Ui, planning: &mut Planning, stressed: Option<usize>, textures: &mut Textures) {
    let Some(sheet) = &planning.sheet else { return };
    let (area, notches) = (PlanSheet::plan_area(ui.max_rect()), wheel_notches(ui.ctx()));
    let response = ui.interact(area, ui.id(), Sense::click_and_drag());
    planning.camera.pan(area, response.drag_delta());
    if let Some(pointer) = response.hover_pos().filter(|_| notches != 0.0) {
        planning.camera.zoom(area, pointer, ZOOM_PER_NOTCH.powf(notches.into()));
    }
    paint(ui.painter(), sheet.draw(ui.max_rect(), &planning.camera, stressed), textures);
    let (view, Some(pointer)) = (planning.camera.view(area, None), response.hover_pos()) else {
        return;
    };
    match planning.opening_at(view.to_plan(pointer), REACH / view.points_per_metre) {
        Some(opening) if response.clicked() => planning.toggle_exit(opening),
        Some(opening) => {
            let advice = if planning.is_an_exit(opening) {
                "Click to take this exit away"
            } else {
                "Click to make this an exit"
            };
            tip(&ui.painter_at(area), pointer, advice, TEXT);
        }
        None if response.double_clicked() => planning.camera.reset(),
        None => {}
    }
}
