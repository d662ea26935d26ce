//! One moment of a run.

use super::{Channel, Header, Tag};
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// What stays the same about an agent from frame to frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Agent {
    /// The same for as long as the agent exists, and never given to another.
    pub id: u64,
    /// An index into [`Header::groups`].
    pub group: u16,
    /// The radius of its body, in millimetres.
    pub radius_mm: u32,
}

impl Agent {
    /// The radius of its body, in metres.
    pub fn radius(&self) -> f64 {
        f64::from(self.radius_mm) / 1000.0
    }
}

/// Someone who left by an exit since the frame before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Departure {
    /// Who.
    pub id: u64,
    /// An index into the plan's exits.
    pub exit: u16,
}

/// Data that belongs to a frame but to no one agent. Readers pass over tags that they do not know.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Note {
    /// What kind of data it is.
    pub tag: Tag,
    /// The data.
    pub bytes: Vec<u8>,
}

/// A value that is missing, not a number, or too far from its channel's origin.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the value of channel {channel} is missing or out of range")]
#[non_exhaustive]
pub struct UnstorableValue {
    /// The channel's index.
    pub channel: usize,
}

/// Who is present at one moment, in order of id, and where they are.
#[derive(Debug, Clone, PartialEq)]
pub struct Frame {
    /// Its place in the recording, from 0.
    pub index: u64,
    /// Its number: see [`Clock`](super::Clock).
    pub number: i64,
    /// Who left since the frame before, in order of id.
    pub departures: Vec<Departure>,
    /// Anything else about this moment.
    pub notes: Vec<Note>,
    pub(super) channels: Arc<[Channel]>,
    pub(super) agents: Vec<Agent>,
    /// For each channel, the stored value of each agent.
    pub(super) columns: Vec<Vec<i32>>,
}

impl Frame {
    /// A frame with nobody in it yet.
    pub fn new(header: &Header, index: u64) -> Self {
        Self {
            index,
            number: header.clock.number_at(index),
            departures: Vec::new(),
            notes: Vec::new(),
            channels: Arc::clone(&header.channels),
            agents: Vec::new(),
            columns: vec![Vec::new(); header.channels.len()],
        }
    }

    /// Sets the number of rows, and gives the agents and each channel's stored values to be filled in.
    #[doc(hidden)]
    pub fn resize_rows(&mut self, count: usize) -> (&mut [Agent], Vec<&mut [i32]>) {
        self.agents.resize(count, Agent { id: 0, group: 0, radius_mm: 0 });
        self.columns.iter_mut().for_each(|column| column.resize(count, 0));
        (&mut self.agents, self.columns.iter_mut().map(Vec::as_mut_slice).collect())
    }

    /// Adds an agent, with one value for each channel. Add agents in order of id.
    ///
    /// # Errors
    /// If a value is missing or cannot be stored, it adds nothing.
    #[inline]
    pub fn push(&mut self, agent: Agent, values: &[f64]) -> Result<(), UnstorableValue> {
        for (index, channel) in self.channels.iter().enumerate() {
            let Some(stored) = values.get(index).and_then(|&value| channel.quantise(value)) else {
                self.columns.iter_mut().for_each(|column| column.truncate(self.agents.len()));
                return Err(UnstorableValue { channel: index });
            };
            self.columns[index].push(stored);
        }
        self.agents.push(agent);
        Ok(())
    }

    /// How many are present.
    pub fn len(&self) -> usize {
        self.agents.len()
    }

    /// Whether nobody is present.
    pub fn is_empty(&self) -> bool {
        self.agents.is_empty()
    }

    /// Who is present. An agent's place in this list is its *row*.
    pub fn agents(&self) -> &[Agent] {
        &self.agents
    }

    /// The row of an agent, if present.
    pub fn row_of(&self, id: u64) -> Option<usize> {
        self.agents.binary_search_by_key(&id, |agent| agent.id).ok()
    }

    /// For each agent here, its row in `other`, if it is there too.
    pub fn rows_in<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Option<usize>> + 'a {
        let mut row = 0;
        self.agents.iter().map(move |agent| {
            while other.agents.get(row).is_some_and(|there| there.id < agent.id) {
                row += 1;
            }
            other.agents.get(row).is_some_and(|there| there.id == agent.id).then_some(row)
        })
    }

    /// The value of a channel for the agent in a row.
    #[inline]
    pub fn value(&self, channel: usize, row: usize) -> f64 {
        self.channels[channel].value(self.columns[channel][row])
    }

    /// Where the agent in a row is.
    #[inline]
    pub fn position(&self, row: usize) -> DVec2 {
        DVec2::new(self.value(0, row), self.value(1, row))
    }

    /// The same in three dimensions. In the plane, z is 0.
    #[inline]
    pub fn position_3d(&self, row: usize) -> DVec3 {
        let has_z = self.channels.get(2).is_some_and(|channel| channel.name == "z");
        self.position(row).extend(if has_z { self.value(2, row) } else { 0.0 })
    }

    /// Where everyone is, row by row.
    pub fn positions(&self) -> impl ExactSizeIterator<Item = DVec2> + '_ {
        let (across, up) = (&self.channels[0], &self.channels[1]);
        let stored = self.columns[0].iter().zip(&self.columns[1]);
        stored.map(|(&x, &y)| DVec2::new(across.value(x), up.value(y)))
    }
}
