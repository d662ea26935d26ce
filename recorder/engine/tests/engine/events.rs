//! Timed events.

use crate::building::HALL;
use crate::{agents, assert_says, crowd_models, departures, run, scenario, start};
use cohue_shared::dvec2;
use cohue_shared::recording::{Ending, Frame};

const CROWD: &str = "group = [{ name = 'crowd', count = 24, rect = [11, 0, 14, 8] }]\n";

#[test]
fn when_an_exit_closes_people_turn_to_another() {
    for kind in crowd_models() {
        for own in ["", ", exit = 'east'"] {
            let crowd = CROWD.replace(" }]", &format!("{own} }}]"));
            let (run, frames) =
                run(kind, &format!("{HALL}{crowd}event = [{{ at = 1, close = 'east' }}]"));
            assert_eq!(
                departures(&run, &frames).iter().filter(|left| left.2 == 0).count(),
                24,
                "{kind}"
            );
        }
    }
}

#[test]
fn with_no_exit_left_people_wait_until_one_opens_or_the_run_stalls() {
    let shut = "{ at = 1, close = 'east' }, { at = 1, remove_exit = 'west' }";
    for kind in crowd_models() {
        let (stalled, frames) = run(kind, &format!("{HALL}{CROWD}event = [{shut}]"));
        assert_eq!(
            (stalled.ending(), frames.last().map(Frame::len)),
            (Some(Ending::Stalled), Some(24)),
            "{kind}"
        );
        assert_says(&stalled, "no exit is open, so 24 people");
        assert_says(&stalled, "stuck: 24 of `crowd` between");

        for (relief, exit) in [("open = 'east'", 1), ("add_exit = { rect = [6, 7, 14, 8] }", 2)] {
            let (run, frames) =
                run(kind, &format!("{HALL}{CROWD}event = [{shut}, {{ at = 90, {relief} }}]"));
            let relieved = departures(&run, &frames)
                .into_iter()
                .filter(|left| left.0 > 90.0 && left.2 == exit);
            assert_eq!(relieved.count(), 24, "{kind}");
        }
    }
}

#[test]
fn an_obstacle_put_over_people_moves_them_out_and_bars_the_way_until_it_goes() {
    let events = "event = [{ at = 1, add_obstacle = { name = 'gate', rect = [13, 0, 17, 8] } }, { at = 1, close = 'west' }, { at = 30, remove_obstacle = 'gate' }]";
    for kind in crowd_models() {
        let (run, frames) = run(kind, &format!("{HALL}{CROWD}{events}"));
        for frame in &frames {
            let plan = run.header().plan_at(run.header().clock.time_of(frame.number));
            assert!(
                frame.positions().all(|place| plan.floor.contains(place)),
                "{kind} in frame {}",
                frame.index
            );
        }
        assert_says(&run, "moved out of a new obstacle");
        let left = departures(&run, &frames);
        assert!(
            left.len() == 24 && left.iter().filter(|left| left.0 > 30.0).count() > 15,
            "{kind}: {left:?}"
        );
    }
}

#[test]
fn people_flee_a_hazard_and_route_around_it() {
    let text = format!(
        "{HALL}group = [{{ count = 10, rect = [2, 2, 4, 6], exit = 'east' }}, {{ positions = [[10.1, 4.6]], delay = 500, exit = 'east' }}]
        event = [{{ at = 0, add_hazard = {{ circle = [10, 4, 1.6] }} }}]"
    );
    let variants =
        crowd_models().map(|kind| (kind, "")).chain([("walk", "model.routing = 'visibility'")]);
    for (kind, routing) in variants {
        let (run, frames) = run(kind, &format!("{routing}\n{text}"));
        let late = frames.iter().filter(|frame| run.header().clock.time_of(frame.number) > 2.5);
        assert!(
            late.flat_map(Frame::positions).all(|place| place.distance(dvec2(10.0, 4.0)) > 1.2),
            "{kind} {routing}"
        );
        assert!(
            run.ending() == Some(Ending::Empty) && run.simulation().time() < 60.0,
            "{kind} {routing}"
        );
    }
}

