//! The reference scenarios, which must run as they are.

use cohue_tests::{Scratch, assert_nobody_crosses_a_wall, reference};

#[test]
#[ignore = "needs the reference folder"]
fn they_all_run_and_nobody_crosses_a_wall() {
    let scratch = Scratch::default();
    for (name, agents, ended) in [
        ("wuppertal-gate", 75, "empty"),
        ("bottleneck", 200, "empty"),
        ("hall", 10_000, "duration"),
        ("flock", 100_000, "duration"),
    ] {
        scratch.copy(reference().join(format!("scenarios/{name}.toml")), "scenario.toml");
        let info = scratch.record("scenario.toml");
        assert_eq!((&info["agents"], &info["ended"]), (&agents.into(), &ended.into()), "{name}");
        assert_nobody_crosses_a_wall(&scratch.recording("run.cohue"));
        if name == "hall" {
            assert!(
                info["bytes"].as_f64().unwrap() <= 1.5 * info["agent_frames"].as_f64().unwrap()
            );
        }
    }
}

#[test]
#[ignore = "needs the reference folder"]
fn the_bottleneck_clears_under_every_crowd_model() {
    let scratch = Scratch::default();
    scratch.copy(reference().join("scenarios/bottleneck.toml"), "bottleneck.toml");
    for kind in ["social-force", "orca", "contact", "cells", "floor-field"] {
        for seed in 1..=5 {
            assert_eq!(
                scratch.record(&format!("bottleneck.toml --set model.kind={kind} --seed {seed}"))["ended"],
                "empty",
                "{kind}"
            );
            assert_nobody_crosses_a_wall(&scratch.recording("run.cohue"));
            assert_eq!(
                scratch.ok("measure run.cohue --json").json()["lines"][0]["crossings"],
                200,
                "{kind}"
            );
        }
    }
}

#[test]
#[ignore = "needs the reference folder"]
fn every_map_runs_as_it_is() {
    let scratch = Scratch::default();
    for map in std::fs::read_dir(reference().join("data/maps")).unwrap() {
        scratch.copy(map.unwrap().path(), "map.txt");
        let info = scratch.record("map.txt");
        assert_eq!(
            (&info["model"], &info["agents"], &info["ended"]),
            (&"cells".into(), &100.into(), &"empty".into())
        );
        assert_nobody_crosses_a_wall(&scratch.recording("run.cohue"));
        scratch.ok("verify run.cohue --replay");
    }
}
