//! Where each agent is heading: its waypoints in turn, and then its exit or its group's goal.

use super::Director;
use crate::agents::{NEAREST_EXIT, Record};
use crate::model::GIVE_WAY;
use crate::routing::{Goal, Target};
use crate::world::World;
use cohue_shared::geometry::show_point;
use cohue_shared::scenario::{Change, Fault};
use cohue_shared::text::{grouped, rounded};
use glam::Vec2;

impl Director {
    fn target_of(&self, record: &Record) -> Target {
        let cohort = &self.cohorts[usize::from(record.group)];
        match (cohort.via.get(usize::from(record.stage)), cohort.goal, record.exit) {
            _ if cohort.course.is_some() => Target::Nothing,
            (Some(&stop), ..) => Target::Waypoint(stop),
            (None, Some(point), _) => Target::Point(point),
            (None, None, NEAREST_EXIT) => Target::AnyExit,
            (None, None, exit) => Target::Exit(exit.into()),
        }
    }

    fn goal_of(&mut self, record: &Record, world: &mut World) -> Result<u16, Fault> {
        let target = self.target_of(record);
        self.router.goal(world, target, self.cohorts[usize::from(record.group)].radius())
    }

    /// The goal of a group's members who have visited so many waypoints and were given an exit.
    pub fn goal_for(
        &mut self,
        group: usize,
        stage: u16,
        exit: u16,
        world: &mut World,
    ) -> Result<u16, Fault> {
        let usable = exit != NEAREST_EXIT && world.exits.is_open(exit.into());
        let exit = if usable { exit } else { NEAREST_EXIT };
        self.goal_of(&Record { group: group as u16, stage, exit, ..Record::default() }, world)
    }

    /// For each group, the indices of its waypoints, and the exits that its members may be given.
    pub fn journeys(&self) -> Vec<(Vec<usize>, Vec<u16>)> {
        let groups = self
            .cohorts
            .iter()
            .enumerate()
            .filter(|(index, cohort)| *index == usize::from(cohort.index));
        groups.map(|(_, cohort)| (cohort.via.clone(), cohort.exits())).collect()
    }

    pub fn body_radius(&self, group: usize) -> f32 {
        self.cohorts[group].radius()
    }

    pub(super) fn first_goal(&mut self, cohort: usize, world: &mut World) -> Result<u16, Fault> {
        let exit = self.cohorts[cohort].exits()[0];
        self.goal_of(&Record { group: cohort as u16, exit, ..Record::default() }, world)
    }

    /// Sets an agent's goal. One whose own exit is shut or cut off turns to whichever is nearest.
    pub(super) fn send(
        &mut self,
        record: &mut Record,
        position: Vec2,
        world: &mut World,
    ) -> Result<(), Fault> {
        record.goal = self.goal_of(record, world)?;
        record.best_distance = f32::INFINITY;
        let goal = &world.goals[usize::from(record.goal)];
        if let Target::Exit(exit) = goal.target
            && (!world.exits.is_open(exit)
                || (self.resolved.is_crowd() && goal.route(position, world).distance.is_infinite()))
        {
            record.goal = self.goal_of(&Record { exit: NEAREST_EXIT, ..*record }, world)?;
        }
        world.goals[usize::from(record.goal)].is_used = true;
        Ok(())
    }

    /// Sets every goal afresh, and says so if some have nowhere to go.
    pub(super) fn send_everyone(&mut self, world: &mut World) -> Result<(), Fault> {
        for slot in 0..world.agents.len() {
            let (mut record, position) = (world.agents.records[slot], world.agents.position(slot));
            self.send(&mut record, position, world)?;
            if world.terrain.flight(position, world.agents.radius[slot]) != Vec2::ZERO {
                record.waits_until = 0.0;
            }
            world.agents.records[slot] = record;
        }
        world.settle();
        let lost = world.present().filter(|&slot| world.route(slot).distance.is_infinite()).count();
        if lost > 0 && self.resolved.is_crowd() {
            let cause = if world.exits.any_open() { "no way leads on" } else { "no exit is open" };
            self.remark(
                world,
                format!(
                    "{cause}, so {} must wait",
                    self.resolved.spec.subject.counted(lost as u64)
                ),
            );
        }
        Ok(())
    }

    /// Moves on everyone who has just reached their waypoint.
    pub fn after_step(&mut self, world: &mut World) -> Result<(), Fault> {
        self.take_passers_by(world)?;
        self.watch_standoffs(world);
        if self.resolved.scenario.waypoints.is_empty() {
            return Ok(());
        }
        for slot in 0..world.agents.len() {
            let mut record = world.agents.records[slot];
            let Target::Waypoint(stop) = world.goal_of(slot).target else {
                continue;
            };
            if !world.is_waiting(slot) && world.has_arrived(slot) {
                let mut stream = record.key.name("wait").number(record.stage.into()).stream();
                record.waits_until =
                    world.time() + stream.draw(self.resolved.scenario.waypoints[stop].wait);
                record.stage += 1;
                self.send(&mut record, world.agents.position(slot), world)?;
                world.agents.records[slot] = record;
                world.survey_one(slot);
            }
        }
        Ok(())
    }

