//! JuPedSim's SQLite files, versions 1 to 3.

use super::rows::Row;
use super::{ImportError, Stamps, Trajectories};
use crate::export::{FIRST_NUMBER, NUMBER_STEP};
use cohue_shared::InputError;
use cohue_shared::unit::Unit;
use rusqlite::{Connection, OpenFlags, OptionalExtension};
use std::path::Path;

pub(super) fn read(name: &str, path: &Path) -> Result<Trajectories, ImportError> {
    let invalid = |error: rusqlite::Error| {
        InputError::new(
            name,
            format!("it is not a sound JuPedSim file: {error}"),
            "give the file that its SqliteTrajectoryWriter wrote",
        )
    };
    let database =
        Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(invalid)?;
    let text = |query: &str| {
        database.query_row(query, [], |row| row.get::<_, String>(0)).optional().map_err(invalid)
    };
    let setting = |key: &str| {
        let value = text(&format!("SELECT CAST(value AS TEXT) FROM metadata WHERE key = '{key}'"))?;
        Ok::<_, InputError>(value.and_then(|value| value.trim().parse::<f64>().ok()))
    };
    let mut found = Trajectories::new("JuPedSim SQLite", Stamps::FrameNumbers);
    found.unit = Some(Unit::METRE);
    // An export counts its frames from 0, and notes the numbers that they had.
    let first = setting(FIRST_NUMBER)?.filter(|first| first.abs() < 9e15).unwrap_or(0.0) as i64;
    let step = setting(NUMBER_STEP)?.filter(|step| (1.0..1e9).contains(step)).unwrap_or(1.0) as i64;
    found.fps =
        setting("fps")?.map(|fps| fps * step as f64).filter(|fps| (1e-6..1e9).contains(fps));
    let version = setting("version")?.unwrap_or(1.0);
    if version > 3.0 {
        found
            .warnings
            .push(format!("it has version {version}, and is read as if it had version 3"));
    }

    let at_the_start =
        "SELECT wkt FROM geometry JOIN frame_data ON hash = geometry_hash ORDER BY frame LIMIT 1";
    let at_the_start = if version >= 2.0 { text(at_the_start)? } else { None };
    if let Some(wkt) = at_the_start
        .map_or_else(|| text("SELECT wkt FROM geometry LIMIT 1"), |wkt| Ok(Some(wkt)))?
    {
        found.take_plan(name, &wkt)?;
    }
    if text("SELECT wkt FROM geometry LIMIT 1 OFFSET 1")?.is_some() {
        found.warnings.push("its geometry changes during the run; only the first is kept".into());
    }

    let mut query =
        database.prepare("SELECT frame, id, pos_x, pos_y FROM trajectory_data").map_err(invalid)?;
    let rows = query.query_map([], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?)));
    for (index, row) in rows.map_err(invalid)?.enumerate() {
        let usable = |(frame, id, x, y): (i64, i64, f64, f64)| {
            let stamp = frame.checked_mul(step)?.checked_add(first)?;
            let sound = x.is_finite() && y.is_finite() && stamp.unsigned_abs() < 1 << 53;
            Some(Row::new(stamp, id.try_into().ok().filter(|_| sound)?, [x, y, 0.0]))
        };
        let row = row.ok().and_then(usable).ok_or_else(|| {
            InputError::new(
                name,
                format!("row {} of trajectory_data is damaged or lacks a number", index + 1),
                "mend or delete that row",
            )
        })?;
        found.rows.push(row)?;
    }
    Ok(found)
}
