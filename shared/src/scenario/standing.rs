//! What events make of a scenario's groups and parameters. The engine and the pictures both follow this.
#![allow(missing_docs)]

use super::{Change, Course, Scenario, Setting};
use crate::geometry::Shape;
use crate::text::same_name;
use std::collections::BTreeMap;

/// What an event does, with each group as its index in [`Scenario::all_groups`]. Unlike [`Change`] it is
/// exhaustive, so that the engine does not compile until it handles a new kind.
#[derive(Debug, Clone, PartialEq)]
pub enum Effect {
    /// The plan changes, as [`Scenario::plans`] gives it.
    Plan,
    /// A group, a source or more members of a group begin to come.
    Newcomers,
    Parameters(BTreeMap<String, Setting>),
    /// The waypoint with this index lets people go, or holds them again.
    Holding {
        waypoint: usize,
        is_open: bool,
    },
    SourceStops(usize),
    Goal(usize),
    Course(usize),
    Removal {
        group: Option<usize>,
        within: Option<Shape>,
        ids: Option<Vec<u64>>,
    },
    Transfer {
        from: usize,
        to: usize,
        share: f64,
    },
}

/// A group, as the events so far have left it.
#[derive(Debug, Clone, PartialEq)]
pub struct GroupStanding {
    name: String,
    /// The event that is still to bring it in.
    pub awaits: Option<usize>,
    pub goal: Option<[f64; 2]>,
    pub course: Option<Course>,
    /// When an event first stopped its source.
    pub stopped_at: Option<f64>,
}

/// A scenario, as the events so far have left it.
#[derive(Debug, Clone, PartialEq)]
pub struct Standing {
    pub parameters: BTreeMap<String, Setting>,
    pub groups: Vec<GroupStanding>,
}

impl Standing {
    pub fn at_the_start(scenario: &Scenario) -> Self {
        let groups = scenario.all_groups().into_iter().map(|entry| GroupStanding {
            name: entry.group.name.clone(),
            awaits: entry.event,
            goal: entry.group.goal,
            course: entry.course.cloned(),
            stopped_at: None,
        });
        Self { parameters: scenario.model.parameters.clone(), groups: groups.collect() }
    }

    /// After so many events.
    pub fn after(scenario: &Scenario, events: usize) -> Self {
        let mut standing = Self::at_the_start(scenario);
        for event in scenario.event_order().into_iter().take(events) {
            standing.take_in(scenario, event);
        }
        standing
    }

    /// Takes in the event with this index, of a scenario that has passed its check.
    pub fn take_in(&mut self, scenario: &Scenario, event: usize) -> Effect {
        let find = |name: &str| {
            self.groups.iter().position(|group| same_name(&group.name, name)).unwrap_or(0)
        };
        let change = &scenario.events[event].change;
        if let Change::Open(name) | Change::Close(name) = change
            && let Some(waypoint) =
                scenario.waypoints.iter().position(|stop| stop.holds && same_name(&stop.name, name))
        {
            return Effect::Holding { waypoint, is_open: matches!(change, Change::Open(_)) };
        }
        match change {
            Change::Close(_)
            | Change::Open(_)
            | Change::Stop(_)
            | Change::Reverse(_)
            | Change::AddObstacle(_)
            | Change::RemoveObstacle(_)
            | Change::AddExit(_)
            | Change::RemoveExit(_)
            | Change::AddHazard(_)
            | Change::RemoveHazard(_)
            | Change::Edges(_) => Effect::Plan,
            Change::AddSource(_)
            | Change::AddAgents(_)
            | Change::AddTo(_)
            | Change::AddDrone(_) => {
                self.groups
                    .iter_mut()
                    .for_each(|group| _ = group.awaits.take_if(|awaited| *awaited == event));
                Effect::Newcomers
            }
            Change::Set(settings) => {
                self.parameters.extend(settings.clone());
                Effect::Parameters(settings.clone())
            }
            Change::RemoveSource(name) => {
                let source = find(name);
                self.groups[source].stopped_at.get_or_insert(scenario.events[event].at);
                Effect::SourceStops(source)
            }
            Change::Goal { group, to } => {
                let group = find(group);
                self.groups[group].goal = Some(*to);
                Effect::Goal(group)
            }
            Change::Steer { drone, velocity } => {
                let drone = find(drone);
                self.groups[drone].course = Some(Course::Velocity(*velocity));
                Effect::Course(drone)
            }
            Change::RemoveAgents(chosen) => Effect::Removal {
                group: chosen.group.as_deref().map(find),
                within: chosen.within.clone(),
                ids: chosen.ids.clone(),
            },
            Change::Transfer { from, to, share } => {
                Effect::Transfer { from: find(from), to: find(to), share: *share }
            }
        }
    }
}

impl Change {
    /// Whether it may give a way out to someone who had none.
    #[doc(hidden)]
    pub fn may_open_a_way(&self) -> bool {
        matches!(
            self,
            Self::RemoveObstacle(_)
                | Self::AddExit(_)
                | Self::Goal { .. }
                | Self::Stop(_)
                | Self::Reverse(_)
        )
    }
}
