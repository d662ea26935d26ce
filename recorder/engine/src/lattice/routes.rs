//! The distance from every cell to a goal.

use super::Lattice;
use crate::exits::Outline;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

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
    pub(crate) fn new(lattice: &Lattice, targets: &[Outline]) -> Self {
        let goal: Vec<usize> = targets.iter().flat_map(|target| lattice.cells_of(target)).collect();
        // Dijkstra's method. Floats that are not negative sort as their bits do.
        let mut distances = vec![f32::INFINITY; lattice.len()];
        goal.iter().for_each(|&cell| distances[cell] = 0.0);
        let mut front: BinaryHeap<_> = goal.iter().map(|&cell| Reverse((0, cell))).collect();
        while let Some(Reverse((bits, cell))) = front.pop() {
            for (other, length) in lattice.neighbours(cell, true) {
                let distance = f32::from_bits(bits) + length * lattice.cost(other);
                if distance < distances[other] {
                    distances[other] = distance;
                    front.push(Reverse((distance.to_bits(), other)));
                }
            }
        }

        let is_inner = |cell: usize| {
            lattice.neighbours(cell, false).filter(|&(other, _)| distances[other] == 0.0).count()
                == 4
        };
        let rim: Vec<_> = goal
            .iter()
            .filter(|&&cell| !is_inner(cell))
            .map(|&cell| lattice.place(cell).as_vec2())
            .collect();
        let squared = |cell: usize| {
            let place = lattice.place(cell).as_vec2();
            rim.iter()
                .map(|target| target.distance_squared(place))
                .fold(if distances[cell] == 0.0 { 0.0 } else { f32::MAX }, f32::min)
        };
        Self { squared_distances: (0..lattice.len()).map(squared).collect(), distances }
    }
}
