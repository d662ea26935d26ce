//! Queues against queueing theory, and waiting areas against their timetable.

use crate::{
    CONTINUOUS, agents, assert_near, departures, least_gap, measured, refusal, run, stage, start,
};
use cohue_shared::recording::Turn;

fn hall(rest: &str) -> String {
    format!("space.size = [24, 10]\nexit = [{{ name = 'out', rect = [23.7, 7, 24, 9] }}]\n{rest}")
}

/// The mean wait in a long run.
fn waits(service: &str, servers: u32, rate: f64, count: u32) -> f64 {
    let rest = format!(
        "queue = [{{ name = 'q', path = [[20, 5], [4, 5]], service = {service}, servers = {servers} }}]\n\
         source = [{{ rect = [0, 3, 1, 7], rate = {rate}, poisson = true, count = {count}, via = 'q', speed = 1.34 }}]"
    );
    stage(&measured("walk", &format!("duration = 1e6\nfps = 2\ndt = 0.1\n{}", hall(&rest))).0, "q")
        .wait
        .unwrap()
        .mean
}

/// The walk up to a desk, in seconds. It is part of the time that the desk is taken, and shows in a queue that never ends.
fn steps() -> f64 {
    let rest = "queue = [{ name = 'q', path = [[20, 5], [4, 5]], service = 9 }]\ngroup = [{ count = 30, via = 'q', speed = 1.34 }]";
    1.0 / stage(&measured("walk", &format!("dt = 0.1\n{}", hall(rest))).0, "q").flow.unwrap() - 9.0
}

/// Pollaczek and Khinchine's formula. Over 6,000 people a mean wait is good to about 5 %.
#[test]
fn one_server_with_a_fixed_time_is_m_d_1() {
    let (rate, service) = (0.06, 9.0 + steps());
    assert_near(
        waits("9", 1, rate, 6000),
        rate * service * service / (2.0 * (1.0 - rate * service)),
        0.12,
        "M/D/1",
    );
}

/// Erlang's C formula.
#[test]
fn three_servers_with_random_times_are_m_m_3() {
    let (rate, service) = (0.06, 30.0 + steps());
    let load: f64 = rate * service;
    let all_busy = load * load * load / 6.0 / (1.0 - load / 3.0);
    let must_wait = all_busy / (1.0 + load + load * load / 2.0 + all_busy);
    assert_near(
        waits("{ exponential = 30 }", 3, rate, 12_000),
        must_wait * service / (3.0 - load),
        0.15,
        "M/M/3",
    );
}

#[test]
fn the_first_to_come_is_the_first_served_under_every_model() {
    for kind in CONTINUOUS {
        let rest = "queue = [{ name = 'q', path = [[20, 5], [14, 5], [14, 2], [8, 2]], service = 3 }]\nsource = [{ rect = [0, 1, 1, 3], rate = 0.8, count = 30, via = ['q'], speed = 1.3 }]";
        let (all, frames) = measured(kind, &hall(rest));
        let order = |turn| {
            frames
                .iter()
                .flat_map(|frame| frame.turns())
                .filter(|taken| taken.turn == turn && taken.stage.kind() == "queue")
                .map(|taken| taken.id)
                .collect::<Vec<_>>()
        };
        assert_eq!(order(Turn::Admitted), Vec::from_iter(0..30), "{kind}");
        let headway = 1.0 / stage(&all, "q").flow.unwrap();
        assert!((3.0..4.5).contains(&headway), "{kind}: {headway}");
    }
}

#[test]
fn a_queue_stands_on_its_path_and_goes_on_past_its_end() {
    let mut simulation = start(&hall(
        "queue = [{ name = 'q', path = [[20, 5], [14, 5]], service = 500 }]\ngroup = [{ count = 60, rect = [0, 0, 12, 10], via = 'q' }]",
    ));
    while simulation.time() < 90.0 {
        simulation.step().unwrap();
    }
    let mut rest = agents(&simulation);
    assert!(rest.iter().all(|one| one.velocity.length() < 0.01) && least_gap(&simulation) > 0.2);
    assert!(rest.iter().filter(|one| (one.position.y - 5.0).abs() < 0.1).count() >= 26);
    // From the head, each next is a step away.
    let mut last = glam::dvec2(20.0, 5.0);
    while let Some(next) =
        (0..rest.len()).min_by_key(|&one| rest[one].position.distance(last).to_bits())
    {
        assert!(rest[next].position.distance(last) < 1.0, "a gap after {last}");
        last = rest.remove(next).position;
    }
}

