//! The cars of lifts: where each goes next, and how people get in and out.
//!
//! A car with riders goes to the nearest of their floors, and stops on the way for those who go its way, while it has
//! room. An empty one goes to whoever has waited longest and has no other car coming. With no call, it stays.

use super::lines::Member;
use crate::base::keeper::Keeper;
use crate::level::Level;
use crate::script::cohort::Cohort;
use crate::script::journeys::Journeys;
use crate::world::{Post, World};
use cohue_shared::geometry::{Plan, Stage, Surface};
use cohue_shared::recording;
use cohue_shared::scenario::{Fault, Lift};
use glam::{DVec2, Vec2};

/// So many are on their way to a door at a time, this many metres apart.
const CALLED_AHEAD: usize = 3;
const CALLED_SPACING: f32 = 0.5;
/// A body of this radius takes one place in a car, and a wider one more, by its area.
const RADIUS_OF_A_PLACE: f32 = 0.25;
/// Nobody is hurried in or out faster than this, in m/s.
const MOST_HASTE: f32 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    Running,
    Opening,
    Unloading,
    Loading,
    Closing,
}

#[derive(Debug, Clone, Copy, Default)]
struct Rider {
    member: Member,
    landing: usize,
    spot: usize,
    places: u32,
}

#[derive(Debug, Clone)]
struct Stop {
    z: f64,
    /// What is added to a point of the building to put it on this floor's panel.
    shift: DVec2,
    file: usize,
    doorstep: Vec2,
    outward: Vec2,
}

#[derive(Debug, Clone)]
pub(super) struct Car {
    index: usize,
    bank: Stage,
    lift: Lift,
    stops: Vec<Stop>,
    /// Where riders stand, in the building, from the back of the car to its door.
    spots: Vec<DVec2>,
    phase: Phase,
    /// When that began, and when the next thing may.
    times: [f64; 2],
    /// The landing that it is at or comes from, and the one that it is at or goes to.
    landings: [usize; 2],
    riders: Vec<Rider>,
    called: Vec<Rider>,
    alighting: Vec<u32>,
}

impl Car {
    pub fn new(index: usize, lift: &Lift, plan: &Plan, level: &Level) -> Self {
        let (stages, building) =
            (plan.stages(), plan.building.as_ref().expect("a lift joins floors"));
        let (shaft, bank) = (&stages.lifts[index], stages.bank_of(index));
        let rank = stages.lifts[..index].iter().filter(|other| other.bank == shaft.bank).count();
        let stops = shaft.landings.iter().enumerate().map(|(number, landing)| {
            let file = level.files.of_landing(bank, number);
            Stop {
                z: building.floors()[landing.floor].z,
                shift: plan.shift_of(landing.floor),
                file,
                doorstep: level.files.all[file].fronts[rank],
                outward: landing.outward.as_vec2(),
            }
        });
        let first = shaft
            .landings
            .iter()
            .position(|landing| {
                building.find(&lift.floors[0]) == Some(Surface::Floor(landing.floor))
            })
            .unwrap_or(0);
        let (outward, size) = (shaft.landings[0].outward, shaft.rect.size());
        let [depth, width] = [outward, outward.perp()].map(|axis| size.dot(axis.abs()));
        let columns =
            ((lift.capacity as f64 * width / depth).sqrt().round() as u64).clamp(1, lift.capacity);
        let share = |place: u64, count: u64| 0.9 * ((place as f64 + 0.5) / count as f64 - 0.5);
        let spot = |place: u64| {
            shaft.rect.centre()
                + outward * depth * share(place / columns, lift.capacity.div_ceil(columns))
                + outward.perp() * width * share(place % columns, columns)
        };
        let (riders, called, alighting) = Default::default();
        Self {
            index,
            bank: Stage::Lift(bank),
            lift: lift.clone(),
            stops: stops.collect(),
            spots: (0..lift.capacity).map(spot).collect(),
            phase: Phase::Idle,
            times: [0.0; 2],
            landings: [first; 2],
            riders,
            called,
            alighting,
        }
    }

    /// Whether it is of a bank, and in service.
    pub fn serves(&self, bank: Stage, level: &Level) -> bool {
        self.bank == bank
            && level.stages.as_ref().is_some_and(|stages| !stages.lifts[self.index].is_shut)
    }

