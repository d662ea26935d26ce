//! Makes a scenario's events happen.

use super::cohort::Release;
use super::{Director, cast};
use crate::agents::Record;
use crate::exits::Outline;
use crate::lattice::Seating;
use crate::model::Model;
use crate::world::World;
use cohue_shared::geometry::Edges;
use cohue_shared::scenario::{Change, Course, Fault, Selection};
use cohue_shared::text::same_name;

impl Director {
    /// Makes the next event happen.
    pub(super) fn happen(
        &mut self,
        world: &mut World,
        model: &mut Box<dyn Model>,
    ) -> Result<(), Fault> {
        let change =
            self.resolved.scenario.events[self.event_order[self.events_done]].change.clone();
        if self.amend_script(world)? {
            self.restage(world, model)?;
        }
        match &change {
            Change::RemoveAgents(selection) => self.remove(selection, world)?,
            Change::Transfer { from, to, share } => {
                self.transfer([self.cohort_named(from), self.cohort_named(to)], *share, world)
            }
            _ => {}
        }
        self.events_done += 1;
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
        let mut stage_changed = false;
        while self.events_done < events_done {
            stage_changed |= self.amend_script(world)?;
            self.events_done += 1;
        }
        if stage_changed { self.restage(world, model) } else { Ok(()) }
    }

    /// What the next event does to the plan, the parameters and the cast. Gives whether the model and
    /// the world must be rebuilt for that.
    fn amend_script(&mut self, world: &mut World) -> Result<bool, Fault> {
        let index = self.event_order[self.events_done];
        let event = self.resolved.scenario.events[index].clone();
        if let Some(plan) = &self.changes[self.events_done].plan {
            self.plan = plan.clone();
            return Ok(true);
        }
        match &event.change {
            Change::AddSource(_)
            | Change::AddAgents(_)
            | Change::AddTo(_)
            | Change::AddDrone(_) => {
                self.cohorts
                    .iter_mut()
                    .for_each(|cohort| cohort.on_stage |= cohort.event == Some(index));
                return Ok(true);
            }
            Change::Set(settings) => {
                self.parameters = self.parameters.changed(&self.resolved.spec, settings)?;
                self.update_default_speeds(world);
                return Ok(true);
            }
            Change::RemoveSource(name) => {
                let source = self.cohort_named(name);
                if let Release::Flow { start, end, .. } = &mut self.cohorts[source].release {
                    *end = end.min(event.at).max(*start);
                }
            }
            Change::Goal { group, to } => {
                let cohort = self.cohort_named(group);
                self.cohorts[cohort].goal = Some(world.space.to_local((*to).into()));
                world.goals.clear();
                self.cohorts.iter_mut().for_each(|cohort| cohort.doorway = None);
            }
            Change::Steer { drone, velocity } => {
                let cohort = self.cohort_named(drone);
                self.cohorts[cohort].course = Some(Course::Velocity(*velocity));
            }
            _ => {}
        }
        Ok(false)
    }

    /// The scenario's own check has seen that there is one.
    fn cohort_named(&self, name: &str) -> usize {
        self.cohorts.iter().position(|cohort| same_name(&cohort.group.name, name)).unwrap_or(0)
    }

    /// Rebuilds the model and the world for the present plan, parameters and cast.
    fn restage(&mut self, world: &mut World, model: &mut Box<dyn Model>) -> Result<(), Fault> {
        let (mut rebuilt, ranges) =
            cast(&self.resolved, &self.plan, &self.parameters, &self.cohorts)?;
        rebuilt.carry_over(model.as_mut());
        *model = rebuilt;
        if world.space.edges() != self.plan.edges && self.plan.edges != Edges::Open {
            world.agents.fold_into(&world.space);
        }
        world.set_stage(&self.plan, ranges)?;
        self.dress(world)?;
        self.move_out_of_walls(world);
        Ok(())
    }

    /// Whoever a new obstacle covers goes to the nearest free place, lowest id first.
    fn move_out_of_walls(&mut self, world: &mut World) {
        let floor = Outline::new(&self.plan.floor, &world.space);
        let solid = Outline::new(&self.plan.solid, &world.space);
        let slots = world.present_by_id().into_iter().map(|slot| slot as usize);
        let mut moved = Vec::new();
        if let Some(lattice) = &world.lattice {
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
                self.cohorts[world.agents.group(slot)].course.is_none()
                    && (solid.contains(position)
                        || world.walls.clearance(position) < 0.98 * world.agents.radius[slot])
            };
            for slot in slots.filter(is_covered).collect::<Vec<_>>() {
                let spot = world.nearest_free_room(&self.plan, slot);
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
                self.remark(
                    world,
                    format!("{} {fate}", self.resolved.spec.subject.counted(count as u64)),
                );
            }
        }
    }

    /// A model's default speed may follow a parameter. Groups that kept the default follow it too.
    fn update_default_speeds(&mut self, world: &mut World) {
        let usual = (self.resolved.spec.body)(&self.parameters).speed;
        let first_default = (self.resolved.spec.body)(&self.resolved.parameters).speed;
        for cohort in self
            .cohorts
            .iter_mut()
            .filter(|cohort| cohort.group.speed.is_none_or(|own| own == first_default))
        {
            cohort.body.speed = usual;
            for (speed, record) in
                world.agents.speed.iter_mut().zip(&world.agents.records).filter(|(_, record)| {
                    record.group == cohort.index && record.stage != Record::LEFT
                })
            {
                *speed = record.key.name("speed").stream().draw(usual) as f32;
            }
        }
    }

    fn remove(&mut self, selection: &Selection, world: &mut World) -> Result<(), Fault> {
        let group = selection.group.as_ref().map(|name| self.cohort_named(name));
        let region = selection.within.as_ref().map(|shape| shape.region()).transpose()?;
        let outline = region.map(|region| Outline::new(&region, &world.space));
        let agents = &world.agents;
        let is_chosen = |slot: usize| {
            !world.has_left(slot)
                && group.is_none_or(|group| group == agents.group(slot))
                && outline.as_ref().is_none_or(|outline| outline.contains(agents.position(slot)))
                && selection.ids.as_ref().is_none_or(|ids| ids.contains(&agents.id(slot).into()))
        };
        let chosen: Vec<bool> = (0..agents.len()).map(is_chosen).collect();
        world.remove(&chosen);
        Ok(())
    }

    fn transfer(&mut self, [from, to]: [usize; 2], share: f64, world: &mut World) {
        let mut members: Vec<u32> = world.present_by_id();
        members.retain(|&slot| world.agents.group(slot as usize) == from);
        self.cohorts[from]
            .key
            .name("transfer")
            .number(self.events_done as u64)
            .stream()
            .shuffle(&mut members);
        members.truncate((share * members.len() as f64).round() as usize);
        for slot in members {
            let record = &mut world.agents.records[slot as usize];
            (record.group, record.stage, record.exit) =
                (to as u16, 0, self.cohorts[to].choose_exit(record.key));
        }
    }
}
