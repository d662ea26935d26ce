//! The agents of a moment, as the frame of a recording.

use crate::base::workers::PIECE;
use crate::run::simulation::{RunError, Simulation};
use crate::world::World;
use cohue_shared::recording::{Agent, Frame, Header};
use glam::DVec3;

/// In place of a value that a channel cannot store. No stored value is this low.
const TOO_FAR: i32 = i32::MIN;

/// Where everyone was a step ago, for a frame that falls between two steps.
pub(crate) struct Earlier {
    /// In order of id.
    places: Vec<(u32, DVec3)>,
    /// How much of the step is over at the frame's time.
    share: f64,
}

impl Earlier {
    pub fn of(world: &World, share: f64) -> Self {
        let slots = world.agents.slots_by_id().into_iter().map(|slot| slot as usize);
        Self {
            places: slots.map(|slot| (world.agents.id(slot), world.place(slot))).collect(),
            share,
        }
    }

    /// Between two steps, an agent is on the straight line from one to the next.
    fn on_the_way(&self, simulation: &Simulation, slot: usize) -> DVec3 {
        let (plan, world) = (simulation.plan(), &simulation.world);
        let to = world.place(slot);
        self.places.binary_search_by_key(&world.agents.id(slot), |earlier| earlier.0).map_or(
            to,
            |row| {
                let from = self.places[row].1;
                plan.wrapped_3d(from + plan.offset_3d(from, to) * self.share)
            },
        )
    }
}

pub(crate) fn snapshot(
    simulation: &Simulation,
    header: &Header,
    index: u64,
    earlier: Option<&Earlier>,
) -> Result<Frame, RunError> {
    let world = &simulation.world;
    let (agents, axes) = (&world.agents, if world.space.is_flat() { 2 } else { 3 });
    let slots = world.present_by_id();
    let mut frame = Frame::new(header, index);
    let (rows, columns) = frame.resize_rows(slots.len());
    let mut columns: Vec<_> = columns.into_iter().map(|column| column.chunks_mut(PIECE)).collect();
    let jobs = slots.chunks(PIECE).zip(rows.chunks_mut(PIECE)).map(|(slots, rows)| {
        (slots, rows, columns.iter_mut().filter_map(Iterator::next).collect::<Vec<_>>())
    });
    // Slots lie all over memory, so each loop reads little and its reads overlap.
    world.workers.each(slots.len(), jobs, |(slots, rows, columns)| {
        let slots = slots.iter().map(|&slot| slot as usize);
        for (row, slot) in rows.iter_mut().zip(slots.clone()) {
            let radius_mm = (f64::from(agents.radius[slot]) * 1000.0 + 0.5) as u32;
            *row =
                Agent { id: agents.id(slot).into(), group: agents.records[slot].group, radius_mm };
        }
        let mut places = [DVec3::ZERO; PIECE];
        for (place, slot) in places.iter_mut().zip(slots.clone()) {
            *place = earlier
                .map_or_else(|| world.place(slot), |earlier| earlier.on_the_way(simulation, slot));
        }
        for (axis, (column, channel)) in columns.into_iter().zip(header.channels.iter()).enumerate()
        {
            for ((stored, place), slot) in column.iter_mut().zip(&places).zip(slots.clone()) {
                let value = if axis < axes { place[axis] } else { agents.reading[slot].into() };
                *stored = channel.quantise(value).unwrap_or(TOO_FAR);
            }
        }
    });
    let (rows, columns) = frame.resize_rows(slots.len());
    let spoilt = columns.iter().filter(|column| column.contains(&TOO_FAR));
    match spoilt.filter_map(|column| column.iter().position(|&stored| stored == TOO_FAR)).min() {
        Some(row) => Err(RunError::OutOfRange { step: world.step, agent: rows[row].id }),
        None => Ok(frame),
    }
}
