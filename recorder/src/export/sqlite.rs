//! The SQLite layout of JuPedSim, version 2, which PedPy and JuPedSim's own viewer read.

use super::decimal::Decimal;
use super::{ExportError, Failure, export_error};
use cohue_shared::InputError;
use cohue_shared::geometry::{Rect, Region};
use cohue_shared::recording::{Header, Recording, RecordingError};
use rusqlite::{Connection, params};
use std::ops::Range;
use std::path::Path;

const SCHEMA: &str = "
    PRAGMA journal_mode = OFF;
    PRAGMA synchronous = OFF;
    BEGIN;
    CREATE TABLE trajectory_data (
        frame INTEGER NOT NULL, id INTEGER NOT NULL,
        pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL);
    CREATE TABLE metadata (key TEXT NOT NULL UNIQUE PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE geometry (hash INTEGER NOT NULL, wkt TEXT NOT NULL);
    CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);
    CREATE UNIQUE INDEX geometry_hash ON geometry (hash);
    CREATE INDEX frame_id_idx ON trajectory_data (frame, id);";

/// There is one geometry, so any number can stand for it.
const GEOMETRY_HASH: i64 = 1;

/// The keys of the metadata that give the frames their own numbers back.
pub(crate) const FIRST_NUMBER: &str = "cohue_first_frame";
pub(crate) const NUMBER_STEP: &str = "cohue_frame_step";

/// Writes the frames with these indices into a new or empty file, numbered from 0 as JuPedSim needs them.
/// Gives the number of rows.
pub fn to_jupedsim_sqlite(
    recording: &Recording,
    frames: Range<u64>,
    path: &Path,
) -> Result<u64, ExportError> {
    if let Some(building) = &recording.header().plan.building {
        let fix = format!(
            "choose one, like --floor {}; or export it as CSV or Parquet",
            building.floors()[0].name
        );
        let refusal = InputError::new(
            recording.path().display(),
            "it has several floors, and JuPedSim's format has one",
            fix,
        );
        return Err(RecordingError::from(refusal).into());
    }
    write(recording, frames, path).map_err(export_error)
}

fn write(recording: &Recording, frames: Range<u64>, path: &Path) -> Result<u64, Failure> {
    let header = recording.header();
    let database = Connection::open(path)?;
    database.execute_batch(SCHEMA)?;
    let first = frames.start;
    describe(&database, header, first)?;

    let mut insert_frame = database.prepare("INSERT INTO frame_data VALUES (?, ?)")?;
    let mut insert_row =
        database.prepare("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)")?;
    let (tidy, mut rows) = (Decimal::new(header.channels[0].decimals()), 0);
    let mut frames = recording.frames_in(frames).peekable();
    let mut previous = None;
    while let Some(frame) = frames.next().transpose()? {
        let number = (frame.index - first) as i64;
        insert_frame.execute([number, GEOMETRY_HASH])?;
        let next = frames.peek().and_then(|next| next.as_ref().ok()).unwrap_or(&frame);
        let before = previous.as_ref().unwrap_or(&frame);
        let neighbours = frame.rows_in(before).zip(frame.rows_in(next));
        for ((agent, here), (row_before, row_next)) in
            frame.agents().iter().zip(frame.positions()).zip(neighbours)
        {
            // A recording holds no orientation, so it is the direction of travel.
            let (from, to) = (
                row_before.map_or(here, |row| before.position(row)),
                row_next.map_or(here, |row| next.position(row)),
            );
            let facing = header.plan.offset(from, to).normalize_or_zero();
            let id = super::signed_id(agent.id)?;
            insert_row.execute(params![
                number,
                id,
                tidy.round(here.x),
                tidy.round(here.y),
                facing.x,
                facing.y
            ])?;
        }
        rows += frame.len() as u64;
        previous = Some(frame);
    }
    database.execute_batch("COMMIT")?;
    Ok(rows)
}

fn describe(database: &Connection, header: &Header, first: u64) -> rusqlite::Result<()> {
    let Rect { min, max } = header.plan.bounds;
    let step = f64::from(header.clock.number_step);
    for (key, value) in [
        ("version", 2.0),
        ("fps", header.clock.fps),
        (FIRST_NUMBER, header.clock.first_number as f64 + first as f64 * step),
        (NUMBER_STEP, step),
        ("xmin", min.x),
        ("xmax", max.x),
        ("ymin", min.y),
        ("ymax", max.y),
    ] {
        database.execute("INSERT INTO metadata VALUES (?, ?)", [key, &value.to_string()])?;
    }
    let floor = if header.plan.floor.is_empty() {
        &Region::from(header.plan.bounds)
    } else {
        &header.plan.floor
    };
    database
        .execute("INSERT INTO geometry VALUES (?, ?)", params![GEOMETRY_HASH, floor.to_wkt()])?;
    Ok(())
}
