//! One run of a validation scenario, held as tracks, and the figures that are taken from it.

use cohue_engine::{Options, Run, Simulation};
use cohue_shared::DVec2;
use cohue_shared::geometry::{Flight, Plan, Rect, Surface};
use cohue_shared::measure::{self, crossing};
use cohue_shared::recording::Ending;
use cohue_shared::scenario::Scenario;
use cohue_shared::statistics::{self, Estimate};
use std::collections::BTreeMap;
use std::ops::Range;

/// A figure, or in a few words why there is none.
pub(super) type Figure = Result<f64, String>;

/// Speeds are taken over this many seconds before and after, as in the experiments' analysis.
const SPEED_SPAN: f64 = 0.3;
/// Lanes are looked for in strips this wide, in metres.
const STRIP: f64 = 0.5;
/// A turn counts as a reversal only between two steps faster than this, in m/s.
const VISIBLE_SPEED: f64 = 0.05;

pub(super) struct Track {
    pub group: usize,
    pub exit: Option<usize>,
    first_frame: usize,
    points: Vec<DVec2>,
}

pub(super) struct Trial {
    /// In order of id.
    pub tracks: Vec<Track>,
    plan: Plan,
    fps: f64,
    frames: usize,
    ending: Option<Ending>,
}

pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> Figure {
    statistics::mean(values).ok_or_else(|| "nobody came by".to_owned())
}

pub(super) fn deviation(values: &[f64]) -> Option<f64> {
    Estimate::of(values)?.deviation
}

impl Trial {
    /// Runs a scenario on one thread, since many run side by side.
    pub fn of(scenario: &Scenario) -> Result<Self, String> {
        let simulation = Simulation::new(scenario, Options::default().with_threads(1));
        let mut run = Run::new(simulation.map_err(|fault| fault.problem)?);
        let (mut tracks, mut frames) = (BTreeMap::new(), 0);
        for frame in run.by_ref() {
            let frame =
                frame.map_err(|error| error.to_string().lines().take(1).collect::<String>())?;
            for (agent, point) in frame.agents().iter().zip(frame.positions()) {
                let new = || Track {
                    group: agent.group.into(),
                    exit: None,
                    first_frame: frames,
                    points: Vec::new(),
                };
                tracks.entry(agent.id).or_insert_with(new).points.push(point);
            }
            for left in &frame.departures {
                tracks.entry(left.id).and_modify(|track| track.exit = Some(left.exit.into()));
            }
            frames += 1;
        }
        let (plan, fps) = (run.header().plan.clone(), run.header().clock.fps);
        Ok(Self { tracks: tracks.into_values().collect(), plan, fps, frames, ending: run.ending() })
    }

    /// When the last one left.
    pub fn clearing_time(&self) -> Figure {
        if self.ending == Some(Ending::Empty) {
            return Ok((self.frames - 1) as f64 / self.fps);
        }
        let stuck = self.tracks.iter().filter(|track| track.exit.is_none()).count();
        Err(format!("{stuck} of {} did not get out", self.tracks.len()))
    }

    /// When and where a track first crosses one of the scenario's lines.
    fn passage(&self, track: &Track, line: usize) -> Option<(f64, DVec2)> {
        let line = &self.plan.lines[line];
        track.points.windows(2).enumerate().find_map(|(index, step)| {
            let (share, _) = crossing(
                [step[0], step[0] + self.plan.offset(step[0], step[1])],
                [line.from, line.to],
            )?;
            Some((
                ((track.first_frame + index) as f64 + share) / self.fps,
                step[0].lerp(step[1], share),
            ))
        })
    }

    /// Everyone's passage of the first line, in order of time.
    pub fn passages(&self) -> Vec<(f64, DVec2)> {
        let mut passages: Vec<_> =
            self.tracks.iter().filter_map(|track| self.passage(track, 0)).collect();
        passages.sort_by(|a, b| a.0.total_cmp(&b.0));
        passages
    }

    /// The times of the 10 % and the 90 % passage, and how many passed in between. All must have left.
    pub fn steady_part(&self) -> Result<(Range<f64>, f64), String> {
        self.clearing_time()?;
        measure::steady_part(&self.passage_times()).ok_or_else(|| "nobody came by".to_owned())
    }

    fn passage_times(&self) -> Vec<f64> {
        self.passages().iter().map(|passage| passage.0).collect()
    }

    /// People per second over the steady part.
    pub fn flow(&self) -> Figure {
        self.clearing_time()?;
        measure::flow(&self.passage_times()).ok_or_else(|| "too few came by".to_owned())
    }

    /// When each of a group left, in order. All must have.
    pub fn leaving_times(&self, group: usize) -> Result<Vec<f64>, String> {
        self.clearing_time()?;
        let own = self.tracks.iter().filter(|track| track.group == group);
        let mut times: Vec<f64> =
            own.map(|track| (track.first_frame + track.points.len()) as f64 / self.fps).collect();
        times.sort_by(f64::total_cmp);
        Ok(times)
    }

    /// When the last of a group passed the first line.
    pub fn last_passage(&self, group: usize) -> Figure {
        self.clearing_time()?;
        Ok(self
            .tracks
            .iter()
            .filter(|track| track.group == group)
            .filter_map(|track| self.passage(track, 0))
            .fold(0.0, |last, passage| passage.0.max(last)))
    }

    /// How long each took from the first line to the second.
    pub fn transit_times(&self) -> Vec<f64> {
        let transit = |track| Some(self.passage(track, 1)?.0 - self.passage(track, 0)?.0);
        self.tracks.iter().filter_map(transit).collect()
    }

