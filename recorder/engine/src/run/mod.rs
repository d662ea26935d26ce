//! A simulation, its frames, and its progress.

mod frames;
mod progress;
mod simulation;
mod snapshot;
mod wayfinder;

pub use frames::Run;
pub use simulation::{AgentState, RunError, Simulation};
pub use wayfinder::{Way, Wayfinder};
