//! Resolves a scenario's shapes into a [`Plan`], and follows its events to the plans after it.

use super::check::find;
use super::{Change, Fault, FlowRule, NamedShape, Scenario, Source, Space, check_range};
use crate::geometry::{
    Edges, ExitKind, ExitState, FlightState, NamedRegion, Plan, PlanChange, Rect, Region, Shape,
    Stages, check_points,
};
use crate::limits::MAX_EXTENT;
use crate::text::same_name;
use glam::DVec2;

impl Scenario {
    /// The floor, walls, exits and other places, before any event.
    ///
    /// # Errors
    /// If a shape is invalid, no floor is left, or an exit lies off the floor.
    pub fn plan(&self) -> Result<Plan, Fault> {
        Ok(PlanState::new(&*self.laid_out()?)?.plan)
    }

    /// The plan at the start, and what each event does to it, in [`event_order`](Self::event_order).
    pub fn plans(&self) -> Result<(Plan, Vec<PlanChange>), Fault> {
        if !self.floors.is_empty() {
            return self.laid_out()?.plans();
        }
        let mut state = PlanState::new(self)?;
        let first = state.plan.clone();
        let change = |index: usize| {
            let event = &self.events[index];
            let begins_stages = state.plan.stages.is_none() && brings_a_stage(self, &event.change);
            state.plan.stages = state.plan.stages.take().or(begins_stages.then(Stages::default));
            let changed = state
                .apply(&event.change, &format!("event.{index}.{}", event.change.key()))?
                || begins_stages;
            state.set_limits();
            Ok(PlanChange {
                time: event.at,
                label: event.change.label(),
                plan: changed.then(|| state.plan.clone()),
            })
        };
        Ok((first, self.event_order().into_iter().map(change).collect::<Result<_, _>>()?))
    }

    /// For showing a scenario that is refused: its floor and its exits, less any shape that is faulty.
    #[doc(hidden)]
    pub fn rough_plan(&self) -> Plan {
        if !self.floors.is_empty() {
            return self.rough_sheet();
        }
        let sound = |shapes: &[NamedShape]| -> Vec<NamedRegion> {
            shapes.iter().filter_map(|shape| region(parts(shape), "").ok()).collect()
        };
        let ((space, bounds), obstacles) =
            (self.space_region().unwrap_or_default(), sound(&self.obstacles));
        let floor =
            space.difference(&Region::union(obstacles.iter().map(|obstacle| &obstacle.region)));
        Plan {
            bounds,
            solid: space.filled().difference(&floor),
            floor,
            exits: sound(&self.exits),
            ..Plan::default()
        }
    }

    /// The extent in z; 0 in the plane.
    pub fn depth(&self) -> f64 {
        if let Some(Space::Volume([_, _, depth])) = self.space { depth } else { 0.0 }
    }

    /// The space before obstacles are taken out, and its extent.
    #[doc(hidden)]
    pub fn space_region(&self) -> Result<(Region, Rect), Fault> {
        match &self.space {
            None => {
                let fix = "add a [space] table with size = [width, height] or walkable = \"WKT\"";
                Err(Fault::new("the scenario has no space", fix).at("space"))
            }
            Some(Space::Walkable(_)) if self.edges != Edges::Wall => Err(Fault::new(
                format!("only a box can have `{}` edges", self.edges.name()),
                "give the space as size = [width, height], with [[obstacle]] tables inside it",
            )
            .at("space.edges")),
            Some(space) => region_of_space(space, "space"),
        }
    }
}

/// The ground of a space or a floor, and its extent. `path` is that of its table.
pub(super) fn region_of_space(space: &Space, path: &str) -> Result<(Region, Rect), Fault> {
    let size = match space {
        Space::Size(size) => &size[..],
        Space::Volume(size) => size,
        Space::Walkable(text) => {
            let key = format!("{path}.walkable");
            let region = Shape::Wkt(text.clone()).region().map_err(|fault| fault.at(&key))?;
            let bounds = region.bounds().unwrap_or_default();
            if bounds.size().max_element() > MAX_EXTENT {
                let problem = format!("the space is over {MAX_EXTENT} m across");
                return Err(Fault::new(problem, "give it in metres").at(key));
            }
            return Ok((region, bounds));
        }
    };
    size.iter()
        .try_for_each(|&side| check_range(&format!("{path}.size"), side, 0.01..=MAX_EXTENT, "m"))?;
    let bounds = Rect::new(DVec2::ZERO, DVec2::from_slice(size));
    Ok((bounds.into(), bounds))
}

/// A plan, with the parts that it is worked out from.
struct PlanState {
    plan: Plan,
    space: Region,
    obstacles: Vec<NamedRegion>,
    exits: Vec<DrawnExit>,
    /// For each flight, what events call it: its own name, and its stairwell's.
    flight_names: Vec<Vec<String>>,
    /// What stands between the gates of its rows.
    cabinets: Region,
    rule: Option<FlowRule>,
}

