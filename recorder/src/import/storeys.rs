//! Trajectories that run on several storeys, where people must never be counted on top of each other.

use super::rows::Rows;
use super::{ImportError, Stamps, Trajectories};
use cohue_shared::geometry::{Building, Plan, Rect, Region, Surface};
use cohue_shared::plan_file::PlanOptions;
use cohue_shared::scenario::{Floor, Scenario, ScenarioFile, Space};
use cohue_shared::text::{grouped, rounded};
use cohue_shared::unit::Unit;
use cohue_shared::{DVec2, InputError};
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

/// People are on different storeys if one is this many metres over the other. No body is as tall.
pub(super) const HEADROOM: f64 = 2.2;
/// Heights are counted in steps of this many metres, and places in squares of this side.
const STEP: f64 = 0.1;
const SQUARE: f64 = 1.0;

/// The heights of the storeys in metres, if anyone walks over anyone else.
pub(super) fn heights(rows: &mut Rows, unit: Unit) -> Result<Vec<f64>, ImportError> {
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

fn listed(heights: &[f64]) -> String {
    heights.iter().map(|height| rounded(*height, 1)).collect::<Vec<_>>().join(", ")
}

/// The floors of the plan file, or with none, open ground at each height. `None` if the plan has one floor.
pub(super) fn building(
    name: &str,
    found: &mut Trajectories,
    heights: &[f64],
    extent: Rect,
    geometry: Option<&Path>,
    options: &PlanOptions,
) -> Result<Option<Plan>, InputError> {
    let mut scenario = Scenario::default();
    if let Some(path) = geometry {
        let mut file = ScenarioFile::of_plan(path);
        file.read_plan_with(options);
        let reading;
        (scenario, reading) = file.draft();
        if scenario.floors.len() < 2 {
            return Ok(None);
        }
        found.warnings.extend(reading.unwrap_or_default().into_plan()?.warnings);
    } else {
        let ground = Space::Walkable(Region::from(extent).to_wkt());
        let floor = |&z: &f64| Floor::new(rounded(z, 1), (z * 10.0).round() / 10.0, ground.clone());
        scenario.floors = heights.iter().map(floor).collect();
    }
    let plan = scenario.plan().map_err(|fault| {
        InputError::new(name, fault.problem, "give --level, to read one storey")
    })?;
    found.warnings.push(format!(
        "it has storeys at z = {} m, which are read as floors. Someone on a stair that the plan lacks is put on the \
         nearest floor. --level reads one alone",
        listed(heights)
    ));
    Ok(Some(plan))
}

/// The flight or the floor that is nearest in height to someone.
fn surface_under(building: &Building, point: DVec2, z: f64) -> Surface {
    let flights = building.flights().iter().enumerate();
    let flights = flights.filter_map(|(index, flight)| {
        Some((Surface::Flight(index), flight.height_at(flight.share_at(point)?)))
    });
    let floors =
        building.floors().iter().enumerate().map(|(index, floor)| (Surface::Floor(index), floor.z));
    flights
        .chain(floors)
        .min_by(|a, b| (a.1 - z).abs().total_cmp(&(b.1 - z).abs()))
        .map_or(Surface::Floor(0), |nearest| nearest.0)
}

/// Puts each row where it belongs on the sheet of a building.
pub(super) fn move_onto(
    plan: &Plan,
    found: &mut Trajectories,
    unit: Unit,
) -> Result<(), ImportError> {
    let Some(building) = &plan.building else { return Ok(()) };
    let mut moved = Rows::for_stamps(Stamps::FrameNumbers);
    for row in found.rows.sorted()? {
        let mut row = row?;
        let [x, y, z] = row.values.map(|value| value * unit.metres());
        let point = building
            .on_the_sheet(surface_under(building, DVec2::new(x, y), z), DVec2::new(x, y))
            / unit.metres();
        row.values = [point.x, point.y, row.values[2]];
        moved.push(row)?;
    }
    found.rows = moved;
    Ok(())
}

/// Leaves out all rows but those of one storey.
pub(super) fn keep_one(
    name: &str,
    found: &mut Trajectories,
    storeys: &[f64],
    unit: Unit,
    wanted: Option<&str>,
) -> Result<(), ImportError> {
    let names = listed(storeys);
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
        "it has storeys at z = {names} m, and only that at {} m is read; {} positions \
         on other levels and on the stairs are left out. --level chooses",
        rounded(chosen, 1),
        grouped(left_out)
    ));
    Ok(())
}
