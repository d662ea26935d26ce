//! Solves |∇T| = cost outward from the nodes whose T is known.
//!
//! The differences are those of fast marching, but tiles take turns and not nodes, after the heap-cell method of
//! Chacon and Vladimirsky (2012). A tile fits in the first cache, and each of its rows in a vector.

use super::Grid;
use super::grid::{CUT_EAST, CUT_NORTH};
use crate::base::lanes::{InstructionSet, Job, Lanes, MAX_LANES, Processor};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const SIDE: usize = MAX_LANES;
const FAR: f32 = f32::INFINITY;

/// T at every node, given its value at the `seeds`; infinite where no route leads.
pub(super) fn march(grid: &Grid, cost: &[f32], seeds: &[(usize, f32)]) -> Vec<f32> {
    let mut values = vec![FAR; cost.len()];
    let processor = Processor::new(InstructionSet::Best).expect("there is always a best");
    processor.run(March { grid, cost, seeds, values: &mut values });
    values
}

struct March<'a> {
    grid: &'a Grid,
    cost: &'a [f32],
    seeds: &'a [(usize, f32)],
    values: &'a mut [f32],
}

/// The tiles that are due, the nearest first.
struct Agenda {
    keys: Vec<f32>,
    heap: BinaryHeap<Reverse<u64>>,
}

impl Agenda {
    fn add(&mut self, tile: usize, value: f32) {
        if value < self.keys[tile] {
            self.keys[tile] = value;
            // Positive floats sort as their bits do. Ties go by tile, so the order is fixed.
            self.heap.push(Reverse(u64::from(value.to_bits()) << 32 | tile as u64));
        }
    }

    fn next(&mut self) -> Option<usize> {
        loop {
            let entry = self.heap.pop()?.0;
            let tile = entry as u32 as usize;
            if self.keys[tile].to_bits() == (entry >> 32) as u32 {
                self.keys[tile] = FAR;
                return Some(tile);
            }
        }
    }
}

/// A tile's nodes, with a rim of its neighbours'.
struct Tile {
    values: [[f32; SIDE + 2]; SIDE + 2],
    /// The cost of a step to each node.
    steps: [[f32; SIDE]; SIDE],
    /// For the links to the west and the south of each node and of one more: 0, or infinite where they are cut.
    west: [[f32; SIDE + 1]; SIDE],
    south: [[f32; SIDE]; SIDE + 1],
}

impl Job for March<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self { grid, cost, seeds, values } = self;
        // The grid's border is unusable, so tiles start one node in.
        let [columns, rows] = grid.counts.to_array().map(|count| count as usize);
        let [across, up] = [columns, rows].map(|count| (count - 2).div_ceil(SIDE));
        let mut agenda = Agenda { keys: vec![FAR; across * up], heap: BinaryHeap::new() };
        let tile_of = |x: usize, y: usize| {
            (y.clamp(1, rows - 2) - 1) / SIDE * across + (x.clamp(1, columns - 2) - 1) / SIDE
        };
        let seed = |node: usize, value: f32, values: &mut [f32], agenda: &mut Agenda| {
            values[node] = values[node].min(value);
            let (x, y) = (node % columns, node / columns);
            for (x, y) in [(x, y), (x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)] {
                agenda.add(tile_of(x, y), value);
            }
        };
        seeds.iter().for_each(|&(node, value)| seed(node, value, values, &mut agenda));
        // Once the panels that routes have reached are done, they go on over whatever bridges are then of use.
        let cross_seams = |values: &mut [f32], agenda: &mut Agenda| {
            for bridge in &grid.bridges {
                let offer = bridge.offer(values, cost);
                if offer < values[bridge.from] {
                    seed(bridge.from, offer, values, agenda);
                }
            }
            agenda.next()
        };
        while let Some(index) = agenda.next().or_else(|| cross_seams(values, &mut agenda)) {
            let (x, y) = (index % across * SIDE, index / across * SIDE);
            let (width, height) = (SIDE.min(columns - 2 - x), SIDE.min(rows - 2 - y));
            let corner = y * columns + x;
            let mut tile = Tile::read(grid, cost, values, corner, [width, height]);
            let before = tile.values;
            while tile.relax(zero, 0) | tile.relax(zero, 1) {}
            for row in 1..=height {
                values[corner + row * columns + 1..][..width]
                    .copy_from_slice(&tile.values[row][1..=width]);
            }
            // A neighbour is due if a node beside it has fallen, to below its own.
            let news = |[row, column]: [usize; 2], [beyond_row, beyond_column]: [usize; 2]| {
                let value = tile.values[row][column];
                if value < before[row][column] && value < before[beyond_row][beyond_column] {
                    value
                } else {
                    FAR
                }
            };
            let mut least = [FAR; 4];
            for k in 1..=SIDE {
                let sides = [
                    news([k, 1], [k, 0]),
                    news([k, SIDE], [k, SIDE + 1]),
                    news([1, k], [0, k]),
                    news([SIDE, k], [SIDE + 1, k]),
                ];
                least.iter_mut().zip(sides).for_each(|(least, value)| *least = least.min(value));
            }
            let neighbours = [
                (x > 0).then(|| index - 1),
                (index % across + 1 < across).then_some(index + 1),
                index.checked_sub(across),
                (index / across + 1 < up).then_some(index + across),
            ];
            for (neighbour, value) in neighbours.into_iter().zip(least) {
                neighbour.into_iter().for_each(|neighbour| agenda.add(neighbour, value));
            }
        }
    }
}

