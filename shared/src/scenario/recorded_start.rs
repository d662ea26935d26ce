//! A group's `recording`: its people are read into `positions` and the like, so that the scenario stands alone.

use super::Fault;
use super::fields::Fields;
use super::keys::START_KEYS;
use crate::limits::MAX_AGENTS;
use crate::recording::{Recording, RecordingError};
use crate::text::{grouped, rounded};
use glam::DVec3;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

pub(super) const KEY: &str = "recording";
const ARRIVALS: &str = "arrivals";
/// A recording that starts later than this many seconds has the time of day for a clock.
const LATEST_START: f64 = 600.0;

/// The index of each group that names a recording, with the name.
pub(super) fn links(top: &Table) -> Result<Vec<(usize, PathBuf)>, Fault> {
    let groups = top.get("group").and_then(Value::as_array).into_iter().flatten();
    let mut links = Vec::new();
    for (index, table) in
        groups.enumerate().filter_map(|(index, group)| Some((index, group.as_table()?)))
    {
        let fields = Fields { path: format!("group.{index}"), ..Fields::top(table) };
        let Some(name) = fields.text(KEY)? else {
            if has_arrivals(table) {
                return Err(Fault::new(
                    "`arrivals` come from a recording",
                    "add recording = \"FILE.cohue\"",
                )
                .at(fields.path_of(ARRIVALS)));
            }
            continue;
        };
        fields.one_of(&START_KEYS)?;
        ["ids", "times", "destinations"]
            .into_iter()
            .try_for_each(|list| fields.one_of(&[KEY, list]).map(drop))?;
        links.push((index, name.replace('\\', "/").into()));
    }
    Ok(links)
}

fn has_arrivals(group: &Table) -> bool {
    group.get(ARRIVALS).and_then(Value::as_bool) == Some(true)
}

/// When and where someone is first seen, and where last.
struct Visit {
    time: f64,
    first: DVec3,
    last: DVec3,
}

/// By id: everyone, or only those of the first frame that has anyone in it.
fn visits(
    recording: &Recording,
    of_everyone: bool,
) -> Result<BTreeMap<u64, Visit>, RecordingError> {
    let mut visits = BTreeMap::new();
    for frame in recording.frames() {
        let frame = frame?;
        let time = recording.header().clock.time_of(frame.number);
        for (row, agent) in frame.agents().iter().enumerate() {
            let place = frame.position_3d(row);
            visits.entry(agent.id).or_insert(Visit { time, first: place, last: place }).last =
                place;
        }
        if !of_everyone && !visits.is_empty() {
            break;
        }
    }
    Ok(visits)
}

/// Rewrites one group's table, and gives the warnings.
pub(super) fn load_into(top: &mut Table, index: usize, path: &Path) -> Result<Vec<String>, Fault> {
    let (name, key) = (path.display(), format!("group.{index}.{KEY}"));
    let fault = |problem: String| {
        Fault::new(
            problem,
            "name a recording of a crowd, as `cohue import` or `cohue record` writes",
        )
        .at(&key)
    };
    let unreadable = |error: RecordingError| fault(error.to_string().lines().take(1).collect());
    let recording = Recording::open(path).map_err(unreadable)?;
    if recording.header().plan.building.is_some() {
        let fix = "export it as CSV, and import the rows of one floor";
        return Err(Fault::new(
            format!("{name} has several floors, and a group starts on one"),
            fix,
        )
        .at(&key));
    }
    let Some(group) = top["group"][index].as_table_mut() else { return Ok(Vec::new()) };
    let arrive = has_arrivals(group);
    let visits = visits(&recording, arrive).map_err(unreadable)?;
    let start = visits.values().map(|visit| visit.time).reduce(f64::min);
    let start = start.ok_or_else(|| fault(format!("nobody is in {name}")))?;
    if group
        .get("count")
        .and_then(Value::as_integer)
        .is_some_and(|count| count != visits.len() as i64)
    {
        let part = if arrive { "" } else { "the first frame of " };
        let problem = format!("`count` is not {}, the number in {part}{name}", visits.len());
        return Err(Fault::new(problem, "leave `count` out").at(format!("group.{index}.count")));
    }

    let mut warnings = Vec::new();
    let later = recording.summary().agents.saturating_sub(visits.len() as u64);
    if later > 0 {
        warnings.push(format!(
            "{} agents of {name} come after its first frame, and are left out; arrivals = true lets them in",
            grouped(later)
        ));
    }
    // Arrivals keep the recording's clock, so that `diff` compares like moments.
    let zero = if arrive && (0.0..=LATEST_START).contains(&start) { 0.0 } else { start };
    if zero != 0.0 {
        warnings.push(format!("{name} starts at {} s, which is 0 s in this run", rounded(zero, 6)));
    }
    let axes = if recording.header().plan.depth > 0.0 { 3 } else { 2 };
    let list = |value: &dyn Fn(&Visit) -> Value| Value::Array(visits.values().map(value).collect());
    group.remove(KEY);
    group.insert(
        "positions".to_owned(),
        list(&|visit| visit.first.to_array()[..axes].to_vec().into()),
    );
    if arrive {
        group.remove(ARRIVALS);
        group.insert("times".to_owned(), list(&|visit| (visit.time - zero).into()));
        if !group.contains_key("exit") && !group.contains_key("goal") {
            group.insert(
                "destinations".to_owned(),
                list(&|visit| vec![visit.last.x, visit.last.y].into()),
            );
        }
    }
    if visits.keys().all(|&id| id < MAX_AGENTS as u64) {
        group.insert(
            "ids".to_owned(),
            visits.keys().map(|&id| id as i64).collect::<Vec<_>>().into(),
        );
    } else {
        warnings
            .push(format!("the ids in {name} are too large to keep, so its agents get new ones"));
    }
    Ok(warnings)
}
