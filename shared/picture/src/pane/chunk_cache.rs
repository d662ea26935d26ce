//! Reads chunks on demand, on other threads, so that decoding never holds up the controls.

use crate::job::Job;
use cohue_shared::recording::{Chunk, ChunkEntry, Frame, Recording, RecordingError};
use std::sync::Arc;

/// Decoded chunks are dropped, farthest from the playhead first, beyond this many bytes.
const MEMORY_BUDGET: usize = 128 << 20;
/// The playhead's chunk and those on both sides are kept whatever their size.
const FEWEST_KEPT: usize = 3;
const MOST_KEPT: usize = 256;
/// With two, a seek need not wait for a chunk that is being read ahead. With more, a drag across the
/// timeline would build a backlog.
const MOST_READERS: usize = 2;

type Decoded = Result<Chunk, RecordingError>;

pub enum Lookup<T = Frame> {
    Ready(T),
    Loading,
    Damaged(RecordingError),
    NoSuchFrame,
}

#[derive(Default)]
pub struct ChunkCache {
    loaded: Vec<(ChunkEntry, Decoded)>,
    reading: Vec<(ChunkEntry, Job<Decoded>)>,
}

impl ChunkCache {
    /// Takes in what has been read, and makes room around the frame at `playhead`.
    pub fn receive(&mut self, playhead: u64) {
        self.reading.retain_mut(|(entry, job)| {
            job.take().map(|chunk| self.loaded.push((*entry, chunk))).is_none()
        });
        self.loaded.sort_by_key(|(entry, _)| {
            let frames = entry.frame_range();
            playhead.abs_diff(playhead.clamp(frames.start, frames.end - 1))
        });
        let (mut count, mut memory) = (0, 0);
        self.loaded.retain(|(_, chunk)| {
            count += 1;
            memory += chunk.as_ref().map_or(0, Chunk::memory);
            count <= FEWEST_KEPT || (count <= MOST_KEPT && memory <= MEMORY_BUDGET)
        });
    }

    /// The chunk that holds a frame, if it is at hand. If not, it is asked for.
    pub fn chunk(&mut self, recording: &Arc<Recording>, index: u64) -> Lookup<&Chunk> {
        let Some(&entry) = recording.chunk_of(index) else { return Lookup::NoSuchFrame };
        match self.loaded.iter().find(|loaded| loaded.0 == entry) {
            Some((_, Ok(chunk))) => return Lookup::Ready(chunk),
            Some((_, Err(error))) => return Lookup::Damaged(error.clone()),
            None => {}
        }
        if self.reading.len() < MOST_READERS && self.reading.iter().all(|read| read.0 != entry) {
            let recording = Arc::clone(recording);
            self.reading.push((entry, Job::start(move |_| recording.read_chunk(&entry))));
        }
        Lookup::Loading
    }

    pub fn frame(&mut self, recording: &Arc<Recording>, index: u64) -> Lookup {
        match self.chunk(recording, index) {
            Lookup::Ready(chunk) => chunk.frame(index).map_or(Lookup::NoSuchFrame, Lookup::Ready),
            Lookup::Loading => Lookup::Loading,
            Lookup::Damaged(error) => Lookup::Damaged(error),
            // Frames that are in no chunk yet are in memory.
            Lookup::NoSuchFrame => {
                recording.frame(index).ok().flatten().map_or(Lookup::NoSuchFrame, Lookup::Ready)
            }
        }
    }

    /// Starts reading the chunk that playing on from a frame will need next.
    pub fn read_ahead(&mut self, recording: &Arc<Recording>, index: u64, reversed: bool) {
        let frames = recording.chunk_of(index).map(ChunkEntry::frame_range);
        if let Some(frames) = frames.filter(|_| self.reading.is_empty()) {
            self.chunk(
                recording,
                if reversed { frames.start.saturating_sub(1) } else { frames.end },
            );
        }
    }
}
