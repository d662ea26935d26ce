//! Every function beyond `+ - * /` and `sqrt` that the engine may use. Clippy keeps out those of
//! the standard library, whose last digit depends on the platform.

use crate::base::lanes::Lanes;
pub use cohue_shared::math::{angle, direction, exp, ln};
use std::f32::consts::LOG2_E;

/// The whole number of steps that comes nearest to some seconds, and at least one.
pub(crate) fn steps_in(seconds: f64, dt: f32) -> u64 {
    ((seconds / f64::from(dt)).round() as u64).max(1)
}

/// e to the power `x`, to a relative error of 10⁻⁵. Arguments are held to ±80.
#[inline(always)]
pub fn exp_lanes<L: Lanes>(x: L) -> L {
    // At 1.5 × 2²³ floats are whole numbers, so adding this rounds, and leaves the nearest whole
    // power of two, with the exponent's bias of 127, in the lowest bits.
    const ROUNDER: f32 = 12_582_912.0 + 127.0;
    let twos = x.greater(x.splat(-80.0)).lesser(x.splat(80.0)) * LOG2_E;
    let rounded = twos + ROUNDER;
    let f = twos - (rounded - ROUNDER);
    // A polynomial through 2^f at the Chebyshev nodes of −½ to ½.
    let fraction = (((f * 0.009_666_368 + 0.055_921_976) * f + 0.240_223_5) * f + 0.693_121) * f;
    (fraction + 1.0) * rounded.low_bits_as_exponent()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_fast_exponential_keeps_its_stated_error() {
        for step in -6000..=6000 {
            let x = step as f32 / 200.0;
            let ratio = f64::from(super::exp_lanes(x)) / super::exp(x.into());
            assert!((ratio - 1.0).abs() < 1e-5, "exp({x}) is off by {ratio}");
        }
    }
}
