//! Frames with each agent's speed, from a sliding window of the frames around them.

use crate::geometry::Edges;
use crate::recording::{Frame, Frames, Header, Recording, RecordingError};
use glam::{DVec2, DVec3};
use std::collections::VecDeque;
use std::ops::Range;

/// A frame, with the position and speed of each row.
pub(super) struct Sample<'a> {
    pub frame: &'a Frame,
    pub time: f64,
    pub positions: Vec<DVec2>,
    /// `None` for an agent who is in no other frame of the window.
    pub speeds: Vec<Option<f64>>,
    pub velocities: Vec<Option<DVec3>>,
    /// The frame after it; or, at the very end, the one before.
    pub adjacent: Option<&'a Frame>,
}

pub(super) struct SpeedWindow<'a> {
    header: &'a Header,
    unread: Frames<'a>,
    held: VecDeque<Frame>,
    pending: Range<u64>,
    half_width: u64,
}

impl<'a> SpeedWindow<'a> {
    pub fn new(recording: &'a Recording, frames: Range<u64>, half_width: usize) -> Self {
        let half_width = half_width.max(1) as u64;
        Self {
            header: recording.header(),
            unread: recording.frames_in(
                frames.start.saturating_sub(half_width)..frames.end.saturating_add(half_width),
            ),
            held: VecDeque::new(),
            pending: frames.start..frames.end.min(recording.summary().frames),
            half_width,
        }
    }

    pub fn next(&mut self) -> Result<Option<Sample<'_>>, RecordingError> {
        let Some(index) = self.pending.next() else { return Ok(None) };
        while self.held.back().is_none_or(|last| last.index < index + self.half_width) {
            let Some(frame) = self.unread.next().transpose()? else { break };
            self.held.push_back(frame);
        }
        self.held.retain(|frame| frame.index + self.half_width >= index);
        let held = &*self.held.make_contiguous();
        let Some(at) = held.iter().position(|frame| frame.index == index) else { return Ok(None) };
        let (frame, header) = (&held[at], self.header);
        let time_of = |frame: &Frame| header.clock.time_of(frame.number);
        let plan = header.plan_at(time_of(frame));
        let positions: Vec<DVec2> = frame.positions().collect();

        let (first, last) = (&held[0], &held[held.len() - 1]);
        let ends = frame.rows_in(first).zip(frame.rows_in(last));
        let velocities = ends.enumerate().map(|(row, (before, after))| {
            let here = (frame, row);
            // Where a track or the recording ends within the window, only the other side is used.
            let before =
                before.filter(|_| first.index + self.half_width == index).map(|row| (first, row));
            let after =
                after.filter(|_| last.index == index + self.half_width).map(|row| (last, row));
            let (from, to) = if before.is_some() || after.is_some() {
                (before.unwrap_or(here), after.unwrap_or(here))
            } else {
                let mut seen = held
                    .iter()
                    .filter_map(|other| Some((other, other.row_of(frame.agents()[row].id)?)));
                (seen.next()?, seen.next_back()?)
            };
            let way = match plan.edges {
                // Frame by frame, or a fast agent would be taken the wrong way round the torus.
                Edges::Wrap => {
                    let span = held
                        .iter()
                        .filter(|other| (from.0.index..=to.0.index).contains(&other.index));
                    let places = span.filter_map(|other| {
                        Some(other.position_3d(other.row_of(frame.agents()[row].id)?))
                    });
                    places
                        .clone()
                        .zip(places.skip(1))
                        .map(|(from, to)| plan.offset_3d(from, to))
                        .sum()
                }
                _ => plan.offset_3d(from.0.position_3d(from.1), to.0.position_3d(to.1)),
            };
            Some(way / (time_of(to.0) - time_of(from.0)))
        });
        let velocities: Vec<Option<DVec3>> = velocities.collect();
        let speeds = velocities.iter().map(|velocity| velocity.map(DVec3::length)).collect();
        let adjacent = held.get(at + 1).or(held.get(at.wrapping_sub(1)));
        Ok(Some(Sample { frame, time: time_of(frame), positions, speeds, velocities, adjacent }))
    }
}
