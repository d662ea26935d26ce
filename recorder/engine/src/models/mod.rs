//! The built-in models. A new one is a module here, and a line in [`ALL`].

mod boids;
mod cells;
mod contact;
mod flight;
mod floor_field;
pub mod interface;
mod orca;
mod parameters;
mod social_force;
mod vicsek;
mod vicsek_forces;
mod walk;
mod zones;

use crate::base::math::exp_lanes;
use crate::models::interface::{Lattice, ModelSpec, Vec2, World};
use cohue_shared::scenario::Fault;
use cohue_shared::text::{same_name, suggest};

/// Every built-in model.
pub const ALL: &[ModelSpec] = &[
    walk::SPEC,
    social_force::SPEC,
    orca::SPEC,
    contact::SPEC,
    cells::SPEC,
    floor_field::SPEC,
    boids::SPEC,
    vicsek::SPEC,
    vicsek_forces::SPEC,
    zones::SPEC,
];

/// The built-in model with this name, in any letter case.
pub fn find(kind: &str) -> Result<&'static ModelSpec, Fault> {
    ALL.iter().find(|spec| same_name(spec.kind, &kind.replace('_', "-"))).ok_or_else(|| {
        let fix = suggest(kind, ALL.iter().map(|spec| spec.kind));
        Fault::new(format!("there is no model called `{kind}`"), fix).at("model.kind")
    })
}

/// Whether an agent on a grid gets to step now. One that would like to go slower than a cell a step
/// gets to only so often as gives it that speed.
fn ready_to_step(world: &World, lattice: &Lattice, slot: usize) -> bool {
    let cells_per_step = world.desired_speed(slot) * world.dt / lattice.cell_size();
    cells_per_step > 0.9999 || world.random(slot, "pace").uniform() < cells_per_step.into()
}

/// An agent's place in this step's random order.
fn turn(world: &World, slot: usize) -> usize {
    world.random(slot, "turn").index(usize::MAX)
}

/// Some slots in that order.
fn in_turn(world: &World, slots: impl Iterator<Item = usize>) -> impl Iterator<Item = usize> {
    let mut turns: Vec<_> = slots.map(|slot| (turn(world, slot), slot)).collect();
    turns.sort_unstable();
    turns.into_iter().map(|(_, slot)| slot)
}

/// Σ strength·exp((r − d)/range)·n over the walls within `reach` of a body, unless none can be.
#[inline(always)]
fn push_of_walls(
    world: &World,
    slot: usize,
    strength: f32,
    range: f32,
    reach: f32,
) -> Option<Vec2> {
    let (walls, radius) = (world.walls_near(slot, reach)?, world.agents.radius[slot]);
    Some(walls.fold(Vec2::ZERO, |push, wall| {
        push + wall.normal * (strength * exp_lanes((radius - wall.distance) / range))
    }))
}

/// With less than this much room to spare between two walls, in metres, people squeeze through.
const ROOM_TO_STEER: f32 = 0.23;

/// A push of walls that steers someone but does not hold them back, or nobody would enter a narrow door.
/// It fades in a slit that only just fits, where each wall would throw them at the other.
#[inline(always)]
fn only_steering(world: &World, slot: usize, push: Vec2) -> Vec2 {
    let (route, mut gaps) = (world.route(slot).direction, [ROOM_TO_STEER; 2]);
    for wall in world.walls_near(slot, ROOM_TO_STEER).into_iter().flatten() {
        let side = &mut gaps[usize::from(route.perp_dot(wall.normal) > 0.0)];
        *side = side.min(wall.distance - world.agents.radius[slot]);
    }
    steering_part(push, route, gaps)
}

/// The same, given the gap to the nearest wall on each side.
#[inline(always)]
fn steering_part(push: Vec2, route: Vec2, gaps: [f32; 2]) -> Vec2 {
    let room = ((gaps[0].max(0.0) + gaps[1].max(0.0)) / ROOM_TO_STEER).min(1.0);
    (push - route * push.dot(route).min(0.0)) * (room * room * room)
}
