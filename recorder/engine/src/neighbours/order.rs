//! Keeps the agents sorted by cell. Most stay in their cell in a step and so stay in order: only
//! the rest are sorted, and merged back in.

use super::{Cell, Cells};
use crate::agents::Record;

#[derive(Debug, Clone, Default)]
pub(crate) struct Order {
    /// The cell of each slot, ascending.
    pub cells: Vec<Cell>,
    /// For each slot, the one that its agent had before the last sort.
    pub sources: Vec<u32>,
    stayers: Vec<u128>,
    movers: Vec<u128>,
}

impl Order {
    /// Sorts by cell and then id, given the cell that each slot's agent is in now.
    pub fn sort(&mut self, now: &[Cell], records: &[Record]) {
        self.cells.resize(now.len(), Cell::NEW);
        self.stayers.resize(now.len() + 1, 0);
        self.movers.resize(now.len() + 1, 0);
        let (mut stayed, mut moved) = (0, 0);
        for (slot, ((now, before), record)) in now.iter().zip(&self.cells).zip(records).enumerate()
        {
            // Writing to both lists and keeping one avoids a branch that cannot be predicted.
            let entry = u128::from(now.0) << 64 | u128::from(record.id) << 32 | slot as u128;
            (self.stayers[stayed], self.movers[moved]) = (entry, entry);
            stayed += usize::from(now == before);
            moved += usize::from(now != before && *now != Cell::GONE);
        }
        self.movers[..moved].sort_unstable();
        (self.stayers[stayed], self.movers[moved]) = (u128::MAX, u128::MAX);

        self.cells.truncate(stayed + moved);
        self.sources.resize(stayed + moved, 0);
        let (mut stayer, mut mover) = (0, 0);
        for (cell, source) in self.cells.iter_mut().zip(&mut self.sources) {
            let (stays, moves) = (self.stayers[stayer], self.movers[mover]);
            let entry = stays.min(moves);
            stayer += usize::from(stays < moves);
            mover += usize::from(stays >= moves);
            (*cell, *source) = (Cell((entry >> 64) as u64), entry as u32);
        }
    }

    /// The slots of everyone within reach of a point, and of some farther off.
    pub fn slots_around(
        &self,
        cells: &Cells,
        point: glam::Vec3,
    ) -> impl Iterator<Item = usize> + '_ {
        let (cell, cells) = (cells.cell_of(point), *cells);
        let stretches = cells
            .layers()
            .iter()
            .flat_map(move |&layer| cells.around(cell, cell, layer))
            .filter(|stretch| stretch.first != stretch.end);
        stretches.flat_map(|stretch| {
            self.first_slot_from(stretch.first, 0)..self.first_slot_from(stretch.end, 0)
        })
    }

    /// The first slot whose cell is not before `cell`. It is quick if `hint` is a little before that.
    #[inline(always)]
    pub fn first_slot_from(&self, cell: Cell, hint: usize) -> usize {
        const WINDOW: usize = 32;
        let nearby = self.cells.get(hint.wrapping_sub(1)..hint + WINDOW - 1);
        match nearby.and_then(|cells| <&[Cell; WINDOW]>::try_from(cells).ok()) {
            Some(cells) if cells[0] < cell && cell <= cells[WINDOW - 1] => {
                hint - 1 + cells.iter().filter(|other| **other < cell).count()
            }
            _ => self.cells.partition_point(|other| *other < cell),
        }
    }
}
