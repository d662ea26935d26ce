//! How long work tells of its progress, and is stopped.

/// Whoever waits for long work. `()` hears nothing, and never stops it.
pub trait Watcher: Sync {
    /// Some part of the work has got so far. It may be called from several threads.
    fn progress(&self, _what: &str, _done: u64, _total: u64) {}

    /// Something was assumed, or looks wrong.
    fn warn(&self, _warning: &str) {}

    /// Whether to stop as soon as that can be done cleanly.
    fn is_interrupted(&self) -> bool {
        false
    }
}

impl Watcher for () {}
