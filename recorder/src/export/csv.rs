//! One row for each agent in each frame.

use super::ExportError;
use super::decimal::Decimal;
use cohue_shared::recording::Recording;
use cohue_shared::text::{csv_field, rounded};
use std::io::Write;
use std::ops::Range;

/// Writes the frames with these indices as `id,frame,time,x,y`, then any further channels, then
/// `group` if there are several. Gives the number of rows.
pub fn to_csv(
    recording: &Recording,
    frames: Range<u64>,
    mut sink: impl Write,
) -> Result<u64, ExportError> {
    let header = recording.header();
    let named_groups = header.groups.len() > 1;
    let columns = header.channels.iter().map(|channel| csv_field(&channel.name));
    let columns: Vec<String> = columns.chain(named_groups.then(|| "group".to_owned())).collect();
    writeln!(sink, "id,frame,time,{}", columns.join(","))?;

    let formats: Vec<Decimal> =
        header.channels.iter().map(|channel| Decimal::new(channel.decimals())).collect();
    let line_end = |name: &String| {
        if named_groups { format!(",{}\n", csv_field(name)) } else { "\n".to_owned() }
    };
    let line_ends: Vec<String> = header.groups.iter().map(line_end).collect();
    let (mut text, mut rows) = (Vec::new(), 0);
    for frame in recording.frames_in(frames) {
        let frame = frame?;
        let moment =
            format!(",{},{}", frame.number, rounded(header.clock.time_of(frame.number), 6));
        text.clear();
        for (row, agent) in frame.agents().iter().enumerate() {
            text.extend(itoa::Buffer::new().format(agent.id).as_bytes());
            text.extend(moment.as_bytes());
            for (channel, format) in formats.iter().enumerate() {
                text.push(b',');
                format.append(frame.value(channel, row), &mut text);
            }
            text.extend(line_ends[usize::from(agent.group)].as_bytes());
        }
        sink.write_all(&text)?;
        rows += frame.len() as u64;
    }
    sink.flush()?;
    Ok(rows)
}
