//! The tools that change the plan: walls, doors, hazards and the eraser.

use super::editor::{Editor, rect_shape};
use super::storeys::flight_at;
use super::tools::{Gesture, ToolSettings, tidy};
use cohue_picture::Body;
use cohue_shared::geometry::{Edges, ExitState, FlightState, Rect, Region, Shape, nearest_on};
use cohue_shared::scenario::{Change, ExitChoice, NamedShape};
use glam::DVec2;

/// How deep an exit in the outer wall is, as a share of a door's width.
const EXIT_DEPTH: f64 = 1.0 / 3.0;

/// What the door tool would make.
pub struct Door {
    pub area: Region,
    /// The obstacles that it cuts a doorway through. If there are none, it is an exit.
    pub cuts: Vec<NamedShape>,
}

/// The simplest shape that is a piece of a region.
fn shape_of(piece: &Region) -> Shape {
    let bounds = piece.bounds().unwrap_or_default();
    match &piece.rings().concat()[..] {
        _ if piece.area() > 0.999_999 * bounds.size().element_product() => rect_shape(bounds),
        [outline] => {
            Shape::Polygon(outline.iter().map(|corner| corner.to_array().map(tidy)).collect())
        }
        _ => Shape::Wkt(piece.to_wkt()),
    }
}

/// A strip as wide as a door along the wall that is nearest a point, at whatever angle, if one is near.
fn strip_on_a_wall(floor: &Region, point: DVec2, settings: &ToolSettings) -> Option<Region> {
    let gap = |wall: &[DVec2; 2]| nearest_on(*wall, point).distance(point);
    let [from, to] = floor
        .edges()
        .filter(|wall| gap(wall) < 0.6 * settings.door_width)
        .min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
    let (along, length, half) =
        ((to - from).normalize(), from.distance(to), 0.5 * settings.door_width);
    // It keeps its whole width by a corner, if the wall is long enough.
    let inset = if length >= settings.door_width { half } else { 0.0 };
    let middle = from + along * (point - from).dot(along).clamp(inset, length - inset);
    let upright = Rect::new(
        DVec2::new(-half, 0.0),
        DVec2::new(half, settings.cell.unwrap_or(EXIT_DEPTH * settings.door_width)),
    );
    Some(Region::from(upright).mapped(|corner| middle + along.rotate(corner)))
}

fn region_of(item: &NamedShape) -> Region {
    item.shape.region().unwrap_or_default()
}

/// Whether a gesture hits a region: a click within it, or a drag all around it.
pub(super) fn hits(gesture: Gesture, region: &Region) -> bool {
    match gesture {
        Gesture::Click(point) => region.contains(point),
        Gesture::Drag(_) => region
            .bounds()
            .is_some_and(|bounds| gesture.area(0.0).union(bounds) == gesture.area(0.0)),
    }
}

impl Editor {
    fn obstacles(&self) -> Vec<NamedShape> {
        let shown = Self::new(self.as_shown().into_owned(), self.at);
        let mut obstacles = shown.scenario.obstacles.clone();
        for change in shown.past() {
            match change {
                Change::AddObstacle(added) => obstacles.push(added.clone()),
                Change::RemoveObstacle(name) => {
                    obstacles.retain(|known| !cohue_shared::text::same_name(&known.name, name))
                }
                _ => {}
            }
        }
        obstacles
    }

    fn put_up(&mut self, shape: Shape) {
        let obstacle = NamedShape::new(self.free_name("wall"), shape);
        match self.at {
            Some(_) => self.happen(Change::AddObstacle(obstacle)),
            None => self.scenario.obstacles.push(obstacle),
        }
    }

    fn take_down(&mut self, obstacle: &NamedShape) {
        match self
            .scenario
            .obstacles
            .iter()
            .position(|known| known.name == obstacle.name)
            .filter(|_| self.at.is_none())
        {
            Some(index) => drop(self.scenario.obstacles.remove(index)),
            None => self.happen(Change::RemoveObstacle(obstacle.name.clone())),
        }
    }

    pub(super) fn add_wall(
        &mut self,
        gesture: Gesture,
        is_line: bool,
        settings: &ToolSettings,
    ) -> Result<(), String> {
        let Gesture::Drag(ends) = gesture else { return Ok(()) };
        let plan = self.plan()?;
        let mut region = if is_line {
            Region::strip(ends, 0.5 * settings.wall_thickness)
        } else {
            gesture.area(0.0).into()
        };
        if plan.edges != Edges::Open {
            region = region.intersection(&plan.bounds.into());
        }
        if region.area() == 0.0 {
            return Err("That would cover no floor.".to_owned());
        }
        self.put_up(shape_of(&region));
        Ok(())
    }

    /// On an inner wall, a doorway. Anywhere else an exit, which lies along the outer wall if that is near.
    pub fn door(&self, gesture: Gesture, settings: &ToolSettings) -> Result<Door, String> {
        let (area, plan) = (gesture.area(settings.door_width), self.plan()?);
        let middle = if let Gesture::Click(_) = gesture {
            gesture.area(0.4 * settings.door_width)
        } else {
            area
        };
        let mut cuts = self.obstacles();
        cuts.retain(|obstacle| !region_of(obstacle).intersection(&middle.into()).is_empty());
        let on_a_wall = match gesture {
            Gesture::Click(point) if cuts.is_empty() => {
                strip_on_a_wall(&plan.floor, point, settings)
            }
            _ => None,
        };
        Ok(Door { area: on_a_wall.unwrap_or(area.into()), cuts })
    }

