//! Makes a recording of whatever is opened: a recording, a built-in, a scenario, a plan or someone's trajectories.

use crate::live::{self, Beginning, Session};
use cohue::import::{Import, ImportOptions};
use cohue_engine::{Options, Simulation};
use cohue_picture::job::Watch;
use cohue_shared::InputError;
use cohue_shared::plan_file::is_plan;
use cohue_shared::recording::{Recording, RecordingError};
use cohue_shared::scenario::ScenarioFile;
use std::fs::File;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use tempfile::TempDir;

const NO_FRAME: &str = "it holds no whole frame";

/// What a name turned out to be.
#[derive(Clone)]
pub enum Source {
    Recording(Arc<Recording>),
    /// A recording that has been begun, and has no whole chunk yet.
    Awaited(PathBuf),
    Scenario(PathBuf, Box<ScenarioFile>),
    Trajectories(PathBuf, Box<ImportOptions>),
    Live(Box<Beginning>),
    /// A plan file, which is made into a scenario first.
    Plan(PathBuf),
}

/// A recording that is ready to play.
pub struct Opened {
    pub recording: Arc<Recording>,
    /// Where it lies, if it was made just now and goes when the player does.
    pub folder: Option<TempDir>,
    pub warnings: Vec<String>,
    /// What goes on simulating it, if it is live.
    pub session: Option<Session>,
}

