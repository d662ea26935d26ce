//! Nothing is lost: not to a kill, a full disk, or damage.

use cohue_engine::models;
use cohue_engine::random::Key;
use cohue_shared::recording::{Recording, Subject};
use cohue_tests::{Scratch, program};
use std::process::Stdio;
use std::time::Duration;

/// A run of 3,000 frames in which there is always someone.
fn long_run(kind: &str) -> String {
    let spec = models::find(kind).unwrap();
    let frame = spec.dt.max(0.02);
    let cast = match (spec.subject, spec.size) {
        (Subject::People, _) => {
            "space.size = [30, 6]\nexit = [{ rect = [29, 0, 30, 6] }]\nsource = [{ rate = 1, rect = [0, 0, 2, 6] }]"
        }
        (_, Some(_)) => "",
        _ => "space = { size = [20, 20], edges = 'wrap' }",
    };
    format!(
        "duration = {}\nfps = {}\nmodel.kind = '{kind}'\ngroup = [{{ count = 20 }}]\n{cast}",
        3000.0 * frame,
        1.0 / frame
    )
}

#[test]
fn in_every_model_a_run_that_is_killed_at_random_moments_resumes_to_the_same_hash() {
    for spec in models::ALL {
        let (scratch, mut random) =
            (Scratch::default(), Key::from_seed(1).name(spec.kind).stream());
        scratch.write("long.toml", long_run(spec.kind));
        scratch.record("long.toml");
        let (whole, mut frames) = (scratch.recording("run.cohue"), 0);
        for _ in 0..3 {
            let mut command = scratch.command(program("cohue"), "record long.toml --resume");
            let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            let enough = frames + random.index(700) as u64;
            let frames_now =
                || Recording::open(scratch.path("long.cohue")).map(|file| file.summary().frames);
            while !frames_now().is_ok_and(|now| now >= enough)
                && child.try_wait().unwrap().is_none()
            {
                std::thread::sleep(Duration::from_micros(500));
            }
            std::thread::sleep(Duration::from_micros(random.index(4000) as u64));
            child.kill().unwrap();
            child.wait().unwrap();
            let left = scratch.recording("long.cohue");
            assert!(left.summary().frames >= frames, "{}: frames were lost", spec.kind);
            assert!(
                left.frames()
                    .zip(whole.frames())
                    .all(|(left, whole)| left.unwrap() == whole.unwrap())
            );
            frames = left.summary().frames;
        }
        scratch.ok("record long.toml --resume");
        scratch.ok("verify long.cohue");
        assert_eq!(scratch.recording("long.cohue").summary(), whole.summary(), "{}", spec.kind);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn after_a_full_disk_it_goes_on_from_a_checkpoint_but_never_with_another_scenario() {
    let scratch = Scratch::default();
    scratch.write("long.toml", long_run("boids"));
    let whole = scratch.record("long.toml");
    let blocks = whole["bytes"].as_u64().unwrap() / 1024 * 3 / 4;
    scratch
        .run_limited(&format!("-f {blocks}"), "record long.toml")
        .exits(2)
        .says("cannot be written");
    let before = scratch.read("long.cohue");
    scratch.run_limited("-f 4", "record long.toml --resume").exits(2).says("cannot be written");
    scratch
        .run("record long.toml --resume --seed 2")
        .exits(2)
        .says("different scenario (seed: 1 → 2)");
    scratch.run("record long.toml --resume -o long.toml").exits(2).says("own input");
    assert_eq!(scratch.read("long.cohue"), before);

    let resumed = scratch.ok("record --resume -o long.cohue").says(whole["hash"].as_str().unwrap());
    let from: f64 = resumed.err.split(' ').nth(3).unwrap().parse().unwrap();
    assert!(from > 40.0, "{from}");
    scratch.ok("record long.toml --resume").says("complete already");
    assert_eq!(
        std::fs::read_dir(scratch.path("")).unwrap().count(),
        3,
        "something was left behind"
    );
}

#[test]
fn recover_keeps_every_chunk_that_damage_did_not_touch() {
    let scratch = Scratch::default();
    scratch.write("long.toml", long_run("walk"));
    let hash = scratch.record("long.toml")["hash"].clone();
    let (sound, whole) = (scratch.read("run.cohue"), scratch.recording("run.cohue"));
    let at = |chunk: usize| whole.chunks()[chunk].offset as usize;

    // The start with the header is wiped, a bit is flipped, and a stretch is cut out.
    let mut bytes = sound.clone();
    bytes[..at(0)].fill(0);
    bytes[at(4) + 99] ^= 1;
    bytes.drain(at(7) + 10..at(8) + 50);
    scratch.write("bad.cohue", &bytes);
    scratch
        .ok("recover bad.cohue -o saved.cohue")
        .says("lost: 51.2 to 63.95 s")
        .says("lost: 89.6 to 115.15 s");
    scratch.ok("verify saved.cohue");
    let saved = scratch.recording("saved.cohue");
    assert_eq!(saved.summary().frames, whole.summary().frames);
    for (saved, whole) in saved.frames().flatten().zip(whole.frames().flatten()) {
        assert!(if [4, 7, 8].contains(&(saved.index / 256)) {
            saved.is_empty()
        } else {
            saved == whole
        });
    }
    scratch.ok("measure saved.cohue").says("lost to damage");
    scratch.ok("record --resume -o saved.cohue").says(hash.as_str().unwrap());

    let mut flipped = sound.clone();
    flipped[at(4) + 99] ^= 1;
    scratch.write("flipped.cohue", flipped);
    scratch.run("record --resume -o flipped.cohue").exits(2).says("cohue recover");

    scratch.write("cut.cohue", &sound[..at(3) + 5]);
    scratch.ok("recover cut.cohue").says("Saved 768 frames").says("any frames after 38.35 s");
    scratch.ok("recover run.cohue").says("no frame is lost");
    assert_eq!(scratch.recording("run-recovered.cohue").summary(), whole.summary());
    scratch.run("recover bad.cohue -o bad.cohue --force").exits(2).says("own input");
    scratch.run("recover long.toml -o no.cohue").exits(2).says("no part of a recording");
}
