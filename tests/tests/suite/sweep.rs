//! Many runs: in one process, in parts, and on a real Slurm.

use cohue_tests::cluster::Cluster;
use cohue_tests::{Outcome, Scratch, program};
use std::collections::BTreeMap;

const ROOM: &str = "
space.size = [8, 5]
exit = [{ name = 'out', rect = [7.6, 2, 8, 3] }]
group = [{ name = 'crowd', count = 10, rect = [0, 0, 5, 5] }]
line = [{ name = '=1+1', from = [6, 0], to = [6, 5] }]
";
const GRID: &str =
    "room.toml --seeds 3 --vary group.crowd.count=5..15:5 --vary model.kind=walk,cells";

type Row = BTreeMap<String, String>;

fn room() -> Scratch {
    let scratch = Scratch::default();
    scratch.write("room.toml", ROOM);
    scratch
}

fn rows(scratch: &Scratch, name: &str) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(scratch.path(name)).unwrap();
    let heading = reader.headers().unwrap().clone();
    reader
        .records()
        .map(|row| {
            heading
                .iter()
                .zip(&row.unwrap())
                .map(|(key, value)| (key.into(), value.into()))
                .collect()
        })
        .collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("{column}: {row:?}"))
}

#[test]
fn each_row_can_be_made_again_and_the_summary_follows_from_the_rows() {
    let scratch = room();
    scratch.ok(&format!("sweep {GRID} -o out --keep typical")).says("change in evacuation time");
    let runs = rows(&scratch, "out/runs.csv");
    assert_eq!(runs.iter().map(|row| row["seed"].as_str()).collect::<String>(), "123".repeat(6));
    for row in runs.iter().step_by(5) {
        let (count, kind, seed) = (&row["group.crowd.count"], &row["model.kind"], &row["seed"]);
        let info = scratch.record(&format!(
            "room.toml --seed {seed} --set group.crowd.count={count} --set model.kind={kind}"
        ));
        assert_eq!(
            (info["hash"].as_str().unwrap(), info["duration"].as_f64().unwrap()),
            (&*row["hash"], number(row, "evacuation_time"))
        );
        let measured = scratch.ok("measure run.cohue --json").json();
        assert!(
            (measured["peak_density"]["density"].as_f64().unwrap() - number(row, "peak_density"))
                .abs()
                < 1e-5
        );
        scratch.ok(&row["command"].replace("cohue record ", "record out/")).says(&row["hash"]);
    }

    let times = |range: std::ops::Range<usize>| {
        runs[range].iter().map(|row| number(row, "evacuation_time")).collect::<Vec<_>>()
    };
    let of_time = |name| {
        rows(&scratch, name)
            .into_iter()
            .filter(|row| row["figure"] == "evacuation_time")
            .collect::<Vec<_>>()
    };
    let (summary, mut sorted) = (of_time("out/summary.csv"), times(0..3));
    sorted.sort_by(f64::total_cmp);
    assert!((number(&summary[0], "mean") - sorted.iter().sum::<f64>() / 3.0).abs() < 1e-5);
    for (column, time) in [("typical_run", sorted[1]), ("worst_run", sorted[2])] {
        assert_eq!(
            scratch
                .recording(&format!("out/recordings/run-{}.cohue", summary[0][column]))
                .duration(),
            time
        );
    }
    let paired = of_time("out/differences.csv")
        .into_iter()
        .find(|row| row["varied"] == "model.kind")
        .unwrap();
    let changes: Vec<f64> =
        times(3..6).iter().zip(times(0..3)).map(|(cells, walk)| cells - walk).collect();
    let mean = changes.iter().sum::<f64>() / 3.0;
    let error = (changes.iter().map(|change| (change - mean).powi(2)).sum::<f64>() / 6.0).sqrt();
    // From a table of Student's t.
    assert!((number(&paired, "high") - (mean + 4.3027 * error)).abs() < 1e-3);
    roxmltree::Document::parse(
        std::str::from_utf8(&scratch.read("out/plots/evacuation-time.svg")).unwrap(),
    )
    .unwrap();
}

