//! Where each agent goes. `player/crowd.js` reads it.
//!
//! A track is an id, a group, a radius in mm, its first frame and its length; then for each frame the change of its
//! stride in x and y. It ends where its agent jumps, at a seam, so that nobody is drawn on the way between two floors.

use super::numbers::{put, put_signed};
use cohue_shared::recording::{Agent, Frame, Header};
use glam::{DVec2, I64Vec2};
use serde_json::{Value, json};

/// What positions are rounded to, in metres, unless the plan is so small that this would show.
const STEP: f64 = 0.01;
const FEWEST_STEPS_ACROSS: f64 = 1000.0;

struct Track {
    agent: Agent,
    first: u64,
    length: u64,
    last: DVec2,
    place: I64Vec2,
    stride: I64Vec2,
    bytes: Vec<u8>,
}

pub struct Tracks<'a> {
    header: &'a Header,
    one_in: u64,
    step: f64,
    frames: u64,
    all: Vec<Track>,
    /// The indices of those that reach the last frame, in order of id.
    open: Vec<usize>,
}

impl<'a> Tracks<'a> {
    pub fn new(header: &'a Header, one_in: u64) -> Self {
        let step = STEP
            .min(header.plan.bounds.size().max_element() / FEWEST_STEPS_ACROSS)
            .max(header.precision());
        Self { header, one_in, step, frames: 0, all: Vec::new(), open: Vec::new() }
    }

    /// Ids often run along rows, so every n-th would show as stripes.
    fn keeps(&self, agent: &Agent) -> bool {
        let scattered = agent.id.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        scattered <= u64::MAX / self.one_in || self.header.is_drone(agent)
    }

    pub fn add(&mut self, frame: &Frame) {
        let (plan, mut before) =
            (&self.header.plan, std::mem::take(&mut self.open).into_iter().peekable());
        for (&agent, position) in frame.agents().iter().zip(frame.positions()) {
            if !self.keeps(&agent) {
                continue;
            }
            while before.next_if(|&track| self.all[track].agent.id < agent.id).is_some() {}
            let goes_on = |&track: &usize| {
                let Track { agent: known, last, .. } = self.all[track];
                known == agent && plan.offset(last, position).distance(position - last) < self.step
            };
            let index = before.next_if(goes_on).unwrap_or_else(|| {
                let (length, last, place, stride, bytes) = Default::default();
                self.all.push(Track {
                    agent,
                    first: self.frames,
                    length,
                    last,
                    place,
                    stride,
                    bytes,
                });
                self.all.len() - 1
            });
            let (track, place) = (
                &mut self.all[index],
                ((position - plan.bounds.min) / self.step).round().as_i64vec2(),
            );
            let stride = place - track.place;
            (stride - track.stride)
                .to_array()
                .into_iter()
                .for_each(|change| put_signed(&mut track.bytes, change));
            // The first stride is from the origin, and says nothing of the next.
            track.stride = if track.length == 0 { I64Vec2::ZERO } else { stride };
            (track.last, track.place, track.length) = (position, place, track.length + 1);
            self.open.push(index);
        }
        self.frames += 1;
    }

    pub fn write(self, numbers: &mut Vec<u8>) -> Value {
        let at = numbers.len();
        for Track { agent, first, length, bytes, .. } in &self.all {
            let facts = [agent.id, agent.group.into(), agent.radius_mm.into(), *first, *length];
            facts.into_iter().for_each(|fact| put(numbers, fact));
            numbers.extend(bytes);
        }
        let positions: u64 = self.all.iter().map(|track| track.length).sum();
        json!({ "at": at, "count": self.all.len(), "positions": positions, "step": self.step })
    }
}
