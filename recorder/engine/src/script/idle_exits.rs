//! Notices an exit that stands idle beside a long queue. That is what `nearest` means, but seldom what people do.

use super::Script;
use crate::base::keeper::Keeper;
use crate::base::math::steps_in;
use crate::level::terrain::USUAL_SPEED;
use crate::routing::Target;
use crate::world::World;
use cohue_shared::recording::Departure;
use cohue_shared::scenario::{ExitChoice, Fault};
use cohue_shared::text::grouped;

/// The seconds between two looks; those after which an exit is idle, and a queue long; and those until an exit that was
/// too far is thought of again.
const LOOK: f64 = 5.0;
const LONG: f64 = 20.0;
const REST: f64 = 120.0;
/// A queue is so many at least, who go at less than this share of their speed, within this many metres of their exit.
const FEWEST: usize = 20;
const HELD_UP: f32 = 0.4;
const NEAR: f32 = 12.0;

#[derive(Debug, Clone, Default)]
pub(super) struct IdleExits {
    /// For each exit, the time from which it counts as idle.
    idle_from: Vec<f64>,
    /// How many have left since the last look.
    left: u32,
}

impl IdleExits {
    pub fn keep(&mut self, keeper: &mut Keeper) {
        keeper.list(&mut self.idle_from, Keeper::double);
        keeper.word(&mut self.left);
    }
}

impl Script {
    pub fn watch_idle_exits(
        &mut self,
        world: &World,
        departures: &[Departure],
    ) -> Result<(), Fault> {
        let (exits, now, IdleExits { idle_from, left }) =
            (&world.level.exits, world.time(), &mut self.logbook.idle_exits);
        let avoids_jams =
            self.journeys.router.settings.is_none_or(|settings| settings.jam_refresh.is_some());
        if avoids_jams {
            return Ok(());
        }
        idle_from
            .resize(exits.outlines.len(), if idle_from.is_empty() { LONG } else { now + LONG });
        *left += departures.len() as u32;
        departures
            .iter()
            .map(|left| usize::from(left.exit))
            .for_each(|exit| idle_from[exit] = idle_from[exit].max(now + LONG));
        if !world.step.is_multiple_of(steps_in(LOOK, world.dt)) {
            return Ok(());
        }
        (0..idle_from.len())
            .filter(|&exit| !exits.is_open(exit))
            .for_each(|exit| idle_from[exit] = idle_from[exit].max(now + LONG));
        let (flow, idle): (_, Vec<usize>) = (
            f64::from(std::mem::take(left).max(1)) / LOOK,
            (0..idle_from.len()).filter(|&exit| idle_from[exit] <= now).collect(),
        );
        let queues = |&slot: &usize| {
            let group = &self.roster.cohorts[world.agents.group(slot)].group;
            let is_held_up =
                world.agents.velocity(slot).length() < HELD_UP * world.desired_speed(slot);
            is_held_up
                && world.route(slot).distance < NEAR
                && world.goal_of(slot).target == Target::AnyExit
                && group.exit == ExitChoice::Nearest
                && group.known_exits.is_empty()
        };
        let queue: Vec<usize> =
            if idle.is_empty() { Vec::new() } else { world.present().filter(queues).collect() };
        let wait = queue.len() as f64 / flow;
        for exit in idle.into_iter().filter(|_| queue.len() >= FEWEST && wait >= LONG) {
            let worth = 0.5 * USUAL_SPEED * wait as f32;
            let straight = |slot: &usize| {
                exits.outlines[exit]
                    .nearest_point(world.agents.position(*slot))
                    .distance(world.agents.position(*slot))
            };
            let Some(slot) = queue
                .iter()
                .copied()
                .min_by_key(|slot| straight(slot).to_bits())
                .filter(|slot| straight(slot) < worth)
            else {
                continue;
            };
            // The route is found apart from the world's own, so that it changes nothing.
            let mut goals = Vec::new();
            self.journeys.router.goal(
                &mut goals,
                &world.level,
                Target::Exit(exit),
                world.goal_of(slot).radius,
            )?;
            let distance = goals[0].route(world.agents.position(slot), &world.level).distance;
            idle_from[exit] = if distance < worth { f64::INFINITY } else { now + REST };
            if distance < worth {
                let (name, count) =
                    (&self.timeline.plan.exits[exit].name, grouped(queue.len() as u64));
                let text = format!(
                    "exit `{name}` stands idle while {count} people queue for others, from {distance:.0} m away; with exit = \"quickest\" some would take it"
                );
                self.logbook.log.remarks.push(cohue_shared::recording::Remark { time: now, text });
            }
        }
        Ok(())
    }
}
