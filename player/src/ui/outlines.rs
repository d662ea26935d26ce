//! The lines of a plan: wall faces, exits and their names, and places to measure.

use super::{ink, small_font};
use crate::camera::View;
use cohue_shared::colour;
use cohue_shared::geometry::{Edges, NamedRegion, Plan};
use egui_macroquad::egui::{self, Color32, Painter, Pos2, Rect, Shape, Stroke};
use glam::DVec2;

/// With more places than this, their names would be clutter.
const MOST_NAMES: usize = 40;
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
    let (exit, measure) = (ink(colour::EXIT), ink(colour::MEASURE).gamma_multiply(0.7));
    for (places, colour, dashed) in [(&plan.exits, exit, false), (&plan.areas, measure, true)] {
        let edges = places.iter().flat_map(|place| place.region.edges());
        edges.for_each(|ends| line(ends, Stroke::new(1.2, colour), dashed));
    }
    plan.lines
        .iter()
        .for_each(|named| line([named.from, named.to], Stroke::new(1.2, measure), true));
    if plan.exits.len() <= MOST_NAMES {
        plan.exits.iter().for_each(|place| name_exit(painter, place, plan, view, exit));
    }
}

/// Writes the name beside the exit, on the side that faces away from the middle of the plan.
fn name_exit(painter: &Painter, exit: &NamedRegion, plan: &Plan, view: View, colour: Color32) {
    let Some(bounds) = exit.region.bounds() else { return };
    let area = Rect::from_points(&[bounds.min, bounds.max].map(|corner| view.to_screen(corner)));
    let text = painter.layout_no_wrap(exit.name.clone(), small_font(), colour);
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
