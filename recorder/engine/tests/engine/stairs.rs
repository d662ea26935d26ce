//! Flights between floors, against closed forms and against the same place drawn flat.

use crate::{agents, clears_within, scenario, start};
use cohue_engine::{Options, Simulation};
use cohue_shared::geometry::Surface;
use cohue_shared::scenario::ScenarioFile;

const MODELS: [&str; 4] = ["walk", "social-force", "orca", "contact"];

/// Two rooms of 10 × 10 m, 6 m apart. The second is `z` higher, and has the exit.
fn two_rooms(z: f64, stairs: &str, rest: &str) -> String {
    format!(
        "floor = [{{ name = 'a', size = [10, 10] }}, {{ name = 'b', z = {z}, walkable = 'POLYGON((16 0, 26 0, 26 10, 16 10, 16 0))' }}]
        stair = [{stairs}]
        exit = [{{ floor = 'b', rect = [25, 0, 26, 10] }}]
        {rest}"
    )
}

/// A flight from the first of those to the second, between two y.
fn flight(name: &str, [low, high]: [f64; 2], more: &str) -> String {
    format!(
        "{{ name = '{name}', from = {{ floor = 'a', line = [10, {low}, 10, {high}] }}, to = {{ floor = 'b', line = [16, {high}, 16, {low}] }}{more} }}"
    )
}

/// For each agent, the seconds that it spends on each of two flights.
fn seconds_on_flights(text: &str) -> Vec<[f64; 2]> {
    let mut simulation = start(text);
    let (dt, mut seconds) =
        (simulation.scenario().dt.unwrap(), vec![[0.0; 2]; simulation.head_count()]);
    while simulation.head_count() > 0 {
        assert!(simulation.time() < 400.0, "{text}");
        simulation.step().unwrap();
        for agent in simulation.agents() {
            if let Some(Surface::Flight(flight)) = agent.surface {
                seconds[agent.id as usize][flight] += dt;
            }
        }
    }
    seconds
}

const LONE: &str = "group = [{ floor = 'a', positions = [[5, 5]], speed = 1.34 }]";

#[test]
fn a_lone_walker_keeps_the_speed_of_each_kind_of_flight() {
    for kind in MODELS {
        for (z, more, speed) in [
            (-3.5, "", 0.694),
            (3.5, "", 0.61),
            (3.5, ", factor = 0.25", 0.335),
            (-3.5, ", speed = 0.9", 0.9),
            (0.5, ", kind = 'ramp'", 1.34),
            (3.5, ", kind = 'escalator'", 0.433),
            (-3.5, ", kind = 'escalator', speed = 0.65", 0.65),
        ] {
            let text = two_rooms(
                z,
                &flight("s", [4.0, 6.0], more),
                &format!("{LONE}\nmodel.kind = '{kind}'"),
            );
            let seconds = seconds_on_flights(&text)[0][0];
            // A body with a mass is half a second in slowing down.
            let slack = if ["walk", "orca"].contains(&kind) {
                0.15
            } else {
                0.15 + 0.5 * (1.34 / speed - 1.0)
            };
            assert!((seconds - 6.0 / speed).abs() < slack, "{kind}{more}: {seconds} s at z = {z}");
        }
    }
}

#[test]
fn an_escalator_carries_a_crowd_at_its_own_speed() {
    for kind in MODELS {
        let rest = format!("group = [{{ floor = 'a', count = 60 }}]\nmodel.kind = '{kind}'");
        let seconds = seconds_on_flights(&two_rooms(
            3.5,
            &flight("e", [4.5, 5.5], ", kind = 'escalator'"),
            &rest,
        ));
        let mean = seconds.iter().map(|seconds| seconds[0]).sum::<f64>() / 60.0;
        assert!((mean * 0.433 / 6.0 - 1.0).abs() < 0.05, "{kind}: {mean} s");
    }
}

