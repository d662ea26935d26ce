use crate::{assert_says, run, start};
use cohue_engine::Simulation;
use cohue_shared::recording::Ending;
use std::collections::BTreeMap;

fn heads(simulation: &Simulation) -> BTreeMap<[i64; 2], u32> {
    let mut heads = BTreeMap::new();
    simulation.agents().for_each(|agent| {
        *heads.entry(agent.position.floor().as_i64vec2().to_array()).or_default() += 1
    });
    heads
}

#[test]
fn no_cell_ever_holds_more_than_six_and_the_dense_ones_are_counted() {
    for model in
        ["rule = 'plain'", "rule = 'pressure'", "heuristic = 'euclidean'", "diagonals = true"]
    {
        let mut simulation = start(&format!(
            "model = {{ kind = 'cells', {model} }}\nspace.size = [16, 7]
            obstacle = [{{ rect = [11, 0, 12, 3] }}, {{ rect = [11, 4, 12, 7] }}]
            exit = [{{ rect = [15, 0, 16, 7] }}]\ngroup = [{{ count = 300, rect = [0, 0, 11, 7] }}]"
        ));
        let mut dense = 0;
        while simulation.head_count() > 0 && simulation.time() < 500.0 {
            simulation.step().unwrap();
            assert!(heads(&simulation).values().all(|&count| count <= 6), "{model}");
            dense += heads(&simulation).values().filter(|&&count| count == 6).count();
        }
        assert!(dense > 0 && simulation.head_count() == 0, "{model}");
        assert_eq!(simulation.log().tallies["dense_cell_steps"], dense as f64);
    }
}

/// Whether someone enters a cell of people who stand, with some others wanting into their own cell.
fn enters(rule: &str, standing: usize, pushers: usize) -> bool {
    let group = |x: f64, count: usize, delay: u32| {
        format!("{{ positions = {:?}, delay = {delay} }}", vec![[x, 0.5]; count])
    };
    let groups = [group(1.5, 1, 0), group(2.5, standing, 9), group(0.5, pushers, 0)].join(", ");
    let mut simulation = start(&format!(
        "model = {{ kind = 'cells', rule = '{rule}' }}\nspace.size = [6, 1]\nexit = [{{ rect = [5, 0, 6, 1] }}]\ngroup = [{groups}]"
    ));
    simulation.step().unwrap();
    simulation.agents().next().unwrap().position.x > 2.0
}

#[test]
fn both_rules_admit_exactly_whom_they_should() {
    for standing in 0..=6 {
        for pushers in 0..=3 {
            assert_eq!(enters("plain", standing, pushers), standing < 6);
            assert_eq!(
                enters("pressure", standing, pushers),
                standing < 3 || (standing < 6 && pushers >= 2)
            );
        }
    }
}

#[test]
fn the_crowd_heuristic_steps_round_a_crowded_cell_and_the_euclidean_does_not() {
    for (heuristic, cell) in [("euclidean", [1, 1]), ("crowd", [0, 0])] {
        let mut simulation = start(&format!(
            "model = {{ kind = 'cells', heuristic = '{heuristic}', rule = 'plain' }}\nspace.size = [5, 2]\nexit = [{{ rect = [4, 1, 5, 2] }}]
            group = [{{ positions = [[0.5, 1.5]] }}, {{ positions = [[1.5, 1.5], [1.5, 1.5]], delay = 9 }}]"
        ));
        simulation.step().unwrap();
        assert_eq!(
            simulation.agents().next().unwrap().position.floor().as_i64vec2().to_array(),
            cell
        );
    }
}

#[test]
fn people_start_at_the_entrances_but_for_a_share_on_the_floor() {
    let simulation = start(
        "model = { kind = 'cells', on_floor = 0.2 }\nspace.size = [20, 5]\nexit = [{ rect = [19, 0, 20, 5] }]
        entrance = [{ rect = [0, 0, 1, 1] }, { rect = [0, 4, 1, 5] }]\ngroup = [{ count = 200 }]",
    );
    let [first, second] = [[0, 0], [0, 4]].map(|cell| heads(&simulation)[&cell]);
    assert!(first + second == 160 && first.abs_diff(80) < 20, "{first}, {second}");
}

#[test]
fn two_crowds_that_fill_a_passage_freeze_and_the_run_says_where() {
    let (run, _) = run(
        "cells",
        "space.size = [12, 1]\nexit = [{ name = 'w', rect = [0, 0, 1, 1] }, { name = 'e', rect = [11, 0, 12, 1] }]
        group = [{ name = 'a', count = 30, rect = [1, 0, 6, 1], exit = 'e' }, { name = 'b', count = 30, rect = [6, 0, 11, 1], exit = 'w' }]",
    );
    assert_eq!(run.ending(), Some(Ending::Stalled));
    assert_says(&run, "stuck: 30 of `a` between (1.2, 0.3) and (5.8, 0.7), foremost: agent");
}
