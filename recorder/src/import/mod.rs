//! Trajectories from experiments and other simulators, made into a recording like any other.
//!
//! A reader turns its format into rows. Rows are sorted by frame, on disk if there are many, so
//! memory does not grow with the file. They are then checked as a whole, and only then written.
#![cfg_attr(not(any(feature = "hdf5", feature = "sqlite")), allow(dead_code))]

#[cfg(feature = "hdf5")]
mod hdf5;
mod input;
mod json;
mod overview;
mod rows;
#[cfg(feature = "sqlite")]
mod sqlite;
mod storeys;
mod table;
mod timing;
mod xml;

pub use table::{ColumnChoice, ColumnChoiceError};

use cohue_shared::InputError;
use cohue_shared::geometry::{Plan, Rect};
use cohue_shared::plan_file::{PlanFile, PlanOptions, Reading};
use cohue_shared::recording::{
    Agent, Channel, Clock, Ending, Frame, Header, Subject, Summary, Writer,
};
use cohue_shared::text::grouped;
use cohue_shared::unit::Unit;
use input::Input;
use overview::Overview;
use rows::{Row, Rows};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// Trajectories give no body size, so everyone is drawn this large.
const RADIUS_MM: u32 = 170;
/// The room left around the trajectories where there is no plan, in metres.
const MARGIN: f64 = 1.0;

/// What a file may not say itself. Anything set here overrides the file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The unit of its coordinates.
    pub unit: Option<Unit>,
    /// Frame numbers per second; for a file with times only, the rate to resample at.
    pub fps: Option<f64>,
    /// Which column is which.
    pub columns: Option<ColumnChoice>,
    /// Whether a third coordinate is a position in space, not a body height. For JSON it always is.
    pub three_dimensions: bool,
    /// The floor plan.
    pub geometry: Option<PathBuf>,
    /// How to read that plan.
    pub plan_options: PlanOptions,
    /// What positions are rounded to, in metres.
    pub precision: f64,
}

impl Default for ImportOptions {
    fn default() -> Self {
        Self {
            unit: None,
            fps: None,
            columns: None,
            three_dimensions: false,
            geometry: None,
            plan_options: PlanOptions::default(),
            precision: 0.001,
        }
    }
}

/// Why an import failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    /// The file is at fault, or does not say enough.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The recording, or a temporary file, cannot be written.
    #[error(transparent)]
    Write(#[from] io::Error),
}

/// What an import wrote.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Imported {
    /// The totals of the recording.
    pub summary: Summary,
    /// The most that rounding moved a coordinate, in metres.
    pub rounding: f64,
}

/// What a reader found in a file.
struct Trajectories {
    format: &'static str,
    subject: Subject,
    rows: Rows,
    stamps: Stamps,
    /// What the file or its format states.
    unit: Option<Unit>,
    fps: Option<f64>,
    groups: Vec<String>,
    plan: Option<Plan>,
    /// A plan file that its header names.
    plan_name: Option<String>,
    /// How many rows have no position.
    blanks: u64,
    warnings: Vec<String>,
}

/// What the rows' stamps are.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Stamps {
    FrameNumbers,
    /// Frame numbers of a format whose samples are this many seconds apart, whatever the numbers.
    SamplesEvery(f64),
    /// Microseconds.
    Times,
    /// Microseconds at the ends of footsteps, between which people move evenly or stand.
    Footsteps,
}

impl Trajectories {
    fn new(format: &'static str, stamps: Stamps) -> Self {
        Self {
            format,
            subject: Subject::People,
            rows: Rows::for_stamps(stamps),
            stamps,
            unit: None,
            fps: None,
            groups: Vec::new(),
            plan: None,
            plan_name: None,
            blanks: 0,
            warnings: Vec::new(),
        }
    }

    /// Takes the plan that the file called `name` holds as WKT.
    fn take_plan(&mut self, name: &str, wkt: &str) -> Result<(), InputError> {
        let file = PlanFile::parse(
            &format!("the geometry in {name}"),
            wkt.as_bytes(),
            &PlanOptions::default(),
        )?;
        self.plan = Some(file.to_plan());
        self.warnings.extend(file.warnings);
        Ok(())
    }
}

/// A file that has been read and checked, and is ready to be written as a recording.
pub struct Import {
    rows: Rows,
    header: Header,
    format: &'static str,
    unit: Unit,
    warnings: Vec<String>,
}

