//! Saves what is intact of a damaged file. Blocks are found by their marker, so damage costs only the
//! blocks that it touches.

use super::block::{
    self, BlockHead, CHECKPOINT_BLOCK, CHUNK_BLOCK, END_BLOCK, HEADER_BLOCK, MARKER, SPARE_BLOCK,
};
use super::source::Source;
use super::{
    Checkpoint, Ending, FORMAT_VERSION, Frame, Header, Log, RecordingError, Remark, Summary,
    Writer, chunk_codec, wire,
};
use crate::InputError;
use crate::text::rounded;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

/// The bytes that are searched for a marker at a time.
const WINDOW: usize = 1 << 20;
/// A chunk that would leave more frames than this missing in all is taken to be lying.
const MOST_LOST: u64 = 5_000_000;
/// How a remark on lost frames ends.
const LOSS: &str = "were lost to damage";

impl Log {
    /// The remarks on frames that [`Salvage`] could not save.
    pub fn losses(&self) -> impl Iterator<Item = &Remark> {
        self.remarks.iter().filter(|remark| remark.text.ends_with(LOSS))
    }
}

/// A file that has been searched for its blocks.
#[derive(Debug)]
pub struct Salvage {
    source: Source,
    header: Header,
    blocks: Vec<(u64, BlockHead)>,
}

/// What was saved of a file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Salvaged {
    /// The totals of the new recording.
    pub summary: Summary,
    /// The indices of the frames that are lost. Those before the last saved frame are there, but empty.
    pub lost: Vec<Range<u64>>,
    /// Whether the file's own end was found, so that it is known how many frames it had.
    pub has_end: bool,
}

/// Every head that is sound, in order. Only a block whose payload is sound too is skipped over.
fn find_blocks(source: &Source) -> Result<Vec<(u64, BlockHead)>, RecordingError> {
    let (mut blocks, mut offset) = (Vec::new(), 0);
    while offset < source.length {
        if let Ok(head) = source.head(offset) {
            let stored =
                source.bytes(offset + BlockHead::BYTES as u64, head.stored_bytes as usize)?;
            if head.check(&stored).is_ok() {
                blocks.push((offset, head));
                offset += head.block_bytes();
                continue;
            }
        }
        let window = source.bytes(offset + 1, WINDOW)?;
        let is_head = |bytes: &[u8]| bytes.starts_with(&MARKER) && BlockHead::parse(bytes).is_ok();
        let found = window.windows(BlockHead::BYTES).position(is_head);
        offset += 1 + found.unwrap_or(WINDOW - BlockHead::BYTES) as u64;
    }
    Ok(blocks)
}

impl Salvage {
    /// Searches a file. It needs one of the two copies of the header.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, RecordingError> {
        let source = Source::open(path.as_ref())?;
        let version = block::parse_preamble(&source.bytes(0, block::PREAMBLE_BYTES)?);
        if let Some(version) = version.ok().filter(|&version| version > FORMAT_VERSION) {
            return Err(RecordingError::TooNew { path: source.path, version });
        }
        let blocks = find_blocks(&source)?;
        let mut copies =
            blocks.iter().filter(|(_, head)| [HEADER_BLOCK, SPARE_BLOCK].contains(&head.tag));
        let header = copies.find_map(|&(offset, _)| {
            source.block(offset, |_, sections| wire::get_header(sections)).ok()
        });
        let header = header.ok_or_else(|| {
            let problem = match blocks.is_empty() {
                true => "no part of a recording is in it",
                false => "its header is lost, and no frame can be read without that",
            };
            InputError::new(
                source.path.display(),
                problem,
                "restore it from a copy, or record it again",
            )
        })?;
        Ok(Self { source, header, blocks })
    }

    /// What the file says about itself.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Writes every intact frame as a new recording. `progress` is told how many bytes are done.
    pub fn write(&self, sink: impl Write, mut progress: impl FnMut(u64)) -> io::Result<Salvaged> {
        let mut writer = Writer::new(sink, self.header.clone())?;
        let (mut lost, mut end) = (Vec::<Range<u64>>::new(), None);
        for &(offset, head) in &self.blocks {
            let next = writer.tally.summary.frames;
            let missing = lost.iter().map(|gap| gap.end - gap.start).sum::<u64>();
            let follows = (next..=next + MOST_LOST - missing).contains(&head.first_frame);
            match head.tag {
                CHUNK_BLOCK if follows => lost.extend(self.copy_frames(offset, &mut writer)?),
                // With those from before any gap, `record --resume` makes the whole run again.
                CHECKPOINT_BLOCK
                    if lost.is_empty()
                        && head.first_frame == next
                        && writer.builder.frame_count() > 0 =>
                {
                    let checkpoint = self.source.block(offset, Checkpoint::decode).ok();
                    checkpoint.map(|checkpoint| writer.offer(&checkpoint)).transpose()?;
                }
                END_BLOCK => {
                    let read = self.source.block(offset, |_, sections| {
                        Ok((wire::get_totals(sections)?, wire::get_log(sections)?))
                    });
                    end = read.ok();
                }
                _ => {}
            }
            progress(offset);
        }
        let (saved, has_end) = (writer.tally.summary.frames, end.is_some());
        let (frames, ended, mut log) = end
            .map_or((saved, Ending::Interrupted, Log::default()), |(totals, log)| {
                (totals.frames, totals.ended, log)
            });
        lost.extend(Some(saved..frames).filter(|tail| !tail.is_empty()));
        log.remarks.extend(lost.iter().map(|gap| {
            let [from, to] =
                [gap.start, gap.end - 1].map(|index| self.header.clock.time_at(index as f64));
            Remark {
                time: from,
                text: format!("the frames from here to {} s {LOSS}", rounded(to, 3)),
            }
        }));
        log.remarks.sort_by(|a, b| a.time.total_cmp(&b.time));
        let summary =
            writer.finish_with(if lost.is_empty() { ended } else { Ending::Interrupted }, &log)?;
        Ok(Salvaged { summary, lost, has_end })
    }

    /// Copies a chunk, if it can be read, and gives any frames that had to be left empty before it.
    fn copy_frames(
        &self,
        offset: u64,
        writer: &mut Writer<impl Write>,
    ) -> io::Result<Option<Range<u64>>> {
        let read = self.source.block(offset, |head, sections| {
            let chunk = chunk_codec::decode(
                sections,
                &self.header,
                head.first_frame,
                head.frame_count,
                Vec::new(),
            )?;
            Ok((chunk, wire::get_totals(sections)?.agent_steps))
        });
        let Ok((chunk, agent_steps)) = read else { return Ok(None) };
        let gap = writer.tally.summary.frames..chunk.frame_range().start;
        let empty = gap.clone().map(|index| Frame::new(&self.header, index));
        let mut frames = empty.chain(chunk.frame_range().filter_map(|index| chunk.frame(index)));
        frames.try_for_each(|frame| writer.push(&frame, agent_steps))?;
        Ok(Some(gap).filter(|gap| !gap.is_empty()))
    }
}
