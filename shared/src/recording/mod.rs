//! The `.cohue` file: a header, independent chunks of frames, and an index. `docs/format.md` gives
//! every byte. [`Writer`] and [`Recording`] both stream, so memory does not grow with the run.

mod block;
mod cell_field;
mod checkpoint;
mod chunk;
mod chunk_codec;
mod column_codec;
mod continuation;
mod draft;
mod error;
mod frame;
mod header;
mod payload;
mod reader;
mod salvage;
mod source;
mod summary;
mod turns;
mod verify;
mod wire;
mod wire_building;
mod wire_stages;
mod writer;

pub use cell_field::CellField;
pub use checkpoint::Checkpoint;
pub use chunk::Chunk;
#[doc(hidden)]
pub use draft::Draft;
pub use error::RecordingError;
pub use frame::{Agent, Departure, Frame, Note, UnstorableValue};
pub use header::{Channel, Clock, Header, Subject};
pub use reader::{ChunkEntry, Frames, Recording};
pub use salvage::{Salvage, Salvaged};
pub use summary::{ContentHash, Ending, Log, Remark, Summary};
pub use turns::{Car, Turn, TurnTaken};
pub use writer::Writer;

/// The newest version of the format. A recording of one floor is written in version 1, which every release reads.
pub const FORMAT_VERSION: u32 = 2;

/// Four bytes that say what a block, a section or a note holds.
pub type Tag = [u8; 4];