#[test]
fn a_level_ramp_is_as_good_as_one_floor() {
    for (kind, [low, high], seeds) in [
        ("walk", [4.4, 5.6], 6),
        ("walk", [0.0, 10.0], 6),
        ("social-force", [4.0, 6.0], 2),
        ("orca", [4.0, 6.0], 4),
        ("contact", [4.0, 6.0], 4),
    ] {
        let flat = format!(
            "space.walkable = 'POLYGON((0 0, 10 0, 10 {low}, 16 {low}, 16 0, 26 0, 26 10, 16 10, 16 {high}, 10 {high}, 10 10, 0 10, 0 0))'
            exit = [{{ rect = [25, 0, 26, 10] }}]
            group = [{{ count = 120, rect = [0, 0, 10, 10] }}]"
        );
        let split = two_rooms(
            0.0,
            &flight("r", [low, high], ", kind = 'ramp'"),
            "group = [{ floor = 'a', count = 120 }]",
        );
        let time = |text: &String| {
            (1..=seeds)
                .map(|seed| {
                    clears_within(300.0, &format!("seed = {seed}\nmodel.kind = '{kind}'\n{text}"))
                })
                .sum::<f64>()
        };
        let ratio = time(&split) / time(&flat);
        assert!((ratio - 1.0).abs() < 0.05, "{kind}, {} m wide: {ratio}", high - low);
    }
}

#[test]
fn nobody_overlaps_across_a_seam_or_feels_anyone_through_a_slab() {
    let mut simulation = start(&two_rooms(
        -3.5,
        &flight("s", [4.4, 5.6], ""),
        "group = [{ floor = 'a', count = 80 }]\nmodel.kind = 'contact'",
    ));
    while simulation.time() < 25.0 {
        simulation.step().unwrap();
        let all = agents(&simulation);
        let pairs =
            all.iter().flat_map(|a| all.iter().filter(|b| a.id < b.id).map(move |b| (a, b)));
        let least = pairs.map(|(a, b)| a.position.distance(b.position)).fold(f64::MAX, f64::min);
        assert!(least > 0.39, "{least} m apart at {} s", simulation.time());
    }
    let floors = "floor = [{ name = 'a', size = [10, 4] }, { name = 'b', z = 3, size = [10, 4] }]
        exit = [{ name = 'a', floor = 'a', rect = [9, 0, 10, 4] }, { name = 'b', floor = 'b', rect = [0, 0, 1, 4] }]";
    let walker = "{ floor = 'a', positions = [[1, 2]], speed = 1 }";
    let [mut alone, mut under_a_crowd] = ["", ", { floor = 'b', count = 60 }"]
        .map(|more| start(&format!("{floors}\ngroup = [{walker}{more}]")));
    for _ in 0..150 {
        [&mut alone, &mut under_a_crowd]
            .into_iter()
            .for_each(|simulation| simulation.step().unwrap());
        assert_eq!(agents(&alone)[0].position, agents(&under_a_crowd)[0].position);
    }
}

#[test]
fn routes_go_by_time_and_follow_events() {
    let stairs = |more: &str| {
        format!("{}, {}", flight("near", [4.5, 5.5], more), flight("far", [8.0, 9.0], ""))
    };
    let taken = |more: &str, events: &str| {
        let seconds = seconds_on_flights(&two_rooms(
            3.5,
            &stairs(more),
            &format!("{LONE}\nevent = [{events}]"),
        ))[0];
        seconds.map(|seconds| seconds.round())
    };
    let escalator = ", kind = 'escalator', speed = 0.75";
    assert_eq!(taken("", ""), [10.0, 0.0]);
    assert_eq!(taken(", speed = 0.4", ""), [0.0, 10.0]);
    assert_eq!(taken("", "{ at = 1, close = 'near' }"), [0.0, 10.0]);
    assert_eq!(taken("", "{ at = 0, close = 'near' }, { at = 0.5, open = 'near' }"), [10.0, 0.0]);
    assert_eq!(taken(escalator, ""), [8.0, 0.0]);
    assert_eq!(taken(escalator, "{ at = 1, stop = 'near' }"), [10.0, 0.0]);
    assert_eq!(taken(escalator, "{ at = 1, reverse = 'near' }"), [0.0, 10.0]);
    // After 2 s on it, the rider is carried back as long.
    assert_eq!(taken(escalator, "{ at = 5.75, reverse = 'near' }"), [4.0, 10.0]);
}

