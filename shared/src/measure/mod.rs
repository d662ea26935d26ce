//! Figures drawn from frames, for the player and the command line alike. `docs/measuring.md` defines
//! each. Measuring takes one pass, and memory follows the number of agents, not of frames.

mod areas;
mod crowding;
mod density;
mod elbow_room;
mod flock;
mod floors;
mod journeys;
mod lines;
mod moving;
mod raster;
mod scanning;
mod sites;
mod speeds;
mod stages;
mod territories;
mod voronoi;
mod wave;

pub use crate::statistics::Distribution;
pub use areas::{AreaMeasures, AreaMoment, SpeedAtDensity};
pub use crowding::{Danger, Maps, PeakDensity};
pub use density::{Crowdedness, DensityMap};
pub use flock::FlockMeasures;
pub use floors::{FloorMeasures, StairMeasures};
pub use journeys::{Evacuation, ExitUse};
pub use lines::{LineMeasures, flow};
#[doc(hidden)]
pub use lines::{crossing, steady_part};
pub use raster::Raster;
pub use stages::StageMeasures;
pub use wave::{Turn, TurnMap, Wave, WaveFit, WaveRequest};

use crate::geometry::{Building, NamedLine, NamedRegion, Plan};
use crate::recording::{Recording, RecordingError, Subject};
use areas::AreaMeter;
use crowding::CrowdingMeter;
use floors::FloorMeter;
use glam::DVec2;
use journeys::Journeys;
use lines::LineCounter;
use scanning::Helpers;
use serde::Serialize;
use speeds::SpeedWindow;
use stages::StageMeter;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::thread::Scope;
use voronoi::Voronoi;

/// What to measure.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// Lines to count crossings of.
    pub lines: Vec<NamedLine>,
    /// Areas to find the density and speed in.
    pub areas: Vec<NamedRegion>,
    /// The building on whose sheet those lie, if any. They are carried over to that of the recording.
    pub building: Option<Arc<Building>>,
    /// The indices of the frames to measure over.
    pub frames: Range<u64>,
    /// A speed is the displacement from this many frames before to as many after.
    pub speed_frames: usize,
    /// The local density above which a crowd is dangerous, per m².
    pub danger_density: f64,
    /// Birds within this of each other are in one cluster; by default, three median spacings.
    pub link: Option<f64>,
    /// Local density spreads each agent with this standard deviation, in metres.
    pub spread: f64,
    /// Whether to leave out local density and a flock's figures, which take most of the time.
    pub places_only: bool,
}

impl Request {
    /// The default `danger_density`.
    pub const USUAL_DANGER: f64 = 5.0;

    /// The whole run, with the lines and areas that a plan names.
    pub fn for_plan(plan: &Plan) -> Self {
        let (lines, areas) = (plan.lines.clone(), plan.areas.clone());
        Self {
            lines,
            areas,
            building: plan.building.clone(),
            frames: 0..u64::MAX,
            speed_frames: 5,
            danger_density: Self::USUAL_DANGER,
            link: None,
            spread: DensityMap::PEOPLE_SIGMA,
            places_only: false,
        }
    }
}

/// The figures of one frame.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Moment {
    /// The frame's number.
    pub frame: i64,
    /// In seconds.
    pub time: f64,
    /// How many are present.
    pub present: usize,
    /// The highest local density, per m².
    pub peak_density: f64,
    /// For each line, how many have crossed it so far.
    pub crossed: Vec<usize>,
    /// For each area, its figures.
    pub areas: Vec<AreaMoment>,
    /// For a flock, its figures.
    pub flock: Option<FlockMeasures>,
}

/// The figures of a run. Times are in seconds, densities per m², and speeds in m/s.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Measurements {
    /// The time of the first frame measured.
    pub from: f64,
    /// The time of the last.
    pub to: f64,
    /// How many frames that is.
    pub frames: u64,
    /// How many agents were seen.
    pub agents: usize,
    /// The mean speed of all agents in all frames.
    pub speed: Option<f64>,
    /// How long it took them to leave.
    pub evacuation: Evacuation,
    /// From first being seen to leaving, for those who left.
    pub travel_time: Option<Distribution>,
    /// The use of each exit.
    pub exits: Vec<ExitUse>,
    /// When each floor was clear. A plan that is no building has one, called `ground`.
    pub floors: Vec<FloorMeasures>,
    /// The use of each stair, ramp and escalator.
    pub stairs: Vec<StairMeasures>,
    /// Each door, queue, lift, place to wait, stair and exit, if the recording says who waits where.
    pub stages: Vec<StageMeasures>,
    /// The highest local density.
    pub peak_density: Option<PeakDensity>,
    /// In a building, the floor or the stair of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak_floor: Option<String>,
    /// Time above the danger density.
    pub danger: Danger,
    /// One for each line asked for.
    pub lines: Vec<LineMeasures>,
    /// One for each area asked for.
    pub areas: Vec<AreaMeasures>,
    /// For a flock, the means of its figures.
    pub flock: Option<FlockMeasures>,
    /// Figures for every place.
    #[serde(skip)]
    pub maps: Maps,
}

impl Measurements {
    /// Measures a recording, on all cores. `watch` is given the figures of each frame in turn.
    pub fn of(
        recording: &Recording,
        request: &Request,
        mut watch: impl FnMut(&Moment),
    ) -> Result<Self, RecordingError> {
        let mut watch = |moment: &Moment| {
            watch(moment);
            ControlFlow::Continue(())
        };
        std::thread::scope(|scope| Self::measure(recording, request, Some(scope), &mut watch))
    }

