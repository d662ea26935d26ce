//! `cohue wave`

use super::Answer;
use super::arguments::{open_recording, svg_output};
use super::window::WindowArguments;
use crate::cli::terminal;
use crate::export::wave_to_svg;
use anyhow::Result;
use cohue_shared::DVec3;
use cohue_shared::measure::{Wave, WaveRequest};
use cohue_shared::text::{grouped, rounded};
use std::io::BufWriter;
use std::path::PathBuf;

/// Measure a turn that runs through a flock: its speed and its fading; exit 1 if no wave travels
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue wave wave.cohue -o wave.svg")]
pub struct FindWave {
    /// A recording of a flock
    file: PathBuf,
    #[command(flatten)]
    window: WindowArguments,
    /// Where the disturbance is at the start [default: at the drones that turn, or the first birds to]
    #[arg(long, value_name = "X,Y[,Z]", allow_hyphen_values = true, value_parser = point)]
    origin: Option<DVec3>,
    /// Take headings from this many frames before to as many after
    #[arg(long, value_name = "N", default_value = "2", value_parser = clap::value_parser!(u16).range(1..=1000))]
    heading_frames: u16,
    /// Also draw the distance-time picture, in a file that ends in .svg
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    /// Print JSON, for programs
    #[arg(long)]
    json: bool,
}

fn point(text: &str) -> Result<DVec3, &'static str> {
    let numbers: Option<Vec<f64>> = text
        .split(',')
        .map(|word| word.trim().parse().ok().filter(|value: &f64| value.is_finite()))
        .collect();
    match numbers.as_deref() {
        Some(&[x, y]) => Ok(DVec3::new(x, y, 0.0)),
        Some(&[x, y, z]) => Ok(DVec3::new(x, y, z)),
        _ => Err("give x,y or x,y,z"),
    }
}

impl FindWave {
    pub fn run(self) -> Result<Answer> {
        let recording = open_recording(&self.file)?;
        let output = svg_output(self.output.as_deref(), self.force, &[&self.file])?;
        let mut request = WaveRequest::default();
        (request.frames, request.origin, request.heading_frames) =
            (self.window.frames_of(&recording)?, self.origin, self.heading_frames.into());

        let wave = Wave::of(&recording, &request)?;
        if let Some(output) = output {
            output.write_whole(|draft| {
                wave_to_svg(&wave, BufWriter::new(draft.as_file()))
                    .map_err(|error| output.failure(&error))
            })?;
        }
        if self.json {
            terminal::print_json(&serde_json::to_value(&wave)?)?;
        } else {
            terminal::print(format_args!("{}: {}", self.file.display(), wave.verdict))?;
            terminal::print_facts(&facts(&wave))?;
        }
        Ok(if wave.fit.is_some() { Answer::Yes } else { Answer::No })
    }
}

fn facts(wave: &Wave) -> Vec<(&'static str, String)> {
    let mut facts = vec![(
        "turned",
        format!("{} of {} birds", grouped(wave.turns.len() as u64), grouped(wave.birds as u64)),
    )];
    if let Some(fit) = wave.fit {
        facts.push((
            "speed",
            format!(
                "{} ± {} m/s, relative to the flock",
                rounded(fit.speed, 2),
                rounded(fit.speed_error, 2)
            ),
        ));
        let fading = fit
            .fading_length
            .map(|length| format!("by a factor of e over {} m", rounded(length, 1)));
        facts.push(("fading", fading.unwrap_or("none to be seen".to_owned())));
    }
    let fits = wave.r_squared.zip(wave.r_squared_diffusion);
    facts.extend(fits.map(|(line, diffusion)| {
        ("fit", format!("R² = {line:.3} for a steady speed, {diffusion:.3} for diffusion"))
    }));
    facts
}
