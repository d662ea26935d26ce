//! Saves what is on show, without losing any file that is there.

use crate::action::Action;
use crate::open::{ending_of, stem_of};
use crate::viewer::Viewer;
use cohue::output::Output;
use cohue_picture::output::{rasterise, to_png, to_svg};
use cohue_shared::colour;
use egui::{Pos2, Rect};
use std::path::{Path, PathBuf};

/// A PNG gets this many pixels to a point, which suits print.
const PICTURE_SCALE: f32 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Content {
    Picture,
    /// A recording that was made on opening a scenario or trajectories.
    Recording,
    /// A live run: its scenario, and beside that its recording.
    Work,
}

/// The question of where to save.
pub struct Saving {
    pub content: Content,
    pub name: String,
    /// Whether its dialog has yet to be shown.
    pub is_new: bool,
    pub problem: Option<String>,
    /// What to do once it is saved.
    pub then: Option<Action>,
}

impl Content {
    /// The endings that its file may have, the usual one first.
    fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Picture => &["png", "svg"],
            Self::Recording => &["cohue"],
            Self::Work => &["toml", "cohue"],
        }
    }
}

impl Saving {
    /// Proposes a name that is free.
    pub fn new(content: Content, viewer: &Viewer) -> Self {
        let proposing = |name| Self { content, name, is_new: true, problem: None, then: None };
        let session = viewer.session.as_ref();
        if let Some(path) = session
            .and_then(|session| session.saved_as.as_ref())
            .filter(|_| content == Content::Work)
        {
            return proposing(path.display().to_string());
        }
        let pane = viewer.unsaved_pane().filter(|_| content == Content::Recording).unwrap_or(0);
        let stem = session.map_or_else(
            || stem_of(Path::new(&viewer.scene.panes[pane].name)),
            |session| session.name.clone(),
        );
        let name = |stem: String| proposing(format!("{stem}.{}", content.endings()[0]));
        let names =
            [stem.clone()].into_iter().chain((2..1000).map(|number| format!("{stem}-{number}")));
        names.map(name).find(|saving| !saving.would_replace()).unwrap_or_else(|| name(stem))
    }

    pub fn path(&self) -> PathBuf {
        let (name, endings) = (self.name.trim(), self.content.endings());
        if endings.contains(&ending_of(Path::new(name)).as_str()) {
            name.into()
        } else {
            format!("{name}.{}", endings[0]).into()
        }
    }

    pub fn would_replace(&self) -> bool {
        match self.content {
            Content::Work => self
                .content
                .endings()
                .iter()
                .any(|ending| self.path().with_extension(ending).exists()),
            _ => self.path().exists(),
        }
    }

    /// Gives what to tell the user.
    pub fn save(&self, viewer: &mut Viewer, replace: bool) -> Result<String, String> {
        let path = self.path();
        let inputs: Vec<PathBuf> =
            viewer.scene.panes.iter().map(|pane| pane.recording().path().to_owned()).collect();
        let inputs: Vec<&Path> = inputs.iter().map(PathBuf::as_path).collect();
        if let Some(session) = viewer.session.as_mut().filter(|_| self.content == Content::Work) {
            return session.save(&path, replace, &inputs);
        }
        let saved = Output::new(&path, replace, &inputs).and_then(|output| match self.content {
            Content::Picture => {
                let size = viewer.area.size();
                let drawing = viewer.scene.draw(Rect::from_min_size(Pos2::ZERO, size), None);
                output.write_bytes(&match ending_of(&path).as_str() {
                    "svg" => to_svg(&drawing, size, colour::BACKGROUND, "c").into_bytes(),
                    _ => to_png(&rasterise(&drawing, size, PICTURE_SCALE, colour::BACKGROUND)),
                })
            }
            Content::Recording | Content::Work => {
                let pane = viewer.unsaved_pane().unwrap_or(0);
                output.write_whole(|draft| {
                    std::fs::copy(inputs[pane], draft.path())
                        .map_err(|error| output.failure(&error))
                })?;
                viewer.mark_saved(pane);
                Ok(())
            }
        });
        saved.map(|()| format!("Saved {}", path.display())).map_err(|error| error.to_string())
    }
}
