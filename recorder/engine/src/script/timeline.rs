//! The scenario as it stands at a moment: which events are over, and the plan and parameters that follow.

use super::Resolved;
use super::cohort::Cohort;
use crate::base::options::EVENT_SLACK;
use crate::level::Ranges;
use crate::level::exits::allowance;
use crate::level::space::Space;
use crate::level::stairs::top_speed_on;
use crate::level::terrain::paced;
use crate::models::interface::{Model, Parameters, Setup};
use crate::world::World;
use cohue_shared::geometry::{Plan, PlanChange};
use cohue_shared::scenario::{Effect, Fault, Standing};

pub(crate) struct Timeline {
    pub resolved: Resolved,
    /// The plan at the start, and what each event makes of it, in order of time.
    pub first_plan: Plan,
    pub(super) changes: Vec<PlanChange>,
    pub plan: Plan,
    pub parameters: Parameters,
    /// What the events so far have made of the groups.
    pub(super) standing: Standing,
    /// The indices of the events in order of time, and how many of them are over.
    pub(super) event_order: Vec<usize>,
    pub(super) events_done: usize,
}

impl Timeline {
    pub(super) fn new(resolved: Resolved) -> Result<Self, Fault> {
        let (plan, changes) = resolved.plans(&resolved.scenario)?;
        resolved.check_against(&plan)?;
        resolved.check_events()?;
        Ok(Self {
            first_plan: plan.clone(),
            changes,
            plan,
            parameters: resolved.parameters.clone(),
            standing: Standing::at_the_start(&resolved.scenario),
            event_order: resolved.scenario.event_order(),
            events_done: 0,
            resolved,
        })
    }

    /// How many events are due by a time.
    pub(super) fn events_due(&self, time: f64) -> usize {
        self.changes.partition_point(|change| change.time <= time)
    }

    pub(super) fn last_event(&self) -> f64 {
        self.changes.last().map_or(0.0, |change| change.time)
    }

    /// The time, and a little more, so that whatever is due at this step counts as due.
    pub(super) fn now(&self, world: &World) -> f64 {
        world.time() + EVENT_SLACK * self.resolved.dt
    }

    /// What each event does to the plan, at the time of the step that it comes before.
    pub fn plan_changes(&self) -> Vec<PlanChange> {
        let on_a_step =
            |time: f64| (time / self.resolved.dt - EVENT_SLACK).ceil().max(0.0) * self.resolved.dt;
        self.changes
            .iter()
            .map(|change| PlanChange { time: on_a_step(change.time), ..change.clone() })
            .collect()
    }

    /// Takes in the next event. Gives its index in the scenario, and what it does.
    pub(super) fn advance(&mut self) -> Result<(usize, Effect), Fault> {
        let index = self.event_order[self.events_done];
        let effect = self.standing.take_in(&self.resolved.scenario, index);
        if let Some(plan) = &self.changes[self.events_done].plan {
            self.plan = plan.clone();
        }
        if let Effect::Parameters(settings) = &effect {
            self.parameters = self.parameters.changed(&self.resolved.spec, settings)?;
        }
        self.events_done += 1;
        Ok((index, effect))
    }

    /// Whether an event may give a way out to someone who has none at the start.
    pub(super) fn may_open_a_way(&self) -> bool {
        self.resolved.scenario.events.iter().any(|event| event.change.may_open_a_way())
    }
}

/// A model for the cohorts that have begun, and how far it needs them to see. Those who come with a
/// later event are left out, so that an event changes nothing before its time.
pub(super) fn build_model(
    resolved: &Resolved,
    plan: &Plan,
    parameters: &Parameters,
    cohorts: &[Cohort],
) -> Result<(Box<dyn Model>, Ranges), Fault> {
    let bodies = || cohorts.iter().filter(|cohort| cohort.has_begun).map(|cohort| cohort.body);
    let most = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, f64::max) as f32;
    let max_radius = most(&mut bodies().map(|body| body.radius.range()[1])).max(0.01);
    let own_speed = most(&mut bodies().map(|body| body.speed.range()[1]));
    let max_speed = resolved
        .scenario
        .zones
        .iter()
        .map(|zone| paced(own_speed, zone.pace))
        .chain(resolved.scenario.stairs.iter().map(|stair| top_speed_on(stair, own_speed)))
        .fold(own_speed, f32::max);
    let setup =
        Setup { parameters, space: Space::of(plan), dt: resolved.dt as f32, max_radius, max_speed };
    let model = (resolved.spec.build)(&setup)?;
    let half_a_cell = resolved.spec.grid.map_or(0.0, |rules| 0.5 * rules(parameters).cell);
    let walls = (max_radius + model.wall_reach().max(max_radius))
        .max(allowance(max_radius))
        .max(half_a_cell);
    let steps_per_look = ((f64::from(model.look_interval()) / resolved.dt + 1e-3) as u64).max(1);
    let ranges = Ranges {
        agents: model.reach().max(2.0 * max_radius),
        walls,
        blind_steps: steps_per_look - 1,
        blind_way: max_speed * setup.dt * steps_per_look as f32,
    };
    Ok((model, ranges))
}
