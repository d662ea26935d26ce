//! Lifts against the closed form of a shuttle, and those who use no stairs.

use crate::{CONTINUOUS, agents, assert_near, measured, refusal, run, stage, start};
use cohue_shared::recording::{Ending, Frame};

fn building(height: f64, rest: &str) -> String {
    format!(
        "floor = [{{ name = 'ground', z = 0, size = [12, 10] }}, {{ name = 'top', z = {height}, size = [12, 10] }}]\n\
         exit = [{{ name = 'out', floor = 'ground', rect = [4, 9.7, 6, 10] }}]\n{rest}"
    )
}

const STAIR: &str = "stairwell = [{ name = 'well', rect = [7.5, 7, 12, 9.6], side = 'west' }]\n";

/// The times at which the first car leaves the lowest floor.
fn starts(frames: &[Frame]) -> Vec<f64> {
    let heights: Vec<f64> = frames.iter().map(|frame| frame.cars().next().unwrap().z).collect();
    (1..heights.len())
        .filter(|&at| heights[at - 1] == 0.0 && heights[at] > 0.0)
        .map(|at| at as f64 / 10.0)
        .collect()
}

#[test]
fn a_shuttle_takes_two_runs_two_door_cycles_and_the_transfers() {
    for (kind, height, speed, acceleration) in [
        ("walk", 30.0, 1.5, 1.0),
        ("walk", 3.5, 2.5, 0.8),
        ("social-force", 12.0, 1.0, 0.5),
        ("orca", 12.0, 2.0, 1.0),
        ("contact", 6.0, 1.0, 1.0),
    ] {
        let rest = format!(
            "lift = [{{ name = 'a', rect = [4, 0, 6, 2], capacity = 8, speed = {speed}, acceleration = {acceleration}, door_time = 3 }}]\n\
             group = [{{ floor = 'top', count = 40, uses = ['lift'] }}]"
        );
        let (all, frames) = measured(kind, &building(height, &rest));
        let run = if height >= speed * speed / acceleration {
            height / speed + speed / acceleration
        } else {
            2.0 * f64::sqrt(height / acceleration)
        };
        let starts = starts(&frames);
        assert_eq!((starts.len(), stage(&all, "a").count), (5, 40), "{kind}");
        assert_near(
            (starts[4] - starts[1]) / 3.0,
            2.0 * run + 4.0 * 3.0 + 2.0 * 8.0 * 1.5,
            0.03,
            kind,
        );
        let heights: Vec<f64> =
            frames.iter().step_by(5).map(|frame| frame.cars().next().unwrap().z).collect();
        assert!(heights.windows(3).all(|z| (z[1] - z[0]).abs() <= 0.5 * speed + 0.002
            && (z[2] - 2.0 * z[1] + z[0]).abs() <= 0.25 * acceleration + 0.004));
        assert!(all.floors[1].cleared.unwrap() < all.evacuation.t100.unwrap() - run);
    }
}

#[test]
fn riders_stay_in_the_run_and_move_without_a_jump() {
    for rect in ["[4, 0, 6, 2]", "[12, 4, 14, 6]", "[12.2, 4, 14, 6]", "[5, 4, 7, 6]"] {
        let mut simulation = start(&building(
            9.0,
            &format!(
                "lift = [{{ rect = {rect}, capacity = 4 }}]\ngroup = [{{ floor = 'top', count = 9, uses = 'lift' }}]"
            ),
        ));
        let (mut before, mut most_between) = (agents(&simulation), 0);
        while simulation.head_count() > 0 {
            simulation.step().unwrap();
            let now = agents(&simulation);
            for (one, earlier) in now
                .iter()
                .map(|one| (one, before.iter().find(|earlier| earlier.id == one.id).unwrap()))
            {
                assert!(
                    one.position.distance(earlier.position) < 0.12
                        && (one.z - earlier.z).abs() < 0.08,
                    "{earlier:?} to {one:?}"
                );
            }
            most_between =
                most_between.max(now.iter().filter(|one| 0.0 < one.z && one.z < 9.0).count());
            assert!(simulation.time() < 200.0, "{rect}");
            before = now;
        }
        assert_eq!(most_between, 4);
    }
}

#[test]
fn two_lifts_take_half_as_long_as_a_bank_or_apart() {
    let time = |lifts: &str| {
        measured(
            "walk",
            &building(
                20.0,
                &format!(
                    "lift = [{lifts}]\ngroup = [{{ floor = 'top', count = 60, uses = 'lift' }}]"
                ),
            ),
        )
        .0
        .evacuation
        .t100
        .unwrap()
    };
    let one = time("{ rect = [3, 0, 5, 2] }");
    assert_near(
        time("{ rect = [3, 0, 5, 2], bank = 'b' }, { rect = [5.2, 0, 7.2, 2], bank = 'b' }"),
        0.5 * one,
        0.12,
        "a bank",
    );
    assert!(time("{ rect = [1, 0, 3, 2] }, { rect = [8, 0, 10, 2] }") < 0.7 * one);
}

