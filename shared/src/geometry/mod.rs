//! Shapes and floor plans, in metres, with y pointing up.

mod building;
mod door;
mod plan;
mod region;
mod shape;
mod stages;
pub(crate) mod wkt;

pub use building::{Building, Flight, FlightKind, FlightState, Spot, Storey, Surface};
#[doc(hidden)]
pub use building::{Panel, Piece, Seam};
pub use door::{Door, ExitKind, Threshold};
pub use plan::{Edges, ExitState, NamedLine, NamedRegion, Plan, PlanChange};
pub use region::Region;
pub use shape::Shape;
pub(crate) use shape::{check_points, circle_sides};
pub use stages::{Landing, Opening, QueuePath, Shaft, Stage, Stages};

use glam::DVec2;

/// An upright rectangle.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Rect {
    /// The lower left corner.
    pub min: DVec2,
    /// The upper right corner.
    pub max: DVec2,
}

impl Rect {
    /// The rectangle between any two opposite corners.
    pub fn new(a: DVec2, b: DVec2) -> Self {
        Self { min: a.min(b), max: a.max(b) }
    }

    /// The smallest rectangle around some points, if there are any.
    pub fn around(points: impl IntoIterator<Item = DVec2>) -> Option<Self> {
        points.into_iter().map(|point| Self::new(point, point)).reduce(Self::union)
    }

    /// The smallest rectangle around both.
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The same with a margin on every side.
    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// Width and height.
    pub fn size(self) -> DVec2 {
        self.max - self.min
    }

    /// The middle.
    pub fn centre(self) -> DVec2 {
        (self.min + self.max) / 2.0
    }

    /// Whether a point lies inside or on the edge.
    pub fn contains(self, point: DVec2) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    /// The corners, anticlockwise.
    pub fn corners(self) -> [DVec2; 4] {
        let Self { min, max } = self;
        [min, DVec2::new(max.x, min.y), max, DVec2::new(min.x, max.y)]
    }
}

/// The point of a segment that is nearest another point.
#[doc(hidden)]
pub fn nearest_on([a, b]: [DVec2; 2], point: DVec2) -> DVec2 {
    a + (b - a) * ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)
}

/// Whether a way from one point to another passes through a wall. To end on it is not to.
#[inline]
pub(crate) fn crosses([from, to]: [DVec2; 2], [a, b]: [DVec2; 2]) -> bool {
    (b - a).perp_dot(from - a) * (b - a).perp_dot(to - a) < 0.0
        && (to - from).perp_dot(a - from) * (to - from).perp_dot(b - from) <= 0.0
}

/// A point as messages show it: `(1.5, 2)`.
#[doc(hidden)]
pub fn show_point(point: DVec2) -> String {
    format!("({}, {})", crate::text::rounded(point.x, 3), crate::text::rounded(point.y, 3))
}
