//! Writes a recording as its frames arrive.

use super::block::{self, CHUNK_BLOCK, END_BLOCK, HEADER_BLOCK, SPARE_BLOCK};
use super::chunk::ChunkBuilder;
use super::error::{Malformed, require};
use super::payload::Payload;
use super::summary::Tally;
use super::{ChunkEntry, Ending, Frame, Header, Log, Summary, chunk_codec, wire};
use crate::limits::{MAX_AGENTS, MAX_CHUNK_VALUES};
use std::io::{self, Write};
use std::sync::Arc;

/// A chunk ends after this many frames, if it then holds `WORTHWHILE_AGENT_FRAMES`.
const USUAL_FRAMES: usize = 64;
const WORTHWHILE_AGENT_FRAMES: usize = 1 << 16;
/// A small crowd gets longer chunks, to spread what each chunk costs.
const MOST_FRAMES: usize = 256;
/// A huge crowd gets shorter ones, so that seeking stays quick. The first frames of a chunk cost the most,
/// so one that has few may grow larger.
const USUAL_MEMORY: usize = 16 << 20;
const FEW_FRAMES: usize = 16;
const MOST_MEMORY: usize = 32 << 20;

/// Writes frames to a file or any other sink. Each chunk is flushed when complete, so a file whose
/// writer dies still opens.
pub struct Writer<W: Write> {
    pub(super) sink: W,
    pub(super) header: Arc<Header>,
    pub(super) builder: ChunkBuilder,
    pub(super) tally: Tally,
    pub(super) index: Vec<ChunkEntry>,
    pub(super) bytes_written: u64,
    /// How many of those are in checkpoints.
    pub(super) checkpoint_bytes: u64,
}

pub(super) fn misuse(Malformed(cause): Malformed) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause)
}

impl<W: Write> Writer<W> {
    /// Starts a recording, and writes its header.
    pub fn new(sink: W, header: Header) -> io::Result<Self> {
        header.check().map_err(misuse)?;
        let mut payload = Payload::default();
        wire::put_header(&mut payload, &header);
        let mut writer = Self {
            sink,
            builder: ChunkBuilder::new(header.channels.clone()),
            tally: Tally::new(&header),
            header: header.into(),
            index: Vec::new(),
            bytes_written: 0,
            checkpoint_bytes: 0,
        };
        writer.write(
            &[
                block::preamble(writer.header.format_version()),
                block::pack(HEADER_BLOCK, 0, 0, &payload)?,
            ]
            .concat(),
        )?;
        Ok(writer)
    }

    /// The header that it wrote.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// How many frames are in the sink. The rest wait for their chunk to be complete.
    pub fn frames_written(&self) -> u64 {
        self.tally.summary.frames - self.builder.frame_count() as u64
    }

    /// Adds the next frame. `agent_steps` is the total simulated up to it, or 0.
    pub fn push(&mut self, frame: &Frame, agent_steps: u64) -> io::Result<()> {
        self.check(frame).map_err(misuse)?;
        let frames = self.builder.frame_count();
        let room = if frames < FEW_FRAMES { MOST_MEMORY } else { USUAL_MEMORY };
        let full = frames >= MOST_FRAMES
            || (frames >= USUAL_FRAMES && self.builder.agent_frames() >= WORTHWHILE_AGENT_FRAMES)
            || self.builder.memory() + frame.len() * frame.columns.len() * 4 > room;
        if full {
            self.write_chunk()?;
        }
        self.builder.push(frame);
        self.tally.add(frame);
        self.tally.summary.agent_steps = agent_steps;
        Ok(())
    }

    /// Writes the last chunk and the index, and gives the totals.
    pub fn finish(self, ended: Ending) -> io::Result<Summary> {
        self.finish_with(ended, &Log::default())
    }

    /// Like [`finish`](Self::finish), and also keeps what the run had to say.
    pub fn finish_with(mut self, ended: Ending, log: &Log) -> io::Result<Summary> {
        self.write_chunk()?;
        let mut spare = Payload::default();
        wire::put_header(&mut spare, &self.header);
        self.write(&block::pack(SPARE_BLOCK, 0, 0, &spare)?)?;
        let summary = Summary { ended, ..self.tally.summary };
        let mut payload = Payload::default();
        wire::put_totals(&mut payload, &summary);
        wire::put_index(&mut payload, &self.index);
        wire::put_log(&mut payload, log);
        let end = block::pack(END_BLOCK, 0, 0, &payload)?;
        self.write(&[end, block::trailer(self.bytes_written)].concat())?;
        Ok(summary)
    }

    fn check(&self, frame: &Frame) -> Result<(), Malformed> {
        let Header { channels, groups, plan, .. } = &*self.header;
        require(frame.index == self.tally.summary.frames, "frames must be written in order")?;
        require(frame.channels == *channels, "the frame was made for another header")?;
        let fits = frame.len() <= MAX_AGENTS && frame.len() * channels.len() <= MAX_CHUNK_VALUES;
        require(fits, "the frame holds too many agents")?;
        require(frame.agents.is_sorted_by(|a, b| a.id < b.id), "ids must rise within a frame")?;
        let known = frame.agents.iter().all(|agent| usize::from(agent.group) < groups.len());
        require(known, "an agent's group is not in the header")?;
        let known = frame.departures.iter().all(|left| usize::from(left.exit) < plan.exits.len());
        require(known, "someone leaves by an exit that is not in the plan")
    }

    pub(super) fn write_chunk(&mut self) -> io::Result<()> {
        let frame_count = self.builder.frame_count() as u32;
        if frame_count == 0 {
            return Ok(());
        }
        let mut payload = Payload::default();
        wire::put_totals(&mut payload, &self.tally.summary);
        self.builder.finish(|chunk| chunk_codec::encode(chunk, &self.header, &mut payload));
        let first_frame = self.tally.summary.frames - u64::from(frame_count);
        self.index.push(ChunkEntry { offset: self.bytes_written, first_frame, frame_count });
        self.write(&block::pack(CHUNK_BLOCK, first_frame, frame_count, &payload)?)
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.sink.write_all(bytes)?;
        self.bytes_written += bytes.len() as u64;
        self.sink.flush()
    }
}
