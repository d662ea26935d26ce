//! Plan files as people have them. Each folder of `tests/cases` is one kind of trap.

use cohue_shared::geometry::nearest_on;
use cohue_shared::plan_file::{PlanOptions, Reading};
use cohue_shared::{DVec2, dvec2};
use cohue_tests::{Outcome, Scratch, peer_python, reference, repository};
use std::process::Command;

/// A room of 20 × 10 m, and the same less a pillar of 4 × 4 m. Walls drawn as lines take a little.
const ROOM: f64 = 199.94;
const WITH_PILLAR: f64 = 183.93;

#[test]
fn each_trap_gives_the_right_floor_and_exits_and_names_what_is_left_out() {
    for (case, area, exits, said) in [
        ("dxf-dropped/control-pillar.dxf", WITH_PILLAR, 1, "closed space"),
        ("dxf-dropped/hatch.dxf", WITH_PILLAR, 1, ""),
        ("dxf-dropped/mesh.dxf", WITH_PILLAR, 1, "closed space"),
        ("dxf-dropped/xref.dxf", ROOM, 1, "external reference `CORE` to core.dxf"),
        ("dxf-exit-light/control.dxf", ROOM, 1, ""),
        ("dxf-exit-light/exit-light.dxf", ROOM, 1, "E-LITE-EXIT are left out"),
        ("dxf-hidden/frozen-exit.dxf", ROOM, 1, "EXIT-OLD are frozen"),
        ("dxf-hidden/frozen-wall.dxf", ROOM, 1, "WALL-DEMOLISHED are frozen"),
        ("dxf-names-units/cp1251.dxf", ROOM, 1, ""),
        ("dxf-names-units/escape.dxf", ROOM, 1, ""),
        ("dxf-names-units/umlaut-bin.dxf", ROOM, 1, "Möbel are left out"),
        ("dxf-names-units/usfeet.dxf", 200.0 * 0.304_800_6 * 0.304_800_6, 1, ""),
        ("dxf-polyline-kinds/polyface.dxf", WITH_PILLAR, 1, "closed space"),
        ("dxf-polyline-kinds/splinefit.dxf", ROOM, 1, ""),
        ("dxf-polyline-kinds/tilted.dxf", ROOM, 1, ""),
        ("dxf-polyline-width/wide-outline.dxf", ROOM - 6.4, 1, ""),
        ("dxf-polyline-width/wide-poly.dxf", ROOM - 6.4, 1, ""),
        ("far-stray/g500000-5500000-0-1.dxf", 197.64, 1, "reaches (0, 0)"),
        ("far-stray/stray1.geojson", 199.96, 1, "reaches (0, 0)"),
        ("geojson-crs/mercator.geojson", 200.0, 1, "Web Mercator"),
        ("geojson-crs/utm.geojson", 199.84, 1, ""),
        ("geojson-one-bad-ring/case", 300.3, 1, "feature 2"),
        ("geojson-points/point.geojson", 200.0, 1, "feature 3 (`west`)"),
        ("geojson-stray-feature/case", 1202.1, 1, "km away"),
        ("jps-layers/case", 600.0 - 80.0, 1, ""),
        ("jps-layers/start", 200.0, 1, "start area"),
        ("jupedsim-xml-file/geo.xml", 159.94, 1, ""),
        ("osm-indoor/case", 220.3, 1, "levels 0, 1"),
        ("outdoor-pockets/case", 11.6 * 4.6 + 5.6 * 5.0 + 1.2 * 0.2, 1, ""),
        ("wkt/gc.wkt", 200.0, 1, ""),
        ("wkt/srid.wkt", 200.0, 1, ""),
        ("wkt/z-untagged.wkt", 200.0, 1, ""),
        ("xml-small-gap/case", 90.0, 1, "0.03 m at (12.02, 3)"),
        ("xml-two-storeys/case", 95.96, 1, "levels 0, 3"),
    ] {
        let path = repository().join(format!("tests/cases/{case}.toml"));
        let found = Scratch::default().ok(&format!("check '{}' --json", path.display())).json();
        let lowest = found["floors"][0]["area"].as_f64().unwrap();
        assert!((lowest - area).abs() < 0.1, "{case}: {found}");
        let floors = found["floors"].as_array().unwrap();
        assert_eq!(floors.len(), if said.starts_with("levels") { 2 } else { 1 }, "{case}");
        let sum: f64 = floors.iter().map(|floor| floor["area"].as_f64().unwrap()).sum();
        assert!((found["floor_area"].as_f64().unwrap() - sum).abs() < 1e-6, "{case}: {found}");
        assert_eq!(found["exits"].as_array().unwrap().len(), exits, "{case}");
        let warnings = found["warnings"].to_string();
        assert!(
            if said.is_empty() { warnings == "[]" } else { warnings.contains(said) },
            "{case}: {warnings}"
        );
    }
}

pub fn in_case(folder: &str) -> Scratch {
    let scratch = Scratch::default();
    for entry in repository().join("tests/cases").join(folder).read_dir().unwrap().flatten() {
        scratch.copy(entry.path(), &entry.file_name().to_string_lossy());
    }
    scratch
}

#[test]
fn two_drawings_of_one_building_clear_in_one_time() {
    for (folder, files) in [
        ("dxf-polyline-width", ["wide-outline.dxf", "wide-poly.dxf"]),
        ("dxf-hidden", ["control.dxf", "frozen-exit.dxf"]),
        ("dxf-exit-light", ["control.dxf", "exit-light.dxf"]),
        ("far-stray", ["stray0.geojson", "stray1.geojson"]),
        ("far-stray", ["g500000-5500000-0-0.dxf", "g500000-5500000-0-1.dxf"]),
    ] {
        let time = |file, seed| {
            in_case(folder).record(&format!("{file}.toml --seed {seed}"))["duration"]
                .as_f64()
                .unwrap()
        };
        let [a, b] = files.map(|file| (1..=5).map(|seed| time(file, seed)).sum::<f64>() / 5.0);
        assert!((a / b - 1.0).abs() < 0.05, "{files:?}: {a} and {b} s");
    }
}

