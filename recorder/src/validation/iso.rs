//! The tests of ISO 20414:2020.

use super::bench::Bench;
use super::check::Check;
use super::imo::{self, Checks, Delays, changes};
use super::stairs::flow_over_the_flight;
use super::trial::{Trial, mean};
use cohue_shared::InputError;
use cohue_shared::math::{exp, ln};

/// Within 0.0002 of the standard normal distribution's share below `z` (Page 1977).
fn normal(z: f64) -> f64 {
    1.0 / (1.0 + exp(-1.5976 * z - 0.070_566 * z * z * z))
}

const DELAYS: [Delays; 5] = [
    imo::UNIFORM,
    ("normal", "{mean=50,sd=10}", |time| normal((time - 50.0) / 10.0)),
    ("log-normal", "{lognormal=[3.44,0.5]}", |time| normal((ln(time) - 3.44) / 0.5)),
    ("exponential", "{exponential=20}", |time| 1.0 - exp(-time / 20.0)),
    ("triangular", "{triangular=[10,10,70]}", |time| 1.0 - (70.0 - time) * (70.0 - time) / 3600.0),
];

pub(super) fn all(bench: &Bench) -> Checks {
    let not_modelled = |name| vec![Check::of_what_is_not_modelled(name)];
    let checks = [
        imo::delays(bench, "ISO 1", &DELAYS)?,
        imo::corridor(bench, "ISO 2")?,
        imo::stair(bench, ["ISO 3"; 2])?,
        imo::corner(bench, "ISO 4")?,
        imo::speeds(bench, "ISO 5")?,
        imo::counterflow(bench, "ISO 6")?,
        wheelchair(bench)?,
        imo::own_exits(bench, "ISO 8")?,
        second_exit(bench, "ISO 9: share who turn to exit 2 when exit 1 shuts", &[])?,
        imo::jams(bench, "ISO 10")?,
        imo::exit_flow(bench, "ISO 11")?,
        stair_widths(bench)?,
        imo::flow_against_density(bench, "ISO 13")?,
        party(bench)?,
        not_modelled("ISO 15: following a stranger to an exit"),
        second_exit(
            bench,
            "ISO 16: share who take the exit that they know",
            &changes(["event=[]", "group.one.knows=['2']"]),
        )?,
        route(bench)?,
        not_modelled("ISO 18: walking in smoke"),
        not_modelled("ISO 19: incapacitation by fire"),
        lifts(bench)?,
        escalator(bench)?,
    ];
    Ok(checks.concat())
}

fn wheelchair(bench: &Bench) -> Checks {
    let time = |keys: &[String]| {
        Ok::<_, InputError>(Check::of("", &bench.repeat("iso-07", keys)?, |trial| {
            mean(trial.leaving_times(0)?)
        }))
    };
    let name = "ISO 7: mean time behind a wheelchair, as a ratio to a walker";
    Ok(vec![
        Check::ratio(name, &time(&[])?, &time(&changes(["group.first.profile=walker"]))?)
            .within_ours(1.01, 10.0),
    ])
}

fn second_exit(bench: &Bench, name: &str, keys: &[String]) -> Checks {
    let share =
        |trial: &Trial| mean(trial.tracks.iter().map(|track| f64::from(track.exit == Some(1))));
    Ok(vec![Check::of(name, &bench.once("iso-09", keys)?, share).within(1.0, 1.0)])
}

