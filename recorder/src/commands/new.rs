//! `cohue new`

use super::Answer;
use crate::output::Output;
use crate::terminal;
use anyhow::Result;
use cohue_shared::InputError;
use cohue_shared::text::suggest;
use std::io::Write;
use std::path::PathBuf;

/// Write out a built-in scenario, to edit
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue new door -o lobby.toml")]
pub struct New {
    /// The built-in scenario to start from (see `cohue examples`)
    name: String,
    /// Where to write it [default: NAME.toml]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
}

impl New {
    pub fn run(self) -> Result<Answer> {
        let example = cohue_recordings::find(&self.name).ok_or_else(|| {
            let choices =
                suggest(&self.name, cohue_recordings::ALL.iter().map(|example| example.name));
            let fix = format!("{choices}; -o gives the copy a name of your own");
            InputError::new(&self.name, "there is no such built-in scenario", fix)
        })?;
        let path = self.output.unwrap_or_else(|| format!("{}.toml", example.name).into());
        let output = Output::new(&path, self.force, &[])?;
        output.write_whole(|mut draft| {
            draft.write_all(example.text.as_bytes()).map_err(|error| output.failure(&error))
        })?;
        let word = terminal::shell_word(&path);
        terminal::print(format_args!(
            "Wrote {}\nEdit it, then run: cohue record {word}",
            path.display()
        ))?;
        Ok(Answer::Yes)
    }
}
