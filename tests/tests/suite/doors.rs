//! Doors as a user draws and checks them.

use cohue_tests::{Scratch, reference};
use serde_json::{Value, json};

const CROWD: &str = "group = [{ count = 150, rect = [0, 0, 9, 10] }]";

/// A room of 10 × 10 m as a DXF file in some unit, with a line across the gap in its east wall. The
/// walls are drawn in so many pieces each.
fn dxf(units: u8, per_metre: f64, pieces: u32) -> String {
    let line = |layer: &str, [x0, y0, x1, y1]: [f64; 4]| {
        let [x0, y0, x1, y1] = [x0, y0, x1, y1].map(|value| value * per_metre);
        format!("0 LINE 8 {layer} 10 {x0} 20 {y0} 11 {x1} 21 {y1} ")
    };
    let corners = [[10.0, 5.5], [10.0, 10.0], [0.0, 10.0], [0.0, 0.0], [10.0, 0.0], [10.0, 4.5]];
    let mut entities = line("EXIT", [10.0, 4.5, 10.0, 5.5]);
    for (wall, piece) in
        corners.windows(2).flat_map(|wall| (0..pieces).map(move |piece| (wall, piece)))
    {
        let at = |axis: usize, piece: u32| {
            wall[0][axis] + (wall[1][axis] - wall[0][axis]) * f64::from(piece) / f64::from(pieces)
        };
        entities += &line("WALL", [at(0, piece), at(1, piece), at(0, piece + 1), at(1, piece + 1)]);
    }
    let text = format!(
        "0 SECTION 2 HEADER 9 $INSUNITS 70 {units} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    );
    text.split_whitespace().collect::<Vec<_>>().join("\n")
}

#[test]
fn one_room_in_any_format_and_unit_has_one_door_and_clears_in_one_time() {
    let scratch = Scratch::default();
    let feature = |role: &str, kind: &str, coordinates: Value| json!({ "type": "Feature", "properties": { "role": role }, "geometry": { "type": kind, "coordinates": coordinates } });
    let geojson = json!({ "type": "FeatureCollection", "features": [
        feature("floor", "Polygon", json!([[[0, 0], [10, 0], [10, 10], [0, 10], [0, 0]]])),
        feature("exit", "LineString", json!([[10, 4.5], [10, 5.5]])),
    ] });
    let vertices = |corners: &[[f64; 2]]| -> String {
        corners.iter().map(|[x, y]| format!("<vertex px='{x}' py='{y}'/>")).collect()
    };
    let xml = format!(
        "<geometry><rooms><room><subroom><polygon>{}</polygon></subroom></room></rooms>
        <transitions><transition room1_id='0' room2_id='-1'>{}</transition></transitions></geometry>",
        vertices(&[[10.0, 5.5], [10.0, 10.0], [0.0, 10.0], [0.0, 0.0], [10.0, 0.0], [10.0, 4.5]]),
        vertices(&[[10.0, 4.5], [10.0, 5.5]])
    );
    let mut scenarios =
        vec!["space.size = [10, 10]\nexit = [{ rect = [9.99, 4.5, 10, 5.5] }]".to_owned()];
    for (name, content) in [
        ("m.dxf", dxf(6, 1.0, 1)),
        ("mm.dxf", dxf(4, 1000.0, 3)),
        ("feet.dxf", dxf(2, 1.0 / 0.3048, 2)),
        ("a.geojson", geojson.to_string()),
        ("a.xml", xml),
    ] {
        scratch.write(name, content);
        scenarios.push(format!("space.file = '{name}'"));
    }
    // The same people go through a gap in a wall, with the exit 2 m beyond it.
    let gap = "space.walkable = 'POLYGON((0 0, 10 0, 10 4.5, 10.2 4.5, 10.2 0, 13 0, 13 10, 10.2 10, 10.2 5.5, 10 5.5, 10 10, 0 10, 0 0))'";
    scratch.write("gap.toml", format!("{gap}\nexit = [{{ rect = [12.2, 0, 13, 10] }}]\n{CROWD}"));
    let through_the_gap = |seed| {
        scratch.record(&format!("gap.toml --seed {seed}"));
        scratch.ok("measure run.cohue --json --line=10,4,10,6").json()["lines"][0]["times"][149]
            .as_f64()
            .unwrap()
    };
    let expected = (1..=5).map(through_the_gap).sum::<f64>() / 5.0;
    for scenario in scenarios {
        scratch.write("room.toml", format!("{scenario}\n{CROWD}"));
        let found = scratch.ok("check room.toml --json").json();
        let [area, width] = [&found["floor_area"], &found["exits"][0]["width"]]
            .map(|value| value.as_f64().unwrap());
        assert!((area - 100.0).abs() < 0.1 && (width - 1.0).abs() < 0.005, "{scenario}: {found}");
        assert_eq!(
            (&found["exits"][0]["kind"], &found["warnings"]),
            (&"door".into(), &json!([])),
            "{scenario}"
        );
        assert_eq!(found["floors"][0]["area"], found["floor_area"]);
        let time = scratch.record("room.toml")["duration"].as_f64().unwrap();
        assert!((time / expected - 1.0).abs() < 0.06, "{scenario}: {time} s for {expected} s");
    }
}

#[test]
fn check_says_what_each_exit_is_and_a_run_warns_of_a_door_in_the_open() {
    let scratch = Scratch::default();
    let exits = "exit = [{ name = 'front', rect = [9.5, 4, 10, 5.2] }, { name = 'hatch', rect = [3, 4, 3.2, 5] }]";
    scratch.write("room.toml", format!("space.size = [10, 10]\n{exits}\n{CROWD}"));
    scratch
        .ok("check room.toml")
        .says("front: a door 1.2 m wide")
        .says("hatch: an area 1 m across");
    assert!(scratch.ok("record room.toml").err.contains("warning: exit `hatch` is an area"));
    scratch.ok("check room.toml --set exit.hatch.kind=door").says("hatch: a door 1 m wide");
    assert!(scratch.ok("record room.toml --force --set exit.hatch.kind=door").err.is_empty());
    scratch.run("check room.toml --set exit.hatch.kind=dor").exits(2).says("did you mean `door`");
}

#[test]
fn a_comparison_across_revisions_names_them() {
    let scratch = Scratch::default();
    scratch.copy(cohue_tests::repository().join("tests/fixtures/v1-walk.cohue"), "old.cohue");
    scratch.write("old.toml", scratch.ok("info old.cohue --scenario").out);
    scratch.record("old.toml --seed 99");
    let version = concat!("(cohue ", env!("CARGO_PKG_VERSION"), ")");
    scratch
        .run("diff old.cohue run.cohue")
        .exits(1)
        .says("A is of revision 1 of `walk` (cohue 0.1.0)")
        .says(version);
}

#[test]
#[ignore = "takes a while"]
fn a_door_clears_a_room_in_one_time_however_it_is_drawn() {
    Scratch::default().ok("validate --only drawings --seeds 3").says("16 of 16 checks pass");
}

#[test]
#[ignore = "needs the reference folder"]
fn the_exits_of_the_reference_big_room_pass_a_measured_flow() {
    let scratch = Scratch::default();
    scratch.copy(reference().join("data/plans/big_room_geo.xml"), "plan.xml");
    scratch.write("room.toml", "space.file = 'plan.xml'\ngroup = [{ count = 4000 }]");
    scratch.record("room.toml");
    // Just before the doors of 3.4 and 3.6 m in the south wall, and that of 3.6 m in the west.
    let measured = scratch
        .ok("measure run.cohue --json --line=67,4,71.5,4 --line=20.7,4,25.2,4 --line=0,30,0,35")
        .json();
    for (line, width) in [3.4, 3.6, 3.6].into_iter().enumerate() {
        let specific = measured["lines"][line]["flow"].as_f64().unwrap() / width;
        // From the least that was measured for each metre of a wide door to the most.
        assert!((3.55 / 2.0..7.17 / 3.0).contains(&specific), "{line}: {specific}");
    }
}
