//! Sorts the marks of a sheet into floors, solids, walls, doors and exits.

use super::doors::{Door, Walls};
use super::exits::{self, Exit, ExitShape};
use super::{Segment, length, segments, swings};
use crate::InputError;
use crate::geometry::{Rect, Region, Shape, show_point};
use crate::limits::MAX_CORNERS;
use crate::plan_file::Role;
use crate::plan_file::sheet::{Form, Mark, Sheet, counted, listed};
use crate::text::grouped;
use glam::DVec2;
use std::collections::BTreeSet;

/// The width of a door that a map gives only as a point, in metres.
const USUAL_DOOR: f64 = 0.9;
/// What is smaller than this is a symbol or a door frame, and no way through.
const LEAST_OPENING: f64 = 0.3;
/// A closed line on a wall layer is a pier or a pillar up to this many m². A larger one may be a room.
const LARGEST_PIER: f64 = 9.0;
/// Beyond this many, the lines of a layer are no exits or outlines that someone meant.
const MOST_OUTLINES: usize = 2000;

#[derive(Default)]
pub(super) struct Parts {
    /// Areas stated to be walkable. Without any, the floor is what the walls enclose.
    pub floors: Vec<Region>,
    /// Outlines on a layer whose name only hints that they are that.
    slabs: Vec<Region>,
    pub solids: Vec<Region>,
    /// What closed lines go round that is surely solid, unless it is the building itself.
    outlined: Vec<Region>,
    pub lines: Vec<Segment>,
    pub doors: Vec<Door>,
    pub exits: Vec<Exit>,
    pub starts: Vec<Region>,
}

