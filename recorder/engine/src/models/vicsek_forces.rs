//! `vicsek-forces`: birds with inertia, under forces that align them, space them and keep their speed.

use super::flight::{self, FEAR, GOAL_WEIGHT, LENGTH, Outside, STRENGTH};
use crate::base::lanes::Lanes;
use crate::models::interface::{
    Block, Kernel, Model, ModelSpec, Move, Parameter, Setup, Vec3, World,
};
use cohue_shared::scenario::Fault;

pub(super) const SPEC: ModelSpec = ModelSpec {
    dt: 0.025,
    size: Some([40.0, 40.0]),
    body: |parameters| flight::point_body(parameters, "v0", "l0"),
    ..ModelSpec::particles("vicsek-forces", PARAMETERS, VicsekForces::build)
};

const PARAMETERS: &[Parameter] = &[
    Parameter::number("alignment", 0.6, STRENGTH, "per s")
        .help("A: how hard each neighbour's velocity is matched."),
    Parameter::number("alignment_range", 2.5, LENGTH, "m")
        .help("d_v: velocities are matched within this."),
    Parameter::number("spacing", 4.0, STRENGTH, "per s²")
        .help("B: how hard the spacing is kept. More makes the flock a crystal."),
    Parameter::number("l0", 1.5, LENGTH, "m")
        .help("The distance at which two birds neither repel nor attract."),
    Parameter::number("cut_off", 1.6, [1.0, 100.0], "")
        .help("The spacing force ends at this many times `l0`. Far more makes a flock collapse."),
    Parameter::number("speed_keeping", 2.0, STRENGTH, "per s")
        .help("C: how soon a bird gets back to its speed."),
    Parameter::number("v0", 3.0, [0.0, 1e4], "m/s").help("That speed, unless its group sets one."),
    Parameter::number("noise", 0.1, STRENGTH, "m/s per √s").help("The size of the random kicks."),
    GOAL_WEIGHT,
    FEAR,
];

/// Closer than this share of l0, the repulsion grows no more. It would be infinite for two on one spot.
const CORE: f32 = 0.3;

struct VicsekForces {
    alignment: f32,
    alignment_range: f32,
    spacing: f32,
    l0: f32,
    spacing_range: f32,
    speed_keeping: f32,
    noise: f32,
    outside: Outside,
}

impl VicsekForces {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let number = |name| setup.parameters.number(name);
        Ok(Box::new(Self {
            alignment: number("alignment"),
            alignment_range: number("alignment_range"),
            spacing: number("spacing"),
            l0: number("l0"),
            spacing_range: number("cut_off") * number("l0"),
            speed_keeping: number("speed_keeping"),
            noise: number("noise"),
            outside: Outside::new(setup.parameters),
        }))
    }
}

impl<const D: usize> Kernel<D> for VicsekForces {
    type Output = Move;

    /// F = −A Σ (vᵢ − vⱼ) + B Σ (xᵢ − xⱼ)((l₀/d)³ − (l₀/d)²) + C vᵢ (v₀ − |vᵢ|)/|vᵢ|
    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L, D>, moves: &mut [Move]) {
        let (velocity, none) = (block.velocity(world), block.splat_3d(Vec3::ZERO));
        let (mut lag, mut partners, mut push) = (none, block.zero, none);
        for other in block.neighbours {
            let distance = other.distance_squared.sqrt();
            let aligning = other.seen & distance.below(self.alignment_range);
            lag = lag.add_where(
                aligning,
                block.splat_3d(world.agents.velocity_3d(other.slot)) - velocity,
            );
            partners = partners.add_where(aligning, block.splat(1.0));
            let ratio = block.splat(self.l0) / distance.greater(block.splat(CORE * self.l0));
            let strength = (ratio - ratio * ratio) * (block.splat(self.l0) / distance);
            push = push.add_where(
                other.seen & distance.below(self.spacing_range),
                other.offset * strength,
            );
        }
        // In a dense bunch, a plain step would overshoot the neighbours' mean velocity and blow up.
        let alignment =
            block.splat(self.alignment).lesser(block.splat(1.0 / world.dt) / (partners + 1.0));
        let shortfall = block.each(|slot| world.desired_speed(slot)) - velocity.length();
        let force = lag * alignment
            + push * block.splat(self.spacing)
            + velocity.unit_or(none) * (shortfall * self.speed_keeping)
            + block.each_3d(|slot| self.outside.force(world, slot));
        let next = velocity
            + force * block.splat(world.dt)
            + block.each_3d(|slot| flight::kick(world, slot, self.noise));
        flight::fly(world, block, velocity, next, moves);
    }
}

impl Model for VicsekForces {
    fn reach(&self) -> f32 {
        self.alignment_range.max(self.spacing_range)
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        world.run_in_any_space(self, moves);
    }
}
