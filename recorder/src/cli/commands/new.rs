//! `cohue new`

use super::Answer;
use crate::cli::terminal;
use crate::output::Output;
use anyhow::Result;
use cohue_shared::InputError;
use cohue_shared::text::{same_name, suggest};
use std::path::PathBuf;

/// Write out a built-in scenario, to edit
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue new door -o lobby.toml")]
pub struct New {
    /// The built-in scenario to start from (see `cohue examples`)
    name: String,
    /// NAME is a study, not a scenario
    #[arg(long)]
    study: bool,
    /// Where to write it [default: NAME.toml]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
}

impl New {
    pub fn run(self) -> Result<Answer> {
        let (kind, all): (_, Vec<_>) = match self.study {
            true => (
                "study",
                cohue_recordings::STUDIES.iter().map(|study| (study.name, study.text)).collect(),
            ),
            false => (
                "scenario",
                cohue_recordings::ALL.iter().map(|example| (example.name, example.text)).collect(),
            ),
        };
        let &(name, text) =
            all.iter().find(|known| same_name(known.0, &self.name)).ok_or_else(|| {
                let choices = suggest(&self.name, all.iter().map(|known| known.0));
                let fix = format!("{choices}; -o gives the copy a name of your own");
                InputError::new(&self.name, format!("there is no such built-in {kind}"), fix)
            })?;
        let suffix = if self.study { "-study" } else { "" };
        let path = self.output.unwrap_or_else(|| format!("{name}{suffix}.toml").into());
        Output::new(&path, self.force, &[])?.write_bytes(text.as_bytes())?;
        let word = terminal::shell_word(&path);
        let next = if self.study {
            format!("sweep --study {word} -o {name}")
        } else {
            format!("record {word}")
        };
        terminal::print(format_args!("Wrote {}\nEdit it, then run: cohue {next}", path.display()))?;
        Ok(Answer::Yes)
    }
}
