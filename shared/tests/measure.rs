//! Measures against closed forms and brute force.

use cohue_shared::geometry::{NamedLine, NamedRegion, Plan, Shape};
use cohue_shared::measure::{Measurements, Request};
use cohue_shared::recording::{Agent, Ending, Frame, Header, Recording, Writer};
use cohue_shared::scenario::ScenarioFile;
use cohue_shared::{DVec2, dvec2};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn plan(text: &str) -> Plan {
    ScenarioFile::parse("test", text).unwrap().scenario().unwrap().plan().unwrap()
}

/// Measures `frames` frames at 10 a second, where `place` gives each of `agents` at a time, if present.
fn measure(
    plan: &Plan,
    frames: u64,
    agents: u64,
    place: impl Fn(u64, f64) -> Option<DVec2>,
) -> Measurements {
    let file = tempfile::NamedTempFile::new().unwrap();
    let header = Header::new(plan.clone(), 10.0, 1e-5);
    let mut writer = Writer::new(file.as_file(), header.clone()).unwrap();
    for index in 0..frames {
        let mut frame = Frame::new(&header, index);
        for (id, position) in
            (0..agents).filter_map(|id| Some((id, place(id, index as f64 / 10.0)?)))
        {
            // Sparse ids must not matter.
            frame
                .push(Agent { id: id << 33, group: 0, radius_mm: 200 }, &position.to_array())
                .unwrap();
        }
        writer.push(&frame, 0).unwrap();
    }
    writer.finish(Ending::Imported).unwrap();
    Measurements::of(&Recording::open(&file).unwrap(), &Request::for_plan(plan), |_| ()).unwrap()
}

