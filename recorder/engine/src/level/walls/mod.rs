//! Walls: how near they are, what they hide, and moves that never pass through one.

mod buckets;
mod motion;
mod segment;

pub(crate) use buckets::Buckets;
pub(crate) use segment::Segment;

use crate::base::lanes::{Lanes, Vector};
use crate::level::space::Space;
use cohue_shared::geometry::{Edges, Plan, Region};
use glam::Vec2;

/// The nearest point of a stretch of wall.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct WallContact {
    /// How far it is.
    pub distance: f32,
    /// The unit vector from it to the agent.
    pub normal: Vec2,
}

/// Every wall of a plan.
#[derive(Debug, Clone, Default)]
pub struct Walls {
    pub(crate) segments: Vec<Segment>,
    /// For each segment, the direction of the one that leads into its start.
    lead_ins: Vec<Vec2>,
    /// How far from a point `nearby` finds every wall.
    range: f32,
    nearby: Buckets,
    /// The segments that anyone can be behind. The rim of a box is not among them.
    screens: Vec<Segment>,
    nearby_screens: Buckets,
}

impl Walls {
    /// Walls that bodies feel within `range` of their centres, and that hide agents within `sight`.
    pub(crate) fn new(plan: &Plan, space: &Space, range: f32, sight: f32) -> Self {
        let segments = space.segments(plan.walls());
        let corners = plan.bounds.corners().map(|corner| space.to_local(corner));
        let hides = |segment: &&Segment| {
            plan.edges != Edges::Wall || corners.iter().any(|&corner| segment.side_of(corner) < 0.0)
        };
        let screens: Vec<Segment> = segments.iter().filter(hides).copied().collect();
        Self {
            lead_ins: lead_ins(&segments),
            range,
            nearby: Buckets::of_segments(&segments, range),
            nearby_screens: Buckets::of_segments(&screens, sight),
            segments,
            screens,
        }
    }

    /// The edges of some ground, as walls that hide nobody.
    pub(crate) fn around(ground: &Region, space: &Space, range: f32) -> Self {
        let segments = space.segments(ground.edges());
        Self {
            lead_ins: lead_ins(&segments),
            range,
            nearby: Buckets::of_segments(&segments, range),
            segments,
            ..Self::default()
        }
    }

    /// The same as walls that hide agents within `sight`.
    pub(crate) fn hiding(ground: &Region, space: &Space, range: f32, sight: f32) -> Self {
        let walls = Self::around(ground, space, range);
        Self {
            screens: walls.segments.clone(),
            nearby_screens: Buckets::of_segments(&walls.segments, sight),
            ..walls
        }
    }

    /// The nearest wall, if one is within range.
    #[inline]
    pub fn nearest(&self, point: Vec2) -> Option<WallContact> {
        let (mut least, mut nearest) = (self.range * self.range, None);
        for &index in self.nearby.near(point) {
            let away = point - self.segments[index as usize].nearest_point(point);
            if away.length_squared() < least {
                (least, nearest) = (away.length_squared(), Some(away));
            }
        }
        nearest.map(WallContact::from_offset)
    }

    /// The distance to the nearest wall, or the range if none is nearer.
    #[inline]
    pub fn clearance(&self, point: Vec2) -> f32 {
        self.nearest(point).map_or(self.range, |contact| contact.distance)
    }

    /// Each face or corner of wall that looks at a point from within `distance`. A corner counts
    /// once, so a wall acts the same however many pieces it is drawn in.
    #[inline]
    pub fn contacts(&self, point: Vec2, distance: f32) -> impl Iterator<Item = WallContact> + '_ {
        self.nearby.near(point).iter().filter_map(move |&index| {
            let segment = &self.segments[index as usize];
            let away = point - segment.nearest_point(point);
            if away.length_squared() >= distance * distance {
                return None;
            }
            let fraction = segment.fraction_at(point);
            let faces_it = if fraction <= 0.0 {
                (point - segment.start).dot(self.lead_ins[index as usize]) >= 0.0
            } else {
                fraction < 1.0 && segment.side_of(point) > 0.0
            };
            faces_it.then(|| WallContact::from_offset(away))
        })
    }

    /// Whether a wall lies between two points that are within range of each other.
    pub(crate) fn separate(&self, from: Vec2, to: Vec2) -> bool {
        let crossed = |&index: &u32| self.segments[index as usize].is_crossed_by(from, to);
        self.nearby.near(from).iter().any(crossed)
    }

    /// Whether a wall hides a point from an agent that is within sight of it.
    pub(crate) fn hide(&self, agent: Vec2, point: Vec2) -> bool {
        self.screens_of(agent).any(|screen| screen.is_crossed_by(agent, point))
    }

    /// False only if no wall is within range.
    #[inline(always)]
    pub(crate) fn may_be_near(&self, point: Vec2) -> bool {
        !self.nearby.near(point).is_empty()
    }

    #[inline(always)]
    pub(crate) fn can_hide_anyone(&self) -> bool {
        !self.screens.is_empty()
    }

    /// The walls that could hide an agent at `point` from a neighbour.
    #[inline(always)]
    pub(crate) fn screens_of(&self, point: Vec2) -> impl Iterator<Item = &Segment> {
        let near =
            self.nearby_screens.near(point).iter().map(|&index| &self.screens[index as usize]);
        near.filter(move |screen| screen.side_of(point) < 0.0)
    }

    /// Those of the `lanes` that no wall hides `target` from, given the way from each to it.
    #[inline(always)]
    pub(crate) fn in_sight<L: Lanes>(
        &self,
        target: Vec2,
        offset: Vector<L>,
        mut lanes: L::Mask,
    ) -> L::Mask {
        let (viewer, zero) = (-offset, offset.0[0].splat(0.0));
        for screen in self.screens_of(target) {
            let start = Vector::<L>::splat(zero, (screen.start - target).extend(0.0));
            let end = Vector::splat(zero, (screen.end - target).extend(0.0));
            let in_front = Vector::<L>::splat(zero, screen.along().extend(0.0))
                .cross(viewer - start)
                .above(0.0);
            lanes = lanes & !(in_front & start.cross(viewer).le(zero) & viewer.cross(end).le(zero));
        }
        lanes
    }
}

/// For each segment, the direction of the one that leads into its start. Where two rings touch at a
/// corner, that is the one of its own ring, which comes just before it or closes the ring.
pub(crate) fn lead_ins(segments: &[Segment]) -> Vec<Vec2> {
    let (mut lead_ins, mut ring_start) = (vec![Vec2::ZERO; segments.len()], 0);
    for (index, segment) in segments.iter().enumerate() {
        let closes = segment.end == segments[ring_start].start || index + 1 == segments.len();
        lead_ins[if closes { ring_start } else { index + 1 }] = segment.along();
        ring_start = if closes { index + 1 } else { ring_start };
    }
    lead_ins
}

impl WallContact {
    #[inline]
    fn from_offset(away: Vec2) -> Self {
        let distance = away.length();
        Self { distance, normal: away / distance.max(f32::MIN_POSITIVE) }
    }
}
