//! Rows of a trajectory file, sorted in bounded memory: sorted runs go to a temporary file, and are
//! merged from there.

use super::Stamps;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// Rows held in memory before a run is written out.
const RUN_ROWS: usize = 1 << 17;
/// Rows read back from each run at a time.
const READ_ROWS: u64 = 128;
const ROW_BYTES: usize = 48;

/// Where one agent is at one moment, in the file's own unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Row {
    /// A frame number or a time: see [`Stamps`].
    pub stamp: i64,
    pub id: u64,
    /// x, y, and the third coordinate or 0.
    pub values: [f64; 3],
    /// Its line in the file; 0 if the format has no lines.
    pub line: u32,
    pub group: u16,
}

impl Row {
    /// Of a format that has no lines and no groups.
    pub fn new(stamp: i64, id: u64, values: [f64; 3]) -> Self {
        Self { stamp, id, values, line: 0, group: 0 }
    }

    fn to_bytes(self) -> impl Iterator<Item = u8> {
        let [x, y, z] = self.values.map(f64::to_bits);
        let rest = u64::from(self.line) << 16 | u64::from(self.group);
        [self.stamp as u64, self.id, x, y, z, rest].into_iter().flat_map(u64::to_le_bytes)
    }

    fn from_bytes(bytes: &[u8]) -> Self {
        let (words, _) = bytes.as_chunks();
        let word = |index: usize| u64::from_le_bytes(words[index]);
        let values = [2, 3, 4].map(|index| f64::from_bits(word(index)));
        Self {
            stamp: word(0) as i64,
            id: word(1),
            values,
            line: (word(5) >> 16) as u32,
            group: word(5) as u16,
        }
    }

    #[inline]
    fn key(&self, by_track: bool) -> SortKey {
        let stamp = self.stamp as u64 ^ 1 << 63;
        if by_track { (self.id, stamp, self.line) } else { (stamp, self.id, self.line) }
    }
}

pub(super) struct Rows {
    /// Whether they sort by agent and then time, rather than by frame and then agent.
    by_track: bool,
    held: Vec<Row>,
    spill: Option<File>,
    /// The rows of each run in the spill file.
    runs: Vec<Range<u64>>,
}

impl Rows {
    /// Times must be resampled track by track; frames are written frame by frame.
    pub fn for_stamps(stamps: Stamps) -> Self {
        let by_track = matches!(stamps, Stamps::Times | Stamps::Footsteps);
        Self { by_track, held: Vec::new(), spill: None, runs: Vec::new() }
    }

    #[inline]
    pub fn push(&mut self, row: Row) -> io::Result<()> {
        if self.held.len() == RUN_ROWS {
            self.write_run()?;
        }
        self.held.push(row);
        Ok(())
    }

    fn sort_held(&mut self) {
        let by_track = self.by_track;
        // Files come as long sorted stretches, which this sort finds and merges.
        self.held.sort_by_key(|row| row.key(by_track));
    }

    fn write_run(&mut self) -> io::Result<()> {
        self.sort_held();
        let spill = match &mut self.spill {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        spill.seek(SeekFrom::End(0))?;
        let start = self.runs.last().map_or(0, |run| run.end);
        self.runs.push(start..start + self.held.len() as u64);
        let mut sink = BufWriter::with_capacity(1 << 16, spill);
        let mut bytes = Vec::with_capacity(ROW_BYTES);
        for row in self.held.drain(..) {
            bytes.clear();
            bytes.extend(row.to_bytes());
            sink.write_all(&bytes)?;
        }
        sink.flush()
    }

    /// Every row in order. It can be asked for more than once.
    pub fn sorted(&mut self) -> io::Result<Box<dyn Iterator<Item = io::Result<Row>> + '_>> {
        if self.spill.is_some() && !self.held.is_empty() {
            self.write_run()?;
        }
        self.sort_held();
        let Some(file) = &self.spill else {
            return Ok(Box::new(self.held.iter().copied().map(Ok)));
        };
        let runs = self
            .runs
            .iter()
            .map(|run| RunReader { unread: run.clone(), rows: Vec::new() })
            .collect();
        let mut merge = Merge { file, by_track: self.by_track, runs, fronts: BinaryHeap::new() };
        (0..merge.runs.len()).try_for_each(|run| merge.offer(run))?;
        Ok(Box::new(merge))
    }
}

struct RunReader {
    unread: Range<u64>,
    /// The next rows, last first.
    rows: Vec<Row>,
}

type SortKey = (u64, u64, u32);

struct Merge<'a> {
    file: &'a File,
    by_track: bool,
    runs: Vec<RunReader>,
    /// The key of each run's next row, and the run.
    fronts: BinaryHeap<Reverse<(SortKey, usize)>>,
}

impl Merge<'_> {
    fn offer(&mut self, index: usize) -> io::Result<()> {
        let RunReader { unread, rows } = &mut self.runs[index];
        if rows.is_empty() && !unread.is_empty() {
            let count = READ_ROWS.min(unread.end - unread.start);
            let mut bytes = vec![0; count as usize * ROW_BYTES];
            self.file.seek(SeekFrom::Start(unread.start * ROW_BYTES as u64))?;
            self.file.read_exact(&mut bytes)?;
            rows.extend(bytes.chunks_exact(ROW_BYTES).rev().map(Row::from_bytes));
            unread.start += count;
        }
        self.fronts.extend(rows.last().map(|row| Reverse((row.key(self.by_track), index))));
        Ok(())
    }
}

impl Iterator for Merge<'_> {
    type Item = io::Result<Row>;

    fn next(&mut self) -> Option<Self::Item> {
        let Reverse((_, run)) = self.fronts.pop()?;
        let row = self.runs[run].rows.pop()?;
        Some(self.offer(run).map(|()| row))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_that_spill_to_disk_sort_as_they_do_in_memory() {
        let row = |n: u32| {
            let mixed = n.wrapping_mul(2_654_435_761);
            let values = [f64::from(n), -0.5, 1e300];
            Row {
                stamp: i64::from(mixed % 999) - 500,
                id: u64::from(mixed >> 20) << 40,
                values,
                line: n,
                group: n as u16,
            }
        };
        let mut expected: Vec<Row> = (0..2 * RUN_ROWS as u32 + 77).map(row).collect();
        let mut rows = Rows::for_stamps(Stamps::FrameNumbers);
        expected.iter().for_each(|&row| rows.push(row).unwrap());
        expected.sort_by_key(|row| (row.stamp, row.id));
        for _ in 0..2 {
            assert!(rows.sorted().unwrap().map(Result::unwrap).eq(expected.iter().copied()));
        }
    }
}
