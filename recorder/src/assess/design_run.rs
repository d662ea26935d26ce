//! A closer look at one run: what held it up, where it was congested, and what a hand calculation gives.

use super::seconds;
use crate::sweep::Outcome;
use anyhow::Result;
use cohue_engine::{Options, Simulation};
use cohue_shared::geometry::{Plan, Stage};
use cohue_shared::measure::{Measurements, Request, StageMeasures};
use cohue_shared::recording::{Ending, Recording};
use cohue_shared::scenario::{FlowRule, Scenario};
use cohue_shared::statistics::Distribution;
use cohue_shared::text::{grouped, rounded};
use serde::Serialize;
use std::ops::ControlFlow;
use std::sync::Arc;

/// By IMO MSC.1/Circ.1533, over this many per m² are congested, and significantly so for over this share of the time.
const CONGESTED: f64 = 4.0;
const SIGNIFICANT: f64 = 0.1;
/// A queue is of so many at least. One that stands for this share of the run can set its time, and so can any that stands for
/// this share of the longest. Those who pass must have waited this many seconds on average, or they were held up elsewhere.
const FEWEST_IN_A_QUEUE: f64 = 3.0;
const LONG_STANDING: f64 = 0.2;
const AS_LONG: f64 = 0.8;
const LEAST_WAIT: f64 = 2.0;
const MOST_REMARKS: usize = 20;

/// What sets the time.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bottleneck {
    /// The name of a door, queue, lift, stair or exit, if it is one of those.
    pub name: Option<String>,
    /// In a sentence.
    pub text: String,
}

/// The place that was congested for longest.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Congestion {
    /// For how long it was above 4 per m².
    pub seconds: f64,
    /// That as a share of the whole run.
    pub share: f64,
    /// Whether that is over a tenth.
    pub significant: bool,
    /// Where it is.
    pub place: Option<String>,
}

/// One door, stair or exit, by hand and as simulated. Flows are in people a second, and times in seconds.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HandCalculation {
    /// Its name.
    pub name: String,
    /// `door`, `stair` or `exit`.
    pub kind: &'static str,
    /// Its clear width, in metres.
    pub width: f64,
    /// The part of that which the handbook counts.
    pub effective_width: f64,
    /// How many passed it in the run.
    pub people: usize,
    /// The handbook's flow.
    pub hand_flow: f64,
    /// `people` over that.
    pub hand_time: f64,
    /// The flow between the 10 % and the 90 % passage.
    pub flow: Option<f64>,
    /// From the first passage to the last.
    pub time: f64,
}

/// The run whose time is the 95th percentile.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct DesignRun {
    /// Its seed.
    pub seed: u64,
    /// What sets its time.
    pub bottleneck: Bottleneck,
    /// By IMO's criterion.
    pub congestion: Congestion,
    /// For each door, stair and exit that anyone passed.
    pub hand_calculation: Vec<HandCalculation>,
    /// For each floor, its name and its clearing times over all the runs in which it cleared.
    #[serde(serialize_with = "as_tables")]
    pub floors: Vec<(String, Option<Distribution>)>,
    /// Its recording.
    #[serde(skip)]
    pub bytes: Vec<u8>,
    #[serde(skip)]
    pub(super) recording: Arc<Recording>,
    #[serde(skip)]
    pub(super) measurements: Measurements,
    #[serde(skip)]
    pub(super) rule: FlowRule,
    #[serde(skip)]
    pub(super) present: Vec<[f64; 2]>,
}

impl std::fmt::Debug for DesignRun {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("DesignRun")
            .field("seed", &self.seed)
            .field("bottleneck", &self.bottleneck)
            .finish_non_exhaustive()
    }
}