#[test]
fn more_than_a_room_has_places_for_are_all_served() {
    let text = "space.size = [7, 5]\nexit = [{ rect = [6.7, 3.5, 7, 4.7] }]\nqueue = [{ name = 'q', path = [[5.5, 1], [3, 1]], service = 1 }]\ngroup = [{ count = 60, via = 'q' }]";
    assert_eq!(stage(&measured("walk", text).0, "q").count, 60);
}

#[test]
fn people_take_the_shortest_of_a_bank() {
    let rest = "queue = [{ name = 'slow', bank = 'tills', path = [[20, 3], [12, 3]], service = 11 }, { name = 'quick', bank = 'tills', path = [[20, 5], [12, 5]], service = 5 }]\n\
        source = [{ rect = [0, 2, 1, 4], rate = 0.3, count = 90, via = 'tills' }]";
    let all = measured("walk", &hall(rest)).0;
    let [slow, quick] = ["slow", "quick"].map(|name| stage(&all, name));
    assert_near(quick.count as f64, 60.0, 0.1, "the share of the quick one");
    assert!((slow.times.last().unwrap() - quick.times.last().unwrap()).abs() < 25.0);
}

#[test]
fn a_train_takes_people_on_only_while_it_is_in() {
    let text = "space.size = [30, 6]\nexit = [{ name = 'train', rect = [14, 0, 15.2, 0.3] }, { name = 'street', rect = [0, 2, 0.3, 4] }]\n\
        waypoint = [{ name = 'platform', rect = [8, 1, 24, 5], hold = true }]\n\
        source = [{ rect = [28, 1, 30, 5], rate = 1, count = 100, via = 'platform', exit = 'train' }]\n\
        event = [{ at = 0, close = 'train' }, { at = 60, open = 'platform', every = 80, until = 500 }, { at = 60, open = 'train', every = 80, until = 500 },\n\
        { at = 75, close = 'train', every = 80, until = 500 }, { at = 75, close = 'platform', every = 80, until = 500 }]";
    let (run, frames) = run("walk", text);
    let left = departures(&run, &frames);
    assert!(
        left.len() == 100
            && left
                .iter()
                .all(|&(time, _, exit)| exit == 0 && time > 60.0 && (time - 60.0) % 80.0 <= 15.1),
        "{left:?}"
    );
    let waiting = &frames[590];
    assert!(
        waiting.positions().filter(|at| (8.0..20.0).contains(&at.x)).count() > 20,
        "they spread along the platform"
    );
}

#[test]
fn a_waiting_area_lets_a_batch_go_in_order_of_coming() {
    let rest = "waypoint = [{ name = 'pen', rect = [8, 2, 14, 8], hold = true, batch = 7 }]\nevent = [{ at = 60, open = 'pen', every = 30, until = 150 }]\n\
        source = [{ rect = [0, 4, 1, 6], rate = 0.5, count = 20, via = 'pen', speed = 1.3 }]";
    let (run, frames) = run("walk", &hall(rest));
    let batches: Vec<bool> = departures(&run, &frames)
        .iter()
        .map(|&(time, id, _)| ((time - 60.0) / 30.0) as u64 == id / 7)
        .collect();
    assert_eq!(batches, [true; 20]);
}

#[test]
fn a_queue_that_cannot_work_is_refused() {
    for (keys, words) in [
        ("path = [[20, 5]], service = 4", "needs two points"),
        ("path = [[20, 5], [30, 5]], service = 4", "off the floor"),
        ("path = [[20, 5], [4, 5]], service = 4, servers = 0", "`servers` is 0"),
        ("path = [[20, 5], [4, 5]], service = 4, servers = 40", "no room for 40"),
        ("path = [[20, 5], [4, 5]], service = -1", "`service` is -1"),
        ("path = [[20, 5], [4, 5]]", "`service` is missing"),
        ("path = [[20, 1], [4, 1]], service = 4", "through a wall"),
    ] {
        let error = refusal(&hall(&format!(
            "obstacle = [{{ rect = [10, 0, 11, 2] }}]\nqueue = [{{ name = 'q', {keys} }}]\ngroup = [{{ count = 3, via = 'q' }}]"
        )));
        assert!(error.contains(words), "{error}");
    }
}
