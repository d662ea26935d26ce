//! Doors, stairs and exits: whoever comes to the line of one passes it, or is held there until their turn.

use super::Stages;
use crate::agents::Move;
use crate::base::keeper::Keeper;
use crate::level::doorways::Sill;
use crate::level::passages::BRINK;
use crate::routing::{Guide, Way};
use crate::script::cohort::Cohort;
use crate::script::journeys::Journeys;
use crate::world::World;
use cohue_shared::geometry::Stage;
use cohue_shared::scenario::{Fault, Means};
use glam::Vec2;

/// Those who are held stand this many metres short of the brink, and those who pass get at least this far past the line.
const TOE: f32 = 0.003;
const OVER: f32 = 0.006;
/// They lose their place in turn if they stand back from it for this many seconds.
const GRACE: f64 = 1.0;

/// The clock of a stage that has a limit.
#[derive(Debug, Clone, Default)]
pub(super) struct Gate {
    /// When the next may pass.
    free_at: f64,
    /// Those at its line, in order of coming, each with when they last were.
    at_the_line: Vec<(u32, f64)>,
}

impl Gate {
    pub fn is_at_work(&self, now: f64) -> bool {
        self.at_the_line.iter().any(|&(_, seen)| seen > now - GRACE)
    }

    /// Gives someone's place in turn.
    fn ticket(&mut self, id: u32, now: f64) -> usize {
        self.at_the_line.retain(|&(_, seen)| seen > now - GRACE);
        let place = self
            .at_the_line
            .iter()
            .position(|other| other.0 == id)
            .unwrap_or(self.at_the_line.len());
        self.at_the_line.resize(self.at_the_line.len().max(place + 1), (id, now));
        self.at_the_line[place].1 = now;
        place
    }

    /// Whether someone may pass in the step that ends `now`.
    fn lets_pass(&mut self, id: u32, limit: f64, now: f64, dt: f64) -> bool {
        if self.free_at > now + 1e-9 {
            return false;
        }
        // Whoever was waiting passed at the very moment, so that the length of a step costs no flow.
        self.free_at = if self.free_at > now - dt { self.free_at } else { now } + 1.0 / limit;
        self.at_the_line.retain(|other| other.0 != id);
        true
    }

    pub fn keep(keeper: &mut Keeper, gate: &mut Self) {
        keeper.double(&mut gate.free_at);
        keeper.list(&mut gate.at_the_line, |keeper, (id, seen)| {
            keeper.word(id);
            keeper.double(seen);
        });
    }
}

/// Someone whose move would take them over a line.
struct Comer {
    slot: usize,
    stage: Stage,
    limit: Option<f64>,
    /// An exit that is an area has none.
    sill: Option<Sill>,
    passage: Option<usize>,
}

/// What is left of a move that may not cross a sill.
fn held_back(world: &World, slot: usize, step: &Move, sill: Option<Sill>, brink: f32) -> Move {
    let from = world.agents.position(slot);
    let stops_short = sill.and_then(|sill| {
        let to = step.position - sill.outward * (sill.measure(step.position).y + brink + TOE);
        Some(world.slide(slot, (to - from) / world.dt))
            .filter(|slid| sill.measure(slid.position).y < -brink - 0.5 * TOE)
    });
    Move { reading: step.reading, ..stops_short.unwrap_or(Move::new(from, Vec2::ZERO)) }
}

impl Stages {
    /// Whoever has waited within a step of the line takes that step as soon as they may, however they are jostled.
    fn step_over_when_free(&self, slot: usize, moves: &mut [Move], world: &World) {
        let (trip, position, now) = (
            self.trips.get(world.agents.id(slot)),
            world.agents.position(slot),
            world.time() + f64::from(world.dt),
        );
        if !trip
            .waits_for
            .and_then(|stage| self.gates.get(&stage))
            .is_some_and(|gate| gate.free_at <= now + 1e-9)
        {
            return;
        }
        let doorways = &world.level.exits.doorways;
        let sill = match trip.way {
            Some(Way::Passage(passage)) => Some(world.level.passages.all[passage].sill),
            Some(Way::Exit(exit)) => doorways
                .before(position, |other| other == exit)
                .map(|doorway| doorways.all[doorway].sill),
            _ => None,
        };
        let stride = world.desired_speed(slot) * world.dt;
        if let Some(sill) =
            sill.filter(|sill| sill.crossing(position, position + sill.outward * stride).is_some())
        {
            moves[slot] = Move {
                reading: moves[slot].reading,
                ..world.slide(slot, sill.outward * world.desired_speed(slot))
            };
        }
    }

