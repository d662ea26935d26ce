//! A step, among the neighbours of the last look.

use super::looking::within;
use super::{CUT_OFF_RANGES, NEAREST, Walk};
use crate::base::lanes::{Lanes, MAX_LANES, Vector};
use crate::base::math::exp_lanes;
use crate::models::interface::{Block, Footing, Kernel, Move, Recalled, Vec2, World};
use crate::models::{ROOM_TO_STEER, steering_part};
use cohue_shared::scenario::Group;

/// The spans of distance to go, in metres, over which someone comes to count as ahead: for repulsion, and for the right
/// of way.
const AHEAD_WITHIN: f32 = 1.0;
const PRIORITY_WITHIN: f32 = 0.07;
/// The urge to swerve is at most this, so that it does not outweigh the route. For wary people it is this much more,
/// except beside a wall, where it would only pin them into a corner.
const MOST_SWERVE: f32 = 0.85;
const MORE_IF_WARY: f32 = 1.2;
/// A gap counts as longer by up to this share if only shoulders would meet, which lets a crowd zip together as a file cannot.
const SHOULDERS: f32 = 1.8;
/// The shares of their repulsion, of their giving way and of their comfort gap that people give up for each unit of urgency.
const URGENT_CLOSENESS: f32 = 1.0;
const URGENT_INSISTENCE: f32 = 0.8;
const URGENT_DISCOMFORT: f32 = 0.8;
/// The share of their comfort gap that wary people give up, to slip past.
const WARY_DISCOMFORT: f32 = 0.9;
/// Nobody moves away from a wall that pushes them faster than this, in m/s, or two jambs could throw them to and fro.
const MOST_RECOIL: f32 = 0.6;

pub(super) struct Stepping<'a>(pub &'a Walk);

/// What the walls mean to the lanes of a block.
struct Surroundings<L> {
    push: Vector<L>,
    /// The gap to the nearest, for the lanes that are not in the open.
    room: L,
    /// From 0 beside a wall or a goal, where people are ready to turn, to 1 away from both.
    ease: L,
    /// What is left of the speed that a gap would allow on the level.
    stride: L,
    not_in_the_open: u32,
}

impl Stepping<'_> {
    /// The part that steers of Σ a·exp((r − d)/D)·n over the walls, and the gap to the nearest of them.
    #[inline(never)]
    fn push_of_walls(&self, world: &World, slot: usize) -> (Vec2, f32) {
        let (walk, radius, route) =
            (self.0, world.agents.radius[slot], world.route(slot).direction);
        let (reach, per_metre) = (CUT_OFF_RANGES * walk.wall_range, 1.0 / walk.wall_range);
        let (mut push, mut gaps) = (Vec2::ZERO, [reach.max(ROOM_TO_STEER); 2]);
        if let Some(walls) = world.walls_near(slot, reach) {
            walls.for_each(|wall| {
                push += wall.normal * exp_lanes((radius - wall.distance) * per_metre);
                let side = &mut gaps[usize::from(route.perp_dot(wall.normal) > 0.0)];
                *side = side.min(wall.distance - radius);
            });
        }
        (steering_part(push * walk.wall_repulsion, route, gaps), gaps[0].min(gaps[1]).min(reach))
    }

    #[inline(always)]
    fn surroundings<L: Lanes>(&self, world: &World, block: &Block<L>) -> Surroundings<L> {
        let (zero, mut not_in_the_open) = (block.zero, 0);
        for (lane, situation) in
            world.situations[block.slots.clone()].iter().enumerate().take(L::WIDTH)
        {
            not_in_the_open |= u32::from(!situation.is_in_the_open) << lane;
        }
        if not_in_the_open == 0 {
            return Surroundings {
                push: Vector([zero; 2]),
                room: zero,
                ease: zero.splat(1.0),
                stride: zero.splat(1.0),
                not_in_the_open,
            };
        }
        let ([mut x, mut y, mut room], [mut ease, mut stride]) =
            ([[0.0; MAX_LANES]; 3], [[1.0; MAX_LANES]; 2]);
        for lane in lanes_of(not_in_the_open) {
            let slot = block.slots.start + lane;
            (Vec2 { x: x[lane], y: y[lane] }, room[lane]) = self.push_of_walls(world, slot);
            stride[lane] = match world.footing(slot) {
                Footing::Climbing => self.0.stride_up,
                Footing::Descending => self.0.stride_down,
                Footing::Level | Footing::Riding => 1.0,
            };
            // A door is no goal to stop at, but an opening like any other.
            let to_go = if world.goal_of(slot).outlines.is_empty() {
                1.0
            } else {
                world.route(slot).distance - 0.5
            };
            ease[lane] =
                (room[lane] / (CUT_OFF_RANGES * self.0.wall_range)).min(to_go).clamp(0.0, 1.0);
        }
        Surroundings {
            push: Vector([zero.load(&x), zero.load(&y)]),
            room: zero.load(&room),
            ease: zero.load(&ease),
            stride: zero.load(&stride),
            not_in_the_open,
        }
    }

    /// Σ (a·w·q + b·p·q³)·n over the neighbours. p is 1 for those who are nearer their goal than oneself, and 0 for the
    /// rest. Since that is an order, no arch can hold.
    #[inline(always)]
    fn push_of_people<L: Lanes>(
        &self,
        others: &[Recalled<L>],
        radius: L,
        rank: L,
        [repulsion, giving_way]: [L; 2],
    ) -> Vector<L> {
        let (walk, zero, one) = (self.0, radius.splat(0.0), radius.splat(1.0));
        let (per_metre, least) =
            (1.0 / (CUT_OFF_RANGES * walk.repulsion_range), zero.splat(walk.rear_weight));
        let mut pull = Vector([zero; 2]);
        for other in others {
            let root = one - (other.distance - radius - other.radius) * per_metre;
            // Unbounded, the cube of its eighth power would be a subnormal number, which many processors are slow on.
            let squared = root.greater(zero.splat(0.2)) * root.greater(zero.splat(0.2));
            let closeness = (squared * squared) * (squared * squared);
            let lag = rank - other.rank;
            let weight = (lag * (1.0 / AHEAD_WITHIN) + 0.5).greater(least).lesser(one);
            let priority = (lag * (1.0 / PRIORITY_WITHIN) + 0.5).greater(zero).lesser(one);
            let urge = weight * repulsion + closeness * closeness * (priority * giving_way);
            pull = pull
                .add_where(root.above(0.2), other.offset * (closeness * (urge / other.distance)));
        }
        -pull
    }

    /// s²/((s + c)·T), where s is the least gap to anyone that the body would run into.
    #[inline(always)]
    fn safe_speed<L: Lanes>(
        &self,
        others: &[Recalled<L>],
        radius: L,
        heading: Vector<L>,
        comfort_gap: L,
    ) -> L {
        let per_width = radius.splat(0.25 * SHOULDERS) / (radius * radius);
        let mut least = radius.splat(1e6);
        for other in others {
            let (contact, aside) = (radius + other.radius, heading.cross(other.offset));
            let in_the_way =
                heading.dot(other.offset).above(0.0) & (aside * aside).lt(contact * contact);
            let gap = (other.distance - contact) * (aside * aside * per_width + 1.0);
            least = L::select(in_the_way, least.lesser(gap), least);
        }
        let gap = least.greater(radius.splat(0.0));
        gap * gap / ((gap + comfort_gap) * self.0.time_gap)
    }
}

