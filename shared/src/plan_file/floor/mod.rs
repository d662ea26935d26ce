//! The floor that follows from what is drawn.
//!
//! Walls, doors and exits are taken as closed, to find what is indoors. Gaps in that outline are bridged. Of the
//! spaces that the walls then leave indoors, the floor is those with a way out.

mod doors;
mod exits;
mod gaps;
mod parts;
mod swings;

use super::scale::USUAL_SIZES;
use super::sheet::{Sheet, counted, listed};
use super::{Furnishing, Reading};
use crate::InputError;
use crate::geometry::{Rect, Region, show_point};
use crate::text::rounded;
use doors::Doorway;
use exits::ExitShape;
use glam::DVec2;
use parts::Parts;

/// A wall drawn as a line gets this much thickness on each side.
const LINE_MARGIN: f64 = 0.001;

/// A space of this many m² may be a part of the building that a gap cuts off.
const LEAST_WING: f64 = 30.0;

type Segment = [DVec2; 2];

fn strips(lines: impl IntoIterator<Item = Segment>) -> Vec<Region> {
    lines.into_iter().map(|line| Region::strip(line, LINE_MARGIN)).collect()
}

fn segments(path: &[DVec2]) -> impl Iterator<Item = Segment> + '_ {
    path.windows(2).map(|ends| [ends[0], ends[1]])
}

fn length([from, to]: Segment) -> f64 {
    from.distance(to)
}

/// The size and the place of a gap, for a message.
fn described(gap: &Segment) -> String {
    format!(
        "{} m at {}",
        rounded(length(*gap), 2),
        show_point((100.0 * gap[0].midpoint(gap[1])).round() / 100.0)
    )
}

/// The inside of a wall is long and thin.
fn is_thin(space: &Region) -> bool {
    space.area() < 0.2 * space.perimeter()
}

fn is_a_room(space: &Region) -> bool {
    space.area() > 2.0 && space.area() > 0.3 * space.perimeter()
}

