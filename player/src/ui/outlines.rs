//! The lines of a plan: wall faces, exits and their names, and places to measure.

use super::{ink, small_font};
use crate::camera::View;
use crate::pane::Pane;
use cohue_shared::colour;
use cohue_shared::geometry::{Edges, ExitState, NamedRegion, Plan};
use egui_macroquad::egui::{self, Color32, Painter, Pos2, Rect, Shape, Stroke};
use glam::DVec2;

/// With more places than this, their names would be clutter.
const MOST_NAMES: usize = 12;
/// A longer line, in points, is drawn solid: zoomed far in, its dashes would be countless.
const LONGEST_DASHED: f32 = 5000.0;

/// The edges of a space with depth, fainter the farther they are.
fn draw_box(painter: &Painter, pane: &Pane, view: View) {
    let corner = |side: usize, up: f64| {
        pane.frame_box().corners()[side % 4].extend(pane.ground() + up * pane.plan.depth)
    };
    for side in 0..4 {
        let edges = [
            [(side, 0.0), (side + 1, 0.0)],
            [(side, 0.0), (side, 1.0)],
            [(side, 1.0), (side + 1, 1.0)],
        ];
        // Open space has no box, only the ground under the flock.
        for ends in edges.into_iter().take(if pane.plan.edges == Edges::Open { 1 } else { 3 }) {
            let [(from, near_from), (to, near_to)] =
                ends.map(|(side, up)| view.project(corner(side, up)));
            let strength = (0.6 * (near_from * near_to).powi(2)).min(1.0) as f32;
            painter.line_segment(
                [from, to],
                Stroke::new(1.0, ink(colour::OBSTACLE).gamma_multiply(strength)),
            );
        }
    }
}

pub fn draw(painter: &Painter, pane: &Pane, view: View) {
    let plan = &pane.plan;
    if plan.depth > 0.0 {
        draw_box(painter, pane, view);
    }
    let line = |ends: [DVec2; 2], stroke: Stroke, dashed: bool| {
        let ends = ends.map(|end| view.to_screen(end));
        if !view.screen.intersects(Rect::from_points(&ends)) {
        } else if dashed && ends[0].distance(ends[1]) < LONGEST_DASHED {
            painter.extend(Shape::dashed_line(&ends, stroke, 5.0, 4.0));
        } else {
            painter.line_segment(ends, stroke);
        }
    };
    let walls =
        if plan.edges == Edges::Wall && plan.depth == 0.0 { &plan.floor } else { &plan.solid };
    walls.edges().for_each(|ends| line(ends, Stroke::new(1.5, ink(colour::WALL)), false));
    if plan.edges == Edges::Wrap && plan.depth == 0.0 {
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
    let mut labels = Vec::new();
    for (place, name, colour) in &named {
        outline(place, ink(*colour), false);
        if named.len() <= MOST_NAMES {
            write_name(painter, place, name, plan, view, ink(*colour), &mut labels);
        }
    }
}

/// Writes the name beside the place, on the side that faces away from the middle of the plan,
/// or failing that on one that is on the screen and clear of the other `labels`.
fn write_name(
    painter: &Painter,
    place: &NamedRegion,
    name: &str,
    plan: &Plan,
    view: View,
    colour: Color32,
    labels: &mut Vec<Rect>,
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
    let is_free = |label: &Rect| {
        view.screen.contains_rect(*label)
            && !labels.iter().any(|other| other.expand(4.0).intersects(*label))
    };
    if let Some(label) = choices.into_iter().find(is_free) {
        painter.galley(label.min, text, colour);
        labels.push(label);
    }
}
