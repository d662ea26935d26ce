//! One recording, and what it shows at the playhead.

use crate::chunk_cache::{ChunkCache, Lookup};
use crate::heatmap::Heatmap;
use crate::playback::{Playback, frame_at};
use cohue_shared::colour::{self, Rgb};
use cohue_shared::geometry::{ExitState, NamedRegion, Plan};
use cohue_shared::recording::{Frame, Recording, RecordingError};
use egui_macroquad::egui;
use glam::DVec2;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// An agent as it is drawn.
pub struct Body {
    pub position: DVec2,
    /// Its way from this frame to the next.
    pub stride: DVec2,
    pub radius: f64,
    pub group: usize,
}

/// The plan, cut up for drawing once.
pub struct PlanShapes {
    pub floor: Vec<[DVec2; 3]>,
    pub solid: Vec<[DVec2; 3]>,
    /// Places that are washed with a colour, with that colour and its opacity.
    pub washes: Vec<(Vec<[DVec2; 3]>, Rgb, u8)>,
}

impl PlanShapes {
    fn of(plan: &Plan) -> Self {
        let triangles = |places: &[NamedRegion]| {
            places.iter().flat_map(|place| place.region.triangles()).collect()
        };
        let exits = |state| {
            let in_state =
                plan.exits.iter().enumerate().filter(|(exit, _)| plan.exit_state(*exit) == state);
            in_state.flat_map(|(_, exit)| exit.region.triangles()).collect()
        };
        let washes = vec![
            (triangles(&plan.zones), colour::MARK, 35),
            (triangles(&plan.waypoints), colour::MARK, 70),
            (triangles(&plan.entrances), colour::MARK, 130),
            (triangles(&plan.hazards), colour::DANGER, 90),
            (exits(ExitState::Open), colour::EXIT, 150),
            (exits(ExitState::Closed), colour::DANGER, 170),
        ];
        Self { floor: plan.floor.triangles(), solid: plan.solid.triangles(), washes }
    }
}

pub struct Pane {
    pub recording: Arc<Recording>,
    /// The plan as it is at the playhead.
    pub plan: Plan,
    pub shapes: PlanShapes,
    /// Where it is in the window.
    pub screen: egui::Rect,
    /// The frame at or before the playhead. While another loads, it is the last one that was shown.
    pub frame: Option<Frame>,
    pub heatmap: Option<Heatmap>,
    /// Why there is no frame at the playhead.
    pub damage: Option<RecordingError>,
    pub loading: bool,
    cache: ChunkCache,
    /// The frame after `frame`; or, at the very end, the one before.
    adjacent: Option<Frame>,
    /// How far the playhead is from `frame` to the next, from 0 to 1.
    blend: f64,
}

impl Pane {
    pub fn new(recording: Recording) -> Self {
        let recording = Arc::new(recording);
        let plan = &recording.header().plan;
        Self {
            plan: plan.clone(),
            shapes: PlanShapes::of(plan),
            screen: egui::Rect::ZERO,
            frame: None,
            heatmap: None,
            damage: None,
            loading: true,
            cache: ChunkCache::new(Arc::clone(&recording)),
            adjacent: None,
            blend: 0.0,
            recording,
        }
    }

    pub fn file_name(&self) -> String {
        self.recording.path().file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn title(&self) -> String {
        let name = &self.recording.header().name;
        if name.is_empty() { self.file_name() } else { name.replace(char::is_control, " ") }
    }

    /// The times of its first and last frames.
    pub fn span(&self) -> RangeInclusive<f64> {
        let start = self.recording.header().clock.time_at(0.0);
        start..=start + self.recording.duration()
    }

    /// Catches up with the playhead, as far as it can without waiting.
    pub fn follow(&mut self, playback: &Playback, with_heatmap: bool) {
        let (clock, last) = (self.recording.header().clock, self.recording.summary().frames - 1);
        let index = (frame_at(&clock, playback.time()) as u64).min(last);
        self.cache.receive(index);
        self.damage = None;
        self.loading = false;
        if self.frame.as_ref().is_none_or(|frame| frame.index != index) {
            match self.cache.frame(index) {
                Lookup::Ready(frame) => (self.frame, self.adjacent) = (Some(frame), None),
                Lookup::Damaged(error) => (self.frame, self.damage) = (None, Some(error)),
                Lookup::Loading | Lookup::NoSuchFrame => return self.loading = true,
            }
        }
        if self.adjacent.is_none() {
            match self.cache.frame(if index < last { index + 1 } else { index.saturating_sub(1) }) {
                Lookup::Ready(frame) => self.adjacent = Some(frame),
                other => self.loading = matches!(other, Lookup::Loading),
            }
        }
        self.cache.read_ahead(index, playback.is_reversed());
        let blend = (clock.index_at(playback.time()) - index as f64).clamp(0.0, 1.0);
        self.blend = if index < last { blend } else { 0.0 };

        let plan = self.recording.header().plan_at(clock.time_at(index as f64));
        if *plan != self.plan {
            (self.plan, self.shapes, self.heatmap) = (plan.clone(), PlanShapes::of(plan), None);
        }
        let stale = self.heatmap.as_ref().is_none_or(|heatmap| heatmap.frame != index);
        if let Some(frame) = self.frame.as_ref().filter(|_| with_heatmap && stale) {
            self.heatmap = Some(Heatmap::of(
                &self.plan,
                self.recording.header().subject,
                frame,
                self.heatmap.take(),
            ));
        }
    }

    /// Everyone at the playhead, between their places in two frames.
    pub fn bodies(&self) -> impl Iterator<Item = Body> + '_ {
        let plan = &self.recording.header().plan;
        self.frame.iter().flat_map(move |frame| {
            let adjacent = self.adjacent.as_ref().unwrap_or(frame);
            let forward = if adjacent.index < frame.index { -1.0 } else { 1.0 };
            let rows = frame.agents().iter().zip(frame.positions()).zip(frame.rows_in(adjacent));
            rows.map(move |((agent, here), row)| {
                let stride = row
                    .map_or(DVec2::ZERO, |row| plan.offset(here, adjacent.position(row)) * forward);
                let position = plan.wrapped(here + stride * self.blend);
                Body { position, stride, radius: agent.radius(), group: agent.group.into() }
            })
        })
    }
}
