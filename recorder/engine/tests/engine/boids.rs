use crate::{agents, least_gap, start};
use cohue_engine::{AgentState, Simulation};
use cohue_shared::{DVec2, dvec2};

fn flock(model: &str, space: &str, group: &str) -> Simulation {
    start(&format!(
        "model = {{ kind = 'boids', {model} }}\nspace = {{ {space} }}\ngroup = [{{ {group} }}]"
    ))
}

/// The rules as `docs/models/boids.md` gives them, by brute force in double precision, per tick.
fn expected_velocity(simulation: &Simulation, own: &AgentState, follow_fastest: bool) -> DVec2 {
    let way_to = |point| simulation.plan().offset(own.position, point);
    let zone = |from: f64, to: f64| -> Vec<AgentState> {
        let within = |other: &AgentState| {
            other.id != own.id && (from..to).contains(&way_to(other.position).length())
        };
        simulation.agents().filter(within).collect()
    };
    let mean = |zone: &[AgentState], of: &dyn Fn(&AgentState) -> DVec2| {
        (zone.iter().map(of).sum::<DVec2>() / zone.len().max(1) as f64).clamp_length_max(1.0)
    };
    let (near, middle, mut far) = (zone(0.0, 20.0), zone(20.0, 25.0), zone(25.0, 50.0));
    if follow_fastest {
        far.sort_by(|a, b| b.velocity.length().total_cmp(&a.velocity.length()));
        far.truncate(1);
    }
    let crowding = middle.len() as f64 / 2.0;
    let force = 1.5 * (1.0 + crowding) * mean(&near, &|other| -way_to(other.position).normalize())
        + 0.7 * (0.5 - crowding) * mean(&middle, &|other| way_to(other.position))
        + 0.4 * (0.5 - crowding) * way_to(dvec2(20.0, 30.0)).clamp_length_max(1.0)
        + 0.9 * mean(&far, &|other| other.velocity / 30.0)
        + dvec2(0.0, 0.2);
    (own.velocity / 30.0 + force).clamp_length_max(own.desired_speed / 30.0)
}

#[test]
fn a_step_follows_the_stated_rules_across_the_seam_too() {
    for follow in ["mean", "fastest"] {
        let model = format!(
            "separation = 1.5, cohesion = 0.7, alignment = 0.9, goal = [20, 30], goal_weight = 0.4, \
             wind = 0.2, wind_angle = 90, collision_range = 0, follow = '{follow}'"
        );
        let mut simulation = flock(
            &model,
            "size = [300, 200], edges = 'wrap'",
            "count = 150, speed = { mean = 70, sd = 15 }",
        );
        for _ in 0..3 {
            let before = agents(&simulation);
            let expected: Vec<DVec2> = before
                .iter()
                .map(|own| expected_velocity(&simulation, own, follow == "fastest"))
                .collect();
            simulation.step().unwrap();
            for ((old, new), expected) in before.iter().zip(simulation.agents()).zip(expected) {
                assert!(
                    simulation.plan().offset(old.position, new.position).distance(expected) < 1e-3,
                    "{old:?}"
                );
            }
        }
    }
}

#[test]
fn bodies_never_overlap_even_when_all_are_pulled_to_one_point() {
    let mut simulation = flock(
        "goal = [150, 100], goal_weight = 5, separation = 0, chaos = 0.3",
        "size = [300, 200]",
        "count = 150",
    );
    for _ in 0..300 {
        simulation.step().unwrap();
        assert!(
            least_gap(&simulation) > -0.05,
            "{} at {}",
            least_gap(&simulation),
            simulation.time()
        );
    }
}

#[test]
fn a_lone_boid_bounces_in_a_box_and_flies_straight_on_a_torus_or_in_the_open() {
    for edges in ["wall", "wrap", "open"] {
        let mut simulation =
            flock("", &format!("size = [120, 110], edges = '{edges}'"), "count = 1");
        let first = agents(&simulation)[0];
        let mut bounces = 0;
        for _ in 0..300 {
            let before = agents(&simulation)[0].velocity;
            simulation.step().unwrap();
            let now = agents(&simulation)[0];
            assert!(now.velocity.abs().distance(first.velocity.abs()) < 0.01);
            bounces += usize::from(now.velocity.distance(before) > 1.0);
            assert!(edges == "open" || simulation.plan().bounds.contains(now.position));
        }
        let off_course = simulation
            .plan()
            .offset(first.position + 10.0 * first.velocity, agents(&simulation)[0].position);
        assert!(if edges == "wall" {
            bounces >= 7
        } else {
            bounces == 0 && off_course.length() < 0.05
        });
    }
}

#[test]
fn kicks_come_as_often_as_chaos_says_and_have_unit_length() {
    let model = "chaos = 0.25, separation = 0, cohesion = 0, alignment = 0, collision_range = 0";
    let mut simulation = flock(model, "size = [9000, 9000], edges = 'wrap'", "count = 8000");
    let before = agents(&simulation);
    simulation.step().unwrap();
    let changes = before
        .iter()
        .zip(simulation.agents())
        .map(|(old, new)| old.velocity.distance(new.velocity) / 30.0);
    let kicks: Vec<f64> = changes.filter(|&change| change > 1e-5).collect();
    // The binomial deviation is 39. The top speed trims a kick, but not one that points backward.
    assert!(kicks.len().abs_diff(2000) < 120, "{}", kicks.len());
    assert!((kicks.iter().copied().fold(0.0, f64::max) - 1.0).abs() < 1e-4);
}

#[test]
fn boids_on_one_spot_part() {
    let mut simulation = flock("", "", "positions = [[600, 400], [600, 400], [600, 400]]");
    (0..60).for_each(|_| simulation.step().unwrap());
    assert!(least_gap(&simulation) > 0.0);
}
