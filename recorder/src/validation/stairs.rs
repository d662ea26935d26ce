//! People on stairs: their speed, their flow and their merging, and the RiMEA tests that take several floors. All
//! speeds are horizontal.

use super::bench::Bench;
use super::check::Check;
use super::trial::{Figure, Trial, mean};
use cohue_shared::InputError;
use cohue_shared::geometry::Surface;
use cohue_shared::measure::flow;

type Checks = Result<Vec<Check>, InputError>;

/// The flight that each scenario measures.
const FLIGHT: Surface = Surface::Flight(0);

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Down,
    Up,
}

impl Way {
    fn name(self) -> &'static str {
        if self == Self::Up { "up" } else { "down" }
    }

    /// The change to a scenario that puts the far end of its stair so much higher or lower.
    fn by(self, metres: f64) -> String {
        format!("floor.beyond.z={}", if self == Self::Up { metres } else { -metres })
    }

    /// The band behind figure 16 of RiMEA 4.1.1, for 0.6 to 1.5 per m²: from the slow people's mean less its deviation
    /// to the fast people's mean plus theirs.
    fn band(self, density: f64) -> [f64; 2] {
        let (d, squared) = (density, density * density);
        let [(slow, slow_sd), (fast, fast_sd)] = match self {
            Self::Up => [
                (0.48 + 0.01 * d, 0.10 - 0.02 * d),
                (1.02 - 0.55 * d + 0.18 * squared, 0.35 - 0.14 * d),
            ],
            Self::Down => [
                (0.67 - 0.08 * d, 0.14 - 0.06 * d),
                (1.39 - 1.02 * d + 0.33 * squared, 0.29 - 0.11 * d),
            ],
        };
        [(slow - slow_sd).min(fast - fast_sd), (slow + slow_sd).max(fast + fast_sd)]
    }
}

pub(super) fn all(bench: &Bench) -> Checks {
    Ok([free_speeds(bench)?, flows(bench)?, merging(bench)?].concat())
}

pub(super) fn rimea(bench: &Bench) -> Checks {
    Ok([storeys(bench)?, jam(bench)?, speed_against_density(bench)?, routes(bench)?].concat())
}

/// The mean of the speeds at which people went over the flight, from end to end.
pub(super) fn speed_over_the_flight(trial: &Trial) -> Figure {
    trial.clearing_time()?;
    mean(
        trial
            .stays_on(FLIGHT)
            .map(|(_, stay)| trial.flight(0).axis().length() / (stay.end - stay.start)),
    )
}

/// People who come one at a time.
fn free_speeds(bench: &Bench) -> Checks {
    let check = |way: Way| {
        let lone = ["group=[]", "source=[{floor='room',count=30,rate=0.05,rect=[6,4,8,6]}]"]
            .map(str::to_owned);
        let trials = bench.repeat("stair", &[&lone[..], &[way.by(3.06)]].concat())?;
        let [least, most] = way.band(0.6);
        Ok(Check::of(
            format!("free speed {} a stair, m/s", way.name()),
            &trials,
            speed_over_the_flight,
        )
        .near(least, most, 0.0))
    };
    [Way::Down, Way::Up].into_iter().map(check).collect()
}

pub(super) fn flow_over_the_flight(trial: &Trial) -> Figure {
    trial.clearing_time()?;
    let mut times: Vec<f64> = trial.stays_on(FLIGHT).map(|(_, stay)| stay.end).collect();
    times.sort_by(f64::total_cmp);
    flow(&times).ok_or_else(|| "too few came by".to_owned())
}

fn flows(bench: &Bench) -> Checks {
    let mut checks = Vec::new();
    for width in [1.0, 1.5, 2.0, 2.5] {
        let check = |way: Way| {
            let edge = |end, x| {
                format!(
                    "stair.stair.{end}.line=[{x},{},{x},{}]",
                    5.0 - 0.5 * width,
                    5.0 + 0.5 * width
                )
            };
            let trials =
                bench.repeat("stair", &[edge("from", 10.0), edge("to", 14.76), way.by(3.06)])?;
            let name = format!("flow {} a {width} m stair, /s/m", way.name());
            Ok::<_, InputError>(Check::of(name, &trials, |trial| {
                Ok(flow_over_the_flight(trial)? / width)
            }))
        };
        let (down, up) = (check(Way::Down)?.near(0.75, 1.15, 0.0), check(Way::Up)?);
        let ratio =
            Check::ratio(format!("flow up a {width} m stair, as a ratio to that"), &up, &down);
        checks.extend([down, ratio.within(0.7, 0.99)]);
    }
    Ok(checks)
}