pub fn ending_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn stem_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl Source {
    /// Tells what a name is, and finds whatever can be wrong with it at once.
    pub fn of(path: &Path) -> Result<Self, String> {
        let is_file = path.is_file();
        if let Some(built_in) = cohue_recordings::find(&path.to_string_lossy()).filter(|_| !is_file)
        {
            return Ok(Self::built_in(built_in));
        }
        let (ending, scenario) =
            (ending_of(path), |file| Self::Scenario(path.to_owned(), Box::new(file)));
        if ending != "toml" && is_plan(path) && !Import::is_likely(path) {
            return Ok(Self::Plan(path.to_owned()));
        }
        if ending == "toml" || (!is_file && ending != "cohue") {
            let file = cohue::open_scenario(path).and_then(|file| file.scenario().map(|_| file));
            return file.map(scenario).map_err(|error| error.to_string());
        }
        match Recording::open(path) {
            Ok(recording) if recording.summary().frames > 0 => {
                Ok(Self::Recording(recording.into()))
            }
            Ok(recording) if !recording.is_finished() && crate::growth::is_fresh(path) => {
                Ok(Self::Awaited(path.to_owned()))
            }
            Ok(_) => Err(InputError::new(path.display(), NO_FRAME, "record it again").to_string()),
            Err(RecordingError::Unreadable(_)) if ending != "cohue" => {
                // A grid map has no ending of its own, and is small.
                let is_small = path.metadata().is_ok_and(|file| file.len() < 10 << 20);
                let map = is_small
                    .then(|| ScenarioFile::open(path).ok())
                    .flatten()
                    .filter(|file| file.scenario().is_ok());
                Ok(map
                    .map_or_else(|| Self::Trajectories(path.to_owned(), Box::default()), scenario))
            }
            Err(error) => Err(error.to_string()),
        }
    }

    pub fn built_in(built_in: &cohue_recordings::BuiltIn) -> Self {
        let recording = Recording::from_bytes(built_in.name, built_in.recording);
        Self::Recording(recording.expect("the built-in recordings are tested").into())
    }

    pub fn empty_floor(model: &str) -> Result<Self, String> {
        let spec = cohue_engine::models::find(model)
            .map_err(|fault| format!("{}\n  fix: {}", fault.problem, fault.fix))?;
        Ok(Self::Live(
            Beginning {
                name: "untitled".to_owned(),
                scenario: live::empty_floor(spec),
                branches: None,
            }
            .into(),
        ))
    }

    /// Its scenario, to play live from the start.
    pub fn live(&self) -> Result<Self, String> {
        let (path, scenario) = match self {
            Self::Recording(recording) => (
                recording.path(),
                cohue::stored_scenario(recording).and_then(|file| file.scenario()),
            ),
            Self::Scenario(path, file) => (path.as_path(), file.scenario()),
            Self::Plan(_) => return Ok(self.clone()),
            _ => {
                return Err("only a scenario, or a recording of one, can be played live".to_owned());
            }
        };
        let scenario = scenario.map_err(|error| error.to_string())?;
        Ok(Self::Live(Beginning { name: stem_of(path), scenario, branches: None }.into()))
    }

    /// A what-if from a frame of a recording.
    pub fn branch(recording: &Arc<Recording>, frame: u64) -> Result<Self, String> {
        let scenario = cohue::branch::scenario_of(recording).map_err(|error| error.to_string())?;
        let name = format!("{}-branch", stem_of(recording.path()));
        Ok(Self::Live(
            Beginning { name, scenario, branches: Some((Arc::clone(recording), frame)) }.into(),
        ))
    }

    /// What to tell someone who waits for it.
    pub fn activity(&self) -> String {
        let (verb, path) = match self {
            Self::Recording(recording) => ("Opening", recording.path()),
            Self::Awaited(path) => ("Waiting for the first frames of", path.as_path()),
            Self::Scenario(path, _) => ("Simulating", path.as_path()),
            Self::Trajectories(path, _) | Self::Plan(path) => ("Importing", path.as_path()),
            Self::Live(beginning) => ("Setting up", Path::new(&beginning.name)),
        };
        format!("{verb} {}", path.file_name().unwrap_or_default().display())
    }

    pub fn open(&self, watch: &Watch) -> Result<Opened, String> {
        match self {
            Self::Recording(recording) => Ok(Opened::plain(Arc::clone(recording))),
            Self::Live(beginning) => {
                let (session, recording) = Session::begin(Beginning::clone(beginning))?;
                Ok(Opened { session: Some(session), ..Opened::plain(recording) })
            }
            Self::Plan(_) => Err("a plan has no run yet".to_owned()),
            Self::Awaited(path) => loop {
                match Self::of(path)? {
                    Self::Recording(recording) => break Ok(Opened::plain(recording)),
                    _ if watch.goes_on(0.0) => std::thread::sleep(Duration::from_millis(200)),
                    _ => break Err(NO_FRAME.to_owned()),
                }
            },
            Self::Scenario(path, file) => Opened::made(path, |sink| {
                let (scenario, mut warnings) = file.scenario_with_warnings()?;
                let simulation = Simulation::new(&scenario, Options::default())
                    .map_err(|fault| file.blame(&fault))?;
                warnings.extend_from_slice(simulation.warnings());
                cohue::record(simulation, sink, |progress| match watch.goes_on(progress.share) {
                    true => ControlFlow::Continue(()),
                    false => ControlFlow::Break(()),
                })?;
                Ok(warnings)
            }),
            Self::Trajectories(path, options) => Opened::made(path, |sink| {
                let import = Import::read(path, options)?;
                let warnings = import.warnings().to_vec();
                // Reading is most of the work.
                watch.goes_on(0.7);
                import.write(sink)?;
                Ok(warnings)
            }),
        }
    }
}

impl Opened {
    pub fn plain(recording: Arc<Recording>) -> Self {
        Self { recording, folder: None, warnings: Vec::new(), session: None }
    }

    /// Lets `write` fill a temporary file that is named after `origin`.
    fn made(
        origin: &Path,
        write: impl FnOnce(File) -> Result<Vec<String>, Box<dyn std::error::Error>>,
    ) -> Result<Self, String> {
        let make = || -> Result<Self, Box<dyn std::error::Error>> {
            let folder = tempfile::Builder::new().prefix("cohue-").tempdir()?;
            let path = folder.path().join(origin.file_name().unwrap_or_default());
            let warnings = write(File::create(&path)?)?;
            Ok(Self {
                recording: Recording::open(path)?.into(),
                folder: Some(folder),
                warnings,
                session: None,
            })
        };
        make().map_err(|error| error.to_string())
    }
}
