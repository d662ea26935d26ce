//! The Cohue player: a window that plays recordings.

mod action;
mod app;
mod benchmark;
mod gallery;
mod growth;
mod live;
mod open;
mod planning;
mod playback;
mod save;
mod scratch;
mod ui;
mod viewer;
mod window;

use app::App;
use clap::Parser;
use cohue_picture::player_options::PlayerOptions;
use open::Source;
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
    #[command(flatten)]
    options: PlayerOptions,
}

fn play(arguments: PlayerOptions) -> Result<(), String> {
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
    let outcome = play(Arguments::parse().options);
    scratch::remove();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
