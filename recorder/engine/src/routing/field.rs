//! The distance and direction to one goal from everywhere, and how to read them between nodes.

use super::marching::{linked_values, march};
use super::patches::{Node, Patches, weights};
use super::throughway::Throughway;
use super::{Grid, Route};
use crate::base::bits::Bits;
use crate::base::workers::Workers;
use crate::level::exits::{Outline, nearest_of};
use glam::{I8Vec2, Vec2};
use std::sync::Arc;

/// Nodes within this many cells of a target get their exact distance to it.
const SEED_CELLS: f32 = 1.5;
/// Where directions spread apart by more than this within one cell, two routes part there.
const RIDGE_SPREAD: f32 = 0.6;
/// Directions are kept to half a degree, in two bytes, since reading them is bound by the cache.
const DIRECTION_SCALE: f32 = 127.0;

#[derive(Debug, Clone)]
pub(crate) struct Field {
    grid: Arc<Grid>,
    nodes: Vec<Node>,
    /// The cells, named by their first corner, in which a plain blend of the corners is sound.
    plain: Bits,
    targets: Vec<Outline>,
}

/// The nodes that a field spreads from.
#[derive(Default)]
pub(super) struct Seeds {
    /// Those beside a target, with their distances.
    pub plain: Vec<(usize, f32)>,
    /// Those before a door, with their routes through it.
    pub directed: Vec<(usize, Route)>,
}

impl Seeds {
    pub fn around(grid: &Grid, targets: &[Outline], costs: &[f32]) -> Vec<(usize, f32)> {
        let (range, mut seeds) = (SEED_CELLS * grid.cell, Vec::new());
        for target in targets {
            for node in grid.nodes_within(target.bounds[0] - range, target.bounds[1] + range) {
                let point = grid.position(node);
                let nearest = target.nearest_point(point);
                if is_straight_way_in(grid, point, nearest, range) {
                    seeds.push((node, point.distance(nearest) * costs[node]));
                }
            }
        }
        seeds
    }
}

impl Field {
    /// The field that leads to the nearest of `targets` and `doors`, over ground that has these `costs`.
    pub fn new(
        grid: Arc<Grid>,
        targets: Vec<Outline>,
        doors: &[&Throughway],
        costs: &[f32],
        workers: &Workers,
    ) -> Self {
        let seeds = Seeds {
            plain: Seeds::around(&grid, &targets, costs),
            directed: doors.iter().flat_map(|door| door.seeds(&grid)).collect(),
        };
        Self::from_seeds(grid, targets, seeds, costs, workers)
    }

    pub(super) fn from_seeds(
        grid: Arc<Grid>,
        targets: Vec<Outline>,
        Seeds { plain: seeds, directed: at_doors }: Seeds,
        costs: &[f32],
        workers: &Workers,
    ) -> Self {
        let known = seeds
            .iter()
            .copied()
            .chain(at_doors.iter().map(|(node, route)| (*node, route.distance)));
        let distances = march(&grid, costs, &known.collect::<Vec<_>>());
        let mut nodes = vec![Node::default(); distances.len()];
        workers.fill(&mut nodes, |node| Node {
            distance: distances[node],
            direction: downhill(&grid, &distances, node),
        });
        for bridge in grid.bridges.iter().filter(|bridge| distances[bridge.from].is_finite()) {
            if bridge.offer(&distances, costs) <= distances[bridge.from] {
                nodes[bridge.from].direction = packed(bridge.way.normalize());
            }
        }
        seeds.iter().for_each(|&(node, _)| nodes[node].direction = I8Vec2::ZERO);
        at_doors.iter().for_each(|(node, route)| nodes[*node].direction = packed(route.direction));
        let plain = Bits::from_fn(nodes.len(), workers, |cell| {
            grid.is_uncut(cell)
                && blends_soundly(grid.corners(cell).map(|node| nodes[node].direction))
        });
        Self { grid, nodes, plain, targets }
    }

    /// Reads the nodes around a point into a place of `patches`. Gives whether their blend is its route.
    #[inline(always)]
    pub fn fetch<const N: usize>(
        &self,
        point: Vec2,
        patches: &mut Patches<N>,
        place: usize,
    ) -> bool {
        let (cell, within) = self.grid.locate(point);
        let [low, _, high, _] = self.grid.corners(cell);
        let (low, high) = (&self.nodes[low..low + 2], &self.nodes[high..high + 2]);
        patches.set(place, within, [low[0], low[1], high[0], high[1]]);
        self.plain.contains(cell)
    }

