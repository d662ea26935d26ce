//! Turns rows that have times into rows that have frame numbers.

use super::rows::{Row, Rows};
use super::{ImportError, Stamps, Trajectories};
use cohue_shared::InputError;
use cohue_shared::text::{grouped, rounded};
use std::collections::BTreeMap;

pub(super) const MICROSECONDS: f64 = 1e6;
/// The rate for footsteps, which have none of their own.
const FOOTSTEP_FPS: f64 = 10.0;
/// A time within this share of a frame's length of a frame is that frame, rounded when it was printed.
const ON_A_FRAME: f64 = 0.16;
/// A track is not interpolated across a gap of more than this many usual intervals.
const LONGEST_BRIDGE: f64 = 1.75;
/// The most frames that one interval of a track may be resampled into.
const MOST_FRAMES_BETWEEN: f64 = 1e6;

/// The roundest rate within `tolerance` of `rate`, as a share of it. Printed times hide the true one.
pub(super) fn round_rate(rate: f64, tolerance: f64) -> f64 {
    let candidates = [1.0, 10.0, 100.0].map(|scale| (rate * scale).round() / scale);
    let television = (rate * 1.001).round() / 1.001;
    let by_period = 1000.0 / (1000.0 / rate).round();
    let mut all = [candidates[0], television, candidates[1], by_period, candidates[2]].into_iter();
    all.find(|round| (round / rate - 1.0).abs() <= tolerance).unwrap_or(rate)
}

/// Resamples rows that have times, at `wanted_fps` or else at their own rate. Others are left alone.
pub(super) fn to_frames(
    name: &str,
    found: &mut Trajectories,
    wanted_fps: Option<f64>,
) -> Result<(), ImportError> {
    let (own_fps, longest_bridge) = match found.stamps {
        Stamps::FrameNumbers | Stamps::SamplesEvery(_) => return Ok(()),
        Stamps::Footsteps => (Some(FOOTSTEP_FPS), f64::INFINITY),
        Stamps::Times => {
            let fps = usual_rate(&mut found.rows)?;
            (fps, fps.map_or(0.0, |fps| LONGEST_BRIDGE / fps))
        }
    };
    let fps = wanted_fps.or(own_fps).ok_or_else(|| {
        InputError::new(
            name,
            "no agent has two rows, so the frame rate cannot be told",
            "give --fps",
        )
    })?;
    let on_a_frame = if found.stamps == Stamps::Times {
        ON_A_FRAME * (fps / own_fps.unwrap_or(fps)).min(1.0)
    } else {
        1e-6
    };
    let in_frames = |row: &Row| row.stamp as f64 / MICROSECONDS * fps;

    let mut framed = Rows::for_stamps(Stamps::FrameNumbers);
    let (mut before, mut last_frame, mut between_frames) = (None::<Row>, i64::MIN, 0);
    for row in found.rows.sorted()? {
        let row = row?;
        let (place, earlier) =
            (in_frames(&row), before.replace(row).filter(|earlier| earlier.id == row.id));
        if earlier.is_none() {
            last_frame = i64::MIN;
        }
        if let Some(earlier) =
            earlier.filter(|earlier| (place - in_frames(earlier)) / fps <= longest_bridge)
        {
            let from = in_frames(&earlier);
            if place - from > MOST_FRAMES_BETWEEN {
                let problem = format!(
                    "line {} is over a million frames after line {}",
                    row.line, earlier.line
                );
                return Err(InputError::new(name, problem, "check its time, or lower --fps").into());
            }
            for stamp in (from.ceil() as i64).max(last_frame.saturating_add(1))
                ..(place - on_a_frame).ceil() as i64
            {
                let share = (stamp as f64 - from) / (place - from);
                let values = [0, 1, 2]
                    .map(|k| earlier.values[k] + share * (row.values[k] - earlier.values[k]));
                framed.push(Row { stamp, values, ..earlier })?;
                last_frame = stamp;
            }
        }
        // A second row at the very same time goes through, for the overview to judge.
        let repeats = found.stamps == Stamps::Times
            && earlier.is_some_and(|earlier| earlier.stamp == row.stamp);
        let nearest = place.round() as i64;
        if (place - place.round()).abs() <= on_a_frame && (nearest > last_frame || repeats) {
            framed.push(Row { stamp: nearest, ..row })?;
            last_frame = nearest;
        } else {
            between_frames += 1;
        }
    }
    if between_frames > 0 {
        let (rate, count) = (rounded(fps, 3), grouped(between_frames));
        found.warnings.push(format!("it is resampled at {rate} frames a second, since {count} of its positions fall between frames; --fps sets the rate"));
    }
    (found.rows, found.stamps, found.fps) = (framed, Stamps::FrameNumbers, Some(fps));
    Ok(())
}

/// Samples per second, from the intervals within tracks that are near the median one.
fn usual_rate(rows: &mut Rows) -> Result<Option<f64>, ImportError> {
    let (mut intervals, mut before) = (BTreeMap::<i64, u64>::new(), None::<Row>);
    for row in rows.sorted()? {
        let row = row?;
        if let Some(earlier) =
            before.replace(row).filter(|earlier| earlier.id == row.id && earlier.stamp < row.stamp)
        {
            // Irregular times could all differ. A sample of them is enough.
            if intervals.len() < 100_000 {
                *intervals.entry(row.stamp - earlier.stamp).or_default() += 1;
            }
        }
    }
    let (total, mut passed) = (intervals.values().sum::<u64>(), 0);
    let median = intervals.iter().find(|(_, count)| {
        passed += **count;
        2 * passed >= total
    });
    Ok(median.map(|(&median, _)| {
        let usual = || intervals.range(median - median * 2 / 5..=median + median * 2 / 5);
        let seconds: f64 =
            usual().map(|(&interval, &count)| interval as f64 * count as f64).sum::<f64>()
                / MICROSECONDS;
        let rate = usual().map(|(_, &count)| count as f64).sum::<f64>() / seconds;
        // 30 and 29.97 differ by 0.1 %, so the closer fit is tried first.
        let close = round_rate(rate, 2e-4);
        if close == rate || usual().count() > 2 { round_rate(rate, 5e-3) } else { close }
    }))
}
