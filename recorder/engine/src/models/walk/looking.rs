//! A look around: whom to attend to until the next, and which way to lean.

use super::{Outlook, SIGHT, Walk};
use crate::base::lanes::{Lanes, MAX_LANES, Vector};
use crate::models::interface::{Block, Kernel, Nearness, Neighbour, World};
use std::f32::consts::PI;

/// People pass whoever is within this many of their own widths of their line.
const LANE_WIDTH: f32 = 2.2;
/// From so many metres aside, someone is wholly on one side: to be overtaken, and to be followed.
const ASIDE_TO_PASS: f32 = 0.2;
const ASIDE_TO_FOLLOW: f32 = 0.4;
/// Below this speed, in m/s, people overtake and spread less in proportion.
const STRIDE_SPEED: f32 = 0.85;
/// People are wholly wary once the weights of those who come the other way add up to this.
const WHOLLY_WARY: f32 = 0.3;
/// They attend to those around a point this many metres ahead of them.
const FOCUS: f32 = 0.12;

pub(super) struct Looking<'a>(pub &'a Walk);

/// How the lanes see others from their routes.
struct View<L> {
    route: Vector<L>,
    per_lane: L,
}

/// Where someone is in such a view.
struct Sighting<L: Lanes> {
    is_ahead: L::Mask,
    /// In metres to the left.
    aside: L,
    /// From 1 on the line of the route down to 0.
    in_line: L,
    /// From 1 close by down to 0 out of sight.
    weight: L,
}

impl<L: Lanes> View<L> {
    #[inline(always)]
    fn of(&self, other: &Neighbour<L>) -> Sighting<L> {
        let (zero, aside) = (self.per_lane.splat(0.0), self.route.cross(other.offset));
        let nearness =
            (zero.splat(1.0) - other.distance_squared * (1.0 / (SIGHT * SIGHT))).greater(zero);
        Sighting {
            is_ahead: self.route.dot(other.offset).above(0.0),
            aside,
            in_line: (zero.splat(1.0) - (aside * self.per_lane) * (aside * self.per_lane))
                .greater(zero),
            weight: L::select(other.seen, nearness * nearness, zero),
        }
    }
}

#[inline(always)]
pub(super) fn within<L: Lanes>(value: L, limit: L) -> L {
    value.greater(-limit).lesser(limit)
}

/// People who close in on one door from its two sides face each other, but do not come the other way. This tells them
/// from those who do, for each goal that is met.
struct Strangers<L> {
    known: [(usize, L); 4],
    next: usize,
}

impl<L: Lanes> Strangers<L> {
    #[inline(always)]
    fn new(zero: L) -> Self {
        Self { known: [(usize::MAX, zero); 4], next: 0 }
    }

    #[inline(always)]
    fn go_elsewhere(&mut self, world: &World, block: &Block<L>, other: usize) -> L::Mask {
        let goal = world.goal_index(other);
        if let Some(known) = self.known.iter().find(|known| known.0 == goal) {
            return known.1.above(0.0);
        }
        let mut lanes = [0.0; MAX_LANES];
        for (lane, slot) in lanes.iter_mut().zip(block.slots.clone()) {
            *lane = f32::from(world.would_part(slot, goal));
        }
        let lanes = block.zero.load(&lanes);
        self.known[self.next % self.known.len()] = (goal, lanes);
        self.next += 1;
        lanes.above(0.0)
    }
}

