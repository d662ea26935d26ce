//! Waiting areas and refuges, in which people spread out and stand.

use super::{HELD_UP, Stages};
use crate::agents::{NEAREST_EXIT, Record};
use crate::base::keeper::Keeper;
use crate::level::Level;
use crate::level::exits::Outline;
use crate::routing::{Leg, Target, Way};
use crate::script::cohort::Cohort;
use crate::script::journeys::Journeys;
use crate::world::{Post, World};
use cohue_shared::geometry::{Plan, Stage};
use cohue_shared::scenario::{Fault, Scenario, Variate};
use glam::Vec2;

/// How many spots someone considers. More than this many metres from the next person is all the same to them.
const SPOTS: usize = 24;
const AMPLE_ROOM: f32 = 1.4;
/// They would walk this many metres for one more of room.
const WORTH_OF_ROOM: f32 = 25.0;
/// Whoever is held up at so many looks stays where they are.
const PATIENCE: u32 = 6;
/// Whoever is held up a body's width and this many metres from a refuge looks for another way into it.
const AT_ITS_EDGE: f32 = 0.5;

#[derive(Debug, Clone)]
pub(super) struct Area {
    pub stage: Stage,
    /// In order of coming.
    pub members: Vec<u32>,
    stay: Variate,
    batch: u64,
    /// How many more it lets go; 0 while it is shut.
    passes: u64,
}

impl Area {
    pub fn all(scenario: &Scenario, plan: &Plan) -> Vec<Self> {
        let area = |stage, stay, batch| Self { stage, members: Vec::new(), stay, batch, passes: 0 };
        let waiting = plan.stages().waiting_areas.iter().map(|&stop| {
            area(
                Stage::WaitingArea(stop),
                scenario.waypoints[stop].stay(),
                scenario.waypoints[stop].batch.unwrap_or(u64::MAX),
            )
        });
        waiting
            .chain(
                (0..plan.stages().refuges.len())
                    .map(|refuge| area(Stage::Refuge(refuge), Variate::fixed(0.0), 0)),
            )
            .collect()
    }

    pub fn keep(&mut self, keeper: &mut Keeper) {
        keeper.list(&mut self.members, Keeper::word);
        keeper.long(&mut self.passes);
    }
}

impl Stages {
    /// Opens a waiting area, or shuts it.
    pub fn set_holding(&mut self, waypoint: usize, is_open: bool) {
        let areas = self.areas.iter_mut().filter(|area| area.stage == Stage::WaitingArea(waypoint));
        areas.for_each(|area| area.passes = if is_open { area.batch } else { 0 });
    }

    pub(in crate::script) fn holds_at(&self, waypoint: usize) -> bool {
        self.areas.iter().any(|area| area.stage == Stage::WaitingArea(waypoint))
    }

    /// Whether someone whom a waiting area has let go finds their exit shut, as when a train leaves without them.
    pub(super) fn must_wait_again(&self, cohort: &Cohort, record: &Record, level: &Level) -> bool {
        let has_waited =
            matches!(cohort.via.last(), Some(&Target::Waypoint(stop)) if self.holds_at(stop));
        let own =
            if record.exit == NEAREST_EXIT { &cohort.known_exits[..] } else { &[record.exit] };
        let is_shut =
            |&exit: &u16| level.exits.is_there(exit.into()) && !level.exits.is_open(exit.into());
        has_waited
            && usize::from(record.stage) == cohort.via.len()
            && cohort.goal.is_none()
            && !own.is_empty()
            && own.iter().all(is_shut)
    }
}

impl Journeys {
    fn outline_of(&self, stage: Stage) -> &Outline {
        match stage {
            Stage::Refuge(refuge) => &self.router.refuges[refuge],
            Stage::WaitingArea(stop) => &self.router.waypoints[stop],
            _ => unreachable!("only those are areas"),
        }
    }

