//! Finds room for a body among those who are already there.

use super::World;
use crate::base::math;
use cohue_shared::geometry::Plan;
use glam::Vec2;

/// How many spots are tried, on a spiral that spreads evenly outward, before giving up.
const MOST_SPOTS: u32 = 200_000;
/// The turn between two of them, in radians, at which they never line up.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

impl World {
    /// Whether a body at a point would overlap anyone.
    pub(crate) fn overlaps_anyone(&self, point: Vec2, radius: f32) -> bool {
        self.order
            .slots_around(&self.cells, point.extend(0.0))
            .any(|slot| self.touches(slot, point, radius))
    }

    fn touches(&self, slot: usize, point: Vec2, radius: f32) -> bool {
        !self.has_left(slot)
            && self.space.wrapped(self.agents.position(slot) - point).length()
                < radius + self.agents.radius[slot]
    }

    /// The spots around a point where a body is on the floor and clear of the walls, nearest first.
    fn spots_around<'a>(
        &'a self,
        plan: &'a Plan,
        point: Vec2,
        radius: f32,
    ) -> impl Iterator<Item = Vec2> + 'a {
        let spot = move |k: u32| {
            // The spots thin out with distance, so that the spiral gets out of any obstacle.
            let distance = radius * (0.2 * (k as f32).sqrt() + 2e-3 * k as f32);
            self.space
                .wrapped(point + math::direction(GOLDEN_ANGLE * f64::from(k)).as_vec2() * distance)
        };
        let on_floor = move |spot: Vec2| plan.is_floor(self.space.to_plan(spot));
        (0..MOST_SPOTS)
            .map(spot)
            .filter(move |&spot| self.walls.clearance(spot) >= radius && on_floor(spot))
    }

    pub(crate) fn nearest_room(&self, plan: &Plan, point: Vec2, radius: f32) -> Option<Vec2> {
        self.spots_around(plan, point, radius).next()
    }

    /// The same for the agent in a slot, clear of all others too. The agents need not be sorted.
    pub(crate) fn nearest_free_room(&self, plan: &Plan, slot: usize) -> Option<Vec2> {
        let (point, radius) = (self.agents.position(slot), self.agents.radius[slot]);
        let is_free = |&spot: &Vec2| {
            !(0..self.agents.len()).any(|other| other != slot && self.touches(other, spot, radius))
        };
        self.spots_around(plan, point, radius)
            .find(is_free)
            .or_else(|| self.nearest_room(plan, point, radius))
    }
}
