//! All that the program `cohue` does, as calls: record, replay, branch, import, export, sweep, report and validate.
//!
//! A test that fails when a crowd starts to move differently:
//!
//! ```no_run
//! cohue::record_file("tests/lobby.toml", "target/lobby.cohue")?;
//! cohue::assert_recordings_match("tests/lobby.cohue", "target/lobby.cohue");
//! # Ok::<(), cohue::RecordError>(())
//! ```
//!
//! That needs none of the crate's features. They are all on by default:
//!
//! | feature | gives |
//! | --- | --- |
//! | `import` | [`import`], of text, JSON and XML; with `hdf5` and `sqlite`, of those too |
//! | `parquet`, `sqlite` | [`export`] to those formats |
//! | `png` | floor plans from pictures |
//! | `report` | [`report`], and the pictures that it needs |
//! | `sweep` | [`sweep`], [`capacity`] and [`assess`] |
//! | `cli` | all of these, and the program `cohue` |

#[cfg(feature = "sweep")]
pub mod assess;
pub mod branch;
#[cfg(feature = "sweep")]
pub mod capacity;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod export;
#[doc(hidden)]
pub mod figures;
#[doc(hidden)]
pub mod host;
#[cfg(feature = "import")]
pub mod import;
#[doc(hidden)]
pub mod output;
mod record;
mod replay;
#[cfg(feature = "report")]
pub mod report;
#[doc(hidden)]
pub mod shell;
mod steering;
#[cfg(feature = "sweep")]
pub mod sweep;
pub mod validation;
mod watch;

pub use cohue_engine as engine;
pub use cohue_shared as shared;
pub use cohue_shared::{assert_recordings_match, assert_recordings_match_within};
#[doc(hidden)]
pub use record::CHECKPOINT_FRAMES;
pub use record::{Progress, RecordError, open_scenario, record, record_file};
pub use replay::{Replay, ReplayError, replay, stored_scenario};
pub use steering::Steering;
pub use watch::Watcher;