impl Kernel for Stepping<'_> {
    type Output = Move;

    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L>, moves: &mut [Move]) {
        let (walk, first, zero, one) = (self.0, block.slots.start, block.zero, block.splat(1.0));
        let outlooks = &walk.outlooks[first..first + L::WIDTH];
        let [swerve, wariness, urgency, count] = zero.fetch(|lane| &outlooks[lane].mood);
        let mut others =
            [Recalled { offset: Vector([zero; 2]), distance: zero, radius: zero, rank: zero };
                NEAREST];
        let (mut known, here) = (0, block.unfolded(world));
        while known < NEAREST && L::any(count.above(known as f32)) {
            others[known] = block.recall(world, here, |lane| outlooks[lane].nearest[known]);
            known += 1;
        }
        let (others, walls, (route, to_go, pace)) =
            (&others[..known], self.surroundings(world, block), block.aims(world));
        let (radius, velocity) = (block.load(&world.agents.radius), block.velocity(world));

        let keenness = urgency - Group::USUAL_URGENCY as f32;
        let repulsion = (one - keenness * URGENT_CLOSENESS) * walk.repulsion;
        let comfort_gap = (one - keenness * URGENT_DISCOMFORT)
            * (one - wariness * WARY_DISCOMFORT)
            * walk.comfort_gap;
        let giving_way = (one - keenness * URGENT_INSISTENCE) * walk.giving_way;
        let company = count * (1.0 / NEAREST as f32) * walls.ease;
        let inertia = company * company * (one - wariness) * walk.steadiness + walk.inertia;

        let push = self.push_of_people(
            others,
            radius,
            L::select(pace.above(0.0), to_go, -one),
            [repulsion, giving_way],
        );
        let swerve = within(swerve, wariness * walls.ease * MORE_IF_WARY + MOST_SWERVE);
        let urge = route + walls.push + push + route.left() * swerve;
        let heading = (urge + velocity * (inertia * (1.0 / world.dt))).unit_or(route);
        // Where the urges cancel, their sum points anywhere. Walking on at speed would be shivering.
        let resolve = (urge.dot(heading) * (1.0 / walk.hesitation)).greater(zero).lesser(one);
        let speed = (self.safe_speed(others, radius, heading, comfort_gap) * walls.stride)
            .lesser(pace * (one - wariness * walk.caution))
            * resolve;

        let recoil = heading.dot(walls.push) / walls.push.length().greater(one);
        let speed = speed.lesser(block.splat(MOST_RECOIL) / recoil.greater(block.splat(1e-6)));

        let velocity = heading * speed;
        let to = block.position + velocity * block.splat(world.dt);
        let [x, y, vx, vy] = [
            to.0[0].to_array(),
            to.0[1].to_array(),
            velocity.0[0].to_array(),
            velocity.0[1].to_array(),
        ];
        for (lane, next) in moves.iter_mut().enumerate().take(L::WIDTH) {
            *next = Move::new(Vec2::new(x[lane], y[lane]), Vec2::new(vx[lane], vy[lane]));
        }
        for lane in lanes_of(walls.not_in_the_open & L::bits(walls.room.le(speed * world.dt))) {
            moves[lane] = world.slide(first + lane, moves[lane].velocity);
        }
    }
}

#[inline(always)]
fn lanes_of(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % MAX_LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}
