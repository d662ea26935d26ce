//! Local density: each agent is spread over the floor around it, but never through a wall.

use super::Raster;
use super::elbow_room::{ElbowRoom, LEAST_WIDTH};
use super::sites::Sites;
use super::territories::Territories;
use crate::geometry::{Edges, Plan, Rect};
use glam::DVec2;

/// Cells to a standard deviation of the spreading, where the plan is small enough.
const CELLS_PER_SIGMA: f64 = 2.5;
/// Cells grow so that a map has about this many at most.
const MOST_CELLS: f64 = 600_000.0;

/// However little floor a cell has, it counts as this share of one.
const LEAST_SIZE: f32 = 0.25;
/// The map is within this factor of the exact density, as long as its cells are smaller than the spread.
const MAP_TRUST: f32 = 0.6;

/// The local density that each agent is in, and its peak.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Crowdedness {
    /// For each agent in turn, per m². Far below both the peak and the level asked for, it is the map's.
    pub each: Vec<f32>,
    /// The highest density, per m².
    pub peak: f32,
    /// Where that is.
    pub place: DVec2,
}

/// Agents per m² at every cell of a plan.
///
/// Agents are dropped into cells, and then diffuse between cells that no wall parts. In the open
/// that is a Gaussian kernel. Beside a wall nobody is lost, so an even crowd reads as even.
#[derive(Debug, Clone)]
pub struct DensityMap {
    raster: Raster,
    sigma: f64,
    passes: usize,
    /// The share that flows in one pass between a cell and the next to the east, and to the north.
    rates: [Vec<f32>; 2],
    territories: Territories,
    /// One over the floor of each cell, in cells.
    per_size: Vec<f32>,
    /// For people, the exact measure, and each cell in a narrow passage with what its density is multiplied by.
    elbow_room: Option<ElbowRoom>,
    narrow_cells: Vec<(usize, f32)>,
    values: Vec<f32>,
    flow: Vec<f32>,
}

impl DensityMap {
    /// The standard deviation that suits people, in metres. It is wide enough that one person alone
    /// reads as about 0.6 per m², and narrow enough to show the crush at a door.
    pub const PEOPLE_SIGMA: f64 = 0.5;

    /// An empty map of `bounds` that spreads agents with a standard deviation of `sigma` metres.
    pub fn new(plan: &Plan, bounds: Rect, sigma: f64) -> Self {
        let size = bounds.size();
        let least = (size.element_product() / MOST_CELLS).sqrt().max(size.max_element() / 4096.0);
        let cell = (sigma / CELLS_PER_SIGMA).max(least);
        let raster = Raster::new(plan, bounds, cell);
        // In cells², a pass at rate r adds 2r of variance, and dropping into cells has added 1/12.
        let in_cells = sigma / raster.cell_size();
        let variance = (in_cells * in_cells - 1.0 / 12.0).max(DVec2::ZERO);
        let passes = (variance.max_element() / 0.6).ceil().clamp(1.0, 32.0);
        let rate = (variance / (2.0 * passes)).min(DVec2::splat(0.3)).as_vec2();
        let territories = Territories::new(&raster, &plan.walls());
        let size = |cell: usize| territories.sizes[cell].max(LEAST_SIZE);
        let (columns, cells) = (raster.columns(), raster.len());
        let east = |cell: usize| cell - cell % columns + (cell + 1) % columns;
        let north = |cell: usize| (cell + columns) % cells;
        // A small cell must not give away more than it holds.
        let between = |a: f32, b: f32| (0.5 * (a + b)).min(1.6 * a.min(b));
        let rates_of = |open: &[bool], rate: f32, next: &dyn Fn(usize) -> usize| {
            let shared = |cell: usize| {
                if open[cell] { rate * between(size(cell), size(next(cell))) } else { 0.0 }
            };
            (0..cells).map(shared).collect()
        };
        Self {
            sigma,
            passes: passes as usize,
            rates: [
                rates_of(&raster.open_east, rate.x, &east),
                rates_of(&raster.open_north, rate.y, &north),
            ],
            per_size: (0..cells).map(|cell| 1.0 / size(cell)).collect(),
            raster,
            territories,
            elbow_room: None,
            narrow_cells: Vec::new(),
            values: vec![0.0; cells],
            flow: vec![0.0; cells],
        }
    }

