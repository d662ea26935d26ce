//! A chunk to and from bytes.

use super::chunk::{Chunk, Track};
use super::error::{Malformed, require};
use super::payload::{Cursor, Payload, Sections};
use super::{Agent, Departure, Header, Note, Tag, column_codec, wire};
use crate::limits::{MAX_AGENTS, MAX_CHUNK_FRAMES, MAX_CHUNK_VALUES};
use std::sync::Arc;

const TRACKS: Tag = *b"TRAK";
const CHANNEL: Tag = *b"CHAN";
const NUMBERS: Tag = *b"NUMS";
const DEPARTURES: Tag = *b"LEFT";
const NOTES: Tag = *b"NOTE";

pub(super) fn encode(chunk: &Chunk, header: &Header, payload: &mut Payload) {
    payload.section(TRACKS, |payload| encode_tracks(&chunk.tracks, payload));
    for (column, channel) in chunk.columns.iter().zip(chunk.channels.iter()) {
        payload.section(CHANNEL, |payload| {
            column_codec::encode(chunk, column, channel.smooth, payload)
        });
    }
    let usual_numbers = chunk.frame_range().map(|index| header.clock.number_at(index));
    if !usual_numbers.eq(chunk.numbers.iter().copied()) {
        wire::put(payload, NUMBERS, &chunk.numbers);
    }
    if !chunk.departures.is_empty() {
        let rows = chunk.departures.iter().map(|(frame, left)| (frame, left.id, left.exit));
        wire::put(payload, DEPARTURES, &rows.collect::<Vec<_>>());
    }
    if !chunk.notes.is_empty() {
        let rows = chunk.notes.iter().map(|(frame, note)| (frame, note.tag, &note.bytes));
        wire::put(payload, NOTES, &rows.collect::<Vec<_>>());
    }
}

fn encode_tracks(tracks: &[Track], payload: &mut Payload) {
    payload.bytes.extend((tracks.len() as u32).to_le_bytes());
    let ids = tracks.iter().map(|track| track.agent.id);
    let gaps = ids.clone().zip([0].into_iter().chain(ids)).map(|(id, before)| id - before);
    payload.planes(&gaps.clone().map(|gap| gap as u32).collect::<Vec<_>>());
    payload.planes(&gaps.map(|gap| (gap >> 32) as u32).collect::<Vec<_>>());
    let fields: [fn(&Track) -> u32; 4] = [
        |track| track.start,
        |track| track.length - 1,
        |track| track.agent.group.into(),
        |track| track.agent.radius_mm,
    ];
    for field in fields {
        payload.planes(&tracks.iter().map(field).collect::<Vec<_>>());
    }
}

/// It takes the memory of `spare` columns, which spares the system the clearing of new pages.
pub(super) fn decode(
    sections: &Sections,
    header: &Header,
    first_frame: u64,
    frame_count: u32,
    mut spare: Vec<Vec<i32>>,
) -> Result<Chunk, Malformed> {
    let frames = frame_count as usize;
    require((1..=MAX_CHUNK_FRAMES).contains(&frames), "a chunk's frame count is out of range")?;
    let tracks = decode_tracks(Cursor(sections.required(TRACKS)?), header, frame_count)?;
    let offsets = frame_offsets(&tracks, frames);
    let values = offsets[frames].saturating_mul(header.channels.len());
    require(values <= MAX_CHUNK_VALUES, "a chunk claims too many values")?;

    let columns = (sections.all(CHANNEL).zip(header.channels.iter()))
        .map(|(bytes, channel)| {
            column_codec::decode(
                Cursor(bytes),
                &tracks,
                &offsets,
                channel.smooth,
                spare.pop().unwrap_or_default(),
            )
        })
        .collect::<Result<Vec<_>, _>>()?;
    require(columns.len() == header.channels.len(), "a chunk lacks a channel")?;

    let usual = || (first_frame..).take(frames).map(|at| header.clock.number_at(at)).collect();
    let numbers: Vec<i64> = wire::get_optional(sections, NUMBERS)?.unwrap_or_else(usual);
    require(numbers.len() == frames, "a chunk has the wrong count of frame numbers")?;

    let departures = decode_departures(sections, header)?;
    let rows: Vec<(u32, Tag, Vec<u8>)> = wire::get_optional(sections, NOTES)?.unwrap_or_default();
    let notes = rows.into_iter().map(|(at, tag, bytes)| (at, Note { tag, bytes })).collect();

    let channels = Arc::clone(&header.channels);
    let partial = (0..)
        .zip(&tracks)
        .filter(|(_, track)| track.length < frame_count)
        .map(|(index, _)| index)
        .collect();
    Ok(Chunk {
        first_frame,
        channels,
        tracks,
        partial,
        offsets,
        columns,
        numbers,
        departures,
        notes,
    })
}

