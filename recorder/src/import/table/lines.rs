//! The lines of a stream, whether they end in LF, CR LF or CR.

use crate::import::input::TextStream;
use cohue_shared::InputError;
use std::io::Read;
use std::ops::Range;

const READ_BYTES: u64 = 1 << 18;
/// A longer line is no row of a table, and holding it would take memory without bound.
const MAX_LINE_BYTES: usize = 1 << 20;
/// Looking ahead stops at this many bytes.
const MAX_PEEK_BYTES: usize = 4 << 20;

pub(super) struct Lines<'a> {
    name: &'a str,
    stream: TextStream,
    buffer: Vec<u8>,
    /// Where the next line starts in the buffer.
    start: usize,
    ended: bool,
}

impl<'a> Lines<'a> {
    pub fn new(name: &'a str, stream: TextStream) -> Self {
        Self { name, stream, buffer: Vec::new(), start: 0, ended: false }
    }

    /// Up to `count` lines, which [`next`](Self::next) will give again.
    pub fn peek(&mut self, count: usize) -> Result<Vec<&[u8]>, InputError> {
        let (mut spans, mut at) = (Vec::new(), self.start);
        while spans.len() < count && at < MAX_PEEK_BYTES {
            let Some((span, next)) = self.line_at(at)? else { break };
            spans.push(span);
            at = next;
        }
        Ok(spans.into_iter().map(|span| &self.buffer[span]).collect())
    }

    pub fn next(&mut self) -> Result<Option<&[u8]>, InputError> {
        if self.start as u64 > READ_BYTES && self.buffer.len() - self.start < 4096 {
            self.buffer.drain(..self.start);
            self.start = 0;
        }
        let Some((span, next)) = self.line_at(self.start)? else { return Ok(None) };
        self.start = next;
        Ok(Some(&self.buffer[span]))
    }

    /// The line that starts at `start`, and where the one after it does.
    fn line_at(&mut self, start: usize) -> Result<Option<(Range<usize>, usize)>, InputError> {
        loop {
            let rest = &self.buffer[start..];
            match rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')) {
                // A CR at the very end of the buffer may be half of a CR LF.
                Some(length) if length + 1 < rest.len() || self.ended => {
                    let ending = if rest[length..].starts_with(b"\r\n") { 2 } else { 1 };
                    return Ok(Some((start..start + length, start + length + ending)));
                }
                None if self.ended => {
                    return Ok(
                        (!rest.is_empty()).then_some((start..self.buffer.len(), self.buffer.len()))
                    );
                }
                None if rest.len() > MAX_LINE_BYTES => {
                    return Err(InputError::new(
                        self.name,
                        "it has a line over 1 MB long",
                        "give one row to a line",
                    ));
                }
                _ => {}
            }
            let read = self.stream.by_ref().take(READ_BYTES).read_to_end(&mut self.buffer);
            let read = read.map_err(|error| {
                InputError::new(
                    self.name,
                    format!("it cannot be read to its end: {error}"),
                    "get a whole copy of it",
                )
            })?;
            self.ended = read == 0;
        }
    }
}
