//! A straight piece of wall, or of any outline.

use glam::Vec2;

/// A segment with free space, or the inside of a shape, on its left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Segment {
    pub start: Vec2,
    pub end: Vec2,
    inverse_length_squared: f32,
}

impl Segment {
    pub fn new(start: Vec2, end: Vec2) -> Self {
        let length_squared = start.distance_squared(end).max(f32::MIN_POSITIVE);
        Self { start, end, inverse_length_squared: 1.0 / length_squared }
    }

    #[inline(always)]
    pub fn along(&self) -> Vec2 {
        self.end - self.start
    }

    /// Where a point falls along it: 0 at the start, 1 at the end.
    #[inline(always)]
    pub fn fraction_at(&self, point: Vec2) -> f32 {
        (point - self.start).dot(self.along()) * self.inverse_length_squared
    }

    #[inline(always)]
    pub fn nearest_point(&self, point: Vec2) -> Vec2 {
        self.start + self.along() * self.fraction_at(point).clamp(0.0, 1.0)
    }

    #[inline(always)]
    pub fn distance_squared(&self, point: Vec2) -> f32 {
        self.nearest_point(point).distance_squared(point)
    }

    /// Positive for a point on its left, negative on its right.
    #[inline(always)]
    pub fn side_of(&self, point: Vec2) -> f32 {
        self.along().perp_dot(point - self.start)
    }

    /// Whether the path from one point to another passes from one side of it to the other.
    pub fn is_crossed_by(&self, from: Vec2, to: Vec2) -> bool {
        let side_of_path = |corner: Vec2| (to - from).perp_dot(corner - from);
        self.side_of(from) * self.side_of(to) < 0.0
            && side_of_path(self.start) * side_of_path(self.end) <= 0.0
    }
}
