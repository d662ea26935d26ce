//! `vicsek`, `vicsek-forces` and `zones`, in every space, and drones.

use crate::{agents, start};
use cohue_engine::{AgentState, Simulation};
use cohue_shared::{DVec3, dvec3};

const KINDS: [&str; 3] = ["vicsek", "vicsek-forces", "zones"];

fn place(bird: &AgentState) -> DVec3 {
    bird.position.extend(bird.z)
}

fn velocity(bird: &AgentState) -> DVec3 {
    bird.velocity.extend(bird.vz)
}

fn every_space() -> impl Iterator<Item = String> {
    let with_edges = |size| {
        ["wall", "wrap", "open"]
            .map(|edges| format!("space = {{ size = {size}, edges = '{edges}' }}"))
    };
    ["[16, 12]", "[9, 8, 7]"].into_iter().flat_map(with_edges)
}

/// The way to each other bird and its velocity, by brute force.
fn others(simulation: &Simulation, own: &AgentState) -> Vec<(DVec3, DVec3)> {
    let others = simulation.agents().filter(|other| other.id != own.id);
    others
        .map(|other| (simulation.plan().offset_3d(place(own), place(&other)), velocity(&other)))
        .collect()
}

/// Checks a few steps of a model against its rule, for every bird that is not about to bounce.
fn assert_follows(model: &str, count: usize, rule: impl Fn(DVec3, &[(DVec3, DVec3)]) -> DVec3) {
    for space in every_space() {
        let mut simulation = start(&format!(
            "dt = 0.05\nmodel = {{ noise = 0, {model} }}\n{space}\ngroup = [{{ count = {count} }}]"
        ));
        for _ in 0..4 {
            let (size, before) = (
                simulation.plan().bounds.size().extend(simulation.plan().depth),
                agents(&simulation),
            );
            let expected: Vec<DVec3> =
                before.iter().map(|own| rule(velocity(own), &others(&simulation, own))).collect();
            simulation.step().unwrap();
            for (bird, expected) in simulation.agents().zip(expected) {
                let near_a_wall = (0..3).any(|axis| {
                    size[axis] > 0.0
                        && (place(&bird)[axis] - size[axis] / 2.0).abs() > size[axis] / 2.0 - 0.3
                });
                assert!(
                    (space.contains("wall") && near_a_wall)
                        || velocity(&bird).distance(expected) < 2e-3,
                    "{space}: {bird:?}, not {expected}"
                );
            }
        }
    }
}

#[test]
fn vicsek_takes_the_mean_heading_in_every_space() {
    assert_follows("kind = 'vicsek', range = 1.5, speed = 1", 200, |own, others| {
        (own + others
            .iter()
            .filter(|other| other.0.length() < 1.5)
            .map(|other| other.1)
            .sum::<DVec3>())
        .normalize()
    });
}

#[test]
fn vicsek_forces_follows_its_three_forces_in_every_space() {
    assert_follows("kind = 'vicsek-forces', alignment = 0.3", 120, |own, others| {
        let between = |&(way, theirs): &(DVec3, DVec3)| {
            let (distance, capped) = (way.length(), way.length().max(0.45));
            let ratio = 1.5 / capped;
            let spacing = -4.0 * way.normalize() * capped * (ratio * ratio * ratio - ratio * ratio);
            (if distance < 2.5 { -0.3 * (own - theirs) } else { DVec3::ZERO })
                + if distance < 2.4 { spacing } else { DVec3::ZERO }
        };
        own + 0.05
            * (others.iter().map(between).sum::<DVec3>()
                + 2.0 * own.normalize() * (3.0 - own.length()))
    });
}

#[test]
fn zones_applies_the_first_force_that_applies_in_every_space() {
    for (constant, far) in [(true, 3.4), (false, 12.0)] {
        assert_follows(
            &format!("kind = 'zones', constant_speed = {constant}, attraction_range = {far}"),
            30,
            |own, others| {
                let mean = |range: f64, of: &dyn Fn(&(DVec3, DVec3)) -> DVec3| {
                    let terms: Vec<DVec3> =
                        others.iter().filter(|other| other.0.length() < range).map(of).collect();
                    (!terms.is_empty()).then(|| terms.iter().sum::<DVec3>() / terms.len() as f64)
                };
                let nearest = others
                    .iter()
                    .map(|other| other.0)
                    .filter(|way| way.length() < far)
                    .min_by(|a, b| a.length().total_cmp(&b.length()));
                let force = (mean(0.7, &|other| -4.0 * other.0.normalize()))
                    .or(mean(2.0, &|other| 6.0 * (other.1 - own).normalize()))
                    .or(nearest.map(|way| 5.0 * way.normalize()));
                let next = own + 0.05 * force.unwrap_or_default();
                if constant { 3.0 * next.normalize() } else { next }
            },
        );
    }
}

