use crate::{agents, clears_within, least_gap, start};
use cohue_engine::Run;
use cohue_shared::recording::Ending;

#[test]
fn a_follower_settles_at_the_time_gap() {
    let mut simulation = start(
        "model = { time_gap = 1.5, comfort_gap = 0.25, repulsion = 0, giving_way = 0, overtaking = 0 }
        space.size = [80, 4]
        exit = [{ rect = [79, 0, 80, 4] }]
        group = [{ positions = [[6, 2]], speed = 0.6, radius = 0.2 }, { positions = [[1, 2]], speed = 1.5, radius = 0.2 }]",
    );
    (0..1000).for_each(|_| simulation.step().unwrap());
    // The root of s² = v·T·(s + c).
    let expected = 0.45 + (0.45_f64 * 0.45 + 0.9 * 0.25).sqrt();
    assert!((least_gap(&simulation) - expected).abs() < 0.01, "{}", least_gap(&simulation));
}

#[test]
fn a_faster_walker_overtakes_without_touching() {
    let mut simulation = start(
        "space.size = [40, 3]\nexit = [{ rect = [39, 0, 40, 3] }]
        group = [{ positions = [[6, 1.5]], speed = 0.8 }, { positions = [[1, 1.5]], speed = 1.5 }]",
    );
    while simulation.time() < 20.0 {
        simulation.step().unwrap();
        assert!(least_gap(&simulation) > 0.05);
    }
    assert!(agents(&simulation)[1].position.x > 29.0);
}

#[test]
fn a_jam_at_a_narrow_door_clears_without_overlap() {
    let mut simulation = start(
        "space.size = [9, 6]
        obstacle = [{ rect = [6, 0, 6.3, 2.75] }, { rect = [6, 3.25, 6.3, 6] }]
        exit = [{ rect = [8, 0, 9, 6] }]
        group = [{ count = 80, rect = [0, 0, 5.5, 6] }]",
    );
    while simulation.head_count() > 0 {
        simulation.step().unwrap();
        assert!(
            least_gap(&simulation) > -0.01 && simulation.time() < 120.0,
            "{}",
            least_gap(&simulation)
        );
    }
}

#[test]
fn a_pillar_dead_ahead_is_passed() {
    for pillar in [
        "circle = [10, 5, 1]",
        "rect = [9, 4, 11, 6]",
        "polygon = [[9, 5], [10, 4], [11, 5], [10, 6]]",
    ] {
        let room = format!(
            "space.size = [20, 10]\nobstacle = [{{ {pillar} }}]\nexit = [{{ rect = [19, 4, 20, 6] }}]"
        );
        clears_within(19.5, &format!("{room}\ngroup = [{{ positions = [[1, 5]], speed = 1 }}]"));
    }
}

#[test]
fn two_people_face_to_face_pass_and_each_takes_their_own_exit() {
    let time = clears_within(
        14.0,
        "space.size = [14, 1.2]
        exit = [{ name = 'west', rect = [0, 0, 1, 1.2] }, { name = 'east', rect = [13, 0, 14, 1.2] }]
        group = [
            { positions = [[0.5, 0.6]], exit = 'east', speed = 1 },
            { positions = [[13.5, 0.6]], exit = 'west', speed = 1 },
        ]",
    );
    assert!(time >= 12.5);
}

#[test]
fn two_people_on_one_spot_part() {
    clears_within(
        12.0,
        "space.size = [9, 4]\nexit = [{ rect = [8, 0, 9, 4] }]\ngroup = [{ positions = [[2, 2], [2, 2]] }]",
    );
}

#[test]
fn an_exit_works_however_thin_or_small() {
    for exit in [
        "rect = [8.99, 1, 9, 2]",
        "rect = [8.95, 3.95, 9, 4]",
        "circle = [6, 2, 0.01]",
        "rect = [6, 0, 6.001, 4]",
    ] {
        clears_within(
            40.0,
            &format!(
                "space.size = [9, 4]\nexit = [{{ {exit} }}]\ngroup = [{{ count = 8, rect = [0, 0, 3, 4] }}]"
            ),
        );
    }
}

