//! How orderly a flock is. Drones do not count.

use crate::geometry::{Edges, Plan};
use crate::math;
use crate::recording::{Frame, Header};
use crate::statistics::Mean;
use glam::{DVec2, DVec3};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use serde::Serialize;
use std::f64::consts::TAU;

/// Unless a link distance is given, birds are in one cluster within this many median spacings.
const LINK_SPACINGS: f64 = 3.0;

/// A flock in one frame, or the mean of that over many.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct FlockMeasures {
    /// The length of the mean heading: 1 if all fly the same way, near 0 if not.
    pub order: f64,
    /// The length of the mean turning about the flock's centre: 1 for a perfect mill.
    pub milling: f64,
    /// The mean distance to the nearest other bird.
    pub nearest_neighbour: f64,
    /// How many sets of linked birds there are, lone birds included.
    pub clusters: f64,
    /// The root mean square angle from the mean heading, in degrees.
    pub heading_spread: f64,
    /// The mean speed.
    pub speed: f64,
    /// The standard deviation of the speeds.
    pub speed_spread: f64,
}

impl FlockMeasures {
    /// The names of [`values`](Self::values), as in JSON.
    pub const NAMES: &[&str] = &[
        "order",
        "milling",
        "nearest_neighbour",
        "clusters",
        "heading_spread",
        "speed",
        "speed_spread",
    ];

    /// Every figure, in the order of the fields.
    pub fn values(&self) -> Vec<f64> {
        vec![
            self.order,
            self.milling,
            self.nearest_neighbour,
            self.clusters,
            self.heading_spread,
            self.speed,
            self.speed_spread,
        ]
    }

    pub(super) fn mean_of(means: &[Mean; 7]) -> Option<Self> {
        means[0].value()?;
        let [order, milling, nearest_neighbour, clusters, heading_spread, speed, speed_spread] =
            means.map(|mean| mean.value().unwrap_or(0.0));
        Some(Self {
            order,
            milling,
            nearest_neighbour,
            clusters,
            heading_spread,
            speed,
            speed_spread,
        })
    }

    /// Of the birds that are in both frames, with velocities from the first to the second. A longer span
    /// would smooth away the very noise that disorders a flock.
    pub(super) fn between(
        header: &Header,
        [frame, next]: [&Frame; 2],
        link: Option<f64>,
    ) -> Option<Self> {
        let [now, then] = [frame, next].map(|frame| header.clock.time_of(frame.number));
        let (plan, on_the_way) = (header.plan_at(now), header.plan_at(now.max(then)));
        let birds = frame
            .rows_in(next)
            .enumerate()
            .filter(|(row, _)| !header.is_drone(&frame.agents()[*row]));
        let (places, velocities): (Vec<DVec3>, Vec<DVec3>) = birds
            .filter_map(|(row, other)| {
                Some((
                    frame.position_3d(row),
                    on_the_way.offset_3d(frame.position_3d(row), next.position_3d(other?))
                        / (then - now),
                ))
            })
            .unzip();
        if places.is_empty() {
            return None;
        }
        let count = places.len() as f64;
        let headings = || velocities.iter().map(|velocity| velocity.normalize_or_zero());
        let (mean_heading, centre) = (headings().sum::<DVec3>() / count, centre_of(plan, &places));
        let turning = places.iter().zip(headings()).map(|(&place, heading)| {
            plan.offset_3d(centre, place).normalize_or_zero().cross(heading)
        });
        let squared_angles = headings()
            .map(|heading| angle_between(heading, mean_heading))
            .map(|angle| angle * angle);
        let mut speed = Mean::default();
        velocities.iter().for_each(|velocity| speed.add(velocity.length()));
        let (nearest_neighbour, clusters) = spacing_and_clusters(plan, &places, link);
        Some(Self {
            order: mean_heading.length(),
            milling: turning.sum::<DVec3>().length() / count,
            nearest_neighbour,
            clusters: clusters as f64,
            heading_spread: (squared_angles.sum::<f64>() / count).sqrt(),
            speed: speed.value()?,
            speed_spread: speed.deviation(),
        })
    }
}

