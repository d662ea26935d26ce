//! Text with one row for each agent in each frame: CSV, and the layout that PedPy reads.

use super::ExportError;
use super::columns::Columns;
use super::decimal::Decimal;
use cohue_shared::recording::Recording;
use cohue_shared::text::{csv_field, rounded};
use std::io::Write;
use std::ops::Range;

/// Writes the frames with these indices as `id,frame,time,x,y`, then any further channels, then
/// `group` if there are several. A building has `z` after `y`, and `floor` before `group`.
/// Gives the number of rows.
pub fn to_csv(
    recording: &Recording,
    frames: Range<u64>,
    mut sink: impl Write,
) -> Result<u64, ExportError> {
    let header = recording.header();
    let named_groups = header.groups.len() > 1;
    let (numbers, floors) = (Columns(header), header.plan.building.as_ref().map(|_| "floor"));
    let names = numbers
        .all()
        .into_iter()
        .map(|column| column.0)
        .chain(floors)
        .chain(named_groups.then_some("group"));
    let columns: Vec<String> = names.map(csv_field).collect();
    writeln!(sink, "id,frame,time,{}", columns.join(","))?;
    let line_end = |name: &String| {
        if named_groups { format!(",{}\n", csv_field(name)) } else { "\n".to_owned() }
    };
    let layout = RowLayout {
        separator: b',',
        moment: &|number| format!(",{number},{}", rounded(header.clock.time_of(number), 6)),
        columns: (0..numbers.all().len()).collect(),
        floors: numbers.floors().into_iter().map(|name| format!(",{}", csv_field(name))).collect(),
        line_ends: header.groups.iter().map(line_end).collect(),
    };
    layout.write(recording, frames, sink)
}

/// Writes the frames with these indices as text for PedPy. Gives the number of rows.
pub fn to_pedpy_text(
    recording: &Recording,
    frames: Range<u64>,
    mut sink: impl Write,
) -> Result<u64, ExportError> {
    let header = recording.header();
    // PedPy stops at a blank line and looks for a unit in every comment, so there are only these two.
    let numbers_per_second = header.clock.fps * f64::from(header.clock.number_step);
    writeln!(sink, "# framerate: {} fps\n# id frame x/m y/m z/m", rounded(numbers_per_second, 9))?;
    let third = Columns(header).all().iter().position(|column| matches!(column.0, "z" | "height"));
    let layout = RowLayout {
        separator: b'\t',
        moment: &|number| format!("\t{number}"),
        columns: [0, 1].into_iter().chain(third).collect(),
        floors: Vec::new(),
        line_ends: vec![
            if third.is_some() { "\n" } else { "\t0\n" }.to_owned();
            header.groups.len()
        ],
    };
    layout.write(recording, frames, sink)
}

/// A row is the id, the moment, some columns, perhaps a floor, and an ending that depends on the group.
struct RowLayout<'a> {
    separator: u8,
    moment: &'a dyn Fn(i64) -> String,
    columns: Vec<usize>,
    floors: Vec<String>,
    line_ends: Vec<String>,
}

impl RowLayout<'_> {
    fn write(
        &self,
        recording: &Recording,
        frames: Range<u64>,
        mut sink: impl Write,
    ) -> Result<u64, ExportError> {
        let columns = Columns(recording.header());
        let formats: Vec<(usize, Decimal)> = self
            .columns
            .iter()
            .map(|&column| (column, Decimal::new(columns.all()[column].1)))
            .collect();
        let (mut text, mut rows) = (Vec::new(), 0);
        for frame in recording.frames_in(frames) {
            let frame = frame?;
            let moment = (self.moment)(frame.number);
            text.clear();
            for (row, agent) in frame.agents().iter().enumerate() {
                text.extend(itoa::Buffer::new().format(agent.id).as_bytes());
                text.extend(moment.as_bytes());
                for &(column, format) in &formats {
                    text.push(self.separator);
                    format.append(columns.value(column, &frame, row), &mut text);
                }
                if let Some(floor) =
                    columns.floor(&frame, row).and_then(|floor| self.floors.get(floor))
                {
                    text.extend(floor.as_bytes());
                }
                text.extend(self.line_ends[usize::from(agent.group)].as_bytes());
            }
            sink.write_all(&text)?;
            rows += frame.len() as u64;
        }
        sink.flush()?;
        Ok(rows)
    }
}
