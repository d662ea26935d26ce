//! The cells that agents are sorted by.

use crate::space::Space;
use cohue_shared::geometry::Edges;
use glam::{DVec2, I64Vec2, Vec2};

/// A row is as high as the reach, but cells are narrower, so that a search overshoots less.
const COLUMNS_PER_REACH: i64 = 4;
/// Rows and columns are counted from the middle of their range, since open space has no corner.
const MIDDLE: i64 = 1 << 31;

/// A row and a column, ordered by row first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct Cell(pub u64);

impl Cell {
    /// Stands for an agent who has left.
    pub const GONE: Self = Self(u64::MAX);
    /// Stands for an agent who has only just come, and so is not in order yet.
    pub const NEW: Self = Self(u64::MAX - 1);

    #[inline(always)]
    fn new(row: i64, column: i64) -> Self {
        Self(((row + MIDDLE) as u64) << 32 | (column + MIDDLE) as u64)
    }

    #[inline(always)]
    pub fn row(self) -> i64 {
        (self.0 >> 32) as i64 - MIDDLE
    }

    #[inline(always)]
    fn column(self) -> i64 {
        i64::from(self.0 as u32) - MIDDLE
    }
}

/// Cells to search, from `first` up to but not including `end`, and what to add to positions there.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Stretch {
    pub first: Cell,
    pub end: Cell,
    pub shift: Vec2,
}

/// The most stretches that a search has: three rows, each cut twice by the seam of a torus.
pub(super) const MOST_STRETCHES: usize = 9;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Cells {
    pub reach: f32,
    size: Vec2,
    cells_per_metre: DVec2,
    /// Columns and rows, if the space is a torus.
    torus: Option<I64Vec2>,
}

impl Cells {
    /// Cells for finding everyone within `reach`. `None` on a torus so small that an agent could
    /// see another both ways round.
    pub fn new(space: &Space, reach: f32) -> Option<Self> {
        let size = space.size().as_dvec2();
        // The margin exceeds any rounding in a distance, so no search depends on its last bit.
        let row_height = f64::from(reach) * 1.0001 + size.max_element() * 1e-6;
        let mut cells_per_metre = DVec2::new(COLUMNS_PER_REACH as f64, 1.0) / row_height;
        let mut torus = None;
        if space.edges() == Edges::Wrap {
            if size.min_element() < 2.0 * row_height {
                return None;
            }
            let counts = (size * cells_per_metre).floor();
            (cells_per_metre, torus) = (counts / size, Some(counts.as_i64vec2()));
        }
        Some(Self { reach, size: space.size(), cells_per_metre, torus })
    }

    #[inline]
    pub fn cell_of(&self, position: Vec2) -> Cell {
        let place = (position.as_dvec2() + self.size.as_dvec2() * 0.5) * self.cells_per_metre;
        // Once positive, truncation is the floor, and needs no call to the C library.
        let limit = (MIDDLE - 64) as f64;
        let floor = |value: f64| (value.clamp(-limit, limit) + MIDDLE as f64) as i64 - MIDDLE;
        let mut cell = I64Vec2::new(floor(place.x), floor(place.y));
        if let Some(counts) = self.torus {
            cell = cell.clamp(I64Vec2::ZERO, counts - 1);
        }
        Cell::new(cell.y, cell.x)
    }

    /// The cells within reach of those from `first` to `last` in one row. Unused stretches are empty.
    #[inline(always)]
    pub(super) fn around(&self, first: Cell, last: Cell) -> [Stretch; MOST_STRETCHES] {
        let (left, end) =
            (first.column() - COLUMNS_PER_REACH, last.column() + COLUMNS_PER_REACH + 1);
        let mut stretches = [Stretch::default(); MOST_STRETCHES];
        for (row, stretches) in (first.row() - 1..).zip(stretches.chunks_exact_mut(3)) {
            let Some(I64Vec2 { x: columns, y: rows }) = self.torus else {
                let (first, end) = (Cell::new(row, left), Cell::new(row, end));
                stretches[1] = Stretch { first, end, shift: Vec2::ZERO };
                continue;
            };
            let tile_y = i64::from(row >= rows) - i64::from(row < 0);
            for (tile_x, stretch) in (-1..).zip(stretches) {
                let [first, end] = [left, end].map(|column| {
                    Cell::new(row - tile_y * rows, (column - tile_x * columns).clamp(0, columns))
                });
                let shift = Vec2::new(tile_x as f32, tile_y as f32) * self.size;
                *stretch = Stretch { first, end, shift };
            }
        }
        stretches
    }
}