    /// The same on one core, and only up to the frame at which `watch` breaks.
    pub fn until(
        recording: &Recording,
        request: &Request,
        mut watch: impl FnMut(&Moment) -> ControlFlow<()>,
    ) -> Result<Self, RecordingError> {
        Self::measure(recording, request, None, &mut watch)
    }

    fn measure<'scope>(
        recording: &'scope Recording,
        request: &Request,
        scope: Option<&'scope Scope<'scope, '_>>,
        watch: &mut dyn FnMut(&Moment) -> ControlFlow<()>,
    ) -> Result<Self, RecordingError> {
        let header = recording.header();
        let (plan, frame_seconds) = (&header.widest_plan(), 1.0 / header.clock.fps);
        let request = &*request.moved_onto(plan);
        let mut window = SpeedWindow::new(recording, request.frames.clone(), request.speed_frames);
        let mut journeys = Journeys::new(header);
        let mut lines: Vec<LineCounter> = request.lines.iter().map(LineCounter::new).collect();
        let mut areas: Vec<AreaMeter> =
            request.areas.iter().map(|area| AreaMeter::new(area, plan)).collect();
        let mut crowding = CrowdingMeter::new(plan, header.subject, request, frame_seconds);
        let mut helpers = scope.filter(|_| !request.places_only).map(|scope| {
            Helpers::start(scope, recording, request.frames.clone(), crowding.scanner())
        });
        let mut voronoi = Voronoi::new(plan);
        let mut floors = plan.building.as_deref().map(|building| FloorMeter::new(building, plan));
        let mut stages = StageMeter::new(header);
        if let Some(stages) = &mut stages {
            for frame in recording.frames_in(0..request.frames.start) {
                let frame = frame?;
                stages.observe(&frame, header.clock.time_of(frame.number), false);
            }
        }
        let (mut span, mut frames, mut speed) = (None, 0, crate::statistics::Mean::default());

        let mut flock_means = [crate::statistics::Mean::default(); 7];
        while let Some(sample) = window.next()? {
            let time = sample.time;
            journeys.advance(&sample, |traveller, stride| {
                lines.iter_mut().for_each(|line| line.observe(traveller, stride));
            });
            floors.iter_mut().for_each(|floors| floors.observe(&sample, &journeys));
            stages.iter_mut().for_each(|stages| stages.observe(sample.frame, time, true));
            if !areas.is_empty() {
                voronoi.set_sites(&sample.positions);
            }
            sample.speeds.iter().flatten().for_each(|&value| speed.add(value));
            let adjacent = sample
                .adjacent
                .filter(|_| header.subject == Subject::Flock && !request.places_only);
            let flock = adjacent.and_then(|adjacent| {
                FlockMeasures::between(header, [sample.frame, adjacent], request.link)
            });
            flock_means
                .iter_mut()
                .zip(flock.iter().flat_map(FlockMeasures::values))
                .for_each(|(mean, value)| mean.add(value));
            let flow = watch(&Moment {
                flock,
                frame: sample.frame.number,
                time,
                present: sample.positions.len(),
                peak_density: match request.places_only {
                    true => 0.0,
                    false => {
                        crowding.observe(&sample, helpers.as_mut().and_then(Helpers::next), |row| {
                            journeys.traveller_in(row)
                        })
                    }
                },
                crossed: lines.iter().map(LineCounter::crossed).collect(),
                areas: areas.iter_mut().map(|area| area.observe(&sample, &voronoi)).collect(),
            });
            span = Some([span.map_or(time, |[from, _]: [f64; 2]| from), time]);
            frames += 1;
            if flow.is_break() {
                break;
            }
        }

        let [from, to] = span.unwrap_or_default();
        // In an experiment, the end of the file is the end of every track that is left.
        let all_tracks_end = header.scenario.is_none()
            && request.frames.start + frames >= recording.summary().frames;
        let (agents, evacuation, travel_time, exits) = journeys.finish(from, all_tracks_end);
        helpers
            .into_iter()
            .flat_map(Helpers::finish)
            .for_each(|scanner| crowding.take_in(&scanner));
        let (mut peak_density, danger, maps) = crowding.finish();
        let peak_floor =
            plan.building.as_ref().zip(peak_density.as_mut()).map(|(building, peak)| {
                let spot = building.locate([peak.x, peak.y].into());
                (peak.x, peak.y) = spot.point.into();
                building.name_of(spot.surface).to_owned()
            });
        let (floors, stairs) = floors.map_or_else(
            || (vec![FloorMeasures::of_the_only_one(agents, evacuation)], Vec::new()),
            |floors| floors.finish(from),
        );
        let unfolded = |mut line: LineMeasures| {
            if let Some(building) = &plan.building {
                let shift = building.panels()
                    [building.panel_at(DVec2::from(line.from).midpoint(line.to.into()))]
                .shift;
                [line.from, line.to] =
                    [line.from, line.to].map(|end| (DVec2::from(end) - shift).into());
            }
            line
        };
        Ok(Self {
            from,
            to,
            frames,
            agents,
            speed: speed.value(),
            evacuation,
            travel_time,
            exits,
            floors,
            stairs,
            stages: stages.map(|stages| stages.finish(to)).unwrap_or_default(),
            peak_density,
            peak_floor,
            danger,
            lines: lines.into_iter().map(|line| unfolded(line.finish(to - from))).collect(),
            areas: areas.into_iter().map(AreaMeter::finish).collect(),
            flock: FlockMeasures::mean_of(&flock_means),
            maps,
        })
    }
}
