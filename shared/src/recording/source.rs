//! Reads blocks from any place in a file, and turns malformed bytes into errors that name it.

use super::RecordingError;
use super::block::BlockHead;
use super::error::Malformed;
use super::payload::Sections;
use crate::text::unreadable;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

#[derive(Debug)]
pub(super) struct Source {
    pub path: PathBuf,
    /// The length of the file when it was opened.
    pub length: u64,
    file: Mutex<File>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self, RecordingError> {
        let file = File::open(path).map_err(|error| unreadable(path, &error))?;
        let length = file.metadata().map_err(|error| unreadable(path, &error))?.len();
        Ok(Self { path: path.to_owned(), length, file: Mutex::new(file) })
    }

    pub fn damaged(&self, offset: u64, cause: impl Into<String>) -> RecordingError {
        RecordingError::Damaged { path: self.path.clone(), offset, cause: cause.into() }
    }

    /// Up to `count` bytes: fewer where the file ends.
    pub fn bytes(&self, offset: u64, count: usize) -> Result<Vec<u8>, RecordingError> {
        let count = (count as u64).min(self.length.saturating_sub(offset));
        let mut bytes = Vec::with_capacity(count as usize);
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset.min(self.length)))
            .and_then(|_| (&mut *file).take(count).read_to_end(&mut bytes))
            .map_err(|error| unreadable(&self.path, &error))?;
        Ok(bytes)
    }

    pub fn head(&self, offset: u64) -> Result<BlockHead, RecordingError> {
        BlockHead::parse(&self.bytes(offset, BlockHead::BYTES)?)
            .map_err(|Malformed(cause)| self.damaged(offset, cause))
    }

    /// Checks the block at `offset`, and hands its sections to `decode`.
    pub fn block<T>(
        &self,
        offset: u64,
        decode: impl FnOnce(&BlockHead, &Sections) -> Result<T, Malformed>,
    ) -> Result<T, RecordingError> {
        let head = self.head(offset)?;
        let stored = self.bytes(offset + BlockHead::BYTES as u64, head.stored_bytes as usize)?;
        head.unpack(&stored)
            .and_then(|payload| decode(&head, &Sections::split(&payload)?))
            .map_err(|Malformed(cause)| self.damaged(offset, cause))
    }
}