#[test]
fn a_stairwell_is_its_flights_and_landings_written_out() {
    let shared = "exit = [{ floor = 'ground', rect = [0, 0, 0.3, 2] }]\n";
    let short = "floor = [{ name = 'ground', size = [10, 8] }, { name = 'up', z = 3, size = [10, 8], repeat = 1, storey_height = 3 }]
        stairwell = [{ rect = [10, 3, 14, 5.5], side = 'west' }]
        group = [{ name = 'staff', floor = 'up', count = 40 }]";
    let long = "floor = [{ name = 'ground', size = [10, 8] }, { name = 'up', z = 3, size = [10, 8] },
            { name = 'half', z = 1.5, walkable = 'POLYGON((12.8 3, 14 3, 14 5.5, 12.8 5.5, 12.8 3))' }]
        stair = [{ from = { floor = 'half', line = [12.8, 4.3, 12.8, 5.5] }, to = { floor = 'ground', line = [10, 4.3, 10, 5.5] } },
            { from = { floor = 'up', line = [10, 3, 10, 4.2] }, to = { floor = 'half', line = [12.8, 3, 12.8, 4.2] } }]
        group = [{ name = 'staff-1', floor = 'up', count = 40 }]";
    let [short, long] = [short, long].map(|text| {
        (1..=4)
            .map(|seed| clears_within(200.0, &format!("seed = {seed}\n{shared}{text}")))
            .sum::<f64>()
    });
    assert!((short / long - 1.0).abs() < 0.02, "{short} and {long}");
}

#[test]
fn one_floor_is_a_space() {
    let rest = "exit = [{ rect = [9, 4, 10, 6] }]\nobstacle = [{ circle = [5, 5, 1] }]\n";
    let [mut space, mut floor] = ["space.size = [10, 10]\ngroup = [{ count = 30 }]", "floor = [{ name = 'hall', z = 2, size = [10, 10] }]\ngroup = [{ count = 30, floor = 'Hall' }]"]
        .map(|text| start(&format!("{rest}{text}")));
    (0..100).for_each(|_| {
        [&mut space, &mut floor].into_iter().for_each(|simulation| simulation.step().unwrap())
    });
    assert_eq!(agents(&space), agents(&floor));
}

#[test]
fn a_building_reads_back_as_it_is_written() {
    let rest = "stairwell = [{ rect = [0, 0, 4, 2.5], side = 'east', turns_right = true, factor = 0.4, floors = ['a', 'b'] }]
        group = [{ name = 'g', floor = 'a', count = 3, goal = [20, 5], goal_floor = 'b' }]
        line = [{ floor = 's', from = [13, 4], to = [13, 6] }]
        event = [{ at = 1, goal = { group = 'g', to = [5, 5], floor = 'a' } }, { at = 2, stop = 's' }, { at = 3, remove_agents = { floor = 'b' } }]";
    let given = scenario(&two_rooms(
        3.5,
        &flight("s", [4.0, 6.0], ", kind = 'escalator', speed = 0.5"),
        rest,
    ));
    assert_eq!(scenario(&given.to_toml()), given);
    assert_eq!((given.events[0].goal_floor.as_deref(), given.line_floors.len()), (Some("a"), 1));
}

