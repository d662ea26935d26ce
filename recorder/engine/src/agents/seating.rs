//! How many people each cell holds, and where in it each of them stands.

use crate::agents::Agents;
use crate::level::lattice::Lattice;
use glam::Vec2;

/// Where people stand in a cell that holds several, in sides of the cell from its middle.
const SEATS: [[f32; 2]; 6] =
    [[0.0, 0.22], [0.0, -0.22], [-0.32, -0.22], [0.32, 0.22], [0.32, -0.22], [-0.32, 0.22]];

/// The people in each cell, kept up to date as they move.
#[derive(Debug, Clone)]
pub struct Seating<'a> {
    lattice: &'a Lattice,
    counts: Vec<u32>,
    /// A bit for each of `SEATS` that is taken.
    taken: Vec<u8>,
}

impl<'a> Seating<'a> {
    /// As the agents stand now.
    pub fn of(lattice: &'a Lattice, agents: &Agents) -> Self {
        let mut seating =
            Self { lattice, counts: vec![0; lattice.len()], taken: vec![0; lattice.len()] };
        for position in (0..agents.len()).map(|slot| agents.position(slot)) {
            let cell = lattice.cell_at(position);
            seating.counts[cell] += 1;
            seating.taken[cell] |= 1 << seating.seat_at(cell, position);
        }
        seating
    }

    /// How many are in each cell.
    #[inline]
    pub fn counts(&self) -> &[u32] {
        &self.counts
    }

    /// Whether a cell holds fewer than its capacity.
    pub fn has_room(&self, cell: usize) -> bool {
        self.counts[cell] < self.lattice.rules.capacity
    }

    /// Adds someone to a cell, and gives where they stand.
    pub fn enter(&mut self, cell: usize) -> Vec2 {
        let seat =
            Some(self.taken[cell].trailing_ones() as usize).filter(|&free| free < SEATS.len());
        let seat = seat.unwrap_or(self.counts[cell] as usize % SEATS.len());
        self.counts[cell] += 1;
        self.taken[cell] |= 1 << seat;
        self.position(cell, seat)
    }

    /// Takes out whoever stands at a position.
    pub fn leave(&mut self, position: Vec2) {
        let cell = self.lattice.cell_at(position);
        self.counts[cell] -= 1;
        self.taken[cell] &= !(1 << self.seat_at(cell, position));
    }

    /// Where a wall runs through a cell, its seats draw in toward the middle, to stay on this side.
    fn position(&self, cell: usize, seat: usize) -> Vec2 {
        let spread = if self.lattice.rules.capacity == 1 {
            0.0
        } else {
            self.lattice.room[cell] * self.lattice.cell_size()
        };
        self.lattice.centre(cell) + self.lattice.turn.rotate(Vec2::from(SEATS[seat]) * spread)
    }

    fn seat_at(&self, cell: usize, position: Vec2) -> usize {
        let distance = |seat: &usize| self.position(cell, *seat).distance_squared(position);
        let seats = if self.lattice.rules.capacity == 1 { 1 } else { SEATS.len() };
        (0..seats).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }
}