    /// The same for people. A passage then counts as at least 0.9 m wide, as from one row of seats to the next.
    pub fn for_people(plan: &Plan, bounds: Rect, sigma: f64) -> Self {
        let mut map = Self::new(plan, bounds, sigma);
        if plan.edges != Edges::Wrap {
            let (room, raster) = (ElbowRoom::new(&plan.walls(), sigma), &map.raster);
            let reach = (0.5 * LEAST_WIDTH / raster.cell_size().min_element()).ceil() as usize;
            let near = map.territories.near_walls(raster, reach);
            let cells = (0..raster.len()).filter(|&cell| near[cell] && raster.on_floor(cell));
            let dilutions = cells
                .map(|cell| (cell, room.dilution(map.territories.viewpoint(raster, cell)) as f32));
            map.narrow_cells = dilutions.filter(|cell| cell.1 < 1.0).collect();
            map.elbow_room = Some(room);
        }
        map
    }

    /// The density around each of the agents that the map was last updated with. For people it is worked out
    /// at their very places, so it does not hang on where cells fall, wherever it may be near the peak or
    /// above `level`.
    pub fn crowdedness(&self, positions: &[DVec2], level: f32) -> Crowdedness {
        let mut each: Vec<f32> = positions.iter().map(|&position| self.at(position)).collect();
        let Some(room) = self.elbow_room.as_ref().filter(|_| !positions.is_empty()) else {
            // Densities are not negative, so their bits sort as they do, and integers vectorise.
            let bits = self.values.iter().map(|density| density.to_bits() as i32);
            let peak = f32::from_bits(bits.fold(0, i32::max) as u32);
            let cell = self.values.iter().position(|&density| density == peak).unwrap_or(0);
            return Crowdedness { each, peak, place: self.raster.centre(cell) };
        };
        let trust =
            if self.raster.cell_size().max_element() < self.sigma { MAP_TRUST } else { 0.0 };
        let least = trust * each.iter().copied().fold(0.0, f32::max).min(level);
        let (people, mut best) = (Sites::new(positions), (0.0, positions[0], positions[0]));
        for (density, &position) in
            each.iter_mut().zip(positions).filter(|(density, _)| **density >= least)
        {
            let (exact, middle) = room.at(position, &people);
            *density = exact as f32;
            if exact > best.0 {
                best = (exact, position, middle);
            }
        }
        // The very peak lies between people, toward the middle of those around.
        for _ in 0..3 {
            let (exact, middle) = room.at(best.2, &people);
            if exact > best.0 {
                best = (exact, best.2, middle);
            }
        }
        Crowdedness { each, peak: best.0 as f32, place: best.1 }
    }

    /// The cell that an agent at a point counts for.
    pub(super) fn cell_of(&self, point: DVec2) -> Option<usize> {
        self.territories.owner(&self.raster, point)
    }

    /// Its cells.
    pub fn raster(&self) -> &Raster {
        &self.raster
    }

    /// The density of each cell, in agents per m².
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The density at a point; 0 off the floor.
    pub fn at(&self, point: DVec2) -> f32 {
        self.cell_of(point).map_or(0.0, |cell| self.values[cell])
    }

    /// The density above which a place counts as occupied: for people 0.35 per m², which is within
    /// about half a metre of someone who is alone.
    #[doc(hidden)]
    pub fn occupied_level(&self) -> f32 {
        let finer = (Self::PEOPLE_SIGMA / self.sigma) as f32;
        0.35 * finer * finer
    }

    /// Computes the map for agents at these positions.
    pub fn update(&mut self, positions: impl IntoIterator<Item = DVec2>) {
        self.update_weighted(positions.into_iter().map(|position| (position, 1.0)));
    }

    /// The same with each agent counting for a weight of its own.
    #[doc(hidden)]
    pub fn update_weighted(&mut self, agents: impl IntoIterator<Item = (DVec2, f32)>) {
        self.values.fill(0.0);
        for (position, weight) in agents {
            if let Some(cell) = self.cell_of(position) {
                self.values[cell] += weight;
            }
        }
        self.diffuse();
    }

