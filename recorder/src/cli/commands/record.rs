//! `cohue record`

use super::Answer;
use super::arguments::{ComputeArguments, ScenarioArguments};
use super::info::{describe_size, print_log};
use crate::cli::terminal;
use crate::figures::describe_ending;
use crate::output::Output;
use crate::{Progress, RecordError};
use anyhow::{Result, anyhow, ensure};
use cohue_shared::recording::{Ending, Header, Recording, Summary};
use cohue_shared::text::{grouped, rounded};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// The steps that the progress bar is divided into.
const BAR_LENGTH: u64 = 10_000;

/// Stands for the scenario that the recording holds.
const STORED: &str = ".";
const MOST_REMARKS: usize = 12;

/// Simulate a scenario, and save the run as a recording
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cohue record door -o door.cohue --seed 7 --set group.crowd.count=200\n  cohue record --resume -o night.cohue",
    mut_arg("scenario", |scenario| scenario.required(false).required_unless_present("resume").default_value_if("resume", "true", STORED))
)]
pub struct Record {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// Where to save the recording [default: the scenario's name with .cohue, in this folder]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
    /// Go on with a run that was stopped, or start it if there is none; the scenario may then be left out
    #[arg(long, conflicts_with = "force")]
    resume: bool,
    #[command(flatten)]
    compute: ComputeArguments,
}

impl Record {
    pub fn run(self) -> Result<Answer> {
        let started = Instant::now();
        let input = self.scenario.scenario.as_path();
        let is_stored = self.resume && input == Path::new(STORED);
        ensure!(
            !is_stored || self.output.is_some(),
            "--resume needs a scenario, or the recording as -o"
        );
        let path = self.output.unwrap_or_else(|| Output::named_after(input, ".cohue"));
        let file = match is_stored {
            true => self.scenario.changed(crate::stored_scenario(&Recording::open(&path)?)?)?,
            false => self.scenario.open()?,
        };
        let linked = file.linked_files();
        let inputs: Vec<&Path> = linked.iter().map(PathBuf::as_path).chain([input]).collect();
        let output = Output::new(&path, self.force || self.resume, &inputs)?;
        let simulation = self.scenario.start(&file, self.compute.options())?;
        let header = simulation.header();
        let summary = if self.resume && path.metadata().is_ok_and(|file| file.len() > 0) {
            super::resume::resume(simulation, &output)?
        } else {
            let sink = output.open_in_place()?;
            watched(&header, input, &output, |watch| crate::record(simulation, sink, watch))?
        };
        conclude(&path, &header, &summary, started)?;
        terminal::print(format_args!("Play it with: cohue play {}", terminal::shell_word(&path)))?;
        Ok(Answer::Yes)
    }
}

/// Lets `record` run with a progress bar, until it ends or is interrupted.
pub fn watched(
    header: &Header,
    input: &Path,
    output: &Output,
    record: impl FnOnce(&mut dyn FnMut(Progress) -> ControlFlow<()>) -> Result<Summary, RecordError>,
) -> Result<Summary> {
    terminal::catch_interruptions();
    let (bar, mut shown) = (terminal::progress_bar("Recording", BAR_LENGTH), Instant::now());
    let recorded = record(&mut |progress| {
        if shown.elapsed() > Duration::from_millis(100) {
            shown = Instant::now();
            let present = header.subject.counted(progress.present as u64);
            bar.set_position((progress.share * BAR_LENGTH as f64) as u64);
            bar.set_message(format!("{:.0} s simulated, {present}", progress.time));
        }
        if terminal::is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    recorded.map_err(|error| match error {
        // Whoever closes the pipe has read all that they want.
        RecordError::Write(error)
            if error.kind() == std::io::ErrorKind::BrokenPipe && crate::cli::typed().is_some() =>
        {
            std::process::exit(0)
        }
        RecordError::Write(error) => output.failure(&error),
        RecordError::Run(error) => {
            anyhow!(
                "{}: {error}\n  {} holds the run up to there",
                input.display(),
                output.path().display()
            )
        }
        other => other.into(),
    })
}

/// Prints what was recorded. A run that was interrupted is a failure.
pub fn conclude(path: &Path, header: &Header, summary: &Summary, started: Instant) -> Result<()> {
    print_summary(path, header, summary, started.elapsed().as_secs_f64())?;
    ensure!(
        summary.ended != Ending::Interrupted,
        "the run was interrupted; {} holds it up to there\n  fix: go on with `cohue record --resume -o {}`",
        path.display(),
        terminal::shell_word(path)
    );
    Ok(())
}

fn print_summary(path: &Path, header: &Header, summary: &Summary, seconds: f64) -> Result<()> {
    let duration = summary.frames.saturating_sub(1) as f64 / header.clock.fps;
    let rate = grouped((summary.agent_steps as f64 / seconds) as u64);
    let size = path.metadata().map_or(0, |metadata| metadata.len());
    terminal::print(format_args!("Recorded {}", path.display()))?;
    terminal::print_facts(&[
        (
            "run",
            format!(
                "{}, model {}, seed {}",
                header.subject.counted(summary.agents),
                header.model,
                header.seed
            ),
        ),
        ("ended", format!("at {} s: {}", rounded(duration, 2), describe_ending(header, summary))),
        ("file", describe_size(size, summary)),
        ("took", format!("{seconds:.2} s, {rate} agent-steps a second")),
        ("hash", summary.hash.to_string()),
    ])?;
    // A pipe or a device cannot be read back.
    if let Some(recording) = path.is_file().then(|| Recording::open(path).ok()).flatten() {
        print_log(recording.log(), MOST_REMARKS)?;
    }
    Ok(())
}
