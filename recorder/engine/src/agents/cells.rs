//! The cells that agents are sorted by.

use crate::level::space::Space;
use cohue_shared::geometry::Edges;
use glam::{DVec3, I64Vec3, Vec3};

/// A row is as high as the reach, but cells are narrower, so that a search overshoots less.
const COLUMNS_PER_REACH: i64 = 4;
/// Rows and columns are counted from the middle of their range, since open space has no corner.
const MIDDLE: i64 = 1 << 31;
/// In three dimensions, the rows of all layers are numbered in one run, with this many to a layer.
const ROWS_PER_LAYER: i64 = 1 << 16;

/// A row and a column, ordered by row first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct Cell(pub u64);

impl Cell {
    /// Stands for an agent who has left.
    pub const GONE: Self = Self(u64::MAX);
    /// Stands for an agent who has only just come, and so is not in order yet.
    pub const NEW: Self = Self(u64::MAX - 1);

    #[inline(always)]
    fn new(layer: i64, row: i64, column: i64) -> Self {
        Self(((layer * ROWS_PER_LAYER + row + MIDDLE) as u64) << 32 | (column + MIDDLE) as u64)
    }

    /// The same for two cells exactly when they are in one row of one layer.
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
pub(crate) struct Stretch {
    pub first: Cell,
    pub end: Cell,
    pub shift: Vec3,
}

/// The most stretches in one layer of a search: three rows, each cut twice by the seam of a torus.
pub(crate) const MOST_STRETCHES: usize = 9;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Cells {
    pub reach: f32,
    size: Vec3,
    cells_per_metre: DVec3,
    /// Agents beyond these share the outermost cells, which only slows the search.
    least: I64Vec3,
    most: I64Vec3,
    wraps: bool,
}

impl Cells {
    /// Cells for finding everyone within `reach`. `None` on a torus so small that an agent could
    /// see another both ways round.
    pub fn new(space: &Space, reach: f32) -> Option<Self> {
        let (size, wraps) = (space.size_3d().as_dvec3(), space.edges() == Edges::Wrap);
        // The margin exceeds any rounding in a distance, so no search depends on its last bit.
        let row_height = f64::from(reach) * 1.0001 + size.max_element() * 1e-6;
        let mut cells_per_metre = DVec3::new(COLUMNS_PER_REACH as f64, 1.0, 1.0) / row_height;
        let rows = if space.is_flat() {
            I64Vec3::new(MIDDLE, MIDDLE, 64)
        } else {
            I64Vec3::new(MIDDLE, ROWS_PER_LAYER / 2, ROWS_PER_LAYER / 2)
        } - 64;
        let (mut least, mut most) = (-rows, rows);
        if wraps {
            if size.truncate().min_element() < 2.0 * row_height
                || (!space.is_flat() && size.z < 2.0 * row_height)
            {
                return None;
            }
            let counts = (size * cells_per_metre).as_i64vec3().min(rows).max(I64Vec3::ONE);
            (cells_per_metre, least, most) =
                (counts.as_dvec3() / size.max(DVec3::splat(1e-9)), I64Vec3::ZERO, counts - 1);
        }
        Some(Self { reach, size: space.size_3d(), cells_per_metre, least, most, wraps })
    }

    #[inline(always)]
    pub fn cell_of(&self, position: Vec3) -> Cell {
        let along = |axis: usize| {
            let place = (f64::from(position[axis]) + 0.5 * f64::from(self.size[axis]))
                * self.cells_per_metre[axis];
            // Once positive, truncation is the floor, and needs no call to the C library.
            ((place + MIDDLE as f64) as i64)
                .max(self.least[axis] + MIDDLE)
                .min(self.most[axis] + MIDDLE)
                - MIDDLE
        };
        Cell::new(if self.size.z > 0.0 { along(2) } else { 0 }, along(1), along(0))
    }

    /// The layers that a search covers, relative to its own.
    #[inline(always)]
    pub(crate) fn layers(&self) -> &'static [i64] {
        if self.size.z > 0.0 { &[-1, 0, 1] } else { &[0] }
    }

    /// In one of those layers, the cells within reach of those from `first` to `last` in one row. Unused
    /// stretches are empty.
    #[inline(always)]
    pub(crate) fn around(&self, first: Cell, last: Cell, layer: i64) -> [Stretch; MOST_STRETCHES] {
        let (left, end) =
            (first.column() - COLUMNS_PER_REACH, last.column() + COLUMNS_PER_REACH + 1);
        let own_layer = if self.size.z > 0.0 {
            (first.row() + ROWS_PER_LAYER / 2).div_euclid(ROWS_PER_LAYER)
        } else {
            0
        };
        let (layer, own_row, counts) =
            (own_layer + layer, first.row() - own_layer * ROWS_PER_LAYER, self.most + 1);
        let tile = |place: i64, count: i64| i64::from(place >= count) - i64::from(place < 0);
        let mut stretches = [Stretch::default(); MOST_STRETCHES];
        for (row, stretches) in (own_row - 1..).zip(stretches.chunks_exact_mut(3)) {
            if !self.wraps {
                stretches[1] = Stretch {
                    first: Cell::new(layer, row, left),
                    end: Cell::new(layer, row, end),
                    shift: Vec3::ZERO,
                };
                continue;
            }
            let (tile_y, tile_z) = (tile(row, counts.y), tile(layer, counts.z));
            for (tile_x, stretch) in (-1..).zip(stretches) {
                let cell = |column: i64| {
                    Cell::new(
                        layer - tile_z * counts.z,
                        row - tile_y * counts.y,
                        (column - tile_x * counts.x).clamp(0, counts.x),
                    )
                };
                *stretch = Stretch {
                    first: cell(left),
                    end: cell(end),
                    shift: I64Vec3::new(tile_x, tile_y, tile_z).as_vec3() * self.size,
                };
            }
        }
        stretches
    }
}
