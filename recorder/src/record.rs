//! From a scenario to a recording.

use crate::host::Host;
use crate::output::Output;
use cohue_engine::{Options, Run, RunError, Simulation};
use cohue_shared::InputError;
use cohue_shared::plan_file::refuse_a_building_model;
use cohue_shared::recording::{Checkpoint, Ending, Frame, RecordingError, Summary, Writer};
use cohue_shared::scenario::ScenarioFile;
use cohue_shared::text::suggest;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;

/// From this many agents on, writing is worth a thread of its own.
const FEWEST_FOR_WRITER_THREAD: usize = 2000;
/// The frames that may wait for the writer hold about this many agents in all.
const QUEUED_AGENTS: usize = 160_000;
/// The writer is offered a checkpoint after every so many frames, and keeps those that it has room for.
#[doc(hidden)]
pub const CHECKPOINT_FRAMES: u64 = 256;

/// Why a recording could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RecordError {
    /// The scenario is at fault.
    #[error(transparent)]
    Scenario(#[from] InputError),
    /// The recording that it was to go on from cannot be read.
    #[error(transparent)]
    Recording(#[from] RecordingError),
    /// The run went wrong. The frames before that were written.
    #[error(transparent)]
    Run(#[from] RunError),
    /// The recording could not be written.
    #[error("the recording cannot be written: {0}")]
    Write(#[from] io::Error),
}

/// How far a recording has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Simulated seconds.
    pub time: f64,
    /// How many agents are present.
    pub present: usize,
    /// From 0 to 1: the share of the duration that is over or of the agents that have left,
    /// whichever is more.
    pub share: f64,
    /// How many frames have reached the sink, and would outlive a crash.
    pub frames_written: u64,
}

/// Reads the scenario file at `name`, or if there is none, the built-in scenario called that.
pub fn open_scenario(name: impl AsRef<Path>) -> Result<ScenarioFile, InputError> {
    let path = name.as_ref();
    let word = path.to_string_lossy();
    if let Some(text) = Host::current().as_ref().and_then(|host| host.scenario(&word)) {
        return ScenarioFile::parse(&word, text);
    }
    refuse_a_building_model(path)?;
    if let Some(text) = crate::validation::built_in(&word).filter(|_| !path.is_file()) {
        return ScenarioFile::parse(&word, text);
    }
    match cohue_recordings::find(&word) {
        Some(built_in) if !path.is_file() => ScenarioFile::parse(built_in.name, built_in.text),
        None if !path.exists() && !word.contains(['.', '/', '\\']) => {
            let fix = suggest(&word, cohue_recordings::ALL.iter().map(|built_in| built_in.name));
            Err(InputError::new(word, "there is no such file or built-in scenario", fix))
        }
        _ if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("cohue")) => {
            let fix = "give a .toml file; `cohue info FILE --scenario` prints a recording's own";
            Err(InputError::new(word, "it is a recording, not a scenario", fix))
        }
        _ if cohue_shared::plan_file::is_plan(path) => {
            let fix = "name it in a scenario, as `file` under [space]; or open it with `cohue play`, and add people there";
            Err(InputError::new(word, "it is a plan, not a scenario", fix))
        }
        _ => ScenarioFile::open(path),
    }
}

/// Records a scenario file or a built-in scenario to `output`, which it replaces if it exists, unless
/// that is an input or is being written.
pub fn record_file(
    scenario: impl AsRef<Path>,
    output: impl AsRef<Path>,
) -> Result<Summary, RecordError> {
    let (scenario, output) = (scenario.as_ref(), output.as_ref());
    let file = open_scenario(scenario)?;
    let linked = file.linked_files();
    let inputs: Vec<&Path> = linked.iter().map(PathBuf::as_path).chain([scenario]).collect();
    let output = Output::new(output, true, &inputs).map_err(refusal)?;
    let simulation = Simulation::new(&file.scenario()?, Options::default());
    let simulation = simulation.map_err(|fault| file.blame(&fault))?;
    record(simulation, output.open_in_place().map_err(refusal)?, |_| ControlFlow::Continue(()))
}

fn refusal(error: anyhow::Error) -> RecordError {
    RecordError::Write(io::Error::other(error))
}

/// Runs a simulation to its end, and writes its recording to `sink`. `watch` is called after each
/// frame; if it breaks, the recording is closed there and marked as interrupted.
pub fn record(
    simulation: Simulation,
    sink: impl Write + Send,
    watch: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Summary, RecordError> {
    let run = Run::new(simulation);
    let writer = Writer::new(sink, run.header().clone())?;
    record_on(run, writer, watch)
}

/// A frame, the agent-steps up to it, and perhaps the state after it.
type Yield = (Frame, u64, Option<Checkpoint>);

/// The same for a run and a writer that may both be under way.
pub(crate) fn record_on(
    mut run: Run,
    mut writer: Writer<impl Write + Send>,
    mut watch: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Summary, RecordError> {
    let (crowd, one_thread) =
        (run.simulation().head_count(), run.simulation().options().threads == 1);
    let written = AtomicU64::new(writer.frames_written());
    let mut watch =
        |progress| watch(Progress { frames_written: written.load(Ordering::Acquire), ..progress });
    let mut store = |(frame, agent_steps, checkpoint): Yield| {
        writer.push(&frame, agent_steps)?;
        checkpoint.map(|checkpoint| writer.offer(&checkpoint)).transpose()?;
        written.store(writer.frames_written(), Ordering::Release);
        Ok(())
    };
    let outcome = if one_thread || crowd < FEWEST_FOR_WRITER_THREAD {
        drive(&mut run, &mut watch, store)
    } else {
        let (queue, queued) = mpsc::sync_channel::<Yield>(QUEUED_AGENTS / crowd);
        std::thread::scope(|scope| {
            let writing = scope.spawn(|| queued.into_iter().try_for_each(&mut store));
            // The queue closes only if the writer fails, and then its own error is the one given.
            let send = move |next| queue.send(next).map_err(|_| io::ErrorKind::BrokenPipe.into());
            let outcome = drive(&mut run, &mut watch, send);
            writing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            outcome
        })
    };
    if let Err(RecordError::Write(error)) = outcome {
        return Err(error.into());
    }
    let summary =
        writer.finish_with(run.ending().unwrap_or(Ending::Interrupted), &run.simulation().log())?;
    outcome.map(|()| summary)
}

fn drive(
    run: &mut Run,
    watch: &mut impl FnMut(Progress) -> ControlFlow<()>,
    mut store: impl FnMut(Yield) -> io::Result<()>,
) -> Result<(), RecordError> {
    let crowd = run.simulation().head_count().max(1) as f64;
    let has_arrivals = run.header().groups.len() > run.simulation().scenario().groups.len();
    while let Some(frame) = run.next().transpose()? {
        let (present, elapsed) = (frame.len(), (frame.index + 1) as f64 / run.most_frames() as f64);
        let share = if has_arrivals { elapsed } else { elapsed.max(1.0 - present as f64 / crowd) };
        let is_due = run.frames_done().is_multiple_of(CHECKPOINT_FRAMES) && run.ending().is_none();
        let checkpoint = is_due.then(|| run.checkpoint());
        store((frame, run.simulation().agent_steps(), checkpoint))?;
        if watch(Progress { time: run.simulation().time(), present, share, frames_written: 0 })
            .is_break()
        {
            break;
        }
    }
    Ok(())
}
