//! Finds the gaps that are too narrow for a body.
//!
//! A centre can never cross a line shorter than the body's width that joins two walls. Closing those
//! lines decides exactly which doors are passable, however the routing grid happens to lie.

use crate::level::walls::{Buckets, Segment};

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
