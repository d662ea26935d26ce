//! Feeds bytes to each reader that Cohue has. They may be refused, but nothing may panic. The fuzzer and
//! the seeded tests share these, and the samples to start from.

use cohue::import::{Import, ImportOptions};
use cohue_shared::plan_file::{PlanFile, PlanOptions};
use cohue_shared::recording::{Recording, Salvage};
use cohue_shared::scenario::ScenarioFile;
use cohue_shared::text::Text;
use cohue_shared::unit::Unit;
use std::path::Path;

/// Reads any bytes, and may refuse them, but never panics.
pub type Reader = fn(&[u8]);

/// Each reader, by name.
pub const ALL: [(&str, Reader); 5] = [
    ("recording", recording),
    ("scenario", scenario),
    ("map", scenario),
    ("trajectory", trajectory),
    ("plan", plan),
];

/// Frames past this are not read, since a sound file may hold billions in a few bytes.
const MOST_FRAMES: u64 = 3000;

/// Reads a scenario or a grid map, and works out its plans. What is read must survive being written.
pub fn scenario(bytes: &[u8]) {
    let read =
        Text::decode("input", bytes).and_then(|text| ScenarioFile::parse("input", &text.content));
    // The fuzzer is to read its input, and no file that this names.
    let Some(scenario) = read
        .ok()
        .filter(|file| file.linked_files().is_empty())
        .and_then(|file| file.scenario().ok())
    else {
        return;
    };
    let _ = scenario.plans();
    let text = scenario.to_toml();
    let again = ScenarioFile::parse("written", &text).and_then(|file| file.scenario());
    assert_eq!(again.unwrap_or_else(|error| panic!("{error}")).to_toml(), text);
}

/// Reads a plan of any format, with and without a unit.
pub fn plan(bytes: &[u8]) {
    for unit in [None, Some(Unit::METRE)] {
        let mut options = PlanOptions::default();
        options.unit = unit;
        let _ =
            PlanFile::parse("input", bytes, &options).map(|file| file.to_plan().floor.triangles());
    }
}

/// Imports trajectories. What is imported must be a sound recording.
pub fn trajectory(bytes: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input.txt");
    std::fs::write(&path, bytes).unwrap();
    let mut options = ImportOptions::default();
    if bytes.len() % 2 == 1 {
        (options.unit, options.fps) = (Some(Unit::METRE), Some(10.0));
    }
    // A buffer that is full stops an import of very many empty frames.
    let mut room = vec![0; 1 << 14];
    let mut sink = std::io::Cursor::new(&mut room[..]);
    if Import::read(&path, &options).and_then(|import| import.write(&mut sink)).is_ok() {
        let length = sink.position() as usize;
        assert_eq!(
            Recording::from_bytes("imported", room[..length].to_vec()).unwrap().verify(|_| ()),
            []
        );
    }
}

/// Reads a recording that is given [`unpacked`], so that changes to it get past its checksums.
pub fn recording(mut unpacked: &[u8]) {
    let mut bytes = b"\x89COHUE\r\n\x01\0\0\0".to_vec();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    let mut last_block = 0;
    while let Some((head, rest)) = unpacked.split_first_chunk::<20>() {
        let length = u32::from_le_bytes([head[16], head[17], head[18], head[19]]) as usize;
        let payload;
        (payload, unpacked) = rest.split_at(length.min(rest.len()));
        let stored = zstd::encode_all(payload, 1).unwrap();
        let lengths =
            [stored.len(), payload.len()].map(|length| (length as u32).to_le_bytes()).concat();
        let head = [
            b"\xc0HUE",
            &head[..4],
            &lengths,
            &head[4..16],
            &crc32fast::hash(&stored).to_le_bytes(),
        ]
        .concat();
        last_block = bytes.len() as u64;
        bytes.extend([&head[..], &crc32fast::hash(&head).to_le_bytes(), &stored].concat());
    }
    bytes.extend([last_block.to_le_bytes(), *b"COHUEEND"].concat());
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &bytes).unwrap();
    let _ = Salvage::open(&file).map(|salvage| salvage.write(&mut [0; 1 << 14][..], |_| ()));
    let Ok(recording) = Recording::from_bytes("input", bytes) else { return };
    recording.header().plans().for_each(|(_, plan)| drop(plan.floor.triangles()));
    recording
        .frames_in(0..MOST_FRAMES)
        .flatten()
        .for_each(|frame| assert_eq!(frame.positions().count(), frame.len()));
    recording.chunks().iter().for_each(|entry| drop(recording.checkpoint_after(entry)));
    if recording.summary().frames <= MOST_FRAMES {
        recording.verify(|_| ());
    }
}

/// The blocks of a sound recording, each as its tag, its frames, its length and its payload.
pub fn unpacked(file: &[u8]) -> Vec<u8> {
    let (mut rest, mut unpacked) = (&file[16..file.len() - 16], Vec::new());
    while let Some((head, after)) = rest.split_first_chunk::<36>() {
        let stored;
        (stored, rest) =
            after.split_at(u32::from_le_bytes([head[8], head[9], head[10], head[11]]) as usize);
        unpacked.extend(
            [&head[4..8], &head[16..28], &head[12..16], &zstd::decode_all(stored).unwrap()]
                .concat(),
        );
    }
    unpacked
}

/// Sound inputs for a reader, from a checkout of the repository.
pub fn samples(repository: &Path, reader: &str) -> Vec<Vec<u8>> {
    let files = |folder: &str, wanted: &dyn Fn(&str) -> bool| {
        let mut paths: Vec<_> = std::fs::read_dir(repository.join(folder))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect();
        paths.sort();
        paths.retain(|path| wanted(&path.file_name().unwrap().to_string_lossy()));
        paths.into_iter().map(|path| std::fs::read(path).unwrap()).collect::<Vec<_>>()
    };
    let cases = |endings: &[&str]| {
        let folders = std::fs::read_dir(repository.join("tests/cases")).unwrap();
        let mut names: Vec<_> = folders.map(|entry| entry.unwrap().file_name()).collect();
        names.sort();
        let is_wanted = |name: &str| endings.iter().any(|ending| name.ends_with(ending));
        names
            .iter()
            .flat_map(|name| files(&format!("tests/cases/{}", name.display()), &is_wanted))
            .collect::<Vec<_>>()
    };
    let own = files("tests/samples", &|name| name.starts_with(reader));
    match reader {
        "recording" => files("tests/fixtures", &|name| name.ends_with(".cohue"))
            .iter()
            .map(|file| unpacked(file))
            .collect(),
        "scenario" => [own, files("recordings", &|name| name.ends_with(".toml"))].concat(),
        "plan" => [own, cases(&["dxf", "geojson", "wkt", "xml"])].concat(),
        "trajectory" => [own, cases(&["h5", "json", "pp", "jps.xml", "q.csv"])].concat(),
        _ => own,
    }
}