/// What could not be used as it was drawn.
#[derive(Default)]
struct Faults {
    mended: Vec<String>,
    /// The marks that are left out, and why.
    left_out: Vec<(usize, &'static str)>,
}

fn is_closed(path: &[DVec2]) -> bool {
    path.len() > 3 && path[0].distance(path[path.len() - 1]) < 1e-3
}

fn place_of(mark: &Mark, sheet: &Sheet) -> String {
    let start = show_point(mark.paths[0][0]);
    match mark.feature {
        Some(number) if mark.name.is_empty() => format!("feature {number} at {start}"),
        Some(number) => format!("feature {number} (`{}`) at {start}", mark.name),
        None => format!("the shape at {start} on {}", sheet.layers[mark.layer].name),
    }
}

fn patches(paths: &[Vec<DVec2>]) -> impl Iterator<Item = Region> {
    paths
        .iter()
        .map(|patch| Region::from_rings([vec![patch.clone()]]))
        .filter(|patch| patch.area() > 0.0)
}

impl Parts {
    pub fn of(sheet: &mut Sheet) -> Result<Self, InputError> {
        let (mut parts, mut faults) = (Self::default(), Faults::default());
        let count = |role| sheet.used().filter(|(_, mark)| sheet.role_of(mark) == role).count();
        if count(Role::Exit) > MOST_OUTLINES {
            return Err(sheet.error(
                &format!("it has over {MOST_OUTLINES} shapes on layers for exits"),
                "list the right layers in `exit_layers`",
            ));
        }
        let is_a_line = |(_, mark): &(usize, &Mark)| {
            mark.form == Form::Line && !matches!(sheet.role_of(mark), Role::Floor | Role::Start)
        };
        let lines: Vec<(usize, &Mark)> = sheet.used().filter(is_a_line).collect();
        let mut found = swings::find(
            &lines.iter().map(|(_, mark)| &mark.paths[0][..]).collect::<Vec<_>>(),
            |path| sheet.role_of(lines[path].1),
        );
        // Among walls, an arc with no leaf is a rounded corner.
        found.retain(|(swing, _)| {
            swing.has_a_leaf()
                || matches!(sheet.role_of(lines[swing.path].1), Role::Door | Role::Exit)
        });
        let of_swings: BTreeSet<usize> = found
            .iter()
            .flat_map(|(swing, leaves)| leaves.iter().chain([&swing.path]))
            .map(|&path| lines[path].0)
            .collect();

        let (mut outlines, mut points) = (Vec::new(), Vec::new());
        for (index, mark) in sheet.used().filter(|(index, _)| !of_swings.contains(index)) {
            match (sheet.role_of(mark), mark.form) {
                (Role::Door | Role::Exit, Form::Point(_)) => points.push((index, mark)),
                (Role::Wall | Role::Obstacle, Form::Line) => {
                    parts.lines.extend(segments(&mark.paths[0]));
                    parts.solids.extend(patches(&mark.paths[1..]));
                    let is_a_pier = sheet.has_hollow_walls
                        && (1.0..LARGEST_PIER).contains(&mark.bounds().size().element_product());
                    match sheet.role_of(mark) {
                        _ if !is_closed(&mark.paths[0]) => {}
                        Role::Obstacle => outlines.push((index, mark)),
                        _ => parts
                            .outlined
                            .extend(is_a_pier.then(|| Region::even_odd(mark.paths[..1].to_vec()))),
                    }
                }
                (Role::Door, Form::Line) if !is_closed(&mark.paths[0]) => {
                    let path = &mark.paths[0];
                    parts.add_door([path[0], path[path.len() - 1]], 0.05, mark, sheet);
                }
                (Role::Exit | Role::Floor | Role::Start, Form::Line) => {
                    outlines.push((index, mark))
                }
                _ => match area_of(mark, sheet, &mut faults)? {
                    Some(area) => parts.add_area(area, index, sheet, &mut faults),
                    None => faults.left_out.push((index, "for having no size")),
                },
            }
        }
        parts.add_outlines(outlines, sheet, &mut faults);
        if parts.lines.len() > MAX_CORNERS {
            let problem = format!("it has over {} pieces of wall", grouped(MAX_CORNERS as u64));
            return Err(sheet.error(&problem, "keep only the layers that hold walls"));
        }

        let walls = parts.walls(found.is_empty() && points.is_empty());
        let swings: Vec<_> = found.iter().map(|found| found.0).collect();
        let mut among_walls = 0;
        for (path, ends) in swings::openings(&swings, &walls) {
            among_walls +=
                usize::from(matches!(sheet.role_of(lines[path].1), Role::Wall | Role::Obstacle));
            parts.add_door(ends, 0.12, lines[path].1, sheet);
        }
        let mut of_no_width = 0;
        for (index, mark) in points {
            let stated = if let Form::Point(width) = mark.form { width } else { None };
            let width = stated.or((sheet.role_of(mark) == Role::Door && !sheet.has_hollow_walls)
                .then_some(USUAL_DOOR));
            match width.map(|width| walls.opening_at(mark.paths[0][0], width)) {
                Some(Some(ends)) => {
                    of_no_width += usize::from(stated.is_none());
                    parts.add_door(ends, 0.05, mark, sheet);
                }
                Some(None) => faults.left_out.push((index, "for being a door by no wall")),
                None => faults.left_out.push((index, "for having no size")),
            }
        }
        parts.exits = exits::without_repeats(std::mem::take(&mut parts.exits));
        if among_walls > 0 {
            sheet.warn(format!(
                "taken as doors, though they are drawn among the walls: {}",
                counted(among_walls, "swing")
            ));
        }
        if of_no_width > 0 {
            sheet.warn(format!(
                "taken to be {USUAL_DOOR} m wide, for lack of a `width`: {}",
                counted(of_no_width, "door")
            ));
        }
        faults.tell(sheet);
        Ok(parts)
    }

    /// The faces of walls and floors, to look doors up by; or none, if there is no need.
    pub fn walls(&self, is_needless: bool) -> Walls {
        let areas = self.solids.iter().chain(&self.floors).flat_map(Region::edges);
        Walls::new(self.lines.iter().copied().chain(areas).take_while(|_| !is_needless))
    }

    fn add_door(&mut self, ends: Segment, reach: f64, mark: &Mark, sheet: &Sheet) {
        let layer = &sheet.layers[mark.layer];
        if layer.role == Role::Exit {
            self.exits.push(Exit {
                name: mark.name.clone(),
                shape: ExitShape::Line(ends.to_vec()),
                is_a_guess: layer.is_a_guess,
            });
        } else if length(ends) >= LEAST_OPENING {
            self.doors.push(Door { ends, reach, is_an_entrance: layer.is_a_guess });
        }
    }

