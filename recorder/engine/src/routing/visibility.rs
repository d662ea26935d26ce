//! Exact shortest paths: a graph on the obstacles' corners, grown by the body radius, less the edges
//! that pass too near a wall.

use super::Route;
use crate::level::exits::Outline;
use crate::level::walls::{Segment, Walls, lead_ins};
use cohue_shared::scenario::Fault;
use glam::Vec2;
use std::sync::Arc;

/// Building the graph takes time in the cube of its corners.
const MAX_CORNERS: usize = 1500;
/// The share of its radius that a body must keep from the walls along a line of sight.
const LEAST_CLEARANCE: f32 = 0.98;

/// The corners that shortest paths bend at, and which of them see each other.
#[derive(Debug)]
pub(crate) struct Graph {
    radius: f32,
    barriers: Vec<Segment>,
    corners: Vec<Vec2>,
    edges: Vec<Vec<usize>>,
}

impl Graph {
    /// Paths keep `room` from a corner besides the radius, where there is space for that.
    pub fn new(walls: &Walls, hazards: &[Outline], radius: f32, room: f32) -> Result<Self, Fault> {
        let facing_out =
            hazards.iter().flat_map(Outline::edges).map(|edge| Segment::new(edge.end, edge.start));
        let barriers: Vec<Segment> = walls.segments.iter().copied().chain(facing_out).collect();
        let mut graph = Self { radius, barriers, corners: Vec::new(), edges: Vec::new() };
        for (barrier, lead_in) in graph.barriers.iter().zip(lead_ins(&graph.barriers)) {
            for mitre in mitres(lead_in, barrier.along()) {
                let fits = |&distance: &f32| {
                    graph.clearance(barrier.start + mitre * distance) >= 0.99 * distance
                };
                let distance = [radius + room, 1.01 * radius].into_iter().find(fits);
                graph.corners.extend(distance.map(|distance| barrier.start + mitre * distance));
            }
            if graph.corners.len() > MAX_CORNERS {
                let problem = format!(
                    "the plan has over {MAX_CORNERS} corners, too many for a visibility graph"
                );
                return Err(Fault::new(problem, "use routing = \"field\"").at("model.routing"));
            }
        }
        graph.edges = vec![Vec::new(); graph.corners.len()];
        for a in 0..graph.corners.len() {
            for b in 0..a {
                if graph.is_clear(graph.corners[a], graph.corners[b], LEAST_CLEARANCE * radius) {
                    graph.edges[a].push(b);
                    graph.edges[b].push(a);
                }
            }
        }
        Ok(graph)
    }

    /// Each edge, once.
    pub fn lines(&self) -> Vec<[Vec2; 2]> {
        let edges = self.edges.iter().enumerate();
        let pairs = edges.flat_map(|(a, others)| others.iter().map(move |&b| [a, b]));
        pairs.filter(|[a, b]| a < b).map(|ends| ends.map(|end| self.corners[end])).collect()
    }

    fn clearance(&self, point: Vec2) -> f32 {
        self.barriers
            .iter()
            .map(|barrier| barrier.distance_squared(point))
            .fold(f32::INFINITY, f32::min)
            .sqrt()
    }

    /// Whether the line between two points passes no barrier, and no corner within `clearance`.
    fn is_clear(&self, from: Vec2, to: Vec2, clearance: f32) -> bool {
        let (line, low, high) =
            (Segment::new(from, to), from.min(to) - clearance, from.max(to) + clearance);
        !self.barriers.iter().any(|barrier| {
            let apart = barrier.start.max(barrier.end).cmplt(low).any()
                || barrier.start.min(barrier.end).cmpgt(high).any();
            !apart
                && (barrier.is_crossed_by(from, to)
                    || line.distance_squared(barrier.start) < clearance * clearance)
        })
    }
}

