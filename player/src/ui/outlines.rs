//! The lines of a plan: wall faces, exits and their names, and places to measure.

use super::{ink, small_font};
use crate::camera::View;
use cohue_shared::colour;
use cohue_shared::geometry::{Edges, ExitState, NamedRegion, Plan};
use egui_macroquad::egui::{self, Color32, Painter, Pos2, Rect, Shape, Stroke};
use glam::DVec2;

/// With more places than this, their names would be clutter.
const MOST_NAMES: usize = 12;
/// A longer line, in points, is drawn solid: zoomed far in, its dashes would be countless.
const LONGEST_DASHED: f32 = 5000.0;

pub fn draw(painter: &Painter, plan: &Plan, view: View) {
    let line = |ends: [DVec2; 2], stroke: Stroke, dashed: bool| {
        let ends = ends.map(|end| view.to_screen(end));
        if !view.screen.intersects(Rect::from_points(&ends)) {
        } else if dashed && ends[0].distance(ends[1]) < LONGEST_DASHED {
            painter.extend(Shape::dashed_line(&ends, stroke, 5.0, 4.0));
        } else {
            painter.line_segment(ends, stroke);
        }
    };
    let walls = if plan.edges == Edges::Wall { &plan.floor } else { &plan.solid };
    walls.edges().for_each(|ends| line(ends, Stroke::new(1.5, ink(colour::WALL)), false));
    if plan.edges == Edges::Wrap {
        let corners = plan.bounds.corners();
        let seam = Stroke::new(1.0, ink(colour::OBSTACLE));
        (0..4).for_each(|side| line([corners[side], corners[(side + 1) % 4]], seam, true));
    }
    let outline = |place: &NamedRegion, colour: Color32, dashed: bool| {
        place.region.edges().for_each(|ends| line(ends, Stroke::new(1.2, colour), dashed));
    };
    let measure = ink(colour::MEASURE).gamma_multiply(0.7);
    plan.areas.iter().for_each(|area| outline(area, measure, true));
    plan.lines
        .iter()
        .for_each(|named| line([named.from, named.to], Stroke::new(1.2, measure), true));

    let exits =
        plan.exits.iter().enumerate().filter_map(|(index, exit)| match plan.exit_state(index) {
            ExitState::Open => Some((exit, exit.name.clone(), colour::EXIT)),
            ExitState::Closed => Some((exit, format!("{} (closed)", exit.name), colour::DANGER)),
            _ => None,
        });
    let marks = plan
        .zones
        .iter()
        .chain(&plan.waypoints)
        .map(|place| (place, place.name.clone(), colour::MARK));
    let hazards = plan.hazards.iter().map(|place| (place, place.name.clone(), colour::DANGER));
    let named: Vec<_> = exits.chain(marks).chain(hazards).collect();
    for (place, name, colour) in &named {
        outline(place, ink(*colour), false);
        if named.len() <= MOST_NAMES {
            write_name(painter, place, name, plan, view, ink(*colour));
        }
    }
}

/// Writes the name beside the place, on the side that faces away from the middle of the plan.
fn write_name(
    painter: &Painter,
    place: &NamedRegion,
    name: &str,
    plan: &Plan,
    view: View,
    colour: Color32,
) {
    let Some(bounds) = place.region.bounds() else { return };
    let area = Rect::from_points(&[bounds.min, bounds.max].map(|corner| view.to_screen(corner)));
    let text = painter.layout_no_wrap(name.to_owned(), small_font(), colour);
    let outward = (bounds.centre() - plan.bounds.centre()) / plan.bounds.size();
    let clearance = (area.size() + text.size()) / 2.0 + egui::vec2(6.0, 2.0);
    let sideways = egui::vec2(outward.x.signum() as f32, 0.0) * clearance;
    let upright = egui::vec2(0.0, -outward.y.signum() as f32) * clearance;
    let (first, second) =
        if outward.x.abs() > outward.y.abs() { (sideways, upright) } else { (upright, sideways) };
    let label_at = |centre: Pos2| Rect::from_center_size(centre, text.size());
    let choices = [first, second, -second, -first].map(|offset| label_at(area.center() + offset));
    if let Some(label) = choices.into_iter().find(|label| view.screen.contains_rect(*label)) {
        painter.galley(label.min, text, colour);
    }
}
