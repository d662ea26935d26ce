//! `cohue branch`

use super::Answer;
use super::arguments::{ComputeArguments, open_recording};
use super::record::{conclude, watched};
use crate::branch;
use crate::cli::terminal::{self, shell_word};
use crate::figures;
use crate::output::Output;
use anyhow::{Result, ensure};
use cohue_picture::look::time;
use cohue_shared::InputError;
use cohue_shared::measure::{Measurements, Request};
use cohue_shared::recording::Recording;
use cohue_shared::scenario::{Change, Event, Scenario, ScenarioFile};
use cohue_shared::text::rounded;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// Run on from a moment of a recording with other events, to see what would have happened
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cohue branch theatre.cohue --at 20 --close north -o shut.cohue
  cohue branch theatre.cohue --at 5 --event 'add_hazard = { circle = [28, 10, 2] }'")]
pub struct Branch {
    /// A recording that was simulated
    file: PathBuf,
    /// The moment at which the branch parts from it
    #[arg(long, value_name = "TIME", value_parser = time)]
    at: f64,
    /// Where to save the branch [default: the recording's name with -branch, in this folder]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Shut an exit; may be repeated
    #[arg(long, value_name = "EXIT")]
    close: Vec<String>,
    /// Open an exit; may be repeated
    #[arg(long, value_name = "EXIT")]
    open: Vec<String>,
    /// Change a parameter of the model; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Any other change, as in an [[event]] table; may be repeated
    #[arg(long, value_name = "TOML")]
    event: Vec<String>,
    /// A file of [[event]] tables; one with no `at` happens at --at
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// The longest that the branch lasts, from 0 [default: as the original]
    #[arg(long, value_name = "TIME", value_parser = time)]
    duration: Option<f64>,
    /// Do not measure the two runs afterwards
    #[arg(long)]
    no_measures: bool,
    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    compute: ComputeArguments,
}

impl Branch {
    pub fn run(self) -> Result<Answer> {
        let started = Instant::now();
        let path =
            self.output.clone().unwrap_or_else(|| Output::named_after(&self.file, "-branch.cohue"));
        let output = Output::new(
            &path,
            self.force,
            &[&self.file, self.events.as_deref().unwrap_or(Path::new(""))],
        )?;
        let original = open_recording(&self.file)?;
        let mut scenario = branch::scenario_of(&original)?;
        let (end, inherited) = (original.duration(), scenario.events.len());
        let fix = format!("it runs from 0 to {} s", rounded(end, 3));
        ensure!(
            (0.0..=end + 1e-9).contains(&self.at),
            self.refusal(format!("it has no moment at {} s", self.at), fix)
        );
        scenario.duration = self.duration.or(scenario.duration);
        let is_cut_off = scenario.duration.is_some_and(|duration| duration < self.at);
        ensure!(
            !is_cut_off,
            self.refusal(
                "the branch would end before --at",
                "raise --duration, which counts from 0"
            )
        );
        let origins = self.add_events(&mut scenario)?;

        let run = branch::resume(&original, &[], &scenario, self.compute.options(), u64::MAX)
            .map_err(|fault| {
                let event = fault.key.split('.').nth(1).filter(|_| fault.key.starts_with("event."));
                let origin = event.and_then(|index| {
                    origins.get(index.parse::<usize>().ok()?.checked_sub(inherited)?)
                });
                InputError::new(
                    origin.cloned().unwrap_or(self.file.display().to_string()),
                    fault.problem,
                    fault.fix,
                )
            })?;
        let (header, sink) = (run.header().clone(), output.open_in_place()?);
        let summary = watched(&header, &self.file, &output, |watch| {
            branch::record(run, &original, sink, watch)
        })?;
        conclude(&path, &header, &summary, started)?;
        terminal::clean_up_if_interrupted();
        if !self.no_measures && path.is_file() {
            compare(&original, &Recording::open(&path)?)?;
        }
        terminal::print(format_args!(
            "Play both with: cohue play {} {}",
            shell_word(&self.file),
            shell_word(&path)
        ))?;
        Ok(Answer::Yes)
    }

    fn refusal(&self, problem: impl ToString, fix: impl ToString) -> InputError {
        InputError::new(self.file.display(), problem, fix)
    }

    /// Adds the new events, and gives where each came from.
    fn add_events(&self, scenario: &mut Scenario) -> Result<Vec<String>> {
        let (mut origins, mut files) = (Vec::new(), Vec::new());
        let closings = self.close.iter().map(|exit| ("close", exit, Change::Close(exit.clone())));
        for (flag, exit, change) in
            closings.chain(self.open.iter().map(|exit| ("open", exit, Change::Open(exit.clone()))))
        {
            scenario.events.push(Event::new(self.at, change));
            origins.push(format!("--{flag} {exit}"));
        }
        for setting in &self.set {
            let origin = format!("--set {setting}");
            let mut file = ScenarioFile::parse(&origin, "[[event]]\nset = {}")?;
            file.set(&format!(
                "event.event-1.set.{}",
                setting.strip_prefix("model.").unwrap_or(setting)
            ))?;
            files.push((origin, file));
        }
        for event in &self.event {
            files.push((
                format!("--event {event}"),
                ScenarioFile::parse("--event", &format!("[[event]]\n{event}"))?,
            ));
        }
        if let Some(path) = &self.events {
            files.push((path.display().to_string(), ScenarioFile::open(path)?));
        }
        for (origin, file) in files {
            let (events, warnings) = file.events(self.at, scenario.events.len())?;
            warnings.iter().for_each(terminal::warn);
            ensure!(
                !events.is_empty(),
                InputError::new(origin, "it holds no event", "add an [[event]] table")
            );
            for (number, event) in (1..).zip(events) {
                let origin = if origin.starts_with("--") {
                    origin.clone()
                } else {
                    format!("{origin}: event {number}")
                };
                let problem =
                    format!("it is at {} s, before the branch parts at {} s", event.at, self.at);
                ensure!(
                    event.at >= self.at,
                    InputError::new(origin, problem, "lower --at, or leave `at` out")
                );
                scenario.events.push(event);
                origins.push(origin);
            }
        }
        Ok(origins)
    }
}

/// Prints the figures of the whole run for both.
fn compare(original: &Recording, branch: &Recording) -> Result<()> {
    let request = Request::for_plan(&Default::default());
    let bar =
        terminal::progress_bar("Measuring", original.summary().frames + branch.summary().frames);
    let measure = |recording| Measurements::of(recording, &request, |_| bar.inc(1));
    let [a, b] = std::thread::scope(|scope| {
        let a = scope.spawn(|| measure(original));
        let b = measure(branch);
        [a.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), b]
    });
    drop(bar);
    let heading = ["", "original", "branch", "change"].map(str::to_owned).to_vec();
    let rows =
        figures::side_by_side(&[&a?, &b?]).into_iter().skip(1).take_while(|row| row.len() > 1);
    // A detail of another figure is set in by four spaces.
    let main = rows.filter(|row| !row[0].starts_with("    "));
    terminal::print_table(&[heading].into_iter().chain(main).collect::<Vec<_>>())
}
