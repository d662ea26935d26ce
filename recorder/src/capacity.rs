//! The largest crowd that clears in time, or without stalling.

use crate::Watcher;
use crate::sweep::runner;
use anyhow::{Result, ensure};
use cohue_engine::{Options, Run, Simulation};
use cohue_shared::recording::{Ending, Subject};
use cohue_shared::scenario::{Fault, Group, Scenario, Start};
use cohue_shared::statistics::share_interval;
use cohue_shared::text::{grouped, same_name, suggest};
use serde::Serialize;
use std::sync::Mutex;

/// What to search for. Everyone must be out within the scenario's duration.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// The share of the runs that must clear.
    pub share: f64,
    /// How many seeds to try each size with.
    pub seeds: usize,
    /// The group to grow; without one, all grow in proportion.
    pub group: Option<String>,
    /// To within how many people to find it.
    pub step: usize,
    /// The most people to try.
    pub most: usize,
    /// How many runs to make at a time; 0 for one on each core.
    pub jobs: usize,
}

impl Default for Search {
    fn default() -> Self {
        Self { share: 0.95, seeds: 20, group: None, step: 1, most: 100_000, jobs: 0 }
    }
}

/// How the runs with one size of crowd ended.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trial {
    /// The size.
    pub people: usize,
    /// The runs in which everyone left in time.
    pub cleared: usize,
    /// Those that stalled.
    pub stalled: usize,
    /// Those that ran out of time.
    pub too_slow: usize,
    /// Those whose start area could not hold them.
    pub no_room: usize,
    /// Whether enough cleared.
    pub passes: bool,
}

/// Why the capacity is no higher.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Limit {
    /// A larger crowd does not clear.
    Clearing,
    /// The start area holds no more.
    Room,
    /// The search went no further.
    Most,
}

/// What a search found.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Capacity {
    /// The most people that clear; 0 if not even the smallest crowd does.
    pub capacity: usize,
    /// Why it is no higher.
    pub limited_by: Limit,
    /// The 95 % interval of the share of runs that clear with so many.
    pub share_interval: Option<[f64; 2]>,
    /// Every size that was tried, the smallest first.
    pub trials: Vec<Trial>,
}

impl Search {
    /// Searches by halving, and so takes it that a larger crowd never does better.
    ///
    /// # Errors
    /// A [`Fault`] if the scenario cannot run or has nothing to grow.
    pub fn run(&self, scenario: &Scenario, watcher: &dyn Watcher) -> Result<Capacity> {
        let (originals, copies): (Vec<usize>, _) = scenario.copies_of_groups()?.into_iter().unzip();
        let weights = self.weights(scenario)?;
        let weights: Vec<usize> = originals.into_iter().map(|group| weights[group]).collect();
        // Each storey of a repeated floor holds its own part of the crowd.
        let mut scenario = scenario.clone();
        scenario.groups = copies;
        let scenario = &scenario;
        let smallest = Simulation::new(&sized(scenario, &weights, 1), Options::default())?;
        ensure!(
            smallest.header().subject == Subject::People,
            Fault::new("a flock has no capacity", "give a crowd")
        );

        let (step, mut trials) = (self.step.max(1), Vec::new());
        let most = (self.most / step).max(1);
        let steps = search(weights.iter().sum::<usize>() / step, most, |steps| {
            trials.push(self.try_with(
                &sized(scenario, &weights, steps * step),
                steps * step,
                watcher,
            )?);
            Ok(trials[trials.len() - 1].passes)
        })?;
        trials.sort_by_key(|trial| trial.people);
        let (found, next) =
            trials.split_at(trials.partition_point(|trial| trial.people <= steps * step));
        let limited_by = match next.first() {
            _ if steps == most => Limit::Most,
            Some(next) if self.is_enough(next.cleared + next.no_room) => Limit::Room,
            _ => Limit::Clearing,
        };
        let share_interval = found.last().map(|trial| share_interval(trial.cleared, self.seeds));
        Ok(Capacity { capacity: steps * step, limited_by, share_interval, trials })
    }

    /// For each group, its part in the crowd that grows.
    fn weights(&self, scenario: &Scenario) -> Result<Vec<usize>, Fault> {
        let names = || scenario.groups.iter().map(|group| group.name.as_str());
        let is_chosen =
            |name: &str| self.group.as_ref().is_none_or(|chosen| same_name(chosen, name));
        if let Some(name) = self.group.as_ref().filter(|_| !names().any(is_chosen)) {
            return Err(Fault::new(
                format!("there is no group called `{name}`"),
                suggest(name, names()),
            ));
        }
        let grows = |group: &Group| {
            is_chosen(&group.name) && !matches!(group.start, Start::At(_)) && group.ids.is_empty()
        };
        if !scenario.groups.iter().any(grows) {
            return Err(Fault::new(
                "it has no group that can grow",
                "give a [[group]] a `count` and a shape",
            ));
        }
        Ok(scenario
            .groups
            .iter()
            .map(|group| if grows(group) { group.count.max(1) } else { 0 })
            .collect())
    }

    fn try_with(&self, scenario: &Scenario, people: usize, watcher: &dyn Watcher) -> Result<Trial> {
        let (trial, what) = (
            Mutex::new(Trial { people, ..Trial::default() }),
            format!("Trying {} people", grouped(people as u64)),
        );
        runner::in_parallel(self.seeds, self.jobs, &what, watcher, |repeat, options| {
            let mut scenario = scenario.clone();
            scenario.seed += repeat as u64;
            let ending = match Simulation::new(&scenario, options).map(Run::new) {
                Ok(mut run) => {
                    run.by_ref().try_for_each(|frame| frame.map(drop)).map(|()| run.ending())?
                }
                Err(fault) if fault.key.ends_with(".count") => None,
                Err(fault) => {
                    return Err(Fault::new(
                        format!("with {people} people, {}", fault.problem),
                        fault.fix,
                    )
                    .into());
                }
            };
            let mut trial = trial.lock().expect("counting cannot panic");
            *match ending {
                Some(Ending::Empty | Ending::Sheltered) => &mut trial.cleared,
                Some(Ending::Stalled) => &mut trial.stalled,
                Some(_) => &mut trial.too_slow,
                None => &mut trial.no_room,
            } += 1;
            Ok(())
        })?;
        ensure!(!watcher.is_interrupted(), "the search was interrupted");
        let trial = trial.into_inner().expect("counting cannot panic");
        Ok(Trial { passes: self.is_enough(trial.cleared), ..trial })
    }

    fn is_enough(&self, runs: usize) -> bool {
        runs as f64 >= self.share * self.seeds as f64 - 1e-9
    }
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
