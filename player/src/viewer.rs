//! Recordings on show: the stage, the playhead, and what the pointer does.

use crate::action::{Action, Switch};
use crate::growth::Growth;
use crate::live::{EditTool, Editor, Gesture, Kit, Session};
use crate::open::Opened;
use crate::playback::Playback;
use clap::ValueEnum;
use cohue_picture::job::Job;
use cohue_picture::look::{Colouring, Look, Map};
use cohue_picture::study::Place;
use cohue_picture::{Body, Pane, Stage};
use cohue_shared::compare::{Comparison, Difference};
use cohue_shared::geometry::{NamedLine, NamedRegion, Rect};
use cohue_shared::recording::RecordingError;
use egui_macroquad::egui;
use glam::DVec2;
use std::sync::Arc;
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
}

pub struct Viewer {
    pub stage: Stage,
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
    /// Where the stage is in the window.
    pub area: egui::Rect,
    /// Something to tell the user.
    pub news: Option<String>,
    wants_worst: bool,
    first_difference: Option<Job<Result<Option<Difference>, RecordingError>>>,
    probes_made: usize,
}

/// The next of some choices that is allowed, after the present one and round again.
fn next_of<T: Copy + PartialEq>(all: &[T], present: T, allows: impl Fn(T) -> bool) -> T {
    let after = all.iter().cycle().skip_while(|&&choice| choice != present).skip(1);
    after.copied().take(all.len()).find(|&choice| allows(choice)).unwrap_or(present)
}