/// Fills in the plan of a reading, and what there is to show beside it.
pub(super) fn lay(
    sheet: &mut Sheet,
    furnishing: &Furnishing,
    reading: &mut Reading,
) -> Result<(), InputError> {
    let mut parts = Parts::of(sheet)?;
    let is_stated = !parts.floors.is_empty();
    let mut walls = Region::union(strips(parts.lines.iter().copied()).iter().chain(&parts.solids));
    let mut closures: Vec<Segment> = parts.doors.iter().map(|door| door.ends).collect();
    closures.extend(parts.exits.iter().flat_map(|exit| exit.shape.edges()));

    let is_to_scale =
        walls.bounds().is_some_and(|bounds| bounds.size().max_element() >= *USUAL_SIZES.start());
    if is_to_scale && !parts.lines.is_empty() {
        let (between_walls, beside_doors) =
            gaps::too_narrow_to_pass(&walls, if is_stated { &[] } else { &closures });
        walls = Region::union(strips(between_walls.iter().copied()).iter().chain([&walls]));
        closures.extend(&beside_doors);
        reading.seals = [between_walls, beside_doors].concat();
    }
    let mut indoors = match &parts.floors[..] {
        [] => {
            let shut = Region::union(strips(closures).iter().chain([&walls])).filled();
            let (indoors, gaps) = if is_to_scale { gaps::bridge(shut) } else { (shut, Vec::new()) };
            reading.gaps = gaps;
            indoors
        }
        [floor] => floor.clone(),
        floors => Region::union(floors),
    };
    if let Some(slab) = parts.slab_to_rely_on(sheet, &indoors, &reading.gaps) {
        (indoors, reading.gaps) = (slab, Vec::new());
    }

    let (inner, outer): (Vec<Doorway>, Vec<Doorway>) =
        doors::locate(&parts, &indoors).into_iter().partition(|doorway| doorway.outward.is_none());
    (indoors, walls) = doors::open(&inner, indoors, walls, is_stated, sheet);
    reading.doors = inner.iter().chain(&outer).map(|doorway| doorway.ends).collect();
    if parts.exits.is_empty() {
        parts.exits = exits::from_outer_doors(&outer);
    } else if !outer.is_empty() {
        let places = listed(outer.iter().map(|doorway| described(&doorway.ends)));
        sheet.warn(format!("these outer doors are not marked as exits, and stay shut: {places}"));
    }
    if !is_stated {
        let lines = parts
            .exits
            .iter()
            .filter(|exit| !exit.is_a_guess && matches!(exit.shape, ExitShape::Line(_)));
        walls =
            Region::union(strips(lines.flat_map(|exit| exit.shape.edges())).iter().chain([&walls]));
    }

    let drops_insides = !is_stated || (sheet.has_hollow_walls && !parts.lines.is_empty());
    let free = indoors.difference(&walls);
    let mut spaces = Spaces::new(&free, &reading.gaps);
    let areas: Vec<Region> = parts.exits.iter().map(|exit| exit.shape.area()).collect();
    let is_served = spaces.choose_by(&areas);
    if furnishing.is_upstairs && parts.exits.iter().any(|exit| exit.is_a_guess) {
        sheet.warn("upstairs, its outer doors are not taken for exits");
    }
    if !furnishing.exits.is_empty() || furnishing.is_upstairs {
        parts.exits.retain(|exit| !exit.is_a_guess);
    }
    let all = walls
        .bounds()
        .into_iter()
        .chain(areas.iter().filter_map(Region::bounds))
        .reduce(Rect::union);
    if areas.is_empty() {
        spaces.choose_the_largest(if is_stated {
            0.0
        } else {
            0.1 * all.unwrap_or_default().size().element_product()
        });
    }
    let is_off_the_floor = |place: &&Region| place.overlap(&spaces.floor()) == 0.0;
    let elsewhere: Vec<Region> = furnishing
        .exits
        .iter()
        .chain(&furnishing.places)
        .filter(is_off_the_floor)
        .cloned()
        .collect();
    spaces.choose_by(&elsewhere);

    let mut floor = if drops_insides && (!is_stated || !spaces.floor().is_empty()) {
        spaces.floor()
    } else {
        free
    };
    let is_outdoors =
        |place: &Region| place.overlap(&floor) == 0.0 && place.overlap(&indoors) == 0.0;
    let goes_outdoors =
        floor.is_empty() || (!reading.gaps.is_empty() && elsewhere.iter().any(is_outdoors));
    if let Some(all) = all.filter(|_| !is_stated && goes_outdoors) {
        sheet.warn("its walls do not close around the floor and the exits, so all of their bounding box is taken as floor");
        reading.plan.start = spaces.leaking();
        floor = Region::from(all).difference(&Region::union([&walls, &spaces.closed_off()]));
        reading.gaps.clear();
    }
    let borders_on_it = |[from, to]: &Segment| {
        let aside = 4.0 * LINE_MARGIN * (*to - *from).normalize_or_zero().perp();
        [aside, -aside].iter().any(|aside| floor.contains(from.midpoint(*to) + *aside))
    };
    reading.seals.retain(|seal| length(*seal) > 0.005 && borders_on_it(seal));
    if drops_insides || is_served {
        let is_a_pocket = |space: &Space| {
            !space.is_floor
                && (!space.leaks || space.region.area() > LEAST_WING)
                && is_a_room(&space.region)
                && !parts.outlines_as_solid(&space.region)
        };
        reading.pockets = spaces.those(is_a_pocket);
    }
    if drops_insides {
        reading.pockets = reading.pockets.difference(&floor);
    }
    // A gap into a shaft or a niche says nothing about the building.
    let wings = spaces.those(|space| space.leaks && space.region.area() > LEAST_WING);
    reading.gaps.retain(|[from, to]| {
        [&floor, &wings].iter().any(|space| space.contains(from.midpoint(*to)))
    });
    tell_of_gaps_and_pockets(sheet, reading, drops_insides);
    if floor.is_empty() {
        return Err(sheet.error(
            "it has no floor",
            "draw walls around some free space, or list the layers that hold them",
        ));
    }
    if !parts.starts.is_empty() {
        reading.plan.start = Region::union(&parts.starts).intersection(&floor);
        sheet.warn(format!(
            "a group with no shape of its own starts in its {}",
            counted(parts.starts.len(), "start area")
        ));
    }
    reading.plan.exits = exits::named(sheet, &floor, parts.exits);
    (reading.plan.floor, reading.indoors) = (floor, indoors);
    Ok(())
}

