//! The lines of a plan: wall faces, named places, goals, and places to measure.

use super::Tile;
use crate::analysis::Place;
use crate::camera::View;
use crate::drawing::{Drawing, Item, Mark, Pen, SMALL, faded, ring, solid};
use crate::font;
use crate::pane::Pane;
use cohue_shared::colour::{self, Rgb};
use cohue_shared::geometry::{Edges, ExitState, Plan, Rect, Region};
use emath::{Align2, Pos2, vec2};
use glam::DVec2;

/// With more places than this, their names would be clutter.
const MOST_NAMES: usize = 12;

/// Those of some lines that may be on the screen.
pub fn visible(view: View, lines: impl IntoIterator<Item = [DVec2; 2]>) -> Vec<Vec<Pos2>> {
    let lines = lines.into_iter().map(|ends| ends.map(|end| view.to_screen(end)));
    lines
        .filter(|ends| view.screen.intersects(emath::Rect::from_points(ends)))
        .map(Vec::from)
        .collect()
}

fn faces(plan: &Plan) -> &Region {
    if plan.edges == Edges::Wall && plan.depth == 0.0 { &plan.floor } else { &plan.solid }
}

pub fn walls(drawing: &mut Drawing, tile: &Tile) {
    let (plan, view) = (&tile.pane().plan, tile.pane().view());
    if plan.depth > 0.0 {
        draw_box(drawing, tile.pane(), view);
    } else if plan.edges == Edges::Wrap {
        let seam = visible(view, Region::from(plan.bounds).edges());
        drawing.lines(seam, Pen::new(1.0, solid(colour::OBSTACLE)).dashed());
    }
    for (member, other) in
        tile.panes.iter().enumerate().filter(|(_, other)| faces(&other.plan) != faces(plan))
    {
        let pen = Pen::new(1.5, solid(colour::group(member))).dashed();
        drawing.lines(visible(view, faces(&other.plan).edges()), pen);
    }
    drawing.lines(visible(view, faces(plan).edges()), Pen::new(1.5, solid(colour::WALL)));
}

/// The edges of a space with depth, fainter the farther they are.
fn draw_box(drawing: &mut Drawing, pane: &Pane, view: View) {
    let corner = |(side, up): (usize, f64)| {
        view.project(
            pane.frame_box().corners()[side % 4].extend(view.ground + up * pane.plan.depth),
        )
    };
    for side in 0..4 {
        let edges = [
            [(side, 0.0), (side + 1, 0.0)],
            [(side, 0.0), (side, 1.0)],
            [(side, 1.0), (side + 1, 1.0)],
        ];
        // Open space has no box, only the ground under the flock.
        for ends in edges.into_iter().take(if pane.plan.edges == Edges::Open { 1 } else { 3 }) {
            let [(from, near_from), (to, near_to)] = ends.map(corner);
            let strength = (0.6 * (near_from * near_to).powi(2)).min(1.0) as f32;
            drawing.line([from, to], Pen::new(1.0, faded(colour::OBSTACLE, strength)));
        }
    }
}