    /// Spreads an amount given for each cell, and gives it per m².
    pub(super) fn spread(&mut self, amounts: impl Iterator<Item = f32>) -> Vec<f32> {
        self.values.iter_mut().zip(amounts).for_each(|(value, amount)| *value = amount);
        self.diffuse();
        self.values.clone()
    }

    fn diffuse(&mut self) {
        let per_area = (1.0 / self.raster.cell_size().element_product()) as f32;
        self.values
            .iter_mut()
            .zip(&self.per_size)
            .for_each(|(value, per_size)| *value *= per_area * per_size);
        let columns = self.raster.columns();
        for _ in 0..self.passes {
            let rows = self.values.chunks_mut(columns).zip(self.rates[0].chunks(columns));
            for ((row, rates), per_size) in rows.zip(self.per_size.chunks(columns)) {
                exchange(row, rates, per_size, 1, &mut self.flow[..columns]);
            }
            exchange(&mut self.values, &self.rates[1], &self.per_size, columns, &mut self.flow);
        }
        self.narrow_cells.iter().for_each(|&(cell, dilution)| self.values[cell] *= dilution);
    }
}

/// Evens out each value with the one `stride` further on, wrapping at the end.
fn exchange(values: &mut [f32], rates: &[f32], per_size: &[f32], stride: usize, flow: &mut [f32]) {
    let seam = values.len() - stride;
    for (own, next) in [(0..seam, stride), (seam..values.len(), 0)] {
        let pairs = values[own.clone()].iter().zip(&values[next..]).zip(&rates[own.clone()]);
        for (flow, ((own, next), rate)) in flow[own].iter_mut().zip(pairs) {
            *flow = rate * (own - next);
        }
    }
    for (own, before) in [(0..stride, seam), (stride..values.len(), 0)] {
        let flows = flow[before..].iter().zip(&flow[own.clone()]).zip(&per_size[own.clone()]);
        for (value, ((inflow, outflow), per_size)) in values[own].iter_mut().zip(flows) {
            *value += (inflow - outflow) * per_size;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::ScenarioFile;
    use glam::dvec2;

    fn map(rest: &str, positions: impl IntoIterator<Item = DVec2>) -> DensityMap {
        let file = ScenarioFile::parse("test", &format!("[space]\nsize = [10, 10]\n{rest}"));
        let plan = file.unwrap().scenario().unwrap().plan().unwrap();
        let mut map = DensityMap::new(&plan, plan.bounds, 0.5);
        map.update(positions);
        map
    }

    #[test]
    fn one_person_in_the_open_is_a_gaussian() {
        let map = map("", [dvec2(5.1, 5.1)]);
        for distance in [0.0_f64, 0.4, 0.8, 1.2] {
            let exact = (-distance * distance / 0.5).exp() / (std::f64::consts::TAU * 0.25);
            assert!((f64::from(map.at(dvec2(5.1 + distance, 5.1))) - exact).abs() < 0.015);
        }
    }

    #[test]
    fn an_even_crowd_is_even_right_into_the_corners() {
        let lattice = (0..400).map(|k| dvec2(f64::from(k % 20), f64::from(k / 20)) * 0.5 + 0.25);
        assert!(map("", lattice).values().iter().all(|density| (density - 4.0).abs() < 0.05));
    }

    #[test]
    fn nothing_leaks_through_a_wall_thinner_than_a_cell() {
        let map = map("[[obstacle]]\nrect = [5.02, 0, 5.04, 10]", [dvec2(4.8, 5.0)]);
        assert_eq!(map.at(dvec2(5.15, 5.0)), 0.0);
        let people = map
            .values()
            .iter()
            .zip(&map.territories.sizes)
            .map(|(density, size)| density * size * 0.04);
        assert!((people.sum::<f32>() - 1.0).abs() < 1e-4);
    }

    #[test]
    fn density_crosses_the_seam_of_a_torus() {
        let map = map("edges = 'wrap'", [dvec2(0.1, 0.1)]);
        assert!(map.at(dvec2(9.7, 9.7)) > 0.2);
        assert!((map.at(dvec2(9.7, 9.7)) - map.at(dvec2(0.5, 0.5))).abs() < 1e-6);
    }
}
