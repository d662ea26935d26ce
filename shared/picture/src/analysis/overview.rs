//! The head count and the peak density over a whole run, for the timeline.

use super::Crowding;
use crate::job::Watch;
use cohue_shared::geometry::Plan;
use cohue_shared::recording::{ChunkEntry, Frame, Recording};
use std::ops::RangeInclusive;

/// A longer run is sampled, so that the curves take a few seconds at most.
const MOST_SAMPLES: u64 = 4000;
/// How many cells and agents all samples may have together.
const MOST_WORK: u64 = 200_000_000;
/// The density around one agent is as much work as that of this many cells.
const CELLS_PER_AGENT: u64 = 10;
/// A recording of more agent-frames than that is decoded in only this many places.
const FEWEST_SAMPLES: u64 = 60;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    pub time: f64,
    pub present: usize,
    /// Per m².
    pub peak_density: f32,
}

#[derive(Debug, Clone, Default)]
pub struct Overview {
    /// In order of time.
    pub samples: Vec<Sample>,
    /// The times of the damaged chunks that were met.
    pub damaged: Vec<RangeInclusive<f64>>,
}

struct Sampler<'a> {
    recording: &'a Recording,
    plan: Plan,
    crowding: Option<Crowding>,
    overview: Overview,
}

impl Overview {
    pub fn of(recording: &Recording, watch: &Watch) -> Self {
        let (plan, totals) = (recording.header().widest_plan(), recording.summary());
        let mut sampler = Sampler { recording, plan, crowding: None, overview: Self::default() };
        sampler.take([0].into_iter(), watch);
        let cells = sampler.crowding.as_ref().map_or(0, |crowding| crowding.map.values().len());
        let affordable = match totals.agent_frames {
            MOST_WORK.. => 0,
            _ => {
                MOST_WORK
                    / (1 + cells as u64 + CELLS_PER_AGENT * totals.agent_frames / totals.frames)
            }
        };
        let stride = totals.frames.div_ceil(affordable.clamp(FEWEST_SAMPLES, MOST_SAMPLES));
        let last = totals.frames - 1;
        sampler.take((stride..last).step_by(stride as usize).chain([last]), watch);

        // The true peak lies between the samples on both sides of the highest.
        let clock = recording.header().clock;
        if let Some(worst) = sampler.overview.worst(f64::MIN..=f64::MAX).filter(|_| stride > 1) {
            let middle = clock.index_at(worst.time).round() as u64;
            let around = middle.saturating_sub(stride)..(middle + stride).min(last);
            sampler.take(around.step_by(stride.div_ceil(FEWEST_SAMPLES / 2) as usize), watch);
        }
        sampler.overview.samples.sort_by(|a, b| a.time.total_cmp(&b.time));
        sampler.overview.samples.dedup();
        sampler.overview
    }

    /// The earliest moment of the highest density within some times.
    pub fn worst(&self, times: RangeInclusive<f64>) -> Option<Sample> {
        let within = self.samples.iter().filter(|sample| times.contains(&sample.time));
        within.rev().max_by(|a, b| a.peak_density.total_cmp(&b.peak_density)).copied()
    }
}

impl Sampler<'_> {
    fn take(&mut self, indices: impl Iterator<Item = u64>, watch: &Watch) {
        let (recording, mut held) = (self.recording, None);
        let frames = recording.summary().frames as f64;
        for index in indices.take_while(|&index| watch.goes_on(index as f64 / frames)) {
            let Some(entry) = recording.chunk_of(index) else {
                recording.frame(index).into_iter().flatten().for_each(|frame| self.add(&frame));
                continue;
            };
            if held.as_ref().is_none_or(|(known, _): &(ChunkEntry, _)| known != entry) {
                drop(held.take());
                let chunk = recording.read_chunk(entry).ok();
                let time = |index: u64| recording.header().clock.time_at(index as f64);
                let times = time(entry.first_frame)..=time(entry.frame_range().end);
                self.overview.damaged.extend(chunk.is_none().then_some(times));
                held = Some((*entry, chunk));
            }
            let frame = held.as_ref().and_then(|(_, chunk)| chunk.as_ref()?.frame(index));
            frame.iter().for_each(|frame| self.add(frame));
        }
    }

    fn add(&mut self, frame: &Frame) {
        let (header, mut peak_density) = (self.recording.header(), 0.0);
        if !frame.is_empty() {
            self.crowding.take_if(|crowding| !crowding.covers(&self.plan, frame));
            let crowding = self
                .crowding
                .get_or_insert_with(|| Crowding::new(&self.plan, header.subject, frame));
            crowding.map.update(frame.positions());
            let positions: Vec<_> = frame.positions().collect();
            peak_density = crowding.map.crowdedness(&positions, f32::INFINITY).peak;
        }
        let time = header.clock.time_at(frame.index as f64);
        self.overview.samples.push(Sample { time, present: frame.len(), peak_density });
    }
}
