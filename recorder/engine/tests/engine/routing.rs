//! The visibility graph against a closed form and against the field, and routing that avoids jams.

use crate::{departures, run, scenario};
use cohue_engine::model::{Model, ModelSpec, Move, Reading, World};
use cohue_engine::random::Key;
use cohue_engine::{Options, Simulation};
use cohue_shared::dvec2;

/// Stands still, and reads off the length of its route.
struct Surveyor;

impl Model for Surveyor {
    fn reach(&self) -> f32 {
        0.1
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        for (slot, next) in moves.iter_mut().enumerate() {
            *next = world.slide(slot, Default::default());
            next.reading = world.route(slot).distance;
        }
    }
}

fn route_lengths(routing: &str, rest: &str) -> Vec<f64> {
    let mut spec = ModelSpec::crowd("surveyor", &[], |_| Ok(Box::new(Surveyor)));
    spec.reading = Some(Reading { name: "route", unit: "m", step: 0.001 });
    let text = format!(
        "model = {{ routing = '{routing}', clearance = 0 }}\nspace.size = [12, 12]\n{rest}"
    );
    let mut simulation =
        Simulation::with_model(&scenario(&text), &spec, Options::default()).unwrap();
    simulation.step().unwrap();
    simulation.agents().map(|agent| agent.reading).collect()
}

#[test]
fn the_graph_gives_the_exact_way_round_a_wall() {
    let plan = "obstacle = [{ rect = [5, 0, 6, 9] }]\nexit = [{ rect = [10, 0, 12, 1], kind = 'area' }]\ngroup = [{ positions = [[1, 2]], radius = 0.2 }]";
    let path = [dvec2(1.0, 2.0), dvec2(4.8, 9.2), dvec2(6.2, 9.2), dvec2(10.0, 1.0)];
    let exact: f64 = path.windows(2).map(|leg| leg[0].distance(leg[1])).sum();
    assert!((route_lengths("visibility", plan)[0] - exact).abs() < 0.003);
}

#[test]
fn the_graph_and_the_field_agree_among_random_obstacles() {
    for seed in 0..6 {
        let mut stream = Key::from_seed(seed).stream();
        let triangle = |k: u32| {
            let centre = dvec2(f64::from(k % 3), f64::from(k / 3)) * 3.5 + 2.5;
            let first = stream.direction() * 1.5;
            format!(
                "{{ polygon = {:?} }}",
                [first, first.perp() * stream.uniform(), -first]
                    .map(|corner| (centre + corner).to_array())
            )
        };
        let obstacles = (0..9).map(triangle).collect::<Vec<_>>().join(", ");
        let plan = format!(
            "obstacle = [{obstacles}]\nexit = [{{ rect = [11, 11, 12, 12] }}]\ngroup = [{{ count = 60, radius = 0.03, rect = [0, 0, 9, 9] }}]"
        );
        for (exact, marched) in
            route_lengths("visibility", &plan).into_iter().zip(route_lengths("field", &plan))
        {
            // Fast marching is of first order, and gains a few cells of 4 cm at each sharp corner.
            assert!(
                (-0.05..0.4).contains(&(marched - exact)),
                "seed {seed}: {marched} and {exact}"
            );
        }
    }
}

#[test]
fn avoiding_jams_sends_some_to_the_farther_exit_and_clears_sooner() {
    let room = "space.size = [16, 10]
        exit = [{ rect = [7, 9.6, 7.8, 10] }, { rect = [14, 9.6, 14.8, 10] }]
        obstacle = [{ rect = [0, 9, 7, 10] }, { rect = [7.8, 9, 14, 10] }, { rect = [14.8, 9, 16, 10] }]
        group = [{ count = 150, rect = [0, 0, 7, 9] }]";
    let [plain, avoiding] = ["", "model.avoid_jams = true"].map(|setting| {
        let (run, frames) = run("walk", &format!("{setting}\n{room}"));
        (
            departures(&run, &frames).iter().filter(|left| left.2 == 1).count(),
            run.simulation().time(),
        )
    });
    assert!(
        plain.0 == 0 && (25..90).contains(&avoiding.0) && avoiding.1 < 0.8 * plain.1,
        "{plain:?}, {avoiding:?}"
    );
}
