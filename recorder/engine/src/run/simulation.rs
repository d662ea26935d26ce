//! A scenario in motion, one step at a time.

use super::progress;
use crate::base::keeper::Keeper;
use crate::base::options::Options;
use crate::models::interface::{Model, ModelSpec, Move};
use crate::script::Resolved;
use crate::script::Script;
use crate::world::World;
use cohue_shared::geometry::{Plan, Surface};
use cohue_shared::recording::{Channel, Departure, Ending, Header, Log, Remark};
use cohue_shared::scenario::{Fault, Scenario};
use glam::DVec2;

/// Why a run cannot go on.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The model's numbers blew up.
    #[error(
        "at step {step}, the position of agent {agent} is no longer a number\n  \
         fix: lower `dt`, or bring the model's parameters nearer their defaults"
    )]
    #[non_exhaustive]
    NotANumber {
        /// Counted from 1.
        step: u64,
        /// The lowest id that it happened to.
        agent: u64,
    },
    /// An event asked for something that turned out not to be possible.
    #[error(transparent)]
    Event(#[from] Fault),
    /// An agent went farther than a recording can hold.
    #[error(
        "at step {step}, agent {agent} has gone too far to be recorded\n  \
         fix: raise `precision`, or lower `duration`"
    )]
    #[non_exhaustive]
    OutOfRange {
        /// Counted from 1.
        step: u64,
        /// The lowest id that it happened to.
        agent: u64,
    },
}

/// One agent at one moment, in the scenario's coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct AgentState {
    /// Counts from 0 through the groups in turn, unless they give `ids`.
    pub id: u64,
    /// An index into the scenario's groups.
    pub group: usize,
    /// In metres.
    pub position: DVec2,
    /// In m/s.
    pub velocity: DVec2,
    /// The height, in metres; 0 in the plane.
    pub z: f64,
    /// In a flock, the rate at which that changes, in m/s.
    pub vz: f64,
    /// In metres.
    pub radius: f64,
    /// The speed that it would like to keep, in m/s.
    pub desired_speed: f64,
    /// What the model records of it besides, such as the pressure on it; else 0.
    pub reading: f64,
    /// In a building, what it stands on.
    pub surface: Option<Surface>,
}

/// A running scenario. For its frames, wrap it in a [`Run`](crate::Run).
pub struct Simulation {
    pub(crate) script: Script,
    pub(crate) world: World,
    /// Who left in the last step.
    pub(crate) departures: Vec<Departure>,
    options: Options,
    pub(crate) model: Box<dyn Model>,
    moves: Vec<Move>,
    warnings: Vec<String>,
    agent_steps: u64,
    last_progress: f64,
    /// The last time at which nobody had made progress for too long.
    last_seen_stuck: f64,
}

impl Simulation {
    /// Checks a scenario, finds the routes and places everyone.
    pub fn new(scenario: &Scenario, options: Options) -> Result<Self, Fault> {
        Self::with_model(scenario, crate::models::find(&scenario.model.kind)?, options)
    }

    /// Like [`new`](Self::new), with a model of your own in place of the scenario's `kind`.
    pub fn with_model(
        scenario: &Scenario,
        spec: &ModelSpec,
        options: Options,
    ) -> Result<Self, Fault> {
        let mut warnings = Vec::new();
        let (script, world, model) = Script::open(scenario, spec, options, &mut warnings)?;
        let (departures, moves, agent_steps, last_progress, last_seen_stuck) = Default::default();
        Ok(Self {
            script,
            world,
            departures,
            options,
            model,
            moves,
            warnings,
            agent_steps,
            last_progress,
            last_seen_stuck,
        })
    }

    /// Moves everyone on by `dt`. Each decides from the old state alone.
    pub fn step(&mut self) -> Result<(), RunError> {
        self.script.before_step(&mut self.world, &mut self.model)?;
        let (present, step) = (self.head_count(), self.world.step + 1);
        self.moves.resize(self.world.agents.len(), Move::default());
        self.departures.clear();
        self.model.step(&self.world, &mut self.moves);
        self.script.roster.fly_drones(&self.script.timeline, &self.world, &mut self.moves);
        self.world.take_flights(&mut self.moves);
        self.script.journeys.hold_back(
            &self.script.roster.cohorts,
            &mut self.moves,
            &mut self.world,
        )?;
        let committed = self.world.commit(&self.moves, &mut self.departures);
        committed.map_err(|id| RunError::NotANumber { step, agent: id.into() })?;
        self.script.after_step(&mut self.world)?;
        self.script.logbook.watch_areas(&self.script.timeline, &self.world, &self.departures);
        self.script.watch_idle_exits(&self.world, &self.departures)?;
        self.agent_steps += present as u64;
        self.watch_progress();
        Ok(())
    }

    fn watch_progress(&mut self) {
        let resolved = &self.script.timeline.resolved;
        let looks = resolved.is_crowd()
            && self.world.step.is_multiple_of((1.0 / resolved.dt).ceil() as u64);
        if (looks
            && (progress::is_being_made(&mut self.world)
                || self.script.journeys.stages.are_at_work(self.time())))
            || !self.departures.is_empty()
        {
            self.last_progress = self.time();
        }
        if self.time() - self.last_progress > self.patience() {
            self.last_seen_stuck = self.time();
        }
    }

    fn patience(&self) -> f64 {
        let is_crowd = self.script.timeline.resolved.is_crowd();
        if is_crowd {
            self.script.timeline.parameters.number("patience").into()
        } else {
            f64::INFINITY
        }
    }

    /// Whether nobody has come nearer their exit, and nothing has been due to happen, for as long as the
    /// model's `patience`.
    pub fn is_stalled(&self) -> bool {
        self.last_seen_stuck == self.time() && self.has_ever_stalled()
    }

