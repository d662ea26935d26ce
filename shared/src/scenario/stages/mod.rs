//! Doors, queues and lifts as a scenario gives them, and the way from those to a plan's [`Stages`].

mod check;
mod doors;
mod lifts;
mod limits;
mod queues;

pub use limits::FlowRule;

use super::{ExitChoice, Fault, Group, Scenario, Side, Variate};
use crate::geometry::{Plan, Region, Stages};

/// A way across a line, as seen from its first end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sense {
    /// From its left to its right.
    Rightward,
    /// From its right to its left.
    Leftward,
}

impl Sense {
    pub(super) const ALL: &[Self] = &[Self::Rightward, Self::Leftward];

    pub(super) fn name(self) -> &'static str {
        ["rightward", "leftward"][self as usize]
    }
}

/// A means of changing floors.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Means {
    /// Steps, or an escalator that stands still.
    Stair,
    /// A slope.
    Ramp,
    /// An escalator that runs.
    Escalator,
    /// A lift.
    Lift,
}

impl Means {
    pub(super) const ALL: &[Self] = &[Self::Stair, Self::Ramp, Self::Escalator, Self::Lift];
    /// What people use unless they are told otherwise.
    pub const USUAL: &[Self] = &[Self::Stair, Self::Ramp, Self::Escalator];

    /// The word for it in a scenario.
    pub fn name(self) -> &'static str {
        ["stair", "ramp", "escalator", "lift"][self as usize]
    }
}

/// An opening inside the plan, or a row of gates.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct InnerDoor {
    /// What events call it.
    pub name: String,
    /// In a building, the name of the floor that it is on.
    pub floor: Option<String>,
    /// Its two ends.
    pub ends: [[f64; 2]; 2],
    /// The most people that it, or each of its gates, passes in a second.
    pub max_flow: Option<f64>,
    /// The only way that it lets people through.
    pub one_way: Option<Sense>,
    /// With this it is a row of so many gates, called `NAME-1` and up.
    pub gates: Option<u64>,
    /// The clear width of each of those, in metres.
    pub gate_width: Option<f64>,
}

impl InnerDoor {
    /// A door with no limit, between two points.
    pub fn new(name: impl Into<String>, from: [f64; 2], to: [f64; 2]) -> Self {
        Self {
            name: name.into(),
            floor: None,
            ends: [from, to],
            max_flow: None,
            one_way: None,
            gates: None,
            gate_width: None,
        }
    }
}

/// A line of people who are served in turn.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Queue {
    /// What a group's `via` calls it.
    pub name: String,
    /// In a building, the name of the floor that it is on.
    pub floor: Option<String>,
    /// From its head backward.
    pub path: Vec<[f64; 2]>,
    /// How long each is served, in seconds.
    pub service: Variate,
    /// How many are served at a time.
    pub servers: u64,
    /// Where each of those stands. If empty, they stand in a row across the head.
    pub desks: Vec<[f64; 2]>,
    /// From one person in it to the next, in metres.
    pub spacing: f64,
    /// A name that it shares with others. Whoever is sent there takes the shortest.
    pub bank: Option<String>,
}

impl Queue {
    /// A queue with one server.
    pub fn new(name: impl Into<String>, path: Vec<[f64; 2]>, service: Variate) -> Self {
        Self {
            name: name.into(),
            floor: None,
            path,
            service,
            servers: 1,
            desks: Vec::new(),
            spacing: 0.7,
            bank: None,
        }
    }
}

/// One car in its shaft.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Lift {
    /// What events call it.
    pub name: String,
    /// Two opposite corners of the car: `[x0, y0, x1, y1]`.
    pub rect: [f64; 4],
    /// The names of the floors that it serves, of which it starts at the first. If empty, it serves all, from the lowest.
    pub floors: Vec<String>,
    /// The side of its door, if that is not to follow from the plan.
    pub side: Option<Side>,
    /// How many it holds.
    pub capacity: u64,
    /// Its top speed, in m/s.
    pub speed: f64,
    /// In m/s², both in starting and in stopping.
    pub acceleration: f64,
    /// The seconds that its door takes to open, and again to close.
    pub door_time: f64,
    /// The seconds that each person takes to get in, and again to get out.
    pub boarding_time: f64,
    /// A name that it shares with the lifts that people queue for together.
    pub bank: Option<String>,
}