fn as_tables<S: serde::Serializer>(
    floors: &[(String, Option<Distribution>)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(
        floors
            .iter()
            .map(|(name, cleared)| serde_json::json!({ "name": name, "cleared": cleared })),
    )
}

impl DesignRun {
    pub(super) fn of(scenario: &Scenario, seed: u64, outcomes: &[Outcome]) -> Result<Self> {
        let (mut seeded, mut bytes, mut present) = (scenario.clone(), Vec::new(), Vec::new());
        seeded.seed = seed;
        crate::record(Simulation::new(&seeded, Options::default())?, &mut bytes, |_| {
            ControlFlow::Continue(())
        })?;
        let recording = Arc::new(Recording::from_bytes("design.cohue", bytes.clone())?);
        let (plan, rule) =
            (&recording.header().plan, scenario.flow_limits.unwrap_or(FlowRule::Sfpe));
        let mut request = Request::for_plan(plan);
        request.danger_density = CONGESTED;
        let all = Measurements::of(&recording, &request, |moment| {
            present.push([moment.time, moment.present as f64])
        })?;
        let (cell, &longest) = all
            .maps
            .danger_seconds
            .iter()
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(b.1))
            .unwrap_or((0, &0.0));
        let (place, share) = (
            (longest > 0.0)
                .then(|| plan.show((all.maps.raster.centre(cell) * 10.0).round() / 10.0)),
            f64::from(longest) / all.to.max(1e-9),
        );
        let congestion =
            Congestion { seconds: longest.into(), share, significant: share > SIGNIFICANT, place };
        let times_of = |name: &str| {
            let figure = if all.floors.len() > 1 {
                format!("cleared.{name}")
            } else {
                "evacuation_time".to_owned()
            };
            Distribution::of(
                outcomes
                    .iter()
                    .filter_map(|outcome| outcome.figures.get(&figure).copied())
                    .collect(),
            )
        };
        Ok(Self {
            seed,
            bottleneck: match recording.summary().ended {
                Ending::Empty | Ending::Sheltered => bottleneck(&all, &congestion),
                _ => Bottleneck {
                    name: None,
                    text: format!(
                        "The run with seed {seed} did not clear. The warnings say who was left."
                    ),
                },
            },
            hand_calculation: all
                .stages
                .iter()
                .filter_map(|stage| by_hand(stage, &all, plan, rule))
                .collect(),
            floors: all
                .floors
                .iter()
                .filter(|floor| !floor.is_landing)
                .map(|floor| (floor.name.clone(), times_of(&floor.name)))
                .collect(),
            congestion,
            bytes,
            recording: Arc::clone(&recording),
            measurements: all,
            rule,
            present,
        })
    }

    /// What the run had to say.
    pub(super) fn remarks(&self) -> impl Iterator<Item = String> + '_ {
        let remarks = &self.recording.log().remarks;
        let listed = remarks.iter().take(MOST_REMARKS).map(|remark| {
            format!(
                "with seed {}, at {} s: {}",
                self.seed,
                rounded(remark.time, 1),
                remark.warning().unwrap_or(&remark.text)
            )
        });
        listed.chain((remarks.len() > MOST_REMARKS).then(|| {
            format!(
                "that run has {} more remarks, which `cohue info` lists",
                remarks.len() - MOST_REMARKS
            )
        }))
    }

    /// The hand calculation as rows of text, with their headings first.
    pub fn table_by_hand(&self) -> Vec<Vec<String>> {
        let row = |one: &HandCalculation| {
            let (widths, flows) =
                ([one.width, one.effective_width], [Some(one.hand_flow), one.flow]);
            let flows =
                flows.map(|flow| flow.map_or("–".to_owned(), |flow| format!("{flow:.2}")));
            [
                vec![format!("{} {}", one.kind, one.name)],
                widths.map(|width| format!("{width:.2}")).into(),
                vec![grouped(one.people as u64)],
                flows.into(),
                [one.hand_time, one.time].map(|time| format!("{time:.0}")).into(),
            ]
            .concat()
        };
        let rule = self.rule.name().to_uppercase();
        let heading = [
            "",
            "width (m)",
            "effective",
            "people",
            &format!("{rule} flow (/s)"),
            "simulated",
            &format!("{rule} time (s)"),
            "simulated",
        ]
        .map(str::to_owned)
        .to_vec();
        [heading].into_iter().chain(self.hand_calculation.iter().map(row)).collect()
    }

    /// IMO's criterion in a sentence.
    pub fn describe_congestion(&self) -> String {
        let Congestion { seconds: longest, share, significant, place: Some(place) } =
            &self.congestion
        else {
            return "No place is ever above 4 people per m², so by IMO's criterion there is no congestion.".to_owned();
        };
        let verdict = if *significant { "significant" } else { "not significant" };
        format!(
            "Around {place} it is above 4 people per m² for {}, which is {:.0} % of the time. By IMO's criterion of 10 %, that is {verdict}.",
            seconds(*longest),
            100.0 * share
        )
    }
}