    pub(crate) fn has_ever_stalled(&self) -> bool {
        self.last_seen_stuck - self.script.last_planned() > self.patience()
    }

    /// Saves or restores all that changes as it runs.
    pub(crate) fn keep(&mut self, keeper: &mut Keeper) -> Result<(), Fault> {
        keeper.long(&mut self.agent_steps);
        keeper.double(&mut self.last_progress);
        keeper.double(&mut self.last_seen_stuck);
        self.script.keep(&mut self.world, &mut self.model, keeper)?;
        self.model.keep(&self.world, keeper);
        Ok(())
    }

    /// Takes on the state of another simulation, whose scenario is the same but for events that are still to come and its
    /// duration. It must not have been stepped. Gives `None` if that state does not fit.
    #[doc(hidden)]
    pub fn going_on_from(mut self, earlier: &mut Self) -> Option<Self> {
        let mut saving = Keeper::saving();
        earlier.keep(&mut saving).ok()?;
        let words = saving.into_words();
        let mut loading = Keeper::loading(&words);
        self.keep(&mut loading).ok()?;
        loading.is_spent().then_some(self)
    }

    /// How many steps it has made.
    pub fn steps(&self) -> u64 {
        self.world.step
    }

    /// Why a run would end here, whatever its duration.
    pub fn ending(&self) -> Option<Ending> {
        let endings = [
            (self.is_over(), Ending::Empty),
            (self.script.are_all_sheltered(&self.world), Ending::Sheltered),
            (self.is_stalled(), Ending::Stalled),
        ];
        endings.into_iter().find_map(|(over, ending)| over.then_some(ending))
    }

    /// Whether everyone has left, and nobody is still to come.
    pub fn is_over(&self) -> bool {
        self.head_count() == 0 && !self.script.expects_arrivals(&self.world)
    }

    /// What the run has had to say so far: blocked sources, people with no way out, who is stuck.
    pub fn log(&self) -> Log {
        let mut log = self.script.logbook.log.clone();
        self.script.roster.report_queues(&self.script.timeline, &self.world, &mut log);
        if self.is_stalled() {
            let stuck = progress::describe_stuck(&self.world, &self.script);
            log.remarks.extend(stuck.into_iter().map(|text| Remark { time: self.time(), text }));
        }
        log.tallies
            .extend(self.model.tallies().into_iter().map(|(name, value)| (name.to_owned(), value)));
        log
    }

    /// Seconds since the start.
    pub fn time(&self) -> f64 {
        self.world.time()
    }

    /// How many agents are present.
    pub fn head_count(&self) -> usize {
        self.world.head_count()
    }

    /// The head counts of all steps so far, added up.
    pub fn agent_steps(&self) -> u64 {
        self.agent_steps
    }

    /// Everyone present, in order of id.
    pub fn agents(&self) -> impl ExactSizeIterator<Item = AgentState> + '_ {
        let agents = &self.world.agents;
        self.world.present_by_id().into_iter().map(|slot| slot as usize).map(|slot| AgentState {
            id: agents.id(slot).into(),
            group: agents.group(slot),
            position: self.plan().located(self.world.place(slot)).truncate(),
            velocity: agents.velocity(slot).as_dvec2(),
            z: self
                .script
                .journeys
                .stages
                .height_of(agents.id(slot), self.time())
                .unwrap_or_else(|| self.plan().located(self.world.place(slot)).z),
            vz: agents.velocity_3d(slot).z.into(),
            radius: agents.radius[slot].into(),
            desired_speed: agents.speed[slot].into(),
            reading: agents.reading[slot].into(),
            surface: self
                .plan()
                .building
                .as_ref()
                .map(|building| building.locate(self.world.place(slot).truncate()).surface),
        })
    }

    /// The lift that each of [`agents`](Self::agents) is in, if any, as an index into the plan's.
    #[doc(hidden)]
    pub fn lifts_ridden(&self) -> impl Iterator<Item = Option<usize>> + '_ {
        let slots = self.world.present_by_id().into_iter();
        slots.map(|slot| self.plan().lift_at(self.world.place(slot as usize).truncate()))
    }

    /// The scenario, with every default filled in.
    pub fn scenario(&self) -> &Scenario {
        self.script.timeline.resolved.as_given()
    }

    /// How it is being computed.
    pub fn options(&self) -> Options {
        self.options
    }

    /// The floor plan, as it is now.
    pub fn plan(&self) -> &Plan {
        &self.script.timeline.plan
    }

    /// Whatever is allowed but may not be what was meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The header of a recording of this run.
    pub fn header(&self) -> Header {
        let Resolved { scenario, spec, fps, .. } = &self.script.timeline.resolved;
        let mut header =
            Header::new(self.script.timeline.first_plan.clone(), *fps, scenario.precision);
        header.changes = self.script.timeline.plan_changes();
        if let Some(reading) = spec.reading {
            let mut channel = Channel::new(reading.name, reading.unit, reading.step);
            channel.smooth = false;
            header.add_channel(channel);
        }
        let drones =
            scenario.all_groups().into_iter().zip(0..).filter(|(entry, _)| entry.course.is_some());
        header.drone_groups = drones.map(|(_, group)| group).collect();
        header.name.clone_from(&scenario.name);
        header.subject = spec.subject;
        header.model = spec.kind.to_owned();
        header.model_revision = spec.revision;
        header.seed = scenario.seed;
        header.scenario = Some(self.scenario().to_toml());
        header.groups =
            scenario.all_groups().iter().map(|entry| entry.group.name.clone()).collect();
        header
    }
}
