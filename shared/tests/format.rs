//! The recording format: round trips, damage, and a reading of the bytes made from the docs alone.

use cohue_shared::geometry::{NamedRegion, Plan, Rect};
use cohue_shared::recording::*;
use cohue_shared::{DVec2, dvec2};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::collections::BTreeSet;
use tempfile::NamedTempFile;

fn header(corner: DVec2) -> Header {
    let bounds = Rect::new(corner, corner + 10.0);
    let mut plan = Plan::open(bounds);
    plan.exits.push(NamedRegion { name: "sortie é".into(), region: bounds.into() });
    let mut header = Header::new(plan, 25.0, 0.001);
    let mut pressure = Channel::new("pressure", "N", 1.0);
    pressure.smooth = false;
    header.add_channel(pressure);
    header.groups.push("second".into());
    header
}

fn write(header: &Header, frames: &[Frame]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes, header.clone()).unwrap();
    frames.iter().for_each(|frame| writer.push(frame, frame.index).unwrap());
    writer.finish(Ending::Duration).unwrap();
    bytes
}

fn open(bytes: &[u8]) -> (NamedTempFile, Result<Recording, RecordingError>) {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let recording = Recording::open(&file);
    (file, recording)
}

/// Two agents on parabolas.
fn simple_frames(header: &Header, count: u64) -> Vec<Frame> {
    let frame = |index: u64| {
        let (mut frame, t) = (Frame::new(header, index), index as f64);
        for id in [3, 700] {
            let agent = Agent { id, group: 0, radius_mm: 200 };
            frame.push(agent, &[0.003 * t * t, id as f64 - 0.02 * t, t]).unwrap();
        }
        frame
    };
    (0..count).map(frame).collect()
}

/// The offset, tag and decompressed payload of each block.
fn blocks(bytes: &[u8]) -> Vec<(usize, Tag, Vec<u8>)> {
    let (mut at, mut found) = (16, Vec::new());
    while at < bytes.len() - 16 {
        let stored = u32::from_le_bytes(bytes[at + 8..at + 12].try_into().unwrap()) as usize;
        let payload = zstd::decode_all(&bytes[at + 36..at + 36 + stored]).unwrap();
        found.push((at, bytes[at + 4..at + 8].try_into().unwrap(), payload));
        at += 36 + stored;
    }
    found
}

/// A block with the tag and frames of `head`, sound checksums, and any payload.
fn repack(head: &[u8], payload: &[u8]) -> Vec<u8> {
    let stored = zstd::encode_all(payload, 1).unwrap();
    let lengths =
        [stored.len(), payload.len()].map(|length| (length as u32).to_le_bytes()).concat();
    let head =
        [&head[..8], &lengths, &head[16..28], &crc32fast::hash(&stored).to_le_bytes()].concat();
    [&head[..], &crc32fast::hash(&head).to_le_bytes(), &stored].concat()
}

type Sample = (bool, u16, [f64; 3]);

fn samples() -> impl Strategy<Value = Vec<[Sample; 5]>> {
    let value = || prop_oneof![4 => -0.1..0.1, 1 => -2.1e6..2.1e6];
    let sample = (
        prop::bool::weighted(0.9),
        prop_oneof![9 => Just(0), 1 => Just(1)],
        [value(), value(), value()],
    );
    proptest::collection::vec(prop::array::uniform5(sample), 0..600)
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_frames_come_back_as_written(samples in samples(), far in any::<bool>()) {
        let corner = if far { dvec2(500_000.0, 5_600_000.0) } else { DVec2::ZERO };
        let header = header(corner);
        let (mut frames, mut ids) = (Vec::new(), BTreeSet::new());
        for (samples, index) in samples.iter().zip(0..) {
            let mut frame = Frame::new(&header, index);
            for (id, &(present, group, [x, y, extra])) in [0, 1, 2, 1 << 40, u64::MAX].into_iter().zip(samples) {
                if present {
                    let position = corner + dvec2(x, y);
                    frame.push(Agent { id, group, radius_mm: 150 }, &[position.x, position.y, extra]).unwrap();
                    prop_assert!((frame.position(frame.len() - 1) - position).abs().max_element() <= 0.000_500_01);
                    ids.insert(id);
                } else if group == 1 {
                    frame.departures.push(Departure { id, exit: 0 });
                    frame.notes.push(Note { tag: *b"TEST", bytes: vec![id as u8; 3] });
                    frame.number -= 1;
                }
            }
            frames.push(frame);
        }
        let (_file, recording) = open(&write(&header, &frames));
        let recording = recording.unwrap();
        prop_assert_eq!(recording.header(), &header);
        prop_assert_eq!(recording.summary().agents, ids.len() as u64);
        prop_assert_eq!(&recording.frames().collect::<Result<Vec<_>, _>>().unwrap(), &frames);
        prop_assert_eq!(recording.verify(|_| ()), []);
        for index in [0, 255, 256, 599] {
            prop_assert_eq!(recording.frame(index).unwrap(), frames.get(index as usize).cloned());
        }
    }

    #[test]
    fn a_payload_that_lies_under_a_sound_checksum_gives_an_error_or_frames_but_no_panic(
        changes in proptest::collection::vec((0..2_usize, any::<prop::sample::Index>(), any::<u8>()), 50),
    ) {
        let header = header(DVec2::ZERO);
        let bytes = write(&header, &simple_frames(&header, 6));
        let blocks = blocks(&bytes);
        for (block, place, value) in changes {
            let (start, _, mut payload) = blocks[block].clone();
            *place.get_mut(&mut payload) = value;
            let lying = [&bytes[..start], &repack(&bytes[start..], &payload), &bytes[blocks[block + 1].0..]].concat();
            if let (_file, Ok(recording)) = open(&lying) {
                let frames = recording.frames().flatten().count() as u64;
                prop_assert!(frames == recording.summary().frames || !recording.verify(|_| ()).is_empty());
            }
        }
    }
}

