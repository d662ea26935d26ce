//! `cohue sweep`

use super::Answer;
use super::arguments::positive;
use crate::sweep::design::{Alternative, Design};
use crate::sweep::folder::Folder;
use crate::sweep::study::Keep;
use crate::sweep::{self, runner, slurm, study_file, values};
use crate::terminal::{self, shell_word};
use anyhow::{Result, ensure};
use cohue_shared::InputError;
use cohue_shared::text::{grouped, same_name};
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
    #[arg(long, value_name = "WHICH", ignore_case = true)]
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
    Ok((key.to_owned(), values::parse_list(list)?))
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
        let folder = self.folder()?;
        let (keep, jobs, outcomes) =
            (self.keep.unwrap_or(folder.study.keep), runner::jobs(self.jobs), folder.outcomes()?);
        let is_ours = |run: &usize| self.shard.is_none_or(|[part, parts]| run % parts == part - 1);
        let (missing, done): (Vec<usize>, Vec<usize>) =
            (0..outcomes.len()).filter(is_ours).partition(|&run| outcomes[run].is_none());
        if !done.is_empty() {
            terminal::remark(format_args!(
                "{} of {} runs are done already",
                grouped(done.len() as u64),
                grouped((done.len() + missing.len()) as u64)
            ));
        }
        let collect = format!("cohue collect {}", shell_word(&self.output));
        if self.slurm && !missing.is_empty() {
            let (job, tasks) = slurm::submit(&folder, &missing, self.tasks, keep, &self.sbatch)?;
            let plural = if tasks == 1 { "" } else { "s" };
            terminal::print(format_args!(
                "Submitted job {job}: {} runs in {tasks} task{plural}\nWhen it is over, run: {collect}",
                missing.len()
            ))?;
            return Ok(Answer::Yes);
        }
        terminal::catch_interruptions();
        runner::run_all(&folder, &missing, keep == Keep::All, jobs)?;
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
        let gathered = sweep::gather(&folder, keep, jobs)?;
        ensure!(!terminal::is_interrupted(), interrupted);
        super::collect::conclude(&folder, &gathered)
    }

    /// The folder of the study that is asked for; or if none is, of the one that it holds.
    fn folder(&self) -> Result<Folder> {
        let (mut design, warning) =
            self.study.as_deref().map(study_file::open).transpose()?.unwrap_or_default();
        warning.iter().for_each(terminal::warn);
        if !self.scenarios.is_empty() {
            design.alternatives = self.scenarios.iter().cloned().map(Alternative::of).collect();
        }
        design.vary.retain(|(key, _)| {
            let set = self.set.iter().filter_map(|assignment| Some(assignment.split_once('=')?.0));
            !self
                .vary
                .iter()
                .map(|varied| varied.0.as_str())
                .chain(set)
                .any(|other| same_name(other, key))
        });
        design.vary.extend_from_slice(&self.vary);
        design.set.extend_from_slice(&self.set);
        (design.seeds, design.first_seed) =
            (self.seeds.or(design.seeds), self.first_seed.or(design.first_seed));
        design.danger = self.danger.or(design.danger);
        if design == Design::default() {
            return Folder::open(&self.output);
        }
        design.keep = self.keep.or(design.keep);
        if self.study.is_none() {
            design.origin = "the sweep".to_owned();
        }
        ensure!(
            !design.alternatives.is_empty(),
            InputError::new(
                &design.origin,
                "it names no scenario",
                "give one, like `cohue sweep door -o doors`"
            )
        );
        let (study, warnings) = design.resolve()?;
        warnings.iter().for_each(terminal::warn);
        let mut folder = Folder::claim(&self.output, &study)?;
        folder.study.keep = design.keep.unwrap_or(folder.study.keep);
        Ok(folder)
    }
}
