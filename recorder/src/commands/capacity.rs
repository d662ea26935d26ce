//! `cohue capacity`

use super::Answer;
use super::arguments::{ScenarioArguments, positive};
use crate::sweep::runner;
use crate::sweep::statistics::share_interval;
use crate::terminal;
use anyhow::{Result, ensure};
use cohue_engine::{Options, Run, Simulation};
use cohue_shared::InputError;
use cohue_shared::limits::MAX_AGENTS;
use cohue_shared::recording::{Ending, Subject};
use cohue_shared::scenario::{Scenario, Start};
use cohue_shared::text::{grouped, same_name, suggest};
use serde::Serialize;
use std::sync::Mutex;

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

fn share(text: &str) -> Result<f64, &'static str> {
    let share = text
        .trim()
        .strip_suffix('%')
        .map_or_else(|| positive(text), |percent| positive(percent).map(|percent| percent / 100.0));
    share
        .ok()
        .filter(|&share| share <= 1.0)
        .ok_or("give a share above 0 and up to 1, or a percentage like 95%")
}

/// How the runs with one size of crowd ended.
#[derive(Debug, Default, Serialize)]
struct Trial {
    people: usize,
    cleared: usize,
    stalled: usize,
    too_slow: usize,
    /// Those whose start area could not hold them.
    no_room: usize,
    passes: bool,
}

/// The greatest number from 1 to `most` that passes, or 0, given that any below one that passes does too.
fn search(
    start: usize,
    most: usize,
    mut passes: impl FnMut(usize) -> Result<bool>,
) -> Result<usize> {
    let (mut good, mut bad, mut next) = (0, most + 1, start.clamp(1, most));
    while good + 1 < bad {
        *if passes(next)? { &mut good } else { &mut bad } = next;
        next = if bad > most { (2 * good).min(most) } else { good.midpoint(bad) };
    }
    Ok(good)
}

impl Capacity {
    pub fn run(self) -> Result<Answer> {
        let file = self.scenario.open()?;
        let mut scenario = self.scenario.read(&file)?;
        scenario.duration = self.within.or(scenario.duration);
        let weights = self.weights(&scenario)?;
        let smallest = Simulation::new(&sized(&scenario, &weights, 1), Options::default())
            .map_err(|fault| file.blame(&fault))?;
        ensure!(
            smallest.header().subject == Subject::People,
            self.refusal("a flock has no capacity", "give a crowd")
        );

        let (step, mut trials) = (self.step as usize, Vec::new());
        let most = (self.most as usize / step).max(1);
        let capacity = step
            * search(weights.iter().sum::<usize>() / step, most, |steps| {
                trials
                    .push(self.try_with(&sized(&scenario, &weights, steps * step), steps * step)?);
                Ok(trials[trials.len() - 1].passes)
            })?;
        trials.sort_by_key(|trial| trial.people);
        self.print(capacity, capacity == most * step, &trials)?;
        Ok(if capacity > 0 { Answer::Yes } else { Answer::No })
    }

    fn refusal(&self, problem: impl ToString, fix: impl ToString) -> InputError {
        InputError::new(self.scenario.scenario.display(), problem, fix)
    }

    /// For each group, its part in the crowd that grows.
    fn weights(&self, scenario: &Scenario) -> Result<Vec<usize>> {
        let names = || scenario.groups.iter().map(|group| group.name.as_str());
        let is_chosen =
            |name: &str| self.group.as_ref().is_none_or(|chosen| same_name(chosen, name));
        if let Some(name) = self.group.as_ref().filter(|_| !names().any(is_chosen)) {
            return Err(self
                .refusal(format!("there is no group called `{name}`"), suggest(name, names()))
                .into());
        }
        let grows = |group: &cohue_shared::scenario::Group| {
            is_chosen(&group.name) && !matches!(group.start, Start::At(_)) && group.ids.is_empty()
        };
        let weights: Vec<usize> = scenario
            .groups
            .iter()
            .map(|group| if grows(group) { group.count.max(1) } else { 0 })
            .collect();
        ensure!(
            weights.iter().any(|&weight| weight > 0),
            self.refusal("it has no group that can grow", "give a [[group]] a `count` and a shape")
        );
        Ok(weights)
    }

