//! People who weigh the queues, against the best split that could be dealt out to them.

use crate::{CONTINUOUS, assert_near, assert_says, measured, run, scenario, stage};
use cohue_shared::recording::{Frame, Turn};
use cohue_shared::scenario::ExitChoice;
use std::collections::BTreeMap;

fn two_doors(keys: &str, exit: &str) -> String {
    format!(
        "space.size = [20, 15]\nexit = [{{ name = 'near', rect = [4, 0, 5, 0.3] }}, {{ name = 'far', rect = [15, 0, 16, 0.3] {keys} }}]\n\
         group = [{{ count = 400, rect = [0, 1, 10.2, 15], {exit} }}]"
    )
}

fn time(kind: &str, text: &str) -> f64 {
    measured(kind, text).0.evacuation.t100.unwrap()
}

/// How often each went over from waiting for one stage to another.
fn changes_of_mind(frames: &[Frame]) -> Vec<usize> {
    let mut stages: BTreeMap<u32, Vec<_>> = BTreeMap::new();
    frames
        .iter()
        .flat_map(Frame::turns)
        .filter(|taken| taken.turn != Turn::Quits)
        .for_each(|taken| stages.entry(taken.id).or_default().push(taken.stage));
    stages
        .into_values()
        .map(|stages| stages.windows(2).filter(|pair| pair[0] != pair[1]).count())
        .collect()
}

#[test]
fn a_room_with_two_doors_clears_as_soon_as_by_an_even_split() {
    for kind in CONTINUOUS {
        let (all, frames) = measured(kind, &two_doors("", "exit = 'quickest'"));
        let (quickest, even) = (
            all.evacuation.t100.unwrap(),
            time(kind, &two_doors("", "exit = { near = 1, far = 1 }")),
        );
        assert!(quickest < 1.15 * even, "{kind}: {quickest} s for {even} s");
        assert!((170..=230).contains(&all.exits[0].count), "{kind}: {:?}", all.exits);
        let changes = changes_of_mind(&frames);
        assert!(changes.iter().filter(|&&changes| changes > 2).count() <= 2, "{kind}: {changes:?}");
    }
}

/// Those who are dealt a door cross each other's way. Half the crowd with a door to itself is the stricter measure.
#[test]
fn and_nearly_as_soon_as_half_the_crowd_by_one_door() {
    let half = time("walk", &two_doors("", "exit = 'near'").replace("400", "200"));
    assert_near(time("walk", &two_doors("", "exit = 'quickest'")), half, 0.15, "choosing");
}

#[test]
fn a_slow_door_gets_its_share_and_no_more() {
    let all = measured("walk", &two_doors(", max_flow = 0.5", "exit = 'quickest'")).0;
    assert!(
        (all.exits[0].last.unwrap() - all.exits[1].last.unwrap()).abs() < 12.0,
        "{:?}",
        all.exits
    );
}

#[test]
fn nearest_keeps_its_meaning_and_remarks_on_the_idle_exit() {
    let text = two_doors("", "exit = 'nearest'").replace("10.2", "9");
    assert_says(&run("walk", &text).0, "exit `far` stands idle");
    assert_eq!(
        run("walk", &text.replace("'nearest'", "'quickest'")).0.simulation().log().remarks,
        []
    );
    let unknown =
        measured("walk", &two_doors("", "exit = 'quickest', knows = ['far']").replace("400", "60"))
            .0;
    assert_eq!(unknown.exits[1].count, 60);
}

#[test]
fn people_take_the_farther_stair_and_see_past_a_door() {
    let tower = |exit: &str| {
        format!(
            "floor = [{{ name = 'lobby', z = 0, size = [26, 12] }}, {{ name = 'f', z = 3.4, size = [26, 12], repeat = 2, storey_height = 3.4 }}]\n\
             stairwell = [{{ name = 'w', rect = [0, 4.7, 4.2, 7.3], side = 'east' }}, {{ name = 'e', rect = [21.8, 4.7, 26, 7.3], side = 'west' }}]\n\
             exit = [{{ floor = 'lobby', rect = [10, 0, 16, 0.3] }}]\ngroup = [{{ floor = 'f', count = 100, rect = [4.5, 0, 12, 12], exit = '{exit}' }}]"
        )
    };
    assert_near(
        time("walk", &tower("quickest")),
        0.6 * time("walk", &tower("nearest")),
        0.15,
        "two stairs for one",
    );
    let lobby = "space.size = [24, 10]\nobstacle = [{ rect = [3.9, 0, 4.1, 4] }, { rect = [3.9, 6, 4.1, 10] }]\ndoor = [{ from = [4, 4], to = [4, 6] }]\n\
        exit = [{ name = 'slow', rect = [0, 4.5, 0.3, 5.5], max_flow = 0.3 }, { name = 'far', rect = [23.7, 4, 24, 6] }]\n\
        source = [{ rect = [7, 2, 9, 8], rate = 1.5, count = 150, exit = 'quickest' }]";
    assert!(stage(&measured("walk", lobby).0, "slow").count < 45);
}

#[test]
fn an_exit_that_is_called_quickest_is_still_meant() {
    let text = two_doors("", "exit = 'quickest'").replace("'far'", "'Quickest'");
    assert_eq!(scenario(&text).groups[0].exit, ExitChoice::Named("quickest".to_owned()));
}
