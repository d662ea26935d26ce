//! The distance to a goal from everywhere, as colours and contours.

use crate::layer::{Cells, Layer, Scale, round_up};
use cohue_engine::{Way, Wayfinder};
use cohue_shared::colour::{self, Rgb};
use cohue_shared::geometry::Plan;
use cohue_shared::measure::Raster;
use cohue_shared::text::{round_step, rounded};
use glam::DVec2;

/// A plan in continuous space is sampled at about this many points.
const SAMPLES: f64 = 100_000.0;
const FEWEST_CONTOURS: f64 = 12.0;

pub struct RouteField {
    pub way: Way,
    pub layer: Layer,
    pub contours: Vec<[DVec2; 2]>,
}

/// Dim, so that lines and agents show on it.
fn ramp(level: f32) -> Rgb {
    let bright = colour::cool(level);
    [0, 1, 2].map(|k| (0.62 * f32::from(bright[k]) + 0.38 * f32::from(colour::FLOOR[k])) as u8)
}

impl RouteField {
    pub fn of(finder: &Wayfinder, way: Way, plan: &Plan, title: &str) -> Self {
        let fine = (plan.bounds.size().element_product() / SAMPLES).sqrt();
        let (bounds, side) = finder
            .cells()
            .unwrap_or((plan.bounds, fine.max(plan.bounds.size().max_element() / 4096.0)));
        let raster = Raster::new(plan, bounds, side);
        let distance = |cell: usize| {
            let distance = finder.route(way, raster.centre(cell)).distance;
            if raster.on_floor(cell) && distance.is_finite() { distance } else { f32::NAN }
        };
        let distances: Vec<f32> = (0..raster.columns() * raster.rows()).map(distance).collect();
        // The ground of a hazard counts many times over, and would take up the whole scale.
        let is_safe = |cell: &usize| {
            plan.hazards.iter().all(|hazard| {
                hazard
                    .region
                    .bounds()
                    .is_none_or(|around| !around.grown(2.0).contains(raster.centre(*cell)))
            })
        };
        let farthest =
            (0..distances.len()).filter(is_safe).map(|cell| distances[cell]).fold(1.0, f32::max);
        let step = round_step(f64::from(farthest) / FEWEST_CONTOURS);
        let remark = format!(", contours {} apart", rounded(step, 3));
        let scale = Scale { remark, ..Scale::new(title, "m", ramp, round_up(farthest)) };
        let contours = contours(&raster, &distances, step as f32, farthest);
        let layer = match finder.cells() {
            Some(_) => Layer::new(bounds, raster.columns(), distances.into(), scale, false),
            None => Layer::smooth(&Cells::of(&raster), scale, |cell| distances[cell]),
        };
        Self { way, layer, contours }
    }
}

/// Marching squares, between the middles of cells that no wall parts.
fn contours(raster: &Raster, values: &[f32], step: f32, most: f32) -> Vec<[DVec2; 2]> {
    let (columns, mut lines) = (raster.columns(), Vec::new());
    for cell in (0..values.len() - columns).filter(|cell| cell % columns + 1 < columns) {
        let corners = [cell, cell + 1, cell + columns + 1, cell + columns];
        let heights = corners.map(|corner| values[corner]);
        let is_whole = raster.open_sides(cell) == [true; 2]
            && raster.open_sides(cell + 1)[1]
            && raster.open_sides(cell + columns)[0];
        if !is_whole || heights.iter().any(|height| height.is_nan()) {
            continue;
        }
        let [low, high] =
            [f32::min, f32::max].map(|pick| heights.into_iter().reduce(pick).unwrap_or(0.0));
        for level in
            ((low / step) as u32 + 1..=(high.min(most) / step) as u32).map(|k| k as f32 * step)
        {
            let crossing = |side: usize| {
                let [a, b] = [side, (side + 1) % 4];
                let share = (level - heights[a]) / (heights[b] - heights[a]);
                ((heights[a] < level) != (heights[b] < level)).then(|| {
                    raster.centre(corners[a]).lerp(raster.centre(corners[b]), share.into())
                })
            };
            lines.extend((0..4).filter_map(crossing).collect::<Vec<_>>().as_chunks().0);
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;
    use cohue_shared::scenario::ScenarioFile;

    #[test]
    fn on_an_open_floor_contours_are_circles_around_the_goal() {
        let text = "space.size = [30, 30]\ngroup = [{ count = 1, goal = [15, 15] }]";
        let scenario = ScenarioFile::parse("open", text).unwrap().scenario().unwrap();
        let finder = Wayfinder::new(&scenario, 0).unwrap();
        let field = RouteField::of(&finder, finder.ways()[0], &scenario.plan().unwrap(), "");
        let radii = field.contours.iter().map(|ends| ends[0].distance(DVec2::splat(15.0)));
        let inner: Vec<f64> = radii.filter(|&radius| radius < 13.5).collect();
        assert!(inner.len() > 1000);
        assert!(inner.iter().all(|radius| (radius - radius.round()).abs() < 0.15));
    }
}
