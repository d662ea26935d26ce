//! The distance and direction to one goal from everywhere, and how to read it between nodes.

use super::grid::{CUT_EAST, CUT_NORTH};
use super::marching::{linked_values, march};
use super::{Grid, Route};
use crate::exits::{Outline, nearest_of};
use glam::{I16Vec2, Vec2};
use std::sync::Arc;

/// Nodes within this many cells of a target get their exact distance to it.
const SEED_CELLS: f32 = 1.5;
/// Where directions spread apart by more than this within one cell, two routes part there.
const RIDGE_SPREAD: f32 = 0.6;
const DIRECTION_SCALE: f32 = i16::MAX as f32;

#[derive(Debug, Clone, Copy)]
struct Node {
    distance: f32,
    /// A unit vector times `DIRECTION_SCALE`; zero beside a target, where agents aim straight at it.
    direction: I16Vec2,
}

#[derive(Debug, Clone)]
pub(crate) struct Field {
    grid: Arc<Grid>,
    nodes: Vec<Node>,
    targets: Vec<Outline>,
}

impl Field {
    /// The field that leads to the nearest of `targets`.
    pub fn new(grid: Arc<Grid>, targets: Vec<Outline>) -> Self {
        let range = SEED_CELLS * grid.cell;
        let mut seeds = Vec::new();
        for target in &targets {
            for node in grid.nodes_within(target.bounds[0] - range, target.bounds[1] + range) {
                let point = grid.position(node);
                let nearest = target.nearest_point(point);
                if is_straight_way_in(&grid, target, point, nearest, range) {
                    seeds.push((node, point.distance(nearest) * grid.cost[node]));
                }
            }
        }
        let distances = march(&grid, &grid.cost, &seeds);
        let node = |(node, &distance): (usize, &f32)| {
            let direction = if distance.is_finite() { downhill(&grid, &distances, node) } else { Vec2::ZERO };
            Node { distance, direction: (direction * DIRECTION_SCALE).as_i16vec2() }
        };
        let mut nodes: Vec<Node> = distances.iter().enumerate().map(node).collect();
        seeds.iter().for_each(|&(node, _)| nodes[node].direction = I16Vec2::ZERO);
        Self { grid, nodes, targets }
    }

    /// The route from a point, blended from those of the four nodes around it.
    #[inline]
    pub fn route(&self, point: Vec2) -> Route {
        let grid = &*self.grid;
        let place = (point - grid.corner) / grid.cell;
        let at = place.as_ivec2().max(glam::IVec2::ZERO).as_uvec2().min(grid.counts - 2);
        let Vec2 { x: across, y: up } = place - at.as_vec2();
        let (first, columns) = ((at.y * grid.counts.x + at.x) as usize, grid.counts.x as usize);
        let corners = [first, first + 1, first + columns, first + columns + 1];
        let nodes = corners.map(|node| self.nodes[node]);
        let weights = [(1.0 - across) * (1.0 - up), across * (1.0 - up), (1.0 - across) * up, across * up];
        let directions = nodes.map(|node| node.direction.as_vec2());

        let cut = grid.cuts[first] | grid.cuts[corners[1]] & CUT_NORTH | grid.cuts[corners[2]] & CUT_EAST;
        let plain = cut == 0 && nodes.iter().all(|node| node.direction != I16Vec2::ZERO);
        let [a, b, c, d] = directions;
        let spread = (b.x - a.x + d.x - c.x) + (c.y - a.y + d.y - b.y);
        if !plain || spread > 2.0 * RIDGE_SPREAD * DIRECTION_SCALE {
            return self.awkward_route(point, corners, weights);
        }
        let [wa, wb, wc, wd] = weights;
        let [ta, tb, tc, td] = nodes.map(|node| node.distance);
        Route {
            direction: (a * wa + b * wb + c * wc + d * wd).normalize_or_zero(),
            distance: ta * wa + tb * wb + tc * wc + td * wd,
        }
    }

    /// Beside a wall only the nodes on this side count. On a ridge a blend would lead straight along
    /// it, into whatever parts the two routes, so only nodes that agree with the nearest count.
    #[cold]
    fn awkward_route(&self, point: Vec2, corners: [usize; 4], weights: [f32; 4]) -> Route {
        let usable = corners.map(|node| {
            self.nodes[node].distance.is_finite() && !self.grid.is_barred(point, self.grid.position(node))
        });
        let usable = || (0..4).filter(|&k| usable[k]).map(|k| (self.nodes[corners[k]], weights[k].max(1e-4)));
        let Some((nearest, _)) = usable().max_by(|a, b| a.1.total_cmp(&b.1)) else { return Route::NONE };
        let total: f32 = usable().map(|(_, weight)| weight).sum();
        let distance = usable().map(|(node, weight)| node.distance * weight).sum::<f32>() / total;
        if usable().any(|(node, _)| node.direction == I16Vec2::ZERO) {
            let entries = self.targets.iter().map(|target| target.nearest_point(point));
            let in_sight = entries.filter(|&entry| !self.grid.is_barred(point, point.lerp(entry, 0.99)));
            let direction = (nearest_of(point, in_sight) - point).normalize_or_zero();
            if direction != Vec2::ZERO {
                return Route { direction, distance };
            }
        }
        let lead = nearest.direction.as_vec2();
        let agreeing = usable().map(|(node, weight)| (node.direction.as_vec2(), weight));
        let agreeing = agreeing.filter(|(direction, _)| direction.dot(lead) >= 0.8 * lead.length_squared());
        let blend: Vec2 = agreeing.map(|(direction, weight)| direction * weight).sum();
        Route { direction: blend.normalize_or_zero(), distance }
    }
}

/// Whether `point` is in the target, or near it on the floor with nothing between.
fn is_straight_way_in(grid: &Grid, target: &Outline, point: Vec2, nearest: Vec2, range: f32) -> bool {
    if point == nearest {
        return true;
    }
    // A target's edge may lie along a wall. Aiming a little past it tells which side `point` is on.
    let inside = nearest + (nearest - point).normalize_or_zero() * 2e-3;
    point.distance(nearest) <= range && target.contains(inside) && !grid.is_barred(point, inside)
}

/// The unit vector down the gradient, by differences toward the lesser neighbour on each axis.
fn downhill(grid: &Grid, distances: &[f32], node: usize) -> Vec2 {
    let [west, east, south, north] = linked_values(grid, distances, node);
    let fall = |before: f32, after: f32| {
        let drop = (distances[node] - before.min(after)).max(0.0);
        if before <= after { -drop } else { drop }
    };
    Vec2::new(fall(west, east), fall(south, north)).normalize_or_zero()
}
