//! The steps between two looks around. Agents keep their slots, so a model can remember its neighbours by slot,
//! and those in the open keep their direction.

use super::World;
use super::leaving::Fate;
use super::situations::Situation;
use crate::agents::{Cell, Move};
use crate::base::keeper::Keeper;
use crate::base::workers::PIECE;
use cohue_shared::recording::Departure;
use std::mem::{swap, take};
use std::sync::Mutex;

/// What a checkpoint needs besides, since it may fall between two looks.
#[derive(Default)]
pub(crate) struct Coasting {
    cells: Vec<Cell>,
    /// The slot and the route of each who is in the open.
    in_the_open: Vec<(u32, [f32; 3])>,
}

impl World {
    /// Makes the moves as [`commit`](Self::commit) does. Those who have walked on far enough stay until the next sort.
    pub(super) fn coast(
        &mut self,
        moves: &[Move],
        departures: &mut Vec<Departure>,
    ) -> Result<(), u32> {
        let (mut next, mut situations, mut bodies) =
            (take(&mut self.spare_agents), take(&mut self.situations), take(&mut self.bodies));
        (self.step, self.is_sorted) = (self.step + 1, false);
        let (fated, dt) = (Mutex::new(Vec::new()), self.dt);
        let mut fields = [&mut next.x, &mut next.y, &mut next.vx, &mut next.vy].map(|field| {
            field.resize(moves.len(), 0.0);
            field.chunks_mut(PIECE)
        });
        let pieces =
            moves.chunks(PIECE).zip(situations.chunks_mut(PIECE)).zip(bodies.chunks_mut(PIECE));
        let jobs = pieces
            .enumerate()
            .map(|job| (job, fields.each_mut().map(|field| field.next().unwrap_or_default())));
        self.workers.each(moves.len(), jobs, |((piece, ((moves, situations), bodies)), fields)| {
            let [x, y, vx, vy] = fields.map(|field| &mut field[..moves.len()]);
            for (place, ((step, situation), body)) in
                moves.iter().zip(situations).zip(bodies).enumerate()
            {
                (x[place], y[place], vx[place], vy[place]) =
                    (step.position.x, step.position.y, step.velocity.x, step.velocity.y);
                if situation.is_in_the_open && (step.position.x + step.position.y).is_finite() {
                    let next = situation.advanced(step.velocity * dt);
                    (situation.aim[2], *body) =
                        (next.aim[2], next.body(step.position, body[2], &self.level.stairs));
                    continue;
                } else if let Some(new) = self.situation_after(piece * PIECE + place, step) {
                    *situation = new;
                } else {
                    fated
                        .lock()
                        .expect("nothing panics with it locked")
                        .push(piece * PIECE + place);
                }
                *body = situation.body(step.position, body[2], &self.level.stairs);
            }
        });
        (self.spare_agents, self.situations, self.bodies) = (next, situations, bodies);
        let mut fated = fated.into_inner().expect("nothing panics with it locked");
        fated.sort_unstable();
        if let Some(id) = fated
            .iter()
            .filter(|&&slot| moves[slot].is_broken())
            .map(|&slot| self.agents.id(slot))
            .min()
        {
            self.step -= 1;
            return Err(id);
        }
        for &slot in &fated {
            if let Fate::WalksOn(exit, doorway) = self.fate(slot, &moves[slot]) {
                departures.push(Departure { id: self.agents.id(slot).into(), exit: exit as u16 });
                self.walk_on(slot, &moves[slot], exit, doorway);
            }
        }
        let (now, next) = (&mut self.agents, &mut self.spare_agents);
        swap(&mut now.x, &mut next.x);
        swap(&mut now.y, &mut next.y);
        swap(&mut now.vx, &mut next.vx);
        swap(&mut now.vy, &mut next.vy);
        fated.into_iter().for_each(|slot| self.update_situation(slot));
        Ok(())
    }

    /// `None` if the move takes the agent out by an exit, or is not a number.
    #[inline(never)]
    fn situation_after(&self, slot: usize, step: &Move) -> Option<Situation> {
        let goes_on =
            !step.is_broken() && (self.has_left(slot) || self.fate(slot, step) == Fate::Stays);
        goes_on.then(|| self.situation(slot, step.position, self.find_route(slot, step.position)))
    }

    /// Saves that part of a checkpoint, or reads it for [`resume`](Self::resume).
    pub(crate) fn keep_coasting(&mut self, keeper: &mut Keeper) -> Coasting {
        let mut kept = Coasting::default();
        if self.ranges.blind_steps == 0 {
            return kept;
        }
        keeper.flag(&mut self.is_sorted);
        if !keeper.is_loading() {
            let in_the_open =
                (0..).zip(&self.situations).filter(|(_, situation)| situation.is_in_the_open);
            kept.in_the_open = in_the_open
                .map(|(slot, Situation { aim: [x, y, distance, _], .. })| {
                    (slot, [*x, *y, *distance])
                })
                .collect();
            kept.cells.clone_from(&self.order.cells);
        }
        keeper.list(&mut kept.cells, |keeper, cell| keeper.long(&mut cell.0));
        keeper.list(&mut kept.in_the_open, |keeper, (slot, _)| keeper.word(slot));
        for part in 0..3 {
            kept.in_the_open.iter_mut().for_each(|(_, route)| keeper.float(&mut route[part]));
        }
        let order = kept.cells.iter().zip(self.agents.records.iter().map(|record| record.id));
        keeper.require(
            kept.cells.len() == self.agents.len()
                && order.is_sorted()
                && kept.cells.last().is_none_or(|&last| last < Cell::NEW)
                && kept.in_the_open.iter().all(|(slot, _)| (*slot as usize) < self.agents.len()),
        );
        kept
    }

    /// Puts things in order after a checkpoint was read.
    pub(crate) fn resume(&mut self, kept: Coasting) {
        if self.ranges.blind_steps == 0 {
            return self.settle();
        }
        self.order.cells = kept.cells;
        self.update_situations();
        (0..self.agents.len()).for_each(|slot| self.update_situation(slot));
        for (slot, [x, y, distance]) in kept.in_the_open {
            let exact = self.situations[slot as usize];
            let aim = [x, y, distance, exact.speed()];
            self.set_situation(
                slot as usize,
                Situation { aim, is_in_the_open: true, near_a_wall: false, ..exact },
            );
        }
    }
}
