//! Tells the columns of a file that has no headings.

use super::columns::{Columns, Role};
use super::fields::{Separator, number};
use crate::import::Stamps;
use cohue_shared::{DVec2, dvec2};

/// Seconds between the samples of the ETH and UCY data sets.
const ETH_INTERVAL: f64 = 0.4;
/// How many steps must be seen before a reading is judged by them.
const FEWEST_STEPS: usize = 3;
/// How many times shorter one reading's steps must be than the other's.
const CLEAR_MARGIN: f64 = 2.5;

/// The format, the columns and the meaning of the frame numbers; `None` if that is in doubt.
///
/// Both `id frame x y` and `frame id x y` are in use. Read the right way, an agent's next position is
/// close to its last; read the wrong way, it is someone else's.
pub(super) fn tell(
    lines: &[&[u8]],
    separator: Separator,
) -> Option<(&'static str, Columns, Stamps)> {
    let numbers = |line: &&[u8]| -> Option<Vec<f64>> {
        let fields = separator.fields(line).into_iter().filter(|field| !field.is_empty());
        fields.map(number).collect::<Option<Vec<f64>>>().filter(|row| row.len() >= 4)
    };
    let rows: Vec<Vec<f64>> = lines.iter().filter_map(numbers).collect();
    if rows.is_empty() || rows.iter().any(|row| row[0].fract() != 0.0 || row[1].fract() != 0.0) {
        return None;
    }
    let is_obsmat = rows.iter().all(|row| row.len() == 8 && row[3] == 0.0 && row[6] == 0.0);
    let y = if is_obsmat { 4 } else { 3 };
    let [id_first, frame_first] = [[0, 1], [1, 0]].map(|[id, frame]| {
        Steps::of(
            rows.iter()
                .map(|row| (row[id] as i64, row[frame] as i64, dvec2(row[2], row[y])))
                .collect(),
        )
    });
    let frame_step = match (id_first, frame_first) {
        (Some(own), other)
            if other.is_none_or(|other| own.length * CLEAR_MARGIN < other.length) =>
        {
            None
        }
        (other, Some(own))
            if other.is_some_and(|other| own.length * CLEAR_MARGIN < other.length)
                || (other.is_none() && own.frames > 1) =>
        {
            Some(own.frames)
        }
        (_, Some(own)) if is_obsmat => Some(own.frames),
        _ => return None,
    };
    let eth = Stamps::SamplesEvery(ETH_INTERVAL);
    Some(match frame_step {
        None if is_obsmat => return None,
        None => (
            "Jülich text",
            Columns::in_order(&[Role::Id, Role::Frame, Role::X, Role::Y, Role::Z]),
            Stamps::FrameNumbers,
        ),
        Some(step) => {
            let mut columns = Columns::in_order(&[Role::Frame, Role::Id, Role::X]);
            columns.set(Role::Y, Some(y));
            match (is_obsmat, step, rows[0].len()) {
                (true, ..) => ("ETH obsmat", columns, eth),
                (false, 6 | 10, 4) => ("ETH/UCY text", columns, eth),
                _ => ("text with the frame first", columns, Stamps::FrameNumbers),
            }
        }
    })
}

/// The typical step from one row of a track to the next, under one reading of the columns.
#[derive(Clone, Copy)]
struct Steps {
    /// Longer than most, since people who walk in a group are close under either reading.
    length: f64,
    frames: i64,
}

impl Steps {
    fn of(mut rows: Vec<(i64, i64, DVec2)>) -> Option<Self> {
        rows.sort_by_key(|row| (row.0, row.1));
        let pairs = rows.windows(2).filter(|pair| pair[0].0 == pair[1].0 && pair[0].1 < pair[1].1);
        let (mut lengths, frames): (Vec<f64>, Vec<i64>) = pairs
            .map(|pair| (pair[0].2.distance(pair[1].2), pair[1].1.saturating_sub(pair[0].1)))
            .unzip();
        lengths.sort_by(f64::total_cmp);
        (lengths.len() >= FEWEST_STEPS).then(|| Self {
            length: lengths[lengths.len() * 4 / 5],
            frames: frames.into_iter().min().unwrap_or(1),
        })
    }
}
