//! `social-force`: people as masses that are driven toward their goal, and repel each other (Helbing
//! and Molnár 1995; Helbing, Farkas and Vicsek 2000).

use crate::base::lanes::{Lanes, Vector};
use crate::base::math::exp_lanes;
use crate::models::interface::{
    Block, Kernel, Model, ModelSpec, Move, Parameter, Setup, Vec2, World,
};
use cohue_shared::scenario::Fault;

pub(super) const SPEC: ModelSpec = ModelSpec {
    revision: 3,
    dt: 0.01,
    can_lock: true,
    longest_dt: 0.025,
    ..ModelSpec::crowd("social-force", PARAMETERS, SocialForce::build)
};

const PARAMETERS: &[Parameter] = &[
    Parameter::number("mass", 80.0, [1.0, 1e4], "kg").help("m: the mass of a person."),
    Parameter::number("tau", 0.5, [0.01, 100.0], "s")
        .help("τ: the time that people take to reach their speed. Less makes them push harder."),
    Parameter::number("repulsion", 2000.0, [0.0, 1e6], "N")
        .help("A: the force between two who just touch, or from a wall."),
    Parameter::number("repulsion_range", 0.08, [0.005, 2.0], "m")
        .help("B: the gap over which that force falls by a factor of e."),
    Parameter::number("stiffness", 1.2e5, [0.0, 1e8], "N/m")
        .help("k: how hard bodies resist being pressed together."),
    Parameter::number("friction", 2.4e5, [0.0, 1e8], "kg/(m·s)")
        .help("κ: how hard pressed bodies resist sliding. More makes doors clog."),
    Parameter::number("speed_limit", 1.3, [1.0, 100.0], "")
        .help("Nobody is flung faster than this times their own speed."),
    Parameter::number("attraction", 0.0, [0.0, 1e4], "N")
        .help("The pull between companions; 0 turns it off."),
    Parameter::number("attraction_range", 3.0, [0.1, 50.0], "m")
        .help("Companions farther apart than this have lost each other."),
    Parameter::number("party_size", 2.0, [1.0, 1e8], "")
        .help("This many of a group with ids in a row are companions."),
];

/// Repulsion is dropped beyond this many ranges, where the default is under 0.1 N.
const CUT_OFF_RANGES: f32 = 10.0;
/// Repulsion stops growing at this many ranges of overlap, which only a bad start can give.
const DEEPEST_RANGES: f32 = 8.0;

struct SocialForce {
    mass: f32,
    tau: f32,
    repulsion: f32,
    range: f32,
    stiffness: f32,
    friction: f32,
    speed_limit: f32,
    attraction: f32,
    attraction_range: f32,
    party_size: u32,
    reach: f32,
}

/// A force, and how sharply it changes with position (N/m) and with velocity (kg/s).
#[derive(Clone, Copy)]
struct Load<L> {
    force: Vector<L>,
    spring: L,
    drag: L,
}

