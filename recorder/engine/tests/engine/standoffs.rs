//! Nobody stops for good: at a slit, in a ring round a small target, or against an opposing stream.

use crate::{assert_says, clears_within, crowd_models, run};
use cohue_engine::random::Key;
use cohue_shared::recording::Ending;

const BODIES: [(&str, f64); 4] =
    [("walk", 0.26), ("social-force", 0.4), ("orca", 0.4), ("contact", 0.4)];

#[test]
fn a_lone_walker_gets_through_any_slit_that_the_route_leads_through() {
    for (kind, body) in BODIES {
        for seed in 0..if kind == "walk" { 60 } else { 15 } {
            let mut stream = Key::from_seed(seed).stream();
            let mut between = |least: f64, most: f64| least + (most - least) * stream.uniform();
            let (low, thickness) = (between(2.0, 4.0), between(0.02, 1.0));
            let (high, back) = (low + body + between(0.005, 0.14), 4.0 + thickness);
            let from = [between(1.0, 3.5), between(0.5, 5.5)];
            clears_within(40.0, &format!(
                "seed = {seed}\nmodel.kind = '{kind}'\nspace.size = [8, 6]\nexit = [{{ rect = [7, 0, 8, 6] }}]
                obstacle = [{{ rect = [4, 0, {back}, {low}] }}, {{ rect = [4, {high}, {back}, 6] }}]\ngroup = [{{ positions = [{from:?}] }}]"
            ));
        }
    }
}

#[test]
fn no_ring_stands_round_a_small_exit_or_waypoint() {
    let exit =
        "space.size = [10, 10]\nexit = [{ rect = [5, 5, 5.2, 5.2] }]\ngroup = [{ count = 30 }]";
    let waypoint = "space.size = [10, 10]\nexit = [{ rect = [9, 0, 10, 10] }]
        waypoint = [{ name = 'w', circle = [4, 5, 0.1] }]\ngroup = [{ count = 20, via = ['w'] }]";
    let corner = "space.walkable = 'POLYGON((0 0, 12 0, 12 12, 10 12, 10 2, 0 2, 0 0))'\nexit = [{ rect = [10, 11.5, 12, 12] }]
        waypoint = [{ name = 'w', circle = [10, 2, 0.3] }]\ngroup = [{ count = 5, rect = [0, 0, 4, 2], via = ['w'] }]";
    for kind in crowd_models() {
        for (seconds, plan) in [(35.0, exit), (90.0, waypoint), (45.0, corner)] {
            (1..=2).for_each(|seed| {
                _ = clears_within(seconds, &format!("seed = {seed}\nmodel.kind = '{kind}'\n{plan}"))
            });
        }
    }
}

const CORRIDOR: &str = "space.size = [24, 1.7]
    exit = [{ name = 'e', rect = [23.5, 0, 24, 1.7] }, { name = 'w', rect = [0, 0, 0.5, 1.7] }]
    group = [{ name = 'a', count = 25, rect = [1, 0, 10, 1.7], exit = 'e' }, { name = 'b', count = 25, rect = [14, 0, 23, 1.7], exit = 'w' }]";
const LINK: &str = "space.walkable = 'POLYGON((0 0,8 0,8 2.5,12 2.5,12 0,20 0,20 6,12 6,12 3.5,8 3.5,8 6,0 6,0 0))'
    exit = [{ name = 'e', rect = [19.5, 0, 20, 6] }, { name = 'w', rect = [0, 0, 0.5, 6] }]
    group = [{ name = 'a', count = 30, rect = [1, 0, 7, 6], exit = 'e' }, { name = 'b', count = 30, rect = [13, 0, 19, 6], exit = 'w' }]";

#[test]
fn opposing_streams_get_past_each_other() {
    for kind in crowd_models().filter(|&kind| kind != "cells") {
        for (seed, plan) in (1..=3).flat_map(|seed| [(seed, CORRIDOR), (seed, LINK)]) {
            let (run, _) = run(kind, &format!("seed = {seed}\nfps = 1\n{plan}"));
            assert_eq!(run.ending(), Some(Ending::Empty), "{kind}, seed {seed}: {plan}");
        }
    }
}

#[test]
fn where_the_published_rule_locks_the_run_says_why() {
    assert_says(&run("cells", LINK).0, "counterflow has locked");
    assert_says(
        &run("contact", &format!("seed = 2\nmodel.give_way = 0\n{CORRIDOR}")).0,
        "counterflow has locked",
    );
}

#[test]
fn a_crowd_that_keeps_moving_is_left_to_its_model() {
    let room = "space.size = [10, 10]\nexit = [{ rect = [9.7, 4, 10, 6] }]\ngroup = [{ count = 80, rect = [0, 0, 7, 10] }]";
    for kind in ["social-force", "contact"] {
        assert!(run(kind, room).1 == run(kind, &format!("model.give_way = 0\n{room}")).1, "{kind}");
    }
}
