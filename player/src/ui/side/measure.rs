//! The tab with the figures of the chosen agent, and the curves of lines and areas.

use super::heading;
use crate::action::Action;
use crate::playback::Playback;
use crate::ui::paint::{Textures, paint};
use crate::ui::{ALERT, Desk, faint};
use crate::viewer::Tool;
use cohue_picture::analysis::{Place, Probe};
use cohue_picture::chart::{Chart, Curve, Ink};
use cohue_picture::drawing::Drawing;
use cohue_picture::{Chosen, Pane};
use cohue_shared::text::rounded;
use egui::{Sense, Ui};

const CHART_HEIGHT: f32 = 116.0;
const MOST_OFFERED: usize = 12;

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    match &desk.viewer.scene.chosen {
        Some(_) => agent(ui, desk),
        None => heading(ui, "Click an agent for its figures and its path."),
    }
    ui.separator();
    ui.horizontal(|ui| {
        let tool = desk.viewer.tool;
        desk.toggle(
            ui,
            "Draw a line",
            "Plot the flow across a line",
            Action::Use(Tool::Line),
            tool == Tool::Line,
        );
        desk.toggle(
            ui,
            "Draw an area",
            "Plot the density in a rectangle",
            Action::Use(Tool::Area),
            tool == Tool::Area,
        );
    });
    let (scene, playback) = (&mut desk.viewer.scene, &mut desk.viewer.playback);
    let plan = &scene.panes[0].plan;
    let named = plan
        .lines
        .iter()
        .cloned()
        .map(Place::Line)
        .chain(plan.areas.iter().cloned().map(Place::Area));
    let unused: Vec<Place> = named
        .filter(|place| scene.probes.iter().all(|probe| probe.place != *place))
        .take(MOST_OFFERED)
        .collect();
    ui.horizontal_wrapped(|ui| {
        for place in unused {
            if ui.button(format!("Plot {}", place.name())).clicked() {
                scene.add_probe(place);
            }
        }
    });
    let removed = (0..scene.probes.len())
        .rev()
        .filter(|&index| probe(ui, &scene.probes[index], playback))
        .last();
    removed.into_iter().for_each(|index| drop(scene.probes.remove(index)));
    super::waits::show(ui, &mut scene.panes[0], playback);
}

/// A chart over time, which moves the playhead when clicked.
pub(super) fn plot(ui: &mut Ui, up: &str, curves: Vec<Curve>, playback: &mut Playback) {
    let (area, response) =
        ui.allocate_exact_size(egui::vec2(ui.available_width(), CHART_HEIGHT), Sense::drag());
    let (chart, mut drawing) =
        (Chart { cursor: Some(playback.time()), ..Chart::new(up, "", curves) }, Drawing::default());
    let axes = chart.draw(&mut drawing, area, Ink::SCREEN);
    paint(ui.painter(), drawing, &mut Textures::default());
    response
        .interact_pointer_pos()
        .into_iter()
        .for_each(|pointer| playback.seek(axes.x_at(pointer)));
}

/// Gives whether it is to be removed.
fn probe(ui: &mut Ui, probe: &Probe, playback: &mut Playback) -> bool {
    let removed = ui.horizontal(|ui| {
        let removed = ui.small_button("✖").on_hover_text("Remove it").clicked();
        ui.add(egui::Label::new(probe.place.name()).truncate());
        removed
    });
    let mut curves = Vec::new();
    for (reading, letter) in probe.readings.iter().zip('A'..) {
        let name = if probe.readings.len() > 1 { letter.to_string() } else { String::new() };
        match reading.answer() {
            Some(Ok(reading)) => {
                drop(ui.label(faint(format!("{name} {}", reading.figures).trim()).small()))
            }
            Some(Err(problem)) => drop(ui.colored_label(ALERT, problem)),
            None => drop(ui.add(
                egui::ProgressBar::new(reading.progress().unwrap_or(0.0)).desired_height(6.0),
            )),
        }
        let points =
            reading.answer().and_then(|reading| Some(reading.as_ref().ok()?.curve.clone()));
        curves.push(Curve::new(&name, points.unwrap_or_default()));
    }
    plot(ui, &format!("{}, over seconds", probe.place.quantity()), curves, playback);
    removed.inner
}

fn figures(pane: &Pane, chosen: &Chosen) -> Vec<(&'static str, String)> {
    let mut figures = Vec::new();
    if let (Some(body), Some(frame)) = (pane.body(chosen.id), &pane.frame) {
        let building = pane.plan.building.as_ref();
        let axes = if pane.plan.depth > 0.0 || building.is_some() { 3 } else { 2 };
        figures.push(("group", pane.header().groups[body.group].clone()));
        figures.push((
            "at",
            pane.located(body.position).to_array().map(|value| format!("{value:.2}"))[..axes]
                .join(", "),
        ));
        figures.extend(building.map(
            |building| match pane.plan.lift_at(body.position.truncate()) {
                Some(lift) => ("in", pane.plan.stages().lifts[lift].name.clone()),
                None => (
                    "on",
                    building.name_of(building.locate(body.position.truncate()).surface).to_owned(),
                ),
            },
        ));
        figures.push((
            "speed",
            format!("{:.2} m/s{}", body.velocity.length(), building.map_or("", |_| ", horizontal")),
        ));
        let density = pane.density_at(body.position.truncate());
        figures.extend(density.map(|density| {
            (
                "density",
                format!("{} per m²", rounded(density.into(), if density < 0.1 { 4 } else { 1 })),
            )
        }));
        let channels = &pane.header().channels;
        figures.extend(pane.pressure_channel().map(|at| {
            ("pressure", format!("{:.0} {}", frame.value(at, body.row), channels[at].unit))
        }));
    }
    if let Some((trace, [from, to])) =
        chosen.trace.answer().and_then(|trace| Some((trace, trace.times?)))
    {
        figures.push(("present", format!("{} to {} s", rounded(from, 1), rounded(to, 1))));
        figures.push((
            "path",
            format!(
                "{:.1} m, at {:.2} m/s",
                trace.distance,
                trace.distance / (to - from).max(1e-9)
            ),
        ));
        figures.extend(trace.exit.clone().map(|exit| ("leaves by", exit)));
    }
    figures
}

fn agent(ui: &mut Ui, desk: &mut Desk) {
    let Some((id, is_followed)) =
        desk.viewer.scene.chosen.as_ref().map(|chosen| (chosen.id, chosen.is_followed))
    else {
        return;
    };
    ui.horizontal(|ui| {
        if ui.small_button("✖").on_hover_text("Let go (Escape)").clicked() {
            desk.viewer.scene.choose(None);
        }
        ui.label(format!("Agent {id}"));
        desk.toggle(ui, "Follow", "Keep it in the middle", Action::ToggleFollowing, is_followed);
    });
    let Some(chosen) = &desk.viewer.scene.chosen else { return };
    egui::Grid::new("agent").num_columns(2).min_row_height(16.0).spacing([14.0, 1.0]).show(
        ui,
        |ui| {
            for (name, value) in figures(&desk.viewer.scene.panes[chosen.pane], chosen) {
                ui.label(faint(name));
                ui.add(egui::Label::new(value).truncate());
                ui.end_row();
            }
        },
    );
    match chosen.trace.answer() {
        Some(trace) => plot(
            ui,
            "speed (m/s), over seconds",
            vec![Curve::new("", trace.speeds.clone())],
            &mut desk.viewer.playback,
        ),
        None => drop(ui.add(
            egui::ProgressBar::new(chosen.trace.progress().unwrap_or(0.0)).desired_height(6.0),
        )),
    }
}
