//! A branch is exactly a run of its scenario from the start, whichever checkpoint it went on from.

use cohue::engine::{Options, Run, Simulation, models};
use cohue_shared::compare::Comparison;
use cohue_shared::recording::{Recording, Subject};
use cohue_shared::scenario::ScenarioFile;
use cohue_tests::Scratch;
use std::ops::ControlFlow;

/// People come and go for as long as it lasts, by a waypoint and by shares, and something happens early on.
const CROWD: &str = "
space.size = [14, 8]
obstacle = [{ name = 'stall', rect = [6, 3, 7, 5] }]
exit = [{ name = 'east', rect = [13, 2, 14, 5] }, { name = 'north', rect = [8, 7, 11, 8] }]
waypoint = [{ name = 'desk', rect = [3, 6, 5, 8], wait = { mean = 1, sd = 0.3 } }]
group = [{ name = 'first', count = 25, rect = [0, 0, 5, 6], exit = { east = 2, north = 1 } }]
source = [{ name = 'later', rate = 0.7, rect = [0, 0, 2, 3], via = ['desk'], radius = 0.17 }]
[[event]]
at = 1
add_hazard = { circle = [9, 0, 1] }
[[event]]
at = 1.5
transfer = { from = 'first', to = 'later', share = 0.3 }
";
const FLOCK: &str = "
group = [{ name = 'first', count = 40 }]
drone = [{ name = 'hawk', positions = [[9, 9]], velocity = [1, 0] }]
source = [{ name = 'later', rate = 0.3 }]
event = [{ at = 1, steer = { drone = 'hawk', velocity = [0, 1] } }]
";

const STAGES: &str = include_str!("../../scenarios/stages.toml");

/// A scenario for each model, and for the options that have a memory of their own.
fn scenarios() -> Vec<(String, &'static str)> {
    let kinds = models::ALL.iter().map(|spec| (spec.kind, ""));
    let options =
        [("walk", "avoid_jams = true, jam_refresh = 0.7"), ("floor-field", "diffusion = 0.2")];
    let scenario = |(kind, option): (&str, &str)| {
        let is_crowd = models::find(kind).unwrap().subject == Subject::People;
        let model = format!("model = {{ kind = '{kind}', {option} }}\n").replace(",  }", " }");
        match (is_crowd, kind) {
            (true, _) => (model + CROWD, "add_obstacle = { rect = [1, 2.5, 12, 6.5] }"),
            (false, "boids") => (model + FLOCK, "add_obstacle = { circle = [600, 400, 300] }"),
            _ => (
                model + "space = { size = [40, 30], edges = 'wrap' }" + FLOCK,
                "add_obstacle = { circle = [20, 15, 9] }",
            ),
        }
    };
    kinds.chain(options).map(scenario).collect()
}

#[test]
fn a_run_goes_on_from_any_checkpoint_as_if_it_had_never_stopped() {
    let short = scenarios().into_iter().map(|(text, _)| format!("duration = 16\n{text}"));
    for text in short.chain([STAGES.to_owned()]) {
        // These frames fall between steps.
        let text = format!("fps = 0.93\nprecision = 1e-6\n{text}");
        let scenario = ScenarioFile::parse("test", &text).unwrap().scenario().unwrap();
        let start = || Simulation::new(&scenario, Options::default()).unwrap();
        let (mut run, mut frames, mut checkpoints) = (Run::new(start()), Vec::new(), Vec::new());
        while let Some(frame) = run.next() {
            frames.push(frame.unwrap());
            checkpoints.push(run.checkpoint());
        }
        for checkpoint in checkpoints[..frames.len() - 1].iter().step_by(3) {
            let mut resumed = Run::resume(start(), checkpoint).expect(&text);
            let rest: Vec<_> = resumed.by_ref().map(Result::unwrap).collect();
            assert!(
                rest == frames[checkpoint.frames as usize..],
                "after {} frames of {text}",
                checkpoint.frames
            );
            assert_eq!(resumed.simulation().log(), run.simulation().log());
        }
        let mut cut = checkpoints[3].clone();
        cut.words.pop();
        assert!(Run::resume(start(), &cut).is_none());
    }
}

#[test]
fn in_every_model_a_branch_equals_its_original_up_to_the_edit_and_a_fresh_run_after_it() {
    for (text, edit) in scenarios().into_iter().take(models::ALL.len()) {
        let scratch = Scratch::default();
        let scenario = ScenarioFile::parse("test", &text).unwrap().scenario().unwrap();
        let frame = models::find(&scenario.model.kind).unwrap().dt.max(0.02);
        let [at, duration] = [1300.0, 1500.0].map(|frames| (frames * frame).round());
        scratch.write(
            "a.toml",
            format!("duration = {duration}\nfps = {}\nprecision = 1e-5\n{text}", 1.0 / frame),
        );
        let original = scratch.record("a.toml");
        scratch.ok(&format!("branch run.cohue --at {at} -o same.cohue --no-measures"));
        assert_eq!(scratch.ok("info same.cohue --json").json()["hash"], original["hash"], "{text}");

        scratch.ok(&format!("branch run.cohue --at {at} --event \"{edit}\" --no-measures"));
        let [a, b] = ["run.cohue", "run-branch.cohue"].map(|name| scratch.recording(name));
        let first = Comparison::first_difference(&a, &b).unwrap().expect(&text);
        assert!(first.time > at, "{first}: {text}");
        scratch.write("b.toml", scratch.ok("info run-branch.cohue --scenario").out);
        scratch.ok("record b.toml -o fresh.cohue");
        assert_eq!(scratch.recording("fresh.cohue").summary(), b.summary(), "{text}");
        assert_eq!(scratch.recording("run.cohue").summary().hash.to_string(), original["hash"]);
    }
}

