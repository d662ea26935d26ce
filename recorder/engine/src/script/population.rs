//! Creates and places the agents that are there at the start.

use super::Roster;
use super::appointments::Appointments;
use super::cohort::{Cohort, Release};
use super::journeys::Journeys;
use super::parties;
use super::timeline::Timeline;
use crate::agents::Seating;
use crate::agents::{NEAREST_EXIT, Newcomer};
use crate::base::random::Key;
use crate::level::exits::Outline;
use crate::level::lattice::Lattice;
use crate::script::placement::{
    Occupancy, Placer, StartArea, check_room, check_seats, has_a_way, seat,
};
use crate::world::World;
use cohue_shared::geometry::{ExitState, Plan, Region, Shape};
use cohue_shared::scenario::{Fault, Start};
use glam::Vec2;
use std::collections::BTreeSet;
use std::ops::Range;

/// A larger group is held against its area first, since making its members takes time and memory.
const MOST_UNCHECKED: usize = 100_000;

/// How many points of the floor are tried for a way out.
const POCKET_SAMPLES: usize = 2000;

impl Roster {
    /// Everyone, not yet placed, and which of them belong to each cohort. Ids count from 0 through the
    /// groups in turn.
    fn make_members(
        &mut self,
        timeline: &Timeline,
        journeys: &mut Journeys,
        world: &mut World,
    ) -> Result<(Vec<Newcomer>, Vec<Range<usize>>), Fault> {
        let fill = self.random_fill(timeline, journeys, world)?;
        let is_flock = !timeline.resolved.is_crowd();
        let (mut everyone, mut ranges) = (Vec::new(), Vec::new());
        let (mut given, mut taken) = (Vec::new(), BTreeSet::new());
        for cohort in &mut self.cohorts {
            let first = everyone.len();
            let count = if cohort.release == Release::AtStart {
                cohort.group.count + fill[usize::from(cohort.index)]
            } else {
                0
            };
            if count > MOST_UNCHECKED && !matches!(cohort.group.start, Start::At(_)) {
                let room = match &world.level.lattice {
                    Some(lattice) => check_seats(count, &cohort.group.start, lattice),
                    None if timeline.resolved.spec.points => Ok(()),
                    None => {
                        let radius = cohort.body.radius.range()[0];
                        check_room(count, &start_region(&timeline.plan, cohort)?, radius)
                    }
                };
                room.map_err(|fault| fault.at(format!("{}.count", cohort.path)))?;
            }
            cohort.find_own_exits(&world.level);
            let mut ids = Vec::new();
            for index in 0..count.max(cohort.group.times.len()) {
                let id = cohort.group.ids.get(index).map_or(self.next_id, |&id| id as u32);
                if id < self.next_id && !is_free(id, &given, &mut taken) {
                    let problem = format!("two agents have the id {id}");
                    let fix = "give each its own; put groups with `ids` or a `recording` first";
                    return Err(Fault::new(problem, fix).at(format!("{}.ids", cohort.path)));
                }
                self.next_id = self.next_id.max(id + 1);
                given.push(id);
                if index >= count {
                    ids.push(id);
                    continue;
                }
                let mut member = cohort.member(cohort.made, id, 0.0, is_flock);
                cohort.deal_an_exit(&mut member, cohort.made);
                cohort.made += 1;
                everyone.push(member);
            }
            cohort.appointments = Appointments::new(&cohort.group.times, ids);
            ranges.push(first..everyone.len());
        }
        Ok((everyone, ranges))
    }

    pub(super) fn populate(
        &mut self,
        timeline: &Timeline,
        journeys: &mut Journeys,
        world: &mut World,
        warnings: &mut Vec<String>,
    ) -> Result<(), Fault> {
        let (mut everyone, ranges) = self.make_members(timeline, journeys, world)?;
        // Those with fixed positions go first, so that the rest can keep clear of them.
        let mut in_turn: Vec<usize> =
            (0..ranges.len()).filter(|&index| !ranges[index].is_empty()).collect();
        in_turn.sort_by_key(|&index| !matches!(self.cohorts[index].group.start, Start::At(_)));
        if world.level.lattice.is_some() {
            let places = in_turn
                .iter()
                .map(|&index| {
                    if timeline.plan.entrances.is_empty()
                        && world
                            .level
                            .lattice
                            .as_ref()
                            .is_some_and(|lattice| lattice.rules.random_fill.is_none())
                    {
                        self.way_to_start_on(index, timeline, journeys, world, warnings)?;
                    }
                    self.start_cells(index, timeline, journeys, world)
                })
                .collect::<Result<Vec<_>, _>>()?;
            let anywhere = in_turn
                .iter()
                .zip(&places)
                .filter(|(index, _)| self.cohorts[**index].group.start == Start::Anywhere);
            warnings.extend(
                anywhere
                    .filter_map(|(_, cells)| unused_entrances(world.level.lattice.as_ref()?, cells))
                    .take(1),
            );
            self.seat_all(
                world,
                &mut everyone,
                in_turn.iter().map(|&index| (index, ranges[index].clone())).zip(places),
            )?;
        } else {
            let max_radius = everyone.iter().map(|member| member.radius).fold(0.01, f32::max);
            let ways = in_turn
                .iter()
                .map(|&index| self.way_to_start_on(index, timeline, journeys, world, warnings));
            let ways = ways.collect::<Result<Vec<_>, _>>()?;
            let mut placer = Placer {
                way: None,
                world,
                plan: &timeline.plan,
                occupancy: (!timeline.resolved.spec.points)
                    .then(|| Occupancy::new(world.space, everyone.len(), max_radius)),
            };
            for (index, way) in in_turn.into_iter().zip(ways) {
                placer.way = way;
                place(
                    &mut placer,
                    &self.cohorts[index],
                    &mut everyone[ranges[index].clone()],
                    warnings,
                )?;
            }
        }
        for (cohort, members) in self
            .cohorts
            .iter()
            .zip(ranges)
            .filter(|(cohort, members)| cohort.party_size > 1 && !members.is_empty())
        {
            if !matches!(cohort.group.start, Start::At(_)) {
                parties::gather(
                    &mut everyone,
                    members,
                    &Outline::new(&start_region(&timeline.plan, cohort)?, &world.space),
                    world,
                );
            }
        }
        world.add(everyone);
        Ok(())
    }

