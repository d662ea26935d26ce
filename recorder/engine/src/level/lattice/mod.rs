//! A plan cut into square cells, for the models that move on a grid. An agent's cell follows from its
//! position, so such a model shares exits, journeys, sources and recording with all others.

mod alignment;
mod outside;
mod routes;

pub(crate) use alignment::align;
pub use routes::CellRoutes;

use crate::level::Level;
use crate::level::exits::Outline;
use cohue_shared::geometry::{Plan, Rect, Region};
use cohue_shared::measure::Raster;
use glam::{IVec2, Vec2};
use outside::Outside;
use std::collections::BTreeMap;

/// The steps to a cell's neighbours: east, north, west, south, and then the diagonals.
const STEPS: [[i32; 2]; 8] = [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]];
/// A cell whose middle is nearer a wall than this share of its side is no floor.
const LEAST_CLEARANCE: f32 = 0.05;
const NO_EXIT: u16 = u16::MAX;

/// How a model wants the plan cut up and filled.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct GridRules {
    /// The side of a cell, in metres.
    pub cell: f32,
    /// How many people a cell holds.
    pub capacity: u32,
    /// If set, a group with no shape starts at the plan's entrances, all but this share of it.
    pub share_on_floor: Option<f64>,
    /// If set, each free cell of a source with no rate makes someone with this chance in a step.
    pub production: Option<f64>,
    /// If set, each cell starts as a person with the first chance, or as a wall with the second.
    pub random_fill: Option<[f64; 2]>,
    /// Whether those who step on their exit leave.
    pub exits_remove: bool,
}

impl GridRules {
    /// Plain cells of a size and a capacity.
    pub fn new(cell: f32, capacity: u32) -> Self {
        Self {
            cell,
            capacity,
            share_on_floor: None,
            production: None,
            random_fill: None,
            exits_remove: true,
        }
    }
}

/// How cells lie on a plan.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Layout {
    /// The direction of their rows. The other fields are measured along and across that.
    pub(crate) turn: Vec2,
    /// A corner of some cell.
    anchor: Vec2,
    /// The least and the greatest corner of what they must cover.
    extent: [Vec2; 2],
}

/// A point as measured along and across rows that run in the direction `turn`.
#[inline]
fn unturned(turn: Vec2, point: Vec2) -> Vec2 {
    Vec2::new(turn.dot(point), turn.perp_dot(point))
}

/// How many cells abreast a door is worth. Half a cell rounds down, to be on the safe side.
fn lanes_for(width: f32, cell: f32) -> usize {
    ((width / cell + 0.48) as usize).max(1)
}

/// The cells of a plan, numbered row by row from the lower left. A rim of solid cells surrounds them.
#[derive(Debug, Clone)]
pub struct Lattice {
    pub(crate) rules: GridRules,
    pub(crate) turn: Vec2,
    /// Along and across the rows.
    corner: Vec2,
    counts: IVec2,
    floor: Vec<bool>,
    /// For each cell, a bit for each of `STEPS` that no wall bars.
    links: Vec<u8>,
    /// How far each cell's middle is from a wall, as a share of half its side, up to 1.
    pub(crate) room: Vec<f32>,
    exits: Vec<u16>,
    entrances: Vec<bool>,
    hazardous: Vec<bool>,
    costs: Vec<f32>,
    outside: Vec<Outside>,
    /// For a cell and one of `STEPS`, the cell beyond a door that it leads to.
    detours: BTreeMap<(usize, usize), usize>,
    has_detour: Vec<bool>,
}

impl Lattice {
    /// Only the floor and its links.
    fn bare(plan: &Plan, level: &Level, rules: GridRules, layout: Layout) -> Self {
        let Layout { turn, anchor, extent: [low, high] } = layout;
        let corner = anchor - (((anchor - low) / rules.cell - 1e-3).ceil() + 1.0) * rules.cell;
        let counts = ((high - corner) / rules.cell - 1e-3).ceil().as_ivec2() + 1;
        let mut upright = Plan::default();
        let (origin, back) =
            (level.space.to_plan(Vec2::ZERO), (turn * Vec2::new(1.0, -1.0)).as_dvec2());
        upright.floor = plan.floor.mapped(|point| back.rotate(point - origin));
        let covered = Rect::new(
            corner.as_dvec2(),
            corner.as_dvec2() + counts.as_dvec2() * f64::from(rules.cell),
        );
        let raster = Raster::new(&upright, covered, rules.cell.into());
        let (floor, links, room, exits, entrances, hazardous, costs, outside, detours) =
            Default::default();
        let has_detour = vec![false; counts.element_product() as usize];
        let mut lattice = Self {
            rules,
            turn,
            corner,
            counts,
            floor,
            links,
            room,
            exits,
            entrances,
            hazardous,
            costs,
            outside,
            detours,
            has_detour,
        };
        let cells = 0..lattice.len();
        lattice.room = cells
            .clone()
            .map(|cell| (2.0 * level.walls.clearance(lattice.centre(cell)) / rules.cell).min(1.0))
            .collect();
        lattice.floor = cells
            .clone()
            .map(|cell| raster.on_floor(cell) && lattice.room[cell] > 2.0 * LEAST_CLEARANCE)
            .collect();
        let is_open = |cell: usize, side: usize| {
            let other = lattice.beside(cell, side);
            lattice.floor[cell]
                && lattice.floor[other]
                && raster.open_sides(cell.min(other))[side % 2]
        };
        let links_of = |cell: usize| {
            // A diagonal is open only if both ways round it are, so that nobody cuts a corner.
            let both_ways = |a: usize, b: usize| {
                [[a, b], [b, a]]
                    .iter()
                    .all(|&[a, b]| is_open(cell, a) && is_open(lattice.beside(cell, a), b))
            };
            let open = |step: usize| {
                if step < 4 { is_open(cell, step) } else { both_ways(step - 4, (step - 3) % 4) }
            };
            (0..8)
                .filter(|&step| lattice.floor[cell] && open(step))
                .fold(0, |bits, step| bits | 1 << step)
        };
        lattice.links = cells.map(links_of).collect();
        lattice
    }