impl Lift {
    /// One that serves all floors.
    pub fn new(name: impl Into<String>, rect: [f64; 4]) -> Self {
        Self {
            name: name.into(),
            rect,
            floors: Vec::new(),
            side: None,
            capacity: 10,
            speed: 1.5,
            acceleration: 1.0,
            door_time: 3.0,
            boarding_time: 1.5,
            bank: None,
        }
    }

    /// The seconds that a run over some height takes, from rest to rest.
    pub fn run_time(&self, height: f64) -> f64 {
        let peak = self.speed.min((height * self.acceleration).sqrt());
        if height > 0.0 { height / peak + peak / self.acceleration } else { 0.0 }
    }

    /// How far such a run has come after some time.
    pub fn travelled(&self, height: f64, time: f64) -> f64 {
        let (whole, peak) =
            (self.run_time(height), self.speed.min((height * self.acceleration).sqrt()));
        let from_rest = |time: f64| {
            let gaining = time.clamp(0.0, peak / self.acceleration);
            0.5 * self.acceleration * gaining * gaining + peak * (time.max(0.0) - gaining)
        };
        if time < 0.5 * whole { from_rest(time) } else { height - from_rest(whole - time) }
    }
}

impl Scenario {
    /// The first of a group's keys that makes any of its members choose their way from door to door.
    pub(super) fn key_that_chooses(&self, group: &Group) -> Option<&'static str> {
        let is_usual = |uses: &Vec<Means>| {
            Means::ALL.iter().all(|means| uses.contains(means) == Means::USUAL.contains(means))
        };
        let has_floors = self.building.is_some() || !self.floors.is_empty();
        let keys = [
            ("exit", group.exit == ExitChoice::Quickest),
            ("knows", !group.known_exits.is_empty()),
            ("together", group.together > Some(1)),
            ("uses", !group.uses.as_ref().is_none_or(is_usual)),
            (
                "profile",
                has_floors
                    && !self
                        .kinds_in(group)
                        .iter()
                        .all(|(_, kind)| kind.uses.as_ref().is_none_or(is_usual)),
            ),
        ];
        keys.into_iter().find_map(|(key, is_set)| is_set.then_some(key))
    }

    /// The first key that gives it stages: from the start, or `with_events`, at any time.
    #[doc(hidden)]
    pub fn key_of_a_stage(&self, with_events: bool) -> Option<String> {
        let lists = [
            ("door", self.doors.len()),
            ("queue", self.queues.len()),
            ("lift", self.lifts.len()),
            ("refuge", self.refuges.len()),
        ];
        let lists = lists.into_iter().filter(|list| list.1 > 0).map(|list| format!("{}.0", list.0));
        let switches =
            [("flow_limits", self.flow_limits.is_some()), ("measure_waits", self.measures_waits)];
        let switches =
            switches.into_iter().filter(|switch| switch.1).map(|switch| switch.0.to_owned());
        let areas = self
            .waypoints
            .iter()
            .position(|stop| stop.holds)
            .map(|stop| format!("waypoint.{stop}.hold"));
        let exits = self
            .all_exits()
            .into_iter()
            .filter(|(exit, _)| exit.max_flow.is_some())
            .map(|(_, path)| path + ".max_flow");
        let groups = self.all_groups().into_iter().filter_map(|entry| {
            Some(format!("{}.{}", entry.path, self.key_that_chooses(entry.group)?))
        });
        lists
            .chain(switches)
            .chain(areas)
            .chain(exits)
            .chain(groups)
            .find(|key| with_events || !key.starts_with("event."))
    }

    /// Fits its stages to a plan's floor, but for their limits. Gives them with the cabinets between its gates.
    pub(super) fn fit_stages(&self, plan: &Plan) -> Result<(Stages, Region), Fault> {
        let (mut stages, mut cabinets) = (Stages::default(), Vec::new());
        for (index, door) in self.doors.iter().enumerate() {
            let at_the_door = |fault: Fault| fault.at(format!("door.{index}"));
            stages.doors.extend(
                doors::fit(door, plan, self.flow_limits, &mut cabinets).map_err(at_the_door)?,
            );
        }
        for (index, queue) in self.queues.iter().enumerate() {
            stages.queues.push(queues::fit(queue, plan, &format!("queue.{index}"))?);
        }
        for (index, lift) in self.lifts.iter().enumerate() {
            stages.lifts.push(
                lifts::fit(lift, &self.lifts, plan)
                    .map_err(|fault| fault.at(format!("lift.{index}.rect")))?,
            );
        }
        stages.waiting_areas =
            (0..self.waypoints.len()).filter(|&stop| self.waypoints[stop].holds).collect();
        Ok((stages, Region::union(&cabinets)))
    }
}
