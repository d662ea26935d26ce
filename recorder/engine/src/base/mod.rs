//! What everything else stands on: arithmetic, random numbers, vector lanes, threads, options and saved state.

pub(crate) mod bits;
pub(crate) mod keeper;
pub mod lanes;
pub mod math;
pub(crate) mod options;
pub mod random;
pub(crate) mod workers;
