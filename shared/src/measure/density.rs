//! Local density: each agent is spread over the floor around it, but never through a wall.

use super::Raster;
use crate::geometry::{Plan, Rect};
use glam::DVec2;

/// Cells to a standard deviation of the spreading, where the plan is small enough.
const CELLS_PER_SIGMA: f64 = 2.5;
/// Cells grow so that a map has about this many at most.
const MOST_CELLS: f64 = 600_000.0;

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
        let rates = [(&raster.open_east, rate.x), (&raster.open_north, rate.y)]
            .map(|(open, rate)| open.iter().map(|&open| if open { rate } else { 0.0 }).collect());
        let empty = vec![0.0; raster.len()];
        Self { raster, sigma, passes: passes as usize, rates, values: empty.clone(), flow: empty }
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
        self.raster.floor_cell(point).map_or(0.0, |cell| self.values[cell])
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
            if let Some(cell) = self.raster.floor_cell(position) {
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
        self.values.iter_mut().for_each(|value| *value *= per_area);
        let columns = self.raster.columns();
        for _ in 0..self.passes {
            let rows = self.values.chunks_mut(columns).zip(self.rates[0].chunks(columns));
            for (row, rates) in rows {
                exchange(row, rates, 1, &mut self.flow[..columns]);
            }
            exchange(&mut self.values, &self.rates[1], columns, &mut self.flow);
        }
    }
}

/// Evens out each value with the one `stride` further on, wrapping at the end.
fn exchange(values: &mut [f32], rates: &[f32], stride: usize, flow: &mut [f32]) {
    let seam = values.len() - stride;
    for (own, next) in [(0..seam, stride), (seam..values.len(), 0)] {
        let pairs = values[own.clone()].iter().zip(&values[next..]).zip(&rates[own.clone()]);
        for (flow, ((own, next), rate)) in flow[own].iter_mut().zip(pairs) {
            *flow = rate * (own - next);
        }
    }
    values.iter_mut().zip(&*flow).for_each(|(value, flow)| *value -= flow);
    values[stride..].iter_mut().zip(&*flow).for_each(|(value, flow)| *value += flow);
    values.iter_mut().zip(&flow[seam..]).for_each(|(value, flow)| *value += flow);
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
        assert!((map.values().iter().sum::<f32>() * 0.04 - 1.0).abs() < 1e-4);
    }

    #[test]
    fn density_crosses_the_seam_of_a_torus() {
        let map = map("edges = 'wrap'", [dvec2(0.1, 0.1)]);
        assert!(map.at(dvec2(9.7, 9.7)) > 0.2);
        assert!((map.at(dvec2(9.7, 9.7)) - map.at(dvec2(0.5, 0.5))).abs() < 1e-6);
    }
}
