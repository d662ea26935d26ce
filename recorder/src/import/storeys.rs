//! Keeps one storey of trajectories that run on several, so that people are never counted on top of each other.

use super::rows::Rows;
use super::{ImportError, Stamps, Trajectories};
use cohue_shared::InputError;
use cohue_shared::text::{grouped, rounded};
use cohue_shared::unit::Unit;
use std::collections::{BTreeMap, HashMap};

/// People are on different storeys if one is this many metres over the other. No body is as tall.
pub(super) const HEADROOM: f64 = 2.2;
/// Heights are counted in steps of this many metres, and places in squares of this side.
const STEP: f64 = 0.1;
const SQUARE: f64 = 1.0;

/// The heights of the storeys in metres, if anyone walks over anyone else.
fn storeys(rows: &mut Rows, unit: Unit) -> Result<Vec<f64>, ImportError> {
    let (mut counts, mut squares) =
        (BTreeMap::<i64, u64>::new(), HashMap::<[i64; 2], [f64; 2]>::new());
    for row in rows.sorted()? {
        let [x, y, z] = row?.values.map(|value| value * unit.metres());
        *counts.entry((z / STEP).round() as i64).or_default() += 1;
        let [low, high] =
            squares.entry([x, y].map(|value| (value / SQUARE).floor() as i64)).or_insert([z; 2]);
        (*low, *high) = (low.min(z), high.max(z));
    }
    // A stray height in an experiment makes no storey.
    let stacked = squares.values().filter(|[low, high]| high - low > HEADROOM).count();
    let mut heights: Vec<(f64, u64)> =
        counts.into_iter().map(|(step, count)| (step as f64 * STEP, count)).collect();
    heights.sort_by_key(|height| std::cmp::Reverse(height.1));
    let mut storeys: Vec<f64> = Vec::new();
    for &(height, _) in heights
        .iter()
        .take_while(|height| stacked > 0 && 500 * height.1 > heights[0].1)
        .take(10_000)
    {
        storeys.extend(
            storeys.iter().all(|other| (other - height).abs() > HEADROOM).then_some(height),
        );
    }
    storeys.sort_by(f64::total_cmp);
    Ok(storeys)
}

/// Gives whether any row was left out.
pub(super) fn keep_one(
    name: &str,
    found: &mut Trajectories,
    unit: Unit,
    wanted: Option<&str>,
) -> Result<bool, ImportError> {
    let storeys = storeys(&mut found.rows, unit)?;
    if storeys.len() < 2 {
        return Ok(false);
    }
    let names = storeys.iter().map(|height| rounded(*height, 1)).collect::<Vec<_>>().join(", ");
    let nearest = |height: f64| {
        storeys.iter().copied().min_by(|a, b| (a - height).abs().total_cmp(&(b - height).abs()))
    };
    let chosen = match wanted {
        None => nearest(0.0),
        Some(level) => level
            .trim()
            .parse()
            .ok()
            .and_then(|height| nearest(height).filter(|near| (near - height).abs() < 0.5)),
    };
    let chosen = chosen.ok_or_else(|| {
        InputError::new(
            name,
            format!("it has no storey at z = {}", wanted.unwrap_or_default()),
            format!("give --level as one of: {names}"),
        )
    })?;
    let (mut kept, mut left_out) = (Rows::for_stamps(Stamps::FrameNumbers), 0);
    for row in found.rows.sorted()? {
        match row? {
            row if (row.values[2] * unit.metres() - chosen).abs() <= 0.5 * HEADROOM => {
                kept.push(row)?
            }
            _ => left_out += 1,
        }
    }
    found.rows = kept;
    found.warnings.push(format!(
        "it has storeys at z = {names} m, and a recording has one floor, so only that at {} m is read; {} positions \
         on other levels and on the stairs are left out. --level chooses",
        rounded(chosen, 1),
        grouped(left_out)
    ));
    Ok(true)
}
