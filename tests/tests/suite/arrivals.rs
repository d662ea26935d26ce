//! Running an experiment again, person by person.

use cohue_shared::DVec2;
use cohue_shared::recording::Recording;
use cohue_tests::{Scratch, reference};
use std::collections::BTreeMap;

const CORRIDOR: &str = "space.size = [10, 4]
exit = [{ name = 'west', rect = [0, 0, 0.3, 4] }, { name = 'east', rect = [9.7, 0, 10, 4] }]
group = [{ name = 'crowd', recording = 'real.cohue', arrivals = true }]";

/// Three people, who each leave by the exit that is the farther from where they come.
fn experiment() -> Scratch {
    let mut rows = "# framerate: 10 fps\n# id frame x/m y/m\n".to_owned();
    for (id, first, [from, to], y) in
        [(7, 20, [2.0, 9.0], 1.0), (3, 35, [8.0, 1.0], 3.0), (12, 900, [3.0, 8.5], 2.0)]
    {
        for k in 0..=50 {
            rows += &format!(
                "{id} {} {:.3} {y}\n",
                first + k,
                from + (to - from) * f64::from(k) / 50.0
            );
        }
    }
    let scratch = Scratch::default();
    scratch.write("real.txt", rows);
    scratch.write("again.toml", CORRIDOR);
    scratch.ok("import real.txt -o real.cohue");
    scratch
}

/// When and where each is first seen.
fn entries(recording: &Recording) -> BTreeMap<u64, (f64, DVec2)> {
    let mut entries = BTreeMap::new();
    for frame in recording.frames().map(Result::unwrap) {
        for (agent, place) in frame.agents().iter().zip(frame.positions()) {
            entries
                .entry(agent.id)
                .or_insert((recording.header().clock.time_of(frame.number), place));
        }
    }
    entries
}

#[test]
fn each_comes_in_when_and_where_they_did_and_leaves_where_they_did() {
    let scratch = experiment();
    let real = entries(&scratch.recording("real.cohue"));
    for (kind, [late, off]) in
        [("walk", [0.0, 0.002]), ("social-force", [0.0, 0.002]), ("cells", [1.0, 1.0])]
    {
        scratch.ok(&format!("record again.toml -o again.cohue --force --set model.kind={kind}"));
        let again = scratch.recording("again.cohue");
        assert!(entries(&again).keys().eq(real.keys()));
        for (found, real) in entries(&again).values().zip(real.values()) {
            assert!(
                (-1e-6..=late + 1e-6).contains(&(found.0 - real.0))
                    && found.1.distance(real.1) <= off,
                "{kind}: {found:?} for {real:?}"
            );
        }
        let exits: BTreeMap<u64, u16> = again
            .frames()
            .flat_map(|frame| frame.unwrap().departures)
            .map(|left| (left.id, left.exit))
            .collect();
        assert_eq!(exits, BTreeMap::from([(3, 0), (7, 1), (12, 1)]), "{kind}");
    }
    std::fs::remove_file(scratch.path("real.cohue")).unwrap();
    scratch.ok("verify again.cohue --replay");
}

#[test]
fn whoever_finds_their_place_taken_comes_in_beside_it_or_later_and_nobody_is_lost() {
    let scratch = Scratch::default();
    let (places, times) = (format!("{:?}", [[5, 2]; 30]), format!("{:?}", [1; 30]));
    scratch.write(
        "heap.toml",
        CORRIDOR.replace(
            "recording = 'real.cohue', arrivals = true",
            &format!("positions = {places}, times = {times}"),
        ),
    );
    let summary = scratch.record("heap.toml");
    assert_eq!((&summary["agents"], &summary["ended"]), (&30.into(), &"empty".into()));
}

#[test]
fn what_cannot_be_as_it_was_is_said() {
    let scratch = experiment();
    let record =
        |changes: &str| scratch.run(&format!("record again.toml -o again.cohue --force {changes}"));
    record("--set duration=30")
        .exits(0)
        .says("1 of group `crowd` would come in after the `duration`");
    record("--set 'obstacle=[{rect=[1.8,0.8,2.2,1.2]}]'")
        .exits(0)
        .says("off the floor, as at (2, 1)");
    record("--set group.crowd.arrivals=false").exits(0).says("arrivals = true lets them in");
    record("--set group.crowd.arrivals=often").exits(2).says("true or false");
    record("--set group.crowd.urgency=2").exits(2).says("urgency");
    record("--set group.crowd.urgency=1 --set model.kind=orca")
        .exits(0)
        .says("no effect under `orca`");
    scratch
        .run("record door -o door.cohue --set group.crowd.arrivals=true")
        .exits(2)
        .says("come from a recording");
    scratch
        .run("record door -o door.cohue --set group.crowd.times=[1,2]")
        .exits(2)
        .says("`times` lists 2");
}

