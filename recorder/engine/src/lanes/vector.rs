//! A 2-D vector in each lane.

use super::{Lanes, MAX_LANES};
use glam::Vec2;
use std::ops::{Add, Mul, Neg, Sub};

/// A vector in the plane for each of several agents.
#[derive(Debug, Clone, Copy)]
pub struct Vector<L> {
    /// To the right.
    pub x: L,
    /// Up.
    pub y: L,
}

impl<L: Lanes> Vector<L> {
    /// `value` in every lane, of the same kind as `like`.
    #[inline(always)]
    pub fn splat(like: L, value: Vec2) -> Self {
        Self { x: like.splat(value.x), y: like.splat(value.y) }
    }

    /// The vector of each lane, followed by zeros.
    #[inline(always)]
    pub fn to_array(self) -> [Vec2; MAX_LANES] {
        let (x, y) = (self.x.to_array(), self.y.to_array());
        std::array::from_fn(|lane| Vec2::new(x[lane], y[lane]))
    }

    /// The dot product.
    #[inline(always)]
    pub fn dot(self, other: Self) -> L {
        self.x * other.x + self.y * other.y
    }

    /// The cross product: positive if `other` points to the left of this.
    #[inline(always)]
    pub fn cross(self, other: Self) -> L {
        self.x * other.y - self.y * other.x
    }

    /// Turned a quarter turn to the left.
    #[inline(always)]
    pub fn left(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    /// The length.
    #[inline(always)]
    pub fn length(self) -> L {
        self.dot(self).sqrt()
    }

    /// Scaled to length 1, or `fallback` where it is too short to have a direction.
    #[inline(always)]
    pub fn unit_or(self, fallback: Self) -> Self {
        let length = self.length();
        Self::select(length.above(1e-9), self * (length.splat(1.0) / length), fallback)
    }

    /// Shortened to `limit` where it is longer.
    #[inline(always)]
    pub fn capped(self, limit: L) -> Self {
        let length = self.length();
        Self::select(limit.lt(length), self * (limit / length), self)
    }

    /// `yes` where the mask is set, `no` elsewhere.
    #[inline(always)]
    pub fn select(mask: L::Mask, yes: Self, no: Self) -> Self {
        Self { x: L::select(mask, yes.x, no.x), y: L::select(mask, yes.y, no.y) }
    }

    /// Adds `term` where the mask is set, and leaves the other lanes exactly as they are.
    #[inline(always)]
    pub fn add_where(self, mask: L::Mask, term: Self) -> Self {
        Self::select(mask, self + term, self)
    }
}

impl<L: Lanes> Add for Vector<L> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl<L: Lanes> Sub for Vector<L> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl<L: Lanes> Neg for Vector<L> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { x: -self.x, y: -self.y }
    }
}

impl<L: Lanes> Mul<L> for Vector<L> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: L) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}
