//! A region cut into triangles, so that points can be drawn evenly from any shape.

use crate::base::random::Stream;
use crate::level::space::Space;
use cohue_shared::geometry::Region;
use glam::Vec2;

pub(crate) struct StartArea {
    pub triangles: Vec<[Vec2; 3]>,
    /// The area of each triangle and all before it.
    running_area: Vec<f64>,
}

impl StartArea {
    pub fn new(region: &Region, space: &Space) -> Self {
        let triangles = region.triangles();
        let mut total = 0.0;
        let running_area = triangles.iter().map(|&[a, b, c]| {
            total += (b - a).perp_dot(c - a).abs() / 2.0;
            total
        });
        Self {
            running_area: running_area.collect(),
            triangles: triangles.iter().map(|corners| corners.map(|c| space.to_local(c))).collect(),
        }
    }

    pub fn area(&self) -> f64 {
        self.running_area.last().copied().unwrap_or(0.0)
    }

    pub fn random_point(&self, stream: &mut Stream) -> Vec2 {
        let chosen = stream.uniform() * self.area();
        let index = self.running_area.partition_point(|&area| area <= chosen);
        let [a, b, c] = self.triangles[index.min(self.triangles.len() - 1)];
        let (mut u, mut v) = (stream.uniform() as f32, stream.uniform() as f32);
        if u + v > 1.0 {
            (u, v) = (1.0 - u, 1.0 - v);
        }
        a + (b - a) * u + (c - a) * v
    }
}

/// Whether a point is in a triangle of either winding, or on its edge.
pub(super) fn triangle_contains([a, b, c]: [Vec2; 3], point: Vec2) -> bool {
    let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| (to - from).perp_dot(point - from));
    sides.iter().all(|&side| side >= 0.0) || sides.iter().all(|&side| side <= 0.0)
}
