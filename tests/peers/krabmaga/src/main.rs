//! The flock of `tests/scenarios/flock.toml`, on krabmaga's schedule and field. It has the three zones of
//! `boids`, but no collisions, and writes no file.
//!
//! Arguments: the number of boids, the side of the torus, and the number of steps.

use krabmaga::engine::agent::Agent;
use krabmaga::engine::fields::field::Field;
use krabmaga::engine::fields::field_2d::{Field2D, Location2D, toroidal_distance, toroidal_transform};
use krabmaga::engine::location::Real2D;
use krabmaga::engine::schedule::Schedule;
use krabmaga::engine::state::State;
use rand::{Rng, SeedableRng, rngs::StdRng};
use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};

/// The outer edges of the zones of separation, cohesion and alignment.
const RANGES: [f32; 3] = [20.0, 25.0, 50.0];
const TOP_SPEED: f32 = 3.0;

#[derive(Clone, Copy)]
struct Boid {
    id: u32,
    place: Real2D,
    velocity: [f32; 2],
}

struct Sky {
    field: Field2D<Boid>,
    count: u32,
    side: f32,
    neighbours_met: u64,
}

fn capped([x, y]: [f32; 2], limit: f32) -> [f32; 2] {
    let scale = (limit / (x * x + y * y).sqrt()).min(1.0);
    [x * scale, y * scale]
}

impl Agent for Boid {
    fn step(&mut self, state: &mut dyn State) {
        let sky = state.as_any_mut().downcast_mut::<Sky>().expect("the state is the sky");
        let (mut sums, mut counts) = ([[0.0_f32; 2]; 3], [0.0_f32; 3]);
        for other in sky.field.get_neighbors_within_relax_distance(self.place, RANGES[2]) {
            let x = toroidal_distance(other.place.x, self.place.x, sky.side);
            let y = toroidal_distance(other.place.y, self.place.y, sky.side);
            let squared = x * x + y * y;
            if squared == 0.0 || squared >= RANGES[2] * RANGES[2] {
                continue;
            }
            let distance = squared.sqrt();
            let zone = usize::from(distance >= RANGES[0]) + usize::from(distance >= RANGES[1]);
            let term = [[-x / distance, -y / distance], [x, y], other.velocity][zone];
            sums[zone] = [sums[zone][0] + term[0], sums[zone][1] + term[1]];
            counts[zone] += 1.0;
        }
        sky.neighbours_met += counts.iter().sum::<f32>() as u64;
        let weights = [1.0 + 0.5 * counts[1], 0.5 - 0.5 * counts[1], 1.0];
        for ((sum, count), weight) in sums.into_iter().zip(counts).zip(weights) {
            let [x, y] = capped(sum.map(|total| total / count.max(1.0)), 1.0);
            self.velocity = [self.velocity[0] + weight * x, self.velocity[1] + weight * y];
        }
        self.velocity = capped(self.velocity, TOP_SPEED);
        self.place = Real2D {
            x: toroidal_transform(self.place.x + self.velocity[0], sky.side),
            y: toroidal_transform(self.place.y + self.velocity[1], sky.side),
        };
        sky.field.set_object_location(*self, self.place);
    }
}

impl State for Sky {
    fn init(&mut self, schedule: &mut Schedule) {
        let mut random = StdRng::seed_from_u64(1);
        for id in 0..self.count {
            let [x, y] = [(); 2].map(|()| random.random_range(0.0..self.side));
            let (sine, cosine) = random.random_range(0.0..std::f32::consts::TAU).sin_cos();
            let boid = Boid { id, place: Real2D { x, y }, velocity: [TOP_SPEED * cosine, TOP_SPEED * sine] };
            self.field.set_object_location(boid, boid.place);
            schedule.schedule_repeating(Box::new(boid), 0.0, 0);
        }
    }

    fn update(&mut self, _step: u64) {
        self.field.lazy_update();
    }

    fn reset(&mut self) {}

    fn as_any(&self) -> &dyn Any {
        self
    }

    fn as_any_mut(&mut self) -> &mut dyn Any {
        self
    }

    fn as_state(&self) -> &dyn State {
        self
    }

    fn as_state_mut(&mut self) -> &mut dyn State {
        self
    }
}

impl Location2D<Real2D> for Boid {
    fn get_location(self) -> Real2D {
        self.place
    }

    fn set_location(&mut self, place: Real2D) {
        self.place = place;
    }
}

impl PartialEq for Boid {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Boid {}

impl Hash for Boid {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.id.hash(hasher);
    }
}

impl fmt::Display for Boid {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.id.fmt(out)
    }
}

fn main() {
    let numbers: Vec<u32> = std::env::args().skip(1).filter_map(|word| word.parse().ok()).collect();
    let [count, side, steps] = numbers[..] else { panic!("give the count, the side and the steps") };
    let side = side as f32;
    let mut sky = Sky { field: Field2D::new(side, side, RANGES[2], true), count, side, neighbours_met: 0 };
    let mut schedule = Schedule::new();
    sky.init(&mut schedule);
    (0..steps).for_each(|_| schedule.step(&mut sky));
    let agent_steps = u64::from(count) * u64::from(steps);
    let neighbours = sky.neighbours_met as f64 / agent_steps as f64;
    println!(r#"{{"agent_steps": {agent_steps}, "neighbours": {neighbours:.1}}}"#);
}
