//! The tests of IMO MSC.1/Circ.1533, and the SFPE Handbook's examples. ISO 20414 shares many of them, so each takes the
//! `label` that it goes by.

use super::bench::Bench;
use super::check::Check;
use super::experiments::SETTLED;
use super::trial::{Figure, Trial, mean};
use cohue_shared::InputError;
use cohue_shared::geometry::Surface;

pub(super) type Checks = Result<Vec<Check>, InputError>;

pub(super) fn changes<const N: usize>(changes: [&str; N]) -> [String; N] {
    changes.map(str::to_owned)
}

pub(super) fn all(bench: &Bench) -> Checks {
    let checks = [
        corridor(bench, "IMO 1")?,
        stair(bench, ["IMO 2", "IMO 3"])?,
        exit_flow(bench, "IMO 4")?,
        delays(bench, "IMO 5", &[UNIFORM])?,
        corner(bench, "IMO 6")?,
        speeds(bench, "IMO 7")?,
        counterflow(bench, "IMO 8")?,
        large_room(bench)?,
        own_exits(bench, "IMO 10")?,
        jams(bench, "IMO 11")?,
        flow_against_density(bench, "IMO 12")?,
    ];
    Ok(checks.concat())
}

pub(super) fn corridor(bench: &Bench, label: &str) -> Checks {
    let check = Check::of(
        format!("{label}: 40 m of corridor at 1 m/s, s"),
        &bench.once("imo-01", &[])?,
        |trial| mean(trial.transit_times()),
    );
    Ok(vec![check.beside(40.0, 40.0).within_ours(39.0, 41.0)])
}

pub(super) fn time_on_the_flight(trial: &Trial) -> Figure {
    trial.clearing_time()?;
    mean(trial.stays_on(Surface::Flight(0)).map(|(_, stay)| stay.end - stay.start))
}

pub(super) fn stair(bench: &Bench, [up, down]: [&str; 2]) -> Checks {
    let check = |(label, way, z): (&str, &str, i32)| {
        let trials = bench.once("imo-02", &[format!("floor.beyond.z={z}")])?;
        Ok(Check::of(
            format!("{label}: 10 m {way} a stair at 1 m/s, s"),
            &trials,
            time_on_the_flight,
        )
        .beside(10.0, 10.0)
        .within_ours(9.5, 10.5))
    };
    [(up, "up", 5), (down, "down", -5)].into_iter().map(check).collect()
}

pub(super) fn exit_flow(bench: &Bench, label: &str) -> Checks {
    let flow = |trial: &Trial| {
        trial
            .leaving_times(0)
            .map(|times| (times.len() - 1) as f64 / (times[times.len() - 1] - times[0]))
    };
    let name = |how| format!("{label}: flow through a 1 m exit{how}, /s");
    let free = Check::of(name(" with no limit"), &bench.repeat("imo-04", &[])?, flow);
    if free.simulated.is_some_and(|flow| flow <= 1.33) {
        return Ok(vec![free.clone(), Check { name: name(""), ..free }.within(0.0, 1.33)]);
    }
    let limited =
        Check::of(name(""), &bench.repeat("imo-04", &changes(["flow_limits=imo"]))?, flow);
    Ok(vec![free, Check { flow_limits: Some("imo"), ..limited }.within(0.0, 1.33)])
}

/// The widest gap between the shares of some values and those of a distribution, over that which Kolmogorov and
/// Smirnov's test allows at the level of 5 %.
fn misfit(mut values: Vec<f64>, cdf: impl Fn(f64) -> f64) -> Figure {
    values.sort_by(f64::total_cmp);
    let count = mean(values.iter().map(|_| values.len() as f64))?;
    let gap = |(&value, rank): (&f64, u32)| {
        (cdf(value) - f64::from(rank) / count).max(f64::from(rank + 1) / count - cdf(value))
    };
    Ok(values.iter().zip(0..).map(gap).fold(0.0, f64::max) * count.sqrt() / 1.36)
}

/// A name, a `delay`, and the share who have started by a time.
pub(super) type Delays = (&'static str, &'static str, fn(f64) -> f64);

pub(super) const UNIFORM: Delays = ("uniform", "{uniform=[10,100]}", |time| (time - 10.0) / 90.0);

pub(super) fn delays(bench: &Bench, label: &str, laws: &[Delays]) -> Checks {
    let check = |&(name, delay, cdf): &Delays| {
        // In a row, so that nobody is in another's way.
        let positions: Vec<[u32; 2]> = (1..=40).map(|place| [2 * place, 3]).collect();
        let keys = [
            "space.size=[82,4]".to_owned(),
            "exit=[{rect=[0,0,82,0.3]}]".to_owned(),
            format!("group=[{{positions={positions:?},delay={delay}}}]"),
        ];
        let starts = |trial: &Trial| {
            misfit(trial.tracks.iter().filter_map(|track| trial.start_time(track)).collect(), cdf)
        };
        Ok(Check::of(
            format!("{label}: misfit of {name} starting times"),
            &bench.repeat("imo-04", &keys)?,
            starts,
        )
        .within_ours(0.0, 1.0))
    };
    laws.iter().map(check).collect()
}