    /// Parts some comers into those who pass and those who are held, first come, first served.
    fn take_turns(
        &mut self,
        comers: Vec<Comer>,
        moves: &mut [Move],
        world: &World,
    ) -> [Vec<Comer>; 2] {
        let dt = f64::from(world.dt);
        let now = world.time() + dt;
        let mut ticket = |comer: &Comer| {
            comer.limit.map_or(0, |_| {
                self.gates.entry(comer.stage).or_default().ticket(world.agents.id(comer.slot), now)
            })
        };
        let mut in_turn: Vec<(usize, Comer)> =
            comers.into_iter().map(|comer| (ticket(&comer), comer)).collect();
        in_turn.sort_by_key(|(ticket, _)| *ticket);
        let mut parts = [Vec::new(), Vec::new()];
        for (_, comer) in in_turn {
            let id = world.agents.id(comer.slot);
            let passes = comer.limit.is_none_or(|limit| {
                self.gates.entry(comer.stage).or_default().lets_pass(id, limit, now, dt)
            });
            if !passes {
                moves[comer.slot] = held_back(
                    world,
                    comer.slot,
                    &moves[comer.slot],
                    comer.sill,
                    comer.passage.map_or(0.0, |_| BRINK),
                );
                self.join(id, comer.stage);
            } else if comer.passage.is_none() || comer.passage != self.trips.get(id).came_by {
                // One who was jostled back over the line has been counted.
                self.admit(id, comer.stage);
            }
            parts[usize::from(!passes)].push(comer);
        }
        parts
    }
}

impl Journeys {
    /// Has the last word on the moves of a step: lifts carry their riders, and lines hold whoever may not pass.
    pub fn hold_back(
        &mut self,
        cohorts: &[Cohort],
        moves: &mut [Move],
        world: &mut World,
    ) -> Result<(), Fault> {
        if world.level.stages.is_none() {
            return Ok(());
        }
        let near_something: Vec<usize> = (0..moves.len())
            .filter(|&slot| !world.situations[slot].is_in_the_open && !world.has_left(slot))
            .collect();
        let (mut comers, mut crossings) = (Vec::new(), Vec::new());
        for &slot in &near_something {
            let post = matches!(world.goal_of(slot).guide, Guide::Post)
                .then(|| world.post_of(slot))
                .flatten();
            if let Some(post) = post.filter(|post| post.carries()) {
                moves[slot] = world.carry(slot, post);
                continue;
            }
            self.stages.step_over_when_free(slot, moves, world);
            let Some(index) =
                world.level.passages.crossed(world.agents.position(slot), moves[slot].position)
            else {
                continue;
            };
            let (passage, trip) =
                (&world.level.passages.all[index], self.stages.trips.get(world.agents.id(slot)));
            let heads_for_it = trip.came_by != Some(index ^ 1)
                && world.route(slot).direction.dot(passage.sill.outward) > 0.3;
            let is_meant =
                post.is_none() && (trip.way == Some(Way::Passage(index)) || heads_for_it);
            let cannot_use = |means: Means| {
                means != Means::Escalator
                    && !cohorts[world.agents.group(slot)]
                        .needs_of(world.persons.get(world.agents.id(slot)))
                        .may_use(means)
            };
            let is_barred = (passage.is_a_door() && !passage.is_open)
                || passage.means.is_some_and(cannot_use)
                || post.is_some();
            match passage.stage {
                _ if is_barred || (!is_meant && passage.limit.is_some()) => {
                    moves[slot] = held_back(world, slot, &moves[slot], Some(passage.sill), BRINK)
                }
                Some(stage) if is_meant => comers.push(Comer {
                    slot,
                    stage,
                    limit: passage.limit,
                    sill: Some(passage.sill),
                    passage: Some(index),
                }),
                _ => crossings.push((slot, is_meant.then_some(index))),
            }
        }
        let [passers, _] = self.stages.take_turns(comers, moves, world);
        for (slot, sill) in passers
            .iter()
            .filter(|comer| comer.limit.is_some())
            .filter_map(|comer| Some((comer.slot, comer.sill?)))
        {
            let short = OVER - sill.measure(moves[slot].position).y;
            moves[slot].position += sill.outward * short.max(0.0);
        }
        for (slot, passage) in
            crossings.into_iter().chain(passers.iter().map(|comer| (comer.slot, comer.passage)))
        {
            let mut record = world.agents.records[slot];
            self.stages.uncount(record.id, &world.level);
            let trip = self.stages.trips.of(record.id);
            (trip.way, trip.changes, trip.came_by) = (None, 0, passage.or(trip.came_by));
            self.choose_way(cohorts, &mut record, moves[slot].position, world)?;
            world.agents.records[slot] = record;
        }
        self.hold_at_exits(&near_something, moves, world);
        Ok(())
    }

    fn hold_at_exits(&mut self, slots: &[usize], moves: &mut [Move], world: &mut World) {
        let comer = |&slot: &usize| {
            let (exit, doorway) = world.exit_reached(slot, &moves[slot])?;
            let limit =
                world.level.stages.as_ref().and_then(|stages| *stages.exit_limits.get(exit)?);
            let sill = doorway.map(|doorway| world.level.exits.doorways.all[doorway].sill);
            Some(Comer { slot, stage: Stage::Exit(exit), limit, sill, passage: None })
        };
        let comers = slots.iter().filter_map(comer).collect();
        let [leavers, held] = self.stages.take_turns(comers, moves, world);
        leavers.iter().for_each(|comer| self.stages.release(world.agents.id(comer.slot), world));
        world.kept_in = held.iter().map(|comer| comer.slot).collect();
        world.kept_in.sort_unstable();
    }
}
