//! The first thing that differs between two frames.

use crate::geometry::Plan;
use crate::recording::{Frame, Header};
use crate::text::rounded;
use glam::DVec3;
use std::fmt;

/// One way in which two recordings differ at one moment.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// The frame's number in A, or in B if A has no frame then.
    pub frame: i64,
    /// In seconds.
    pub time: f64,
    /// Whom it concerns, if anyone.
    pub agent: Option<u64>,
    /// What differs.
    pub kind: DifferenceKind,
}

impl Difference {
    /// The first difference between two frames of one moment, each with its header.
    pub fn between([header_a, header_b]: [&Header; 2], [a, b]: [&Frame; 2]) -> Option<Self> {
        let comparer = FrameComparer::new(header_a, header_b, 0.0);
        comparer.first_difference(header_a.clock.time_of(a.number), Some(a), Some(b))
    }
}

/// What differs. Pairs give A, then B.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum DifferenceKind {
    /// The agent is in two places.
    #[non_exhaustive]
    Position {
        /// Where it is. In the plane, z is 0.
        places: [DVec3; 2],
        /// How far apart those are, in metres.
        distance: f64,
    },
    /// The agent is in only one of the frames.
    #[non_exhaustive]
    Presence {
        /// Whether that is A's.
        in_a: bool,
    },
    /// Only one recording has a frame at this time, and someone is in it.
    #[non_exhaustive]
    MissingFrame {
        /// Whether that is A.
        in_a: bool,
    },
    /// The agent's group, radius or a further channel differs.
    #[non_exhaustive]
    Value {
        /// Which.
        name: String,
        /// Its values.
        values: [f64; 2],
    },
    /// The frames' departures or notes differ.
    Events,
}

impl DifferenceKind {
    /// A word for it, as `cohue diff --json` gives.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Position { .. } => "position",
            Self::Presence { .. } => "presence",
            Self::MissingFrame { .. } => "missing_frame",
            Self::Value { .. } => "value",
            Self::Events => "events",
        }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "frame {} ({} s)", self.frame, rounded(self.time, 3))?;
        if let Some(agent) = self.agent {
            write!(f, ", agent {agent}")?;
        }
        let side = |in_a: &bool| if *in_a { "A" } else { "B" };
        match &self.kind {
            DifferenceKind::Position { places, distance } => {
                let axes = if places.iter().all(|place| place.z == 0.0) { 2 } else { 3 };
                let show = |place: DVec3| {
                    format!(
                        "({})",
                        place.to_array().map(|value| rounded(value, 3))[..axes].join(", ")
                    )
                };
                let ([a, b], distance) = (places.map(show), rounded(*distance, 6));
                write!(f, ": at {a} in A and {b} in B, {distance} m apart")
            }
            DifferenceKind::Presence { in_a } => write!(f, ": present only in {}", side(in_a)),
            DifferenceKind::MissingFrame { in_a } => {
                write!(f, ": only {} has a frame at this time", side(in_a))
            }
            DifferenceKind::Value { name, values } => {
                let [a, b] = values.map(|value| rounded(value, 6));
                write!(f, ": its {name} is {a} in A and {b} in B")
            }
            DifferenceKind::Events => write!(f, ": the exits taken or the events differ"),
        }
    }
}

/// Far below any precision, but above the rounding that two different origins bring.
pub(super) const ROUNDING_SLACK: f64 = 1e-7;

pub(super) struct FrameComparer<'a> {
    a: &'a Header,
    b: &'a Header,
    tolerance: f64,
    /// A tolerance is a length, so with one, whatever is no length is not compared.
    is_exact: bool,
    /// The further channels that both have, as an index into each.
    common_channels: Vec<(usize, usize)>,
    /// Groups, bodies and exits mean nothing in a recording that was not simulated.
    both_simulated: bool,
}

impl<'a> FrameComparer<'a> {
    pub fn new(a: &'a Header, b: &'a Header, tolerance: f64) -> Self {
        let in_b = |name: &str| b.channels.iter().position(|channel| channel.name == name);
        let further = a.channels.iter().enumerate().skip(2).filter(|(_, channel)| {
            channel.name != "z" && (tolerance <= 0.0 || channel.unit == "m")
        });
        Self {
            a,
            b,
            is_exact: tolerance <= 0.0,
            tolerance: tolerance.max(0.0) + ROUNDING_SLACK,
            common_channels: further.filter_map(|(at, own)| Some((at, in_b(&own.name)?))).collect(),
            both_simulated: a.scenario.is_some() && b.scenario.is_some(),
        }
    }

    pub fn first_difference(
        &self,
        time: f64,
        a: Option<&Frame>,
        b: Option<&Frame>,
    ) -> Option<Difference> {
        let either = a.or(b)?;
        let (agent, kind) = match (a, b) {
            (Some(a), Some(b)) => self.between(self.a.plan_at(time), a, b)?,
            _ => (
                Some(either.agents().first()?.id),
                DifferenceKind::MissingFrame { in_a: a.is_some() },
            ),
        };
        Some(Difference { frame: either.number, time, agent, kind })
    }

    fn between(&self, plan: &Plan, a: &Frame, b: &Frame) -> Option<(Option<u64>, DifferenceKind)> {
        // Until the first difference, the same agent is in the same row of both.
        for row in 0..a.len().max(b.len()) {
            let [id_a, id_b] = [a, b].map(|frame| frame.agents().get(row).map(|agent| agent.id));
            if id_a != id_b {
                let in_a = id_a.is_some() && (id_b.is_none() || id_a < id_b);
                return Some((if in_a { id_a } else { id_b }, DifferenceKind::Presence { in_a }));
            }
            if let Some(kind) = self.in_row(plan, a, b, row) {
                return Some((id_a, kind));
            }
        }
        let same_events = a.departures == b.departures && (!self.is_exact || a.notes == b.notes);
        let odd_one = a.departures.iter().zip(&b.departures).find(|(in_a, in_b)| in_a != in_b);
        (self.both_simulated && !same_events)
            .then(|| (odd_one.map(|(left, _)| left.id), DifferenceKind::Events))
    }

    fn in_row(&self, plan: &Plan, a: &Frame, b: &Frame, row: usize) -> Option<DifferenceKind> {
        let places = [a.position_3d(row), b.position_3d(row)];
        let distance = plan.distance_to(places[0], &self.b.plan, places[1]);
        if distance > self.tolerance {
            let places = [plan.located(places[0]), self.b.plan.located(places[1])];
            return Some(DifferenceKind::Position { places, distance });
        }
        let differing = |name: &str, values: [f64; 2], tolerance: f64| {
            ((values[0] - values[1]).abs() > tolerance)
                .then(|| DifferenceKind::Value { name: name.to_owned(), values })
        };
        let in_channel = self.common_channels.iter().find_map(|&(in_a, in_b)| {
            let values = [a.value(in_a, row), b.value(in_b, row)];
            differing(&self.a.channels[in_a].name, values, self.tolerance)
        });
        let agents = [a.agents()[row], b.agents()[row]];
        if in_channel.is_some() || !self.both_simulated {
            return in_channel;
        }
        differing("group", agents.map(|agent| agent.group.into()), 0.0)
            .or_else(|| differing("radius", agents.map(|agent| agent.radius()), self.tolerance))
    }
}
