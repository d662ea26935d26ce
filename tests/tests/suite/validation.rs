//! `cohue validate`, and scenarios that start from a recording.

use cohue_tests::{Scratch, reference};
use serde_json::Value;

fn checks(report: &Value) -> &[Value] {
    report["checks"].as_array().unwrap()
}

#[test]
fn the_default_crowd_meets_the_experiments() {
    let report = Scratch::default().ok("validate --only doors,corridor,two-way --json").json();
    assert_eq!((&report["passed"], &report["missed"]), (&17.into(), &0.into()), "{report:#}");
}

#[test]
#[ignore = "takes a while"]
fn it_passes_the_rimea_tests_and_holds_for_wide_doors_and_short_steps() {
    Scratch::default().ok("validate --only rimea,wide-doors,step").says("17 of 17 checks pass");
}

#[test]
#[ignore = "takes a while"]
fn it_passes_the_tests_on_stairs() {
    Scratch::default().ok("validate --only stairs,rimea-floors").says("28 of 28 checks pass");
}

#[test]
#[ignore = "takes a while"]
fn it_passes_the_imo_and_iso_tests_and_agrees_with_the_handbook() {
    let outcome = Scratch::default().ok("validate --only imo,iso,sfpe --seeds 2");
    outcome
        .says("47 of 47 checks pass")
        .says("5 of those pass only with a flow limit; 3 more are not modelled");
}

#[test]
fn a_check_can_be_recorded_and_measured_by_hand() {
    let scratch = Scratch::default();
    let report = scratch.run("validate --only doors --seeds 1 --seed 4 --json").json();
    let check = &checks(&report)[3];
    let words = check["arguments"].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
    scratch.record(&words.collect::<Vec<_>>().join(" "));
    let measured =
        scratch.ok("measure run.cohue --json").json()["lines"][0]["flow"].as_f64().unwrap();
    assert!(
        (measured / check["simulated"].as_f64().unwrap() - 1.0).abs() < 0.005,
        "{measured}: {check}"
    );
}

#[test]
fn a_model_that_misses_is_told_so_and_a_mistake_is_an_error() {
    let scratch = Scratch::default();
    scratch
        .run("validate --only corridor --seeds 1 --set model.time_gap=2 -o plot.svg")
        .exits(1)
        .says("MISS");
    assert!(
        String::from_utf8(scratch.read("plot.svg")).unwrap().contains("walk, model.time_gap=2")
    );
    scratch.run("validate --only gate --seeds 1 --set duration=5").exits(1).says("did not get out");
    scratch.run("validate --model boids").exits(2).says("no crowd model `boids`");
    scratch.run("validate --set model.timegap=1").exits(2).says("time_gap");
    scratch.run("validate -o plot.svg").exits(2).says("--force");
}

const ROOM: &str = "space.size = [8, 6]\nexit = [{ rect = [7, 0, 8, 6] }]\n";

#[test]
fn a_scenario_starts_from_a_recording_and_keeps_its_ids() {
    let scratch = Scratch::default();
    let rows = "7 0 1 1\n7 1 1.1 1\n300 0 2 4.5\n300 1 2.1 4.5\n12 1 3 3\n12 2 3.1 3\n";
    scratch.write("real.txt", rows);
    scratch.ok("import real.txt -o real.cohue --unit m --fps 10");
    scratch.write(
        "room.toml",
        format!("{ROOM}group = [{{ recording = 'real.cohue' }}, {{ count = 1 }}]"),
    );
    scratch
        .ok("record room.toml -o run.cohue")
        .says("1 agents of real.cohue come after its first frame");
    let first = scratch.recording("run.cohue").frame(0).unwrap().unwrap();
    assert_eq!(first.agents().iter().map(|agent| agent.id).collect::<Vec<_>>(), [7, 300, 301]);
    assert_eq!([0, 1].map(|row| first.position(row).to_array()), [[1.0, 1.0], [2.0, 4.5]]);

    scratch.run("record room.toml -o real.cohue --force").exits(2);
    std::fs::remove_file(scratch.path("real.cohue")).unwrap();
    scratch.ok("verify run.cohue --replay");
    scratch.run("check room.toml").exits(2).says("room.toml:3").says("real.cohue");
}

#[test]
fn ids_must_be_one_each_and_differ() {
    let scratch = Scratch::default();
    for (groups, problem) in [
        ("{ count = 2, ids = [5] }", "`ids` lists 1, for 2 agents"),
        ("{ count = 2, ids = [5, 5] }", "two agents have the id 5"),
        ("{ count = 2 }, { count = 1, ids = [1] }", "two agents have the id 1"),
        ("{ count = 1, ids = [99999999999] }", "too large"),
    ] {
        scratch.write("room.toml", format!("{ROOM}group = [{groups}]"));
        scratch.run("check room.toml").exits(2).says(problem);
    }
}

#[test]
#[ignore = "needs the reference folder"]
fn the_very_crowd_of_the_reference_gate_experiment_passes_at_a_measured_flow() {
    let scratch = Scratch::default();
    scratch.copy(reference().join("data/trajectories/040_c_56_h-.txt"), "real.txt");
    scratch.copy(reference().join("scenarios/wuppertal-gate.toml"), "gate.toml");
    scratch.ok("import real.txt -o real.cohue");
    scratch.record("gate.toml --set group.crowd.recording=real.cohue");
    let diff = scratch.run("diff real.cohue run.cohue --json").exits(1).json();
    assert_eq!(diff["growth"][0]["in_both"], 75);
    let flow = diff["measures"]["b"]["lines"][0]["flow"].as_f64().unwrap();
    // Within 10 % of what experiments found at 0.5 m.
    assert!((0.9 * 1.01..=1.1 * 1.24).contains(&flow), "{flow}");
}

#[test]
#[ignore = "needs the reference folder"]
fn single_file_speeds_lie_within_the_reference_envelope() {
    let table =
        std::fs::read_to_string(reference().join("data/rimea16_percentile_reference.csv")).unwrap();
    let row = |line: &str| {
        line.split(';').map(|cell| cell.trim().replace(',', ".").parse().ok()).collect()
    };
    let envelope: Vec<Vec<f64>> = table.lines().filter_map(row).collect();
    for check in checks(&Scratch::default().ok("validate --only single-file --json").json()) {
        let [density, speed] = ["at", "simulated"].map(|field| check[field].as_f64().unwrap());
        let row = envelope.iter().find(|row| (row[0] - density).abs() < 0.01).unwrap();
        assert!((row[1]..=row[3]).contains(&speed), "{speed} m/s is outside {row:?}");
    }
}
