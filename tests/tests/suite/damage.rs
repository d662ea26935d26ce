//! Runs that are stopped, and files that are harmed.

use cohue::engine::{Options, Run, Simulation};
use cohue_shared::recording::{Ending, Recording, Writer};
use cohue_tests::{Scratch, program, send_signal};
use std::process::Stdio;
use std::time::Duration;

#[test]
fn verify_answers_no_for_a_changed_or_cut_file() {
    let scratch = Scratch::default();
    scratch.record("door");
    let mut bytes = scratch.read("run.cohue");
    scratch.write("cut.cohue", &bytes[..bytes.len() - 1500]);
    scratch.run("verify cut.cohue").exits(1).says("cut short");
    assert_eq!(scratch.ok("info cut.cohue --json").says("warning").json()["ended"], "interrupted");

    bytes[3000] ^= 4;
    scratch.write("changed.cohue", bytes);
    scratch.run("verify changed.cohue").exits(1).says("frames 0 to 255");
    scratch.run("export changed.cohue -o half.csv").exits(2).says("damaged");
    assert!(!scratch.path("half.csv").exists());
    scratch.run("verify missing.cohue").exits(2).says("no such file");
}

#[test]
fn replay_tells_other_frames_from_another_revision() {
    let scratch = Scratch::default();
    let start = |seed: u64| {
        let mut scenario = cohue::open_scenario("door").unwrap().scenario().unwrap();
        scenario.seed = seed;
        Run::new(Simulation::new(&scenario, Options::default()).unwrap())
    };
    for (revision_step, status, words) in
        [(0, 1, "differs from the file"), (1, 2, "the file itself is sound")]
    {
        let mut header = start(1).header().clone();
        header.model_revision += revision_step;
        let mut writer =
            Writer::new(std::fs::File::create(scratch.path("odd.cohue")).unwrap(), header).unwrap();
        start(2).take(3).for_each(|frame| writer.push(&frame.unwrap(), 0).unwrap());
        writer.finish(Ending::Duration).unwrap();
        scratch.run("verify odd.cohue --replay").exits(status).says(words);
    }
}

#[cfg(unix)]
#[test]
fn a_stopped_run_leaves_a_recording_and_no_second_writer_gets_in() {
    for (signal, verdict) in [("TERM", 0), ("KILL", 1)] {
        let scratch = Scratch::default();
        let mut endless = scratch.command(program("cohue"), "record boids --set duration=100000");
        let mut child = endless.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while Recording::open(scratch.path("boids.cohue")).map_or(0, |file| file.summary().frames)
            == 0
        {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(Duration::from_millis(20));
        }
        let second = scratch.run("record door -o boids.cohue --force");
        send_signal(&child, signal);
        child.wait().unwrap();
        second.exits(2).says("another program");

        scratch.run("verify boids.cohue").exits(verdict);
        let info = scratch.ok("info boids.cohue --json").json();
        assert_eq!(info["ended"], "interrupted");
        assert_eq!(info["frames"], scratch.recording("boids.cohue").frames().flatten().count());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    Scratch::default().run("record door -o /dev/full").exits(2).says("No space left");
}
