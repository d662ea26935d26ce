//! The routes of a scenario at one moment, found without running it, for those who draw them.

use crate::agents::NEAREST_EXIT;
use crate::base::options::Options;
use crate::models::interface::Route;
use crate::routing::{Guide, Target};
use crate::run::simulation::Simulation;
use crate::script::Script;
use crate::world::World;
use cohue_shared::geometry::Rect;
use cohue_shared::scenario::{ExitChoice, Fault, Scenario};
use glam::DVec2;

/// One leg of one group's journey.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Way {
    /// An index into the scenario's groups.
    pub group: usize,
    /// The index of the waypoint that it leads to; `None` on the last leg.
    pub waypoint: Option<usize>,
    /// On the last leg, the exit that was given, if not the nearest.
    pub exit: Option<usize>,
    goal: u16,
}

/// Every route of a scenario, as on an empty floor.
pub struct Wayfinder {
    script: Script,
    world: World,
    ways: Vec<Way>,
}

impl Wayfinder {
    /// The routes as they are after the first `events` events, in order of time.
    pub fn new(scenario: &Scenario, events: usize) -> Result<Self, Fault> {
        let Simulation { mut script, mut world, mut model, .. } =
            Simulation::new(scenario, Options::default().with_threads(1))?;
        let events = events.min(script.timeline.resolved.scenario.events.len());
        script.skip_to_event(events, &mut world, &mut model)?;
        let mut ways = Vec::new();
        for (group, cohort) in script.roster.groups().enumerate() {
            let (via, mut exits) = (&cohort.via, cohort.exits());
            if cohort.group.exit == ExitChoice::Quickest || !cohort.known_exits.is_empty() {
                let is_known =
                    |exit: &u16| cohort.known_exits.is_empty() || cohort.known_exits.contains(exit);
                exits = (0..world.level.exits.outlines.len() as u16).filter(is_known).collect();
            }
            let stops = via.iter().zip(0..).filter_map(|(&stop, stage)| match stop {
                Target::Waypoint(stop) => Some((stage, Some(stop), NEAREST_EXIT)),
                _ => None,
            });
            let ends = exits.into_iter().map(|exit| (via.len() as u16, None, exit));
            for (stage, waypoint, exit) in stops.chain(ends) {
                let goal = script.journeys.goal_for(
                    &script.roster.cohorts,
                    group,
                    stage,
                    exit,
                    &mut world,
                )?;
                let exit = (exit != NEAREST_EXIT).then_some(exit.into());
                ways.push(Way { group, waypoint, exit, goal });
            }
        }
        Ok(Self { script, world, ways })
    }

    /// Group by group: the way to each waypoint in turn, and then to each exit that it uses.
    pub fn ways(&self) -> &[Way] {
        &self.ways
    }

    /// The point that a way leads to, if it is a group's goal.
    pub fn goal_point(&self, way: Way) -> Option<DVec2> {
        match self.world.goals[usize::from(way.goal)].target {
            Target::Point(point) => Some(self.world.space.to_plan(point)),
            _ => None,
        }
    }

    /// The route from a point. A flock's is the straight line to its goal, if it has one.
    pub fn route(&self, way: Way, point: DVec2) -> Route {
        let (world, point) = (&self.world, self.world.space.to_local(point));
        let goal = &world.goals[usize::from(way.goal)];
        let mut route = goal.route(point, &world.level);
        match (&goal.guide, goal.target, &world.level.lattice) {
            (Guide::None, Target::Point(end), _) => {
                let line = world.space.wrapped(end - point);
                route = Route { direction: line.normalize_or_zero(), distance: line.length() };
            }
            (Guide::Cells(routes), _, Some(lattice)) if route.distance.is_finite() => {
                let here = lattice.cell_at(point);
                let slope = |&(other, length): &(usize, f32)| {
                    (routes.distances[other] - routes.distances[here]) / length
                };
                let lower =
                    lattice.steps(here, true, Some(routes)).filter(|step| slope(step) < 0.0);
                if let Some((next, _)) = lower.min_by(|a, b| slope(a).total_cmp(&slope(b))) {
                    let step = lattice.place(next) - lattice.place(here);
                    route.direction = lattice.turn().rotate(step.as_vec2().normalize());
                }
            }
            _ => {}
        }
        route
    }

    /// The edges of a group's visibility graph. Grids and flocks have none.
    pub fn sight_lines(&self, group: usize) -> Result<Vec<[DVec2; 2]>, Fault> {
        let radius = self.script.roster.cohorts[group].radius();
        let lines = self.script.journeys.router.sight_lines(&self.world.level, radius)?;
        Ok(lines.into_iter().map(|ends| ends.map(|end| self.world.space.to_plan(end))).collect())
    }

    /// In a model that moves on a grid, what its cells cover, and the side of one.
    pub fn cells(&self) -> Option<(Rect, f64)> {
        let lattice = self.world.level.lattice.as_ref()?;
        let ((corner, counts), side) = (lattice.upright(), lattice.cell_size().into());
        let (corner, size) = (
            self.world.space.to_plan(corner),
            DVec2::from(counts.map(|count| count as f64)) * side,
        );
        Some((Rect::new(corner, corner + size), side))
    }

    /// In such a model, the middle of a cell, and the direction of their rows.
    pub fn cell_axes(&self) -> Option<[DVec2; 2]> {
        let lattice = self.world.level.lattice.as_ref()?;
        Some([self.world.space.to_plan(lattice.centre(0)), lattice.turn().as_dvec2()])
    }
}
