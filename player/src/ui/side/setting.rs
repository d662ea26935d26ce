//! What can be changed only before a run starts: its model, its floor and its seed.

use crate::live::Editor;
use crate::ui::faint;
use crate::viewer::Viewer;
use cohue_engine::models;
use cohue_shared::scenario::Space;
use egui::{ComboBox, DragValue, Ui};

pub fn show(ui: &mut Ui, viewer: &mut Viewer, editor: &Editor) {
    let scenario = &editor.scenario;
    let (mut kind, mut space, mut seed) =
        (scenario.model.kind.as_str(), scenario.space.clone(), scenario.seed);
    egui::Grid::new("setting").num_columns(2).show(ui, |ui| {
        ui.label(faint("model"));
        ComboBox::from_id_salt("model").height(400.0).selected_text(kind).show_ui(ui, |ui| {
            for spec in models::ALL {
                ui.selectable_value(&mut kind, spec.kind, spec.kind);
            }
        });
        ui.end_row();
        let sides: &mut [f64] = match &mut space {
            Some(Space::Size(sides)) => sides,
            Some(Space::Volume(sides)) => sides,
            _ => &mut [],
        };
        if !sides.is_empty() {
            ui.label(faint("floor"));
            ui.horizontal(|ui| {
                for side in sides {
                    ui.add(
                        DragValue::new(side)
                            .range(1.0..=1e5)
                            .clamp_existing_to_range(false)
                            .speed(0.1)
                            .max_decimals(2)
                            .update_while_editing(false)
                            .suffix(" m"),
                    );
                }
            });
            ui.end_row();
        }
        ui.label(faint("seed"));
        ui.add(
            DragValue::new(&mut seed)
                .range(0..=u32::MAX)
                .clamp_existing_to_range(false)
                .speed(0.05)
                .update_while_editing(false),
        );
    });
    let takes_stairs = models::find(kind).is_ok_and(|spec| spec.takes_stairs());
    if takes_stairs
        && ui.button("Add a floor").on_hover_text("One like the highest, 3 m over it").clicked()
    {
        viewer.edit(|editor, _| editor.add_floor());
    } else if kind != scenario.model.kind {
        viewer.edit(|editor, _| {
            models::find(kind).map(|spec| editor.set_model(spec)).map_err(|fault| fault.problem)
        });
    } else if (&space, seed) != (&scenario.space, scenario.seed) {
        viewer.edit(|editor, _| Ok((editor.scenario.space, editor.scenario.seed) = (space, seed)));
    }
}
