//! What to simulate. [`ScenarioFile`] reads the TOML form; a program can also build a [`Scenario`].
//!
//! ```
//! use cohue_shared::scenario::ScenarioFile;
//!
//! let text = "[space]\nsize = [10, 8]\n[[group]]\nname = 'crowd'\ncount = 20";
//! let mut file = ScenarioFile::parse("room.toml", text)?;
//! file.set("group.crowd.count=60")?;
//! assert_eq!(file.scenario()?.groups[0].count, 60);
//! # Ok::<(), cohue_shared::InputError>(())
//! ```

mod building;
mod check;
mod event;
mod fault;
mod fields;
mod file;
mod grid_map;
mod keys;
mod layout;
mod occupant_load;
mod overrides;
mod people;
mod plan_levels;
mod plan_link;
mod plans;
mod profile;
mod recorded_start;
mod stages;
mod standing;
mod variate;

pub use building::{Floor, Joint, Side, Stair, Stairwell};
pub use event::{Change, Event, GroupEntry, Selection};
pub use fault::{Fault, check_range};
pub use file::ScenarioFile;
#[doc(hidden)]
pub use keys::{Key, json_schema, keys_of};
pub use people::{
    Course, Drone, ExitChoice, Group, Heights, Pace, Source, Spread, Start, Variates, Waypoint,
    Zone,
};
#[doc(hidden)]
pub use standing::{Effect, GroupStanding, Standing};

pub use profile::Profile;
pub use stages::{FlowRule, InnerDoor, Lift, Means, Queue, Sense};
pub use variate::{Law, Variate};

use crate::geometry::{Building, Edges, ExitKind, NamedLine, Shape};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Everything that decides a run. Lengths are in metres and times in seconds. Whatever is `None`
/// takes the model's default.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// A title for people to read.
    pub name: String,
    /// Decides every random choice.
    pub seed: u64,
    /// The longest that the run lasts.
    pub duration: Option<f64>,
    /// The length of a step.
    pub dt: Option<f64>,
    /// Frames recorded per second; at most one a step.
    pub fps: Option<f64>,
    /// What recorded positions are rounded to.
    pub precision: f64,
    /// How agents move.
    pub model: ModelChoice,
    /// Where they can be, before obstacles are taken out.
    pub space: Option<Space>,
    /// What happens at the rim of the space.
    pub edges: Edges,
    /// In place of a space, the floors of a building.
    pub floors: Vec<Floor>,
    /// The flights between those.
    pub stairs: Vec<Stair>,
    /// More flights, and their landings, in short.
    pub stairwells: Vec<Stairwell>,
    /// The lifts between them.
    pub lifts: Vec<Lift>,
    /// Where those wait who have no way out that they can use.
    pub refuges: Vec<NamedShape>,
    /// Openings inside the plan.
    pub doors: Vec<InnerDoor>,
    /// Where people are served in turn.
    pub queues: Vec<Queue>,
    /// The handbook whose limits hold for every door, exit and stair that has none of its own.
    pub flow_limits: Option<FlowRule>,
    /// Whether to record who waits where, even if nothing else calls for that.
    pub measures_waits: bool,
    /// Where they cannot be.
    pub obstacles: Vec<NamedShape>,
    /// Where they leave.
    pub exits: Vec<NamedShape>,
    /// Who is there at the start.
    pub groups: Vec<Group>,
    /// Kinds of people, besides those that are [built in](Profile::built_in).
    pub profiles: Vec<Profile>,
    /// Who comes in over time.
    pub sources: Vec<Source>,
    /// Agents that a flock sees, but that do not react.
    pub drones: Vec<Drone>,
    /// Where people start in the `cells` model, if their group has no shape.
    pub entrances: Vec<NamedShape>,
    /// Places on journeys.
    pub waypoints: Vec<Waypoint>,
    /// Ground with a speed of its own.
    pub zones: Vec<Zone>,
    /// Changes at set times.
    pub events: Vec<Event>,
    /// Lines to measure.
    pub lines: Vec<NamedLine>,
    /// The floor of each of those that names one, by the line's name.
    pub line_floors: BTreeMap<String, String>,
    /// Areas to measure.
    pub areas: Vec<NamedShape>,
    /// Set once its floors are laid out on one sheet, which is then its space.
    building: Option<Arc<Building>>,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            name: String::new(),
            seed: 1,
            duration: None,
            dt: None,
            fps: None,
            precision: 0.001,
            model: ModelChoice::new("walk"),
            space: None,
            edges: Edges::Wall,
            floors: Vec::new(),
            stairs: Vec::new(),
            stairwells: Vec::new(),
            lifts: Vec::new(),
            refuges: Vec::new(),
            doors: Vec::new(),
            queues: Vec::new(),
            flow_limits: None,
            measures_waits: false,
            obstacles: Vec::new(),
            exits: Vec::new(),
            groups: Vec::new(),
            profiles: Vec::new(),
            sources: Vec::new(),
            drones: Vec::new(),
            entrances: Vec::new(),
            waypoints: Vec::new(),
            zones: Vec::new(),
            events: Vec::new(),
            lines: Vec::new(),
            line_floors: BTreeMap::new(),
            areas: Vec::new(),
            building: None,
        }
    }
}

/// A model's name, and the parameters set for it. The engine knows which of those exist.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ModelChoice {
    /// Such as `walk` or `boids`.
    pub kind: String,
    /// By name.
    pub parameters: BTreeMap<String, Setting>,
}

impl ModelChoice {
    /// A model with all its defaults.
    pub fn new(kind: impl Into<String>) -> Self {
        Self { kind: kind.into(), parameters: BTreeMap::new() }
    }
}

/// The value of a model's parameter.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Setting {
    /// A number.
    Number(f64),
    /// `true` or `false`.
    Switch(bool),
    /// A word.
    Word(String),
    /// A list of numbers, such as a point.
    Numbers(Vec<f64>),
}

/// The space that agents move in.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Space {
    /// A box from the origin to `[width, height]`.
    Size([f64; 2]),
    /// The same in three dimensions: `[width, height, depth]`.
    Volume([f64; 3]),
    /// Well-known text of the walkable polygons.
    Walkable(String),
}

/// An obstacle, an exit or an area.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NamedShape {
    /// Unique among its kind, whatever the letter case.
    pub name: String,
    /// Where it is.
    pub shape: Shape,
    /// In a building, the name of the floor or the stair that it is on.
    pub floor: Option<String>,
    /// For an exit, whether it is a door or an area. Without it, the geometry decides.
    pub kind: Option<ExitKind>,
    /// For an exit, the most people that it passes in a second.
    pub max_flow: Option<f64>,
}

impl NamedShape {
    /// Gives a shape a name.
    pub fn new(name: impl Into<String>, shape: Shape) -> Self {
        Self { name: name.into(), shape, floor: None, kind: None, max_flow: None }
    }

    /// The same as an exit that is said to be of a kind.
    pub fn with_kind(self, kind: ExitKind) -> Self {
        Self { kind: Some(kind), ..self }
    }
}
