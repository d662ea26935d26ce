//! A run that is simulated as it is watched, and can be edited.
//!
//! An edit only ever changes the scenario: before the first frame its setting, and later its events. The
//! engine then goes back to a checkpoint before the change and runs on. So what is played is always
//! exactly a run of the scenario as it stands, and undoing is just another change.

mod blank;
mod building;
mod editor;
mod keeping;
mod live_run;
mod people;
mod storeys;
#[cfg(test)]
mod tests;
mod tools;
mod worker;

pub use blank::empty_floor;
pub use editor::Editor;
pub use tools::{EditTool, Gesture, ToolSettings};

use crate::playback::Playback;
use cohue_engine::model::ModelSpec;
use cohue_picture::{Pane, Scene};
use cohue_shared::recording::{Recording, Subject};
use cohue_shared::scenario::Scenario;
use live_run::Report;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use worker::{Answer, Request};

/// While it plays, the engine keeps this many seconds of real time ahead of the playhead.
const LEAD: f64 = 0.25;

/// What a session starts from.
#[derive(Clone)]
pub struct Beginning {
    pub name: String,
    pub scenario: Scenario,
    /// The recording that it branches from, and the frame.
    pub branches: Option<(Arc<Recording>, u64)>,
}

pub struct Session {
    pub name: String,
    pub settings: ToolSettings,
    /// Whether the engine runs to the end at once, rather than keeping pace with the playhead.
    pub runs_ahead: bool,
    pub saved_as: Option<PathBuf>,
    /// Every state of the scenario, to undo and redo through, and which is the present one.
    history: Vec<Scenario>,
    present: usize,
    /// The last one that the engine accepted, and the last that was saved.
    accepted: (usize, Scenario),
    saved: Scenario,
    requests: Sender<Request>,
    answers: Receiver<Answer>,
    /// How many changes have been sent, and how many of them are answered.
    changes: [u64; 2],
    report: Report,
    /// How many frames the engine was last asked for, and the frame at the playhead.
    horizon: u64,
    playhead: u64,
    has_played: bool,
    /// An edit shows only in the frame after it. While the playhead rests there, further edits still
    /// belong to the frame before.
    pinned: Option<u64>,
    steps_on: bool,
}

impl Session {
    /// Starts the engine, and waits for its first frames.
    pub fn begin(
        Beginning { name, scenario, branches }: Beginning,
    ) -> Result<(Self, Arc<Recording>), String> {
        let scenario = blank::without_defaults(scenario);
        let (runs_ahead, playhead) =
            (branches.is_some(), branches.as_ref().map_or(0, |branch| branch.1));
        let earlier = branches.as_ref().map(|branch| &*branch.0);
        let run = live_run::LiveRun::new(&scenario, earlier, Vec::new(), playhead)?;
        let report = run.report()?;
        let ((requests, asked), (answer, answers)) = (mpsc::channel(), mpsc::channel());
        std::thread::spawn(move || worker::serve(run, &asked, &answer));
        let session = Self {
            settings: ToolSettings::for_scenario(&scenario),
            history: vec![scenario.clone()],
            present: 0,
            accepted: (0, scenario.clone()),
            saved: scenario,
            saved_as: None,
            changes: [0; 2],
            horizon: 0,
            has_played: false,
            pinned: None,
            steps_on: false,
            name,
            runs_ahead,
            requests,
            answers,
            report,
            playhead,
        };
        let recording = Arc::clone(&session.report.recording);
        Ok((session, recording))
    }

    pub fn scenario(&self) -> &Scenario {
        &self.history[self.present]
    }

