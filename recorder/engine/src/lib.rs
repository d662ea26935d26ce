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

mod agents;
mod bits;
mod director;
mod doorways;
mod exits;
mod keeper;
pub mod lanes;
mod lattice;
pub mod math;
pub mod model;
pub mod models;
mod neighbours;
mod parameters;
mod placement;
mod progress;
pub mod random;
mod remembered;
mod resolve;
mod routing;
mod run;
mod simulation;
mod snapshot;
mod space;
mod terrain;
mod walls;
mod wayfinder;
mod workers;
mod world;

pub use cohue_shared as shared;
pub use lanes::InstructionSet;
pub use run::Run;
#[doc(hidden)]
pub use run::{EVENT_SLACK, FRAME_SLACK};
pub use simulation::{AgentState, Options, RunError, Simulation};
#[doc(hidden)]
pub use wayfinder::{Way, Wayfinder};
