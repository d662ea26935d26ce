//! Finds the gaps that are too narrow for a body.
//!
//! A centre can never cross a line shorter than the body's width that joins two walls. Closing those
//! lines decides exactly which doors are passable, however the routing grid happens to lie.

use crate::level::walls::{Buckets, Segment};
use glam::Vec2;

/// A segment across each place where walls come closer than `width`.
pub(crate) fn narrower_than(width: f32, walls: &[Segment]) -> Vec<Segment> {
    let nearby = Buckets::of_segments(walls, width);
    let mut closers = Vec::new();
    // Two segments are nearest each other at an end of one, and every end is some segment's start.
    for corner in walls.iter().map(|wall| wall.start) {
        for other in nearby.near(corner).iter().map(|&index| &walls[index as usize]) {
            let across = other.nearest_point(corner);
            if other.side_of(corner) > 0.0 && (1e-4..width).contains(&corner.distance(across)) {
                closers.push(Segment::new(corner, across));
            }
        }
    }
    closers
}

/// The width of the narrowest gap or of the smallest obstacle, up to a `limit`.
pub(crate) fn finest_detail(limit: f32, walls: &[Segment]) -> f32 {
    let (mut finest, mut ring) = (limit, 0);
    for (index, wall) in walls.iter().enumerate() {
        if wall.end == walls[ring].start {
            let corners = walls[ring..=index].iter().map(|wall| wall.start);
            let size =
                corners.clone().fold(wall.end, Vec2::max) - corners.fold(wall.end, Vec2::min);
            (finest, ring) = (finest.min(size.max_element()), index + 1);
        }
    }
    narrower_than(finest, walls).iter().map(|gap| gap.along().length()).fold(finest, f32::min)
}
