//! Each agent's neighbours as a plain list, for models whose work on a pair does not fit in lanes.

use super::{Block, Kernel};
use crate::base::lanes::Lanes;
use crate::world::World;
use glam::Vec2;

/// Someone near an agent.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Nearby {
    /// Their slot.
    pub slot: usize,
    /// The way to them. It is never zero.
    pub offset: Vec2,
}

/// A kernel that lists, for each agent, everyone that it sees.
#[derive(Debug, Clone, Copy)]
pub struct ListNeighbours;

impl<L: Lanes> Block<'_, L> {
    /// Fills one list for each agent of the block with everyone that it sees.
    #[inline(always)]
    pub(crate) fn list_neighbours(&self, lists: &mut [Vec<Nearby>]) {
        lists.iter_mut().for_each(Vec::clear);
        for other in self.neighbours {
            let (x, y) = (other.offset.0[0].to_array(), other.offset.0[1].to_array());
            let mut lanes = L::bits(other.seen);
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                lists[lane].push(Nearby { slot: other.slot, offset: Vec2::new(x[lane], y[lane]) });
                lanes &= lanes - 1;
            }
        }
    }
}

impl Kernel for ListNeighbours {
    type Output = Vec<Nearby>;

    #[inline(always)]
    fn compute<L: Lanes>(&self, _: &World, block: &Block<L>, lists: &mut [Vec<Nearby>]) {
        block.list_neighbours(lists);
    }
}
