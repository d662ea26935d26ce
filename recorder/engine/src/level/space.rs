//! The engine's coordinates: single precision, measured from the middle of the plan, so that map
//! coordinates in the millions lose nothing.

use crate::level::walls::Segment;
use cohue_shared::geometry::{Edges, Plan};
use glam::{DVec2, Vec2, Vec3};

/// The extent of the plan, and the way to and from the engine's coordinates.
#[derive(Debug, Clone, Copy)]
pub struct Space {
    origin: DVec2,
    size: Vec2,
    depth: f32,
    edges: Edges,
}

impl Space {
    pub(crate) fn of(plan: &Plan) -> Self {
        Self {
            origin: plan.bounds.centre(),
            size: plan.bounds.size().as_vec2(),
            depth: plan.depth as f32,
            edges: plan.edges,
        }
    }

    /// Width and height. The space runs from minus half of that to plus half.
    pub fn size(&self) -> Vec2 {
        self.size
    }

    /// The same with the depth, which is 0 in the plane.
    #[inline]
    pub fn size_3d(&self) -> Vec3 {
        self.size.extend(self.depth)
    }

    /// Whether it has two dimensions, not three.
    #[inline]
    pub fn is_flat(&self) -> bool {
        self.depth == 0.0
    }

    /// What happens at the rim.
    pub fn edges(&self) -> Edges {
        self.edges
    }

    /// A scenario's point in the engine's coordinates.
    pub fn to_local(&self, point: DVec2) -> Vec2 {
        (point - self.origin).as_vec2()
    }

    /// An engine's point in the scenario's coordinates.
    #[inline]
    pub fn to_plan(&self, point: Vec2) -> DVec2 {
        self.origin + point.as_dvec2()
    }

    /// On a torus, the copy of a point that lies within the space. Given the difference between two
    /// points, that is the shortest way between them.
    #[inline]
    pub fn wrapped(&self, point: Vec2) -> Vec2 {
        let half = self.size * 0.5;
        if self.edges != Edges::Wrap || point.abs().cmple(half).all() {
            return point;
        }
        (point - self.size * (point / self.size).round()).clamp(-half, half)
    }

    /// The same in three dimensions.
    #[inline]
    pub fn wrapped_3d(&self, point: Vec3) -> Vec3 {
        let half = 0.5 * self.depth;
        let is_within = self.edges != Edges::Wrap || point.z.abs() <= half;
        let z = if is_within {
            point.z
        } else {
            (point.z - self.depth * (point.z / self.depth).round()).clamp(-half, half)
        };
        self.wrapped(point.truncate()).extend(z)
    }

    /// The same box as a torus.
    pub(crate) fn wrapping(self) -> Self {
        Self { edges: Edges::Wrap, ..self }
    }

    pub(crate) fn segments(&self, edges: impl IntoIterator<Item = [DVec2; 2]>) -> Vec<Segment> {
        let local = edges.into_iter().map(|ends| ends.map(|end| self.to_local(end)));
        local.filter(|[a, b]| a != b).map(|[a, b]| Segment::new(a, b)).collect()
    }
}
