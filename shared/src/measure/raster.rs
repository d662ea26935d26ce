//! Square cells over a plan, and which of them the walls keep apart.

use crate::geometry::{Edges, Plan, Rect};
use glam::{DVec2, Vec2};
use std::ops::Range;

/// A grid over a plan. Cells are numbered row by row from the lower left.
#[derive(Debug, Clone)]
pub struct Raster {
    bounds: Rect,
    columns: usize,
    rows: usize,
    cells_per_metre: DVec2,
    wraps: bool,
    on_floor: Vec<bool>,
    /// Whether no wall lies between a cell's centre and that of the next to the east, or north.
    pub(super) open_east: Vec<bool>,
    pub(super) open_north: Vec<bool>,
}

/// A box of cells.
#[derive(Debug, Clone, Default)]
pub(super) struct Window {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl Window {
    /// Its cells, row by row, in a raster so many cells `across`.
    #[inline(always)]
    pub fn stretches(&self, across: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let Range { start, end } = self.columns;
        self.rows.clone().map(move |row| row * across + start..row * across + end)
    }
}

impl Raster {
    /// Covers `bounds` with cells as near to `cell` metres as divides it evenly.
    pub fn new(plan: &Plan, bounds: Rect, cell: f64) -> Self {
        let [columns, rows] =
            (bounds.size() / cell).to_array().map(|n| n.round().max(1.0) as usize);
        let cells = columns * rows;
        let mut raster = Self {
            bounds,
            columns,
            rows,
            cells_per_metre: DVec2::new(columns as f64, rows as f64) / bounds.size(),
            wraps: plan.edges == Edges::Wrap && bounds == plan.bounds,
            on_floor: vec![true; cells],
            open_east: vec![true; cells],
            open_north: vec![true; cells],
        };
        let walls = plan.walls();
        // By a hair off, so that a wall through a row of middles is on one side of them for both axes.
        let in_cells = |point| {
            (point - bounds.min) / raster.cell_size() - DVec2::new(0.499_999_3, 0.500_001_1)
        };
        let walls: Vec<[DVec2; 2]> = walls.iter().map(|wall| wall.map(in_cells)).collect();

        // Far to the left is solid if the rim is a wall, and each crossing changes that.
        let mut flips = vec![false; cells];
        crossings(walls.iter().copied(), rows, |row, x| {
            if x < (columns - 1) as f64 {
                flips[row * columns + (x.floor() + 1.0).max(0.0) as usize] ^= true;
            }
            if (0.0..columns as f64).contains(&x) {
                raster.open_east[row * columns + x as usize] = false;
            }
        });
        let swapped = walls.iter().map(|wall| wall.map(|point| DVec2::new(point.y, point.x)));
        crossings(swapped, columns, |column, y| {
            if (0.0..rows as f64).contains(&y) {
                raster.open_north[y as usize * columns + column] = false;
            }
        });
        for (floor, flips) in raster.on_floor.chunks_mut(columns).zip(flips.chunks(columns)) {
            let mut inside = plan.edges != Edges::Wall;
            for (on_floor, flip) in floor.iter_mut().zip(flips) {
                inside ^= flip;
                *on_floor = inside;
            }
        }
        raster.close_off_solid_cells();
        raster
    }

    fn close_off_solid_cells(&mut self) {
        let (columns, rows) = (self.columns, self.rows);
        for cell in 0..self.len() {
            let (column, row) = (cell % columns, cell / columns);
            let east = row * columns + (column + 1) % columns;
            let north = (row + 1) % rows * columns + column;
            let joined = |other: usize, at_rim: bool| {
                self.on_floor[cell] && self.on_floor[other] && (self.wraps || !at_rim)
            };
            self.open_east[cell] &= joined(east, column + 1 == columns);
            self.open_north[cell] &= joined(north, row + 1 == rows);
        }
    }

    /// What it covers.
    pub fn bounds(&self) -> Rect {
        self.bounds
    }

