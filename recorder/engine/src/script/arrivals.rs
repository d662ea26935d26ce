//! Lets in those who come during a run. Whoever finds no room queues outside, and nobody is lost.

use super::Roster;
use super::cohort::Release;
use super::journeys::Journeys;
use super::logbook::Logbook;
use super::parties::places_beside;
use super::population::start_region;
use super::timeline::Timeline;
use crate::agents::Newcomer;
use crate::agents::Seating;
use crate::script::placement::StartArea;
use crate::world::World;
use cohue_shared::limits::MAX_AGENTS;
use cohue_shared::recording::{Log, Remark};
use cohue_shared::scenario::{Fault, Start};
use cohue_shared::text::grouped;
use glam::Vec2;

/// Spots that the head of a queue tries in one step.
const TRIES: usize = 30;
/// A source is blocked once its queue holds this many seconds' worth of people.
const BLOCKED_SECONDS: f64 = 2.0;

/// Where a cohort's late members come in.
pub(crate) enum Entry {
    Area(StartArea),
    /// One for each member.
    Points(Vec<Vec2>),
    Cells(Vec<usize>),
    /// An obstacle has been put over it.
    Covered,
}

/// Whether a body fits at a spot, beside those who are there and those who come in with it.
pub(super) fn has_room(
    world: &World,
    newcomers: &[Newcomer],
    spot: Vec2,
    radius: f32,
    are_points: bool,
) -> bool {
    let touches = |other: &Newcomer| {
        world.space.wrapped(other.start.position - spot).length() < other.radius + radius
    };
    world.walls.clearance(spot) >= 0.99 * radius
        && (are_points || !(world.overlaps_anyone(spot, radius) || newcomers.iter().any(touches)))
}

impl Roster {
    pub(super) fn entry(
        &mut self,
        index: usize,
        timeline: &Timeline,
        journeys: &mut Journeys,
        world: &mut World,
    ) -> Result<Entry, Fault> {
        if world.level.lattice.is_some() {
            return self.start_cells(index, timeline, journeys, world).map(Entry::Cells);
        }
        let cohort = &self.cohorts[index];
        let Start::At(points) = &cohort.group.start else {
            return Ok(Entry::Area(StartArea::new(
                &start_region(&timeline.plan, cohort)?,
                &world.space,
            )));
        };
        let settled = |&point: &[f64; 2]| {
            world.nearest_room(&timeline.plan, world.space.to_local(point.into()), cohort.radius())
        };
        Ok(points.iter().map(settled).collect::<Option<_>>().map_or(Entry::Covered, Entry::Points))
    }

    /// Some places where a cohort's late members could come in.
    pub(super) fn sample_entry(
        &mut self,
        index: usize,
        timeline: &Timeline,
        journeys: &mut Journeys,
        world: &mut World,
    ) -> Result<Vec<Vec2>, Fault> {
        let entry = self.entry(index, timeline, journeys, world)?;
        let cohort = &self.cohorts[index];
        let mut stream = cohort.key.name("sample").stream();
        let spots: Vec<Vec2> = match (entry, &world.level.lattice) {
            (Entry::Area(area), _) => {
                let spots = (0..400).map(|_| area.random_point(&mut stream));
                spots.filter(|&spot| world.walls.clearance(spot) >= cohort.radius()).collect()
            }
            (Entry::Points(points), _) => points,
            (Entry::Cells(cells), Some(lattice)) => {
                cells.iter().map(|&cell| lattice.centre(cell)).collect()
            }
            _ => Vec::new(),
        };
        if spots.is_empty() && cohort.group.count > 0 {
            let problem =
                format!("there is no room for a body where `{}` comes in", cohort.group.name);
            return Err(
                Fault::new(problem, "enlarge its shape, or move it off the walls").at(&cohort.path)
            );
        }
        Ok(spots)
    }

    pub(super) fn let_in(
        &mut self,
        timeline: &Timeline,
        journeys: &mut Journeys,
        logbook: &mut Logbook,
        world: &mut World,
    ) -> Result<(), Fault> {
        let now = timeline.now(world);
        let is_active = |cohort: &super::Cohort| match cohort.release {
            Release::Flow { rate: None, start, end } => (start..end).contains(&now),
            _ => cohort.made < cohort.due(now),
        };
        let active: Vec<usize> =
            (0..self.cohorts.len()).filter(|&index| is_active(&self.cohorts[index])).collect();
        if active.is_empty() {
            return Ok(());
        }
        for &index in &active {
            if self.cohorts[index].entry.is_none() {
                self.cohorts[index].entry =
                    Some(self.entry(index, timeline, journeys, world).unwrap_or(Entry::Covered));
            }
        }
        let mut newcomers = Vec::new();
        let mut seating =
            world.level.lattice.as_ref().map(|lattice| Seating::of(lattice, &world.agents));
        for index in active {
            self.release(index, timeline, world, seating.as_mut(), &mut newcomers);
            self.watch_queue(index, timeline, logbook, world);
        }
        self.admit(newcomers, journeys, world)
    }

