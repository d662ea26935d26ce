//! `boids`: separation, cohesion and alignment (Reynolds 1987), each in a zone of its own.
//!
//! Speeds and forces are per *tick* of 1/30 s, which is also the default step.

use crate::base::lanes::{Lanes, Sum, Vector};
use crate::base::math;
use crate::models::interface::{
    Block, Body, Kernel, Model, ModelSpec, Move, Parameter, Setup, Vec2, World,
};
use cohue_shared::scenario::{Fault, Spread};

const TICKS_PER_SECOND: f32 = 30.0;

pub(super) const SPEC: ModelSpec = ModelSpec {
    revision: 2,
    dt: 1.0 / TICKS_PER_SECOND as f64,
    size: Some([1200.0, 800.0]),
    body: |parameters| Body {
        speed: Spread::fixed((parameters.number("top_speed") * TICKS_PER_SECOND).into()),
        radius: Spread::fixed(parameters.number("radius").into()),
    },
    ..ModelSpec::flock("boids", PARAMETERS, Boids::build)
};

const LENGTH: [f64; 2] = [0.01, 1e4];
const WEIGHT: [f64; 2] = [0.0, 100.0];

const PARAMETERS: &[Parameter] = &[
    Parameter::number("radius", 5.0, LENGTH, "m")
        .help("The radius of a body, unless its group sets one."),
    Parameter::number("top_speed", 3.0, [0.0, 300.0], "m per tick")
        .help("The greatest speed, unless its group sets a `speed` in m/s."),
    Parameter::number("separation_range", 20.0, LENGTH, "m")
        .help("Boids turn away from those within this."),
    Parameter::number("cohesion_range", 25.0, LENGTH, "m")
        .help("They turn toward those between the separation range and this."),
    Parameter::number("alignment_range", 50.0, LENGTH, "m")
        .help("They fly along with those between the cohesion range and this."),
    Parameter::number("collision_range", 12.5, [0.0, 1e4], "m")
        .help("Within this they slide past each other. 0 lets bodies overlap."),
    Parameter::number("separation", 1.0, WEIGHT, "")
        .help("The weight of separation. More loosens a flock."),
    Parameter::number("cohesion", 1.0, WEIGHT, "")
        .help("The weight of cohesion. More holds small groups together."),
    Parameter::number("alignment", 1.0, WEIGHT, "")
        .help("The weight of alignment. More gives straighter flight."),
    Parameter::word("follow", &["mean", "fastest"])
        .help("Align with the mean velocity, or the fastest neighbour's."),
    Parameter::point("goal")
        .help("A point that pulls every boid whose group has no goal of its own; none by default."),
    Parameter::number("goal_weight", 1.0, WEIGHT, "").help("The weight of the goal's pull."),
    Parameter::number("wind", 0.0, WEIGHT, "").help("The strength of a constant push."),
    Parameter::number("wind_angle", 0.0, [-360.0, 360.0], "degrees")
        .help("Where the wind blows to, anticlockwise from the x axis."),
    Parameter::number("fear", 4.0, WEIGHT, "")
        .help("The push away from a hazard, at its edge and within."),
    Parameter::number("chaos", 0.0, [0.0, 1.0], "")
        .help("The chance in each step of a unit kick in any direction."),
];

struct Boids {
    /// The outer edges of the zones of separation, cohesion and alignment.
    ranges: [f32; 3],
    /// The weights of the same three.
    weights: [f32; 3],
    collision_range: f32,
    follow_fastest: bool,
    goal: Option<Vec2>,
    goal_weight: f32,
    wind: Vec2,
    chaos: f64,
    fear: f32,
    /// The length of a step, in ticks.
    ticks: f32,
    /// Two boids farther apart than this can neither slide nor touch within a step.
    contact_reach: f32,
    /// Whether a goal, a hazard or chaos could act on anyone in this step.
    is_swayed: bool,
}