impl SocialForce {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let number = |name| setup.parameters.number(name);
        let attraction_range =
            if number("attraction") > 0.0 { number("attraction_range") } else { 0.0 };
        Ok(Box::new(Self {
            mass: number("mass"),
            tau: number("tau"),
            repulsion: number("repulsion"),
            range: number("repulsion_range"),
            stiffness: number("stiffness"),
            friction: number("friction"),
            speed_limit: number("speed_limit"),
            attraction: number("attraction"),
            attraction_range,
            party_size: number("party_size") as u32,
            reach: (2.0 * setup.max_radius + CUT_OFF_RANGES * number("repulsion_range"))
                .max(attraction_range),
        }))
    }

    /// Σ (A·exp((l − d)/B) + k·g)·n + κ·g·(Δv·t)·t, where g = max(0, l − d).
    #[inline(always)]
    fn of_people<L: Lanes>(&self, world: &World, block: &Block<L>, velocity: Vector<L>) -> Load<L> {
        let radius = block.load(&world.agents.radius);
        let mut load =
            Load { force: block.splat_vector(Vec2::ZERO), spring: block.zero, drag: block.zero };
        let per_metre = 1.0 / self.range;
        for other in block.neighbours {
            let distance = other.distance_squared.sqrt();
            let overlap = radius + world.agents.radius[other.slot] - distance;
            let away = other.offset * (block.splat(-1.0) / distance);
            let push = exp_lanes((overlap * per_metre).lesser(block.splat(DEEPEST_RANGES)))
                * self.repulsion;
            let felt = other.seen & overlap.above(-CUT_OFF_RANGES * self.range);
            load.force = load.force.add_where(felt, away * push);
            load.spring = load.spring.add_where(felt, push * per_metre);

            let touching = other.seen & overlap.above(0.0);
            if L::any(touching) {
                let sliding = (block.splat_vector(world.agents.velocity(other.slot)) - velocity)
                    .dot(away.left());
                let body = away * (overlap * self.stiffness)
                    + away.left() * (overlap * sliding * self.friction);
                load.force = load.force.add_where(touching, body);
                load.spring = load.spring.add_where(touching, block.splat(self.stiffness));
                load.drag = load.drag.add_where(touching, overlap * self.friction);
            }
        }
        load
    }

    /// A pull of constant strength toward each companion in range.
    #[inline(always)]
    fn of_companions<L: Lanes>(&self, world: &World, block: &Block<L>) -> Vector<L> {
        let party = |slot: usize| ((world.agents.id(slot) / self.party_size) % (1 << 24)) as f32;
        let (own_party, own_group) =
            (block.each(party), block.each(|slot| world.agents.group(slot) as f32));
        let mut pull = block.splat_vector(Vec2::ZERO);
        for other in block.neighbours {
            let (parties, groups) =
                (own_party - party(other.slot), own_group - world.agents.group(other.slot) as f32);
            let in_range =
                other.distance_squared.below(self.attraction_range * self.attraction_range);
            let together = other.seen & in_range & (parties * parties + groups * groups).below(0.5);
            pull = pull.add_where(
                together,
                other.offset * (block.splat(self.attraction) / other.distance_squared.sqrt()),
            );
        }
        pull
    }

    /// Σ A·exp((r − d)/B)·n. Walls are rigid, so no body presses into one.
    #[inline(always)]
    fn of_walls(&self, world: &World, slot: usize) -> Vec2 {
        let push = super::push_of_walls(world, slot, self.repulsion, self.range, self.wall_reach());
        // The jambs of a narrow door push harder than anyone alone does, who would never get in.
        let steering = |push| super::only_steering(world, slot, push);
        push.map(|push| if world.has_right_of_way(slot) { steering(push) } else { push })
            .unwrap_or_default()
    }
}

impl Kernel for SocialForce {
    type Output = Move;

    /// m dv/dt = m (v₀e − v)/τ + Σ f
    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L>, moves: &mut [Move]) {
        let (agents, dt) = (&world.agents, world.dt);
        let velocity = block.velocity(world);
        let wanted =
            block.each_vector(|slot| world.drive_direction(slot) * world.desired_speed(slot));
        let walls = block.each_vector(|slot| self.of_walls(world, slot));
        let people = self.of_people(world, block, velocity);
        let mut force =
            (wanted - velocity) * block.splat(self.mass / self.tau) + walls + people.force;
        if self.attraction > 0.0 {
            force = force + self.of_companions(world, block);
        }
        // Where forces are too stiff for the step, plain integration would blow up. Added inertia keeps
        // it stable, and leaves every balance of forces where it is.
        let spring = people.spring + walls.length() * (1.0 / self.range);
        let inertia = (spring * (dt * dt) + (people.drag + self.mass / self.tau) * dt)
            .greater(block.splat(self.mass));
        let limit =
            block.each(|slot| agents.speed[slot].max(world.desired_speed(slot)) * self.speed_limit);
        block.slide(world, (velocity + force * (block.splat(dt) / inertia)).capped(limit), moves);
    }
}

impl Model for SocialForce {
    fn reach(&self) -> f32 {
        self.reach
    }

    fn wall_reach(&self) -> f32 {
        CUT_OFF_RANGES * self.range
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        world.run(self, moves);
    }
}
