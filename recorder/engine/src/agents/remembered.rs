//! What a model remembers of each agent from one step to the next.

use crate::agents::Agents;
use std::ops::{Index, IndexMut};

/// A value for each agent that is present, by slot. It stays with its agent as slots change.
#[derive(Debug, Default)]
pub struct Remembered<T> {
    values: Vec<T>,
    /// The id and the slot of each value's agent, in order of id.
    owners: Vec<(u32, u32)>,
}

impl<T: Default> Remembered<T> {
    /// Moves each value to the slot that its agent has now, and gives newcomers the default. Call it at the
    /// start of [`step`](crate::model::Model::step) and of [`keep`](crate::model::Model::keep).
    pub fn follow(&mut self, agents: &Agents) -> &mut [T] {
        let slots = agents.slots_by_id().into_iter();
        let owners = slots.map(|slot| (agents.id(slot as usize), slot)).collect();
        let mut old = std::mem::replace(self, Self { values: Vec::new(), owners });
        self.values.resize_with(agents.len(), T::default);
        let mut before = old.owners.into_iter().peekable();
        for &(id, slot) in &self.owners {
            while before.next_if(|owner| owner.0 < id).is_some() {}
            if let Some((_, from)) = before.next_if(|owner| owner.0 == id) {
                self.values[slot as usize] = std::mem::take(&mut old.values[from as usize]);
            }
        }
        &mut self.values
    }
}

impl<T> Index<usize> for Remembered<T> {
    type Output = T;

    #[inline]
    fn index(&self, slot: usize) -> &T {
        &self.values[slot]
    }
}

impl<T> IndexMut<usize> for Remembered<T> {
    #[inline]
    fn index_mut(&mut self, slot: usize) -> &mut T {
        &mut self.values[slot]
    }
}
