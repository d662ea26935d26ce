//! Where agents are heading, and the routes there. A route is worked out when it is first needed.

use super::throughway::Throughway;
use super::visibility::{Graph, Paths};
use super::{Field, Grid, GridSettings, Route, bridges};
use crate::base::workers::Workers;
use crate::level::Level;
use crate::level::exits::Outline;
use crate::level::lattice::CellRoutes;
use crate::level::seams::OVERLAP;
use crate::level::terrain::USUAL_SPEED;
use cohue_shared::geometry::{Plan, Rect, Region};
use cohue_shared::measure::DensityMap;
use cohue_shared::scenario::Fault;
use glam::DVec2;
use glam::Vec2;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Half the side of the square that stands for a goal point, in metres.
const POINT_SIZE: f64 = 0.05;
/// A crowd slows people down from this density on, per m².
const FREE_DENSITY: f32 = 1.0;
/// A jam is felt over about this many metres. Finer, and people would shun their own footprint.
const JAM_SIGMA: f64 = 1.0;
/// The share of the remembered density that each refresh replaces. All at once, people would swing to
/// and fro between two exits.
const JAM_RENEWAL: f32 = 0.35;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Target {
    AnyExit,
    Exit(usize),
    Waypoint(usize),
    Point(Vec2),
    /// That of a drone.
    Nothing,
}

#[derive(Debug, Clone)]
pub(crate) enum Guide {
    /// A flock is not routed.
    None,
    /// The field also serves where the graph sees no way, as from inside a hazard.
    Continuous(Field, Option<Paths>),
    Cells(CellRoutes),
}

#[derive(Debug, Clone)]
pub(crate) struct Goal {
    pub target: Target,
    pub radius: f32,
    pub outlines: Vec<Outline>,
    pub guide: Guide,
    /// For each doorway of the plan, if it is routed by a field.
    pub throughways: Arc<[Throughway]>,
    /// Whether anyone has been sent there. Others are made only to check a scenario, and which those are
    /// depends on events to come, so they must have no effect.
    pub is_used: bool,
}

impl Goal {
    #[inline(always)]
    pub fn route(&self, point: Vec2, level: &Level) -> Route {
        match (&self.guide, &level.lattice) {
            (Guide::Continuous(field, None), _) => field.route(point),
            (Guide::Continuous(field, Some(paths)), _) => {
                let by_graph =
                    (!level.terrain.is_hazardous(point)).then(|| paths.route(point, &level.walls));
                by_graph.flatten().unwrap_or_else(|| field.route(point))
            }
            (Guide::Cells(routes), Some(lattice)) => Route {
                direction: Vec2::ZERO,
                distance: routes.distances[lattice.cell_at(point)] * lattice.cell_size(),
            },
            _ => Route::default(),
        }
    }

    /// Whether its route may end at an exit.
    #[inline(always)]
    pub fn leads_to(&self, exit: usize) -> bool {
        self.target == Target::AnyExit || self.target == Target::Exit(exit)
    }

    /// Someone who still has a waypoint to visit leaves by no exit.
    #[inline(always)]
    pub fn may_leave_by(&self, exit: usize) -> bool {
        match self.target {
            Target::Exit(own) => own == exit,
            Target::Waypoint(_) | Target::Nothing => false,
            Target::AnyExit | Target::Point(_) => true,
        }
    }
}

/// The routing keys of a model that moves in continuous space.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct RoutingSettings {
    pub by_graph: bool,
    pub cell: Option<f32>,
    pub clearance: f32,
    pub jam_weight: f32,
    /// Seconds between refreshes, if jams are avoided.
    pub jam_refresh: Option<f64>,
}

/// What routes for bodies of one size are made on.
struct Network {
    grid: Arc<Grid>,
    graph: Option<Arc<Graph>>,
    throughways: Arc<[Throughway]>,
}

/// Makes the world's goals. It holds for one plan and one set of parameters.
pub(crate) struct Router {
    pub settings: Option<RoutingSettings>,
    workers: Workers,
    waypoints: Vec<Outline>,
    /// By the bits of the radius.
    networks: BTreeMap<u32, Network>,
    density: Option<DensityMap>,
    /// The remembered density in each of that map's cells, once jams have been looked at.
    pub crowding: Vec<f32>,
}

