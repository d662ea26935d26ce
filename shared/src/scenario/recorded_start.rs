//! A group's `recording`: its first frame is read into `positions` and `ids`, so that the scenario
//! stands alone.

use super::Fault;
use super::fields::Fields;
use super::keys::START_KEYS;
use crate::limits::MAX_AGENTS;
use crate::recording::{Frame, Recording, RecordingError};
use std::path::{Path, PathBuf};
use toml::{Table, Value};

pub(super) const KEY: &str = "recording";

/// The index of each group that names a recording, with the name.
pub(super) fn links(top: &Table) -> Result<Vec<(usize, PathBuf)>, Fault> {
    let groups = top.get("group").and_then(Value::as_array).into_iter().flatten();
    let mut links = Vec::new();
    for (index, table) in
        groups.enumerate().filter_map(|(index, group)| Some((index, group.as_table()?)))
    {
        let fields = Fields { path: format!("group.{index}"), ..Fields::top(table) };
        let Some(name) = fields.text(KEY)? else { continue };
        fields.one_of(&START_KEYS)?;
        fields.one_of(&[KEY, "ids"])?;
        links.push((index, name.replace('\\', "/").into()));
    }
    Ok(links)
}

fn first_with_anyone(recording: &Recording) -> Result<Option<Frame>, RecordingError> {
    recording.frames().find(|frame| !frame.as_ref().is_ok_and(Frame::is_empty)).transpose()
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
    let frame = first_with_anyone(&recording).map_err(unreadable)?;
    let frame = frame.ok_or_else(|| fault(format!("nobody is in {name}")))?;
    let Some(group) = top["group"][index].as_table_mut() else { return Ok(Vec::new()) };
    if group
        .get("count")
        .and_then(Value::as_integer)
        .is_some_and(|count| count != frame.len() as i64)
    {
        let problem =
            format!("`count` is not {}, the number in the first frame of {name}", frame.len());
        return Err(Fault::new(problem, "leave `count` out").at(format!("group.{index}.count")));
    }

    let mut warnings = Vec::new();
    let later = recording.summary().agents.saturating_sub(frame.len() as u64);
    if later > 0 {
        warnings
            .push(format!("{later} agents of {name} come after its first frame, and are left out"));
    }
    let start = recording.header().clock.time_of(frame.number);
    if start != 0.0 {
        warnings.push(format!("{name} starts at {start} s, which is 0 s in this run"));
    }
    let axes = if recording.header().plan.depth > 0.0 { 3 } else { 2 };
    let place = |row| Value::from(frame.position_3d(row).to_array()[..axes].to_vec());
    group.remove(KEY);
    group.insert("positions".to_owned(), (0..frame.len()).map(place).collect::<Vec<_>>().into());
    if frame.agents().iter().all(|agent| agent.id < MAX_AGENTS as u64) {
        let ids: Vec<i64> = frame.agents().iter().map(|agent| agent.id as i64).collect();
        group.insert("ids".to_owned(), ids.into());
    } else {
        warnings
            .push(format!("the ids in {name} are too large to keep, so its agents get new ones"));
    }
    Ok(warnings)
}
