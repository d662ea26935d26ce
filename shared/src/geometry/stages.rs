//! The parts of a plan that admit people at a pace of their own: doors, queues, lifts, and places to wait.

use super::{NamedRegion, Plan, Rect, Region};
use glam::DVec2;

/// Something that people wait for, and are admitted by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// An index into [`Stages::doors`].
    Door(usize),
    /// An index into [`Stages::queues`].
    Queue(usize),
    /// An index into [`Stages::lifts`]: that of the first of a bank.
    Lift(usize),
    /// An index into the plan's waypoints.
    WaitingArea(usize),
    /// An index into [`Stages::refuges`].
    Refuge(usize),
    /// An index into the building's flights.
    Stair(usize),
    /// An index into the plan's exits.
    Exit(usize),
}

impl Stage {
    /// Its kind and its index in one number, as a recording holds it.
    #[doc(hidden)]
    pub fn code(self) -> u32 {
        let (kind, index) = match self {
            Self::Door(index) => (0, index),
            Self::Queue(index) => (1, index),
            Self::Lift(index) => (2, index),
            Self::WaitingArea(index) => (3, index),
            Self::Refuge(index) => (4, index),
            Self::Stair(index) => (5, index),
            Self::Exit(index) => (6, index),
        };
        (index as u32) << 8 | kind
    }

    #[doc(hidden)]
    pub fn from_code(code: u32) -> Option<Self> {
        let kinds = [
            Self::Door,
            Self::Queue,
            Self::Lift,
            Self::WaitingArea,
            Self::Refuge,
            Self::Stair,
            Self::Exit,
        ];
        Some(kinds.get(code as usize & 0xff)?(code as usize >> 8))
    }

    /// The word for its kind.
    pub fn kind(self) -> &'static str {
        ["door", "queue", "lift", "waiting area", "refuge", "stair", "exit"]
            [self.code() as usize & 0xff]
    }
}

/// A door inside the plan, or one gate of a row.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Opening {
    /// What events call it.
    pub name: String,
    /// The name of its row, if it is a gate.
    pub row: Option<String>,
    /// Its jambs.
    pub ends: [DVec2; 2],
    /// Its clear width, in metres.
    pub width: f64,
    /// The most people that it passes in a second.
    pub max_flow: Option<f64>,
    /// Whether it lets people through rightward, and leftward, as seen from its first end.
    pub ways: [bool; 2],
    /// Whether an event has shut it.
    pub is_shut: bool,
}

/// Where a queue stands.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct QueuePath {
    /// What the scenario calls it.
    pub name: String,
    /// From its head backward.
    pub path: Vec<DVec2>,
    /// Where each who is being served stands.
    pub desks: Vec<DVec2>,
}

/// A lift, in the building's coordinates.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Shaft {
    /// What the scenario calls it.
    pub name: String,
    /// The name of its bank, or if it has none, its own.
    pub bank: String,
    /// Its car.
    pub rect: Rect,
    /// Where it stops, from the lowest up.
    pub landings: Vec<Landing>,
    /// Whether an event has taken it out of service.
    pub is_shut: bool,
}

/// Where a lift opens onto a floor.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Landing {
    /// An index into the building's floors.
    pub floor: usize,
    /// The middle of its door, on the edge of the floor.
    pub door: DVec2,
    /// The unit vector that leads out of the car.
    pub outward: DVec2,
}

/// All of those in one plan.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Stages {
    /// A row of gates has one for each.
    pub doors: Vec<Opening>,
    /// The queues.
    pub queues: Vec<QueuePath>,
    /// The lifts.
    pub lifts: Vec<Shaft>,
    /// The indices of the waypoints that hold people until an event.
    pub waiting_areas: Vec<usize>,
    /// Where those wait who have no way out that they can use.
    pub refuges: Vec<NamedRegion>,
    /// For each exit, the most people that it passes in a second.
    pub exit_limits: Vec<Option<f64>>,
    /// For each flight, the same for those who step on at its first end, and at its second.
    pub flight_limits: Vec<[Option<f64>; 2]>,
}

impl Stages {
    /// The index of the first lift in the bank of one.
    pub fn bank_of(&self, lift: usize) -> usize {
        self.lifts.iter().position(|other| other.bank == self.lifts[lift].bank).unwrap_or(lift)
    }
}

impl Plan {
    /// Its doors, queues and lifts, of which there may be none.
    pub fn stages(&self) -> &Stages {
        static NONE: std::sync::LazyLock<Stages> = std::sync::LazyLock::new(Stages::default);
        self.stages.as_ref().unwrap_or(&NONE)
    }

    /// What a stage is called. The gates of a row share a name, and so do the lifts of a bank.
    pub fn name_of(&self, stage: Stage) -> Option<&str> {
        let stages = self.stages();
        Some(match stage {
            Stage::Door(door) => {
                stages.doors.get(door).map(|door| door.row.as_ref().unwrap_or(&door.name))?
            }
            Stage::Queue(queue) => &stages.queues.get(queue)?.name,
            Stage::Lift(lift) => &stages.lifts.get(lift)?.bank,
            Stage::WaitingArea(stop) => &self.waypoints.get(stop)?.name,
            Stage::Refuge(refuge) => &stages.refuges.get(refuge)?.name,
            Stage::Stair(flight) => &self.building.as_ref()?.flights().get(flight)?.name,
            Stage::Exit(exit) => &self.exits.get(exit)?.name,
        })
    }

    /// What is added to a point of a floor to put it on the sheet.
    #[doc(hidden)]
    pub fn shift_of(&self, floor: usize) -> DVec2 {
        self.building
            .as_ref()
            .and_then(|building| building.panels().get(floor))
            .map_or(DVec2::ZERO, |panel| panel.shift)
    }

    /// The index of the lift that a position of a frame is in.
    pub fn lift_at(&self, position: DVec2) -> Option<usize> {
        let (lifts, building) = (&self.stages.as_ref()?.lifts, self.building.as_ref()?);
        let panel = building.panel_at(position);
        lifts.iter().position(|lift| {
            lift.rect.contains(position - self.shift_of(panel))
                && lift.landings.iter().any(|landing| landing.floor == panel)
        })
    }

    /// The cars of all lifts on every floor that they serve, on the sheet.
    #[doc(hidden)]
    pub fn shafts(&self) -> Region {
        let cars = self.stages().lifts.iter().flat_map(|lift| {
            lift.landings
                .iter()
                .map(|landing| Region::from(lift.rect).shifted(self.shift_of(landing.floor)))
        });
        Region::union(&cars.collect::<Vec<_>>())
    }
}
