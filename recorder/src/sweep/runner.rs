//! Makes runs, several at a time, and measures each.

use super::folder::{Folder, Outcome};
use super::study::{Study, Variant};
use crate::Watcher;
use crate::output::Output;
use anyhow::Result;
use cohue_engine::{Options, Simulation};
use cohue_shared::measure::{self, FlockMeasures, Measurements, Request};
use cohue_shared::recording::{Ending, Recording, RecordingError, Subject};
use cohue_shared::scenario::ScenarioFile;
use std::collections::BTreeMap;
use std::error::Error;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

/// Does some work for each of `count` items on `jobs` threads, or on every core, until it fails or is interrupted.
/// `work` also gets the options for its simulation.
pub fn in_parallel(
    count: usize,
    jobs: usize,
    what: &str,
    watcher: &dyn Watcher,
    work: impl Fn(usize, Options) -> Result<()> + Sync,
) -> Result<()> {
    let jobs =
        if jobs == 0 { std::thread::available_parallelism().map_or(1, usize::from) } else { jobs };
    let (next, finished, workers) = (AtomicUsize::new(0), AtomicU64::new(0), jobs.min(count));
    let report = || watcher.progress(what, finished.fetch_add(1, Ordering::Relaxed), count as u64);
    report();
    let options = Options::default().with_threads((jobs / workers.max(1)).max(1));
    let worker = || {
        let items = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let done = items
            .take_while(|&item| item < count && !watcher.is_interrupted())
            .try_for_each(|item| work(item, options).map(|()| report()));
        done.inspect_err(|_| next.store(count, Ordering::Relaxed))
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..workers).map(|_| scope.spawn(worker)).collect();
        threads.into_iter().try_for_each(|thread| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}

/// Makes some runs of a study, and adds their outcomes to its folder as they come.
pub fn run_all(
    folder: &Folder,
    runs: &[usize],
    keeps_recordings: bool,
    jobs: usize,
    watcher: &dyn Watcher,
) -> Result<()> {
    if runs.is_empty() {
        return Ok(());
    }
    folder.prepare()?;
    keeps_recordings.then(|| folder.make("recordings")).transpose()?;
    let journal = folder.journal()?;
    in_parallel(runs.len(), jobs, "Running", watcher, |item, options| {
        let run = runs[item];
        let attempt = catch_unwind(AssertUnwindSafe(|| {
            make(folder, run, keeps_recordings, options, watcher)
        }));
        let outcome = match attempt.unwrap_or_else(|_| Err("Cohue itself went wrong".into())) {
            Ok(None) => return Ok(()),
            Ok(Some((outcome, bytes))) => {
                bytes
                    .map(|bytes| {
                        Output::new(&folder.recording(run), true, &[])?.write_bytes(&bytes)
                    })
                    .transpose()?;
                outcome
            }
            Err(error) => {
                let error = Some(error.to_string().replace("\n  fix:", "; fix:"));
                Outcome { run, ended: "failed".to_owned(), error, ..Outcome::default() }
            }
        };
        journal.add(&outcome)
    })
}

/// The outcome of a run, and its recording if that is wanted.
type Made = (Outcome, Option<Vec<u8>>);

/// Gives nothing if it is interrupted.
fn make(
    folder: &Folder,
    run: usize,
    keeps_recording: bool,
    options: Options,
    watcher: &dyn Watcher,
) -> Result<Option<Made>, Box<dyn Error>> {
    let (variant, seed) = folder.study.run(run);
    let mut scenario = match &folder.study.variants[variant] {
        Variant::Scenario(text) => {
            ScenarioFile::parse(&Folder::scenario_name(variant), text)?.scenario()?
        }
        Variant::Faulty(problem) => return Err(problem.as_str().into()),
    };
    scenario.seed = seed;
    let simulation = Simulation::new(&scenario, options)
        .map_err(|fault| format!("{} (fix: {})", fault.problem, fault.fix))?;
    let mut bytes = Vec::new();
    let watch = |_| {
        if watcher.is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let summary = crate::record(simulation, &mut bytes, watch)?;
    if summary.ended == Ending::Interrupted {
        return Ok(None);
    }
    let kept = keeps_recording.then(|| bytes.clone());
    let figures = figures(&Recording::from_bytes("the run", bytes)?, &folder.study)?;
    Ok(Some((
        Outcome {
            run,
            hash: summary.hash.to_string(),
            ended: summary.ended.name().to_owned(),
            figures,
            error: None,
        },
        kept,
    )))
}

fn figures(recording: &Recording, study: &Study) -> Result<BTreeMap<String, f64>, RecordingError> {
    let (header, totals) = (recording.header(), recording.summary());
    let mut request = Request::for_plan(&header.plan);
    (request.danger_density, request.places_only) = (study.danger, study.skips_densities);
    let all = Measurements::of(recording, &request, |_| ())?;
    let mut figures: Vec<(String, Option<f64>)> = Vec::new();
    let mut add = |name: &str, value: Option<f64>| figures.push((name.to_owned(), value));
    add("agents", Some(totals.agents as f64));
    add("remaining", Some(totals.remaining as f64));
    add("duration", Some(recording.duration()));
    add("speed", all.speed);
    if header.subject == Subject::People {
        let mut departures = Vec::new();
        for frame in recording.frames() {
            let frame = frame?;
            departures.resize(
                departures.len() + frame.departures.len(),
                header.clock.time_of(frame.number),
            );
        }
        add(
            "evacuation_time",
            matches!(totals.ended, Ending::Empty | Ending::Sheltered).then(|| recording.duration()),
        );
        add("t95", all.evacuation.t95);
        add("exit_flow", measure::flow(&departures));
    }
    if header.subject == Subject::People && !study.skips_densities {
        add("peak_density", all.peak_density.map(|peak| peak.density));
        add("danger_count", Some(all.danger.agents as f64));
        add("danger_seconds", Some(all.danger.seconds));
    }
    for (name, value) in
        all.flock.iter().flat_map(|flock| FlockMeasures::NAMES.iter().zip(flock.values()))
    {
        add(&format!("flock.{name}"), Some(value));
    }
    for floor in all.floors.iter().filter(|floor| all.floors.len() > 1 && !floor.is_landing) {
        add(&format!("cleared.{}", floor.name), floor.cleared);
    }
    for stage in &all.stages {
        add(&format!("admitted.{}", stage.name), Some(stage.count as f64));
        add(&format!("throughput.{}", stage.name), stage.flow);
        add(&format!("wait.{}", stage.name), stage.wait.map(|wait| wait.mean));
        add(&format!("longest_queue.{}", stage.name), Some(stage.longest_queue as f64));
        add(&format!("queue_seconds.{}", stage.name), Some(stage.queue_seconds));
    }
    all.lines.iter().for_each(|line| add(&format!("flow.{}", line.name), line.flow));
    all.areas.iter().for_each(|area| add(&format!("density.{}", area.name), Some(area.density)));
    recording.log().tallies.iter().for_each(|(name, value)| add(name, Some(*value)));
    // Short numbers survive being written and read again, to the bit.
    let tidy = |(name, value): (String, Option<f64>)| {
        Some((name, (value.filter(|value| value.is_finite())? * 1e6).round() / 1e6))
    };
    Ok(figures.into_iter().filter_map(tidy).collect())
}
