//! Crossings of a line, and the flow through it.

use super::journeys::Stride;
use crate::geometry::NamedLine;
use crate::statistics::rank;
use glam::DVec2;
use serde::Serialize;
use std::collections::HashSet;
use std::ops::Range;

/// Within this many metres a position is on the line, whatever its rounding.
const ON_THE_LINE: f64 = 1e-7;

/// What crossed a line. Left and right are as seen from `from`, looking toward `to`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LineMeasures {
    /// The line's name.
    pub name: String,
    /// One end.
    pub from: [f64; 2],
    /// The other.
    pub to: [f64; 2],
    /// How many agents crossed it, each counted once.
    pub crossings: usize,
    /// How many of them first crossed from its left to its right.
    pub rightward: usize,
    /// How many first crossed from its right to its left.
    pub leftward: usize,
    /// Agents per second, between the 10 % and the 90 % crossing.
    pub flow: Option<f64>,
    /// The same for those who crossed rightward.
    pub flow_rightward: Option<f64>,
    /// The same for those who crossed leftward.
    pub flow_leftward: Option<f64>,
    /// All crossings over the whole time measured, which suits a window of steady flow.
    pub mean_flow: Option<f64>,
    /// `flow` for each metre of the line.
    pub specific_flow: Option<f64>,
    /// The time of each agent's first crossing, in order. With the count, it is the N-t curve.
    pub times: Vec<f64>,
}

pub(super) struct LineCounter<'a> {
    line: &'a NamedLine,
    counted: HashSet<usize>,
    /// The time of each first crossing, and whether it was rightward.
    crossings: Vec<(f64, bool)>,
}

impl<'a> LineCounter<'a> {
    pub fn new(line: &'a NamedLine) -> Self {
        Self { line, counted: HashSet::new(), crossings: Vec::new() }
    }

    pub fn crossed(&self) -> usize {
        self.crossings.len()
    }

    #[inline]
    pub fn observe(&mut self, traveller: usize, Stride { from, to, times }: Stride) {
        if let Some((share, is_rightward)) = crossing([from, to], [self.line.from, self.line.to])
            && self.counted.insert(traveller)
        {
            self.crossings.push((times[0] + share * (times[1] - times[0]), is_rightward));
        }
    }

    pub fn finish(mut self, seconds: f64) -> LineMeasures {
        self.crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let times_where = |wanted: fn(bool) -> bool| -> Vec<f64> {
            self.crossings
                .iter()
                .filter(|crossing| wanted(crossing.1))
                .map(|crossing| crossing.0)
                .collect()
        };
        let (times, rightward, leftward) =
            (times_where(|_| true), times_where(|right| right), times_where(|right| !right));
        let NamedLine { name, from, to } = self.line;
        LineMeasures {
            name: name.clone(),
            from: from.to_array(),
            to: to.to_array(),
            crossings: times.len(),
            rightward: rightward.len(),
            leftward: leftward.len(),
            flow: flow(&times),
            flow_rightward: flow(&rightward),
            flow_leftward: flow(&leftward),
            mean_flow: (seconds > 0.0).then(|| times.len() as f64 / seconds),
            specific_flow: flow(&times).map(|flow| flow / from.distance(*to)),
            times,
        }
    }
}

/// How far along a move it crosses a line, from 0 to 1, and whether to the right. A move that ends on the line has not
/// crossed yet; the one that leaves the line has.
#[inline]
pub fn crossing([from, to]: [DVec2; 2], [start, end]: [DVec2; 2]) -> Option<(f64, bool)> {
    let along = end - start;
    let [before, after] = [from, to].map(|point| along.perp_dot(point - start));
    let slack = ON_THE_LINE * along.abs().element_sum();
    if after.abs() <= slack || (before * after > 0.0 && before.abs() > slack) {
        return None;
    }
    let share = (before / (before - after)).clamp(0.0, 1.0);
    let place = (from.lerp(to, share) - start).dot(along);
    (-slack..=along.length_squared() + slack).contains(&place).then_some((share, after < 0.0))
}

/// Of some times in order, those of the 10 % and the 90 % passage, and how many passages that is. The start and the
/// end are left out, since a crowd takes a while to build up and to thin out.
pub fn steady_part(times: &[f64]) -> Option<(Range<f64>, f64)> {
    let (first, last) = (rank(10, times.len()), rank(90, times.len()));
    Some((*times.get(first - 1)?..*times.get(last - 1)?, (last - first) as f64))
}

/// Passages per second between the 10 % and the 90 % one, of some times in order.
pub fn flow(times: &[f64]) -> Option<f64> {
    steady_part(times)
        .filter(|(span, _)| span.end > span.start)
        .map(|(span, count)| count / (span.end - span.start))
}
