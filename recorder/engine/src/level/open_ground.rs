//! Where one can walk on for a moment without minding walls, exits or zones.

use super::Ranges;
use super::exits::Exits;
use super::passages::Passages;
use super::space::Space;
use super::walls::{Buckets, Segment, Walls};
use cohue_shared::geometry::Plan;
use glam::Vec2;

#[derive(Debug, Default)]
pub(crate) struct OpenGround {
    /// The walls, the edges of exits and zones, and the lines of passages.
    edges: Vec<Segment>,
    nearby: Buckets,
    wall_range: f32,
}

impl OpenGround {
    pub fn new(
        plan: &Plan,
        space: &Space,
        walls: &Walls,
        exits: &Exits,
        passages: &Passages,
        ranges: Ranges,
    ) -> Self {
        if ranges.blind_steps == 0 {
            return Self::default();
        }
        // An exit that an event is still to add must have no effect yet.
        let of_exits =
            (0..exits.outlines.len()).filter(|&exit| exits.is_open(exit)).flat_map(|exit| {
                let sills = exits.doorways.of_exit(exit).map(|(_, doorway)| doorway.sill.ends());
                exits.outlines[exit]
                    .edges()
                    .iter()
                    .copied()
                    .chain(sills.map(|[from, to]| Segment::new(from, to)))
            });
        let of_zones = plan.zones.iter().flat_map(|zone| space.segments(zone.region.edges()));
        let edges: Vec<Segment> = walls
            .segments
            .iter()
            .copied()
            .chain(of_exits)
            .chain(of_zones)
            .chain(passages.lines())
            .collect();
        Self {
            nearby: Buckets::of_segments(&edges, ranges.walls + ranges.blind_way),
            edges,
            wall_range: ranges.walls,
        }
    }

    /// Whether none of those comes within range of someone who goes up to `way` metres from a point.
    #[inline(always)]
    pub fn surrounds(&self, point: Vec2, way: f32) -> bool {
        let limit = (self.wall_range + way) * (self.wall_range + way);
        self.nearby
            .near(point)
            .iter()
            .all(|&edge| self.edges[edge as usize].distance_squared(point) > limit)
    }
}
