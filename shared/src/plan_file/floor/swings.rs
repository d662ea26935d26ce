//! Finds the symbol of a hinged door: an arc about the hinge, mostly with the leaf as one of its radii.

use super::doors::Walls;
use super::{Segment, length};
use crate::geometry::nearest_on;
use crate::plan_file::Role;
use glam::DVec2;
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};
use std::ops::RangeInclusive;

/// The widths of a leaf, in metres.
const LEAVES: RangeInclusive<f64> = 0.3..=1.6;
/// The parts of one door lie within this many metres of where they belong.
const SLACK: f64 = 0.12;

#[derive(Clone, Copy)]
pub(super) struct Swing {
    /// The index of the path with the arc.
    pub path: usize,
    hinge: DVec2,
    ends: [DVec2; 2],
    /// Whether a leaf is drawn to each end.
    leaves: [bool; 2],
}

impl Swing {
    /// The swing that a path is, with or without lines to its hinge.
    fn of(index: usize, path: &[DVec2]) -> Option<Self> {
        let mut path = path.to_vec();
        if path.len() < 4 || path.len() > 200 {
            return None;
        }
        if path.first() == path.last() {
            // A closed one is a slice of pie, which is read from its tip.
            path.pop();
            let sides = |at: &usize| {
                [1, path.len() - 1].map(|step| path[*at].distance(path[(at + step) % path.len()]))
            };
            let tip = (0..path.len()).max_by(|a, b| {
                sides(a).iter().product::<f64>().total_cmp(&sides(b).iter().product())
            })?;
            path.rotate_left(tip);
            path.push(path[0]);
        }
        let last = path.len() - 1;
        [[0, 0], [1, 0], [0, 1], [1, 1]].into_iter().find_map(|[head, tail]| {
            let arc = path.get(head..=last - tail).filter(|arc| arc.len() > 3)?;
            let ends = [arc[0], arc[arc.len() - 1]];
            let [a, b] = [ends[0], ends[1]].map(|end| end - arc[arc.len() / 2]);
            let hinge = arc[arc.len() / 2]
                + (a * b.length_squared() - b * a.length_squared()).perp() / (2.0 * a.perp_dot(b));
            let radius = hinge.distance(ends[0]);
            let is_round = super::segments(arc).all(|[from, to]| {
                [from, from.midpoint(to)]
                    .iter()
                    .all(|at| (at.distance(hinge) - radius).abs() < 0.02)
            });
            // From 30° to 120°, with the arc on the short way round.
            let is_a_swing = (0.5..1.75).contains(&(length(ends) / radius)) && a.dot(b) < 0.0;
            let is_hinged = [path[0], path[last]]
                .into_iter()
                .zip([head, tail])
                .all(|(end, cut)| cut == 0 || end.distance(hinge) < SLACK);
            (LEAVES.contains(&radius) && is_round && is_a_swing && is_hinged).then_some(Self {
                path: index,
                hinge,
                ends,
                leaves: [head > 0, tail > 0],
            })
        })
    }

    pub fn has_a_leaf(&self) -> bool {
        self.leaves != [false; 2]
    }

    /// The end at which the door is shut: by a jamb, or by the other leaf of a pair.
    fn shut_end(&self, walls: &Walls, meets_another: impl Fn(DVec2) -> bool) -> DVec2 {
        let clearance = |point| {
            walls.nearest(point).map_or(f64::MAX, |wall| nearest_on(wall, point).distance(point))
        };
        let rank = |side: &usize| {
            let end = self.ends[*side];
            let is_held = clearance(end) < 2.0 * SLACK || meets_another(end);
            (is_held, !self.leaves[*side], (1e3 * clearance(end.midpoint(self.hinge))) as u64)
        };
        self.ends[(0..2).max_by_key(rank).unwrap_or(0)]
    }
}

/// The swings among some paths, each with the indices of the paths that are its leaves.
/// Those have the same role as their arc.
pub(super) fn find(
    paths: &[&[DVec2]],
    role_of: impl Fn(usize) -> Role,
) -> Vec<(Swing, Vec<usize>)> {
    let mut swings: Vec<(Swing, Vec<usize>)> = paths
        .iter()
        .enumerate()
        .filter_map(|(index, path)| Some((Swing::of(index, path)?, Vec::new())))
        .collect();
    let starts = paths.iter().enumerate().filter(|_| !swings.is_empty());
    let starts = RTree::bulk_load(
        starts.map(|(index, path)| GeomWithData::new(path[0].to_array(), index)).collect(),
    );
    for (swing, leaves) in &mut swings {
        for side in 0..2 {
            let radius = [swing.hinge, swing.ends[side]];
            let bounds = AABB::from_corners(
                (radius[0].min(radius[1]) - SLACK).into(),
                (radius[0].max(radius[1]) + SLACK).into(),
            );
            for index in starts.locate_in_envelope(bounds).map(|found| found.data) {
                let is_along = paths[index]
                    .iter()
                    .all(|&point| nearest_on(radius, point).distance(point) < SLACK);
                let reaches =
                    |end: &DVec2| paths[index].iter().any(|point| point.distance(*end) < SLACK);
                if is_along && role_of(index) == role_of(swing.path) && radius.iter().all(reaches) {
                    swing.leaves[side] = true;
                    leaves.push(index);
                }
            }
        }
    }
    swings
}

/// The opening of each swing, with the index of its path. A pair of leaves has one.
pub(super) fn openings(swings: &[Swing], walls: &Walls) -> Vec<(usize, Segment)> {
    let ends = swings
        .iter()
        .enumerate()
        .flat_map(|(index, swing)| swing.ends.map(|end| GeomWithData::new(end.to_array(), index)));
    let ends = RTree::bulk_load(ends.collect());
    let partner = |own: usize, end: DVec2| {
        let faces_it = |other: &usize| {
            (swings[*other].hinge - end)
                .normalize_or_zero()
                .dot((end - swings[own].hinge).normalize_or_zero())
                > 0.9
        };
        ends.locate_within_distance(end.into(), SLACK * SLACK)
            .map(|found| found.data)
            .filter(faces_it)
            .min()
    };
    let opening = |(index, swing): (usize, &Swing)| {
        let end = swing.shut_end(walls, |end| partner(index, end).is_some());
        match partner(index, end) {
            Some(other) => {
                (index < other).then_some((swing.path, [swing.hinge, swings[other].hinge]))
            }
            None => Some((swing.path, [swing.hinge, end])),
        }
    };
    swings.iter().enumerate().filter_map(opening).collect()
}
