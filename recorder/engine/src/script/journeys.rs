//! Where each agent is heading: its waypoints in turn, and then its exit or its group's goal.

use super::cohort::Cohort;
use super::stages::Stages;
use super::timeline::Timeline;
use crate::agents::{NEAREST_EXIT, Record};
use crate::models::interface::GIVE_WAY;
use crate::routing::{Goal, Router, Target};
use crate::world::World;
use cohue_shared::geometry::Stage;
use cohue_shared::scenario::{Fault, Variate};
use glam::Vec2;

pub(crate) struct Journeys {
    pub router: Router,
    pub stages: Stages,
    /// When routes last took in the jams.
    pub(super) refreshed_at: f64,
}

pub(super) fn target_of(cohort: &Cohort, record: &Record) -> Target {
    match (cohort.via.get(usize::from(record.stage)), cohort.goal, record.exit) {
        _ if cohort.course.is_some() => Target::Nothing,
        (Some(&stop), ..) => stop,
        (None, Some(point), _) => Target::Point(point),
        (None, None, NEAREST_EXIT) => Target::AnyExit,
        (None, None, exit) => Target::Exit(exit.into()),
    }
}

impl Journeys {
    /// Works the routes out again with the jams, if that is due.
    pub(super) fn avoid_jams(&mut self, now: f64, world: &mut World) -> Result<(), Fault> {
        let period = self.router.settings.and_then(|settings| settings.jam_refresh);
        if period.is_some_and(|period| now >= self.refreshed_at + period) {
            self.refreshed_at = world.time();
            let places =
                world.present().map(|slot| world.space.to_plan(world.agents.position(slot)));
            if self.router.take_in_crowd(places) {
                self.router.reroute(&mut world.goals, &world.level)?;
                world.update_situations();
            }
        }
        Ok(())
    }

    pub(super) fn goal_of(
        &mut self,
        cohorts: &[Cohort],
        record: &Record,
        world: &mut World,
    ) -> Result<u16, Fault> {
        let cohort = &cohorts[usize::from(record.group)];
        let radius = cohort.needs_of(world.persons.get(record.id)).radius;
        self.router.goal(&mut world.goals, &world.level, target_of(cohort, record), radius)
    }

    /// The goal of a group's members who have visited so many waypoints and were given an exit.
    pub fn goal_for(
        &mut self,
        cohorts: &[Cohort],
        group: usize,
        stage: u16,
        exit: u16,
        world: &mut World,
    ) -> Result<u16, Fault> {
        let usable = exit != NEAREST_EXIT && world.level.exits.is_open(exit.into());
        let exit = if usable { exit } else { NEAREST_EXIT };
        self.narrowest_goal(&cohorts[group], &Record { stage, exit, ..Record::default() }, world)
    }

    fn narrowest_goal(
        &mut self,
        cohort: &Cohort,
        record: &Record,
        world: &mut World,
    ) -> Result<u16, Fault> {
        let radius = cohort.all_needs().iter().map(|needs| needs.radius).fold(f32::MAX, f32::min);
        self.router.goal(&mut world.goals, &world.level, target_of(cohort, record), radius)
    }

    pub(super) fn first_goal(
        &mut self,
        cohorts: &[Cohort],
        cohort: usize,
        world: &mut World,
    ) -> Result<u16, Fault> {
        self.narrowest_goal(
            &cohorts[cohort],
            &Record { exit: cohorts[cohort].exits()[0], ..Record::default() },
            world,
        )
    }

    pub(super) fn give_goal(
        &mut self,
        target: Target,
        radius: f32,
        record: &mut Record,
        world: &mut World,
    ) -> Result<(), Fault> {
        let goal = self.router.goal(&mut world.goals, &world.level, target, radius)?;
        record.best_distance = if std::mem::replace(&mut record.goal, goal) == goal {
            record.best_distance
        } else {
            f32::INFINITY
        };
        world.goals[usize::from(goal)].is_used = true;
        Ok(())
    }

