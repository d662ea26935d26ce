//! What is looked up for each agent before a step.

use super::World;
use crate::lanes::{Job, Lanes};
use crate::routing::{Guide, PATCHES, Patches, Route};
use crate::workers::PIECE;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Situation {
    pub(super) route: Route,
    pub(super) speed: f32,
    pub(super) near_a_wall: bool,
    /// Whether a wall could hide it from a neighbour.
    pub behind_a_wall: bool,
}

/// Looks up the situations of the slots from `first` on.
struct Survey<'a> {
    world: &'a World,
    first: usize,
    situations: &'a mut [Situation],
}

impl Job for Survey<'_> {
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
    pub(crate) fn survey(&mut self) {
        let mut situations = std::mem::take(&mut self.situations);
        situations.resize(self.agents.len(), Situation::default());
        self.workers.for_pieces(&mut situations, PIECE, |first, situations| {
            self.processor.run(Survey { world: self, first, situations });
        });
        self.situations = situations;
    }

    pub(crate) fn survey_one(&mut self, slot: usize) {
        self.situations[slot] = self.situation(slot, self.find_route(slot));
    }

    #[inline(always)]
    fn find_route(&self, slot: usize) -> Route {
        self.goal_of(slot).route(self.agents.position(slot), self)
    }

    #[inline(always)]
    fn situation(&self, slot: usize, route: Route) -> Situation {
        let position = self.agents.position(slot);
        let is_lost =
            route.distance.is_infinite() && !matches!(self.goal_of(slot).guide, Guide::None);
        Situation {
            route,
            speed: if is_lost || self.is_waiting(slot) {
                0.0
            } else {
                self.terrain.speed_at(position, self.agents.speed[slot])
            },
            near_a_wall: self.walls.may_be_near(position),
            behind_a_wall: self.walls.can_hide_anyone()
                && self.walls.screens_of(position).next().is_some(),
        }
    }
}
