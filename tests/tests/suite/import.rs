//! Trajectory files as people have them.

use cohue_tests::Scratch;
use serde_json::Value;
use std::io::Write;

/// Three people with sparse ids walk for 2 s from frame 40, at 10 frames a second. One has a gap.
fn samples() -> Vec<(u64, i64, f64, f64)> {
    let track =
        |(id, lane): (u64, f64)| (0..21).map(move |k| (id, 40 + k, 0.125 * k as f64 - 1.0, lane));
    let all = [(3, 0.5), (17, 1.75), (20_180_412_001, -2.25)].into_iter().flat_map(track);
    all.filter(|&(id, frame, ..)| id != 17 || !(48..52).contains(&frame)).collect()
}

fn table(header: &str, row: impl Fn(u64, i64, f64, f64) -> String) -> String {
    samples()
        .into_iter()
        .fold(header.to_owned(), |text, (id, frame, x, y)| text + &row(id, frame, x, y) + "\n")
}

fn clean() -> String {
    table("# framerate: 10 fps\n# id frame x/m y/m\n", |id, frame, x, y| {
        format!("{id} {frame} {x} {y}")
    })
}

#[track_caller]
fn import(scratch: &Scratch, bytes: impl AsRef<[u8]>, flags: &str) -> Value {
    scratch.write("in", bytes);
    scratch.ok(&format!("import in -o run.cohue --force {flags}"));
    scratch.ok("info run.cohue --json").json()
}

#[test]
fn ids_frame_numbers_and_positions_survive() {
    let scratch = Scratch::default();
    let info = import(&scratch, clean(), "");
    assert_eq!(
        (&info["ended"], &info["agents"], &info["frames"]),
        (&"imported".into(), &3.into(), &21.into())
    );
    let mut expected = samples();
    expected.sort_by_key(|&(id, frame, ..)| (frame, id));
    let rows = expected
        .iter()
        .map(|(id, frame, x, y)| format!("{id},{frame},{},{x:.3},{y:.3}", *frame as f64 / 10.0));
    assert!(scratch.ok("export run.cohue -o -").out.lines().skip(1).eq(rows));
    scratch
        .ok("import in -o run.cohue --force --precision 0.01")
        .says("10 mm; rounding moved no coordinate by more than 5 mm");
    scratch.run("verify run.cohue --replay").exits(2).says("not simulated");
}

#[test]
fn every_way_of_saving_gives_the_same_recording() {
    let scratch = Scratch::default();
    let hash = import(&scratch, clean(), "")["hash"].clone();
    let csv = table("ID,Frame,Time,X,Y\n", |id, frame, x, y| {
        format!("{id},{frame},{},{x},{y}", frame as f64 / 10.0)
    });
    let german = table(
        "Versuch Köln 3;;;\n;;;\nPERSON;T [s];Pos X [cm];Pos Y [cm]\n\n",
        |id, frame, x, y| {
            format!("{id},0;{};{:.1};{:.1}", frame as f64 / 10.0, 100.0 * x, 100.0 * y)
                .replace('.', ",")
        },
    );
    let bare =
        table("", |id, frame, x, y| format!("{id}\t{frame}\t{}\t{}", 1000.0 * x, 1000.0 * y));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(csv.as_bytes()).unwrap();
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let variants: Vec<(Vec<u8>, &str)> = vec![
        (format!("\u{feff}{}", clean().replace('\n', "\r\n")).into(), ""),
        (clean().replace('\n', "\r").to_uppercase().into(), ""),
        (wide(&format!("\u{feff}{csv}"), u16::to_le_bytes), ""),
        (wide(&clean(), u16::to_be_bytes), ""),
        (gzip.finish().unwrap(), ""),
        (german.chars().map(|c| c as u8).collect(), ""),
        (csv.replace("\n17,", "\n,,,,\n17.0, ").into(), ""),
        ((clean() + "3 45 -0.375 0.5\n17 49 nan nan\n").into(), ""),
        (bare.lines().rev().collect::<Vec<_>>().join("\n").into(), "--unit mm --fps 10"),
        (table("", |id, frame, x, y| format!("{frame} {id} {x} {y}")).into(), "--unit m --fps 10"),
        (
            table("who|when|note|a|b\n", |id, frame, x, y| format!("{id}|{frame}|\"a|b\"|{y}|{x}"))
                .into(),
            "--fps 10 --columns id=who,frame=when,y=a,x=5",
        ),
        (
            table("", |id, frame, x, y| format!("{x},{y},7,{frame},{id}")).into(),
            "--fps 10 --columns x,y,_,frame,id",
        ),
        (
            table("\"t\",\"id\",\"x\",\"y\"\n\"s\",\"\",\"cm\",\"cm\"\n", |id, frame, x, y| {
                format!("{:.6},{id},{},{}", frame as f64 / 10.0, x * 100.0, y * 100.0)
            })
            .into(),
            "",
        ),
    ];
    for (index, (bytes, flags)) in variants.into_iter().enumerate() {
        assert_eq!(import(&scratch, bytes, flags)["hash"], hash, "variant {index}");
    }

    let mut steps = serde_json::json!({});
    samples()
        .into_iter()
        .for_each(|(id, frame, x, y)| steps[frame.to_string()][id.to_string()] = [x, y].into());
    assert_eq!(import(&scratch, steps.to_string(), "--unit m --fps 10")["hash"], hash);

    let database = rusqlite::Connection::open(scratch.path("old.sqlite")).unwrap();
    let rows = table("", |id, frame, x, y| {
        format!("INSERT INTO trajectory_data VALUES ({frame}, {id}, {x}, {y}, 0, 0);")
    });
    let version_1 = "CREATE TABLE trajectory_data (frame, id, pos_x, pos_y, ori_x, ori_y);
        CREATE TABLE metadata (key, value); INSERT INTO metadata VALUES ('version', '1'), ('fps', '10.0');
        CREATE TABLE geometry (wkt); INSERT INTO geometry VALUES ('POLYGON ((-3 -3, 3 -3, 3 3, -3 3, -3 -3))');";
    database.execute_batch(&(version_1.to_owned() + &rows)).unwrap();
    assert_eq!(import(&scratch, scratch.read("old.sqlite"), "")["hash"], hash);
    assert_eq!(scratch.recording("run.cohue").header().plan.floor.area(), 36.0);
}