fn merging(bench: &Bench) -> Checks {
    const OPPOSITE: &str = "floor.storey.walkable=POLYGON((0 0, 1.5 0, 1.5 3, 0 3, 0 1.25, -0.2 1.25, -0.2 6, -10 6, -10 -4, \
                            -0.2 -4, -0.2 0.25, 0 0.25, 0 0))";
    // From the thirtieth to the hundred and thirtieth, both streams queue.
    let share = |trial: &Trial| {
        trial.clearing_time()?;
        let mut passages: Vec<_> =
            trial.stays_on(FLIGHT).map(|(track, stay)| (stay.start, track.group)).collect();
        passages.sort_by(|a, b| a.0.total_cmp(&b.0));
        mean(passages.iter().skip(30).take(100).map(|passage| f64::from(passage.1 == 0)))
    };
    let (next_to, opposite) =
        (bench.repeat("merge", &[])?, bench.repeat("merge", &[OPPOSITE.to_owned()])?);
    Ok(vec![
        Check::of("a floor's share, by a door next to the incoming flight", &next_to, share)
            .beside(0.5, 0.6)
            .within(0.45, 0.75),
        Check::of("a floor's share, by a door opposite it", &opposite, share)
            .beside(0.5, 0.5)
            .within(0.4, 0.6),
    ])
}

fn storeys(bench: &Bench) -> Checks {
    let time = |speed: f64| {
        let changes =
            ["downstairs", "upstairs"].map(|group| format!("group.{group}.speed={speed}"));
        let name = format!("RiMEA 8: time at {speed} m/s, s");
        Ok::<_, InputError>(Check::of(
            name,
            &bench.once("rimea-08", &changes)?,
            Trial::clearing_time,
        ))
    };
    let [slow, middling, quick] = [time(0.5)?, time(0.75)?, time(1.0)?];
    let ratio = |speed, faster, slower| {
        Check::ratio(
            format!("RiMEA 8: time at {speed} m/s, as a ratio to the last"),
            faster,
            slower,
        )
        .within_ours(0.5, 0.99)
    };
    Ok(vec![slow.clone(), ratio(0.75, &middling, &slow), ratio(1.0, &quick, &middling)])
}

/// A jam is more than two people to the square metre.
fn jam(bench: &Bench) -> Checks {
    let trials = bench.repeat("rimea-13-jam", &[])?;
    let density = |area: usize, [from, to]: [f64; 2]| {
        move |trial: &Trial| {
            trial.clearing_time().map(|end| trial.density(area, &(from * end..to * end)))
        }
    };
    let ratio = |trial: &Trial| Ok(flow_over_the_flight(trial)? / trial.flow()?);
    Ok(vec![
        Check::of(
            "RiMEA 13 (3.0): density at the room's door, /m²",
            &trials,
            density(0, [0.05, 0.25]),
        )
        .within_ours(2.0, 10.0),
        Check::of(
            "RiMEA 13 (3.0): density at the stair's foot, /m²",
            &trials,
            density(1, [0.4, 0.7]),
        )
        .within_ours(2.0, 10.0),
        Check::of(
            "RiMEA 13 (3.0): flow on the stair, as a ratio to the corridor's",
            &trials,
            ratio,
        )
        .within_ours(0.0, 0.99),
    ])
}

fn speed_against_density(bench: &Bench) -> Checks {
    let mut checks = Vec::new();
    let runs = [
        bench.repeat("rimea-13", &[Way::Down.by(3.0)])?,
        bench.repeat("rimea-13", &[Way::Up.by(3.0)])?,
    ];
    for density in [0.7, 1.0, 1.4] {
        let [down, up] = [(Way::Down, &runs[0]), (Way::Up, &runs[1])].map(|(way, trials)| {
            let (name, [least, most]) = (
                format!("RiMEA 13: speed {} at {density} /m², m/s", way.name()),
                way.band(density),
            );
            Check::of(name, trials, |trial| {
                trial.speed_on_a_flight(0, density - 0.11..density + 0.11)
            })
            .near(least, most, 0.0)
        });
        let ratio = Check::ratio(
            format!("RiMEA 13: speed up at {density} /m², as a ratio to down"),
            &up,
            &down,
        )
        .within_ours(0.0, 0.99);
        checks.extend([down, up, ratio]);
    }
    Ok(checks)
}

/// The guideline asks only which way is taken. Routes go by time, so nobody should be later for having the choice.
fn routes(bench: &Bench) -> Checks {
    let by_the_stairs =
        |trial: &Trial| Ok(trial.stays_on(FLIGHT).count() as f64 / trial.tracks.len() as f64);
    let mut checks = vec![Check::of(
        "RiMEA 14: share who take the stairs",
        &bench.repeat("rimea-14", &[])?,
        by_the_stairs,
    )];
    for y in [2, 14] {
        let alone = format!("group=[{{floor='upper',positions=[[2.5,{y}]],speed=1.34}}]");
        let time = |more: &[&str]| {
            let changes: Vec<String> =
                more.iter().map(|&change| change.to_owned()).chain([alone.clone()]).collect();
            Ok::<_, InputError>(Check::of(
                "",
                &bench.once("rimea-14", &changes)?,
                Trial::clearing_time,
            ))
        };
        let only = [
            time(&["event=[{at=0,close='west'}]"])?,
            time(&["obstacle=[{floor='upper',rect=[14,15,16,20]}]"])?,
        ];
        let quicker = if only[0].simulated < only[1].simulated { &only[0] } else { &only[1] };
        let name = format!("RiMEA 14: time from y = {y} m, as a ratio to the quicker way's");
        checks.push(Check::ratio(name, &time(&[])?, quicker).within_ours(0.97, 1.03));
    }
    Ok(checks)
}