impl Boids {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let number = |name| setup.parameters.number(name);
        let collision_range = number("collision_range");
        let touching_range = 2.0 * (setup.max_radius + setup.max_speed * setup.dt);
        let wind_direction = math::direction(f64::from(number("wind_angle")).to_radians());
        Ok(Box::new(Self {
            ranges: setup.parameters.rising([
                "separation_range",
                "cohesion_range",
                "alignment_range",
            ])?,
            weights: ["separation", "cohesion", "alignment"].map(number),
            collision_range,
            follow_fastest: setup.parameters.word("follow") == "fastest",
            goal: setup.parameters.point("goal").map(|goal| setup.space.to_local(goal)),
            goal_weight: number("goal_weight"),
            wind: wind_direction.as_vec2() * number("wind"),
            chaos: number("chaos").into(),
            fear: number("fear"),
            is_swayed: true,
            ticks: setup.dt * TICKS_PER_SECOND,
            contact_reach: if collision_range > 0.0 {
                collision_range.max(touching_range)
            } else {
                0.0
            },
        }))
    }

    /// (1 + ρ)·separation + (½ − ρ)·(cohesion + goal) + alignment + wind + kick + fear, where ρ is half the
    /// number of neighbours in the cohesion zone.
    #[inline(always)]
    fn force<L: Lanes>(&self, world: &World, block: &Block<L>) -> Vector<L> {
        let (none, one) = (Sum::new(block.zero), block.splat(1.0));
        let (mut away, mut toward, mut along) = (none, none, none);
        let mut fastest = block.splat(-1.0);
        let [inner, middle, outer] = self.ranges.map(|range| range * range);
        for other in block.within(self.ranges[1]) {
            let within_inner = other.distance_squared.below(inner);
            let unit_away = other.offset * (block.splat(-1.0) / other.distance_squared.sqrt());
            away.add(other.seen & within_inner, unit_away);
            toward.add(
                other.seen & other.distance_squared.below(middle) & !within_inner,
                other.offset,
            );
        }
        for other in block.neighbours {
            let within_middle = other.distance_squared.below(middle);
            let aligning = other.seen & other.distance_squared.below(outer) & !within_middle;
            let velocity = world.agents.velocity(other.slot) * (1.0 / TICKS_PER_SECOND);
            if self.follow_fastest {
                let faster = aligning & fastest.below(velocity.length_squared());
                fastest = L::select(faster, block.splat(velocity.length_squared()), fastest);
                along.total = Vector::select(faster, block.splat_vector(velocity), along.total);
            } else {
                along.add(aligning, block.splat_vector(velocity));
            }
        }
        let [separation, cohesion, alignment] = self.weights;
        let crowding = toward.count * 0.5;
        let (mut pull, mut outside) =
            (block.splat_vector(Vec2::ZERO), block.splat_vector(self.wind + Vec2::ZERO));
        if self.is_swayed {
            pull = block.each_vector(|slot| self.pull_of_goal(world, slot));
            outside = block.each_vector(|slot| {
                self.wind + self.kick(world, slot) + world.flight(slot) * self.fear
            });
        }
        away.mean().capped(one) * ((crowding + 1.0) * separation)
            + (toward.mean().capped(one) * block.splat(cohesion) + pull) * (-crowding + 0.5)
            + along.mean().capped(one) * block.splat(alignment)
            + outside
    }

    #[inline]
    fn pull_of_goal(&self, world: &World, slot: usize) -> Vec2 {
        world.goal_point(slot).or(self.goal).map_or(Vec2::ZERO, |goal| {
            let way = world.space.wrapped(goal - world.agents.position(slot));
            way.clamp_length_max(1.0) * self.goal_weight
        })
    }

    #[inline]
    fn kick(&self, world: &World, slot: usize) -> Vec2 {
        if self.chaos == 0.0 {
            return Vec2::ZERO;
        }
        let mut stream = world.random(slot, "chaos");
        if stream.uniform() < self.chaos { stream.direction().as_vec2() } else { Vec2::ZERO }
    }

    /// Takes out the part of a velocity that closes on anyone within the collision range.
    #[inline(always)]
    fn slide_past<L: Lanes>(&self, block: &Block<L>, mut velocity: Vector<L>) -> Vector<L> {
        for other in block.within(self.collision_range) {
            let close = other.seen
                & other.distance_squared.below(self.collision_range * self.collision_range);
            // Only these two steps wait for the neighbour before.
            let per_closing = other.offset * (block.splat(-1.0) / other.distance_squared);
            let closing = velocity.dot(other.offset);
            velocity = velocity.add_where(close & closing.above(0.0), per_closing * closing);
        }
        velocity
    }

    /// The share of `step` that uses at most half the gap to each neighbour. If both of a pair keep to
    /// that, they cannot overlap, wherever the other goes.
    #[inline(always)]
    fn safe_share<L: Lanes>(&self, world: &World, block: &Block<L>, step: Vector<L>) -> L {
        let radius = block.load(&world.agents.radius);
        let mut share = block.splat(1.0);
        for other in block.within(self.contact_reach) {
            let close =
                other.seen & other.distance_squared.below(self.contact_reach * self.contact_reach);
            let distance = other.distance_squared.sqrt();
            let room =
                ((distance - radius - world.agents.radius[other.slot]) * 0.5).greater(block.zero);
            // Both are scaled by the distance. The margin lets a body slide along one that it touches.
            let (allowed, closing) = ((room + radius * 1e-5) * distance, step.dot(other.offset));
            share =
                L::select(close & (allowed).lt(closing), share.lesser(allowed / closing), share);
        }
        share
    }
}

impl Kernel for Boids {
    type Output = Move;

    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L>, moves: &mut [Move]) {
        let velocity = block.velocity(world);
        let velocity =
            velocity + self.force(world, block) * block.splat(self.ticks * TICKS_PER_SECOND);
        let velocity =
            self.slide_past(block, velocity.capped(block.each(|slot| world.desired_speed(slot))));
        let step = velocity * block.splat(world.dt);
        let steps = (step * self.safe_share(world, block, step)).to_array();
        let lanes = velocity.to_array().into_iter().zip(steps);
        for ((next, slot), (velocity, step)) in moves.iter_mut().zip(block.slots.clone()).zip(lanes)
        {
            *next = world.bounce(slot, step, velocity);
        }
    }
}

impl Model for Boids {
    fn reach(&self) -> f32 {
        self.ranges[2].max(self.contact_reach)
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        self.is_swayed = self.goal.is_some() || self.chaos > 0.0 || world.has_lures();
        world.run(self, moves);
    }
}
