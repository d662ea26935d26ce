//! Journeys in a plan that has stages: doors, stairs, queues, lifts, waiting areas and exits.
//!
//! Each admits people one after another, and everyone passes through all of them in the same way. They choose the next
//! *way* out of their room. If they are held up there, they *join* its stage. When it *admits* them, they choose again.
//! A door, a stair or an exit holds people at a line. The others give each a post to stand at.

mod areas;
mod checks;
mod choosing;
mod gates;
mod keeping;
mod lifts;
mod lines;
mod loads;

use super::cohort::Cohort;
use super::journeys::Journeys;
use crate::agents::ById;
use crate::base::math;
use crate::routing::{Guide, Target, Way};
use crate::world::{Post, World};
use areas::Area;
use choosing::KnownChart;
use cohue_shared::geometry::{Plan, Stage};
use cohue_shared::recording::{Note, Turn, TurnTaken};
use cohue_shared::scenario::{Fault, Queue, Scenario};
use gates::Gate;
use lifts::Car;
use lines::Line;
use loads::Loads;
use std::collections::BTreeMap;

/// The seconds between two looks at who is held up. People think their choice over at every so many looks.
const LOOK: f64 = 0.5;
const LOOKS_PER_REVIEW: u64 = 4;
/// Below this share of the speed that they would like, people wait. Above this they do not, unless they are within
/// this many metres of their turn.
const HELD_UP: f32 = 0.4;
const UNDER_WAY: f32 = 0.75;
const NEARLY_THROUGH: f32 = 3.0;

/// Where someone is on their journey.
#[derive(Debug, Clone, Copy, Default)]
struct Trip {
    way: Option<Way>,
    /// How far off that was when it was last counted among its load.
    distance: f32,
    /// If that is a lift, the landing to get out at.
    landing: u32,
    /// The passage that they came into their room by.
    came_by: Option<usize>,
    /// How often they have changed their mind in this room; in a waiting area, how often they were held up.
    changes: u32,
    waits_for: Option<Stage>,
    /// The stage that has given them a post, and their group and their stop at the time.
    holder: Option<Stage>,
    held_as: [u16; 2],
    /// While they have a holder, their slot in this step, and that step.
    slot: u32,
    seen_at: u64,
}

#[derive(Default)]
pub(crate) struct Stages {
    trips: ById<Trip>,
    loads: Loads,
    charts: Vec<KnownChart>,
    gates: BTreeMap<Stage, Gate>,
    queues: Vec<Queue>,
    /// One for each of the level's files.
    lines: Vec<Line>,
    cars: Vec<Car>,
    areas: Vec<Area>,
    /// Those since the last frame.
    turns: Vec<TurnTaken>,
}

impl Stages {
    pub fn new(scenario: &Scenario, plan: &Plan, world: &World) -> Self {
        let mut stages = Self {
            queues: scenario.queues.clone(),
            lines: world.level.files.all.iter().map(Line::new).collect(),
            cars: (0..scenario.lifts.len())
                .map(|lift| Car::new(lift, &scenario.lifts[lift], plan, &world.level))
                .collect(),
            areas: Area::all(scenario, plan),
            ..Self::default()
        };
        stages.loads.service_rates = scenario
            .queues
            .iter()
            .map(|queue| {
                (queue.servers as f64 / (queue.service.mean() + lines::CHANGE_OVER)) as f32
            })
            .collect();
        stages
    }

