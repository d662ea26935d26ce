//! Undoes a crowd that has locked: an arch at a door, a ring round a small target, two streams head on.
//!
//! Forces can balance for ever, where people would sort it out. So when the head of a crowd has stood still
//! for a while, the rest make room for a moment. A crowd that moves, however slowly, is left alone.

use super::World;
use crate::base::keeper::Keeper;
use crate::level::exits::Outline;
use crate::routing::{Route, Target};
use glam::Vec2;

/// Below this share of the speed that they would like, people are watched.
const SLOW: f32 = 0.3;
/// They are held if from one look to the next they gain less than this share of what they would like to.
const HELD: f32 = 0.05;
/// Bodies with less than this many metres between them are in each other's way.
const GAP: f32 = 0.45;
/// Those who give way step back at this share of their speed.
const BACKING: f32 = 0.3;
/// Those who keep right first step back and aside, by a turn of 135°, and then go on by one of 30°.
const BACK_AND_ASIDE: Vec2 = Vec2::new(-0.707, -0.707);
const ON_AND_ASIDE: Vec2 = Vec2::new(0.866, -0.5);
/// For how many looks someone has the right of way: long enough to get through a door.
const LOOKS_TO_LEAD: u32 = 8;
/// The most looks for which opposing streams try one way of getting by.
const MOST_LOOKS_TO_PASS: usize = 12;
/// A crowd can close into a ring round a target up to this many metres across, and stand this far from it.
const SMALL_TARGET: f32 = 1.05;
/// In metres.
const ARMS_REACH: f32 = 0.6;

/// What someone does about a stand-off.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Part {
    #[default]
    Leads,
    GivesWay,
    StepsAside,
    KeepsRight,
    /// Is as near a small target as the others let anyone come, and so has reached it.
    Arrives,
}

#[derive(Debug, Clone, Copy, Default)]
struct Role {
    id: u32,
    part: Part,
    looks_left: u32,
}

#[derive(Debug, Default)]
pub(crate) struct StandOffs {
    /// The id of each who was slow at the last look, in order, and how far they had to go.
    watched: Vec<(u32, f32)>,
    /// In order of id.
    roles: Vec<Role>,
}

impl StandOffs {
    pub fn keep(&mut self, keeper: &mut Keeper) {
        keeper.list(&mut self.watched, |keeper, (id, distance)| {
            keeper.word(id);
            keeper.float(distance);
        });
        keeper.list(&mut self.roles, |keeper, Role { id, part, looks_left }| {
            let mut code = *part as u32;
            [id, &mut code, looks_left].into_iter().for_each(|word| keeper.word(word));
            *part =
                [Part::Leads, Part::GivesWay, Part::StepsAside, Part::KeepsRight, Part::Arrives]
                    [code as usize % 5];
        });
    }
}

impl Part {
    /// The route and the speed of someone who plays it.
    pub fn played(self, route: Route, speed: f32) -> (Route, f32) {
        match self {
            Self::Leads | Self::Arrives => (route, speed),
            Self::GivesWay => (Route { direction: -route.direction, ..route }, BACKING * speed),
            Self::StepsAside => {
                (Route { direction: BACK_AND_ASIDE.rotate(route.direction), ..route }, speed)
            }
            Self::KeepsRight => {
                (Route { direction: ON_AND_ASIDE.rotate(route.direction), ..route }, speed)
            }
        }
    }
}

impl World {
    #[inline(always)]
    pub(super) fn part_in_a_standoff(&self, slot: usize) -> Option<Part> {
        let roles = &self.standoffs.roles;
        if roles.is_empty() {
            return None;
        }
        let found = roles.binary_search_by_key(&self.agents.id(slot), |role| role.id);
        found.ok().map(|index| roles[index].part)
    }

    /// Whether the others are making room for the agent in a slot.
    #[inline(always)]
    pub(crate) fn has_right_of_way(&self, slot: usize) -> bool {
        self.part_in_a_standoff(slot) == Some(Part::Leads)
    }

    /// Whether it is as near a small target as the others let anyone come.
    #[inline(always)]
    pub(super) fn is_as_near_as_it_gets(&self, slot: usize, target: &Outline) -> bool {
        self.part_in_a_standoff(slot) == Some(Part::Arrives)
            && self.is_by_a_small_target(slot, target)
    }

    /// Whether a crowd has slowed it within arm's reach of a small waypoint. Nobody would fight their way on to touch it.
    pub(super) fn is_held_up_beside(&self, slot: usize, stop: &Outline) -> bool {
        let position = self.agents.position(slot);
        stop.is_near(position, ARMS_REACH)
            && self.agents.velocity(slot).length() < SLOW * self.desired_speed(slot)
            && stop.nearest_point(position).distance(position) < ARMS_REACH
            && self.is_by_a_small_target(slot, stop)
    }

    fn is_by_a_small_target(&self, slot: usize, target: &Outline) -> bool {
        let position = self.agents.position(slot);
        let nearest = target.nearest_point(position);
        (target.bounds[1] - target.bounds[0]).max_element() < SMALL_TARGET
            && position.distance(nearest) < SMALL_TARGET
            && !self.walls.hide(position, position.lerp(nearest, 0.99))
    }

