//! The inside of a block: tagged sections, and integers stored as byte planes.

use super::Tag;
use super::error::{Malformed, require};

/// A plane shorter than this is not worth an entropy table of its own.
const MIN_OWN_TABLE: usize = 200;

/// The bytes of a block before compression.
#[derive(Default)]
pub(super) struct Payload {
    pub bytes: Vec<u8>,
    /// Where the statistics of the bytes change, so that the compressor should start afresh.
    pub breaks: Vec<usize>,
}

impl Payload {
    pub fn section(&mut self, tag: Tag, fill: impl FnOnce(&mut Self)) {
        self.bytes.extend(tag);
        self.bytes.extend([0; 4]);
        let start = self.bytes.len();
        fill(self);
        let length = (self.bytes.len() - start) as u32;
        self.bytes[start - 4..start].copy_from_slice(&length.to_le_bytes());
    }

    /// Writes how many bytes the widest value needs, then every lowest byte, then every next byte.
    pub fn planes(&mut self, values: &[u32]) {
        let all_bits = values.iter().fold(0, |bits, value| bits | value);
        let width = (32 - all_bits.leading_zeros()).div_ceil(8);
        self.bytes.push(width as u8);
        for plane in 0..width {
            let start = self.bytes.len();
            self.bytes.extend(values.iter().map(|value| (value >> (8 * plane)) as u8));
            if values.len() >= MIN_OWN_TABLE {
                self.breaks.extend([start, self.bytes.len()]);
            }
        }
    }
}

/// Reads from the front of a slice.
pub(super) struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8], Malformed> {
        self.0.split_off(..count).ok_or_else(|| Malformed("a length runs past its block".into()))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Malformed> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(N)?);
        Ok(array)
    }

    pub fn u32(&mut self) -> Result<u32, Malformed> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn planes(&mut self, count: usize) -> Result<Vec<u32>, Malformed> {
        let mut planes = self.unread_planes(count)?;
        let mut values = vec![0; count];
        planes.read_into(&mut values);
        Ok(values)
    }

    pub fn unread_planes(&mut self, count: usize) -> Result<Planes<'a>, Malformed> {
        let [width] = self.array()?;
        require(width <= 4, "an array is wider than 4 bytes")?;
        Ok(Planes(self.take(count * usize::from(width))?.chunks_exact(count.max(1)).collect()))
    }
}

/// What is left of each byte plane of an array.
pub(super) struct Planes<'a>(Vec<&'a [u8]>);

impl Planes<'_> {
    /// Takes the next values, of which there must be enough.
    #[inline]
    pub fn read_into(&mut self, values: &mut [u32]) {
        // Most arrays are this narrow, and one pass over them is much quicker than three.
        if let [low, high] = &mut self.0[..] {
            let [low, high] =
                [low, high].map(|bytes| bytes.split_off(..values.len()).unwrap_or_default());
            for (value, (&low, &high)) in values.iter_mut().zip(low.iter().zip(high)) {
                *value = u32::from(low) | u32::from(high) << 8;
            }
            return;
        }
        values.fill(0);
        for (plane, bytes) in self.0.iter_mut().enumerate() {
            let own;
            (own, *bytes) = bytes.split_at(values.len());
            values
                .iter_mut()
                .zip(own)
                .for_each(|(value, &byte)| *value |= u32::from(byte) << (8 * plane));
        }
    }
}

/// The sections of a payload. Whoever asks only for the tags that it knows skips the rest.
pub(super) struct Sections<'a>(Vec<(Tag, &'a [u8])>);

impl<'a> Sections<'a> {
    pub fn split(payload: &'a [u8]) -> Result<Self, Malformed> {
        let (mut cursor, mut sections) = (Cursor(payload), Vec::new());
        while !cursor.0.is_empty() {
            require(sections.len() < 4096, "a block has too many sections")?;
            let (tag, length) = (cursor.array()?, cursor.u32()?);
            sections.push((tag, cursor.take(length as usize)?));
        }
        Ok(Self(sections))
    }

    pub fn all(&self, tag: Tag) -> impl Iterator<Item = &'a [u8]> + '_ {
        self.0.iter().filter(move |section| section.0 == tag).map(|section| section.1)
    }

    pub fn optional(&self, tag: Tag) -> Option<&'a [u8]> {
        self.all(tag).next()
    }

    pub fn required(&self, tag: Tag) -> Result<&'a [u8], Malformed> {
        let missing = || Malformed(format!("the section {} is missing", tag.escape_ascii()));
        self.optional(tag).ok_or_else(missing)
    }
}

/// Maps 0, −1, 1, −2, … to 0, 1, 2, 3, …, so that small values of either sign have small bytes.
pub(super) fn zigzag(value: i32) -> u32 {
    ((value << 1) ^ (value >> 31)) as u32
}

pub(super) fn unzigzag(code: u32) -> i32 {
    (code >> 1) as i32 ^ -((code & 1) as i32)
}
