//! A floor plan with every shape resolved: what the engine walks on and the player draws.

use super::door::DoorFinder;
use super::{Building, Door, ExitKind, FlightState, Rect, Region, Stages, Surface, show_point};
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// What happens at the rim of the space.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Edges {
    /// The rim is a wall.
    #[default]
    Wall,
    /// Whoever leaves on one side comes back on the other: a torus.
    Wrap,
    /// There is no rim.
    Open,
}

impl Edges {
    /// Every kind, in the order of their codes in a recording.
    pub const ALL: &[Self] = &[Self::Wall, Self::Wrap, Self::Open];

    /// The word for it in a scenario.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wall => "wall",
            Self::Wrap => "wrap",
            Self::Open => "open",
        }
    }
}

/// An exit, or an area to measure.
#[derive(Debug, Clone, PartialEq)]
pub struct NamedRegion {
    /// What the scenario calls it.
    pub name: String,
    /// Where it is.
    pub region: Region,
}

/// A line to count crossings of.
#[derive(Debug, Clone, PartialEq)]
pub struct NamedLine {
    /// What the scenario calls it.
    pub name: String,
    /// One end.
    pub from: DVec2,
    /// The other end.
    pub to: DVec2,
}

/// Whether an exit can be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExitState {
    /// It can.
    Open,
    /// It is shut.
    Closed,
    /// It has not been added yet, or has been removed.
    Absent,
}

/// An event of a run, and what it did to the plan.
#[derive(Debug, Clone, PartialEq)]
pub struct PlanChange {
    /// In seconds.
    pub time: f64,
    /// A few words on the event.
    pub label: String,
    /// The plan from then on, if the event changed it.
    pub plan: Option<Plan>,
}

/// The place where a run happens.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Plan {
    /// The extent of the space. On a torus, one tile; in the open, where the run starts.
    pub bounds: Rect,
    /// The extent in z, from 0; that is 0 in the plane. Walls and exits reach from bottom to top.
    pub depth: f64,
    /// What happens at the rim.
    pub edges: Edges,
    /// Where agents can be, within `bounds`. Empty if that is not known.
    pub floor: Region,
    /// The obstacles.
    pub solid: Region,
    /// Where agents leave the run, cut to the floor. Every plan of a run lists all of its exits.
    pub exits: Vec<NamedRegion>,
    /// The state of each exit; if empty, all are open.
    pub exit_states: Vec<ExitState>,
    /// For each exit, the door that it is, or `None` for an area. If empty, all are areas.
    pub doors: Vec<Option<Door>>,
    /// Where people start in the `cells` model.
    pub entrances: Vec<NamedRegion>,
    /// Places on journeys.
    pub waypoints: Vec<NamedRegion>,
    /// Ground with a speed of its own.
    pub zones: Vec<NamedRegion>,
    /// Places that agents flee.
    pub hazards: Vec<NamedRegion>,
    /// Lines to measure.
    pub lines: Vec<NamedLine>,
    /// Areas to measure.
    pub areas: Vec<NamedRegion>,
    /// If there are several floors, those. Everything else here, and every frame, is then on the building's sheet.
    pub building: Option<Arc<Building>>,
    /// The state of each of its flights; if empty, all are open.
    pub flight_states: Vec<FlightState>,
    /// Its doors, queues and lifts. From the first plan that has these, frames note who waits where.
    pub stages: Option<Stages>,
}

impl Plan {
    /// A plan with no walls, of which only the extent is known.
    pub fn open(bounds: Rect) -> Self {
        Self { bounds, edges: Edges::Open, ..Self::default() }
    }

    /// The state of the exit with this index.
    pub fn exit_state(&self, exit: usize) -> ExitState {
        self.exit_states.get(exit).copied().unwrap_or(ExitState::Open)
    }

    /// The state of the flight with this index.
    pub fn flight_state(&self, flight: usize) -> FlightState {
        self.flight_states.get(flight).copied().unwrap_or_default()
    }

    /// A position of a frame in the scenario's coordinates. Only in a building is that another, and z its height.
    #[inline]
    pub fn located(&self, position: DVec3) -> DVec3 {
        self.building.as_ref().map_or(position, |building| {
            let spot = building.locate(position.truncate());
            spot.point.extend(spot.z)
        })
    }

    /// How far a position on this plan is from one on another.
    pub(crate) fn distance_to(&self, here: DVec3, other: &Self, there: DVec3) -> f64 {
        match self.building.is_some() || other.building.is_some() {
            true => self.located(here).distance(other.located(there)),
            false => self.offset_3d(here, there).length(),
        }
    }

    /// A point as messages show it, in a building with its floor.
    #[doc(hidden)]
    pub fn show(&self, point: DVec2) -> String {
        let Some(building) = &self.building else { return show_point(point) };
        let spot = building.locate(point);
        format!("{} on `{}`", show_point(spot.point), building.name_of(spot.surface))
    }