    pub(crate) fn new(plan: &Plan, level: &Level, rules: GridRules, layout: Layout) -> Self {
        let mut lattice = Self::bare(plan, level, rules, layout);
        let centres = || (0..lattice.len()).map(|cell| lattice.centre(cell));
        let hazardous = centres().map(|centre| level.terrain.is_hazardous(centre)).collect();
        let costs =
            centres().map(|centre| level.terrain.cost_at(centre, 0.15 * rules.cell)).collect();
        let (mut exits, mut entrances) = (vec![NO_EXIT; lattice.len()], vec![false; lattice.len()]);
        for (exit, outline) in
            level.exits.outlines.iter().enumerate().filter(|(exit, _)| level.exits.is_open(*exit))
        {
            let mut cells = lattice.cells_of(outline);
            if rules.exits_remove && level.exits.is_door(exit) {
                let is_beyond =
                    |point| level.exits.doorways.passed(exit, outline, [point; 2]).is_some();
                cells.retain(|&cell| is_beyond(lattice.centre(cell)));
            }
            cells.into_iter().for_each(|cell| exits[cell] = exit as u16);
        }
        for entrance in &plan.entrances {
            lattice
                .cells_in(&entrance.region.intersection(&plan.floor), level)
                .into_iter()
                .for_each(|cell| entrances[cell] = true);
        }
        (lattice.hazardous, lattice.costs, lattice.exits, lattice.entrances) =
            (hazardous, costs, exits, entrances);
        if rules.exits_remove {
            lattice.add_outsides(level);
        }
        lattice
    }

    /// How many cells there are, solid ones included.
    #[allow(clippy::len_without_is_empty, reason = "a lattice always has cells")]
    pub fn len(&self) -> usize {
        self.own_len() + self.outside.len()
    }

    /// The same without those beyond the doors.
    #[inline]
    pub(crate) fn own_len(&self) -> usize {
        self.counts.element_product() as usize
    }

    /// The direction of its rows.
    pub(crate) fn turn(&self) -> Vec2 {
        self.turn
    }

    /// Its columns and rows, the rim included.
    pub fn counts(&self) -> [usize; 2] {
        self.counts.to_array().map(|count| count as usize)
    }

    /// The side of a cell, in metres.
    pub fn cell_size(&self) -> f32 {
        self.rules.cell
    }

    /// The cell that a point is in.
    #[inline]
    pub fn cell_at(&self, point: Vec2) -> usize {
        let place = ((unturned(self.turn, point) - self.corner) / self.rules.cell).as_ivec2();
        let parked = self.index(
            place.clamp(IVec2::ZERO, IVec2::new(self.counts.x - 1, i32::MAX / self.counts.x - 1)),
        );
        if parked < self.len() {
            parked
        } else {
            self.index(place.clamp(IVec2::ZERO, self.counts - 1))
        }
    }

    #[inline]
    fn index(&self, place: IVec2) -> usize {
        (place.y * self.counts.x + place.x) as usize
    }

    #[inline]
    fn parking_place(&self, cell: usize) -> IVec2 {
        IVec2::new(cell as i32 % self.counts.x, cell as i32 / self.counts.x)
    }

    /// A cell's column and row.
    #[inline]
    pub fn place(&self, cell: usize) -> IVec2 {
        self.outside(cell).map_or_else(|| self.parking_place(cell), |outside| outside.place)
    }

    /// The cell of the plan that is nearest a point.
    fn own_place_at(&self, point: Vec2) -> IVec2 {
        let place = (unturned(self.turn, point) - self.corner) / self.rules.cell;
        place.as_ivec2().clamp(IVec2::ZERO, self.counts - 1)
    }

    /// The same as its number.
    pub(crate) fn own_cell_at(&self, point: Vec2) -> usize {
        self.index(self.own_place_at(point))
    }

    /// The middle of the ground at a column and row.
    #[inline]
    fn middle(&self, place: IVec2) -> Vec2 {
        self.turn.rotate(self.corner + (place.as_vec2() + 0.5) * self.rules.cell)
    }

