//! `zones`: one force at a time. A bird backs off from those too near; failing that, aligns with those
//! around; failing that, makes for the nearest.

use super::flight::{self, FEAR, GOAL_WEIGHT, LENGTH, Outside, STRENGTH};
use crate::base::lanes::{Lanes, Sum, Vector};
use crate::models::interface::{
    Block, Kernel, Model, ModelSpec, Move, Parameter, Setup, Vec3, WideSearch, World,
};
use cohue_shared::scenario::Fault;
use std::sync::OnceLock;

pub(super) const SPEC: ModelSpec = ModelSpec {
    size: Some([40.0, 40.0]),
    body: |parameters| flight::point_body(parameters, "v0", "alignment_range"),
    ..ModelSpec::particles("zones", PARAMETERS, Zones::build)
};

const PARAMETERS: &[Parameter] = &[
    Parameter::number("repulsion_range", 0.7, LENGTH, "m")
        .help("d_b: birds back off from those within this."),
    Parameter::number("alignment_range", 2.0, LENGTH, "m")
        .help("d_a: failing that, they align with those within this."),
    Parameter::number("attraction_range", 12.0, LENGTH, "m")
        .help("d_c: failing that, they make for the nearest within this."),
    Parameter::number("repulsion", 4.0, STRENGTH, "m/s²").help("B: how hard they back off."),
    Parameter::number("alignment", 6.0, STRENGTH, "m/s²").help("A: how hard they align."),
    Parameter::number("attraction", 5.0, STRENGTH, "m/s²")
        .help("C: how hard a lone bird turns to the nearest."),
    Parameter::switch("constant_speed", true)
        .help("Whether a force only turns a bird, or also changes its speed."),
    Parameter::number("v0", 3.0, [0.0, 1e4], "m/s")
        .help("The speed at the start, unless its group sets one."),
    Parameter::number("noise", 0.1, STRENGTH, "m/s per √s").help("The size of the random kicks."),
    GOAL_WEIGHT,
    FEAR,
];

struct Zones {
    /// These two are for repulsion, alignment and attraction.
    ranges: [f32; 3],
    strengths: [f32; 3],
    constant_speed: bool,
    noise: f32,
    outside: Outside,
    /// Only a lone bird looks as far as the attraction range, so a tight flock does not pay for that.
    wide_search: OnceLock<WideSearch>,
}

impl Zones {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let number = |name| setup.parameters.number(name);
        Ok(Box::new(Self {
            ranges: setup.parameters.rising([
                "repulsion_range",
                "alignment_range",
                "attraction_range",
            ])?,
            strengths: ["repulsion", "alignment", "attraction"].map(number),
            constant_speed: setup.parameters.switch("constant_speed"),
            noise: number("noise"),
            outside: Outside::new(setup.parameters),
            wide_search: OnceLock::new(),
        }))
    }

    #[cold]
    fn pull_of_nearest(&self, world: &World, slot: usize) -> Vec3 {
        let search = self.wide_search.get_or_init(|| WideSearch::new(world, self.ranges[2]));
        search.way_to_nearest(world, slot).unwrap_or_default().normalize_or_zero()
            * self.strengths[2]
    }
}

impl<const D: usize> Kernel<D> for Zones {
    type Output = Move;

    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L, D>, moves: &mut [Move]) {
        let (velocity, none) = (block.velocity(world), block.splat_3d(Vec3::ZERO));
        let (mut away, mut along) = (Sum::new(block.zero), Sum::new(block.zero));
        for other in block.neighbours {
            let too_near =
                other.seen & other.distance_squared.below(self.ranges[0] * self.ranges[0]);
            if L::any(too_near) {
                away.add(too_near, -other.offset.unit_or(none));
            }
            along.add(
                other.seen,
                (block.splat_3d(world.agents.velocity_3d(other.slot)) - velocity).unit_or(none),
            );
        }
        let company = along.count.to_array();
        let alone = block.each_3d(|slot| {
            if company[slot - block.slots.start] == 0.0 {
                self.pull_of_nearest(world, slot)
            } else {
                Vec3::ZERO
            }
        });
        let unless_crowded = along.mean() * block.splat(self.strengths[1]) + alone;
        let force = Vector::select(
            away.count.above(0.0),
            away.mean() * block.splat(self.strengths[0]),
            unless_crowded,
        ) + block.each_3d(|slot| self.outside.force(world, slot));
        let mut next = velocity
            + force * block.splat(world.dt)
            + block.each_3d(|slot| flight::kick(world, slot, self.noise));
        if self.constant_speed {
            next = next.unit_or(block.splat_3d(Vec3::X))
                * block.each(|slot| world.desired_speed(slot));
        }
        flight::fly(world, block, velocity, next, moves);
    }
}

impl Model for Zones {
    fn reach(&self) -> f32 {
        self.ranges[1]
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        self.wide_search = OnceLock::new();
        world.run_in_any_space(self, moves);
    }
}
