//! The engine's coordinates: single precision, measured from the middle of the plan, so that map
//! coordinates in the millions lose nothing.

use crate::walls::Segment;
use cohue_shared::geometry::{Edges, Plan};
use glam::{DVec2, Vec2};

/// The extent of the plan, and the way to and from the engine's coordinates.
#[derive(Debug, Clone, Copy)]
pub struct Space {
    origin: DVec2,
    size: Vec2,
    edges: Edges,
}

impl Space {
    pub(crate) fn of(plan: &Plan) -> Self {
        Self { origin: plan.bounds.centre(), size: plan.bounds.size().as_vec2(), edges: plan.edges }
    }

    /// Width and height. The space runs from minus half of that to plus half.
    pub fn size(&self) -> Vec2 {
        self.size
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

    pub(crate) fn segments(&self, edges: impl IntoIterator<Item = [DVec2; 2]>) -> Vec<Segment> {
        let local = edges.into_iter().map(|ends| ends.map(|end| self.to_local(end)));
        local.filter(|[a, b]| a != b).map(|[a, b]| Segment::new(a, b)).collect()
    }
}
