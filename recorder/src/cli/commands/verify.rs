//! `cohue verify`

use super::Answer;
use super::arguments::ComputeArguments;
use crate::Replay;
use crate::cli::terminal;
use anyhow::{Result, bail};
use cohue_shared::recording::{Recording, RecordingError};
use cohue_shared::text::grouped;
use std::path::PathBuf;

/// Check every byte of a recording; exit 0 if it is sound and 1 if not
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue verify door.cohue --replay")]
pub struct Verify {
    /// A recording
    file: PathBuf,
    /// Also simulate its scenario again, and compare every frame
    #[arg(long)]
    replay: bool,
    #[command(flatten)]
    compute: ComputeArguments,
}

impl Verify {
    pub fn run(self) -> Result<Answer> {
        let recording = match Recording::open(&self.file) {
            Ok(recording) => recording,
            Err(fault) => return report(vec![fault]),
        };
        let (summary, name) = (recording.summary(), self.file.display());
        let bar = terminal::progress_bar("Checking", summary.frames);
        let faults = recording.verify(move |done| bar.set_position(done));
        if !faults.is_empty() {
            return report(faults);
        }
        terminal::print(format_args!(
            "{name} is sound: {} frames, hash {}",
            grouped(summary.frames),
            summary.hash
        ))?;
        if !self.replay {
            return Ok(Answer::Yes);
        }
        let bar = terminal::progress_bar("Replaying", summary.frames);
        let replay =
            crate::replay(&recording, self.compute.options(), move |done| bar.set_position(done))?;
        terminal::print(match &replay {
            Replay::Same => "Simulating it again gave the same frames.".to_owned(),
            Replay::Differs(first) => {
                format!("Simulating it again (B) differs from the file (A) at {first}")
            }
            Replay::EndsEarly(frames) => {
                format!("Simulating it again ended early, after {frames} frames.")
            }
            Replay::OtherRevision { recorded, current, .. } => bail!(
                "{name} was made with revision {recorded} of the model `{}`, and this is cohue {} with \
                 revision {current}, whose results differ; the file itself is sound\n  \
                 fix: replay it with {}",
                recording.header().model,
                env!("CARGO_PKG_VERSION"),
                recording.header().written_by,
            ),
        })?;
        Ok(if replay == Replay::Same { Answer::Yes } else { Answer::No })
    }
}

/// Damage is an answer; anything else kept the check from being made.
fn report(faults: Vec<RecordingError>) -> Result<Answer> {
    for fault in faults {
        match fault {
            RecordingError::Damaged { .. } => terminal::print(fault)?,
            other => return Err(other.into()),
        }
    }
    Ok(Answer::No)
}