impl Tile {
    /// `corner` is the lower left node of its rim.
    #[inline(always)]
    fn read(
        grid: &Grid,
        cost: &[f32],
        values: &[f32],
        corner: usize,
        [width, height]: [usize; 2],
    ) -> Self {
        let mut tile = Self {
            values: [[FAR; SIDE + 2]; SIDE + 2],
            steps: [[FAR; SIDE]; SIDE],
            west: [[0.0; SIDE + 1]; SIDE],
            south: [[0.0; SIDE]; SIDE + 1],
        };
        let start = |row: usize| corner + row * grid.counts.x as usize;
        let toll = |cuts: u8, bit: u8| if cuts & bit == 0 { 0.0 } else { FAR };
        for row in 0..height + 2 {
            tile.values[row][..width + 2].copy_from_slice(&values[start(row)..][..width + 2]);
        }
        for row in 0..height {
            tile.steps[row]
                .iter_mut()
                .zip(&cost[start(row + 1) + 1..][..width])
                .for_each(|(step, cost)| *step = cost * grid.cell);
            tile.west[row]
                .iter_mut()
                .zip(&grid.cuts[start(row + 1)..][..=width])
                .for_each(|(link, &cuts)| *link = toll(cuts, CUT_EAST));
        }
        for row in 0..=height {
            tile.south[row]
                .iter_mut()
                .zip(&grid.cuts[start(row) + 1..][..width])
                .for_each(|(link, &cuts)| *link = toll(cuts, CUT_NORTH));
        }
        tile
    }

    /// Lowers every other row as far as its neighbours allow, and gives whether any node fell. A row is read whole
    /// before it is written, so the width of the lanes changes nothing.
    #[inline(always)]
    fn relax<L: Lanes>(&mut self, zero: L, first: usize) -> bool {
        let mut fell = zero.lt(zero);
        for row in (first..SIDE).step_by(2) {
            let mut lowered = [0.0; SIDE];
            for at in (0..SIDE).step_by(L::WIDTH) {
                let [below, own, above] =
                    [&self.values[row], &self.values[row + 1], &self.values[row + 2]];
                let west = zero.load(&own[at..]) + zero.load(&self.west[row][at..]);
                let east = zero.load(&own[at + 2..]) + zero.load(&self.west[row][at + 1..]);
                let south = zero.load(&below[at + 1..]) + zero.load(&self.south[row][at..]);
                let north = zero.load(&above[at + 1..]) + zero.load(&self.south[row + 1][at..]);
                let old = zero.load(&own[at + 1..]);
                let new = upwind(
                    west.lesser(east),
                    south.lesser(north),
                    zero.load(&self.steps[row][at..]),
                );
                fell = fell | new.lt(old);
                lowered[at..at + L::WIDTH].copy_from_slice(&new.lesser(old).to_array()[..L::WIDTH]);
            }
            self.values[row + 1][1..=SIDE].copy_from_slice(&lowered);
        }
        L::any(fell)
    }
}

#[inline(always)]
pub(super) fn linked_values(grid: &Grid, values: &[f32], node: usize) -> [f32; 4] {
    grid.links(node).map(|link| link.map_or(FAR, |other| values[other]))
}

/// T at a node, from the lesser neighbours `a` and `b` on the two axes, a step `h` away.
#[inline(always)]
fn upwind<L: Lanes>(a: L, b: L, h: L) -> L {
    let (least, most) = (a.lesser(b), a.greater(b));
    let difference = most - least;
    let from_both = least + (difference + (h * h * 2.0 - difference * difference).sqrt()) * 0.5;
    L::select(difference.lt(h), from_both, least + h)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::level::walls::Segment;
    use crate::routing::GridSettings;
    use glam::Vec2;
    use proptest::prelude::*;

    /// Sethian's method, which settles one node at a time.
    fn node_by_node(grid: &Grid, seed: usize) -> Vec<f32> {
        let mut settled = vec![FAR; grid.cost.len()];
        let mut front = BinaryHeap::from([Reverse((0_u32, seed))]);
        while let Some(Reverse((bits, node))) = front.pop() {
            if settled[node].is_infinite() {
                settled[node] = f32::from_bits(bits);
                for other in grid
                    .links(node)
                    .into_iter()
                    .flatten()
                    .filter(|&other| grid.cost[other].is_finite())
                {
                    let [west, east, south, north] = linked_values(grid, &settled, other);
                    front.push(Reverse((
                        upwind(west.min(east), south.min(north), grid.cell * grid.cost[other])
                            .to_bits(),
                        other,
                    )));
                }
            }
        }
        settled
    }

    proptest! {
        #![proptest_config(crate::base::random::seeded_cases(30))]
        #[test]
        fn tiles_give_what_single_nodes_give(size in (2.0..9.0_f32, 2.0..9.0_f32), walls in proptest::collection::vec([0.0..9.0_f32, 0.0..9.0, 0.0..9.0, 0.0..9.0], 0..9), start in 0..4000_usize) {
            let walls: Vec<Segment> = walls.iter().map(|&[a, b, c, d]| Segment::new(Vec2::new(a, b), Vec2::new(c, d))).collect();
            let grid = Grid::over([Vec2::ZERO, size.into()], 0.13, &walls, GridSettings { radius: 0.1, cell: None, clearance: 0.3 });
            let seed = (0..grid.cost.len()).filter(|&node| grid.cost[node].is_finite()).cycle().nth(start).unwrap();
            let found = march(&grid, &grid.cost, &[(seed, 0.0)]);
            for (found, expected) in found.iter().zip(node_by_node(&grid, seed)) {
                prop_assert!(*found == expected || (found - expected).abs() < 1e-3, "{found} for {expected}");
            }
            for set in InstructionSet::available() {
                let mut values = vec![FAR; found.len()];
                Processor::new(set).unwrap().run(March { grid: &grid, cost: &grid.cost, seeds: &[(seed, 0.0)], values: &mut values });
                prop_assert_eq!(&values, &found);
            }
        }
    }
}
