//! `cohue capacity`

use super::Answer;
use super::arguments::{ScenarioArguments, share};
use crate::capacity::{self, Limit, Search, Trial};
use crate::cli::terminal;
use anyhow::Result;
use cohue_shared::limits::MAX_AGENTS;
use cohue_shared::scenario::Fault;
use cohue_shared::text::grouped;

/// Find the largest crowd that clears in time, or without stalling
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cohue capacity door --within 60
  cohue capacity metro-platform --share 0.9 --seeds 20 --step 25")]
pub struct Capacity {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// Everyone must be out by this time [default: the scenario's duration]
    #[arg(long, value_name = "TIME", value_parser = cohue_picture::look::time)]
    within: Option<f64>,
    /// The share of the runs that must clear, like 0.95 or 95%
    #[arg(long, default_value = "0.95", value_parser = share)]
    share: f64,
    /// How many seeds to try each size with
    #[arg(long, value_name = "N", default_value = "20", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    seeds: u32,
    /// The group to grow [default: all, in proportion]
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
    /// Find it to within this many people
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u32).range(1..=MAX_AGENTS as i64))]
    step: u32,
    /// Try no more than this many
    #[arg(long, value_name = "N", default_value = "100000", value_parser = clap::value_parser!(u32).range(1..=MAX_AGENTS as i64))]
    most: u32,
    /// How many runs to make at a time [default: one for each core]
    #[arg(short, long, visible_alias = "threads", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Capacity {
    pub fn run(self) -> Result<Answer> {
        let file = self.scenario.open()?;
        let mut scenario = self.scenario.read(&file)?;
        scenario.duration = self.within.or(scenario.duration);
        let mut search = Search::default();
        (search.share, search.seeds, search.group) =
            (self.share, self.seeds as usize, self.group.clone());
        (search.step, search.most, search.jobs) =
            (self.step as usize, self.most as usize, self.jobs.map_or(0, usize::from));
        let found = search.run(&scenario, &terminal::Watcher::default());
        let found = found.map_err(|error| {
            error.downcast_ref::<Fault>().map(|fault| file.blame(fault).into()).unwrap_or(error)
        })?;
        self.print(&found)?;
        Ok(if found.capacity > 0 { Answer::Yes } else { Answer::No })
    }

    fn print(&self, found: &capacity::Capacity) -> Result<()> {
        if self.json {
            return terminal::print_json(&serde_json::to_value(found)?);
        }
        let capacity::Capacity { capacity, limited_by, share_interval, ref trials, .. } = *found;
        let heading =
            ["people", "cleared", "stalled", "too slow", "no room", ""].map(str::to_owned).to_vec();
        let row = |&Trial { people, cleared, stalled, too_slow, no_room, passes, .. }: &Trial| {
            let counts =
                [people, cleared, stalled, too_slow, no_room].map(|count| grouped(count as u64));
            counts.into_iter().chain([if passes { "passes" } else { "fails" }.to_owned()]).collect()
        };
        terminal::print_table(
            &[heading].into_iter().chain(trials.iter().map(row)).collect::<Vec<_>>(),
        )?;
        let Some((trial, [low, high])) =
            trials.iter().find(|trial| trial.people == capacity).zip(share_interval)
        else {
            return terminal::print("Not even the smallest crowd clears.");
        };
        let bound = match limited_by {
            Limit::Most => " or more, since --most stopped the search",
            Limit::Room => " or more, since the start area holds no more",
            _ => "",
        };
        terminal::print(format_args!(
            "Capacity: {} people{bound}. {} of {} runs cleared, which puts the true share between {:.0} and {:.0} %.",
            grouped(capacity as u64),
            trial.cleared,
            self.seeds,
            100.0 * low,
            100.0 * high
        ))
    }
}
