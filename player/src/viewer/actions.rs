//! What each key and button does to a viewer, and when it cannot.

use super::{Tab, Tool, Viewer};
use crate::action::{Action, Switch};
use crate::live::Session;
use clap::ValueEnum;
use cohue_picture::job::Job;
use cohue_picture::look::{Colouring, Look, Map};
use cohue_picture::player_options::MOST_PANES;
use cohue_shared::compare::Comparison;
use std::sync::Arc;

/// The next of some choices that is allowed, after the present one and round again.
fn next_of<T: Copy + PartialEq>(all: &[T], present: T, allows: impl Fn(T) -> bool) -> T {
    let after = all.iter().cycle().skip_while(|&&choice| choice != present).skip(1);
    after.copied().take(all.len()).find(|&choice| allows(choice)).unwrap_or(present)
}

impl Viewer {
    pub fn switch(&mut self, switch: Switch) -> &mut bool {
        let look = &mut self.scene.look;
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
        let (scene, session) = (&self.scene, self.session.as_ref());
        let is_imported = scene.panes[0].header().scenario.is_none();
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
            Action::Use(tool) if tool != Tool::Hand && scene.look.stack => {
                Some("that takes a view from above")
            }
            Action::Use(Tool::Edit(tool)) => session?.objection(tool),
            Action::StepFloor(_) | Action::AllFloors | Action::ToggleStack | Action::Spread(_) => {
                scene.floors().is_empty().then_some("there is only one floor")
            }
            Action::Undo => (!session?.can_undo()).then_some("there is nothing to undo"),
            Action::Redo => (!session?.can_redo()).then_some("there is nothing to redo"),
            Action::Save if session.is_some() => None,
            Action::ToggleMap(map) => scene.objection_to_map(map),
            Action::Toggle(Switch::Graph) if !scene.look.graph => scene.objection_to_graph(),
            Action::Toggle(Switch::Goals) if !scene.look.goals => scene.objection_to_goals(),
            Action::Toggle(Switch::Overlay) => {
                (scene.panes.len() < 2).then_some("that takes two recordings")
            }
            Action::ToFirstDifference => scene.objection_to_map(Map::Difference),
            Action::ToggleFollowing => scene.chosen.is_none().then_some("click an agent first"),
            Action::Compare => {
                (scene.panes.len() >= MOST_PANES).then_some("no more fit in the window")
            }
            Action::Save => self.unsaved_pane().is_none().then_some("there is nothing new to save"),
            _ => None,
        }
    }

    pub fn perform(&mut self, action: Action) {
        let (playback, scene) = (&mut self.playback, &mut self.scene);
        let (now, screen) = (playback.time(), scene.panes[0].screen);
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
                self.session.iter_mut().for_each(|session| session.settings.snaps ^= true)
            }
            Action::Transfer => self.edit(|editor, settings| editor.transfer(settings)),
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
                let [a, b] = [0, 1].map(|pane| Arc::clone(scene.panes[pane].recording()));
                self.first_difference.get_or_insert_with(|| {
                    Job::start(move |_| Comparison::first_difference(&a, &b))
                });
            }
            Action::ToggleLoop => playback.is_looping ^= true,
            Action::StartRangeHere => {
                self.set_range(Some(now), self.scene.look.to.filter(|&to| to > now))
            }
            Action::EndRangeHere => {
                self.set_range(self.scene.look.from.filter(|&from| from < now), Some(now))
            }
            Action::ClearRange => self.set_range(None, None),
            Action::Zoom(factor) => {
                scene.steer(0, |camera| camera.zoom(screen, screen.center(), factor))
            }
            Action::FitView => scene.fit(),
            Action::StepFloor(goes_up) => scene.step_floor(goes_up),
            Action::AllFloors => (scene.look.floor, scene.look.stack) = (None, false),
            Action::ToggleStack => {
                (scene.look.floor, scene.look.stack, self.tool) =
                    (None, !scene.look.stack, Tool::Hand)
            }
            Action::Spread(factor) => {
                let spread = (scene.look.spread * factor)
                    .clamp(*Look::SPREADS.start(), *Look::SPREADS.end());
                (scene.look.floor, scene.look.stack, scene.look.spread, self.tool) =
                    (None, true, spread, Tool::Hand);
            }
            Action::ToggleMap(map) => scene.look.map = (scene.look.map != Some(map)).then_some(map),
            Action::NextMap => {
                let all: Vec<Option<Map>> =
                    Map::value_variants().iter().copied().map(Some).chain([None]).collect();
                scene.look.map = next_of(&all, scene.look.map, |map| {
                    map.is_none_or(|map| scene.objection_to_map(map).is_none())
                });
            }
            Action::NextColouring => {
                let allows = |colouring| scene.objection_to_colouring(colouring).is_none();
                scene.look.colour_by =
                    next_of(Colouring::value_variants(), scene.look.colour_by, allows);
            }
            Action::Toggle(switch) => *self.switch(switch) ^= true,
            Action::ToggleFollowing => {
                scene.set_following(scene.chosen.as_ref().is_some_and(|chosen| !chosen.is_followed))
            }
            Action::Use(tool) => {
                (self.tool, self.anchor) =
                    (if self.tool == tool { Tool::Hand } else { tool }, None);
                self.tab = if matches!(tool, Tool::Edit(_)) { Tab::Edit } else { self.tab };
            }
            Action::Back if self.anchor.is_some() => self.anchor = None,
            Action::Back if self.tool != Tool::Hand => self.tool = Tool::Hand,
            Action::Back => scene.choose(None),
            _ => {}
        }
    }
}
