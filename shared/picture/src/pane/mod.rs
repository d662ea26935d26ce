//! One recording, and what it shows at the playhead.

mod arrangement;
mod bodies;
mod chunk_cache;
mod maps;
mod shapes;

pub use arrangement::{Arrangement, Stack};
pub use bodies::Body;
pub use shapes::PlanShapes;

use crate::analysis::{Overview, Routing, waits};
use crate::camera::{Camera, View};
use crate::job::Memo;
use crate::look::{Look, Map};
use chunk_cache::{ChunkCache, Lookup};
use cohue_shared::geometry::Plan;
use cohue_shared::measure::StageMeasures;
use cohue_shared::recording::{Frame, Header, Recording, RecordingError};
use glam::DVec3;
use maps::Maps;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

/// A trail goes back this many frames, in a run of at most this many agents.
pub const TRAIL_FRAMES: u64 = 24;
pub const MOST_WITH_TRAILS: usize = 20_000;

pub struct Pane {
    recording: Arc<Recording>,
    /// Rises whenever the recording is replaced by a longer or a changed one.
    pub(crate) version: u64,
    /// What to call it beside others.
    pub name: String,
    /// Whether a file with no end is still being written, rather than cut short.
    pub is_growing: bool,
    /// Whether it is simulated as it is watched, and so has no end even once it is over.
    pub is_live: bool,
    pub camera: Camera,
    pub arrangement: Arrangement,
    /// Where its plan was last drawn.
    pub screen: emath::Rect,
    /// The plan as it is at the playhead.
    pub plan: Plan,
    pub(crate) shapes: PlanShapes,
    /// The frame at or before the playhead. While another loads, it is the last one that was shown.
    pub frame: Option<Frame>,
    /// The version of the recording that `frame` is from.
    frame_version: u64,
    /// Why there is no frame at the playhead.
    pub damage: Option<RecordingError>,
    /// Whether a frame that it needs is still being read.
    pub loading: bool,
    /// The middle of a flock in open space, which the view follows.
    centre_of_flock: Option<DVec3>,
    /// An agent that the view follows instead.
    pub(crate) followed: Option<DVec3>,
    /// The frames that trails pass through, up to `frame`.
    past: Vec<Frame>,
    cache: ChunkCache,
    /// The frame after `frame`; or, at the very end, the one before.
    adjacent: Option<Frame>,
    /// How far the playhead is from `frame` to the next, from 0 to 1.
    blend: f64,
    pub(crate) maps: Maps,
    pub routing: Routing,
    pub overview: Memo<(), Overview>,
    pub waits: Memo<(), Result<Vec<StageMeasures>, String>>,
}

impl Pane {
    /// For a recording with at least one frame.
    pub fn new(recording: Arc<Recording>) -> Self {
        let plan = &recording.header().plan;
        let name = recording.path().file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self {
            version: 0,
            name,
            is_growing: false,
            is_live: false,
            camera: Camera::showing(plan.bounds, plan.depth),
            arrangement: Arrangement::default(),
            screen: emath::Rect::ZERO,
            plan: plan.clone(),
            shapes: PlanShapes::of(plan),
            frame: None,
            frame_version: 0,
            damage: None,
            loading: true,
            centre_of_flock: None,
            followed: None,
            past: Vec::new(),
            cache: ChunkCache::default(),
            adjacent: None,
            blend: 0.0,
            maps: Maps::default(),
            routing: Routing::default(),
            overview: Memo::default(),
            waits: Memo::default(),
            recording,
        }
    }

    /// Goes on with a longer or a changed recording of the same place.
    pub fn update(&mut self, recording: Arc<Recording>) {
        if recording.path() != self.recording.path() {
            self.cache = ChunkCache::default();
        }
        (self.recording, self.version) = (recording, self.version + 1);
    }

    pub fn recording(&self) -> &Arc<Recording> {
        &self.recording
    }

    pub fn header(&self) -> &Header {
        self.recording.header()
    }

    pub fn title(&self) -> &str {
        if self.header().name.is_empty() { &self.name } else { &self.header().name }
    }

    /// The times of its first and last frames.
    pub fn span(&self) -> RangeInclusive<f64> {
        let start = self.header().clock.time_at(0.0);
        start..=start + self.recording.duration()
    }

    /// The index of the frame that it shows at a time.
    pub fn index_at(&self, time: f64) -> u64 {
        (self.header().clock.frame_at(time) as u64).min(self.recording.summary().frames - 1)
    }

