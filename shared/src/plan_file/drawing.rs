//! What a plan file draws, in metres, and the floor that follows from it.

use super::PlanFile;
use crate::InputError;
use crate::geometry::{NamedRegion, Rect, Region, check_points};
use crate::limits::{MAX_CORNERS, MAX_EXTENT};
use crate::text::{grouped, rounded};
use glam::DVec2;

/// A wall drawn as a line gets this much thickness on each side, which also closes hairline gaps.
const LINE_MARGIN: f64 = 0.001;
/// An exit drawn as a line reaches this far into the floor.
const EXIT_DEPTH: f64 = 0.3;

pub(super) enum ExitShape {
    Area(Region),
    /// Drawn across a gap in the walls, which it closes.
    Line(Vec<DVec2>),
}

pub(super) struct Drawing {
    pub name: String,
    /// Areas stated to be walkable. Without any, the floor is what the walls enclose.
    pub floors: Vec<Region>,
    pub solids: Vec<Region>,
    pub lines: Vec<[DVec2; 2]>,
    pub exits: Vec<(String, ExitShape)>,
    pub warnings: Vec<String>,
}

impl Drawing {
    pub fn new(name: &str) -> Self {
        let (floors, solids, lines, exits, warnings) = Default::default();
        Self { name: name.to_owned(), floors, solids, lines, exits, warnings }
    }

    pub fn error(&self, problem: &str, fix: &str) -> InputError {
        InputError::new(&self.name, problem, fix)
    }

    pub fn warn(&mut self, warning: &str) {
        self.warnings.push(format!("{}: {warning}", self.name));
    }

    pub fn add_wall(&mut self, path: &[DVec2]) -> Result<(), InputError> {
        check_points(path).map_err(|fault| self.error(&fault.problem, &fault.fix))?;
        self.lines.extend(path.windows(2).map(|pair| [pair[0], pair[1]]));
        if self.lines.len() > MAX_CORNERS {
            let problem = format!("it has over {} pieces of wall", grouped(MAX_CORNERS as u64));
            return Err(self.error(&problem, "keep only the layers that hold walls"));
        }
        Ok(())
    }

    /// A closed path is an area, and an open one a line across a doorway.
    pub fn add_exit(&mut self, name: &str, path: Vec<DVec2>) -> Result<(), InputError> {
        let shape = if path.len() > 3 && path.first() == path.last() {
            Region::checked(vec![vec![path]]).map(ExitShape::Area)
        } else {
            check_points(&path).map(|()| ExitShape::Line(path))
        };
        let shape = shape
            .map_err(|fault| self.error(&format!("in an exit, {}", fault.problem), &fault.fix))?;
        self.exits.push((name.to_owned(), shape));
        Ok(())
    }

    pub fn into_plan(mut self) -> Result<PlanFile, InputError> {
        let mut barriers: Vec<Region> =
            self.lines.iter().map(|&line| Region::strip(line, LINE_MARGIN)).collect();
        barriers.append(&mut self.solids);
        let mut exits = Vec::new();
        for (name, shape) in std::mem::take(&mut self.exits) {
            let region = match shape {
                ExitShape::Area(region) => region,
                ExitShape::Line(path) => {
                    let lines = || path.windows(2).map(|pair| [pair[0], pair[1]]);
                    if self.floors.is_empty() {
                        barriers.extend(lines().map(|line| Region::strip(line, LINE_MARGIN)));
                    }
                    Region::union(&lines().map(doorway).collect::<Vec<_>>())
                }
            };
            exits.push(NamedRegion { name, region });
        }
        let barriers = Region::union(&barriers);
        let floor = match self.floors.as_slice() {
            [] => self.enclosed_floor(&barriers, &exits),
            [floor] => floor.difference(&barriers),
            floors => Region::union(floors).difference(&barriers),
        };
        self.check_size(&floor)?;
        let exits = self.exits_on(&floor, exits);
        Ok(PlanFile { floor, exits, warnings: self.warnings })
    }

