//! A value for each cell of a grid, such as a group's trail, kept as a note on a frame.

use super::payload::{Payload, Sections};
use super::{Note, Tag, wire};
use glam::DVec2;

const TAG: Tag = *b"CELL";

/// A level from 0 to 255 for each cell, row by row from the lower left.
#[derive(Debug, Clone, PartialEq)]
pub struct CellField {
    /// What it shows, such as `trail`.
    pub name: String,
    /// The group that it belongs to.
    pub group: u16,
    /// The lower left corner of the first cell.
    pub corner: DVec2,
    /// The side of a cell, in metres.
    pub cell: f64,
    /// Cells in a row.
    pub columns: u32,
    /// The levels.
    pub levels: Vec<u8>,
}

impl CellField {
    /// As a note to put on a frame.
    pub fn to_note(&self) -> Note {
        let mut payload = Payload::default();
        let fields = (
            self.name.as_bytes(),
            self.group,
            self.corner.to_array(),
            self.cell,
            self.columns,
            &self.levels,
        );
        wire::put(&mut payload, TAG, &fields);
        Note { tag: TAG, bytes: payload.bytes }
    }

    /// The field in a note, if it holds a sound one.
    pub fn from_note(note: &Note) -> Option<Self> {
        let sections = Sections::split(&note.bytes).ok().filter(|_| note.tag == TAG)?;
        let (name, group, corner, cell, columns, levels): (Vec<u8>, _, [f64; 2], _, u32, Vec<u8>) =
            wire::get(&sections, TAG).ok()?;
        let whole_rows = columns > 0 && levels.len().is_multiple_of(columns as usize);
        whole_rows.then_some(Self {
            name: String::from_utf8(name).ok()?,
            group,
            corner: corner.into(),
            cell,
            columns,
            levels,
        })
    }
}
