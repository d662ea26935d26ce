//! `cohue export`

use super::Answer;
use super::arguments::open_recording;
use super::window::WindowArguments;
use crate::cli::terminal;
use crate::export::{self, ExportError};
use crate::output::Output;
use anyhow::Result;
use cohue_shared::InputError;
use cohue_shared::recording::Recording;
use cohue_shared::text::grouped;
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

/// Write a recording's trajectories for other tools
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue export door.cohue -o door.parquet --from 10 --to 40")]
pub struct Export {
    /// A recording
    file: PathBuf,
    /// The file to write: .csv, .parquet, .txt for PedPy or .sqlite as JuPedSim writes it; or - for
    /// CSV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    window: WindowArguments,
    /// Of a building, only those on this floor or stair
    #[arg(long, value_name = "NAME")]
    floor: Option<String>,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
}

enum Format {
    Csv,
    Parquet,
    PedPy,
    Sqlite,
}

impl Format {
    fn of(path: &Path) -> Result<Self, InputError> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Ok(Self::Csv),
            Some("parquet") => Ok(Self::Parquet),
            Some("txt") => Ok(Self::PedPy),
            Some("sqlite" | "sqlite3" | "db") => Ok(Self::Sqlite),
            _ => Err(InputError::new(
                path.display(),
                "its ending names no known format",
                "end it in .csv, .parquet, .txt or .sqlite",
            )),
        }
    }
}

impl Export {
    pub fn run(self) -> Result<Answer> {
        let mut recording = open_recording(&self.file)?;
        let frames = self.window.frames_of(&recording)?;
        let part = self.floor.as_ref().map(|_| tempfile::NamedTempFile::new()).transpose()?;
        if let Some((name, part)) = self.floor.as_ref().zip(part.as_ref()) {
            export::one_floor(&recording, name, BufWriter::new(part.as_file()))?;
            recording = Recording::open(part.path())?;
        }
        if self.output == Path::new("-") {
            return match export::to_csv(&recording, frames, BufWriter::new(io::stdout().lock())) {
                Err(ExportError::Write(error)) if error.kind() == ErrorKind::BrokenPipe => {
                    Ok(Answer::Yes)
                }
                other => Ok(other.map(|_| Answer::Yes)?),
            };
        }
        let output = Output::new(&self.output, self.force, &[&self.file])?;
        let format = Format::of(&self.output)?;
        if matches!(format, Format::PedPy) && recording.header().plan.building.is_some() {
            terminal::warn(
                "PedPy takes no heed of z, and would add the floors up; --floor chooses one",
            );
        }
        let rows = output.write_whole(|draft| {
            let sink = BufWriter::new(draft.as_file());
            let written = match format {
                Format::Csv => export::to_csv(&recording, frames, sink),
                Format::Parquet => export::to_parquet(&recording, frames, draft.as_file()),
                Format::PedPy => export::to_pedpy_text(&recording, frames, sink),
                Format::Sqlite => export::to_jupedsim_sqlite(&recording, frames, draft.path()),
            };
            written.map_err(|error| match error {
                ExportError::Write(error) => output.failure(&error),
                other => other.into(),
            })
        })?;
        terminal::print(format_args!("Wrote {} rows to {}", grouped(rows), self.output.display()))?;
        Ok(Answer::Yes)
    }
}
