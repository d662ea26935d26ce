//! One piece of an exit, the walls around it, and what can be asked of the two.

use crate::geometry::{Region, nearest_on};
use glam::DVec2;
use rstar::primitives::Line;
use rstar::{AABB, RTree};

/// An exit that comes this close to a wall, in metres, is meant to touch it: nobody fits in between.
pub(super) const NEAR: f64 = 0.15;
/// An exit among more walls than this is a whole square or garden, and no door.
const MOST_WALLS: usize = 1500;
/// Far less than any exit is deep, and more than corners are rounded by.
pub(super) const HAIR: f64 = 4e-4;

pub(super) struct Surroundings<'a> {
    pub piece: &'a Region,
    pub floor: &'a Region,
    /// The edges of the piece.
    pub rim: Vec<[DVec2; 2]>,
    pub walls: Vec<[DVec2; 2]>,
}

/// How far along a ray it meets a segment, and whether it comes from the segment's left.
pub(super) fn meeting(start: DVec2, direction: DVec2, [a, b]: [DVec2; 2]) -> Option<(f64, bool)> {
    let [side_a, side_b] = [a, b].map(|end| direction.perp_dot(end - start));
    ((side_a > 0.0) != (side_b > 0.0))
        .then(|| ((a.lerp(b, side_a / (side_a - side_b)) - start).dot(direction), side_b > 0.0))
}

fn distance_to(segments: &[[DVec2; 2]], point: DVec2) -> f64 {
    let distances = segments.iter().map(|&segment| nearest_on(segment, point).distance(point));
    distances.fold(f64::INFINITY, f64::min)
}

impl<'a> Surroundings<'a> {
    pub fn new(
        piece: &'a Region,
        floor: &'a Region,
        all_walls: &RTree<Line<[f64; 2]>>,
    ) -> Option<Self> {
        let reach = piece.bounds()?.grown(2.0 * NEAR);
        let reach = AABB::from_corners(reach.min.to_array(), reach.max.to_array());
        let near = all_walls.locate_in_envelope_intersecting(reach);
        let mut walls: Vec<_> = near.map(|wall| [wall.from, wall.to]).collect();
        // The tree's order is its own affair, and ties must not hang on it.
        walls.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let walls: Vec<_> = walls.into_iter().map(|wall| wall.map(DVec2::from)).collect();
        (walls.len() <= MOST_WALLS).then(|| Self {
            piece,
            floor,
            rim: piece.edges().collect(),
            walls,
        })
    }

    /// Whether a point is in the exit, or as good as.
    pub fn covers(&self, point: DVec2) -> bool {
        distance_to(&self.rim, point) <= NEAR + HAIR || self.piece.contains(point)
    }

    /// Whether that holds all the way between two points, with no wall in between.
    pub fn covers_way(&self, from: DVec2, to: DVec2) -> bool {
        let Some(direction) = (to - from).try_normalize() else { return self.covers(from) };
        (0..=8).all(|eighth| self.covers(from.lerp(to, f64::from(eighth) / 8.0)))
            && self.free_length(from, direction) >= from.distance(to) - 10.0 * HAIR
    }

    pub fn clearance(&self, point: DVec2) -> f64 {
        distance_to(&self.walls, point)
    }

    /// How far a ray goes before it meets the face of a wall.
    pub fn free_length(&self, start: DVec2, direction: DVec2) -> f64 {
        let meetings = self.walls.iter().filter_map(|&wall| meeting(start, direction, wall));
        let ahead = meetings.filter(|&(far, is_face)| is_face && far > -HAIR);
        ahead.map(|(far, _)| far).fold(f64::INFINITY, f64::min)
    }

    /// If a ray leads out of the exit onto open floor, how far it is to there.
    fn depth_at(&self, start: DVec2, direction: DVec2) -> Option<f64> {
        let wall = self.free_length(start, direction);
        let mut meetings: Vec<_> = (self.rim.iter())
            .filter_map(|&edge| meeting(start, direction, edge))
            .filter(|&(far, _)| far > 0.0)
            .collect();
        meetings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut outside_since = Some(0.0);
        for (far, leaves) in meetings {
            match outside_since {
                _ if far > wall + HAIR => {
                    outside_since = outside_since.filter(|_| !leaves);
                    break;
                }
                _ if leaves => outside_since = Some(far),
                Some(since) if far - since > NEAR + HAIR => break,
                _ => outside_since = None,
            }
        }
        outside_since.filter(|since| wall - since > NEAR + HAIR)
    }

    /// If people can come to at least so many `fifths` of a line from its left, how much of the exit they
    /// cross on their way.
    pub fn depth_before(&self, [from, to]: [DVec2; 2], fifths: usize) -> Option<f64> {
        let inward = (to - from).try_normalize()?.perp();
        let starts = [0.1, 0.3, 0.5, 0.7, 0.9].map(|share| from.lerp(to, share) + inward * HAIR);
        let depths: Vec<f64> =
            starts.into_iter().filter_map(|start| self.depth_at(start, inward)).collect();
        (depths.len() >= fifths).then(|| depths.iter().sum::<f64>() / depths.len() as f64)
    }

    /// How long the exit is in a direction.
    pub fn extent(&self, direction: DVec2) -> f64 {
        let along = self.rim.iter().map(|edge| edge[0].dot(direction));
        along.clone().fold(f64::MIN, f64::max) - along.fold(f64::MAX, f64::min)
    }

    /// The length of its rim that does not lie along a wall.
    pub fn open_rim(&self) -> f64 {
        let open_part = |&[a, b]: &[DVec2; 2]| {
            let (length, outward) = (a.distance(b), -(b - a).normalize().perp());
            let samples = (length / 0.1).ceil().min(200.0);
            let is_open = |sample: &u32| {
                let point = a.lerp(b, (f64::from(*sample) + 0.5) / samples);
                self.free_length(point - outward * HAIR, outward) > NEAR + HAIR
            };
            length * (0..samples as u32).filter(is_open).count() as f64 / samples
        };
        self.rim.iter().map(open_part).sum()
    }
}
