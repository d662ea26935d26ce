//! How far apart two runs are, over time.

use super::difference::ROUNDING_SLACK;
use crate::geometry::Plan;
use crate::recording::Frame;

/// The most rows that the growth of the gap is told in, the last moment aside.
const MOST_SAMPLES: usize = 16;

/// The distance between each agent in A and the same agent in B, at one moment.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Gap {
    /// In seconds.
    pub time: f64,
    /// The mean distance, in metres.
    pub mean: f64,
    /// The greatest distance, in metres.
    pub max: f64,
    /// Whose that is.
    pub agent: u64,
    /// How many are in both frames.
    pub in_both: usize,
    /// How many are only in A's.
    pub only_in_a: usize,
    /// How many are only in B's.
    pub only_in_b: usize,
}

impl Gap {
    pub(super) fn between([plan, of_b]: [&Plan; 2], time: f64, a: &Frame, b: &Frame) -> Self {
        let (mut gap, mut sum) = (Self { time, ..Self::default() }, 0.0);
        for (row, other) in a.rows_in(b).enumerate() {
            let Some(other) = other else { continue };
            let distance = plan.distance_to(a.position_3d(row), of_b, b.position_3d(other));
            gap.in_both += 1;
            sum += distance;
            if distance > gap.max {
                (gap.max, gap.agent) = (distance, a.agents()[row].id);
            }
        }
        gap.mean = sum / gap.in_both.max(1) as f64;
        (gap.only_in_a, gap.only_in_b) = (a.len() - gap.in_both, b.len() - gap.in_both);
        gap
    }
}

/// Keeps evenly spaced samples of a series whose length is not known, by dropping every other one
/// whenever there are too many.
#[derive(Default)]
pub(super) struct GapCurve {
    pub share_agents: bool,
    widest: Option<Gap>,
    samples: Vec<Gap>,
    latest: Option<Gap>,
    seen: u64,
    halvings: u32,
}

impl GapCurve {
    pub fn add(&mut self, gap: Gap, parted: bool) {
        self.share_agents |= gap.in_both > 0;
        if gap.max > self.widest.map_or(ROUNDING_SLACK, |widest| widest.max) {
            self.widest = Some(gap);
        }
        if !parted {
            return;
        }
        if self.seen.is_multiple_of(1 << self.halvings) {
            self.samples.push(gap);
        }
        if self.samples.len() > MOST_SAMPLES {
            self.samples = self.samples.iter().copied().step_by(2).collect();
            self.halvings += 1;
        }
        self.seen += 1;
        self.latest = Some(gap);
    }

    /// The widest gap, and the samples.
    pub fn finish(mut self) -> (Option<Gap>, Vec<Gap>) {
        if self.samples.last() != self.latest.as_ref() {
            self.samples.extend(self.latest);
        }
        (self.widest, self.samples)
    }
}
