//! What the Cohue recorder and player have in common: scenarios, geometry, the `.cohue` format,
//! comparison, measurement and colours. There is no window and no model here.
//!
//! One line in a test checks that a crowd still moves as it did:
//!
//! ```no_run
//! cohue_shared::assert_recordings_match("expected.cohue", "actual.cohue");
//! ```

#[doc(hidden)]
pub mod colour;
pub mod compare;
pub mod geometry;
mod input_error;
#[doc(hidden)]
pub mod limits;
pub mod math;
pub mod measure;
pub mod plan_file;
pub mod recording;
pub mod scenario;
pub mod statistics;
#[doc(hidden)]
pub mod text;
pub mod unit;

pub use compare::{assert_recordings_match, assert_recordings_match_within};
pub use glam::{self, DVec2, DVec3, dvec2, dvec3};
pub use input_error::InputError;
