//! The state of every agent, as one array for each field.

use crate::base::keeper::Keeper;
use crate::base::random::Key;
use crate::base::workers::{PIECE, Workers};
use crate::level::space::Space;
use glam::{Vec2, Vec3};
use std::slice::ChunksMut;

/// Everyone present, sorted by cell so that neighbours lie close in memory. An agent's index here
/// is its *slot*, which changes from step to step. Positions are relative to the middle of the plan.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Agents {
    /// Position.
    pub(crate) x: Vec<f32>,
    /// Position.
    pub(crate) y: Vec<f32>,
    /// Position; empty in the plane.
    pub(crate) z: Vec<f32>,
    /// Velocity, in m/s.
    pub(crate) vx: Vec<f32>,
    /// Velocity, in m/s.
    pub(crate) vy: Vec<f32>,
    /// Velocity, in m/s; empty in the plane.
    pub(crate) vz: Vec<f32>,
    /// The radius of the body.
    pub(crate) radius: Vec<f32>,
    /// The speed that it would like to keep, in m/s.
    pub(crate) speed: Vec<f32>,
    /// What the model records of it besides its position, if anything.
    pub(crate) reading: Vec<f32>,
    /// What no inner loop reads.
    pub(crate) records: Vec<Record>,
}

/// In place of an exit's index: whichever is nearest.
pub(crate) const NEAREST_EXIT: u16 = u16::MAX;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Record {
    pub id: u32,
    pub group: u16,
    /// An index into the goals.
    pub goal: u16,
    /// The exit that it was given, and how many waypoints it has visited.
    pub exit: u16,
    pub stage: u16,
    pub key: Key,
    /// When it may move again, in seconds.
    pub waits_until: f64,
    /// The least distance to its goal at which it was seen to make progress.
    pub best_distance: f32,
}

impl Record {
    /// The stage of someone who has left, and walks on unseen.
    pub const LEFT: u16 = u16::MAX;
}

/// Where an agent is after a step.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Move {
    /// Its new position.
    pub position: Vec2,
    /// Its new velocity, in m/s.
    pub velocity: Vec2,
    /// In three dimensions, its new z, and the rate at which that changes.
    pub vertical: [f32; 2],
    /// Its value of the model's [`Reading`](crate::model::Reading), if the model has one.
    pub reading: f32,
}

impl Move {
    /// A move to `position`, ending at `velocity`.
    #[inline]
    pub fn new(position: Vec2, velocity: Vec2) -> Self {
        Self { position, velocity, vertical: [0.0; 2], reading: 0.0 }
    }

    /// The same in three dimensions.
    #[inline]
    pub fn in_3d(position: Vec3, velocity: Vec3) -> Self {
        Self {
            vertical: [position.z, velocity.z],
            ..Self::new(position.truncate(), velocity.truncate())
        }
    }

    /// Whether any part of it is not a number.
    #[inline(always)]
    pub(crate) fn is_broken(&self) -> bool {
        !(self.position + self.velocity + Vec2::from(self.vertical)).is_finite()
    }

    #[inline]
    pub(crate) fn position_3d(&self) -> Vec3 {
        self.position.extend(self.vertical[0])
    }
}

/// One agent, about to join.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Newcomer {
    pub record: Record,
    pub start: Move,
    pub radius: f32,
    pub speed: f32,
    pub person: super::Person,
}