    fn add_area(&mut self, area: Region, index: usize, sheet: &Sheet, faults: &mut Faults) {
        let (mark, layer) = (&sheet.marks[index], &sheet.layers[sheet.marks[index].layer]);
        match layer.role {
            Role::Wall | Role::Obstacle => self.solids.push(area),
            Role::Floor if layer.is_a_guess => self.slabs.push(area),
            Role::Floor => self.floors.push(area),
            Role::Start => self.starts.push(area),
            Role::Exit => self.add_exit(ExitShape::Area(area), index, sheet, faults),
            Role::Door => {
                let [a, b, c, d] = area.tightest_box();
                let [a, b, c, d] =
                    if a.distance(b) >= b.distance(c) { [a, b, c, d] } else { [b, c, d, a] };
                self.add_door(
                    [a.midpoint(d), b.midpoint(c)],
                    0.5 * b.distance(c) + 0.01,
                    mark,
                    sheet,
                );
                // Between the rooms of a map, a door is also the floor that joins them.
                let has_floors =
                    || sheet.used().any(|(_, mark)| sheet.role_of(mark) == Role::Floor);
                self.floors.extend((!sheet.has_hollow_walls && has_floors()).then_some(area));
            }
            Role::LeftOut => {}
        }
    }

    fn add_exit(&mut self, shape: ExitShape, index: usize, sheet: &Sheet, faults: &mut Faults) {
        let size = Rect::around(shape.edges().concat()).unwrap_or_default().size().length();
        let plan = sheet
            .used()
            .map(|(_, mark)| mark.bounds().size().length())
            .take(MOST_OUTLINES)
            .fold(0.0, f64::max);
        let mark = &sheet.marks[index];
        if size == 0.0 || (sheet.has_hollow_walls && size < LEAST_OPENING.min(0.05 * plan)) {
            faults.left_out.push((index, "for being too small for an exit"));
        } else {
            self.exits.push(Exit {
                name: mark.name.clone(),
                shape,
                is_a_guess: sheet.layers[mark.layer].is_a_guess,
            });
        }
    }

    /// Takes lines that may close, alone or end to end, around an area.
    fn add_outlines(&mut self, outlines: Vec<(usize, &Mark)>, sheet: &Sheet, faults: &mut Faults) {
        let (mut floors, mut obstacles) = (Vec::new(), Vec::new());
        for (index, path) in joined(outlines) {
            let (mark, is_a_guess) =
                (&sheet.marks[index], sheet.layers[sheet.marks[index].layer].is_a_guess);
            let area = is_closed(&path)
                .then(|| Region::even_odd(vec![path.clone()]))
                .filter(|area| !area.is_empty());
            match (sheet.role_of(mark), area) {
                (Role::Obstacle, area) => obstacles.extend(area),
                (Role::Floor, Some(area)) if !is_a_guess => floors.push(area),
                (_, Some(area)) => self.add_area(area, index, sheet, faults),
                (Role::Exit, None) => self.add_exit(ExitShape::Line(path), index, sheet, faults),
                (Role::Floor, None) if !is_a_guess => self.lines.extend(segments(&path)),
                (_, None) => faults.left_out.push((index, "for not being closed")),
            }
        }
        // An outline within another is a hole in it.
        floors.sort_by(|a, b| b.area().total_cmp(&a.area()));
        for (rank, area) in floors.iter().enumerate() {
            let holds_it = |outer: &&Region| {
                area.area() < 0.99 * outer.area() && outer.overlap(area) > 0.999 * area.area()
            };
            let is_a_hole = floors[..rank.min(16)].iter().filter(holds_it).count() % 2 == 1;
            if is_a_hole { &mut self.solids } else { &mut self.floors }.push(area.clone());
        }
        // With no floor stated, one of them may be the building's own outline.
        if self.floors.is_empty() {
            self.outlined.extend(obstacles);
        } else {
            let edges: BTreeSet<_> =
                obstacles.iter().flat_map(Region::edges).map(|[from, _]| key(from)).collect();
            self.lines.retain(|line| !line.iter().all(|end| edges.contains(&key(*end))));
            self.solids.extend(obstacles);
        }
    }

    /// Whether a closed space was drawn as something solid, and so is no room that lacks a door.
    pub fn outlines_as_solid(&self, space: &Region) -> bool {
        let area = space.area();
        self.outlined
            .iter()
            .any(|solid| solid.area() < 4.0 * area && solid.overlap(space) > 0.9 * area)
    }

