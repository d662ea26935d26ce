//! A turn that runs through a flock: when each bird turns, against its distance from where it began.

use super::flock::{angle_between, centre_of};
use super::speeds::{Sample, SpeedWindow};
use crate::recording::{Frame, Recording, RecordingError};
use crate::text::rounded;
use glam::DVec3;
use serde::Serialize;
use std::ops::Range;

/// A bird, or a drone, has turned if its heading has changed by this many degrees.
const LEAST_TURN: f64 = 5.0;
/// Fewer birds than this, or than a fifth of the flock, are no wave.
const FEWEST_TURNS: usize = 10;
/// A straight line must explain this share of the variance in turning times.
const LEAST_FIT: f64 = 0.6;
/// Diffusion is the better account if it explains this much more of that variance.
const DIFFUSION_MARGIN: f64 = 0.015;
/// With no drone to start it, a turn begins at the first of this many parts of the flock to turn.
const FIRST_PART: usize = 50;
/// The size of the picture, in bands of distance and at most this many moments.
const BANDS: usize = 30;
const MOST_MOMENTS: u64 = 150;

/// Where to look for a wave.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WaveRequest {
    /// The indices of the frames to look in. If a drone turns within them, the wave starts then.
    pub frames: Range<u64>,
    /// Where the disturbance is at the start. By default, at the drones that turn, or the first birds to.
    pub origin: Option<DVec3>,
    /// Headings are taken from this many frames before to as many after.
    pub heading_frames: usize,
}

impl Default for WaveRequest {
    fn default() -> Self {
        Self { frames: 0..u64::MAX, origin: None, heading_frames: 2 }
    }
}

/// One bird's turn.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Turn {
    /// Its distance from the disturbance at the start.
    pub distance: f64,
    /// When it was half way through its turn.
    pub time: f64,
    /// The most that its heading changed, in degrees.
    pub angle: f64,
}

/// A wave that was found.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WaveFit {
    /// In m/s, relative to the flock.
    pub speed: f64,
    /// The standard error of that.
    pub speed_error: f64,
    /// When the fitted line is at distance 0.
    pub start: f64,
    /// The distance over which the angle falls by a factor of e; `None` if it does not clearly fall.
    pub fading_length: Option<f64>,
}

/// What became of a disturbance.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Wave {
    /// The wave, if one travels.
    pub fit: Option<WaveFit>,
    /// In words: that one does, or why not.
    pub verdict: String,
    /// How many birds there were.
    pub birds: usize,
    /// The share of the variance in turning times that a straight line explains.
    pub r_squared: Option<f64>,
    /// The same for times that grow with the square of the distance, as in diffusion.
    pub r_squared_diffusion: Option<f64>,
    /// Each bird that turned.
    pub turns: Vec<Turn>,
    /// For a picture.
    #[serde(skip)]
    pub map: TurnMap,
}

/// The mean change of heading, in degrees, by distance and time.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct TurnMap {
    /// The bands run evenly from 0 to this.
    pub farthest: f64,
    /// Each moment's time, and its angle in each band that has a bird.
    pub moments: Vec<(f64, Vec<Option<f64>>)>,
}

/// Follows how far each agent of the first frame has turned from its heading then.
fn follow(
    recording: &Recording,
    frames: Range<u64>,
    heading_frames: usize,
    mut visit: impl FnMut(&Sample, &[Option<f64>]),
) -> Result<Option<Frame>, RecordingError> {
    let mut window = SpeedWindow::new(recording, frames, heading_frames);
    let mut first: Option<(Frame, Vec<Option<DVec3>>)> = None;
    while let Some(sample) = window.next()? {
        let (start, headings) =
            first.get_or_insert_with(|| (sample.frame.clone(), sample.velocities.clone()));
        let angle = |(row, heading): (Option<usize>, &Option<DVec3>)| {
            Some(angle_between((*heading)?, sample.velocities[row?]?))
        };
        visit(&sample, &start.rows_in(sample.frame).zip(&*headings).map(angle).collect::<Vec<_>>());
    }
    Ok(first.map(|first| first.0))
}

