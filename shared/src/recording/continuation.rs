//! Starts a recording with the frames of another, which is how a run is branched or resumed.

use super::error::require;
use super::writer::misuse;
use super::{ChunkEntry, Header, Recording, Writer, chunk_codec, wire};
use std::io::{self, Write};

impl<W: Write> Writer<W> {
    /// Starts a recording whose first `frames` frames are those of `earlier`. Whole chunks and their
    /// checkpoints are checked and copied as they are.
    ///
    /// # Errors
    /// If `earlier` cannot be read, the error holds a [`RecordingError`](super::RecordingError).
    pub fn continuing(
        sink: W,
        header: Header,
        earlier: &Recording,
        frames: u64,
    ) -> io::Result<Self> {
        let alike =
            header.clock == earlier.header().clock && header.channels == earlier.header().channels;
        require(frames == 0 || alike, "the recordings have other clocks or channels")
            .map_err(misuse)?;
        require(frames <= earlier.summary().frames, "there are not that many frames")
            .map_err(misuse)?;
        let mut writer = Self::new(sink, header)?;
        for entry in earlier.chunks().iter().take_while(|entry| entry.frame_range().end <= frames) {
            writer.copy_chunk(earlier, entry)?;
        }
        for frame in earlier.frames_in(writer.tally.summary.frames..frames) {
            writer.push(&frame.map_err(io::Error::other)?, earlier.summary().agent_steps)?;
        }
        Ok(writer)
    }

    fn copy_chunk(&mut self, earlier: &Recording, entry: &ChunkEntry) -> io::Result<()> {
        let source = &earlier.source;
        let read = source.block(entry.offset, |head, sections| {
            let ids = chunk_codec::ids(sections, &self.header, entry.frame_count)?;
            Ok((head.block_bytes(), ids, wire::get_totals(sections)?))
        });
        let (length, ids, totals) = read.map_err(io::Error::other)?;
        self.tally.count_newcomers(ids.into_iter());
        self.tally.summary = totals;
        self.builder.skip_to(totals.frames);
        self.index.push(ChunkEntry { offset: self.bytes_written, ..*entry });
        // A damaged checkpoint is left behind, since no frame depends on it.
        let is_sound = |_: &_| earlier.checkpoint_after(entry).is_ok();
        let checkpoint = earlier
            .find_checkpoint(entry)
            .filter(is_sound)
            .map_or(0, |(_, head)| head.block_bytes());
        self.checkpoint_bytes += checkpoint;
        self.write(
            &source
                .bytes(entry.offset, (length + checkpoint) as usize)
                .map_err(io::Error::other)?,
        )
    }
}
