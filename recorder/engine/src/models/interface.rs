//! What a model is, and everything that one can use.
//!
//! A model is a [`ModelSpec`] that describes it, and a [`Model`] that moves agents. Space,
//! neighbours, routing, placing, exits and recording are the engine's. Built-in models are listed in
//! [`models::ALL`](crate::models::ALL); pass one of your own to
//! [`Simulation::with_model`](crate::Simulation::with_model).

pub use crate::agents::Remembered;
pub(crate) use crate::agents::Seating;
pub use crate::agents::{Agents, Move};
pub use crate::base::keeper::Keeper;
pub(crate) use crate::level::lattice::{CellRoutes, GridRules, Lattice};
pub use crate::level::space::Space;
pub(crate) use crate::level::stairs::Footing;
pub use crate::level::walls::{WallContact, Walls};
pub use crate::models::parameters::{Parameter, Parameters, Values};
pub use crate::routing::Route;
pub use crate::world::World;
pub use crate::world::neighbours::{Block, Kernel, ListNeighbours, Nearby, Neighbour};
pub(crate) use crate::world::neighbours::{NEAREST, Nearest, Nearness, Recalled, WideSearch};
pub use glam::{Vec2, Vec3};

use cohue_shared::recording::{Note, Subject};
use cohue_shared::scenario::{Fault, Setting, Spread};
use std::any::Any;
use std::collections::BTreeMap;

/// The rule by which agents move.
pub trait Model: Any + Send + Sync {
    /// How far an agent sees others, from centre to centre. The cost of a step grows with its square.
    fn reach(&self) -> f32;

    /// How far beyond its body an agent feels a wall.
    fn wall_reach(&self) -> f32 {
        0.0
    }

    /// The seconds from one look around to the next, for a built-in model that remembers whom it saw. In between,
    /// agents keep their slots, and nobody may go faster than their desired speed.
    #[doc(hidden)]
    fn look_interval(&self) -> f32 {
        0.0
    }

    /// Works out where the agent in each slot goes in one step. To keep out of the walls, get the move
    /// from [`World::slide`] or [`World::bounce`].
    fn step(&mut self, world: &World, moves: &mut [Move]);

    /// After an event a model is built anew. One that remembers anything takes it from the `old` one.
    fn carry_over(&mut self, _old: &mut dyn Any) {}

    /// One that remembers anything shows all of it to `keeper`, which saves it in a checkpoint or puts
    /// it back from one. The agents are in the same slots both times.
    fn keep(&mut self, _world: &World, _keeper: &mut Keeper) {}

    /// Anything of the model's own to put on the frame that is being recorded.
    fn notes(&mut self, _world: &World) -> Vec<Note> {
        Vec::new()
    }

    /// Figures that only the model can count, by name.
    fn tallies(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }
}

/// A value that a model records for each agent, in a channel of its own.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    /// The channel's name.
    pub name: &'static str,
    /// Its unit.
    pub unit: &'static str,
    /// What it is rounded to.
    pub step: f64,
}

/// Makes a model for one run, or says why its parameters do not fit together.
pub type Build = fn(&Setup) -> Result<Box<dyn Model>, Fault>;

/// What a model is built from.
#[derive(Debug)]
#[non_exhaustive]
pub struct Setup<'a> {
    /// The scenario's `[model]` table, with every default filled in.
    pub parameters: &'a Parameters,
    /// The space.
    pub space: Space,
    /// The length of a step, in seconds.
    pub dt: f32,
    /// No agent has a greater radius.
    pub max_radius: f32,
    /// No agent would like to go faster, in m/s.
    pub max_speed: f32,
}

/// The speed and size of agents whose group does not set them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Body {
    /// In m/s.
    pub speed: Spread,
    /// In metres.
    pub radius: Spread,
}

/// A model's name, parameters and defaults. Start from [`crowd`](Self::crowd) or
/// [`flock`](Self::flock), and change the fields that differ.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct ModelSpec {
    /// Its name in a scenario.
    pub kind: &'static str,
    /// Raise it whenever the model's results change, so that old recordings are not called corrupt.
    pub revision: u32,
    /// People are routed to exits and start at rest. A flock is not, and starts at full speed.
    pub subject: Subject,
    /// Its own keys in the `[model]` table.
    pub parameters: &'static [Parameter],
    /// The default length of a step, in seconds.
    pub dt: f64,
    /// The default limit on a run, in seconds.
    pub duration: f64,
    /// The box to use if a scenario has no space.
    pub size: Option<[f64; 2]>,
    /// The default speed and radius.
    pub body: fn(&Parameters) -> Body,
    /// Whether its agents are points: they may start overlapping, and the space may have three dimensions.
    pub points: bool,
    /// A longer step than this gets a warning, in seconds.
    pub longest_dt: f64,
    /// For a model that moves on a grid, how the plan is cut up.
    pub(crate) grid: Option<fn(&Parameters) -> GridRules>,
    /// Whether its crowds can balance for ever, so that the engine must undo stand-offs.
    pub(crate) can_lock: bool,
    /// Whether it heeds a group's `urgency`.
    pub(crate) has_urgency: bool,
    /// What it records besides positions, from [`Move::reading`].
    pub reading: Option<Reading>,
    /// Makes the model.
    pub build: Build,
}

