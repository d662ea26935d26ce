//! Recordings on show: the scene, the playhead, and what the pointer does.

mod actions;

use crate::growth::Growth;
use crate::live::{EditTool, Editor, Gesture, Session, ToolSettings};
use crate::open::Opened;
use crate::playback::Playback;
use cohue_picture::analysis::Place;
use cohue_picture::job::Job;
use cohue_picture::look::{Look, Map};
use cohue_picture::{Body, Pane, Scene};
use cohue_shared::compare::Difference;
use cohue_shared::geometry::{NamedLine, NamedRegion, Rect};
use cohue_shared::recording::RecordingError;
use glam::DVec2;
use tempfile::TempDir;

/// What the left button does on the plan.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tool {
    /// Picks an agent, or drags the view.
    Hand,
    Line,
    Area,
    Edit(EditTool),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tab {
    View,
    Measure,
    Edit,
}

/// Where a pane's recording comes from.
struct Origin {
    growth: Growth,
    folder: Option<TempDir>,
    /// Whether the temporary file in that folder has been copied to one that lasts.
    is_saved: bool,
}

impl Origin {
    fn new(folder: Option<TempDir>) -> Self {
        Self { growth: Growth::default(), folder, is_saved: false }
    }
}

pub struct Viewer {
    pub scene: Scene,
    pub playback: Playback,
    origins: Vec<Origin>,
    /// What simulates the live pane, if there is one.
    pub session: Option<Session>,
    pub tool: Tool,
    /// The first point of what is being drawn, with its pane.
    pub anchor: Option<(usize, DVec2)>,
    pub tab: Tab,
    /// While the timeline is held, the playhead stays under the pointer.
    pub scrubbing: bool,
    /// A time that is being typed.
    pub typed_time: Option<String>,
    /// Where the scene is in the window.
    pub area: egui::Rect,
    /// Something to tell the user.
    pub news: Option<String>,
    wants_worst: bool,
    first_difference: Option<Job<Result<Option<Difference>, RecordingError>>>,
    probes_made: usize,
}

impl Viewer {
    pub fn new(first: Opened, look: Look) -> Self {
        let is_looping = look.from.is_some() || look.to.is_some();
        let scene = Scene::new(vec![Pane::new(first.recording)], look);
        let mut playback = Playback::new(scene.panes[0].header().clock, scene.span());
        playback.is_looping = is_looping;
        let mut viewer = Self {
            session: None,
            playback,
            scene,
            origins: vec![Origin::new(first.folder)],
            tool: Tool::Hand,
            anchor: None,
            tab: Tab::View,
            scrubbing: false,
            typed_time: None,
            area: egui::Rect::ZERO,
            news: None,
            wants_worst: false,
            first_difference: None,
            probes_made: 0,
        };
        viewer.adopt(first.session);
        viewer
    }

    /// Makes the last pane live.
    fn adopt(&mut self, session: Option<Session>) {
        let (Some(session), Some(pane)) = (session, self.scene.panes.last_mut()) else { return };
        (pane.is_live, pane.name) = (true, session.name.clone());
        (self.session, self.tab) = (Some(session), Tab::Edit);
        self.playback.pause();
    }

    pub fn live_pane(&self) -> Option<usize> {
        self.scene.panes.iter().position(|pane| pane.is_live)
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.session.as_ref().is_some_and(Session::has_unsaved_edits)
    }

    pub fn add(&mut self, opened: Opened) {
        self.origins.push(Origin::new(opened.folder));
        self.scene.add(Pane::new(opened.recording));
        self.adopt(opened.session);
        self.fit_playback();
    }

    pub fn close(&mut self, pane: usize) {
        if self.live_pane() == Some(pane) {
            (self.session, self.tool) = (None, Tool::Hand);
        }
        self.origins.remove(pane);
        self.scene.remove(pane);
        self.anchor = None;
    }

