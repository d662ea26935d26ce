use crate::{agents, run, start};
use cohue_engine::{Simulation, math};
use cohue_shared::recording::CellField;
use cohue_shared::{DVec2, dvec2};

const TRIALS: u32 = 1500;

/// The share of seeds for which something holds after some steps, in a 9 × 5 room of 1 m cells.
fn frequency(model: &str, rest: &str, steps: usize, holds: impl Fn(&[DVec2]) -> bool) -> f64 {
    let trial = |seed: &u32| {
        let mut simulation = start(&format!(
            "seed = {seed}\nmodel = {{ kind = 'floor-field', cell = 1, {model} }}\nspace.size = [9, 5]\n{rest}"
        ));
        (0..steps).for_each(|_| simulation.step().unwrap());
        holds(&simulation.agents().map(|agent| agent.position.floor()).collect::<Vec<_>>())
    };
    (0..TRIALS).filter(trial).count() as f64 / f64::from(TRIALS)
}

#[track_caller]
fn assert_likely(found: f64, chance: f64) {
    assert!(
        (found - chance).abs() <= 3.5 * (chance * (1.0 - chance) / f64::from(TRIALS)).sqrt() + 1e-9,
        "{found}, not {chance}"
    );
}

fn softmax<const N: usize>(costs: [f64; N]) -> [f64; N] {
    let temperature = math::exp(0.3 * math::ln(9.0 + 5.0));
    let weights = costs.map(|cost| math::exp(-cost / temperature));
    weights.map(|weight| weight / weights.iter().sum::<f64>())
}

#[test]
fn choices_come_as_often_as_the_formula_says() {
    let walker = "exit = [{ rect = [8, 0, 9, 5] }]\ngroup = [{ positions = [[3.5, 1.5]] }]";
    // Staying, east, north, west, south: 5, 4, 5, 6, 5 cells from the exit, and 2, 2, 3, 2, 1 from a wall.
    let chances = softmax(
        [(5.0, 2.0), (4.0, 2.0), (5.0, 3.0), (6.0, 2.0), (5.0, 1.0)]
            .map(|(far, wall)| 1.5 * far + 4.0 / wall),
    );
    let cells =
        [dvec2(3.0, 1.0), dvec2(4.0, 1.0), dvec2(3.0, 2.0), dvec2(2.0, 1.0), dvec2(3.0, 0.0)];
    for (cell, chance) in cells.into_iter().zip(chances) {
        assert_likely(
            frequency("eta = 1.5, grad_coeff = 4", walker, 1, |places| places[0] == cell),
            chance,
        );
    }
}

#[test]
fn inertia_counts_against_waiting_and_going_back_and_a_trail_for_it() {
    let walker = "exit = [{ rect = [8, 0, 9, 1] }]\ngroup = [{ positions = [[3.5, 2.5]] }]";
    let home = |places: &[DVec2]| places[0] == dvec2(3.0, 2.0);
    // With eta 0 the first step is even. It ends at home by staying twice, or by stepping back.
    let (stays, returns) =
        (softmax([1.0, 0.0, 0.0, 0.0, 0.0])[0], softmax([4.0, 0.0, 0.0, 0.0, 0.0])[0]);
    assert_likely(
        frequency("eta = 0, grad_coeff = 0, nu = 1", walker, 2, home),
        0.2 * stays + 0.8 * returns,
    );
    // The mark of 1 leaves 0.9 × 0.8 at home, and 0.9 × 0.2 / 4 where the walker now stands.
    let follows = softmax([-5.0 * 0.72, -5.0 * 0.045, 0.0, 0.0, 0.0])[0];
    assert_likely(
        frequency("eta = 0, grad_coeff = 0, nu = 0, diffusion = 0.2, weight = 5", walker, 2, home),
        0.04 + 0.8 * follows,
    );
}

