//! Every command, on a building.

use cohue_tests::{Scratch, assert_nobody_crosses_a_wall, reference};
use serde_json::Value;
use std::collections::BTreeMap;

/// Two equal rooms, 3 m over each other. The stair falls from x = 8 to x = 3, between y = 0 and 1.5.
const HOUSE: &str = "
[[floor]]
name = 'ground'
size = [12, 8]

[[floor]]
name = 'first'
z = 3
size = [12, 8]

[[stair]]
name = 'main'
from = { floor = 'first', line = [8, 0, 8, 1.5] }
to = { floor = 'ground', line = [3, 0, 3, 1.5] }

[[exit]]
name = 'street'
floor = 'ground'
rect = [0, 5, 0.3, 7]

[[group]]
name = 'upstairs'
floor = 'first'
count = 60
";

fn recorded_house() -> Scratch {
    let scratch = Scratch::default();
    scratch.write("house.toml", HOUSE);
    scratch.record("house.toml");
    scratch
}

struct Row {
    time: f64,
    place: [f64; 3],
    floor: String,
}

/// Each agent's rows of a CSV export.
fn tracks(scratch: &Scratch) -> BTreeMap<u64, Vec<Row>> {
    let text = scratch.ok("export run.cohue -o -").out;
    let mut lines = text.lines();
    assert_eq!(lines.next(), Some("id,frame,time,x,y,z,floor"));
    let mut tracks = BTreeMap::<u64, Vec<Row>>::new();
    for line in lines {
        let cells: Vec<&str> = line.split(',').collect();
        let number = |column: usize| cells[column].parse::<f64>().unwrap();
        let row = Row { time: number(2), place: [3, 4, 5].map(number), floor: cells[6].to_owned() };
        tracks.entry(number(0) as u64).or_default().push(row);
    }
    tracks
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[test]
fn an_export_is_in_the_scenarios_coordinates_and_agrees_with_the_measures() {
    let scratch = recorded_house();
    let tracks = tracks(&scratch);
    for track in tracks.values() {
        for Row { place: [x, y, z], floor, .. } in track {
            let expected = match &**floor {
                "ground" => 0.0,
                "first" => 3.0,
                _ => 3.0 * (x - 3.0) / 5.0,
            };
            assert!((z - expected).abs() < 0.002, "{floor}: {x} {y} {z}");
            assert!((0.0..=12.0).contains(x) && (0.0..=8.0).contains(y), "{x} {y}");
        }
        let step = |pair: &[Row]| (0..3).map(|k| (pair[1].place[k] - pair[0].place[k]).abs()).sum();
        assert!(track.windows(2).map(step).all(|step: f64| step < 0.35));
    }
    let measures = scratch.ok("measure run.cohue --json").json();
    for floor in measures["floors"].as_array().unwrap() {
        let rows = tracks.values().flatten().filter(|row| floor["name"] == row.floor);
        let last = rows.map(|row| row.time).fold(0.0, f64::max);
        assert!((number(&floor["cleared"]) - last - 0.1).abs() < 1e-6, "{floor}: {last}");
    }
    let stair = &measures["stairs"][0];
    assert_eq!([&stair["count"], &stair["down"], &stair["up"]], [60, 60, 0]);
    let arrival = |track: &Vec<Row>| track.iter().find(|row| row.floor == "ground").unwrap().time;
    let mut times: Vec<f64> = tracks.values().map(arrival).collect();
    times.sort_by(f64::total_cmp);
    assert!((number(&stair["flow"]) - 48.0 / (times[53] - times[5])).abs() < 1e-6, "{stair}");
}

#[test]
fn a_stair_counts_everyone_whatever_the_frames_and_the_window() {
    let scratch = recorded_house();
    let window = scratch
        .ok("measure run.cohue --json --from 20 --to 30 --floor ground --line 3,0,3,1.5")
        .json();
    assert_eq!(window["stairs"][0]["count"], window["lines"][0]["crossings"]);
    let stair = |settings: &str| {
        scratch.record(&format!("house.toml --set exit.street.rect=[2.5,0,3,1.5] {settings}"));
        scratch.ok("measure run.cohue --json").json()["stairs"][0].clone()
    };
    let (fine, coarse) = (stair(""), stair("--set fps=1"));
    assert_eq!([&fine["down"], &coarse["down"]], [60, 60]);
    assert!(
        (number(&coarse["speed"]) / number(&fine["speed"]) - 1.0).abs() < 0.05,
        "{fine} {coarse}"
    );
}

#[test]
fn a_place_to_measure_is_on_one_surface() {
    let scratch = recorded_house();
    let measure = |flags: &str| scratch.run(&format!("measure run.cohue --json {flags}"));
    for x in [4, 7] {
        measure(&format!("--floor ground --line {x},0,{x},8")).exits(2).says("runs over `main`");
        assert_eq!(
            measure(&format!("--floor main --line {x},0,{x},8")).json()["lines"][0]["crossings"],
            60
        );
    }
    measure("--floor main --line 10,0,10,8").exits(2).says("lies off `main`");
    for floor in ["ground", "first"] {
        let area =
            measure(&format!("--floor {floor} --area 0,0,12,8")).json()["areas"][0]["area"].clone();
        assert!((number(&area) - (96.0 - 7.5)).abs() < 0.01, "{area}");
    }
}

#[test]
fn a_capacity_counts_every_copy_of_a_floor() {
    let scratch = Scratch::default();
    let capacity = |groups: &str| {
        scratch.write(
            "stack.toml",
            format!(
                "floor = [{{ name = 'f', size = [8, 8], repeat = 3, storey_height = 3 }}]
            exit = [{{ floor = 'f', rect = [7.7, 3, 8, 4] }}]\ngroup = [{groups}]"
            ),
        );
        scratch.ok("capacity stack.toml --within 15 --seeds 2 --step 5 --json").json()["capacity"]
            .clone()
    };
    let each = [1, 2, 3].map(|k| format!("{{ name = 'g-{k}', floor = 'f-{k}', count = 9 }}"));
    assert_eq!(capacity("{ name = 'g', floor = 'f', count = 9 }"), capacity(&each.join(", ")));
}

#[test]
fn formats_without_floors_take_one_floor_or_refuse() {
    let scratch = recorded_house();
    scratch.run("export run.cohue -o all.sqlite").exits(2).says("--floor");
    scratch.run("export run.cohue -o all.csv --floor frist").exits(2).says("first");
    scratch.ok("export run.cohue -o first.sqlite --floor first");
    let rows = scratch.ok("import first.sqlite -o first.cohue");
    let expected = tracks(&scratch).values().flatten().filter(|row| row.floor == "first").count();
    assert_eq!(
        scratch.recording("first.cohue").summary().agent_frames,
        expected as u64,
        "{rows:?}"
    );
}

#[test]
fn density_never_adds_up_floors() {
    let scratch = Scratch::default();
    let peak = |floors: u32| {
        scratch.write(
            "stack.toml",
            format!(
                "duration = 1\nfloor = [{{ name = 'f', size = [6, 6], repeat = {floors}, storey_height = 3 }}]
                exit = [{{ floor = 'f', rect = [5.7, 2, 6, 3] }}]
                area = [{{ floor = 'f', rect = [1, 1, 3, 3] }}]
                group = [{{ floor = 'f', delay = 9, positions = [[2, 2], [2.5, 2], [2, 2.5], [2.5, 2.5]] }}]"
            ),
        );
        scratch.record("stack.toml");
        let all = scratch.ok("measure run.cohue --json").json();
        [
            &all["peak_density"]["density"],
            &all["areas"][0]["density"],
            &all["areas"][0]["voronoi_density"],
        ]
        .map(number)
    };
    let (one, five) = (peak(1), peak(5));
    assert_eq!(one[1], 1.0);
    assert!(
        one.iter().zip(five).all(|(one, five)| (five / one - 1.0).abs() < 0.001),
        "{one:?} {five:?}"
    );
}

#[test]
fn a_branch_that_closes_a_stair_equals_a_plain_run_and_diff_finds_where_it_parts() {
    let scratch = Scratch::default();
    scratch.record("tower --set fps=10");
    scratch.ok("branch run.cohue --at 40 --close west -o shut.cohue");
    scratch.write("shut.toml", scratch.ok("info shut.cohue --scenario").out);
    scratch.ok("record shut.toml -o plain.cohue");
    scratch.ok("diff shut.cohue plain.cohue");
    assert_eq!(scratch.ok("info shut.cohue --json").json()["ended"], "empty");
    assert_nobody_crosses_a_wall(&scratch.recording("shut.cohue"));
    let diff = scratch.run("diff run.cohue shut.cohue --json").exits(1).json();
    assert!((40.0..41.0).contains(&number(&diff["first"]["time"])), "{}", diff["first"]);
    // No two places in the tower are farther apart.
    assert!(number(&diff["widest"]["max"]) < 37.0, "{}", diff["widest"]);
}

#[test]
fn a_run_that_was_cut_short_resumes_to_the_same_hash() {
    let scratch = Scratch::default();
    let whole = scratch.record("metro-station --set fps=20 --set precision=0.001");
    let bytes = scratch.read("run.cohue");
    scratch.write("cut.cohue", &bytes[..bytes.len() * 3 / 4]);
    scratch.ok("record metro-station --set fps=20 --set precision=0.001 -o cut.cohue --resume");
    assert_eq!(scratch.ok("info cut.cohue --json").json()["hash"], whole["hash"]);
}

#[test]
fn only_a_building_takes_format_version_2() {
    let scratch = recorded_house();
    assert_eq!(scratch.read("run.cohue")[8], 2);
    scratch.write(
        "flat.toml",
        "floor = [{ size = [5, 5] }]\nexit = [{ rect = [4, 0, 5, 5] }]\ngroup = [{ count = 1 }]",
    );
    assert_eq!(scratch.record("flat.toml")["format_version"], 1);
}

#[test]
fn sweeps_pictures_and_reports_name_its_floors() {
    let scratch = recorded_house();
    let text = |name: &str| String::from_utf8(scratch.read(name)).unwrap();
    scratch.ok("check house.toml -o plan.svg");
    scratch.ok("render run.cohue -o all.svg --heatmap");
    scratch.ok("render run.cohue -o stack.svg --stack --heatmap");
    scratch.ok("report run.cohue -o run.html");
    for name in ["plan.svg", "all.svg", "stack.svg", "run.html"] {
        assert!(text(name).contains("ground") && text(name).contains("first"), "{name}");
    }
    scratch.ok("render run.cohue -o one.svg --floor first");
    assert!(text("one.svg").contains(">first"));
    scratch.run("render run.cohue -o none.svg --floor attic").exits(2).says("attic");
    scratch.ok("sweep house.toml -o runs --seeds 2 --vary group.upstairs.count=20,60");
    let hash = scratch.ok("info run.cohue --json").json()["hash"].clone();
    assert!(
        text("runs/runs.csv").contains(&format!("house,60,1,{},empty", hash.as_str().unwrap()))
    );
}

#[test]
fn a_floor_for_each_level_of_a_plan_file_is_the_building_written_out() {
    let scratch = recorded_house();
    let room = "[[[0, 0], [12, 0], [12, 8], [0, 8], [0, 0]]]";
    let feature = |properties: &str, kind: &str, points: &str| {
        format!(
            r#"{{"type": "Feature", "properties": {{{properties}}}, "geometry": {{"type": "{kind}", "coordinates": {points}}}}}"#
        )
    };
    let features = [
        feature(r#""level": 0, "z": 0"#, "Polygon", room),
        feature(r#""level": 1, "z": 3"#, "Polygon", room),
        feature(r#""level": 0, "role": "exit""#, "LineString", "[[0, 5], [0, 7]]"),
        feature(
            r#""level": "0;1", "highway": "steps", "incline": "up", "width": 1.5"#,
            "LineString",
            "[[3, 0.75], [8, 0.75]]",
        ),
    ];
    scratch.write(
        "house.geojson",
        format!(r#"{{"type": "FeatureCollection", "features": [{}]}}"#, features.join(",")),
    );
    scratch.write("drawn.toml", "space = { file = 'house.geojson', unit = 'm' }\ngroup = [{ name = 'upstairs', floor = '1', count = 60 }]");
    let mean_time = |scenario: &str| {
        let times = (1..=4)
            .map(|seed| number(&scratch.record(&format!("{scenario} --seed {seed}"))["duration"]));
        times.sum::<f64>() / 4.0
    };
    let (written, drawn) = (mean_time("house.toml"), mean_time("drawn.toml"));
    assert!((drawn / written - 1.0).abs() < 0.03, "{drawn} and {written}");
    let floors = scratch.ok("check house.geojson --unit m --json").json()["floors"].clone();
    assert_eq!([&floors[0]["z"], &floors[1]["z"]].map(number), [0.0, 3.0]);
}

#[test]
fn a_plan_with_levels_is_a_building_for_just_the_models_that_can_run_one() {
    let scratch = Scratch::default();
    scratch.write("house.toml", HOUSE);
    scratch.copy(cohue_tests::repository().join("tests/cases/xml-two-storeys/plan.xml"), "two.xml");
    scratch.write("two.toml", "duration = 1\nspace.file = 'two.xml'\ngroup = [{ count = 1 }]");
    for spec in cohue_engine::models::ALL {
        let set = format!("--set model.kind={}", spec.kind);
        let can = scratch.run(&format!("check house.toml {set}")).status == Some(0);
        let read = scratch.run(&format!("check two.toml --json {set}"));
        let floors =
            (read.status == Some(0)).then(|| read.json()["floors"].as_array().unwrap().len());
        assert_eq!(floors.is_some_and(|floors| floors > 1), can, "{}: {read:?}", spec.kind);
    }
}

/// The stair of the drill in Helsinki (Hostikka et al. 2007), with its people coming in when they did.
fn helsinki(entries: &str) -> String {
    let polygon = |[x0, y0, x1, y1]: [f64; 4]| {
        format!("walkable = 'POLYGON(({x0} {y0}, {x1} {y0}, {x1} {y1}, {x0} {y1}, {x0} {y0}))'")
    };
    let mut text = format!("[[floor]]\nname = '1'\n{}\n", polygon([0.5, 1.0, 3.25, 11.5]));
    for (floor, z) in (2..).zip([4.0, 7.5, 11.0, 14.5, 18.0]) {
        let (landing, half) = (polygon([0.0, -0.25, 3.25, 2.5]), polygon([0.5, -4.75, 3.25, -3.5]));
        let foot = if floor == 2 { 1.0 } else { -0.25 };
        text += &format!(
            "[[floor]]\nname = '{floor}'\nz = {z}\n{landing}
            [[floor]]\nname = 'half-{floor}'\nz = {}\n{half}
            [[stair]]\nfrom = {{ floor = '{floor}', line = [0.5, -0.25, 1.75, -0.25] }}
            to = {{ floor = 'half-{floor}', line = [0.5, -3.5, 1.75, -3.5] }}
            [[stair]]\nfrom = {{ floor = 'half-{floor}', line = [2, -3.5, 3.25, -3.5] }}
            to = {{ floor = '{}', line = [2, {foot}, 3.25, {foot}] }}\n",
            z - 1.75,
            floor - 1
        );
    }
    text += "[[obstacle]]\nfloor = '1'\nrect = [1.75, 2.25, 2, 3]
        [[obstacle]]\nfloor = '1'\nrect = [1.75, 3.5, 2, 4.25]
        [[exit]]\nfloor = '1'\nrect = [1.715, 11.3, 2.785, 11.5]\n";
    let mut doors = BTreeMap::<(&str, &str), Vec<f64>>::new();
    for line in entries.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        doors.entry((cells[0], cells[1])).or_default().push(cells[2].trim().parse().unwrap());
    }
    for ((floor, side), times) in doors {
        let inside_the_door = match (floor, side) {
            ("1", "west") => [0.7, 1.75],
            ("1", _) => [3.05, 1.75],
            (_, "west") => [0.2, 1.5],
            _ => [3.05, 1.25],
        };
        let positions = vec![inside_the_door; times.len()];
        text += &format!(
            "[[group]]\nfloor = '{floor}'\npositions = {positions:?}\ntimes = {times:?}\n"
        );
    }
    text
}

#[test]
#[ignore = "needs the reference folder"]
fn the_reference_drill_in_helsinki_gives_the_measured_exit_curve() {
    const SEEDS: u32 = 5;
    let read = |name: &str| {
        std::fs::read_to_string(reference().join(format!("data/stairs/helsinki_stair_{name}.csv")))
            .unwrap()
    };
    let scratch = Scratch::default();
    scratch.write("drill.toml", helsinki(&read("entries")));
    let mut exits: Vec<f64> = Vec::new();
    for seed in 1..=SEEDS {
        assert_eq!(scratch.record(&format!("drill.toml --seed {seed}"))["ended"], "empty");
        let mut last_seen = BTreeMap::new();
        for line in scratch.ok("export run.cohue -o -").out.lines().skip(1) {
            let cells: Vec<&str> = line.split(',').collect();
            last_seen.insert(cells[0].to_owned(), cells[2].parse::<f64>().unwrap());
        }
        exits.extend(last_seen.values());
    }
    let mut misses = Vec::new();
    for line in read("exits").lines().skip(1) {
        let (time, out) = line.split_once(',').unwrap();
        let [time, out] = [time, out].map(|cell| cell.trim().parse::<f64>().unwrap());
        let simulated = exits.iter().filter(|&&exit| exit < time).count() as f64 / f64::from(SEEDS);
        println!("by {time} s: {simulated} for {out}");
        // Of fewer than ten, a single person is over a tenth.
        if out >= 10.0 && (simulated - out).abs() > 0.1 * out {
            misses.push((time, simulated, out));
        }
    }
    assert_eq!(misses, []);
}
