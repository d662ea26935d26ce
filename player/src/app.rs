//! The state of the player: what is on show, what is being opened, and any question that is being asked.

use crate::action::Action;
use crate::gallery::Gallery;
use crate::open::{Opened, Source};
use crate::planning::Planning;
use crate::save::{Content, Saving};
use crate::viewer::Viewer;
use cohue_picture::job::{Job, Watch};
use cohue_picture::look::Look;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Instant;

/// How the command line wants the first recordings shown.
#[derive(Default)]
pub struct Start {
    pub look: Look,
    pub at: Option<f64>,
    pub paused: bool,
}

pub struct Opening {
    pub source: Source,
    pub job: Job<Result<Opened, String>>,
}

pub enum Dialog {
    Help,
    Failure(String),
    /// An import that failed, perhaps for want of what is typed here: the unit, the frame rate,
    /// the columns, the plan.
    Import {
        path: PathBuf,
        problem: String,
        answers: [String; 4],
    },
    Save(Saving),
    /// Whether to save the live run before doing something that would lose it.
    Unsaved(Action),
}

pub struct App {
    pub viewer: Option<Viewer>,
    /// While there is one, it hides the viewer.
    pub gallery: Option<Gallery>,
    /// So does a plan file that is being set up.
    pub planning: Option<Planning>,
    /// Whether what is opened next joins the viewer, rather than replacing it.
    pub is_comparing: bool,
    pub opening: Option<Opening>,
    waiting: VecDeque<Source>,
    start: Start,
    pub dialog: Option<Dialog>,
    /// What was typed for the import that is being tried again.
    pub import_answers: [String; 4],
    /// A passing message, and when it was given.
    pub message: Option<(String, Instant)>,
    /// `None` leaves it to the width of the window.
    pub shows_panel: Option<bool>,
    pub quitting: bool,
}

impl App {
    pub fn new(sources: Vec<Source>, start: Start) -> Result<Self, String> {
        let mut app = Self {
            viewer: None,
            gallery: None,
            planning: None,
            is_comparing: false,
            opening: None,
            waiting: sources.into(),
            start,
            dialog: None,
            import_answers: Default::default(),
            message: None,
            shows_panel: None,
            quitting: false,
        };
        app.go_on_opening();
        let objection = app
            .viewer
            .as_ref()
            .filter(|_| app.opening.is_none())
            .and_then(|viewer| viewer.scene.objection());
        match objection {
            Some((problem, fix)) => Err(format!("{problem}\n  fix: {fix}")),
            None => Ok(app),
        }
    }

    pub fn open(&mut self, source: Result<Source, String>) {
        match source {
            Ok(source) => self.waiting.push_back(source),
            Err(problem) => self.dialog = Some(Dialog::Failure(problem)),
        }
        self.go_on_opening();
    }

    pub fn cancel_opening(&mut self) {
        self.opening = None;
        self.go_on_opening();
    }

    /// Opens what is ready at once, and starts on the first that is not.
    fn go_on_opening(&mut self) {
        while self.opening.is_none() && self.dialog.is_none() {
            match self.waiting.pop_front() {
                Some(Source::Recording(recording)) => self.show(Opened::plain(recording)),
                Some(Source::Plan(path)) => {
                    (self.planning, self.gallery) = (Some(Planning::new(path)), None)
                }
                Some(source) => {
                    crate::scratch::prepare();
                    let theirs = source.clone();
                    self.opening = Some(Opening {
                        source,
                        job: Job::start(move |watch: &Watch| theirs.open(watch)),
                    });
                }
                None => break,
            }
        }
        if self.viewer.is_none()
            && self.gallery.is_none()
            && self.planning.is_none()
            && self.opening.is_none()
        {
            self.browse(false);
        }
    }

    fn show(&mut self, opened: Opened) {
        (self.import_answers, self.planning) = Default::default();
        if !opened.warnings.is_empty() {
            self.say(opened.warnings.join("\n"));
        }
        let joins = self.is_comparing && self.start.at.is_none();
        match self.viewer.as_mut().filter(|_| self.is_comparing) {
            Some(viewer) => viewer.add(opened),
            None => self.viewer = Some(Viewer::new(opened, std::mem::take(&mut self.start.look))),
        }
        (self.gallery, self.is_comparing) = (None, !self.waiting.is_empty());
        if let Some(viewer) = self.viewer.as_mut().filter(|_| self.waiting.is_empty()) {
            let Start { at, paused, .. } = std::mem::take(&mut self.start);
            let usual = if joins {
                viewer.playback.time()
            } else {
                viewer.scene.look.from.unwrap_or(f64::MIN)
            };
            viewer.playback.seek(at.unwrap_or(usual));
            if viewer.session.is_some() {
                self.shows_panel = Some(true);
            }
            if paused {
                viewer.playback.pause();
            }
        }
    }

