//! The state of the player, and everything that can be done to it.

use crate::camera::Camera;
use crate::pane::Pane;
use crate::playback::Playback;
use cohue_shared::recording::Recording;

/// What is drawn besides the plan.
#[derive(Debug, Clone, Copy)]
pub struct Layers {
    pub agents: bool,
    pub heatmap: bool,
    pub trails: bool,
}

/// Something that a key or a button does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    PlayOrPause,
    Reverse,
    StepFrames(i32),
    SkipSeconds(f64),
    ToStart,
    ToEnd,
    Faster,
    Slower,
    NormalSpeed,
    Zoom(f64),
    FitView,
    ToggleHeatmap,
    ToggleAgents,
    ToggleTrails,
    ToggleHelp,
    CloseHelp,
    Quit,
}

pub struct App {
    pub panes: Vec<Pane>,
    pub playback: Playback,
    pub camera: Camera,
    pub layers: Layers,
    /// While the timeline is held, the playhead stays under the pointer.
    pub scrubbing: bool,
    pub showing_help: bool,
    pub quitting: bool,
}

impl App {
    /// Plays one or more recordings, each with at least one frame.
    pub fn new(recordings: Vec<Recording>) -> Self {
        let panes: Vec<Pane> = recordings.into_iter().map(Pane::new).collect();
        let first = panes[0].recording.header();
        let start = panes.iter().map(|pane| *pane.span().start()).fold(f64::MAX, f64::min);
        let end = panes.iter().map(|pane| *pane.span().end()).fold(f64::MIN, f64::max);
        let plans = panes.iter().map(|pane| &pane.recording.header().plan);
        let depth = plans.clone().map(|plan| plan.depth).fold(0.0, f64::max);
        Self {
            playback: Playback::new(first.clock, start..=end),
            camera: Camera::showing(
                plans.fold(first.plan.bounds, |whole, plan| whole.union(plan.bounds)),
                depth,
            ),
            layers: Layers { agents: true, heatmap: false, trails: false },
            scrubbing: false,
            showing_help: false,
            quitting: false,
            panes,
        }
    }

    /// Lets so many seconds of real time pass.
    pub fn advance(&mut self, seconds: f64) {
        if !self.scrubbing {
            self.playback.advance(seconds);
        }
    }

    pub fn follow_playhead(&mut self) {
        self.panes.iter_mut().for_each(|pane| pane.follow(&self.playback, self.layers));
    }

    pub fn is_loading(&self) -> bool {
        self.panes.iter().any(|pane| pane.loading)
    }

    pub fn perform(&mut self, action: Action) {
        let (playback, screen) = (&mut self.playback, self.panes[0].screen);
        match action {
            Action::PlayOrPause => playback.toggle(),
            Action::Reverse => playback.reverse(),
            Action::StepFrames(frames) => playback.step(frames),
            Action::SkipSeconds(seconds) => playback.seek(playback.time() + seconds),
            Action::ToStart => playback.seek(f64::MIN),
            Action::ToEnd => playback.seek(f64::MAX),
            Action::Faster => playback.set_speed_exponent(playback.speed_exponent() + 1),
            Action::Slower => playback.set_speed_exponent(playback.speed_exponent() - 1),
            Action::NormalSpeed => playback.set_speed_exponent(0),
            Action::Zoom(factor) => self.camera.zoom(screen, screen.center(), factor),
            Action::FitView => self.camera.reset(),
            Action::ToggleHeatmap => self.layers.heatmap ^= true,
            Action::ToggleAgents => self.layers.agents ^= true,
            Action::ToggleTrails => self.layers.trails ^= true,
            Action::ToggleHelp => self.showing_help ^= true,
            Action::CloseHelp => self.showing_help = false,
            Action::Quit => self.quitting = true,
        }
    }
}