#[test]
fn eth_files_keep_their_frame_numbers_and_their_own_clock() {
    let scratch = Scratch::default();
    let four_columns = table("", |id, frame, x, y| format!("{}.0\t{id}.0\t{x}\t{y}", 10 * frame));
    let obsmat = table("", |id, frame, x, y| {
        format!("  {:e} {:e} {x:e} 0e0 {y:e} 1e0 0e0 0e0", (6 * frame) as f64, id as f64)
    });
    for (text, flags, first_row) in [
        (&four_columns, "", "3,400,16,"),
        (&four_columns, "--fps 2.5", "3,400,16,"),
        (&obsmat, "", "3,240,16,"),
    ] {
        let info = import(&scratch, text, flags);
        assert_eq!(
            (&info["fps"], &info["frames"], &info["agents"]),
            (&2.5.into(), &21.into(), &3.into())
        );
        scratch.ok("export run.cohue -o -").says(&format!("\n{first_row}-1.000,0.500\n"));
    }
}

#[test]
fn vadere_footsteps_are_resampled() {
    let scratch = Scratch::default();
    let steps = "#IDXCOL=2\npedestrianId simTime endTime-PID1 startX-PID1 startY-PID1 endX-PID1 endY-PID1 targetId-PID2\n\
        1 0.4 0.95 0 0 0.55 0 8\n1 0.95 1.45 0.55 0 0.55 1 8\n1 1.75 2.0 0.55 1 0.8 1 8\n";
    assert_eq!(import(&scratch, steps, "")["agent_frames"], 17);
    let csv = scratch.ok("export run.cohue -o -");
    csv.says("1,4,0.4,0.000,0.000")
        .says("1,9,0.9,0.500,0.000")
        .says("1,10,1,0.550,0.100")
        .says("1,16,1.6,0.550,1.000")
        .says("1,20,2,0.800,1.000");
}

#[test]
fn what_cannot_be_told_is_asked_for_and_a_bad_row_is_shown() {
    let scratch = Scratch::default();
    let centimetres =
        table("", |id, frame, x, y| format!("{id} {frame} {} {}", 100.0 * x, 100.0 * y));
    for (text, flags, words) in [
        (
            centimetres.clone(),
            "",
            "add --unit m, cm or mm (its positions span 250 × 400) and --fps",
        ),
        (centimetres.clone(), "--fps 10", "--unit"),
        ("1 1 0.5 0.5\n".to_owned(), "--fps 10 --unit m", "--columns"),
        ("a,b,c,d\n1,1,0.5,0.5\n".to_owned(), "--fps 10 --unit m", "--columns"),
        (clean().replace("3 40 -1 ", "3 40 oops "), "", "in:3:6: the x is `oops`"),
        (clean().replace("3 42 -0.75 0.5", "3 42 -0.75"), "", "in:5:"),
        (clean().replace("3 42 ", "3.5 42 "), "", "in:5:1: the id is `3.5`"),
        (clean().replace("3 42 -0.75", "3 42 -0,75"), "", "decimal comma"),
        (clean() + "3 45 9 9\n", "", "two positions in frame 45, on line 8 and line 62"),
        (clean() + "3 999999999999 9 9\n", "", "line 62"),
        (r#"{"0": {"1": [1]}}"#.to_owned(), "", "in step 0, `1` does not have 2 or 3 coordinates"),
        (String::new(), "", "no rows"),
    ] {
        scratch.write("in", text);
        scratch.run(&format!("import in {flags}")).exits(2).says(words).says("fix: ");
        assert!(!scratch.path("in.cohue").exists());
    }
    scratch.write("in", centimetres);
    scratch.ok("import in --fps 10 --unit m").says("walk at 125 m/s");
    assert_eq!(scratch.ok("import in --fps 10 --unit cm --force").err, "");
}

#[test]
fn a_plan_file_serves_an_import_and_a_scenario_which_then_stands_alone() {
    let scratch = Scratch::default();
    std::fs::create_dir(scratch.path("study")).unwrap();
    scratch.write("study/plan.wkt", "POLYGON((-300 -300, 300 -300, 300 300, -300 300, -300 -300))");
    scratch.write("in", clean());
    assert_eq!(scratch.ok("import in --geometry study/plan.wkt --geometry-unit cm").err, "");
    scratch
        .ok("import in --force --geometry study/plan.wkt --geometry-unit mm")
        .says("off the plan's floor");

    let scenario = "space = { file = 'plan.wkt', unit = 'cm' }\nexit = [{ rect = [2, -3, 3, 3] }]\ngroup = [{ count = 9 }]";
    scratch.write("study/room.toml", scenario);
    scratch.run("record study/room.toml -o study/plan.wkt --force").exits(2).says("own input");
    assert_eq!(scratch.record("study/room.toml")["ended"], "empty");
    std::fs::remove_file(scratch.path("study/plan.wkt")).unwrap();
    scratch.ok("verify run.cohue --replay");
    scratch.run("check study/room.toml").exits(2).says("plan.wkt: there is no such file");
}
