//! The RiMEA tests of one floor, and of one person on a stair. Each scenario in `scenarios/` states its test.

use super::bench::Bench;
use super::check::{Check, Curve};
use super::experiments::SETTLED;
use super::stairs::speed_over_the_flight;
use super::trial::{Trial, deviation, mean};
use cohue_shared::InputError;

type Checks = Result<Vec<Check>, InputError>;

pub(super) fn all(bench: &Bench) -> Checks {
    let tests = [free_walking, densities, delays, corner, speeds, hall, exits, two_rooms, bend];
    Ok(tests.iter().map(|test| test(bench)).collect::<Result<Vec<_>, _>>()?.concat())
}

fn free_walking(bench: &Bench) -> Checks {
    let time = |trial: &Trial| mean(trial.transit_times());
    let mut checks = vec![
        Check::of("RiMEA 1: 40 m of corridor, s", &bench.once("rimea-01", &[])?, time)
            .within(26.0, 34.0),
    ];
    for (test, way, speed) in [(2, "up", 0.6), (3, "down", 0.7)] {
        let trials = bench.once(&format!("rimea-0{test}"), &[])?;
        let check = Check::of(
            format!("RiMEA {test}: speed {way} a stair, m/s"),
            &trials,
            speed_over_the_flight,
        );
        checks.push(check.within_ours(0.95 * speed, 1.05 * speed));
    }
    Ok(checks)
}

fn densities(bench: &Bench) -> Checks {
    let check = |density: f64| {
        let trials = bench.once("rimea-04", &[format!("group.crowd.count={}", 476.0 * density)])?;
        Ok(Check::of(format!("RiMEA 4: speed at {density} /m², m/s"), &trials, |trial| {
            trial.speed(&SETTLED)
        }))
    };
    [0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0].into_iter().map(check).collect()
}

fn delays(bench: &Bench) -> Checks {
    let worst = |trial: &Trial| {
        trial.clearing_time()?;
        let errors = trial
            .tracks
            .iter()
            .filter_map(|track| Some(trial.start_time(track)? - 10.0 * (track.group + 1) as f64));
        Ok(errors.map(f64::abs).fold(0.0, f64::max))
    };
    let trials = bench.once("rimea-05", &[])?;
    Ok(vec![
        Check::of("RiMEA 5: most that a start is off, s", &trials, worst).within_ours(0.0, 1.0),
    ])
}

fn corner(bench: &Bench) -> Checks {
    let crossers = |trial: &Trial| trial.clearing_time().map(|_| trial.wall_crossers() as f64);
    let trials = bench.repeat("rimea-06", &[])?;
    Ok(vec![Check::of("RiMEA 6: people who cross a wall", &trials, crossers).within_ours(0.0, 0.0)])
}

/// Each is allowed two standard errors of a sample of 50.
fn speeds(bench: &Bench) -> Checks {
    let trials = bench.repeat("rimea-07", &[])?;
    let walked =
        |trial: &Trial| trial.transit_times().iter().map(|time| 20.0 / time).collect::<Vec<_>>();
    let spread = |trial: &Trial| deviation(&walked(trial)).ok_or("nobody came by".to_owned());
    Ok(vec![
        Check::of("RiMEA 7: mean speed walked, m/s", &trials, |trial| mean(walked(trial)))
            .within_ours(1.27, 1.41),
        Check::of("RiMEA 7: its deviation, m/s", &trials, spread).within_ours(0.21, 0.31),
    ])
}

fn hall(bench: &Bench) -> Checks {
    let time = |name, changes: &[String]| {
        Ok(Check::of(name, &bench.once("rimea-09", changes)?, Trial::clearing_time))
    };
    let four = time("RiMEA 9: time with four doors, s", &[])?;
    let two = time("", &["event=[{at=0,close='north'}]".to_owned()])?;
    let ratio =
        Check::ratio("RiMEA 9: time with two, as a ratio", &two, &four).within_ours(1.8, 2.2);
    Ok(vec![four, ratio])
}

fn exits(bench: &Bench) -> Checks {
    let astray = |trial: &Trial| {
        trial.clearing_time()?;
        Ok(trial.tracks.iter().filter(|track| track.exit != Some(track.group)).count() as f64)
    };
    let farther = |trial: &Trial| {
        trial.clearing_time()?;
        mean(trial.tracks.iter().map(|track| f64::from(track.exit == Some(1))))
    };
    Ok(vec![
        Check::of("RiMEA 10: people at the wrong exit", &bench.repeat("rimea-10", &[])?, astray)
            .within_ours(0.0, 0.0),
        Check::of("RiMEA 11: share at the farther exit", &bench.once("rimea-11", &[])?, farther)
            .within_ours(0.05, 0.5),
    ])
}

/// A jam is more than two people to the square metre, over the middle half of the run.
fn two_rooms(bench: &Bench) -> Checks {
    let trials = bench.repeat("rimea-12", &[])?;
    let density = |room| {
        move |trial: &Trial| {
            trial.clearing_time().map(|end| trial.density(room, &(0.25 * end..0.75 * end)))
        }
    };
    Ok(vec![
        Check::of("RiMEA 12: density before the link, /m²", &trials, density(0))
            .within_ours(2.0, 10.0),
        Check::of("RiMEA 12: density before the exit, /m²", &trials, density(1))
            .within_ours(0.0, 2.0),
    ])
}

fn bend(bench: &Bench) -> Checks {
    let straight = |length: f64| {
        let changes = [
            format!("space.size=[20,{}]", length + 1.0),
            format!("exit.end.rect=[0,{length},20,{}]", length + 1.0),
        ];
        let name = format!("RiMEA 15: time for {length} m straight, s");
        Ok(Check::of(name, &bench.repeat("rimea-15", &changes)?, Trial::clearing_time))
    };
    let (short, long) = (straight(44.0)?, straight(75.4)?);
    let turn = Check::of(
        "RiMEA 15: time round the corner, s",
        &bench.repeat("rimea-15", &[])?,
        Trial::clearing_time,
    );
    let turn = turn.within_ours(short.simulated.unwrap_or(0.0), long.simulated.unwrap_or(0.0));
    Ok(vec![short, long, turn])
}

/// Its envelope is not ours to build in, so these are only reported; an opt-in test compares them.
pub(super) fn single_file(bench: &Bench) -> Checks {
    let check = |density: f64| {
        let trials = bench
            .repeat("rimea-16", &[format!("group.file.count={}", (200.0 * density).round())])?;
        let name = format!("RiMEA 16: speed in single file at {density} /m, m/s");
        Ok(Check::of(name, &trials, |trial| trial.speed(&SETTLED))
            .on(Curve::SingleFileSpeed, density))
    };
    [0.5, 0.9, 1.3, 1.7, 2.1].into_iter().map(check).collect()
}
