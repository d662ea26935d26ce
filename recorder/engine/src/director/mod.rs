//! Runs a scenario's script: who is there at the start, who comes later, where each is heading, and
//! the events. Models know nothing of it.

mod arrivals;
mod checkpoint;
mod cohort;
mod drones;
mod events;
mod intake;
mod journeys;
mod opening;
mod population;

use crate::exits::allowance;
use crate::lattice::{Lattice, Layout};
use crate::model::{Model, Parameters, Setup};
use crate::resolve::Resolved;
use crate::routing::{Router, RoutingSettings};
use crate::run::EVENT_SLACK;
use crate::space::Space;
use crate::terrain::{Terrain, paced};
use crate::world::{Ranges, World};
use cohort::Cohort;
use cohue_shared::geometry::{Plan, PlanChange};
use cohue_shared::recording::{Departure, Log, Remark};
use cohue_shared::scenario::Fault;

/// A run that has more than this to say is repeating itself.
const MOST_REMARKS: usize = 1000;

pub(crate) struct Director {
    pub resolved: Resolved,
    /// The plan at the start, and what each event makes of it, in order of time.
    pub first_plan: Plan,
    changes: Vec<PlanChange>,
    pub plan: Plan,
    pub parameters: Parameters,
    pub log: Log,
    /// One for each group, and then one for each event that adds to a group.
    cohorts: Vec<Cohort>,
    pub router: Router,
    /// How the cells lie, in a model that has them. They stay put when the plan changes.
    layout: Layout,
    /// The indices of the events in order of time, and how many of them are over.
    event_order: Vec<usize>,
    events_done: usize,
    next_id: u32,
    /// When routes last took in the jams.
    refreshed_at: f64,
    /// One for each exit.
    intakes: Vec<intake::Intake>,
}

/// A model for the agents that are on stage, and how far it needs them to see. Those who come with a
/// later event are left out, so that an event changes nothing before its time.
fn cast(
    resolved: &Resolved,
    plan: &Plan,
    parameters: &Parameters,
    cohorts: &[Cohort],
) -> Result<(Box<dyn Model>, Ranges), Fault> {
    let bodies = || cohorts.iter().filter(|cohort| cohort.on_stage).map(|cohort| cohort.body);
    let most = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, f64::max) as f32;
    let max_radius = most(&mut bodies().map(|body| body.radius.range()[1])).max(0.01);
    let own_speed = most(&mut bodies().map(|body| body.speed.range()[1]));
    let max_speed = resolved
        .scenario
        .zones
        .iter()
        .map(|zone| paced(own_speed, zone.pace))
        .fold(own_speed, f32::max);
    let setup =
        Setup { parameters, space: Space::of(plan), dt: resolved.dt as f32, max_radius, max_speed };
    let model = (resolved.spec.build)(&setup)?;
    let half_a_cell = resolved.spec.grid.map_or(0.0, |rules| 0.5 * rules(parameters).cell);
    let walls = (max_radius + model.wall_reach().max(max_radius))
        .max(allowance(max_radius))
        .max(half_a_cell);
    let ranges = Ranges { agents: model.reach().max(2.0 * max_radius), walls };
    Ok((model, ranges))
}

impl Director {
    /// Makes whatever is due before the next step happen.
    pub fn before_step(
        &mut self,
        world: &mut World,
        model: &mut Box<dyn Model>,
    ) -> Result<(), Fault> {
        let now = self.now(world);
        while self.events_done < self.events_due(now) {
            self.happen(world, model)?;
        }
        self.let_in(world)?;
        if self
            .router
            .settings
            .and_then(|settings| settings.jam_refresh)
            .is_some_and(|period| now >= self.refreshed_at + period)
        {
            self.refreshed_at = world.time();
            self.router.avoid_jams(world)?;
            world.survey();
        }
        Ok(())
    }

    /// How many events are due by a time.
    pub fn events_due(&self, time: f64) -> usize {
        self.changes.partition_point(|change| change.time <= time)
    }

    /// The time, and a little more, so that whatever is due at this step counts as due.
    fn now(&self, world: &World) -> f64 {
        world.time() + EVENT_SLACK * self.resolved.dt
    }

    /// What each event does to the plan, at the time of the step that it comes before.
    pub fn timeline(&self) -> Vec<PlanChange> {
        let on_a_step =
            |time: f64| (time / self.resolved.dt - EVENT_SLACK).ceil().max(0.0) * self.resolved.dt;
        self.changes
            .iter()
            .map(|change| PlanChange { time: on_a_step(change.time), ..change.clone() })
            .collect()
    }

    /// The time of the last event, or of the last start of a source. Until then there is hope.
    pub fn last_planned(&self) -> f64 {
        let last_event = self.changes.last().map_or(0.0, |change| change.time);
        self.cohorts.iter().filter_map(Cohort::start).fold(last_event, f64::max)
    }

    /// Whether anyone is still to come in.
    pub fn expects_arrivals(&self, world: &World) -> bool {
        self.cohorts.iter().any(|cohort| cohort.has_more(self.now(world), self.resolved.duration))
    }

    /// Gives the world the present plan's terrain and cells, and forgets every route.
    fn dress(&mut self, world: &mut World) -> Result<(), Fault> {
        world.terrain = Terrain::new(&self.plan, &self.resolved.scenario.zones, &world.space);
        let rules = self.resolved.spec.grid.map(|rules| rules(&self.parameters));
        world.set_lattice(rules.map(|rules| Lattice::new(&self.plan, world, rules, self.layout)));
        let settings =
            self.resolved.spec.is_routed_by_field().then(|| RoutingSettings::new(&self.parameters));
        self.router = Router::new(world, &self.plan, settings.transpose()?);
        world.goals.clear();
        self.cohorts.iter_mut().for_each(|cohort| cohort.doorway = None);
        Ok(())
    }

    /// Warns of an area that takes people faster than a door could. The exits of a grid map are meant to.
    pub fn watch_areas(&mut self, world: &World, departures: &[Departure]) {
        if !self.resolved.is_crowd() || (world.lattice.is_some() && !self.plan.entrances.is_empty())
        {
            return;
        }
        for exit in departures
            .iter()
            .map(|left| usize::from(left.exit))
            .filter(|&exit| !world.exits.is_door(exit))
        {
            let width = world.exits.widths[exit];
            if let Some(warning) = self.intakes[exit].count(&self.plan, exit, width, world.time()) {
                self.remark(world, warning);
            }
        }
    }

    pub fn remark(&mut self, world: &World, text: String) {
        if self.log.remarks.len() < MOST_REMARKS {
            self.log.remarks.push(Remark { time: world.time(), text });
        }
    }

    pub fn group_name(&self, group: usize) -> &str {
        &self.cohorts[group].group.name
    }
}