#[test]
fn so_does_a_branch_among_queues_and_lifts() {
    let scratch = Scratch::default();
    scratch.write("a.toml", format!("fps = 20\n{STAGES}"));
    scratch.record("a.toml");
    scratch.ok("branch run.cohue --at 30 --close b --no-measures");
    let [a, b] = ["run.cohue", "run-branch.cohue"].map(|name| scratch.recording(name));
    assert!(Comparison::first_difference(&a, &b).unwrap().unwrap().time > 30.0);
    scratch.write("b.toml", scratch.ok("info run-branch.cohue --scenario").out);
    for option in ["--threads 1 --simd scalar", "--threads 3"] {
        scratch.ok(&format!("record b.toml -o fresh.cohue --force {option}"));
        assert_eq!(scratch.recording("fresh.cohue").summary(), b.summary(), "{option}");
    }
}

#[test]
fn riders_are_exported_at_the_height_of_their_car() {
    let scratch = Scratch::default();
    scratch.write("a.toml", STAGES);
    scratch.record("a.toml");
    let table = scratch.ok("export run.cohue -o -").out;
    let z = table.lines().next().unwrap().split(',').position(|column| column == "z").unwrap();
    let riders = table.lines().filter(|row| row.contains(",lift,"));
    let heights: Vec<f64> =
        riders.map(|row| row.split(',').nth(z).unwrap().parse().unwrap()).collect();
    assert!(heights.iter().all(|z| (0.0..=3.06).contains(z)));
    assert!((0..3).all(|metre| heights.iter().any(|&z| z as u32 == metre)), "{heights:?}");
}

#[test]
fn checkpoints_spare_most_of_a_long_run_and_add_at_most_a_tenth() {
    let scenario = cohue::open_scenario("boids").unwrap().scenario().map(|mut scenario| {
        scenario.duration = Some(120.0);
        scenario
    });
    let (scenario, mut bytes) = (scenario.unwrap(), Vec::new());
    let start = || Simulation::new(&scenario, Options::default()).unwrap();
    cohue::record(start(), &mut bytes, |_| ControlFlow::Continue(())).unwrap();
    let recording = Recording::from_bytes("long", bytes).unwrap();
    let resumed =
        cohue::branch::resume(&recording, &[], &scenario, Options::default(), u64::MAX).unwrap();
    assert!(resumed.frames_done() + 600 > recording.summary().frames);

    let (run, mut plain) = (Run::new(start()), Vec::new());
    let mut writer =
        cohue_shared::recording::Writer::new(&mut plain, run.header().clone()).unwrap();
    run.for_each(|frame| writer.push(&frame.unwrap(), 0).unwrap());
    writer.finish(recording.summary().ended).unwrap();
    assert!(recording.file_size() as f64 <= 1.1 * plain.len() as f64);
}

#[test]
fn the_command_compares_the_two_and_refuses_what_cannot_be() {
    let scratch = Scratch::default();
    scratch.record("theatre --set group.visitors.count=40 --set group.regulars.count=40");
    scratch.write("what-if.toml", "[[event]]\nclose = 'north'\n[[event]]\nat = 9\nopen = 'north'");
    scratch
        .ok("branch run.cohue --at 0:02 --events what-if.toml --set time_gap=1.2")
        .says("all out after")
        .says("peak density");
    let events = scratch.ok("info run-branch.cohue --json").json()["events"].clone();
    assert_eq!([&events[0]["time"], &events[1]["time"], &events[2]["time"]], [2.0, 2.0, 9.0]);
    scratch.write("ansi.toml", b"# ferm\xe9e\n[[event]]\nclose = 'north'");
    scratch.ok("branch run.cohue --at 2 --events ansi.toml -o a.cohue").says("Windows-1252");
    scratch.write("empty.toml", "");
    for (arguments, words) in [
        ("--at 2", "already exists"),
        ("--at 2 -o b.cohue --events empty.toml", "empty.toml: it holds no event"),
        ("--at 2 -o run.cohue --force", "own input"),
        ("--at 9999 -o b.cohue", "it runs from 0 to"),
        ("--at 2 -o b.cohue --close nroth", "--close nroth"),
        ("--at 2 -o b.cohue --set tiem_gap=1", "did you mean `time_gap`"),
        ("--at 10 -o b.cohue --events what-if.toml", "what-if.toml: event 2"),
        ("--at 2 -o b.cohue --event \"edges = 'wrap'\"", "edges"),
    ] {
        scratch.run(&format!("branch run.cohue {arguments}")).exits(2).says(words);
    }
    assert!(!scratch.path("b.cohue").exists());
}
