//! Makes a scenario's events happen.

use super::cohort::Release;
use super::timeline::{Timeline, build_model};
use super::{Groundwork, Roster, Script};
use crate::agents::{Record, Seating};
use crate::level::exits::Outline;
use crate::level::stairs::Stairs;
use crate::models::interface::Model;
use crate::routing::Target;
use crate::world::World;
use cohue_shared::geometry::{Edges, ExitState, Plan, Shape};
use cohue_shared::scenario::{Effect, Fault};

impl Script {
    /// Makes the next event happen.
    pub(super) fn happen(
        &mut self,
        world: &mut World,
        model: &mut Box<dyn Model>,
    ) -> Result<(), Fault> {
        if self.apply_next_event(world)? {
            self.rebuild(world, model)?;
        }
        self.send_everyone(world)
    }

    /// Takes everyone out, and goes to the state of the script after so many events.
    pub fn skip_to_event(
        &mut self,
        events_done: usize,
        world: &mut World,
        model: &mut Box<dyn Model>,
    ) -> Result<(), Fault> {
        world.remove(&vec![true; world.agents.len()]);
        let mut needs_rebuilding = false;
        while self.timeline.events_done < events_done {
            needs_rebuilding |= self.apply_next_event(world)?;
        }
        if needs_rebuilding { self.rebuild(world, model) } else { Ok(()) }
    }

    /// Gives whether the model and the level must then be built anew.
    fn apply_next_event(&mut self, world: &mut World) -> Result<bool, Fault> {
        let (turn, (event, effect)) = (self.timeline.events_done, self.timeline.advance()?);
        let (cohorts, groups) = (&mut self.roster.cohorts, &self.timeline.standing.groups);
        match effect {
            Effect::Plan => return Ok(true),
            Effect::Newcomers => {
                cohorts
                    .iter_mut()
                    .for_each(|cohort| cohort.has_begun |= cohort.event == Some(event));
                return Ok(true);
            }
            Effect::Parameters(_) => {
                self.roster.follow_default_speed(&self.timeline, world);
                return Ok(true);
            }
            Effect::Holding { waypoint, is_open } => {
                self.journeys.stages.set_holding(waypoint, is_open)
            }
            Effect::SourceStops(group) => {
                if let Release::Flow { start, end, .. } = &mut cohorts[group].release {
                    *end = end.min(groups[group].stopped_at.unwrap_or(*end)).max(*start);
                }
            }
            Effect::Goal(group) => {
                cohorts[group].goal =
                    groups[group].goal.map(|goal| world.space.to_local(goal.into()));
                world.keep_goals(|target| !matches!(target, Target::Point(_)));
                self.roster.forget_entries();
            }
            Effect::Course(group) => cohorts[group].course.clone_from(&groups[group].course),
            Effect::Removal { group, within, ids } => remove(group, within, ids, world)?
                .into_iter()
                .for_each(|id| self.journeys.stages.quit(id)),
            Effect::Transfer { from, to, share } => {
                self.roster.transfer([from, to], share, turn, world)
            }
        }
        Ok(false)
    }

    /// Builds the model anew for the present plan, parameters and cohorts, and as much of the level as has changed.
    fn rebuild(&mut self, world: &mut World, model: &mut Box<dyn Model>) -> Result<(), Fault> {
        let Timeline { resolved, plan, parameters, .. } = &self.timeline;
        let (mut rebuilt, ranges) = build_model(resolved, plan, parameters, &self.roster.cohorts)?;
        rebuilt.carry_over(model.as_mut());
        *model = rebuilt;
        if world.space.edges() != plan.edges && plan.edges != Edges::Open {
            world.agents.fold_into(&world.space);
        }
        let Groundwork { plan: before, rules, routing } = &self.groundwork;
        let next = Groundwork::of(&self.timeline)?;
        let is_same_plan = before == plan;
        // A door that opens or shuts changes only the routes to it. Cells have their exits built in.
        let keeps_routes = world.is_crowd
            && (rules, routing) == (&next.rules, &next.routing)
            && ranges.walls == world.ranges.walls
            && (is_same_plan || (rules.is_none() && differ_only_in_open_exits(before, plan)));
        if !keeps_routes {
            let keeps_walls =
                before.flight_states != plan.flight_states && before.floor == plan.floor;
            world.set_plan(plan, ranges)?;
            self.finish_level(world)?;
            if !keeps_walls {
                self.move_out_of_walls(world);
            }
            return Ok(());
        }
        world.keep_goals(|target| match target {
            Target::AnyExit => is_same_plan,
            Target::Exit(exit) => before.exit_state(exit) == plan.exit_state(exit),
            _ => true,
        });
        if !is_same_plan || ranges != world.ranges {
            let terrain = std::mem::take(&mut world.level.terrain);
            world.set_plan(plan, ranges)?;
            world.level.terrain = terrain;
            world.level.stairs =
                Stairs::new(plan, &resolved.scenario.stairs, &world.space, ranges.blind_way);
            self.roster.forget_entries();
        }
        self.groundwork = next;
        Ok(())
    }

