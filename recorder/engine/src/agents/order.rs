//! Keeps the agents sorted by cell. Most stay in their cell in a step and so stay in order: only
//! the rest are sorted, and merged back in.

use super::{Cell, Cells};
use crate::agents::Record;
use crate::base::workers::{PIECE, Workers};

#[derive(Debug, Clone, Default)]
pub(crate) struct Order {
    /// The cell of each slot, ascending.
    pub cells: Vec<Cell>,
    /// For each slot, the one that its agent had before the last sort.
    pub sources: Vec<u32>,
    old_cells: Vec<Cell>,
    pieces: Vec<Piece>,
    movers: Vec<Entry>,
}

/// A cell, an id and a slot, in one number that sorts in that order.
type Entry = u128;

#[inline(always)]
fn entry(cell: Cell, records: &[Record], slot: usize) -> Entry {
    u128::from(cell.0) << 64 | u128::from(records[slot].id) << 32 | slot as u128
}

/// What became of a stretch of slots.
#[derive(Debug, Clone, Default)]
struct Piece {
    /// A bit for each slot whose agent is still in its cell.
    stayers: [u64; PIECE / 64],
    /// In order, so that those who are gone come last.
    movers: Vec<Entry>,
    gone: usize,
}

impl Order {
    /// The first half of a sort: finds who has changed cell, given the cell that a slot's agent is in now.
    pub fn sift(
        &mut self,
        records: &[Record],
        workers: &Workers,
        now: impl Fn(usize) -> Cell + Sync,
    ) {
        self.cells.resize(records.len(), Cell::NEW);
        self.pieces.resize(records.len().div_ceil(PIECE), Piece::default());
        let jobs = self.pieces.iter_mut().zip(self.cells.chunks(PIECE)).enumerate();
        workers.each(records.len(), jobs, |(index, (piece, before))| {
            let (mut movers, mut moved) = ([0; PIECE], 0);
            piece.stayers.fill(0);
            for (place, &before) in before.iter().enumerate() {
                let slot = index * PIECE + place;
                let now = now(slot);
                // Writing every entry and keeping some avoids a branch that cannot be predicted.
                movers[moved] = entry(now, records, slot);
                moved += usize::from(now != before);
                piece.stayers[place / 64] |= u64::from(now == before) << (place % 64);
            }
            let movers = &mut movers[..moved];
            movers.sort_unstable();
            piece.gone =
                moved - movers.partition_point(|&mover| ((mover >> 64) as u64) < Cell::GONE.0);
            piece.movers.clear();
            piece.movers.shrink_to(2 * moved + 32);
            piece.movers.extend_from_slice(movers);
        });
    }

    /// The slots that the last [`sift`](Self::sift) was told are [`Cell::GONE`], in order.
    pub fn gone(&self) -> Vec<usize> {
        let gone =
            self.pieces.iter().flat_map(|piece| &piece.movers[piece.movers.len() - piece.gone..]);
        let mut slots: Vec<usize> = gone.map(|&entry| entry as u32 as usize).collect();
        slots.sort_unstable();
        slots
    }

    /// Undoes that for one of them, who is in `cell` now.
    pub fn put_back(&mut self, records: &[Record], slot: usize, cell: Cell) {
        let Piece { movers, gone, .. } = &mut self.pieces[slot / PIECE];
        movers.retain(|&mover| mover != entry(Cell::GONE, records, slot));
        let back = entry(cell, records, slot);
        movers.insert(movers.partition_point(|&mover| mover < back), back);
        *gone -= 1;
    }

    /// The second half: puts everyone in order of cell and then id.
    pub fn merge(&mut self, records: &[Record], workers: &Workers) {
        let Self { cells, sources, old_cells, pieces, movers } = self;
        pieces
            .iter()
            .for_each(|piece| movers.extend(&piece.movers[..piece.movers.len() - piece.gone]));
        // This sort makes use of the runs that are in order already.
        movers.sort();
        std::mem::swap(cells, old_cells);
        let count = records.len() - pieces.iter().map(|piece| piece.gone).sum::<usize>();
        cells.resize(count, Cell::NEW);
        sources.resize(count, 0);

        // Each piece takes in the movers that come before the old head of the next.
        let (mut cells, mut sources, mut waiting) = (&mut cells[..], &mut sources[..], &movers[..]);
        let jobs = pieces.iter().enumerate().map(|(index, piece)| {
            let next = (index + 1) * PIECE;
            let limit = old_cells.get(next).map_or(Entry::MAX, |&cell| entry(cell, records, next));
            let taken = waiting.partition_point(|&mover| mover < limit);
            let own =
                taken + piece.stayers.iter().map(|bits| bits.count_ones() as usize).sum::<usize>();
            let parts = (
                waiting.split_off(..taken),
                cells.split_off_mut(..own),
                sources.split_off_mut(..own),
            );
            (index * PIECE, piece, parts)
        });
        workers.each(count, jobs, |(first, piece, parts)| {
            let (Some(movers), Some(cells), Some(sources)) = parts else {
                unreachable!("the pieces add up to the whole")
            };
            let (mut stayers, mut stayed) = ([Entry::MAX; PIECE + 1], 0);
            for (place, &cell) in old_cells[first..].iter().take(PIECE).enumerate() {
                stayers[stayed] = entry(cell, records, first + place);
                stayed += (piece.stayers[place / 64] >> (place % 64) & 1) as usize;
            }
            stayers[stayed] = Entry::MAX;
            let (mut stayer, mut mover) = (0, 0);
            for (cell, source) in cells.iter_mut().zip(sources) {
                let (stays, moves) = (stayers[stayer], *movers.get(mover).unwrap_or(&Entry::MAX));
                let entry = stays.min(moves);
                stayer += usize::from(stays < moves);
                mover += usize::from(stays >= moves);
                (*cell, *source) = (Cell((entry >> 64) as u64), entry as u32);
            }
        });
        // The first sort moves everyone, and later ones need far less room.
        let usual = (2 * movers.len()).min(count / 2);
        movers.clear();
        movers.shrink_to(usual.max(count / 4));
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