    fn frames_during(&self, times: &Range<f64>) -> Range<usize> {
        (times.start * self.fps) as usize..(times.end * self.fps) as usize
    }

    fn area(&self, area: usize) -> Rect {
        self.plan.areas[area].region.bounds().unwrap_or_default()
    }

    /// Each moment of each track that is in one of the scenario's areas during some time.
    fn visits(&self, area: usize, times: &Range<f64>) -> impl Iterator<Item = (&Track, usize)> {
        let (area, frames) = (self.area(area), self.frames_during(times));
        let moments = self
            .tracks
            .iter()
            .flat_map(|track| (0..track.points.len()).map(move |index| (track, index)));
        moments.filter(move |(track, index)| {
            frames.contains(&(track.first_frame + index)) && area.contains(track.points[*index])
        })
    }

    /// The mean head count per m².
    pub fn density(&self, area: usize, times: &Range<f64>) -> f64 {
        let size = self.area(area).size();
        self.visits(area, times).count() as f64
            / self.frames_during(times).len() as f64
            / (size.x * size.y)
    }

    /// The mean speed in the first area.
    pub fn speed(&self, times: &Range<f64>) -> Figure {
        let span = ((SPEED_SPAN * self.fps).round() as usize).max(1);
        mean(self.visits(0, times).filter_map(|(track, index)| {
            let way = *track.points.get(index + span)? - track.points[index.checked_sub(span)?];
            Some(way.length() * self.fps / (2 * span) as f64)
        }))
    }

    /// How well two groups keep to lanes along x: near 0 if they are mixed, and 1 if no strip of the
    /// first area is used by both within five seconds.
    pub fn lane_order(&self, times: &Range<f64>) -> Figure {
        let mut strips: BTreeMap<[i64; 2], [f64; 2]> = BTreeMap::new();
        for (track, index) in self.visits(0, times) {
            let period = (track.first_frame + index) as f64 / self.fps / 5.0;
            let key = [period as i64, (track.points[index].y / STRIP) as i64];
            strips.entry(key).or_default()[track.group] += 1.0;
        }
        let purity = mean(strips.values().map(|[a, b]| (a - b) * (a - b) / (a + b)))?;
        Ok(purity / mean(strips.values().map(|[a, b]| a + b))?)
    }

    /// How often someone turns by more than a right angle from one frame to the next, per minute.
    pub fn reversals(&self) -> Figure {
        let moments = self.tracks.iter().flat_map(|track| track.points.windows(3));
        mean(moments.map(|points| {
            let (before, after) = (points[1] - points[0], points[2] - points[1]);
            let seen = before.length().min(after.length()) * self.fps > VISIBLE_SPEED;
            if seen && before.dot(after) < 0.0 { 60.0 * self.fps } else { 0.0 }
        }))
    }

    /// When a track first moves from where it began.
    pub fn start_time(&self, track: &Track) -> Option<f64> {
        let index = track.points.iter().position(|point| point.distance(track.points[0]) > 0.02)?;
        Some((track.first_frame + index - 1) as f64 / self.fps)
    }

    pub fn flight(&self, index: usize) -> &Flight {
        &self.plan.building.as_ref().expect("the scenario has stairs").flights()[index]
    }

    /// The indices of a track's points that are on a floor or a flight.
    fn points_on<'a>(
        &'a self,
        track: &'a Track,
        surface: Surface,
    ) -> impl DoubleEndedIterator<Item = usize> + 'a {
        let is_on = move |point: DVec2| {
            self.plan
                .building
                .as_ref()
                .is_some_and(|building| building.locate(point).surface == surface)
        };
        (0..track.points.len()).filter(move |&index| is_on(track.points[index]))
    }

    /// Each track that is ever on a floor or a flight, with the time from stepping on it to stepping off.
    pub fn stays_on(&self, surface: Surface) -> impl Iterator<Item = (&Track, Range<f64>)> {
        self.tracks.iter().filter_map(move |track| {
            let (first, last) = (
                self.points_on(track, surface).next()?,
                self.points_on(track, surface).next_back()?,
            );
            let time = |index: usize| (track.first_frame + index) as f64 / self.fps;
            Some((track, time(first)..time(last + 1)))
        })
    }

    /// The mean speed along a flight, over the frames in which its head count per m² lies in a range.
    pub fn speed_on_a_flight(&self, index: usize, densities: Range<f64>) -> Figure {
        self.clearing_time()?;
        let (flight, mut speeds) = (self.flight(index), vec![Vec::new(); self.frames]);
        for track in &self.tracks {
            for at in self
                .points_on(track, Surface::Flight(index))
                .filter(|at| at + 1 < track.points.len())
            {
                let way = self.plan.offset(track.points[at], track.points[at + 1]);
                speeds[track.first_frame + at]
                    .push(way.dot(flight.axis().normalize()).abs() * self.fps);
            }
        }
        let area = flight.footprint([0.0, 1.0]).area();
        mean(
            speeds
                .into_iter()
                .filter(|speeds| densities.contains(&(speeds.len() as f64 / area)))
                .flatten(),
        )
    }

    /// How many tracks cross a wall.
    pub fn wall_crossers(&self) -> usize {
        let walls = self.plan.walls();
        let crosses =
            |step: &[DVec2]| walls.iter().any(|&wall| crossing([step[0], step[1]], wall).is_some());
        self.tracks.iter().filter(|track| track.points.windows(2).any(crosses)).count()
    }
}
