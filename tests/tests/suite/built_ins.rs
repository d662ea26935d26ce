//! The scenarios and recordings that ship with Cohue.

use cohue::Replay;
use cohue_shared::recording::{Ending, Recording, Subject};
use cohue_tests::{Scratch, assert_nobody_crosses_a_wall, repository};

const MODELS_OF_VERSION_1: [&str; 10] = [
    "walk",
    "social-force",
    "orca",
    "contact",
    "cells",
    "floor-field",
    "boids",
    "vicsek",
    "vicsek-forces",
    "zones",
];

#[test]
fn each_built_in_is_listed_and_lies_beside_its_own_small_recording() {
    let scratch = Scratch::default();
    let mut total_bytes = 0;
    for example in cohue_recordings::ALL {
        scratch.ok("examples").says(example.name).says(example.summary());
        scratch.record(example.name);
        let stored = repository().join("recordings").join(example.name).with_extension("cohue");
        // A stored recording is a golden hash too: it takes another scenario or revision to replace it.
        let made_from = |recording: Recording| {
            (recording.header().model_revision, recording.header().scenario.clone())
        };
        let is_outdated = || {
            Recording::open(&stored).ok().map(made_from)
                != Some(made_from(scratch.recording("run.cohue")))
        };
        if std::env::var_os("COHUE_UPDATE").is_some() && is_outdated() {
            std::fs::copy(scratch.path("run.cohue"), &stored).unwrap();
        }
        cohue::assert_recordings_match(&stored, scratch.path("run.cohue"));
        let recording = Recording::open(stored).unwrap();
        if recording.header().clock.fps >= 1.0 {
            assert_nobody_crosses_a_wall(&recording);
        } else {
            // Between frames this far apart people round corners, so it takes a closer look.
            let closer = "--set fps=5 --set precision=0.001 --set duration=40";
            scratch.record(&format!("{} {closer} --set group.spectators.count=200", example.name));
            assert_nobody_crosses_a_wall(&scratch.recording("run.cohue"));
        }
        if recording.header().subject == Subject::People {
            assert_eq!(recording.summary().ended, Ending::Empty, "{}", example.name);
        }
        total_bytes += recording.file_size();
    }
    assert!(total_bytes <= 2_000_000, "{total_bytes} bytes");
}

/// The fixtures are never made again: they stand for every file of their format version.
#[test]
fn a_file_of_each_format_version_and_model_opens_whole() {
    let scratch = Scratch::default();
    let first = MODELS_OF_VERSION_1.map(|kind| (1, kind, kind));
    for (version, name, kind) in first.into_iter().chain([(2, "building", "walk")]) {
        let fixture = repository().join(format!("tests/fixtures/v{version}-{name}"));
        scratch.copy(fixture.with_extension("cohue"), "old.cohue");
        scratch.ok("verify old.cohue");
        let info = scratch.ok("info old.cohue --json").json();
        assert_eq!((&info["format_version"], &info["model"]), (&version.into(), &kind.into()));
        let expected = std::fs::read_to_string(fixture.with_extension("csv")).unwrap();
        assert!(scratch.ok("export old.cohue -o -").out.lines().eq(expected.lines()), "{kind}");
        // Its scenario must keep working too.
        scratch.write("old.toml", scratch.ok("info old.cohue --scenario").out);
        scratch.record("old.toml");
        let replay = cohue::replay(&scratch.recording("old.cohue"), Default::default(), |_| ());
        assert!(
            matches!(replay, Ok(Replay::Same | Replay::OtherRevision { .. })),
            "`{kind}` has other results now, so its revision must be raised: {replay:?}"
        );
    }
}
