//! The gaps and passages that an exit lies across.

use super::surroundings::{HAIR, NEAR, Surroundings};
use super::{NARROWEST, Threshold};
use crate::geometry::nearest_on;
use glam::DVec2;

/// How far from the end of a line it is looked at whether the walls fall away from it, in metres.
const PROBE: f64 = 0.005;
/// Lines across one passage are as wide as each other if they differ by less than this.
const SAME_WIDTH: f64 = 0.005;
/// A passage longer than this holds people up no more than one of this length.
const LONGEST_REVEAL: f64 = 1.0;

/// The narrowest line from wall to wall.
pub(super) struct Crossing {
    ends: [DVec2; 2],
    /// One for each side that people can come from.
    pub thresholds: Vec<Threshold>,
}

impl Crossing {
    pub fn width(&self) -> f64 {
        length(self.ends)
    }

    pub fn along(&self) -> DVec2 {
        direction(self.ends)
    }

    pub fn is_two_way(&self) -> bool {
        self.thresholds.len() > 1
    }
}

fn length([a, b]: [DVec2; 2]) -> f64 {
    a.distance(b)
}

fn direction([a, b]: [DVec2; 2]) -> DVec2 {
    (b - a).normalize()
}

fn middle([a, b]: [DVec2; 2]) -> DVec2 {
    a.midpoint(b)
}

/// The narrowest first. Of lines that one would pass one after the other, only the narrowest counts.
pub(super) fn find(around: &Surroundings) -> Vec<Crossing> {
    let mut lines = wall_to_wall(around);
    lines.sort_by(|a, b| length(*a).total_cmp(&length(*b)));
    let mut crossings: Vec<Crossing> = Vec::new();
    for &ends in &lines {
        if crossings.iter().any(|known| are_in_series(around, known.ends, ends)) {
            continue;
        }
        let alike = |other: &&[DVec2; 2]| {
            length(**other) < length(ends) + SAME_WIDTH
                && direction(ends).dot(direction(**other)).abs() > 0.999
                && are_in_series(around, ends, **other)
        };
        let alike: Vec<[DVec2; 2]> = lines.iter().filter(alike).copied().collect();
        let sides = [ends, [ends[1], ends[0]]];
        let thresholds: Vec<_> =
            sides.into_iter().filter_map(|side| threshold(around, side, &alike)).collect();
        crossings.extend((!thresholds.is_empty()).then_some(Crossing { ends, thresholds }));
    }
    crossings
}

/// For those who come from the left of `side`, the first of the lines `alike` that they reach.
fn threshold(around: &Surroundings, side: [DVec2; 2], alike: &[[DVec2; 2]]) -> Option<Threshold> {
    let before = |line: &[DVec2; 2]| direction(side).perp_dot(middle(*line) - side[0]);
    let first = alike.iter().max_by(|a, b| before(a).total_cmp(&before(b)))?;
    let last = alike.iter().map(before).fold(f64::INFINITY, f64::min);
    let is_turned = direction(*first).dot(direction(side)) < 0.0;
    let ends = if is_turned { [first[1], first[0]] } else { *first };
    around.depth_before(ends, 3)?;
    Some(Threshold::new(ends, (before(first) - last).min(LONGEST_REVEAL)))
}

/// Whether whoever crosses the `narrower` line square on crosses the `wider` too, within the exit.
fn are_in_series(around: &Surroundings, narrower: [DVec2; 2], wider: [DVec2; 2]) -> bool {
    let from = middle(narrower);
    let to = nearest_on(wider, from);
    direction(narrower).dot(direction(wider)).abs() > 0.5
        && direction(narrower).dot(to - from).abs() < 0.5 * length(narrower)
        && around.covers_way(from, to)
}

/// The lines within the exit that go from a corner of it, or of a wall, straight over to another wall.
fn wall_to_wall(around: &Surroundings) -> Vec<[DVec2; 2]> {
    let mut starts = Vec::new();
    for &wall in &around.walls {
        starts.extend(around.covers(wall[0]).then_some(wall[0]));
        let feet = around.rim.iter().map(|edge| (edge[0], nearest_on(wall, edge[0])));
        starts.extend(
            feet.filter(|(corner, foot)| corner.distance(*foot) <= NEAR + HAIR).map(|near| near.1),
        );
    }
    starts.dedup();
    // A line that only cuts off a corner has a wall leaning toward it.
    let is_free = |end: DVec2, way: DVec2| around.clearance(end + way * PROBE) > 0.85 * PROBE;
    let mut lines = Vec::new();
    for start in starts {
        for &wall in &around.walls {
            let ends = [start, nearest_on(wall, start)];
            if length(ends) >= NARROWEST - HAIR
                && (wall[1] - wall[0]).perp_dot(start - wall[0]) > 0.0
                && around.covers(ends[1])
                && is_free(ends[0], direction(ends))
                && is_free(ends[1], -direction(ends))
                && around.covers_way(start + direction(ends) * PROBE, ends[1])
                && around.floor.contains(middle(ends))
            {
                lines.push(ends);
            }
        }
    }
    lines
}