impl Router {
    pub fn new(
        level: &Level,
        plan: &Plan,
        settings: Option<RoutingSettings>,
        workers: Workers,
    ) -> Self {
        let avoids_jams = settings.is_some_and(|settings| settings.jam_refresh.is_some());
        Self {
            settings,
            waypoints: plan
                .waypoints
                .iter()
                .map(|stop| Outline::new(&stop.region.intersection(&plan.floor), &level.space))
                .collect(),
            workers,
            networks: BTreeMap::new(),
            crowding: Vec::new(),
            density: avoids_jams.then(|| DensityMap::new(plan, plan.bounds, JAM_SIGMA)),
        }
    }

    /// The index of the goal for a target and a size of body.
    pub fn goal(
        &mut self,
        goals: &mut Vec<Goal>,
        level: &Level,
        target: Target,
        radius: f32,
    ) -> Result<u16, Fault> {
        if let Some(known) =
            goals.iter().position(|goal| goal.target == target && goal.radius == radius)
        {
            return Ok(known as u16);
        }
        let index = u16::try_from(goals.len()).map_err(|_| {
            Fault::new("there are too many different routes", "use fewer exits or sizes")
        })?;
        let outlines: Vec<Outline> = match target {
            Target::AnyExit | Target::Exit(_) => {
                let areas = exits_of(target, level).filter(|&exit| !level.exits.is_door(exit));
                areas.map(|exit| level.exits.outlines[exit].clone()).collect()
            }
            Target::Waypoint(stop) => vec![self.waypoints[stop].clone()],
            Target::Nothing => Vec::new(),
            Target::Point(point) => {
                let centre = level.space.to_plan(point);
                vec![Outline::new(
                    &Region::from(Rect::new(centre, centre).grown(POINT_SIZE)),
                    &level.space,
                )]
            }
        };
        let guide = self.guide(level, target, &outlines, radius)?;
        let network = self.networks.get(&radius.to_bits());
        let throughways =
            network.map(|network| Arc::clone(&network.throughways)).unwrap_or_default();
        goals.push(Goal { target, radius, outlines, guide, throughways, is_used: false });
        Ok(index)
    }

    fn guide(
        &mut self,
        level: &Level,
        target: Target,
        targets: &[Outline],
        radius: f32,
    ) -> Result<Guide, Fault> {
        if let Some(lattice) = &level.lattice {
            let routes = match target {
                Target::AnyExit | Target::Exit(_) => {
                    CellRoutes::to_exits(lattice, &level.exits, exits_of(target, level))
                }
                _ => CellRoutes::to_places(lattice, targets),
            };
            return Ok(Guide::Cells(routes));
        }
        let Some(settings) = self.settings else { return Ok(Guide::None) };
        let network = match self.networks.remove(&radius.to_bits()) {
            Some(network) => network,
            None => Network::new(level, radius, settings)?,
        };
        let doorways = exits_of(target, level).flat_map(|exit| level.exits.doorways.of_exit(exit));
        let (doors, sills): (Vec<_>, Vec<_>) = doorways
            .map(|(index, doorway)| (&network.throughways[index], doorway.target(radius)))
            .unzip();
        let field = Field::new(
            Arc::clone(&network.grid),
            targets.to_vec(),
            &doors,
            &self.costs(&network.grid, level, settings),
            &self.workers,
        );
        let ends = targets.iter().cloned().chain(sills.into_iter().flatten());
        let paths = network
            .graph
            .as_ref()
            .map(|graph| Paths::new(Arc::clone(graph), ends.collect(), &level.walls));
        self.networks.insert(radius.to_bits(), network);
        Ok(Guide::Continuous(field, paths))
    }