    fn browse(&mut self, is_comparing: bool) {
        (self.is_comparing, self.planning) = (is_comparing, None);
        self.gallery = Some(Gallery::of(&std::env::current_dir().unwrap_or_else(|_| ".".into())));
    }

    pub fn say(&mut self, text: String) {
        self.message = Some((text, Instant::now()));
    }

    /// The viewer, unless something hides it.
    pub fn shown(&mut self) -> Option<&mut Viewer> {
        self.viewer.as_mut().filter(|_| self.gallery.is_none() && self.planning.is_none())
    }

    /// Lets so many seconds of real time pass.
    pub fn advance(&mut self, seconds: f64) {
        if let Some(outcome) = self.opening.as_mut().and_then(|opening| opening.job.take()) {
            match (outcome, self.opening.take().map(|opening| opening.source)) {
                (Ok(opened), _) => self.show(opened),
                (Err(problem), Some(Source::Trajectories(path, _))) => {
                    let answers = std::mem::take(&mut self.import_answers);
                    self.dialog = Some(Dialog::Import { path, problem, answers });
                }
                (Err(problem), _) => self.dialog = Some(Dialog::Failure(problem)),
            }
        }
        self.go_on_opening();
        self.gallery.iter_mut().for_each(Gallery::receive);
        self.planning.iter_mut().for_each(Planning::receive);
        let is_held = self.dialog.as_ref().is_some_and(|dialog| !matches!(dialog, Dialog::Help))
            || self.opening.is_some();
        let news = self.shown().and_then(|viewer| {
            viewer.advance(if is_held { 0.0 } else { seconds });
            viewer.news.take()
        });
        news.into_iter().for_each(|news| self.say(news));
    }

    pub fn perform(&mut self, action: Action) {
        let is_free = self.dialog.is_none() && self.opening.is_none();
        if let Some(objection) = self.shown().and_then(|viewer| viewer.objection(action)) {
            return self.say(format!("Not now: {objection}."));
        }
        let loses_work = self.viewer.as_ref().is_some_and(|viewer| {
            let closes_it =
                viewer.live_pane().is_some_and(|pane| action == Action::ClosePane(pane));
            viewer.has_unsaved_work()
                && (closes_it || matches!(action, Action::Quit | Action::Gallery))
        });
        match (action, &self.dialog) {
            (Action::Back | Action::ToggleHelp, Some(Dialog::Help)) | (Action::Back, Some(_)) => {
                self.dialog = None
            }
            (Action::Back, None) if self.opening.is_some() => self.cancel_opening(),
            (Action::Back, None) if self.planning.is_some() => self.browse(false),
            (Action::Back, None) if self.gallery.is_some() && self.viewer.is_some() => {
                self.gallery = None
            }
            _ if loses_work && (is_free || action == Action::Quit) => {
                self.dialog = Some(Dialog::Unsaved(action))
            }
            (Action::Quit, _) => self.quitting = true,
            (_, Some(Dialog::Help)) | (_, None) if self.opening.is_none() => {
                self.perform_in_the_open(action, is_free)
            }
            _ => {}
        }
    }

    /// Does something that loses the live run, now that the user has saved it or agreed.
    pub fn insist(&mut self, action: Action) {
        self.perform_in_the_open(action, true);
    }

    fn perform_in_the_open(&mut self, action: Action, is_free: bool) {
        let ask_where = |content, viewer: Option<&mut Viewer>| {
            viewer.map(|viewer| Dialog::Save(Saving::new(content, viewer)))
        };
        match action {
            Action::ToggleHelp => self.dialog = Some(Dialog::Help),
            Action::TogglePanel => self.shows_panel = self.shows_panel.map(|shows| !shows),
            Action::Gallery if is_free => self.browse(false),
            Action::Compare if is_free => self.browse(self.viewer.is_some()),
            Action::SavePicture => self.dialog = ask_where(Content::Picture, self.shown()),
            Action::Save => {
                let is_live = self.shown().is_some_and(|viewer| viewer.session.is_some());
                self.dialog = ask_where(
                    if is_live { Content::Work } else { Content::Recording },
                    self.shown(),
                );
            }
            Action::Branch | Action::PlayLive => {
                let Some(viewer) = self.shown() else { return };
                let (pane, is_branch) = (&viewer.scene.panes[0], action == Action::Branch);
                let source = match is_branch {
                    true => Source::branch(pane.recording(), pane.index_at(viewer.playback.time())),
                    false => Source::Recording(pane.recording().clone()).live(),
                };
                self.is_comparing = is_branch;
                self.open(source);
            }
            Action::ClosePane(pane) => self.viewer.iter_mut().for_each(|viewer| viewer.close(pane)),
            Action::Quit => self.quitting = true,
            _ => self.shown().into_iter().for_each(|viewer| viewer.perform(action)),
        }
    }
}