/// An exit before it is cut to the floor.
struct DrawnExit {
    region: Region,
    kind: Option<ExitKind>,
    max_flow: Option<f64>,
    /// The key of its shape, for faults.
    key: String,
}

impl PlanState {
    fn new(scenario: &Scenario) -> Result<Self, Fault> {
        let (space, bounds) = scenario.space_region()?;
        let mut plan = Plan {
            bounds,
            depth: scenario.depth(),
            edges: scenario.edges,
            lines: scenario.lines.clone(),
            building: scenario.building.clone(),
            flight_states: vec![FlightState::Open; scenario.stairs.len()],
            ..Plan::default()
        };
        for (index, line) in plan.lines.iter().enumerate() {
            let key = format!("line.{index}");
            check_points(&[line.from, line.to]).map_err(|fault| fault.at(&key))?;
            if line.from == line.to {
                return Err(Fault::new(
                    format!("line `{}` has no length", line.name),
                    "make `from` and `to` differ",
                )
                .at(key + ".to"));
            }
        }
        plan.areas = regions("area", scenario.areas.iter().map(parts))?;
        plan.entrances = regions("entrance", scenario.entrances.iter().map(parts))?;
        plan.zones = regions("zone", scenario.zones.iter().map(|zone| (&zone.name, &zone.shape)))?;
        plan.waypoints =
            regions("waypoint", scenario.waypoints.iter().map(|stop| (&stop.name, &stop.shape)))?;
        let mut exits = Vec::new();
        for (index, (exit, path)) in scenario.all_exits().into_iter().enumerate() {
            plan.exits.push(region(parts(exit), &path)?);
            plan.exit_states.push(if index < scenario.exits.len() {
                ExitState::Open
            } else {
                ExitState::Absent
            });
            exits.push(DrawnExit {
                region: plan.exits[index].region.clone(),
                kind: exit.kind,
                max_flow: exit.max_flow,
                key: format!("{path}.{}", exit.shape.key()),
            });
        }
        let obstacles = regions("obstacle", scenario.obstacles.iter().map(parts))?;
        let flight_names =
            scenario.stairs.iter().map(|stair| stair.names().cloned().collect()).collect();
        let mut state = Self {
            plan,
            space,
            obstacles,
            exits,
            flight_names,
            cabinets: Region::default(),
            rule: scenario.flow_limits,
        };
        state.lay_floor("obstacle.0")?;
        if scenario.key_of_a_stage(false).is_some() {
            let mut stages;
            (stages, state.cabinets) = scenario.fit_stages(&state.plan)?;
            stages.refuges = regions("refuge", scenario.refuges.iter().map(parts))?;
            state.plan.stages = Some(stages);
            if !state.cabinets.is_empty() {
                state.lay_floor("door.0")?;
            }
            state.set_limits();
        }
        (0..scenario.exits.len()).try_for_each(|exit| state.check_on_floor(exit))?;
        Ok(state)
    }

    fn set_limits(&mut self) {
        self.plan.set_limits(self.rule, self.exits.iter().map(|drawn| drawn.max_flow));
    }

    /// Shuts or opens the doors and the lifts of a name, and gives whether there are any.
    fn set_shut(&mut self, name: &str, is_shut: bool) -> bool {
        let Some(Stages { doors, lifts, .. }) = &mut self.plan.stages else { return false };
        let doors = doors
            .iter_mut()
            .map(|door| ([&door.name, door.row.as_ref().unwrap_or(&door.name)], &mut door.is_shut));
        let all =
            doors.chain(lifts.iter_mut().map(|lift| ([&lift.name, &lift.bank], &mut lift.is_shut)));
        all.filter(|(names, _)| names.iter().any(|known| same_name(known, name)))
            .map(|(_, state)| *state = is_shut)
            .count()
            > 0
    }

    fn lay_floor(&mut self, key: &str) -> Result<(), Fault> {
        let (plan, holes) = (&mut self.plan, self.space.holes());
        let cabinets = Some(&self.cabinets).filter(|cabinets| !cabinets.is_empty());
        let obstacles = || self.obstacles.iter().map(|obstacle| &obstacle.region).chain(cabinets);
        plan.floor = self.space.difference(&Region::union(obstacles()));
        if plan.floor.is_empty() {
            return Err(
                Fault::new("the obstacles cover the whole space", "leave some floor free").at(key)
            );
        }
        plan.solid = Region::union(obstacles().chain([&holes]));
        if plan.edges == Edges::Wrap {
            plan.solid = plan.solid.intersection(&self.space);
        }
        for (exit, drawn) in self.exits.iter().enumerate() {
            plan.exits[exit].region = plan.floor_within(&drawn.region);
        }
        plan.find_doors(self.exits.iter().map(|drawn| drawn.kind));
        Ok(())
    }