    /// Whether a cohort has no shape, and so starts only where there is a way out.
    fn avoids_pockets(&self, timeline: &Timeline, index: usize) -> bool {
        self.cohorts[index].group.start == Start::Anywhere
            && timeline.resolved.is_crowd()
            && !timeline.may_open_a_way()
    }

    /// The goal that such a cohort's members must have a way to. Where hardly any would, the plan is at fault.
    fn way_to_start_on(
        &mut self,
        index: usize,
        timeline: &Timeline,
        journeys: &mut Journeys,
        world: &mut World,
        warnings: &mut Vec<String>,
    ) -> Result<Option<u16>, Fault> {
        if !self.avoids_pockets(timeline, index) {
            return Ok(None);
        }
        let (goal, cohort) =
            (journeys.first_goal(&self.cohorts, index, world)?, &self.cohorts[index]);
        let area = StartArea::new(&start_region(&timeline.plan, cohort)?, &world.space);
        let mut stream = cohort.key.name("pockets").stream();
        let spots = (0..POCKET_SAMPLES).map(|_| area.random_point(&mut stream));
        let free = spots.filter(|&spot| world.walls.clearance(spot) >= cohort.radius());
        let (open, sealed): (Vec<Vec2>, Vec<Vec2>) =
            free.partition(|&spot| has_a_way(world, goal, spot));
        if let Some(&spot) = sealed.first().filter(|_| 20 * open.len() > sealed.len()) {
            let place = timeline.plan.show((world.space.to_plan(spot) * 10.0).round() / 10.0);
            let percent = (100 * sealed.len()).div_ceil(open.len() + sealed.len());
            warnings.push(format!(
                "about {percent} % of the floor has no way out, as at {place}, so nobody of group `{}` starts there",
                cohort.group.name
            ));
        }
        Ok((20 * open.len() > sealed.len()).then_some(goal))
    }

    fn seat_all(
        &self,
        world: &World,
        everyone: &mut [Newcomer],
        groups: impl Iterator<Item = ((usize, Range<usize>), Vec<usize>)>,
    ) -> Result<(), Fault> {
        let Some(lattice) = &world.level.lattice else { return Ok(()) };
        let mut seating = Seating::of(lattice, &world.agents);
        for ((index, members), cells) in groups {
            let cohort = &self.cohorts[index];
            let key =
                if matches!(cohort.group.start, Start::At(_)) { "positions" } else { "count" };
            seat(&mut everyone[members], &cohort.group.start, cells, lattice, &mut seating)
                .map_err(|fault| fault.at(format!("{}.{key}", cohort.path)))?;
        }
        Ok(())
    }

    /// The cells that a cohort starts in; with fixed positions, one for each member.
    pub(super) fn start_cells(
        &mut self,
        index: usize,
        timeline: &Timeline,
        journeys: &mut Journeys,
        world: &mut World,
    ) -> Result<Vec<usize>, Fault> {
        let is_filled =
            world.level.lattice.as_ref().is_some_and(|lattice| lattice.rules.random_fill.is_some());
        // Random walls leave pockets, and maps have entrances in sealed rooms. Nobody starts there.
        let by_entrances = !timeline.plan.entrances.is_empty()
            && self.cohorts[index].group.start == Start::Anywhere;
        let goal = if is_filled || by_entrances || self.avoids_pockets(timeline, index) {
            Some(journeys.first_goal(&self.cohorts, index, world)?)
        } else {
            None
        };
        let (cohort, world) = (&self.cohorts[index], &*world);
        let Some(lattice) = &world.level.lattice else { return Ok(Vec::new()) };
        if let Start::At(points) = &cohort.group.start {
            return Ok(points
                .iter()
                .map(|&point| lattice.own_cell_at(world.space.to_local(point.into())))
                .collect());
        }
        let mut cells = lattice.cells_in(&start_region(&timeline.plan, cohort)?, &world.level);
        let leads_on =
            |cell: usize| goal.is_none_or(|goal| has_a_way(world, goal, lattice.centre(cell)));
        cells.retain(|&cell| lattice.exit_at(cell).is_none());
        if cells.iter().any(|&cell| leads_on(cell)) {
            cells.retain(|&cell| leads_on(cell));
        }
        Ok(cells)
    }

