//! Whether everyone has a way to where they are going: checked before the run, and remarked on during it.

use super::Script;
use super::journeys::target_of;
use crate::agents::{Needs, Record};
use crate::routing::Target;
use crate::world::World;

use cohue_shared::scenario::{Fault, Means};
use cohue_shared::text::{grouped, rounded};
use glam::Vec2;

impl Script {
    /// Sets every goal afresh, and says so if some have nowhere to go.
    pub(super) fn send_everyone(&mut self, world: &mut World) -> Result<(), Fault> {
        self.journeys.forget_charts(&self.roster.cohorts, world);
        for slot in self.journeys.order_of_sending(&self.roster.cohorts, world)? {
            let (mut record, position) = (world.agents.records[slot], world.agents.position(slot));
            self.journeys.send(&self.roster.cohorts, &mut record, position, world)?;
            if world.level.terrain.flight(position, world.agents.radius[slot]) != Vec2::ZERO {
                record.waits_until = 0.0;
            }
            world.agents.records[slot] = record;
        }
        world.settle();
        let lost = world.present().filter(|&slot| world.route(slot).distance.is_infinite()).count();
        if lost > 0 && self.timeline.resolved.is_crowd() {
            let cause =
                if world.level.exits.any_open() { "no way leads on" } else { "no exit is open" };
            self.logbook.remark(
                world,
                format!(
                    "{cause}, so {} must wait",
                    self.timeline.resolved.spec.subject.counted(lost as u64)
                ),
            );
        }
        Ok(())
    }

    /// Refuses a scenario in which someone could never get to a stop of their journey, unless an event
    /// may open the way. `lost_door` says why, if the cells are to blame.
    pub(super) fn check_ways(
        &mut self,
        world: &mut World,
        lost_door: Option<&String>,
    ) -> Result<(), Fault> {
        let may_open = self.timeline.may_open_a_way();
        let mut starts: Vec<Vec<(Vec2, u16, Needs)>> = vec![Vec::new(); self.roster.cohorts.len()];
        for (slot, record) in world.agents.records.iter().enumerate() {
            let needs = self.roster.cohorts[usize::from(record.group)]
                .needs_of(world.persons.get(record.id));
            starts[usize::from(record.group)].push((
                world.agents.position(slot),
                record.exit,
                needs,
            ));
        }
        for (index, mut starts) in starts.into_iter().enumerate() {
            let is_late = self.roster.cohorts[index].start().is_some();
            if is_late {
                let spots = match self.roster.sample_entry(
                    index,
                    &self.timeline,
                    &mut self.journeys,
                    world,
                ) {
                    Err(_) if may_open => continue,
                    spots => spots?,
                };
                let cohort = &self.roster.cohorts[index];
                let (exits, mut all_needs) = (cohort.exits(), cohort.all_needs());
                all_needs.dedup();
                for (&spot, number) in spots.iter().zip(0..) {
                    let own = cohort.own_exit(number);
                    starts.extend(
                        exits.iter().filter(|&&exit| own.is_none_or(|own| own == exit)).flat_map(
                            |&exit| all_needs.iter().map(move |&needs| (spot, exit, needs)),
                        ),
                    );
                }
            }
            for stage in (0..=self.roster.cohorts[index].via.len() as u16).filter(|_| !may_open) {
                self.check_stage(index, stage, &mut starts, world).map_err(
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
        starts: &mut [(Vec2, u16, Needs)],
        world: &mut World,
    ) -> Result<(), Fault> {
        let (mut shut_in, mut ends, cohorts) = (Vec::new(), None, &self.roster.cohorts);
        for &(position, exit, needs) in starts.iter().filter(|_| self.timeline.resolved.is_crowd())
        {
            let record = Record { group: index as u16, stage, exit, ..Record::default() };
            let is_charted = cohorts[index].has_begun || cohorts[index].goal.is_none();
            let has_a_way = if world.level.stages.is_some() && is_charted {
                ends = self.journeys.ends_from(cohorts, &record, (position, needs), world)?;
                ends.is_some()
            } else {
                let goal = self.journeys.router.goal(
                    &mut world.goals,
                    &world.level,
                    target_of(&cohorts[index], &record),
                    needs.radius,
                )?;
                world.goals[usize::from(goal)].route(position, &world.level).distance.is_finite()
            };
            shut_in.extend((!has_a_way).then_some((
                position,
                target_of(&cohorts[index], &record),
                needs,
            )));
        }
        // Where doors go one way, the next stop must be reached from this one.
        if let Some(&end) =
            ends.iter().flatten().next().filter(|_| ends.iter().flatten().count() == 1)
        {
            starts.iter_mut().for_each(|start| start.0 = end);
        }
        let Some(&(position, target, needs)) = shut_in.first() else { return Ok(()) };
        let cohort = &self.roster.cohorts[index];
        let (place, key) = match target {
            Target::AnyExit => ("any exit".to_owned(), "exit"),
            Target::Exit(exit) => {
                (format!("exit `{}`", self.timeline.plan.exits[exit].name), "exit")
            }
            Target::Waypoint(stop) => {
                (format!("waypoint `{}`", self.timeline.plan.waypoints[stop].name), "via")
            }
            Target::Queue { .. } => (format!("`{}`", cohort.group.via[usize::from(stage)]), "via"),
            _ => ("their goal".to_owned(), "goal"),
        };
        let who = if cohort.start().is_some() {
            "some".to_owned()
        } else {
            grouped(shut_in.len() as u64)
        };
        let from = self.timeline.plan.show(world.space.to_plan(position));
        let problem = format!(
            "{who} of group `{}` cannot reach {place}, for instance from {from}",
            cohort.group.name
        );
        let width =
            world.level.lattice.as_ref().map_or(2.0 * needs.radius, |lattice| lattice.cell_size());
        let fix = format!(
            "open a way at least {} m wide, or give the group a start shape on that side",
            rounded(width.into(), 3)
        );
        let stages = self.timeline.plan.stages();
        let fix = if stages.doors.iter().any(|door| door.ways != [true; 2]) {
            format!("{fix}; or turn a `one_way` door round")
        } else {
            fix
        };
        let fix = match self.timeline.plan.building {
            Some(_) if !needs.may_use(Means::Stair) => format!(
                "they use no stairs, so give them a [[lift]], a ramp or a [[refuge]]; or {fix}"
            ),
            Some(_) if !needs.may_use(Means::Lift) && !stages.lifts.is_empty() => {
                format!("let them take a lift, with uses = [\"stair\", \"lift\"]; or {fix}")
            }
            Some(_) => format!("{fix}; or add a stair, or turn an escalator round"),
            None => fix,
        };
        let is_too_narrow = |&exit: &usize| {
            let is_meant = target == Target::AnyExit || target == Target::Exit(exit);
            let mut doorways = world.level.exits.doorways.of_exit(exit);
            is_meant
                && world.level.lattice.is_none()
                && world.level.exits.is_door(exit)
                && doorways.all(|(_, doorway)| doorway.sill.width < width)
        };
        let (exits, widths) = (&self.timeline.plan.exits, &world.level.exits.widths);
        let fix = (0..exits.len()).find(is_too_narrow).map_or(fix, |exit| {
            let [door, body] = [widths[exit], width.into()].map(|width| rounded(width, 3));
            let name = &exits[exit].name;
            format!("exit `{name}` is a door {door} m wide, and their bodies are {body} m; widen it, or give it kind = \"area\"")
        });
        Err(Fault::new(problem, fix).at(format!("{}.{key}", cohort.path)))
    }
}
