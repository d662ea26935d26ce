//! Lets in those who each have a time and a place of their own, as in an experiment that is run again.

use super::Roster;
use super::arrivals::{Entry, has_room};
use super::journeys::Journeys;
use super::timeline::Timeline;
use crate::agents::Seating;
use crate::base::keeper::Keeper;
use crate::world::World;
use cohue_shared::scenario::Fault;
use glam::Vec2;

/// Where someone whose place is taken tries next, in radii: around it, and then wait.
const BESIDE: [[f32; 2]; 9] = [
    [0., 0.],
    [2., 0.],
    [-2., 0.],
    [0., 2.],
    [0., -2.],
    [1.5, 1.5],
    [-1.5, -1.5],
    [1.5, -1.5],
    [-1.5, 1.5],
];

/// The members of a cohort who are still to come.
#[derive(Debug, Default)]
pub(crate) struct Appointments {
    /// The time and the id of each member.
    members: Vec<(f64, u32)>,
    /// Their numbers, the latest first.
    awaited: Vec<u32>,
}

impl Appointments {
    pub fn new(times: &[f64], ids: Vec<u32>) -> Self {
        let mut awaited: Vec<u32> = (0..ids.len() as u32).rev().collect();
        awaited.sort_by(|&a, &b| times[b as usize].total_cmp(&times[a as usize]));
        Self { members: times.iter().copied().zip(ids).collect(), awaited }
    }

    /// How many should have come by a time, and have not.
    pub fn due(&self, time: f64) -> usize {
        self.awaited.len()
            - self.awaited.partition_point(|&number| self.members[number as usize].0 > time)
    }

    pub fn keep(&mut self, keeper: &mut Keeper) {
        keeper.list(&mut self.awaited, Keeper::word);
        keeper.require(self.awaited.iter().all(|&number| (number as usize) < self.members.len()));
    }
}

impl Roster {
    /// It comes after a step, so that the frame of someone's time shows them at their place. One who must wait for
    /// room holds up nobody else.
    pub(super) fn keep_appointments(
        &mut self,
        timeline: &Timeline,
        journeys: &mut Journeys,
        world: &mut World,
    ) -> Result<(), Fault> {
        let (now, resolved) = (timeline.now(world), &timeline.resolved);
        for index in 0..self.cohorts.len() {
            let due = self.cohorts[index].appointments.due(now);
            if due == 0 {
                continue;
            }
            let entry = match self.cohorts[index].entry.take() {
                Some(entry) => entry,
                None => self.entry(index, timeline, journeys, world).unwrap_or(Entry::Covered),
            };
            let mut seating =
                world.level.lattice.as_ref().map(|lattice| Seating::of(lattice, &world.agents));
            let (cohort, mut newcomers) = (&mut self.cohorts[index], Vec::new());
            let later = cohort.appointments.awaited.len() - due;
            for turn in (later..later + due).rev() {
                let number = cohort.appointments.awaited[turn] as usize;
                let id = cohort.appointments.members[number].1;
                let mut member =
                    cohort.member(number as u64, id, world.time(), !resolved.is_crowd());
                let spot = match (&entry, &mut seating) {
                    (Entry::Points(points), _) => {
                        let (own, radius) = (points[number], member.radius);
                        BESIDE.into_iter().map(|offset| own + Vec2::from(offset) * radius).find(
                            |&spot| {
                                !world.walls.separate(own, spot)
                                    && has_room(
                                        world,
                                        &newcomers,
                                        spot,
                                        radius,
                                        resolved.spec.points,
                                    )
                            },
                        )
                    }
                    (Entry::Cells(cells), Some(seating)) => {
                        seating.has_room(cells[number]).then(|| seating.enter(cells[number]))
                    }
                    _ => None,
                };
                let Some(spot) = spot else { continue };
                member.start.position = spot;
                cohort.deal_an_exit(&mut member, number as u64);
                newcomers.push(member);
                cohort.appointments.awaited.remove(turn);
            }
            cohort.longest_queue = cohort.longest_queue.max((due - newcomers.len()) as u64);
            cohort.entry = Some(entry);
            self.admit(newcomers, journeys, world)?;
        }
        Ok(())
    }
}
