//! The stretches of wall that an exit lies against.

use super::NARROWEST;
use super::surroundings::{HAIR, NEAR, Surroundings, meeting};
use glam::DVec2;

/// Stretches that turn by less than 25° are one curved wall.
const SAME_WALL: f64 = 0.9;
/// A curved wall is taken as straight while it keeps within this many metres of that.
const MOST_BULGE: f64 = 0.3;

/// A straight stretch of wall that people can come to.
pub(super) struct Front {
    pub ends: [DVec2; 2],
    /// How far the exit reaches out from it.
    depth: f64,
}

impl Front {
    pub fn width(&self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }

    pub fn along(&self) -> DVec2 {
        (self.ends[1] - self.ends[0]).normalize()
    }
}

/// The widest first. The short end of a strip in a corner is left out.
pub(super) fn find(around: &Surroundings) -> Vec<Front> {
    let touched = around.walls.iter().flat_map(|&wall| touched_parts(around, wall)).collect();
    let mut fronts: Vec<Front> = chords(touched)
        .into_iter()
        .filter(|ends| ends[0].distance(ends[1]) >= NARROWEST - HAIR)
        .filter_map(|ends| Some(Front { ends, depth: around.depth_before(ends, 2)? }))
        .collect();
    fronts.sort_by(|a, b| b.width().total_cmp(&a.width()));
    let main = fronts.first().map_or(DVec2::ZERO, Front::along);
    fronts.retain(|front| front.along().dot(main) > 0.97 || front.width() > 1.5 * front.depth);
    fronts
}

/// The parts of a wall that the exit touches, or all but touches.
fn touched_parts(around: &Surroundings, [a, b]: [DVec2; 2]) -> Vec<[DVec2; 2]> {
    let (along, length) = ((b - a).normalize(), a.distance(b));
    let spans_at = |offset: f64| -> Vec<[f64; 2]> {
        let start = a + along.perp() * offset;
        let mut meetings: Vec<f64> =
            around.rim.iter().filter_map(|&edge| Some(meeting(start, along, edge)?.0)).collect();
        meetings.sort_by(f64::total_cmp);
        let spans = meetings.chunks_exact(2).map(|span| [span[0].max(0.0), span[1].min(length)]);
        // The exit may lie behind another wall.
        let is_in_sight = |span: &[f64; 2]| {
            let foot = a + along * 0.5 * (span[0] + span[1]) + along.perp() * HAIR;
            around.free_length(foot, along.perp()) >= offset - 2.0 * HAIR
        };
        spans.filter(|span| span[1] - span[0] > HAIR).filter(is_in_sight).collect()
    };
    let total = |spans: &[[f64; 2]]| spans.iter().map(|span| span[1] - span[0]).sum::<f64>();
    // Nearest the wall is truest, unless the exit is askew and only its corner comes that near.
    let mut best = spans_at(HAIR);
    for (offset, gain) in [(0.005, 1.01), (0.02, 1.1), (0.06, 1.25), (NEAR + HAIR, 1.5)] {
        let spans = spans_at(offset);
        if total(&spans) > gain * total(&best) {
            best = spans;
        }
    }
    best.into_iter().map(|span| span.map(|far| a + along * far)).collect()
}

/// Joins parts that follow each other along one wall, and gives each run as a straight line.
fn chords(mut parts: Vec<[DVec2; 2]>) -> Vec<[DVec2; 2]> {
    let direction = |[a, b]: [DVec2; 2]| (b - a).normalize();
    let leads_to = |first: [DVec2; 2], next: [DVec2; 2]| {
        first[1].distance(next[0]) < 0.01 && direction(first).dot(direction(next)) > SAME_WALL
    };
    let mut chords = Vec::new();
    while !parts.is_empty() {
        let is_first =
            |&part: &[DVec2; 2]| !parts.iter().any(|&other| other != part && leads_to(other, part));
        let mut last = parts.remove(parts.iter().position(is_first).unwrap_or(0));
        let mut corners = last.to_vec();
        while let Some(next) = parts.iter().position(|&part| leads_to(last, part)) {
            let longer = [&corners[..], &parts[next][1..]].concat();
            if offsets(&longer).any(|offset| offset.abs() > MOST_BULGE) {
                break;
            }
            (last, corners) = (parts.remove(next), longer);
        }
        // Round a tower, the line between the ends would run through the wall.
        let ends = [corners[0], last[1]];
        let bulge = direction(ends).perp() * offsets(&corners).fold(0.0, f64::max);
        chords.push(ends.map(|end| end + bulge));
    }
    chords
}

/// How far each corner is to the left of the line from the first to the last.
fn offsets(corners: &[DVec2]) -> impl Iterator<Item = f64> + '_ {
    let along = (corners[corners.len() - 1] - corners[0]).normalize_or_zero();
    corners.iter().map(move |&corner| along.perp_dot(corner - corners[0]))
}
