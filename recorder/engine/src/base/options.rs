//! How a run is computed, and how near a step a time must be to fall on it.

use super::lanes::InstructionSet;

/// A frame's time this close to a step, in steps, is that step.
pub const FRAME_SLACK: f64 = 1e-5;
/// The same for an event's time. It is less, so that an event at a frame's time never comes before that frame.
pub const EVENT_SLACK: f64 = 1e-6;

/// How to compute a run. None of it changes the result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Options {
    /// How many threads to use; 0 for one on each core.
    pub threads: usize,
    /// Which vector instructions to use.
    pub instruction_set: InstructionSet,
}

impl Options {
    /// The same with another number of threads.
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The same with another instruction set.
    pub fn with_instruction_set(self, instruction_set: InstructionSet) -> Self {
        Self { instruction_set, ..self }
    }
}
