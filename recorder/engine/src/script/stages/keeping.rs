//! The stages' part of a checkpoint.

use super::gates::Gate;
use super::{Stages, Trip};
use crate::base::keeper::Keeper;
use crate::routing::Way;
use crate::world::{Post, World};
use cohue_shared::geometry::Stage;
use std::collections::BTreeMap;

fn keep_coded<T: Copy>(
    keeper: &mut Keeper,
    value: &mut Option<T>,
    code: fn(T) -> u32,
    decoded: fn(u32) -> Option<T>,
) {
    let mut word = value.map_or(u32::MAX, code);
    keeper.word(&mut word);
    *value = decoded(word);
}

pub(super) fn keep_map<T: Default>(
    keeper: &mut Keeper,
    map: &mut BTreeMap<Stage, T>,
    mut keep: impl FnMut(&mut Keeper, &mut T),
) {
    let mut items: Vec<(Option<Stage>, T)> =
        std::mem::take(map).into_iter().map(|(stage, item)| (Some(stage), item)).collect();
    keeper.list(&mut items, |keeper, (stage, item)| {
        keep_coded(keeper, stage, Stage::code, Stage::from_code);
        keep(keeper, item);
    });
    map.extend(items.into_iter().filter_map(|(stage, item)| Some((stage?, item))));
}

impl Trip {
    fn keep(&mut self, keeper: &mut Keeper) {
        keep_coded(keeper, &mut self.way, Way::code, Way::from_code);
        keep_coded(
            keeper,
            &mut self.came_by,
            |passage| passage as u32,
            |word| (word < u32::MAX).then_some(word as usize),
        );
        keep_coded(keeper, &mut self.waits_for, Stage::code, Stage::from_code);
        keep_coded(keeper, &mut self.holder, Stage::code, Stage::from_code);
        keeper.float(&mut self.distance);
        keeper.word(&mut self.landing);
        keeper.word(&mut self.changes);
        keeper.halves(self.held_as.each_mut());
    }
}

impl Stages {
    /// It comes after the agents.
    pub fn keep(&mut self, world: &mut World, keeper: &mut Keeper) {
        if world.level.stages.is_none() || !keeper.is_sound() {
            return;
        }
        for id in world.agents.records.iter().map(|record| record.id) {
            self.trips.of(id).keep(keeper);
            keeper.option(world.posts.of(id), |keeper, Post { point, rank, carried_at }| {
                [&mut point.x, &mut point.y, rank, carried_at]
                    .into_iter()
                    .for_each(|value| keeper.float(value));
            });
        }
        self.loads.keep(keeper);
        keep_map(keeper, &mut self.gates, Gate::keep);
        self.lines.iter_mut().for_each(|line| line.keep(keeper));
        self.cars.iter_mut().for_each(|car| car.keep(keeper));
        self.areas.iter_mut().for_each(|area| area.keep(keeper));
    }
}
