//! The checks against experiments. `docs/validation.md` credits each figure.

use super::bench::{Bench, Trials};
use super::check::{Check, Curve};
use super::trial::{Trial, mean};
use cohue_engine::{Options, Simulation};
use cohue_shared::InputError;
use std::ops::Range;

/// The width of a door in metres, and the least and the most flow measured through it.
const DOORS: [[f64; 3]; 6] = [
    [0.5, 1.01, 1.24],
    [0.8, 1.29, 1.74],
    [1.0, 1.71, 2.02],
    [1.2, 2.03, 2.58],
    [2.0, 3.55, 3.87],
    [3.0, 6.70, 7.17],
];

/// Density and speed in the Jülich `uo` runs, in a corridor 1.8 m wide.
const CORRIDORS: [[f64; 2]; 5] =
    [[0.5, 1.34], [1.14, 1.2], [1.68, 0.96], [2.06, 0.66], [3.06, 0.34]];

/// When a filled corridor has settled, and its ends are not yet felt in the middle.
pub(super) const SETTLED: Range<f64> = 15.0..30.0;

fn door_changes(width: f64) -> Vec<String> {
    vec![
        format!("obstacle.left.rect=[0,4,{},5]", 7.0 - width / 2.0),
        format!("obstacle.right.rect=[{},4,14,5]", 7.0 + width / 2.0),
    ]
}

fn door_flow(width: f64, trials: &Trials) -> Check {
    Check::of(format!("flow through a {width} m door, /s"), trials, Trial::flow)
        .on(Curve::DoorFlow, width)
}

pub(super) fn doors(bench: &Bench) -> Result<Vec<Check>, InputError> {
    let (mut checks, mut manners) = (Vec::new(), Vec::new());
    for [width, least, most] in DOORS {
        let trials = bench.repeat("door", &door_changes(width))?;
        checks.push(door_flow(width, &trials).near(least, most, 0.1));
        if width == 1.0 {
            let name = "reversals in the queue at 1 m, per person and minute";
            manners.push(Check::of(name, &trials, Trial::reversals).within(0.0, 3.0));
        } else if width == 3.0 {
            let in_the_middle = |trial: &Trial| {
                mean(trial.passages().iter().map(|(_, at)| f64::from((at.x - 7.0).abs() < 0.5)))
            };
            let name = "share who use the middle third of 3 m";
            manners.push(Check::of(name, &trials, in_the_middle).within(0.25, 0.5));
        }
    }
    checks.extend(manners);
    Ok(checks)
}

/// Nothing was measured this wide, so the flow per metre must stay that of the 2 and the 3 m door.
pub(super) fn wide_doors(bench: &Bench) -> Result<Vec<Check>, InputError> {
    let [.., [narrower, least, _], [wider, _, most]] = DOORS;
    let check = |width: f64| {
        let changes = [door_changes(width), vec!["group.crowd.count=400".to_owned()]].concat();
        let flow = door_flow(width, &bench.repeat("door", &changes)?);
        Ok(flow.within(0.9 * least / narrower * width, 1.1 * most / wider * width))
    };
    [4.0, 6.0].into_iter().map(check).collect()
}

pub(super) fn step(bench: &Bench) -> Result<Vec<Check>, InputError> {
    let (scenario, _) = bench.scenario("door", &[])?;
    let simulation = Simulation::new(&scenario, Options::default().with_threads(1));
    let dt = simulation.ok().and_then(|simulation| simulation.scenario().dt).unwrap_or_default();
    let check = |width: f64| {
        let halved = [door_changes(width), vec![format!("dt={}", dt / 2.0)]].concat();
        let flow = |changes: &[String]| Ok(door_flow(width, &bench.repeat("door", changes)?));
        let name = format!("flow at {width} m with half the step, as a ratio");
        Ok(Check::ratio(name, &flow(&halved)?, &flow(&door_changes(width))?).within(0.95, 1.05))
    };
    [0.8, 2.0].into_iter().map(check).collect()
}

pub(super) fn corridors(bench: &Bench) -> Result<Vec<Check>, InputError> {
    let check = |[density, speed]: [f64; 2]| {
        let count = format!("group.crowd.count={}", (density * 119.0 * 1.8).round());
        let trials = bench.repeat("corridor", &[count])?;
        let name = format!("speed in a corridor at {density} /m², m/s");
        let check = Check::of(name, &trials, |trial| trial.speed(&SETTLED));
        Ok(check
            .on(Curve::CorridorSpeed, density)
            .beside(speed, speed)
            .within(speed - 0.15, speed + 0.15))
    };
    CORRIDORS.into_iter().map(check).collect()
}

pub(super) fn two_way(bench: &Bench) -> Result<Vec<Check>, InputError> {
    let (trials, steady) = (bench.repeat("two-way", &[])?, 20.0..120.0);
    let flow = |trial: &Trial| {
        let count = trial.passages().iter().filter(|(time, _)| steady.contains(time)).count();
        Ok(count as f64 / (steady.end - steady.start))
    };
    Ok(vec![
        Check::of("two-way flow in 4 m, /s", &trials, flow).near(4.08, 4.08, 0.15),
        Check::of("its speed, m/s", &trials, |trial| trial.speed(&steady)).near(1.04, 1.04, 0.15),
        Check::of("its density, /m²", &trials, |trial| Ok(trial.density(0, &steady)))
            .near(0.99, 0.99, 0.15),
        Check::of("its order in lanes, 0 to 1", &trials, |trial| trial.lane_order(&steady))
            .within(0.7, 1.0),
    ])
}

pub(super) fn gate(bench: &Bench) -> Result<Vec<Check>, InputError> {
    let trials = bench.repeat("gate", &[])?;
    let density = |trial: &Trial| Ok(trial.density(0, &trial.steady_part()?.0));
    Ok(vec![
        Check::of("flow through the Wuppertal gate, /s", &trials, Trial::flow)
            .near(1.16, 1.16, 0.1),
        Check::of("density before it, /m²", &trials, density).near(7.46, 7.46, 0.15),
    ])
}