    /// A pane whose recording is only in a temporary file.
    pub fn unsaved_pane(&self) -> Option<usize> {
        self.origins.iter().position(|origin| origin.folder.is_some() && !origin.is_saved)
    }

    pub fn mark_saved(&mut self, pane: usize) {
        self.origins[pane].is_saved = true;
    }

    fn fit_playback(&mut self) {
        self.playback.clock = self.scene.panes[0].header().clock;
        self.playback.set_span(self.scene.span(), self.is_growing());
        self.playback.range = self.scene.range();
    }

    pub fn is_growing(&self) -> bool {
        self.scene.panes.iter().any(|pane| pane.is_growing)
    }

    /// Lets so many seconds of real time pass.
    pub fn advance(&mut self, seconds: f64) {
        for (origin, pane) in self.origins.iter_mut().zip(&mut self.scene.panes) {
            if !pane.is_live {
                origin.growth.follow(pane);
            }
        }
        if let Some((pane, session)) = self.live_pane().zip(self.session.as_mut()) {
            self.news =
                session.follow(&mut self.scene, pane, &mut self.playback).or(self.news.take());
        }
        self.fit_playback();
        if !self.scrubbing {
            self.playback.advance(seconds);
        }
    }

    /// Brings the scene up to date with the playhead, and takes in what has been worked out.
    pub fn follow_playhead(&mut self) {
        if let Some(found) = self.first_difference.as_mut().and_then(Job::take) {
            self.first_difference = None;
            self.show_difference(found);
        }
        let are_surveyed = self.scene.panes.iter().all(|pane| pane.overview.answer().is_some());
        if let Some(worst) = self.scene.worst().filter(|_| self.wants_worst) {
            self.playback.pause_at(worst.time);
            self.scene.look.map.get_or_insert(Map::Density);
        }
        self.wants_worst &= !are_surveyed;
        self.scene.follow(self.playback.time(), self.playback.heading());
        // The first picture comes before the curves.
        if !self.scene.is_loading() {
            self.scene.panes.iter_mut().for_each(Pane::survey);
        }
    }

    fn show_difference(&mut self, found: Result<Option<Difference>, RecordingError>) {
        self.news = Some(match found {
            Ok(Some(first)) => {
                self.playback.pause_at(first.time);
                self.scene.choose(first.agent.map(|id| (0, id)));
                format!("They first differ in {first}.")
            }
            Ok(None) => "The two recordings are the same throughout.".to_owned(),
            Err(error) => error.to_string(),
        });
    }

    /// Whether anything is being worked out that will change the picture.
    pub fn is_working(&self) -> bool {
        self.scene.is_working()
            || self.first_difference.is_some()
            || self.session.as_ref().is_some_and(Session::is_busy)
            || self.scene.panes.iter().any(|pane| pane.is_growing && !pane.is_live)
            || self.scene.panes.iter().any(|pane| pane.overview.is_busy())
    }

    /// Measures between two points, with the tool in hand.
    pub fn add_probe(&mut self, [from, to]: [DVec2; 2]) {
        let number = self.probes_made + 1;
        let place = match self.tool {
            Tool::Line if from != to => {
                Place::Line(NamedLine { name: format!("line {number}"), from, to })
            }
            Tool::Area if (to - from).abs().min_element() > 0.0 => Place::Area(NamedRegion {
                name: format!("area {number}"),
                region: Rect::new(from, to).into(),
            }),
            _ => return,
        };
        self.scene.add_probe(place);
        (self.probes_made, self.tool, self.tab) = (number, Tool::Hand, Tab::Measure);
    }

    /// Changes the live run at the playhead, or says why that cannot be done.
    pub fn edit(&mut self, change: impl FnOnce(&mut Editor, &ToolSettings) -> Result<(), String>) {
        let Some(session) = &mut self.session else { return };
        self.news = session.edit(&self.playback, change).err();
    }

