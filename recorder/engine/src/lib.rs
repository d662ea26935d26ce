//! The engine of Cohue: space, neighbours, routing and the models. It touches no file and no clock,
//! and a scenario gives the same bits on any thread count and instruction set.
//!
//! ```
//! use cohue_engine::{Options, Simulation};
//! use cohue_shared::scenario::ScenarioFile;
//!
//! let text = "space.size = [6, 6]\nexit = [{ rect = [5, 2, 6, 4] }]\ngroup = [{ count = 10 }]";
//! let scenario = ScenarioFile::parse("room", text)?.scenario()?;
//! let mut simulation = Simulation::new(&scenario, Options::default())?;
//! while simulation.head_count() > 0 {
//!     simulation.step()?;
//! }
//! assert!(simulation.time() < 15.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each of these layers imports only from those above it. A test holds them to that.
mod base;

mod level;

mod agents;

mod routing;

mod world;

pub mod models;

mod script;

mod run;

pub use base::lanes::InstructionSet;
pub use base::options::Options;
#[doc(hidden)]
pub use base::options::{EVENT_SLACK, FRAME_SLACK};
pub use base::{lanes, math, random};
pub use cohue_shared as shared;
#[doc(inline)]
pub use models::interface as model;
pub use run::{AgentState, Run, RunError, Simulation};
#[doc(hidden)]
pub use run::{Way, Wayfinder};