#[test]
fn a_sprinter_goes_round_a_thin_wall_and_not_through_it() {
    let mut simulation = start(
        "dt = 0.5
        space.size = [20, 20]
        obstacle = [{ rect = [10, 0, 10.001, 18] }]
        exit = [{ rect = [11, 0, 20, 2] }]
        group = [{ positions = [[9, 1]], speed = 8 }]",
    );
    while simulation.head_count() > 0 {
        assert!(simulation.time() < 30.0);
        simulation.step().unwrap();
    }
    assert!(simulation.time() >= (17.0 + 16.0) / 8.0);
}

#[test]
fn people_do_not_feel_each_other_through_a_wall() {
    let path = |neighbour: &str| {
        let mut simulation = start(&format!(
            "space.size = [20, 2]
            obstacle = [{{ rect = [0, 0.5, 20, 0.51] }}]
            exit = [{{ rect = [19, 0, 20, 2] }}]
            group = [{{ positions = [[1, 0.25]{neighbour}], speed = 1 }}]"
        ));
        (0..40).for_each(|_| simulation.step().unwrap());
        agents(&simulation)[0].position
    };
    assert_eq!(path(""), path(", [1.2, 0.72]"));
}

#[test]
fn map_coordinates_in_the_millions_change_nothing() {
    let time = |x: f64, y: f64| {
        let corners = [(0, 0), (9, 0), (9, 9), (7, 9), (7, 2), (0, 2), (0, 0)];
        let outline = corners
            .map(|(dx, dy)| format!("{} {}", x + f64::from(dx), y + f64::from(dy)))
            .join(", ");
        let (exit, start) = ([x + 7.0, y + 8.0, x + 9.0, y + 9.0], [x, y, x + 5.0, y + 2.0]);
        let rest =
            format!("exit = [{{ rect = {exit:?} }}]\ngroup = [{{ count = 20, rect = {start:?} }}]");
        clears_within(40.0, &format!("space.walkable = 'POLYGON(({outline}))'\n{rest}"))
    };
    assert_eq!(time(0.0, 0.0), time(500_000.0, 5_600_000.0));
}

#[test]
fn a_run_in_which_nobody_gets_on_ends_as_stalled() {
    let mut run = Run::new(start(
        "model.patience = 5\nspace.size = [9, 4]\nexit = [{ rect = [8, 0, 9, 4] }]\ngroup = [{ count = 2, speed = 0 }]",
    ));
    let frames = run.by_ref().count();
    assert_eq!(run.ending(), Some(Ending::Stalled));
    assert!((50..=62).contains(&frames), "{frames}");
}

/// The least gap between any two bodies in any step of a run.
fn closest_call(text: &str) -> f64 {
    let (mut simulation, mut least) = (start(text), f64::INFINITY);
    while !simulation.is_over() && simulation.time() < 60.0 {
        simulation.step().unwrap();
        least = least.min(least_gap(&simulation));
    }
    assert!(simulation.is_over(), "{text}");
    least
}

const STREET: &str = "space.size = [30, 4]
    exit = [{ name = 'west', rect = [0, 0, 0.5, 4] }, { name = 'east', rect = [29.5, 0, 30, 4] }]\n";

#[test]
fn nobody_fast_is_missed_between_two_looks() {
    // The starts differ by less than a look's way, so they come into sight at every phase.
    for (speed, start) in [2, 5, 9]
        .into_iter()
        .flat_map(|speed| (0..8).map(move |k| (speed, 2.0 + 0.3 * f64::from(k))))
    {
        let runners = format!(
            "{STREET}group = [{{ positions = [[{start}, 2]], exit = 'east', speed = {speed} }},
                {{ positions = [[28, 2]], exit = 'west', speed = {speed} }},
                {{ count = 25, rect = [12, 0, 16, 4], exit = 'west' }}]"
        );
        assert!(closest_call(&runners) > -0.01, "{runners}");
    }
}

#[test]
fn nobody_new_is_missed_between_two_looks() {
    for step in 40..48 {
        let (time, just_ahead) = (0.05 * f64::from(step), 1.0 + 0.1 * f64::from(step) + 0.35);
        let ambush = format!(
            "{STREET}group = [{{ positions = [[1, 2]], exit = 'east', speed = 2 }},
                {{ positions = [[{just_ahead}, 2]], times = [{time}], delay = 2, exit = 'east' }}]"
        );
        assert!((0.0..0.3).contains(&closest_call(&ambush)), "{ambush}");
    }
}

