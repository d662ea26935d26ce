//! Who is in a scenario: groups that are there at the start, and sources that let people in.

use super::{Means, Variate};
use crate::geometry::Shape;

/// Agents that start together and share a journey.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Group {
    /// Unique among groups and sources. It also keys the group's random choices.
    pub name: String,
    /// How many there are. In a source, the most that it lets in.
    pub count: usize,
    /// Where their centres start.
    pub start: Start,
    /// In a building, the name of the floor or the stair that they start on.
    pub floor: Option<String>,
    /// For a group that is there at the start, the id of each. If empty, they count on from the highest so far.
    pub ids: Vec<u64>,
    /// For such a group with positions, when each comes in, in seconds. If empty, all are there from the start.
    pub times: Vec<f64>,
    /// For such a group, a point for each. They take the exit nearest to it.
    pub destinations: Vec<[f64; 2]>,
    /// In three dimensions, at what z they start.
    pub heights: Heights,
    /// Their velocity at the start, in m/s. A flock's is otherwise random, and a crowd's 0.
    pub velocity: Option<[f64; 3]>,
    /// The names of the waypoints and the queues that they visit first, in order.
    pub via: Vec<String>,
    /// Which exit they take.
    pub exit: ExitChoice,
    /// The names of the only exits that they choose among. If empty, they know all.
    pub known_exits: Vec<String>,
    /// How they change floors, if not by the [usual](Means::USUAL) means.
    pub uses: Option<Vec<Means>>,
    /// A point that they make for in place of an exit.
    pub goal: Option<[f64; 2]>,
    /// The floor of that point, if it is not their own.
    pub goal_floor: Option<String>,
    /// How long each waits before setting off, in seconds.
    pub delay: Option<Spread>,
    /// The speed that they would like to keep, in m/s.
    pub speed: Option<Spread>,
    /// The radius of their bodies.
    pub radius: Option<Spread>,
    /// How hard they press on in a queue, from 0 for relaxed to 1 for pushing.
    pub urgency: Option<f64>,
    /// The names of the [profiles](super::Profile) that its members are of, with their weights.
    pub profile: Vec<(String, f64)>,
    /// The size of the parties that they keep together in.
    pub together: Option<u64>,
    /// Whichever of its delay, speed and radius is no [`Spread`].
    pub variates: Variates,
}

/// Distributions that take the place of a group's own fields.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Variates {
    /// In seconds.
    pub delay: Option<Variate>,
    /// In m/s.
    pub speed: Option<Variate>,
    /// In metres.
    pub radius: Option<Variate>,
}

impl Group {
    /// The count of a source that has no limit.
    pub const UNLIMITED: usize = usize::MAX;

    /// The urgency of a group that gives none: that of people in experiments on doors.
    pub const USUAL_URGENCY: f64 = 0.5;

    /// Its delay, speed and radius, in whichever way they are given.
    pub fn traits(&self) -> Variates {
        let Variates { delay, speed, radius } = self.variates;
        Variates {
            delay: delay.or(self.delay.map(Into::into)),
            speed: speed.or(self.speed.map(Into::into)),
            radius: radius.or(self.radius.map(Into::into)),
        }
    }

    /// A group that starts anywhere and takes the nearest exit.
    pub fn new(name: impl Into<String>, count: usize) -> Self {
        let (heights, velocity, via, exit, goal, delay, speed, radius) = Default::default();
        Self {
            name: name.into(),
            count,
            start: Start::Anywhere,
            floor: None,
            goal_floor: None,
            ids: Vec::new(),
            times: Vec::new(),
            destinations: Vec::new(),
            urgency: None,
            profile: Vec::new(),
            together: None,
            known_exits: Vec::new(),
            uses: None,
            variates: Variates::default(),
            heights,
            velocity,
            via,
            exit,
            goal,
            delay,
            speed,
            radius,
        }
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

/// At what z a group starts.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub enum Heights {
    /// At random, through the whole depth.
    #[default]
    Anywhere,
    /// At random between two values.
    Between([f64; 2]),
    /// One for each of its positions.
    Each(Vec<f64>),
}

/// One drone, or several that fly in formation.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Drone {
    /// Where they start.
    pub group: Group,
    /// How they fly from there.
    pub course: Course,
}

impl Drone {
    /// Sets a group on a course.
    pub fn new(group: Group, course: Course) -> Self {
        Self { group, course }
    }
}

/// How drones fly. In the plane, z is 0.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Course {
    /// At one velocity, in m/s.
    Velocity([f64; 3]),
    /// As a point does that moves evenly between these `[time, x, y, z]`, and rests before and after.
    Path(Vec<[f64; 4]>),
}

/// How the members of a group choose their exit.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub enum ExitChoice {
    /// Whichever is nearest.
    #[default]
    Nearest,
    /// Each draws one, all being equally likely.
    Random,
    /// The one with this name.
    Named(String),
    /// These, in proportion to their weights.
    Shares(Vec<(String, f64)>),
    /// Whichever they reckon to be out by soonest, given the queues.
    Quickest,
}

/// A group that comes in over time.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Source {
    /// Who comes, and where.
    pub group: Group,
    /// Whether they come at random moments, as a Poisson process, and not evenly.
    pub is_random: bool,
    /// Agents per second. Without it, a model that has producer cells uses those.
    pub rate: Option<f64>,
    /// When the first comes.
    pub start: f64,
    /// When no more do.
    pub end: Option<f64>,
}

impl Source {
    /// A source that runs from the start.
    pub fn new(group: Group, rate: f64) -> Self {
        Self { group, is_random: false, rate: Some(rate), start: 0.0, end: None }
    }
}

/// A place on a journey.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Waypoint {
    /// What a group's `via` calls it.
    pub name: String,
    /// Where it is.
    pub shape: Shape,
    /// In a building, the name of the floor or the stair that it is on.
    pub floor: Option<String>,
    /// How long each stays, in seconds.
    pub wait: Spread,
    /// In place of that, any distribution.
    pub wait_variate: Option<Variate>,
    /// Whether it holds everyone until an event opens it.
    pub holds: bool,
    /// The most that it lets go each time.
    pub batch: Option<u64>,
}

impl Waypoint {
    /// A waypoint where people stay for `wait` seconds.
    pub fn new(name: impl Into<String>, shape: Shape, wait: Spread) -> Self {
        Self {
            name: name.into(),
            shape,
            floor: None,
            wait,
            wait_variate: None,
            holds: false,
            batch: None,
        }
    }

    /// How long each stays, in whichever way that is given.
    pub fn stay(&self) -> Variate {
        self.wait_variate.unwrap_or(self.wait.into())
    }
}

/// Ground with a speed of its own, such as a stair.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Zone {
    /// A name for it.
    pub name: String,
    /// Where it is.
    pub shape: Shape,
    /// In a building, the name of the floor or the stair that it is on.
    pub floor: Option<String>,
    /// How fast people would like to go there.
    pub pace: Pace,
}

impl Zone {
    /// Gives a shape a pace.
    pub fn new(name: impl Into<String>, shape: Shape, pace: Pace) -> Self {
        Self { name: name.into(), shape, floor: None, pace }
    }
}

/// The speed in a zone.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Pace {
    /// The same for everyone, in m/s.
    Speed(f64),
    /// This times each one's own.
    Factor(f64),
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
