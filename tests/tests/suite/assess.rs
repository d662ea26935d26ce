//! `cohue assess`, against a room whose time is known in closed form.

use cohue_tests::cluster::Cluster;
use cohue_tests::{Outcome, Scratch, program};

/// One person, who starts after up to 20 s and walks 5 m at 1 m/s to the near exit, or 10 m to the far one.
const ALONE: &str = "name = '<b>Hut</b>'\nfps = 20\nspace.size = [15, 2]
exit = [{ name = 'near', rect = [0, 0, 0.1, 2] }, { name = 'far', rect = [14.9, 0, 15, 2] }]
group = [{ positions = [[5, 1]], speed = 1, delay = { uniform = [0, 20] } }]";

fn hut() -> Scratch {
    let scratch = Scratch::default();
    scratch.write("hut.toml", ALONE);
    scratch
}

#[test]
fn it_finds_a_known_percentile_and_ranks_the_losses() {
    let scratch = hut();
    let found = scratch.ok("assess hut.toml --allowed 27 --losses --json -o out").json();
    let [low, high] = [0, 1].map(|end| found["interval"][end].as_f64().unwrap());
    assert!(low - 0.1 <= 24.0 && 24.0 <= high + 0.1 && high - low < 2.5, "{found}");
    let losses = found["losses"].as_array().unwrap();
    let change =
        |loss: usize| losses[loss]["time"].as_f64().unwrap() - found["time"].as_f64().unwrap();
    assert_eq!([&losses[0]["without"], &losses[1]["without"]], ["near", "far"]);
    assert!((change(0) - 5.0).abs() < 0.2 && change(1).abs() < 0.2, "{found}");
    assert_eq!([&losses[0]["passes"], &losses[1]["passes"]], [false, true]);
    let page = String::from_utf8(scratch.read("out/report.html")).unwrap();
    assert!(page.contains("&lt;b&gt;Hut") && !page.contains("<b>Hut"));

    // The runs that the folder has are those that would be made.
    assert_eq!(
        scratch.ok("assess hut.toml --allowed 27 --losses --json -o out -j 1").json(),
        found
    );
    let again =
        scratch.record(&format!("hut.toml --seed {} --set measure_waits=true", found["seed"]));
    assert_eq!(scratch.ok("info out/design.cohue --json").json()["hash"], again["hash"]);
}

#[test]
fn it_passes_only_what_is_shown_to_pass() {
    let scratch = hut();
    scratch.run("assess hut.toml --allowed 15").exits(1).says("It fails").says("laboratory");
    scratch.run("assess hut.toml --allowed 24 --most-runs 75").exits(1).says("not shown to pass");
    scratch.run("assess hut.toml --allowed 60 --set duration=15").exits(1).says("did not clear");
    scratch.run("assess murmuration --allowed 60").exits(2).says("a flock has no time to clear");
    scratch.run("assess hut.toml --allowed 60 -o out.pdf").exits(2).says("a browser prints");
}

#[test]
fn it_names_the_door_that_sets_the_time_and_agrees_with_the_hand_calculation() {
    let scratch = Scratch::default();
    scratch.write(
        "rooms.toml",
        "flow_limits = 'sfpe'\nspace.size = [10, 5]\nobstacle = [{ rect = [5, 0, 5.2, 2] }, { rect = [5, 3, 5.2, 5] }]
         door = [{ name = 'inner', from = [5.1, 2], to = [5.1, 3] }]\nexit = [{ rect = [9.8, 1.5, 10, 3.5] }]
         group = [{ count = 25, rect = [0, 0, 5, 5] }]",
    );
    let found = scratch.ok("assess rooms.toml --allowed 1:00 --json").json();
    let door = &found["hand_calculation"][0];
    assert_eq!([&found["bottleneck"]["name"], &door["name"]], ["inner"; 2]);
    let [by_hand, simulated] = ["hand_time", "time"].map(|field| door[field].as_f64().unwrap());
    assert!((by_hand - 25.0 / 0.92).abs() < 0.1 && (simulated - 24.0 / 0.92).abs() < 0.8, "{door}");
}

#[test]
#[ignore = "needs Slurm"]
fn slurm_gives_the_same_answer() {
    let (scratch, cluster) = (hut(), Cluster::start(4));
    let request = "assess hut.toml --allowed 27 --most-runs 75";
    let mut submit =
        scratch.command(program("cohue"), &format!("{request} -o out --slurm --tasks 2"));
    Outcome::of(submit.env("SLURM_CONF", cluster.settings())).exits(0).says("Submitted job");
    cluster.drain();
    // With no run missing, there is nothing to submit, and it answers.
    Outcome::of(&mut submit).exits(0).says("It passes");
    scratch.ok(&format!("{request} -o local"));
    assert_eq!(scratch.read("out/runs.csv"), scratch.read("local/runs.csv"));
}
