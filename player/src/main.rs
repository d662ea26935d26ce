//! The Cohue player: a window that plays recordings.

mod action;
mod app;
mod benchmark;
mod gallery;
mod growth;
mod live;
mod open;
mod playback;
mod save;
mod ui;
mod viewer;
mod window;

use app::App;
use clap::Parser;
use cohue_picture::look::{self, Look};
use open::Source;
use std::path::PathBuf;
use std::process::ExitCode;

/// Play Cohue recordings. Several are shown side by side, on one clock.
#[derive(Parser)]
#[command(name = "cohue-player", version)]
#[command(after_help = "Examples:
  cohue-player
  cohue-player door.cohue --heatmap
  cohue-player --live boids
  cohue-player a.cohue b.cohue --overlay --map difference

Press ? in the window for its keys.")]
struct Arguments {
    /// Recordings, scenarios, built-in names or trajectories to import; with none, a gallery opens
    #[arg(value_name = "FILE", num_args = 0..=app::MOST_PANES)]
    files: Vec<PathBuf>,
    /// Edit a scenario or a built-in, and play with it as it runs; with no FILE, an empty floor
    #[arg(long, conflicts_with = "at")]
    live: bool,
    /// The model of that empty floor
    #[arg(
        long,
        value_name = "KIND",
        requires = "live",
        conflicts_with = "files",
        default_value = "walk"
    )]
    model: String,
    /// Start paused
    #[arg(long)]
    paused: bool,
    /// Start at this time
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = look::time)]
    at: Option<f64>,
    /// The size of the window
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = look::size)]
    size: [u16; 2],
    /// Time the window on a recording, print that as JSON, and quit
    #[arg(long, hide = true, requires = "files")]
    benchmark: bool,
    #[command(flatten)]
    look: Look,
}

fn play(arguments: Arguments) -> Result<(), String> {
    let started = std::time::Instant::now();
    let mut sources: Vec<Source> =
        arguments.files.iter().map(|path| Source::of(path)).collect::<Result<_, _>>()?;
    if arguments.live {
        sources = vec![match &sources[..] {
            [] => Source::empty_floor(&arguments.model)?,
            [source] => source.live()?,
            _ => {
                return Err("only one run can be live\n  fix: give one file with --live".to_owned());
            }
        }];
    }
    let start = app::Start { look: arguments.look, at: arguments.at, paused: arguments.paused };
    let app = App::new(sources, start)?;
    match arguments.benchmark {
        true => window::open(arguments.size, benchmark::run(app, started)),
        false => window::open(arguments.size, window::show(app)),
    }
}

fn main() -> ExitCode {
    match play(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
