//! Makes the moves of a step, and keeps the agents sorted and their situations looked up.

use super::{Situation, World};
use crate::agents::{Move, Newcomer};
use crate::neighbours::Cell;
use crate::routing::Guide;
use cohue_shared::geometry::Edges;
use cohue_shared::recording::Departure;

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
        let cell = |(slot, stay): (usize, &Move)| {
            if marked.get(slot) == Some(&true) {
                Cell::GONE
            } else {
                self.cells.cell_of(stay.position_3d())
            }
        };
        self.next_cells = moves.iter().enumerate().map(cell).collect();
        self.sort(&moves);
    }

    /// Makes the moves, and takes out whoever has entered their exit.
    ///
    /// # Errors
    /// Gives the lowest id whose move is not a number, and changes nothing.
    pub(crate) fn commit(
        &mut self,
        moves: &mut [Move],
        departures: &mut Vec<Departure>,
    ) -> Result<(), u32> {
        let mut cells = std::mem::take(&mut self.next_cells);
        cells.resize(moves.len(), Cell::GONE);
        let is_broken = |step: &Move| {
            !(step.position + step.velocity + glam::Vec2::from(step.vertical)).is_finite()
        };
        self.workers.fill(&mut cells, |slot| {
            let step = &moves[slot];
            if is_broken(step) || self.exit_entered(slot, step).is_some() {
                Cell::GONE
            } else {
                self.cells.cell_of(self.space.wrapped_3d(step.position_3d()))
            }
        });
        let gone: Vec<usize> = (0..cells.len()).filter(|&slot| cells[slot] == Cell::GONE).collect();
        let broken = gone.iter().filter(|&&slot| is_broken(&moves[slot]));
        if let Some(id) = broken.map(|&slot| self.agents.id(slot)).min() {
            return Err(id);
        }
        departures.extend(gone.into_iter().filter_map(|slot| {
            let exit = self.exit_entered(slot, &moves[slot])?;
            Some(Departure { id: self.agents.id(slot).into(), exit: exit as u16 })
        }));
        if self.space.edges() == Edges::Wrap {
            for step in moves.iter_mut() {
                let wrapped = self.space.wrapped_3d(step.position_3d());
                (step.position, step.vertical[0]) = (wrapped.truncate(), wrapped.z);
            }
        }
        self.next_cells = cells;
        self.step += 1;
        self.sort(moves);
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

    fn sort(&mut self, moves: &[Move]) {
        self.order.sort(&self.next_cells, &self.agents.records);
        self.spare_agents.gather(&self.agents, moves, &self.order.sources, &self.workers);
        std::mem::swap(&mut self.agents, &mut self.spare_agents);
        self.survey();
    }

    /// Looks up everyone's situation.
    pub(crate) fn survey(&mut self) {
        let mut situations = std::mem::take(&mut self.situations);
        situations.resize(self.agents.len(), Situation::default());
        self.workers.fill(&mut situations, |slot| self.situation(slot));
        self.situations = situations;
    }

    pub(crate) fn survey_one(&mut self, slot: usize) {
        self.situations[slot] = self.situation(slot);
    }

    #[inline(always)]
    fn situation(&self, slot: usize) -> Situation {
        let (position, goal) = (self.agents.position(slot), self.goal_of(slot));
        let route = goal.route(position, self);
        let is_lost = route.distance.is_infinite() && !matches!(goal.guide, Guide::None);
        Situation {
            route,
            speed: if is_lost || self.is_waiting(slot) {
                0.0
            } else {
                self.terrain.speed_at(position, self.agents.speed[slot])
            },
            near_a_wall: self.walls.may_be_near(position),
            behind_a_wall: self.walls.can_hide_anyone()
                && self.walls.screens_of(position).next().is_some(),
        }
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
