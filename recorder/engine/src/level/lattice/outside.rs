//! The cells beyond each door, on which those who have left walk on.
//!
//! They may lie over other rooms, so they are numbered after the plan's own cells, and an agent on one is
//! parked in a row above the plan. Each still knows the column and row that it stands for.

use super::{LEAST_CLEARANCE, Lattice, NO_EXIT, STEPS, lanes_for};
use crate::level::Level;
use crate::level::doorways::{Doorway, Sill, WALK_ON};
use glam::{IVec2, Vec2};
use std::collections::{BTreeMap, VecDeque};

/// A middle that lies this close to a sill, in cells, counts as before it, whichever way rounding falls.
const HAIR: f32 = 2e-3;

/// A cell beyond a door.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Outside {
    pub exit: usize,
    /// The column and row that it stands for.
    pub place: IVec2,
    pub sill: Sill,
    /// Whether whoever steps on it has walked on far enough.
    pub is_last: bool,
}

/// A step from a cell of the plan over a sill.
#[derive(Clone, Copy)]
struct Lane {
    cell: usize,
    /// Which of `STEPS` it is.
    step: usize,
    /// How far along the sill it ends.
    along: f32,
}

impl Lattice {
    #[inline]
    pub(crate) fn outside(&self, cell: usize) -> Option<&Outside> {
        self.outside.get(cell.checked_sub(self.own_len())?)
    }

    /// The cell that stands for the same ground as one of another lattice.
    pub(crate) fn find_outside(&self, other: &Outside) -> Option<usize> {
        Some(self.own_len() + self.outside.iter().position(|own| own == other)?)
    }

    /// The cells at which those who leave by a door are taken out.
    pub(crate) fn last_cells(&self, exit: usize) -> impl Iterator<Item = usize> + '_ {
        let cells = (self.own_len()..).zip(&self.outside);
        cells.filter(move |(_, cell)| cell.exit == exit && cell.is_last).map(|(cell, _)| cell)
    }

    /// The square of the distance from a cell to one at which routes end, in cells. The way to a cell beyond
    /// a door leads through its front, though that cell may stand for ground that is nearer.
    pub(super) fn squared_distance(&self, cell: usize, end: usize) -> f32 {
        let straight = self.place(cell).as_vec2().distance_squared(self.place(end).as_vec2());
        let Some(Outside { sill, place, .. }) = self.outside(end) else { return straight };
        let point = self.middle(self.place(cell));
        let is_in_line = self
            .outside(cell)
            .map_or(sill.measure(point).y <= HAIR * self.rules.cell, |own| own.sill == *sill);
        let roundabout =
            (sill.distance(point) + sill.measure(self.middle(*place)).y) / self.rules.cell;
        if is_in_line { straight } else { roundabout * roundabout }
    }

    /// Adds the cells beyond every open door.
    pub(super) fn add_outsides(&mut self, level: &Level) {
        let doorways = level.exits.doorways.all.iter();
        for doorway in doorways.filter(|doorway| level.exits.is_open(doorway.exit)) {
            self.add_outside(doorway, &self.lanes_out(doorway));
        }
    }

    /// As many lanes as a door's width is worth, wherever the cells happen to lie: those nearest its middle.
    fn lanes_out(&self, doorway: &Doorway) -> Vec<Lane> {
        let (sill, side) = (doorway.sill, self.rules.cell);
        let [low, high] = self.places_around(&sill.ends());
        let (low, high) = ((low - 2).max(IVec2::ZERO), (high + 2).min(self.counts - 1));
        let cells = (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| IVec2::new(x, y)));
        let mut lanes = Vec::new();
        for (place, cell) in
            cells.map(|place| (place, self.index(place))).filter(|cell| self.floor[cell.1])
        {
            let (middle, from) = (self.middle(place), sill.measure(self.middle(place)));
            let nearest = sill.point(from.x.clamp(0.1 * sill.width, 0.9 * sill.width), -0.01);
            let is_in_sight =
                || doorway.walls.segments.iter().all(|wall| !wall.is_crossed_by(middle, nearest));
            for (step, offset) in STEPS.into_iter().enumerate().take(4) {
                let to = sill.measure(self.middle(place + IVec2::from(offset)));
                // A cell whose middle is all but on the wall is no floor, so the lane starts before it.
                let reaches = to.y > -2.0 * LEAST_CLEARANCE * side
                    && !self.is_floor_at(place + IVec2::from(offset));
                let crosses = from.y <= HAIR * side
                    && (to.y > HAIR * side || (reaches && to.y > from.y + 0.5 * side));
                if crosses
                    && (-0.5 * side..=sill.width + 0.5 * side).contains(&to.x)
                    && is_in_sight()
                {
                    lanes.push(Lane { cell, step, along: to.x });
                }
            }
        }
        let off_centre = |lane: &Lane| (lane.along - 0.5 * sill.width + HAIR * side).abs();
        lanes.sort_by(|a, b| off_centre(a).total_cmp(&off_centre(b)));
        lanes.truncate(lanes_for(sill.width, side));
        lanes
    }

    fn add_outside(&mut self, doorway: &Doorway, lanes: &[Lane]) {
        let (sill, side) = (doorway.sill, self.rules.cell);
        let alongs = lanes.iter().map(|lane| lane.along);
        let between_jambs = alongs.clone().fold(f32::MAX, f32::min) - 0.4 * side
            ..alongs.fold(f32::MIN, f32::max) + 0.4 * side;
        let is_ground = |Vec2 { x: along, y: beyond }: Vec2| match beyond
            > doorway.reveal + LEAST_CLEARANCE * side
        {
            true => (-WALK_ON..sill.width + WALK_ON).contains(&along),
            false => beyond > -2.0 * LEAST_CLEARANCE * side && between_jambs.contains(&along),
        };
        let mut cells: BTreeMap<[i32; 2], usize> = BTreeMap::new();
        let mut steps: VecDeque<_> = lanes.iter().map(|lane| (lane.cell, lane.step)).collect();
        while let Some((from, step)) = steps.pop_front() {
            let place = self.place(from) + IVec2::from(STEPS[step]);
            let cell = *cells.entry(place.to_array()).or_insert(self.len());
            if cell == self.len() {
                let is_last =
                    sill.measure(self.middle(place)).y > doorway.reveal + WALK_ON.max(2.0 * side);
                self.push_outside(Outside { exit: doorway.exit, place, sill, is_last });
                let leads_on = |&step: &usize| {
                    !is_last
                        && is_ground(sill.measure(self.middle(place + IVec2::from(STEPS[step]))))
                };
                steps.extend((0..4).filter(leads_on).map(|step| (cell, step)));
            }
            self.detours.insert((from, step), cell);
            self.has_detour[from] = true;
        }
    }

    fn push_outside(&mut self, cell: Outside) {
        self.outside.push(cell);
        self.floor.push(false);
        self.links.push(0);
        self.has_detour.push(false);
        self.room.push(1.0);
        self.exits.push(if cell.is_last { cell.exit as u16 } else { NO_EXIT });
        self.entrances.push(false);
        self.hazardous.push(false);
        self.costs.push(1.0);
    }
}
