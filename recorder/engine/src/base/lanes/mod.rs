//! Arithmetic on several agents at once.
//!
//! A model's inner loop is written once, for any [`Lanes`]. Each lane is one agent, and no value
//! ever passes between lanes, so the width cannot change a result. `f32` itself is the one-lane
//! case: the plain scalar twin of every vector version.
//!
//! Mark each function that takes lanes `#[inline(always)]`. Only then is it compiled for the
//! instruction set that was chosen at run time.

mod dispatch;
mod scalar;
mod vector;
mod wide;

pub use dispatch::InstructionSet;
pub(crate) use dispatch::{Job, Processor};
pub use vector::{Sum, Vector};

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// The most lanes that any instruction set has.
pub const MAX_LANES: usize = 16;

/// One `f32` for each of several agents. Every operation rounds as IEEE 754 says.
pub trait Lanes:
    Copy
    + sealed::Sealed
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f32, Output = Self>
    + Sub<f32, Output = Self>
    + Mul<f32, Output = Self>
{
    /// A yes or no for each lane.
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;

    /// How many lanes there are.
    const WIDTH: usize;

    /// `value` in every lane. `self` only proves that the processor has this kind of lanes.
    fn splat(self, value: f32) -> Self;

    /// The first [`WIDTH`](Self::WIDTH) of `values`.
    fn load(self, values: &[f32]) -> Self;

    /// The lanes, followed by zeros.
    fn to_array(self) -> [f32; MAX_LANES];

    /// The square root.
    fn sqrt(self) -> Self;

    /// Where this is less than `other`.
    fn lt(self, other: Self) -> Self::Mask;

    /// Where this is at most `other`.
    fn le(self, other: Self) -> Self::Mask;

    /// `yes` where the mask is set, `no` elsewhere.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;

    /// Whether any lane is set. Use it only to skip work that would change nothing.
    fn any(mask: Self::Mask) -> bool;

    /// A bit for each lane that is set, from the lowest.
    #[doc(hidden)]
    fn bits(mask: Self::Mask) -> u32;

    /// Moves the lowest 9 bits of each lane up into the sign and exponent.
    #[doc(hidden)]
    fn low_bits_as_exponent(self) -> Self;

    /// Takes a record of four numbers for each lane, and gives the first of each, the second, and so on.
    #[doc(hidden)]
    fn fetch<'a>(self, record: impl FnMut(usize) -> &'a [f32; 4]) -> [Self; 4];

    /// Where this is less than a constant.
    #[inline(always)]
    fn below(self, limit: f32) -> Self::Mask {
        self.lt(self.splat(limit))
    }

    /// Where this is more than a constant.
    #[inline(always)]
    fn above(self, limit: f32) -> Self::Mask {
        self.splat(limit).lt(self)
    }

    /// The lesser; `other` if they are equal or one is not a number, on every processor.
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self::select(self.lt(other), self, other)
    }

    /// The greater.
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self::select(other.lt(self), self, other)
    }

    /// Adds `term` where the mask is set, and leaves the other lanes exactly as they are.
    #[inline(always)]
    fn add_where(self, mask: Self::Mask, term: Self) -> Self {
        Self::select(mask, self + term, self)
    }
}

mod sealed {
    pub trait Sealed {}
}
