//! The flows that handbooks allow through doors and on stairs.

use crate::geometry::{Flight, FlightKind, FlightState, Plan};

/// SFPE's hydraulic model has the speed k (1 − a D), with this a in m², and so a peak flow of k / 4a.
const AREA_PER_PERSON: f64 = 0.266;
/// Its k on the level, in m/s. On a stair it is this times √(tread / riser), up to that of its gentlest stair.
const LEVEL_PACE: f64 = 1.4;
const STAIR_PACE: f64 = 0.863;
const GENTLEST_STAIR_PACE: f64 = 1.23;
/// What people keep clear of on each side, in metres.
const BOUNDARY_LAYER: f64 = 0.15;
/// A limit is at least this, in people a second, so that a slit stays a way.
const LEAST: f64 = 0.05;

/// A handbook's limits on flow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlowRule {
    /// The hydraulic model of the SFPE Handbook.
    Sfpe,
    /// The simplified method of IMO MSC.1/Circ.1238.
    Imo,
}

impl FlowRule {
    pub(in crate::scenario) const ALL: &[Self] = &[Self::Sfpe, Self::Imo];

    /// The word for it in a scenario.
    pub fn name(self) -> &'static str {
        ["sfpe", "imo"][self as usize]
    }

    /// The part of a clear width that it counts, in metres.
    pub fn effective_width(self, width: f64) -> f64 {
        if self == Self::Sfpe { (width - 2.0 * BOUNDARY_LAYER).max(0.0) } else { width }
    }

    /// The people a second through a door of a clear width.
    pub fn through_a_door(self, width: f64) -> f64 {
        let specific = if self == Self::Sfpe { LEVEL_PACE / (4.0 * AREA_PER_PERSON) } else { 1.3 };
        (specific * self.effective_width(width)).max(LEAST)
    }

    /// The same over a flight, for those who step on at its first end and at its second. An escalator that runs has none.
    pub fn over_a_flight(self, flight: &Flight, state: FlightState) -> [Option<f64>; 2] {
        let (width, slope) = (flight.width(), flight.rise() / flight.axis().length());
        [slope, -slope].map(|slope| {
            let specific = match (flight.kind, self) {
                (FlightKind::Escalator, _)
                    if matches!(state, FlightState::Open | FlightState::Reversed) =>
                {
                    return None;
                }
                (kind, _)
                    if kind == FlightKind::Ramp
                        || (kind == FlightKind::Escalator && slope.abs() < 0.25) =>
                {
                    return Some(self.through_a_door(width));
                }
                (_, Self::Sfpe) => {
                    (STAIR_PACE / slope.abs().sqrt()).min(GENTLEST_STAIR_PACE)
                        / (4.0 * AREA_PER_PERSON)
                }
                (_, Self::Imo) if slope > 0.0 => 0.88,
                (_, Self::Imo) => 1.1,
            };
            Some((specific * self.effective_width(width)).max(LEAST))
        })
    }
}

impl Plan {
    /// Works out the limits of its flights, and of its exits, given the `max_flow` of each.
    pub(in crate::scenario) fn set_limits(
        &mut self,
        rule: Option<FlowRule>,
        given: impl Iterator<Item = Option<f64>>,
    ) {
        let of_exit = |(exit, given): (usize, Option<f64>)| {
            given.or_else(|| Some(rule?.through_a_door(self.door(exit)?.width)))
        };
        let of_flight = |(index, flight)| {
            rule.map_or([None; 2], |rule| rule.over_a_flight(flight, self.flight_state(index)))
        };
        let flights = self.building.iter().flat_map(|building| building.flights());
        let limits = (
            given.enumerate().map(of_exit).collect(),
            flights.enumerate().map(of_flight).collect(),
        );
        if let Some(stages) = &mut self.stages {
            (stages.exit_limits, stages.flight_limits) = limits;
        }
    }
}
