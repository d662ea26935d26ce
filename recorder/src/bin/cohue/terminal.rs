//! Results go to standard output; progress and remarks to standard error.

use anyhow::{Result, anyhow};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

pub use cohue::shell::{quoted, shell_word};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static STOPS_BY_ITSELF: AtomicBool = AtomicBool::new(false);

/// From now on, Ctrl-C and SIGTERM remove any half-written output before they end the command.
pub fn clean_up_if_interrupted() {
    STOPS_BY_ITSELF.store(false, Ordering::Relaxed);
    // There may be a handler already. With none, no file is lost, though a draft may stay.
    let _ = ctrlc::set_handler(|| {
        INTERRUPTED.store(true, Ordering::Relaxed);
        if !STOPS_BY_ITSELF.load(Ordering::Relaxed) {
            remark("error: the command was interrupted");
            crate::output::abandon(2);
        }
    });
}

/// From now on, they only ask the command to stop.
pub fn catch_interruptions() {
    clean_up_if_interrupted();
    STOPS_BY_ITSELF.store(true, Ordering::Relaxed);
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Prints a result. Whoever closes the pipe has read all that they want, which is no error.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(anyhow!("the result cannot be printed: {error}"))
        }
        _ => Ok(()),
    }
}

pub fn print_json(value: &serde_json::Value) -> Result<()> {
    print(format_args!("{value:#}"))
}

/// Prints labels and values in two columns.
pub fn print_facts<L: AsRef<str>>(facts: &[(L, String)]) -> Result<()> {
    let width = facts.iter().map(|(label, _)| label.as_ref().chars().count()).max().unwrap_or(0);
    facts
        .iter()
        .try_for_each(|(label, value)| print(format_args!("  {:width$}  {value}", label.as_ref())))
}

/// Prints rows with their columns lined up: the first to the left, and the rest to the right.
pub fn print_table(rows: &[Vec<String>]) -> Result<()> {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    rows.iter().try_for_each(|row| {
        let cell = |(column, (text, &width)): (usize, (&String, &usize))| match column {
            0 => format!("  {text:<width$}"),
            _ => format!("  {text:>width$}"),
        };
        print(row.iter().zip(&widths).enumerate().map(cell).collect::<String>().trim_end())
    })
}

pub fn remark(text: impl Display) {
    // With standard error gone there is nowhere left to say so.
    let _ = writeln!(io::stderr().lock(), "{text}");
}

pub fn warn(text: impl Display) {
    remark(format_args!("warning: {text}"));
}

/// A bar with the time left. It shows only on a terminal, and clears itself when dropped.
pub fn progress_bar(action: &str, length: u64) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3} %  {eta} left  {msg}");
    ProgressBar::new(length)
        .with_style(style.expect("the template is valid"))
        .with_prefix(action.to_owned())
        .with_finish(ProgressFinish::AndClear)
}

/// Shows what the library tells of its work.
#[derive(Default)]
pub struct Watcher(Mutex<Option<ProgressBar>>);

impl cohue::Watcher for Watcher {
    fn progress(&self, what: &str, done: u64, total: u64) {
        let Ok(mut bar) = self.0.lock() else { return };
        bar.get_or_insert_with(|| progress_bar(what, total)).set_position(done);
        bar.take_if(|_| done == total);
    }

    fn warn(&self, warning: &str) {
        warn(warning);
    }

    fn is_interrupted(&self) -> bool {
        is_interrupted()
    }
}