/// In degrees.
pub(super) fn angle_between(a: DVec3, b: DVec3) -> f64 {
    math::angle(DVec2::new(a.dot(b), a.cross(b).length())).to_degrees()
}

/// The mean position. On a torus each axis is a circle, so a flock across the seam has its centre there.
pub(super) fn centre_of(plan: &Plan, places: &[DVec3]) -> DVec3 {
    let (corner, size) = (plan.bounds.min.extend(0.0), plan.bounds.size().extend(plan.depth));
    let on_circle = |axis: usize| {
        let sum: DVec2 = places
            .iter()
            .map(|place| math::direction(TAU * (place[axis] - corner[axis]) / size[axis]))
            .sum();
        if size[axis] > 0.0 { corner[axis] + math::angle(sum) / TAU * size[axis] } else { 0.0 }
    };
    let rough =
        if plan.edges == Edges::Wrap { DVec3::from([0, 1, 2].map(on_circle)) } else { DVec3::ZERO };
    rough
        + places.iter().map(|&place| plan.offset_3d(rough, place)).sum::<DVec3>()
            / places.len().max(1) as f64
}

/// A point, and on a torus its copies beyond each seam that is within `range` of it.
fn copies(plan: &Plan, point: DVec3, range: f64) -> Vec<DVec3> {
    let (corner, size) = (plan.bounds.min.extend(0.0), plan.bounds.size().extend(plan.depth));
    let mut copies = vec![point];
    for axis in (0..3).filter(|&axis| plan.edges == Edges::Wrap && size[axis] > 0.0) {
        let from_middle = point[axis] - corner[axis] - size[axis] / 2.0;
        if size[axis] / 2.0 - from_middle.abs() < range {
            let shift = DVec3::AXES[axis] * size[axis].copysign(-from_middle);
            copies.extend(copies.clone().into_iter().map(|copy| copy + shift));
        }
    }
    copies
}

fn spacing_and_clusters(plan: &Plan, places: &[DVec3], link: Option<f64>) -> (f64, usize) {
    let birds = RTree::bulk_load(
        places
            .iter()
            .zip(0..)
            .map(|(place, bird)| GeomWithData::new(place.to_array(), bird))
            .collect(),
    );
    let spacing = |(bird, &place): (usize, &DVec3)| {
        let from = |point: DVec3| {
            birds
                .nearest_neighbor_iter_with_distance_2(point.into())
                .find(|(other, _)| other.data != bird)
                .map(|found| found.1.sqrt())
        };
        let direct = from(place)?;
        Some(
            copies(plan, place, direct).into_iter().skip(1).filter_map(from).fold(direct, f64::min),
        )
    };
    let mut spacings: Vec<f64> = places.iter().enumerate().filter_map(spacing).collect();
    spacings.sort_by(f64::total_cmp);
    let link = link.unwrap_or(LINK_SPACINGS * spacings.get(spacings.len() / 2).unwrap_or(&0.0));

    // Birds are taken out of the tree as they join a cluster, so that a dense one is not searched again and again.
    let (mut unclaimed, mut clusters) = (birds, 0);
    for &start in places {
        let mut claim = |place: DVec3, range: f64, pending: &mut Vec<DVec3>| {
            for copy in copies(plan, place, range) {
                pending.extend(
                    unclaimed
                        .drain_within_distance(copy.into(), range * range)
                        .map(|bird| places[bird.data]),
                );
            }
        };
        let mut pending = Vec::new();
        claim(start, 0.0, &mut pending);
        clusters += usize::from(!pending.is_empty());
        while let Some(place) = pending.pop() {
            claim(place, link, &mut pending);
        }
    }
    (spacings.iter().sum::<f64>() / spacings.len().max(1) as f64, clusters)
}