    pub fn is_at_work(&self) -> bool {
        !matches!(self.phase, Phase::Idle | Phase::Loading | Phase::Unloading)
    }

    pub fn carries(&self, id: u32) -> bool {
        self.riders.iter().any(|rider| rider.member.id == id)
    }

    fn run_time(&self, [from, to]: [usize; 2]) -> f64 {
        self.lift.run_time((self.stops[to].z - self.stops[from].z).abs())
    }

    /// The seconds from calling it to stepping out, for someone alone, if it must come as far as it takes them.
    pub fn usual_time(&self, landings: [usize; 2]) -> f32 {
        (2.0 * self.run_time(landings) + 3.0 * self.lift.door_time + 2.0 * self.lift.boarding_time)
            as f32
    }

    /// The people a second that it takes from a landing, as a shuttle to the lowest, or from there to the highest.
    pub fn rate(&self, landing: usize) -> f32 {
        let (run, full) = (
            self.run_time([landing, if landing == 0 { self.stops.len() - 1 } else { 0 }]),
            self.lift.capacity as f64,
        );
        (full / (2.0 * run + 4.0 * self.lift.door_time + 2.0 * full * self.lift.boarding_time))
            as f32
    }

    pub fn at(&self, now: f64) -> recording::Car {
        let ([from, to], elapsed) =
            (self.landings.map(|landing| self.stops[landing].z), now - self.times[0]);
        let share = (elapsed / self.lift.door_time.max(1e-9)).clamp(0.0, 1.0);
        let opening = match self.phase {
            Phase::Idle | Phase::Running => 0.0,
            Phase::Opening => share,
            Phase::Unloading | Phase::Loading => 1.0,
            Phase::Closing => 1.0 - share,
        };
        recording::Car {
            z: from + self.lift.travelled((to - from).abs(), elapsed).copysign(to - from),
            opening,
        }
    }

    fn room(&self) -> u32 {
        (self.lift.capacity as u32)
            .saturating_sub(self.riders.iter().chain(&self.called).map(|rider| rider.places).sum())
    }

    /// Whether someone at a landing goes the way of its riders.
    fn suits(&self, from: usize, to: usize) -> bool {
        let mut staying =
            self.riders.iter().chain(&self.called).filter(|rider| rider.landing != from);
        staying.next().is_none_or(|rider| (rider.landing > from) == (to > from))
    }

    /// What comes next starts when the last thing ended, unless it had to wait, so that steps add nothing to a cycle.
    fn begin(&mut self, phase: Phase, seconds: f64, world: &World) {
        let start = if self.times[1] > world.time() - f64::from(world.dt) {
            self.times[1]
        } else {
            world.time()
        };
        (self.phase, self.times) = (phase, [start, start + seconds]);
    }

    pub fn keep(&mut self, keeper: &mut Keeper) {
        use Phase::{Closing, Idle, Loading, Opening, Running, Unloading};
        let (mut phase, stops, spots) = (self.phase as usize, self.stops.len(), self.spots.len());
        keeper.index(&mut phase, 6);
        self.phase = [Idle, Running, Opening, Unloading, Loading, Closing][phase];
        self.times.iter_mut().for_each(|time| keeper.double(time));
        self.landings.iter_mut().for_each(|landing| keeper.index(landing, stops));
        for riders in [&mut self.riders, &mut self.called] {
            keeper.list(riders, |keeper, rider| {
                Member::keep(keeper, &mut rider.member);
                keeper.index(&mut rider.landing, stops);
                keeper.index(&mut rider.spot, spots);
                keeper.word(&mut rider.places);
            });
        }
        keeper.list(&mut self.alighting, Keeper::word);
    }
}

impl Journeys {
    pub(super) fn run_lifts(&mut self, cohorts: &[Cohort], world: &mut World) -> Result<(), Fault> {
        for index in 0..self.stages.cars.len() {
            // It stays in the list meanwhile, as the others of its bank and the charts must see it.
            let mut car = self.stages.cars[index].clone();
            let is_here = |id: u32| self.stages.slot_of(id, car.bank, world).is_some();
            let is_in_service = car.serves(car.bank, &world.level);
            car.riders.retain(|rider| is_here(rider.member.id));
            car.called.retain(|rider| is_here(rider.member.id));
            car.alighting.retain(|&id| is_here(id));
            if !is_in_service {
                let line = &mut self.stages.lines[car.stops[car.landings[1]].file].members;
                line.splice(..0, car.called.drain(..).map(|rider| rider.member));
            }
            for _ in 0..6 {
                if car.times[1] > world.time() + 1e-9 || !self.go_on(&mut car, world) {
                    break;
                }
            }
            let is_unloaded = car.riders.iter().all(|rider| rider.landing != car.landings[1])
                && car.alighting.is_empty();
            if car.phase == Phase::Loading || (car.phase == Phase::Opening && is_unloaded) {
                self.call(&mut car, world);
            }
            self.lead(&mut car, cohorts, world)?;
            self.stages.cars[index] = car;
        }
        Ok(())
    }

