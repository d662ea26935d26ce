//! Records Cohue runs into files, replays them, and imports and exports trajectories.
//!
//! A test that fails when a crowd starts to move differently:
//!
//! ```no_run
//! cohue::record_file("tests/lobby.toml", "target/lobby.cohue")?;
//! cohue::assert_recordings_match("tests/lobby.cohue", "target/lobby.cohue");
//! # Ok::<(), cohue::RecordError>(())
//! ```

#[doc(hidden)]
pub mod branch;
pub mod export;
pub mod import;
#[doc(hidden)]
pub mod output;
mod record;
mod replay;
#[doc(hidden)]
pub mod validation;

pub use cohue_engine as engine;
pub use cohue_shared as shared;
pub use cohue_shared::{assert_recordings_match, assert_recordings_match_within};
#[doc(hidden)]
pub use record::CHECKPOINT_FRAMES;
pub use record::{Progress, RecordError, open_scenario, record, record_file};
pub use replay::{Replay, ReplayError, replay, stored_scenario};