impl Looking<'_> {
    /// The urge to the left: round those ahead who are slower, and out of the way of those behind.
    #[inline(always)]
    fn weaving<L: Lanes>(&self, world: &World, block: &Block<L>, view: &View<L>, pace: L) -> L {
        let (walk, zero, one) = (self.0, block.zero, block.splat(1.0));
        let (mut overtaking, mut spreading, mut weights) = (zero, zero, zero);
        for other in block.neighbours {
            let Sighting { is_ahead, aside, in_line, weight } = view.of(other);
            let gaining = (pace - world.desired_speed(other.slot)).greater(zero);
            // The edge of 1 cm sends someone who is dead behind another round their left.
            let side = within((aside - 0.01) * (1.0 / ASIDE_TO_PASS), one);
            overtaking = overtaking.add_where(is_ahead, gaining * side * in_line * weight);
            spreading = spreading.add_where(!is_ahead, aside * weight);
            weights = weights + weight;
        }
        let crowding = weights * (3.0 / (PI * SIGHT * SIGHT * walk.weaving_density));
        -(overtaking * walk.overtaking + spreading * walk.spreading) / (crowding * crowding + 1.0)
    }

    /// The urge to the left for those who come the other way, and how wary they make one, from 0 to 1.
    #[inline(always)]
    fn meeting<L: Lanes>(&self, world: &World, block: &Block<L>, view: &View<L>) -> (L, L) {
        let (walk, zero, one) = (self.0, block.zero, block.splat(1.0));
        let (mut dodging, mut oncoming, mut own_side) = (zero, zero, zero);
        let mut strangers = Strangers::new(zero);
        for other in block.neighbours {
            let Sighting { is_ahead, aside, in_line, weight } = view.of(other);
            let agreement = view.route.dot(block.splat_vector(world.route(other.slot).direction));
            let agreement = L::select(is_ahead, agreement * weight, zero);
            let goes_elsewhere = strangers.go_elsewhere(world, block, other.slot);
            let agreement = L::select(goes_elsewhere, agreement, agreement.greater(zero));
            let opposed = (-agreement).greater(zero);
            dodging =
                dodging + L::select(aside.above(-walk.keep_right), -opposed, opposed) * in_line;
            oncoming = oncoming + opposed;
            own_side = own_side + agreement * within(aside * (1.0 / ASIDE_TO_FOLLOW), one);
        }
        let wariness = (oncoming * (1.0 / WHOLLY_WARY)).lesser(one);
        (dodging * walk.dodging + own_side * wariness * walk.following, wariness)
    }
}

impl Kernel for Looking<'_> {
    type Output = Outlook;

    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L>, outlooks: &mut [Outlook]) {
        let (walk, velocity, (route, _, pace)) = (self.0, block.velocity(world), block.aims(world));
        let view = View {
            route,
            per_lane: block.splat(0.5 / LANE_WIDTH) / block.load(&world.agents.radius),
        };
        // Those who are held up do not jockey for place, so the right of way alone settles a stand-off.
        let striding = (velocity.length() * (1.0 / STRIDE_SPEED)).lesser(block.splat(1.0));
        let (meeting, wariness) = if walk.has_oncoming {
            self.meeting(world, block, &view)
        } else {
            (block.zero, block.zero)
        };
        let leftward = self.weaving(world, block, &view, pace) * striding + meeting;
        let swerve = leftward.to_array();

        let (half_way, wariness) = (0.5 * walk.look_interval, wariness.to_array());
        let soon = Soon {
            world,
            half_way,
            focus: velocity * block.splat(half_way) + route * block.splat(FOCUS),
        };
        block.choose_nearest(world, soon, |lane, nearest| {
            let count =
                nearest.iter().filter(|&&slot| (slot as usize) < world.agents.len()).count() as u8;
            let urgency = world.urgencies[world.agents.group(block.slots.start + lane)];
            outlooks[lane] =
                Outlook { nearest, mood: [swerve[lane], wariness[lane], urgency, count.into()] };
        });
    }
}

/// Neighbours are chosen by where they will be half way to the next look, so that whoever comes fast is among them.
struct Soon<'a, L> {
    world: &'a World,
    half_way: f32,
    /// Where the lane's own agent will be then, and a little beyond.
    focus: Vector<L>,
}

impl<L: Lanes> Nearness<L> for Soon<'_, L> {
    #[inline(always)]
    fn of(&self, other: &Neighbour<L>) -> L {
        let way = self.world.agents.velocity(other.slot) * self.half_way;
        let offset =
            other.offset - self.focus + Vector::splat(other.distance_squared, way.extend(0.0));
        offset.dot(offset)
    }
}
