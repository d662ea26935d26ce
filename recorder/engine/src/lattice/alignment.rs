//! Lines the cells up with the plan, so that doors keep their width as nearly as cells allow.

use super::{GridRules, Lattice};
use crate::routing::gaps_narrower_than;
use crate::walls::{Buckets, Segment};
use crate::world::World;
use cohue_shared::geometry::{Plan, show_point};
use cohue_shared::scenario::Fault;
use cohue_shared::text::{grouped, rounded};
use glam::Vec2;

const MAX_CELLS: f32 = 2.5e7;
/// Nobody fits through less than this, in metres, so it is no door.
const NARROWEST_DOOR: f32 = 0.3;
/// A gap up to this many cells wide is a door. A wider one cannot be much wronged by any alignment.
const WIDEST_DOOR_CELLS: f32 = 4.0;
/// Alignments are tried until about this many cells have been laid.
const EFFORT: f32 = 2e6;

/// The best place for a corner of the cells, and a message for each door that is lost even so.
pub(crate) fn align(
    plan: &Plan,
    world: &World,
    rules: GridRules,
) -> Result<(Vec2, Vec<String>), Fault> {
    let cells = (world.space.size() / rules.cell + 3.0).element_product();
    if cells > MAX_CELLS {
        let problem = format!(
            "the plan has {} cells, and the limit is {}",
            grouped(cells as u64),
            grouped(MAX_CELLS as u64)
        );
        return Err(Fault::new(problem, "check that it is in metres, or raise `cell`").at("space"));
    }
    let doors = doors(&world.walls.segments, rules.cell);
    let tries = ((EFFORT / cells).sqrt() as usize).clamp(1, 8);
    let [across, up] =
        [0, 1].map(|axis| offsets(&world.walls.segments, &doors, axis, rules.cell, tries));
    let mut best: Option<(f32, Vec2, Vec<Segment>)> = None;
    for anchor in across.iter().flat_map(|&x| up.iter().map(move |&y| Vec2::new(x, y))) {
        let lattice = Lattice::bare(plan, world, rules, anchor);
        let (mut misfit, mut lost) = (0.0, Vec::new());
        for door in &doors {
            let lanes = lanes(&lattice, door);
            misfit += (lanes as f32 * rules.cell / door.along().length() - 1.0).abs();
            lost.extend((lanes == 0).then_some(*door));
        }
        let score = 1000.0 * lost.len() as f32 + misfit;
        // The earlier offsets follow the longer walls, so they win a tie.
        if best.as_ref().is_none_or(|best| score < best.0 - 1e-3) {
            best = Some((score, anchor, lost));
        }
        if score < 1e-3 {
            break;
        }
    }
    let (_, anchor, mut lost) = best.unwrap_or_default();
    lost.dedup_by(|a, b| {
        a.start.midpoint(a.end).distance(b.start.midpoint(b.end)) < 2.0 * rules.cell
    });
    let message = |door: &Segment| {
        let (place, width) = (
            show_point(world.space.to_plan(door.start.midpoint(door.end))),
            rounded(door.along().length().into(), 2),
        );
        format!(
            "the {width} m gap at {place} is too narrow for cells of {} m, and is closed; lower `cell`",
            rules.cell
        )
    };
    Ok((anchor, lost.iter().map(message).collect()))
}

/// The narrowest line across each door. A short line that cuts off a corner of a room is not one.
fn doors(walls: &[Segment], cell: f32) -> Vec<Segment> {
    let nearby = Buckets::of_segments(walls, WIDEST_DOOR_CELLS * cell);
    let is_door = |gap: &Segment| {
        let (middle, width) = (gap.start.midpoint(gap.end), gap.along().length());
        let is_clear =
            |&wall: &u32| walls[wall as usize].distance_squared(middle) >= 0.24 * width * width;
        width >= NARROWEST_DOOR && nearby.near(middle).iter().all(is_clear)
    };
    gaps_narrower_than(WIDEST_DOOR_CELLS * cell, walls).into_iter().filter(is_door).collect()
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
    for wall in walls.iter().filter(|wall| wall.along()[axis].abs() < 1e-4) {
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
    let [low, high] = [door.start.min(door.end), door.start.max(door.end)]
        .map(|corner| lattice.place(lattice.cell_at(corner)));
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
