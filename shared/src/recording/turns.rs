//! The notes of a frame that say who waits where, and where the lifts are.

use super::{Frame, Note, Tag};
use crate::geometry::{Plan, Stage};
use glam::DVec3;

const TURNS: Tag = *b"TURN";
const CARS: Tag = *b"CARS";

/// A change in someone's waiting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Turn {
    /// They begin to wait for a stage. If they waited for another, their wait goes on here.
    Joins,
    /// A stage admits them, which ends any wait.
    Admitted,
    /// They wait no longer, and have not been admitted.
    Quits,
}

/// A turn that someone has had since the frame before.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TurnTaken {
    /// Who.
    pub id: u32,
    /// Where.
    pub stage: Stage,
    /// What.
    pub turn: Turn,
}

/// A lift's car at one moment.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Car {
    /// The height of its floor, in metres.
    pub z: f64,
    /// How far its door is open, from 0 to 1.
    pub opening: f64,
}

impl Note {
    /// The note of some turns, if there are any.
    #[doc(hidden)]
    pub fn of_turns(turns: &[TurnTaken]) -> Option<Self> {
        let bytes = |taken: &TurnTaken| {
            taken
                .id
                .to_le_bytes()
                .into_iter()
                .chain(taken.stage.code().to_le_bytes())
                .chain([taken.turn as u8])
        };
        (!turns.is_empty())
            .then(|| Self { tag: TURNS, bytes: turns.iter().flat_map(bytes).collect() })
    }

    /// The same of some cars.
    #[doc(hidden)]
    pub fn of_cars(cars: &[Car]) -> Option<Self> {
        let bytes = |car: &Car| {
            ((car.z * 1e3).round() as i32)
                .to_le_bytes()
                .into_iter()
                .chain([(car.opening * 100.0).round() as u8])
        };
        (!cars.is_empty()).then(|| Self { tag: CARS, bytes: cars.iter().flat_map(bytes).collect() })
    }
}

impl Frame {
    fn noted<const N: usize>(&self, tag: Tag) -> impl Iterator<Item = [u8; N]> + '_ {
        self.notes
            .iter()
            .filter(move |note| note.tag == tag)
            .flat_map(|note| note.bytes.as_chunks().0)
            .copied()
    }

    /// The turns since the frame before, in order.
    pub fn turns(&self) -> impl Iterator<Item = TurnTaken> + '_ {
        self.noted(TURNS).filter_map(|[a, b, c, d, e, f, g, h, turn]| {
            let turn = *[Turn::Joins, Turn::Admitted, Turn::Quits].get(usize::from(turn))?;
            Some(TurnTaken {
                id: u32::from_le_bytes([a, b, c, d]),
                stage: Stage::from_code(u32::from_le_bytes([e, f, g, h]))?,
                turn,
            })
        })
    }

    /// The car of each lift.
    pub fn cars(&self) -> impl Iterator<Item = Car> + '_ {
        self.noted(CARS).map(|[a, b, c, d, opening]| Car {
            z: f64::from(i32::from_le_bytes([a, b, c, d])) / 1e3,
            opening: f64::from(opening.min(100)) / 100.0,
        })
    }

    /// A position of this frame as [`Plan::located`] gives it, but at the height of its car if it is in a lift.
    pub fn located(&self, plan: &Plan, position: DVec3) -> DVec3 {
        let (place, car) = (
            plan.located(position),
            plan.lift_at(position.truncate()).and_then(|lift| self.cars().nth(lift)),
        );
        car.map_or(place, |car| place.with_z(car.z))
    }
}