    /// Looks for crowds that have stood still since the last look, `period` seconds ago.
    pub(crate) fn settle_standoffs(&mut self, period: f32) {
        let mut old = std::mem::take(&mut self.standoffs.roles);
        if !old.is_empty() {
            self.update_situations();
        }
        old.retain_mut(|role| {
            role.looks_left = role.looks_left.saturating_sub(1);
            if role.looks_left == 0 && role.part == Part::StepsAside {
                (role.part, role.looks_left) = (Part::KeepsRight, LOOKS_TO_LEAD);
            }
            role.looks_left > 0
        });
        let is_busy = |slot: usize| {
            let role = old.binary_search_by_key(&self.agents.id(slot), |role| role.id);
            role.is_ok_and(|index| old[index].part != Part::Leads)
        };
        let is_slow =
            |&slot: &usize| self.agents.velocity(slot).length() < SLOW * self.desired_speed(slot);
        let mut slow: Vec<usize> =
            (0..self.agents.len()).filter(is_slow).filter(|&slot| !is_busy(slot)).collect();
        let mut watched: Vec<_> =
            slow.iter().map(|&slot| (self.agents.id(slot), self.route(slot).distance)).collect();
        watched.sort_unstable_by_key(|watched| watched.0);
        let mut is_held = vec![false; self.agents.len()];
        slow.iter().for_each(|&slot| is_held[slot] = self.is_held(slot, period));

        let is_by_its_target = |slot: usize| {
            let goal = self.goal_of(slot);
            !self.has_left(slot)
                && !matches!(goal.target, Target::Point(_))
                && self.route(slot).distance < 3.0 * SMALL_TARGET
                && goal.outlines.iter().any(|target| self.is_by_a_small_target(slot, target))
        };
        slow.retain(|&slot| (is_held[slot] || is_by_its_target(slot)) && self.is_a_head(slot));
        slow.sort_unstable_by_key(|&slot| self.rank(slot));
        let mut roles = Vec::new();
        for head in slow {
            if is_by_its_target(head) && self.has_rivals_and_nobody_waits_ahead(head) {
                roles.push(Role { id: self.agents.id(head), part: Part::Arrives, looks_left: 1 });
            } else if std::mem::take(&mut is_held[head]) {
                self.share_out_parts(head, &mut is_held, &mut roles);
            }
        }
        // A new part replaces an old one.
        roles.extend(old);
        roles.sort_by_key(|role| role.id);
        roles.dedup_by_key(|role| role.id);
        self.standoffs = StandOffs { watched, roles };
        if !self.standoffs.roles.is_empty() {
            self.update_situations();
        }
    }

    fn is_held(&self, slot: usize, period: f32) -> bool {
        let watched = &self.standoffs.watched;
        watched.binary_search_by_key(&self.agents.id(slot), |watched| watched.0).is_ok_and(
            |index| {
                let gain = watched[index].1 - self.route(slot).distance;
                gain.abs() < HELD * period * self.desired_speed(slot)
            },
        )
    }

    /// Whoever has less far to go comes first. Beyond a door that is below zero, so it is shifted.
    fn rank(&self, slot: usize) -> (u32, u32) {
        ((self.route(slot).distance + 100.0).to_bits(), self.agents.id(slot))
    }

    fn close_to(&self, slot: usize) -> impl Iterator<Item = usize> + '_ {
        let (position, radius) = (self.agents.position(slot), self.agents.radius[slot]);
        let across = self
            .seen_across(slot)
            .filter(move |&(other, distance)| distance < radius + self.agents.radius[other] + GAP);
        let here =
            self.order.slots_around(&self.cells, position.extend(0.0)).filter(move |&other| {
                let there = self.agents.position(other);
                other != slot
                    && position.distance(there) < radius + self.agents.radius[other] + GAP
                    && match self.has_left(slot) || self.has_left(other) {
                        true => self.are_in_sight([slot, other]),
                        false => !self.walls.hide(position, there),
                    }
            });
        here.chain(across.map(|(other, _)| other))
    }

    /// Those who are close to an agent, and would like to move.
    fn rivals(&self, slot: usize) -> impl Iterator<Item = usize> + '_ {
        self.close_to(slot).filter(|&other| self.desired_speed(other) > 0.0)
    }

    /// Whoever is sitting out their time at a waypoint has it to themselves.
    fn has_rivals_and_nobody_waits_ahead(&self, slot: usize) -> bool {
        self.rivals(slot).next().is_some()
            && self.close_to(slot).all(|other| !self.is_waiting(other))
    }

    /// Whether it has nobody to wait for. Those who gather at a point stand there by choice.
    fn is_a_head(&self, slot: usize) -> bool {
        let has_arrived =
            self.goal_point(slot).is_some() && self.route(slot).distance < SMALL_TARGET;
        !has_arrived && self.rivals(slot).all(|other| self.rank(other) > self.rank(slot))
    }

    /// Gives a part to `head` and to all who are held with it, and takes them off `is_held`.
    fn share_out_parts(&self, head: usize, is_held: &mut [bool], roles: &mut Vec<Role>) {
        let (mut crowd, mut next) = (vec![head], 0);
        while let Some(&slot) = crowd.get(next) {
            crowd.extend(self.rivals(slot).filter(|&other| std::mem::take(&mut is_held[other])));
            next += 1;
        }
        let is_with_head = |slot: usize| self.goal_of(slot).target == self.goal_of(head).target;
        let is_opposed = !crowd.iter().all(|&slot| is_with_head(slot));
        // Lanes undo two streams in a corridor, and backing off does in a door. Either may be needed.
        let mut stream = self.random(head, "stand-off");
        let (keeps_right, looks) =
            (stream.uniform() < 0.5, 1 + stream.index(MOST_LOOKS_TO_PASS) as u32);
        roles.extend(crowd.into_iter().map(|slot| {
            let (part, looks_left) = match is_opposed {
                true if keeps_right => (Part::StepsAside, looks.div_ceil(3)),
                true if !is_with_head(slot) => (Part::GivesWay, looks),
                false if slot != head => (Part::GivesWay, 1),
                _ => (Part::Leads, LOOKS_TO_LEAD),
            };
            Role { id: self.agents.id(slot), part, looks_left }
        }));
    }
}
