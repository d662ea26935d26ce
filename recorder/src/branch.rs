//! Goes on from a moment of a recorded run, perhaps with other events from then on. The result is the
//! same, to the bit, as a run of the new scenario from its start: checkpoints only save the time.

use crate::record::{Progress, RecordError, record_on};
use crate::replay::stored_scenario;
use cohue_engine::{EVENT_SLACK, FRAME_SLACK, Options, Run, Simulation, models};
use cohue_shared::InputError;
use cohue_shared::recording::{Checkpoint, Header, Recording, RecordingError, Summary, Writer};
use cohue_shared::scenario::{Event, Fault, Scenario, ScenarioFile};
use std::io::{self, Write};
use std::ops::ControlFlow;

/// The scenario of a recording, if this engine would still run it the same way.
pub fn scenario_of(recording: &Recording) -> Result<Scenario, InputError> {
    let (file, header) = (stored_scenario(recording)?, recording.header());
    let spec = models::find(&header.model).map_err(|fault| file.blame(&fault))?;
    if spec.revision != header.model_revision {
        let problem = format!(
            "it was made by revision {} of `{}`, and this Cohue has revision {}",
            header.model_revision, spec.kind, spec.revision
        );
        let fix = "record its scenario again first; `cohue info FILE --scenario` prints that";
        return Err(InputError::new(recording.path().display(), problem, fix));
    }
    file.scenario()
}

/// Records a branch of `earlier`. `scenario` is its own, from [`scenario_of`], with other events or another duration.
/// `watch` is as for [`record`](crate::record).
pub fn record_branch(
    earlier: &Recording,
    scenario: &Scenario,
    options: Options,
    sink: impl Write + Send,
    watch: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Summary, RecordError> {
    let run = resume(earlier, &[], scenario, options, u64::MAX);
    let run =
        run.map_err(|fault| InputError::new(earlier.path().display(), fault.problem, fault.fix))?;
    record(run, earlier, sink, watch)
}

/// The earliest time for an event that leaves the frames up to `index` as they are.
#[doc(hidden)]
pub fn time_after(index: u64, fps: f64, dt: f64) -> f64 {
    let step = (index as f64 / (fps * dt) - FRAME_SLACK).ceil().max(0.0) * dt;
    // Any time since the step before will do, so it is one that reads well.
    let digits = [1e3, 1e6].into_iter().find(|digits| dt * digits > 2.0).unwrap_or(1e9);
    (step * digits + 1e-7 * dt * digits).floor() / digits
}

/// How many frames of a recording a run with another header must share with it.
#[doc(hidden)]
pub fn shared_frames(earlier: &Recording, later: &Header) -> u64 {
    let read = |header: &Header| {
        let scenario = ScenarioFile::parse("", header.scenario.as_ref()?).ok()?.scenario().ok()?;
        let events: Vec<Event> = scenario
            .event_order()
            .into_iter()
            .map(|index| scenario.events[index].clone())
            .collect();
        let mut setting = scenario;
        (setting.events, setting.duration, setting.name) = Default::default();
        Some(((setting, header.model_revision), events))
    };
    let Some(((setting, old), (other, new))) = read(earlier.header()).zip(read(later)) else {
        return 0;
    };
    let alike = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let parting = [old.get(alike), new.get(alike)]
        .into_iter()
        .flatten()
        .map(|event| event.at)
        .fold(f64::INFINITY, f64::min);
    let dt = setting.0.dt.unwrap_or(1.0);
    let steps = (parting / dt - EVENT_SLACK).ceil();
    let frames = ((steps + FRAME_SLACK) * dt * later.clock.fps).floor() + 1.0;
    if setting == other && are_numbered_alike(earlier.header(), later) {
        (frames as u64).min(earlier.summary().frames)
    } else {
        0
    }
}

/// Agents may hold the number of an exit or a group that is still to come, so a state fits another run only if those do not shift.
pub(crate) fn are_numbered_alike(earlier: &Header, later: &Header) -> bool {
    earlier.plan.exits.iter().zip(&later.plan.exits).all(|(old, new)| old.name == new.name)
        && earlier.groups.iter().zip(&later.groups).all(|(old, new)| old == new)
}

/// A run of `scenario` that has got as far as checkpoints can take it, but not past `most_frames`. Its
/// [`frames_done`](Run::frames_done) are those of `earlier`. `spare` are checkpoints of `earlier` besides
/// those in its file, in order.
#[doc(hidden)]
pub fn resume(
    earlier: &Recording,
    spare: &[&Checkpoint],
    scenario: &Scenario,
    options: Options,
    most_frames: u64,
) -> Result<Run, Fault> {
    let start = || Simulation::new(scenario, options);
    resume_simulation(earlier, spare, start()?, most_frames, start)
}

/// The same for a simulation that has been set up already. `start` sets up another like it.
#[doc(hidden)]
pub fn resume_simulation(
    earlier: &Recording,
    spare: &[&Checkpoint],
    mut simulation: Simulation,
    most_frames: u64,
    start: impl Fn() -> Result<Simulation, Fault>,
) -> Result<Run, Fault> {
    let mut limit = shared_frames(earlier, &simulation.header()).min(most_frames);
    let mut stride = 1_u64;
    loop {
        let in_memory = spare.iter().rfind(|checkpoint| checkpoint.frames <= limit);
        let worthwhile = in_memory.map_or(0, |checkpoint| checkpoint.frames) + 1..=limit;
        let chunks = earlier
            .chunks()
            .iter()
            .rev()
            .filter(|entry| worthwhile.contains(&entry.frame_range().end));
        let in_file =
            chunks.filter_map(|entry| earlier.checkpoint_after(entry).ok()).flatten().next();
        let Some(checkpoint) = in_file.as_ref().or(in_memory.copied()) else {
            return Ok(Run::new(simulation));
        };
        if let Some(run) = Run::resume(simulation, checkpoint) {
            return Ok(run);
        }
        // Trying farther and farther back bounds the time that many unfit ones can take.
        (limit, stride) = (checkpoint.frames.saturating_sub(stride), stride.saturating_mul(4));
        simulation = start()?;
    }
}

/// Like [`record`](crate::record), for a run that [`resume`] gave.
#[doc(hidden)]
pub fn record(
    run: Run,
    earlier: &Recording,
    sink: impl Write + Send,
    watch: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Summary, RecordError> {
    let writer = Writer::continuing(sink, run.header().clone(), earlier, run.frames_done())
        .map_err(reading_or_writing)?;
    record_on(run, writer, watch)
}

fn reading_or_writing(error: io::Error) -> RecordError {
    error.downcast::<RecordingError>().map_or_else(RecordError::Write, RecordError::Recording)
}
