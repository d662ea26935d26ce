//! Local density at exact points, with no raster: the people in sight, each weighted by a Gaussian of their
//! distance, over the floor in sight, weighted likewise.

use super::sites::Sites;
use crate::geometry::{crosses, nearest_on};
use crate::math;
use glam::DVec2;
use rstar::RTree;
use rstar::primitives::Line;
use std::f64::consts::TAU;

/// A passage counts as at least this wide, in metres: the distance from one row of seats to the next. Those
/// in single file between two walls have room for their shoulders and cannot be pressed from the side,
/// however little floor there is for their feet.
pub(super) const LEAST_WIDTH: f64 = 0.9;
/// The Gaussian is cut off at this many deviations, beyond which lies 0.2 % of it.
const REACH: f64 = 3.5;
/// The floor in sight is found along this many rays.
const RAYS: usize = 120;
/// The Gaussian is looked up in a table of this many steps of the squared distance.
const STEPS: usize = 2048;
/// Two walls face each other if they are within 45° of parallel.
const FACING: f64 = 0.7;

#[derive(Debug, Clone)]
pub(super) struct ElbowRoom {
    sigma: f64,
    walls: RTree<Line<[f64; 2]>>,
    weights: Vec<f64>,
    /// The x and the y of each ray.
    ray_parts: [[f32; RAYS]; 2],
    /// The share of the Gaussian that lies on the floor in the middle of a passage of the least width.
    least_share: f64,
}

impl ElbowRoom {
    pub fn new(walls: &[[DVec2; 2]], sigma: f64) -> Self {
        let weight =
            |step: usize| math::exp(-0.5 * REACH * REACH * (step as f64 + 0.5) / STEPS as f64);
        Self {
            sigma,
            walls: RTree::bulk_load(
                walls.iter().map(|&[a, b]| Line::new(a.into(), b.into())).collect(),
            ),
            weights: (0..STEPS).map(weight).chain([0.0]).collect(),
            ray_parts: [0, 1].map(|axis| {
                std::array::from_fn(|ray| {
                    math::direction(TAU * (ray as f64 + 0.5) / RAYS as f64)[axis] as f32
                })
            }),
            least_share: libm::erf(0.5 * LEAST_WIDTH / (sigma * 2_f64.sqrt())),
        }
    }

    /// The Gaussian, from 1 down, at the square of a distance.
    #[inline]
    fn weight(&self, squared: f64) -> f64 {
        let step = squared * (STEPS as f64 / (REACH * REACH * self.sigma * self.sigma));
        self.weights[(step as i32 as usize).min(STEPS)]
    }

    /// The walls that face a point from within `reach`.
    fn walls_around(&self, point: DVec2, reach: f64) -> Vec<[DVec2; 2]> {
        let near = self.walls.locate_within_distance(point.into(), reach * reach);
        let walls = near.map(|wall| [wall.from, wall.to].map(DVec2::from));
        walls.filter(|&[a, b]| (b - a).perp_dot(point - a) > 0.0).collect()
    }

    /// The share of the Gaussian about a point that lies on floor in sight of it.
    fn share_in_sight(&self, point: DVec2, walls: &[[DVec2; 2]]) -> f64 {
        if walls.is_empty() {
            return 1.0;
        }
        // Wall by wall and with no branch, so that the compiler uses vectors.
        let mut nearest = [f32::MAX; RAYS];
        for wall in walls {
            let [a, b] = wall.map(|end| (end - point).as_vec2());
            let area = (wall[0] - point).perp_dot(wall[1] - wall[0]) as f32;
            for ((nearest, x), y) in
                nearest.iter_mut().zip(&self.ray_parts[0]).zip(&self.ray_parts[1])
            {
                let (to_a, to_b) = (x * a.y - y * a.x, x * b.y - y * b.x);
                let far = area / (to_b - to_a);
                *nearest =
                    if (to_a <= 0.0) & (to_b >= 0.0) & (far < *nearest) { far } else { *nearest };
            }
        }
        let cut_off = nearest
            .iter()
            .filter(|&&far| far < f32::MAX)
            .map(|&far| self.weight(f64::from(far * far)));
        1.0 - cut_off.sum::<f64>() / RAYS as f64
    }

    /// The same as it counts, if the point is in a passage `width` wide.
    fn counted(&self, share: f64, width: f64) -> f64 {
        share.max((share * LEAST_WIDTH / width).min(self.least_share))
    }

    /// What the density of the bare floor at a point must be multiplied by: under 1 in a narrow passage.
    pub fn dilution(&self, point: DVec2) -> f64 {
        let width = width_at(point, &self.walls_around(point, LEAST_WIDTH));
        if width >= LEAST_WIDTH {
            return 1.0;
        }
        let share = self.share_in_sight(point, &self.walls_around(point, REACH * self.sigma));
        if share > 0.0 { share / self.counted(share, width) } else { 1.0 }
    }

    /// The density at a point, and the middle of the people who make it.
    pub fn at(&self, point: DVec2, people: &Sites) -> (f64, DVec2) {
        let reach = REACH * self.sigma;
        let walls = self.walls_around(point, reach);
        let (mut total, mut pull) = (0.0, DVec2::ZERO);
        for others in people.rows_within(point, reach) {
            for &(other, _) in others {
                let weight = self.weight(other.distance_squared(point));
                if walls.is_empty()
                    || (weight > 0.0 && !walls.iter().any(|&wall| crosses([point, other], wall)))
                {
                    (total, pull) = (total + weight, pull + (other - point) * weight);
                }
            }
        }
        // Only a track that strays into a wall is nearer a corner than this share allows.
        let share =
            self.counted(self.share_in_sight(point, &walls), width_at(point, &walls)).max(0.25);
        let middle = point + pull / total.max(1e-9);
        let is_in_sight = !walls.iter().any(|&wall| crosses([point, middle], wall));
        (total / (share * TAU * self.sigma * self.sigma), if is_in_sight { middle } else { point })
    }
}

/// How far along a ray the first wall is, and that wall.
fn first_wall(point: DVec2, ray: DVec2, walls: &[[DVec2; 2]]) -> Option<(f64, [DVec2; 2])> {
    let met = walls
        .iter()
        .filter(|[a, b]| ray.perp_dot(*a - point) <= 0.0 && ray.perp_dot(*b - point) >= 0.0);
    let distances = met.map(|&[a, b]| ((a - point).perp_dot(b - a) / ray.perp_dot(b - a), [a, b]));
    distances.filter(|found| found.0 >= 0.0).min_by(|a, b| a.0.total_cmp(&b.0))
}

/// The least distance between two walls that face each other across a point.
fn width_at(point: DVec2, walls: &[[DVec2; 2]]) -> f64 {
    let across = |&wall: &[DVec2; 2]| {
        let away = point - nearest_on(wall, point);
        let ray = away.try_normalize().filter(|_| away.length() < LEAST_WIDTH)?;
        let (far, [a, b]) = first_wall(point, ray, walls)?;
        (ray.perp_dot((b - a).normalize()) > FACING).then_some(away.length() + far)
    };
    walls.iter().filter_map(across).fold(f64::INFINITY, f64::min)
}
