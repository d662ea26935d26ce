//! The `cohue` command line, for the program and for the Python package.

mod commands;
mod terminal;
mod video;

use crate::host::Host;
use anyhow::{Result, anyhow};
use clap::Parser;
use commands::{Answer, Command};
use std::ffi::OsString;
use std::sync::{Arc, OnceLock};

/// What was typed after the program's name. A hosted command has none.
static TYPED: OnceLock<Vec<OsString>> = OnceLock::new();

/// Simulate a crowd or a flock once, into a small file; then play, compare and export it.
#[derive(Parser)]
#[command(
    name = "cohue",
    version,
    after_help = "\
Example:
  cohue record theatre -o theatre.cohue
  cohue play theatre.cohue

Exit status: 0 fine; 1 a negative answer (differs, damaged); 2 bad input or a failure."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

fn parse(words: &[OsString]) -> Result<Command, clap::Error> {
    let name = OsString::from("cohue");
    Ok(Arguments::try_parse_from([&name].into_iter().chain(words))?.command)
}

fn typed() -> Option<&'static [OsString]> {
    TYPED.get().map(Vec::as_slice)
}

/// Runs the command that this process was started for, and gives its exit status.
pub fn main(words: Vec<OsString>) -> u8 {
    match parse(TYPED.get_or_init(|| words)).unwrap_or_else(|error| error.exit()).run() {
        Ok(Answer::Yes) => 0,
        Ok(Answer::No) => 1,
        Err(error) => {
            terminal::remark(format_args!("error: {error}"));
            2
        }
    }
}

/// Runs a command within another program, and gives whether its answer is yes. It prints nothing, and leaves signals alone.
pub fn run_for(host: &Arc<Host>, words: &[OsString]) -> Result<bool> {
    let command = parse(words).map_err(|error| {
        let text = error.to_string();
        let is_about_it =
            |part: &&str| !part.starts_with("Usage:") && !part.starts_with("For more");
        let parts: Vec<&str> =
            text.trim_start_matches("error: ").split("\n\n").filter(is_about_it).collect();
        anyhow!(parts.join("\n"))
    })?;
    let answer =
        host.serve(|| command.run()).ok_or_else(|| anyhow!("the command was interrupted"))?;
    Ok(matches!(answer?, Answer::Yes))
}