pub(super) fn corner(bench: &Bench, label: &str) -> Checks {
    let crossers = |trial: &Trial| trial.clearing_time().map(|_| trial.wall_crossers() as f64);
    Ok(vec![
        Check::of(
            format!("{label}: people who cross a wall at a corner"),
            &bench.repeat("rimea-06", &[])?,
            crossers,
        )
        .within(0.0, 0.0),
    ])
}

pub(super) fn speeds(bench: &Bench, label: &str) -> Checks {
    let walked = |trial: &Trial| {
        misfit(trial.transit_times().iter().map(|time| 20.0 / time).collect(), |speed| {
            (speed - 0.97) / 0.65
        })
    };
    Ok(vec![
        Check::of(
            format!("{label}: misfit of the speeds walked"),
            &bench.repeat("imo-07", &[])?,
            walked,
        )
        .within_ours(0.0, 1.0),
    ])
}

pub(super) fn counterflow(bench: &Bench, label: &str) -> Checks {
    let mut checks: Vec<Check> = Vec::new();
    for count in [0, 10, 50, 100] {
        let trials = bench.repeat("imo-08", &[format!("group.coming.count={count}")])?;
        let check = Check::of(
            format!("{label}: time against {count} who come the other way, s"),
            &trials,
            |trial| trial.last_passage(0),
        );
        let before = checks.last().map(|before| before.simulated.unwrap_or(f64::MAX));
        checks.push(before.map_or(check.clone(), |before| check.within(before.min(900.0), 900.0)));
    }
    Ok(checks)
}

const NORTH_SHUT: &str = "event=[{at=0,close='north-west'},{at=0,close='north-east'}]";

fn large_room(bench: &Bench) -> Checks {
    let four = Check::of(
        "IMO 9: time with four doors, s",
        &bench.once("imo-09", &[])?,
        Trial::clearing_time,
    );
    let two = Check::of("", &bench.once("imo-09", &changes([NORTH_SHUT]))?, Trial::clearing_time);
    let ratio = Check::ratio("IMO 9: time with two, as a ratio", &two, &four).within_ours(1.8, 2.2);
    Ok(vec![four, ratio])
}

pub(super) fn own_exits(bench: &Bench, label: &str) -> Checks {
    let astray = |trial: &Trial| {
        trial.clearing_time().map(|_| {
            trial.tracks.iter().filter(|track| track.exit != Some(track.group)).count() as f64
        })
    };
    Ok(vec![
        Check::of(
            format!("{label}: people at the wrong exit"),
            &bench.repeat("rimea-10", &[])?,
            astray,
        )
        .within(0.0, 0.0),
    ])
}

/// A jam is more than two people to the square metre.
pub(super) fn jams(bench: &Bench, label: &str) -> Checks {
    let trials = bench.repeat("rimea-13-jam", &[])?;
    let check = |(area, place, [from, to]): (usize, &str, [f64; 2])| {
        let density = |trial: &Trial| {
            trial.clearing_time().map(|end| trial.density(area, &(from * end..to * end)))
        };
        Check::of(format!("{label}: density at {place}, /m²"), &trials, density)
            .within_ours(2.0, 10.0)
    };
    Ok([(0, "the room's door", [0.05, 0.25]), (1, "the stair's foot", [0.4, 0.7])]
        .map(check)
        .into())
}

pub(super) fn flow_against_density(bench: &Bench, label: &str) -> Checks {
    let flow = |density: f64| {
        let trials = bench.once("rimea-04", &[format!("group.crowd.count={}", 476.0 * density)])?;
        Ok::<_, InputError>(Check::of("", &trials, |trial| {
            Ok(trial.speed(&SETTLED)? * trial.density(0, &SETTLED))
        }))
    };
    Ok(vec![
        Check::ratio(
            format!("{label}: flow at 6 /m², as a ratio to that at 2"),
            &flow(6.0)?,
            &flow(2.0)?,
        )
        .within(0.0, 1.0),
    ])
}

pub(super) fn sfpe(bench: &Bench) -> Checks {
    let check = |(name, scenario, event, by_hand): (&str, &str, &str, f64)| {
        let check = Check::of(
            format!("SFPE: {name}, s"),
            &bench.once(scenario, &changes(["flow_limits=sfpe", event]))?,
            Trial::clearing_time,
        );
        Ok(Check { flow_limits: Some("sfpe"), ..check }
            .beside(by_hand, by_hand)
            .within_ours(0.9 * by_hand, 1.1 * by_hand))
    };
    let examples = [
        ("1,000 people by four doors", "imo-09", "event=[]", 271.0),
        ("by two", "imo-09", NORTH_SHUT, 541.0),
        ("nine storeys", "nine-storeys", "event=[]", 1521.0),
    ];
    examples.into_iter().map(check).collect()
}
