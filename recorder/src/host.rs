//! Another program that runs a command on a thread of its own, such as Python. It stands in for the terminal.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

thread_local! {
    static CURRENT: RefCell<Option<Arc<Host>>> = const { RefCell::new(None) };
}

/// What a command has said so far.
#[derive(Debug, Default)]
pub struct Transcript {
    /// Its results.
    pub printed: String,
    /// Its warnings, in order.
    pub warnings: Vec<String>,
    /// What it is doing, how much of that is done, and of how much.
    pub progress: Option<(String, u64, u64)>,
}

/// Shared between a command and whoever waits for it.
#[derive(Debug, Default)]
pub struct Host {
    /// The name and the text of each scenario that is in no file.
    scenarios: Vec<(String, String)>,
    transcript: Mutex<Transcript>,
    is_interrupted: AtomicBool,
    stops_by_itself: AtomicBool,
}

impl Host {
    /// For a command that may name these scenarios as if they were files.
    pub fn with_scenarios(scenarios: Vec<(String, String)>) -> Self {
        Self { scenarios, ..Self::default() }
    }

    /// The host of this thread's command, if it has one.
    pub fn current() -> Option<Arc<Self>> {
        CURRENT.with_borrow(Clone::clone)
    }

    /// Does some work as this thread's host. Gives `None` if it was cut off.
    pub fn serve<T>(self: &Arc<Self>, work: impl FnOnce() -> T) -> Option<T> {
        let before = CURRENT.replace(Some(Arc::clone(self)));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        CURRENT.set(before);
        outcome
            .map_err(|panic| {
                if !self.is_interrupted() {
                    resume_unwind(panic)
                }
            })
            .ok()
    }

    /// The text of a scenario that is in no file.
    pub fn scenario(&self, name: &str) -> Option<&str> {
        self.scenarios.iter().find(|known| known.0 == name).map(|known| known.1.as_str())
    }

    /// What the command has said.
    pub fn transcript(&self) -> MutexGuard<'_, Transcript> {
        self.transcript.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does what Ctrl-C does in a terminal.
    pub fn interrupt(&self) {
        self.is_interrupted.store(true, Ordering::Relaxed);
    }

    /// Whether the command has been asked to stop.
    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }

    /// Says whether the command, from now on, looks out for an interruption itself.
    pub fn set_stops_by_itself(&self, stops: bool) {
        self.stops_by_itself.store(stops, Ordering::Relaxed);
    }

    /// Where the program would end its process, a hosted command unwinds to [`serve`](Self::serve), which removes its drafts.
    pub fn cut_off_if_interrupted(&self) {
        if self.is_interrupted() && !self.stops_by_itself.load(Ordering::Relaxed) {
            resume_unwind(Box::new(()));
        }
    }
}
