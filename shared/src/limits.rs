//! Bounds on input, well above real use, so that a slip of the finger or a damaged file is refused
//! at once instead of exhausting memory.

/// Agents present at one time.
pub const MAX_AGENTS: usize = 20_000_000;
/// Groups in a scenario, and likewise exits.
pub const MAX_NAMED_THINGS: usize = 65_535;
/// Floors and landings in a building.
pub const MAX_FLOORS: usize = 2000;
/// Steps in a run, and so also frames in a recording.
pub const MAX_STEPS: u64 = 10_000_000_000;
/// The size of any coordinate, in metres. Every map projection of the Earth fits.
pub const MAX_COORDINATE: f64 = 1e8;
/// The width or height of a space, in metres.
pub const MAX_EXTENT: f64 = 1e6;
/// Corners in one shape, or in one plan file.
pub const MAX_CORNERS: usize = 1_000_000;
/// Bytes in a scenario or plan file.
pub const MAX_TEXT_BYTES: u64 = 256 << 20;
/// Channels in a recording, `x` and `y` included.
pub const MAX_CHANNELS: usize = 32;
/// Bytes in one block of a recording, before or after compression.
pub const MAX_BLOCK_BYTES: usize = 1 << 30;
/// Values (agents × frames × channels) in one chunk of a recording.
pub const MAX_CHUNK_VALUES: usize = 1 << 27;
/// Frames in one chunk of a recording.
pub const MAX_CHUNK_FRAMES: usize = 4096;
