//! Reads blocks from any place in a file, and turns malformed bytes into errors that name it.

use super::RecordingError;
use super::block::BlockHead;
use super::error::Malformed;
use super::payload::Sections;
use crate::text::unreadable;
use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

#[derive(Debug)]
pub(super) struct Source {
    pub path: PathBuf,
    /// The length of the file when it was opened.
    pub length: u64,
    store: Store,
}

#[derive(Debug)]
enum Store {
    File(Mutex<File>),
    Memory(Cow<'static, [u8]>),
}

impl Source {
    pub fn open(path: &Path) -> Result<Self, RecordingError> {
        let file = File::open(path).map_err(|error| unreadable(path, &error))?;
        let length = file.metadata().map_err(|error| unreadable(path, &error))?.len();
        Ok(Self { path: path.to_owned(), length, store: Store::File(Mutex::new(file)) })
    }

    pub fn in_memory(name: &Path, bytes: Cow<'static, [u8]>) -> Self {
        Self { path: name.to_owned(), length: bytes.len() as u64, store: Store::Memory(bytes) }
    }

    pub fn damaged(&self, offset: u64, cause: impl Into<String>) -> RecordingError {
        RecordingError::Damaged { path: self.path.clone(), offset, cause: cause.into() }
    }

    /// Up to `count` bytes: fewer where the file ends.
    pub fn bytes(&self, offset: u64, count: usize) -> Result<Vec<u8>, RecordingError> {
        let count = (count as u64).min(self.length.saturating_sub(offset));
        let offset = offset.min(self.length);
        let mut file = match &self.store {
            Store::Memory(all) => return Ok(all[offset as usize..][..count as usize].to_vec()),
            Store::File(file) => file.lock().unwrap_or_else(PoisonError::into_inner),
        };
        let mut bytes = Vec::with_capacity(count as usize);
        file.seek(SeekFrom::Start(offset))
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
