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

mod check;
mod fault;
mod fields;
mod file;
mod overrides;
mod plan_link;
mod read;
mod write;

pub use fault::{Fault, check_range};
pub use file::ScenarioFile;

use crate::geometry::{Edges, NamedLine, Shape};
use std::collections::BTreeMap;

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
    /// Where they cannot be.
    pub obstacles: Vec<NamedShape>,
    /// Where they leave.
    pub exits: Vec<NamedShape>,
    /// Who is there at the start.
    pub groups: Vec<Group>,
    /// Lines to measure.
    pub lines: Vec<NamedLine>,
    /// Areas to measure.
    pub areas: Vec<NamedShape>,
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
            obstacles: Vec::new(),
            exits: Vec::new(),
            groups: Vec::new(),
            lines: Vec::new(),
            areas: Vec::new(),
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
}

impl NamedShape {
    /// Gives a shape a name.
    pub fn new(name: impl Into<String>, shape: Shape) -> Self {
        Self { name: name.into(), shape }
    }
}

/// Agents that start together and share a goal.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Group {
    /// Unique among the groups. It also keys the group's random choices.
    pub name: String,
    /// How many there are.
    pub count: usize,
    /// Where their centres start.
    pub start: Start,
    /// The name of their exit; `None` for whichever is nearest.
    pub exit: Option<String>,
    /// The speed that they would like to keep, in m/s.
    pub speed: Option<Spread>,
    /// The radius of their bodies.
    pub radius: Option<Spread>,
}

impl Group {
    /// A group that starts anywhere and takes the nearest exit.
    pub fn new(name: impl Into<String>, count: usize) -> Self {
        let name = name.into();
        Self { name, count, start: Start::Anywhere, exit: None, speed: None, radius: None }
    }
}

/// Where a group starts.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Start {
    /// At random, anywhere on the floor.
    Anywhere,
    /// At random within a shape.
    Within(Shape),
    /// One at each of these points.
    At(Vec<[f64; 2]>),
}

/// A normal distribution, cut off evenly on both sides so that its mean stays put.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spread {
    /// The mean.
    pub mean: f64,
    /// The standard deviation before the cut; 0 for a fixed value.
    pub sd: f64,
}

impl Spread {
    /// Always `value`.
    pub const fn fixed(value: f64) -> Self {
        Self { mean: value, sd: 0.0 }
    }

    /// The least and the greatest value: three deviations from the mean, but at most 80 % of it.
    pub fn range(self) -> [f64; 2] {
        let half_width = (3.0 * self.sd).min(0.8 * self.mean);
        [self.mean - half_width, self.mean + half_width]
    }
}