    /// The frames within a look's range of time, which may reach past the end.
    pub fn frames_in(&self, look: &Look) -> Range<u64> {
        self.header().clock.frames_between(look.from, look.to)
    }

    /// How many events have happened in the frame that it shows.
    pub fn events_done(&self) -> usize {
        let index = self.frame.as_ref().map_or(0, |frame| frame.index);
        let time = self.header().clock.time_at(index as f64);
        self.header().changes.partition_point(|change| change.time < time - 1e-9)
    }

    pub fn view(&self) -> View {
        let mut view = self.camera.view(
            self.screen,
            self.followed.map(|place| self.in_view(place)).or(self.centre_of_flock),
        );
        view.ground = self.centre_of_flock.map_or(0.0, |centre| centre.z - self.plan.depth / 2.0);
        view
    }

    /// Catches up with the playhead, as far as it can without waiting. `heading` is the sign of the
    /// direction of play, or 0.
    pub(crate) fn follow(&mut self, time: f64, heading: i8, trails: bool) {
        let (index, last) = (self.index_at(time), self.recording.summary().frames - 1);
        self.cache.receive(index);
        (self.damage, self.loading) = (None, false);
        let is_stale = self.frame_version != self.version;
        if is_stale || self.frame.as_ref().is_none_or(|frame| frame.index != index) {
            let ready = self.adjacent.take_if(|frame| frame.index == index && !is_stale);
            match ready.map_or_else(|| self.cache.frame(&self.recording, index), Lookup::Ready) {
                Lookup::Ready(frame) => (self.frame, self.adjacent) = (Some(frame), None),
                Lookup::Damaged(error) => (self.frame, self.damage) = (None, Some(error)),
                Lookup::Loading | Lookup::NoSuchFrame => return self.loading = true,
            }
            self.frame_version = self.version;
            self.past.retain(|_| !is_stale);
        }
        if self.adjacent.is_none() {
            let beside = if index < last { index + 1 } else { index.saturating_sub(1) };
            match self.cache.frame(&self.recording, beside) {
                Lookup::Ready(frame) => self.adjacent = Some(frame),
                other => self.loading = matches!(other, Lookup::Loading),
            }
        }
        if heading != 0 {
            self.cache.read_ahead(&self.recording, index, heading < 0);
        }
        let clock = self.header().clock;
        let blend = (clock.index_at(time) - index as f64).clamp(0.0, 1.0);
        self.blend = if index < last { blend } else { 0.0 };

        let plan = self.recording.header().plan_at(clock.time_at(index as f64));
        if *plan != self.plan {
            (self.plan, self.shapes) = (plan.clone(), PlanShapes::of(plan));
            self.maps.forget_plan();
        }
        self.recall_past(index, trails);
        self.follow_flock();
    }

    /// Why something that is to be shown could not be worked out.
    pub(crate) fn failure(&self, look: &Look) -> Option<String> {
        let summary = self.maps.summary.answer().filter(|_| look.map.is_some_and(Map::is_summary));
        (self.damage.as_ref().map(ToString::to_string))
            .or(summary.and_then(|summary| summary.as_ref().err().cloned()))
            .or(self.routing.failure(look).map(str::to_owned))
    }

    /// Starts or renews the curves of the whole run.
    pub fn survey(&mut self) {
        let recording = Arc::clone(&self.recording);
        self.overview.ask((), self.version, move |watch| Overview::of(&recording, watch));
    }

    /// Starts or renews the figures of its doors, queues and lifts.
    pub fn measure_waits(&mut self) {
        let recording = Arc::clone(&self.recording);
        self.waits.ask((), self.version, move |watch| waits(&recording, watch));
    }

    fn recall_past(&mut self, index: u64, wanted: bool) {
        let wanted =
            wanted && self.frame.as_ref().is_some_and(|frame| frame.len() <= MOST_WITH_TRAILS);
        let mut known = std::mem::take(&mut self.past);
        for earlier in (index.saturating_sub(TRAIL_FRAMES)..=index).filter(|_| wanted) {
            match known.iter().position(|frame| frame.index == earlier).map_or_else(
                || self.cache.frame(&self.recording, earlier),
                |at| Lookup::Ready(known.swap_remove(at)),
            ) {
                Lookup::Ready(frame) => self.past.push(frame),
                other => self.loading |= matches!(other, Lookup::Loading),
            }
        }
    }
}
