//! What there is to open: the built-ins and the files of a folder, each with a small picture.

use crate::open::{Source, ending_of};
use cohue_picture::drawing::Image;
use cohue_picture::job::Job;
use cohue_picture::look::{Look, Map};
use cohue_picture::output::rasterise;
use cohue_picture::{Pane, Scene};
use cohue_shared::colour;
use cohue_shared::recording::Subject;
use cohue_shared::text::clock_text;
use egui::{Pos2, Rect, Vec2, vec2};
use std::path::{Path, PathBuf};

pub const PICTURE_SIZE: Vec2 = vec2(232.0, 124.0);
/// The endings of files that may be scenarios, maps, trajectories or plans.
const OTHER_ENDINGS: [&str; 16] = [
    "toml", "txt", "csv", "tsv", "traj", "sqlite", "db", "json", "gz", "h5", "pp", "xml", "dxf",
    "geojson", "wkt", "png",
];
/// How far into a crowd's run, and a flock's, its picture is taken.
const MOMENTS: [f64; 2] = [0.2, 0.7];

pub struct Card {
    pub name: String,
    pub path: PathBuf,
    pub built_in: Option<&'static cohue_recordings::BuiltIn>,
    /// Its picture and a line on it, or why it has none.
    pub preview: Option<Result<(Image, String), String>>,
}

pub struct Gallery {
    pub folder: PathBuf,
    /// The folder's recordings, newest first, and then the built-ins.
    pub cards: Vec<Card>,
    pub other_files: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
    /// A name that is being typed.
    pub typed: String,
    drawing: Option<(usize, Job<Preview>)>,
}

/// A card's picture and caption, or why it has none.
type Preview = Result<(Image, String), String>;

impl Card {
    pub fn source(&self) -> Result<Source, String> {
        self.built_in
            .map_or_else(|| Source::of(&self.path), |built_in| Ok(Source::built_in(built_in)))
    }
}

impl Gallery {
    pub fn of(folder: &Path) -> Self {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let shown = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        let mut paths: Vec<PathBuf> = shown.map(|entry| entry.path()).collect();
        paths.sort_by_cached_key(|path| path.to_string_lossy().to_lowercase());
        let (folders, files): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());
        let (mut recordings, mut other_files): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|path| ending_of(path) == "cohue");
        other_files.retain(|path| OTHER_ENDINGS.contains(&ending_of(path).as_str()));
        recordings.sort_by_cached_key(|path| {
            std::cmp::Reverse(path.metadata().and_then(|file| file.modified()).ok())
        });
        let card = |path: PathBuf, built_in| Card {
            name: path.file_name().unwrap_or_default().display().to_string(),
            path,
            built_in,
            preview: None,
        };
        let built_ins =
            cohue_recordings::ALL.iter().map(|built_in| card(built_in.name.into(), Some(built_in)));
        let cards = recordings.into_iter().map(|path| card(path, None)).chain(built_ins).collect();
        Self {
            folder: folder.to_owned(),
            cards,
            other_files,
            folders,
            typed: String::new(),
            drawing: None,
        }
    }

    /// Sees to it that a card gets its picture, one card at a time.
    pub fn want_preview(&mut self, card: usize, scale: f32) {
        if self.drawing.is_none() && self.cards[card].preview.is_none() {
            let (path, built_in) = (self.cards[card].path.clone(), self.cards[card].built_in);
            let wanted = Card { name: String::new(), path, built_in, preview: None };
            self.drawing = Some((card, Job::start(move |_| preview(wanted.source()?, scale))));
        }
    }

    pub fn receive(&mut self) {
        if let Some((card, preview)) =
            self.drawing.as_mut().and_then(|(card, job)| Some((*card, job.take()?)))
        {
            (self.cards[card].preview, self.drawing) = (Some(preview), None);
        }
    }

    pub fn is_busy(&self) -> bool {
        self.drawing.is_some()
    }
}

fn preview(source: Source, scale: f32) -> Result<(Image, String), String> {
    let Source::Recording(recording) = source else {
        return Err("It is just being begun.".to_owned());
    };
    let (header, mut look) = (recording.header(), Look::default());
    let is_flock = header.subject == Subject::Flock;
    (look.map, look.trails) = ((!is_flock).then_some(Map::Density), is_flock);
    let origin = if header.scenario.is_some() { &header.model } else { "imported" };
    let line = format!(
        "{}, {}, {origin}",
        header.subject.counted(recording.summary().agents),
        clock_text(recording.duration(), 0)
    );
    let time = header.clock.time_at(0.0) + MOMENTS[usize::from(is_flock)] * recording.duration();
    look.stack = header.plan.building.is_some();
    let mut scene = Scene::new(vec![Pane::new(recording)], look);
    scene.settle(time, 0);
    // Drawn large and shrunk, so that lines and agents keep their proportions.
    let drawing = scene.draw_thumbnail(Rect::from_min_size(Pos2::ZERO, 2.0 * PICTURE_SIZE));
    Ok((rasterise(&drawing, 2.0 * PICTURE_SIZE, 0.5 * scale, colour::BACKGROUND), line))
}
