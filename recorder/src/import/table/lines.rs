//! The lines of a stream, whether they end in LF, CR LF or CR. A field in quotes may hold line ends.

use crate::import::input::TextStream;
use cohue_shared::InputError;
use std::io::Read;
use std::ops::Range;

const READ_BYTES: u64 = 1 << 18;
/// A longer line is no row of a table, and holding it would take memory without bound.
const MAX_LINE_BYTES: usize = 1 << 20;
/// Looking ahead stops at this many bytes.
const MAX_PEEK_BYTES: usize = 4 << 20;

const MOST_LINES_IN_A_FIELD: usize = 50;

/// Whether a field has opened with a quote that is not yet closed. One elsewhere, as for inches, opens none.
fn ends_in_quotes(line: &[u8]) -> bool {
    if !line.contains(&b'"') || line.starts_with(b"#") {
        return false;
    }
    let (mut is_quoted, mut has_opened, mut before) = (false, false, b',');
    for &byte in line {
        if byte == b'"'
            && (is_quoted || (has_opened && before == b'"') || b",;\t|".contains(&before))
        {
            (is_quoted, has_opened) = (!is_quoted, true);
        }
        before = byte;
    }
    is_quoted
}

pub(super) struct Lines<'a> {
    name: &'a str,
    stream: TextStream,
    buffer: Vec<u8>,
    /// Where the next line starts in the buffer.
    start: usize,
    ended: bool,
    /// The number of the next line, from 1.
    number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(name: &'a str, stream: TextStream) -> Self {
        Self { name, stream, buffer: Vec::new(), start: 0, ended: false, number: 1 }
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

    /// The next line, with its number.
    pub fn next(&mut self) -> Result<Option<(usize, &[u8])>, InputError> {
        if self.start as u64 > READ_BYTES && self.buffer.len() - self.start < 4096 {
            self.buffer.drain(..self.start);
            self.start = 0;
        }
        let Some((span, next)) = self.line_at(self.start)? else { return Ok(None) };
        self.start = next;
        let (number, line) = (self.number, &self.buffer[span]);
        self.number += 1 + line.iter().filter(|&&byte| byte == b'\n').count();
        Ok(Some((number, line)))
    }

    /// The line that starts at `start`, and where the one after it does.
    fn line_at(&mut self, start: usize) -> Result<Option<(Range<usize>, usize)>, InputError> {
        let first = self.plain_line_at(start)?;
        let mut last = first.clone();
        for _ in 0..MOST_LINES_IN_A_FIELD {
            match last {
                Some((span, next)) if ends_in_quotes(&self.buffer[start..span.end]) => {
                    last = self.plain_line_at(next)?
                }
                Some((span, next)) => return Ok(Some((start..span.end, next))),
                None => break,
            }
        }
        // A quote that never closes is only a character.
        Ok(first)
    }

    fn plain_line_at(&mut self, start: usize) -> Result<Option<(Range<usize>, usize)>, InputError> {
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
