//! `cohue examples`

use super::Answer;
use crate::cli::terminal;
use anyhow::Result;

/// List the built-in scenarios and studies
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue examples")]
pub struct Examples;

impl Examples {
    pub fn run(self) -> Result<Answer> {
        let rows = cohue_recordings::ALL
            .iter()
            .map(|example| (example.name, example.summary().to_owned()));
        terminal::print_facts(&rows.collect::<Vec<_>>())?;
        terminal::remark(
            "\nRun one with `cohue record NAME`, or get a copy to edit with `cohue new NAME`.\n\n\
             Studies, for `cohue sweep --study NAME` and `cohue new --study NAME`:",
        );
        let studies =
            cohue_recordings::STUDIES.iter().map(|study| (study.name, study.summary().to_owned()));
        terminal::print_facts(&studies.collect::<Vec<_>>())?;
        Ok(Answer::Yes)
    }
}
