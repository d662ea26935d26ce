//! `cohue recover`

use super::Answer;
use crate::cli::terminal::{self, shell_word};
use crate::output::Output;
use anyhow::Result;
use cohue_shared::recording::{Ending, Salvage};
use cohue_shared::text::{grouped, rounded};
use std::path::PathBuf;

/// Save every intact chunk of a damaged recording, and say what is lost
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue recover damaged.cohue -o saved.cohue")]
pub struct Recover {
    /// A recording; it is left as it is
    file: PathBuf,
    /// Where to save what is intact [default: its name with -recovered, in this folder]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
}

impl Recover {
    pub fn run(self) -> Result<Answer> {
        let path =
            self.output.unwrap_or_else(|| Output::named_after(&self.file, "-recovered.cohue"));
        let output = Output::new(&path, self.force, &[&self.file])?;
        let salvage = Salvage::open(&self.file)?;
        let bar =
            terminal::progress_bar("Recovering", self.file.metadata().map_or(0, |file| file.len()));
        let saved = output.write_whole(|draft| {
            salvage
                .write(draft.as_file(), |bytes| bar.set_position(bytes))
                .map_err(|error| output.failure(&error))
        })?;
        drop(bar);

        let (header, frames) = (salvage.header(), saved.summary.frames);
        let time = |index: u64| rounded(header.clock.time_at(index as f64), 3);
        let empty: u64 =
            saved.lost.iter().filter(|gap| gap.start < frames).map(|gap| gap.end - gap.start).sum();
        terminal::print(format_args!(
            "Saved {} frames to {}",
            grouped(frames - empty),
            path.display()
        ))?;
        for gap in &saved.lost {
            let (first, last, fate) = (
                gap.start,
                gap.end - 1,
                if gap.start < frames { "which are left empty" } else { "to the end" },
            );
            terminal::print(format_args!(
                "  lost: {} to {} s (frames {first} to {last}), {fate}",
                time(first),
                time(last)
            ))?;
        }
        match (saved.has_end, frames.checked_sub(1)) {
            (true, _) if saved.lost.is_empty() => terminal::print("  no frame is lost")?,
            (true, _) => {}
            (false, Some(last)) => terminal::print(format_args!(
                "  lost: its end, and any frames after {} s",
                time(last)
            ))?,
            (false, None) => terminal::print("  lost: every frame")?,
        }
        if header.scenario.is_some() && saved.summary.ended == Ending::Interrupted {
            terminal::print(format_args!(
                "Simulate what is missing with: cohue record --resume -o {}",
                shell_word(&path)
            ))?;
        }
        Ok(Answer::Yes)
    }
}