    /// For each cohort, how many members the random fill adds.
    fn random_fill(
        &mut self,
        timeline: &Timeline,
        journeys: &mut Journeys,
        world: &mut World,
    ) -> Result<Vec<usize>, Fault> {
        let mut added = vec![0; self.cohorts.len()];
        let Some([chance, _]) =
            world.level.lattice.as_ref().and_then(|lattice: &Lattice| lattice.rules.random_fill)
        else {
            return Ok(added);
        };
        let takes_part = |cohort: &&Cohort| {
            cohort.release == Release::AtStart && !matches!(cohort.group.start, Start::At(_))
        };
        let groups: Vec<usize> =
            self.cohorts.iter().filter(takes_part).map(|cohort| cohort.index.into()).collect();
        let cells = groups
            .iter()
            .map(|&index| self.start_cells(index, timeline, journeys, world))
            .collect::<Result<Vec<_>, _>>()?;
        let mut stream =
            Key::from_seed(timeline.resolved.scenario.seed).name("random fill").stream();
        for cell in 0..world.level.lattice.as_ref().map_or(0, Lattice::own_len) {
            let there: Vec<usize> =
                (0..groups.len()).filter(|&k| cells[k].binary_search(&cell).is_ok()).collect();
            if !there.is_empty() && stream.uniform() < chance {
                added[groups[there[stream.index(there.len())]]] += 1;
            }
        }
        Ok(added)
    }
}

fn unused_entrances(lattice: &Lattice, cells: &[usize]) -> Option<String> {
    let is_unused = |cell: &usize| {
        lattice.is_entrance(*cell)
            && lattice.exit_at(*cell).is_none()
            && cells.binary_search(cell).is_err()
    };
    let count = (0..lattice.len()).filter(is_unused).count();
    (count > 0)
        .then(|| format!("{count} entrance cells have no way to the exit, so nobody starts there"))
}

/// Whether nobody has an id. `taken` is brought up to date only here, since ids mostly just count up.
fn is_free(id: u32, given: &[u32], taken: &mut BTreeSet<u32>) -> bool {
    taken.extend(&given[taken.len()..]);
    !taken.contains(&id)
}

fn place(
    placer: &mut Placer,
    cohort: &Cohort,
    members: &mut [Newcomer],
    warnings: &mut Vec<String>,
) -> Result<(), Fault> {
    let at = |key: &'static str| move |fault: Fault| fault.at(format!("{}.{key}", cohort.path));
    let Start::At(points) = &cohort.group.start else {
        return placer
            .scatter(members, &start_region(placer.plan, cohort)?, cohort.key)
            .map_err(at("count"));
    };
    if cohort.course.is_some() {
        let space = placer.world.space;
        members.iter_mut().zip(points).for_each(|(drone, &point)| {
            drone.start.position = space.wrapped(space.to_local(point.into()))
        });
        return Ok(());
    }
    let counts = placer.put_at(members, points).map_err(at("positions"))?;
    for (count, what) in counts.into_iter().zip(["moved clear of a wall", "overlapping someone"]) {
        warnings.extend(
            (count > 0)
                .then(|| format!("group `{}` starts with {count} {what}", cohort.group.name)),
        );
    }
    Ok(())
}

/// The part of a cohort's shape that is floor, less the exits that would take its members at once.
pub(super) fn start_region(plan: &Plan, cohort: &Cohort) -> Result<Region, Fault> {
    let shape = if let Start::Within(shape) = &cohort.group.start { Some(shape) } else { None };
    let at_shape =
        |fault: Fault| fault.at(format!("{}.{}", cohort.path, shape.map_or("count", Shape::key)));
    let on_floor = match shape.map(Shape::region).transpose().map_err(at_shape)? {
        None => {
            let surface = plan
                .building
                .as_ref()
                .zip(cohort.group.floor.as_ref())
                .and_then(|(building, name)| building.find(name));
            surface.map_or_else(|| plan.floor.clone(), |surface| plan.ground_of(surface))
        }
        Some(region) => plan.floor_within(&region),
    };
    let own = cohort.exits();
    let takes_them = |exit: &usize| {
        cohort.via.is_empty()
            && plan.exit_state(*exit) == ExitState::Open
            && (own == [NEAREST_EXIT] || own.contains(&(*exit as u16)))
    };
    let region = on_floor.difference(&Region::union(
        (0..plan.exits.len()).filter(takes_them).map(|exit| &plan.exits[exit].region),
    ));
    if region.triangles().is_empty() {
        let problem = "the start area lies outside the space, or inside an obstacle or an exit";
        return Err(at_shape(Fault::new(problem, "move it so that it covers some free floor")));
    }
    Ok(region)
}
