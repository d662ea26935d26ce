//! Doors: whether each leads outdoors, and the wall that is drawn through it.

use super::exits::band;
use super::parts::Parts;
use super::{LINE_MARGIN, Segment, described, strips};
use crate::geometry::{Region, nearest_on};
use crate::plan_file::sheet::{Sheet, counted};
use glam::DVec2;
use rstar::RTree;
use rstar::primitives::Line;

/// The thickest wall that a door is cut through, in metres.
const THICKEST_WALL: f64 = 0.5;

pub(super) struct Walls(RTree<Line<[f64; 2]>>);

impl Walls {
    pub fn new(walls: impl Iterator<Item = Segment>) -> Self {
        let lines = walls
            .filter(|[from, to]| from != to)
            .map(|[from, to]| Line::new(from.into(), to.into()));
        Self(RTree::bulk_load(lines.collect()))
    }

    pub fn nearest(&self, point: DVec2) -> Option<Segment> {
        self.0.nearest_neighbor(point.into()).map(|wall| [wall.from.into(), wall.to.into()])
    }

    /// The opening that a point on or by a wall stands for.
    pub fn opening_at(&self, point: DVec2, width: f64) -> Option<Segment> {
        let wall @ [from, to] = self.nearest(point)?;
        let (foot, along) = (nearest_on(wall, point), 0.5 * width * (to - from).normalize());
        (foot.distance(point) < THICKEST_WALL).then_some([foot - along, foot + along])
    }

    /// How far to the left of a door lies each wall that runs along it at its middle.
    fn along(&self, [from, to]: Segment) -> Vec<f64> {
        let (middle, along) = (from.midpoint(to), (to - from).normalize_or_zero());
        let near = self.0.locate_within_distance(middle.into(), THICKEST_WALL * THICKEST_WALL);
        let offsets = near.filter_map(|wall| {
            let wall @ [a, b] = [wall.from.into(), wall.to.into()];
            let offset = nearest_on(wall, middle) - middle;
            let is_along =
                (b - a).normalize().dot(along).abs() > 0.95 && offset.dot(along).abs() < 0.05;
            is_along.then(|| along.perp_dot(offset))
        });
        offsets.collect()
    }
}

pub(super) struct Door {
    pub ends: Segment,
    /// How far from its line a wall may be, to be the one that it is in.
    pub reach: f64,
    pub is_an_entrance: bool,
}

pub(super) struct Doorway {
    pub ends: Segment,
    pub is_an_entrance: bool,
    /// If a wall is drawn through it, how far to its left that wall's faces are.
    faces: Option<[f64; 2]>,
    /// If it leads outdoors, whether that is to its left.
    pub outward: Option<bool>,
}

impl Doorway {
    /// Its line on the indoor face of its wall.
    pub fn inner_face(&self) -> Segment {
        let offset =
            self.faces.map_or(0.0, |faces| faces[usize::from(self.outward == Some(false))]);
        self.ends.map(|end| end + offset * (self.ends[1] - self.ends[0]).normalize_or_zero().perp())
    }
}

/// The doors that have the indoors on at least one side.
pub(super) fn locate(parts: &Parts, indoors: &Region) -> Vec<Doorway> {
    let walls = parts.walls(parts.doors.is_empty());
    // Maps may leave the thickness of a wall between two rooms.
    let beyond: &[f64] = if parts.floors.is_empty() { &[0.05] } else { &[0.05, THICKEST_WALL] };
    let doorway = |&Door { ends: ends @ [from, to], reach, is_an_entrance }: &Door| {
        let offsets = walls.along(ends);
        let faces = offsets.iter().any(|offset| offset.abs() <= reach).then(|| {
            [f64::min, f64::max]
                .map(|extreme| offsets.iter().copied().reduce(extreme).unwrap_or(0.0))
        });
        let [right, left] = faces.unwrap_or_default();
        let is_indoors = |face: f64, side: f64| {
            let aside = (to - from).normalize_or_zero().perp();
            beyond
                .iter()
                .any(|far| indoors.contains(from.midpoint(to) + aside * (face + side * far)))
        };
        let sides = [is_indoors(left, 1.0), is_indoors(right, -1.0)];
        sides.contains(&true).then(|| Doorway {
            ends,
            is_an_entrance,
            faces,
            outward: (sides[0] != sides[1]).then_some(sides[1]),
        })
    };
    parts.doors.iter().filter_map(doorway).collect()
}

/// Cuts inner doors through the walls that are drawn across them. Gives the indoors and the walls.
pub(super) fn open(
    doorways: &[Doorway],
    indoors: Region,
    walls: Region,
    is_stated: bool,
    sheet: &mut Sheet,
) -> (Region, Region) {
    let blocked: Vec<(Segment, [f64; 2])> =
        doorways.iter().filter_map(|doorway| Some((doorway.ends, doorway.faces?))).collect();
    let Some((first, _)) = blocked.first() else { return (indoors, walls) };
    if sheet.has_hollow_walls {
        let count = counted(blocked.len(), "door");
        sheet.warn(format!(
            "opened, though a wall is drawn through each: {count}, such as that of {}",
            described(first)
        ));
    }
    // A curved wall, or one with a kink at the door, strays from the door's line.
    let cuts: Vec<Region> = blocked
        .iter()
        .map(|&(ends, [right, left])| band(ends, [right - 0.1, left + 0.1]))
        .collect();
    let jambs = blocked
        .iter()
        .filter(|(_, [right, left])| left - right > 2.0 * LINE_MARGIN)
        .flat_map(|&(ends, faces)| {
            ends.map(|end| {
                faces.map(|face| end + face * (ends[1] - ends[0]).normalize_or_zero().perp())
            })
        });
    let walls = walls.difference(&Region::union(&cuts));
    let walls = Region::union(strips(jambs).iter().chain([&walls]));
    let sills: Vec<Region> = blocked
        .iter()
        .map(|&(ends, [right, left])| band(ends, [right - 0.02, left + 0.02]))
        .collect();
    (if is_stated { Region::union(sills.iter().chain([&indoors])) } else { indoors }, walls)
}