#[test]
fn two_birds_settle_at_their_distance_and_their_speed() {
    for (size, second) in [("[9, 9]", "[2, 3]"), ("[9, 9, 9]", "[2, 2, 1.3]")] {
        let mut simulation = start(&format!(
            "model = {{ kind = 'vicsek-forces', noise = 0, l0 = 1.7, v0 = 2.5 }}\nspace = {{ size = {size}, edges = 'open' }}
            group = [{{ positions = [[1, 1]], velocity = [1, 0] }}, {{ positions = [{second}], velocity = [1, 0.5] }}]"
        ));
        (0..2000).for_each(|_| simulation.step().unwrap());
        let birds = agents(&simulation);
        assert!((place(&birds[0]).distance(place(&birds[1])) - 1.7).abs() < 0.005, "{birds:?}");
        assert!(birds.iter().all(|bird| (velocity(bird).length() - 2.5).abs() < 0.001));
    }
}

#[test]
fn a_flock_across_the_seam_behaves_as_it_does_in_the_middle() {
    for kind in KINDS {
        for depth in [0.0, 40.0] {
            let flight = |centre: f64| {
                let spot = |k: u32| {
                    (dvec3(f64::from(k % 5), f64::from(k / 5), f64::from(k % 3))
                        * dvec3(0.83, 0.91, 0.37)
                        + centre
                        - 2.0)
                        % 40.0
                };
                let positions: Vec<_> = (0..25)
                    .map(|k| spot(k).to_array()[..if depth > 0.0 { 3 } else { 2 }].to_vec())
                    .collect();
                let size = if depth > 0.0 { "[40, 40, 40]" } else { "[40, 40]" };
                let mut simulation = start(&format!(
                    "model.kind = '{kind}'\nspace = {{ size = {size}, edges = 'wrap' }}\ngroup = [{{ positions = {positions:?} }}]"
                ));
                (0..12).for_each(|_| simulation.step().unwrap());
                let centre = dvec3(centre, centre, if depth > 0.0 { centre } else { 0.0 });
                simulation
                    .agents()
                    .map(|bird| simulation.plan().offset_3d(centre, place(&bird)))
                    .collect::<Vec<_>>()
            };
            assert!(
                flight(20.0)
                    .iter()
                    .zip(flight(40.0))
                    .all(|(middle, seam)| middle.distance(seam) < 2e-3),
                "{kind} at depth {depth}"
            );
        }
    }
}

#[test]
fn birds_on_one_spot_give_no_nan_and_stay_in_their_space() {
    for kind in KINDS {
        for space in every_space() {
            let mut simulation = start(&format!(
                "model.kind = '{kind}'\n{space}\ngroup = [{{ positions = {:?}, velocity = [0, 0] }}]",
                [[4, 4]; 40]
            ));
            (0..200).for_each(|_| simulation.step().unwrap());
            let plan = simulation.plan();
            let is_inside = |bird: &AgentState| {
                plan.bounds.contains(bird.position) && (0.0..=plan.depth).contains(&bird.z)
            };
            assert!(
                simulation.agents().all(|bird| velocity(&bird).length() < 30.0
                    && (space.contains("open") || is_inside(&bird))),
                "{kind} in {space}"
            );
        }
    }
}

#[test]
fn a_flock_may_spread_over_any_distance() {
    let mut simulation = start(
        "model = { kind = 'vicsek', speed = 900, noise = 0 }\nspace = { size = [99, 99, 99], edges = 'open' }\ngroup = [{ count = 300 }]",
    );
    (0..1000).for_each(|_| simulation.step().unwrap());
    assert!(simulation.agents().all(|bird| (place(&bird).length() / 9e5 - 1.0).abs() < 0.01));
}

#[test]
fn drones_keep_their_course_whatever_the_flock_does_and_the_flock_follows_them() {
    let mut simulation = start(
        "dt = 0.25\nmodel = { kind = 'vicsek', noise = 0, range = 4 }\nspace = { size = [9, 9, 9], edges = 'wrap' }
        group = [{ count = 20 }]
        drone = [{ count = 3, velocity = [0, 0, 0.1] }, { path = [[1, 1, 1, 1], [3, 5, 1, 1], [4, 5, 2, 3]] }]",
    );
    let first = agents(&simulation);
    for step in 1..=400 {
        simulation.step().unwrap();
        let expected = [
            (4, dvec3(1.0, 1.0, 1.0)),
            (8, dvec3(3.0, 1.0, 1.0)),
            (14, dvec3(5.0, 1.5, 2.0)),
            (400, dvec3(5.0, 2.0, 3.0)),
        ];
        assert!(
            expected.iter().all(|&(when, spot)| when != step
                || place(&agents(&simulation)[23]).distance(spot) < 1e-4)
        );
    }
    let last = agents(&simulation);
    assert!(
        simulation.plan().offset_3d(place(&first[20]) + DVec3::Z * 10.0, place(&last[20])).length()
            < 1e-3
    );
    assert!(last[..20].iter().all(|bird| velocity(bird).normalize().z > 0.99));
    assert_eq!(simulation.header().drone_groups, [1, 2]);
    assert_eq!(&crate::scenario(&simulation.scenario().to_toml()), simulation.scenario());
}
