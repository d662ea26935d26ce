//! Drones: agents that a flock sees, but that fly as they are told, through anything in their way.

use super::Roster;
use super::timeline::Timeline;
use crate::agents::Move;
use crate::world::World;
use cohue_shared::scenario::Course;
use glam::{DVec3, Vec3};

/// The mean velocity on a course over the step that starts at `time`. Before a path and after it, that is 0.
pub(super) fn velocity_on(course: &Course, time: f64, dt: f64) -> Vec3 {
    let place = |path: &[[f64; 4]], time: f64| {
        let after = path.partition_point(|stop| stop[0] <= time);
        let [from, to] =
            [after.saturating_sub(1), after.min(path.len() - 1)].map(|stop| path[stop]);
        let share = if to[0] > from[0] { (time - from[0]) / (to[0] - from[0]) } else { 0.0 };
        DVec3::from_slice(&from[1..]).lerp(DVec3::from_slice(&to[1..]), share)
    };
    match course {
        Course::Path(path) => ((place(path, time + dt) - place(path, time)) / dt).as_vec3(),
        Course::Velocity(velocity) => DVec3::from(*velocity).as_vec3(),
        _ => Vec3::ZERO,
    }
}

impl Roster {
    /// Replaces the moves that the model has made for drones.
    pub fn fly_drones(&self, timeline: &Timeline, world: &World, moves: &mut [Move]) {
        if self.cohorts.iter().all(|cohort| cohort.course.is_none()) {
            return;
        }
        for (slot, next) in moves.iter_mut().enumerate() {
            if let Some(course) = &self.cohorts[world.agents.group(slot)].course {
                let [now, then] = [0.0, 1.0].map(|steps| {
                    velocity_on(
                        course,
                        world.time() + steps * timeline.resolved.dt,
                        timeline.resolved.dt,
                    )
                });
                *next = Move::in_3d(world.agents.position_3d(slot) + now * world.dt, then);
            }
        }
    }
}
