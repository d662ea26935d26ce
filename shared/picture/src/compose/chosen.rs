//! The chosen agent: its whole path, a halo, and a bird's zones.

use super::Tile;
use crate::drawing::{Drawing, Pen, faded, ring, solid};
use crate::pane::Pane;
use crate::scene::Chosen;
use cohue_shared::colour::{self, Rgb};
use cohue_shared::recording::Subject;

fn chosen_in<'a>(tile: &Tile<'a>) -> Option<(&'a Chosen, &'a Pane)> {
    let chosen = tile.scene.chosen.as_ref()?;
    Some((chosen, tile.panes.get(chosen.pane.checked_sub(tile.index)?)?))
}

/// The zones of the chosen bird, from the inside out, each with its colour.
pub fn zones(tile: &Tile) -> Vec<(String, f64, Rgb)> {
    let flock = chosen_in(tile)
        .map(|(_, pane)| pane)
        .filter(|pane| pane.header().subject == Subject::Flock);
    let zones = flock
        .and_then(|pane| pane.routing.scenario_now())
        .map(|scenario_now| scenario_now.zones())
        .unwrap_or_default();
    zones
        .into_iter()
        .zip(1..)
        .map(|((name, range), index)| (name, range, colour::group(index)))
        .collect()
}

pub fn path(drawing: &mut Drawing, tile: &Tile) {
    let Some(trace) = chosen_in(tile).and_then(|(chosen, _)| chosen.trace.answer()) else { return };
    let view = tile.pane().view();
    let on_screen = |path: &Vec<_>| {
        let mut path: Vec<_> =
            path.iter().map(|&place| view.project(tile.pane().in_view(place)).0).collect();
        path.dedup_by(|later, earlier| later.distance(*earlier) < 1.0);
        path
    };
    drawing.lines(
        trace.paths.iter().map(on_screen).collect(),
        Pen::new(1.6, faded(colour::TEXT, 0.85)),
    );
}

pub fn halo(drawing: &mut Drawing, tile: &Tile) {
    let Some(body) = chosen_in(tile).and_then(|(chosen, pane)| pane.body(chosen.id)) else {
        return;
    };
    let view = tile.pane().view();
    let (centre, nearness) = view.project(tile.pane().in_view(body.position));
    let points = |metres: f64| (metres * nearness * view.points_per_metre) as f32;
    for (_, range, colour) in zones(tile) {
        drawing.line(ring(centre, points(range)), Pen::new(1.3, solid(colour)));
    }
    drawing
        .line(ring(centre, points(body.radius).max(3.0) + 3.5), Pen::new(2.0, solid(colour::TEXT)));
}
