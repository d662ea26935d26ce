//! Functions beyond `+ - * /` and `sqrt`, with the same bits on every platform.
//!
//! The standard library takes these from the system's C library, whose last digit varies. The
//! `libm` crate computes them in plain Rust.

use glam::DVec2;

/// e to the power `x`.
pub fn exp(x: f64) -> f64 {
    libm::exp(x)
}

/// The natural logarithm.
pub fn ln(x: f64) -> f64 {
    libm::log(x)
}

/// The unit vector at `angle` radians anticlockwise from the x axis.
pub fn direction(angle: f64) -> DVec2 {
    let (sin, cos) = libm::sincos(angle);
    DVec2::new(cos, sin)
}

/// The angle of a vector from the x axis, in radians from −π to π.
pub fn angle(vector: DVec2) -> f64 {
    libm::atan2(vector.y, vector.x)
}

/// The share of a standard normal distribution that lies below `z`.
pub(crate) fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z / std::f64::consts::SQRT_2)
}
