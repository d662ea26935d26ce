//! The outer layer of the file: the preamble, checksummed compressed blocks, and the trailer.

use super::Tag;
use super::error::{Malformed, require};
use super::payload::{Cursor, Payload};
use crate::limits::MAX_BLOCK_BYTES;
use crc32fast::hash as crc32;
use std::io::{self, Write};
use zstd::zstd_safe::CParameter;

/// As in PNG, the high bit and the line end reveal a transfer that treated the file as text.
pub(super) const MAGIC: [u8; 8] = *b"\x89COHUE\r\n";
const END_MAGIC: [u8; 8] = *b"COHUEEND";
/// Starts every block, so that blocks can be found again after damage.
pub(super) const MARKER: [u8; 4] = *b"\xc0HUE";

pub(super) const PREAMBLE_BYTES: usize = 16;
pub(super) const TRAILER_BYTES: usize = 16;

pub(super) const HEADER_BLOCK: Tag = *b"HEAD";
/// A second copy of the header, without which damage to the first would cost every frame.
pub(super) const SPARE_BLOCK: Tag = *b"SPAR";
pub(super) const CHUNK_BLOCK: Tag = *b"FRMS";
pub(super) const CHECKPOINT_BLOCK: Tag = *b"CKPT";
pub(super) const END_BLOCK: Tag = *b"DONE";

fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(crc32(&bytes).to_le_bytes());
    bytes
}

fn checksum_holds(bytes: &[u8]) -> bool {
    bytes.split_last_chunk().is_some_and(|(body, sum)| crc32(body) == u32::from_le_bytes(*sum))
}

pub(super) fn preamble(version: u32) -> Vec<u8> {
    with_checksum([&MAGIC[..], &version.to_le_bytes()].concat())
}

/// The format version that a preamble gives.
pub(super) fn parse_preamble(bytes: &[u8]) -> Result<u32, Malformed> {
    require(bytes.len() == PREAMBLE_BYTES, "the file ends before its header")?;
    require(bytes.starts_with(&MAGIC) && checksum_holds(bytes), "its first bytes were changed")?;
    Cursor(&bytes[MAGIC.len()..]).u32()
}

pub(super) fn trailer(end_block_offset: u64) -> Vec<u8> {
    [end_block_offset.to_le_bytes(), END_MAGIC].concat()
}

/// Where a trailer says that the end block is.
pub(super) fn parse_trailer(bytes: &[u8]) -> Option<u64> {
    Some(u64::from_le_bytes(bytes.strip_suffix(&END_MAGIC)?.try_into().ok()?))
}

/// What precedes a block's compressed payload.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct BlockHead {
    pub tag: Tag,
    pub stored_bytes: u32,
    pub decoded_bytes: u32,
    pub first_frame: u64,
    pub frame_count: u32,
    checksum: u32,
}

impl BlockHead {
    pub const BYTES: usize = 36;

    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        require(bytes.len() == Self::BYTES, "the file ends inside a block")?;
        let sound = bytes.starts_with(&MARKER) && checksum_holds(bytes);
        require(sound, "the head of a block fails its checksum")?;
        let mut cursor = Cursor(&bytes[MARKER.len()..]);
        let head = Self {
            tag: cursor.array()?,
            stored_bytes: cursor.u32()?,
            decoded_bytes: cursor.u32()?,
            first_frame: u64::from_le_bytes(cursor.array()?),
            frame_count: cursor.u32()?,
            checksum: cursor.u32()?,
        };
        let largest = head.stored_bytes.max(head.decoded_bytes) as usize;
        require(largest <= MAX_BLOCK_BYTES, "a block claims to be over 1 GiB")?;
        Ok(head)
    }

    /// The length of the whole block in the file.
    pub fn block_bytes(&self) -> u64 {
        Self::BYTES as u64 + u64::from(self.stored_bytes)
    }

    /// Checks the bytes that follow this head.
    pub fn check(&self, stored: &[u8]) -> Result<(), Malformed> {
        require(stored.len() == self.stored_bytes as usize, "the file ends inside a block")?;
        let (expected, actual) = (self.checksum, crc32(stored));
        if expected != actual {
            return Err(Malformed(format!("the checksum is {actual:08x}, not {expected:08x}")));
        }
        Ok(())
    }

    /// Checks and decompresses them.
    pub fn unpack(&self, stored: &[u8]) -> Result<Vec<u8>, Malformed> {
        self.check(stored)?;
        let mut payload = Vec::new();
        let reserved = payload.try_reserve_exact(self.decoded_bytes as usize);
        require(reserved.is_ok(), "a block claims more memory than there is")?;
        zstd::bulk::Decompressor::new()
            .and_then(|mut decompressor| decompressor.decompress_to_buffer(stored, &mut payload))
            .map_err(|error| Malformed(format!("a block does not decompress: {error}")))?;
        require(payload.len() == self.decoded_bytes as usize, "a block has the wrong length")?;
        Ok(payload)
    }
}

/// A whole block: its head and its compressed payload.
pub(super) fn pack(
    tag: Tag,
    first_frame: u64,
    frame_count: u32,
    payload: &Payload,
) -> io::Result<Vec<u8>> {
    let stored = compress(payload, tag == CHUNK_BLOCK || tag == CHECKPOINT_BLOCK)?;
    if payload.bytes.len().max(stored.len()) > MAX_BLOCK_BYTES {
        return Err(io::Error::other("one block of the recording would be over 1 GiB"));
    }
    let mut head = [MARKER, tag].concat();
    head.extend((stored.len() as u32).to_le_bytes());
    head.extend((payload.bytes.len() as u32).to_le_bytes());
    head.extend(first_frame.to_le_bytes());
    head.extend(frame_count.to_le_bytes());
    head.extend(crc32(&stored).to_le_bytes());
    Ok([with_checksum(head), stored].concat())
}

fn compress(payload: &Payload, noisy: bool) -> io::Result<Vec<u8>> {
    let mut encoder = zstd::Encoder::new(Vec::new(), if noisy { 1 } else { 6 })?;
    encoder.set_pledged_src_size(Some(payload.bytes.len() as u64))?;
    if noisy {
        // Residuals are close to noise: chance matches cost more than the literals that they save.
        encoder.set_parameter(CParameter::MinMatch(7))?;
        encoder.set_parameter(CParameter::HashLog(6))?;
    }
    let mut done = 0;
    for &end in &payload.breaks {
        // The few bytes between two planes ride with the second.
        if end > done + 16 && end < payload.bytes.len() {
            encoder.write_all(&payload.bytes[done..end])?;
            encoder.flush()?;
            done = end;
        }
    }
    encoder.write_all(&payload.bytes[done..])?;
    encoder.finish()
}
