//! Whole numbers as bytes that compress well. `player/unpack.js` reads them.

use flate2::Compression;
use flate2::write::GzEncoder;
use std::io::Write;

/// Seven bits to a byte, the lowest first. The top bit says that more follow.
pub fn put(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// 0, -1, 1, -2 and so on, as 0, 1, 2, 3.
pub fn put_signed(bytes: &mut Vec<u8>, number: i64) {
    put(bytes, ((number << 1) ^ (number >> 63)) as u64);
}

pub fn gzipped(parts: &[&[u8]]) -> Vec<u8> {
    let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
    let written = parts.iter().try_for_each(|part| gzip.write_all(part));
    written.and_then(|()| gzip.finish()).expect("memory takes any bytes")
}
