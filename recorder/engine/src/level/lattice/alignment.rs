//! Lines the cells up with the plan, so that doors keep their width as nearly as cells allow.

use super::{GridRules, Lattice, Layout, lanes_for, unturned};
use crate::level::Level;
use crate::level::gaps;
use crate::level::walls::{Buckets, Segment};
use cohue_shared::geometry::{Plan, Region, show_point};
use cohue_shared::scenario::Fault;
use cohue_shared::text::{grouped, rounded};
use glam::Vec2;

const MAX_CELLS: f32 = 2.5e7;
/// Nobody fits through less than this, in metres, so it is no door.
const NARROWEST_DOOR: f32 = 0.3;
/// A gap up to this many cells wide, or metres if that is more, is a door. A wider one cannot be much
/// wronged by any alignment.
const WIDEST_DOOR: f32 = 4.01;
/// Directions that differ by less than this many radians are the same.
const SAME_DIRECTION: f32 = 2e-3;
/// Alignments are tried until about this many cells have been laid.
const EFFORT: f32 = 2e6;

/// The best way to lay cells over the `ground` of a plan, and a message for each door that is lost even so.
pub(crate) fn align(
    plan: &Plan,
    ground: &Region,
    level: &Level,
    rules: GridRules,
) -> Result<(Layout, Vec<String>), Fault> {
    let cells = (level.space.size() / rules.cell + 3.0).element_product();
    if cells > MAX_CELLS {
        let problem = format!(
            "the plan has {} cells, and the limit is {}",
            grouped(cells as u64),
            grouped(MAX_CELLS as u64)
        );
        return Err(Fault::new(problem, "check that it is in metres, or raise `cell`").at("space"));
    }
    let doors = doors(&level.walls.segments, rules.cell);
    let tries = ((EFFORT / cells).sqrt() as usize).clamp(1, 8);
    let turn = direction_of_rows(&level.walls.segments, &doors, level);
    let upright = |lines: &[Segment]| -> Vec<Segment> {
        lines
            .iter()
            .map(|line| Segment::new(unturned(turn, line.start), unturned(turn, line.end)))
            .collect()
    };
    let corners = || ground.edges().map(|[corner, _]| unturned(turn, level.space.to_local(corner)));
    let extent = [corners().fold(Vec2::MAX, Vec2::min), corners().fold(Vec2::MIN, Vec2::max)];
    let (walls, gaps) = (upright(&level.walls.segments), upright(&doors));
    let [across, up] = [0, 1].map(|axis| offsets(&walls, &gaps, axis, rules.cell, tries));
    let mut best: Option<(f32, Layout, Vec<Segment>)> = None;
    for anchor in across.iter().flat_map(|&x| up.iter().map(move |&y| Vec2::new(x, y))) {
        let layout = Layout { turn, anchor, extent };
        let lattice = Lattice::bare(plan, level, rules, layout);
        let (mut misfit, mut lost) = (0.0, Vec::new());
        for door in &doors {
            let (lanes, width) = (lanes(&lattice, door), door.along().length());
            misfit += lanes.abs_diff(lanes_for(width, rules.cell)) as f32 * rules.cell / width;
            lost.extend((lanes == 0).then_some(*door));
        }
        let score = 1000.0 * lost.len() as f32 + misfit;
        // The earlier offsets follow the longer walls, so they win a tie.
        if best.as_ref().is_none_or(|best| score < best.0 - 1e-3) {
            best = Some((score, layout, lost));
        }
        if score < 1e-3 {
            break;
        }
    }
    let (_, layout, mut lost) = best.unwrap_or_default();
    lost.dedup_by(|a, b| {
        a.start.midpoint(a.end).distance(b.start.midpoint(b.end)) < 2.0 * rules.cell
    });
    let message = |door: &Segment| {
        let (place, width) = (
            show_point(level.space.to_plan(door.start.midpoint(door.end))),
            rounded(door.along().length().into(), 2),
        );
        format!(
            "the {width} m gap at {place} is too narrow for cells of {} m, and is closed; lower `cell`",
            rules.cell
        )
    };
    Ok((layout, lost.iter().map(message).collect()))
}

