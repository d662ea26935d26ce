//! Drawings as pixels and as files.

mod animation;
mod pixels;
mod splat;
mod svg;

pub use animation::Gif;
pub use pixels::{rasterise, to_png};
pub use splat::splat;
pub use svg::to_svg;