    fn slot_of_rider(&self, id: u32) -> usize {
        self.stages.trips.get(id).slot as usize
    }

    fn places_of(&self, id: u32, car: &Car, world: &World) -> u32 {
        let widths = world.agents.radius[self.slot_of_rider(id)] / RADIUS_OF_A_PLACE;
        ((widths * widths).ceil() as u32).min(car.lift.capacity as u32)
    }

    /// The index in its line of the first at a landing who goes a car's way, if there is room for them.
    fn next_for(&self, car: &Car, landing: usize, world: &World) -> Option<usize> {
        let members = &self.stages.lines[car.stops[landing].file].members;
        let next = members.iter().position(|member| {
            car.suits(landing, self.stages.trips.get(member.id).landing as usize)
        })?;
        (car.serves(car.bank, &world.level)
            && self.places_of(members[next].id, car, world) <= car.room())
        .then_some(next)
    }

    /// Where a car that stands with its door shut is to go.
    fn dispatch(&self, car: &Car, world: &World) -> Option<usize> {
        let here = car.landings[1];
        let is_a_call = |&landing: &usize| {
            let comes = |other: &&Car| {
                other.index != car.index
                    && other.serves(car.bank, &world.level)
                    && other.landings[1] == landing
                    && !matches!(other.phase, Phase::Idle | Phase::Closing)
            };
            let coming: u32 = self
                .stages
                .cars
                .iter()
                .filter(comes)
                .map(|other| {
                    other.room()
                        + other
                            .riders
                            .iter()
                            .filter(|rider| rider.landing == landing)
                            .map(|rider| rider.places)
                            .sum::<u32>()
                })
                .sum();
            self.next_for(car, landing, world).is_some()
                && self.stages.lines[car.stops[landing].file].members.len() as u32 > coming
        };
        let Some(due) = car
            .riders
            .iter()
            .map(|rider| rider.landing)
            .min_by_key(|landing| landing.abs_diff(here))
        else {
            let since =
                |landing: &usize| self.stages.lines[car.stops[*landing].file].members[0].since;
            return (0..car.stops.len())
                .filter(is_a_call)
                .min_by(|a, b| since(a).total_cmp(&since(b)));
        };
        Some(
            (here.min(due) + 1..here.max(due))
                .filter(is_a_call)
                .min_by_key(|landing| landing.abs_diff(here))
                .unwrap_or(due),
        )
    }