/// The mean time from each one's real arrival until they last are in the middle 4 m, and the density that they meet there.
fn time_and_density(run: &Recording, real: &Recording, width: f64) -> [f64; 2] {
    let (mut last_seen, mut heads, mut squares) = (BTreeMap::new(), 0.0, 0.0);
    for frame in run.frames().map(Result::unwrap) {
        let within =
            frame.agents().iter().zip(frame.positions()).filter(|(_, place)| place.y.abs() < 2.0);
        let count = within
            .map(|(agent, _)| last_seen.insert(agent.id, run.header().clock.time_of(frame.number)))
            .count() as f64;
        (heads, squares) = (heads + count, squares + count * count);
    }
    let came = entries(real);
    let total: f64 = last_seen.iter().map(|(id, time)| time - came[id].0).sum();
    [total / last_seen.len() as f64, squares / heads / (4.0 * width)]
}

#[test]
#[ignore = "needs the reference folder"]
fn reference_corridor_runs_come_out_within_15_percent() {
    for (file, width) in [
        ("uo-050-180-180", 1.8),
        ("uo-100-180-180", 1.8),
        ("uo-180-180-180", 1.8),
        ("uo-240-240-240", 2.4),
        ("bo-360-120-120", 3.6),
        ("bot-360-160-160", 3.6),
        ("bot-360-250-250", 3.6),
    ] {
        let (scratch, path) =
            (Scratch::default(), reference().join(format!("data/trajectories/{file}.txt")));
        scratch.ok(&format!("import '{}' -o real.cohue --unit cm --fps 16", path.display()));
        let (near, far) = (width + 1.3, width + 2.0);
        let exits = match file.starts_with("uo") {
            true => vec![[-2.0, -8.5, far, -6.2]],
            false => vec![
                [-2.0, 5.3, -1.3, 7.3],
                [near, 5.3, far, 7.3],
                [-2.0, -7.3, -1.3, -5.3],
                [near, -7.3, far, -5.3],
            ],
        };
        let exits: String =
            exits.iter().map(|rect| format!("[[exit]]\nrect = {rect:?}\n")).collect();
        scratch.write("again.toml", format!(
            "space.walkable = 'POLYGON((-2 -8.5, {far} -8.5, {far} -4, {width} -4, {width} 4, {far} 4, {far} 8.5, -2 8.5, -2 4, 0 4, 0 -4, -2 -4, -2 -8.5))'
            group = [{{ recording = 'real.cohue', arrivals = true, speed = {{ mean = 1.55, sd = 0.18 }} }}]\n{exits}"
        ));
        let (real, mut means) = (scratch.recording("real.cohue"), [0.0; 2]);
        for seed in 1..=10 {
            scratch.ok(&format!("record again.toml -o again.cohue --force --seed {seed}"));
            let figures = time_and_density(&scratch.recording("again.cohue"), &real, width);
            means = [0, 1].map(|k| means[k] + figures[k] / 10.0);
        }
        let measured = time_and_density(&real, &real, width);
        println!("{file}: {means:.2?} for {measured:.2?}");
        assert!(
            (0..2).all(|k| (means[k] / measured[k] - 1.0).abs() < 0.15),
            "{file}: {means:?} for {measured:?}"
        );
    }
}

#[test]
#[ignore = "needs the reference folder"]
fn reference_queue_is_densest_just_before_the_door() {
    let (scratch, folder) = (Scratch::default(), reference().join("data/trajectories"));
    scratch.ok(&format!("import '{}' -o real.cohue", folder.join("traj_AO_300.txt").display()));
    scratch.copy(folder.join("geo_AO_300.xml"), "plan.xml");
    scratch.write("again.toml", "space.file = 'plan.xml'\nexit = [{ rect = [-2.25, 5.5, 4, 6.25] }]
        group = [{ recording = 'real.cohue', arrivals = true, speed = { mean = 1.55, sd = 0.18 } }]");
    scratch.ok("record again.toml -o again.cohue");
    let [real, again] = ["real", "again"].map(|name| {
        let places = "--line=-9,0,9,0 --area=-0.5,-2.6,2.3,-0.6 --area=-0.5,-4.6,2.3,-2.6";
        let all =
            scratch.ok(&format!("measure {name}.cohue --json {places} --from 5 --to 44")).json();
        [&all["lines"][0]["flow"], &all["areas"][0]["density"], &all["areas"][1]["density"]]
            .map(|value| value.as_f64().unwrap())
    });
    println!("{again:.2?} for {real:.2?}");
    assert!(
        (0..2).all(|k| (again[k] / real[k] - 1.0).abs() < 0.15) && again[1] > again[2],
        "{again:?} for {real:?}"
    );
}
