//! Each command, as a user runs it.

use cohue_tests::{Outcome, Scratch, program, send_signal};
use std::process::Stdio;

const WALKER: &str = "
space.size = [20, 2]
exit = [{ name = 'end', rect = [19, 0, 20, 2] }]
group = [{ name = 'one', positions = [[1, 1]], speed = 1.25 }]
";

#[test]
fn a_lone_walker_is_recorded_and_exported_as_the_closed_form_says() {
    let scratch = Scratch::default();
    scratch.write("walker.toml", WALKER);
    // 7 frames a second do not fall on the steps of 0.05 s.
    for fps in [10, 7] {
        let info = scratch.record(&format!("walker.toml --set fps={fps}"));
        assert_eq!(
            (&info["ended"], &info["agents"], &info["remaining"]),
            (&"empty".into(), &1.into(), &0.into())
        );
        assert!((info["duration"].as_f64().unwrap() - 18.0 / 1.25).abs() < 0.16);
        assert_eq!(info["agent_steps"], 288);

        let csv = scratch.ok("export run.cohue -o -").out;
        assert_eq!(csv.lines().next(), Some("id,frame,time,x,y"));
        assert_eq!(info["agent_frames"], csv.lines().count() - 1);
        for (frame, line) in csv.lines().skip(1).enumerate() {
            let row: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
            let time = frame as f64 / f64::from(fps);
            let expected = [0.0, frame as f64, time, 1.0 + 1.25 * time, 1.0];
            assert!(
                row.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 6e-4),
                "{line}"
            );
        }
    }
}

#[test]
fn nothing_is_overwritten_without_force_and_an_input_never() {
    let scratch = Scratch::default();
    scratch.ok("new door").says("cohue record door.toml");
    scratch.ok("check door.toml").says("120 people");
    scratch.ok("record door.toml -o 'é a.cohue'").says("cohue play 'é a.cohue'");
    scratch.ok("export 'é a.cohue' -o a.CSV");
    let contents = || ["door.toml", "é a.cohue", "a.CSV"].map(|name| scratch.read(name));
    let before = contents();
    for command in
        ["new theatre -o door.toml", "record boids -o 'é a.cohue'", "export 'é a.cohue' -o a.CSV"]
    {
        scratch.run(command).exits(2).says("--force");
    }
    scratch.run("record door.toml -o ./door.toml --force").exits(2).says("own input");
    scratch.run("record door.toml -o 'é a.cohue' --force --set dt=0").exits(2);
    scratch.run("record door.toml -o missing/a.cohue").exits(2).says("folder does not exist");
    assert!(before == contents());
}

#[test]
fn diff_tells_the_first_frame_and_agent_and_the_setting_behind_it() {
    let scratch = Scratch::default();
    scratch.write("walker.toml", WALKER);
    for (name, arguments) in
        [("a", ""), ("same", "--set name=Other"), ("faster", "--set group.one.speed=1.26")]
    {
        scratch.ok(&format!("record walker.toml --set duration=10 -o {name}.cohue {arguments}"));
    }
    scratch.ok("diff a.cohue same.cohue").says("match");
    scratch
        .run("diff a.cohue faster.cohue")
        .exits(1)
        .says("frame 1 (0.1 s), agent 0")
        .says("group.one.speed: 1.25 → 1.26");

    // The gap grows by 1 mm a frame.
    let json = scratch.run("diff a.cohue faster.cohue --tolerance 0.05 --json").exits(1).json();
    assert_eq!((&json["same"], &json["first"]["frame"]), (&false.into(), &51.into()));
    for gap in json["growth"].as_array().unwrap() {
        assert!((gap["max"].as_f64().unwrap() - 0.01 * gap["time"].as_f64().unwrap()).abs() < 1e-3);
    }
    scratch.ok("diff a.cohue faster.cohue --tolerance 0.1");
    scratch.run("diff a.cohue faster.cohue --tolerance -1").exits(2);

    scratch.ok("record walker.toml --set duration=5 -o short.cohue");
    scratch.run("diff short.cohue a.cohue").exits(1).says("frame 51").says("only B");
    scratch.run("diff a.cohue walker.toml").exits(2).says("not a recording");
}

#[test]
fn one_line_in_a_test_compares_two_recordings() {
    let scratch = Scratch::default();
    cohue::record_file("door", scratch.path("library.cohue")).unwrap();
    scratch.ok("record door -o same.cohue");
    scratch.ok("record door -o other.cohue --seed 2");
    scratch.ok("diff library.cohue same.cohue");
    scratch.run("diff library.cohue other.cohue").exits(1).says("seed: 1 → 2");

    cohue::assert_recordings_match(scratch.path("library.cohue"), scratch.path("same.cohue"));
    let (a, b) = (scratch.path("library.cohue"), scratch.path("other.cohue"));
    let failure = std::panic::catch_unwind(|| cohue::assert_recordings_match(a, b)).unwrap_err();
    assert!(failure.downcast_ref::<String>().unwrap().contains("frame 0 (0 s), agent 0"));
}

