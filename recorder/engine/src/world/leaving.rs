//! Those who have left, and walk on unseen for a little way. Without them, whoever comes next would step
//! into a vacuum, and an exit would pass three times what a real one does.

use super::World;
use super::standoffs::Part;
use crate::agents::{Move, Record};
use crate::base::keeper::Keeper;
use crate::level::doorways::{Sill, WALK_ON};
use crate::level::lattice::Lattice;
use crate::routing::Route;
use glam::Vec2;

/// However slow someone was, they clear the way at this speed at least, in m/s.
const LEAST_SPEED: f32 = 0.1;
/// Those who enter an area within 60° of each other's direction are one stream.
const SAME_STREAM: f32 = 0.5;
/// How far to each side of where someone entered an area they are seen through its edge, in metres.
const HALF_WIDTH_IN_AN_AREA: f32 = 10.0;

/// Someone who has left, but is still simulated.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Leaver {
    id: u32,
    exit: u32,
    /// The line that they left by: a threshold, or in an area one of their own, square to their way.
    sill: Sill,
    /// The doorway that has that sill, as long as there is one.
    pub doorway: Option<usize>,
}

/// What a step does to an agent, besides moving it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Stays,
    /// It leaves by an exit, and perhaps one of its doorways, and walks on.
    WalksOn(usize, Option<usize>),
    /// It leaves by an exit, and is gone at once.
    Vanishes(usize),
    /// It had left, and has now walked on far enough.
    Clears,
}

impl World {
    /// How many are present, not counting those who have left.
    pub(crate) fn head_count(&self) -> usize {
        self.agents.len() - self.leavers.len()
    }