    /// The notes for a frame.
    pub fn notes(&mut self, world: &World) -> Vec<Note> {
        let cars: Vec<_> = self.cars.iter().map(|car| car.at(world.time())).collect();
        [Note::of_turns(&std::mem::take(&mut self.turns)), Note::of_cars(&cars)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// Whether anyone's turn is sure to come.
    pub fn are_at_work(&self, now: f64) -> bool {
        self.gates.values().any(|gate| gate.is_at_work(now))
            || self.lines.iter().any(Line::is_serving)
            || self.cars.iter().any(Car::is_at_work)
    }

    /// How many wait in refuges.
    pub fn sheltered(&self) -> usize {
        self.areas
            .iter()
            .filter(|area| matches!(area.stage, Stage::Refuge(_)))
            .flat_map(|area| &area.members)
            .filter(|&&id| self.trips.get(id).waits_for.is_none())
            .count()
    }

    /// The height of the car that someone is in.
    pub fn height_of(&self, id: u32, now: f64) -> Option<f64> {
        self.cars.iter().find(|car| car.carries(id)).map(|car| car.at(now).z)
    }

    fn join(&mut self, id: u32, stage: Stage) {
        if self.trips.of(id).waits_for.replace(stage) != Some(stage) {
            self.turns.push(TurnTaken { id, stage, turn: Turn::Joins });
        }
    }

    fn admit(&mut self, id: u32, stage: Stage) {
        self.trips.of(id).waits_for = None;
        self.loads.count_a_passage(stage);
        self.turns.push(TurnTaken { id, stage, turn: Turn::Admitted });
    }

    pub(super) fn quit(&mut self, id: u32) {
        let stage = self.trips.get(id).waits_for.and_then(|_| self.trips.of(id).waits_for.take());
        self.turns.extend(stage.map(|stage| TurnTaken { id, stage, turn: Turn::Quits }));
    }

    /// The slot of someone whom a stage holds, unless they have gone since.
    fn slot_of(&self, id: u32, holder: Stage, world: &World) -> Option<usize> {
        let trip = self.trips.get(id);
        (trip.holder == Some(holder) && trip.seen_at == world.step).then_some(trip.slot as usize)
    }

    /// Sees who is held up, and who is under way again.
    fn look(&mut self, world: &World, seconds: f32) {
        let mut waiting: BTreeMap<Stage, u32> = BTreeMap::new();
        for slot in world.present() {
            let (id, wish) = (world.agents.id(slot), world.desired_speed(slot));
            let (trip, speed) = (self.trips.get(id), world.agents.velocity(slot).length());
            // Being jostled is not being under way.
            let headway = || world.agents.velocity(slot).dot(world.route(slot).direction);
            let is_under_way = || {
                speed > UNDER_WAY * wish
                    && (trip.waits_for.is_none() || headway() > UNDER_WAY * wish)
            };
            let is_free = trip.holder.is_none()
                && (wish == 0.0 || (trip.distance > NEARLY_THROUGH && is_under_way()));
            let is_waiting = !is_free && (trip.waits_for.is_some() || speed < HELD_UP * wish);
            match trip.way.and_then(|way| way.stage(&world.level)).filter(|_| is_waiting) {
                _ if trip.holder.is_some() => {}
                Some(stage) => {
                    self.join(id, stage);
                    *waiting.entry(stage).or_default() += 1;
                }
                // On a flight, a wait goes on for whatever comes after it.
                None if is_waiting && matches!(trip.way, Some(Way::Passage(_))) => {}
                None => self.quit(id),
            }
        }
        self.loads.observe(&waiting, seconds);
    }
}

impl Journeys {
    /// Gives someone a post, on behalf of a stage.
    fn hold(
        &mut self,
        slot: usize,
        holder: Stage,
        post: Post,
        world: &mut World,
    ) -> Result<(), Fault> {
        let mut record = world.agents.records[slot];
        self.give_goal(Target::Post, world.goal_of(slot).radius, &mut record, world)?;
        world.agents.records[slot] = record;
        let trip = self.stages.trips.of(record.id);
        *trip = Trip {
            holder: Some(holder),
            held_as: [record.group, record.stage],
            slot: slot as u32,
            seen_at: world.step,
            changes: 0,
            came_by: None,
            ..*trip
        };
        world.set_post(slot, Some(post));
        Ok(())
    }

    /// Sends someone on from wherever they are: to their next stop if this one `is_done`.
    pub(super) fn let_go(
        &mut self,
        cohorts: &[Cohort],
        slot: usize,
        is_done: bool,
        world: &mut World,
    ) -> Result<(), Fault> {
        let mut record = world.agents.records[slot];
        record.stage += u16::from(is_done);
        if world.level.stages.is_some() {
            self.stages.release(record.id, world);
        }
        self.send(cohorts, &mut record, world.agents.position(slot), world)?;
        world.agents.records[slot] = record;
        world.update_situation(slot);
        Ok(())
    }

    /// Lets every stage take its turn, after a step.
    pub(super) fn run_stages(
        &mut self,
        cohorts: &[Cohort],
        world: &mut World,
    ) -> Result<(), Fault> {
        world.kept_in.clear();
        let steps = math::steps_in(LOOK, world.dt);
        let is_a_look = world.step.is_multiple_of(steps);
        if !(self.stages.lines.is_empty() && self.stages.areas.is_empty()) {
            for slot in
                world.present().filter(|&slot| matches!(world.goal_of(slot).guide, Guide::Post))
            {
                let trip = self.stages.trips.of(world.agents.id(slot));
                (trip.slot, trip.seen_at) = (slot as u32, world.step);
            }
            self.run_lines(cohorts, is_a_look, world)?;
            self.run_lifts(cohorts, world)?;
            self.run_areas(cohorts, is_a_look, world)?;
        }
        if world.step.is_multiple_of(steps * LOOKS_PER_REVIEW) {
            self.review(cohorts, world)?;
        }
        if is_a_look {
            self.stages.look(world, steps as f32 * world.dt);
        }
        Ok(())
    }
}
