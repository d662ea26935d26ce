//! Trajectories of other programs, and what other programs make of ours.

use crate::plans::in_case;
use cohue_tests::{Outcome, Scratch, peer_python, reference};
use std::process::Command;

fn measured(scratch: &Scratch, import: &str, said: &str) -> serde_json::Value {
    scratch.ok(&format!("import {import} -o run.cohue --force")).says(said);
    scratch.ok("measure run.cohue --json").json()
}

#[test]
fn each_format_is_named_and_its_people_walk_as_they_were_written() {
    let scratch = in_case("unread-formats");
    for (file, format, speed) in [
        ("archive.h5", "Jülich HDF5", 1.25),
        ("jps.xml", "JuPedSim XML", 1.2),
        ("pathfinder.json", "Pathfinder JSON", 1.2),
        ("viswalk.pp", "Viswalk", 1.2),
        ("unknown.txt", "gaps in their tracks", 1.37),
    ] {
        measured(&scratch, file, format);
        let frames = scratch.ok("measure run.cohue --json --speed-frames 1").json();
        assert!((frames["speed"].as_f64().unwrap() - speed).abs() < 0.01, "{file}: {frames}");
    }
    for (content, name) in
        [(&b"PAR1\0\0"[..], "Parquet"), (b"<fcd-export/>", "SUMO"), (b"\x89HDF\r\n\x1a\n", "HDF5")]
    {
        scratch.write("other", content);
        scratch.run("import other").exits(2).says(name);
    }
}

#[test]
fn storeys_are_not_counted_on_top_of_each_other() {
    let scratch = in_case("pathfinder-floors");
    let one = measured(&scratch, "pf-one.csv", "Pathfinder CSV");
    for level in ["", "--level 3.5"] {
        let of_three =
            measured(&scratch, &format!("pf-three.csv {level}"), "storeys at z = 0, 3.5, 7");
        assert_eq!(of_three["peak_density"]["density"], one["peak_density"]["density"]);
        assert_eq!(of_three["danger"]["agents"], 0);
    }
    scratch.run("import pf-three.csv --level 9").exits(2).says("0, 3.5, 7");
}

#[test]
fn a_guessed_rate_that_makes_people_run_is_doubted() {
    let scratch = in_case("eth-ucy-rate");
    measured(&scratch, "walk.txt", "with --fps 15");
    assert!(
        (measured(&scratch, "walk.txt --fps 15", "")["speed"].as_f64().unwrap() - 1.37).abs()
            < 0.01
    );
}

#[test]
fn names_in_quotes_come_back_as_they_were() {
    let scratch = in_case("csv-quotes");
    let text = String::from_utf8(scratch.read("q.csv")).unwrap();
    scratch.write("lines.csv", text.replace("say ", "say\n").replace(", é", ""));
    for (file, name) in [("q.csv", "say \"hi\", é"), ("lines.csv", "say\n\"hi\"")] {
        scratch.ok(&format!("import {file} -o run.cohue --force --unit m"));
        assert_eq!(scratch.recording("run.cohue").header().groups, [name, "-5 to 18"]);
        assert_eq!(scratch.ok("export run.cohue -o -").out.as_bytes(), scratch.read(file));
    }
}

#[test]
#[ignore = "needs Python"]
fn jupedsim_plays_a_part_of_a_run_and_its_version_3_is_read() {
    let scratch = Scratch::default();
    scratch.record("door");
    scratch.ok("export run.cohue -o part.sqlite --from 20 --to 30");
    let script = "
import jupedsim
run = jupedsim.Recording('part.sqlite')
print(run.num_frames, sum(len(run.frame(index).agents) for index in range(run.num_frames)))
run.db.executescript('''ALTER TABLE trajectory_data DROP ori_x; ALTER TABLE trajectory_data DROP ori_y;
    UPDATE metadata SET value = 3 WHERE key = 'version';''')";
    let seen =
        Outcome::of(Command::new(peer_python()).args(["-c", script]).current_dir(scratch.path("")))
            .exits(0);
    let rows = scratch.ok("export run.cohue -o - --from 20 --to 30").out;
    assert_eq!(seen.out.trim(), format!("101 {}", rows.lines().count() - 1));
    assert_eq!(scratch.ok("import part.sqlite").err, "");
    assert!(scratch.ok("export part.cohue -o -").out == rows);
}

#[test]
#[ignore = "needs Python and the reference folder"]
fn the_reference_hdf5_and_json_hold_what_pedpy_finds_in_them() {
    let scratch = Scratch::default();
    let script = "
import pathlib, sys, pandas, pedpy
theirs = getattr(pedpy, sys.argv[1])(trajectory_file=pathlib.Path(sys.argv[2])).data
both = pandas.read_csv('run.csv').merge(theirs, on=['id', 'frame']).drop_duplicates(['id', 'frame'])
assert len(both) > 0.9 * len(theirs), (len(both), len(theirs))
assert max((both.x_x - both.x_y).abs().max(), (both.y_x - both.y_y).abs().max()) < 0.001";
    for (file, loader) in [
        ("trajectories/00_01a.h5", "load_trajectory_from_ped_data_archive_hdf5"),
        ("other-simulators/pathfinder.json", "load_trajectory_from_pathfinder_json"),
    ] {
        let path = reference().join("data").join(file);
        scratch.ok(&format!("import '{}' -o run.cohue --force", path.display()));
        scratch.ok("export run.cohue -o run.csv --force");
        Outcome::of(
            Command::new(peer_python())
                .args(["-c", script, loader])
                .arg(&path)
                .current_dir(scratch.path("")),
        )
        .exits(0);
    }
}