#[test]
fn agents_and_sources_come_and_go_and_a_share_changes_group() {
    let events = "event = [
        { at = 3, add_agents = { name = 'late', count = 6, rect = [4, 0, 6, 8], exit = 'west' } },
        { at = 3, add_source = { name = 'lift', rect = [7, 0, 9, 8], rate = 1, exit = 'west' } },
        { at = 12, remove_source = 'lift' },
        { at = 0, remove_agents = { group = 'crowd', ids = [0, 1, 2, 3, 99] } },
        { at = 0, transfer = { from = 'crowd', to = 'others', share = 0.25 } },
    ]";
    let groups = CROWD.replace("}]", "}, { name = 'others', count = 0, exit = 'west' }]");
    for kind in crowd_models() {
        let (run, frames) = run(kind, &format!("{HALL}{groups}{events}"));
        let by = |exit| departures(&run, &frames).iter().filter(|left| left.2 == exit).count();
        assert_eq!([by(0), by(1)], [5 + 6 + 9, 15], "{kind}");
        assert_eq!(run.header().groups, ["crowd", "others", "late", "lift"]);
        assert_eq!(frames[1].agents().iter().filter(|agent| agent.group == 1).count(), 5);
    }
}

#[test]
fn a_group_follows_its_goal_when_it_moves() {
    let text = "duration = 60\nspace.size = [20, 8]\ngroup = [{ name = 'g', count = 3, goal = [3.1, 2.1] }]\nevent = [{ at = 30, goal = { group = 'g', to = [16.1, 6.1] } }]";
    for kind in crowd_models() {
        let (run, frames) = run(kind, text);
        for (frame, goal) in [
            (&frames[frames.len() / 2 - 1], dvec2(3.1, 2.1)),
            (&frames[frames.len() - 1], dvec2(16.1, 6.1)),
        ] {
            assert!(frame.positions().all(|place| place.distance(goal) < 2.0), "{kind}");
        }
        assert_eq!(run.ending(), Some(Ending::Duration));
    }
}

#[test]
fn a_new_parameter_leaves_a_speed_that_a_group_gave_though_it_was_the_default() {
    let mut simulation = start(
        "model.kind = 'vicsek'\nspace.size = [10, 10]\nevent = [{ at = 2, set = { speed = 0.4 } }]
        group = [{ name = 'own', count = 5, speed = 0.1 }, { name = 'usual', count = 5 }]",
    );
    (0..5).for_each(|_| simulation.step().unwrap());
    for agent in simulation.agents() {
        let expected = if agent.id < 5 { 0.1 } else { 0.4 };
        assert!((agent.velocity.length() - expected).abs() < 1e-5, "{agent:?}");
    }
}

#[test]
fn a_flock_takes_a_new_parameter_and_shuns_a_hazard() {
    let mut simulation = start(
        "model.kind = 'boids'\ngroup = [{ count = 80 }]
        event = [{ at = 1, set = { top_speed = 1 } }, { at = 0, add_hazard = { rect = [400, 0, 800, 800] } }]",
    );
    let fastest = |simulation: &cohue_engine::Simulation| {
        simulation.agents().map(|agent| agent.velocity.length()).fold(0.0, f64::max)
    };
    (0..30).for_each(|_| simulation.step().unwrap());
    assert!((fastest(&simulation) - 90.0).abs() < 1e-3);
    (0..600).for_each(|_| simulation.step().unwrap());
    assert!((fastest(&simulation) - 30.0).abs() < 1e-3);
    assert!(agents(&simulation).iter().all(|agent| !(400.0..800.0).contains(&agent.position.x)));
}