    /// The outline on a layer called "floor" or the like, if the walls do not show the building without it.
    pub fn slab_to_rely_on(
        &self,
        sheet: &mut Sheet,
        indoors: &Region,
        gaps: &[Segment],
    ) -> Option<Region> {
        let slab = Region::union(&self.slabs);
        let holds_the_walls = slab.overlap(indoors) > 0.8 * indoors.area();
        let is_needed = self.floors.is_empty()
            && holds_the_walls
            && (gaps.len() > 3 || indoors.area() < 0.7 * slab.area());
        let mut names = Vec::new();
        for layer in
            sheet.layers.iter_mut().filter(|layer| layer.role == Role::Floor && layer.is_a_guess)
        {
            layer.role = if is_needed { Role::Floor } else { Role::LeftOut };
            names.push(layer.name.clone());
        }
        match is_needed {
            _ if names.is_empty() => {}
            true => sheet.warn(format!(
                "its walls do not close, so the layer {} is taken as its outline",
                listed(names)
            )),
            false => sheet.warn(format!(
                "the layer {} is left out; `floor_layers` makes it the outline",
                listed(names)
            )),
        }
        is_needed.then_some(slab)
    }
}

/// A corner, as clipping rounds it.
fn key(corner: DVec2) -> [i64; 2] {
    (corner * 1e4).round().as_i64vec2().to_array()
}

/// The area of a mark, if it has any. A polygon that crosses itself is mended, unless it is all there is.
fn area_of(mark: &Mark, sheet: &Sheet, faults: &mut Faults) -> Result<Option<Region>, InputError> {
    let area = match mark.form {
        Form::Point(width) => {
            let circle = width
                .map(|width| Shape::Circle([mark.paths[0][0].x, mark.paths[0][0].y, 0.5 * width]));
            circle.and_then(|circle| circle.region().ok()).unwrap_or_default()
        }
        Form::Line => Region::even_odd(mark.paths[..1].to_vec()),
        Form::Hatch => Region::even_odd(mark.paths.clone()),
        Form::Polygon => Region::checked(vec![mark.paths.clone()]).or_else(|fault| {
            let place = place_of(mark, sheet);
            if sheet.used().nth(1).is_none() {
                return Err(sheet.error(&format!("in {place}, {}", fault.problem), &fault.fix));
            }
            let mended = Region::even_odd(mark.paths.clone());
            faults
                .mended
                .extend((!mended.is_empty()).then(|| format!("{place}, where {}", fault.problem)));
            Ok(mended)
        })?,
    };
    Ok(Some(area).filter(|area| !area.is_empty()))
}

/// Joins open lines of one layer that meet end to end, so that four lines can be one rectangle.
fn joined(marks: Vec<(usize, &Mark)>) -> Vec<(usize, Vec<DVec2>)> {
    let meet =
        |a: Option<&DVec2>, b: Option<&DVec2>| a.zip(b).is_some_and(|(a, b)| a.distance(*b) < 1e-3);
    let mut left: std::collections::VecDeque<_> = marks.into();
    let mut joined = Vec::new();
    while let Some((index, mark)) = left.pop_front() {
        let mut path = mark.paths[0].clone();
        // Features and transitions are whole as they are.
        let is_a_piece = |mark: &Mark| mark.is_a_piece && !is_closed(&mark.paths[0]);
        for _both_ends in (0..2).filter(|_| is_a_piece(mark)) {
            let continues = |path: &[DVec2], other: &Mark| {
                let ends = [other.paths[0].first(), other.paths[0].last()];
                other.layer == mark.layer
                    && is_a_piece(other)
                    && !is_closed(path)
                    && ends.iter().any(|end| meet(path.last(), *end))
            };
            while let Some((_, next)) = left
                .iter()
                .take(MOST_OUTLINES)
                .position(|other| continues(&path, other.1))
                .and_then(|at| left.remove(at))
            {
                let mut next = next.paths[0].clone();
                if !meet(path.last(), next.first()) {
                    next.reverse();
                }
                path.extend(&next[1..]);
            }
            path.reverse();
        }
        joined.push((index, path));
    }
    joined
}

impl Faults {
    fn tell(self, sheet: &mut Sheet) {
        if !self.mended.is_empty() {
            sheet.warn(format!(
                "mended, by filling what its rings wind round: {}",
                listed(self.mended)
            ));
        }
        for reason in self.left_out.iter().map(|fault| fault.1).collect::<BTreeSet<_>>() {
            let marks =
                || self.left_out.iter().filter(|fault| fault.1 == reason).map(|fault| fault.0);
            let places = listed(marks().map(|mark| place_of(&sheet.marks[mark], sheet)));
            sheet.warn(format!("left out, {reason}: {places}"));
            sheet.set_aside(marks(), "unusable shapes");
        }
    }
}