impl Agents {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.x.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.x.is_empty()
    }

    /// Where the agent in a slot is.
    #[inline(always)]
    pub fn position(&self, slot: usize) -> Vec2 {
        Vec2::new(self.x[slot], self.y[slot])
    }

    /// The velocity of the agent in a slot.
    #[inline(always)]
    pub fn velocity(&self, slot: usize) -> Vec2 {
        Vec2::new(self.vx[slot], self.vy[slot])
    }

    /// Where it is in three dimensions. In the plane, z is 0.
    #[inline(always)]
    pub fn position_3d(&self, slot: usize) -> Vec3 {
        self.position(slot).extend(self.z.get(slot).copied().unwrap_or(0.0))
    }

    /// Its velocity in three dimensions.
    #[inline(always)]
    pub fn velocity_3d(&self, slot: usize) -> Vec3 {
        self.velocity(slot).extend(self.vz.get(slot).copied().unwrap_or(0.0))
    }

    /// The radius of each body, by slot.
    #[inline(always)]
    pub fn radii(&self) -> &[f32] {
        &self.radius
    }

    /// The speed that each would like to keep, by slot. [`World::desired_speed`](crate::model::World::desired_speed)
    /// also allows for zones and waiting.
    #[inline(always)]
    pub fn speeds(&self) -> &[f32] {
        &self.speed
    }

    /// The id of the agent in a slot.
    pub fn id(&self, slot: usize) -> u32 {
        self.records[slot].id
    }

    /// The group of the agent in a slot.
    pub fn group(&self, slot: usize) -> usize {
        self.records[slot].group.into()
    }

    pub(crate) fn push(
        &mut self,
        Newcomer { record, start, radius, speed, .. }: Newcomer,
        is_flat: bool,
    ) {
        if !is_flat {
            self.z.push(start.vertical[0]);
            self.vz.push(start.vertical[1]);
        }
        self.x.push(start.position.x);
        self.y.push(start.position.y);
        self.vx.push(start.velocity.x);
        self.vy.push(start.velocity.y);
        self.radius.push(radius);
        self.speed.push(speed);
        self.reading.push(start.reading);
        self.records.push(record);
    }

    /// Sets an agent down somewhere else.
    pub(crate) fn put(&mut self, slot: usize, position: Vec2) {
        (self.x[slot], self.y[slot]) = position.into();
    }

    /// Brings whoever is outside a space in on its far side.
    pub(crate) fn fold_into(&mut self, space: &Space) {
        for slot in 0..self.len() {
            let inside = space.wrapping().wrapped_3d(self.position_3d(slot));
            self.put(slot, inside.truncate());
            self.z.get_mut(slot).into_iter().for_each(|z| *z = inside.z);
        }
    }

    /// Field by field, since values of one kind pack best together.
    pub(crate) fn keep(&mut self, is_flat: bool, keeper: &mut Keeper) {
        let Self { x, y, z, vx, vy, vz, radius, speed, reading, records } = self;
        keeper.list(records, |keeper, record| keeper.word(&mut record.id));
        let in_space = if is_flat { 0 } else { records.len() };
        let in_plane = [x, y, vx, vy, radius, speed, reading].map(|field| (field, records.len()));
        for (field, count) in in_plane.into_iter().chain([(z, in_space), (vz, in_space)]) {
            field.resize(count, 0.0);
            field.iter_mut().for_each(|value| keeper.float(value));
        }
        let fields: [fn(&mut Keeper, &mut Record); 5] = [
            |keeper, record| keeper.halves([&mut record.group, &mut record.goal]),
            |keeper, record| keeper.halves([&mut record.exit, &mut record.stage]),
            |keeper, record| keeper.long(&mut record.key.0),
            |keeper, record| keeper.double(&mut record.waits_until),
            |keeper, record| keeper.float(&mut record.best_distance),
        ];
        for field in fields {
            records.iter_mut().for_each(|record| field(keeper, record));
        }
    }

    /// The move that changes nothing.
    pub(crate) fn standing(&self, slot: usize) -> Move {
        Move {
            reading: self.reading[slot],
            ..Move::in_3d(self.position_3d(slot), self.velocity_3d(slot))
        }
    }

    /// Becomes the agents of `old` in the slots `order`, with their moves made. `place` has the last word
    /// on a position.
    pub(crate) fn gather(
        &mut self,
        old: &Self,
        moves: &[Move],
        place: impl Fn(Vec3) -> Vec3 + Sync,
        order: &[u32],
        workers: &Workers,
    ) {
        fn pieces<T: Clone + Default>(field: &mut Vec<T>, count: usize) -> ChunksMut<'_, T> {
            field.resize(count, T::default());
            field.chunks_mut(PIECE)
        }
        let Self { x, y, z, vx, vy, vz, radius, speed, reading, records } = self;
        let count = order.len();
        let mut level = [x, y, vx, vy, radius, speed, reading].map(|field| pieces(field, count));
        let mut vertical =
            [z, vz].map(|field| pieces(field, if old.z.is_empty() { 0 } else { count }));
        let jobs = order.chunks(PIECE).zip(pieces(records, count)).map(|(order, records)| {
            let level = level.each_mut().map(|field| field.next().unwrap_or_default());
            (
                order,
                records,
                level,
                vertical.each_mut().map(|field| field.next().unwrap_or_default()),
            )
        });
        workers.each(count, jobs, |(order, records, level, [z, vz])| {
            let [x, y, vx, vy, radius, speed, reading] =
                level.map(|field| &mut field[..order.len()]);
            for (to, (&from, record)) in order.iter().zip(records).enumerate() {
                let (from, step) = (from as usize, &moves[from as usize]);
                let position = place(step.position_3d());
                (x[to], y[to], vx[to], vy[to]) =
                    (position.x, position.y, step.velocity.x, step.velocity.y);
                (radius[to], speed[to], reading[to]) =
                    (old.radius[from], old.speed[from], step.reading);
                *record = old.records[from];
                if to < z.len() {
                    (z[to], vz[to]) = (position.z, step.vertical[1]);
                }
            }
        });
    }

    /// The slots, in order of id.
    pub(crate) fn slots_by_id(&self) -> Vec<u32> {
        self.slots_by_id_where(|_| true)
    }

    /// The same for only some of them.
    pub(crate) fn slots_by_id_where(&self, is_wanted: impl Fn(&Record) -> bool) -> Vec<u32> {
        let (least, most) = self.records.iter().fold((u32::MAX, 0), |(least, most), record| {
            (least.min(record.id), most.max(record.id))
        });
        let (wanted, span) = (
            self.records.iter().zip(0..).filter(|(record, _)| is_wanted(record)),
            most.saturating_sub(least) as usize,
        );
        if span > 8 * self.len() {
            let mut slots: Vec<u32> = wanted.map(|(_, slot)| slot).collect();
            slots.sort_unstable_by_key(|&slot| self.id(slot as usize));
            return slots;
        }
        let mut slots = vec![u32::MAX; span + 1];
        wanted.for_each(|(record, slot)| slots[(record.id - least) as usize] = slot);
        // Writing each and keeping some avoids a branch that cannot be predicted.
        let mut kept = 0;
        for index in 0..slots.len() {
            slots[kept] = slots[index];
            kept += usize::from(slots[index] != u32::MAX);
        }
        slots.truncate(kept);
        slots
    }
}