    pub fn spec(&self) -> &'static ModelSpec {
        blank::spec_of(self.scenario())
    }

    /// What the scenario still lacks before it can run.
    pub fn hindrance(&self) -> Option<&str> {
        self.report.hindrance.as_deref()
    }

    pub fn objection(&self, tool: EditTool) -> Option<&'static str> {
        match tool {
            EditTool::Drone | EditTool::Steer if self.spec().subject == Subject::People => {
                Some("drones fly with a flock")
            }
            EditTool::Stair if self.scenario().floors.len() < 2 => Some("add a floor first"),
            EditTool::Goal(group) if group >= self.scenario().all_groups().len() => {
                Some("there are not that many groups")
            }
            _ => None,
        }
    }

    pub fn has_unsaved_edits(&self) -> bool {
        *self.scenario() != self.saved
    }

    /// Whether the engine has not yet done all that it was asked to.
    pub fn is_busy(&self) -> bool {
        let Report { recording, ended, hindrance, .. } = &self.report;
        let lags =
            recording.summary().frames < self.horizon && ended.is_none() && hindrance.is_none();
        lags || self.changes[0] != self.changes[1] || self.steps_on
    }

    /// The frame that an edit made now would follow.
    fn edit_frame(&self, playback: &Playback) -> u64 {
        let showing = self.report.recording.header().clock.frame_at(playback.time()) as u64;
        let is_pinned =
            |&frame: &u64| !playback.is_playing() && (self.steps_on || showing == frame + 1);
        let last = self.report.recording.summary().frames - 1;
        self.pinned
            .filter(is_pinned)
            .unwrap_or((showing + u64::from(playback.is_playing())).min(last))
    }

    /// The scenario, ready to be changed at the playhead.
    pub fn editor(&self, playback: &Playback) -> Editor {
        let (frame, fps) = (self.edit_frame(playback), self.report.recording.header().clock.fps);
        let dt = self.scenario().dt.unwrap_or(self.spec().dt);
        Editor::new(
            self.scenario().clone(),
            (frame > 0).then(|| cohue::branch::time_after(frame, fps, dt)),
        )
    }

    pub fn edit(
        &mut self,
        playback: &Playback,
        change: impl FnOnce(&mut Editor, &ToolSettings) -> Result<(), String>,
    ) -> Result<(), String> {
        let mut editor = self.editor(playback);
        change(&mut editor, &self.settings)?;
        if let Some(building) = self
            .report
            .recording
            .header()
            .plan
            .building
            .as_ref()
            .filter(|_| editor.scenario.floors.len() > 1)
        {
            editor.scenario.take_off_the_sheet(building);
        }
        if editor.scenario == *self.scenario() {
            return Ok(());
        }
        if editor.scenario.model.kind != self.scenario().model.kind {
            self.settings = ToolSettings::for_scenario(&editor.scenario);
        }
        let frame = self.edit_frame(playback);
        self.has_played &= frame > 0;
        if !playback.is_playing() && (frame > 0 || editor.scenario.events != self.scenario().events)
        {
            (self.pinned, self.steps_on) = (Some(frame), true);
        }
        // All that one drag of a slider does is undone together.
        let continues =
            std::mem::replace(&mut self.settings.has_begun_a_drag, self.settings.is_dragging)
                && self.present > 0;
        self.history.truncate(self.present + usize::from(!continues));
        self.history.push(editor.scenario);
        self.go_to(self.history.len() - 1);
        Ok(())
    }

    pub fn can_undo(&self) -> bool {
        self.present > 0
    }

    pub fn can_redo(&self) -> bool {
        self.present + 1 < self.history.len()
    }

    pub fn undo(&mut self) {
        self.go_to(self.present.saturating_sub(1));
    }

    pub fn redo(&mut self) {
        self.go_to((self.present + 1).min(self.history.len() - 1));
    }

    fn go_to(&mut self, state: usize) {
        self.present = state;
        self.changes[0] += 1;
        self.send(Request::Change {
            number: self.changes[0],
            scenario: self.scenario().clone().into(),
            frame: self.playhead,
        });
    }

    fn send(&self, request: Request) {
        self.requests.send(request).expect("the engine's thread lives as long as its session");
    }

    /// Takes in an answer, and gives anything to tell the user.
    fn receive(&mut self, answer: Answer) -> Option<String> {
        match answer {
            Answer::Progress(change, report) => {
                if change == self.changes[0] && change != self.changes[1] {
                    self.accepted = (self.present, self.scenario().clone());
                }
                let known = std::mem::replace(&mut self.report, report).log.remarks;
                self.changes[1] = self.changes[1].max(change);
                let is_news = |remark: &&_| !known.contains(remark);
                let remark =
                    self.report.log.remarks.iter().rfind(is_news).map(|remark| remark.text.clone());
                self.report
                    .failure
                    .clone()
                    .or(remark.map(|text| text[..1].to_uppercase() + &text[1..] + "."))
            }
            // A later change that is on its way may yet be sound.
            Answer::Refusal(change, _) if change < self.changes[0] => None,
            Answer::Refusal(_, problem) => {
                self.history.truncate(self.accepted.0);
                self.history.push(self.accepted.1.clone());
                self.go_to(self.history.len() - 1);
                Some(format!("That was not done: {problem}"))
            }
        }
    }

    /// Gives the live pane what has been simulated, and asks for more. Gives anything to tell the user.
    pub fn follow(
        &mut self,
        scene: &mut Scene,
        pane: usize,
        playback: &mut Playback,
    ) -> Option<String> {
        let answers: Vec<Answer> = self.answers.try_iter().collect();
        let news = answers.into_iter().filter_map(|answer| self.receive(answer)).last();
        let Report { recording, ended, hindrance, most_frames, .. } = &self.report;
        let (old, new) = (scene.panes[pane].header(), recording.header());
        if (old.plan.bounds, old.plan.depth, &old.model)
            != (new.plan.bounds, new.plan.depth, &new.model)
        {
            scene.panes[pane] = Pane::new(Arc::clone(recording));
            scene.fit();
        } else if !Arc::ptr_eq(scene.panes[pane].recording(), recording) {
            scene.panes[pane].update(Arc::clone(recording));
        }
        let live = &mut scene.panes[pane];
        let is_at_its_end = self.runs_ahead && recording.summary().frames >= *most_frames;
        (live.is_live, live.is_growing) =
            (true, ended.is_none() && hindrance.is_none() && !is_at_its_end);
        live.name.clone_from(&self.name);
        if self.changes[0] == self.changes[1] && std::mem::take(&mut self.steps_on) {
            playback.set_span(scene.span(), true);
            playback.seek(new.clock.time_at(self.pinned.map_or(0.0, |frame| frame as f64 + 1.0)));
        }
        self.playhead = new.clock.frame_at(playback.time()) as u64;
        self.has_played |= self.playhead > 1;
        let lead = if playback.is_playing() {
            (LEAD * playback.speed() * new.clock.fps) as u64
        } else {
            0
        };
        let horizon = if self.runs_ahead { *most_frames } else { self.playhead + 3 + lead };
        if std::mem::replace(&mut self.horizon, horizon) != horizon {
            self.send(Request::Frames(horizon));
        }
        news
    }
}