    /// Of the spaces that the barriers enclose, those with an exit, or else the largest. The others are
    /// the insides of pillars and of walls drawn with two lines, or rooms with no way out.
    fn enclosed_floor(&mut self, barriers: &Region, exits: &[NamedRegion]) -> Region {
        let Some(bounds) = barriers.bounds() else { return Region::default() };
        let mut spaces = barriers.holes().pieces();
        spaces.sort_by(|a, b| b.area().total_cmp(&a.area()));
        let has_exit = |space: &Region| {
            exits
                .iter()
                .any(|exit| space.intersection(&exit.region).area() > 0.2 * exit.region.area())
        };
        let (mut chosen, mut rest): (Vec<Region>, Vec<Region>) =
            spaces.into_iter().partition(has_exit);
        let is_a_building = |space: &Region| space.area() > 0.1 * bounds.size().element_product();
        if chosen.is_empty() && exits.is_empty() && rest.first().is_some_and(is_a_building) {
            chosen.push(rest.remove(0));
        }
        if chosen.is_empty() {
            self.warn("its walls do not close around the floor, so all of their bounding box is taken as floor");
            let all =
                exits.iter().filter_map(|exit| exit.region.bounds()).fold(bounds, Rect::union);
            return Region::from(all).difference(&Region::union(rest.iter().chain([barriers])));
        }
        // A room is a few square metres and not much longer than wide, unlike the inside of a wall.
        let is_a_room =
            |space: &&Region| space.area() > 4.0 && space.area() > 0.3 * perimeter(space);
        if let Some(room) = rest.iter().find(is_a_room) {
            let place = crate::geometry::show_point(room.bounds().unwrap_or_default().centre());
            let count = rest.iter().filter(is_a_room).count();
            self.warn(&format!(
                "{count} closed space(s) are taken as solid, the largest around {place}"
            ));
        }
        Region::union(&chosen)
    }

    fn check_size(&mut self, floor: &Region) -> Result<(), InputError> {
        let bounds = floor
            .bounds()
            .ok_or_else(|| self.error("it has no floor", "draw walls around some free space"))?;
        let across = bounds.size().max_element();
        if across > MAX_EXTENT {
            return Err(self.error(&format!("it is {across:.0} m across"), super::dxf::UNIT_FIX));
        }
        // The median piece of wall in a real building is not this long, but in centimetres it is.
        let mut lengths: Vec<f64> = floor.edges().map(|[a, b]| a.distance(b)).collect();
        lengths.sort_by(f64::total_cmp);
        if !(1.0..=2000.0).contains(&across) || lengths[lengths.len() / 2] > 150.0 {
            self.warn(&format!(
                "it is {} m across; if that is wrong, {}",
                rounded(across, 2),
                super::dxf::UNIT_FIX
            ));
        }
        Ok(())
    }

    /// Cuts exits to the floor, and numbers those that share a name or have none.
    fn exits_on(&mut self, floor: &Region, exits: Vec<NamedRegion>) -> Vec<NamedRegion> {
        let base = |exit: &NamedRegion| {
            if exit.name.trim().is_empty() { "exit".to_owned() } else { exit.name.to_lowercase() }
        };
        let bases: Vec<String> = exits.iter().map(base).collect();
        let mut kept = Vec::new();
        for (index, NamedRegion { mut name, region }) in exits.into_iter().enumerate() {
            let namesakes =
                |among: &[String]| among.iter().filter(|other| **other == bases[index]).count();
            if name.trim().is_empty() || namesakes(&bases) > 1 {
                name = format!("{}-{}", bases[index], namesakes(&bases[..=index]));
            }
            match region.intersection(floor) {
                region if region.is_empty() => {
                    self.warn(&format!("exit `{name}` is off the floor, and is left out"))
                }
                region => kept.push(NamedRegion { name, region }),
            }
        }
        kept
    }
}

fn doorway([from, to]: [DVec2; 2]) -> Region {
    let across = (to - from).normalize_or_zero().perp() * EXIT_DEPTH;
    Region::from_rings([vec![vec![from - across, to - across, to + across, from + across]]])
}

fn perimeter(region: &Region) -> f64 {
    region.edges().map(|[a, b]| a.distance(b)).sum()
}
