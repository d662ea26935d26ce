//! Totals of a recording, and the hash that identifies its content.

use super::{Frame, Header};
use std::collections::BTreeMap;
use std::fmt;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

/// Identifies the frames of a recording, whatever their chunking or compression. It guards against
/// accidents, not forgery.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ContentHash(pub u128);

impl fmt::Display for ContentHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

/// Why a recording stops where it does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Everyone left.
    Empty,
    /// The time was up.
    Duration,
    /// Nobody made progress for a long while.
    Stalled,
    /// The run was stopped, or its file is unfinished.
    Interrupted,
    /// It was not simulated: its source ends here.
    Imported,
    /// Everyone has left, but for those who wait in a refuge.
    Sheltered,
}

impl Ending {
    /// Every kind, in the order of their codes in a recording.
    pub(super) const ALL: [Self; 6] = [
        Self::Empty,
        Self::Duration,
        Self::Stalled,
        Self::Interrupted,
        Self::Imported,
        Self::Sheltered,
    ];

    /// The word that `cohue info` gives for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Empty => "empty",
            Self::Duration => "duration",
            Self::Stalled => "stalled",
            Self::Interrupted => "interrupted",
            Self::Imported => "imported",
            Self::Sheltered => "sheltered",
        }
    }
}

/// The totals of a recording.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Identifies the frames.
    pub hash: ContentHash,
    /// How many frames there are.
    pub frames: u64,
    /// How many agents were ever present.
    pub agents: u64,
    /// How many are in the last frame.
    pub remaining: u64,
    /// The head counts of all frames, added up.
    pub agent_frames: u64,
    /// The head counts of all simulated steps, added up.
    pub agent_steps: u64,
    /// Why it stops.
    pub ended: Ending,
}

/// Something that a run had to say, such as that a source is blocked.
#[derive(Debug, Clone, PartialEq)]
pub struct Remark {
    /// In seconds.
    pub time: f64,
    /// For people to read.
    pub text: String,
}

impl Remark {
    /// How the text of a remark starts that casts doubt on the run's figures.
    pub const WARNING: &str = "warning: ";

    /// The rest of its text, if it is such a remark.
    pub fn warning(&self) -> Option<&str> {
        self.text.strip_prefix(Self::WARNING)
    }
}

/// What a run reports besides its frames. It is no part of the hash.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Log {
    /// In order of time.
    pub remarks: Vec<Remark>,
    /// Figures that only the model can count, by name.
    pub tallies: BTreeMap<String, f64>,
}

/// Keeps the totals as frames go by.
pub(super) struct Tally {
    pub summary: Summary,
    /// The ids seen, as runs from first to last, which is tiny when ids count up.
    seen: BTreeMap<u64, u64>,
}

impl Tally {
    pub fn new(header: &Header) -> Self {
        let mut bytes = Vec::new();
        bytes.extend(header.clock.fps.to_le_bytes());
        bytes.extend(header.clock.number_step.to_le_bytes());
        for channel in header.channels.iter() {
            bytes.extend((channel.name.len() as u64).to_le_bytes());
            bytes.extend(channel.name.bytes());
            bytes.extend(channel.step.to_le_bytes());
            bytes.extend(channel.origin.to_le_bytes());
        }
        let summary = Summary {
            hash: ContentHash(xxh3_128(&bytes)),
            frames: 0,
            agents: 0,
            remaining: 0,
            agent_frames: 0,
            agent_steps: 0,
            ended: Ending::Interrupted,
        };
        Self { summary, seen: BTreeMap::new() }
    }

    pub fn add(&mut self, frame: &Frame) {
        self.summary.frames += 1;
        self.summary.remaining = frame.len() as u64;
        self.summary.agent_frames += frame.len() as u64;
        self.count_newcomers(frame.agents.iter().map(|agent| agent.id));
        self.chain(frame);
    }

    /// Takes in ids that do not fall.
    pub fn count_newcomers(&mut self, ids: impl Iterator<Item = u64>) {
        let mut known_up_to = None;
        for id in ids {
            if known_up_to >= Some(id) {
                continue;
            }
            match self.seen.range_mut(..=id).next_back() {
                Some((_, last)) if *last >= id => {
                    known_up_to = Some(*last);
                    continue;
                }
                Some((_, last)) if *last + 1 == id => *last = id,
                _ => drop(self.seen.insert(id, id)),
            }
            self.summary.agents += 1;
        }
    }

    /// Each hash covers the one before, so a run can be continued from any chunk's totals.
    fn chain(&mut self, frame: &Frame) {
        let hasher = &mut Xxh3Default::new();
        hasher.update(&self.summary.hash.0.to_le_bytes());
        hasher.update(&frame.number.to_le_bytes());
        append(hasher, &frame.agents, |agent| agent.id.to_le_bytes());
        append(hasher, &frame.agents, |agent| agent.group.to_le_bytes());
        append(hasher, &frame.agents, |agent| agent.radius_mm.to_le_bytes());
        for column in &frame.columns {
            append(hasher, column, |value| value.to_le_bytes());
        }
        append(hasher, &frame.departures, |departure| departure.id.to_le_bytes());
        append(hasher, &frame.departures, |departure| departure.exit.to_le_bytes());
        for note in &frame.notes {
            hasher.update(&note.tag);
            append(hasher, &note.bytes, |byte| [*byte]);
        }
        self.summary.hash = ContentHash(hasher.digest128());
    }
}

/// Hashes a count and then each item.
fn append<T, const N: usize>(
    hasher: &mut Xxh3Default,
    items: &[T],
    encode: impl Fn(&T) -> [u8; N],
) {
    hasher.update(&(items.len() as u64).to_le_bytes());
    let mut buffer = [[0; N]; 1024];
    for items in items.chunks(buffer.len()) {
        buffer.iter_mut().zip(items).for_each(|(bytes, item)| *bytes = encode(item));
        hasher.update(buffer[..items.len()].as_flattened());
    }
}
