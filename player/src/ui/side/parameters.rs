//! A control for each parameter of the live run's model, made from the model's own description.

use crate::live::Editor;
use crate::ui::faint;
use crate::viewer::Viewer;
use cohue_engine::model::{Parameter, Values};
use cohue_shared::geometry::Edges;
use cohue_shared::recording::Subject;
use cohue_shared::scenario::Setting;
use egui::{ComboBox, DragValue, Slider, SliderClamping, Ui};

/// A slider reaches this many times the default, or `USUAL_REACH` if that is 0. More can be typed.
const REACH_IN_DEFAULTS: f64 = 4.0;
const USUAL_REACH: f64 = 5.0;
/// While a slider is held and the run plays, it makes an event at most this often, in seconds.
const EVENT_EVERY: f64 = 0.25;

/// The value of a slider that is held, and when it last made an edit.
#[derive(Clone, Copy)]
struct Held(f64, f64);

pub fn show(ui: &mut Ui, viewer: &mut Viewer, editor: &Editor) {
    let Some(spec) = viewer.session.as_ref().map(|session| session.spec()) else { return };
    if spec.subject == Subject::Flock {
        let mut edges = editor.edges();
        ui.horizontal(|ui| {
            ui.label("edges");
            for &choice in Edges::ALL {
                ui.selectable_value(&mut edges, choice, choice.name());
            }
        });
        if edges != editor.edges() {
            viewer.edit(|editor, _| {
                editor.set_edges(edges);
                Ok(())
            });
        }
    }
    let settings = editor.scenario_now().parameters;
    for parameter in spec.all_parameters() {
        let present = settings.get(parameter.name).cloned().or(parameter.default_setting());
        let changed =
            ui.push_id(parameter.name, |ui| control(ui, &parameter, present.clone())).inner;
        if let Some(setting) = changed.filter(|changed| Some(changed) != present.as_ref()) {
            viewer.edit(|editor, _| {
                editor.set_parameter(parameter.name, setting);
                Ok(())
            });
        }
    }
}

/// Gives the value that the parameter is to have now.
fn control(ui: &mut Ui, parameter: &Parameter, present: Option<Setting>) -> Option<Setting> {
    let name = parameter.name.replace('_', " ");
    if let Some(Setting::Switch(mut is_on)) = present {
        ui.checkbox(&mut is_on, name).on_hover_text(parameter.help);
        return Some(Setting::Switch(is_on));
    }
    let row = ui.horizontal(|ui| {
        ui.label(name).on_hover_text(parameter.help);
        ui.label(faint(parameter.unit).small());
        match (parameter.values, &present) {
            (Values::Word(choices), Some(Setting::Word(word))) => {
                let mut chosen = word.as_str();
                ComboBox::from_id_salt("choice").selected_text(chosen).show_ui(ui, |ui| {
                    choices
                        .iter()
                        .for_each(|&choice| drop(ui.selectable_value(&mut chosen, choice, choice)));
                });
                Some(Setting::Word(chosen.to_owned()))
            }
            (Values::Point, Some(Setting::Numbers(point))) => {
                let mut point = point.clone();
                point.iter_mut().for_each(|value| {
                    drop(ui.add(DragValue::new(value).update_while_editing(false)))
                });
                Some(Setting::Numbers(point))
            }
            (Values::Point, _) => {
                ui.button("Set").clicked().then(|| Setting::Numbers(vec![0.0; 2]))
            }
            _ => None,
        }
    });
    match (parameter.values, present) {
        (Values::Number { default, range, .. }, Some(Setting::Number(value))) => {
            slider(ui, value, default, range, parameter.help).map(Setting::Number)
        }
        _ => row.inner,
    }
}

fn slider(
    ui: &mut Ui,
    present: f64,
    default: f64,
    [least, most]: [f64; 2],
    help: &str,
) -> Option<f64> {
    let (id, now) = (ui.id().with("held"), ui.input(|input| input.time));
    let held = ui.data(|data| data.get_temp::<Held>(id));
    let mut value = held.map_or(present, |held| held.0);
    let reach = if default > 0.0 { REACH_IN_DEFAULTS * default } else { USUAL_REACH };
    let top = if least < 0.0 { most } else { most.min(reach) };
    ui.add_space(-6.0);
    let (slid, typed) = ui
        .horizontal(|ui| {
            ui.spacing_mut().slider_width = ui.available_width() - 74.0;
            let slid = ui.add(
                Slider::new(&mut value, least..=top)
                    .clamping(SliderClamping::Never)
                    .show_value(false),
            );
            let field = DragValue::new(&mut value)
                .range(least..=most)
                .speed(0.003 * (top - least))
                .update_while_editing(false);
            (slid.on_hover_text(help), ui.add_sized(egui::vec2(64.0, 20.0), field))
        })
        .inner;
    let is_held = slid.is_pointer_button_down_on() || typed.dragged();
    let is_due = !is_held || held.is_none_or(|held| now - held.1 > EVENT_EVERY);
    ui.data_mut(|data| match is_held {
        true => {
            data.insert_temp(id, Held(value, held.filter(|_| !is_due).map_or(now, |held| held.1)))
        }
        false => data.remove::<Held>(id),
    });
    is_due.then(|| value.clamp(least, most))
}