    fn check_on_floor(&self, exit: usize) -> Result<(), Fault> {
        let NamedRegion { name, region } = &self.plan.exits[exit];
        if region.is_empty() {
            let problem = format!("exit `{name}` lies outside the space or inside an obstacle");
            return Err(Fault::new(problem, "move it so that it covers some of the floor")
                .at(&self.exits[exit].key));
        }
        Ok(())
    }

    /// Gives whether the plan changed.
    fn apply(&mut self, change: &Change, key: &str) -> Result<bool, Fault> {
        let index_in = |kind, places: &[NamedRegion], name| {
            find(kind, name, places.iter().map(|place| &place.name), key.to_owned())
        };
        if let Change::Open(name) | Change::Close(name) = change {
            let mut areas = self.plan.stages().waiting_areas.iter();
            if areas.any(|&stop| same_name(&self.plan.waypoints[stop].name, name)) {
                return Ok(false);
            }
            if self.set_shut(name, matches!(change, Change::Close(_))) {
                return Ok(true);
            }
        }
        if let Change::Open(name) | Change::Close(name) | Change::Stop(name) | Change::Reverse(name) =
            change
            && self.flight_names.iter().flatten().any(|known| same_name(known, name))
        {
            let flights = self.plan.flight_states.iter_mut().zip(&self.flight_names);
            for (state, _) in
                flights.filter(|(_, names)| names.iter().any(|known| same_name(known, name)))
            {
                *state = match change {
                    Change::Close(_) => FlightState::Closed,
                    Change::Stop(_) => FlightState::Stopped,
                    Change::Reverse(_) if *state != FlightState::Reversed => FlightState::Reversed,
                    _ => FlightState::Open,
                };
            }
            return Ok(true);
        }
        match change {
            Change::AddObstacle(obstacle) => self.obstacles.push(region(parts(obstacle), key)?),
            Change::RemoveObstacle(name) => {
                drop(self.obstacles.remove(index_in("obstacle", &self.obstacles, name)?))
            }
            Change::AddHazard(hazard) => self.plan.hazards.push(region(parts(hazard), key)?),
            Change::RemoveHazard(name) => {
                drop(self.plan.hazards.remove(index_in("hazard", &self.plan.hazards, name)?))
            }
            Change::AddExit(NamedShape { name, .. }) => {
                let exit = index_in("exit", &self.plan.exits, name)?;
                self.plan.exit_states[exit] = ExitState::Open;
                self.check_on_floor(exit)?;
            }
            Change::Open(name) | Change::Close(name) | Change::RemoveExit(name) => {
                let state = &mut self.plan.exit_states[index_in("exit", &self.plan.exits, name)?];
                *state = match change {
                    _ if *state == ExitState::Absent => {
                        return Err(Fault::new(
                            format!("exit `{name}` is not there at that time"),
                            "check the events' times",
                        )
                        .at(key));
                    }
                    Change::Open(_) => ExitState::Open,
                    Change::Close(_) => ExitState::Closed,
                    _ => ExitState::Absent,
                };
            }
            Change::Edges(edges)
                if *edges != Edges::Wall && self.space != self.plan.bounds.into() =>
            {
                let problem = format!("only a box can have `{}` edges", edges.name());
                return Err(Fault::new(problem, "give the space as size = [width, height]").at(key));
            }
            Change::Edges(edges) => self.plan.edges = *edges,
            Change::AddSource(_)
            | Change::RemoveSource(_)
            | Change::AddAgents(_)
            | Change::AddTo(_)
            | Change::RemoveAgents(_)
            | Change::AddDrone(_)
            | Change::Steer { .. }
            | Change::Goal { .. }
            | Change::Stop(_)
            | Change::Reverse(_)
            | Change::Set(_)
            | Change::Transfer { .. } => return Ok(false),
        }
        if matches!(change, Change::AddObstacle(_) | Change::RemoveObstacle(_) | Change::Edges(_)) {
            self.lay_floor(key)?;
        }
        Ok(true)
    }
}

/// Whether it brings the first limit or the first who choose. Until then, a run must be as it would be without it.
fn brings_a_stage(scenario: &Scenario, change: &Change) -> bool {
    match change {
        Change::AddExit(exit) => exit.max_flow.is_some(),
        Change::AddAgents(group) | Change::AddSource(Source { group, .. }) => {
            scenario.key_that_chooses(group).is_some()
        }
        _ => false,
    }
}

fn parts(item: &NamedShape) -> (&String, &Shape) {
    (&item.name, &item.shape)
}

fn region((name, shape): (&String, &Shape), path: &str) -> Result<NamedRegion, Fault> {
    let region = shape.region().map_err(|fault| fault.at(format!("{path}.{}", shape.key())))?;
    Ok(NamedRegion { name: name.clone(), region })
}

fn regions<'a>(
    list: &str,
    shapes: impl Iterator<Item = (&'a String, &'a Shape)>,
) -> Result<Vec<NamedRegion>, Fault> {
    shapes.enumerate().map(|(index, item)| region(item, &format!("{list}.{index}"))).collect()
}
