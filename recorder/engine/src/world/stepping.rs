//! Makes the moves of a step, and keeps the agents sorted.

use super::World;
use crate::agents::{Move, Newcomer};
use crate::neighbours::Cell;
use cohue_shared::recording::Departure;
use glam::Vec3;

impl World {
    /// Adds agents, who must then be [`settle`](Self::settle)d.
    pub(crate) fn add(&mut self, newcomers: impl IntoIterator<Item = Newcomer>) {
        newcomers.into_iter().for_each(|newcomer| self.agents.push(newcomer, self.space.is_flat()));
    }

    /// Puts things in order after agents were added, moved or sent elsewhere outside a step.
    pub(crate) fn settle(&mut self) {
        self.remove(&[]);
    }

    /// Takes out the agents in the slots that are marked.
    pub(crate) fn remove(&mut self, marked: &[bool]) {
        let moves: Vec<Move> =
            (0..self.agents.len()).map(|slot| self.agents.standing(slot)).collect();
        self.order.sift(&self.agents.records, &self.workers, |slot| match marked.get(slot) {
            Some(true) => Cell::GONE,
            _ => self.cells.cell_of(moves[slot].position_3d()),
        });
        self.sort(&moves, |position| position);
    }

    /// Makes the moves, and takes out whoever has entered their exit.
    ///
    /// # Errors
    /// Gives the lowest id whose move is not a number, and changes nothing.
    pub(crate) fn commit(
        &mut self,
        moves: &[Move],
        departures: &mut Vec<Departure>,
    ) -> Result<(), u32> {
        let is_broken = |step: &Move| {
            !(step.position + step.velocity + glam::Vec2::from(step.vertical)).is_finite()
        };
        let mut order = std::mem::take(&mut self.order);
        order.sift(&self.agents.records, &self.workers, |slot| {
            let step = &moves[slot];
            if is_broken(step) || self.exit_entered(slot, step).is_some() {
                Cell::GONE
            } else {
                self.cells.cell_of(self.space.wrapped_3d(step.position_3d()))
            }
        });
        self.order = order;
        let gone = self.order.gone();
        let broken = gone.iter().filter(|&&slot| is_broken(&moves[slot]));
        if let Some(id) = broken.map(|&slot| self.agents.id(slot)).min() {
            return Err(id);
        }
        departures.extend(gone.into_iter().filter_map(|slot| {
            let exit = self.exit_entered(slot, &moves[slot])?;
            Some(Departure { id: self.agents.id(slot).into(), exit: exit as u16 })
        }));
        self.step += 1;
        let space = self.space;
        self.sort(moves, |position| space.wrapped_3d(position));
        Ok(())
    }

    #[inline(always)]
    fn exit_entered(&self, slot: usize, step: &Move) -> Option<usize> {
        if let Some(lattice) = &self.lattice {
            return self.leaves_at(slot, lattice.cell_at(step.position));
        }
        let path = [self.agents.position(slot), step.position];
        self.exits.entered(path, self.agents.radius[slot], &self.walls, |exit| {
            self.goal_of(slot).may_leave_by(exit)
        })
    }

    fn sort(&mut self, moves: &[Move], place: impl Fn(Vec3) -> Vec3 + Sync) {
        self.order.merge(&self.agents.records, &self.workers);
        self.spare_agents.gather(&self.agents, moves, place, &self.order.sources, &self.workers);
        std::mem::swap(&mut self.agents, &mut self.spare_agents);
        self.survey();
    }

    /// Whether it is sitting out its start delay, or its time at a waypoint.
    #[inline(always)]
    pub(crate) fn is_waiting(&self, slot: usize) -> bool {
        self.agents.records[slot].waits_until > self.time() + 1e-9
    }

    /// Whether the last step took it to its goal.
    pub(crate) fn has_arrived(&self, slot: usize) -> bool {
        if self.lattice.is_some() {
            return self.route(slot).distance == 0.0;
        }
        let (to, radius) = (self.agents.position(slot), self.agents.radius[slot]);
        let from = to - self.agents.velocity(slot) * self.dt;
        let near = from.distance(to) + crate::exits::allowance(radius);
        self.goal_of(slot)
            .outlines
            .iter()
            .any(|stop| stop.is_near(to, near) && stop.is_reached(from, to, radius, &self.walls))
    }
}