/// The ways from a corner to the points that round it at a distance of 1: none where the walls turn
/// toward the floor, and two for a corner sharper than a right angle.
fn mitres(lead_in: Vec2, lead_out: Vec2) -> Vec<Vec2> {
    let [before, after] = [lead_in, lead_out].map(|along| along.normalize_or_zero().perp());
    let between = |a: Vec2, b: Vec2| (a + b) / (1.0 + a.dot(b));
    let tip = (before + after).try_normalize().unwrap_or(lead_in.normalize_or_zero());
    match () {
        () if lead_in.perp_dot(lead_out) >= 0.0 => Vec::new(),
        () if before.dot(after) > -0.01 => vec![between(before, after)],
        () => vec![between(before, tip), between(tip, after)],
    }
}

/// The shortest paths from every corner to some targets.
#[derive(Debug, Clone)]
pub(crate) struct Paths {
    graph: Arc<Graph>,
    targets: Vec<Outline>,
    distances: Vec<f32>,
}

impl Paths {
    /// Dijkstra's method, outward from the corners that see a target.
    pub fn new(graph: Arc<Graph>, targets: Vec<Outline>, walls: &Walls) -> Self {
        let mut paths = Self { graph: Arc::clone(&graph), targets, distances: Vec::new() };
        let direct = |&corner: &Vec2| {
            let entries =
                paths.entries(corner, walls).map(|entry| (entry, corner.distance(entry))).collect();
            paths
                .best_in_sight(corner, entries, graph.radius)
                .map_or(f32::INFINITY, |route| route.distance)
        };
        let mut distances: Vec<f32> = graph.corners.iter().map(direct).collect();
        let mut unsettled: Vec<usize> = (0..distances.len()).collect();
        while let Some(at) = (0..unsettled.len())
            .min_by(|&a, &b| distances[unsettled[a]].total_cmp(&distances[unsettled[b]]))
        {
            let corner = unsettled.swap_remove(at);
            for &other in &graph.edges[corner] {
                distances[other] = distances[other]
                    .min(distances[corner] + graph.corners[corner].distance(graph.corners[other]));
            }
        }
        paths.distances = distances;
        paths
    }

    /// On each edge of each target, the nearest place where a body can stand.
    fn entries<'a>(&'a self, point: Vec2, walls: &'a Walls) -> impl Iterator<Item = Vec2> + 'a {
        self.targets.iter().flat_map(Outline::edges).filter_map(move |edge| {
            // From just inside, since a point on a wall has no side to be moved to.
            let inset = (1e-3 / edge.along().length()).min(0.5);
            let nearest =
                edge.start + edge.along() * edge.fraction_at(point).clamp(inset, 1.0 - inset);
            walls
                .settle(nearest + edge.along().normalize_or_zero().perp() * 4e-4, self.graph.radius)
        })
    }

    /// The route from a point, if a target or a corner that leads to one is in sight.
    pub fn route(&self, point: Vec2, walls: &Walls) -> Option<Route> {
        let corners = self.graph.corners.iter().copied().zip(self.distances.iter().copied());
        let beyond = corners
            .filter(|(corner, rest)| rest.is_finite() && corner.distance_squared(point) > 1e-6);
        let stops = beyond.chain(self.entries(point, walls).map(|entry| (entry, 0.0)));
        let choices = stops.map(|(stop, rest)| (stop, point.distance(stop) + rest)).collect();
        self.best_in_sight(point, choices, self.graph.radius.min(walls.clearance(point)))
    }

    fn best_in_sight(
        &self,
        point: Vec2,
        mut choices: Vec<(Vec2, f32)>,
        radius: f32,
    ) -> Option<Route> {
        choices.sort_by(|a, b| a.1.total_cmp(&b.1));
        let &(stop, distance) = choices
            .iter()
            .find(|choice| self.graph.is_clear(point, choice.0, LEAST_CLEARANCE * radius))?;
        Some(Route { direction: (stop - point).try_normalize()?, distance })
    }
}
