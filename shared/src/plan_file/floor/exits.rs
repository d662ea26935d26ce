//! The exits of a plan, and their names.

use super::doors::Doorway;
use super::{Segment, segments};
use crate::geometry::{NamedRegion, Region, show_point};
use crate::plan_file::sheet::{Sheet, listed};
use glam::DVec2;

/// An exit drawn as a line reaches this far into the floor.
const DEPTH: f64 = 0.3;

pub(super) enum ExitShape {
    Area(Region),
    /// Drawn across a gap in the walls, which it closes.
    Line(Vec<DVec2>),
}

pub(super) struct Exit {
    pub name: String,
    pub shape: ExitShape,
    /// Whether it is only an entrance or an outer door.
    pub is_a_guess: bool,
}

impl ExitShape {
    pub fn edges(&self) -> Vec<Segment> {
        match self {
            Self::Area(region) => region.edges().collect(),
            Self::Line(path) => segments(path).collect(),
        }
    }

    pub fn area(&self) -> Region {
        match self {
            Self::Area(region) => region.clone(),
            Self::Line(path) => Region::union(
                &segments(path).map(|line| band(line, [-DEPTH, DEPTH])).collect::<Vec<_>>(),
            ),
        }
    }
}

/// The rectangle between two distances to the left of a line.
pub(super) fn band([from, to]: Segment, distances: [f64; 2]) -> Region {
    let [near, far] = distances.map(|distance| (to - from).normalize_or_zero().perp() * distance);
    Region::from_rings([vec![vec![from + near, to + near, to + far, from + far]]])
}

/// For a plan that marks no exit: its entrances, or failing that all doors that lead outdoors.
pub(super) fn from_outer_doors(outer: &[Doorway]) -> Vec<Exit> {
    let has_entrances = outer.iter().any(|doorway| doorway.is_an_entrance);
    let exit = |doorway: &Doorway| Exit {
        name: if has_entrances { "entrance" } else { "door" }.to_owned(),
        shape: ExitShape::Line(doorway.inner_face().to_vec()),
        is_a_guess: true,
    };
    outer.iter().filter(|doorway| doorway.is_an_entrance == has_entrances).map(exit).collect()
}

/// Leaves out an exit that lies within another, as a rectangle's hatch or its diagonals do.
pub(super) fn without_repeats(exits: Vec<Exit>) -> Vec<Exit> {
    let areas: Vec<Region> = exits.iter().map(|exit| exit.shape.area()).collect();
    let is_within = |inner: usize, outer: usize| {
        let is_covered = |inner: usize, outer: usize| match &exits[inner].shape {
            ExitShape::Area(region) => region.overlap(&areas[outer]) > 0.99 * region.area(),
            ExitShape::Line(path) => segments(path)
                .all(|[a, b]| [0.01, 0.99].iter().all(|&at| areas[outer].contains(a.lerp(b, at)))),
        };
        inner != outer
            && exits[inner].name == exits[outer].name
            && is_covered(inner, outer)
            && (outer < inner || !is_covered(outer, inner))
    };
    let repeats: Vec<bool> = (0..exits.len())
        .map(|inner| (0..exits.len()).any(|outer| is_within(inner, outer)))
        .collect();
    exits.into_iter().zip(repeats).filter(|(_, repeats)| !repeats).map(|(exit, _)| exit).collect()
}

/// Cuts exits to the floor, and numbers those that share a name or have none.
pub(super) fn named(sheet: &mut Sheet, floor: &Region, exits: Vec<Exit>) -> Vec<NamedRegion> {
    let base = |exit: &Exit| {
        if exit.name.trim().is_empty() { "exit".to_owned() } else { exit.name.to_lowercase() }
    };
    let bases: Vec<String> = exits.iter().map(base).collect();
    let (mut kept, mut guessed) = (Vec::new(), Vec::new());
    for (index, Exit { mut name, shape, is_a_guess }) in exits.into_iter().enumerate() {
        let namesakes =
            |among: &[String]| among.iter().filter(|other| **other == bases[index]).count();
        if name.trim().is_empty() || namesakes(&bases) > 1 {
            name = format!("{}-{}", bases[index], namesakes(&bases[..=index]));
        }
        let area = shape.area();
        match area.intersection(floor) {
            region if region.is_empty() => {
                let place = show_point(area.bounds().unwrap_or_default().centre());
                sheet.warn(format!("exit `{name}` at {place} is off the floor, and is left out"));
            }
            region => {
                guessed.extend(is_a_guess.then(|| name.clone()));
                kept.push(NamedRegion { name, region });
            }
        }
    }
    if !guessed.is_empty() {
        sheet.warn(format!(
            "it marks no exit, so its entrances or outer doors are taken as exits: {}; any [[exit]] of the scenario replaces them all",
            listed(guessed)
        ));
    }
    kept
}
