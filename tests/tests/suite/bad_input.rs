//! Whatever it is given, Cohue refuses clearly and quickly, and does not panic.

use cohue_engine::random::Key;
use cohue_tests::{Scratch, readers, repository};

const CHANGES_PER_READER: u64 = 400;
/// Words that readers are apt to trip over.
const AWKWARD: [&str; 12] = [
    "nan",
    "-inf",
    "1e308",
    "1e-320",
    "-1",
    "0",
    "18446744073709551615",
    "\n",
    "\"",
    "é",
    "[[",
    "\0",
];

#[test]
fn no_reader_panics_on_samples_that_are_changed_at_random() {
    for (name, read) in readers::ALL {
        let samples = readers::samples(repository(), name);
        for case in 0..CHANGES_PER_READER {
            let mut random = Key::from_seed(case).name(name).stream();
            let mut bytes = samples[random.index(samples.len())].clone();
            for _ in 0..=random.index(3) {
                let at = random.index(bytes.len());
                let end = (at + random.index(6)).min(bytes.len() - 1);
                match random.index(4) {
                    0 => bytes[at] = random.index(256) as u8,
                    1 => bytes[at] = bytes[at].wrapping_add(1),
                    2 => drop(bytes.splice(at..end, AWKWARD[random.index(AWKWARD.len())].bytes())),
                    _ => bytes.swap(at, end),
                }
            }
            assert!(std::panic::catch_unwind(|| read(&bytes)).is_ok(), "{name}, case {case}");
        }
    }
}

/// A recording whose first chunk claims a length, under sound checksums.
fn lying_about(sound: &[u8], offset: usize, field: usize, length: u32) -> Vec<u8> {
    let mut bytes = sound.to_vec();
    bytes[offset + field..][..4].copy_from_slice(&length.to_le_bytes());
    let checksum = crc32fast::hash(&bytes[offset..offset + 32]);
    bytes[offset + 32..][..4].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

#[cfg(target_os = "linux")]
#[test]
fn absurd_input_is_refused_within_400_megabytes_and_five_seconds_of_processor() {
    let scratch = Scratch::default();
    scratch.record("door --set duration=3");
    let (sound, chunk) =
        (scratch.read("run.cohue"), scratch.recording("run.cohue").chunks()[0].offset as usize);
    let nested = |open: &str, close: &str| open.repeat(100_000) + &close.repeat(100_000);
    let with_plan = |name: &str| format!("record door -o b.cohue --set space.file={name}");
    let corners: Vec<String> =
        (0..1_000_001).map(|k| format!("{} {}", k % 1000, k / 1000)).collect();
    for (name, content) in [
        ("stored.cohue", lying_about(&sound, chunk, 8, u32::MAX)),
        ("decoded.cohue", lying_about(&sound, chunk, 12, 1 << 30)),
        ("frames.cohue", lying_about(&sound, chunk, 24, u32::MAX)),
        ("deep.toml", format!("name = {}", nested("[", "]")).into()),
        ("deep.json", format!("{{\"a\": {}}}", nested("[", "]")).into()),
        ("deep.xml", nested("<a>", "</a>").into()),
        ("deep.wkt", nested("GEOMETRYCOLLECTION(", ")").into()),
        ("corners.wkt", format!("POLYGON(({}))", corners.join(",")).into()),
        ("map.txt", b"huge\n4000000000 4000000000\n1 1\n2 3\n".to_vec()),
        (
            "frames.txt",
            b"# id frame x/m y/m\n# framerate: 10\n1 0 0 0\n1 1 0 0\n1 4000000000000 1 1\n"
                .to_vec(),
        ),
    ] {
        scratch.write(name, content);
    }
    let record = |settings: &str| format!("record door -o b.cohue --set {settings}");
    for (arguments, status, words) in [
        (record("group.crowd.count=4000000000"), 2, "at most 20,000,000"),
        (record("group.crowd.count=19000000"), 2, "not fit"),
        (record("group.crowd.count=19000000 --set model.kind=cells"), 2, "too full"),
        (record("group.crowd.count=19000000 --set model.kind=floor-field"), 2, "too full"),
        (record("space.size=[1e9,1e9]"), 2, "space.size"),
        (record("space.size=[9000,9000]"), 2, "grid nodes"),
        (record("model.kind=cells --set space.size=[9000,9000]"), 2, "cells, and the limit"),
        (record("dt=0"), 2, "dt"),
        (record("dt=nan"), 2, "dt"),
        (record("duration=1e8 --set dt=1e-5"), 2, "steps"),
        ("check deep.toml".to_owned(), 2, "deep.toml"),
        ("check map.txt".to_owned(), 2, "map.txt"),
        (with_plan("deep.json"), 2, "deep.json"),
        (with_plan("deep.xml"), 2, "deep.xml"),
        (with_plan("deep.wkt"), 2, "deep.wkt"),
        (with_plan("corners.wkt"), 2, "1,000,000 corners"),
        ("import deep.json".to_owned(), 2, "deep.json"),
        ("import frames.txt -o b.cohue".to_owned(), 2, "frames.txt"),
        ("verify stored.cohue".to_owned(), 1, "over 1 GiB"),
        ("verify decoded.cohue".to_owned(), 1, "damaged"),
        ("measure frames.cohue".to_owned(), 2, "damaged"),
    ] {
        scratch.run_limited("-d 400000 -t 5", &arguments).exits(status).says(words).says("fix:");
    }
    assert!(!scratch.path("b.cohue").exists());
}
