//! `cohue import`

use super::Answer;
use super::arguments::{PlanArguments, positive};
use super::info::describe_size;
use crate::cli::terminal;
use crate::import::{self, ColumnChoice, ImportError, ImportOptions};
use crate::output::Output;
use anyhow::{Result, anyhow};
use cohue_shared::text::{grouped, rounded};
use cohue_shared::unit::Unit;
use std::path::{Path, PathBuf};

/// Make a recording from the trajectories of an experiment or another simulator
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cohue import run.txt -o run.cohue --unit cm --fps 16 --geometry hall.dxf"
)]
pub struct Import {
    /// Jülich text or HDF5, CSV, ETH or UCY, JuPedSim SQLite or XML, Vadere, Pathfinder, Viswalk or JSON; it
    /// may be gzipped
    file: PathBuf,
    /// Where to save the recording [default: the file's name with .cohue, in this folder]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The unit of its coordinates: m, cm, mm, ft, in, or the metres in one unit
    #[arg(long)]
    unit: Option<Unit>,
    /// Frame numbers per second; for a file with times only, the rate to resample at
    #[arg(long, value_name = "N", value_parser = positive)]
    fps: Option<f64>,
    /// Its columns in order (frame,id,x,_,y), or some by heading or number (id=person,time=1)
    #[arg(long, value_name = "LIST")]
    columns: Option<ColumnChoice>,
    /// What to round positions to, in metres
    #[arg(long, value_name = "M", default_value = "0.001", value_parser = positive)]
    precision: f64,
    /// It holds a flock, and its z is a position in space rather than a body height
    #[arg(long = "3d")]
    three_dimensions: bool,
    /// The floor plan: WKT, GeoJSON, DXF, PNG or JuPedSim XML
    #[arg(long, value_name = "PLAN")]
    geometry: Option<PathBuf>,
    /// The unit of the plan; for a picture, the metres in one pixel
    #[arg(long, value_name = "UNIT", visible_alias = "geometry-scale")]
    geometry_unit: Option<Unit>,
    #[command(flatten)]
    plan: PlanArguments,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
}

impl Import {
    pub fn run(self) -> Result<Answer> {
        cohue_shared::plan_file::refuse_a_building_model(&self.file)?;
        let path = self.output.clone().unwrap_or_else(|| Output::named_after(&self.file, ".cohue"));
        let output = Output::new(
            &path,
            self.force,
            &[&self.file, self.geometry.as_deref().unwrap_or(Path::new(""))],
        )?;
        let import = import::Import::read(&self.file, &self.options()).map_err(|error| match error {
            ImportError::Write(error) => anyhow!("a temporary file cannot be written: {error}\n  fix: set TMPDIR to a folder with room"),
            other => other.into(),
        })?;
        import.warnings().iter().for_each(terminal::warn);

        let (header, read_as) =
            (import.header().clone(), format!("{}, in {}", import.format(), import.unit()));
        let import::Imported { summary, rounding, .. } = output.write_whole(|draft| {
            import.write(draft.as_file()).map_err(|error| match error {
                ImportError::Write(error) => output.failure(&error),
                other => other.into(),
            })
        })?;
        let (clock, last) = (header.clock, summary.frames - 1);
        let [fps, seconds] = [clock.fps, last as f64 / clock.fps].map(|value| rounded(value, 3));
        let [step, rounding] =
            [header.precision(), rounding].map(|metres| rounded(1000.0 * metres, 3));
        terminal::print(format_args!("Imported {} as {}", self.file.display(), path.display()))?;
        terminal::print_facts(&[
            ("read as", read_as),
            (
                "holds",
                format!(
                    "{} in {} positions",
                    header.subject.counted(summary.agents),
                    grouped(summary.agent_frames)
                ),
            ),
            (
                "frames",
                format!(
                    "{} from number {}, at {fps} a second: {seconds} s",
                    grouped(summary.frames),
                    clock.first_number
                ),
            ),
            (
                "precision",
                format!("{step} mm; rounding moved no coordinate by more than {rounding} mm"),
            ),
            ("file", describe_size(path.metadata().map_or(0, |metadata| metadata.len()), &summary)),
            ("hash", summary.hash.to_string()),
        ])?;
        terminal::print(format_args!("Play it with: cohue play {}", terminal::shell_word(&path)))?;
        Ok(Answer::Yes)
    }

    fn options(&self) -> ImportOptions {
        let mut options = ImportOptions::default();
        (options.unit, options.fps, options.precision) = (self.unit, self.fps, self.precision);
        (options.columns, options.geometry) = (self.columns.clone(), self.geometry.clone());
        options.three_dimensions = self.three_dimensions;
        options.plan_options = self.plan.options(self.geometry_unit);
        options
    }
}
