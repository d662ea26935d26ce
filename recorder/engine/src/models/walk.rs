//! `walk`: people steer away from whatever is close, and keep a time gap to whoever is ahead.
//! After the collision-free speed model of Tordeux, Chraibi and Seyfried (2016).
//!
//! The defaults and the constants were fitted together; `cohue validate` shows what a change costs.

use crate::base::lanes::{Lanes, Vector};
use crate::base::math::exp_lanes;
use crate::models::interface::{
    Block, Body, Kernel, Model, ModelSpec, Move, Parameter, Setup, Vec2, World,
};
use cohue_shared::scenario::{Fault, Spread};

pub(super) const SPEC: ModelSpec = ModelSpec {
    revision: 3,
    body: |_| Body { speed: Spread { mean: 1.34, sd: 0.26 }, radius: Spread::fixed(0.13) },
    ..ModelSpec::crowd("walk", PARAMETERS, Walk::build)
};

const PARAMETERS: &[Parameter] = &[
    Parameter::number("time_gap", 0.55, [0.05, 10.0], "s")
        .help("T: the time that people keep between them and whoever is ahead. Less gives more flow."),
    Parameter::number("comfort_gap", 0.25, [0.001, 5.0], "m")
        .help("c: the room that they like on top of that. They give it up only by shuffling."),
    Parameter::number("repulsion", 1.6, [0.0, 1000.0], "")
        .help("a: how hard people steer away from someone that they touch, against 1 for their route."),
    Parameter::number("repulsion_range", 0.14, [0.001, 2.0], "m")
        .help("D: the gap over which that urge falls by a factor of e. More spreads a crowd out."),
    Parameter::number("rear_weight", 0.35, [0.0, 1.0], "")
        .help("The share of that urge felt from someone who has farther to go."),
    Parameter::number("giving_way", 8.0, [0.0, 1000.0], "")
        .help("b: how hard they back off from touching someone who has less far to go. Near 0, doors clog."),
    Parameter::number("hesitation", 0.9, [0.001, 1.0], "")
        .help("People slow down where their urges cancel to less than this. Near 0, queues shiver."),
    Parameter::number("inertia", 0.3, [0.0, 10.0], "s²/m")
        .help("I: the time that a turn takes, for each m/s of speed."),
    Parameter::number("dodging", 3.0, [0.0, 100.0], "")
        .help("How hard people step aside for someone who comes the other way."),
    Parameter::number("keep_right", 0.2, [-1.0, 1.0], "m")
        .help("They pass on the right unless the other is this far to their right; negative for the left."),
    Parameter::number("overtaking", 3.0, [0.0, 100.0], "s/m")
        .help("How hard they steer round someone ahead, for each m/s by which they would be faster."),
    Parameter::number("spreading", 1.5, [0.0, 100.0], "per m")
        .help("How hard they drift to the side with fewer behind them. It widens a stream at a corner."),
    Parameter::number("wall_repulsion", 6.0, [0.0, 1000.0], "")
        .help("How hard people steer away from a wall that they touch."),
    Parameter::number("wall_range", 0.07, [0.001, 2.0], "m")
        .help("The gap over which the urge to leave a wall falls by a factor of e."),
];

/// Repulsion is dropped beyond this many ranges, where it is 0.03 % of its value at contact.
const CUT_OFF_RANGES: f32 = 8.0;
/// People swerve for those within this many metres.
const SIGHT: f32 = 1.8;
/// They pass whoever is within this many of their own widths of their line.
const LANE_WIDTH: f32 = 2.2;
/// The urge to swerve is at most this, so that it never outweighs the route.
const MOST_SWERVE: f32 = 0.85;
/// Below this speed, in m/s, they overtake and spread less in proportion.
const STRIDE_SPEED: f32 = 0.8;
/// The spans of distance to go, in metres, over which someone comes to count as ahead: for repulsion,
/// and for the right of way.
const AHEAD_WITHIN: f32 = 1.0;
const PRIORITY_WITHIN: f32 = 0.07;