    pub(super) fn admit(
        &self,
        mut newcomers: Vec<Newcomer>,
        journeys: &mut Journeys,
        world: &mut World,
    ) -> Result<(), Fault> {
        for newcomer in &mut newcomers {
            world.get_to_know(newcomer);
            journeys.send(&self.cohorts, &mut newcomer.record, newcomer.start.position, world)?;
        }
        if !newcomers.is_empty() {
            world.add(newcomers);
            world.settle();
        }
        Ok(())
    }

    fn release(
        &mut self,
        index: usize,
        timeline: &Timeline,
        world: &World,
        mut seating: Option<&mut Seating>,
        newcomers: &mut Vec<Newcomer>,
    ) {
        let (now, is_flock, are_points) =
            (timeline.now(world), !timeline.resolved.is_crowd(), timeline.resolved.spec.points);
        let cohort = &mut self.cohorts[index];
        let Some(entry) = cohort.entry.take() else { return };
        let mut stream = cohort.key.name("arrival").number(world.step).stream();
        // Each producer cell has its own chance. Any other entry takes whoever is due, in turn.
        let mut producers = None;
        if let (Release::Flow { rate: None, .. }, Entry::Cells(cells), Some(lattice)) =
            (cohort.release, &entry, &world.level.lattice)
        {
            let chance = lattice.rules.production.unwrap_or(0.0);
            producers = Some(
                cells.iter().copied().filter(|_| stream.uniform() < chance).collect::<Vec<usize>>(),
            );
        }
        let due = if producers.is_some() { cohort.group.count as u64 } else { cohort.due(now) };
        while cohort.made < due
            && world.agents.len() + newcomers.len() < MAX_AGENTS
            && self.next_id < u32::MAX
        {
            let mut member = cohort.member(cohort.made, self.next_id, world.time(), is_flock);
            let is_free =
                |&spot: &Vec2| has_room(world, newcomers, spot, member.radius, are_points);
            let spot = match (&entry, seating.as_deref_mut()) {
                (Entry::Area(area), _) => {
                    let leader = newcomers.iter().rfind(|other| {
                        member.person.party.is_some_and(|party| party.leader == other.record.id)
                    });
                    let beside =
                        leader.map(|leader| leader.start.position).into_iter().flat_map(|leader| {
                            places_beside(leader, member.radius).filter(move |&spot| {
                                world.level.files.is_in_sight(leader, spot, 0.0)
                            })
                        });
                    beside.chain((0..TRIES).map(|_| area.random_point(&mut stream))).find(is_free)
                }
                (Entry::Points(points), _) => Some(points[cohort.made as usize]).filter(is_free),
                (Entry::Cells(cells), Some(seating)) => {
                    let has_room = |&cell: &usize| seating.has_room(cell);
                    let cell = match (&mut producers, &cohort.group.start) {
                        (Some(producers), _) => {
                            std::iter::from_fn(|| producers.pop()).find(has_room)
                        }
                        (None, Start::At(_)) => Some(cells[cohort.made as usize]).filter(has_room),
                        (None, _) => (0..TRIES)
                            .filter_map(|_| cells.get(stream.index(cells.len())).copied())
                            .find(has_room),
                    };
                    cell.map(|cell| seating.enter(cell))
                }
                _ => None,
            };
            let Some(spot) = spot else { break };
            member.start.position = spot;
            cohort.deal_an_exit(&mut member, cohort.made);
            newcomers.push(member);
            cohort.made += 1;
            self.next_id += 1;
        }
        cohort.entry = Some(entry);
    }

    fn watch_queue(
        &mut self,
        index: usize,
        timeline: &Timeline,
        logbook: &mut Logbook,
        world: &World,
    ) {
        let now = timeline.now(world);
        let cohort = &mut self.cohorts[index];
        let queue = cohort.due(now).saturating_sub(cohort.made);
        cohort.longest_queue = cohort.longest_queue.max(queue);
        let was_blocked = cohort.blocked;
        cohort.blocked =
            queue > 0 && (was_blocked || cohort.made < cohort.due(now - BLOCKED_SECONDS));
        let name = &cohort.group.name;
        let text = match (was_blocked, cohort.blocked) {
            (false, true) => format!("`{name}` is blocked: {} queue to come in", grouped(queue)),
            (true, false) => format!("the queue of `{name}` has cleared"),
            _ => return,
        };
        logbook.remark(world, text);
    }

    /// Adds how long the queues grew, and who is in them still.
    pub fn report_queues(&self, timeline: &Timeline, world: &World, log: &mut Log) {
        for cohort in self.cohorts.iter().filter(|cohort| cohort.longest_queue > 0) {
            let name = &cohort.group.name;
            // As of the last step, since those due at this very moment have not had their turn.
            let last_step = timeline.now(world) - timeline.resolved.dt;
            let queue = cohort.due(last_step).saturating_sub(cohort.made)
                + cohort.appointments.due(last_step) as u64;
            let longest = log.tallies.entry(format!("{name}.longest_queue")).or_default();
            *longest = longest.max(cohort.longest_queue as f64);
            *log.tallies.entry(format!("{name}.still_queued")).or_default() += queue as f64;
            log.remarks.extend((queue > 0).then(|| Remark {
                time: world.time(),
                text: format!("{} of `{name}` still queue to come in", grouped(queue)),
            }));
        }
    }
}
