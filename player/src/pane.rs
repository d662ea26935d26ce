//! One recording, and what it shows at the playhead.

use crate::app::Layers;
use crate::chunk_cache::{ChunkCache, Lookup};
use crate::heatmap::Heatmap;
use crate::playback::{Playback, frame_at};
use cohue_shared::colour::{self, Rgb};
use cohue_shared::geometry::{Edges, ExitState, NamedRegion, Plan, Rect};
use cohue_shared::recording::{Frame, Recording, RecordingError, Subject};
use egui_macroquad::egui;
use glam::{DVec2, DVec3};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A trail goes back this many frames, with this many dots to each, in a run of at most this many agents.
const TRAIL_FRAMES: u64 = 14;
const TRAIL_DOTS: u32 = 4;
const MOST_WITH_TRAILS: usize = 20_000;

/// An agent as it is drawn.
#[derive(Clone, Copy)]
pub struct Body {
    pub is_drone: bool,
    pub position: DVec3,
    /// Its way from this frame to the next.
    pub stride: DVec3,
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
    /// The middle of a flock in open space, which the view follows.
    pub focus: Option<DVec3>,
    /// The frames that trails pass through, up to `frame`.
    past: Vec<Frame>,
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
            focus: None,
            past: Vec::new(),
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
    pub fn follow(&mut self, playback: &Playback, layers: Layers) {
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
        self.recall_past(index, layers.trails);
        self.follow_flock();
        let stale = self.heatmap.as_ref().is_none_or(|heatmap| heatmap.frame != index);
        if let Some(frame) = self.frame.as_ref().filter(|_| layers.heatmap && stale) {
            self.heatmap = Some(Heatmap::of(
                &self.plan,
                self.recording.header().subject,
                frame,
                self.heatmap.take(),
            ));
        }
    }

    fn recall_past(&mut self, index: u64, wanted: bool) {
        let wanted =
            wanted && self.frame.as_ref().is_some_and(|frame| frame.len() <= MOST_WITH_TRAILS);
        let mut known = std::mem::take(&mut self.past);
        for earlier in (index.saturating_sub(TRAIL_FRAMES)..=index).filter(|_| wanted) {
            match known.iter().position(|frame| frame.index == earlier).map_or_else(
                || self.cache.frame(earlier),
                |at| Lookup::Ready(known.swap_remove(at)),
            ) {
                Lookup::Ready(frame) => self.past.push(frame),
                other => self.loading |= matches!(other, Lookup::Loading),
            }
        }
    }

    fn follow_flock(&mut self) {
        let header = self.recording.header();
        if self.plan.edges == Edges::Open
            && header.subject == Subject::Flock
            && header.scenario.is_some()
        {
            let (sum, count) = self
                .bodies()
                .filter(|body| !body.is_drone)
                .fold((DVec3::ZERO, 0.0), |(sum, count), body| (sum + body.position, count + 1.0));
            self.focus = (count > 0.0).then(|| sum / count).or(self.focus);
        }
    }

    /// The box that is drawn around a space with depth, as seen from above.
    pub fn frame_box(&self) -> Rect {
        let half = self.plan.bounds.size() / 2.0;
        self.focus.map_or(self.plan.bounds, |focus| {
            Rect::new(focus.truncate() - half, focus.truncate() + half)
        })
    }

    /// The z of that box's bottom.
    pub fn ground(&self) -> f64 {
        self.focus.map_or(0.0, |focus| focus.z - self.plan.depth / 2.0)
    }

    /// Everyone in `frame`, a share of the way to their places in `other`. On a torus that is the short way.
    fn between<'a>(
        &'a self,
        frame: &'a Frame,
        other: &'a Frame,
        share: f64,
    ) -> impl Iterator<Item = Body> + 'a {
        let forward = if other.index < frame.index { -1.0 } else { 1.0 };
        frame.agents().iter().zip(frame.rows_in(other)).enumerate().map(
            move |(row, (agent, there))| {
                let here = frame.position_3d(row);
                let stride = there.map_or(DVec3::ZERO, |there| {
                    self.plan.offset_3d(here, other.position_3d(there)) * forward
                });
                let (position, is_drone) = (
                    self.plan.wrapped_3d(here + stride * share),
                    self.recording.header().is_drone(agent),
                );
                Body {
                    is_drone,
                    position,
                    stride,
                    radius: agent.radius(),
                    group: agent.group.into(),
                }
            },
        )
    }

    /// Everyone at the playhead.
    pub fn bodies(&self) -> impl Iterator<Item = Body> + '_ {
        self.frame.iter().flat_map(|frame| {
            self.between(frame, self.adjacent.as_ref().unwrap_or(frame), self.blend)
        })
    }

    /// The dots of everyone's trail, each with its age from 0 to 1.
    pub fn trails(&self) -> impl Iterator<Item = (Body, f32)> + '_ {
        let now = self.frame.as_ref().map_or(0.0, |frame| frame.index as f64 + self.blend);
        let legs = self
            .past
            .iter()
            .zip(self.past.iter().skip(1).chain(&self.adjacent))
            .filter(|(from, to)| to.index == from.index + 1);
        let dots = legs.flat_map(|leg| {
            (0..TRAIL_DOTS).map(move |dot| (leg, f64::from(dot) / f64::from(TRAIL_DOTS)))
        });
        dots.flat_map(move |((from, to), share)| {
            let age = ((now - from.index as f64 - share) / TRAIL_FRAMES as f64) as f32;
            self.between(from, to, share)
                .filter(move |_| (0.0..1.0).contains(&age))
                .map(move |body| (body, age))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cohue_shared::recording::{Agent, Ending, Header, Writer};
    use glam::dvec3;

    #[test]
    fn a_bird_and_its_trail_cross_the_seam_of_a_torus_the_short_way() {
        let mut plan = Plan::open(Rect::new(DVec2::ZERO, DVec2::splat(10.0)));
        (plan.edges, plan.depth) = (Edges::Wrap, 10.0);
        let (file, header) =
            (tempfile::NamedTempFile::new().unwrap(), Header::new(plan, 1.0, 0.001));
        let mut writer = Writer::new(file.as_file(), header.clone()).unwrap();
        for (index, place) in [8.5, 9.5, 0.5, 1.5].into_iter().enumerate() {
            let mut frame = Frame::new(&header, index as u64);
            frame.push(Agent { id: 0, group: 0, radius_mm: 100 }, &[place, 5.0, place]).unwrap();
            writer.push(&frame, 0).unwrap();
        }
        writer.finish(Ending::Imported).unwrap();

        let mut pane = Pane::new(Recording::open(&file).unwrap());
        let mut playback = Playback::new(header.clock, pane.span());
        playback.seek(1.75);
        while pane.loading {
            pane.follow(&playback, Layers { agents: true, heatmap: false, trails: true });
        }
        assert!(pane.bodies().next().unwrap().position.distance(dvec3(0.25, 5.0, 0.25)) < 1e-9);
        let trail: Vec<f64> = pane.trails().map(|(dot, _)| dot.position.z % 10.0).collect();
        assert_eq!(trail, [8.5, 8.75, 9.0, 9.25, 9.5, 9.75, 0.0, 0.25]);
    }
}