#[test]
fn people_who_meet_round_a_blind_corner_do_not_run_into_each_other() {
    for offset in 0..12 {
        let corner = format!(
            "space.size = [8, 8]\nobstacle = [{{ rect = [0, 0, 5, 5] }}]\nmodel.clearance = 0.1
            exit = [{{ name = 'west', rect = [0, 5, 0.3, 8] }}, {{ name = 'south', rect = [5, 0, 8, 0.3] }}]
            group = [{{ positions = [[{}, 5.2]], exit = 'south', speed = 1.8 }}, {{ positions = [[5.2, 2]], exit = 'west', speed = 1.8 }}]",
            1.4 + 0.1 * f64::from(offset)
        );
        assert!(closest_call(&corner) > -0.01, "{corner}");
    }
}

#[test]
fn two_blocks_that_meet_form_lanes_and_keep_flowing() {
    // Hermes' two-way runs passed about a person a second for each metre, so 480 in 4 m need two minutes and the walk.
    clears_within(
        175.0,
        "space.size = [60, 4]
        exit = [{ name = 'west', rect = [0, 0, 0.5, 4] }, { name = 'east', rect = [59.5, 0, 60, 4] }]
        group = [{ count = 240, rect = [1, 0, 25, 4], exit = 'east' }, { count = 240, rect = [35, 0, 59, 4], exit = 'west' }]",
    );
}

#[test]
fn a_queue_is_the_denser_the_more_urgent_it_is() {
    let near_the_door = |urgency: &str| {
        let mut simulation = start(&format!(
            "space.size = [8, 8]\nexit = [{{ rect = [7.9, 3.6, 8, 4.4] }}]\ngroup = [{{ count = 150 {urgency} }}]"
        ));
        let mut seen = 0;
        while simulation.time() < 40.0 {
            simulation.step().unwrap();
            seen += simulation
                .agents()
                .filter(|agent| agent.position.distance([8.0, 4.0].into()) < 2.0)
                .count();
        }
        seen as f64
    };
    let [relaxed, usual, pushing] = [", urgency = 0", "", ", urgency = 1"].map(near_the_door);
    assert!(1.04 * relaxed < usual && 1.04 * usual < pushing, "{relaxed}, {usual}, {pushing}");
    assert_eq!(near_the_door(", urgency = 0.5"), usual);
}

#[test]
fn a_run_resumes_exactly_from_any_step_between_two_looks() {
    let text = format!(
        "{STREET}fps = 20\nduration = 4\nmodel = {{ avoid_jams = true, jam_refresh = 0.6, routing_cell = 0.17 }}
        obstacle = [{{ circle = [6, 2, 0.4] }}]\nevent = [{{ at = 1.1, close = 'east' }}, {{ at = 1.6, open = 'east' }}]
        source = [{{ rate = 1.3, rect = [20, 0, 22, 4] }}]
        group = [{{ count = 50, rect = [1, 0, 5, 4], delay = {{ mean = 1, sd = 0.3 }} }}, {{ count = 9, rect = [7, 0, 9, 4], exit = 'east' }},
            {{ positions = [[12, 2], [12, 2], [14, 1]], times = [0.72, 0.72, 2] }}]"
    );
    let whole: Vec<_> = Run::new(start(&text)).map(Result::unwrap).collect();
    let mut run = Run::new(start(&text));
    for done in 1..45 {
        run.next().unwrap().unwrap();
        let resumed = Run::resume(start(&text), &run.checkpoint()).expect("the checkpoint fits");
        assert!(
            resumed.map(Result::unwrap).eq(whole[done..].iter().cloned()),
            "after {done} frames"
        );
    }
}

#[test]
fn a_plan_with_only_wide_ways_gives_one_time_on_a_coarse_and_a_fine_grid() {
    let time = |cell: f64| {
        clears_within(
            120.0,
            &format!(
                "model.routing_cell = {cell}\nspace.size = [50, 30]\nexit = [{{ rect = [49.5, 2, 50, 7] }}]
                obstacle = [{{ polygon = [[20, 0], [20.1, 0], [26.1, 24], [26, 24]] }}, {{ circle = [37, 14, 2.5] }}]
                group = [{{ count = 200, rect = [0, 0, 15, 30], speed = 1.3 }}]"
            ),
        )
    };
    let (coarse, fine) = (time(0.48), time(0.17));
    assert!(coarse != fine && (coarse / fine - 1.0).abs() < 0.05, "{coarse} s and {fine} s");
}
