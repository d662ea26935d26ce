//! Local density over a whole run: its peak, the time that it is dangerous, and maps.

use super::scanning::{Scan, Scanner};
use super::speeds::Sample;
use super::{DensityMap, Raster, Request};
use crate::geometry::Plan;
use crate::recording::Subject;
use serde::Serialize;

/// The most crowded place and moment.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PeakDensity {
    /// The local density there.
    pub density: f64,
    /// Where.
    pub x: f64,
    /// Where.
    pub y: f64,
    /// When.
    pub time: f64,
}

/// How much of a run was above the danger density.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Danger {
    /// The density that counts as dangerous.
    pub density: f64,
    /// For how long some place was above it.
    pub seconds: f64,
    /// The time that each agent spent in such a place, added up.
    pub agent_seconds: f64,
    /// How many agents were ever in one.
    pub agents: usize,
}

/// A value for each cell of a raster. Nothing spreads through a wall.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Maps {
    /// The cells.
    pub raster: Raster,
    /// The mean local density.
    pub density: Vec<f32>,
    /// The greatest local density.
    pub max_density: Vec<f32>,
    /// The mean speed of those who passed; `None` where nobody did.
    pub speed: Vec<Option<f32>>,
    /// The last time that it was occupied, if ever.
    pub last_occupied: Vec<Option<f64>>,
    /// Seconds above the danger density.
    pub danger_seconds: Vec<f32>,
}

pub(super) struct CrowdingMeter {
    /// It has none of the frames that others have scanned until it is [given](Self::take_in) their scanners.
    scanner: Scanner,
    frame_seconds: f64,
    frames: u64,
    peak: Option<PeakDensity>,
    danger: Danger,
    endangered: Vec<bool>,
    /// For each cell: its visits, those that have a speed, and the sum of those speeds.
    visits: Vec<[f64; 3]>,
}

impl CrowdingMeter {
    pub fn new(plan: &Plan, subject: Subject, request: &Request, frame_seconds: f64) -> Self {
        let make =
            if subject == Subject::People { DensityMap::for_people } else { DensityMap::new };
        let map = make(plan, plan.bounds, request.spread);
        Self {
            visits: vec![[0.0; 3]; map.values().len()],
            scanner: Scanner::new(map, request.danger_density as f32),
            frame_seconds,
            frames: 0,
            peak: None,
            danger: Danger { density: request.danger_density, ..Danger::default() },
            endangered: Vec::new(),
        }
    }

    pub fn scanner(&self) -> &Scanner {
        &self.scanner
    }

    pub fn take_in(&mut self, other: &Scanner) {
        self.scanner.take_in(other);
    }

    /// Takes in a frame, which may have been scanned already, and gives its highest local density.
    pub fn observe(
        &mut self,
        sample: &Sample,
        scan: Option<Scan>,
        traveller_in: impl Fn(usize) -> usize,
    ) -> f64 {
        self.frames += 1;
        let Scan { peak, place, endangered_rows } =
            scan.unwrap_or_else(|| self.scanner.scan(&sample.positions, sample.time));
        for (&position, speed) in sample.positions.iter().zip(&sample.speeds) {
            let Some(cell) = self.scanner.map.cell_of(position) else { continue };
            let [all, timed, speeds] = &mut self.visits[cell];
            (*all, *timed, *speeds) =
                (*all + 1.0, *timed + f64::from(speed.is_some()), *speeds + speed.unwrap_or(0.0));
        }
        self.danger.agent_seconds += self.frame_seconds * endangered_rows.len() as f64;
        for traveller in endangered_rows.into_iter().map(|row| traveller_in(row as usize)) {
            self.endangered.resize(self.endangered.len().max(traveller + 1), false);
            self.endangered[traveller] = true;
        }
        if peak > self.danger.density as f32 {
            self.danger.seconds += self.frame_seconds;
        }
        if f64::from(peak) > self.peak.map_or(0.0, |peak| peak.density) {
            self.peak = Some(PeakDensity {
                density: peak.into(),
                x: place.x,
                y: place.y,
                time: sample.time,
            });
        }
        peak.into()
    }

    pub fn finish(self) -> (Option<PeakDensity>, Danger, Maps) {
        let Scanner { mut map, max_density, last_occupied, danger_frames, .. } = self.scanner;
        // Spreading is linear, so sums over time need to be spread only once.
        let frames = self.frames.max(1) as f64;
        let [density, timed, speeds] =
            [0, 1, 2].map(|k| map.spread(self.visits.iter().map(|sums| (sums[k] / frames) as f32)));
        let last_occupied: Vec<_> =
            last_occupied.iter().map(|&time| (time > f64::NEG_INFINITY).then_some(time)).collect();
        let speed = |cell: usize| {
            (last_occupied[cell].is_some() && timed[cell] > 0.0).then(|| speeds[cell] / timed[cell])
        };
        let maps = Maps {
            raster: map.raster().clone(),
            speed: (0..density.len()).map(speed).collect(),
            density,
            max_density,
            last_occupied,
            danger_seconds: danger_frames
                .iter()
                .map(|&count| count as f32 * self.frame_seconds as f32)
                .collect(),
        };
        let agents = self.endangered.iter().filter(|&&ever| ever).count();
        (self.peak, Danger { agents, ..self.danger }, maps)
    }
}
