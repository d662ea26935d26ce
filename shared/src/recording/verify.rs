//! Checks every byte of a recording.

use super::block::{CHUNK_BLOCK, END_BLOCK, PREAMBLE_BYTES};
use super::summary::Tally;
use super::{Recording, RecordingError, Summary};
use crate::text::rounded;

impl Recording {
    /// Checks every block, decodes every frame, and computes the hash and the totals again.
    /// `progress` is told how many frames are done. Gives all that is wrong: nothing, if it is sound.
    pub fn verify(&self, mut progress: impl FnMut(u64)) -> Vec<RecordingError> {
        let mut faults = Vec::new();
        let mut tally = Tally::new(self.header());
        for entry in self.chunks() {
            match self.read_chunk(entry) {
                Ok(chunk) => {
                    let frames = chunk.frame_range().filter_map(|index| chunk.frame(index));
                    frames.for_each(|frame| tally.add(&frame));
                }
                Err(fault) => faults.push(fault),
            }
            progress(entry.frame_range().end);
        }
        let stated = *self.summary();
        let found =
            Summary { agent_steps: stated.agent_steps, ended: stated.ended, ..tally.summary };
        if faults.is_empty() && found != stated {
            let cause = format!("the frames give {found:?}, but the file states {stated:?}");
            faults.push(self.source.damaged(PREAMBLE_BYTES as u64, cause));
        }
        if !self.is_finished() {
            let cause = format!(
                "the file has no proper end: it was cut short or changed, or is still being \
                 written; {} frames ({} s) can be read",
                stated.frames,
                rounded(self.duration(), 2),
            );
            faults.push(self.source.damaged(self.file_size(), cause));
        } else if faults.is_empty() {
            faults.extend(self.verify_other_blocks().err());
        }
        faults
    }

    /// Blocks must follow each other without a gap, and those of unknown kinds must be whole too.
    fn verify_other_blocks(&self) -> Result<(), RecordingError> {
        let mut listed = self.chunks().iter().map(|chunk| chunk.offset);
        let mut offset = PREAMBLE_BYTES as u64;
        loop {
            let head = self.source.head(offset)?;
            match head.tag {
                END_BLOCK if listed.next().is_none() => return Ok(()),
                CHUNK_BLOCK if listed.next() == Some(offset) => {}
                END_BLOCK | CHUNK_BLOCK => {
                    return Err(self.source.damaged(offset, "the index does not match the blocks"));
                }
                _ => self.source.block(offset, |_, _| Ok(()))?,
            }
            offset += head.block_bytes();
        }
    }
}
