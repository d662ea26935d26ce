//! What the flocks of point particles share. Each of them is written once, for any number of dimensions.

use crate::base::lanes::{Lanes, Vector};
use crate::models::interface::{Block, Body, Move, Parameter, Parameters, Vec3, World};
use cohue_shared::scenario::Spread;

pub(super) const LENGTH: [f64; 2] = [0.001, 1e4];
pub(super) const STRENGTH: [f64; 2] = [0.0, 1e4];

pub(super) const GOAL_WEIGHT: Parameter = Parameter::number("goal_weight", 0.3, STRENGTH, "")
    .help("The strength of the pull toward a group's `goal`, if it has one.");
pub(super) const FEAR: Parameter = Parameter::number("fear", 4.0, STRENGTH, "")
    .help("The strength of the push away from a hazard.");

/// Points have no size, but are drawn, and kept off walls, at a tenth of the length that sets their scale.
pub(super) fn point_body(parameters: &Parameters, speed: &str, length: &str) -> Body {
    let radius = (0.1 * f64::from(parameters.number(length))).max(0.01);
    Body { speed: Spread::fixed(parameters.number(speed).into()), radius: Spread::fixed(radius) }
}

/// The pulls that come from outside the flock.
#[derive(Debug, Clone, Copy)]
pub(super) struct Outside {
    goal_weight: f32,
    fear: f32,
}

impl Outside {
    pub fn new(parameters: &Parameters) -> Self {
        Self { goal_weight: parameters.number("goal_weight"), fear: parameters.number("fear") }
    }

    /// In three dimensions, a goal is half way up.
    #[inline]
    pub fn force(self, world: &World, slot: usize) -> Vec3 {
        let way = world
            .goal_point(slot)
            .map(|goal| world.space.wrapped_3d(goal.extend(0.0) - world.agents.position_3d(slot)));
        way.unwrap_or_default().normalize_or_zero() * self.goal_weight
            + world.flight(slot).extend(0.0) * self.fear
    }
}

/// A change of velocity with the deviation `noise`·√dt on each axis, so that its effect over a second does
/// not depend on the step.
#[inline]
pub(super) fn kick(world: &World, slot: usize, noise: f32) -> Vec3 {
    if noise == 0.0 {
        return Vec3::ZERO;
    }
    let mut stream = world.random(slot, "noise");
    Vec3::from([(); 3].map(|()| stream.uniform() as f32 - 0.5)) * (noise * (12.0 * world.dt).sqrt())
}

/// Moves each agent of a block at the velocity `travel`, and leaves it with `velocity`.
#[inline(always)]
pub(super) fn fly<L: Lanes, const D: usize>(
    world: &World,
    block: &Block<L, D>,
    travel: Vector<L, D>,
    velocity: Vector<L, D>,
    moves: &mut [Move],
) {
    let lanes = travel.to_array_3d().into_iter().zip(velocity.to_array_3d());
    for ((next, slot), (travel, velocity)) in moves.iter_mut().zip(block.slots.clone()).zip(lanes) {
        *next = world.bounce_3d(slot, travel * world.dt, velocity);
    }
}
