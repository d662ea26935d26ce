//! `contact`: people as rigid discs that push. The forces that keep them apart are recorded, which shows
//! where a crowd would crush.

mod solver;

use crate::models::interface::{
    Body, Keeper, ListNeighbours, Model, ModelSpec, Move, Nearby, Parameter, Reading, Remembered,
    Setup, Vec2, World,
};
use cohue_shared::scenario::{Fault, Spread};
use solver::{Contact, Solver};
use std::any::Any;
use std::f32::consts::TAU;

pub(super) const SPEC: ModelSpec = ModelSpec {
    revision: 3,
    can_lock: true,
    body: |_| Body { speed: Spread::fixed(2.0), radius: Spread::fixed(0.2) },
    reading: Some(Reading { name: "pressure", unit: "N/m", step: 10.0 }),
    ..ModelSpec::crowd("contact", PARAMETERS, Discs::build)
};

const PARAMETERS: &[Parameter] = &[
    Parameter::number("mass", 80.0, [1.0, 1e4], "kg").help("m: the mass of a person."),
    Parameter::number("tau", 0.5, [0.01, 100.0], "s").help("τ: the time that people take to reach their speed. Less makes them push harder."),
    Parameter::number("bounce", 0.0, [0.0, 1e7], "kg").help("K: how springy collisions are. Far above the mass, they lose no energy."),
    Parameter::number("fidget", 0.0, [0.0, 10.0], "")
        .help("A random share added to the drive of anyone held still, new each second. It shakes arches down."),
    Parameter::number("tolerance", 0.008, [1e-5, 1.0], "m/s")
        .help("The solver stops when it corrects no contact by more than this. Less gives truer forces, slowly."),
];

/// A crowd can squeeze someone out at up to this many times the top speed.
const SPEED_ALLOWANCE: f32 = 1.5;
/// A contact is springy if it is closed, or would be after this step, to within this share of a radius.
const TOUCHING: f32 = 0.02;
/// However long the step, the solver's error closes a contact by at most this share of a radius.
const OVERLAP_PER_STEP: f32 = 0.004;
/// Slower than this share of their speed, someone is held still.
const HELD: f32 = 0.02;

struct Discs {
    mass: f32,
    tau: f32,
    fidget: f32,
    solver: Solver,
    max_radius: f32,
    /// The farthest that anyone moves in a step.
    max_step: f32,
    neighbours: Vec<Vec<Nearby>>,
    /// The impulses on each agent in the last step, to start the solver from. Each comes with the
    /// other's id, or for a wall, a number counted down from the greatest.
    impulses: Remembered<Vec<(u32, f32)>>,
}

impl Discs {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let number = |name| setup.parameters.number(name);
        Ok(Box::new(Self {
            mass: number("mass"),
            tau: number("tau").max(setup.dt),
            fidget: number("fidget"),
            solver: Solver {
                springiness: 0.5 * number("bounce") / number("mass"),
                tolerance: number("tolerance").min(OVERLAP_PER_STEP * setup.max_radius / setup.dt),
            },
            max_radius: setup.max_radius,
            max_step: SPEED_ALLOWANCE * setup.max_speed.max(0.5) * setup.dt,
            neighbours: Vec::new(),
            impulses: Remembered::default(),
        }))
    }

    /// v + dt·P/m, with the drive P = m (v₀e − v)/τ.
    fn free_velocity(&self, world: &World, slot: usize) -> Vec2 {
        let (velocity, speed) = (world.agents.velocity(slot), world.desired_speed(slot));
        let mut heading = world.drive_direction(slot);
        if self.fidget > 0.0 && velocity.length() < HELD * speed {
            heading += world.random_for(slot, "fidget", 1.0).direction().as_vec2() * self.fidget;
        }
        velocity + (heading * speed - velocity) * (world.dt / self.tau)
    }

    /// One for each pair, and each person and wall, that could meet within the step, with its label.
    fn contacts(&self, world: &World) -> (Vec<Contact>, Vec<u32>) {
        let (agents, wall) = (&world.agents, world.agents.len());
        let (mut contacts, mut labels) = (Vec::new(), Vec::new());
        for (slot, neighbours) in self.neighbours.iter().enumerate() {
            let (id, radius) = (agents.id(slot), agents.radius[slot]);
            let remembered = &self.impulses[slot];
            let mut add = |other: usize, label: u32, normal: Vec2, gap: f32, opening: f32| {
                contacts.push(Contact {
                    bodies: [slot as u32, other as u32],
                    normal,
                    // A deep overlap, which only a bad start gives, is undone at no more than top speed.
                    least_opening: (-gap).min(self.max_step) / world.dt,
                    old_opening: (gap + opening.min(0.0) * world.dt < TOUCHING * radius)
                        .then_some(opening),
                    impulse: remembered
                        .iter()
                        .find(|known| known.0 == label)
                        .map_or(0.0, |known| known.1),
                });
                labels.push(label);
            };
            for other in neighbours.iter().filter(|other| agents.id(other.slot) > id) {
                let distance = other.offset.length();
                let (normal, gap) =
                    (-other.offset / distance, distance - radius - agents.radius[other.slot]);
                add(
                    other.slot,
                    agents.id(other.slot),
                    normal,
                    gap,
                    (agents.velocity(slot) - agents.velocity(other.slot)).dot(normal),
                );
            }
            for (face, count) in
                world.walls_near(slot, self.max_step).into_iter().flatten().zip(0..)
            {
                add(
                    wall,
                    u32::MAX - count,
                    face.normal,
                    face.distance - radius,
                    agents.velocity(slot).dot(face.normal),
                );
            }
        }
        (contacts, labels)
    }
}

impl Model for Discs {
    fn reach(&self) -> f32 {
        2.0 * (self.max_radius + self.max_step)
    }

    fn wall_reach(&self) -> f32 {
        self.max_step
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        let agents = &world.agents;
        self.impulses.follow(agents);
        self.neighbours.resize_with(moves.len(), Vec::new);
        world.run(&ListNeighbours, &mut self.neighbours);
        let (mut contacts, labels) = self.contacts(world);
        let free: Vec<Vec2> =
            (0..moves.len()).map(|slot| self.free_velocity(world, slot)).collect();
        let velocities = self.solver.solve(&free, &mut contacts);

        (0..moves.len()).for_each(|slot| self.impulses[slot].clear());
        let mut loads = vec![0.0; moves.len() + 1];
        for (contact, label) in
            contacts.iter().zip(labels).filter(|(contact, _)| contact.impulse != 0.0)
        {
            self.impulses[contact.bodies[0] as usize].push((label, contact.impulse));
            contact.bodies.iter().for_each(|&body| {
                loads[body as usize] += contact.impulse.max(0.0) * self.mass / world.dt
            });
        }
        for (slot, next) in moves.iter_mut().enumerate() {
            *next = world.slide(slot, velocities[slot].clamp_length_max(self.max_step / world.dt));
            next.reading = loads[slot] / (TAU * agents.radius[slot]);
        }
    }

    fn keep(&mut self, world: &World, keeper: &mut Keeper) {
        for impulses in self.impulses.follow(&world.agents) {
            keeper.list(impulses, |keeper, (other, impulse)| {
                keeper.word(other);
                keeper.float(impulse);
            });
        }
    }

    fn carry_over(&mut self, old: &mut dyn Any) {
        self.impulses = old
            .downcast_mut::<Self>()
            .map(|old| std::mem::take(&mut old.impulses))
            .unwrap_or_default();
    }
}
