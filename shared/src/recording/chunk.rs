//! A run of frames held together, which is the unit of compression and of seeking.

use super::{Agent, Channel, Departure, Frame, Note};
use std::ops::Range;
use std::sync::Arc;

/// An unbroken stretch of frames in which one agent is present and keeps its group and radius.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Track {
    pub agent: Agent,
    /// Its first frame, counted from the start of the chunk.
    pub start: u32,
    pub length: u32,
}

impl Track {
    pub fn frames(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

/// Consecutive frames of a recording, decoded.
#[derive(Debug, Clone, PartialEq)]
pub struct Chunk {
    pub(super) first_frame: u64,
    pub(super) channels: Arc<[Channel]>,
    /// In order of id, then of start.
    pub(super) tracks: Vec<Track>,
    /// Once decoded, the indices of the tracks that are missing from some frame.
    pub(super) partial: Vec<u32>,
    /// Where each frame starts in a column, and at the end, the length of a column.
    pub(super) offsets: Vec<usize>,
    /// For each channel, the values of every frame in turn.
    pub(super) columns: Vec<Vec<i32>>,
    pub(super) numbers: Vec<i64>,
    /// These two are in order of frame, counted from the start of the chunk.
    pub(super) departures: Vec<(u32, Departure)>,
    pub(super) notes: Vec<(u32, Note)>,
}

impl Chunk {
    /// The indices of its frames.
    pub fn frame_range(&self) -> Range<u64> {
        self.first_frame..self.first_frame + self.numbers.len() as u64
    }

    /// The head counts of its frames, added up.
    pub fn agent_frames(&self) -> usize {
        self.offsets[self.numbers.len()]
    }

    /// Roughly the memory that it takes, in bytes.
    #[doc(hidden)]
    pub fn memory(&self) -> usize {
        self.agent_frames() * self.columns.len() * size_of::<i32>()
            + self.tracks.len() * size_of::<Track>()
            + self.notes.iter().map(|(_, note)| note.bytes.len()).sum::<usize>()
    }

    /// The index of its last frame that has notes, up to `index`.
    #[doc(hidden)]
    pub fn last_noted(&self, index: u64) -> Option<u64> {
        let noted = self.notes.iter().map(|(at, _)| self.first_frame + u64::from(*at));
        noted.rev().find(|&noted| noted <= index)
    }

    /// The frame with this index in the recording, if the chunk holds it.
    pub fn frame(&self, index: u64) -> Option<Frame> {
        let at = usize::try_from(index.checked_sub(self.first_frame)?).ok()?;
        let number = *self.numbers.get(at)?;
        let rows = self.offsets[at]..self.offsets[at + 1];
        let mut agents = Vec::with_capacity(rows.len());
        let mut whole_from = 0;
        for &partial in self
            .partial
            .iter()
            .filter(|&&track| !self.tracks[track as usize].frames().contains(&at))
        {
            agents
                .extend(self.tracks[whole_from..partial as usize].iter().map(|track| track.agent));
            whole_from = partial as usize + 1;
        }
        agents.extend(self.tracks[whole_from..].iter().map(|track| track.agent));
        Some(Frame {
            index,
            number,
            departures: of_frame(&self.departures, at),
            notes: of_frame(&self.notes, at),
            channels: Arc::clone(&self.channels),
            agents,
            columns: self.columns.iter().map(|column| column[rows.clone()].to_vec()).collect(),
        })
    }
}

fn of_frame<T: Clone>(items: &[(u32, T)], frame: usize) -> Vec<T> {
    let from = items.partition_point(|item| (item.0 as usize) < frame);
    let own = items[from..].iter().take_while(|item| item.0 as usize == frame);
    own.map(|item| item.1.clone()).collect()
}

/// Gathers frames into a chunk. It keeps its buffers from one chunk to the next.
pub(super) struct ChunkBuilder {
    chunk: Chunk,
    /// The track of each agent in the last frame.
    open: Vec<u32>,
    still_open: Vec<u32>,
}

impl ChunkBuilder {
    pub fn new(channels: Arc<[Channel]>) -> Self {
        let chunk = Chunk {
            first_frame: 0,
            columns: vec![Vec::new(); channels.len()],
            channels,
            tracks: Vec::new(),
            partial: Vec::new(),
            offsets: vec![0],
            numbers: Vec::new(),
            departures: Vec::new(),
            notes: Vec::new(),
        };
        Self { chunk, open: Vec::new(), still_open: Vec::new() }
    }

    /// Makes an empty builder go on at another frame.
    pub fn skip_to(&mut self, frame: u64) {
        self.chunk.first_frame = frame;
    }

    pub fn frame_count(&self) -> usize {
        self.chunk.numbers.len()
    }

    pub fn agent_frames(&self) -> usize {
        self.chunk.agent_frames()
    }

    pub fn memory(&self) -> usize {
        self.chunk.memory()
    }

    pub fn push(&mut self, frame: &Frame) {
        let chunk = &mut self.chunk;
        let at = chunk.numbers.len() as u32;
        let mut open = self.open.iter().map(|&track| track as usize).peekable();
        self.still_open.clear();
        for &agent in &frame.agents {
            while open.next_if(|&track| chunk.tracks[track].agent.id < agent.id).is_some() {}
            let track =
                open.next_if(|&track| chunk.tracks[track].agent == agent).unwrap_or_else(|| {
                    chunk.tracks.push(Track { agent, start: at, length: 0 });
                    chunk.tracks.len() - 1
                });
            chunk.tracks[track].length += 1;
            self.still_open.push(track as u32);
        }
        std::mem::swap(&mut self.open, &mut self.still_open);
        for (column, values) in chunk.columns.iter_mut().zip(&frame.columns) {
            column.extend_from_slice(values);
        }
        chunk.offsets.push(chunk.agent_frames() + frame.len());
        chunk.numbers.push(frame.number);
        chunk.departures.extend(frame.departures.iter().map(|&departure| (at, departure)));
        chunk.notes.extend(frame.notes.iter().map(|note| (at, note.clone())));
    }

    /// Hands the finished chunk to `consume`, and starts the next.
    pub fn finish<T>(&mut self, consume: impl FnOnce(&Chunk) -> T) -> T {
        let chunk = &mut self.chunk;
        chunk.tracks.sort_by_key(|track| (track.agent.id, track.start));
        let result = consume(chunk);
        chunk.first_frame = chunk.frame_range().end;
        chunk.tracks.clear();
        chunk.offsets.truncate(1);
        chunk.columns.iter_mut().for_each(Vec::clear);
        chunk.numbers.clear();
        chunk.departures.clear();
        chunk.notes.clear();
        self.open.clear();
        result
    }
}
