//! A plan as rooms, and the ways out of each, for those who choose their way from door to door.
//!
//! Doors and the ends of flights part the floor into *rooms*. A *portal* is one way out of one room, or a place to stop
//! in it. The way to a portal matters only within its room, so one field serves a portal of every room, and a tower
//! needs no more fields than one of its floors.

use super::field::Seeds;
use super::throughway::Throughway;
use super::{Field, Grid, Route, bridges};
use crate::base::workers::Workers;
use crate::level::Level;
use crate::level::doorways::Sill;
use crate::level::exits::Outline;
use cohue_shared::geometry::Stage;
use glam::Vec2;
use std::collections::BTreeMap;
use std::sync::Arc;

const NO_ROOM: u16 = u16::MAX;
/// Routes begin this many cells before a passage. They aim this many metres past it, and keep as many from its jambs.
const SEED_CELLS: f32 = 1.6;
const AIM: f32 = 0.3;

/// What a portal is, by its index in the level's lists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Way {
    Passage(usize),
    File(usize),
    Waypoint(usize),
    Refuge(usize),
    Point(usize),
    Exit(usize),
}

impl Way {
    pub fn code(self) -> u32 {
        let (kind, index) = match self {
            Self::Passage(index) => (0, index),
            Self::File(index) => (1, index),
            Self::Waypoint(index) => (2, index),
            Self::Refuge(index) => (3, index),
            Self::Point(index) => (4, index),
            Self::Exit(index) => (5, index),
        };
        (index as u32) << 8 | kind
    }

    pub fn from_code(code: u32) -> Option<Self> {
        let kinds =
            [Self::Passage, Self::File, Self::Waypoint, Self::Refuge, Self::Point, Self::Exit];
        Some(kinds.get(code as usize & 0xff)?(code as usize >> 8))
    }

    /// What one waits for there, if anything.
    pub fn stage(self, level: &Level) -> Option<Stage> {
        match self {
            Self::Passage(passage) => level.passages.all.get(passage)?.stage,
            Self::File(file) => Some(level.files.all.get(file)?.stage),
            Self::Exit(exit) => Some(Stage::Exit(exit)),
            Self::Waypoint(_) | Self::Refuge(_) | Self::Point(_) => None,
        }
    }
}

/// A walk to a portal from the far side of another.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    pub from: usize,
    pub metres: f32,
    /// If that other is a lift, the landing at which the walk begins.
    pub landing: usize,
}

#[derive(Debug)]
pub(crate) struct Portal {
    pub way: Way,
    pub field: Arc<Field>,
    pub outlines: Vec<Outline>,
    /// A point right at it.
    pub at: Vec2,
    pub(super) links: Vec<Link>,
}

#[derive(Debug)]
pub(crate) struct Portals {
    /// Room by room.
    pub all: Vec<Portal>,
    /// Where each room's start, and at the end, how many there are.
    starts: Vec<usize>,
    grid: Arc<Grid>,
    /// The room of each node.
    rooms: Vec<u16>,
}

/// The seeds before a passage.
fn seeds_before(sill: &Sill, grid: &Grid) -> Vec<(usize, Route)> {
    let seed = |node: usize| {
        let (point, place) = (grid.position(node), sill.measure(grid.position(node)));
        let inset = AIM.min(0.5 * sill.width);
        let aim = sill.point(place.x.max(inset).min(sill.width - inset), AIM);
        (
            node,
            Route {
                direction: (aim - point).normalize(),
                distance: aim.distance(point) * grid.cost[node],
            },
        )
    };
    grid.nodes_before(sill, SEED_CELLS * grid.cell).map(seed).collect()
}