    fn costs<'a>(
        &self,
        grid: &'a Grid,
        level: &Level,
        settings: RoutingSettings,
    ) -> Cow<'a, [f32]> {
        let Some(map) = self.density.as_ref().filter(|_| !self.crowding.is_empty()) else {
            return Cow::Borrowed(&grid.cost);
        };
        let mut costs = grid.cost.clone();
        let (raster, size) = (map.raster(), map.raster().cell_size().as_vec2());
        for (cell, density) in self.jams().filter(|jam| jam.0 < map.values().len()) {
            // A node by a wall may count for a cell that it is only beside.
            let centre = level.space.to_local(raster.centre(cell));
            let nodes = grid.nodes_within(centre - 1.5 * size, centre + 1.5 * size);
            for node in nodes.filter(|&node| {
                raster.floor_cell(level.space.to_plan(grid.position(node))) == Some(cell)
            }) {
                costs[node] *= 1.0 + settings.jam_weight * (density - FREE_DENSITY);
            }
        }
        Cow::Owned(costs)
    }

    /// The cells in which the remembered crowd slows people down, with its density.
    fn jams(&self) -> impl Iterator<Item = (usize, f32)> + '_ {
        self.crowding.iter().copied().enumerate().filter(|&(_, density)| density > FREE_DENSITY)
    }

    /// The edges of the visibility graph for a size of body, whichever way routes are found.
    pub fn sight_lines(&self, level: &Level, radius: f32) -> Result<Vec<[Vec2; 2]>, Fault> {
        let Some(settings) = self.settings else { return Ok(Vec::new()) };
        Ok(Graph::new(&level.walls, &level.terrain.hazards, radius, settings.clearance)?.lines())
    }

    /// Takes the places of a crowd into the density that it remembers, and gives whether that changes any route.
    pub fn take_in_crowd(&mut self, places: impl Iterator<Item = DVec2>) -> bool {
        let had_jams = self.jams().next().is_some();
        let Some(density) = &mut self.density else { return false };
        density.update(places);
        self.crowding.resize(density.values().len(), 0.0);
        for (remembered, present) in self.crowding.iter_mut().zip(density.values()) {
            *remembered += JAM_RENEWAL * (present - *remembered);
            // Left to fade, it would become a subnormal number, which many processors are slow on.
            *remembered = if *remembered < 1e-6 { 0.0 } else { *remembered };
        }
        had_jams || self.jams().next().is_some()
    }

    /// Works every route out again, with crowded ground counted as longer.
    pub fn reroute(&mut self, goals: &mut [Goal], level: &Level) -> Result<(), Fault> {
        for goal in goals {
            goal.guide = self.guide(level, goal.target, &goal.outlines, goal.radius)?;
        }
        Ok(())
    }
}

/// The open exits that are a target.
fn exits_of(target: Target, level: &Level) -> impl Iterator<Item = usize> + '_ {
    let is_meant = move |&exit: &usize| target == Target::AnyExit || target == Target::Exit(exit);
    (0..level.exits.outlines.len()).filter(is_meant).filter(|&exit| level.exits.is_open(exit))
}

impl Network {
    fn new(level: &Level, radius: f32, settings: RoutingSettings) -> Result<Self, Fault> {
        let RoutingSettings { by_graph, cell, clearance, .. } = settings;
        let settings = GridSettings { radius, cell, clearance };
        let doorways =
            level.exits.doorways.all.iter().filter(|doorway| level.exits.is_there(doorway.exit));
        let narrowest_door =
            doorways.clone().map(|doorway| doorway.sill.width).fold(f32::INFINITY, f32::min);
        let mut grid = Grid::new(&level.space, &level.walls.segments, narrowest_door, settings)?;
        let throughways = level
            .exits
            .doorways
            .all
            .iter()
            .map(|doorway| Throughway::new(doorway, settings, grid.cell))
            .collect();
        for doorway in doorways {
            grid.open_up(&doorway.sill, &doorway.walls, 0.0, settings);
        }
        for side in &level.seams.sides {
            grid.open_up(&side.sill, &side.walls, OVERLAP, settings);
        }
        level.seams.barriers.iter().for_each(|sill| grid.cut_along(sill));
        grid.bridges = bridges::across(&level.seams, &grid);
        for stretch in &level.stairs.stretches {
            let nodes = grid.nodes_within(stretch.bounds[0], stretch.bounds[1]);
            for node in
                nodes.filter(|&node| stretch.contains(grid.position(node))).collect::<Vec<_>>()
            {
                grid.cost[node] *= USUAL_SPEED / stretch.mean_speed(USUAL_SPEED);
            }
        }
        if !level.terrain.is_even() {
            for node in 0..grid.cost.len() {
                grid.cost[node] *= level.terrain.cost_at(grid.position(node), radius);
            }
        }
        let graph =
            by_graph.then(|| Graph::new(&level.walls, &level.terrain.hazards, radius, clearance));
        Ok(Self { grid: Arc::new(grid), graph: graph.transpose()?.map(Arc::new), throughways })
    }
}
