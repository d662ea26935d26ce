//! The player's command line. `cohue play` has the same, so that its help, manual and completions list it.

use crate::look::{self, Look};
use std::path::PathBuf;

/// How many recordings the window shows at once.
pub const MOST_PANES: usize = 9;

#[derive(clap::Args)]
pub struct PlayerOptions {
    /// Recordings, scenarios, built-in names or trajectories to import; with none, a gallery opens
    #[arg(value_name = "FILE", num_args = 0..=MOST_PANES)]
    pub files: Vec<PathBuf>,
    /// Edit a scenario or a built-in, and play with it as it runs; with no FILE, an empty floor
    #[arg(long, conflicts_with = "at")]
    pub live: bool,
    /// The model of that empty floor
    #[arg(
        long,
        value_name = "KIND",
        requires = "live",
        conflicts_with = "files",
        default_value = "walk"
    )]
    pub model: String,
    /// Start paused
    #[arg(long)]
    pub paused: bool,
    /// Start at this time
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = look::time)]
    pub at: Option<f64>,
    /// The size of the window
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = look::size)]
    pub size: [u16; 2],
    /// Time the window on a recording, print that as JSON, and quit
    #[arg(long, hide = true, requires = "files")]
    pub benchmark: bool,
    #[command(flatten)]
    pub look: Look,
}