    /// Sends someone on from a waypoint, once they have stayed their time.
    pub(super) fn end_a_stay(
        &mut self,
        cohorts: &[Cohort],
        slot: usize,
        stay: Variate,
        world: &mut World,
    ) -> Result<(), Fault> {
        let (now, record) = (world.time(), &mut world.agents.records[slot]);
        record.waits_until =
            now + record.key.name("wait").number(record.stage.into()).stream().sample(stay);
        self.let_go(cohorts, slot, true, world)
    }

    /// Sets an agent's goal. One whose own exit is shut or cut off turns to whichever is nearest.
    pub(super) fn send(
        &mut self,
        cohorts: &[Cohort],
        record: &mut Record,
        position: Vec2,
        world: &mut World,
    ) -> Result<(), Fault> {
        if world.level.stages.is_some() {
            return self.send_by_stages(cohorts, record, position, world);
        }
        record.goal = self.goal_of(cohorts, record, world)?;
        record.best_distance = f32::INFINITY;
        let goal = &world.goals[usize::from(record.goal)];
        if let Target::Exit(exit) = goal.target
            && (!world.level.exits.is_open(exit)
                || (world.is_crowd && goal.route(position, &world.level).distance.is_infinite()))
        {
            record.goal =
                self.goal_of(cohorts, &Record { exit: NEAREST_EXIT, ..*record }, world)?;
        }
        world.goals[usize::from(record.goal)].is_used = true;
        Ok(())
    }

    /// Moves on everyone who has just reached their waypoint.
    pub(super) fn after_step(
        &mut self,
        timeline: &Timeline,
        cohorts: &[Cohort],
        world: &mut World,
    ) -> Result<(), Fault> {
        self.take_passers_by(world)?;
        Self::watch_standoffs(timeline, world);
        let waypoints = &timeline.resolved.scenario.waypoints;
        for slot in 0..if waypoints.is_empty() { 0 } else { world.agents.len() } {
            let Target::Waypoint(stop) = world.goal_of(slot).target else { continue };
            if !world.is_waiting(slot) && world.has_arrived(slot) {
                match waypoints[stop].holds {
                    true => self.gather(slot, Stage::WaitingArea(stop), world)?,
                    false => self.end_a_stay(cohorts, slot, waypoints[stop].stay(), world)?,
                }
            }
        }
        if world.level.stages.is_some() { self.run_stages(cohorts, world) } else { Ok(()) }
    }

    fn watch_standoffs(timeline: &Timeline, world: &mut World) {
        let period =
            timeline.resolved.spec.can_lock.then(|| timeline.parameters.number(GIVE_WAY.name));
        let Some(period) = period.filter(|&period| period > 0.0) else {
            return world.standoffs = Default::default();
        };
        let steps = (period / world.dt).round().max(1.0);
        if world.step.is_multiple_of(steps as u64) {
            world.settle_standoffs(steps * world.dt);
        }
    }

    /// Any exit on the way takes those who make for a point, so at a door they turn to leave by it.
    fn take_passers_by(&mut self, world: &mut World) -> Result<(), Fault> {
        let is_point = |goal: &Goal| matches!(goal.target, Target::Point(_));
        if world.level.exits.doorways.all.is_empty() || !world.goals.iter().any(is_point) {
            return Ok(());
        }
        for slot in 0..world.agents.len() {
            let (position, goal) = (world.agents.position(slot), world.goal_of(slot));
            let radius = goal.radius;
            let reach = world
                .level
                .lattice
                .as_ref()
                .map_or(world.agents.radius[slot], |lattice| 0.4 * lattice.cell_size());
            if is_point(goal)
                && !world.has_left(slot)
                && let Some(exit) = world.level.exits.door_at(position, reach, &world.walls)
            {
                let goal =
                    self.router.goal(&mut world.goals, &world.level, Target::Exit(exit), radius)?;
                if world.goals[usize::from(goal)].route(position, &world.level).distance.is_finite()
                {
                    world.goals[usize::from(goal)].is_used = true;
                    let record = &mut world.agents.records[slot];
                    (record.goal, record.best_distance) = (goal, f32::INFINITY);
                    world.update_situation(slot);
                }
            }
        }
        Ok(())
    }
}
