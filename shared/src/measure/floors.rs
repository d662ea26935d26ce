//! When each floor of a building was clear, and what each flight passed.

use super::speeds::Sample;
use super::{Evacuation, flow};
use crate::geometry::{Building, Spot, Surface};
use crate::statistics::Mean;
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
    /// The mean horizontal speed of those on it, in m/s.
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

pub(super) struct FloorMeter<'a> {
    building: &'a Building,
    /// For each traveller, the last floor that they were on, and the flight that they have been on since.
    whereabouts: Vec<(Option<usize>, Option<usize>)>,
    started: Vec<usize>,
    /// For each floor: whether anyone is on it, and the first time since which nobody has been.
    vacancies: Vec<(bool, Option<f64>)>,
    passages: Vec<Passages>,
}

impl<'a> FloorMeter<'a> {
    pub fn new(building: &'a Building) -> Self {
        let floors = building.floors().len();
        Self {
            building,
            whereabouts: Vec::new(),
            started: vec![0; floors],
            vacancies: vec![(false, None); floors],
            passages: vec![Passages::default(); building.flights().len()],
        }
    }

    /// Travellers count from 0 as they first appear.
    pub fn observe(&mut self, sample: &Sample, traveller_in: impl Fn(usize) -> usize) {
        for (is_occupied, since) in &mut self.vacancies {
            *since = if std::mem::take(is_occupied) { Some(sample.time) } else { *since };
        }
        for (row, &position) in sample.positions.iter().enumerate() {
            let (Spot { surface, .. }, traveller) =
                (self.building.locate(position), traveller_in(row));
            let is_new = traveller >= self.whereabouts.len();
            self.whereabouts.resize(self.whereabouts.len().max(traveller + 1), (None, None));
            match surface {
                Surface::Flight(flight) => {
                    self.whereabouts[traveller].1 = Some(flight);
                    sample.speeds[row]
                        .into_iter()
                        .for_each(|speed| self.passages[flight].speed.add(speed));
                }
                Surface::Floor(floor) => {
                    self.started[floor] += usize::from(is_new);
                    self.vacancies[floor].0 = true;
                    let (before, flight) =
                        std::mem::replace(&mut self.whereabouts[traveller], (Some(floor), None));
                    if let Some(before) = before.filter(|&before| before != floor) {
                        self.count_passage([before, floor], flight, position, sample.time);
                    }
                }
            }
        }
    }

    /// Someone can pass a short flight between two frames. It was then the nearest that joins those floors.
    fn count_passage(
        &mut self,
        [from, to]: [usize; 2],
        seen_on: Option<usize>,
        position: glam::DVec2,
        time: f64,
    ) {
        let (flights, point) = (self.building.flights(), self.building.unfolded(position));
        let joining = (0..flights.len())
            .filter(|&flight| [[from, to], [to, from]].contains(&flights[flight].floors));
        let distance = |flight: &usize| flights[*flight].line_at(0.5)[0].distance(point);
        let Some(flight) =
            seen_on.or_else(|| joining.min_by(|a, b| distance(a).total_cmp(&distance(b))))
        else {
            return;
        };
        let (passages, floors) = (&mut self.passages[flight], self.building.floors());
        passages.times.push(time);
        passages.up += usize::from(floors[to].z > floors[from].z);
        passages.down += usize::from(floors[to].z < floors[from].z);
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
