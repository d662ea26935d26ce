//! `orca`: optimal reciprocal collision avoidance (van den Berg, Guy, Lin and Manocha 2011). Each takes
//! the velocity nearest the one that it wants, of those that stay clear of everyone for a while.

mod half_planes;

use crate::models::interface::{
    ListNeighbours, Model, ModelSpec, Move, Nearby, Parameter, Setup, Vec2, World,
};
use cohue_shared::scenario::Fault;
use half_planes::{HalfPlane, best_velocity};

pub(super) const SPEC: ModelSpec =
    ModelSpec { revision: 3, can_lock: true, ..ModelSpec::crowd("orca", PARAMETERS, Orca::build) };

const PARAMETERS: &[Parameter] = &[
    Parameter::number("horizon", 1.0, [0.01, 100.0], "s").help("How far ahead people avoid each other. More makes them turn sooner, and creep in a crowd."),
    Parameter::number("wall_horizon", 0.3, [0.01, 100.0], "s").help("The same for walls."),
    Parameter::number("range", 2.0, [0.1, 100.0], "m").help("People farther apart than this ignore each other."),
    Parameter::number("neighbours", 10.0, [1.0, 1000.0], "").help("Only this many of the nearest are avoided."),
    Parameter::number("wobble", 0.05, [0.0, 2.0], "")
        .help("A random sideways share of the wanted velocity, new each second. Without it, perfect symmetry can lock."),
];

struct Orca {
    horizon: f32,
    wall_horizon: f32,
    range: f32,
    most_neighbours: usize,
    wobble: f32,
    wall_reach: f32,
    /// Each slot's neighbours. The lists are kept so that a step need not allocate them.
    neighbours: Vec<Vec<Nearby>>,
}

impl Orca {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let number = |name| setup.parameters.number(name);
        let wall_horizon = number("wall_horizon").max(setup.dt);
        Ok(Box::new(Self {
            horizon: number("horizon").max(setup.dt),
            wall_horizon,
            range: number("range").max(2.0 * (setup.max_radius + setup.max_speed * setup.dt)),
            most_neighbours: number("neighbours") as usize,
            wobble: number("wobble"),
            wall_reach: setup.max_speed * wall_horizon,
            neighbours: Vec::new(),
        }))
    }

    fn velocity(
        &self,
        world: &World,
        slot: usize,
        nearest: &mut Vec<Nearby>,
        planes: &mut Vec<HalfPlane>,
    ) -> Vec2 {
        let (agents, speed) = (&world.agents, world.desired_speed(slot));
        if speed == 0.0 {
            return Vec2::ZERO;
        }
        planes.clear();
        // Toward a wall, no faster than closes the gap within the horizon.
        planes.extend(world.walls_near(slot, self.wall_reach).into_iter().flatten().map(|wall| {
            HalfPlane {
                normal: wall.normal,
                least: (agents.radius[slot] - wall.distance).min(0.0) / self.wall_horizon,
            }
        }));
        let walls = planes.len();

        nearest.clone_from(&self.neighbours[slot]);
        let order = |other: &Nearby| {
            u64::from(other.offset.length_squared().to_bits()) << 32 | other.slot as u64
        };
        if nearest.len() > self.most_neighbours {
            nearest.select_nth_unstable_by_key(self.most_neighbours, order);
            nearest.truncate(self.most_neighbours);
        }
        nearest.sort_unstable_by_key(order);
        let own = agents.velocity(slot);
        planes.extend(nearest.iter().map(|other| {
            let contact = agents.radius[slot] + agents.radius[other.slot];
            let (change, normal) = way_out(
                other.offset,
                own - agents.velocity(other.slot),
                contact,
                self.horizon,
                world.dt,
            );
            // Each takes half the effort, unless the other is standing and will take none.
            let share = if world.desired_speed(other.slot) > 0.0 { 0.5 } else { 1.0 };
            HalfPlane { normal, least: (own + change * share).dot(normal) }
        }));

        let aside =
            (2.0 * world.random_for(slot, "wobble", 1.0).uniform() as f32 - 1.0) * self.wobble;
        let route = world.route(slot).direction;
        best_velocity((route + route.perp() * aside) * speed, speed, planes, walls)
    }
}

/// The least change of a relative `velocity` that puts it on the edge of the velocity obstacle, and the
/// outward normal there. The obstacle is the cone of velocities that bring two discs within `contact`,
/// cut off where that would take longer than `horizon`.
fn way_out(offset: Vec2, velocity: Vec2, contact: f32, horizon: f32, dt: f32) -> (Vec2, Vec2) {
    let tangent_squared = offset.length_squared() - contact * contact;
    // Discs that overlap already must part within one step.
    let time = if tangent_squared > 0.0 { horizon } else { dt };
    let from_cap = velocity - offset / time;
    let along = from_cap.dot(offset);
    if tangent_squared <= 0.0
        || (along < 0.0 && along * along > contact * contact * from_cap.length_squared())
    {
        let normal = from_cap.normalize_or(-offset.normalize_or(Vec2::X));
        return (normal * (contact / time - from_cap.length()), normal);
    }
    let side = if offset.perp_dot(from_cap) > 0.0 { 1.0 } else { -1.0 };
    let edge = (offset * tangent_squared.sqrt() + offset.perp() * (side * contact))
        / offset.length_squared();
    (edge * velocity.dot(edge) - velocity, edge.perp() * side)
}

impl Model for Orca {
    fn reach(&self) -> f32 {
        self.range
    }

    fn wall_reach(&self) -> f32 {
        self.wall_reach
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        self.neighbours.resize_with(moves.len(), Vec::new);
        world.run(&ListNeighbours, &mut self.neighbours);
        world.share_out(moves, 8, |first, moves| {
            let (mut nearest, mut planes) = Default::default();
            for (next, slot) in moves.iter_mut().zip(first..) {
                *next = world.slide(slot, self.velocity(world, slot, &mut nearest, &mut planes));
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// Whether two discs touch within the horizon, from their closest approach.
    fn collides(offset: Vec2, velocity: Vec2, contact: f32) -> bool {
        let time = (offset.dot(velocity) / velocity.length_squared()).clamp(0.0, 1.5);
        (offset - velocity * time).length() < contact
    }

    proptest! {
        #![proptest_config(crate::base::random::seeded_cases(300))]
        #[test]
        fn the_way_out_is_the_shortest_to_the_edge_of_the_obstacle(offset in [-2.0..2.0_f32, -2.0..2.0_f32], velocity in [-2.0..2.0_f32, -2.0..2.0_f32]) {
            let (offset, velocity) = (Vec2::from(offset), Vec2::from(velocity));
            prop_assume!(offset.length() > 0.65);
            let (change, normal) = way_out(offset, velocity, 0.6, 1.5, 0.05);
            let edge = velocity + change;
            prop_assert!(collides(offset, edge - normal * 2e-3, 0.6) && !collides(offset, edge + normal * 2e-3, 0.6));
            for k in 0..100 {
                let nearer = velocity + crate::base::math::direction(f64::from(k) * 0.0629).as_vec2() * (0.98 * change.length());
                prop_assert_eq!(collides(offset, nearer, 0.6), collides(offset, velocity, 0.6));
            }
        }
    }
}
