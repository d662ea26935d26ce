//! How many are bound for each stage, and how fast it takes them. Times are in metres, as in a chart.

use crate::base::keeper::Keeper;
use crate::level::terrain::USUAL_SPEED;
use cohue_shared::geometry::Stage;
use std::collections::BTreeMap;

/// What a stage is seen to pass is remembered for about this many seconds. What it should pass counts for this many.
const MEMORY: f32 = 30.0;
const PREJUDICE: f32 = 10.0;
/// A stage shows what it can pass while so many wait for it, and one of them is within this many metres.
const FEWEST_WAITING: u32 = 3;
const AT_HAND: f32 = 4.0;

#[derive(Debug, Clone, Default)]
struct Load {
    /// How far off each is, in order.
    distances: Vec<f32>,
    /// How many it has passed while it was busy, and for how many seconds that was.
    passed: f32,
    seconds: f32,
    is_busy: bool,
    /// At the last review: how many were bound for it, and its `passed` and `seconds`.
    reviewed: [f32; 3],
}

#[derive(Debug, Default)]
pub(super) struct Loads {
    all: BTreeMap<Stage, Load>,
    /// For each queue, in people a second.
    pub service_rates: Vec<f32>,
}

/// The metres that could be walked from one person's turn to the next's, given what has been seen.
fn headway(passed: f32, seconds: f32, (expected, most): (f32, f32)) -> f32 {
    USUAL_SPEED / ((passed + PREJUDICE * expected) / (seconds + PREJUDICE)).min(most)
}

impl Loads {
    pub fn add(&mut self, stage: Stage, distance: f32) {
        let distances = &mut self.all.entry(stage).or_default().distances;
        distances.insert(distances.partition_point(|&other| other <= distance), distance);
    }

    pub fn remove(&mut self, stage: Stage, distance: f32) {
        let distances = &mut self.all.entry(stage).or_default().distances;
        let after = distances.partition_point(|&other| other <= distance);
        after
            .checked_sub(1)
            .filter(|&last| distances[last] == distance)
            .map(|last| distances.remove(last));
    }

    /// Counts everyone afresh.
    pub fn recount(&mut self, bound: impl Iterator<Item = (Stage, f32)>) {
        self.all.values_mut().for_each(|load| load.distances.clear());
        bound.for_each(|(stage, distance)| {
            self.all.entry(stage).or_default().distances.push(distance)
        });
        for load in self.all.values_mut() {
            load.distances.sort_unstable_by_key(|distance| distance.to_bits());
            load.reviewed = [load.distances.len() as f32, load.passed, load.seconds];
        }
    }

    pub fn count_a_passage(&mut self, stage: Stage) {
        self.all
            .get_mut(&stage)
            .filter(|load| load.is_busy)
            .into_iter()
            .for_each(|load| load.passed += 1.0);
    }

    /// Takes in some seconds, after which so many wait at each stage.
    pub fn observe(&mut self, waiting: &BTreeMap<Stage, u32>, seconds: f32) {
        for (stage, load) in &mut self.all {
            if load.is_busy {
                let kept = 1.0 - (seconds / MEMORY).min(1.0);
                (load.passed, load.seconds) = (load.passed * kept, (load.seconds + seconds) * kept);
            }
            let has_a_line = !matches!(stage, Stage::Queue(_) | Stage::Lift(_));
            load.is_busy = has_a_line
                && waiting.get(stage) >= Some(&FEWEST_WAITING)
                && load.distances.first().is_some_and(|&first| first < AT_HAND);
        }
    }

    /// When the turn comes of someone who is so far off, if all go first who are within `precedence`. `rates` are what
    /// the stage should pass in a second, and the most that it may.
    pub fn turn_at(&self, stage: Stage, distance: f32, precedence: f32, rates: (f32, f32)) -> f32 {
        let Some(load) = self.all.get(&stage) else { return distance };
        let (ahead, headway) = (
            load.distances.partition_point(|&other| other < precedence),
            headway(load.passed, load.seconds, rates),
        );
        // Any of those ahead may find it idle, and start the queue. A few stand for all.
        let starters = (0..4).map(|quarter| quarter * ahead / 4).filter(|&first| first < ahead);
        starters
            .map(|first| load.distances[first] + (ahead - first) as f32 * headway)
            .fold(distance, f32::max)
    }

    /// How long those take to pass who were bound for a stage at the last review.
    pub fn backlog(&self, stage: Stage, rates: (f32, f32)) -> f32 {
        self.all.get(&stage).map_or(0.0, |&Load { reviewed: [count, passed, seconds], .. }| {
            count * headway(passed, seconds, rates)
        })
    }

    pub fn keep(&mut self, keeper: &mut Keeper) {
        super::keeping::keep_map(keeper, &mut self.all, |keeper, load| {
            keeper.list(&mut load.distances, Keeper::float);
            keeper.float(&mut load.passed);
            keeper.float(&mut load.seconds);
            keeper.flag(&mut load.is_busy);
            load.reviewed.iter_mut().for_each(|value| keeper.float(value));
        });
    }
}