    pub(super) fn add_door(&mut self, Door { area, cuts }: Door) -> Result<(), String> {
        if area.area() <= 0.0 {
            return Err("A door needs some depth: drag out a rectangle, or click.".to_owned());
        }
        for obstacle in &cuts {
            // The pieces go up first, so that nobody is ever where the rest of the wall is.
            region_of(obstacle)
                .difference(&area)
                .pieces()
                .iter()
                .for_each(|piece| self.put_up(shape_of(piece)));
            self.take_down(obstacle);
        }
        let exit = NamedShape::new(self.free_name("exit"), shape_of(&area));
        match self.at {
            _ if !cuts.is_empty() => {}
            Some(_) => self.happen(Change::AddExit(exit)),
            None => self.scenario.exits.push(exit),
        }
        Ok(())
    }

    pub(super) fn open_or_close(
        &mut self,
        point: DVec2,
        settings: &ToolSettings,
    ) -> Result<(), String> {
        let plan = self.plan()?;
        if let Some((flight, name)) = flight_at(point, &plan) {
            self.happen(if plan.flight_state(flight) == FlightState::Closed {
                Change::Open(name)
            } else {
                Change::Close(name)
            });
            return Ok(());
        }
        let gap = |exit: &usize| {
            let bounds = plan.exits[*exit]
                .region
                .bounds()
                .filter(|_| plan.exit_state(*exit) != ExitState::Absent);
            bounds
                .map_or(f64::INFINITY, |bounds| point.clamp(bounds.min, bounds.max).distance(point))
        };
        let near = (0..plan.exits.len()).filter(|exit| gap(exit) < 1.5 * settings.unit);
        let exit = near
            .min_by(|a, b| gap(a).total_cmp(&gap(b)))
            .ok_or("Click an exit to open or close it.")?;
        let name = plan.exits[exit].name.clone();
        self.happen(if plan.exit_state(exit) == ExitState::Open {
            Change::Close(name)
        } else {
            Change::Open(name)
        });
        Ok(())
    }

    pub(super) fn add_hazard(
        &mut self,
        gesture: Gesture,
        settings: &ToolSettings,
    ) -> Result<(), String> {
        let shape = match gesture {
            Gesture::Click(point) => {
                Shape::Circle([point.x, point.y, settings.hazard_radius].map(tidy))
            }
            Gesture::Drag(_) => rect_shape(gesture.area(0.0)),
        };
        self.happen(Change::AddHazard(NamedShape::new(self.free_name("hazard"), shape)));
        Ok(())
    }

    /// A click takes away the foremost thing under it, and a drag all that is within it.
    pub(super) fn erase(&mut self, gesture: Gesture, picked: Option<Body>) -> Result<(), String> {
        let (before, plan) = (self.scenario.clone(), self.plan()?);
        let most = if let Gesture::Click(_) = gesture { 1 } else { usize::MAX };
        let goes_on = |editor: &Self| most > 1 || editor.scenario == before;
        self.erase_agents(gesture, picked);
        for hazard in plan.hazards.iter().rev().filter(|hazard| hits(gesture, &hazard.region)) {
            if goes_on(self) {
                self.happen(Change::RemoveHazard(hazard.name.clone()));
            }
        }
        for obstacle in
            self.obstacles().iter().rev().filter(|obstacle| hits(gesture, &region_of(obstacle)))
        {
            if goes_on(self) {
                self.take_down(obstacle);
            }
        }
        for (index, exit) in
            plan.exits.iter().enumerate().filter(|(_, exit)| hits(gesture, &exit.region))
        {
            if plan.exit_state(index) != ExitState::Absent && goes_on(self) {
                self.remove_exit(&exit.name);
            }
        }
        if goes_on(self) {
            self.erase_sources(gesture);
        }
        if let (Gesture::Click(point), true) = (gesture, goes_on(self)) {
            self.erase_stair(point, &plan);
        }
        (self.scenario != before)
            .then_some(())
            .ok_or_else(|| "There is nothing to erase there.".to_owned())
    }

    fn remove_exit(&mut self, name: &str) {
        let scenario = &mut self.scenario;
        let Some(index) =
            scenario.exits.iter().position(|exit| exit.name == name).filter(|_| self.at.is_none())
        else {
            return self.happen(Change::RemoveExit(name.to_owned()));
        };
        scenario.exits.remove(index);
        scenario.events.retain(|event| !matches!(&event.change, Change::Open(exit) | Change::Close(exit) if exit == name));
        for group in scenario
            .groups
            .iter_mut()
            .chain(scenario.sources.iter_mut().map(|source| &mut source.group))
        {
            if group.exit == ExitChoice::Named(name.to_owned()) {
                group.exit = ExitChoice::Nearest;
            }
        }
    }
}