impl Viewer {
    pub fn new(first: Opened, look: Look) -> Self {
        let is_looping = look.from.is_some() || look.to.is_some();
        let stage = Stage::new(vec![Pane::new(first.recording)], look);
        let mut playback = Playback::new(stage.panes[0].header().clock, stage.span());
        playback.is_looping = is_looping;
        let mut viewer = Self {
            session: None,
            playback,
            stage,
            origins: vec![Origin { growth: Growth::default(), folder: first.folder }],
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
        let (Some(session), Some(pane)) = (session, self.stage.panes.last_mut()) else { return };
        (pane.is_live, pane.name) = (true, session.name.clone());
        (self.session, self.tab) = (Some(session), Tab::Edit);
        self.playback.pause();
    }

    pub fn live_pane(&self) -> Option<usize> {
        self.stage.panes.iter().position(|pane| pane.is_live)
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.session.as_ref().is_some_and(Session::has_unsaved_edits)
    }

    pub fn add(&mut self, opened: Opened) {
        self.origins.push(Origin { growth: Growth::default(), folder: opened.folder });
        self.stage.add(Pane::new(opened.recording));
        self.adopt(opened.session);
        self.fit_playback();
    }

    pub fn close(&mut self, pane: usize) {
        if self.live_pane() == Some(pane) {
            (self.session, self.tool) = (None, Tool::Hand);
        }
        self.origins.remove(pane);
        self.stage.remove(pane);
        self.anchor = None;
    }

    /// A pane whose recording is only in a temporary file.
    pub fn unsaved_pane(&self) -> Option<usize> {
        self.origins.iter().position(|origin| origin.folder.is_some())
    }

    fn fit_playback(&mut self) {
        self.playback.clock = self.stage.panes[0].header().clock;
        self.playback.set_span(self.stage.span(), self.is_growing());
        self.playback.range = self.stage.range();
    }

    pub fn is_growing(&self) -> bool {
        self.stage.panes.iter().any(|pane| pane.is_growing)
    }

    /// Lets so many seconds of real time pass.
    pub fn advance(&mut self, seconds: f64) {
        for (origin, pane) in self.origins.iter_mut().zip(&mut self.stage.panes) {
            if !pane.is_live {
                origin.growth.follow(pane);
            }
        }
        if let Some((pane, session)) = self.live_pane().zip(self.session.as_mut()) {
            self.news =
                session.follow(&mut self.stage, pane, &mut self.playback).or(self.news.take());
        }
        self.fit_playback();
        if !self.scrubbing {
            self.playback.advance(seconds);
        }
    }

    /// Brings the stage up to date with the playhead, and takes in what has been worked out.
    pub fn follow_playhead(&mut self) {
        if let Some(found) = self.first_difference.as_mut().and_then(Job::take) {
            self.first_difference = None;
            self.show_difference(found);
        }
        let are_surveyed = self.stage.panes.iter().all(|pane| pane.overview.answer().is_some());
        if let Some(worst) = self.stage.worst().filter(|_| self.wants_worst) {
            self.playback.pause_at(worst.time);
            self.stage.look.map.get_or_insert(Map::Density);
        }
        self.wants_worst &= !are_surveyed;
        self.stage.follow(self.playback.time(), self.playback.heading());
        // The first picture comes before the curves.
        if !self.stage.is_loading() {
            self.stage.panes.iter_mut().for_each(Pane::survey);
        }
    }

    fn show_difference(&mut self, found: Result<Option<Difference>, RecordingError>) {
        self.news = Some(match found {
            Ok(Some(first)) => {
                self.playback.pause_at(first.time);
                self.stage.choose(first.agent.map(|id| (0, id)));
                format!("They first differ in {first}.")
            }
            Ok(None) => "The two recordings are the same throughout.".to_owned(),
            Err(error) => error.to_string(),
        });
    }

    /// Whether anything is being worked out that will change the picture.
    pub fn is_working(&self) -> bool {
        self.stage.is_working()
            || self.first_difference.is_some()
            || self.session.as_ref().is_some_and(Session::is_busy)
            || self.stage.panes.iter().any(|pane| pane.is_growing && !pane.is_live)
            || self.stage.panes.iter().any(|pane| pane.overview.is_busy())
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
        self.stage.add_probe(place);
        (self.probes_made, self.tool, self.tab) = (number, Tool::Hand, Tab::Measure);
    }

    pub fn switch(&mut self, switch: Switch) -> &mut bool {
        let look = &mut self.stage.look;
        match switch {
            Switch::Agents => &mut look.agents,
            Switch::Trails => &mut look.trails,
            Switch::Headings => &mut look.headings,
            Switch::Goals => &mut look.goals,
            Switch::Graph => &mut look.graph,
            Switch::Counts => &mut look.counts,
            Switch::Overlay => &mut look.overlay,
        }
    }

    /// Why an action cannot be done just now, if it cannot.
    pub fn objection(&self, action: Action) -> Option<&'static str> {
        let (stage, session) = (&self.stage, self.session.as_ref());
        let is_imported = stage.panes[0].header().scenario.is_none();
        match action {
            Action::Branch | Action::PlayLive if session.is_some() => Some("a run is live already"),
            Action::Branch | Action::PlayLive if is_imported => Some("it was not simulated"),
            Action::Branch => self.objection(Action::Compare),
            Action::Use(Tool::Edit(_))
            | Action::Undo
            | Action::Redo
            | Action::ToggleSnapping
            | Action::Transfer
                if session.is_none() =>
            {
                Some("to edit, first branch this run or play it live, in the Edit tab")
            }
            Action::Use(Tool::Edit(tool)) => session?.objection(tool),
            Action::Undo => (!session?.can_undo()).then_some("there is nothing to undo"),
            Action::Redo => (!session?.can_redo()).then_some("there is nothing to redo"),
            Action::Save if session.is_some() => None,
            Action::ToggleMap(map) => stage.objection_to_map(map),
            Action::Toggle(Switch::Graph) if !stage.look.graph => stage.objection_to_graph(),
            Action::Toggle(Switch::Goals) if !stage.look.goals => stage.objection_to_goals(),
            Action::Toggle(Switch::Overlay) => {
                (stage.panes.len() < 2).then_some("that takes two recordings")
            }
            Action::ToFirstDifference => stage.objection_to_map(Map::Difference),
            Action::ToggleFollowing => stage.chosen.is_none().then_some("click an agent first"),
            Action::Compare => {
                (stage.panes.len() >= crate::app::MOST_PANES).then_some("no more fit in the window")
            }
            Action::Save => self.unsaved_pane().is_none().then_some("there is nothing new to save"),
            _ => None,
        }
    }