struct Walk {
    time_gap: f32,
    comfort_gap: f32,
    repulsion: f32,
    repulsion_range: f32,
    rear_weight: f32,
    giving_way: f32,
    hesitation: f32,
    inertia: f32,
    dodging: f32,
    keep_right: f32,
    overtaking: f32,
    spreading: f32,
    wall_repulsion: f32,
    wall_range: f32,
    reach: f32,
    /// A little more than the distance from which anyone is pushed.
    push_reach: f32,
    /// Whether anyone could be coming the other way in this step.
    has_oncoming: bool,
}

impl Walk {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let number = |name| setup.parameters.number(name);
        // Two people who close in on each other must not use up more than their gap in one step.
        let time_gap = number("time_gap").max(2.0 * setup.dt);
        let widest_gap = (setup.max_speed * time_gap + number("comfort_gap"))
            .max(CUT_OFF_RANGES * number("repulsion_range"));
        Ok(Box::new(Self {
            time_gap,
            comfort_gap: number("comfort_gap"),
            repulsion: number("repulsion"),
            repulsion_range: number("repulsion_range"),
            rear_weight: number("rear_weight"),
            giving_way: number("giving_way"),
            hesitation: number("hesitation"),
            inertia: number("inertia"),
            dodging: number("dodging"),
            keep_right: number("keep_right"),
            overtaking: number("overtaking"),
            spreading: number("spreading"),
            wall_repulsion: number("wall_repulsion"),
            wall_range: number("wall_range"),
            reach: (2.0 * setup.max_radius + widest_gap).max(SIGHT),
            push_reach: 1.001
                * (2.0 * setup.max_radius + CUT_OFF_RANGES * number("repulsion_range")),
            has_oncoming: false,
        }))
    }

    /// Σ (a·w·q + b·p·q³)·n over the neighbours, with q = exp((l − d)/D). p is 1 for those who are
    /// nearer their goal than oneself, and 0 for the rest. Since that is an order, no arch can hold.
    #[inline(always)]
    fn push_of_people<L: Lanes>(&self, world: &World, block: &Block<L>) -> Vector<L> {
        let radius = block.load(&world.agents.radius);
        // Someone who stands and waits gives way to nobody.
        let rank =
            |slot| if world.desired_speed(slot) > 0.0 { world.route(slot).distance } else { -1.0 };
        let to_go = block.each(rank);
        let (per_metre, least, one) =
            (1.0 / self.repulsion_range, block.splat(self.rear_weight), block.splat(1.0));
        let mut pull = block.splat_vector(Vec2::ZERO);
        for other in block.within(self.push_reach) {
            let distance = other.distance_squared.sqrt();
            let ranges = (radius + world.agents.radius[other.slot] - distance) * per_metre;
            // Unbounded, its cube would be a subnormal number, which many processors are slow on.
            let closeness = exp_lanes(ranges.greater(block.splat(-CUT_OFF_RANGES)));
            let lag = to_go - rank(other.slot);
            let weight = (lag * (1.0 / AHEAD_WITHIN) + 0.5).greater(least).lesser(one);
            let priority = (lag * (1.0 / PRIORITY_WITHIN) + 0.5).greater(block.zero).lesser(one);
            let urge =
                weight * self.repulsion + closeness * closeness * (priority * self.giving_way);
            let strength = closeness * (urge / distance);
            pull =
                pull.add_where(other.seen & ranges.above(-CUT_OFF_RANGES), other.offset * strength);
        }
        -pull
    }

    /// The urge to the left: round those ahead who come the other way or are slower, and out of the way
    /// of those behind.
    #[inline(always)]
    fn swerve<L: Lanes>(&self, world: &World, block: &Block<L>, route: Vector<L>, speed: L) -> L {
        let (pace, one) = (block.each(|slot| world.desired_speed(slot)), block.splat(1.0));
        let per_lane = block.splat(0.5 / LANE_WIDTH) / block.load(&world.agents.radius);
        // Those who are held up do not jockey for place, so the right of way alone settles a stand-off.
        let striding = (speed * (1.0 / STRIDE_SPEED)).lesser(one);
        let (overtaking, spreading) = (striding * self.overtaking, striding * -self.spreading);
        let mut leftward = block.zero;
        for other in block.neighbours {
            let (ahead, aside) = (route.dot(other.offset), route.cross(other.offset));
            let gaining = (pace - world.desired_speed(other.slot)).greater(block.zero) * overtaking;
            let mut passing = L::select(aside.above(0.0), -gaining, gaining);
            if self.has_oncoming {
                let agreement = route.dot(block.splat_vector(world.route(other.slot).direction));
                let rightward = agreement * self.dodging;
                let dodge = L::select(aside.above(-self.keep_right), rightward, -rightward);
                passing = L::select(agreement.below(0.0), dodge, passing);
            }
            let in_line = (one - (aside * per_lane) * (aside * per_lane)).greater(block.zero);
            let nearness = one - other.distance_squared * (1.0 / (SIGHT * SIGHT));
            let urge = L::select(ahead.above(0.0), passing * in_line, aside * spreading);
            leftward =
                leftward.add_where(other.seen & nearness.above(0.0), urge * (nearness * nearness));
        }
        leftward.greater(block.splat(-MOST_SWERVE)).lesser(block.splat(MOST_SWERVE))
    }

    /// Σ a·exp((r − d)/D)·n over the walls.
    #[inline(always)]
    fn push_of_walls(&self, world: &World, slot: usize) -> Vec2 {
        let push = super::push_of_walls(
            world,
            slot,
            self.wall_repulsion,
            self.wall_range,
            self.wall_reach(),
        );
        push.map_or(Vec2::ZERO, |push| super::only_steering(world, slot, push))
    }

    /// s²/((s + c)·T), where s is the least gap to anyone that the body would run into. A gap counts up
    /// to double if only shoulders would meet, which lets a crowd zip together as a file cannot.
    #[inline(always)]
    fn safe_speed<L: Lanes>(&self, world: &World, block: &Block<L>, heading: Vector<L>) -> L {
        let radius = block.load(&world.agents.radius);
        let per_width = block.splat(0.25) / (radius * radius);
        let mut least = block.splat(1e6);
        for other in block.neighbours {
            let contact = radius + world.agents.radius[other.slot];
            let aside = heading.cross(other.offset);
            let in_the_way =
                heading.dot(other.offset).above(0.0) & (aside * aside).lt(contact * contact);
            let gap = (other.distance_squared.sqrt() - contact) * (aside * aside * per_width + 1.0);
            least = L::select(other.seen & in_the_way, least.lesser(gap), least);
        }
        let gap = least.greater(block.zero);
        gap * gap / ((gap + self.comfort_gap) * self.time_gap)
    }
}

impl Kernel for Walk {
    type Output = Move;

    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L>, moves: &mut [Move]) {
        let route = block.each_vector(|slot| world.route(slot).direction);
        let velocity = block.velocity(world);
        let urge = route
            + block.each_vector(|slot| self.push_of_walls(world, slot))
            + self.push_of_people(world, block)
            + route.left() * self.swerve(world, block, route, velocity.length());
        let heading = (urge + velocity * block.splat(self.inertia / world.dt)).unit_or(route);
        // Where the urges cancel, their sum points anywhere. Walking on at speed would be shivering.
        let resolve = (urge.dot(heading) * (1.0 / self.hesitation))
            .greater(block.zero)
            .lesser(block.splat(1.0));
        let wanted = self
            .safe_speed(world, block, heading)
            .lesser(block.each(|slot| world.desired_speed(slot)));
        block.slide(world, heading * (wanted * resolve), moves);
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
