//! `social-force` and `orca`.

use crate::{agents, least_gap, start};
use cohue_engine::{AgentState, math};
use cohue_shared::DVec2;

#[test]
fn a_lone_walker_speeds_up_with_the_time_constant() {
    let mut simulation = start(
        "model.kind = 'social-force'\ndt = 0.001\nspace.size = [30, 6]\nexit = [{ rect = [29, 0, 30, 6] }]\ngroup = [{ positions = [[3, 3]], speed = 1.5 }]",
    );
    for _ in 0..2000 {
        simulation.step().unwrap();
        assert!(
            (agents(&simulation)[0].velocity.x - 1.5 * (1.0 - math::exp(-simulation.time() / 0.5)))
                .abs()
                < 1e-3
        );
    }
}

#[test]
fn each_step_follows_the_stated_forces_with_bodies_touching_and_companions_pulling() {
    let positions: Vec<[f64; 2]> = (0..12)
        .map(|k| {
            [10.0 + 0.39 * f64::from(k % 4) + 0.013 * f64::from(k), 10.0 + 0.38 * f64::from(k / 4)]
        })
        .collect();
    let mut simulation = start(&format!(
        "dt = 0.001\nmodel = {{ kind = 'social-force', attraction = 150, party_size = 3, speed_limit = 50 }}
        space.size = [30, 20]\nexit = [{{ rect = [29, 0, 30, 20] }}]\ngroup = [{{ positions = {positions:?} }}]"
    ));
    for _ in 0..40 {
        let before = agents(&simulation);
        let between = |own: &AgentState, other: &AgentState| {
            let (distance, away) = (
                own.position.distance(other.position),
                (own.position - other.position).normalize(),
            );
            let (overlap, sliding) =
                ((0.4 - distance).max(0.0), (other.velocity - own.velocity).dot(away.perp()));
            let pull = if own.id / 3 == other.id / 3 { 150.0 } else { 0.0 };
            away * (2000.0 * math::exp((0.4 - distance) / 0.08) + 1.2e5 * overlap - pull)
                + away.perp() * (2.4e5 * overlap * sliding)
        };
        simulation.step().unwrap();
        for (own, after) in before.iter().zip(simulation.agents()) {
            let others: DVec2 = before
                .iter()
                .filter(|other| other.id != own.id)
                .map(|other| between(own, other))
                .sum();
            let force = 80.0 * (DVec2::X * own.desired_speed - own.velocity) / 0.5 + others;
            assert!(
                ((after.velocity - own.velocity) * 80.0 / 0.001).distance(force) < 2.0,
                "{own:?}"
            );
        }
    }
}

#[test]
fn a_long_step_gets_a_warning_and_does_not_blow_a_walking_crowd_up() {
    let room = "space.size = [12, 8]\nobstacle = [{ rect = [9, 0, 9.3, 3.4] }, { rect = [9, 4.6, 9.3, 8] }]\nexit = [{ rect = [11, 0, 12, 8] }]";
    let mut simulation = start(&format!(
        "dt = 0.05\nmodel.kind = 'social-force'\n{room}\ngroup = [{{ count = 120, rect = [0, 0, 8, 8] }}]"
    ));
    assert!(simulation.warnings()[0].contains("too long"));
    for _ in 0..400 {
        simulation.step().unwrap();
        assert!(least_gap(&simulation) > -0.12, "{}", least_gap(&simulation));
    }
}

#[test]
fn under_orca_a_ring_of_people_swaps_sides_without_touching() {
    let person = |k: u32| {
        let way = math::direction(f64::from(k) * std::f64::consts::TAU / 10.0) * 5.0;
        format!(
            "{{ positions = [{:?}], goal = {:?}, speed = 1.2 }}",
            (7.0 + way).to_array(),
            (7.0 - way).to_array()
        )
    };
    let mut simulation = start(&format!(
        "model.kind = 'orca'\nspace.size = [14, 14]\ngroup = [{}]",
        (0..10).map(person).collect::<Vec<_>>().join(", ")
    ));
    let first = agents(&simulation);
    for _ in 0..800 {
        simulation.step().unwrap();
        assert!(least_gap(&simulation) > -0.002, "{}", least_gap(&simulation));
    }
    assert!(
        first
            .iter()
            .zip(simulation.agents())
            .all(|(first, last)| (first.position + last.position - 14.0).length() < 0.3)
    );
}