    /// Cells across.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Cells up.
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub(super) fn len(&self) -> usize {
        self.columns * self.rows
    }

    /// The width and height of a cell.
    pub fn cell_size(&self) -> DVec2 {
        self.bounds.size() / DVec2::new(self.columns as f64, self.rows as f64)
    }

    /// The middle of a cell.
    pub fn centre(&self, cell: usize) -> DVec2 {
        let place = DVec2::new((cell % self.columns) as f64, (cell / self.columns) as f64);
        self.bounds.min + (place + 0.5) * self.cell_size()
    }

    /// Whether the middle of a cell is on the floor.
    pub fn on_floor(&self, cell: usize) -> bool {
        self.on_floor[cell]
    }

    /// Whether no wall lies between a cell's middle and the next one's to the east, and to the north.
    #[doc(hidden)]
    pub fn open_sides(&self, cell: usize) -> [bool; 2] {
        [self.open_east[cell], self.open_north[cell]]
    }

    /// The cell that a point is in.
    #[inline]
    pub(super) fn cell_at(&self, point: DVec2) -> Option<usize> {
        let place = ((point - self.bounds.min) * self.cells_per_metre).as_ivec2();
        let (column, row) =
            ((place.x as usize).min(self.columns - 1), (place.y as usize).min(self.rows - 1));
        self.bounds.contains(point).then_some(row * self.columns + column)
    }

    /// The cell whose middle is next below and left of a point, and how far the point is toward the next, from 0 to 1.
    #[inline]
    pub(super) fn between_centres(&self, point: DVec2) -> Option<(usize, Vec2)> {
        let place = (point - self.bounds.min) * self.cells_per_metre - 0.5;
        let at = place.as_ivec2();
        let is_within = (at.x as usize) < self.columns && (at.y as usize) < self.rows;
        is_within.then(|| {
            (at.y as usize * self.columns + at.x as usize, (place - at.as_dvec2()).as_vec2())
        })
    }

    pub(super) fn wraps(&self) -> bool {
        self.wraps
    }

    /// The cells within so many of a box; on a torus, all.
    pub(super) fn window(&self, corners: [DVec2; 2], margin: usize) -> Window {
        let [low, high] = corners.map(|corner| (corner - self.bounds.min) * self.cells_per_metre);
        let along = |axis: usize, count: usize| {
            let start = (low[axis] as usize).min(count - 1).saturating_sub(margin);
            if self.wraps {
                0..count
            } else {
                start..(high[axis] as usize).saturating_add(margin + 1).clamp(start + 1, count)
            }
        };
        Window { columns: along(0, self.columns), rows: along(1, self.rows) }
    }

    /// The floor cell that a point counts for: the one it is in, or else the nearest beside that.
    pub fn floor_cell(&self, point: DVec2) -> Option<usize> {
        let own = self.cell_at(point)?;
        if self.on_floor[own] {
            return Some(own);
        }
        let (column, row) = (own % self.columns, own / self.columns);
        let around = |at: usize, count: usize| at.saturating_sub(1)..(at + 2).min(count);
        let distance = |cell: &usize| self.centre(*cell).distance_squared(point);
        around(row, self.rows)
            .flat_map(|row| around(column, self.columns).map(move |at| row * self.columns + at))
            .filter(|&cell| self.on_floor[cell])
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

/// Calls `visit` with each line y = 0, 1, … `lines` − 1 that a wall crosses, and the x where it does.
fn crossings(
    walls: impl Iterator<Item = [DVec2; 2]>,
    lines: usize,
    mut visit: impl FnMut(usize, f64),
) {
    for [a, b] in walls {
        let (low, high) = if a.y < b.y { (a, b) } else { (b, a) };
        for line in low.y.ceil().max(0.0) as usize..(high.y.ceil().max(0.0) as usize).min(lines) {
            visit(line, low.x + (line as f64 - low.y) / (high.y - low.y) * (high.x - low.x));
        }
    }
}
