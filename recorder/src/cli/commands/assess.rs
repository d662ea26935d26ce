//! `cohue assess`

use super::Answer;
use super::arguments::{ScenarioArguments, share};
use crate::assess::{Assessment, Request, seconds};
use crate::cli::terminal;
use crate::output::Output;
use anyhow::{Result, ensure};
use cohue_shared::InputError;
use cohue_shared::scenario::Fault;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// What it writes in a folder, besides its runs.
const FILES: [&str; 3] = ["report.html", "runs.csv", "design.cohue"];

/// Find the time in which 95 % of runs clear, and what sets it; exit 1 unless it is within the time allowed
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cohue assess door --allowed 2:30 --set flow_limits=sfpe -o door.html
  cohue assess tower --allowed 300 --losses -o tower
  cohue assess tower --allowed 300 -o tower --slurm -- --partition=short")]
pub struct Assess {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// The time allowed: seconds, or minutes and seconds like 2:30
    #[arg(long, value_name = "TIME", value_parser = allowed)]
    allowed: f64,
    /// A report that ends in .html; or a folder for the report and the runs, which are then not made again
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Also try it without each exit, stair and lift in turn, and rank them
    #[arg(long)]
    losses: bool,
    /// Make runs until the 95th percentile is known to within this share of it, like 0.02 or 2%
    #[arg(long, value_name = "SHARE", default_value = "5%", value_parser = share)]
    tolerance: f64,
    /// But no more than so many for each case
    #[arg(long, value_name = "N", default_value = "500", value_parser = clap::value_parser!(u32).range(75..=100_000))]
    most_runs: u32,
    /// The report's heading [default: the scenario's name]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Replace the report if it exists
    #[arg(long)]
    force: bool,
    /// Print JSON, for programs
    #[arg(long)]
    json: bool,
    /// How many runs to make at a time [default: one for each core]
    #[arg(short, long, visible_alias = "threads", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
    /// Submit the runs to Slurm; when they are over, run it again without this
    #[arg(long, requires = "output", conflicts_with_all = ["jobs", "json"])]
    slurm: bool,
    /// The most tasks in each job [default: 100]
    #[arg(long, value_name = "N", requires = "slurm", value_parser = clap::value_parser!(u32).range(1..))]
    tasks: Option<u32>,
    /// Options for sbatch
    #[arg(last = true, value_name = "SBATCH OPTIONS", requires = "slurm")]
    sbatch: Vec<OsString>,
}

fn allowed(text: &str) -> Result<f64, &'static str> {
    Some(cohue_picture::look::time(text)?).filter(|&time| time > 0.0).ok_or("give a time above 0")
}

fn is_a_page(path: &Path) -> bool {
    path.extension()
        .is_some_and(|ending| ["html", "htm"].iter().any(|html| ending.eq_ignore_ascii_case(html)))
}

impl Assess {
    pub fn run(self) -> Result<Answer> {
        let file = self.scenario.open()?;
        let (scenario, early_warnings) = file.scenario_with_warnings()?;
        let (scenario, mut request) =
            (self.scenario.seeded(scenario), Request::within(self.allowed));
        (request.tolerance, request.most_runs) = (self.tolerance, self.most_runs as usize);
        (request.tries_losses, request.jobs) = (self.losses, self.jobs.map_or(0, usize::from));
        let (folder, scratch) =
            (self.output.as_deref().filter(|path| !is_a_page(path)), tempfile::tempdir()?);
        let paths: Vec<PathBuf> = folder.map_or(Vec::from_iter(self.output.clone()), |folder| {
            FILES.map(|name| folder.join(name)).into()
        });
        if let Some(path) = folder.filter(|path| {
            path.is_file()
                || path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("pdf"))
        }) {
            return Err(InputError::new(
                path.display(),
                "it is no folder and no HTML page",
                "name a folder, or end it in .html; a browser prints that as PDF",
            )
            .into());
        }
        let is_ours = folder.is_some_and(|folder| folder.join("cases").is_dir());
        let outputs = paths
            .iter()
            .map(|path| Output::new(path, self.force || is_ours, &[&self.scenario.scenario]));
        let outputs: Vec<Output> = outputs.collect::<Result<_>>()?;
        let blame = |error: anyhow::Error| {
            error.downcast_ref::<Fault>().map(|fault| file.blame(fault).into()).unwrap_or(error)
        };
        if self.slurm {
            ensure!(
                folder.is_some(),
                "--slurm needs a folder for the runs\n  fix: give -o a name that does not end in .html"
            );
            let jobs = request
                .submit(&scenario, folder.unwrap_or(scratch.path()), self.tasks, &self.sbatch)
                .map_err(blame)?;
            if !jobs.is_empty() {
                terminal::print(format_args!(
                    "Submitted job {}\nWhen all is over, run the same without --slurm",
                    jobs.join(", ")
                ))?;
                return Ok(Answer::Yes);
            }
        }
        terminal::catch_interruptions();
        let mut found = request
            .run(&scenario, folder.unwrap_or(scratch.path()), &terminal::Watcher::default())
            .map_err(blame)?;
        found.warnings.splice(..0, early_warnings);
        found.warnings.iter().for_each(terminal::warn);
        for (index, output) in outputs.iter().enumerate() {
            let page = || found.report(&super::report::labels(self.title.clone())).into_bytes();
            output.write_bytes(&match index {
                0 => page(),
                1 => found.runs_csv().into_bytes(),
                _ => found.design_run.bytes.clone(),
            })?;
        }
        if self.json {
            terminal::print_json(&serde_json::to_value(&found)?)?
        } else {
            print(&found)?
        }
        paths
            .first()
            .into_iter()
            .for_each(|path| terminal::remark(format_args!("Wrote {}", path.display())));
        Ok(if found.intact.percentile.passes { Answer::Yes } else { Answer::No })
    }
}

fn print(found: &Assessment) -> Result<()> {
    let (percentile, run) = (found.intact.percentile, &found.design_run);
    terminal::print(found.answer())?;
    terminal::print_facts(&[
        (
            "interval",
            format!(
                "{}, at 95 % confidence, from {} runs",
                percentile.interval.map(seconds).join(" to "),
                percentile.runs
            ),
        ),
        ("flows", found.flows().to_owned()),
        ("bottleneck", run.bottleneck.text.clone()),
        ("congestion", run.describe_congestion()),
    ])?;
    if !run.hand_calculation.is_empty() {
        terminal::print(format_args!("\nBy hand, beside the run with seed {}", run.seed))?;
        terminal::print_table(&run.table_by_hand())?;
    }
    if !found.losses.is_empty() {
        terminal::print("\nThe loss of a way out, the worst first")?;
        terminal::print_table(&found.table_of_losses())?;
    }
    Ok(())
}