    /// The part of the floor that is one of a building's floors or flights.
    pub fn ground_of(&self, surface: Surface) -> Region {
        let Some(building) = &self.building else { return self.floor.clone() };
        let near = match surface {
            Surface::Floor(floor) => &self.floor.polygons_within(building.panels()[floor].cell),
            Surface::Flight(_) => &self.floor,
        };
        near.intersection(&building.extent_of(surface))
    }

    /// Works out `doors`, given what each exit is said to be. Only a flat space with walls has any.
    pub(crate) fn find_doors(&mut self, kinds: impl Iterator<Item = Option<ExitKind>>) {
        self.doors.clear();
        if self.edges == Edges::Wall && self.depth == 0.0 && !self.exits.is_empty() {
            let floor = self.floor.straightened();
            let finder = DoorFinder::new(&floor);
            let door = |(exit, kind): (&NamedRegion, _)| finder.door(&exit.region, kind);
            self.doors = self.exits.iter().zip(kinds).map(door).collect();
        }
    }

    /// The door that the exit with this index is, unless it is an area.
    pub fn door(&self, exit: usize) -> Option<&Door> {
        self.doors.get(exit)?.as_ref()
    }

    /// Whether the exit with this index is a door or an area.
    pub fn exit_kind(&self, exit: usize) -> ExitKind {
        self.door(exit).map_or(ExitKind::Area, |_| ExitKind::Door)
    }

    /// A door's clear width, or the length of an area, in metres.
    pub fn exit_width(&self, exit: usize) -> f64 {
        let length = || {
            let [a, b, c, _] = self.exits[exit].region.tightest_box();
            a.distance(b).max(b.distance(c))
        };
        self.door(exit).map_or_else(length, |door| door.width)
    }

    /// Whether an agent may be at a point. With open edges, that is anywhere but in an obstacle.
    pub fn is_floor(&self, point: DVec2) -> bool {
        if self.edges == Edges::Open {
            !self.solid.contains(point)
        } else {
            self.floor.contains(point)
        }
    }

    /// The part of a region where an agent may be.
    pub fn floor_within(&self, region: &Region) -> Region {
        match self.edges {
            Edges::Open => region.difference(&self.solid),
            Edges::Wall | Edges::Wrap => region.intersection(&self.floor),
        }
    }

    /// The faces of every wall, each with free space on its left. On a torus these include the
    /// obstacles of the eight tiles around.
    pub fn walls(&self) -> Vec<[DVec2; 2]> {
        let facing_out = |solid: &Region| solid.edges().map(|[a, b]| [b, a]).collect();
        match self.edges {
            Edges::Wall => self.floor.edges().collect(),
            Edges::Open => facing_out(&self.solid),
            Edges::Wrap => {
                let tiles = (0..9).map(|k| DVec2::new(f64::from(k % 3 - 1), f64::from(k / 3 - 1)));
                let copies: Vec<Region> =
                    tiles.map(|tile| self.solid.shifted(tile * self.bounds.size())).collect();
                facing_out(&Region::union(&copies))
            }
        }
    }

    /// The shortest way from one point to another, which on a torus may cross the seam. In a building, it is the
    /// horizontal way between the places that they stand for.
    pub fn offset(&self, from: DVec2, to: DVec2) -> DVec2 {
        let direct = to - from;
        if let Some(building) = &self.building {
            let [from, to] =
                [from, to].map(|point| building.panels()[building.panel_at(point)].shift);
            return direct - (to - from);
        }
        match self.edges {
            Edges::Wrap => direct - self.bounds.size() * (direct / self.bounds.size()).round(),
            Edges::Wall | Edges::Open => direct,
        }
    }

    /// Like [`offset`](Self::offset), in three dimensions.
    pub fn offset_3d(&self, from: DVec3, to: DVec3) -> DVec3 {
        let rise = to.z - from.z;
        let wraps = self.edges == Edges::Wrap && self.depth > 0.0;
        self.offset(from.truncate(), to.truncate()).extend(if wraps {
            rise - self.depth * (rise / self.depth).round()
        } else {
            rise
        })
    }

    /// Like [`wrapped`](Self::wrapped), in three dimensions.
    pub fn wrapped_3d(&self, point: DVec3) -> DVec3 {
        if self.building.is_some() {
            return self.wrapped(point.truncate()).extend(point.z);
        }
        let centre = self.bounds.centre().extend(self.depth / 2.0);
        if self.edges == Edges::Wrap { centre + self.offset_3d(centre, point) } else { point }
    }

    /// The same point within the bounds, if the space is a torus; in a building, on the right side of any seam.
    pub fn wrapped(&self, point: DVec2) -> DVec2 {
        match self.edges {
            Edges::Wrap => self.bounds.centre() + self.offset(self.bounds.centre(), point),
            Edges::Wall | Edges::Open => {
                self.building.as_ref().map_or(point, |building| building.folded(point))
            }
        }
    }
}