/// The frame in which a drone first turns, and the ids of those that do then.
fn drones_turn(
    recording: &Recording,
    frames: Range<u64>,
) -> Result<Option<(u64, Vec<u64>)>, RecordingError> {
    let (header, mut found) = (recording.header(), None);
    let Some(first) = recording.frame(frames.start)?.filter(|_| !header.drone_groups.is_empty())
    else {
        return Ok(None);
    };
    follow(recording, frames, 1, |sample, angles| {
        let turning = first
            .agents()
            .iter()
            .zip(angles)
            .filter(|(agent, angle)| header.is_drone(agent) && **angle > Some(LEAST_TURN));
        let ids: Vec<u64> = turning.map(|(agent, _)| agent.id).collect();
        found = found.take().or((!ids.is_empty()).then_some((sample.frame.index, ids)));
    })?;
    Ok(found)
}

/// The row of each of `birds` that turns, and when it is half way to its peak angle, in order of time.
fn turning_times(
    recording: &Recording,
    frames: Range<u64>,
    smoothing: usize,
    birds: &[usize],
    peaks: &[f64],
) -> Result<Vec<(usize, f64)>, RecordingError> {
    let (mut times, mut before) = (vec![None; peaks.len()], vec![(0.0, 0.0); peaks.len()]);
    follow(recording, frames, smoothing, |sample, angles| {
        for (row, angle) in birds.iter().filter_map(|&row| Some((row, angles[row]?))) {
            let (then, was) = std::mem::replace(&mut before[row], (sample.time, angle));
            let half = peaks[row] / 2.0;
            if times[row].is_none() && peaks[row] >= LEAST_TURN && angle >= half {
                times[row] = Some(then + (sample.time - then) * (half - was) / (angle - was));
            }
        }
    })?;
    let mut turned: Vec<_> = birds.iter().filter_map(|&row| Some((row, times[row]?))).collect();
    turned.sort_by(|a, b| a.1.total_cmp(&b.1));
    Ok(turned)
}

impl Wave {
    /// Looks for a wave. It reads the frames a few times over, and holds one figure for each bird.
    pub fn of(recording: &Recording, request: &WaveRequest) -> Result<Self, RecordingError> {
        let (header, smoothing) = (recording.header(), request.heading_frames);
        let mut frames = request.frames.start..request.frames.end.min(recording.summary().frames);
        let (turn_frame, turning_drones) =
            drones_turn(recording, frames.clone())?.unwrap_or_default();
        frames.start = frames.start.max(turn_frame.saturating_sub(smoothing as u64 + 1));

        let mut peaks: Vec<f64> = Vec::new();
        let start = follow(recording, frames.clone(), smoothing, |_, angles| {
            peaks.resize(angles.len(), 0.0);
            peaks
                .iter_mut()
                .zip(angles)
                .for_each(|(peak, angle)| *peak = peak.max(angle.unwrap_or(0.0)));
        })?;
        let Some(start) = start else {
            return Ok(Self::judge(Vec::new(), 0, TurnMap::default(), 0.0));
        };
        let birds: Vec<usize> =
            (0..start.len()).filter(|&row| !header.is_drone(&start.agents()[row])).collect();

        let turned = turning_times(recording, frames.clone(), smoothing, &birds, &peaks)?;
        let plan = header.plan_at(header.clock.time_of(start.number));
        let origins: Vec<DVec3> = match request.origin {
            Some(origin) => vec![origin],
            None if !turning_drones.is_empty() => turning_drones
                .iter()
                .filter_map(|&id| start.row_of(id))
                .map(|row| start.position_3d(row))
                .collect(),
            None => {
                let first: Vec<DVec3> = turned
                    .iter()
                    .take(1 + turned.len() / FIRST_PART)
                    .map(|turn| start.position_3d(turn.0))
                    .collect();
                vec![centre_of(plan, &first)]
            }
        };
        let distance_of = |row: usize| {
            origins
                .iter()
                .map(|&origin| plan.offset_3d(origin, start.position_3d(row)).length())
                .fold(f64::MAX, f64::min)
        };
        let distances: Vec<(usize, f64)> =
            birds.iter().map(|&row| (row, distance_of(row))).collect();
        let turns = turned
            .iter()
            .map(|&(row, time)| Turn { distance: distance_of(row), time, angle: peaks[row] })
            .collect();
        Ok(Self::judge(
            turns,
            birds.len(),
            TurnMap::of(recording, frames, smoothing, &distances)?,
            1.0 / header.clock.fps,
        ))
    }

