//! `cohue export`

use super::Answer;
use super::arguments::open_recording;
use crate::output::Output;
use crate::terminal;
use anyhow::Result;
use cohue::export::{self, ExportError};
use cohue_shared::InputError;
use cohue_shared::text::grouped;
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

/// Write a recording's trajectories for other tools
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue export door.cohue -o door.csv")]
pub struct Export {
    /// A recording
    file: PathBuf,
    /// The file to write, ending in .csv; or - for CSV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
}

impl Export {
    pub fn run(self) -> Result<Answer> {
        let recording = open_recording(&self.file)?;
        let frames = 0..recording.summary().frames;
        if self.output == Path::new("-") {
            return match export::to_csv(&recording, frames, BufWriter::new(io::stdout().lock())) {
                Err(ExportError::Write(error)) if error.kind() == ErrorKind::BrokenPipe => {
                    Ok(Answer::Yes)
                }
                other => Ok(other.map(|_| Answer::Yes)?),
            };
        }
        let output = Output::new(&self.output, self.force, &[&self.file])?;
        if !self.output.extension().is_some_and(|end| end.eq_ignore_ascii_case("csv")) {
            return Err(InputError::new(
                self.output.display(),
                "its ending names no known format",
                "end it in .csv",
            )
            .into());
        }
        let rows = output.write_whole(|draft| {
            export::to_csv(&recording, frames, BufWriter::new(draft.as_file())).map_err(|error| {
                match error {
                    ExportError::Write(error) => output.failure(&error),
                    other => other.into(),
                }
            })
        })?;
        terminal::print(format_args!("Wrote {} rows to {}", grouped(rows), self.output.display()))?;
        Ok(Answer::Yes)
    }
}