impl Portals {
    /// `ground` is the grid of all routes, and `stops` are the waypoints, refuges and goals.
    pub(super) fn new(
        ground: &Grid,
        level: &Level,
        throughways: &[Throughway],
        stops: Vec<(Way, Vec<Outline>)>,
        workers: &Workers,
    ) -> Self {
        let mut grid = ground.clone();
        grid.bar(level.passages.lines());
        grid.bridges = bridges::across_seams(&level.seams, &grid);
        let grid = Arc::new(grid);
        let around = |(way, outlines): (Way, Vec<Outline>)| {
            (
                way,
                Seeds { plain: Seeds::around(&grid, &outlines, &grid.cost), directed: Vec::new() },
                outlines,
            )
        };
        let before = |way, directed| (way, Seeds { plain: Vec::new(), directed }, Vec::new());
        let passages = level.passages.all.iter().enumerate().map(|(index, passage)| {
            before(Way::Passage(index), seeds_before(&passage.sill, &grid))
        });
        let files = level
            .files
            .all
            .iter()
            .enumerate()
            .map(|(index, file)| (Way::File(index), file.outlines()));
        let exits = (0..level.exits.outlines.len()).filter(|&exit| level.exits.is_there(exit)).map(
            |exit| match level.exits.is_door(exit) {
                true => before(
                    Way::Exit(exit),
                    level
                        .exits
                        .doorways
                        .of_exit(exit)
                        .flat_map(|(index, _)| throughways[index].seeds(&grid))
                        .collect(),
                ),
                false => around((Way::Exit(exit), vec![level.exits.outlines[exit].clone()])),
            },
        );
        let ways: Vec<(Way, Seeds, Vec<Outline>)> =
            passages.chain(files.chain(stops).map(around)).chain(exits).collect();
        let nodes = ways.iter().flat_map(|(_, seeds, _)| {
            seeds.plain.iter().map(|seed| seed.0).chain(seeds.directed.iter().map(|seed| seed.0))
        });
        let (rooms, count) = flood(&grid, nodes);
        let mut parts: BTreeMap<(u16, usize), Seeds> = BTreeMap::new();
        for (index, (_, seeds, _)) in ways.iter().enumerate() {
            seeds.plain.iter().for_each(|&seed| {
                parts.entry((rooms[seed.0], index)).or_default().plain.push(seed)
            });
            seeds.directed.iter().for_each(|&seed| {
                parts.entry((rooms[seed.0], index)).or_default().directed.push(seed)
            });
        }
        let parts: Vec<((u16, usize), Seeds)> =
            parts.into_iter().filter(|part| part.0.0 != NO_ROOM).collect();
        let starts: Vec<usize> =
            (0..=count).map(|room| parts.partition_point(|part| part.0.0 < room)).collect();
        let layer_of = |portal: usize| portal - starts[usize::from(parts[portal].0.0)];
        let field = |layer: usize| {
            let (mut seeds, mut targets) = (Seeds::default(), Vec::new());
            for ((_, way), own) in (0..parts.len())
                .filter(|&portal| layer_of(portal) == layer)
                .map(|portal| &parts[portal])
            {
                seeds.plain.extend(&own.plain);
                seeds.directed.extend(&own.directed);
                targets.extend_from_slice(&ways[*way].2);
            }
            Arc::new(Field::from_seeds(Arc::clone(&grid), targets, seeds, &grid.cost, workers))
        };
        let layers: Vec<Arc<Field>> =
            (0..(0..parts.len()).map(|portal| layer_of(portal) + 1).max().unwrap_or(0))
                .map(field)
                .collect();
        let portal = |(index, ((_, way), seeds)): (usize, &((u16, usize), Seeds))| {
            let nodes = || {
                seeds
                    .plain
                    .iter()
                    .map(|seed| seed.0)
                    .chain(seeds.directed.iter().map(|seed| seed.0))
            };
            let middle =
                nodes().map(|node| grid.position(node)).sum::<Vec2>() / nodes().count() as f32;
            let awkwardness =
                |node: &usize| grid.position(*node).distance(middle) + grid.cost[*node];
            let at = nodes()
                .min_by(|a, b| awkwardness(a).total_cmp(&awkwardness(b)))
                .map_or(middle, |node| grid.position(node));
            Portal {
                way: ways[*way].0,
                field: Arc::clone(&layers[layer_of(index)]),
                outlines: ways[*way].2.clone(),
                at,
                links: Vec::new(),
            }
        };
        let mut portals = Self {
            all: parts.iter().enumerate().map(portal).collect(),
            starts,
            grid: Arc::clone(&grid),
            rooms,
        };
        (0..portals.all.len()).for_each(|portal| portals.link_onward(portal, level));
        portals
    }

    /// Links a portal to those of the room beyond it, but for the one that leads straight back.
    fn link_onward(&mut self, from: usize, level: &Level) {
        let arrivals: Vec<(Vec2, Way, usize)> = match self.all[from].way {
            Way::Passage(passage) => {
                let sill = &level.passages.all[passage].sill;
                vec![(
                    sill.point(sill.measure(self.all[from].at).x, 0.05),
                    Way::Passage(passage ^ 1),
                    0,
                )]
            }
            Way::File(own) => {
                let others = level.files.all.iter().enumerate().filter(|&(other, file)| {
                    other != own && file.stage == level.files.all[own].stage
                });
                others
                    .map(|(other, file)| (file.fronts[0], Way::File(other), file.landing))
                    .collect()
            }
            _ => Vec::new(),
        };
        for (point, back, landing) in arrivals {
            for to in self.around(point) {
                let metres = self.all[to].field.route(point).distance;
                if metres.is_finite() && self.all[to].way != back {
                    self.all[to].links.push(Link { from, metres, landing });
                }
            }
        }
    }

    /// The indices of the portals of the room that a point is in.
    pub fn around(&self, point: Vec2) -> std::ops::Range<usize> {
        let (cell, _) = self.grid.locate(point);
        let (corners, is_uncut) = (self.grid.corners(cell), self.grid.is_uncut(cell));
        let is_here = |&node: &usize| {
            self.rooms[node] != NO_ROOM
                && (is_uncut || !self.grid.is_barred(point, self.grid.position(node)))
        };
        let room = corners.into_iter().find(is_here).map(|node| usize::from(self.rooms[node]));
        room.map_or(0..0, |room| self.starts[room]..self.starts[room + 1])
    }
}

/// Numbers the rooms that hold any of some nodes. Gives the room of each node, and how many there are.
fn flood(grid: &Grid, nodes: impl Iterator<Item = usize>) -> (Vec<u16>, u16) {
    let mut across: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for bridge in &grid.bridges {
        across.entry(bridge.from).or_default().push(bridge.to);
        across.entry(bridge.to).or_default().push(bridge.from);
    }
    let (mut rooms, mut count) = (vec![NO_ROOM; grid.cost.len()], 0);
    for first in nodes {
        if rooms[first] != NO_ROOM || count == NO_ROOM - 1 {
            continue;
        }
        let mut open = vec![first];
        rooms[first] = count;
        while let Some(node) = open.pop() {
            for next in grid
                .links(node)
                .into_iter()
                .flatten()
                .chain(across.get(&node).into_iter().flatten().copied())
            {
                if rooms[next] == NO_ROOM && grid.cost[next].is_finite() {
                    rooms[next] = count;
                    open.push(next);
                }
            }
        }
        count += 1;
    }
    (rooms, count)
}