#[test]
fn whatever_cannot_be_built_is_refused_with_its_cause() {
    let sound = two_rooms(
        3.5,
        &flight("s", [4.0, 6.0], ""),
        "group = [{ name = 'g', floor = 'a', count = 5 }]",
    );
    for (change, problem) in [
        ("stair.s.to.line=[15,4,15,6]", "stair `s` does not meet floor `b`"),
        ("stair.s.from.line=[10,14,10,16]", "does not meet floor `a`"),
        ("stair.s.to.floor=c", "there is no floor called `c`"),
        ("stair.s.to.floor=a", "both ends of `s` are on floor `a`"),
        ("stair.s.from.line=[10,5,8,5]", "do not face each other"),
        ("floor.b.z=35", "a slope of 80°"),
        ("floor.b.z=0", "or give it kind = \"ramp\""),
        ("stair.s.kind=ramp", "where 0° to 20° is possible"),
        (
            "floor=[{name='a',size=[10,10]},{name='b',z=1,size=[26,10]},{name='c',z=1.5,size=[26,10]}]",
            "collide",
        ),
        ("floor.b.name=A", "already called"),
        ("floor.b.repeat=3", "go together"),
        ("space.size=[5,5]", "both a [space] and [[floor]] tables"),
        ("group=[{count=5}]", "`floor` is missing"),
        ("group.g.rect=[16,0,20,5]", "this shape lies off `a`"),
        ("group=[{floor='a',positions=[[20,5]]}]", "(20, 5) lies off `a`"),
        ("exit=[{floor='s',rect=[12,4,13,6]}]", "an exit cannot be on a stair"),
        ("stair=[]", "cannot reach any exit"),
        ("event=[{at=1,stop='s'}]", "there is no escalator called `s`"),
        ("model.kind=cells", "works on one floor only"),
        ("model.kind=boids", "works on one floor only"),
        ("model.routing=visibility", "works on one floor only"),
    ] {
        let mut file = ScenarioFile::parse("building", &sound).unwrap();
        file.set(change).unwrap();
        let started = file.scenario().map_err(|error| error.to_string());
        let started = started.and_then(|scenario| {
            Simulation::new(&scenario, Options::default()).map_err(|fault| fault.to_string())
        });
        let error = started.err().unwrap_or_default();
        assert!(error.contains(problem), "{change}: {error}");
    }
    let twins = format!("{}, {}", flight("s", [4.0, 6.0], ""), flight("t", [5.0, 7.0], ""));
    assert!(
        scenario(&two_rooms(3.5, &twins, LONE))
            .plan()
            .unwrap_err()
            .problem
            .contains("`s` and `t` collide")
    );
    let one_way = two_rooms(
        3.5,
        &flight("s", [4.0, 6.0], ""),
        "obstacle = [{ floor = 'a', rect = [3, 0, 3.2, 10] }]",
    )
    .to_owned()
        + "\n"
        + LONE;
    assert!(start(&one_way).warnings()[0].starts_with("there is no way out of 30 m² around"));
}

#[test]
fn those_on_a_stair_that_is_closed_get_off_it_and_the_rest_stay_off() {
    let well = "floor = [{ name = 'a', z = 3, size = [10, 10] }, { name = 'b', size = [10, 10] }]
        stairwell = [{ name = 's', rect = [10, 3, 14, 5.5], side = 'west' }]
        exit = [{ floor = 'b', rect = [0, 0, 1, 10] }]\n";
    let straight = |more| two_rooms(-3.5, &flight("s", [4.4, 5.6], more), "");
    for building in [straight(""), straight(", kind = 'escalator'"), well.to_owned()] {
        for kind in ["walk", "orca"] {
            let mut simulation = start(&format!(
                "{building}model.kind = '{kind}'\ngroup = [{{ floor = 'a', count = 60 }}]\nevent = [{{ at = 15, close = 's' }}]"
            ));
            let mut upstairs_at = |time: f64| {
                while simulation.time() < time {
                    simulation.step().unwrap();
                }
                let upstairs =
                    simulation.agents().filter(|agent| agent.surface == Some(Surface::Floor(0)));
                (upstairs.count(), simulation.head_count())
            };
            let ((waiting, present), (still_waiting, left_over)) =
                (upstairs_at(15.0), upstairs_at(55.0));
            assert!(present > waiting + 5, "{kind}: {building}");
            // Only whoever has a foot on the first step may still be there, or have gone on.
            assert!(
                left_over.abs_diff(still_waiting) <= 2 && left_over.abs_diff(waiting) <= 2,
                "{kind}: {waiting}, {still_waiting}, {left_over}\n{building}"
            );
            assert_eq!(simulation.log().remarks.len(), 1, "{:?}", simulation.log().remarks);
        }
    }
}

#[test]
fn a_few_steps_get_a_warning() {
    let text = two_rooms(0.5, &flight("s", [4.0, 6.0], ""), LONE).replace("16", "11");
    assert!(start(&text).warnings()[0].starts_with("stair `s` is only 1 m long"));
}
