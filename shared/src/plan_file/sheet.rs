//! What a plan file draws, on which layers, before anything is made of it.

use super::storeys::DrawnFlight;
use super::{Layer, PlanOptions, Role};
use crate::InputError;
use crate::geometry::Rect;
use crate::limits::MAX_CORNERS;
use crate::text::{grouped, read_bytes, same_name, suggest};
use crate::unit::Unit;
use glam::{DVec2, DVec3};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A message names this many things, and counts the rest.
const MOST_NAMED: usize = 12;

/// How the paths of a mark are meant.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// One point, which stands for something so many metres wide, if that is known.
    Point(Option<f64>),
    /// A line, and then the convex patches of its width, if it has one.
    Line,
    /// Loops: what lies inside an odd number of them is filled.
    Hatch,
    /// An outline, and then its holes.
    Polygon,
}

/// One thing that is drawn.
#[derive(Debug, Clone)]
pub(super) struct Mark {
    pub layer: usize,
    pub form: Form,
    pub paths: Vec<Vec<DVec2>>,
    /// The z of its lowest point.
    pub height: f64,
    /// What to call it, if it is an exit.
    pub name: String,
    /// Its number among the features of the file, from 1.
    pub feature: Option<usize>,
    /// Whether it may be only one of the lines of an outline, as in CAD.
    pub is_a_piece: bool,
}

impl Mark {
    pub fn new(layer: usize, form: Form, paths: Vec<Vec<DVec2>>) -> Self {
        Self {
            layer,
            form,
            paths,
            height: 0.0,
            name: String::new(),
            feature: None,
            is_a_piece: false,
        }
    }

    /// What lies in space, as seen from above.
    pub fn in_space(layer: usize, form: Form, paths: &[Vec<DVec3>]) -> Self {
        let flat = paths.iter().map(|path| path.iter().map(|point| point.truncate()).collect());
        let lowest =
            paths.iter().flatten().map(|point| point.z).filter(|z| z.is_finite()).reduce(f64::min);
        Self { height: lowest.unwrap_or(0.0), ..Self::new(layer, form, flat.collect()) }
    }

    pub fn bounds(&self) -> Rect {
        Rect::around(self.paths.iter().flatten().copied()).unwrap_or_default()
    }
}

/// What a file says of its coordinates.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) enum Coordinates {
    /// Nothing, and its format has no usual unit.
    #[default]
    Unstated,
    In(Unit),
    /// Nothing, so they are metres unless they look like degrees.
    MetresOrDegrees,
    /// The name of a coordinate system, such as `EPSG:3857`.
    System(String),
}

#[derive(Default)]
pub(super) struct Sheet {
    pub name: String,
    /// Where the other files that it names lie, if they may be read.
    pub folder: Option<PathBuf>,
    pub format: &'static str,
    pub coordinates: Coordinates,
    pub layers: Vec<Layer>,
    pub marks: Vec<Mark>,
    pub levels: Vec<String>,
    pub level: Option<String>,
    /// The height of each level, if the file gives them.
    pub heights: Vec<f64>,
    /// Whether it is read as a floor of a building, where stairs lead on.
    pub is_one_of_several: bool,
    /// Each with the index of its mark.
    pub flights: Vec<(DrawnFlight, usize)>,
    /// Whether a closed line is the face of something solid, as in CAD, and not a fence round more floor.
    pub has_hollow_walls: bool,
    pub warnings: Vec<String>,
    corners: usize,
    by_name: BTreeMap<(String, u8), usize>,
}

impl Sheet {
    pub fn new(name: &str, folder: Option<&Path>) -> Self {
        Self { name: name.to_owned(), folder: folder.map(Path::to_owned), ..Self::default() }
    }

    pub fn error(&self, problem: &str, fix: &str) -> InputError {
        InputError::new(&self.name, problem, fix)
    }

    pub fn warn(&mut self, warning: impl std::fmt::Display) {
        self.warnings.push(format!("{}: {warning}", self.name));
    }

    /// The index of the layer with this name and role, which is made if there is none.
    pub fn layer(&mut self, name: &str, role: Role) -> usize {
        *self.by_name.entry((name.to_lowercase(), role as u8)).or_insert_with(|| {
            self.layers.push(Layer { name: name.to_owned(), role, ..Layer::default() });
            self.layers.len() - 1
        })
    }

    pub fn role_of(&self, mark: &Mark) -> Role {
        self.layers[mark.layer].role
    }

    /// The marks that are not left out, each with its index.
    pub fn used(&self) -> impl Iterator<Item = (usize, &Mark)> {
        self.marks.iter().enumerate().filter(|(_, mark)| self.role_of(mark) != Role::LeftOut)
    }

    pub fn add(&mut self, mut mark: Mark) -> Result<(), InputError> {
        mark.paths.retain(|path| !path.is_empty());
        if let Some(corner) =
            mark.paths.iter().flatten().find(|corner| !corner.abs().cmplt(DVec2::splat(1e15)).all())
        {
            let problem = format!(
                "on the layer {}, ({:e}, {:e}) is no usable point",
                self.layers[mark.layer].name, corner.x, corner.y
            );
            return Err(self.error(&problem, "export it again"));
        }
        self.corners += mark.paths.iter().map(Vec::len).sum::<usize>();
        if self.corners > 4 * MAX_CORNERS {
            let problem = format!("it has over {} corners", grouped(4 * MAX_CORNERS as u64));
            return Err(self.error(&problem, "keep only the layers that hold walls and doors"));
        }
        self.marks.extend((!mark.paths.is_empty()).then_some(mark));
        Ok(())
    }

    /// Moves marks to a layer that is left out, and that says why by its name.
    pub fn set_aside(&mut self, marks: impl IntoIterator<Item = usize>, name: &str) {
        let layer = self.layer(name, Role::LeftOut);
        self.layers[layer].is_ours = true;
        marks.into_iter().for_each(|mark| self.marks[mark].layer = layer);
    }

    /// Refuses a listed layer that the file lacks.
    pub fn check_lists(&self, options: &PlanOptions) -> Result<(), InputError> {
        let names = || self.layers.iter().map(|layer| layer.name.as_str());
        let mut listed = Role::ALL.into_iter().flat_map(|role| options.layers(role));
        match listed.find(|wanted| !names().any(|name| same_name(name, wanted))) {
            None => Ok(()),
            Some(wanted) => Err(self.error(
                &format!("nothing is drawn on a layer called `{wanted}`"),
                &suggest(wanted, names()),
            )),
        }
    }

    /// The content of another file that this one names.
    pub fn neighbour(&self, name: &str) -> Option<Vec<u8>> {
        let path = self.folder.as_ref()?.join(name.trim().replace('\\', "/"));
        path.is_file().then(|| read_bytes(&path).ok()).flatten()
    }
}

/// Some things in a message: the first few, and how many more there are.
pub(super) fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut items = items.into_iter();
    let named: Vec<String> = items.by_ref().take(MOST_NAMED).map(|item| item.to_string()).collect();
    match items.count() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

/// A count with its noun.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}