    /// Does the next thing that a car has to, and gives whether there was one.
    fn go_on(&mut self, car: &mut Car, world: &mut World) -> bool {
        let (here, Lift { door_time, boarding_time, .. }) = (car.landings[1], car.lift.clone());
        let doorstep = car.stops[here].doorstep;
        match car.phase {
            Phase::Idle => {
                let Some(landing) = self.dispatch(car, world) else { return false };
                car.landings = [here, landing];
                car.begin(Phase::Running, car.run_time(car.landings), world);
            }
            Phase::Running => {
                car.landings = [here; 2];
                car.begin(Phase::Opening, door_time, world);
            }
            Phase::Opening => car.begin(Phase::Unloading, 0.0, world),
            Phase::Unloading => {
                let Some(next) = (0..car.riders.len())
                    .filter(|&rider| car.riders[rider].landing == here)
                    .max_by_key(|&rider| car.riders[rider].spot)
                else {
                    car.begin(Phase::Loading, 0.0, world);
                    return true;
                };
                let slot = self.slot_of_rider(car.riders[next].member.id);
                let radius = world.agents.radius[slot];
                let is_free = |&point: &Vec2| {
                    let is_in_the_way = |other: usize| {
                        world.agents.position(other).distance(point)
                            < radius + world.agents.radius[other]
                            && !world.is_carried(other)
                    };
                    world.level.files.clearance(point) >= radius.min(0.39)
                        && !world.present().any(is_in_the_way)
                };
                let (aside, ahead) = (
                    car.stops[here].outward.perp() * 0.35,
                    car.stops[here].outward * (radius - 0.39).max(0.0),
                );
                let Some(point) = [doorstep, doorstep + aside, doorstep - aside]
                    .map(|point| point + ahead)
                    .into_iter()
                    .find(is_free)
                else {
                    return false;
                };
                let pace = point.distance(world.agents.position(slot)) / boarding_time as f32;
                carry(world, slot, point, pace);
                car.alighting.push(car.riders.remove(next).member.id);
                car.begin(Phase::Unloading, boarding_time, world);
            }
            Phase::Loading => {
                self.call(car, world);
                if car.called.is_empty() {
                    car.begin(Phase::Closing, door_time, world);
                    return true;
                }
                // A quick one may get there before a slow one who was called first.
                let is_there = |rider: &Rider| {
                    rider.member.has_reached(doorstep, self.slot_of_rider(rider.member.id), world)
                };
                let Some(next) = car.called.iter().position(is_there) else { return false };
                let spot = (0..car.spots.len())
                    .find(|&spot| car.riders.iter().all(|rider| rider.spot != spot))
                    .unwrap_or(0);
                let rider = Rider { spot, ..car.called.remove(next) };
                car.riders.push(rider);
                self.stages.admit(rider.member.id, car.bank);
                self.stages.uncount(rider.member.id, &world.level);
                self.stages.trips.of(rider.member.id).way = None;
                car.begin(Phase::Loading, boarding_time, world);
            }
            Phase::Closing if car.alighting.is_empty() => car.begin(Phase::Idle, 0.0, world),
            Phase::Closing => return false,
        }
        true
    }

    /// Calls the next in line to a car's door.
    fn call(&mut self, car: &mut Car, world: &World) {
        let here = car.landings[1];
        while car.called.len() < CALLED_AHEAD
            && let Some(next) = self.next_for(car, here, world)
        {
            let mut member = self.stages.lines[car.stops[here].file].members.remove(next);
            member.since = world.time();
            self.stages.join(member.id, car.bank);
            car.called.push(Rider {
                member,
                landing: self.stages.trips.get(member.id).landing as usize,
                spot: 0,
                places: self.places_of(member.id, car, world),
            });
        }
    }

    /// Gives each of a car's people their post, and lets those go who have got out.
    fn lead(&mut self, car: &mut Car, cohorts: &[Cohort], world: &mut World) -> Result<(), Fault> {
        let z = car.at(world.time()).z;
        let nearest = car
            .stops
            .iter()
            .min_by(|a, b| (a.z - z).abs().total_cmp(&(b.z - z).abs()))
            .unwrap_or(&car.stops[0]);
        for rider in &car.riders {
            let (slot, point) = (
                self.slot_of_rider(rider.member.id),
                world.space.to_local(car.spots[rider.spot] + nearest.shift),
            );
            let seconds = (car.lift.boarding_time + car.lift.door_time) as f32;
            carry(world, slot, point, point.distance(nearest.doorstep) / seconds);
        }
        let mut back = 0.0;
        for rider in &car.called {
            let (slot, stop) = (self.slot_of_rider(rider.member.id), &car.stops[car.landings[1]]);
            let point = stop.doorstep
                + (world.agents.position(slot) - stop.doorstep).clamp_length_max(back);
            world.set_post(slot, Some(Post { point, rank: back, carried_at: 0.0 }));
            back += CALLED_SPACING.max(2.2 * world.agents.radius[slot]);
        }
        for id in std::mem::take(&mut car.alighting) {
            let slot = self.slot_of_rider(id);
            match world
                .post_of(slot)
                .is_some_and(|post| post.point.distance(world.agents.position(slot)) > 1e-3)
            {
                true => car.alighting.push(id),
                false => self.let_go(cohorts, slot, false, world)?,
            }
        }
        Ok(())
    }
}

/// Moves someone to a point at their own speed, or at the `pace` that the lift's timing needs.
fn carry(world: &mut World, slot: usize, point: Vec2, pace: f32) {
    let carried_at = world.agents.speed[slot].max(pace.min(MOST_HASTE)).max(0.1);
    world.set_post(slot, Some(Post { point, rank: 0.0, carried_at }));
}
