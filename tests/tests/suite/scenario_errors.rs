//! A bad scenario is refused before the run, with the file, the line, the cause and the fix.

use cohue_tests::Scratch;

const ROOM: &str = r#"duration = 2
[model]
kind = "walk"
[space]
size = [10, 6]
[[obstacle]]
rect = [6, 0, 6.2, 5]
[[exit]]
name = "east"
rect = [9, 0, 10, 6]
[[group]]
name = "crowd"
count = 20
rect = [0, 0, 5, 6]
"#;

#[test]
fn each_fault_is_shown_at_its_line() {
    let scratch = Scratch::default();
    for (right, wrong, line, words) in [
        ("count = 20", "cuont = 20", 13, "did you mean `count`?"),
        ("count = 20", "count = \"20\"", 13, "a whole number"),
        ("count = 20", "count = -1", 13, "a whole number"),
        ("count = 20", "count = 4000000000", 13, "at most 20,000,000"),
        ("count = 20", "count = 900", 13, "too full"),
        ("count = 20", "", 11, "`count` is missing"),
        ("count = 20", "count = 2\nexit = \"eats\"", 14, "did you mean `east`?"),
        ("count = 20", "count = 2\nspeed = { mean = 1, sd = -1 }", 14, "`sd` is -1"),
        ("count = 20", "count = 2\nseed = 4", 14, "top of the file"),
        ("count = 20", "count = 2\nvia = [\"desk\"]", 14, "no waypoint called `desk`"),
        ("count = 20", "count = 2\nexit = { east = 0 }", 14, "no exit has a share"),
        ("[[group]]", "[[source]]", 11, "`rate` is missing"),
        ("[[group]]", "[[event]]\nat = 1\nclose = \"eats\"\n[[group]]", 13, "did you mean `east`?"),
        (
            "[[group]]",
            "[[event]]\nat = 1\nremove_obstacle = \"x\"\n[[group]]",
            13,
            "no obstacle called",
        ),
        ("[[group]]", "[[event]]\nat = 1\nset = { time_gap = 0 }\n[[group]]", 13, "out of range"),
        ("[[group]]", "[[event]]\nat = 1\n[[group]]", 11, "changes nothing"),
        ("[[group]]", "[group]", 11, "double brackets"),
        ("\"walk\"", "\"wlak\"", 3, "did you mean `walk`?"),
        ("\"walk\"", "walk", 3, "not valid TOML"),
        ("\"walk\"", "\"walk\"\ntime_gaps = 1", 4, "did you mean `time_gap`?"),
        ("\"walk\"", "\"walk\"\ntime_gap = 0", 4, "from 0.05 to 10 s"),
        ("duration = 2", "dt = nan", 1, "`dt` is NaN"),
        ("[10, 6]", "[1e9, 6]", 5, "out of range"),
        ("[10, 6]", "[10000, 6000]", 4, "in metres"),
        ("[6, 0, 6.2, 5]", "[6, 0, 6, 5]", 7, "no area"),
        ("[6, 0, 6.2, 5]", "[6, 0, 6.2]", 7, "[x0, y0, x1, y1]"),
        ("[6, 0, 6.2, 5]", "[6, 0, 6.2, 6]", 11, "20 of group `crowd` cannot reach any exit"),
        ("[6, 0, 6.2, 5]", "[6, 0, 6.2, 5.8]", 11, "open a way at least"),
        ("[9, 0, 10, 6]", "[10, 0, 11, 6]", 10, "outside the space"),
        ("[0, 0, 5, 6]", "[20, 0, 25, 6]", 14, "outside the space"),
    ] {
        scratch.write("room.toml", ROOM.replace(right, wrong));
        let place = format!("room.toml:{line}:");
        scratch.run("record room.toml").exits(2).says(&place).says(words).says("fix: ");
        assert!(!scratch.path("room.cohue").exists());
    }
}

#[test]
fn a_fault_in_an_assignment_is_blamed_on_it() {
    let scratch = Scratch::default();
    scratch.write("room.toml", ROOM);
    for (assignment, words) in [
        ("group.crowd.count=900", "too full"),
        ("group.crwod.count=9", "did you mean `crowd`?"),
        ("group.count=9", "group.crowd.count"),
        ("modle.kind=walk", "did you mean `model`?"),
        ("dt", "no `=`"),
        ("dt=fast", "a number"),
        ("dt.x=1", "a number"),
    ] {
        let blamed = format!("room.toml: --set {assignment}:");
        scratch
            .run(&format!("check room.toml --set {assignment}"))
            .exits(2)
            .says(&blamed)
            .says(words);
    }
}

#[test]
fn a_scenario_means_the_same_however_it_was_saved() {
    let scratch = Scratch::default();
    let text = ROOM.replace("crowd", "élèves");
    scratch.write("room.toml", &text);
    let hash = scratch.record("room.toml")["hash"].clone();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    for bytes in [
        windows.clone().into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
        text.replace("walk", "Walk")
            .replace("[space]", "[SPACE]")
            .replace("count", "Count")
            .into_bytes(),
    ] {
        scratch.write("room.toml", bytes);
        assert_eq!(scratch.record("room.toml")["hash"], hash);
    }
}

#[test]
fn a_grid_map_runs_however_it_was_saved_and_a_bad_one_is_shown_at_its_line() {
    let scratch = Scratch::default();
    let map = "quai é\n5 3\n1 1\n1 1 1 1 1 \n2 0 0 0 3\n0 0 1 0 0\n\nLégende :\n0 = sol\n";
    scratch.write("map.txt", map);
    let info = scratch.record("map.txt --set group.crowd.count=7");
    assert_eq!(
        (&info["model"], &info["agents"], &info["ended"]),
        (&"cells".into(), &7.into(), &"empty".into())
    );
    assert!(scratch.recording("run.cohue").header().plan.solid.contains([2.5, 0.5].into()));
    scratch.write("map.txt", format!("\u{feff}{}", map.replace(' ', ";").replace('\n', "\r\n")));
    assert_eq!(scratch.record("map.txt --set group.crowd.count=7")["hash"], info["hash"]);
    for (right, wrong, words) in [
        ("2 0 0", "2 0 7", "map.txt:5:1: row 2 holds `7`"),
        ("2 0 0", "2 0", "map.txt:5:1: this row has 4 cells"),
        ("5 3", "5 2", "more than 2 rows"),
    ] {
        scratch.write("map.txt", map.replace(right, wrong));
        scratch.run("check map.txt").exits(2).says(words);
    }
}
