//! Real experiments, and the output of other simulators.

use cohue_tests::{Outcome, Scratch, reference};

fn import(scratch: &Scratch, file: &str, flags: &str) -> Outcome {
    let path = reference().join("data").join(file);
    scratch.ok(&format!("import '{}' -o run.cohue --force {flags}", path.display()))
}

#[test]
#[ignore = "needs the reference folder"]
fn the_published_figures_come_out_within_3_percent() {
    const HERMES: &str = "--unit cm --fps 16";
    const CORRIDOR: &str = "--line=-9,0,9,0 --area=0,-2,1.8,0";
    let scratch = Scratch::default();
    for (file, flags, places, frames, expected) in [
        (
            "040_c_56_h-",
            "",
            "--line=-9,0,9,0 --area=-0.4,0.5,0.4,1.3",
            "145:1438",
            [75.0, 1.16, 7.46, 0.13],
        ),
        (
            "traj_AO_300",
            "",
            "--line=-9,0,9,0 --area=-0.5,-2.6,2.3,-0.6",
            "78:701",
            [348.0, 7.17, 5.07, 0.36],
        ),
        ("uo-050-180-180", HERMES, CORRIDOR, "211:800", [61.0, 1.25, 0.50, 1.34]),
        ("uo-100-180-180", HERMES, CORRIDOR, "200:790", [121.0, 2.46, 1.14, 1.20]),
        ("uo-180-180-180", HERMES, CORRIDOR, "400:1284", [220.0, 2.89, 1.68, 0.96]),
        ("uo-180-180-120", HERMES, CORRIDOR, "300:1099", [170.0, 2.40, 2.06, 0.66]),
        ("uo-180-180-070", HERMES, CORRIDOR, "500:1399", [148.0, 1.69, 3.06, 0.34]),
        (
            "traj_UNI_CORR_500_01",
            "",
            "--line=0,-9,0,9 --area=-1,0,1,5",
            "276:1680",
            [148.0, 2.12, 0.30, 1.43],
        ),
        (
            "bi_corr_400_b_03",
            "",
            "--line=0,-9,0,9 --area=-1,0,1,4",
            "502:2855",
            [480.0, 4.08, 0.99, 1.04],
        ),
    ] {
        import(&scratch, &format!("trajectories/{file}.txt"), flags);
        let people = scratch.recording("run.cohue").summary().agents as f64;
        let all =
            scratch.ok(&format!("measure run.cohue --json {places} --frames {frames}")).json();
        let (line, area) = (&all["lines"][0], &all["areas"][0]);
        let [flow, mean_flow, density, speed] =
            [&line["flow"], &line["mean_flow"], &area["density"], &area["speed"]]
                .map(|value| value.as_f64().unwrap());
        let found = [people, flow, density, speed];
        assert!((mean_flow / expected[1] - 1.0).abs() < 0.01, "{file}: {mean_flow}");
        println!("{file}: {found:.3?} for {expected:?}");
        assert_eq!(found[0], expected[0]);
        assert!(
            found
                .iter()
                .zip(expected)
                .all(|(found, expected)| (found - expected).abs() <= (0.03 * expected).max(0.01))
        );
    }
}

#[test]
#[ignore = "needs the reference folder"]
fn every_other_file_imports_whole_at_walking_speed() {
    let scratch = Scratch::default();
    let plan =
        format!("--geometry '{}'", reference().join("data/trajectories/geo_corner.xml").display());
    for (file, flags, rows) in [
        ("trajectories/corner.txt", plan.as_str(), None),
        ("trajectories/eth_obsmat.txt", "", Some(8908)),
        ("trajectories/crowds_zara03.txt", "", Some(3600)),
        ("trajectories/n34_cam2.csv", "--fps 25", Some(1101)),
        ("other-simulators/jupedsim.sqlite", "", None),
        ("other-simulators/pathfinder.csv", "", Some(12_119)),
        ("other-simulators/vadere_postvis.traj", "", None),
    ] {
        let outcome = import(&scratch, file, flags);
        println!("{}{}", outcome.err, outcome.out);
        assert!(!outcome.err.contains("off the plan") && !outcome.err.contains("plausible"));
        assert!(
            rows.is_none_or(|rows| scratch.recording("run.cohue").summary().agent_frames == rows),
            "{file}"
        );
        let speed = scratch.ok("measure run.cohue --json").json()["speed"].as_f64().unwrap();
        assert!((0.1..1.6).contains(&speed), "{file}: {speed} m/s");
    }
}

#[test]
#[ignore = "needs the reference folder"]
fn the_gate_experiment_takes_at_most_a_byte_a_row() {
    let scratch = Scratch::default();
    import(&scratch, "trajectories/040_c_56_h-.txt", "");
    let recording = scratch.recording("run.cohue");
    println!("{} bytes for {} rows", recording.file_size(), recording.summary().agent_frames);
    assert!(recording.file_size() <= recording.summary().agent_frames);
}