#[track_caller]
fn assert_near(found: impl Into<Option<f64>>, expected: f64, tolerance: f64) {
    let found = found.into().unwrap();
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

const CORRIDOR: &str = "space.size = [20, 2]\nline = [{ from = [10, 0], to = [10, 2] }]\narea = [{ rect = [8, 0, 12, 2] }]";

#[test]
fn a_marching_column_has_the_flow_that_its_density_and_speed_give() {
    // Pairs, 0.8 m apart, at 1.2 m/s: 1.25 per m², and 3 a second.
    let place = |id: u64, time: f64| {
        let x = 19.93 + 1.2 * time - 0.8 * (id / 2) as f64;
        (0.0..20.0).contains(&x).then(|| dvec2(x, 0.5 + (id % 2) as f64))
    };
    let all = measure(&plan(CORRIDOR), 400, 200, place);
    let (line, area) = (&all.lines[0], &all.areas[0]);
    assert_eq!((line.crossings, line.rightward, line.leftward), (120, 120, 0));
    assert_near(line.flow, 3.0, 1e-4);
    assert_near(line.times[0], (10.0 - (19.93 - 0.8 * 13.0)) / 1.2, 1e-4);
    for density in [area.density, area.voronoi_density, area.speed_density[0].density] {
        assert_near(density, 1.25, 1e-4);
    }
    for speed in [area.speed, area.voronoi_speed, all.speed] {
        assert_near(speed, 1.2, 1e-4);
    }
    let middle = all.maps.raster.floor_cell(dvec2(10.0, 1.0)).unwrap();
    assert_near(f64::from(all.maps.density[middle]), 1.25, 0.1);
    assert_near(all.maps.speed[middle].map(f64::from), 1.2, 1e-3);
}

#[test]
fn each_person_counts_once_by_their_first_direction_even_across_a_gap() {
    let place = |id, time: f64| match id {
        0 => Some(dvec2(10.0 + (3.0 * time).cos(), 1.0)),
        1 => (!(1.0..3.0).contains(&time)).then(|| dvec2(8.0 + time, 1.0)),
        // It steps onto the line and stays there.
        _ => Some(dvec2((9.0 + time).min(10.0), 1.0)),
    };
    let line = &measure(&plan(CORRIDOR), 50, 3, place).lines[0];
    assert_eq!((line.crossings, line.rightward, line.leftward), (2, 1, 1));
    assert_near(line.times[1], 2.0, 1e-4);
}

#[test]
fn a_track_that_ends_does_not_borrow_its_speed_from_the_next() {
    let place = |id, time: f64| {
        ((time / 0.7 + 1e-9) as u64 == id).then(|| dvec2(1.0 + 3.0 * id as f64 + 0.5 * time, 1.0))
    };
    let all = measure(&plan(CORRIDOR), 35, 5, place);
    assert_near(all.speed, 0.5, 1e-3);
    assert_near(all.travel_time.unwrap().max, 0.6, 1e-9);
    assert_near(all.evacuation.t50, 2.0, 1e-9);
    assert_near(all.evacuation.t100, 3.4, 1e-9);
}

#[test]
fn speeds_and_crossings_are_right_across_the_seam_of_a_torus() {
    let torus = plan(
        &CORRIDOR
            .replace("[10, 0], to = [10, 2]", "[0.01, 0], to = [0.01, 2]")
            .replace("\nline", "\nspace.edges = 'wrap'\nline"),
    );
    let all = measure(&torus, 60, 1, |_, time| Some(dvec2((17.05 + time) % 20.0, 1.0)));
    assert_near(all.speed, 1.0, 1e-3);
    assert_near(all.lines[0].times[0], 2.96, 1e-3);
}

#[test]
fn a_crush_is_found_and_timed_and_does_not_show_behind_the_wall() {
    let rooms = plan("space.size = [8, 4]\nobstacle = [{ rect = [3.99, 0, 4.01, 4] }]");
    // The left room holds 6.25 per m² for the first 3 s; one person stays in the right.
    let place = |id: u64, time: f64| match id {
        100 => Some(dvec2(7.1, 2.1)),
        _ => (time < 2.95).then(|| dvec2((id % 10) as f64, (id / 10) as f64) * 0.4 + 0.1),
    };
    let all = measure(&rooms, 50, 101, place);
    assert_near(all.danger.seconds, 3.0, 1e-6);
    assert_near(all.danger.agent_seconds, 3.0 * all.danger.agents as f64, 1e-6);
    assert!((80..=100).contains(&all.danger.agents) && all.peak_density.unwrap().x < 4.0);
    let at = |x| all.maps.raster.floor_cell(dvec2(x, 2.1)).unwrap();
    assert_near(f64::from(all.maps.max_density[at(2.1)]), 6.25, 0.01);
    assert_eq!(
        [3.9, 4.1, 7.1].map(|x| all.maps.last_occupied[at(x)]),
        [Some(2.9), None, Some(4.9)]
    );
}

proptest! {
    #![proptest_config(Config { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    /// Brute force gives each point of a fine grid to the nearest person.
    #[test]
    fn voronoi_density_agrees_with_brute_force(people in proptest::collection::vec((0.0..6.0, 0.0..4.0), 1..40)) {
        let mut room = plan("space.walkable = 'POLYGON((0 0, 6 0, 6 2, 4 4, 0 4, 0 0))'");
        let region = Shape::Polygon(vec![[2.0, 1.0], [5.0, 1.0], [3.5, 2.0], [4.5, 3.0], [2.0, 3.5]]).region().unwrap();
        room.areas.push(NamedRegion { name: "dented".into(), region: region.clone() });
        room.lines.push(NamedLine { name: "unused".into(), from: DVec2::ZERO, to: DVec2::X });
        let people: Vec<DVec2> = people.into_iter().map(DVec2::from).filter(|&place| room.floor.contains(place)).collect();
        prop_assume!(!people.is_empty());

        let mut counts = vec![(0.0, 0.0_f64); people.len()];
        let grid = (0..600 * 400).map(|k| (dvec2(f64::from(k % 600), f64::from(k / 600)) + dvec2(0.4, 0.5)) / 100.0);
        for point in grid.filter(|point| point.x + point.y < 8.0) {
            let distance = |k: &usize| people[*k].distance_squared(point);
            let (within, whole) = &mut counts[(0..people.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap()];
            (*within, *whole) = (*within + f64::from(region.contains(point)), *whole + 1.0);
        }
        let expected = counts.iter().map(|(within, whole)| within / whole).sum::<f64>() / region.area();
        let all = measure(&room, 1, people.len() as u64, |id, _| Some(people[id as usize]));
        assert_near(all.areas[0].voronoi_density, expected, 0.005 * expected);
    }
}
