//! What a recording says about itself before its first frame.

use super::Agent;
use super::error::{Malformed, require};
use crate::geometry::{Plan, PlanChange, Region};
use crate::limits::{MAX_CHANNELS, MAX_COORDINATE};
use glam::DVec2;
use std::ops::Range;
use std::sync::Arc;

/// A time this close to a frame, in frames, is on it.
const ON_A_FRAME: f64 = 1e-6;

/// What is needed to understand the frames, and to make them again.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Header {
    /// A title for people to read.
    pub name: String,
    /// The program that wrote it, with its version.
    pub written_by: String,
    /// What the agents are.
    pub subject: Subject,
    /// The model's kind; empty if the frames were not simulated.
    pub model: String,
    /// Rises whenever that model's results change.
    pub model_revision: u32,
    /// The seed of the run.
    pub seed: u64,
    /// The scenario as TOML, with every default filled in; `None` if it was not simulated.
    pub scenario: Option<String>,
    /// When the frames are.
    pub clock: Clock,
    /// What a frame holds for each agent. The first two are `x` and `y`; in three dimensions, `z` is next.
    pub channels: Arc<[Channel]>,
    /// The names of the groups.
    pub groups: Vec<String>,
    /// The indices of those groups whose members are drones.
    pub drone_groups: Vec<u16>,
    /// The place, at the start.
    pub plan: Plan,
    /// The events of the run, in order of time.
    pub changes: Vec<PlanChange>,
}

impl Header {
    /// A header for one group of people, with positions rounded to `precision` metres.
    pub fn new(plan: Plan, fps: f64, precision: f64) -> Self {
        // A whole number of steps from zero, so that rounding does not depend on the plan.
        let origin = (plan.bounds.centre().round() / precision).round() * precision + DVec2::ZERO;
        let axis = |name, origin| Channel { origin, ..Channel::new(name, "m", precision) };
        Self {
            name: String::new(),
            written_by: concat!("cohue ", env!("CARGO_PKG_VERSION")).to_owned(),
            subject: Subject::People,
            model: String::new(),
            model_revision: 0,
            seed: 0,
            scenario: None,
            clock: Clock { fps, first_number: 0, number_step: 1 },
            channels: [axis("x", origin.x), axis("y", origin.y)]
                .into_iter()
                .chain((plan.depth > 0.0).then(|| axis("z", 0.0)))
                .collect(),
            drone_groups: Vec::new(),
            groups: vec!["all".to_owned()],
            plan,
            changes: Vec::new(),
        }
    }

    /// Adds a value that every frame holds for every agent.
    pub fn add_channel(&mut self, channel: Channel) {
        self.channels = self.channels.iter().cloned().chain([channel]).collect();
    }

    /// Whether an agent is a drone, which the flock sees but which does not react.
    pub fn is_drone(&self, agent: &Agent) -> bool {
        self.drone_groups.contains(&agent.group)
    }

    /// Every plan of the run, each with the time from which it holds.
    pub fn plans(&self) -> impl DoubleEndedIterator<Item = (f64, &Plan)> {
        let later =
            self.changes.iter().filter_map(|change| Some((change.time, change.plan.as_ref()?)));
        std::iter::once((f64::NEG_INFINITY, &self.plan)).chain(later)
    }

    /// The plan that the frame at a time shows. An event shows from the first frame after it.
    pub fn plan_at(&self, time: f64) -> &Plan {
        self.plans().rfind(|(from, _)| *from < time - 1e-9).map_or(&self.plan, |(_, plan)| plan)
    }

    /// The first plan, with all that is floor at any time as its floor.
    #[doc(hidden)]
    pub fn widest_plan(&self) -> Plan {
        let mut widest = self.plan.clone();
        for (_, plan) in self.plans().filter(|(_, plan)| plan.floor != self.plan.floor) {
            widest.floor = Region::union([&widest.floor, &plan.floor]);
            widest.solid = widest.solid.intersection(&plan.solid);
        }
        widest
    }

    /// What positions are rounded to, in metres.
    pub fn precision(&self) -> f64 {
        self.channels[0].step
    }

    /// A reader of version 1 would show a building's sheet as one floor, so it must refuse it.
    pub(super) fn format_version(&self) -> u32 {
        if self.plan.building.is_some() { 2 } else { 1 }
    }

    pub(super) fn check(&self) -> Result<(), Malformed> {
        let positive = |value: f64| (1e-12..=1e12).contains(&value);
        require(positive(self.clock.fps) && self.clock.number_step > 0, "the clock is invalid")?;
        let names: Vec<&str> = self.channels.iter().map(|channel| channel.name.as_str()).collect();
        require(names.starts_with(&["x", "y"]), "the first two channels are not x and y")?;
        let depth = self.plan.depth;
        require(
            depth == 0.0 || (positive(depth) && names.get(2) == Some(&"z")),
            "a space with a depth has no z",
        )?;
        require(names.len() <= MAX_CHANNELS, "there are too many channels")?;
        let sound = |channel: &Channel| positive(channel.step) && channel.origin.abs() <= 1e12;
        require(self.channels.iter().all(sound), "a channel's scale is invalid")?;
        require(!self.groups.is_empty(), "there is no group")?;
        self.plans().try_for_each(|(_, plan)| Self::check_plan(plan))
    }