    /// The same with a tool. `picked` is the agent under a click.
    pub fn use_tool(&mut self, tool: EditTool, gesture: Gesture, picked: Option<Body>) {
        let (Some(pane), Some(session)) = (self.live_pane(), &mut self.session) else { return };
        let apply = |editor: &mut Editor, settings: &ToolSettings| {
            editor.apply(tool, gesture, settings, &self.scene.panes[pane], picked)
        };
        self.news = session.edit(&self.playback, apply).err();
    }

    /// Sets the range of time that loops, and that summary maps sum up.
    pub fn set_range(&mut self, from: Option<f64>, to: Option<f64>) {
        (self.scene.look.from, self.scene.look.to) = (from, to);
        self.playback.is_looping = from.or(to).is_some();
        self.fit_playback();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::action::Action;
    use crate::open::Source;
    use cohue_picture::job::Watch;
    use cohue_shared::measure::{Measurements, Request};
    use cohue_shared::recording::Recording;
    use cohue_shared::scenario::ScenarioFile;

    fn run_of(events: &str) -> Opened {
        let text = "space.size = [8, 6]\ngroup = [{ count = 60 }]\n\
                    exit = [{ name = 'a', rect = [7.6, 2, 8, 3] }, { rect = [0, 2, 0.4, 3] }]\n";
        let file = ScenarioFile::parse("test", &(text.to_owned() + events)).unwrap();
        Source::Scenario("test.toml".into(), file.into()).open(&Watch::default()).unwrap()
    }

    fn settle(viewer: &mut Viewer) {
        while {
            viewer.advance(0.0);
            viewer.follow_playhead();
            viewer.scene.is_loading() || viewer.is_working()
        } {}
    }

    #[test]
    fn the_worst_moment_is_the_measured_peak_and_the_first_difference_follows_the_event() {
        let mut viewer = Viewer::new(run_of(""), Look::default());
        viewer.perform(Action::ToWorst);
        settle(&mut viewer);
        viewer.follow_playhead();
        let recording = viewer.scene.panes[0].recording();
        let measured =
            Measurements::of(recording, &Request::for_plan(&recording.header().plan), |_| ());
        assert_eq!(viewer.playback.time(), measured.unwrap().peak_density.unwrap().time);

        viewer.add(run_of("event = [{ at = 1, close = 'a' }]"));
        viewer.perform(Action::ToFirstDifference);
        settle(&mut viewer);
        assert_eq!((viewer.playback.time(), viewer.playback.is_playing()), (1.1, false));
    }

    #[test]
    fn each_of_two_temporary_runs_is_saved_in_turn() {
        let mut viewer = Viewer::new(run_of("seed = 1"), Look::default());
        viewer.add(run_of("seed = 2"));
        let folder = tempfile::tempdir().unwrap();
        for seed in [1, 2] {
            let mut saving = crate::save::Saving::new(crate::save::Content::Recording, &viewer);
            saving.name = folder.path().join(seed.to_string()).display().to_string();
            saving.save(&mut viewer, false).unwrap();
            assert_eq!(Recording::open(saving.path()).unwrap().header().seed, seed);
        }
        assert_eq!(viewer.unsaved_pane(), None);
    }

    #[test]
    fn it_follows_a_file_that_grows_and_waits_at_its_end() {
        let whole = run_of("duration = 60\nsource = [{ rate = 0.5 }]");
        let bytes = std::fs::read(whole.recording.path()).unwrap();
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &bytes[..whole.recording.chunks()[1].offset as usize + 50]).unwrap();
        let mut viewer =
            Viewer::new(Opened::plain(Recording::open(&file).unwrap().into()), Look::default());
        viewer.advance(1000.0);
        assert_eq!((viewer.playback.time(), viewer.playback.is_playing()), (25.5, true));
        std::fs::write(&file, &bytes).unwrap();
        while viewer.is_growing() {
            viewer.advance(0.0);
        }
        viewer.advance(1000.0);
        assert_eq!((viewer.playback.time(), viewer.playback.is_playing()), (60.0, false));
    }
}
