//! Figures drawn from frames, for the player and the command line alike.

mod density;
mod raster;

pub use density::DensityMap;
pub use raster::Raster;
