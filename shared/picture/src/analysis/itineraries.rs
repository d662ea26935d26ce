//! Which leg of its journey each agent is on. A recording does not say, so it is read from the tracks.

use crate::job::Watch;
use cohue_engine::Way;
use cohue_shared::geometry::Region;
use cohue_shared::recording::Recording;
use glam::DVec2;
use std::collections::HashMap;

/// Frames are samples, so a waypoint counts as reached from this far off, in metres.
const NEAR: f64 = 0.3;

#[derive(Default)]
struct Itinerary {
    /// The frames at which it reached a waypoint, each with its group at the time.
    stops: Vec<(u64, usize)>,
    exit: Option<usize>,
}

impl Itinerary {
    fn scene(&self, group: usize, frame: u64) -> usize {
        self.stops.iter().filter(|stop| stop.0 <= frame && stop.1 == group).count()
    }
}

#[derive(Default)]
pub struct Itineraries(HashMap<u64, Itinerary>);

fn is_near(region: &Region, point: DVec2) -> bool {
    region
        .edges()
        .any(|edge| cohue_shared::geometry::nearest_on(edge, point).distance(point) < NEAR)
        || region.contains(point)
}

fn ways_of(ways: &[Way], group: usize) -> &[Way] {
    &ways[ways.partition_point(|way| way.group < group)
        ..ways.partition_point(|way| way.group <= group)]
}

impl Itineraries {
    pub fn of(recording: &Recording, ways: &[Way], watch: &Watch) -> Self {
        let mut all = Self::default();
        if ways.is_sorted_by(|a, b| a.group < b.group) {
            return all;
        }
        let (plan, frames) = (&recording.header().plan, recording.summary().frames as f64);
        let whole = recording.frames().map_while(Result::ok);
        for frame in whole.take_while(|frame| watch.goes_on(frame.index as f64 / frames)) {
            for left in &frame.departures {
                all.0.entry(left.id).or_default().exit = Some(left.exit.into());
            }
            for (agent, position) in frame.agents().iter().zip(frame.positions()) {
                let group = agent.group.into();
                let stop = all.way(ways, agent.id, group, frame.index).and_then(|way| way.waypoint);
                if stop
                    .and_then(|stop| plan.waypoints.get(stop))
                    .is_some_and(|stop| is_near(&stop.region, position))
                {
                    all.0.entry(agent.id).or_default().stops.push((frame.index, group));
                }
            }
        }
        all
    }

    /// The way that an agent is on. If its group has several exits and it never left, that is not known.
    pub fn way(&self, ways: &[Way], id: u64, group: usize, frame: u64) -> Option<Way> {
        let itinerary = self.0.get(&id);
        match ways_of(ways, group).get(itinerary.map_or(0, |known| known.scene(group, frame))..)? {
            [next, rest @ ..] if rest.is_empty() || next.waypoint.is_some() => Some(*next),
            ends => {
                ends.iter().find(|way| way.exit == itinerary.and_then(|known| known.exit)).copied()
            }
        }
    }
}
