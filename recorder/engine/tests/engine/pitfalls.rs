//! Ways in which crowd simulators are known to fail, tried on every model that they apply to.

use crate::{agents, clears_within, crowd_models, start};

fn continuous_models() -> impl Iterator<Item = &'static str> {
    crowd_models().filter(|kind| !matches!(*kind, "cells" | "floor-field"))
}

fn all_clear_within(kinds: impl Iterator<Item = &'static str>, seconds: f64, text: &str) {
    kinds.for_each(|kind| _ = clears_within(seconds, &format!("model.kind = '{kind}'\n{text}")));
}

#[test]
fn nobody_sticks_behind_a_pillar_at_a_corner_or_on_a_threshold() {
    for obstacles in [
        "{ circle = [10, 5, 1] }",
        "{ rect = [9, 4, 11, 6] }",
        "{ polygon = [[9, 5], [10, 4], [11, 5], [10, 6]] }",
        "{ rect = [6, 0, 7, 8] }, { rect = [12, 2, 13, 10] }",
        "{ rect = [10, 0, 10.2, 7] }, { rect = [10, 8, 10.2, 10] }",
    ] {
        let room = format!(
            "space.size = [20, 10]\nobstacle = [{obstacles}]\nexit = [{{ rect = [19, 4, 20, 6] }}]
            group = [{{ positions = [[1, 5]] }}]"
        );
        all_clear_within(crowd_models(), 90.0, &room);
    }
}

#[test]
fn two_people_face_to_face_do_not_freeze() {
    let corridor = "space.size = [12, 2]
        exit = [{ name = 'west', rect = [0, 0, 1, 2] }, { name = 'east', rect = [11, 0, 12, 2] }]
        group = [{ positions = [[2, 1]], exit = 'east', speed = 1.3 }, { positions = [[10, 1]], exit = 'west', speed = 1.3 }]";
    all_clear_within(crowd_models(), 30.0, corridor);
}

#[test]
fn two_streams_do_not_lock_in_a_narrow_corridor() {
    for seed in 1..=10 {
        let corridor = format!(
            "seed = {seed}\nspace.size = [30, 1.7]
            exit = [{{ name = 'west', rect = [0, 0, 0.5, 2] }}, {{ name = 'east', rect = [29.5, 0, 30, 2] }}]
            group = [{{ count = 40, rect = [1, 0, 13, 2], exit = 'east' }}, {{ count = 40, rect = [17, 0, 29, 2], exit = 'west' }}]"
        );
        clears_within(240.0, &corridor);
    }
}

#[test]
fn a_crowd_does_not_round_a_bend_in_single_file() {
    let mut simulation = start(
        "space.walkable = 'POLYGON((0 0, 20 0, 20 20, 16 20, 16 4, 0 4, 0 0))'
        exit = [{ rect = [16, 19, 20, 20] }]\ngroup = [{ count = 120, rect = [0, 0, 14, 4] }]",
    );
    let mut from_the_wall = std::collections::BTreeMap::new();
    while simulation.head_count() > 0 && simulation.time() < 60.0 {
        simulation.step().unwrap();
        for agent in simulation.agents().filter(|agent| agent.position.y > 4.5) {
            from_the_wall.entry(agent.id).or_insert(agent.position.x - 16.0);
        }
    }
    let wide = from_the_wall.values().filter(|&&distance| distance > 1.0).count();
    assert!(simulation.head_count() == 0 && wide > 40, "{wide} of 120 kept a metre from the wall");
}

#[test]
fn runners_in_a_jam_are_not_pushed_into_or_over_a_thin_wall() {
    for kind in crowd_models() {
        let mut simulation = start(&format!(
            "model.kind = '{kind}'\nspace.size = [12, 8]\nexit = [{{ rect = [11, 0, 12, 2] }}]
            obstacle = [{{ rect = [6, 0, 6.01, 7] }}, {{ circle = [4.5, 6, 0.4] }}]
            group = [{{ count = 100, rect = [0, 0, 5.8, 8], speed = 4 }}]"
        ));
        let mut before = agents(&simulation);
        while simulation.time() < 15.0 {
            simulation.step().unwrap();
            for agent in simulation.agents() {
                let from = before[agent.id as usize].position;
                let to = agent.position;
                let hops = (from.x < 6.0) != (to.x < 6.0) && from.y.max(to.y) < 7.0;
                assert!(simulation.plan().floor.contains(to) && !hops, "{kind}: {from} to {to}");
                before[agent.id as usize] = agent;
            }
        }
    }
}

#[test]
fn nobody_is_felt_through_a_wall() {
    for kind in continuous_models() {
        let path = |others: &str| {
            let mut simulation = start(&format!(
                "model.kind = '{kind}'\nspace.size = [10, 4]\nobstacle = [{{ rect = [0, 2, 10, 2.02] }}]
                exit = [{{ rect = [9, 0, 10, 4] }}]\ngroup = [{{ positions = [[1, 1.7]] }}{others}]"
            ));
            while simulation.time() < 2.0 {
                simulation.step().unwrap();
            }
            agents(&simulation)[0].position
        };
        let beside = path(", { positions = [[1.2, 2.32], [2, 2.32]], speed = 0.5, delay = 1 }");
        assert!(path("").distance(beside) < 1e-4, "{kind}");
    }
}

#[test]
fn a_clockwise_obstacle_is_the_same_obstacle() {
    for kind in crowd_models() {
        let time = |corners: &str| {
            let room = format!(
                "model.kind = '{kind}'\nspace.size = [12, 8]\nobstacle = [{{ polygon = {corners} }}]
                exit = [{{ rect = [11, 3, 12, 5] }}]\ngroup = [{{ count = 8, rect = [0, 0, 3, 8] }}]"
            );
            clears_within(90.0, &room)
        };
        assert_eq!(time("[[5, 2], [8, 3], [6, 6]]"), time("[[6, 6], [8, 3], [5, 2]]"), "{kind}");
    }
}

#[test]
fn people_on_one_spot_part_and_leave() {
    let room = "space.size = [8, 6]\nexit = [{ rect = [7, 0, 8, 6] }]\ngroup = [{ positions = [[2, 3], [2, 3], [2, 3]] }]";
    all_clear_within(continuous_models(), 30.0, room);
}