fn tell_of_gaps_and_pockets(sheet: &mut Sheet, reading: &mut Reading, are_pockets_solid: bool) {
    for gaps in [&mut reading.seals, &mut reading.gaps] {
        gaps.sort_by(|a, b| length(*b).total_cmp(&length(*a)));
    }
    if let Some(widest) = reading.seals.first() {
        let count = counted(reading.seals.len(), "gap");
        sheet.warn(format!(
            "closed, as too narrow for a body: {count}, the widest {}",
            described(widest)
        ));
    }
    if !reading.gaps.is_empty() {
        let places = listed(reading.gaps.iter().map(described));
        sheet.warn(format!("its outline has gaps, which are taken as wall: {places}; put an exit on any that is a way out"));
    }
    let pockets = reading.pockets.pieces();
    if let Some(largest) = pockets.iter().max_by(|a, b| a.area().total_cmp(&b.area())) {
        sheet.warn(format!(
            "{}: {} of {} m² in all, the largest around {}",
            if are_pockets_solid {
                "taken as solid, for having no way out"
            } else {
                "with no way to an exit"
            },
            counted(pockets.len(), "closed space"),
            rounded(reading.pockets.area(), 1),
            show_point(largest.bounds().unwrap_or_default().centre())
        ));
    }
}

struct Space {
    region: Region,
    /// Whether only a bridged gap closes it.
    leaks: bool,
    is_floor: bool,
}

/// The spaces that the walls leave indoors, the largest first.
struct Spaces(Vec<Space>);

impl Spaces {
    fn new(free: &Region, gaps: &[Segment]) -> Self {
        let space = |region: Region| {
            let leaks = gaps.iter().any(|[from, to]| region.contains(from.midpoint(*to)));
            Space { region, leaks, is_floor: false }
        };
        let mut spaces: Vec<Space> = free.pieces().into_iter().map(space).collect();
        spaces.sort_by(|a, b| b.region.area().total_cmp(&a.region.area()));
        Self(spaces)
    }

    /// Takes as floor the spaces that these places are in. Gives whether there are any.
    fn choose_by(&mut self, places: &[Region]) -> bool {
        for place in places {
            let shares = self
                .0
                .iter()
                .enumerate()
                .map(|(index, space)| (index, space, space.region.overlap(place)));
            // The part of an exit that sticks out of the building is no room.
            let mut found: Vec<_> = shares
                .filter(|(_, space, shared)| *shared > 1e-4 && space.region.area() > shared + 0.25)
                .collect();
            // A door leads from indoors to a yard, and lies by a room and by the inside of a wall.
            let tests: [fn(&Space) -> bool; 2] =
                [|space| !is_thin(&space.region), |space| !space.leaks && is_a_room(&space.region)];
            for is_likelier in tests {
                if found.iter().any(|found| is_likelier(found.1)) {
                    found.retain(|found| is_likelier(found.1));
                }
            }
            let most = found.iter().map(|found| found.2).fold(0.0, f64::max);
            let chosen = found
                .iter()
                .enumerate()
                .filter(|(rank, found)| *rank == 0 || found.2 >= 0.25 * most);
            for index in chosen.map(|(_, found)| found.0).collect::<Vec<_>>() {
                self.0[index].is_floor = true;
            }
        }
        self.0.iter().any(|space| space.is_floor)
    }

    fn choose_the_largest(&mut self, least_area: f64) {
        self.0
            .iter_mut()
            .take(1)
            .for_each(|largest| largest.is_floor = largest.region.area() > least_area);
    }

    fn those(&self, is_among: impl Fn(&Space) -> bool) -> Region {
        Region::from_rings(
            self.0
                .iter()
                .filter(|space: &&Space| is_among(space))
                .flat_map(|space| space.region.rings()),
        )
    }

    fn floor(&self) -> Region {
        self.those(|space| space.is_floor)
    }

    fn leaking(&self) -> Region {
        self.those(|space| space.is_floor || (space.leaks && is_a_room(&space.region)))
    }

    fn closed_off(&self) -> Region {
        self.those(|space| {
            !space.is_floor && !space.leaks && (is_a_room(&space.region) || is_thin(&space.region))
        })
    }
}
