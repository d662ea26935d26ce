//! One floor of a building as a recording of its own, for formats and tools that know no floors.

use super::ExportError;
use cohue_shared::InputError;
use cohue_shared::geometry::{Plan, Region, Surface};
use cohue_shared::recording::{Ending, Frame, Header, Recording, RecordingError, Writer};
use cohue_shared::text::suggest;
use std::io::{self, Write};

/// The floor or the stair of a recording that has a name.
pub fn surface_of(recording: &Recording, name: &str) -> Result<Surface, InputError> {
    let refusal =
        |problem: String, fix: String| InputError::new(recording.path().display(), problem, fix);
    let building = recording.header().plan.building.as_ref();
    let building = building.ok_or_else(|| {
        refusal("it has only one floor".to_owned(), "leave --floor out".to_owned())
    })?;
    building.find(name).ok_or_else(|| {
        let names = building.surfaces().map(|surface| building.name_of(surface));
        refusal(format!("it has no floor or stair called `{name}`"), suggest(name, names))
    })
}

/// All that is ever walkable of a floor or a stair, in the scenario's coordinates.
pub fn ground_of(header: &Header, surface: Surface) -> Region {
    let ground = header.widest_plan().ground_of(surface);
    let Some(building) = &header.plan.building else { return ground };
    let unfolded = |piece: &Region| {
        piece.shifted(-building.panels()[building.panel_at(piece.inner_point())].shift)
    };
    Region::union(&ground.pieces().iter().map(unfolded).collect::<Vec<_>>())
}

/// Writes a recording of those who are on the floor or the stair with a name, in the scenario's coordinates.
pub fn one_floor(recording: &Recording, name: &str, sink: impl Write) -> Result<(), ExportError> {
    let (surface, whole) =
        (surface_of(recording, name).map_err(RecordingError::from)?, recording.header());
    let building = whole.plan.building.as_ref().expect("it has that surface");
    let mut plan = Plan::default();
    plan.floor = ground_of(whole, surface);
    plan.bounds = plan.floor.bounds().unwrap_or(whole.plan.bounds);
    let mut header = Header::new(plan, whole.clock.fps, whole.precision());
    whole.channels[2..].iter().for_each(|channel| header.add_channel(channel.clone()));
    (header.name, header.clock, header.groups) =
        (whole.name.clone(), whole.clock, whole.groups.clone());

    let (mut writer, mut values) = (Writer::new(sink, header)?, Vec::new());
    for frame in recording.frames() {
        let frame = frame?;
        let mut part = Frame::new(writer.header(), frame.index);
        part.number = frame.number;
        for (row, spot) in frame.positions().map(|position| building.locate(position)).enumerate() {
            if spot.surface == surface && whole.plan.lift_at(frame.position(row)).is_none() {
                values.clear();
                values.extend(
                    spot.point
                        .to_array()
                        .into_iter()
                        .chain((2..whole.channels.len()).map(|channel| frame.value(channel, row))),
                );
                part.push(frame.agents()[row], &values).map_err(io::Error::other)?;
            }
        }
        writer.push(&part, 0)?;
    }
    Ok(writer.finish(Ending::Imported).map(drop)?)
}