/// `stages` have been drawn, and only want their names. `labels` are the areas that are written on.
pub fn places(
    drawing: &mut Drawing,
    tile: &Tile,
    stages: Vec<(Option<Rect>, String, Rgb)>,
    mut labels: Vec<emath::Rect>,
) {
    let (pane, view) = (tile.pane(), tile.pane().view());
    let plan = &pane.plan;
    let measured = (plan.areas.iter().flat_map(|area| area.region.edges()))
        .chain(plan.lines.iter().map(|line| [line.from, line.to]));
    drawing.lines(visible(view, measured), Pen::new(1.2, faded(colour::MEASURE, 0.6)).dashed());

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
    let mut names: Vec<(Option<Rect>, String, Rgb, Side)> = Vec::new();
    for (place, name, colour) in exits.chain(marks).chain(hazards) {
        drawing.lines(visible(view, place.region.edges()), Pen::new(1.2, solid(colour)));
        names.push((place.region.bounds(), name, colour, Side::Outward));
    }
    for (exit, door) in (0..plan.exits.len()).filter_map(|exit| Some((exit, plan.door(exit)?))) {
        let colour = match plan.exit_state(exit) {
            ExitState::Open => colour::EXIT,
            ExitState::Closed => colour::DANGER,
            _ => continue,
        };
        let thresholds = door.thresholds.iter().map(|threshold| [threshold.from, threshold.to]);
        drawing.lines(visible(view, thresholds), Pen::new(3.0, solid(colour)));
    }
    if names.len() + stages.len() <= MOST_NAMES {
        names.extend(
            stages.into_iter().map(|(place, name, colour)| (place, name, colour, Side::Outward)),
        );
    }
    names.retain({
        let are_few = names.len() <= MOST_NAMES;
        move |_| are_few
    });
    for probe in &tile.scene.probes {
        let (edges, side) = match &probe.place {
            Place::Line(line) => (vec![[line.from, line.to]], Side::Outward),
            Place::Area(area) => (area.region.edges().collect(), Side::AboveOrBelow),
        };
        let name = probe.place.name().to_owned();
        names.push((Rect::around(edges.concat()), name, colour::MEASURE, side));
        drawing.lines(visible(view, edges), Pen::new(2.0, solid(colour::MEASURE)));
    }
    if let Some(scenario_now) = pane.routing.scenario_now() {
        for (group, region) in &scenario_now.sources {
            drawing.lines(
                visible(view, region.edges()),
                Pen::new(1.2, faded(colour::group(*group), 0.7)).dashed(),
            );
        }
        for &(group, goal) in &scenario_now.goals {
            let (centre, colour) = (view.to_screen(goal), solid(colour::group(group)));
            drawing.lines(vec![ring(centre, 5.0), ring(centre, 9.0)], Pen::new(1.5, colour));
            drawing.add(Item::Marks(vec![Mark::disc(centre, 1.5, colour)]));
        }
    }
    if names.is_empty() {
        return;
    }
    let walls = visible(view, plan.floor.edges());
    for (bounds, name, colour, side) in names {
        let room =
            bounds.and_then(|bounds| room_for(&name, bounds, side, plan, view, &walls, &labels));
        if let Some(label) = room {
            labels.push(drawing.text(label.center(), Align2::CENTER_CENTER, &name, SMALL, colour));
        }
    }
}

/// Where a name would best stand.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    /// Away from the middle of the plan.
    Outward,
    /// Like a title. Beside an area there is often the door that it is for, which has its own name.
    AboveOrBelow,
}

/// Room for a name on that `side` of a place, or failing that on one that is on the screen and clear of the
/// other `labels`, and if it can be, of the `walls`.
fn room_for(
    name: &str,
    place: Rect,
    side: Side,
    plan: &Plan,
    view: View,
    walls: &[Vec<Pos2>],
    labels: &[emath::Rect],
) -> Option<emath::Rect> {
    let (area, size) = (view.area_of(place), font::measure(name, SMALL));
    let outward = (place.centre() - plan.bounds.centre()) / plan.bounds.size();
    let clearance = (area.size() + size) / 2.0 + vec2(6.0, 2.0);
    let sideways = vec2(outward.x.signum() as f32, 0.0) * clearance;
    let upright = vec2(0.0, -outward.y.signum() as f32) * clearance;
    let is_sideways = side == Side::Outward && outward.x.abs() > outward.y.abs();
    let (first, second) = if is_sideways { (sideways, upright) } else { (upright, sideways) };
    let offsets = [0.0, 8.0].into_iter().flat_map(|farther| {
        [first, second, -second, -first].map(|offset| offset + offset.normalized() * farther)
    });
    let choices = offsets.map(|offset| emath::Rect::from_center_size(area.center() + offset, size));
    let choices = choices.filter(|label| {
        view.screen.contains_rect(*label)
            && !labels.iter().any(|other| other.expand(4.0).intersects(*label))
    });
    let is_on_a_wall = |label: &emath::Rect| {
        let near = label.expand2(vec2(1.0, -1.0));
        walls.iter().any(|ends| {
            near.intersects(emath::Rect::from_points(ends))
                && near.intersects_ray(ends[0], (ends[1] - ends[0]).normalized())
        })
    };
    choices.clone().find(|label| !is_on_a_wall(label)).or_else(|| choices.clone().next())
}
