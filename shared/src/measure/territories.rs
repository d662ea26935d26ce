//! How much floor each cell of a raster stands for. A row of seats 0.35 m wide holds the middles of one line
//! of cells or of two, as they happen to fall, and must count as 0.35 m either way.

use super::Raster;
use crate::geometry::{crosses, nearest_on};
use glam::{DVec2, IVec2};

/// A cell is sampled at a Fibonacci lattice of points, no two of which are in line along either axis.
const SAMPLES: u32 = 34;
const STRIDE: u32 = 21;

/// Each point of the floor belongs to the nearest middle of a cell that it can see.
#[derive(Debug, Clone)]
pub(super) struct Territories {
    /// For each cell that a wall runs through, its place in `walls`, counted from 1.
    cut: Vec<u32>,
    /// The walls in and around each such cell.
    walls: Vec<Vec<[DVec2; 2]>>,
    /// The middle of each such cell, moved onto the floor if it lies right on a wall.
    viewpoints: Vec<DVec2>,
    /// The floor of each cell, in cells.
    pub sizes: Vec<f32>,
}

impl Territories {
    pub fn new(raster: &Raster, walls: &[[DVec2; 2]]) -> Self {
        let (mut cut, mut own) = (vec![0; raster.len()], Vec::<(usize, Vec<usize>)>::new());
        for (wall, &[from, to]) in walls.iter().enumerate() {
            let pieces =
                (4.0 * from.distance(to) / raster.cell_size().min_element()).ceil().min(1e5);
            let points = (0..=pieces as u32).map(|piece| from.lerp(to, f64::from(piece) / pieces));
            for cell in points.filter_map(|point| raster.cell_at(point)) {
                if cut[cell] == 0 {
                    own.push((cell, Vec::new()));
                    cut[cell] = own.len() as u32;
                }
                let listed = &mut own[cut[cell] as usize - 1].1;
                listed.extend((listed.last() != Some(&wall)).then_some(wall));
            }
        }
        let around = |cell: usize| {
            let cuts = block(raster, cell)
                .filter_map(|other| own.get((cut[other] as usize).checked_sub(1)?));
            let mut near: Vec<usize> = cuts.flat_map(|other| other.1.iter().copied()).collect();
            near.sort_unstable();
            near.dedup();
            near.into_iter().map(|wall| walls[wall]).collect()
        };
        let walls: Vec<Vec<[DVec2; 2]>> = own.iter().map(|&(cell, _)| around(cell)).collect();
        let viewpoint = |((cell, _), walls): (&(usize, Vec<usize>), &Vec<[DVec2; 2]>)| {
            let centre = raster.centre(*cell);
            let touching =
                walls.iter().filter(|&&wall| nearest_on(wall, centre).distance(centre) < 1e-5);
            touching.fold(centre, |point, [a, b]| point + (b - a).normalize().perp() * 1e-3)
        };
        let viewpoints = own.iter().zip(&walls).map(viewpoint).collect();
        let whole = |cell: usize| f32::from(raster.on_floor(cell) && cut[cell] == 0);
        let sizes = (0..raster.len()).map(whole).collect();
        let mut territories = Self { cut, walls, viewpoints, sizes };
        for (cell, _) in own {
            let mut counts = [(usize::MAX, 0); 9];
            for sample in 0..SAMPLES {
                let place = DVec2::new(sample.into(), (sample * STRIDE % SAMPLES).into()) + 0.5;
                let point =
                    raster.centre(cell) + (place / f64::from(SAMPLES) - 0.5) * raster.cell_size();
                if let Some(owner) = territories.owner_in_sight(raster, cell, point)
                    && let Some(count) =
                        counts.iter_mut().find(|count| [owner, usize::MAX].contains(&count.0))
                {
                    *count = (owner, count.1 + 1);
                }
            }
            for (owner, count) in counts.into_iter().filter(|count| count.1 > 0) {
                territories.sizes[owner] += count as f32 / SAMPLES as f32;
            }
        }
        territories
    }

    /// The point of the floor that a cell stands for.
    pub fn viewpoint(&self, raster: &Raster, cell: usize) -> DVec2 {
        (self.cut[cell] as usize)
            .checked_sub(1)
            .map_or_else(|| raster.centre(cell), |index| self.viewpoints[index])
    }

    fn owner_in_sight(&self, raster: &Raster, cell: usize, point: DVec2) -> Option<usize> {
        let walls = &self.walls[self.cut[cell] as usize - 1];
        let is_in_sight = |&other: &usize| {
            raster.on_floor(other)
                && !walls.iter().any(|&wall| crosses([point, self.viewpoint(raster, other)], wall))
        };
        let distance = |other: &usize| raster.centre(*other).distance_squared(point);
        let nearest = || {
            block(raster, cell)
                .filter(is_in_sight)
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        Some(cell).filter(is_in_sight).or_else(nearest)
    }

    /// The cell that someone at a point counts for. A measured track can stray into a wall.
    #[inline]
    pub fn owner(&self, raster: &Raster, point: DVec2) -> Option<usize> {
        let cell = raster.cell_at(point)?;
        match self.cut[cell] {
            0 if raster.on_floor(cell) => Some(cell),
            0 => raster.floor_cell(point),
            _ => self.owner_in_sight(raster, cell, point).or_else(|| raster.floor_cell(point)),
        }
    }

    /// The cells within so many cells of a wall.
    pub fn near_walls(&self, raster: &Raster, reach: usize) -> Vec<bool> {
        let mut near: Vec<bool> = self.cut.iter().map(|&cut| cut > 0).collect();
        let mut front: Vec<usize> = (0..near.len()).filter(|&cell| near[cell]).collect();
        for _ in 0..reach {
            let around = front.iter().flat_map(|&cell| block(raster, cell));
            front = around.filter(|&cell| !std::mem::replace(&mut near[cell], true)).collect();
        }
        near
    }
}

/// A cell and the eight around it.
fn block(raster: &Raster, cell: usize) -> impl Iterator<Item = usize> + use<> {
    let counts = IVec2::new(raster.columns() as i32, raster.rows() as i32);
    let middle = IVec2::new(cell as i32 % counts.x, cell as i32 / counts.x);
    let places = (0..9).map(move |k| middle + IVec2::new(k % 3 - 1, k / 3 - 1));
    let within = places.filter(move |place| place.min_element() >= 0 && place.cmplt(counts).all());
    within.map(move |place| (place.y * counts.x + place.x) as usize)
}
