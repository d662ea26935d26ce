//! `walk`: people steer away from whatever is close, and keep a time gap to whoever is ahead.
//! After the collision-free speed model of Tordeux, Chraibi and Seyfried (2016).

use crate::lanes::{Lanes, Vector};
use crate::math::exp_lanes;
use crate::model::{Block, Body, Kernel, Model, ModelSpec, Move, Parameter, Setup, Vec2, World};
use cohue_shared::scenario::{Fault, Spread};

pub(super) const SPEC: ModelSpec = ModelSpec {
    body: |_| Body { speed: Spread { mean: 1.34, sd: 0.26 }, radius: Spread::fixed(0.15) },
    ..ModelSpec::crowd("walk", PARAMETERS, Walk::build)
};

const PARAMETERS: &[Parameter] = &[
    Parameter::number("time_gap", 0.7, [0.05, 10.0], "s")
        .help("T: the time that people keep between them and whoever is ahead. Less gives more flow."),
    Parameter::number("repulsion", 8.0, [0.0, 1000.0], "")
        .help("a: how hard people steer away from someone that they touch, against 1 for their route."),
    Parameter::number("repulsion_range", 0.1, [0.001, 2.0], "m")
        .help("D: the gap over which that urge falls by a factor of e. More spreads a crowd out."),
    Parameter::number("rear_weight", 0.1, [0.0, 1.0], "")
        .help("The share of that urge felt from someone straight behind. With 1, doors can clog."),
    Parameter::number("keep_right", 0.1, [-1.0, 1.0], "")
        .help("How much people favour passing on the right; negative for the left."),
    Parameter::number("wall_repulsion", 5.0, [0.0, 1000.0], "")
        .help("How hard people steer away from a wall that they touch."),
    Parameter::number("wall_range", 0.02, [0.001, 2.0], "m")
        .help("The gap over which the urge to leave a wall falls by a factor of e."),
];

/// Repulsion is dropped beyond this many ranges, where it is 0.03 % of its value at contact.
const CUT_OFF_RANGES: f32 = 8.0;

struct Walk {
    time_gap: f32,
    repulsion: f32,
    repulsion_range: f32,
    rear_weight: f32,
    keep_right: f32,
    wall_repulsion: f32,
    wall_range: f32,
    reach: f32,
}

impl Walk {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let number = |name| setup.parameters.number(name);
        // Two people who close in on each other must not use up more than their gap in one step.
        let time_gap = number("time_gap").max(2.0 * setup.dt);
        let widest_gap = (setup.max_speed * time_gap).max(CUT_OFF_RANGES * number("repulsion_range"));
        Ok(Box::new(Self {
            time_gap,
            repulsion: number("repulsion"),
            repulsion_range: number("repulsion_range"),
            rear_weight: number("rear_weight"),
            keep_right: number("keep_right"),
            wall_repulsion: number("wall_repulsion"),
            wall_range: number("wall_range"),
            reach: 2.0 * setup.max_radius + widest_gap,
        }))
    }

    /// Σ a·w·exp((l − d)/D)·n over the neighbours, where w falls from 1 ahead to `rear_weight`
    /// behind, and the sum is then turned a little to the passing side.
    #[inline(always)]
    fn push_of_people<L: Lanes>(&self, world: &World, block: &Block<L>, route: Vector<L>) -> Vector<L> {
        let radius = block.load(&world.agents.radius);
        let mut push = block.splat_vector(Vec2::ZERO);
        for other in block.neighbours {
            let distance = other.distance_squared.sqrt();
            let ranges = (distance - radius - world.agents.radius[other.slot]) * (1.0 / self.repulsion_range);
            let toward = other.offset * (block.splat(1.0) / distance);
            let weight = toward.dot(route) * (0.5 - 0.5 * self.rear_weight) + (0.5 + 0.5 * self.rear_weight);
            let felt = other.seen & ranges.below(CUT_OFF_RANGES);
            push = push.add_where(felt, toward * (exp_lanes(-ranges) * weight * -self.repulsion));
        }
        push + push.left() * block.splat(self.keep_right)
    }

    /// Σ a·exp((r − d)/D)·n over the walls.
    #[inline]
    fn push_of_walls(&self, world: &World, slot: usize) -> Vec2 {
        let radius = world.agents.radius[slot];
        let walls = world.walls.contacts(world.agents.position(slot), radius + self.wall_reach());
        walls.fold(Vec2::ZERO, |push, wall| {
            push + wall.normal * (self.wall_repulsion * exp_lanes((radius - wall.distance) / self.wall_range))
        })
    }

    /// min(v₀, max(0, s/T)), where s is the least gap to anyone that the body would run into.
    #[inline(always)]
    fn speed<L: Lanes>(&self, world: &World, block: &Block<L>, heading: Vector<L>) -> L {
        let radius = block.load(&world.agents.radius);
        let mut gap = block.splat(f32::INFINITY);
        for other in block.neighbours {
            let contact = radius + world.agents.radius[other.slot];
            let aside = heading.cross(other.offset);
            let in_the_way = heading.dot(other.offset).above(0.0) & (aside * aside).lt(contact * contact);
            gap = L::select(other.seen & in_the_way, gap.lesser(other.distance_squared.sqrt() - contact), gap);
        }
        (gap * (1.0 / self.time_gap)).greater(block.zero).lesser(block.load(&world.agents.speed))
    }
}

impl Kernel for Walk {
    type Output = Move;

    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L>, moves: &mut [Move]) {
        let route = block.each_vector(|slot| world.route(slot).direction);
        let walls = block.each_vector(|slot| self.push_of_walls(world, slot));
        let heading = (route + walls + self.push_of_people(world, block, route)).unit_or(route);
        let velocities = (heading * self.speed(world, block, heading)).to_array();
        for ((next, slot), velocity) in moves.iter_mut().zip(block.slots.clone()).zip(velocities) {
            let from = world.agents.position(slot);
            let to = world.walls.slide(from, velocity * world.dt, world.agents.radius[slot]);
            *next = Move::new(to, (to - from) / world.dt);
        }
    }
}

impl Model for Walk {
    fn reach(&self) -> f32 {
        self.reach
    }

    fn wall_reach(&self) -> f32 {
        CUT_OFF_RANGES * self.wall_range
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        world.run(self, moves);
    }
}
