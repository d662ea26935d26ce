//! What can go wrong in reading a recording.

use super::FORMAT_VERSION;
use crate::InputError;
use std::path::PathBuf;

/// Why a recording cannot be read.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RecordingError {
    /// The file is missing or unreadable, or is no recording at all.
    #[error(transparent)]
    Unreadable(#[from] InputError),
    /// A later release wrote it.
    #[error(
        "{}: it has format version {version}, and this Cohue reads up to {FORMAT_VERSION}\n  \
         fix: install a newer Cohue",
        path.display()
    )]
    #[non_exhaustive]
    TooNew {
        /// The file.
        path: PathBuf,
        /// Its format version.
        version: u32,
    },
    /// Bytes were changed or lost.
    #[error(
        "{}: damaged at byte {offset}: {cause}\n  fix: restore it from a copy, or save what is intact with `cohue recover`",
        path.display()
    )]
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// Where the damaged part starts.
        offset: u64,
        /// What is wrong there.
        cause: String,
    },
}

/// Bytes that do not follow the format. The reader adds the file and the place.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Malformed(pub String);

pub(super) fn require(condition: bool, cause: &str) -> Result<(), Malformed> {
    if condition { Ok(()) } else { Err(Malformed(cause.to_owned())) }
}
