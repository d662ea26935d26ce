//! The fast marching method: solves |∇T| = cost outward from the nodes whose T is known.

use super::Grid;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// T at every node, given its value at the `seeds`; infinite where no route leads.
pub(super) fn march(grid: &Grid, cost: &[f32], seeds: &[(usize, f32)]) -> Vec<f32> {
    let mut settled = vec![f32::INFINITY; cost.len()];
    let mut tentative = settled.clone();
    let mut front = BinaryHeap::new();
    // Positive floats sort as their bits do. Ties go by node, so the order is fixed.
    let entry = |node: usize, value: f32| Reverse(u64::from(value.to_bits()) << 32 | node as u64);
    for &(node, value) in seeds {
        tentative[node] = tentative[node].min(value);
        front.push(entry(node, value));
    }
    while let Some(Reverse(nearest)) = front.pop() {
        let node = nearest as u32 as usize;
        if settled[node].is_finite() {
            continue;
        }
        settled[node] = tentative[node];
        for other in grid.links(node).into_iter().flatten() {
            if settled[other].is_finite() || cost[other].is_infinite() {
                continue;
            }
            let [west, east, south, north] = linked_values(grid, &settled, other);
            let value = upwind(west.min(east), south.min(north), grid.cell * cost[other]);
            if value < tentative[other] {
                tentative[other] = value;
                front.push(entry(other, value));
            }
        }
    }
    settled
}

#[inline(always)]
pub(super) fn linked_values(grid: &Grid, values: &[f32], node: usize) -> [f32; 4] {
    grid.links(node).map(|link| link.map_or(f32::INFINITY, |other| values[other]))
}

/// T at a node, from the lesser neighbours `a` and `b` on the two axes, a step `h` away.
#[inline(always)]
fn upwind(a: f32, b: f32, h: f32) -> f32 {
    let difference = a - b;
    if difference.abs() < h {
        (a + b + (2.0 * h * h - difference * difference).sqrt()) * 0.5
    } else {
        a.min(b) + h
    }
}