const EVERY_KIND: [&str; 8] = [
    "add_obstacle = { circle = [16, 4, 1] }",
    "add_exit = { name = 'new', rect = [9, 7, 11, 8] }",
    "add_hazard = { polygon = [[5, 5], [6, 5], [6, 6]] }",
    "add_source = { rect = [3, 0, 6, 8], rate = 3, end = 9, radius = 0.25, speed = { mean = 2.5, sd = 0.1 }, exit = 'west' }",
    "add_agents = { positions = [[3, 3]], delay = 2, exit = { west = 1, east = 2 } }",
    "remove_agents = { rect = [0, 0, 20, 4] }",
    "goal = { group = 'crowd', to = [2.1, 1.1] }",
    "set = { patience = 7 }",
];

#[test]
fn an_event_changes_nothing_before_its_time() {
    for kind in crowd_models() {
        let (_, plain) = run(kind, &format!("duration = 3{HALL}{CROWD}"));
        for change in EVERY_KIND {
            let (_, frames) =
                run(kind, &format!("duration = 6{HALL}{CROWD}event = [{{ at = 3, {change} }}]"));
            assert!(frames[..plain.len()] == plain, "{kind}: {change}");
        }
    }
}

#[test]
fn a_scenario_with_every_key_is_written_as_it_was_read() {
    let more = [
        "close = 'east'",
        "open = 'east'",
        "remove_exit = 'new'",
        "transfer = { from = 'crowd', to = 's', share = 0.5 }",
        "remove_source = 's'",
    ];
    let events: Vec<String> =
        EVERY_KIND.iter().chain(&more).map(|change| format!("{{ at = 1.5, {change} }}")).collect();
    let original = scenario(&format!(
        "{HALL}{CROWD}event = [{}]
        source = [{{ name = 's', rate = 0.5, start = 2, count = 9, via = 'w', exit = 'random' }}]
        waypoint = [{{ name = 'w', circle = [5, 5, 1], wait = {{ mean = 3, sd = 1 }} }}]
        zone = [{{ rect = [1, 1, 2, 2], factor = 0.5 }}, {{ rect = [2, 2, 3, 3], speed = 0.7 }}]
        entrance = [{{ rect = [4, 4, 5, 5] }}]",
        events.join(", ")
    ));
    assert_eq!(scenario(&original.to_toml()), original);
}

#[test]
fn the_goal_of_a_later_group_moves_no_random_wall() {
    let room = "model = { kind = 'floor-field', random_fill = true }\nspace.size = [8, 8]\n\
                exit = [{ rect = [7.6, 0, 8, 8] }]\ngroup = [{ count = 1 }]\n";
    let later = "event = [{ at = 3, add_agents = { count = 1, goal = [1, 1] } }]";
    assert_eq!(start(room).plan(), start(&format!("{room}{later}")).plan());
}

#[test]
fn what_a_recording_or_a_checkpoint_could_not_hold_is_refused() {
    use cohue_shared::scenario::{Heights, Source, Start};
    let transfer = "event = [{ at = 1, transfer = { from = 'crowd', to = 'late', share = 1 } }, \
                    { at = 2, add_agents = { name = 'late', count = 1 } }]";
    let file =
        cohue_shared::scenario::ScenarioFile::parse("test", &format!("{HALL}{CROWD}{transfer}"));
    assert!(file.unwrap().scenario().unwrap_err().problem().contains("not there yet"));

    let sound = scenario(
        "model.kind = 'vicsek'\nspace.size = [9, 9, 9]\ngroup = [{ positions = [[1, 1, 1]] }]",
    );
    for heights in [Heights::Anywhere, Heights::Between([0.0, 1.0]), Heights::Each(Vec::new())] {
        let mut changed = sound.clone();
        changed.groups[0].heights = heights;
        assert!(changed.check().unwrap_err().problem.contains("heights"));
    }
    let mut changed = sound;
    changed.sources.extend(changed.groups.pop().map(|group| Source::new(group, 1.0)));
    assert!(matches!(changed.sources[0].group.start, Start::At(_)) && changed.check().is_err());
}