    /// The slots of those who are present.
    pub(crate) fn present(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.agents.len()).filter(|&slot| !self.has_left(slot))
    }

    /// The same in order of id.
    pub(crate) fn present_by_id(&self) -> Vec<u32> {
        self.agents.slots_by_id_where(|record| record.stage != Record::LEFT)
    }

    /// Whether the agent in a slot has left the run, and only walks on so that those behind do not step
    /// into a vacuum. A model moves it like any other.
    #[inline(always)]
    pub fn has_left(&self, slot: usize) -> bool {
        self.agents.records[slot].stage == Record::LEFT
    }

    #[inline(always)]
    pub(super) fn leaver(&self, slot: usize) -> Option<&Leaver> {
        let find =
            || self.leavers.binary_search_by_key(&self.agents.id(slot), |leaver| leaver.id).ok();
        self.has_left(slot).then(find).flatten().map(|index| &self.leavers[index])
    }

    #[inline(always)]
    pub(super) fn fate(&self, slot: usize, step: &Move) -> Fate {
        if let Some(lattice) = &self.level.lattice {
            return self.fate_on_cells(slot, lattice.cell_at(step.position));
        }
        if let Some(leaver) = self.leaver(slot) {
            // The crowd can push someone back in, who must not stay there as a phantom.
            let is_clear = !(-WALK_ON..WALK_ON).contains(&leaver.sill.measure(step.position).y);
            return if is_clear { Fate::Clears } else { Fate::Stays };
        }
        match self.fate_within(slot, step) {
            Fate::WalksOn(..) if self.kept_in.binary_search(&slot).is_ok() => Fate::Stays,
            fate => fate,
        }
    }

    /// The exit that a move would take someone out by, and its doorway, were there no limit.
    pub(crate) fn exit_reached(&self, slot: usize, step: &Move) -> Option<(usize, Option<usize>)> {
        if let Fate::WalksOn(exit, doorway) = self.fate_within(slot, step) {
            Some((exit, doorway))
        } else {
            None
        }
    }

    #[inline(always)]
    fn fate_within(&self, slot: usize, step: &Move) -> Fate {
        let (path, radius) =
            ([self.agents.position(slot), step.position], self.agents.radius[slot]);
        match self
            .level
            .exits
            .entered(path, radius, &self.walls, |exit| self.goal_of(slot).may_leave_by(exit))
        {
            None if self.part_in_a_standoff(slot) == Some(Part::Arrives) => {
                self.fate_by_a_small_exit(slot)
            }
            None => Fate::Stays,
            Some((exit, doorway)) if self.is_crowd => Fate::WalksOn(exit, doorway),
            Some((exit, _)) => Fate::Vanishes(exit),
        }
    }

    #[cold]
    fn fate_by_a_small_exit(&self, slot: usize) -> Fate {
        let takes_it = |&exit: &usize| {
            self.level.exits.is_open(exit)
                && !self.level.exits.is_door(exit)
                && self.goal_of(slot).leads_to(exit)
                && self.is_as_near_as_it_gets(slot, &self.level.exits.outlines[exit])
        };
        (0..self.level.exits.outlines.len())
            .find(takes_it)
            .map_or(Fate::Stays, |exit| Fate::WalksOn(exit, None))
    }

    fn fate_on_cells(&self, slot: usize, cell: usize) -> Fate {
        let outside = self.level.lattice.as_ref().and_then(|lattice| lattice.outside(cell));
        match (outside, self.has_left(slot)) {
            (Some(outside), true) if outside.is_last => Fate::Clears,
            // An event has shut its door, or sent its group elsewhere.
            (_, true) if self.route(slot).distance.is_infinite() => Fate::Clears,
            (Some(outside), false) if outside.is_last => Fate::Vanishes(outside.exit),
            (Some(outside), false) => Fate::WalksOn(outside.exit, None),
            (_, true) => Fate::Stays,
            (None, false) => self.leaves_at(slot, cell).map_or(Fate::Stays, Fate::Vanishes),
        }
    }

    /// Makes a leaver of the agent in a slot, whose move has not been made yet.
    pub(super) fn walk_on(
        &mut self,
        slot: usize,
        step: &Move,
        exit: usize,
        doorway: Option<usize>,
    ) {
        let own = || {
            let heading = self.route(slot).direction.try_normalize();
            let outward = heading.or(step.velocity.try_normalize()).unwrap_or(Vec2::X);
            let start = self.agents.position(slot) - outward.perp() * HALF_WIDTH_IN_AN_AREA;
            Sill { start, outward, width: 2.0 * HALF_WIDTH_IN_AN_AREA }
        };
        let sill = doorway.map_or_else(own, |index| self.level.exits.doorways.all[index].sill);
        let leaver = Leaver { id: self.agents.id(slot), exit: exit as u32, sill, doorway };
        self.leavers.insert(self.leavers.partition_point(|other| other.id < leaver.id), leaver);
        // A stair or a ramp that leads up to the exit is taken to go on beyond it.
        let pace = self.level.terrain.speed_at(self.agents.position(slot), self.agents.speed[slot]);
        self.agents.speed[slot] = pace.max(LEAST_SPEED);
        let record = &mut self.agents.records[slot];
        (record.stage, record.waits_until) = (Record::LEFT, 0.0);
    }

    pub(super) fn forget_leaver(&mut self, slot: usize) {
        let id = self.agents.id(slot);
        self.leavers.retain(|leaver| leaver.id != id);
    }

    /// Finds each leaver's doorway again, after the plan has changed.
    pub(crate) fn find_leavers_doorways(&mut self) {
        for leaver in &mut self.leavers {
            let mut doorways = self.level.exits.doorways.of_exit(leaver.exit as usize);
            leaver.doorway =
                doorways.find(|(_, doorway)| doorway.sill == leaver.sill).map(|found| found.0);
        }
    }

    /// Takes a new lattice, and moves those who have left onto its cells. If their door has gone, they are
    /// set aside on the rim, from where the next step takes them out.
    pub(crate) fn set_lattice(&mut self, lattice: Option<Lattice>) {
        if let Some((old, new)) =
            std::mem::replace(&mut self.level.lattice, lattice).zip(self.level.lattice.as_ref())
        {
            for slot in 0..self.agents.len() {
                let position = self.agents.position(slot);
                let from = old.cell_at(position);
                match old.outside(from).map(|outside| new.find_outside(outside)) {
                    Some(Some(to)) => {
                        self.agents.put(slot, position - old.centre(from) + new.centre(to))
                    }
                    Some(None) => self.agents.put(slot, new.centre(0)),
                    None => {}
                }
            }
        }
    }

    pub(crate) fn keep_leavers(&mut self, keeper: &mut Keeper) {
        keeper.list(&mut self.leavers, |keeper, Leaver { id, exit, sill, .. }| {
            [id, exit].into_iter().for_each(|word| keeper.word(word));
            let Sill { start, outward, width } = sill;
            [&mut start.x, &mut start.y, &mut outward.x, &mut outward.y, width]
                .into_iter()
                .for_each(|value| keeper.float(value));
        });
        if keeper.is_loading() {
            let marked = self.agents.slots_by_id().into_iter().map(|slot| slot as usize);
            let ids = marked.filter(|&slot| self.has_left(slot)).map(|slot| self.agents.id(slot));
            keeper.require(ids.eq(self.leavers.iter().map(|leaver| leaver.id)));
            self.find_leavers_doorways();
        }
    }

    /// The way on. Its distance is below zero, so a leaver comes before everyone who is still inside.
    pub(super) fn way_on(&self, slot: usize, position: Vec2, leaver: &Leaver) -> Route {
        match leaver.doorway.and_then(|index| self.goal_of(slot).throughways.get(index)) {
            Some(through) => through.route_on(position),
            None => {
                Route { direction: leaver.sill.outward, distance: -leaver.sill.measure(position).y }
            }
        }
    }

    /// Whether two agents see each other, of whom at least one has left. It is the same either way round.
    pub(crate) fn are_in_sight(&self, slots: [usize; 2]) -> bool {
        let through_the_sill = |leaver: &Leaver, [left, present]: [usize; 2]| {
            let [beyond, before] = [left, present].map(|slot| self.agents.position(slot));
            let Some(doorway) = leaver.doorway else {
                // People enter an area from all sides, and only follow those who went their own way.
                let follows = self.route(present).direction.dot(leaver.sill.outward) > 0.0;
                let crossing = leaver.sill.crossing(before, beyond).filter(|_| follows);
                return crossing.is_some_and(|crossing| !self.walls.hide(before, crossing));
            };
            let sill = &self.level.exits.doorways.all[doorway].sill;
            let seen_at = match sill.measure(beyond).y > 0.0 {
                true => {
                    sill.crossing(before, beyond).map(|crossing| crossing - sill.outward * 0.005)
                }
                false => Some(beyond),
            };
            seen_at.is_some_and(|point| !self.walls.hide(before, point))
        };
        match slots.map(|slot| self.leaver(slot)) {
            [Some(a), Some(b)] if a.doorway.is_some() || b.doorway.is_some() => {
                a.doorway == b.doorway
            }
            [Some(a), Some(b)] => {
                a.exit == b.exit && a.sill.outward.dot(b.sill.outward) > SAME_STREAM
            }
            [Some(leaver), None] => through_the_sill(leaver, slots),
            [None, Some(leaver)] => through_the_sill(leaver, [slots[1], slots[0]]),
            [None, None] => true,
        }
    }
}
