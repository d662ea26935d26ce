//! `cohue measure`, and `cohue diff` by measures.

use cohue_tests::Scratch;

/// Eleven people, 2 m apart, walk 1 m/s in single file to the east exit.
fn procession() -> String {
    let positions: Vec<[f64; 2]> = (0..11).map(|k| [0.98 + 2.0 * f64::from(k), 1.0]).collect();
    format!(
        "space.size = [30, 2]
        exit = [{{ name = 'east', rect = [29, 0, 30, 2] }}, {{ name = '=unused', rect = [0, 0, 0.1, 0.1] }}]
        group = [{{ positions = {positions:?}, speed = 1, exit = 'east' }}]
        line = [{{ name = 'gate', from = [25, 0], to = [25, 2] }}, {{ name = 'sill', from = [29, 0], to = [29, 2] }}]
        area = [{{ name = 'lobby', rect = [22, 0, 26, 2] }}]"
    )
}

#[test]
fn a_procession_gives_the_figures_worked_out_by_hand() {
    let scratch = Scratch::default();
    scratch.write("walk.toml", procession());
    scratch.record("walk.toml");
    let all = scratch.ok("measure run.cohue --json").json();
    let window = scratch.ok("measure run.cohue --json --from 5 --to 14.9 --line=-1,0,-1,2").json();
    for (found, expected) in [
        (&all["lines"][0]["crossings"], 11.0),
        (&all["lines"][0]["flow"], 0.5),
        (&all["lines"][1]["crossings"], 11.0),
        (&all["evacuation"]["t50"], 18.1),
        (&all["evacuation"]["t100"], 28.1),
        (&all["travel_time"]["mean"], 18.1),
        (&all["exits"][0]["count"], 11.0),
        (&all["exits"][1]["count"], 0.0),
        (&all["danger"]["seconds"], 0.0),
        (&window["lines"][0]["crossings"], 0.0),
        (&window["areas"][0]["density"], 0.25),
        (&window["areas"][0]["speed"], 1.0),
        (&window["evacuation"]["remaining"], 7.0),
    ] {
        assert!((found.as_f64().unwrap() - expected).abs() < 1e-3, "{found} is not {expected}");
    }
    assert!(window["evacuation"]["t100"].is_null() && window["lines"][0]["flow"].is_null());

    scratch.ok("measure run.cohue").says("line gate").says("Speed against density in lobby");
    scratch
        .ok("measure run.cohue --csv --series s.csv --maps m.csv")
        .says("line,gate,flow,0.5,per s")
        .says("exit,'=unused,");
    let [series, maps] =
        ["s.csv", "m.csv"].map(|name| String::from_utf8(scratch.read(name)).unwrap());
    assert!(series.starts_with(
        "frame,time,present,peak_density,gate.crossings,sill.crossings,lobby.density,"
    ));
    assert_eq!((series.lines().count(), maps.lines().count()), (1 + 282, 1 + 150 * 10));
    scratch.run("measure run.cohue --series s.csv").exits(2).says("--force");
    scratch.run("measure run.cohue --area=1,1,1,2").exits(2).says("no area");
}

#[test]
fn diff_compares_an_experiment_with_a_simulation_by_their_measures() {
    let scratch = Scratch::default();
    scratch.write("walk.toml", procession());
    scratch.record("walk.toml");
    let row = |id: i32, frame: i32| {
        format!(
            "{} {frame} {} 1\n",
            500 + id,
            20.05 - 2.0 * f64::from(id) + 0.05 * f64::from(frame)
        )
    };
    let rows: String = (0..11).flat_map(|id| (0..700).map(move |frame| row(id, frame))).collect();
    scratch.write("real.txt", format!("# framerate: 25\n# id frame x/m y/m\n{rows}"));
    scratch.ok("import real.txt");
    scratch.run("diff real.cohue run.cohue").exits(1).says("By their measures").says("-20.0 %");
    let measures = &scratch.run("diff real.cohue run.cohue --json").exits(1).json()["measures"];
    let flows = ["a", "b"].map(|side| measures[side]["lines"][0]["flow"].as_f64().unwrap());
    assert!((flows[0] - 0.625).abs() < 1e-3 && (flows[1] - 0.5).abs() < 1e-3, "{flows:?}");
}