fn is_seen_as_damaged(bytes: &[u8]) -> bool {
    match open(bytes) {
        (_file, Ok(recording)) => !recording.verify(|_| ()).is_empty(),
        (_, Err(error)) => matches!(error, RecordingError::Damaged { .. }),
    }
}

#[test]
fn every_flipped_bit_and_every_cut_is_noticed() {
    let header = header(DVec2::ZERO);
    let bytes = write(&header, &simple_frames(&header, 260));
    assert!(!is_seen_as_damaged(&bytes));
    for bit in 0..8 * bytes.len() {
        let mut flipped = bytes.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert!(is_seen_as_damaged(&flipped), "bit {bit}");
    }
    assert!((0..bytes.len()).all(|length| is_seen_as_damaged(&bytes[..length])));
    assert!(is_seen_as_damaged(&[&bytes[..], b"more"].concat()));
}

#[test]
fn a_cut_file_opens_up_to_its_last_whole_chunk_with_the_hash_of_those_frames() {
    let header = header(DVec2::ZERO);
    let frames = simple_frames(&header, 600);
    let bytes = write(&header, &frames);
    let (_file, cut) = open(&bytes[..blocks(&bytes)[3].0 + 50]);
    let (_other, shorter) = open(&write(&header, &frames[..512]));
    let (cut, shorter) = (*cut.unwrap().summary(), *shorter.unwrap().summary());
    assert_eq!((cut.frames, cut.hash, cut.ended), (512, shorter.hash, Ending::Interrupted));
}

#[test]
fn unknown_blocks_and_sections_are_skipped_and_a_newer_version_is_named() {
    let header = header(DVec2::ZERO);
    let frames = simple_frames(&header, 5);
    let bytes = write(&header, &frames);
    let mut extended = bytes[..16].to_vec();
    for (start, _, payload) in &blocks(&bytes)[..2] {
        extended.extend(repack(&bytes[*start..], &[b"NEWS\x02\0\0\0hi", &payload[..]].concat()));
        extended.extend(repack(&[&b"\xc0HUENEWB"[..], &[0; 20]].concat(), b""));
    }
    let (_file, recording) = open(&extended);
    assert_eq!(recording.unwrap().frames().flatten().collect::<Vec<_>>(), frames);

    extended[8] = 3;
    let checksum = crc32fast::hash(&extended[..12]);
    extended[12..16].copy_from_slice(&checksum.to_le_bytes());
    assert!(matches!(open(&extended).1, Err(RecordingError::TooNew { version: 3, .. })));
}

/// The worked example in `docs/format.md`.
#[test]
fn the_bytes_are_as_the_docs_give_them() {
    let header = header(DVec2::ZERO);
    let bytes = write(&header, &simple_frames(&header, 4));
    assert_eq!(&bytes[..12], b"\x89COHUE\r\n\x01\0\0\0");
    let blocks = blocks(&bytes);
    assert_eq!(
        blocks.iter().map(|block| &block.1).collect::<Vec<_>>(),
        [b"HEAD", b"FRMS", b"SPAR", b"DONE"]
    );
    assert_eq!(
        bytes[bytes.len() - 16..],
        [(blocks[3].0 as u64).to_le_bytes(), *b"COHUEEND"].concat()
    );
    let expected = [
        &b"TRAK\x12\0\0\0"[..],
        &[2, 0, 0, 0, 2, 0x03, 0xb9, 0x00, 0x02, 0, 0, 1, 3, 3, 0, 1, 200, 200],
        b"CHAN\x0d\0\0\0",
        &[2, 0x0f, 0x0f, 0x27, 0x27, 1, 6, 6, 1, 12, 12, 12, 12],
    ];
    assert!(blocks[1].2[8 + 57..].starts_with(&expected.concat()), "{:?}", &blocks[1].2[65..]);
}
