//! Exits, and who has entered one.

use crate::level::doorways::Doorways;
use crate::level::space::Space;
use crate::level::walls::{Buckets, Segment, Walls};
use cohue_shared::geometry::{ExitState, Plan, Region};
use glam::Vec2;

/// A region in the engine's coordinates.
#[derive(Debug, Clone)]
pub(crate) struct Outline {
    edges: Vec<Segment>,
    pub bounds: [Vec2; 2],
}

impl Outline {
    pub fn new(region: &Region, space: &Space) -> Self {
        let bounds = region.bounds().unwrap_or_default();
        Self {
            edges: space.segments(region.edges()),
            bounds: [bounds.min, bounds.max].map(|corner| space.to_local(corner)),
        }
    }

    /// The outline through some corners, listed anticlockwise.
    pub fn of_corners(corners: [Vec2; 4]) -> Self {
        Self {
            edges: (0..4).map(|k| Segment::new(corners[k], corners[(k + 1) % 4])).collect(),
            bounds: [Vec2::min, Vec2::max].map(|pick| corners.into_iter().fold(corners[0], pick)),
        }
    }

    /// Its edges, with the inside on their left.
    pub fn edges(&self) -> &[Segment] {
        &self.edges
    }

    /// False only if a point is farther from it than `margin`.
    #[inline(always)]
    pub fn is_near(&self, point: Vec2, margin: f32) -> bool {
        point.cmpge(self.bounds[0] - margin).all() && point.cmple(self.bounds[1] + margin).all()
    }

    #[inline]
    pub fn contains(&self, point: Vec2) -> bool {
        let passes_on_the_right = |edge: &&Segment| {
            let rising = edge.end.y > point.y;
            (edge.start.y > point.y) != rising && (edge.side_of(point) > 0.0) == rising
        };
        self.is_near(point, 0.0) && self.edges.iter().filter(passes_on_the_right).count() % 2 == 1
    }

    /// The nearest point of the region, which is `point` itself if that is inside.
    pub fn nearest_point(&self, point: Vec2) -> Vec2 {
        if self.contains(point) { point } else { self.nearest_edge_point(point) }
    }

    pub fn nearest_edge_point(&self, point: Vec2) -> Vec2 {
        nearest_of(point, self.edges.iter().map(|edge| edge.nearest_point(point)))
    }

    /// Whether a body that moved from one point to another has arrived.
    #[inline(never)]
    pub fn is_reached(&self, from: Vec2, to: Vec2, radius: f32, walls: &Walls) -> bool {
        let nearest = self.nearest_point(to);
        let distance = nearest.distance(to);
        if distance == 0.0 {
            return true;
        }
        // A centre cannot enter an exit drawn as a thin strip along a wall: coming close must do.
        let close = distance < allowance(radius)
            && distance < (allowance(radius) - walls.clearance(nearest)).max(0.01 * radius)
            && !walls.separate(to, to.lerp(nearest, 0.99));
        close || self.edges.iter().any(|edge| edge.is_crossed_by(from, to))
    }
}

pub(crate) fn nearest_of(point: Vec2, candidates: impl Iterator<Item = Vec2>) -> Vec2 {
    let distance = |candidate: &Vec2| candidate.distance_squared(point);
    candidates.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(point)
}

/// How far from a point on a wall, or in a corner, a body may have to stay.
pub(crate) fn allowance(radius: f32) -> f32 {
    1.5 * radius + 0.05
}

/// Every exit of a plan.
#[derive(Debug, Clone, Default)]
pub(crate) struct Exits {
    pub outlines: Vec<Outline>,
    pub doorways: Doorways,
    pub widths: Vec<f64>,
    open: Vec<bool>,
    there: Vec<bool>,
    is_door: Vec<bool>,
    all: Vec<u32>,
    /// How far from a point `nearby` finds every exit.
    range: f32,
    nearby: Buckets,
}

impl Exits {
    pub fn new(plan: &Plan, space: &Space, range: f32) -> Self {
        let outlines: Vec<_> =
            plan.exits.iter().map(|exit| Outline::new(&exit.region, space)).collect();
        let doorways = Doorways::new(plan, space, range);
        let reach = |(exit, outline): (usize, &Outline)| {
            let jambs = doorways.of_exit(exit).flat_map(|(_, doorway)| doorway.sill.ends());
            jambs.fold(outline.bounds, |[low, high], jamb| [low.min(jamb), high.max(jamb)])
        };
        let boxes: Vec<_> = outlines.iter().enumerate().map(reach).collect();
        let nearby = Buckets::of_boxes(&boxes, range, range);
        let is_open = |exit: usize| {
            plan.exit_state(exit) == ExitState::Open && !outlines[exit].edges.is_empty()
        };
        Self {
            open: (0..outlines.len()).map(is_open).collect(),
            there: (0..outlines.len())
                .map(|exit| {
                    plan.exit_state(exit) != ExitState::Absent && !outlines[exit].edges.is_empty()
                })
                .collect(),
            is_door: (0..outlines.len()).map(|exit| plan.door(exit).is_some()).collect(),
            all: (0..outlines.len() as u32).collect(),
            widths: (0..outlines.len()).map(|exit| plan.exit_width(exit)).collect(),
            doorways,
            outlines,
            range,
            nearby,
        }
    }

    pub fn is_open(&self, exit: usize) -> bool {
        self.open[exit]
    }

    /// Whether it is part of the plan just now, open or shut.
    pub fn is_there(&self, exit: usize) -> bool {
        self.there[exit]
    }

    pub fn is_door(&self, exit: usize) -> bool {
        self.is_door[exit]
    }

    /// The open door whose drawn shape a body is in, or is as near as a wall lets it be.
    pub fn door_at(&self, point: Vec2, radius: f32, walls: &Walls) -> Option<usize> {
        self.nearby.near(point).iter().map(|&exit| exit as usize).find(|&exit| {
            self.open[exit]
                && self.is_door(exit)
                && self.outlines[exit].is_reached(point, point, radius, walls)
        })
    }

    pub fn any_open(&self) -> bool {
        self.open.contains(&true)
    }

    /// The first exit that a body has left by in moving, among those that `may_use` allows, and if it is a
    /// door, by which of the doorways.
    #[inline(always)]
    pub fn entered(
        &self,
        [from, to]: [Vec2; 2],
        radius: f32,
        walls: &Walls,
        may_use: impl Fn(usize) -> bool,
    ) -> Option<(usize, Option<usize>)> {
        let short = from.distance_squared(to) < self.range * self.range;
        let candidates = if short { self.nearby.near(to) } else { &self.all };
        let usable = candidates.iter().map(|&exit| exit as usize);
        usable.filter(|&exit| self.open[exit] && may_use(exit)).find_map(|exit| {
            let outline = &self.outlines[exit];
            match self.is_door(exit) {
                true => Some((exit, Some(self.doorways.passed(exit, outline, [from, to])?))),
                false => outline.is_reached(from, to, radius, walls).then_some((exit, None)),
            }
        })
    }
}
