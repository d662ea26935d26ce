//! Who is near whom.
//!
//! Agents are kept sorted by cell, row by row, and by id within a cell. There is no table of cells,
//! so memory follows the number of agents however far they spread. A *block* of agents that follow
//! each other in a row fills the lanes, and every agent in the cells around it is shown to all lanes
//! at once. Each agent thus meets its neighbours in the same order whatever the width of a block.

mod block;
mod lists;
mod nearest;
#[cfg(test)]
mod tests;
mod wide_search;

pub(crate) use block::{BlindSweep, Sweep};
pub use block::{Block, Kernel, Neighbour};
pub use lists::{ListNeighbours, Nearby};
pub(crate) use nearest::{NEAREST, Nearest, Nearness, Recalled};
pub(crate) use wide_search::WideSearch;
