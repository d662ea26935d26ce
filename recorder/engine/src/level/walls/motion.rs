//! Moves that keep a body clear of the walls.
//!
//! A body's centre is always about a radius from any wall, and a move is made in pieces shorter than
//! that. So no piece can reach a wall's far side, however thin the wall and however long the move.

use super::Walls;
use glam::Vec2;

/// The share of its radius that a body's centre always keeps from the walls.
const LEAST_CLEARANCE: f32 = 0.99;
/// Enough for any step that a scenario may ask for. It only ends a move that has run away.
const MOST_PIECES: f32 = 1e5;

impl Walls {
    /// Where a body ends up that tries to move by `step`, and slides along any wall in the way.
    pub(crate) fn slide(&self, from: Vec2, step: Vec2, radius: f32) -> Vec2 {
        // The engine's own check reports a step that is not a number.
        if !step.is_finite() {
            return from + step;
        }
        let (pieces, piece) = in_pieces(step, radius);
        let mut position = from;
        for _ in 0..pieces {
            match self.settle(position + piece, radius) {
                Some(next) if next != position && next.distance(position) < 0.9 * radius => {
                    position = next;
                }
                _ => break,
            }
        }
        position
    }

    /// Moves a body straight ahead until it meets a wall. Gives where it stops, and that wall's normal.
    pub(crate) fn advance(&self, from: Vec2, step: Vec2, radius: f32) -> (Vec2, Option<Vec2>) {
        if !step.is_finite() {
            return (from + step, None);
        }
        let (pieces, piece) = in_pieces(step, radius);
        // A body that starts a little too close must still be free to leave.
        let least = radius.min(self.clearance(from));
        let blocking = |point| self.nearest(point).filter(|wall| wall.distance < least);
        let mut position = from;
        for _ in 0..pieces {
            let Some(wall) = blocking(position + piece) else {
                position += piece;
                continue;
            };
            for share in [0.5, 0.25, 0.125, 0.0625] {
                if blocking(position + piece * share).is_none() {
                    position += piece * share;
                }
            }
            return (position, Some(wall.normal));
        }
        (position, None)
    }

    /// The nearest place to `point` where a body is clear of the walls, if there is room for it.
    pub(crate) fn settle(&self, mut point: Vec2, radius: f32) -> Option<Vec2> {
        for _ in 0..6 {
            match self.nearest(point) {
                Some(wall) if wall.distance < 0.999 * radius => {
                    point += wall.normal * (radius - wall.distance);
                }
                _ => return Some(point),
            }
        }
        (self.clearance(point) >= LEAST_CLEARANCE * radius).then_some(point)
    }

    /// Whether a step is so short that only walls within range of its start can stop it.
    #[inline(always)]
    pub(crate) fn is_within_range(&self, step: Vec2, radius: f32) -> bool {
        let room = self.range - radius;
        self.segments.is_empty() || step.length_squared() <= room * room
    }
}

fn in_pieces(step: Vec2, radius: f32) -> (u32, Vec2) {
    let pieces = (step.length() / (0.5 * radius)).ceil().max(1.0);
    (pieces.min(MOST_PIECES) as u32, step / pieces)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::level::space::Space;
    use cohue_shared::scenario::ScenarioFile;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::base::random::seeded_cases(100))]
        #[test]
        fn no_step_passes_a_wall_one_millimetre_thick(
            slant in -3.0..3.0_f64,
            radius in 0.05..0.4_f32,
            steps in proptest::collection::vec((-1.0..1.0_f32, -1.0..1.0_f32, 0..4_usize), 60),
        ) {
            let (low, high) = (5.0 - slant, 5.0 + slant);
            let wall = [[low, 0.0], [low + 0.001, 0.0], [high + 0.001, 10.0], [high, 10.0]];
            let text = format!("space.size = [10, 10]\nobstacle = [{{ polygon = {wall:?} }}]");
            let plan = ScenarioFile::parse("t", &text).unwrap().scenario().unwrap().plan().unwrap();
            let walls = Walls::new(&plan, &Space::of(&plan), 2.0 * radius, 1.0);
            let mut bodies = [Vec2::new(-4.0, 0.0); 2];
            for (x, y, size) in steps {
                let step = Vec2::new(x, y) * [0.1, 1.0, 30.0, 1000.0][size];
                bodies = [walls.slide(bodies[0], step, radius), walls.advance(bodies[1], step, radius).0];
                for body in bodies {
                    let slope = slant as f32 / 5.0;
                    let left_of_wall = (slope * body.y - body.x) / (1.0 + slope * slope).sqrt();
                    let clearance = left_of_wall.min(5.0 - body.abs().max_element());
                    prop_assert!(clearance > 0.98 * radius, "{body} is {clearance} from a wall");
                }
            }
        }
    }
}
