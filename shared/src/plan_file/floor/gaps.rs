//! Gaps between walls: those that no body could pass, and those by which the outdoors would leak in.

use super::{LINE_MARGIN, Segment, length, strips};
use crate::geometry::{Region, crosses, nearest_on};
use glam::DVec2;
use rstar::primitives::{GeomWithData, Line, Rectangle};
use rstar::{AABB, RTree};

/// Nobody passes a gap under this many metres.
const NARROWEST: f64 = 0.25;
/// A wider opening is no gap in an outline, but the lack of one.
const WIDEST: f64 = 6.0;
/// A gap may lean by about 6° from square to the walls at its ends.
const LEAN: f64 = 0.1;
/// From each corner, this many of the nearest walls are looked at.
const MOST_WALLS: usize = 200;

/// A cell is indoors if closing it takes less than this many metres of gap for each of its m².
const GAP_PER_AREA: f64 = 0.3;

type Lines<T> = RTree<GeomWithData<Line<[f64; 2]>, T>>;

fn entry<T>([from, to]: Segment, data: T) -> GeomWithData<Line<[f64; 2]>, T> {
    GeomWithData::new(Line::new(from.into(), to.into()), data)
}

fn ends<T>(entry: &GeomWithData<Line<[f64; 2]>, T>) -> Segment {
    [entry.geom().from.into(), entry.geom().to.into()]
}

fn around<T>(
    lines: &Lines<T>,
    [from, to]: Segment,
    margin: f64,
) -> impl Iterator<Item = Segment> + '_ {
    let bounds = AABB::from_corners((from.min(to) - margin).into(), (from.max(to) + margin).into());
    lines.locate_in_envelope_intersecting(bounds).map(ends)
}

/// The places where the free space around some solids is at its narrowest, up to a width. No two cross.
fn necks(solids: &Region, widest: f64) -> Vec<Segment> {
    let rings = solids.rings().concat();
    let corners = rings.iter().flat_map(|ring| {
        (0..ring.len()).map(|at| [0, 1, 2].map(|step| ring[(at + step) % ring.len()]))
    });
    let corners: Vec<[DVec2; 3]> = corners.collect();
    let walls: Lines<DVec2> = RTree::bulk_load(
        corners.iter().map(|&[before, at, next]| entry([at, next], before)).collect(),
    );
    // Whether of the two walls that meet in a corner, the corner is nearest a point.
    let faces = |[before, at, next]: [DVec2; 3], point: DVec2| {
        [before, next]
            .iter()
            .all(|end| (*end - at).normalize_or_zero().dot((point - at).normalize_or_zero()) < LEAN)
    };
    let juts = |[before, at, next]: &[DVec2; 3]| {
        (*at - *before).normalize_or_zero().perp_dot((*next - *at).normalize_or_zero()) > 0.4
    };
    let mut found = Vec::new();
    for &corner @ [_, at, _] in corners.iter().filter(|corner| juts(corner)) {
        let near = walls.nearest_neighbor_iter_with_distance_2(at.into()).take(MOST_WALLS);
        for (wall, _) in near.take_while(|wall| wall.1 < widest * widest) {
            let ([from, to], before) = (ends(wall), wall.data);
            let foot = nearest_on([from, to], at);
            let is_seen = match (at - from).dot(to - from) {
                ..=0.0 => faces([before, from, to], at),
                along => along < from.distance_squared(to) && (to - from).perp_dot(at - from) < 0.0,
            };
            if is_seen && at.distance(foot) > 0.1 * LINE_MARGIN && faces(corner, foot) {
                found.push([at, foot]);
            }
        }
    }
    found.sort_by(|a, b| length(*a).total_cmp(&length(*b)));
    let mut kept: Lines<()> = RTree::new();
    found.retain(|&neck @ [from, to]| {
        let inside = [from.lerp(to, 0.01), from.lerp(to, 0.99)];
        let is_a_twin = |other: Segment| {
            [from, to].iter().all(|&end| nearest_on(other, end).distance(end) < 0.02)
        };
        // One that runs along a wall is two gaps, or none.
        let grazes = |corner: DVec2| {
            nearest_on(neck, corner).distance(corner) < 3.0 * LINE_MARGIN
                && corner.distance(from).min(corner.distance(to)) > 0.02
        };
        let is_clear = !around(&walls, neck, 0.01)
            .any(|wall| crosses(inside, wall) || grazes(wall[0]))
            && !around(&kept, neck, 0.02).any(|other| crosses(inside, other) || is_a_twin(other));
        is_clear.then(|| kept.insert(entry(neck, ()))).is_some()
    });
    found
}

