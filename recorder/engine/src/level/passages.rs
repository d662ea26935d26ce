//! The lines at which people are counted and can be held: across each door, and across both ends of each flight.

use super::doorways::Sill;
use super::seams::barrier;
use super::space::Space;
use super::walls::{Buckets, Segment};
use cohue_shared::geometry::{FlightKind, FlightState, Plan, Stage};
use cohue_shared::scenario::Means;
use glam::{DVec2, Vec2};

/// A line reaches this many metres into the walls, so that no route slips by its ends.
const INTO_THE_WALL: f32 = 0.004;

/// Where people can be held, they are at the line from this many metres before it, so that no recording shows them on it.
pub(crate) const BRINK: f32 = 0.012;

/// One way over such a line. The other is next to it in the list: its index differs in the last bit.
#[derive(Debug, Clone)]
pub(crate) struct Passage {
    pub sill: Sill,
    /// What it admits to; `None` if it leads off a flight.
    pub stage: Option<Stage>,
    pub is_open: bool,
    /// In people a second.
    pub limit: Option<f64>,
    pub width: f32,
    /// If it leads onto a flight, what that is.
    pub means: Option<Means>,
    /// If it is a gate, the index of the first of its row.
    pub row: Option<usize>,
}

impl Passage {
    pub fn line(&self) -> Segment {
        Segment::new(
            self.sill.point(-INTO_THE_WALL, 0.0),
            self.sill.point(self.sill.width + INTO_THE_WALL, 0.0),
        )
    }

    /// Whether it is a gate, and a point lies between its cabinets, before its line.
    pub fn has_in_its_lane(&self, point: Vec2) -> bool {
        /// From the line to just before the cabinets' ends, in metres.
        const LANE: f32 = 0.6;
        let place = self.sill.measure(point);
        self.row.is_some()
            && (0.0..=self.sill.width).contains(&place.x)
            && (-LANE..=0.0).contains(&place.y)
    }

    pub fn is_a_door(&self) -> bool {
        matches!(self.stage, Some(Stage::Door(_)))
    }
}

/// There are none unless the plan has stages.
#[derive(Debug, Clone, Default)]
pub(crate) struct Passages {
    pub all: Vec<Passage>,
    pub has_rows: bool,
    nearby: Buckets,
}

impl Passages {
    /// They count as near from `range` metres.
    pub fn new(plan: &Plan, space: &Space, range: f32) -> Self {
        let Some(stages) = &plan.stages else { return Self::default() };
        let mut all = Vec::new();
        for (index, door) in stages.doors.iter().enumerate() {
            let sill = Sill::between(door.ends, DVec2::ZERO, space);
            all.extend([sill, sill.turned()].into_iter().zip(door.ways).map(|(sill, is_a_way)| {
                Passage {
                    sill,
                    stage: Some(Stage::Door(index)),
                    is_open: is_a_way && !door.is_shut,
                    limit: door.max_flow,
                    width: door.width as f32,
                    means: None,
                    row: door
                        .row
                        .as_ref()
                        .and_then(|_| stages.doors.iter().position(|other| other.row == door.row)),
                }
            }));
        }
        if let Some(building) = &plan.building {
            for (index, flight) in building.flights().iter().enumerate() {
                let (ways, state) = (plan.ways_over(building, index), plan.flight_state(index));
                let means = match flight.kind {
                    FlightKind::Ramp => Means::Ramp,
                    FlightKind::Escalator
                        if matches!(state, FlightState::Open | FlightState::Reversed) =>
                    {
                        Means::Escalator
                    }
                    _ => Means::Stair,
                };
                for (end, is_open) in ways.into_iter().enumerate() {
                    let (sill, width) =
                        (barrier(building, flight, end, space), flight.width() as f32);
                    let off = Passage {
                        sill,
                        stage: None,
                        is_open: means != Means::Escalator || !is_open,
                        limit: None,
                        width,
                        means: None,
                        row: None,
                    };
                    let limit = stages.flight_limits.get(index).and_then(|limits| limits[end]);
                    all.extend([
                        off.clone(),
                        Passage {
                            sill: sill.turned(),
                            stage: Some(Stage::Stair(index)),
                            is_open,
                            limit,
                            means: Some(means),
                            ..off
                        },
                    ]);
                }
            }
        }
        let lines: Vec<Segment> = all.iter().step_by(2).map(Passage::line).collect();
        Self {
            nearby: Buckets::of_segments(&lines, range),
            has_rows: all.iter().any(|passage| passage.row.is_some()),
            all,
        }
    }

    /// The lines, each once.
    pub fn lines(&self) -> impl Iterator<Item = Segment> + '_ {
        self.all.iter().step_by(2).map(Passage::line)
    }

    /// The one that a short move goes through. Both ways are judged by one sill, so that no rounding lets anyone by.
    #[inline]
    pub fn crossed(&self, from: Vec2, to: Vec2) -> Option<usize> {
        self.nearby.near(from).iter().map(|&pair| 2 * pair as usize).find_map(|first| {
            let sill = &self.all[first].sill;
            let passage = first + usize::from(sill.measure(from).y > 0.0);
            let own = &self.all[passage];
            let may_hold = own.limit.is_some() || (own.is_a_door() && !own.is_open);
            let to = if may_hold && (to - from).dot(own.sill.outward) > 0.0 {
                to + own.sill.outward * BRINK
            } else {
                to
            };
            if passage == first { sill.crossing(from, to) } else { sill.crossing(to, from) }
                .map(|_| passage)
        })
    }
}
