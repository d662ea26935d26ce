//! The agents: their storage, and the order that keeps neighbours together.

mod by_id;
mod cells;
mod order;
mod person;
mod remembered;
mod seating;
mod storage;

pub(crate) use by_id::ById;
pub(crate) use cells::{Cell, Cells, MOST_STRETCHES};
pub(crate) use order::Order;
pub(crate) use person::{Needs, Party, Person};
pub use remembered::Remembered;
pub use seating::Seating;
pub use storage::{Agents, Move};
pub(crate) use storage::{NEAREST_EXIT, Newcomer, Record};
