//! A vector in each lane, in two dimensions or three.

use super::{Lanes, MAX_LANES};
use glam::{Vec2, Vec3};
use std::ops::{Add, Mul, Neg, Sub};

/// A vector for each of several agents. Code that is generic in `D` serves both the plane and space.
#[derive(Debug, Clone, Copy)]
pub struct Vector<L, const D: usize = 2>(pub [L; D]);

/// Builds a vector axis by axis. A closure would not be sure to be compiled for the instruction set.
macro_rules! per_axis {
    ($like:expr, |$axis:ident| $value:expr) => {{
        let mut result = $like;
        for $axis in 0..D {
            result.0[$axis] = $value;
        }
        result
    }};
}

impl<L: Lanes> Vector<L> {
    /// The vector of each lane, followed by zeros.
    #[inline(always)]
    pub fn to_array(self) -> [Vec2; MAX_LANES] {
        let (x, y) = (self.0[0].to_array(), self.0[1].to_array());
        std::array::from_fn(|lane| Vec2::new(x[lane], y[lane]))
    }

    /// The cross product: positive if `other` points to the left of this.
    #[inline(always)]
    pub fn cross(self, other: Self) -> L {
        self.0[0] * other.0[1] - self.0[1] * other.0[0]
    }

    /// Turned a quarter turn to the left.
    #[inline(always)]
    pub fn left(self) -> Self {
        Self([-self.0[1], self.0[0]])
    }
}

impl<L: Lanes, const D: usize> Vector<L, D> {
    /// `value` in every lane, of the same kind as `like`. In the plane, z is dropped.
    #[inline(always)]
    pub fn splat(like: L, value: Vec3) -> Self {
        per_axis!(Self([like; D]), |axis| like.splat(value[axis]))
    }

    /// The vector of each lane, followed by zeros. In the plane, z is 0.
    #[inline(always)]
    pub fn to_array_3d(self) -> [Vec3; MAX_LANES] {
        let (x, y) = (self.0[0].to_array(), self.0[1].to_array());
        let z = if D == 3 { self.0[D - 1].to_array() } else { [0.0; MAX_LANES] };
        std::array::from_fn(|lane| Vec3::new(x[lane], y[lane], z[lane]))
    }

    /// As seen from above.
    #[inline(always)]
    pub fn flat(self) -> Vector<L> {
        Vector([self.0[0], self.0[1]])
    }

    /// The dot product.
    #[inline(always)]
    pub fn dot(self, other: Self) -> L {
        let mut sum = self.0[0] * other.0[0];
        for axis in 1..D {
            sum = sum + self.0[axis] * other.0[axis];
        }
        sum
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
        per_axis!(no, |axis| L::select(mask, yes.0[axis], no.0[axis]))
    }

    /// Adds `term` where the mask is set, and leaves the other lanes exactly as they are.
    #[inline(always)]
    pub fn add_where(self, mask: L::Mask, term: Self) -> Self {
        Self::select(mask, self + term, self)
    }
}

impl<L: Lanes, const D: usize> Add for Vector<L, D> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        per_axis!(self, |axis| self.0[axis] + other.0[axis])
    }
}

impl<L: Lanes, const D: usize> Sub for Vector<L, D> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        per_axis!(self, |axis| self.0[axis] - other.0[axis])
    }
}

impl<L: Lanes, const D: usize> Neg for Vector<L, D> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        per_axis!(self, |axis| -self.0[axis])
    }
}

impl<L: Lanes, const D: usize> Mul<L> for Vector<L, D> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: L) -> Self {
        per_axis!(self, |axis| self.0[axis] * factor)
    }
}

/// A sum of vectors, and how many there were.
#[derive(Debug, Clone, Copy)]
pub struct Sum<L, const D: usize = 2> {
    /// The sum.
    pub total: Vector<L, D>,
    /// How many.
    pub count: L,
}

impl<L: Lanes, const D: usize> Sum<L, D> {
    /// Of no vectors yet, given zero in every lane.
    #[inline(always)]
    pub fn new(zero: L) -> Self {
        Self { total: Vector([zero; D]), count: zero }
    }

    /// Adds a vector in some lanes.
    #[inline(always)]
    pub fn add(&mut self, lanes: L::Mask, term: Vector<L, D>) {
        self.total = self.total.add_where(lanes, term);
        self.count = self.count.add_where(lanes, self.count.splat(1.0));
    }

    /// The mean; zero if there were none.
    #[inline(always)]
    pub fn mean(self) -> Vector<L, D> {
        let one = self.count.splat(1.0);
        self.total * (one / self.count.greater(one))
    }
}
