//! The routing field's contours and arrows, and the visibility graph.

use super::outlines::visible;
use crate::drawing::{Drawing, Item, Mark, Pen, arrow, faded, solid};
use crate::pane::Pane;
use cohue_shared::colour;
use emath::vec2;
use glam::DVec2;

/// Arrows are at least this far apart, in points, and less than twice as far.
const ARROW_SPACING: f64 = 26.0;
const ARROW_LENGTH: f32 = 13.0;

pub fn field(drawing: &mut Drawing, pane: &Pane) {
    let (Some(field), Some(finder)) = (pane.routing.field(), pane.routing.finder()) else { return };
    let view = pane.view();
    drawing.lines(
        visible(view, field.contours.iter().copied()),
        Pen::new(1.0, faded(colour::BACKGROUND, 0.7)),
    );

    // They are fixed to the plan, so that they do not swim when it is dragged.
    let (anchor, unit) =
        finder.cells().map_or((DVec2::ZERO, 1.0), |(cells, side)| (cells.min + 0.5 * side, side));
    let doublings = (ARROW_SPACING / view.points_per_metre / unit).log2().ceil();
    let spacing =
        unit * if finder.cells().is_some() { doublings.max(0.0) } else { doublings }.exp2();
    // Walls tend to lie on round numbers, so arrows lie between those.
    let anchor = if finder.cells().is_some() { anchor } else { anchor + 0.5 * spacing };
    let [first, last] = [view.screen.left_bottom(), view.screen.right_top()]
        .map(|corner| ((view.to_plan(corner) - anchor) / spacing).round().as_i64vec2());
    let places = (first.y..=last.y)
        .flat_map(|y| (first.x..=last.x).map(move |x| DVec2::new(x as f64, y as f64)));
    let arrow_at = |point: DVec2| {
        field.layer.at(point).filter(|_| pane.plan.floor.contains(point))?;
        let direction = finder.route(field.way, point).direction.try_normalize()?;
        let way = vec2(direction.x, -direction.y) * ARROW_LENGTH;
        Some(arrow(view.to_screen(point) - 0.5 * way, way))
    };
    let arrows = places.filter_map(|place| arrow_at(anchor + place * spacing)).collect();
    drawing.lines(arrows, Pen::new(1.0, faded(colour::TEXT, 0.6)));
}

pub fn graph(drawing: &mut Drawing, pane: &Pane) {
    let lines = visible(pane.view(), pane.routing.sight_lines().iter().copied());
    let mut corners = lines.concat();
    corners.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    corners.dedup();
    // Many lines would add up to a solid sheet.
    let opacity = (8.0 / (lines.len() as f32).sqrt()).clamp(0.08, 0.6);
    drawing.lines(lines, Pen::new(1.0, faded(colour::MARK, opacity)));
    drawing.add(Item::Marks(
        corners.into_iter().map(|at| Mark::disc(at, 2.0, solid(colour::MARK))).collect(),
    ));
}
