//! What the library's calls give is what the commands give.

use cohue::engine::Options;
use cohue::shared::scenario::{Change, Event};
use cohue::{Watcher, branch, capacity, report, sweep};
use cohue_tests::Scratch;
use std::ops::ControlFlow;
use std::sync::Arc;

fn room() -> Scratch {
    let scratch = Scratch::default();
    scratch.write(
        "room.toml",
        "space.size = [8, 5]\nduration = 15
        exit = [{ name = 'east', rect = [7.6, 2, 8, 3] }, { name = 'west', rect = [0, 2, 0.4, 3] }]
        group = [{ name = 'crowd', count = 10, rect = [3, 0, 7, 5] }]",
    );
    scratch
}

fn sweep_of(scratch: &Scratch, folder: &str) -> sweep::Sweep {
    let mut request = sweep::Request::default();
    request.scenarios.push(scratch.path("room.toml"));
    request.vary.push(("group.crowd.count".into(), sweep::parse_values("4..8:4").unwrap()));
    request.seeds = Some(3);
    sweep::Sweep::open(&scratch.path(folder), &request, &()).unwrap()
}

#[test]
fn a_sweep() {
    let scratch = room();
    scratch.ok("sweep room.toml -o command --seeds 3 --vary group.crowd.count=4,8");
    let sweep = sweep_of(&scratch, "call");
    sweep.make(&sweep.missing().unwrap(), &()).unwrap();
    let results = sweep.gather(&()).unwrap();
    assert_eq!(results.variants.iter().map(|variant| variant.cleared).collect::<Vec<_>>(), [3, 3]);
    assert_eq!(scratch.read("call/runs.csv"), scratch.read("command/runs.csv"));
}

#[test]
fn a_watcher_stops_a_sweep() {
    struct Impatient;
    impl Watcher for Impatient {
        fn is_interrupted(&self) -> bool {
            true
        }
    }
    let scratch = room();
    let sweep = sweep_of(&scratch, "call");
    let _ = sweep.make(&[0, 1, 2], &Impatient);
    assert_eq!(sweep.missing().unwrap().len(), 6);
}

#[test]
fn a_capacity() {
    let scratch = room();
    let printed = scratch.ok("capacity room.toml --within 15 --seeds 2 --step 10 --json").json();
    let mut search = capacity::Search::default();
    (search.seeds, search.step) = (2, 10);
    let scenario = cohue::open_scenario(scratch.path("room.toml")).unwrap().scenario().unwrap();
    let found = search.run(&scenario, &()).unwrap();
    assert!(found.capacity > 0);
    assert_eq!(printed["capacity"], found.capacity);
}

#[test]
fn a_branch_and_its_report() {
    let scratch = room();
    scratch.ok("record room.toml -o a.cohue");
    scratch.ok("record room.toml -o plain.cohue --set 'event=[{at=1,close=\"east\"}]'");
    let earlier = scratch.recording("a.cohue");
    let mut scenario = branch::scenario_of(&earlier).unwrap();
    scenario.events.push(Event::new(1.0, Change::Close("east".into())));
    let file = std::fs::File::create(scratch.path("b.cohue")).unwrap();
    branch::record_branch(&earlier, &scenario, Options::default(), file, |_| {
        ControlFlow::Continue(())
    })
    .unwrap();
    cohue::assert_recordings_match(scratch.path("plain.cohue"), scratch.path("b.cohue"));

    let runs = ["a.cohue", "b.cohue"].map(|name| Arc::new(scratch.recording(name)));
    let places = cohue::shared::measure::Request::for_plan(&earlier.header().plan);
    let page = report::of_runs(&runs, &places, &Default::default(), &()).unwrap();
    assert!(runs.iter().all(|run| page.contains(&run.summary().hash.to_string())));
}