#[test]
fn rivals_for_a_cell_get_it_as_friction_and_the_update_say() {
    let rivals = "group = [{ positions = [[3.5, 2.5], [5.5, 2.5]], goal = [4.5, 2.5] }]";
    let goal = dvec2(4.0, 2.0);
    for (model, chance) in [("mu = 0.3", 0.3), ("parallel = false", 1.0)] {
        let model = format!("eta = 500, {model}");
        assert_likely(frequency(&model, rivals, 1, |places| places.contains(&goal)), chance);
        assert_likely(frequency(&model, rivals, 1, |places| places[0] == goal), chance / 2.0);
    }
}

#[test]
fn two_who_want_each_others_cell_swap_as_often_as_set() {
    let facing = "group = [{ positions = [[3.5, 2.5]], goal = [8.5, 2.5] }, { positions = [[4.5, 2.5]], goal = [0.5, 2.5] }]";
    assert_likely(
        frequency("change_place = 0.3", facing, 1, |places| {
            places == [dvec2(4.0, 2.0), dvec2(3.0, 2.0)]
        }),
        0.3,
    );
}

#[test]
fn distance_goes_round_walls_unless_it_is_straight() {
    let trap = "obstacle = [{ rect = [5, 0, 6, 4] }]\nexit = [{ rect = [8, 0, 9, 1] }]\ngroup = [{ positions = [[4.5, 0.5]] }]";
    for (distance, remaining) in [("around", 0), ("straight", 1)] {
        let mut simulation = start(&format!(
            "model = {{ kind = 'floor-field', cell = 1, eta = 1000, distance = '{distance}' }}\nspace.size = [9, 5]\n{trap}"
        ));
        (0..30).for_each(|_| simulation.step().unwrap());
        assert_eq!(simulation.head_count(), remaining);
    }
}

#[test]
fn a_random_fill_and_producers_have_their_chances_and_no_cell_holds_two() {
    let exit = "exit = [{ rect = [23.6, 0, 24, 12] }]";
    let distinct = |simulation: &Simulation| {
        let cells: std::collections::BTreeSet<_> = agents(simulation)
            .iter()
            .map(|agent| (agent.position / 0.4).as_ivec2().to_array())
            .collect();
        cells.len()
    };
    for update in ["parallel = true", "parallel = false"] {
        let mut filled = start(&format!(
            "model = {{ kind = 'floor-field', random_fill = true, doors_remove = false, {update} }}\n{exit}\ngroup = [{{ count = 0 }}, {{ count = 0 }}]"
        ));
        // Of 1,770 cells, 88 ± 9 are walls, and 336 ± 16 of the rest hold someone.
        let (walls, people) = (filled.plan().solid.area() / 0.16, filled.head_count());
        assert!((walls - 88.0).abs() < 30.0 && people.abs_diff(336) < 55, "{walls}, {people}");
        for _ in 0..100 {
            filled.step().unwrap();
            assert_eq!((distinct(&filled), filled.head_count()), (people, people));
        }
    }
    let mut producing = start(&format!(
        "model.kind = 'floor-field'\n{exit}\nsource = [{{ rect = [0, 0, 20, 12] }}]"
    ));
    producing.step().unwrap();
    assert!(
        producing.head_count().abs_diff(75) < 28,
        "1,500 cells made {}",
        producing.head_count()
    );
}

#[test]
fn trails_are_recorded_where_people_walked() {
    let (_, frames) = run(
        "floor-field",
        "duration = 3\nmodel.diffusion = 0.01\nmodel.eta = 1000\nexit = [{ rect = [23.6, 0, 24, 12] }]\ngroup = [{ positions = [[2.2, 6.2]] }]",
    );
    let trail = CellField::from_note(&frames[10].notes[0]).unwrap();
    let strongest = (0..trail.levels.len()).max_by_key(|&cell| trail.levels[cell]).unwrap() as u32;
    let place = trail.corner
        + (dvec2((strongest % trail.columns).into(), (strongest / trail.columns).into()) + 0.5)
            * trail.cell;
    assert!(place.distance(frames[9].position(0)) < 1e-3, "{place}");
}
