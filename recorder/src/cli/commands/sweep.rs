//! `cohue sweep`

use super::Answer;
use super::arguments::{keep, positive};
use crate::cli::terminal::{self, shell_word};
use crate::sweep::{self, Keep, Request};
use anyhow::{Result, ensure};
use cohue_shared::text::grouped;
use std::ffi::OsString;
use std::path::PathBuf;

/// Run many seeds and variants of a scenario, and sum them up with error bars
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cohue sweep door -o doors --seeds 20 --vary group.crowd.count=50..200:50
  cohue sweep --study pillar -o pillar
  cohue sweep --study platform -o platform --slurm -- --partition=short --time=10

A sweep that was stopped goes on when it is run again; -o alone is enough for that.")]
pub struct Sweep {
    /// Scenarios; several are compared with the first
    #[arg(value_name = "SCENARIO")]
    scenarios: Vec<PathBuf>,
    /// The folder to work in
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// A study file, or a built-in study (see `cohue examples`); the other options override it
    #[arg(long, value_name = "FILE")]
    study: Option<PathBuf>,
    /// How many seeds to run each variant with [default: 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    seeds: Option<u64>,
    /// The first of them [default: the scenario's]
    #[arg(long, visible_alias = "seed", value_name = "N")]
    first_seed: Option<u64>,
    /// Give a key several values, such as a,b,c or 50..500:50; may be repeated
    #[arg(long, value_name = "KEY=VALUES", value_parser = varied)]
    vary: Vec<(String, Vec<String>)>,
    /// Change one key in every run; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The local density, per m², above which a crowd is dangerous [default: 5]
    #[arg(long, value_name = "DENSITY", value_parser = positive)]
    danger: Option<f64>,
    /// Which recordings to keep [default: none]
    #[arg(long, value_name = "WHICH", ignore_case = true, value_parser = keep())]
    keep: Option<Keep>,
    /// How many runs to make at a time [default: one for each core]
    #[arg(short, long, visible_alias = "threads", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
    /// Make only the I-th of N parts, from 1; `cohue collect` then gathers them
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<[usize; 2]>,
    /// Submit the runs that are missing to Slurm, as a job array
    #[arg(long, conflicts_with_all = ["shard", "jobs"])]
    slurm: bool,
    /// The most tasks in that array [default: 100]
    #[arg(long, value_name = "N", requires = "slurm", value_parser = clap::value_parser!(u32).range(1..))]
    tasks: Option<u32>,
    /// Options for sbatch
    #[arg(last = true, value_name = "SBATCH OPTIONS", requires = "slurm")]
    sbatch: Vec<OsString>,
}

fn varied(text: &str) -> Result<(String, Vec<String>), String> {
    let (key, list) = text.split_once('=').ok_or("write it like group.crowd.count=50,100,200")?;
    Ok((key.to_owned(), sweep::parse_values(list)?))
}

fn shard(text: &str) -> Result<[usize; 2], &'static str> {
    let parts = text
        .split_once('/')
        .and_then(|(part, parts)| Some([part.trim().parse().ok()?, parts.trim().parse().ok()?]));
    parts
        .filter(|&[part, parts]| (1..=parts).contains(&part))
        .ok_or("give a part from 1 to N, like 3/8")
}

impl Sweep {
    pub fn run(self) -> Result<Answer> {
        let watcher = terminal::Watcher::default();
        let sweep = sweep::Sweep::open(&self.output, &self.request(), &watcher)?;
        let is_ours = |run: &usize| self.shard.is_none_or(|[part, parts]| run % parts == part - 1);
        let (ours, missing) = ((0..sweep.runs()).filter(is_ours).count(), sweep.missing()?);
        let missing: Vec<usize> = missing.into_iter().filter(is_ours).collect();
        if missing.len() < ours {
            let [done, all] = [ours - missing.len(), ours].map(|runs| grouped(runs as u64));
            terminal::remark(format_args!("{done} of {all} runs are done already"));
        }
        let collect = format!("cohue collect {}", shell_word(&self.output));
        if self.slurm && !missing.is_empty() {
            let (job, tasks) = sweep.submit(&missing, self.tasks, &self.sbatch)?;
            let plural = if tasks == 1 { "" } else { "s" };
            terminal::print(format_args!(
                "Submitted job {job}: {} runs in {tasks} task{plural}\nWhen it is over, run: {collect}",
                missing.len()
            ))?;
            return Ok(Answer::Yes);
        }
        terminal::catch_interruptions();
        sweep.make(&missing, &watcher)?;
        let interrupted = format!(
            "the sweep was interrupted\n  fix: go on with `cohue sweep -o {}`",
            shell_word(&self.output)
        );
        ensure!(!terminal::is_interrupted(), interrupted.clone());
        if let Some([part, parts]) = self.shard {
            terminal::print(format_args!(
                "Part {part} of {parts} is done. When all are, run: {collect}"
            ))?;
            return Ok(Answer::Yes);
        }
        let results = sweep.gather(&watcher)?;
        ensure!(!terminal::is_interrupted(), interrupted);
        super::collect::conclude(&self.output, sweep.runs(), &results)
    }

    fn request(&self) -> Request {
        let mut request = Request::default();
        (request.study, request.scenarios) = (self.study.clone(), self.scenarios.clone());
        (request.vary, request.set) = (self.vary.clone(), self.set.clone());
        (request.seeds, request.first_seed) = (self.seeds, self.first_seed);
        (request.danger, request.keep, request.jobs) =
            (self.danger, self.keep, self.jobs.map_or(0, usize::from));
        request
    }
}
