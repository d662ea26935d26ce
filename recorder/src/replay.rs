//! Simulates a recording's own scenario again, and compares the frames.

use cohue_engine::{Options, Run, RunError, Simulation, models};
use cohue_shared::InputError;
use cohue_shared::compare::Difference;
use cohue_shared::recording::{Recording, RecordingError};
use cohue_shared::scenario::{Change, Scenario, ScenarioFile, Source};

/// What simulating a recording again showed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Replay {
    /// Every frame came out the same.
    Same,
    /// A frame differs. A is the recording, and B the new run.
    Differs(Difference),
    /// The new run ended after this many frames, before the recording does.
    EndsEarly(u64),
    /// The model has changed since the recording was made, so its frames cannot be expected again.
    #[non_exhaustive]
    OtherRevision {
        /// The revision in the recording.
        recorded: u32,
        /// The revision of this engine.
        current: u32,
    },
}

/// Why a recording could not be simulated again.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    /// It cannot be read.
    #[error(transparent)]
    Recording(#[from] RecordingError),
    /// It has no scenario, or one that this engine cannot run.
    #[error(transparent)]
    Scenario(#[from] InputError),
    /// The run went wrong.
    #[error(transparent)]
    Run(#[from] RunError),
}

/// The scenario that a recording was made from.
pub fn stored_scenario(recording: &Recording) -> Result<ScenarioFile, InputError> {
    let path = recording.path().display();
    let text = recording.header().scenario.as_ref().ok_or_else(|| {
        let fix =
            "to simulate on from an experiment, give it as a group's `recording` in a scenario";
        InputError::new(&path, "it was not simulated, so it cannot be replayed or branched", fix)
    })?;
    let origin = format!("the scenario in {path}");
    let file = ScenarioFile::parse(&origin, text)?;
    let is_old = recording.header().written_by == "cohue 0.1.0";
    match is_old.then(|| with_default_speeds_left_open(file.scenario().ok()?)).flatten() {
        Some(scenario) => ScenarioFile::parse(&origin, &scenario.to_toml()),
        None => Ok(file),
    }
}

/// Version 0.1.0 filled in a default speed even where it follows a parameter, and took any speed that equalled the
/// default to follow it.
fn with_default_speeds_left_open(mut scenario: Scenario) -> Option<Scenario> {
    let spec = models::find(&scenario.model.kind).ok()?;
    let parameters = spec
        .resolve(&scenario.model.parameters)
        .ok()
        .filter(|parameters| spec.speed_follows_a_parameter(parameters))?;
    let usual = (spec.body)(&parameters).speed;
    let added = scenario.events.iter_mut().filter_map(|event| match &mut event.change {
        Change::AddAgents(group) | Change::AddSource(Source { group, .. }) => Some(group),
        _ => None,
    });
    let sources = scenario.sources.iter_mut().map(|source| &mut source.group);
    for group in scenario.groups.iter_mut().chain(sources).chain(added) {
        group.speed.take_if(|speed| *speed == usual);
    }
    Some(scenario)
}

/// Simulates a recording again, up to its last frame. `progress` is told how many frames are done.
pub fn replay(
    recording: &Recording,
    options: Options,
    mut progress: impl FnMut(u64),
) -> Result<Replay, ReplayError> {
    let (header, file) = (recording.header(), stored_scenario(recording)?);
    let spec = models::find(&header.model).map_err(|fault| file.blame(&fault))?;
    if spec.revision != header.model_revision {
        return Ok(Replay::OtherRevision {
            recorded: header.model_revision,
            current: spec.revision,
        });
    }
    let simulation =
        Simulation::new(&file.scenario()?, options).map_err(|fault| file.blame(&fault))?;
    let mut run = Run::new(simulation);
    for recorded in recording.frames() {
        let recorded = recorded?;
        let Some(simulated) = run.next().transpose()? else {
            return Ok(Replay::EndsEarly(recorded.index));
        };
        if let Some(difference) =
            Difference::between([header, run.header()], [&recorded, &simulated])
        {
            return Ok(Replay::Differs(difference));
        }
        progress(recorded.index + 1);
    }
    Ok(Replay::Same)
}