impl ModelSpec {
    /// A model of people who walk to exits.
    pub const fn crowd(kind: &'static str, parameters: &'static [Parameter], build: Build) -> Self {
        Self {
            kind,
            revision: 1,
            subject: Subject::People,
            parameters,
            dt: 0.05,
            duration: 3600.0,
            size: None,
            points: false,
            longest_dt: f64::INFINITY,
            grid: None,
            can_lock: false,
            has_urgency: false,
            reading: None,
            // Free walking speeds, after Weidmann 1993.
            body: |_| Body { speed: Spread { mean: 1.34, sd: 0.26 }, radius: Spread::fixed(0.2) },
            build,
        }
    }

    /// A model of agents that have nowhere to go but with each other.
    pub const fn flock(kind: &'static str, parameters: &'static [Parameter], build: Build) -> Self {
        Self { subject: Subject::Flock, duration: 30.0, ..Self::crowd(kind, parameters, build) }
    }

    /// A flock of points, whose kernel is written for both two and three dimensions.
    pub const fn particles(
        kind: &'static str,
        parameters: &'static [Parameter],
        build: Build,
    ) -> Self {
        Self { points: true, ..Self::flock(kind, parameters, build) }
    }

    /// Every key of its `[model]` table: its own, and those of routing if it is routed.
    pub fn all_parameters(&self) -> Vec<Parameter> {
        let routing = if self.is_routed_by_field() { ROUTING } else { &[] };
        let standoffs: &[Parameter] = if self.can_lock { &[GIVE_WAY] } else { &[] };
        [
            self.parameters,
            routing,
            standoffs,
            if self.subject == Subject::People { &[PATIENCE] } else { &[] },
        ]
        .concat()
    }

    /// Its parameters with some of them set, each checked.
    pub fn resolve(&self, settings: &BTreeMap<String, Setting>) -> Result<Parameters, Fault> {
        Parameters::resolve(self, settings)
    }

    /// The side of its cells with these parameters, if it moves on a grid.
    pub fn cell_size(&self, parameters: &Parameters) -> Option<f32> {
        self.grid.map(|rules| rules(parameters).cell)
    }

    /// Whether a source with no rate is made of cells that produce agents.
    pub fn has_producer_cells(&self, parameters: &Parameters) -> bool {
        self.grid.is_some_and(|rules| rules(parameters).production.is_some())
    }

    /// Whether an event that sets a parameter can change the default speed. Cells cannot change.
    #[doc(hidden)]
    pub fn speed_follows_a_parameter(&self, parameters: &Parameters) -> bool {
        let changes_it = |(name, setting): (&String, &Setting)| {
            let Setting::Number(value) = setting else { return false };
            let mut changed = parameters.clone();
            changed.0.insert(name.clone(), Setting::Number(2.0 * value + 1.0));
            (self.body)(&changed).speed != (self.body)(parameters).speed
        };
        self.grid.is_none() && parameters.0.iter().any(changes_it)
    }

    /// Whether it moves agents from cell to cell.
    pub fn is_on_a_grid(&self) -> bool {
        self.grid.is_some()
    }

    /// Whether it can run in a building of several floors.
    pub fn takes_stairs(&self) -> bool {
        self.is_routed_by_field()
    }

    pub(crate) fn is_routed_by_field(&self) -> bool {
        self.subject == Subject::People && self.grid.is_none()
    }
}

const ROUTING: &[Parameter] = &[
    Parameter::word("routing", &["field", "visibility"])
        .help("How people find their way: down a field, or from corner to corner."),
    Parameter::number("routing_cell", 0.0, [0.0, 100.0], "m").help(
        "The spacing of the routing grid; 0 chooses it from the plan. It is never too coarse for \
         the narrowest way. Finer is truer and slower to set up.",
    ),
    Parameter::number("clearance", 0.35, [0.0, 5.0], "m")
        .help("The room that routes prefer between a body and a wall. More gives wider turns."),
    Parameter::switch("avoid_jams", false).help(
        "Whether the field counts crowded ground as longer, so that some take a farther exit.",
    ),
    Parameter::number("jam_weight", 2.0, [0.0, 100.0], "")
        .help("How much longer, for each person per m² above the first."),
    Parameter::number("jam_refresh", 2.0, [0.01, 1e4], "s")
        .help("How often the field takes in the crowd. Less is truer and slower."),
];

const PATIENCE: Parameter = Parameter::number("patience", 60.0, [1.0, 1e8], "s")
    .help("The run ends as stalled when nobody has come nearer their exit for this long.");

pub(crate) const GIVE_WAY: Parameter = Parameter::number("give_way", 0.5, [0.0, 1e4], "s")
    .help("When the head of a crowd has stood still for this long, the rest make room. With 0 they never do.");
