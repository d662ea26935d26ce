//! `cohue play`. The player is a program of its own, so the recorder runs where there is no display.

use super::Answer;
use anyhow::{Result, anyhow};
use cohue_picture::player_options::PlayerOptions;
use std::env;
use std::io::ErrorKind;
use std::process::Command;

/// Open recordings in the player
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cohue play door.cohue --heatmap\n\nPress ? in the window for its keys."
)]
pub struct Play {
    #[command(flatten)]
    _options: PlayerOptions,
}

impl Play {
    pub fn run(self) -> Result<Answer> {
        let name = format!("cohue-player{}", env::consts::EXE_SUFFIX);
        let beside = env::current_exe()
            .map(|own| own.with_file_name(&name))
            .ok()
            .filter(|path| path.is_file());
        let status = Command::new(beside.unwrap_or_else(|| name.into()))
            .args(crate::cli::typed().unwrap_or_default().iter().skip(1))
            .status();
        let status = status.map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!(
                "cohue-player is neither beside cohue nor on the PATH\n  fix: in the source folder, \
                 run `cargo install --path player`; or play it in a browser, with `cohue render FILE -o run.html`"
            ),
            _ => anyhow!("cohue-player cannot be started: {error}"),
        })?;
        match status.code() {
            Some(0) => Ok(Answer::Yes),
            // The player has already said why.
            Some(2) => std::process::exit(2),
            _ => Err(anyhow!("the player stopped unexpectedly ({status})")),
        }
    }
}