#[test]
fn parts_and_a_torn_journal_come_to_the_same_table_and_another_study_is_refused() {
    let scratch = room();
    scratch.ok(&format!("sweep {GRID} -o whole --jobs 1"));
    scratch.ok(&format!("sweep {GRID} -o parts --shard 1/3"));
    let journal =
        std::fs::read_dir(scratch.path("parts/results")).unwrap().next().unwrap().unwrap().path();
    let mut lines: Vec<String> =
        std::fs::read_to_string(&journal).unwrap().lines().map(str::to_owned).collect();
    lines.sort_by_key(|line| line.contains("\"run\":0,"));
    std::fs::write(&journal, lines.join("\n").trim_end_matches('}')).unwrap();
    scratch.ok(&format!("sweep {GRID} -o parts --shard 3/3"));
    scratch.run("collect parts").exits(1).says("7 of 18 runs are missing: 1-2, 5, 8, 11, 14, 17");
    for other in ["--seeds 4", "--seeds 3 --set duration=99", "--seeds 3 --danger 4"] {
        scratch
            .run(&format!("sweep {} -o parts", GRID.replace("--seeds 3", other)))
            .exits(2)
            .says("a different study");
    }
    scratch.ok("sweep -o parts").says("11 of 18 runs are done already");
    assert_eq!(scratch.read("parts/runs.csv"), scratch.read("whole/runs.csv"));

    scratch.write("runs.csv", "mine");
    scratch.run("sweep room.toml -o .").exits(2).says("it holds `runs.csv`");
    scratch
        .run("sweep room.toml -o typo --vary group.crowd.cuont=1,2")
        .exits(2)
        .says("did you mean `count`");
    assert!(!scratch.path("typo").exists());
}

