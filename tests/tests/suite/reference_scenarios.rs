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
