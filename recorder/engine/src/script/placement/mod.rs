//! Puts a group on the floor, with no body over another or over a wall.
//!
//! Each agent tries random spots until one is free. That jams at about half the densest packing, so
//! a group that it fails for is put on a honeycomb instead.

mod cells;
mod honeycomb;
mod occupancy;
mod start_area;

pub(crate) use cells::{check_seats, seat};
pub(crate) use occupancy::Occupancy;
pub(crate) use start_area::StartArea;

use crate::agents::Newcomer;
use crate::base::random::Key;
use crate::world::World;
use cohue_shared::geometry::{Edges, Plan, Region};
use cohue_shared::scenario::Fault;
use cohue_shared::text::{grouped, rounded};
use glam::{DVec2, Vec2};

/// Spots that one agent tries before the group goes to the honeycomb.
const MOST_TRIES: usize = 500;

/// Places one group after another.
pub(crate) struct Placer<'a> {
    pub world: &'a World,
    pub plan: &'a Plan,
    /// `None` for points, which may overlap.
    pub occupancy: Option<Occupancy>,
    /// The goal that a random spot must have a way to, if any.
    pub way: Option<u16>,
}

pub(crate) fn has_a_way(world: &World, goal: u16, spot: Vec2) -> bool {
    world.goals[usize::from(goal)].route(spot, &world.level).distance.is_finite()
}

impl Placer<'_> {
    /// Gives each of `members` a random position within `region`.
    pub fn scatter(
        &mut self,
        members: &mut [Newcomer],
        region: &Region,
        key: Key,
    ) -> Result<(), Fault> {
        let area = StartArea::new(region, &self.world.space);
        let before = self.occupancy.as_ref().map_or(0, Occupancy::len);
        let placed = members.iter_mut().all(|member| {
            let mut stream = member.record.key.name("position").stream();
            let mut spots = (0..MOST_TRIES).map(|_| area.random_point(&mut stream));
            let Some(spot) = spots.find(|&spot| self.is_free(spot, member.radius)) else {
                return false;
            };
            self.put(member, spot);
            true
        });
        if placed {
            return Ok(());
        }
        self.occupancy.iter_mut().for_each(|occupancy| occupancy.truncate(before));
        let radius = members.iter().map(|member| member.radius).fold(0.0, f32::max);
        // A honeycomb does not meet itself across the seam of a torus, so it keeps off the seam.
        let (wraps, inner) =
            (self.plan.edges == Edges::Wrap, 0.5 * self.world.space.size() - radius);
        let is_free =
            |spot: Vec2| self.is_free(spot, radius) && (!wraps || spot.abs().cmple(inner).all());
        let spots = honeycomb::spots(&area, members.len(), radius, key, is_free)
            .map_err(|room| too_full(members.len(), room, region, radius))?;
        members.iter_mut().zip(spots).for_each(|(member, spot)| self.put(member, spot));
        Ok(())
    }

    /// Puts each of `members` at its own point, moved out of a wall if its body would reach into one.
    /// Gives how many had to be moved, and how many overlap someone placed before.
    pub fn put_at(
        &mut self,
        members: &mut [Newcomer],
        points: &[[f64; 2]],
    ) -> Result<[usize; 2], Fault> {
        let (mut moved, mut overlapping) = (0, 0);
        for (member, point) in members.iter_mut().zip(points.iter().copied().map(DVec2::from)) {
            let wanted = self.world.space.to_local(point);
            let on_floor = self.plan.is_floor(point);
            let settled = self.world.walls.settle(wanted, member.radius).filter(|_| on_floor);
            let spot = settled
                .filter(|&spot| !self.world.walls.separate(wanted, spot))
                .ok_or_else(|| {
                    let problem =
                        format!("there is no room for a body at {}", self.plan.show(point));
                    Fault::new(problem, "move that position onto the floor, clear of the walls")
                })?;
            moved += usize::from(spot != wanted);
            overlapping += usize::from(self.overlaps(spot, 0.999 * member.radius));
            self.put(member, self.world.space.wrapped(spot));
        }
        Ok([moved, overlapping])
    }

    fn overlaps(&self, spot: Vec2, radius: f32) -> bool {
        self.occupancy.as_ref().is_some_and(|occupancy| occupancy.overlaps(spot, radius))
    }

    fn is_free(&self, spot: Vec2, radius: f32) -> bool {
        self.world.walls.clearance(spot) >= radius
            && !self.overlaps(spot, radius)
            && self.way.is_none_or(|goal| has_a_way(self.world, goal, spot))
    }

    fn put(&mut self, member: &mut Newcomer, spot: Vec2) {
        member.start.position = spot;
        self.occupancy.iter_mut().for_each(|occupancy| occupancy.insert(spot, member.radius));
    }
}

/// Refuses a count that is far beyond the densest packing of a region.
pub(crate) fn check_room(count: usize, region: &Region, radius: f64) -> Result<(), Fault> {
    let room = (region.area() / (12.0_f64.sqrt() * radius * radius)) as usize;
    if count / 4 > room { Err(too_full(count, room, region, radius as f32)) } else { Ok(()) }
}

fn too_full(count: usize, room: usize, region: &Region, radius: f32) -> Fault {
    Fault::new(
        format!(
            "the start area is too full: {} do not fit in its {} m², which has room for about {} \
             of radius {} m",
            grouped(count as u64),
            rounded(region.area(), 2),
            grouped(room as u64),
            rounded(radius.into(), 3),
        ),
        "lower `count`, enlarge the group's shape, or give it a smaller `radius`",
    )
}
