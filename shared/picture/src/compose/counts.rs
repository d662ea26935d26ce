//! The head count in each cell: the model's own cells, or else square metres.

use super::outlines::visible;
use crate::drawing::{Drawing, Item, Pen, faded};
use crate::pane::Pane;
use cohue_shared::colour;
use cohue_shared::geometry::Rect;
use cohue_shared::text::rounded;
use emath::Align2;
use glam::DVec2;
use std::collections::BTreeMap;

/// Cells are merged, four into one, until they are this many points wide.
const LEAST_SIDE: f64 = 11.0;
/// Merged cells hold more, so they need room for more digits.
const LEAST_MERGED_SIDE: f64 = 26.0;

/// Gives a note on what the numbers are.
pub fn draw(drawing: &mut Drawing, pane: &Pane) -> Option<String> {
    let view = pane.view();
    if !view.is_flat() {
        return Some("Head counts are shown in the plane only.".to_owned());
    }
    let finder = pane.routing.finder();
    let own = finder.and_then(|finder| finder.cells().zip(finder.cell_axes()));
    let (corner, turn, mut side) = own
        .map_or((DVec2::ZERO, DVec2::X, 1.0), |((_, side), [middle, turn])| {
            (middle - turn.rotate(DVec2::splat(0.5 * side)), turn, side)
        });
    if side * view.points_per_metre < LEAST_SIDE {
        side *= (LEAST_MERGED_SIDE / side / view.points_per_metre).log2().ceil().exp2();
    }
    let along_the_rows = |point: DVec2| DVec2::new(turn.x, -turn.y).rotate(point - corner) / side;
    let in_the_plan = |point: DVec2| corner + turn.rotate(point * side);
    let cell_of = |point: DVec2| along_the_rows(point).floor().as_i64vec2().to_array();
    let place =
        |cell: [i64; 2], share: f64| in_the_plan(DVec2::from(cell.map(|at| at as f64)) + share);
    let extent = |area: Rect| Rect::around(area.corners().map(along_the_rows)).unwrap_or_default();
    let [low, high] =
        [view.screen.left_bottom(), view.screen.right_top()].map(|at| view.to_plan(at));
    let on_screen = extent(Rect::new(low, high));
    let [first, last] = [on_screen.min, on_screen.max].map(|at| at.floor().as_i64vec2().to_array());
    let mut counts: BTreeMap<[i64; 2], u32> = BTreeMap::new();
    for cell in pane.frame.as_ref()?.positions().map(cell_of) {
        if (0..2).all(|axis| (first[axis]..=last[axis]).contains(&cell[axis])) {
            *counts.entry(cell).or_default() += 1;
        }
    }

    let floor = Rect::around(pane.plan.floor.edges().map(|[corner, _]| along_the_rows(corner)));
    let Rect { min, max } =
        floor.filter(|_| turn != DVec2::X).unwrap_or_else(|| extent(pane.frame_box()));
    let across = (first[1]..=last[1]).map(|y| y as f64).filter(|y| (min.y..max.y).contains(y));
    let up = (first[0]..=last[0]).map(|x| x as f64).filter(|x| (min.x..max.x).contains(x));
    let grid = (across.map(|y| [min.with_y(y), max.with_y(y)]))
        .chain(up.map(|x| [min.with_x(x), max.with_x(x)]))
        .map(|ends| ends.map(in_the_plan));
    drawing.lines(visible(view, grid), Pen::new(1.0, faded(colour::FAINT, 0.14)));
    let points = (side * view.points_per_metre) as f32;
    for (&cell, count) in &counts {
        let (centre, digits) = (view.to_screen(place(cell, 0.5)), count.to_string());
        let size = (1.6 * points / (1 + digits.len()) as f32).round().clamp(8.0, 16.0);
        let upright_side = points / (turn.x.abs() + turn.y.abs()) as f32;
        let square = emath::Rect::from_center_size(centre, emath::Vec2::splat(upright_side - 1.0));
        drawing.add(Item::Block(square, faded(colour::BACKGROUND, 0.55)));
        drawing.text(centre, Align2::CENTER_CENTER, &digits, size, [255; 3]);
    }
    Some(format!("Head counts in cells of {0} × {0} m.", rounded(side, 3)))
}
