//! Makes the moves of a step, and keeps the agents sorted.

use super::World;
use super::leaving::Fate;
use crate::agents::Cell;
use crate::agents::{Move, Newcomer, Person};
use cohue_shared::recording::Departure;
use glam::Vec3;

impl World {
    /// Adds agents, who must then be [`settle`](Self::settle)d.
    pub(crate) fn add(&mut self, newcomers: impl IntoIterator<Item = Newcomer>) {
        for newcomer in newcomers {
            self.get_to_know(&newcomer);
            self.agents.push(newcomer, self.space.is_flat());
        }
    }

    pub(crate) fn get_to_know(&mut self, newcomer: &Newcomer) {
        if newcomer.person != Person::default() {
            *self.persons.of(newcomer.record.id) = newcomer.person;
        }
    }

    /// Puts things in order after agents were added, moved or sent elsewhere outside a step.
    pub(crate) fn settle(&mut self) {
        self.remove(&[]);
    }

    /// Takes out the agents in the slots that are marked.
    pub(crate) fn remove(&mut self, marked: &[bool]) {
        for slot in (0..marked.len())
            .filter(|&slot| marked[slot] && self.has_left(slot))
            .collect::<Vec<_>>()
        {
            self.forget_leaver(slot);
        }
        let moves: Vec<Move> =
            (0..self.agents.len()).map(|slot| self.agents.standing(slot)).collect();
        self.order.sift(&self.agents.records, &self.workers, |slot| match marked.get(slot) {
            Some(true) => Cell::GONE,
            _ => self.cells.cell_of(moves[slot].position_3d()),
        });
        self.sort(&moves, |position| position);
    }

    /// Makes the moves, and lists whoever has left by their exit.
    ///
    /// # Errors
    /// Gives the lowest id whose move is not a number, and changes nothing.
    pub(crate) fn commit(
        &mut self,
        moves: &[Move],
        departures: &mut Vec<Departure>,
    ) -> Result<(), u32> {
        if !(self.step + 1).is_multiple_of(self.ranges.blind_steps + 1) {
            return self.coast(moves, departures);
        }
        // Fates are rare, so those who meet one are sifted out at first, and put back if they walk on.
        let mut order = std::mem::take(&mut self.order);
        let space = self.space;
        order.sift(&self.agents.records, &self.workers, |slot| {
            let step = &moves[slot];
            if step.is_broken()
                || (!self.situations[slot].is_in_the_open && self.fate(slot, step) != Fate::Stays)
            {
                Cell::GONE
            } else {
                self.cells.cell_of(space.wrapped_3d(step.position_3d()))
            }
        });
        self.order = order;
        let gone = self.order.gone();
        let broken = gone.iter().filter(|&&slot| moves[slot].is_broken());
        if let Some(id) = broken.map(|&slot| self.agents.id(slot)).min() {
            return Err(id);
        }
        for slot in gone {
            let (id, step) = (self.agents.id(slot).into(), &moves[slot]);
            match self.fate(slot, step) {
                Fate::WalksOn(exit, doorway) => {
                    departures.push(Departure { id, exit: exit as u16 });
                    self.walk_on(slot, step, exit, doorway);
                    let cell = self.cells.cell_of(step.position_3d());
                    self.order.put_back(&self.agents.records, slot, cell);
                }
                Fate::Vanishes(exit) => departures.push(Departure { id, exit: exit as u16 }),
                Fate::Clears => self.forget_leaver(slot),
                Fate::Stays => {}
            }
        }
        self.step += 1;
        self.sort(moves, |position| space.wrapped_3d(position));
        Ok(())
    }

    fn sort(&mut self, moves: &[Move], place: impl Fn(Vec3) -> Vec3 + Sync) {
        self.order.merge(&self.agents.records, &self.workers);
        self.spare_agents.gather(&self.agents, moves, place, &self.order.sources, &self.workers);
        std::mem::swap(&mut self.agents, &mut self.spare_agents);
        self.is_sorted = true;
        self.update_situations();
    }

    /// Whether it is sitting out its start delay, or its time at a waypoint.
    #[inline(always)]
    pub(crate) fn is_waiting(&self, slot: usize) -> bool {
        self.agents.records[slot].waits_until > self.time() + 1e-9
    }

    /// Whether the last step took it to its goal.
    pub(crate) fn has_arrived(&self, slot: usize) -> bool {
        if self.level.lattice.is_some() {
            return self.route(slot).distance == 0.0;
        }
        let (to, radius) = (self.agents.position(slot), self.agents.radius[slot]);
        let from = to - self.agents.velocity(slot) * self.dt;
        let near = from.distance(to) + crate::level::exits::allowance(radius);
        self.goal_of(slot).outlines.iter().any(|stop| {
            (stop.is_near(to, near) && stop.is_reached(from, to, radius, &self.walls))
                || self.is_as_near_as_it_gets(slot, stop)
                || self.is_held_up_beside(slot, stop)
        })
    }
}