/// The gaps that no body could pass: those between two walls, and those beside the line of a door or an exit.
pub(super) fn too_narrow_to_pass(
    walls: &Region,
    doors: &[Segment],
) -> (Vec<Segment>, Vec<Segment>) {
    let with_doors = Region::union(strips(doors.iter().copied()).iter().chain([walls]));
    let faces: Lines<()> = RTree::bulk_load(walls.edges().map(|edge| entry(edge, ())).collect());
    let is_on_a_wall =
        |end: &DVec2| faces.locate_within_distance((*end).into(), 1e-7).next().is_some();
    necks(&with_doors, NARROWEST).into_iter().partition(|neck| neck.iter().all(is_on_a_wall))
}

/// Closes the gaps in the outline of a building. Gives all that is then indoors, and those gaps.
///
/// The necks cut the open space into cells, which are rooms, or only porches and recesses.
pub(super) fn bridge(shut: Region) -> (Region, Vec<Segment>) {
    let necks = necks(&shut, WIDEST);
    if necks.is_empty() {
        return (shut, necks);
    }
    let cells = Region::union(strips(necks.iter().copied()).iter().chain([&shut])).holes().pieces();
    let boxes = cells.iter().enumerate().filter_map(|(index, cell)| {
        let bounds = cell.bounds()?;
        Some(GeomWithData::new(
            Rectangle::from_corners(bounds.min.to_array(), bounds.max.to_array()),
            index,
        ))
    });
    let boxes = RTree::bulk_load(boxes.collect());
    let cell_at = |point: DVec2| {
        boxes
            .locate_all_at_point(point.into())
            .map(|found| found.data)
            .find(|&cell| cells[cell].contains(point))
    };
    let sides_of = |[from, to]: &Segment| {
        [1.0, -1.0].map(|side| {
            cell_at(
                from.midpoint(*to) + side * 2.0 * LINE_MARGIN * (*to - *from).normalize().perp(),
            )
        })
    };
    let sides: Vec<[Option<usize>; 2]> = necks.iter().map(sides_of).collect();
    let areas: Vec<f64> = cells.iter().map(Region::area).collect();
    let is_indoors =
        cheapest_outline(&areas, sides.iter().copied().zip(necks.iter().copied().map(length)));
    let with_sides = |counts: &[usize]| -> Vec<Segment> {
        let indoor_sides = |sides: &[Option<usize>; 2]| {
            sides.iter().flatten().filter(|&&cell| is_indoors[cell]).count()
        };
        necks
            .iter()
            .zip(&sides)
            .filter(|(_, sides)| counts.contains(&indoor_sides(sides)))
            .map(|(neck, _)| *neck)
            .collect()
    };
    let (gaps, indoors) = (
        with_sides(&[1]),
        Region::union(strips(with_sides(&[1, 2])).iter().chain([&shut])).filled(),
    );
    // What is mostly gaps, like a field of pillars, has no outline.
    let is_open_air = gaps.iter().copied().map(length).sum::<f64>() > 0.4 * indoors.perimeter();
    if is_open_air { (shut, Vec::new()) } else { (indoors, gaps) }
}

/// Which cells are indoors, given the width of each neck between two cells or the outdoors: those that give the
/// most floor for the least gap. That is a minimum cut, so flow is let in from outdoors until no more drains into
/// the floors, and what it can then still reach is outdoors.
fn cheapest_outline(
    areas: &[f64],
    necks: impl Iterator<Item = ([Option<usize>; 2], f64)>,
) -> Vec<bool> {
    const TRICKLE: f64 = 1e-6;
    let outdoors = areas.len();
    let mut drains: Vec<f64> = areas.iter().map(|area| GAP_PER_AREA * area).chain([0.0]).collect();
    // Each neck is two pipes in a row, one each way: where it leads, and how much more it takes.
    let (mut pipes, mut leaving) = (Vec::new(), vec![Vec::new(); outdoors + 1]);
    for (sides, width) in necks {
        let [left, right] = sides.map(|side| side.unwrap_or(outdoors));
        for (from, to) in [(left, right), (right, left)] {
            leaving[from].push(pipes.len());
            pipes.push((to, width));
        }
    }
    loop {
        let (mut came_by, mut reached, mut next) = (vec![None; outdoors + 1], vec![outdoors], 0);
        while let Some(&cell) = reached.get(next) {
            for &pipe in &leaving[cell] {
                let (to, room) = pipes[pipe];
                if room > TRICKLE && to != outdoors && came_by[to].is_none() {
                    came_by[to] = Some(pipe);
                    reached.push(to);
                }
            }
            next += 1;
        }
        reached.retain(|&cell| drains[cell] > TRICKLE);
        if reached.is_empty() {
            return came_by[..outdoors].iter().map(Option::is_none).collect();
        }
        for cell in reached {
            let way: Vec<usize> =
                std::iter::successors(came_by[cell], |pipe| came_by[pipes[pipe ^ 1].0]).collect();
            let flow = way.iter().map(|&pipe| pipes[pipe].1).fold(drains[cell], f64::min);
            drains[cell] -= flow;
            for pipe in way {
                pipes[pipe].1 -= flow;
                pipes[pipe ^ 1].1 += flow;
            }
        }
    }
}