#[cfg(unix)]
#[test]
fn an_interrupted_sweep_goes_on_from_where_it_stopped() {
    let (scratch, study) = (room(), "sweep room.toml --seeds 60");
    scratch.ok(&format!("{study} -o whole"));
    let mut command = scratch.command(program("cohue"), &format!("{study} -o stopped --jobs 1"));
    let mut child = command
        .stdout(std::process::Stdio::null())
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    let journals =
        || std::fs::read_dir(scratch.path("stopped/results")).into_iter().flatten().flatten();
    while !journals().any(|journal| journal.metadata().unwrap().len() > 0) {
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    scratch.ok(&format!("{study} -o stopped")).says("done already");
    assert_eq!(scratch.read("stopped/runs.csv"), scratch.read("whole/runs.csv"));
}

#[test]
fn stalled_and_failed_runs_are_counted_apart_and_stop_nothing() {
    let scratch = room();
    let study = "Seeds = 2\n[[scenario]]\nfile = 'room.toml'\nname = '<b>open'\n[[scenario]]\nfile = 'room.toml'\nname = '@shut'\n\
                 set = { event = [{ at = 0, close = 'out' }], model.patience = 2 }\n[vary]\ngroup.crowd.count = [4, 4000]";
    scratch.write("study.toml", study);
    scratch
        .run("sweep --study study.toml -o out")
        .exits(2)
        .says("4 of 8 runs failed: 3-4, 7-8")
        .says("not fit");
    let runs = rows(&scratch, "out/runs.csv");
    let endings: Vec<&str> = runs.iter().step_by(2).map(|row| &*row["ended"]).collect();
    assert_eq!(
        (endings, &*runs[4]["scenario"]),
        (vec!["empty", "failed", "stalled", "failed"], "'@shut")
    );
    let summary = rows(&scratch, "out/summary.csv");
    let shut = summary
        .iter()
        .find(|row| row["scenario"] == "'@shut" && row["figure"] == "peak_density")
        .unwrap();
    assert_eq!(
        ["n", "mean", "stalled", "stalled_share"].map(|column| &*shut[column]),
        ["0", "", "2", "1"]
    );
    let page = String::from_utf8(scratch.read("out/report.html")).unwrap();
    assert!(page.contains("2 of the runs stalled") && !page.contains("<b>open"));
    scratch.write("study.toml", study.replace("Seeds", "seds"));
    scratch
        .run("sweep --study study.toml -o other")
        .exits(2)
        .says("study.toml:1:1")
        .says("did you mean `seeds`");
}

#[test]
fn the_usual_columns_are_always_there_and_each_line_has_a_plot_of_its_own() {
    let scratch = room();
    let lines = "line = [{ name = 'a b', from = [6, 0], to = [6, 5] }, { name = 'a-b', from = [7, 0], to = [7, 5] }]";
    scratch.write("room.toml", format!("{}{lines}", ROOM.split("line =").next().unwrap()));
    scratch.ok("sweep room.toml -o short --seeds 1 --set duration=1");
    assert_eq!(rows(&scratch, "short/runs.csv")[0]["evacuation_time"], "");
    scratch.ok("sweep room.toml -o out --seeds 2");
    assert_ne!(scratch.read("out/plots/flow-a-b.svg"), scratch.read("out/plots/flow-a-b-2.svg"));
}

#[test]
fn capacity_agrees_with_a_sweep_on_both_sides_of_it() {
    let scratch = room();
    let found = scratch.ok("capacity room.toml --within 14 --seeds 4 --share 75% --json").json();
    let capacity = found["capacity"].as_u64().unwrap();
    scratch.ok(&format!(
        "sweep room.toml -o out --seeds 4 --vary group.crowd.count={capacity},{}",
        capacity + 1
    ));
    let runs = rows(&scratch, "out/runs.csv");
    let in_time =
        |runs: &[Row]| runs.iter().filter(|row| number(row, "evacuation_time") <= 14.0).count();
    assert!(in_time(&runs[..4]) >= 3 && in_time(&runs[4..]) < 3, "{found}");
    scratch.run("capacity room.toml --within 0.1").exits(1).says("Not even");
}

#[test]
fn the_built_in_studies_run() {
    let scratch = Scratch::default();
    for study in cohue_recordings::STUDIES {
        scratch.ok("examples").says(study.summary());
        scratch.ok(&format!(
            "sweep --study {0} -o {0} --seeds 2 --vary group.crowd.count=25",
            study.name
        ));
        assert_eq!(rows(&scratch, &format!("{}/runs.csv", study.name)).len(), 4);
    }
}

#[test]
#[ignore = "needs Slurm"]
fn slurm_gives_the_same_table_also_after_a_task_is_cancelled_and_submitted_again() {
    let (scratch, cluster) = (room(), Cluster::start(4));
    // A name that would do harm if it were not kept as text in the job script.
    let folder = "\"it's $(touch oops) é\"";
    let submit = |arguments: &str| {
        let mut command =
            scratch.command(program("cohue"), &format!("sweep -o {folder} {arguments}"));
        Outcome::of(command.env("SLURM_CONF", cluster.settings()))
    };
    scratch.ok(&format!("sweep {GRID} -o local"));
    submit(&format!("{GRID} --slurm -- --partition=nowhere")).exits(2).says("sbatch refused");
    let submitted = submit("--slurm -- --hold --time=5").exits(0).says("18 runs in 4 tasks");
    let job = submitted.out.split([' ', ':']).nth(2).unwrap();
    cluster.run(&format!("scancel {job}_2")).exits(0);
    cluster.run(&format!("scontrol release {job}"));
    cluster.drain();
    scratch
        .run(&format!("collect {folder}"))
        .exits(1)
        .says("4 of 18 runs are missing: 3, 7, 11, 15");
    submit("--slurm").exits(0).says("4 runs in 1 task");
    cluster.drain();
    scratch.ok(&format!("collect {folder}"));
    let folder = folder.trim_matches('"');
    assert_eq!(scratch.read(&format!("{folder}/runs.csv")), scratch.read("local/runs.csv"));
    assert!(!scratch.path(&format!("{folder}/oops")).exists());
}