impl Import {
    /// Reads a file, whose format is told from its content.
    pub fn read(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Self, ImportError> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let mut found = match Input::open(path)? {
            #[cfg(feature = "sqlite")]
            Input::Sqlite(database) => sqlite::read(&name, database.path())?,
            #[cfg(not(feature = "sqlite"))]
            Input::Sqlite(_) => return Err(left_out(&name, "sqlite")),
            #[cfg(feature = "hdf5")]
            Input::Hdf5(file) => hdf5::read(&name, file.path())?,
            #[cfg(not(feature = "hdf5"))]
            Input::Hdf5(_) => return Err(left_out(&name, "hdf5")),
            Input::Steps(text) => json::read_steps(&name, text)?,
            Input::Pathfinder(text) => json::read_pathfinder(&name, text)?,
            Input::Xml(text) => xml::read(&name, text)?,
            Input::Table(text) => table::read(&name, text, options.columns.as_ref())?,
        };
        if found.blanks > 0 {
            let count = grouped(found.blanks);
            found
                .warnings
                .push(format!("{count} rows have no position, and are gaps in their tracks"));
        }
        if options.three_dimensions {
            found.subject = Subject::Flock;
        }
        timing::to_frames(&name, &mut found, options.fps)?;
        let mut overview = Overview::of(&name, &mut found)?;
        let (unit, clock) = overview.settle(&name, &mut found, options)?;
        let mut plan_options = options.plan_options.clone();
        let rises = (overview.highest - overview.lowest) * unit.metres() > storeys::HEADROOM;
        let heights = match rises && found.subject == Subject::People {
            true => storeys::heights(&mut found.rows, unit)?,
            false => Vec::new(),
        };
        let mut building = None;
        if heights.len() > 1 {
            let extent =
                Rect::new(overview.extent.min * unit.metres(), overview.extent.max * unit.metres());
            let beside = plan_beside(path, &found);
            if plan_options.level.is_none() {
                let geometry = options.geometry.as_deref().or(beside.as_deref());
                building = storeys::building(
                    &name,
                    &mut found,
                    &heights,
                    extent.grown(MARGIN),
                    geometry,
                    &plan_options,
                )?;
            }
            match &building {
                Some(plan) => storeys::move_onto(plan, &mut found, unit)?,
                None => storeys::keep_one(
                    &name,
                    &mut found,
                    &heights,
                    unit,
                    plan_options.level.as_deref(),
                )?,
            }
            let said = found.warnings.len();
            overview = Overview::of(&name, &mut found)?;
            found.warnings.truncate(said);
            // The plan may be of that storey alone.
            plan_options.level.take_if(|_| {
                !options.geometry.as_ref().is_some_and(|plan| has_levels(plan, options))
            });
        } else if plan_options.level.is_some()
            && options.geometry.is_none()
            && found.plan_name.is_none()
        {
            return Err(
                InputError::new(&name, "it has only one storey", "leave --level out").into()
            );
        }

        let extent =
            Rect::new(overview.extent.min * unit.metres(), overview.extent.max * unit.metres());
        let in_space = overview.has_heights && found.subject == Subject::Flock;
        let depth = if in_space {
            (overview.highest * unit.metres()).max(0.0).floor() + MARGIN
        } else {
            0.0
        };
        let mut header = recording_header(&name, extent, depth, clock, options.precision)?;
        let plan = match building {
            Some(plan) => Some(plan),
            None => find_plan(path, &mut found, options.geometry.as_deref(), &plan_options)?,
        };
        if let Some(plan) = plan {
            header.plan = plan;
            header.plan.depth = depth;
            header.plan.bounds = header.plan.bounds.union(extent);
            found.warnings.extend(overview.misfit(&header.plan, unit));
        }
        if overview.has_heights && !in_space {
            let mut height = Channel::new("height", "m", options.precision);
            height.smooth = false;
            header.add_channel(height);
        }
        header.name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        header.subject = found.subject;
        if !found.groups.is_empty() {
            header.groups = found.groups;
        }
        Ok(Self { rows: found.rows, header, format: found.format, unit, warnings: found.warnings })
    }

    /// Whether a file that begins like a plan holds trajectories all the same.
    #[doc(hidden)]
    pub fn is_likely(path: &Path) -> bool {
        let mut start = Vec::new();
        let is_read = std::fs::File::open(path)
            .and_then(|file| file.take(4096).read_to_end(&mut start))
            .is_ok();
        let start = String::from_utf8_lossy(&start).replace('\0', "").to_lowercase();
        let is_json =
            start.trim_start_matches(['\u{feff}', '\u{fffd}']).trim_start().starts_with('{');
        let is_geojson =
            ["\"type\"", "\"features\"", "\"coordinates\""].iter().any(|key| start.contains(key));
        is_read
            && (start.starts_with("sqlite format")
                || start.contains("<trajectories")
                || (is_json && !is_geojson))
    }