    fn check_plan(plan: &Plan) -> Result<(), Malformed> {
        let lists = [
            &plan.exits,
            &plan.areas,
            &plan.entrances,
            &plan.waypoints,
            &plan.zones,
            &plan.hazards,
        ];
        let places = lists.into_iter().flatten().map(|named| &named.region);
        let mut points = (places.chain([&plan.floor, &plan.solid]))
            .flat_map(|region| region.edges().flatten())
            .chain(plan.lines.iter().flat_map(|line| [line.from, line.to]))
            .chain(
                plan.doors
                    .iter()
                    .flatten()
                    .flat_map(|door| &door.thresholds)
                    .flat_map(|line| [line.from, line.to]),
            )
            .chain([plan.bounds.min, plan.bounds.max]);
        let in_range = |point: DVec2| point.abs().cmple(DVec2::splat(4.0 * MAX_COORDINATE)).all();
        require(points.all(in_range), "the plan has a coordinate out of range")?;
        require(plan.bounds.size().min_element() > 0.0, "the plan has no extent")
    }
}

/// What the agents are, which decides how they are drawn and named.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// People on a floor.
    People,
    /// Birds, fish or particles.
    Flock,
}

impl Subject {
    /// The word for `count` of them.
    #[doc(hidden)]
    pub fn noun(self, count: u64) -> &'static str {
        match (self, count) {
            (Self::People, 1) => "person",
            (Self::People, _) => "people",
            (Self::Flock, 1) => "agent",
            (Self::Flock, _) => "agents",
        }
    }

    /// A count with its noun: `1,200 people`.
    #[doc(hidden)]
    pub fn counted(self, count: u64) -> String {
        format!("{} {}", crate::text::grouped(count), self.noun(count))
    }
}

/// Ties a frame's *index*, its place in the recording, to its *number* and its time. In a simulated
/// run the number is the index. An experiment keeps the frame numbers of its video.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Clock {
    /// Recorded frames per second.
    pub fps: f64,
    /// The number of the frame at index 0.
    pub first_number: i64,
    /// How much the number usually grows from one frame to the next.
    pub number_step: u32,
}

impl Clock {
    /// The usual number of the frame at `index`.
    pub fn number_at(&self, index: u64) -> i64 {
        self.first_number.wrapping_add((index as i64).wrapping_mul(self.number_step.into()))
    }

    /// The time of a frame number, in seconds.
    pub fn time_of(&self, number: i64) -> f64 {
        number as f64 / (self.fps * f64::from(self.number_step))
    }

    /// The time at an index, which may lie between two frames.
    pub fn time_at(&self, index: f64) -> f64 {
        self.time_of(self.first_number) + index / self.fps
    }

    /// The index at a time, which may lie between two frames or outside the recording.
    pub fn index_at(&self, time: f64) -> f64 {
        (time - self.time_of(self.first_number)) * self.fps
    }

    /// The index of the frame that shows at a time: the last one at or before it. It may lie outside the
    /// recording.
    pub fn frame_at(&self, time: f64) -> f64 {
        (self.index_at(time) + ON_A_FRAME).floor()
    }

    /// The indices of the frames from one time to another, both included. It may reach past the end.
    pub fn frames_between(&self, from: Option<f64>, to: Option<f64>) -> Range<u64> {
        let start = from.map_or(0, |time| (self.index_at(time) - ON_A_FRAME).ceil() as u64);
        start..to.map_or(u64::MAX, |time| (self.frame_at(time) + 1.0) as u64)
    }
}

/// One value per agent per frame, stored as a whole number of steps from an origin.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// Such as `x` or `pressure`.
    pub name: String,
    /// Such as `m`.
    pub unit: String,
    /// What values are rounded to.
    pub step: f64,
    /// The value that is stored as 0.
    pub origin: f64,
    /// Whether values tend to keep their rate of change, as positions do. It only helps compression.
    pub smooth: bool,
}

impl Channel {
    /// A smooth channel with its origin at zero.
    pub fn new(name: &str, unit: &str, step: f64) -> Self {
        Self { name: name.to_owned(), unit: unit.to_owned(), step, origin: 0.0, smooth: true }
    }

    /// The nearest stored value, unless `value` is out of range or not a number.
    #[inline]
    pub fn quantise(&self, value: f64) -> Option<i32> {
        // Adding 1.5 × 2⁵² rounds to a whole number, ties to even, without a call to the C library.
        const ROUNDER: f64 = 6_755_399_441_055_744.0;
        let steps = (value - self.origin) / self.step;
        (steps.abs() < f64::from(i32::MAX)).then_some(((steps + ROUNDER) - ROUNDER) as i32)
    }

    /// What a stored value means.
    #[inline]
    pub fn value(&self, stored: i32) -> f64 {
        self.origin + f64::from(stored) * self.step
    }

    /// How many decimals print a value without loss.
    pub fn decimals(&self) -> usize {
        self.step.to_string().split_once('.').map_or(0, |(_, digits)| digits.len().min(9))
    }
}
