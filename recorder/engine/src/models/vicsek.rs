//! `vicsek`: everyone keeps their speed, and takes the mean heading of those around, give or take
//! (Vicsek, Czirók, Ben-Jacob, Cohen and Shochet 1995).

use super::flight::{self, FEAR, GOAL_WEIGHT, LENGTH, Outside};
use crate::base::lanes::Lanes;
use crate::base::math;
use crate::models::interface::{
    Block, Kernel, Model, ModelSpec, Move, Parameter, Setup, Vec3, World,
};
use cohue_shared::scenario::Fault;

pub(super) const SPEC: ModelSpec = ModelSpec {
    dt: 1.0,
    duration: 1000.0,
    size: Some([10.0, 10.0]),
    body: |parameters| flight::point_body(parameters, "speed", "range"),
    ..ModelSpec::particles("vicsek", PARAMETERS, Vicsek::build)
};

const PARAMETERS: &[Parameter] = &[
    Parameter::number("speed", 0.1, [0.0, 1e4], "m/s")
        .help("Everyone's speed, unless their group sets one."),
    Parameter::number("range", 1.0, LENGTH, "m").help("Headings are averaged within this."),
    Parameter::number("noise", 0.5, [0.0, 100.0], "radians")
        .help("The width of the random turn in each step. Order is lost as it nears 2π."),
    GOAL_WEIGHT,
    FEAR,
];

struct Vicsek {
    range: f32,
    noise: f64,
    outside: Outside,
}

impl Vicsek {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let number = |name| setup.parameters.number(name);
        Ok(Box::new(Self {
            range: number("range"),
            noise: number("noise").into(),
            outside: Outside::new(setup.parameters),
        }))
    }

    /// Turns a heading by an angle uniform in ± noise/2; in three dimensions, toward a random side.
    #[inline]
    fn swerve(&self, world: &World, slot: usize, heading: Vec3) -> Vec3 {
        let mut stream = world.random(slot, "noise");
        let turn = math::direction((stream.uniform() - 0.5) * self.noise).as_vec2();
        let mut side = heading.truncate().perp().extend(0.0);
        if !world.space.is_flat() {
            let ((a, b), around) = (heading.any_orthonormal_pair(), stream.direction().as_vec2());
            side = a * around.x + b * around.y;
        }
        heading * turn.x + side * turn.y
    }
}

impl<const D: usize> Kernel<D> for Vicsek {
    type Output = Move;

    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L, D>, moves: &mut [Move]) {
        let own = block.velocity(world).unit_or(block.splat_3d(Vec3::X));
        let mut sum = own;
        for other in block.neighbours {
            sum = sum.add_where(
                other.seen,
                block.splat_3d(world.agents.velocity_3d(other.slot).normalize_or_zero()),
            );
        }
        let pulled = sum.unit_or(own) + block.each_3d(|slot| self.outside.force(world, slot));
        let headings = pulled.unit_or(own).to_array_3d();
        let velocity = block.each_3d(|slot| {
            self.swerve(world, slot, headings[slot - block.slots.start]) * world.desired_speed(slot)
        });
        flight::fly(world, block, velocity, velocity, moves);
    }
}

impl Model for Vicsek {
    fn reach(&self) -> f32 {
        self.range
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        world.run_in_any_space(self, moves);
    }
}