#[test]
fn a_bank_serves_people_who_go_up_and_down_between_many_floors() {
    for kind in CONTINUOUS {
        let text = "floor = [{ name = 'f', z = 0, size = [12, 10], repeat = 5, storey_height = 3.5 }]\n\
            lift = [{ name = 'a', rect = [3, 0, 5, 2], bank = 'b', capacity = 6 }, { name = 'c', rect = [5.2, 0, 7.2, 2], bank = 'b', capacity = 6 }]\n\
            exit = [{ name = 'low', floor = 'f-1', rect = [4, 9.7, 6, 10] }, { name = 'high', floor = 'f-5', rect = [4, 9.7, 6, 10] }]\n\
            group = [{ name = 'g', floor = 'f', count = 10, uses = 'lift', exit = { low = 1, high = 1 } }]";
        let all = measured(kind, text).0;
        assert_eq!(
            (all.exits[0].count, all.exits[1].count, stage(&all, "b").count),
            (25, 25, 40),
            "{kind}"
        );
    }
}

#[test]
fn wheelchairs_leave_room_for_each_other_in_a_refuge_and_none_shelters_outside_it() {
    let text = |seed, refuge: &str, count| {
        let rest = format!(
            "{STAIR}refuge = [{{ name = 'r', floor = 'top', rect = {refuge} }}]\n\
             group = [{{ floor = 'top', count = {count}, profile = 'wheelchair', delay = {{ uniform = [0, 30] }} }}]"
        );
        format!("seed = {seed}\n{}", building(3.4, &rest))
    };
    for (seed, (refuge, count)) in
        (1..=8).flat_map(|seed| [(seed, ("[0, 8, 2, 10]", 2)), (seed, ("[0, 6, 5, 10]", 8))])
    {
        let (all, _) = measured("walk", &text(seed, refuge, count));
        assert_eq!(
            (stage(&all, "r").count, stage(&all, "r").still_waiting),
            (count, 0),
            "{seed}: {refuge}"
        );
    }
    assert_eq!(run("walk", &text(1, "[0, 9, 1, 10]", 8)).0.ending(), Some(Ending::Stalled));
}

#[test]
fn those_who_use_no_stairs_ride_and_wait_in_a_refuge_once_the_lift_is_shut() {
    let rest = format!(
        "{STAIR}lift = [{{ name = 'a', rect = [4, 0, 6, 2], capacity = 2 }}]\nrefuge = [{{ floor = 'top', rect = [0, 7, 3, 10] }}]\nevent = [{{ at = 50, close = 'a' }}]\n\
         group = [{{ floor = 'top', count = 30 }}, {{ floor = 'top', count = 7, uses = ['lift'] }}]"
    );
    let (run, frames) = run("walk", &building(3.4, &rest));
    let (building, left) = (run.header().plan.building.as_ref().unwrap(), agents(run.simulation()));
    assert_eq!((run.ending(), left.len()), (Some(Ending::Sheltered), 3));
    assert!(
        left.iter().all(|one| one.group == 1
            && one.z == 3.4
            && one.position.x <= 3.01
            && one.position.y >= 6.99),
        "{left:?}"
    );
    for frame in &frames {
        for (agent, position) in frame.agents().iter().zip(frame.positions()) {
            let is_on_a_floor =
                matches!(building.name_of(building.locate(position).surface), "ground" | "top");
            assert!(if agent.group == 1 {
                is_on_a_floor
            } else {
                run.header().plan.lift_at(position).is_none()
            });
        }
    }
}

#[test]
fn a_lift_that_cannot_work_is_refused() {
    for (rest, words) in [
        (
            "lift = [{ name = 'a', rect = [20, 0, 22, 2] }]",
            "lift `a` does not touch floor `ground`",
        ),
        ("lift = [{ rect = [4, 0, 6, 2], side = 'south' }]", "on its south side"),
        ("lift = [{ rect = [4, 0, 6, 2], floors = ['ground'] }]", "two floors or more"),
        ("lift = [{ rect = [4, 0, 6, 2], floors = ['ground', 'roof'] }]", "no floor called `roof`"),
        ("lift = [{ rect = [4, 0, 6, 2], capacity = 0 }]", "`capacity` is 0"),
        ("lift = [{ rect = [4, 0, 6, 2], speed = 0 }]", "`speed` is 0"),
        ("lift = [{ rect = [4, 0, 5, 1], capacity = 30 }]", "cannot hold 30"),
        ("lift = [{ rect = [4, 0, 6, 2] }, { rect = [5, 0, 7, 2] }]", "collide"),
        (STAIR, "a [[lift]], a ramp or a [[refuge]]"),
    ] {
        let error = refusal(&building(
            3.4,
            &format!("group = [{{ floor = 'top', count = 3, uses = 'lift' }}]\n{rest}"),
        ));
        assert!(error.contains(words), "{error}");
    }
    assert!(
        refusal(&building(
            3.4,
            "group = [{ floor = 'top', count = 3 }]\nlift = [{ rect = [4, 0, 6, 2] }]"
        ))
        .contains("let them take a lift")
    );
}
