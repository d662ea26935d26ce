//! `cohue report`

use super::Answer;
use super::arguments::open_to_draw;
use super::places::PlaceArguments;
use crate::cli::terminal;
use crate::output::Output;
use crate::report;
use anyhow::{Result, ensure};
use cohue_shared::InputError;
use cohue_shared::text::byte_size;
use std::path::{Path, PathBuf};

/// Write one self-contained HTML page on a run, or on several side by side
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue report door.cohue wider.cohue -o doors.html")]
pub struct Report {
    /// Recordings
    #[arg(value_name = "FILE", required = true, num_args = 1..=6)]
    files: Vec<PathBuf>,
    /// The page to write
    #[arg(short, long, value_name = "OUT.html")]
    output: PathBuf,
    /// The heading [default: the scenario's name]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    #[command(flatten)]
    places: PlaceArguments,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
}

/// A title, and the command as it was typed.
pub fn labels(title: Option<String>) -> report::Labels {
    let command = crate::cli::typed().map(|words| {
        let words =
            words.iter().map(|word| format!(" {}", terminal::quoted(&word.to_string_lossy())));
        format!("cohue{}", words.collect::<String>())
    });
    report::Labels { title, command }
}

impl Report {
    pub fn run(self) -> Result<Answer> {
        let ending = self.output.extension().unwrap_or_default().to_ascii_lowercase();
        let not_html = InputError::new(
            self.output.display(),
            "a report is an HTML page",
            "end its name in .html",
        );
        ensure!(ending == "html" || ending == "htm", not_html);
        let inputs: Vec<&Path> = self.files.iter().map(PathBuf::as_path).collect();
        let output = Output::new(&self.output, self.force, &inputs)?;
        let recordings = open_to_draw(&self.files)?;
        let request = self
            .places
            .request(&recordings.iter().map(|recording| &**recording).collect::<Vec<_>>())?;
        let labels = labels(self.title.clone());
        let page = report::of_runs(&recordings, &request, &labels, &terminal::Watcher::default())?;
        output.write_bytes(page.as_bytes())?;
        terminal::print(format_args!(
            "Wrote {} ({})",
            self.output.display(),
            byte_size(page.len() as u64)
        ))?;
        Ok(Answer::Yes)
    }
}
