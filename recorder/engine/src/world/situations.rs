//! What is looked up for each agent before a step.

use super::World;
use crate::base::lanes::{Job, Lanes};
use crate::base::workers::PIECE;
use crate::routing::{Guide, PATCHES, Patches, Route};

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Situation {
    pub(super) route: Route,
    pub(super) speed: f32,
    pub(super) near_a_wall: bool,
    /// Whether a wall could hide it from a neighbour.
    pub behind_a_wall: bool,
    pub has_left: bool,
    pub(super) surrounds: Surrounds,
}

/// Whose walls an agent is among.
#[derive(Debug, Clone, Copy, Default)]
pub(super) enum Surrounds {
    #[default]
    Plan,
    Doorway(u32),
    /// It has left by an area, and walks on through anything.
    Nothing,
}

/// Looks up the situations of the slots from `first` on.
struct SituationUpdate<'a> {
    world: &'a World,
    first: usize,
    situations: &'a mut [Situation],
}

impl Job for SituationUpdate<'_> {
    /// Reading a field is bound by the cache, so a tight loop does nothing else, and its reads overlap.
    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        let Self { world, first, situations } = self;
        let mut patches = Patches::<PATCHES>::default();
        for (first, situations) in (first..).step_by(PATCHES).zip(situations.chunks_mut(PATCHES)) {
            let mut is_plain = [false; PATCHES];
            for (place, is_plain) in is_plain.iter_mut().enumerate().take(situations.len()) {
                if let Guide::Continuous(field, None) = &world.goal_of(first + place).guide {
                    *is_plain =
                        field.fetch(world.agents.position(first + place), &mut patches, place);
                }
            }
            let routes = patches.blend();
            for (place, situation) in situations.iter_mut().enumerate() {
                let slot = first + place;
                let route =
                    if is_plain[place] { routes.get(place) } else { world.find_route(slot) };
                *situation = world.situation(slot, route);
            }
        }
    }
}

impl World {
    /// Looks up everyone's situation.
    pub(crate) fn update_situations(&mut self) {
        let mut situations = std::mem::take(&mut self.situations);
        situations.resize(self.agents.len(), Situation::default());
        self.workers.for_pieces(&mut situations, PIECE, |first, situations| {
            self.processor.run(SituationUpdate { world: self, first, situations });
        });
        self.situations = situations;
    }

    pub(crate) fn update_situation(&mut self, slot: usize) {
        self.situations[slot] = self.situation(slot, self.find_route(slot));
    }

    #[inline(always)]
    fn find_route(&self, slot: usize) -> Route {
        self.goal_of(slot).route(self.agents.position(slot), &self.level)
    }

    #[inline(always)]
    fn situation(&self, slot: usize, mut route: Route) -> Situation {
        if self.has_left(slot) {
            return self.situation_of_a_leaver(slot, route);
        }
        let (position, goal) = (self.agents.position(slot), self.goal_of(slot));

        let may_use = |exit| self.level.exits.is_open(exit) && goal.leads_to(exit);
        let doorway = self.level.exits.doorways.before(position, may_use);
        if let Some(through) =
            doorway.and_then(|index| goal.throughways.get(index)?.route(position))
        {
            route = through;
        }
        let is_lost = route.distance.is_infinite() && !matches!(goal.guide, Guide::None);
        let speed = if is_lost || self.is_waiting(slot) {
            0.0
        } else {
            self.level.terrain.speed_at(position, self.agents.speed[slot])
        };
        let (route, speed) = self.in_a_standoff(slot, route, speed);
        Situation {
            route,
            speed,
            near_a_wall: doorway.is_some() || self.walls.may_be_near(position),
            behind_a_wall: self.walls.can_hide_anyone()
                && self.walls.screens_of(position).next().is_some(),
            has_left: false,
            surrounds: doorway.map_or(Surrounds::Plan, |index| Surrounds::Doorway(index as u32)),
        }
    }

    #[inline(always)]
    fn in_a_standoff(&self, slot: usize, route: Route, speed: f32) -> (Route, f32) {
        self.part_in_a_standoff(slot).map_or((route, speed), |part| part.played(route, speed))
    }

    #[cold]
    fn situation_of_a_leaver(&self, slot: usize, route: Route) -> Situation {
        let leaver = self.leaver(slot).filter(|_| self.level.lattice.is_none());
        let doorway = leaver.and_then(|leaver| leaver.doorway);
        let route = leaver.map_or(route, |leaver| self.way_on(slot, leaver));
        let (route, speed) = self.in_a_standoff(slot, route, self.agents.speed[slot]);
        Situation {
            route,
            speed,
            near_a_wall: doorway.is_some(),
            behind_a_wall: false,
            has_left: true,
            surrounds: doorway.map_or(Surrounds::Nothing, |index| Surrounds::Doorway(index as u32)),
        }
    }
}
