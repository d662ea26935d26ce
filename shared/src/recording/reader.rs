//! Opens a recording, and reads its chunks on demand.

use super::block::{self, CHUNK_BLOCK, END_BLOCK, HEADER_BLOCK, MAGIC};
use super::block::{PREAMBLE_BYTES, TRAILER_BYTES};
use super::error::require;
use super::source::Source;
use super::summary::Tally;
use super::{
    Chunk, FORMAT_VERSION, Frame, Header, Log, RecordingError, Summary, Writer, chunk_codec, wire,
};
use crate::InputError;
use crate::text::rounded;
use std::borrow::Cow;
use std::io::Write;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// Where a chunk is in the file, and which frames it holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChunkEntry {
    /// Where its block starts, in bytes.
    pub offset: u64,
    /// The index of its first frame.
    pub first_frame: u64,
    /// How many frames it holds.
    pub frame_count: u32,
}

impl ChunkEntry {
    /// The indices of its frames.
    pub fn frame_range(&self) -> Range<u64> {
        self.first_frame..self.first_frame.saturating_add(self.frame_count.into())
    }
}

/// An open `.cohue` file. Threads can share it.
#[derive(Debug)]
pub struct Recording {
    pub(super) source: Source,
    version: u32,
    header: Arc<Header>,
    summary: Summary,
    chunks: Vec<ChunkEntry>,
    /// In the view of a [`Draft`](super::Draft), the frames that are in no chunk yet.
    tail: Vec<Arc<Frame>>,
    log: Log,
    finished: bool,
}

impl Recording {
    /// Reads the header and the index. A file that was cut short opens up to its last whole chunk.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, RecordingError> {
        Self::read(Source::open(path.as_ref())?)
    }

    /// Opens the content of a file that is held in memory. Errors call it `name`.
    pub fn from_bytes(
        name: impl AsRef<Path>,
        bytes: impl Into<Cow<'static, [u8]>>,
    ) -> Result<Self, RecordingError> {
        Self::read(Source::in_memory(name.as_ref(), bytes.into()))
    }

    fn read(source: Source) -> Result<Self, RecordingError> {
        let version = read_version(&source)?;
        let header = source.block(PREAMBLE_BYTES as u64, |head, sections| {
            require(head.tag == HEADER_BLOCK, "the first block is not the header")?;
            wire::get_header(sections)
        })?;
        let stored_index = read_index(&source);
        let finished = stored_index.is_some();
        let ((summary, chunks), log) =
            stored_index.unwrap_or_else(|| (rebuild_index(&source, &header), Log::default()));
        Ok(Self {
            source,
            version,
            header: header.into(),
            summary,
            chunks,
            tail: Vec::new(),
            log,
            finished,
        })
    }

    /// What a writer has been given so far.
    pub(super) fn of_writer<W: Write>(
        writer: &Writer<W>,
        source: Source,
        tail: Vec<Arc<Frame>>,
    ) -> Self {
        let (header, summary, chunks) =
            (Arc::clone(&writer.header), writer.tally.summary, writer.index.clone());
        Self {
            source,
            version: writer.header.format_version(),
            header,
            summary,
            chunks,
            tail,
            log: Log::default(),
            finished: false,
        }
    }

    /// The file that was opened.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// The size of the file, in bytes.
    pub fn file_size(&self) -> u64 {
        self.source.length
    }

    /// The version of the format that the file has.
    pub fn format_version(&self) -> u32 {
        self.version
    }

    /// What the recording says about itself.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Its totals; for an unfinished file, those of its whole chunks.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// What the run had to say.
    pub fn log(&self) -> &Log {
        &self.log
    }

    /// Whether it has its end. If not, it is still being written, or was cut short.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// Seconds from the first frame to the last.
    pub fn duration(&self) -> f64 {
        self.summary.frames.saturating_sub(1) as f64 / self.header.clock.fps
    }

    /// Its chunks, in order.
    pub fn chunks(&self) -> &[ChunkEntry] {
        &self.chunks
    }

    /// The chunk that holds a frame, if there is such a frame.
    pub fn chunk_of(&self, frame: u64) -> Option<&ChunkEntry> {
        self.chunks.get(self.chunks.partition_point(|chunk| chunk.frame_range().end <= frame))
    }

    /// Reads, checks and decodes one chunk.
    pub fn read_chunk(&self, entry: &ChunkEntry) -> Result<Chunk, RecordingError> {
        self.read_chunk_into(entry, Vec::new())
    }

    fn read_chunk_into(
        &self,
        entry: &ChunkEntry,
        spare: Vec<Vec<i32>>,
    ) -> Result<Chunk, RecordingError> {
        let ChunkEntry { offset, first_frame, frame_count } = *entry;
        let mut chunk = self.source.block(offset, |head, sections| {
            let found = (head.tag, head.first_frame, head.frame_count);
            require(found == (CHUNK_BLOCK, first_frame, frame_count), "the index is wrong")?;
            chunk_codec::decode(sections, &self.header, first_frame, frame_count, spare)
        });
        if let Err(RecordingError::Damaged { cause, .. }) = &mut chunk {
            let last = entry.frame_range().end.saturating_sub(1);
            let [from, to] =
                [first_frame, last].map(|at| rounded(self.header.clock.time_at(at as f64), 2));
            *cause = format!("in frames {first_frame} to {last} ({from} to {to} s), {cause}");
        }
        chunk
    }

    /// One frame, if there is one at this index. To read many, [`frames`](Self::frames) is faster.
    pub fn frame(&self, index: u64) -> Result<Option<Frame>, RecordingError> {
        self.frames_in(index..index.saturating_add(1)).next().transpose()
    }

    /// Every frame, in order, holding one chunk at a time.
    pub fn frames(&self) -> Frames<'_> {
        self.frames_in(0..u64::MAX)
    }

    /// The frames whose indices are in a range.
    pub fn frames_in(&self, range: Range<u64>) -> Frames<'_> {
        let pending = range.start..range.end.min(self.summary.frames);
        Frames { recording: self, pending, chunk: None }
    }
}

