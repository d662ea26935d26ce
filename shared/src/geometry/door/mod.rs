//! Which exits are doors, and where their thresholds lie.
//!
//! People draw one door in many ways: as a line, as a strip on the wall, in the gap of the wall or just
//! beyond it. Each comes down to a threshold, whose length is the door's clear width.

mod crossings;
mod fronts;
mod surroundings;

use super::{Rect, Region, nearest_on};
use glam::DVec2;
use rstar::RTree;
use rstar::primitives::Line;
use surroundings::Surroundings;

/// A gap narrower than this, in metres, is no door.
const NARROWEST: f64 = 0.3;
/// How thick a wall is taken to be where the plan shows only its face, in metres.
const USUAL_WALL: f64 = 0.2;

/// How an exit takes people.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExitKind {
    /// An opening, which passes what its clear width allows.
    Door,
    /// A place to reach, from any side.
    Area,
}

impl ExitKind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Door, Self::Area];

    /// The word for it in a scenario.
    pub fn name(self) -> &'static str {
        match self {
            Self::Door => "door",
            Self::Area => "area",
        }
    }
}

/// The line between two jambs. People come from its left, as they do to a wall.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Threshold {
    /// The right jamb, for someone who leaves.
    pub from: DVec2,
    /// The left jamb.
    pub to: DVec2,
    /// How far the jambs reach beyond it, in metres.
    pub reveal: f64,
}

impl Threshold {
    pub(crate) fn new([from, to]: [DVec2; 2], reveal: f64) -> Self {
        Self { from, to, reveal }
    }

    /// The distance between its jambs.
    pub fn width(&self) -> f64 {
        self.from.distance(self.to)
    }

    /// The unit vector in which people leave.
    pub fn outward(&self) -> DVec2 {
        -(self.to - self.from).normalize_or(DVec2::X).perp()
    }

    /// Its point that is nearest another.
    pub fn nearest_point(&self, point: DVec2) -> DVec2 {
        nearest_on([self.from, self.to], point)
    }
}

/// What makes an exit a door.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Door {
    /// The clear width of all its openings, in metres.
    pub width: f64,
    /// One for each opening, and for each side that it can be reached from.
    pub thresholds: Vec<Threshold>,
}

impl Door {
    fn add(&mut self, other: Self) {
        self.width += other.width;
        self.thresholds.extend(other.thresholds);
    }
}

/// Finds the doors of one floor.
pub(super) struct DoorFinder<'a> {
    floor: &'a Region,
    walls: RTree<Line<[f64; 2]>>,
}

impl<'a> DoorFinder<'a> {
    pub fn new(floor: &'a Region) -> Self {
        let walls = floor.edges().map(|[a, b]| Line::new(a.to_array(), b.to_array()));
        Self { floor, walls: RTree::bulk_load(walls.collect()) }
    }

    /// The door that an exit is, if it is one. With no `kind`, each of its pieces must look like one.
    pub fn door(&self, exit: &Region, kind: Option<ExitKind>) -> Option<Door> {
        if kind == Some(ExitKind::Area) {
            return None;
        }
        let mut pieces = exit.pieces();
        // What sticks out behind a thin wall, or beside a jamb, is a slip of the pen.
        let largest = pieces.iter().map(Region::area).fold(0.0, f64::max);
        pieces.retain(|piece| piece.area() > 0.01 * largest);
        let mut door = Door::default();
        for piece in &pieces {
            let found = Surroundings::new(piece, self.floor, &self.walls).and_then(door_among);
            match (found, kind) {
                (Some(found), _) => door.add(found),
                (None, Some(_)) => door.add(standing_free(piece, self.floor)),
                (None, None) if piece.area() < 0.2 * largest => {}
                (None, None) => return None,
            }
        }
        (!door.thresholds.is_empty()).then_some(door)
    }
}

/// Of the two ways to read a piece of an exit, as across a passage or as on a wall, the one that fits.
fn door_among(around: Surroundings) -> Option<Door> {
    let on_walls = fronts::find(&around);
    let mut across = crossings::find(&around);
    if let Some(main) = on_walls.first() {
        // The gap between a wall and a pillar before it is not what a strip on that wall means.
        across.retain(|gap| gap.along().dot(main.along()).abs() > 0.85);
    }
    let gaps: f64 = across.iter().map(crossings::Crossing::width).sum();
    let fronts: f64 = on_walls.iter().map(fronts::Front::width).sum();
    let lies_on_walls =
        on_walls.first().is_some_and(|main| fronts >= 0.5 * around.extent(main.along()));
    let spans_gaps = across.first().is_some_and(|narrowest| {
        let is_shallow = around.extent(narrowest.along().perp()) <= 2.0;
        3.0 * gaps >= around.extent(narrowest.along())
            || (is_shallow && narrowest.is_two_way())
            || around.open_rim() <= 1.5 * gaps
    });
    // A door in the end wall of a corridor may be only a little narrower than the corridor.
    let is_narrower =
        lies_on_walls && fronts < gaps - 0.02 && across.iter().all(|gap| !gap.is_two_way());
    if spans_gaps && !is_narrower {
        Some(Door {
            width: gaps,
            thresholds: across.into_iter().flat_map(|gap| gap.thresholds).collect(),
        })
    } else {
        let thresholds = on_walls.iter().map(|front| Threshold::new(front.ends, USUAL_WALL));
        lies_on_walls.then(|| Door { width: fronts, thresholds: thresholds.collect() })
    }
}

/// An exit in the open that is said to be a door: one along its middle, which faces the greater part of the
/// floor. Open to both sides, it would pass twice what its width allows.
fn standing_free(piece: &Region, floor: &Region) -> Door {
    let [a, b, c, d] = piece.tightest_box();
    let [from, to] = if a.distance(b) >= b.distance(c) {
        [a.midpoint(d), b.midpoint(c)]
    } else {
        [a.midpoint(b), d.midpoint(c)]
    };
    let along = (to - from).normalize_or(DVec2::X);
    let reach = floor.bounds().map_or(0.0, |bounds| bounds.size().length());
    let left = Region::from(Rect::new(DVec2::new(-reach, 0.0), DVec2::splat(reach)));
    let on_the_left = floor.intersection(&left.mapped(|corner| from + along.rotate(corner))).area();
    let ends = if 2.0 * on_the_left >= floor.area() { [from, to] } else { [to, from] };
    Door { width: from.distance(to), thresholds: vec![Threshold::new(ends, USUAL_WALL)] }
}