    pub fn perform(&mut self, action: Action) {
        let (playback, stage) = (&mut self.playback, &mut self.stage);
        let (now, screen) = (playback.time(), stage.panes[0].screen);
        match action {
            Action::PlayOrPause => match self
                .session
                .as_ref()
                .and_then(Session::hindrance)
                .filter(|_| !playback.is_playing())
            {
                Some(hindrance) => (self.news, self.tab) = (Some(hindrance.to_owned()), Tab::Edit),
                None => playback.toggle(),
            },
            Action::Undo => self.session.iter_mut().for_each(Session::undo),
            Action::Redo => self.session.iter_mut().for_each(Session::redo),
            Action::ToggleSnapping => {
                self.session.iter_mut().for_each(|session| session.kit.snaps ^= true)
            }
            Action::Transfer => self.edit(|editor, kit| editor.transfer(kit)),
            Action::Reverse => playback.reverse(),
            Action::StepFrames(frames) => playback.step(frames),
            Action::SkipSeconds(seconds) => playback.seek(now + seconds),
            Action::ToStart => playback.seek(f64::MIN),
            Action::ToEnd => playback.seek(f64::MAX),
            Action::Faster => playback.set_speed_exponent(playback.speed_exponent() + 1),
            Action::Slower => playback.set_speed_exponent(playback.speed_exponent() - 1),
            Action::NormalSpeed => playback.set_speed_exponent(0),
            Action::TypeTime => self.typed_time = Some(String::new()),
            Action::ToWorst => self.wants_worst = true,
            Action::ToFirstDifference => {
                let [a, b] = [0, 1].map(|pane| Arc::clone(stage.panes[pane].recording()));
                self.first_difference.get_or_insert_with(|| {
                    Job::start(move |_| Comparison::first_difference(&a, &b))
                });
            }
            Action::ToggleLoop => playback.is_looping ^= true,
            Action::StartRangeHere => {
                self.set_range(Some(now), self.stage.look.to.filter(|&to| to > now))
            }
            Action::EndRangeHere => {
                self.set_range(self.stage.look.from.filter(|&from| from < now), Some(now))
            }
            Action::ClearRange => self.set_range(None, None),
            Action::Zoom(factor) => {
                stage.steer(0, |camera| camera.zoom(screen, screen.center(), factor))
            }
            Action::FitView => stage.fit(),
            Action::ToggleMap(map) => stage.look.map = (stage.look.map != Some(map)).then_some(map),
            Action::NextMap => {
                let all: Vec<Option<Map>> =
                    Map::value_variants().iter().copied().map(Some).chain([None]).collect();
                stage.look.map = next_of(&all, stage.look.map, |map| {
                    map.is_none_or(|map| stage.objection_to_map(map).is_none())
                });
            }
            Action::NextColouring => {
                let allows = |colouring| stage.objection_to_colouring(colouring).is_none();
                stage.look.colour_by =
                    next_of(Colouring::value_variants(), stage.look.colour_by, allows);
            }
            Action::Toggle(switch) => *self.switch(switch) ^= true,
            Action::ToggleFollowing => {
                stage.set_following(stage.chosen.as_ref().is_some_and(|chosen| !chosen.is_followed))
            }
            Action::Use(tool) => {
                (self.tool, self.anchor) =
                    (if self.tool == tool { Tool::Hand } else { tool }, None);
                self.tab = if matches!(tool, Tool::Edit(_)) { Tab::Edit } else { self.tab };
            }
            Action::Back if self.anchor.is_some() => self.anchor = None,
            Action::Back if self.tool != Tool::Hand => self.tool = Tool::Hand,
            Action::Back => stage.choose(None),
            _ => {}
        }
    }

    /// Changes the live run at the playhead, or says why that cannot be done.
    pub fn edit(&mut self, change: impl FnOnce(&mut Editor, &Kit) -> Result<(), String>) {
        let Some(session) = &mut self.session else { return };
        self.news = session.edit(&self.playback, change).err();
    }

    /// The same with a tool. `picked` is the agent under a click.
    pub fn use_tool(&mut self, tool: EditTool, gesture: Gesture, picked: Option<Body>) {
        let (Some(pane), Some(session)) = (self.live_pane(), &mut self.session) else { return };
        let apply = |editor: &mut Editor, kit: &Kit| {
            editor.apply(tool, gesture, kit, &self.stage.panes[pane], picked)
        };
        self.news = session.edit(&self.playback, apply).err();
    }

    /// Sets the range of time that loops, and that summary maps sum up.
    pub fn set_range(&mut self, from: Option<f64>, to: Option<f64>) {
        (self.stage.look.from, self.stage.look.to) = (from, to);
        self.playback.is_looping = from.or(to).is_some();
        self.fit_playback();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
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
            viewer.stage.is_loading() || viewer.is_working()
        } {}
    }

    #[test]
    fn the_worst_moment_is_the_measured_peak_and_the_first_difference_follows_the_event() {
        let mut viewer = Viewer::new(run_of(""), Look::default());
        viewer.perform(Action::ToWorst);
        settle(&mut viewer);
        viewer.follow_playhead();
        let recording = viewer.stage.panes[0].recording();
        let measured =
            Measurements::of(recording, &Request::for_plan(&recording.header().plan), |_| ());
        assert_eq!(viewer.playback.time(), measured.unwrap().peak_density.unwrap().time);

        viewer.add(run_of("event = [{ at = 1, close = 'a' }]"));
        viewer.perform(Action::ToFirstDifference);
        settle(&mut viewer);
        assert_eq!((viewer.playback.time(), viewer.playback.is_playing()), (1.1, false));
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