#[test]
fn a_refused_plan_is_drawn_all_the_same_and_the_hint_names_the_unit_that_fits() {
    let scratch = in_case("wrong-unit-hint");
    scratch.run("record case.toml").exits(2).says("read in mm").says("unit = \"m\"");
    scratch.run("check case.toml -o plan.svg").exits(2).says("walls: wall (1)");
    assert!(String::from_utf8(scratch.read("plan.svg")).unwrap().contains("Refused"));
    scratch.ok("check case.toml --unit m").says("20 × 8 m");
    scratch.run("check plan.dxf -o plan.svg").exits(2).says("--force");
    scratch.run("record plan.dxf").exits(2).says("it is a plan, not a scenario");

    let scratch = in_case("png-green-label");
    scratch.run("check plan.png -o plan.png --force").exits(2);
    let found =
        scratch.ok("check plan.png --scale 0.1 -o seen.png --json").says("lettering").json();
    assert!(
        found["floor_area"].as_f64().unwrap() > 200.0 && found["exits"] == serde_json::json!([])
    );
    assert!(scratch.read("seen.png").starts_with(b"\x89PNG"));
}

#[test]
fn a_storey_can_be_chosen_and_nobody_starts_where_there_is_no_way_out() {
    let scratch = in_case("osm-indoor");
    scratch.ok("check plan.geojson --level 1").says("20.03 × 10 m");
    scratch.run("check plan.geojson --level 2").exits(2).says("0, 1");
    for model in ["walk", "floor-field"] {
        scratch
            .ok(&format!("record case.toml --force --set model.kind={model}"))
            .says("has no way out")
            .says("everyone has left");
    }
    let scratch = in_case("jps-layers");
    scratch.write("all.toml", "space.file = 'start.dxf'\ngroup = [{ count = 30 }]");
    scratch.record("all.toml");
    assert!(
        scratch
            .recording("run.cohue")
            .frame(0)
            .unwrap()
            .unwrap()
            .positions()
            .all(|place| place.x <= 5.0)
    );
}

#[test]
#[ignore = "needs Python"]
fn every_kind_of_dxf_entity_lies_where_ezdxf_puts_it() {
    let scratch = Scratch::default();
    let mut draw = Command::new(peer_python());
    Outcome::of(
        draw.arg(repository().join("tests/peers/draw_with_ezdxf.py")).current_dir(scratch.path("")),
    )
    .exits(0);
    type PathsByLayer = std::collections::BTreeMap<String, Vec<Vec<[f64; 2]>>>;
    let drawings: Vec<(String, PathsByLayer)> =
        serde_json::from_slice(&scratch.read("expected.json")).unwrap();
    let farthest = |from: &[Vec<DVec2>], to: &[Vec<DVec2>]| {
        let pieces =
            || to.iter().flat_map(|path| path.windows(2)).filter(|ends| ends[0] != ends[1]);
        let gap = |&point: &DVec2| {
            pieces()
                .map(|ends| nearest_on([ends[0], ends[1]], point).distance(point))
                .fold(f64::MAX, f64::min)
        };
        from.iter().flatten().map(gap).fold(0.0, f64::max)
    };
    let mut options = PlanOptions::default();
    options.unit = "m".parse().ok();
    for (file, layers) in drawings {
        let reading = Reading::parse(&file, &scratch.read(&file), &options);
        assert!(
            layers.len() > 10 && reading.layers.len() == layers.len(),
            "{file}: {:?}",
            reading.refusal
        );
        for layer in reading.layers {
            let theirs = layers[&layer.name]
                .iter()
                .map(|path| path.iter().map(|&[x, y]| dvec2(x, y)).collect());
            let theirs: Vec<Vec<DVec2>> = theirs.collect();
            let gap = farthest(&layer.paths, &theirs).max(farthest(&theirs, &layer.paths));
            assert!(gap < 0.02, "{file}: {} is off by {gap} m", layer.name);
        }
    }
}

#[test]
#[ignore = "needs the reference folder"]
fn the_reference_plans_are_their_buildings() {
    let scratch = Scratch::default();
    let path = |name: &str| reference().join("data/plans").join(name).display().to_string();
    let area = |name: &str, flags: &str| {
        scratch.ok(&format!("check '{}' --json {flags}", path(name))).json()["floor_area"]
            .as_f64()
            .unwrap()
    };
    assert!(
        (area("SiB2023_entrance.dxf", "") / area("SiB2023_entrance.wkt", "") - 1.0).abs() < 0.005
    );
    assert!((area("turns.dxf", "") - (160.0 - 16.0 - 24.0)).abs() < 0.1);
    assert!((3500.0..4500.0).contains(&area("MediaLab.dxf", "--unit cm")));
    for (name, count) in [
        ("ENSAL.dxf", 400),
        ("ISO-Office.dxf", 60),
        ("caserne.geojson", 100),
        ("stairs_geo.xml", 50),
    ] {
        scratch.write(
            "run.toml",
            format!("space.file = '{}'\ngroup = [{{ count = {count} }}]", path(name)),
        );
        assert_eq!(scratch.record("run.toml")["ended"], "empty", "{name}");
    }
}