    /// The header that the recording will have.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The name of the file's format.
    pub fn format(&self) -> &str {
        self.format
    }

    /// The unit that its coordinates were taken to be in.
    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// What was assumed or left out, and what looks wrong.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes the recording.
    pub fn write(mut self, sink: impl Write) -> Result<Imported, ImportError> {
        let header = &self.header;
        let mut writer = Writer::new(sink, header.clone())?;
        let (mut frame, mut rounding) = (Frame::new(header, 0), 0.0_f64);
        for row in self.rows.sorted()? {
            let Row { stamp, id, group, values, .. } = row?;
            let steps =
                (stamp - header.clock.first_number) as f64 / f64::from(header.clock.number_step);
            while frame.index < (steps + 0.5) as u64 {
                writer.push(&frame, 0)?;
                frame = Frame::new(header, frame.index + 1);
            }
            frame.number = stamp;
            // The overview has seen that a repeated row is the same in every way.
            if frame.agents().last().is_some_and(|last| last.id == id) {
                continue;
            }
            let metres = values.map(|value| value * self.unit.metres());
            frame.push(Agent { id, group, radius_mm: RADIUS_MM }, &metres).map_err(|_| {
                InputError::new(
                    &header.name,
                    format!("agent {id} has a value too large to store in frame {stamp}"),
                    "raise --precision",
                )
            })?;
            let stored = frame.position(frame.len() - 1);
            rounding = rounding.max((stored.x - metres[0]).abs()).max((stored.y - metres[1]).abs());
        }
        writer.push(&frame, 0)?;
        Ok(Imported { summary: writer.finish(Ending::Imported)?, rounding })
    }
}

/// Its origin comes from the trajectories alone, so that adding a plan does not change the hash.
fn recording_header(
    name: &str,
    extent: Rect,
    depth: f64,
    clock: Clock,
    precision: f64,
) -> Result<Header, InputError> {
    let across = extent.size().max_element();
    if across / precision > f64::from(i32::MAX)
        || extent.min.abs().max(extent.max.abs()).max_element() > 1e8
    {
        let problem = format!(
            "its positions lie up to {} m apart, or far off any map",
            grouped(across as u64)
        );
        return Err(InputError::new(
            name,
            problem,
            "check --unit, look for a stray row, or raise --precision",
        ));
    }
    let rounded_out =
        Rect::new((extent.min - MARGIN + 1e-6).floor(), (extent.max + MARGIN - 1e-6).ceil());
    let mut plan = Plan::open(rounded_out);
    plan.depth = depth;
    let mut header = Header::new(plan, clock.fps, precision);
    header.clock = clock;
    Ok(header)
}

#[cfg(not(all(feature = "hdf5", feature = "sqlite")))]
fn left_out(name: &str, feature: &str) -> ImportError {
    InputError::new(
        name,
        "this build of Cohue cannot read its format",
        format!("turn on the feature `{feature}`"),
    )
    .into()
}

fn has_levels(plan: &Path, options: &ImportOptions) -> bool {
    !Reading::open(plan, &options.plan_options, &Default::default()).levels.is_empty()
}

/// The plan file that the header of the trajectories at `path` names, if it is there.
fn plan_beside(path: &Path, found: &Trajectories) -> Option<PathBuf> {
    let name = Path::new(found.plan_name.as_ref()?).file_name()?;
    Some(path.with_file_name(name)).filter(|path| path.is_file())
}

fn find_plan(
    path: &Path,
    found: &mut Trajectories,
    given: Option<&Path>,
    options: &PlanOptions,
) -> Result<Option<Plan>, InputError> {
    let file = match (given, plan_beside(path, found)) {
        (Some(given), _) => PlanFile::open(given, options)?,
        (None, Some(named)) => match PlanFile::open(&named, options) {
            Ok(mut file) => {
                file.warnings
                    .push(format!("the plan is {}, which its header names", named.display()));
                file
            }
            Err(error) => {
                found.warnings.push(format!("the plan that its header names is left out: {error}"));
                return Ok(None);
            }
        },
        (None, None) => {
            let absent = found.plan_name.iter().map(|name| {
                format!("the plan that it names, {name}, is not beside it; --geometry gives one")
            });
            found.warnings.extend(absent);
            return Ok(found.plan.take());
        }
    };
    found.warnings.extend_from_slice(&file.warnings);
    Ok(Some(file.to_plan()))
}
