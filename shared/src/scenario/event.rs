//! Changes at a set time.

use super::{Course, Drone, Group, NamedShape, Scenario, Setting, Source};
use crate::geometry::{Edges, Shape, show_point};
use std::collections::BTreeMap;

/// One change, and when it happens.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// In seconds. It takes effect before the first step that starts then or later.
    pub at: f64,
    /// What changes.
    pub change: Change,
    /// In a building, the floor of the point that a [`Change::Goal`] gives.
    pub goal_floor: Option<String>,
}

impl Event {
    /// A change at a time.
    pub fn new(at: f64, change: Change) -> Self {
        Self { at, change, goal_floor: None }
    }
}

/// What an event does. A string is the name of something in the scenario, or added before.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Change {
    /// Shuts an exit, a door, a stair, a stairwell, a lift or a waiting area.
    Close(String),
    /// Opens it again.
    Open(String),
    /// Puts up an obstacle. Whoever stands there is moved out.
    AddObstacle(NamedShape),
    /// Takes one away.
    RemoveObstacle(String),
    /// Makes a new exit.
    AddExit(NamedShape),
    /// Takes one away.
    RemoveExit(String),
    /// Marks a place that agents flee and route around.
    AddHazard(NamedShape),
    /// Makes it safe again.
    RemoveHazard(String),
    /// Starts a source, at the event's time or its own `start`, whichever is later.
    AddSource(Source),
    /// Stops one.
    RemoveSource(String),
    /// Brings in a new group.
    AddAgents(Group),
    /// Brings in more members of the group of that name. Only `count`, `start` and `heights` are their own.
    AddTo(Group),
    /// Brings in drones.
    AddDrone(Drone),
    /// Sets drones on a straight course.
    Steer {
        /// Their name.
        drone: String,
        /// In m/s. In the plane, z is 0.
        velocity: [f64; 3],
    },
    /// Changes what happens at the rim of a flock's space. Whoever is outside comes in on the far side.
    Edges(Edges),
    /// Takes agents out of the run.
    RemoveAgents(Selection),
    /// Gives a group a point to make for.
    Goal {
        /// The group.
        group: String,
        /// The point.
        to: [f64; 2],
    },
    /// Changes parameters of the model.
    Set(BTreeMap<String, Setting>),
    /// Moves some of one group into another, whose journey they then start.
    Transfer {
        /// The group that they leave.
        from: String,
        /// The group that they join.
        to: String,
        /// The share that moves, from 0 to 1.
        share: f64,
    },
    /// Stops an escalator, which is then walked as a stair.
    Stop(String),
    /// Makes an escalator run the other way.
    Reverse(String),
}

/// The agents that meet every condition that is set.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Those of this group.
    pub group: Option<String>,
    /// Those within this shape.
    pub within: Option<Shape>,
    /// Those on this floor or stair.
    pub floor: Option<String>,
    /// Those with these ids.
    pub ids: Option<Vec<u64>>,
}

impl Change {
    /// A few words on it, for a timeline.
    pub fn label(&self) -> String {
        let subject = match self {
            Self::Close(name)
            | Self::Open(name)
            | Self::Stop(name)
            | Self::Reverse(name)
            | Self::RemoveObstacle(name)
            | Self::RemoveExit(name)
            | Self::RemoveHazard(name)
            | Self::RemoveSource(name) => name.clone(),
            Self::AddObstacle(item) | Self::AddExit(item) | Self::AddHazard(item) => {
                item.name.clone()
            }
            Self::AddSource(Source { group, .. })
            | Self::AddDrone(Drone { group, .. })
            | Self::AddTo(group)
            | Self::AddAgents(group) => group.name.clone(),
            Self::Steer { drone, .. } => drone.clone(),
            Self::Edges(edges) => edges.name().to_owned(),
            Self::RemoveAgents(selection) => selection.group.clone().unwrap_or_default(),
            Self::Goal { group, to } => format!("of {group} to {}", show_point((*to).into())),
            Self::Set(settings) => settings.keys().cloned().collect::<Vec<_>>().join(", "),
            Self::Transfer { from, to, .. } => format!("from {from} to {to}"),
        };
        format!("{} {subject}", self.key().replace('_', " ")).trim_end().to_owned()
    }
}

/// A group of any kind, and where in the scenario it is given.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[doc(hidden)]
pub struct GroupEntry<'a> {
    /// The group.
    pub group: &'a Group,
    /// Its source, if it comes in over time.
    pub source: Option<&'a Source>,
    /// Its course, if its members are drones.
    pub course: Option<&'a Course>,
    /// The index of the event that adds it, if one does.
    pub event: Option<usize>,
    /// The path of its table, for faults.
    pub path: String,
}

impl Scenario {
    /// The indices of the events in the order that they happen. Those at one time go as written.
    #[doc(hidden)]
    pub fn event_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.events.len()).collect();
        order.sort_by(|&a, &b| self.events[a].at.total_cmp(&self.events[b].at));
        order
    }

    /// Every group, in the order that a recording numbers them: groups, sources, drones, then those that
    /// events add.
    #[doc(hidden)]
    pub fn all_groups(&self) -> Vec<GroupEntry<'_>> {
        let entry =
            |group, source, event, path| GroupEntry { group, source, course: None, event, path };
        let drones = self.drones.iter().enumerate().map(|(k, drone)| GroupEntry {
            course: Some(&drone.course),
            ..entry(&drone.group, None, None, format!("drone.{k}"))
        });
        let groups = self
            .groups
            .iter()
            .enumerate()
            .map(|(k, group)| entry(group, None, None, format!("group.{k}")));
        let sources = self
            .sources
            .iter()
            .enumerate()
            .map(|(k, source)| entry(&source.group, Some(source), None, format!("source.{k}")));
        let added = self.event_order().into_iter().filter_map(|k| match &self.events[k].change {
            Change::AddSource(source) => {
                Some(entry(&source.group, Some(source), Some(k), format!("event.{k}.add_source")))
            }
            Change::AddAgents(group) => {
                Some(entry(group, None, Some(k), format!("event.{k}.add_agents")))
            }
            Change::AddDrone(drone) => Some(GroupEntry {
                course: Some(&drone.course),
                ..entry(&drone.group, None, Some(k), format!("event.{k}.add_drone"))
            }),
            _ => None,
        });
        groups.chain(sources).chain(drones).chain(added).collect()
    }

    /// Every exit with the path of its table, in the order that a plan numbers them: those that are
    /// there from the start, then those that events add.
    #[doc(hidden)]
    pub fn all_exits(&self) -> Vec<(&NamedShape, String)> {
        let added = self.event_order().into_iter().filter_map(|k| match &self.events[k].change {
            Change::AddExit(exit) => Some((exit, format!("event.{k}.add_exit"))),
            _ => None,
        });
        self.exits
            .iter()
            .enumerate()
            .map(|(k, exit)| (exit, format!("exit.{k}")))
            .chain(added)
            .collect()
    }
}