#[test]
fn a_recording_holds_the_scenario_that_makes_it_again() {
    let scratch = Scratch::default();
    let original =
        scratch.record("theatre --seed 5 --set duration=3 --set group.visitors.radius.mean=0.17");
    scratch.ok("verify run.cohue --replay").says("same frames");
    scratch.write("again.toml", scratch.ok("info run.cohue --scenario").out);
    assert_eq!(scratch.record("again.toml")["hash"], original["hash"]);
}

#[test]
fn a_group_name_stays_text_in_csv() {
    let scratch = Scratch::default();
    scratch.record(r#"theatre --set duration=0 --set 'group.regulars.name==SUM(1,"x")'"#);
    let csv = scratch.ok("export run.cohue -o -").out;
    assert!(csv.lines().nth(1).unwrap().ends_with(r#","'=SUM(1,""x"")""#), "{csv}");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = Scratch::default();
    scratch.record("door");
    for arguments in ["export run.cohue -o -", "info run.cohue"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let outcome =
            Outcome::of(scratch.command(program("cohue"), arguments).stdout(Stdio::from(writer)));
        assert_eq!(outcome.exits(0).err, "");
    }
}

#[test]
fn what_a_run_says_is_printed_and_kept_in_its_recording() {
    let scratch = Scratch::default();
    scratch.write("shut.toml", format!("{WALKER}event = [{{ at = 2, close = 'end' }}]"));
    let words = ["no exit is open, so 1 person", "stuck: 1 of `one`: agent 0 at (3.5, 1)"];
    scratch.ok("record shut.toml -o run.cohue").says(words[0]).says(words[1]);
    scratch.ok("info run.cohue").says("close end").says(words[0]).says(words[1]);
    assert_eq!(scratch.ok("info run.cohue --json").json()["ended"], "stalled");
    scratch.ok("verify run.cohue --replay");
}

#[test]
fn a_tolerance_is_a_length_and_lets_pressures_differ() {
    let scratch = Scratch::default();
    let jam = "record door --set model.kind=contact --set duration=4";
    scratch.ok(&format!("{jam} -o a.cohue"));
    scratch.ok(&format!("{jam} -o b.cohue --set model.mass=160"));
    scratch.run("diff a.cohue b.cohue").exits(1).says("its pressure is");
    scratch.ok("diff a.cohue b.cohue --tolerance 0.001");
}

#[test]
fn no_two_outputs_share_a_file_and_the_library_spares_its_inputs_too() {
    let scratch = Scratch::default();
    scratch.record("door --set duration=1");
    scratch
        .run("measure run.cohue --series a.csv --maps ./a.csv --force")
        .exits(2)
        .says("same file");
    scratch.run("record door -o -").exits(2).says("standard output");
    scratch.write("plan.wkt", "POLYGON((0 0, 9 0, 9 9, 0 9, 0 0))");
    scratch.write(
        "a.toml",
        "space.file = 'plan.wkt'\nexit = [{ rect = [8, 0, 9, 9] }]\ngroup = [{ count = 1 }]",
    );
    let refusal = cohue::record_file(scratch.path("a.toml"), scratch.path("plan.wkt")).unwrap_err();
    assert!(
        refusal.to_string().contains("own input")
            && scratch.read("plan.wkt").starts_with(b"POLYGON")
    );
}

#[cfg(unix)]
#[test]
fn a_named_pipe_takes_a_recording_and_an_interrupted_film_leaves_nothing() {
    let scratch = Scratch::default();
    scratch.write("walker.toml", WALKER);
    Outcome::of(&mut scratch.command("mkfifo", "pipe")).exits(0);
    std::thread::scope(|scope| {
        scope.spawn(|| scratch.ok("record walker.toml -o pipe"));
        scratch.write("run.cohue", scratch.read("pipe"));
    });
    scratch.ok("verify run.cohue");

    let files = || std::fs::read_dir(scratch.path("")).unwrap().count();
    let mut render =
        scratch.command(program("cohue"), "render run.cohue -o slow.gif --speed 0.001");
    let mut child = render.stderr(Stdio::null()).spawn().unwrap();
    while files() == 3 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    send_signal(&child, "INT");
    assert_eq!((child.wait().unwrap().code(), files()), (Some(2), 3));
}
