//! Files for other tools.

use cohue_tests::{Outcome, Scratch, peer_python, reference, repository};
use std::process::Command;

#[test]
fn each_export_of_a_time_range_imports_as_those_frames() {
    let scratch = Scratch::default();
    scratch.record("door --set duration=12");
    let expected = scratch.ok("export run.cohue -o - --from 2 --to 3.5").out;
    assert_eq!(expected.lines().count(), 1 + 16 * 120);
    for ending in ["csv", "txt", "sqlite"] {
        scratch.ok(&format!("export run.cohue -o part.{ending} --frames 20:35")).says("1,920 rows");
        scratch.ok(&format!("import part.{ending} -o part.cohue --force"));
        assert!(scratch.ok("export part.cohue -o -").out == expected, "{ending}");
    }
    assert_eq!(
        scratch.recording("part.cohue").header().plan.floor.area(),
        scratch.recording("run.cohue").header().plan.floor.area()
    );
    scratch.run("export run.cohue -o late.csv --from 13").exits(2).says("from 0 to 12 s");
    scratch.run("export run.cohue -o run.xlsx").exits(2).says(".parquet");
}

/// Has PedPy and pyarrow read the exports of `run.cohue`, and compare their figures with ours.
fn assert_peers_agree(scratch: &Scratch, line: &str, area: &str) {
    for ending in ["txt", "sqlite", "csv", "parquet"] {
        scratch.ok(&format!("export run.cohue -o run.{ending}"));
    }
    scratch.ok(&format!(
        "measure run.cohue --line=line={line} --area=area={area} --series series.csv"
    ));
    let mut check = Command::new(peer_python());
    check
        .arg(repository().join("tests/peers/check_pedpy.py"))
        .args([line, area])
        .current_dir(scratch.path(""));
    println!("{}", Outcome::of(&mut check).exits(0).out);
}

#[test]
#[ignore = "needs Python, and installs PedPy"]
fn pedpy_loads_a_simulation_and_measures_the_same() {
    let scratch = Scratch::default();
    scratch.record("door --set group.crowd.count=60");
    assert_peers_agree(&scratch, "10.1,3.5,10.1,4.5", "8,3,10,5");
}

#[test]
#[ignore = "needs Python and the reference folder"]
fn pedpy_loads_reference_data_and_measures_the_same() {
    let scratch = Scratch::default();
    scratch.ok(&format!(
        "import '{}' -o run.cohue",
        reference().join("data/trajectories/traj_AO_300.txt").display()
    ));
    assert_peers_agree(&scratch, "-0.6,0,2.4,0", "-0.5,-2.6,2.3,-0.6");
}
