//! The script's and the world's part of a checkpoint. Whatever follows from the scenario and the
//! number of events that are over is not stored, but worked out again.

use super::Script;
use super::cohort::Cohort;
use crate::agents::NEAREST_EXIT;
use crate::base::keeper::Keeper;
use crate::models::interface::Model;
use crate::routing::{Goal, Target};
use crate::world::World;
use cohue_shared::scenario::Fault;
use glam::Vec2;

/// Raise it whenever what is kept changes. Older checkpoints are then passed over, and the run is
/// simulated from its start.
const LAYOUT: u32 = 4;

/// A goal as it is stored: the kind of its target, that target's index or point, and its radius.
#[derive(Default)]
struct KeptGoal {
    kind: u32,
    index: u32,
    point: [f32; 2],
    radius: f32,
    /// Its leg: a portal, and the way beyond that.
    leg: Option<(u32, f32)>,
}

impl KeptGoal {
    /// A goal that nobody has had keeps its place in the list, as one with no radius.
    fn of(goal: &Goal) -> Self {
        let (kind, index, point) = match goal.target {
            Target::AnyExit => (0, 0, Vec2::ZERO),
            Target::Exit(exit) => (1, exit, Vec2::ZERO),
            Target::Waypoint(stop) => (2, stop, Vec2::ZERO),
            Target::Point(point) => (3, 0, point),
            Target::Nothing => (4, 0, Vec2::ZERO),
            Target::Queue { first, is_a_bank } => (5 + u32::from(is_a_bank), first, Vec2::ZERO),
            Target::Refuge => (7, 0, Vec2::ZERO),
            Target::Post => (8, 0, Vec2::ZERO),
        };
        let (radius, leg) = (
            if goal.is_used { goal.radius } else { 0.0 },
            goal.leg.map(|leg| (leg.portal as u32, leg.beyond)),
        );
        Self { kind, index: index as u32, point: point.into(), radius, leg }
    }

    fn keep(keeper: &mut Keeper, goal: &mut Self) {
        keeper.word(&mut goal.kind);
        keeper.word(&mut goal.index);
        goal.point.iter_mut().chain([&mut goal.radius]).for_each(|value| keeper.float(value));
        keeper.option(&mut goal.leg, |keeper, (portal, beyond)| {
            keeper.word(portal);
            keeper.float(beyond);
        });
    }
}

fn unfit() -> Fault {
    Fault::new("the checkpoint does not fit this scenario", "run it from the start")
}

impl Script {
    pub fn keep(
        &mut self,
        world: &mut World,
        model: &mut Box<dyn Model>,
        keeper: &mut Keeper,
    ) -> Result<(), Fault> {
        let (mut layout, mut events_done) = (LAYOUT, self.timeline.events_done as u32);
        keeper.word(&mut layout);
        keeper.word(&mut events_done);
        keeper.long(&mut world.step);
        if keeper.is_loading() {
            let due = if world.step == 0 {
                0
            } else {
                self.timeline.events_due(self.timeline.now(world) - self.timeline.resolved.dt)
            };
            if layout != LAYOUT || events_done as usize != due {
                return Err(unfit());
            }
            self.skip_to_event(due, world, model)?;
        }
        keeper.word(&mut self.roster.next_id);
        keeper.double(&mut self.journeys.refreshed_at);
        keeper.list(&mut self.journeys.router.crowding, Keeper::float);
        for cohort in self.roster.cohorts.iter_mut().filter(|cohort| cohort.has_begun) {
            let counts =
                cohort.sent.iter_mut().chain([&mut cohort.made, &mut cohort.longest_queue]);
            counts.for_each(|count| keeper.long(count));
            keeper.flag(&mut cohort.blocked);
            cohort.appointments.keep(keeper);
            if cohort.party_size > 1 {
                keeper.word(&mut cohort.leader.0);
                keeper.halves([&mut cohort.leader.1, &mut 0]);
            }
        }

        self.logbook.keep(keeper);

        let mut goals = world.goals.iter().map(KeptGoal::of).collect();
        keeper.list(&mut goals, KeptGoal::keep);
        world.agents.keep(world.space.is_flat(), keeper);
        let differs = |cohort: &Cohort| {
            cohort.has_begun && (cohort.party_size > 1 || !cohort.group.profile.is_empty())
        };
        if self.roster.cohorts.iter().any(differs) && keeper.is_sound() {
            world.agents.records.iter().for_each(|record| world.persons.of(record.id).keep(keeper));
        }
        world.keep_leavers(keeper);
        world.standoffs.keep(keeper);
        self.journeys.stages.keep(world, keeper);
        let coasting = world.keep_coasting(keeper);
        if keeper.is_loading() && keeper.is_sound() {
            self.restore(&goals, world).map(|()| world.resume(coasting))
        } else {
            keeper.is_sound().then_some(()).ok_or_else(unfit)
        }
    }

    /// Finds the routes again, and checks that nothing which was read points outside this scenario.
    fn restore(&mut self, goals: &[KeptGoal], world: &mut World) -> Result<(), Fault> {
        world.keep_goals(|_| self.journeys.router.crowding.is_empty());
        let (exits, stops) = (self.timeline.plan.exits.len(), self.timeline.plan.waypoints.len());
        self.journeys.forget_charts(&self.roster.cohorts, world);
        let mut indices = Vec::new();
        let radii: Vec<f32> = self
            .roster
            .cohorts
            .iter()
            .flat_map(|cohort| {
                cohort.all_needs().into_iter().map(|needs| needs.radius).chain([cohort.radius()])
            })
            .collect();
        for &KeptGoal { kind, index, point, radius, leg } in goals {
            let target = match (kind, index as usize) {
                _ if !radii.contains(&radius) => None,
                (0, _) => Some(Target::AnyExit),
                (1, exit) if exit < exits => Some(Target::Exit(exit)),
                (2, stop) if stop < stops => Some(Target::Waypoint(stop)),
                (3, _) if Vec2::from(point).is_finite() => Some(Target::Point(point.into())),
                (4, _) => Some(Target::Nothing),
                (5 | 6, first) if first < world.level.files.all.len() => {
                    Some(Target::Queue { first, is_a_bank: kind == 6 })
                }
                (7, _) => Some(Target::Refuge),
                (8, _) => Some(Target::Post),
                _ => None,
            };
            let (router, World { goals, level, .. }) = (&mut self.journeys.router, &mut *world);
            let index = match (target, leg) {
                (None, _) => None,
                (Some(target), None) => Some(router.goal(goals, level, target, radius)?),
                (Some(target), Some((portal, beyond))) => {
                    let portals =
                        level.stages.as_ref().map(|_| router.portals(level, radius)).transpose()?;
                    let portals = portals
                        .filter(|portals| (portal as usize) < portals.all.len())
                        .ok_or_else(unfit)?;
                    Some(router.leg(goals, &portals, (target, radius), portal as usize, beyond)?)
                }
            };
            index.iter().for_each(|&index| world.goals[usize::from(index)].is_used = true);
            indices.push(index);
        }
        for slot in 0..world.agents.len() {
            let (position, radius) = (world.agents.position_3d(slot), world.agents.radius[slot]);
            let record = &mut world.agents.records[slot];
            let is_sound = usize::from(record.group) < self.roster.cohorts.len()
                && (record.exit == NEAREST_EXIT || usize::from(record.exit) < exits)
                && record.id < self.roster.next_id
                && position.is_finite()
                && radius > 0.0;
            let goal = indices.get(usize::from(record.goal)).copied().flatten();
            record.goal = goal.filter(|_| is_sound).ok_or_else(unfit)?;
        }
        Ok(())
    }
}
