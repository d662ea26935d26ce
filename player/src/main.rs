//! The Cohue player: a window that plays recordings.

mod app;
mod camera;
mod chunk_cache;
mod draw;
mod heatmap;
mod pane;
mod playback;
mod ui;
mod window;

use app::App;
use clap::Parser;
use cohue_shared::InputError;
use cohue_shared::recording::Recording;
use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

/// Play Cohue recordings. Several are shown side by side, on one clock.
#[derive(Parser)]
#[command(name = "cohue-player", version)]
#[command(
    after_help = "Example:\n  cohue-player door.cohue --heatmap\n\nPress ? in the window for its keys."
)]
struct Arguments {
    /// Recordings, made with `cohue record`
    #[arg(value_name = "FILE", required = true, num_args = 1..=9)]
    files: Vec<PathBuf>,
    /// Start with the density heatmap on
    #[arg(long)]
    heatmap: bool,
    /// Start with trails on
    #[arg(long)]
    trails: bool,
    /// Start paused
    #[arg(long)]
    paused: bool,
    /// Start at this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    at: Option<f64>,
    /// The size of the window
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = window_size)]
    size: [i32; 2],
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|time: &f64| time.is_finite()).ok_or("give a number of seconds")
}

fn window_size(text: &str) -> Result<[i32; 2], &'static str> {
    let side = |text: &str| text.parse().ok().filter(|side| (240..=16_384).contains(side));
    let sides = text.split_once(['x', 'X']).and_then(|(w, h)| Some([side(w)?, side(h)?]));
    sides.ok_or("give a width and a height of 240 or more, like 1280x720")
}

fn open(path: &PathBuf) -> Result<Recording, Box<dyn Error>> {
    let recording = Recording::open(path)?;
    if recording.summary().frames == 0 {
        let fix = "if it is still being recorded, try again in a moment";
        return Err(InputError::new(path.display(), "it holds no whole frame", fix).into());
    }
    Ok(recording)
}

fn play(arguments: Arguments) -> Result<(), Box<dyn Error>> {
    let recordings: Vec<Recording> = arguments.files.iter().map(open).collect::<Result<_, _>>()?;
    let mut app = App::new(recordings);
    app.layers.heatmap = arguments.heatmap;
    app.layers.trails = arguments.trails;
    app.playback.seek(arguments.at.unwrap_or(f64::MIN));
    if arguments.paused {
        app.playback.pause();
    }
    Ok(window::run(app, arguments.size)?)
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