    fn judge(turns: Vec<Turn>, birds: usize, map: TurnMap, frame_seconds: f64) -> Self {
        let fit_of = |x: fn(&Turn) -> f64, y: fn(&Turn) -> f64| {
            Line::through(turns.iter().map(|turn| (x(turn), y(turn))).collect())
        };
        let line = fit_of(|turn| turn.distance, |turn| turn.time)
            .filter(|_| turns.len() >= FEWEST_TURNS.max(birds / 5));
        let diffusion = fit_of(|turn| turn.distance * turn.distance, |turn| turn.time)
            .filter(|_| line.is_some())
            .map(|fit| fit.r_squared);
        let objection = match line {
            None => Some(format!("only {} of {birds} birds turn", turns.len())),
            Some(line)
                if (line.slope * map.farthest).abs() < 2.0 * frame_seconds
                    && line.scatter < frame_seconds =>
            {
                Some("all turn within two frames of each other".to_owned())
            }
            Some(line) if line.slope <= 0.0 || line.r_squared < LEAST_FIT => Some(format!(
                "when a bird turns does not follow its distance (R² = {})",
                rounded(line.r_squared, 2)
            )),
            Some(line) if diffusion > Some(line.r_squared + DIFFUSION_MARGIN) => {
                Some("the turn spreads ever more slowly, as by diffusion".to_owned())
            }
            Some(_) => None,
        };
        let fading = fit_of(|turn| turn.distance, |turn| crate::math::ln(turn.angle));
        let fading = fading
            .filter(|fit| fit.slope < -3.0 * fit.slope_error && fit.slope * map.farthest < -0.05);
        let fit = line.filter(|_| objection.is_none()).map(|line| WaveFit {
            speed: 1.0 / line.slope,
            speed_error: line.slope_error / (line.slope * line.slope),
            start: line.intercept,
            fading_length: fading.map(|fit| -1.0 / fit.slope),
        });
        let verdict = objection
            .map_or("a wave travels".to_owned(), |reason| format!("no wave travels: {reason}"));
        Self {
            fit,
            verdict,
            birds,
            r_squared: line.map(|line| line.r_squared),
            r_squared_diffusion: diffusion,
            turns,
            map,
        }
    }
}

impl TurnMap {
    /// `distances` has the row and the distance of each bird.
    fn of(
        recording: &Recording,
        frames: Range<u64>,
        smoothing: usize,
        distances: &[(usize, f64)],
    ) -> Result<Self, RecordingError> {
        let mut map = Self {
            farthest: distances.iter().map(|bird| bird.1).fold(1e-9, f64::max),
            moments: Vec::new(),
        };
        let (first, every) = (frames.start, (frames.end - frames.start).div_ceil(MOST_MOMENTS));
        follow(recording, frames, smoothing, |sample, angles| {
            if !(sample.frame.index - first).is_multiple_of(every) {
                return;
            }
            let mut bands = [(0.0, 0.0); BANDS];
            for (angle, distance) in
                distances.iter().filter_map(|&(row, distance)| Some((angles[row]?, distance)))
            {
                let (sum, count) =
                    &mut bands[((distance / map.farthest * BANDS as f64) as usize).min(BANDS - 1)];
                (*sum, *count) = (*sum + angle, *count + 1.0);
            }
            map.moments.push((
                sample.time,
                bands.map(|(sum, count)| (count > 0.0).then(|| sum / count)).to_vec(),
            ));
        })?;
        Ok(map)
    }
}

/// The least-squares line through some points.
#[derive(Debug, Clone, Copy)]
struct Line {
    slope: f64,
    slope_error: f64,
    intercept: f64,
    r_squared: f64,
    /// The standard deviation of the points about it.
    scatter: f64,
}

impl Line {
    fn through(points: Vec<(f64, f64)>) -> Option<Self> {
        let count = points.len() as f64;
        let sum = |of: &dyn Fn(f64, f64) -> f64| points.iter().map(|&(x, y)| of(x, y)).sum::<f64>();
        let (mean_x, mean_y) = (sum(&|x, _| x) / count, sum(&|_, y| y) / count);
        let (xx, xy) =
            (sum(&|x, _| (x - mean_x) * (x - mean_x)), sum(&|x, y| (x - mean_x) * (y - mean_y)));
        let (yy, slope) = (sum(&|_, y| (y - mean_y) * (y - mean_y)), xy / xx);
        let scatter = ((yy - slope * xy).max(0.0) / (count - 2.0)).sqrt();
        let r_squared = if yy > 0.0 { slope * xy / yy } else { 0.0 };
        (count > 2.0 && xx > 0.0).then(|| Self {
            slope,
            slope_error: scatter / xx.sqrt(),
            intercept: mean_y - slope * mean_x,
            r_squared,
            scatter,
        })
    }
}