/// The direction that most of the doors and the walls follow or are square to, so that a plan gives the
/// same cells however it is turned. A door counts for more, since it sets the flow.
fn direction_of_rows(walls: &[Segment], doors: &[Segment], level: &Level) -> Vec2 {
    let square =
        |a: Vec2, b: Vec2| a.dot(b).abs().min(a.perp_dot(b).abs()) < SAME_DIRECTION * b.length();
    let share = |lines: &[Vec2], turn: Vec2| {
        let fitting = lines.iter().filter(|&&line| square(turn, line)).map(|line| line.length());
        fitting.sum::<f32>() / lines.iter().map(|line| line.length()).sum::<f32>().max(1e-6)
    };
    let mut faces: Vec<Vec2> = walls.iter().map(Segment::along).collect();
    faces.sort_by(|a, b| b.length_squared().total_cmp(&a.length_squared()));
    let open = level.exits.doorways.all.iter().filter(|doorway| level.exits.is_open(doorway.exit));
    let gaps = doors.iter().map(|door| door.along().normalize());
    let openings: Vec<Vec2> = gaps.chain(open.map(|doorway| doorway.sill.outward)).collect();
    let mut best = (0.0, Vec2::X);
    for turn in faces.iter().take(64).map(|face| face.normalize()) {
        let score = share(&faces, turn) + 2.0 * share(&openings, turn);
        if score > best.0 + 1e-3 {
            best = (score, turn);
        }
    }
    // Of the four ways along and across, the one nearest the x axis.
    let ways = [best.1, best.1.perp(), -best.1, -best.1.perp()];
    let turn = ways.into_iter().max_by(|a, b| a.x.total_cmp(&b.x)).unwrap_or(Vec2::X);
    if turn.y.abs() < 1e-5 { Vec2::X } else { turn }
}

/// The narrowest line across each door. A short line that cuts off a corner of a room is not one.
fn doors(walls: &[Segment], cell: f32) -> Vec<Segment> {
    let widest = WIDEST_DOOR * cell.max(1.0);
    let nearby = Buckets::of_segments(walls, widest);
    let is_door = |gap: &Segment| {
        let (middle, width) = (gap.start.midpoint(gap.end), gap.along().length());
        let is_clear =
            |&wall: &u32| walls[wall as usize].distance_squared(middle) >= 0.24 * width * width;
        width >= NARROWEST_DOOR && nearby.near(middle).iter().all(is_clear)
    };
    gaps::narrower_than(widest, walls).into_iter().filter(is_door).collect()
}

/// Where to try the edges of cells along one axis: on the longest walls, and so as to suit each door.
fn offsets(walls: &[Segment], doors: &[Segment], axis: usize, cell: f32, count: usize) -> Vec<f32> {
    let mut weighted: Vec<(f32, f32)> = Vec::new();
    let mut add = |place: f32, weight: f32| {
        let offset = place - (place / cell + 1e-3).floor() * cell;
        match weighted.iter().position(|known| (known.0 - offset).abs() < 2e-3 * cell) {
            Some(known) => weighted[known].1 += weight,
            None => weighted.push((offset, weight)),
        }
    };
    for wall in walls
        .iter()
        .filter(|wall| wall.along()[axis].abs() < SAME_DIRECTION * wall.along().length())
    {
        add(wall.start[axis], wall.along().length());
    }
    for door in doors {
        let middle = door.start.midpoint(door.end)[axis];
        add(middle, 0.1);
        add(middle + 0.5 * cell, 0.1);
    }
    add(0.0, 0.0);
    weighted.sort_by(|a, b| b.1.total_cmp(&a.1));
    weighted.into_iter().take(count).map(|known| known.0).collect()
}

/// How many steps between cells pass through a door.
fn lanes(lattice: &Lattice, door: &Segment) -> usize {
    // Moved by a hair, so that no cell's middle lies exactly on it.
    let hair = Vec2::new(1.3e-3, 1.7e-3) * lattice.cell_size();
    let door = Segment::new(door.start + hair, door.end + hair);
    let [low, high] = lattice.places_around(&[door.start, door.end]);
    let cells = ((low.y - 1).max(0)..=high.y).flat_map(|y| {
        ((low.x - 1).max(0)..=high.x).map(move |x| (y * lattice.counts.x + x) as usize)
    });
    let steps =
        cells.flat_map(|cell| lattice.neighbours(cell, false).map(move |(other, _)| (cell, other)));
    steps
        .filter(|&(cell, other)| {
            cell < other && door.is_crossed_by(lattice.centre(cell), lattice.centre(other))
        })
        .count()
}
