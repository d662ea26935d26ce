//! Reads chunks on demand, on a thread of its own, so that decoding never holds up the controls.

use cohue_shared::recording::{Chunk, ChunkEntry, Frame, Recording, RecordingError};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

/// Decoded chunks are dropped, farthest from the playhead first, beyond this many bytes.
const MEMORY_BUDGET: usize = 128 << 20;
/// The playhead's chunk and those on both sides are kept whatever their size.
const FEWEST_KEPT: usize = 3;
const MOST_KEPT: usize = 256;

type Loaded = (ChunkEntry, Result<Chunk, RecordingError>);

pub enum Lookup {
    Ready(Frame),
    Loading,
    Damaged(RecordingError),
    NoSuchFrame,
}

pub struct ChunkCache {
    recording: Arc<Recording>,
    loaded: Vec<Loaded>,
    /// One chunk is asked for at a time, so that a drag across the timeline builds no backlog.
    busy: bool,
    requests: Sender<ChunkEntry>,
    results: Receiver<Loaded>,
}

impl ChunkCache {
    pub fn new(recording: Arc<Recording>) -> Self {
        let (requests, requested) = mpsc::channel();
        let (deliver, results) = mpsc::channel();
        let reader = Arc::clone(&recording);
        std::thread::spawn(move || {
            requested
                .into_iter()
                .try_for_each(|entry| deliver.send((entry, reader.read_chunk(&entry))).ok())
        });
        Self { recording, loaded: Vec::new(), busy: false, requests, results }
    }

    /// Takes in what has been read, and makes room around the frame at `playhead`.
    pub fn receive(&mut self, playhead: u64) {
        let Ok(loaded) = self.results.try_recv() else { return };
        self.busy = false;
        self.loaded.push(loaded);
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

    /// The frame at an index, if it is at hand. If not, it is asked for.
    pub fn frame(&mut self, index: u64) -> Lookup {
        let Some(&entry) = self.recording.chunk_of(index) else { return Lookup::NoSuchFrame };
        self.request(entry);
        match self.loaded.iter().find(|loaded| loaded.0 == entry) {
            Some((_, Ok(chunk))) => chunk.frame(index).map_or(Lookup::NoSuchFrame, Lookup::Ready),
            Some((_, Err(error))) => Lookup::Damaged(error.clone()),
            None => Lookup::Loading,
        }
    }

    /// Starts reading the chunk that playing on from a frame will need next.
    pub fn read_ahead(&mut self, index: u64, reversed: bool) {
        let Some(frames) = self.recording.chunk_of(index).map(ChunkEntry::frame_range) else {
            return;
        };
        let next = if reversed { frames.start.saturating_sub(1) } else { frames.end };
        if let Some(&entry) = self.recording.chunk_of(next) {
            self.request(entry);
        }
    }

    fn request(&mut self, entry: ChunkEntry) {
        if !self.busy && self.loaded.iter().all(|loaded| loaded.0 != entry) {
            self.busy = self.requests.send(entry).is_ok();
        }
    }
}