/// Queues back up, so of those that stand longest, the one that ends last is the cause of the others.
fn bottleneck(all: &Measurements, congestion: &Congestion) -> Bottleneck {
    fn spells(stage: &StageMeasures) -> impl Iterator<Item = [f64; 2]> + '_ {
        stage
            .queue
            .windows(2)
            .filter(|pair| pair[0][1] >= FEWEST_IN_A_QUEUE)
            .map(|pair| [pair[0][0], pair[1][0]])
    }
    let standing = |stage: &StageMeasures| spells(stage).map(|[from, to]| to - from).sum::<f64>();
    let end = |stage: &StageMeasures| spells(stage).last().map_or(0.0, |spell| spell[1]);
    let holds_people = |stage: &&StageMeasures| {
        stage.wait.is_some_and(|wait| wait.mean >= LEAST_WAIT)
            && !matches!(stage.stage, Stage::Refuge(_))
    };
    let longest = all.stages.iter().filter(holds_people).map(standing).fold(0.0, f64::max);
    let candidates = all
        .stages
        .iter()
        .filter(holds_people)
        .filter(|stage| standing(stage) >= (AS_LONG * longest).max(LONG_STANDING * all.to));
    let found = candidates.max_by(|a, b| end(a).total_cmp(&end(b)));
    // A queue that is over long before the end has not set the time.
    let text = match (found, &congestion.place) {
        (Some(stage), _) if end(stage) >= 0.6 * all.to => {
            let (wait, most) = (
                seconds(stage.wait.map_or(0.0, |wait| wait.mean)),
                grouped(stage.longest_queue as u64),
            );
            let text = format!(
                "The {} `{}` sets the time: a queue stands there for {} of the {}, of up to {most} people, who wait {wait} on average.",
                stage.kind,
                stage.name,
                seconds(standing(stage)),
                seconds(all.to)
            );
            return Bottleneck { name: Some(stage.name.clone()), text };
        }
        (_, Some(place)) if congestion.share >= 0.5 => format!(
            "The crowd around {place} sets the time. A [[door]] across the opening there would give its figures."
        ),
        (Some(stage), _) => format!(
            "Late starts and walking set the time. The longest-standing queue, at the {} `{}`, is over after {}.",
            stage.kind,
            stage.name,
            seconds(end(stage))
        ),
        _ => "Late starts and walking set the time: no queue stands for long.".to_owned(),
    };
    Bottleneck { name: None, text }
}

fn by_hand(
    stage: &StageMeasures,
    all: &Measurements,
    plan: &Plan,
    rule: FlowRule,
) -> Option<HandCalculation> {
    let gates = stage.gates.len().max(1) as f64;
    let (width, flow) = match stage.stage {
        Stage::Door(door) => (plan.stages().doors[door].width, None),
        Stage::Exit(exit) => (plan.door(exit)?.width, None),
        Stage::Stair(index) => {
            let (flight, passed) = (&plan.building.as_ref()?.flights()[index], &all.stairs[index]);
            let end = usize::from((passed.up > passed.down) != (flight.rise() > 0.0));
            (flight.width(), Some(rule.over_a_flight(flight, plan.flight_state(index))[end]?))
        }
        _ => return None,
    };
    let hand_flow = gates * flow.unwrap_or(rule.through_a_door(width));
    Some(HandCalculation {
        name: stage.name.clone(),
        kind: stage.kind,
        width: gates * width,
        effective_width: gates * rule.effective_width(width),
        people: stage.count,
        hand_flow,
        hand_time: stage.count as f64 / hand_flow,
        flow: stage.flow,
        time: stage.times.last()? - stage.times.first()?,
    })
}
