//! `walk`: people steer away from whatever is close, and keep a time gap to whoever is ahead.
//! After the collision-free speed model of Tordeux, Chraibi and Seyfried (2016).
//!
//! People look around a few times a second, and in the steps between attend only to the few who were nearest.
//!
//! The defaults and the constants were fitted together; `cohue validate` shows what a change costs.

mod looking;
mod stepping;

use crate::base::lanes::MAX_LANES;
use crate::models::interface::{
    Body, Keeper, Model, ModelSpec, Move, NEAREST, Nearest, Parameter, Setup, World,
};
use cohue_shared::scenario::{Fault, Spread};

pub(super) const SPEC: ModelSpec = ModelSpec {
    revision: 5,
    has_urgency: true,
    body: |_| Body { speed: Spread { mean: 1.34, sd: 0.26 }, radius: Spread::fixed(0.13) },
    ..ModelSpec::crowd("walk", PARAMETERS, Walk::build)
};

const PARAMETERS: &[Parameter] = &[
    Parameter::number("time_gap", 0.56, [0.05, 10.0], "s")
        .help("T: the time that people keep between them and whoever is ahead. Less gives more flow."),
    Parameter::number("comfort_gap", 0.3, [0.001, 5.0], "m")
        .help("c: the room that they like on top of that. They give it up only by shuffling."),
    Parameter::number("repulsion", 1.8, [0.0, 1000.0], "")
        .help("a: how hard people steer away from someone that they touch, against 1 for their route."),
    Parameter::number("repulsion_range", 0.136, [0.001, 2.0], "m")
        .help("D: the gap over which that urge falls by a factor of about e. More spreads a crowd out."),
    Parameter::number("rear_weight", 0.74, [0.0, 1.0], "")
        .help("The share of that urge felt from someone who has farther to go."),
    Parameter::number("giving_way", 13.0, [0.0, 1000.0], "")
        .help("b: how hard they back off from touching someone who has less far to go. Near 0, doors clog."),
    Parameter::number("hesitation", 0.9, [0.001, 1.0], "")
        .help("People slow down where their urges cancel to less than this. Near 0, queues shiver."),
    Parameter::number("inertia", 0.42, [0.0, 10.0], "s²/m")
        .help("I: the time that a turn takes, for each m/s of speed."),
    Parameter::number("dodging", 3.4, [0.0, 100.0], "")
        .help("How hard people step aside for someone who comes the other way."),
    Parameter::number("keep_right", 0.24, [-1.0, 1.0], "m")
        .help("They pass on the right unless the other is this far to their right; negative for the left."),
    Parameter::number("overtaking", 3.7, [0.0, 100.0], "s/m")
        .help("How hard they steer round someone ahead, for each m/s by which they would be faster."),
    Parameter::number("spreading", 1.9, [0.0, 100.0], "per m")
        .help("How hard they drift to the side with fewer behind them. It widens a stream at a corner."),
    Parameter::number("steadiness", 1.9, [0.0, 10.0], "s²/m")
        .help("What is added to I for someone in a stream of people, away from walls."),
    Parameter::number("weaving_density", 1.8, [0.01, 100.0], "per m²")
        .help("The density at which the urges to overtake and to spread have halved."),
    Parameter::number("following", 0.5, [0.0, 100.0], "")
        .help("How hard wary people drift behind those who go their own way. It makes lanes."),
    Parameter::number("caution", 0.33, [0.0, 0.95], "")
        .help("The share of their speed that wary people give up."),
    Parameter::number("look_interval", 0.35, [0.0, 1.0], "s")
        .help("The time from one look around to the next. It is less if anyone is faster than 2.15 m/s."),
    Parameter::number("stride_down", 0.6, [0.01, 1.0], "")
        .help("Going down a stair, the share that people keep of the speed that their gap would allow on the level."),
    Parameter::number("stride_up", 0.52, [0.01, 1.0], "").help("The same going up."),
    Parameter::number("wall_repulsion", 6.0, [0.0, 1000.0], "")
        .help("How hard people steer away from a wall that they touch."),
    Parameter::number("wall_range", 0.07, [0.001, 2.0], "m")
        .help("The gap over which the urge to leave a wall falls by a factor of e."),
];

/// Repulsion ends at this many ranges.
const CUT_OFF_RANGES: f32 = 8.0;
/// People swerve for those within this many metres.
const SIGHT: f32 = 1.8;
/// If anyone is faster than this, in m/s, looks come sooner, so that nobody goes farther between two.
const BRISK_SPEED: f32 = 2.15;

/// What someone took in when they last looked around.
#[derive(Debug, Clone, Copy, Default)]
struct Outlook {
    nearest: Nearest,
    /// The urge to the left, how wary they are of people who come the other way, their urgency, and how many of `nearest` there are.
    mood: [f32; 4],
}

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
    steadiness: f32,
    weaving_density: f32,
    following: f32,
    caution: f32,
    stride_down: f32,
    stride_up: f32,
    wall_repulsion: f32,
    wall_range: f32,
    reach: f32,
    look_interval: f32,
    /// By slot, with room for a whole last block.
    outlooks: Vec<Outlook>,
    /// Whether anyone could be coming the other way in this step.
    has_oncoming: bool,
}

impl Walk {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let number = |name| setup.parameters.number(name);
        // Two people who close in on each other must not use up more than their gap in one step.
        let time_gap = number("time_gap").max(2.0 * setup.dt);
        let look_interval = number("look_interval") * (BRISK_SPEED / setup.max_speed).min(1.0);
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
            steadiness: number("steadiness"),
            weaving_density: number("weaving_density"),
            following: number("following"),
            caution: number("caution"),
            stride_down: number("stride_down"),
            stride_up: number("stride_up"),
            wall_repulsion: number("wall_repulsion"),
            wall_range: number("wall_range"),
            // Two who are out of sight at one look must not be able to touch before the next.
            reach: (2.0 * setup.max_radius + widest_gap.max(2.0 * setup.max_speed * look_interval))
                .max(SIGHT),
            look_interval,
            outlooks: Vec::new(),
            has_oncoming: false,
        }))
    }
}

impl Model for Walk {
    fn reach(&self) -> f32 {
        self.reach
    }

    fn wall_reach(&self) -> f32 {
        CUT_OFF_RANGES * self.wall_range
    }

    fn look_interval(&self) -> f32 {
        self.look_interval
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        self.has_oncoming = world.has_several_goals();
        if world.is_sorted {
            let mut outlooks = std::mem::take(&mut self.outlooks);
            outlooks.truncate(moves.len());
            outlooks.resize(moves.len() + MAX_LANES, Outlook::default());
            world.run(&looking::Looking(self), &mut outlooks[..moves.len()]);
            self.outlooks = outlooks;
        }
        world.run_by_memory(&stepping::Stepping(self), moves);
    }

    /// Nothing needs to be carried over an event, since everyone looks around after one.
    fn keep(&mut self, world: &World, keeper: &mut Keeper) {
        if world.is_sorted {
            return;
        }
        self.outlooks.resize(world.agents.len() + MAX_LANES, Outlook::default());
        let outlooks = &mut self.outlooks[..world.agents.len()];
        for place in 0..NEAREST {
            outlooks.iter_mut().for_each(|outlook| keeper.word(&mut outlook.nearest[place]));
        }
        keeper.require(
            outlooks
                .iter()
                .flat_map(|outlook| outlook.nearest)
                .all(|slot| slot as usize <= world.agents.len()),
        );
        for part in 0..4 {
            outlooks.iter_mut().for_each(|outlook| keeper.float(&mut outlook.mood[part]));
        }
    }
}
