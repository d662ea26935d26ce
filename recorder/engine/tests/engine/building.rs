//! Sources, journeys, shares, delays and zones, under every crowd model.

use crate::{assert_says, crowd_models, departures, run, scenario};
use cohue_engine::{Options, Simulation};
use cohue_shared::dvec2;
use cohue_shared::geometry::Rect;
use cohue_shared::recording::Ending;

pub const HALL: &str = "
space.size = [20, 8]
exit = [{ name = 'west', rect = [0, 2, 1, 6] }, { name = 'east', rect = [19, 2, 20, 6] }]
";

#[test]
fn a_source_keeps_its_rate_and_its_window() {
    for kind in crowd_models() {
        let (run, frames) = run(
            kind,
            &format!(
                "{HALL}source = [{{ rect = [8, 0, 12, 8], rate = 2, start = 6, end = 21, exit = 'east' }}]"
            ),
        );
        assert_eq!(
            (run.ending(), departures(&run, &frames).len()),
            (Some(Ending::Empty), 30),
            "{kind}"
        );
        for id in 0..30 {
            let seen = frames.iter().find(|frame| frame.row_of(id).is_some()).unwrap();
            let lateness = run.header().clock.time_of(seen.number) - (6.0 + id as f64 / 2.0);
            assert!(
                lateness > 0.0 && lateness <= 2.0 / run.header().clock.fps,
                "{kind}: {id} is {lateness} s late"
            );
        }
        assert_eq!(run.simulation().log().remarks, []);
    }
}

#[test]
fn a_source_that_outruns_its_space_queues_says_so_and_loses_nobody() {
    for kind in crowd_models() {
        let (run, frames) = run(
            kind,
            &format!("{HALL}source = [{{ rect = [14, 4, 14.8, 4.8], rate = 40, end = 2 }}]"),
        );
        assert_eq!(departures(&run, &frames).len(), 80, "{kind}");
        assert_says(&run, "`source-1` is blocked");
        assert_eq!(run.simulation().log().tallies["source-1.still_queued"], 0.0);
    }
}

#[test]
fn a_journey_visits_its_waypoints_in_order_and_waits_at_them() {
    let stops = "waypoint = [{ name = 'desk', rect = [14, 6, 18, 8], wait = 12 }, { name = 'shop', rect = [2, 0, 6, 2] }]";
    for kind in crowd_models() {
        let (run, frames) = run(
            kind,
            &format!(
                "{HALL}{stops}\ngroup = [{{ positions = [[10.1, 4.1]], via = ['desk', 'shop'], exit = 'east' }}]"
            ),
        );
        let times_in = |low, high| -> Vec<f64> {
            let place = Rect::new(low, high).grown(0.25);
            let there = frames
                .iter()
                .filter(|frame| frame.positions().any(|position| place.contains(position)));
            there.map(|frame| run.header().clock.time_of(frame.number)).collect()
        };
        let (desk, shop) = (
            times_in(dvec2(14.0, 6.0), dvec2(18.0, 8.0)),
            times_in(dvec2(2.0, 0.0), dvec2(6.0, 2.0)),
        );
        assert!(
            (11.9..15.0).contains(&(desk[desk.len() - 1] - desk[0]))
                && shop[0] > desk[desk.len() - 1],
            "{kind}: {desk:?}"
        );
        assert_eq!(departures(&run, &frames)[0].2, 1, "{kind}");
    }
}

#[test]
fn exits_are_used_in_their_shares() {
    for kind in crowd_models() {
        let (run, frames) = run(
            kind,
            &format!(
                "{HALL}group = [{{ count = 30, rect = [4, 0, 16, 8], exit = {{ west = 0.3, east = 0.7 }} }}]"
            ),
        );
        let by = |exit| departures(&run, &frames).iter().filter(|left| left.2 == exit).count();
        assert_eq!([by(0), by(1)], [9, 21], "{kind}");
    }
}

#[test]
fn a_delay_is_sat_out_even_if_it_is_longer_than_the_patience() {
    for kind in crowd_models() {
        let (run, frames) =
            run(kind, &format!("{HALL}group = [{{ positions = [[12.1, 4.1]], delay = 75 }}]"));
        let moves = frames
            .iter()
            .find(|frame| frame.is_empty() || frame.position(0) != frames[0].position(0))
            .unwrap();
        assert!((75.01..=76.0).contains(&run.header().clock.time_of(moves.number)), "{kind}");
        assert_eq!(run.ending(), Some(Ending::Empty));
    }
}

#[test]
fn a_zone_has_its_own_speed() {
    let stair = "space.size = [130, 2]\nexit = [{ rect = [129, 0, 130, 2] }]\nzone = [{ rect = [4, 0, 124, 2], speed = 0.5 }]";
    for kind in crowd_models() {
        // The floor field's own randomness would slow its walker down.
        let sure = if kind == "floor-field" { "model.eta = 1000" } else { "" };
        let (run, frames) =
            run(kind, &format!("{sure}\n{stair}\ngroup = [{{ positions = [[1.1, 1.1]] }}]"));
        let on_it = frames
            .iter()
            .filter(|frame| frame.positions().any(|place| (4.0..124.0).contains(&place.x)))
            .count();
        // On a grid each step is a matter of chance, with a deviation of 6 % over this length.
        let tolerance = if matches!(kind, "cells" | "floor-field") { 0.18 } else { 0.01 };
        let speed = 120.0 * run.header().clock.fps / on_it as f64;
        assert!((speed / 0.5 - 1.0).abs() < tolerance, "{kind}: {speed}");
    }
}

#[test]
fn cells_line_up_with_a_narrow_door_or_say_that_they_cannot() {
    for kind in ["cells", "floor-field"] {
        for low in [3.0, 3.13, 3.37, 3.55, 3.81] {
            let wall = format!(
                "obstacle = [{{ rect = [10, 0, 10.15, {low}] }}, {{ rect = [10, {}, 10.15, 8] }}]",
                low + 0.35
            );
            let (run, _) = run(
                kind,
                &format!(
                    "{HALL}{wall}\ngroup = [{{ count = 10, rect = [3, 0, 9, 8], exit = 'east' }}]"
                ),
            );
            assert_eq!(run.ending(), Some(Ending::Empty), "{kind} at {low}");
        }
    }
    // Two doors in a row, half a cell out of step, cannot both be kept.
    let walls = "obstacle = [{ rect = [10, 0, 10.2, 3.3] }, { rect = [10, 3.7, 10.2, 8] }, { rect = [14, 0, 14.2, 3.8] }, { rect = [14, 4.2, 14.2, 8] }]";
    let text = format!(
        "model.kind = 'cells'{HALL}{walls}\ngroup = [{{ count = 5, rect = [3, 0, 9, 8], exit = 'east' }}]"
    );
    let fault = Simulation::new(&scenario(&text), Options::default()).err().unwrap();
    assert!(
        fault.problem.contains("0.4 m gap")
            && fault.problem.contains("too narrow for cells of 1 m"),
        "{fault}"
    );
}
