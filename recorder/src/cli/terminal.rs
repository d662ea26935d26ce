//! Results go to standard output; progress and remarks to standard error. A command that has a [`Host`] tells that instead.

use crate::host::Host;
use anyhow::{Result, anyhow};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

pub use crate::shell::{quoted, shell_word};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static STOPS_BY_ITSELF: AtomicBool = AtomicBool::new(false);

/// From now on, Ctrl-C and SIGTERM remove any half-written output before they end the command.
pub fn clean_up_if_interrupted() {
    if let Some(host) = Host::current() {
        return host.set_stops_by_itself(false);
    }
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
    if let Some(host) = Host::current() {
        return host.set_stops_by_itself(true);
    }
    clean_up_if_interrupted();
    STOPS_BY_ITSELF.store(true, Ordering::Relaxed);
}

pub fn is_interrupted() -> bool {
    Host::current().map_or(INTERRUPTED.load(Ordering::Relaxed), |host| host.is_interrupted())
}

/// Prints a result. Whoever closes the pipe has read all that they want, which is no error.
pub fn print(text: impl Display) -> Result<()> {
    if let Some(host) = Host::current() {
        host.transcript().printed += &format!("{text}\n");
        return Ok(());
    }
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
    if Host::current().is_none() {
        // With standard error gone there is nowhere left to say so.
        let _ = writeln!(io::stderr().lock(), "{text}");
    }
}

pub fn warn(text: impl Display) {
    match Host::current() {
        Some(host) => host.transcript().warnings.push(text.to_string()),
        None => remark(format_args!("warning: {text}")),
    }
}

/// A bar with the time left. It shows only on a terminal, and clears itself when dropped.
pub struct Bar {
    bar: ProgressBar,
    host: Option<Arc<Host>>,
}

pub fn progress_bar(action: &str, length: u64) -> Bar {
    Bar::new(action, length, Host::current())
}

impl Bar {
    fn new(action: &str, length: u64, host: Option<Arc<Host>>) -> Self {
        let style =
            ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3} %  {eta} left  {msg}");
        let bar = if host.is_some() { ProgressBar::hidden() } else { ProgressBar::new(length) };
        bar.set_length(length);
        let bar = bar
            .with_style(style.expect("the template is valid"))
            .with_prefix(action.to_owned())
            .with_finish(ProgressFinish::AndClear);
        Self { bar, host }
    }

    pub fn set_position(&self, position: u64) {
        self.bar.set_position(position);
        self.tell_the_host();
    }

    pub fn inc(&self, steps: u64) {
        self.bar.inc(steps);
        self.tell_the_host();
    }

    pub fn set_message(&self, message: String) {
        self.bar.set_message(message);
    }

    fn tell_the_host(&self) {
        let Some(host) = &self.host else { return };
        let length = self.bar.length().unwrap_or(0);
        host.transcript().progress = Some((self.bar.prefix(), self.bar.position(), length));
        host.cut_off_if_interrupted();
    }
}

/// Shows what the library tells of its work, from any thread.
pub struct Watcher {
    bar: Mutex<Option<Bar>>,
    host: Option<Arc<Host>>,
}

impl Default for Watcher {
    fn default() -> Self {
        Self { bar: Mutex::default(), host: Host::current() }
    }
}

impl crate::Watcher for Watcher {
    fn progress(&self, what: &str, done: u64, total: u64) {
        let Ok(mut bar) = self.bar.lock() else { return };
        bar.get_or_insert_with(|| Bar::new(what, total, self.host.clone())).set_position(done);
        bar.take_if(|_| done == total);
    }

    fn warn(&self, warning: &str) {
        match &self.host {
            Some(host) => host.transcript().warnings.push(warning.to_owned()),
            None => warn(warning),
        }
    }

    fn is_interrupted(&self) -> bool {
        self.host.as_ref().map_or_else(is_interrupted, |host| host.is_interrupted())
    }
}
