//! The distance from every cell to a goal.

use super::Lattice;
use crate::level::doorways::WALK_ON;
use crate::level::exits::{Exits, Outline};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// How far each cell is from a goal, in cells.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CellRoutes {
    /// Round the walls, with zones and hazards counted as longer; infinite where there is no way.
    pub distances: Vec<f32>,
    /// The square of the distance in a straight line.
    pub squared_distances: Vec<f32>,
}

impl CellRoutes {
    pub(crate) fn to_places(lattice: &Lattice, targets: &[Outline]) -> Self {
        Self::new(
            lattice,
            targets
                .iter()
                .flat_map(|target| lattice.cells_of(target))
                .map(|cell| (cell, 0.0))
                .collect(),
        )
    }

    pub(crate) fn to_exits(
        lattice: &Lattice,
        exits: &Exits,
        chosen: impl Iterator<Item = usize>,
    ) -> Self {
        let (doors, areas): (Vec<_>, Vec<_>) =
            chosen.partition(|&exit| exits.is_door(exit) && lattice.rules.exits_remove);
        // Routes go on beyond a door, which must not make an area seem the nearer.
        let handicap =
            if doors.is_empty() { 0.0 } else { (WALK_ON / lattice.cell_size()).max(2.0) };
        let last = doors.iter().flat_map(|&exit| lattice.last_cells(exit)).map(|cell| (cell, 0.0));
        let within = areas.iter().flat_map(|&exit| lattice.cells_of(&exits.outlines[exit]));
        Self::new(lattice, last.chain(within.map(|cell| (cell, handicap))).collect())
    }

    /// From the cells at which routes end, each with the distance that it counts as.
    fn new(lattice: &Lattice, ends: Vec<(usize, f32)>) -> Self {
        let mut leading_to: BTreeMap<usize, Vec<(usize, f32)>> = BTreeMap::new();
        for (&(from, _), &to) in &lattice.detours {
            leading_to.entry(to).or_default().push((from, 1.0));
        }
        // Dijkstra's method. Floats that are not negative sort as their bits do.
        let (mut distances, mut is_end) =
            (vec![f32::INFINITY; lattice.len()], vec![false; lattice.len()]);
        ends.iter()
            .for_each(|&(cell, distance)| (distances[cell], is_end[cell]) = (distance, true));
        let mut front: BinaryHeap<_> =
            ends.iter().map(|&(cell, distance)| Reverse((distance.to_bits(), cell))).collect();
        while let Some(Reverse((bits, cell))) = front.pop() {
            for (other, length) in lattice
                .neighbours(cell, true)
                .chain(leading_to.get(&cell).into_iter().flatten().copied())
            {
                let distance = f32::from_bits(bits) + length * lattice.cost(other);
                if distance < distances[other] {
                    distances[other] = distance;
                    front.push(Reverse((distance.to_bits(), other)));
                }
            }
        }

        let is_inner = |cell: usize| {
            lattice.neighbours(cell, false).filter(|&(other, _)| is_end[other]).count() == 4
        };
        let rim: Vec<usize> =
            ends.iter().map(|end| end.0).filter(|&cell| !is_inner(cell)).collect();
        let squared = |cell: usize| {
            rim.iter()
                .map(|&end| lattice.squared_distance(cell, end))
                .fold(if is_end[cell] { 0.0 } else { f32::MAX }, f32::min)
        };
        Self { squared_distances: (0..lattice.len()).map(squared).collect(), distances }
    }
}