    /// Where someone stands in the middle of a cell.
    #[inline]
    pub fn centre(&self, cell: usize) -> Vec2 {
        self.middle(self.parking_place(cell))
    }

    fn is_floor_at(&self, place: IVec2) -> bool {
        place.cmpge(IVec2::ZERO).all()
            && place.cmplt(self.counts).all()
            && self.floor[self.index(place)]
    }

    /// The lower left corner, and the columns and rows, of upright cells of its size that cover it.
    pub(crate) fn upright(&self) -> (Vec2, [usize; 2]) {
        if self.turn == Vec2::X {
            return (self.corner, self.counts());
        }
        let corners = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE]
            .map(|corner| self.middle(corner * (self.counts - 1)));
        let [low, high] =
            [Vec2::min, Vec2::max].map(|pick| corners.into_iter().fold(corners[0], pick));
        (low, ((high - low) / self.rules.cell).ceil().to_array().map(|count| count as usize))
    }

    #[inline]
    fn beside(&self, cell: usize, step: usize) -> usize {
        cell.wrapping_add_signed((STEPS[step][1] * self.counts.x + STEPS[step][0]) as isize)
    }

    /// The cells that can be stepped to from one, each with the length of the step in cells.
    #[inline]
    pub fn neighbours(
        &self,
        cell: usize,
        with_diagonals: bool,
    ) -> impl Iterator<Item = (usize, f32)> + '_ {
        let open = (0..if with_diagonals { 8 } else { 4 })
            .filter(move |step| self.links[cell] >> step & 1 == 1);
        open.map(move |step| {
            (self.beside(cell, step), if step < 4 { 1.0 } else { std::f32::consts::SQRT_2 })
        })
    }

    /// The same for someone who follows `routes`, and so steps through the doors that those lead to.
    #[inline]
    pub fn steps<'a>(
        &'a self,
        cell: usize,
        with_diagonals: bool,
        routes: Option<&'a CellRoutes>,
    ) -> impl Iterator<Item = (usize, f32)> + 'a {
        (0..if with_diagonals { 8 } else { 4 }).filter_map(move |step| {
            let detour = self.has_detour[cell].then(|| self.detours.get(&(cell, step))).flatten();
            let detour =
                detour.filter(|&&to| routes.is_some_and(|routes| routes.distances[to].is_finite()));
            let own = || (self.links[cell] >> step & 1 == 1).then(|| self.beside(cell, step));
            Some((
                detour.copied().or_else(own)?,
                if step < 4 { 1.0 } else { std::f32::consts::SQRT_2 },
            ))
        })
    }

    /// Whether anyone can stand in a cell.
    pub fn is_floor(&self, cell: usize) -> bool {
        self.floor[cell]
    }

    /// The open exit that a cell belongs to.
    #[inline]
    pub fn exit_at(&self, cell: usize) -> Option<usize> {
        Some(self.exits[cell]).filter(|&exit| exit != NO_EXIT).map(usize::from)
    }

    /// Whether a cell belongs to an entrance.
    pub fn is_entrance(&self, cell: usize) -> bool {
        self.entrances[cell]
    }

    /// Whether a cell lies in a hazard.
    #[inline]
    pub fn is_hazardous(&self, cell: usize) -> bool {
        self.hazardous[cell]
    }

    /// How many times longer than it is a cell counts, for a zone or a hazard.
    #[inline]
    pub fn cost(&self, cell: usize) -> f32 {
        self.costs[cell]
    }

    pub(crate) fn cells_in(&self, region: &Region, level: &Level) -> Vec<usize> {
        self.cells_of(&Outline::new(region, &level.space))
    }

    /// The least and the greatest column and row that some points are in.
    fn places_around(&self, points: &[Vec2]) -> [IVec2; 2] {
        let places = points.iter().map(|&point| self.own_place_at(point));
        [places.clone().fold(IVec2::MAX, IVec2::min), places.fold(IVec2::ZERO, IVec2::max)]
    }

    /// The floor cells whose middles are in a shape. One too thin to hold any gets those nearest it.
    pub(crate) fn cells_of(&self, outline: &Outline) -> Vec<usize> {
        let [min, max] = [outline.bounds[0] - self.rules.cell, outline.bounds[1] + self.rules.cell];
        let [low, high] = self.places_around(&[min, min.with_x(max.x), max, max.with_x(min.x)]);
        let around = (low.y..=high.y)
            .flat_map(|y| (low.x..=high.x).map(move |x| (y * self.counts.x + x) as usize));
        let distance =
            |cell: usize| outline.nearest_point(self.centre(cell)).distance(self.centre(cell));
        let near: Vec<(usize, f32)> = around
            .filter(|&cell| self.floor[cell] && !outline.edges().is_empty())
            .map(|cell| (cell, distance(cell)))
            .collect();
        let least = near.iter().map(|cell| cell.1).fold(self.rules.cell, f32::min);
        near.into_iter()
            .filter(|cell| cell.1 <= least + 1e-3 * self.rules.cell)
            .map(|cell| cell.0)
            .collect()
    }
}
