//! Fruin's levels of service, as a map.

use crate::layer::{Cells, Layer, Scale};
use cohue_shared::colour;
use cohue_shared::geometry::{Plan, Surface};
use cohue_shared::measure::Raster;

/// Each person is spread over this many metres. Over less, someone alone would not be at level A.
pub const SIGMA: f64 = 1.0;
pub const LEVELS: [&str; 6] = ["A", "B", "C", "D", "E", "F"];
/// The least m² for each person at levels A to E.
const WALKWAY: [f32; 5] = [3.25, 2.32, 1.39, 0.93, 0.46];
const STAIR: [f32; 5] = [1.86, 1.39, 0.93, 0.65, 0.37];
/// Below this density, per m², nobody is near.
const EMPTY: f32 = 0.04;

/// The index of the level in a cell with a density, unless it is empty.
pub fn level(plan: &Plan, raster: &Raster, cell: usize, density: f32) -> Option<usize> {
    let is_on_a_stair = || {
        plan.building.as_ref().is_some_and(|building| {
            matches!(building.locate(raster.centre(cell)).surface, Surface::Flight(_))
        })
    };
    (density >= EMPTY).then(|| {
        if is_on_a_stair() { STAIR } else { WALKWAY }
            .iter()
            .filter(|&&least| density * least > 1.0)
            .count()
    })
}

pub(crate) fn layer(
    title: &str,
    plan: &Plan,
    raster: &Raster,
    cells: &Cells,
    densities: &[f32],
) -> Layer {
    let ramp = |share: f32| colour::SERVICE[((6.0 * share) as usize).min(5)];
    let scale = Scale { bands: &LEVELS, ..Scale::new(title, "Fruin", ramp, 6.0) };
    Layer::in_bands(cells, scale, |cell| {
        level(plan, raster, cell, densities[cell]).map_or(f32::NAN, |level| level as f32 + 0.5)
    })
}