fn decode_departures(
    sections: &Sections,
    header: &Header,
) -> Result<Vec<(u32, Departure)>, Malformed> {
    let rows: Vec<(u32, u64, u16)> = wire::get_optional(sections, DEPARTURES)?.unwrap_or_default();
    let known_exits = rows.iter().all(|row| usize::from(row.2) < header.plan.exits.len());
    require(known_exits, "someone leaves by an exit that is not in the plan")?;
    Ok(rows.into_iter().map(|(at, id, exit)| (at, Departure { id, exit })).collect())
}

/// The ids in a chunk that fits a header, in order, with none of its values decoded.
pub(super) fn ids(
    sections: &Sections,
    header: &Header,
    frames: u32,
) -> Result<Vec<u64>, Malformed> {
    let tracks = decode_tracks(Cursor(sections.required(TRACKS)?), header, frames)?;
    decode_departures(sections, header)?;
    Ok(tracks.iter().map(|track| track.agent.id).collect())
}

fn decode_tracks(
    mut cursor: Cursor,
    header: &Header,
    frames: u32,
) -> Result<Vec<Track>, Malformed> {
    let count = cursor.u32()? as usize;
    // Tracks differ in id or in start, so there is at least a byte for each.
    require(count <= MAX_AGENTS.min(cursor.0.len()), "a chunk claims too many tracks")?;
    let (low, high) = (cursor.planes(count)?, cursor.planes(count)?);
    let (starts, lengths) = (cursor.planes(count)?, cursor.planes(count)?);
    let (groups, radii) = (cursor.planes(count)?, cursor.planes(count)?);
    let mut tracks: Vec<Track> = Vec::with_capacity(count);
    let mut id = 0_u64;
    for k in 0..count {
        let gap = u64::from(high[k]) << 32 | u64::from(low[k]);
        require(id.checked_add(gap).is_some(), "an id overflows")?;
        id += gap;
        let start = starts[k];
        require(start.saturating_add(lengths[k]) < frames, "a track runs past its chunk")?;
        let follows = gap > 0 || tracks.last().is_none_or(|last| last.start + last.length <= start);
        require(follows, "an agent is in one frame twice")?;
        require((groups[k] as usize) < header.groups.len(), "a track has an unknown group")?;
        let agent = Agent { id, group: groups[k] as u16, radius_mm: radii[k] };
        tracks.push(Track { agent, start, length: lengths[k] + 1 });
    }
    Ok(tracks)
}

fn frame_offsets(tracks: &[Track], frames: usize) -> Vec<usize> {
    let (mut arrivals, mut endings) = (vec![0; frames + 1], vec![0; frames + 1]);
    for track in tracks {
        arrivals[track.frames().start] += 1;
        endings[track.frames().end] += 1;
    }
    let (mut offsets, mut present) = (vec![0], 0);
    for frame in 0..frames {
        present = present + arrivals[frame] - endings[frame];
        offsets.push(offsets[frame] + present);
    }
    offsets
}
