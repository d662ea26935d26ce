//! Parties start side by side, and keep to the pace of their slowest. Whoever is ahead slows down, but never stops, so
//! no party can hold a door.

use crate::agents::Newcomer;
use crate::base::math::{direction, steps_in};
use crate::level::exits::Outline;
use crate::world::World;
use glam::Vec2;
use std::collections::BTreeMap;

/// The seconds between two looks at each other.
const LOOK: f64 = 0.5;
/// People change their speed by this share for each metre that they are behind the middle of their party, or ahead of
/// it, beyond this many. They keep at least this share of its pace.
const EAGERNESS: f32 = 0.4;
const SLACK: f32 = 0.3;
const DAWDLING: f32 = 0.5;
/// Those who are farther apart than this many metres have lost each other.
const LOST: f32 = 15.0;

/// Places around a leader, the nearest first.
pub(super) fn places_beside(leader: Vec2, radius: f32) -> impl Iterator<Item = Vec2> {
    (0..80).map(move |k| {
        leader + direction(2.4 * f64::from(k)).as_vec2() * (2.0 * radius + 0.25 + 0.025 * k as f32)
    })
}

/// Brings the members of each party together, where they have been scattered over an `area`. In a dense crowd, they
/// change places with others. `members` are the indices of their cohort.
pub(super) fn gather(
    everyone: &mut [Newcomer],
    members: std::ops::Range<usize>,
    area: &Outline,
    world: &World,
) {
    let side = 2.0 * everyone.iter().map(|one| one.radius).fold(0.3, f32::max);
    let cell = |point: Vec2| (point / side).floor().as_ivec2().to_array();
    let mut cells: BTreeMap<[i32; 2], Vec<usize>> = BTreeMap::new();
    everyone
        .iter()
        .enumerate()
        .for_each(|(index, one)| cells.entry(cell(one.start.position)).or_default().push(index));
    let mut leader = Vec2::ZERO;
    for index in members.clone() {
        let Newcomer { start, radius, record, person, .. } = everyone[index];
        if person.party.is_none_or(|party| party.leader == record.id) {
            leader = start.position;
            continue;
        }
        let taker = |spot: Vec2| {
            let [x, y] = cell(spot);
            let is_in_the_way = |other: &&usize| {
                **other != index
                    && everyone[**other].start.position.distance(spot)
                        < radius + everyone[**other].radius
            };
            let near: Vec<usize> = (0..9)
                .filter_map(|k| cells.get(&[x + k % 3 - 1, y + k / 3 - 1]))
                .flatten()
                .filter(is_in_the_way)
                .copied()
                .collect();
            let can_swap = |&other: &usize| {
                other > index && members.contains(&other) && everyone[other].radius == radius
            };
            if near.is_empty() {
                Some((spot, None))
            } else {
                near.into_iter()
                    .find(can_swap)
                    .map(|other| (everyone[other].start.position, Some(other)))
            }
        };
        let is_fit = |&spot: &Vec2| {
            area.contains(spot)
                && world.walls.clearance(spot) >= radius
                && world.level.files.is_in_sight(leader, spot, 0.0)
        };
        let Some((spot, other)) = places_beside(leader, radius).filter(is_fit).find_map(taker)
        else {
            continue;
        };
        for (moved, to) in
            other.map(|other| (other, start.position)).into_iter().chain([(index, spot)])
        {
            cells
                .entry(cell(everyone[moved].start.position))
                .or_default()
                .retain(|&known| known != moved);
            cells.entry(cell(to)).or_default().push(moved);
            everyone[moved].start.position = to;
        }
    }
}

/// Sets the speed of each member of a party by how far they have to go, beside the others.
pub(super) fn keep_together(world: &mut World) {
    if !world.step.is_multiple_of(steps_in(LOOK, world.dt)) {
        return;
    }
    let party_of = |slot: usize| world.persons.get(world.agents.id(slot)).party;
    let mut members: Vec<_> =
        world.present().filter_map(|slot| Some((party_of(slot)?, slot))).collect();
    members.sort_by_key(|&(party, slot)| (party.leader, world.agents.id(slot)));
    for party in members.chunk_by(|a, b| a.0.leader == b.0.leader) {
        let ways: Vec<_> = party
            .iter()
            .map(|&(_, slot)| (world.goal_of(slot).target, world.route(slot).distance))
            .collect();
        for (&(party, slot), &(target, own)) in party.iter().zip(&ways) {
            let in_touch = ways.iter().filter(|way| way.0 == target && (way.1 - own).abs() < LOST);
            let (sum, count) =
                in_touch.fold((0.0, 0.0), |(sum, count), way| (sum + own - way.1, count + 1.0));
            let lag = if count > 0.0 { sum / count } else { 0.0_f32 };
            let speed = (party.pace
                * (1.0 + EAGERNESS * (lag - lag.clamp(-SLACK, SLACK))).max(DAWDLING))
            .min(party.own_speed);
            if std::mem::replace(&mut world.agents.speed[slot], speed) != speed {
                world.update_situation(slot);
            }
        }
    }
}