    fn try_with(&self, scenario: &Scenario, people: usize) -> Result<Trial> {
        let (trial, seeds) =
            (Mutex::new(Trial { people, ..Trial::default() }), self.seeds as usize);
        let bar = terminal::progress_bar("Trying", seeds as u64)
            .with_message(format!("{} people", grouped(people as u64)));
        runner::in_parallel(seeds, runner::jobs(self.jobs), |repeat, options| {
            let mut scenario = scenario.clone();
            scenario.seed += repeat as u64;
            let ending = match Simulation::new(&scenario, options).map(Run::new) {
                Ok(mut run) => {
                    run.by_ref().try_for_each(|frame| frame.map(drop)).map(|()| run.ending())?
                }
                Err(fault) if fault.key.ends_with(".count") => None,
                Err(fault) => {
                    return Err(self
                        .refusal(format!("with {people} people, {}", fault.problem), fault.fix)
                        .into());
                }
            };
            let mut trial = trial.lock().expect("counting cannot panic");
            *match ending {
                Some(Ending::Empty) => &mut trial.cleared,
                Some(Ending::Stalled) => &mut trial.stalled,
                Some(_) => &mut trial.too_slow,
                None => &mut trial.no_room,
            } += 1;
            bar.inc(1);
            Ok(())
        })?;
        let trial = trial.into_inner().expect("counting cannot panic");
        Ok(Trial { passes: self.is_enough(trial.cleared), ..trial })
    }

    fn is_enough(&self, runs: usize) -> bool {
        runs as f64 >= self.share * f64::from(self.seeds) - 1e-9
    }

    fn print(&self, capacity: usize, is_the_most: bool, trials: &[Trial]) -> Result<()> {
        let found = trials.iter().find(|trial| trial.people == capacity);
        let interval = found.map(|trial| share_interval(trial.cleared, self.seeds as usize));
        let lacks_room = trials
            .iter()
            .find(|trial| trial.people > capacity)
            .is_some_and(|trial| self.is_enough(trial.cleared + trial.no_room));
        let limited_by = if is_the_most {
            "most"
        } else if lacks_room {
            "room"
        } else {
            "clearing"
        };
        if self.json {
            return terminal::print_json(
                &serde_json::json!({ "capacity": capacity, "limited_by": limited_by, "share_interval": interval, "trials": trials }),
            );
        }
        let heading =
            ["people", "cleared", "stalled", "too slow", "no room", ""].map(str::to_owned).to_vec();
        let row = |&Trial { people, cleared, stalled, too_slow, no_room, passes }: &Trial| {
            let counts =
                [people, cleared, stalled, too_slow, no_room].map(|count| grouped(count as u64));
            counts.into_iter().chain([if passes { "passes" } else { "fails" }.to_owned()]).collect()
        };
        terminal::print_table(
            &[heading].into_iter().chain(trials.iter().map(row)).collect::<Vec<_>>(),
        )?;
        let Some((trial, [low, high])) = found.zip(interval) else {
            return terminal::print("Not even the smallest crowd clears.");
        };
        let bound = match limited_by {
            "most" => " or more, since --most stopped the search",
            "room" => " or more, since the start area holds no more",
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

/// The scenario with so many people shared out among the groups that have a weight.
fn sized(scenario: &Scenario, weights: &[usize], people: usize) -> Scenario {
    let (mut scenario, total, mut before) = (scenario.clone(), weights.iter().sum::<usize>(), 0);
    for (group, &weight) in
        scenario.groups.iter_mut().zip(weights).filter(|(_, weight)| **weight > 0)
    {
        group.count = people * (before + weight) / total - people * before / total;
        before += weight;
    }
    scenario
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_search_finds_every_threshold_from_every_start() {
        for (threshold, start) in
            (0..45).flat_map(|threshold| (0..50).map(move |start| (threshold, start)))
        {
            assert_eq!(
                super::search(start, 40, |size| Ok(size <= threshold)).unwrap(),
                threshold.min(40)
            );
        }
    }
}
