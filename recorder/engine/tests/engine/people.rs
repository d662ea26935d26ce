//! Profiles, parties and occupant loads.

use crate::distributions::assert_fits;
use crate::{agents, assert_near, departures, least_gap, measured, refusal, run, scenario, start};
use cohue_shared::scenario::Profile;

fn hall(group: &str) -> String {
    format!(
        "space.size = [40, 30]\nexit = [{{ rect = [39.7, 6, 40, 7] }}, {{ rect = [39.7, 23, 40, 24] }}]\n[[group]]\n{group}"
    )
}

/// The table of IMO MSC.1/Circ.1533: a share, and the least and the greatest speed on the level.
const PASSENGERS: [[f64; 3]; 10] = [
    [7., 0.93, 1.55],
    [7., 0.71, 1.19],
    [16., 0.56, 0.94],
    [10., 0.43, 0.71],
    [10., 0.37, 0.61],
    [7., 1.11, 1.85],
    [7., 0.97, 1.62],
    [16., 0.84, 1.40],
    [10., 0.64, 1.06],
    [10., 0.55, 0.91],
];

#[test]
fn the_imo_passengers_have_the_speeds_of_its_table() {
    let speeds = agents(&start(&hall("count = 3000\nprofile = 'IMO-passengers'")))
        .iter()
        .map(|one| one.desired_speed)
        .collect();
    let cdf = |x: f64| {
        PASSENGERS
            .iter()
            .map(|[share, least, most]| share * ((x - least) / (most - least)).clamp(0.0, 1.0))
            .sum()
    };
    assert_fits(speeds, cdf, [0.37, 1.85]);
    assert!(Profile::built_in().iter().all(|profile| profile.source.is_some()));
}

#[test]
fn shares_are_kept_to_the_person_however_a_mix_is_written() {
    let direct = hall("count = 250\nprofile = { rimea-adults = 96, wheelchair = 4 }");
    let nested = hall(
        "count = 250\nprofile = 'mine'\n[[profile]]\nname = 'mine'\nmix = { rimea-adults = 0.48, wheelchair = 0.02 }",
    );
    assert_eq!(agents(&start(&direct)), agents(&start(&nested)));
    assert_eq!(scenario(&scenario(&nested).to_toml()), scenario(&nested));
    for seed in 1..6 {
        assert_eq!(
            agents(&start(&format!("seed = {seed}\n{direct}")))
                .iter()
                .filter(|one| one.radius > 0.37)
                .count(),
            10
        );
    }
}

#[test]
fn only_wheelchairs_go_round_by_the_wide_door() {
    let text = "space.size = [12, 10]\nexit = [{ rect = [11.7, 1, 12, 1.7] }, { rect = [11.7, 8, 12, 9.2] }]\n\
        group = [{ count = 20, rect = [0, 0, 8, 3], profile = { rimea-adults = 4, wheelchair = 1 } }]";
    assert_eq!(
        measured("walk", text).0.exits.iter().map(|exit| exit.count).collect::<Vec<_>>(),
        [16, 4]
    );
}

#[test]
fn a_profile_has_its_own_speeds_on_stairs() {
    let speed = |keys: &str| {
        let text = format!(
            "floor = [{{ name = 'a', z = 0, size = [20, 10] }}, {{ name = 'b', z = 3, size = [10, 10] }}]\n\
             stair = [{{ from = {{ floor = 'b', line = [10, 4, 10, 6] }}, to = {{ floor = 'a', line = [14, 4, 14, 6] }} }}]\n\
             exit = [{{ floor = 'a', rect = [19.7, 4, 20, 6] }}]\ngroup = [{{ floor = 'b', positions = [[5, 5]], profile = 'p' }}]\nprofile = [{{ name = 'p', {keys} }}]"
        );
        measured("walk", &text).0.stairs[0].speed.unwrap()
    };
    assert_near(speed("speed = 1.2, speed_down = 0.9"), 0.9, 0.02, "horizontal");
    assert_near(
        speed("speed = 1.2, speed_down = 0.9, along_the_slope = true"),
        0.9 * 4.0 / 5.0,
        0.02,
        "along the slope",
    );
}

#[test]
fn an_occupant_load_gives_the_count_of_the_free_floor() {
    let count = |group: &str| {
        scenario(&format!("obstacle = [{{ rect = [0, 0, 10, 10] }}]\n{}", hall(group))).groups[0]
            .count
    };
    assert_eq!(
        (count("occupant_load = 10"), count("occupant_load = 7\nrect = [0, 0, 20, 10]")),
        (110, 15)
    );
    assert!(refusal(&hall("occupant_load = 0")).contains("`occupant_load` is 0"));
    assert!(
        refusal(&hall("occupant_load = 5\ncount = 3")).contains("both `count` and `occupant_load`")
    );
}

#[test]
fn parties_start_together_and_leave_together_by_one_exit() {
    for keys in [
        "count = 120",
        "count = 120\nexit = 'quickest'\ndelay = { uniform = [0, 30] }",
        "count = 1200\nrect = [20, 0, 39, 30]",
    ] {
        let text = hall(&format!("{keys}\ntogether = 4\nprofile = 'imo-passengers'"));
        let simulation = start(&text);
        let crowd = agents(&simulation);
        assert!(least_gap(&simulation) >= 0.0);
        let apart = crowd
            .chunks(4)
            .filter(|party| party.iter().any(|one| one.position.distance(party[0].position) > 2.5))
            .count();
        assert!(50 * apart <= crowd.len() / 4, "{apart} parties start apart");
        let (run, frames) = run("walk", &text);
        let mut left = departures(&run, &frames);
        left.sort_by_key(|left| left.1);
        assert_eq!(left.len(), crowd.len(), "{keys}");
        let span = |party: &[(f64, u64, usize)]| {
            party.iter().flat_map(|a| party.iter().map(move |b| a.0 - b.0)).fold(0.0, f64::max)
        };
        let are_one = |party: &&[(f64, u64, usize)]| {
            party.iter().all(|one| one.2 == party[0].2)
                && (span(party) < 10.0 || crowd.len() > 1000)
        };
        assert!(
            left.chunks(4).filter(are_one).count() as f64 >= 0.9 * crowd.len() as f64 / 4.0,
            "{keys}: {:?}",
            left.chunks(4).filter(|party| !are_one(party)).take(5).collect::<Vec<_>>()
        );
    }
}

#[test]
fn a_profile_that_makes_no_sense_is_refused() {
    for (rest, words) in [
        ("profile = 'imo-pasengers'", "imo-passengers"),
        ("profile = { wheelchair = 0 }", "no profile has a share"),
        ("profile = 'a'\n[[profile]]\nname = 'a'\nmix = 'a'", "holds itself"),
        ("[[profile]]\nname = 'wheelchair'", "is a built-in profile"),
        ("together = 0", "`together` is 0"),
    ] {
        assert!(refusal(&hall(&format!("count = 5\n{rest}"))).contains(words), "{rest}");
    }
    assert!(
        start(&hall("count = 5\nprofile = 'wheelchair'\nspeed = 1")).warnings()[0]
            .contains("its profile is not used")
    );
}