/// An iterator over frames. It ends after the first error.
#[derive(Debug)]
pub struct Frames<'a> {
    recording: &'a Recording,
    pending: Range<u64>,
    chunk: Option<Chunk>,
}

impl Iterator for Frames<'_> {
    type Item = Result<Frame, RecordingError>;

    fn next(&mut self) -> Option<Self::Item> {
        let index = self.pending.next()?;
        if let Some(frame) = self.chunk.as_ref().and_then(|chunk| chunk.frame(index)) {
            return Some(Ok(frame));
        }
        let spare = self.chunk.take().map(|chunk| chunk.columns).unwrap_or_default();
        let Some(entry) = self.recording.chunk_of(index) else {
            return self
                .recording
                .tail
                .iter()
                .find(|frame| frame.index == index)
                .map(|frame| Ok(Frame::clone(frame)));
        };
        match self.recording.read_chunk_into(entry, spare) {
            Ok(chunk) => self.chunk.insert(chunk).frame(index).map(Ok),
            Err(error) => {
                self.pending = 0..0;
                Some(Err(error))
            }
        }
    }
}

fn read_version(source: &Source) -> Result<u32, RecordingError> {
    let bytes = source.bytes(0, PREAMBLE_BYTES)?;
    // A wrong byte or two is damage; more is some other kind of file.
    let wrong_bytes = bytes.iter().zip(MAGIC).filter(|(byte, magic)| *byte != magic).count();
    if wrong_bytes > (bytes.len() / 4).min(2) {
        let fix = "give a .cohue file, which `cohue record` makes from a scenario";
        return Err(InputError::new(source.path.display(), "it is not a recording", fix).into());
    }
    match block::parse_preamble(&bytes).map_err(|cause| source.damaged(0, cause.0))? {
        0 => Err(source.damaged(0, "there is no format version 0")),
        version @ ..=FORMAT_VERSION => Ok(version),
        version => Err(RecordingError::TooNew { path: source.path.clone(), version }),
    }
}

/// The totals and the index from the end of the file, if that is sound.
fn read_index(source: &Source) -> Option<((Summary, Vec<ChunkEntry>), Log)> {
    let trailer_offset = source.length.checked_sub(TRAILER_BYTES as u64)?;
    let offset = block::parse_trailer(&source.bytes(trailer_offset, TRAILER_BYTES).ok()?)?;
    let index = source.block(offset, |head, sections| {
        let in_place = head.tag == END_BLOCK && offset + head.block_bytes() == trailer_offset;
        require(in_place, "the trailer points at the wrong block")?;
        let (summary, chunks) = (wire::get_totals(sections)?, wire::get_index(sections)?);
        let covered = chunks.iter().try_fold(0, |next, chunk| {
            (chunk.first_frame == next && chunk.frame_count > 0).then(|| chunk.frame_range().end)
        });
        require(covered == Some(summary.frames), "the index does not cover the frames")?;
        Ok(((summary, chunks), wire::get_log(sections)?))
    });
    index.ok()
}

/// Walks from block to block for as long as they are whole and their frames follow on.
fn rebuild_index(source: &Source, header: &Header) -> (Summary, Vec<ChunkEntry>) {
    let (mut chunks, mut offset, mut next_frame) = (Vec::new(), PREAMBLE_BYTES as u64, 0);
    while let Ok(head) = source.head(offset) {
        if head.tag == CHUNK_BLOCK {
            if head.first_frame != next_frame || head.frame_count == 0 {
                break;
            }
            chunks.push(ChunkEntry {
                offset,
                first_frame: next_frame,
                frame_count: head.frame_count,
            });
            next_frame += u64::from(head.frame_count);
        }
        offset += head.block_bytes();
    }
    while let Some(last) = chunks.last() {
        match source.block(last.offset, |_, sections| wire::get_totals(sections)) {
            Ok(summary) if summary.frames == last.frame_range().end => return (summary, chunks),
            _ => chunks.pop(),
        };
    }
    (Tally::new(header).summary, chunks)
}
