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
        .help("The share of that urge felt from someone who has farther to go. With 1, doors can clog."),
    Parameter::number("hesitation", 0.7, [0.001, 1.0], "")
        .help("People slow down where their urges cancel to less than this. Near 0, queues shiver."),
    Parameter::number("dodging", 0.8, [0.0, 100.0], "")
        .help("How hard people step aside for someone who comes the other way."),
    Parameter::number("keep_right", 0.05, [-1.0, 1.0], "m")
        .help("They pass on the right unless the other is this far to their right; negative for the left."),
    Parameter::number("wall_repulsion", 5.0, [0.0, 1000.0], "")
        .help("How hard people steer away from a wall that they touch."),
    Parameter::number("wall_range", 0.02, [0.001, 2.0], "m")
        .help("The gap over which the urge to leave a wall falls by a factor of e."),
];

/// Repulsion is dropped beyond this many ranges, where it is 0.03 % of its value at contact.
const CUT_OFF_RANGES: f32 = 8.0;

/// People dodge whoever is within this many contact distances of their line.
const LANE_WIDTH: f32 = 1.6;

/// The span of distances to go, in metres, over which the right of way passes to the other.
const LEVEL_WITHIN: f32 = 0.15;

struct Walk {
    time_gap: f32,
    repulsion: f32,
    repulsion_range: f32,
    rear_weight: f32,
    hesitation: f32,
    dodging: f32,
    keep_right: f32,
    wall_repulsion: f32,
    wall_range: f32,
    reach: f32,
    /// Whether anyone could be coming the other way in this step.
    has_oncoming: bool,
}

impl Walk {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let number = |name| setup.parameters.number(name);
        // Two people who close in on each other must not use up more than their gap in one step.
        let time_gap = number("time_gap").max(2.0 * setup.dt);
        let widest_gap =
            (setup.max_speed * time_gap).max(CUT_OFF_RANGES * number("repulsion_range"));
        Ok(Box::new(Self {
            time_gap,
            repulsion: number("repulsion"),
            repulsion_range: number("repulsion_range"),
            rear_weight: number("rear_weight"),
            hesitation: number("hesitation"),
            dodging: number("dodging"),
            keep_right: number("keep_right"),
            wall_repulsion: number("wall_repulsion"),
            wall_range: number("wall_range"),
            reach: 2.0 * setup.max_radius + widest_gap,
            has_oncoming: false,
        }))
    }

    /// Σ a·w·exp((l − d)/D)·n over the neighbours, where w is 1 for those who are nearer their goal
    /// than oneself and `rear_weight` for the rest. Since that is an order, no arch can hold.
    #[inline(always)]
    fn push_of_people<L: Lanes>(&self, world: &World, block: &Block<L>) -> Vector<L> {
        let radius = block.load(&world.agents.radius);
        // Someone who stands and waits gives way to nobody.
        let rank =
            |slot| if world.desired_speed(slot) > 0.0 { world.route(slot).distance } else { -1.0 };
        let to_go = block.each(rank);
        let (per_metre, least, most) =
            (1.0 / self.repulsion_range, block.splat(self.rear_weight), block.splat(1.0));
        let mut push = block.splat_vector(Vec2::ZERO);
        for other in block.neighbours {
            let distance = other.distance_squared.sqrt();
            let ranges = (radius + world.agents.radius[other.slot] - distance) * per_metre;
            let lag = to_go - rank(other.slot);
            let weight = (lag * (1.0 / LEVEL_WITHIN) + 0.5).greater(least).lesser(most);
            let strength = exp_lanes(ranges) * (weight / distance);
            push =
                push.add_where(other.seen & ranges.above(-CUT_OFF_RANGES), other.offset * strength);
        }
        push * block.splat(-self.repulsion)
    }

    /// A step aside from those who come the other way: away from them, or to the right if dead ahead.
    #[inline(always)]
    fn dodge<L: Lanes>(&self, world: &World, block: &Block<L>, route: Vector<L>) -> Vector<L> {
        let radius = block.load(&world.agents.radius);
        let mut leftward = block.zero;
        for other in block.neighbours {
            let opposition = -route.dot(block.splat_vector(world.route(other.slot).direction));
            let (ahead, aside) = (route.dot(other.offset), route.cross(other.offset));
            let lane = (radius + world.agents.radius[other.slot]) * LANE_WIDTH;
            let in_line = block.splat(1.0) - aside * aside / (lane * lane);
            let nearness =
                block.splat(1.0) - other.distance_squared * (1.0 / (self.reach * self.reach));
            let urge = opposition * in_line * nearness * nearness;
            let oncoming =
                other.seen & opposition.above(0.0) & ahead.above(0.0) & in_line.above(0.0);
            leftward =
                leftward.add_where(oncoming, L::select(aside.above(-self.keep_right), -urge, urge));
        }
        route.left() * (leftward * self.dodging)
    }

    /// Σ a·exp((r − d)/D)·n over the walls.
    #[inline(always)]
    fn push_of_walls(&self, world: &World, slot: usize) -> Vec2 {
        let Some(walls) = world.walls_near(slot, self.wall_reach()) else { return Vec2::ZERO };
        let radius = world.agents.radius[slot];
        walls.fold(Vec2::ZERO, |push, wall| {
            push + wall.normal
                * (self.wall_repulsion * exp_lanes((radius - wall.distance) / self.wall_range))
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
            let in_the_way =
                heading.dot(other.offset).above(0.0) & (aside * aside).lt(contact * contact);
            gap = L::select(
                other.seen & in_the_way,
                gap.lesser(other.distance_squared.sqrt() - contact),
                gap,
            );
        }
        (gap * (1.0 / self.time_gap))
            .greater(block.zero)
            .lesser(block.each(|slot| world.desired_speed(slot)))
    }
}

impl Kernel for Walk {
    type Output = Move;

    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L>, moves: &mut [Move]) {
        let route = block.each_vector(|slot| world.route(slot).direction);
        let walls = block.each_vector(|slot| self.push_of_walls(world, slot));
        let mut urge = route + walls + self.push_of_people(world, block);
        if self.has_oncoming {
            urge = urge + self.dodge(world, block, route);
        }
        let heading = urge.unit_or(route);
        // Where the urges cancel, their sum points anywhere. Walking on at speed would be shivering.
        let resolve = (urge.length() * (1.0 / self.hesitation)).lesser(block.splat(1.0));
        let velocities = (heading * (self.speed(world, block, heading) * resolve)).to_array();
        for ((next, slot), velocity) in moves.iter_mut().zip(block.slots.clone()).zip(velocities) {
            *next = world.slide(slot, velocity);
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
        self.has_oncoming = world.has_several_goals();
        world.run(self, moves);
    }
}