    /// Gives someone who has come to an area a spot in it.
    pub(in crate::script) fn gather(
        &mut self,
        slot: usize,
        stage: Stage,
        world: &mut World,
    ) -> Result<(), Fault> {
        let Some(index) = self.stages.areas.iter().position(|area| area.stage == stage) else {
            return Ok(());
        };
        let (outline, position, radius) =
            (self.outline_of(stage), world.agents.position(slot), world.agents.radius[slot]);
        let taken: Vec<Vec2> = self.stages.areas[index]
            .members
            .iter()
            .filter_map(|&id| Some(world.posts.get(id)?.point))
            .collect();
        let mut stream = world.random(slot, "spot");
        let spots = std::iter::repeat_with(|| {
            outline.bounds[0]
                + (outline.bounds[1] - outline.bounds[0])
                    * Vec2::new(stream.uniform() as f32, stream.uniform() as f32)
        });
        let is_fit = |&spot: &Vec2| {
            outline.contains(spot)
                && world.level.files.clearance(spot) > radius + 0.05
                && world.level.files.is_in_sight(position, spot, radius)
        };
        // In a refuge, people go to the back, and leave its edge free for those who come after.
        let worth_of_a_metre = if matches!(stage, Stage::Refuge(_)) { 1.0 } else { -1.0 };
        let merit = |spot: &Vec2| {
            WORTH_OF_ROOM
                * taken.iter().map(|other| other.distance(*spot)).fold(AMPLE_ROOM, f32::min)
                + worth_of_a_metre * spot.distance(position)
        };
        let point = spots
            .take(4 * SPOTS)
            .filter(is_fit)
            .take(SPOTS)
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .or((matches!(stage, Stage::WaitingArea(_)) || world.has_arrived(slot))
                .then_some(position));
        let Some(point) = point else { return Ok(()) };
        self.hold(slot, stage, Post { point, ..Post::default() }, world)?;
        self.stages.areas[index].members.push(world.agents.id(slot));
        self.stages.join(world.agents.id(slot), stage);
        Ok(())
    }

    fn is_held_up_beside(&self, refuge: usize, slot: usize, world: &World) -> bool {
        let position = world.agents.position(slot);
        world.agents.velocity(slot).length() < HELD_UP * world.desired_speed(slot)
            && self.router.refuges[refuge].nearest_point(position).distance(position)
                < 2.0 * world.agents.radius[slot] + AT_ITS_EDGE
    }

    pub(super) fn run_areas(
        &mut self,
        cohorts: &[Cohort],
        is_a_look: bool,
        world: &mut World,
    ) -> Result<(), Fault> {
        for slot in 0..if self.router.refuges.is_empty() { 0 } else { world.agents.len() } {
            if let Some(Leg { way: Way::Refuge(refuge), .. }) = world.goal_of(slot).leg
                && !world.is_waiting(slot)
                && (world.has_arrived(slot)
                    || (is_a_look && self.is_held_up_beside(refuge, slot, world)))
            {
                self.gather(slot, Stage::Refuge(refuge), world)?;
            }
        }
        for index in 0..self.stages.areas.len() {
            let Area { stage, stay, .. } = self.stages.areas[index];
            for id in std::mem::take(&mut self.stages.areas[index].members) {
                let Some(slot) = self.stages.slot_of(id, stage, world) else { continue };
                let (record, position) = (world.agents.records[slot], world.agents.position(slot));
                let next = Record { stage: record.stage + 1, ..record };
                if self.stages.areas[index].passes > 0
                    && !self.stages.must_wait_again(
                        &cohorts[usize::from(record.group)],
                        &next,
                        &world.level,
                    )
                {
                    self.stages.areas[index].passes -= 1;
                    self.stages.admit(id, stage);
                    self.end_a_stay(cohorts, slot, stay, world)?;
                    continue;
                }
                self.stages.areas[index].members.push(id);
                if matches!(stage, Stage::Refuge(_))
                    && self.stages.trips.get(id).waits_for.is_some()
                    && self.outline_of(stage).contains(position)
                {
                    self.stages.admit(id, stage);
                }
                if is_a_look
                    && world.agents.velocity(slot).length() < HELD_UP * world.desired_speed(slot)
                {
                    self.stages.trips.of(id).changes += 1;
                    if self.stages.trips.get(id).changes >= PATIENCE
                        && self.outline_of(stage).contains(position)
                    {
                        world.set_post(slot, Some(Post { point: position, ..Post::default() }));
                    }
                }
            }
        }
        Ok(())
    }
}
