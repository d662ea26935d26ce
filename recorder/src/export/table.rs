//! The columns of the CSV, in memory.

use super::columns::Columns;
use cohue_shared::recording::{Frame, Header};

/// A row for each agent in each frame that has been added.
#[derive(Debug, Default)]
pub struct Table {
    /// Who.
    pub ids: Vec<u64>,
    /// The frame's number.
    pub frames: Vec<i64>,
    /// Its time, in seconds.
    pub times: Vec<f64>,
    /// `x`, `y` and any further columns, each with its name.
    pub numbers: Vec<(String, Vec<f64>)>,
    /// In a building, an index into [`floor_names`](Self::floor_names); else empty.
    pub floors: Vec<u32>,
    /// An index into the header's groups.
    pub groups: Vec<u16>,
}

/// The number that a value's text would be read as.
fn as_printed(value: f64, scale: f64) -> f64 {
    (value * scale).round() / scale + 0.0
}

impl Table {
    /// With no row yet, and room for so many.
    pub fn new(header: &Header, rows: usize) -> Self {
        let column = |(name, _): (&str, usize)| (name.to_owned(), Vec::with_capacity(rows));
        Self {
            ids: Vec::with_capacity(rows),
            frames: Vec::with_capacity(rows),
            times: Vec::with_capacity(rows),
            numbers: Columns(header).all().into_iter().map(column).collect(),
            floors: Vec::new(),
            groups: Vec::with_capacity(rows),
        }
    }

    /// The names of a building's floors, its flights and its lifts.
    pub fn floor_names(header: &Header) -> Vec<String> {
        Columns(header).floors().into_iter().map(str::to_owned).collect()
    }

    /// Adds everyone in a frame.
    pub fn add(&mut self, header: &Header, frame: &Frame) {
        let (columns, rows) = (Columns(header), self.ids.len() + frame.len());
        self.ids.extend(frame.agents().iter().map(|agent| agent.id));
        self.groups.extend(frame.agents().iter().map(|agent| agent.group));
        self.frames.resize(rows, frame.number);
        self.times.resize(rows, as_printed(header.clock.time_of(frame.number), 1e6));
        for (column, (_, decimals)) in columns.all().into_iter().enumerate() {
            let scale = 10_f64.powi(decimals as i32);
            let value = |row| as_printed(columns.value(column, frame, row), scale);
            self.numbers[column].1.extend((0..frame.len()).map(value));
        }
        self.floors
            .extend((0..frame.len()).map_while(|row| Some(columns.floor(frame, row)? as u32)));
    }
}
