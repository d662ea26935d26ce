//! Follows each agent from frame to frame, across gaps in its track, until it leaves.

use super::speeds::Sample;
use crate::geometry::{Plan, nearest_on};
use crate::recording::Header;
use crate::statistics::{Distribution, rank};
use glam::DVec2;
use serde::Serialize;
use std::collections::HashMap;

/// How long it took agents to leave, from the first frame measured.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Evacuation {
    /// How many left.
    pub left: usize,
    /// How many had not by the end.
    pub remaining: usize,
    /// When half of all had left, if they did.
    pub t50: Option<f64>,
    /// When 95 % had.
    pub t95: Option<f64>,
    /// When all had.
    pub t100: Option<f64>,
}

/// Who left by one exit.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExitUse {
    /// The exit's name.
    pub name: String,
    /// How many left by it.
    pub count: usize,
    /// When the first did.
    pub first: Option<f64>,
    /// When the last did.
    pub last: Option<f64>,
}

/// An agent's move between two frames that it is in.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stride {
    pub from: DVec2,
    pub to: DVec2,
    pub times: [f64; 2],
}

struct Traveller {
    first_seen: f64,
    last_seen: f64,
    position: DVec2,
    /// The time and the exit, if the recording says that it left.
    departure: Option<(f64, usize)>,
}

pub(super) struct Journeys<'a> {
    header: &'a Header,
    travellers: Vec<Traveller>,
    by_id: HashMap<u64, usize>,
    /// The id and the traveller of each row of the last frame.
    rows: Vec<(u64, usize)>,
    now: f64,
}

impl<'a> Journeys<'a> {
    pub fn new(header: &'a Header) -> Self {
        Self { header, travellers: Vec::new(), by_id: HashMap::new(), rows: Vec::new(), now: 0.0 }
    }

    /// For a row of the last frame, a number that counts agents from 0 as they first appear.
    pub fn traveller_in(&self, row: usize) -> usize {
        self.rows[row].1
    }

    /// That number for an id.
    pub fn traveller_with(&self, id: u64) -> Option<usize> {
        self.by_id.get(&id).copied()
    }

    /// Takes in a frame, and tells `visit` of each traveller's move.
    pub fn advance(&mut self, sample: &Sample, mut visit: impl FnMut(usize, Stride)) {
        let (plan, time) = (self.header.plan_at(sample.time), sample.time);
        let mut earlier =
            std::mem::replace(&mut self.rows, Vec::with_capacity(sample.positions.len()))
                .into_iter()
                .peekable();
        for (agent, &position) in sample.frame.agents().iter().zip(&sample.positions) {
            while earlier.next_if(|row| row.0 < agent.id).is_some() {}
            let index = match earlier.next_if(|row| row.0 == agent.id) {
                Some((_, index)) => index,
                None => *self.by_id.entry(agent.id).or_insert(self.travellers.len()),
            };
            self.rows.push((agent.id, index));
            let Some(traveller) = self.travellers.get_mut(index) else {
                self.travellers.push(Traveller {
                    first_seen: time,
                    last_seen: time,
                    position,
                    departure: None,
                });
                continue;
            };
            let (from, times) = (traveller.position, [traveller.last_seen, time]);
            let way = plan.offset(from, position);
            if way == position - from {
                visit(index, Stride { from, to: position, times });
            } else {
                // Across the seam of a torus or of a flight, the move is on both sides.
                visit(index, Stride { from, to: from + way, times });
                visit(index, Stride { from: position - way, to: position, times });
            }
            (traveller.position, traveller.last_seen) = (position, time);
        }
        for left in &sample.frame.departures {
            let Some(&index) = self.by_id.get(&left.id) else { continue };
            let traveller = &mut self.travellers[index];
            traveller.departure = Some((time, left.exit.into()));
            // Its last move is in no frame, but a line along the exit's edge must still count it.
            if let Some(entry) = nearest_entry(plan, left.exit.into(), traveller.position) {
                let to = entry + (entry - traveller.position).normalize_or_zero() * 0.01;
                visit(
                    index,
                    Stride { from: traveller.position, to, times: [traveller.last_seen, time] },
                );
            }
        }
        self.now = time;
    }

    /// The number of agents, the evacuation, the travel times and the use of the exits.
    pub fn finish(
        self,
        start: f64,
        all_tracks_end: bool,
    ) -> (usize, Evacuation, Option<Distribution>, Vec<ExitUse>) {
        let unused =
            |name: &String| ExitUse { name: name.clone(), count: 0, first: None, last: None };
        let mut exits: Vec<ExitUse> =
            self.header.plan.exits.iter().map(|exit| unused(&exit.name)).collect();
        let (mut leaving_times, mut travel_times) = (Vec::new(), Vec::new());
        for traveller in &self.travellers {
            let track_ends = all_tracks_end || traveller.last_seen < self.now;
            let (time, exit) = match traveller.departure {
                Some((time, exit)) => (time, Some(exit)),
                None if track_ends => {
                    (traveller.last_seen, exit_near(self.header, traveller.position))
                }
                None => continue,
            };
            leaving_times.push(time - start);
            travel_times.push(time - traveller.first_seen);
            if let Some(used) = exit.map(|exit| &mut exits[exit]) {
                used.count += 1;
                used.first = Some(used.first.map_or(time, |first| first.min(time)));
                used.last = Some(used.last.map_or(time, |last| last.max(time)));
            }
        }
        leaving_times.sort_by(f64::total_cmp);
        let (agents, left) = (self.travellers.len(), leaving_times.len());
        let [t50, t95, t100] =
            [50, 95, 100].map(|percent| leaving_times.get(rank(percent, agents) - 1).copied());
        (
            agents,
            Evacuation { left, remaining: agents - left, t50, t95, t100 },
            Distribution::of(travel_times),
            exits,
        )
    }
}

/// Where someone at a point would leave by an exit: on a door's threshold, or on an area's edge.
fn nearest_entry(plan: &Plan, exit: usize, point: DVec2) -> Option<DVec2> {
    let lines: Vec<[DVec2; 2]> = match plan.door(exit) {
        Some(door) => door.thresholds.iter().map(|line| [line.from, line.to]).collect(),
        None => plan.exits.get(exit)?.region.edges().collect(),
    };
    let points = lines.into_iter().map(|line| nearest_on(line, point));
    points.min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)))
}

/// The exit that a track which simply ends is taken to have used: the nearest, within a metre.
fn exit_near(header: &Header, point: DVec2) -> Option<usize> {
    let distance = |exit: usize| match header.plan.exits[exit].region.contains(point) {
        true => 0.0,
        false => nearest_entry(&header.plan, exit, point)
            .map_or(f64::INFINITY, |entry| entry.distance(point)),
    };
    let distances = (0..header.plan.exits.len()).map(|exit| (exit, distance(exit)));
    distances.filter(|found| found.1 <= 1.0).min_by(|a, b| a.1.total_cmp(&b.1)).map(|found| found.0)
}
