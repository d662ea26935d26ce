//! Turns recordings into drawings, which the window shows and `cohue render` saves. Both go through a
//! [`Scene`], so they cannot differ.
//!
//! This crate is internal to the two programs. It is no part of Cohue's library interface.
#![doc(hidden)]

pub mod analysis;
mod camera;
pub mod chart;
mod compose;
pub mod drawing;
mod font;
pub mod job;
mod layer;
pub mod look;
pub mod output;
pub mod page;
mod pane;
mod paper;
pub mod plan_sheet;
pub mod player_options;
mod scene;
pub mod service;

pub use camera::{Camera, View};
pub use pane::{Arrangement, Body, Pane};
pub use scene::{Chosen, Scene};