    fn watch_standoffs(&self, world: &mut World) {
        let period = self.resolved.spec.can_lock.then(|| self.parameters.number(GIVE_WAY.name));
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
        if world.exits.doorways.all.is_empty() || !world.goals.iter().any(is_point) {
            return Ok(());
        }
        for slot in 0..world.agents.len() {
            let (position, goal) = (world.agents.position(slot), world.goal_of(slot));
            let reach = world
                .lattice
                .as_ref()
                .map_or(world.agents.radius[slot], |lattice| 0.4 * lattice.cell_size());
            if is_point(goal)
                && !world.has_left(slot)
                && let Some(exit) = world.exits.door_at(position, reach, &world.walls)
            {
                let goal = self.router.goal(world, Target::Exit(exit), goal.radius)?;
                if world.goals[usize::from(goal)].route(position, world).distance.is_finite() {
                    world.goals[usize::from(goal)].is_used = true;
                    let record = &mut world.agents.records[slot];
                    (record.goal, record.best_distance) = (goal, f32::INFINITY);
                    world.survey_one(slot);
                }
            }
        }
        Ok(())
    }

    /// Whether an event may give a way out to someone who has none at the start.
    pub(super) fn may_open_a_way(&self) -> bool {
        let opens_a_way = |change: &Change| {
            matches!(change, Change::RemoveObstacle(_) | Change::AddExit(_) | Change::Goal { .. })
        };
        self.resolved.scenario.events.iter().any(|event| opens_a_way(&event.change))
    }

    /// Refuses a scenario in which someone could never get to a stop of their journey, unless an event
    /// may open the way. `lost_door` says why, if the cells are to blame.
    pub(super) fn check_ways(
        &mut self,
        world: &mut World,
        lost_door: Option<&String>,
    ) -> Result<(), Fault> {
        let may_open = self.may_open_a_way();
        let mut starts: Vec<Vec<(Vec2, u16)>> = vec![Vec::new(); self.cohorts.len()];
        for (slot, record) in world.agents.records.iter().enumerate() {
            starts[usize::from(record.group)].push((world.agents.position(slot), record.exit));
        }
        for (index, mut starts) in starts.into_iter().enumerate() {
            let is_late = self.cohorts[index].start().is_some();
            if is_late {
                let spots = match self.sample_doorway(index, world) {
                    Err(_) if may_open => continue,
                    spots => spots?,
                };
                starts = self.cohorts[index]
                    .exits()
                    .into_iter()
                    .flat_map(|exit| spots.iter().map(move |&spot| (spot, exit)))
                    .collect();
            }
            for stage in (0..=self.cohorts[index].via.len() as u16).filter(|_| !may_open) {
                self.check_stage(index, stage, &starts, world).map_err(
                    |fault| match lost_door {
                        Some(door) => Fault::new(
                            format!("{}: {door}", fault.problem),
                            "lower `cell`, or widen the gap",
                        )
                        .at(fault.key),
                        None => fault,
                    },
                )?;
            }
        }
        Ok(())
    }

    fn check_stage(
        &mut self,
        index: usize,
        stage: u16,
        starts: &[(Vec2, u16)],
        world: &mut World,
    ) -> Result<(), Fault> {
        let mut shut_in = Vec::new();
        for &(position, exit) in
            starts.iter().filter(|_| self.resolved.is_crowd()).collect::<Vec<_>>()
        {
            let goal = self.goal_of(
                &Record { group: index as u16, stage, exit, ..Record::default() },
                world,
            )?;
            let goal = &world.goals[usize::from(goal)];
            shut_in.extend(
                goal.route(position, world)
                    .distance
                    .is_infinite()
                    .then_some((position, goal.target)),
            );
        }
        let Some(&(position, target)) = shut_in.first() else { return Ok(()) };
        let cohort = &self.cohorts[index];
        let (place, key) = match target {
            Target::AnyExit => ("any exit".to_owned(), "exit"),
            Target::Exit(exit) => (format!("exit `{}`", self.plan.exits[exit].name), "exit"),
            Target::Waypoint(stop) => {
                (format!("waypoint `{}`", self.plan.waypoints[stop].name), "via")
            }
            Target::Point(_) | Target::Nothing => ("their goal".to_owned(), "goal"),
        };
        let who = if cohort.start().is_some() {
            "some".to_owned()
        } else {
            grouped(shut_in.len() as u64)
        };
        let from = show_point(world.space.to_plan(position));
        let problem = format!(
            "{who} of group `{}` cannot reach {place}, for instance from {from}",
            cohort.group.name
        );
        let width =
            world.lattice.as_ref().map_or(2.0 * cohort.radius(), |lattice| lattice.cell_size());
        let fix = format!(
            "open a way at least {} m wide, or give the group a start shape on that side",
            rounded(width.into(), 3)
        );
        let is_too_narrow = |&exit: &usize| {
            let is_meant = target == Target::AnyExit || target == Target::Exit(exit);
            let mut doorways = world.exits.doorways.of_exit(exit);
            is_meant
                && world.lattice.is_none()
                && world.exits.is_door(exit)
                && doorways.all(|(_, doorway)| doorway.sill.width < width)
        };
        let fix = (0..self.plan.exits.len()).find(is_too_narrow).map_or(fix, |exit| format!(
    "exit `{}` is a door {} m wide, and their bodies are {} m; widen it, or give it kind = \"area\"",
    self.plan.exits[exit].name, rounded(world.exits.widths[exit], 3), rounded(width.into(), 3)));
        Err(Fault::new(problem, fix).at(format!("{}.{key}", cohort.path)))
    }
}
