//! What each door, queue, lift, stair and exit passed, and how long people waited for it.

use super::flow;
use crate::geometry::{Plan, Stage};
use crate::recording::{Frame, Header, Turn, TurnTaken};
use crate::statistics::Distribution;
use serde::Serialize;
use std::collections::{BTreeMap, HashMap};

/// One stage. A row of gates is one, and so is a bank of lifts. Times are in seconds.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StageMeasures {
    /// Its name.
    pub name: String,
    /// `door`, `queue`, `lift`, `waiting area`, `refuge`, `stair` or `exit`.
    pub kind: &'static str,
    /// How many it admitted.
    pub count: usize,
    /// People per second, between the 10 % and the 90 % of those.
    pub flow: Option<f64>,
    /// The most that it may pass in a second. Of a stair, it is the greater of its two ways.
    pub max_flow: Option<f64>,
    /// How long those waited, with 0 for whoever was not held up.
    pub wait: Option<Distribution>,
    /// The most that waited for it at one time.
    pub longest_queue: usize,
    /// When that was first so.
    pub longest_queue_at: Option<f64>,
    /// For how long anyone waited for it.
    pub queue_seconds: f64,
    /// How many still did at the end.
    pub still_waiting: usize,
    /// Of a row, how many each gate passed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub gates: Vec<usize>,
    /// The time of each admission, in order.
    pub times: Vec<f64>,
    /// Each time at which the number who wait for it changed, with that number.
    #[serde(skip)]
    pub queue: Vec<[f64; 2]>,
    /// What it is in the plan. Of a row, it is the first gate.
    #[serde(skip)]
    pub stage: Stage,
}

impl StageMeasures {
    /// How many wait for it at a time.
    pub fn waiting_at(&self, time: f64) -> usize {
        self.queue[..self.queue.partition_point(|point| point[0] <= time)]
            .last()
            .map_or(0, |point| point[1] as usize)
    }
}

#[derive(Default)]
struct Tally {
    waiting: usize,
    queue: Vec<[f64; 2]>,
    waits: Vec<f64>,
    times: Vec<f64>,
}

pub(super) struct StageMeter<'a> {
    plan: &'a Plan,
    tallies: BTreeMap<Stage, Tally>,
    by_gate: Vec<usize>,
    /// What each waits for, and since when.
    waiting: HashMap<u32, (Stage, f64)>,
}

impl<'a> StageMeter<'a> {
    /// `None` if the recording does not say who waits.
    pub fn new(header: &'a Header) -> Option<Self> {
        let (_, plan) = header.plans().find(|(_, plan)| plan.stages.is_some())?;
        let (stages, flights) =
            (plan.stages(), plan.building.as_ref().map_or(0, |building| building.flights().len()));
        let mut meter = Self {
            plan,
            tallies: BTreeMap::new(),
            by_gate: vec![0; stages.doors.len()],
            waiting: HashMap::new(),
        };
        let all = ((0..stages.doors.len()).map(Stage::Door))
            .chain((0..stages.queues.len()).map(Stage::Queue))
            .chain((0..stages.lifts.len()).map(|lift| Stage::Lift(stages.bank_of(lift))))
            .chain(stages.waiting_areas.iter().copied().map(Stage::WaitingArea))
            .chain((0..stages.refuges.len()).map(Stage::Refuge))
            .chain((0..flights).map(Stage::Stair))
            .chain((0..plan.exits.len()).map(Stage::Exit));
        meter.tallies = all.map(|stage| (meter.whole(stage), Tally::default())).collect();
        Some(meter)
    }

    fn gates_of(&self, door: usize) -> impl Iterator<Item = usize> + use<'a> {
        let doors = &self.plan.stages().doors;
        let row = doors.get(door).and_then(|door| door.row.as_ref());
        (0..doors.len()).filter(move |&other| row.is_some() && doors[other].row.as_ref() == row)
    }

    fn whole(&self, stage: Stage) -> Stage {
        if let Stage::Door(door) = stage {
            Stage::Door(self.gates_of(door).next().unwrap_or(door))
        } else {
            stage
        }
    }

    /// Takes in a frame. Before those that are measured, it only follows who waits.
    pub fn observe(&mut self, frame: &Frame, time: f64, is_measured: bool) {
        for TurnTaken { id, stage, turn } in frame.turns() {
            let (whole, before) = (self.whole(stage), self.waiting.remove(&id));
            before
                .and_then(|(stage, _)| self.tallies.get_mut(&stage))
                .into_iter()
                .for_each(|tally| tally.waiting -= 1);
            let (Some(tally), since) =
                (self.tallies.get_mut(&whole), before.map_or(time, |before| before.1))
            else {
                continue;
            };
            if turn == Turn::Joins {
                tally.waiting += 1;
                self.waiting.insert(id, (whole, since));
            } else if turn == Turn::Admitted && is_measured {
                tally.times.push(time);
                tally.waits.push(time - since);
                if let Stage::Door(door) = stage {
                    self.by_gate[door] += 1;
                }
            }
        }
        for Tally { waiting, queue, .. } in self.tallies.values_mut().filter(|_| is_measured) {
            queue.extend(
                queue
                    .last()
                    .is_none_or(|last| last[1] != *waiting as f64)
                    .then_some([time, *waiting as f64]),
            );
        }
    }

    /// `end` is the time of the last frame.
    pub fn finish(mut self, end: f64) -> Vec<StageMeasures> {
        let (tallies, stages) = (std::mem::take(&mut self.tallies), self.plan.stages());
        let measures = |(stage, Tally { waiting, mut queue, waits, times }): (Stage, Tally)| {
            let gates: Vec<usize> = if let Stage::Door(door) = stage {
                self.gates_of(door).map(|gate| self.by_gate[gate]).collect()
            } else {
                Vec::new()
            };
            let max_flow = match stage {
                Stage::Door(door) => {
                    stages.doors[door].max_flow.map(|each| each * gates.len().max(1) as f64)
                }
                Stage::Stair(flight) => stages
                    .flight_limits
                    .get(flight)
                    .and_then(|both| both.iter().flatten().copied().reduce(f64::max)),
                Stage::Exit(exit) => stages.exit_limits.get(exit).copied().flatten(),
                _ => None,
            };
            queue.push([end, waiting as f64]);
            let [at, longest] = queue
                .iter()
                .rev()
                .copied()
                .max_by(|a, b| a[1].total_cmp(&b[1]))
                .unwrap_or_default();
            StageMeasures {
                name: self.plan.name_of(stage).unwrap_or_default().to_owned(),
                kind: stage.kind(),
                count: times.len(),
                flow: flow(&times),
                max_flow,
                wait: Distribution::of(waits),
                longest_queue: longest as usize,
                longest_queue_at: (longest > 0.0).then_some(at),
                queue_seconds: queue
                    .windows(2)
                    .filter(|pair| pair[0][1] > 0.0)
                    .fold(0.0, |sum, pair| sum + pair[1][0] - pair[0][0]),
                still_waiting: waiting,
                gates,
                times,
                queue,
                stage,
            }
        };
        tallies.into_iter().map(measures).collect()
    }
}
