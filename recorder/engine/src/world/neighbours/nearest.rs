//! Keeps the few neighbours that matter most to each agent, and fetches them again in later steps.

use super::block::LEAST_DISTANCE;
use super::{Block, Neighbour};
use crate::base::lanes::{Lanes, MAX_LANES, Vector};
use crate::world::World;

/// How many neighbours are kept.
pub(crate) const NEAREST: usize = 8;
/// A key is a whole number that an `f32` holds exactly: a grade of nearness, times this, plus the neighbour's
/// place in its block's list. That list is in one order for any width of block, so ties fall the same way.
const PLACES: usize = 1 << 12;
const UNSEEN: f32 = (1 << 23) as f32;
/// Adding this rounds a number below `UNSEEN` to a multiple of `PLACES`.
const ROUNDER: f32 = (PLACES << 23) as f32;

/// The slots of an agent's nearest neighbours, in order. Where it has too few, the slot past the last stands for nobody.
pub(crate) type Nearest = [u32; NEAREST];

impl<L: Lanes> Block<'_, L> {
    /// Gives `keep` each lane with its nearest neighbours. `nearness` says how far off one counts as, in m².
    #[inline(always)]
    pub(crate) fn choose_nearest(
        &self,
        world: &World,
        nearness: impl Nearness<L>,
        mut keep: impl FnMut(usize, Nearest),
    ) {
        let per_square = UNSEEN / (world.cells.reach * world.cells.reach);
        let nobody = world.agents.len() as u32;
        let slot_at =
            |place: usize| self.neighbours.get(place).map_or(nobody, |other| other.slot as u32);
        if self.neighbours.len() > PLACES {
            let mut grades = Vec::new();
            for other in self.neighbours {
                grades.push(grade(other, nearness.of(other) * per_square).to_array());
            }
            return (0..self.slots.len())
                .for_each(|lane| keep(lane, by_grade(&grades, lane).map(slot_at)));
        }
        let (mut keys, mut place) = ([self.splat(UNSEEN); NEAREST], self.zero);
        for other in self.neighbours {
            let mut key = grade(other, nearness.of(other) * per_square) + place;
            for kept in &mut keys {
                (*kept, key) = (kept.lesser(key), kept.greater(key));
            }
            place = place + 1.0;
        }
        let mut nearest = [[0; NEAREST]; MAX_LANES];
        for (turn, keys) in keys.into_iter().enumerate() {
            // At 2²³ the low bits of a float are those of the whole number that it is.
            let places = L::select(keys.below(UNSEEN), keys + UNSEEN, self.zero).to_array();
            for (nearest, key) in nearest.iter_mut().zip(&places[..L::WIDTH]) {
                nearest[turn] = if key.to_bits() == 0 {
                    nobody
                } else {
                    slot_at(key.to_bits() as usize % PLACES)
                };
            }
        }
        (0..self.slots.len()).zip(nearest).for_each(|(lane, nearest)| keep(lane, nearest));
    }
}

/// It is a trait, since a closure would not be sure to be compiled for the instruction set.
pub(crate) trait Nearness<L: Lanes> {
    fn of(&self, other: &Neighbour<L>) -> L;
}

#[inline(always)]
fn grade<L: Lanes>(other: &Neighbour<L>, scaled: L) -> L {
    let grade = scaled.lesser(scaled.splat(UNSEEN - PLACES as f32)) + ROUNDER - ROUNDER;
    L::select(other.seen, grade, grade.splat(UNSEEN))
}

/// The places of the first few that a lane sees, in the order of their keys.
#[cold]
fn by_grade(grades: &[[f32; MAX_LANES]], lane: usize) -> [usize; NEAREST] {
    let mut places: Vec<usize> =
        (0..grades.len()).filter(|&place| grades[place][lane] < UNSEEN).collect();
    places.sort_by_key(|&place| grades[place][lane] as u32);
    std::array::from_fn(|turn| places.get(turn).copied().unwrap_or(usize::MAX))
}

/// For each lane, one neighbour of its own.
#[derive(Clone, Copy)]
pub(crate) struct Recalled<L> {
    pub offset: Vector<L>,
    /// Never zero. Where it is nobody, it is vast.
    pub distance: L,
    pub radius: L,
    pub rank: L,
}

impl<L: Lanes> Block<'_, L> {
    /// Where the lanes are, in the coordinates of the bodies.
    #[inline(always)]
    pub(crate) fn unfolded(&self, world: &World) -> Vector<L> {
        if !world.level.stairs.are_of_a_building() {
            return self.position;
        }
        let own = &world.bodies[self.slots.clone()];
        let [x, y, _, _] = self.zero.fetch(|lane| &own[lane.min(own.len() - 1)]);
        Vector([x, y])
    }

    /// The bodies in the slots that the lanes give, as seen from where the lanes are, [`unfolded`](Self::unfolded).
    #[inline(always)]
    pub(crate) fn recall(
        &self,
        world: &World,
        from: Vector<L>,
        slot_of: impl Fn(usize) -> u32,
    ) -> Recalled<L> {
        let bodies = &world.bodies[..];
        let [x, y, radius, rank] = self.zero.fetch(|lane| &bodies[slot_of(lane) as usize]);
        let mut offset = Vector([x, y]) - from;
        let mut squared = offset.dot(offset);
        let coincident = squared.below(LEAST_DISTANCE * LEAST_DISTANCE);
        if L::any(coincident) {
            let first = self.slots.start;
            let side =
                self.each(|slot| if slot_of(slot - first) as usize > slot { 1.0 } else { -1.0 });
            let apart =
                L::select(side.above(0.0), self.splat(LEAST_DISTANCE), self.splat(-LEAST_DISTANCE));
            offset = Vector::select(coincident, Vector([apart, self.zero]), offset);
            squared = offset.dot(offset);
        }
        Recalled { offset, distance: squared.sqrt(), radius, rank }
    }

    /// The direction and the distance of each agent's route, and its desired speed.
    #[inline(always)]
    pub(crate) fn aims(&self, world: &World) -> (Vector<L>, L, L) {
        let situations = &world.situations[self.slots.clone()];
        let [x, y, distance, speed] = match situations.get(..L::WIDTH) {
            Some(whole) => self.zero.fetch(|lane| &whole[lane].aim),
            None => self.zero.fetch(|lane| &situations[lane.min(situations.len() - 1)].aim),
        };
        (Vector([x, y]), distance, speed)
    }
}
