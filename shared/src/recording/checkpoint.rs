//! The exact state of a run between two frames, from which it can go on. It follows the chunk that ends
//! there, and is no part of the hash.

use super::block::{self, BlockHead, CHECKPOINT_BLOCK};
use super::error::{Malformed, require};
use super::payload::{Cursor, Payload, Sections};
use super::{ChunkEntry, Recording, RecordingError, Tag, Writer};
use crate::limits::MAX_BLOCK_BYTES;
use std::io::{self, Write};

const STATE: Tag = *b"STAT";
/// Checkpoints take at most one byte for this many of the rest of a file. With the chunks that they cut
/// short, that adds under a tenth.
const BYTES_PER_CHECKPOINT_BYTE: u64 = 12;

/// The state of a run after some frames. Only the engine can read it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Checkpoint {
    /// How many frames come before it.
    pub frames: u64,
    /// The state.
    #[doc(hidden)]
    pub words: Vec<u32>,
}

impl Checkpoint {
    pub(super) fn decode(head: &BlockHead, sections: &Sections) -> Result<Self, Malformed> {
        let mut cursor = Cursor(sections.required(STATE)?);
        let count = cursor.u32()? as usize;
        require(count <= cursor.0.len(), "a checkpoint claims more than it holds")?;
        Ok(Self { frames: head.first_frame, words: cursor.planes(count)? })
    }
}

impl<W: Write> Writer<W> {
    /// Keeps the state after the last frame, unless checkpoints would then add over a tenth to the file.
    /// Gives whether it did.
    pub fn offer(&mut self, checkpoint: &Checkpoint) -> io::Result<bool> {
        let Checkpoint { frames, words } = checkpoint;
        let in_place = *frames == self.tally.summary.frames && self.builder.frame_count() > 0;
        require(in_place, "a checkpoint must follow its own frame")
            .map_err(super::writer::misuse)?;
        self.write_chunk()?;
        let allowed = (self.bytes_written - self.checkpoint_bytes) / BYTES_PER_CHECKPOINT_BYTE;
        let room = allowed.saturating_sub(self.checkpoint_bytes);
        // A word seldom packs into less than a byte, so then it is not worth trying.
        if words.len() as u64 > room || words.len() > MAX_BLOCK_BYTES / 5 {
            return Ok(false);
        }
        let mut payload = Payload::default();
        payload.section(STATE, |payload| {
            payload.bytes.extend((words.len() as u32).to_le_bytes());
            payload.planes(words);
        });
        let block = block::pack(CHECKPOINT_BLOCK, *frames, 0, &payload)?;
        let fits = block.len() as u64 <= room;
        if fits {
            self.checkpoint_bytes += block.len() as u64;
            self.write(&block)?;
        }
        Ok(fits)
    }
}

impl Recording {
    /// Where the checkpoint after a chunk is, if there is one, and its head.
    pub(super) fn find_checkpoint(&self, entry: &ChunkEntry) -> Option<(u64, BlockHead)> {
        let offset = entry.offset + self.source.head(entry.offset).ok()?.block_bytes();
        let head = self.source.head(offset).ok()?;
        let is_whole = offset + head.block_bytes() <= self.source.length;
        (head.tag == CHECKPOINT_BLOCK && head.first_frame == entry.frame_range().end && is_whole)
            .then_some((offset, head))
    }

    /// The checkpoint after a chunk, if there is one.
    pub fn checkpoint_after(
        &self,
        entry: &ChunkEntry,
    ) -> Result<Option<Checkpoint>, RecordingError> {
        let Some((offset, _)) = self.find_checkpoint(entry) else { return Ok(None) };
        self.source.block(offset, Checkpoint::decode).map(Some)
    }
}
