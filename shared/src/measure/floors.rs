//! When each floor of a building was clear, and what each flight passed.

use super::journeys::Journeys;
use super::speeds::Sample;
use super::{Evacuation, flow};
use crate::geometry::{Building, Flight, Plan, Spot, Surface};
use crate::statistics::Mean;
use glam::DVec2;
use serde::Serialize;

/// One floor or landing.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FloorMeasures {
    /// Its name.
    pub name: String,
    /// Its height, in metres.
    pub z: f64,
    /// Whether it is only a landing between two flights.
    pub is_landing: bool,
    /// How many were first seen on it.
    pub started: usize,
    /// When the last one had left it, from the first frame measured. It is 0 if nobody was ever on it, and `None` if
    /// someone still is.
    pub cleared: Option<f64>,
}

impl FloorMeasures {
    pub(super) fn of_the_only_one(agents: usize, evacuation: Evacuation) -> Self {
        Self {
            name: "ground".to_owned(),
            z: 0.0,
            is_landing: false,
            started: agents,
            cleared: evacuation.t100,
        }
    }
}

/// One stair, ramp or escalator. Whoever steps off it at the end where they did not step on has passed it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StairMeasures {
    /// Its name.
    pub name: String,
    /// Its width, in metres.
    pub width: f64,
    /// How many passed it.
    pub count: usize,
    /// How many of those went up.
    pub up: usize,
    /// How many went down.
    pub down: usize,
    /// People per second, between the 10 % and the 90 % passage.
    pub flow: Option<f64>,
    /// `flow` for each metre of its width.
    pub specific_flow: Option<f64>,
    /// The mean horizontal speed along it, from each frame to the next, in m/s.
    pub speed: Option<f64>,
    /// The time of each passage, in order.
    pub times: Vec<f64>,
}

#[derive(Default, Clone)]
struct Passages {
    times: Vec<f64>,
    up: usize,
    down: usize,
    speed: Mean,
}

#[derive(Default, Clone, Copy)]
struct Whereabouts {
    /// The last floor that they were on, and the flight that they have been on since.
    floor: Option<usize>,
    flight: Option<usize>,
    /// Where in the building they were last seen, and when.
    point: DVec2,
    time: f64,
}

pub(super) struct FloorMeter<'a> {
    building: &'a Building,
    plan: &'a Plan,
    /// The floor of each exit.
    exit_floors: Vec<Surface>,
    /// For each traveller.
    whereabouts: Vec<Whereabouts>,
    started: Vec<usize>,
    /// For each floor: whether anyone is on it, and the first time since which nobody has been.
    vacancies: Vec<(bool, Option<f64>)>,
    passages: Vec<Passages>,
}

impl<'a> FloorMeter<'a> {
    pub fn new(building: &'a Building, plan: &'a Plan) -> Self {
        let floors = building.floors().len();
        Self {
            building,
            plan,
            exit_floors: plan
                .exits
                .iter()
                .map(|exit| building.locate(exit.region.inner_point()).surface)
                .collect(),
            whereabouts: Vec::new(),
            started: vec![0; floors],
            vacancies: vec![(false, None); floors],
            passages: vec![Passages::default(); building.flights().len()],
        }
    }

    /// `journeys` has taken in the same sample.
    pub fn observe(&mut self, sample: &Sample, journeys: &Journeys) {
        for (is_occupied, since) in &mut self.vacancies {
            *since = if std::mem::take(is_occupied) { Some(sample.time) } else { *since };
        }
        for (row, &position) in sample.positions.iter().enumerate() {
            let (Spot { surface, point, .. }, traveller) =
                (self.building.locate(position), journeys.traveller_in(row));
            let is_new = traveller >= self.whereabouts.len();
            self.whereabouts
                .resize(self.whereabouts.len().max(traveller + 1), Whereabouts::default());
            let before = self.whereabouts[traveller];
            let (floor, flight) = match surface {
                Surface::Flight(flight) => {
                    // A speed over several frames would cut the corner at a landing.
                    if before.flight == Some(flight) {
                        let gone = (point - before.point)
                            .dot(self.building.flights()[flight].axis().normalize());
                        self.passages[flight].speed.add(gone.abs() / (sample.time - before.time));
                    }
                    (before.floor, Some(flight))
                }
                // A rider is on no floor, and passes no flight.
                Surface::Floor(_) if self.plan.lift_at(position).is_some() => (None, None),
                Surface::Floor(floor) => {
                    self.started[floor] += usize::from(is_new);
                    self.vacancies[floor].0 = true;
                    self.arrive(before, floor, sample.time);
                    (Some(floor), None)
                }
            };
            self.whereabouts[traveller] = Whereabouts { floor, flight, point, time: sample.time };
        }
        // By an exit at the foot of a stair, people leave before any frame shows them on its floor.
        for left in &sample.frame.departures {
            if let Some(traveller) = journeys.traveller_with(left.id)
                && let Some(&Surface::Floor(floor)) = self.exit_floors.get(usize::from(left.exit))
            {
                self.arrive(self.whereabouts[traveller], floor, sample.time);
            }
        }
    }

    /// Counts a passage if someone has come onto a floor by a flight. One can pass a short flight between two frames.
    /// It was then the nearest that joins those floors.
    fn arrive(&mut self, before: Whereabouts, floor: usize, time: f64) {
        if before.floor == Some(floor) {
            return;
        }
        let flights = self.building.flights();
        let joins = |flight: &usize| {
            before.floor.is_some_and(|from| {
                [[from, floor], [floor, from]].contains(&flights[*flight].floors)
            })
        };
        let distance = |flight: &usize| flights[*flight].line_at(0.5)[0].distance(before.point);
        let nearest =
            || (0..flights.len()).filter(joins).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let Some(flight) = before.flight.or_else(nearest) else { return };
        let (passages, Flight { floors, .. }) = (&mut self.passages[flight], &flights[flight]);
        let rise =
            if floors[0] == floor { -flights[flight].rise() } else { flights[flight].rise() };
        passages.times.push(time);
        passages.up += usize::from(rise > 0.0);
        passages.down += usize::from(rise < 0.0);
    }

    /// `start` is the time of the first frame.
    pub fn finish(self, start: f64) -> (Vec<FloorMeasures>, Vec<StairMeasures>) {
        let floors = self.building.floors().iter().zip(self.started).zip(self.vacancies);
        let floors = floors.map(|((floor, started), (is_occupied, since))| FloorMeasures {
            name: floor.name.clone(),
            z: floor.z,
            is_landing: floor.is_landing,
            started,
            cleared: (!is_occupied).then(|| since.unwrap_or(start) - start),
        });
        let stairs = self.building.flights().iter().zip(self.passages).map(
            |(flight, Passages { times, up, down, speed })| StairMeasures {
                name: flight.name.clone(),
                width: (flight.width() * 1e4).round() / 1e4,
                count: times.len(),
                up,
                down,
                flow: flow(&times),
                specific_flow: flow(&times).map(|flow| flow / flight.width()),
                speed: speed.value(),
                times,
            },
        );
        (floors.collect(), stairs.collect())
    }
}