    /// The route from a point, blended from those of the four nodes around it.
    pub fn route(&self, point: Vec2) -> Route {
        let mut patch = Patches::<1>::default();
        if self.fetch(point, &mut patch, 0) {
            return patch.blend().get(0);
        }
        Route { direction: self.awkward_direction(point), distance: self.awkward_distance(point) }
    }

    #[cold]
    fn awkward_distance(&self, point: Vec2) -> f32 {
        let add = |(sum, total), (node, weight): (usize, f32)| {
            (sum + self.nodes[node].distance * weight, total + weight)
        };
        let (sum, total) = self.usable_corners(point).fold((0.0, 0.0), add);
        if total > 0.0 { sum / total } else { f32::INFINITY }
    }

    /// The nodes around a point that are on its side of every wall, with their weights.
    fn usable_corners(&self, point: Vec2) -> impl Iterator<Item = (usize, f32)> + Clone + use<> {
        let (cell, within) = self.grid.locate(point);
        let weights = weights(within);
        let (corners, uncut) = (self.grid.corners(cell), self.grid.is_uncut(cell));
        let usable = corners.map(|node| {
            self.nodes[node].distance.is_finite()
                && (uncut || !self.grid.is_barred(point, self.grid.position(node)))
        });
        (0..4).filter(move |&k| usable[k]).map(move |k| (corners[k], weights[k].max(1e-4)))
    }

    /// On a ridge a blend would lead straight along it, into whatever parts the two routes, so only
    /// the nodes that agree with the nearest count.
    #[cold]
    fn awkward_direction(&self, point: Vec2) -> Vec2 {
        let corners = self
            .usable_corners(point)
            .map(|(node, weight)| (self.nodes[node].direction.as_vec2(), weight));
        let Some((lead, _)) = corners.clone().max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Vec2::ZERO;
        };
        if corners.clone().any(|(direction, _)| direction == Vec2::ZERO) {
            let entries = self.targets.iter().map(|target| target.nearest_point(point));
            let in_sight =
                entries.filter(|&entry| !self.grid.is_barred(point, point.lerp(entry, 0.99)));
            if let Some(direction) = (nearest_of(point, in_sight) - point).try_normalize() {
                return direction;
            }
        }
        let agreeing =
            corners.filter(|(direction, _)| direction.dot(lead) >= 0.8 * lead.length_squared());
        agreeing.map(|(direction, weight)| direction * weight).sum::<Vec2>().normalize_or_zero()
    }
}

fn blends_soundly(corners: [I8Vec2; 4]) -> bool {
    let [a, b, c, d] = corners.map(|direction| direction.as_vec2());
    let spread = (b.x - a.x + d.x - c.x) + (c.y - a.y + d.y - b.y);
    !corners.contains(&I8Vec2::ZERO) && spread <= 2.0 * RIDGE_SPREAD * DIRECTION_SCALE
}

/// Whether `point` is the `nearest` point of a target, or near that on the floor with nothing between.
fn is_straight_way_in(grid: &Grid, point: Vec2, nearest: Vec2, range: f32) -> bool {
    if point == nearest {
        return true;
    }
    // A target's edge may lie along a wall. Aiming a little past it tells which side `point` is on.
    let inside = nearest + (nearest - point).normalize_or_zero() * 5e-4;
    point.distance(nearest) <= range && !grid.is_barred(point, inside)
}

/// The direction down the gradient, by differences toward the lesser neighbour on each axis.
fn downhill(grid: &Grid, distances: &[f32], node: usize) -> I8Vec2 {
    if distances[node].is_infinite() {
        return I8Vec2::ZERO;
    }
    let [west, east, south, north] = linked_values(grid, distances, node);
    let fall = |before: f32, after: f32| {
        let drop = (distances[node] - before.min(after)).max(0.0);
        if before <= after { -drop } else { drop }
    };
    packed(Vec2::new(fall(west, east), fall(south, north)).normalize_or_zero())
}

fn packed(direction: Vec2) -> I8Vec2 {
    let scaled = direction * DIRECTION_SCALE;
    (scaled + Vec2::splat(0.5).copysign(scaled)).as_i8vec2()
}