    /// Whoever a new obstacle covers goes to the nearest free place, lowest id first.
    fn move_out_of_walls(&mut self, world: &mut World) {
        let floor = Outline::new(&self.timeline.plan.floor, &world.space);
        let solid = Outline::new(&self.timeline.plan.solid, &world.space);
        let slots = world.present_by_id().into_iter().map(|slot| slot as usize);
        let mut moved = Vec::new();
        if let Some(lattice) = &world.level.lattice {
            let mut seating = Seating::of(lattice, &world.agents);
            for slot in slots {
                let position = world.agents.position(slot);
                if lattice.is_floor(lattice.cell_at(position)) && floor.contains(position) {
                    continue;
                }
                seating.leave(position);
                let distance = |cell: &usize| lattice.centre(*cell).distance_squared(position);
                let free = (0..lattice.len())
                    .filter(|&cell| lattice.is_floor(cell) && seating.has_room(cell));
                moved.push((
                    slot,
                    free.min_by(|a, b| distance(a).total_cmp(&distance(b)))
                        .map(|cell| seating.enter(cell)),
                ));
            }
        } else {
            let is_covered = |&slot: &usize| {
                let position = world.agents.position(slot);
                self.roster.cohorts[world.agents.group(slot)].course.is_none()
                    && !world.is_carried(slot)
                    && (solid.contains(position)
                        || world.clearance(position) < 0.98 * world.agents.radius[slot])
            };
            for slot in slots.filter(is_covered).collect::<Vec<_>>() {
                let spot = world.nearest_free_room(&self.timeline.plan, slot);
                spot.into_iter().for_each(|spot| world.agents.put(slot, spot));
                moved.push((slot, spot));
            }
        }
        moved
            .iter()
            .filter_map(|&(slot, spot)| Some((slot, spot?)))
            .for_each(|(slot, spot)| world.agents.put(slot, spot));
        let placed = moved.iter().filter(|moved| moved.1.is_some()).count();
        for (count, fate) in [
            (placed, "had to be moved out of a new obstacle"),
            (moved.len() - placed, "found no room outside a new obstacle"),
        ] {
            if count > 0 {
                self.logbook.remark(
                    world,
                    format!("{} {fate}", self.timeline.resolved.spec.subject.counted(count as u64)),
                );
            }
        }
    }
}

impl Roster {
    /// A model's default speed may follow a parameter. Groups that give no speed of their own follow it too.
    fn follow_default_speed(&mut self, timeline: &Timeline, world: &mut World) {
        let usual = (timeline.resolved.spec.body)(&timeline.parameters).speed;
        for cohort in self.cohorts.iter_mut().filter(|cohort| {
            cohort.group.traits().speed.is_none()
                && cohort.group.profile.is_empty()
                && cohort.party_size == 1
        }) {
            cohort.body.speed = usual.into();
            let agents = world.agents.speed.iter_mut().zip(&world.agents.records);
            for (speed, record) in agents
                .filter(|(_, record)| record.group == cohort.index && record.stage != Record::LEFT)
            {
                *speed = record.key.name("speed").stream().draw(usual) as f32;
            }
        }
    }

    /// `turn` is how many events came before this one.
    fn transfer(&mut self, [from, to]: [usize; 2], share: f64, turn: usize, world: &mut World) {
        let mut members: Vec<u32> = world.present_by_id();
        members.retain(|&slot| world.agents.group(slot as usize) == from);
        self.cohorts[from].key.name("transfer").number(turn as u64).stream().shuffle(&mut members);
        members.truncate((share * members.len() as f64).round() as usize);
        for slot in members {
            let record = &mut world.agents.records[slot as usize];
            (record.group, record.stage, record.exit) =
                (to as u16, 0, self.cohorts[to].choose_exit(record.key));
        }
    }
}

fn differ_only_in_open_exits(a: &Plan, b: &Plan) -> bool {
    let is_absent = |plan: &Plan, exit| plan.exit_state(exit) == ExitState::Absent;
    let mut twin = a.clone();
    twin.exit_states.clone_from(&b.exit_states);
    twin == *b && (0..a.exits.len()).all(|exit| is_absent(a, exit) == is_absent(b, exit))
}

/// Takes out those who meet every condition that is given, and gives their ids.
fn remove(
    group: Option<usize>,
    within: Option<Shape>,
    ids: Option<Vec<u64>>,
    world: &mut World,
) -> Result<Vec<u32>, Fault> {
    let region = within.map(|shape| shape.region()).transpose()?;
    let (outline, agents) =
        (region.map(|region| Outline::new(&region, &world.space)), &world.agents);
    let is_chosen = |slot: usize| {
        !world.has_left(slot)
            && group.is_none_or(|group| group == agents.group(slot))
            && outline.as_ref().is_none_or(|outline| outline.contains(agents.position(slot)))
            && ids.as_ref().is_none_or(|ids| ids.contains(&agents.id(slot).into()))
    };
    let chosen: Vec<bool> = (0..agents.len()).map(is_chosen).collect();
    let ids = (0..agents.len()).filter(|&slot| chosen[slot]).map(|slot| agents.id(slot)).collect();
    world.remove(&chosen);
    Ok(ids)
}
