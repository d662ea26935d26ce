//! Recordings as files that other tools read. Every export streams.

mod columns;
mod decimal;
mod measures;
mod one_floor;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "sqlite")]
mod sqlite;
mod table;
mod text;
#[cfg(feature = "report")]
mod validation_picture;
#[cfg(feature = "report")]
mod wave_picture;

#[cfg(feature = "parquet")]
pub use self::parquet::to_parquet;
#[doc(hidden)]
pub use measures::{SeriesCsv, maps_to_csv};
pub use one_floor::one_floor;
#[doc(hidden)]
pub use one_floor::{ground_of, surface_of};
#[cfg(feature = "sqlite")]
pub use sqlite::to_jupedsim_sqlite;
#[cfg(all(feature = "sqlite", feature = "import"))]
pub(crate) use sqlite::{FIRST_NUMBER, NUMBER_STEP};
#[doc(hidden)]
pub use table::Table;
pub use text::{to_csv, to_pedpy_text};
#[doc(hidden)]
#[cfg(feature = "report")]
pub use validation_picture::validation_to_svg;
#[doc(hidden)]
#[cfg(feature = "report")]
pub use wave_picture::wave_to_svg;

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

/// Whatever went wrong within another library. Its own type is kept out of our interface.
#[cfg(any(feature = "parquet", feature = "sqlite"))]
type Failure = Box<dyn std::error::Error + Send + Sync>;

#[cfg(any(feature = "parquet", feature = "sqlite"))]
fn export_error(failure: Failure) -> ExportError {
    match failure.downcast::<RecordingError>() {
        Ok(error) => ExportError::Recording(*error),
        Err(other) => ExportError::Write(std::io::Error::other(other)),
    }
}

/// An id for a format whose integers are signed.
#[cfg(any(feature = "parquet", feature = "sqlite"))]
fn signed_id(id: u64) -> std::io::Result<i64> {
    id.try_into().map_err(|_| {
        std::io::Error::other(format!("the id {id} is too large for this format; use CSV"))
    })
}