/// Gives the least ratio of the flow at one width to that at the last.
fn stair_widths(bench: &Bench) -> Checks {
    let check = |(way, z): (&str, i32)| {
        let flow = |width: f64| {
            let edge = |end, x| {
                format!(
                    "stair.stair.{end}.line=[{x},{},{x},{}]",
                    5.0 - 0.5 * width,
                    5.0 + 0.5 * width
                )
            };
            let beyond = "floor.beyond.walkable=POLYGON((13 2, 20 2, 20 8, 13 8, 13 2))".to_owned();
            let keys = [
                edge("from", 10),
                edge("to", 13),
                beyond,
                format!("floor.beyond.z={z}"),
                "group.crowd.count=100".to_owned(),
                "group.crowd.speed=1".to_owned(),
            ];
            Ok::<_, InputError>(Check::of("", &bench.repeat("stair", &keys)?, flow_over_the_flight))
        };
        let flows: Vec<Check> =
            [1.0, 1.2, 1.4, 1.6, 1.8].into_iter().map(flow).collect::<Result<_, _>>()?;
        let ratios = flows.windows(2).map(|pair| {
            Check::ratio(
                format!("ISO 12: least gain in flow {way} from 0.2 m more stair, as a ratio"),
                &pair[1],
                &pair[0],
            )
        });
        Ok(ratios
            .min_by(|a, b| a.simulated.unwrap_or(0.0).total_cmp(&b.simulated.unwrap_or(0.0)))
            .unwrap_or_default()
            .within(1.0, 2.0))
    };
    [("down", -3), ("up", 3)].into_iter().map(check).collect()
}

fn party(bench: &Bench) -> Checks {
    let span = |trial: &Trial| trial.leaving_times(0).map(|times| times[4] - times[0]);
    Ok(vec![
        Check::of(
            "ISO 14: from the first of a party to its last, s",
            &bench.repeat("iso-14", &[])?,
            span,
        )
        .within(0.0, 10.0),
    ])
}

/// The test asks that the way be the one that the model's rule predicts. Ours is that it is the quicker.
fn route(bench: &Bench) -> Checks {
    let alone = "group=[{floor='upper',positions=[[2.5,2]],speed=1.34}]";
    let time = |event: &str| {
        Ok::<_, InputError>(Check::of(
            "",
            &bench.once("rimea-14", &changes([alone, event]))?,
            Trial::clearing_time,
        ))
    };
    let (level, by_stairs) = (
        time("event=[{at=0,close='west'}]")?,
        time("obstacle=[{floor='upper',rect=[14,15,16,20]}]")?,
    );
    let quicker = if level.simulated < by_stairs.simulated { level } else { by_stairs };
    Ok(vec![
        Check::ratio("ISO 17: time, as a ratio to the quicker way's", &time("event=[]")?, &quicker)
            .within_ours(0.97, 1.03),
    ])
}

fn lifts(bench: &Bench) -> Checks {
    // Two runs of 4.5 s, three movements of the door, two transfers, and 3.6 m of walking at the end.
    const BY_HAND: f64 = 2.0 * 4.5 + 3.0 * 3.0 + 2.0 * 1.5 + 3.6;
    let one = Check::of(
        "ISO 20: one person by lift, s",
        &bench.once("iso-20", &changes(["group.people.positions=[[2,3.6]]"]))?,
        Trial::clearing_time,
    );
    let two_lifts =
        "lift=[{rect=[1,0,3,2],side='north',capacity=4},{rect=[5,0,7,2],side='north',capacity=4}]";
    let out = |trial: &Trial| Ok(trial.leaving_times(0)?.len() as f64);
    let many = Check::of(
        "ISO 20: of 12, those who get out by two lifts for 4",
        &bench.repeat("iso-20", &changes(["group.people.count=12", two_lifts]))?,
        out,
    );
    Ok(vec![
        one.beside(BY_HAND, BY_HAND).within_ours(0.9 * BY_HAND, 1.1 * BY_HAND),
        many.within(12.0, 12.0),
    ])
}

/// People stand, so 3 m in plan at 0.5 m/s take 6 s.
fn escalator(bench: &Bench) -> Checks {
    let check = |(way, z): (&str, i32)| {
        let keys = changes([
            "stair.stair.kind=escalator",
            "stair.stair.speed=0.5",
            "stair.stair.to.line=[6,0,6,2]",
            "floor.beyond.walkable=POLYGON((6 0, 15 0, 15 2, 6 2, 6 0))",
            &format!("floor.beyond.z={z}"),
        ]);
        Ok(Check::of(
            format!("ISO 21: {way} an escalator, s"),
            &bench.once("imo-02", &keys)?,
            imo::time_on_the_flight,
        )
        .beside(6.0, 6.0)
        .within_ours(5.7, 6.3))
    };
    [("up", 3), ("down", -3)].into_iter().map(check).collect()
}
