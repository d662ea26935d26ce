//! Recordings as files that other tools read. Every export streams.

mod csv;
mod decimal;

pub use csv::to_csv;

use cohue_shared::recording::RecordingError;

/// Why an export failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The recording cannot be read.
    #[error(transparent)]
    Recording(#[from] RecordingError),
    /// The output cannot be written.
    #[error(transparent)]
    Write(#[from] std::io::Error),
}
