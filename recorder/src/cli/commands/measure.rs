//! `cohue measure`

use super::Answer;
use super::arguments::open_recording;
use super::places::PlaceArguments;
use super::window::WindowArguments;
use crate::cli::terminal;
use crate::export::{SeriesCsv, maps_to_csv};
use crate::figures;
use crate::output::Output;
use anyhow::{Result, ensure};
use cohue_shared::measure::{Measurements, Request};
use cohue_shared::recording::{Recording, Subject};
use cohue_shared::text::{grouped, rounded};
use std::io::BufWriter;
use std::path::{Path, PathBuf};

/// Measure flows, densities, speeds and evacuation times
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cohue measure door.cohue --line=10,3,10,5 --area=8,3,10,5 --from 10 --to 40"
)]
pub struct Measure {
    /// A recording
    file: PathBuf,
    #[command(flatten)]
    places: PlaceArguments,
    #[command(flatten)]
    window: WindowArguments,
    /// Print JSON, for programs
    #[arg(long)]
    json: bool,
    /// Print CSV, with one figure to a row
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Also write a CSV file with a row for each frame: N-t curves, densities and speeds
    #[arg(long, value_name = "FILE")]
    series: Option<PathBuf>,
    /// Also write a CSV file with a row for each place: density, speed and the last time occupied
    #[arg(long, value_name = "FILE")]
    maps: Option<PathBuf>,
    /// Replace those files if they exist
    #[arg(long)]
    force: bool,
}

impl Measure {
    pub fn run(self) -> Result<Answer> {
        let recording = open_recording(&self.file)?;
        let mut request = self.places.request(&[&recording])?;
        request.frames = self.window.frames_of(&recording)?;
        ensure!(
            self.series.is_none()
                || self.series.as_deref().map(resolved) != self.maps.as_deref().map(resolved),
            "--series and --maps name the same file"
        );
        let [series, maps] = [&self.series, &self.maps]
            .map(|path| path.as_deref().map(|path| Output::new(path, self.force, &[&self.file])));
        let (series, maps) = (series.transpose()?, maps.transpose()?);

        let measurements = measure(&recording, &request, series)?;
        if let Some(output) = maps {
            output.write_whole(|draft| {
                maps_to_csv(
                    &measurements.maps,
                    &recording.header().plan,
                    BufWriter::new(draft.as_file()),
                )
                .map_err(|error| output.failure(&error))
            })?;
        }
        for area in measurements.areas.iter().filter(|area| area.floor_area < 0.99 * area.area) {
            let [floor, whole] = [area.floor_area, area.area].map(|size| rounded(size, 2));
            terminal::warn(format_args!(
                "only {floor} of the {whole} m² of area `{}` are floor; densities are over all of it",
                area.name
            ));
        }
        if self.json {
            terminal::print_json(&serde_json::to_value(&measurements)?)?;
        } else if self.csv {
            terminal::print(figures::csv(&measurements))?;
        } else {
            self.print(&measurements)?;
        }
        Ok(Answer::Yes)
    }

    fn print(&self, all: &Measurements) -> Result<()> {
        let [from, to] = [all.from, all.to].map(|time| rounded(time, 2));
        terminal::print(format_args!(
            "{}, from {from} to {to} s ({} frames)",
            self.file.display(),
            grouped(all.frames)
        ))?;
        terminal::print_table(&figures::table(all))?;
        if let Some(floor) = &all.peak_floor {
            terminal::print(format_args!("The peak density is on `{floor}`."))?;
        }
        for area in all.areas.iter().filter(|area| !area.speed_density.is_empty()) {
            terminal::print(format_args!("\nSpeed against density in {}", area.name))?;
            let mut rows = vec![["per m²", "m/s", "sd", "frames"].map(str::to_owned).to_vec()];
            for bin in &area.speed_density {
                let figures = [bin.density, bin.speed, bin.sd].map(|value| format!("{value:.2}"));
                rows.push(figures.into_iter().chain([grouped(bin.frames)]).collect());
            }
            terminal::print_table(&rows)?;
        }
        Ok(())
    }
}

/// A file that may not exist yet, by a path with no link and no dots in it.
fn resolved(path: &Path) -> PathBuf {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let folder = whole.parent().and_then(|folder| folder.canonicalize().ok());
    folder.zip(path.file_name()).map_or(whole, |(folder, name)| folder.join(name))
}

fn measure(
    recording: &Recording,
    request: &Request,
    series: Option<Output>,
) -> Result<Measurements> {
    let bar = terminal::progress_bar("Measuring", request.frames.end - request.frames.start);
    let Some(output) = series else {
        return Ok(Measurements::of(recording, request, |_| bar.inc(1))?);
    };
    output.write_whole(|draft| {
        let mut series = SeriesCsv::new(
            request,
            recording.header().subject == Subject::Flock,
            BufWriter::new(draft.as_file()),
        );
        let measurements = Measurements::of(recording, request, |moment| {
            series.add(moment);
            bar.inc(1);
        })?;
        series.finish().map_err(|error| output.failure(&error))?;
        Ok(measurements)
    })
}
