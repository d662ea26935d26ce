//! One agent's whole path.

use crate::job::Watch;
use cohue_shared::recording::Recording;
use glam::DVec3;

/// A longer path is thinned out.
const MOST_POINTS: u64 = 20_000;

#[derive(Debug, Clone, Default)]
pub struct Trace {
    /// The path, broken wherever it crosses the seam of a torus.
    pub paths: Vec<Vec<DVec3>>,
    /// Times, each with the speed since the one before.
    pub speeds: Vec<[f64; 2]>,
    /// When it was first and last seen.
    pub times: Option<[f64; 2]>,
    /// How far it went, in metres.
    pub distance: f64,
    /// The exit that it left by.
    pub exit: Option<String>,
}

impl Trace {
    /// Follows an agent for as far as the recording is whole.
    pub fn of(recording: &Recording, id: u64, watch: &Watch) -> Self {
        let (header, frames) = (recording.header(), recording.summary().frames);
        let (mut trace, mut last) = (Self::default(), None::<(f64, DVec3)>);
        for frame in recording.frames().map_while(Result::ok) {
            let left = frame.departures.iter().find(|left| left.id == id);
            trace.exit = left.map(|left| header.plan.exits[usize::from(left.exit)].name.clone());
            if trace.exit.is_some() || !watch.goes_on(frame.index as f64 / frames as f64) {
                break;
            }
            let Some(place) = frame.row_of(id).map(|row| frame.position_3d(row)) else { continue };
            let time = header.clock.time_of(frame.number);
            let is_kept = frame.index.is_multiple_of(frames.div_ceil(MOST_POINTS));
            let mut is_joined = false;
            if let Some((then, there)) = last.replace((time, place)) {
                let way = header.plan_at(time).offset_3d(there, place);
                trace.distance += way.length();
                trace.speeds.extend(is_kept.then(|| [time, way.length() / (time - then)]));
                is_joined = way == place - there;
            }
            match trace.paths.last_mut().filter(|_| is_joined) {
                Some(path) => path.extend(is_kept.then_some(place)),
                None => trace.paths.push(vec![place]),
            }
            trace.times = Some([trace.times.map_or(time, |[first, _]| first), time]);
        }
        trace
    }
}
