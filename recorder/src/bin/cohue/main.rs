//! The `cohue` command line.

mod commands;
mod terminal;
mod video;

use clap::Parser;
use cohue::{figures, output};
use commands::{Answer, Command};
use std::process::ExitCode;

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

fn main() -> ExitCode {
    match Arguments::parse().command.run() {
        Ok(Answer::Yes) => ExitCode::SUCCESS,
        Ok(Answer::No) => ExitCode::from(1),
        Err(error) => {
            terminal::remark(format_args!("error: {error}"));
            ExitCode::from(2)
        }
    }
}
