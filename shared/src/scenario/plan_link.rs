//! `file`, of a space or a floor: a plan in another file, which is read into the scenario so that it stands alone.

use super::fields::Fields;
use super::keys::{Declared, FloorTable, SpaceTable};
use super::{Fault, Group, InnerDoor, NamedShape, Scenario, Space, Start};
use crate::geometry::{Rect, Region, Shape, nearest_on};
use crate::plan_file::{Furnishing, PlanFile, PlanOptions, Reading};
use crate::text::{rounded, same_name};
use glam::DVec2;
use std::path::{Path, PathBuf};
use toml::Table;

/// An exit that a plan file marks this many metres over the lowest floor may well be a balcony's door.
const UPSTAIRS: f64 = 2.0;

#[derive(Clone)]
pub(super) struct PlanLink {
    pub path: PathBuf,
    pub options: PlanOptions,
    /// The index of its floor; `None` for the space.
    pub floor: Option<usize>,
}

/// `folder_for` says what the file name under a key is relative to.
pub(super) fn read<'a>(
    top: &Table,
    folder_for: impl Fn(&str) -> &'a Path,
) -> Result<Vec<PlanLink>, Fault> {
    let (top, mut links) = (Fields::top(top), Vec::new());
    let mut add = |fields: &Fields, SpaceTable { file, options, .. }, floor| {
        // A scenario written on Windows should run anywhere.
        let path = file
            .map(|file: String| folder_for(&fields.path_of("file")).join(file.replace('\\', "/")));
        links.extend(path.map(|path| PlanLink { path, options, floor }));
    };
    if let Some(fields) = top.table("space")? {
        add(&fields, SpaceTable::read(&fields)?, None);
    }
    for (index, fields) in top.tables("floor")?.iter().enumerate() {
        add(fields, FloorTable::read(fields)?.1, Some(index));
    }
    Ok(links)
}

impl PlanLink {
    /// Reads the plan into a scenario, and gives what was understood.
    pub fn read_into(&self, scenario: &mut Scenario) -> Reading {
        let mut reading = self.read_for(scenario);
        if self.floor.is_none()
            && self.options.level.is_none()
            && reading.levels.len() > 1
            && scenario.could_be_a_building()
        {
            return self.read_as_floors(scenario);
        }
        let doubt = self.furnish(scenario, &reading);
        reading.plan.warnings.extend(doubt);
        reading
    }

    /// The height of its floor over the ground.
    fn height_in(&self, scenario: &Scenario) -> f64 {
        let ground = scenario.floors.iter().map(|floor| floor.z).fold(f64::MAX, f64::min).max(0.0);
        self.floor.map_or(0.0, |floor| scenario.floors[floor].z - ground)
    }

    /// Reads the plan for a scenario, whose faulty shapes are left to its own checks.
    pub(super) fn read_for(&self, scenario: &Scenario) -> Reading {
        let is_here = |floor: &Option<String>| scenario.is_on(self.floor, floor);
        let exits = scenario.all_exits().into_iter().filter(|(exit, _)| is_here(&exit.floor));
        let speck = |point: DVec2| Region::from(Rect::new(point, point + 0.02));
        let start = |group: &Group| match &group.start {
            Start::Within(shape) => shape.region().ok(),
            Start::At(points) => points.first().map(|&point| speck(point.into())),
            Start::Anywhere => None,
        };
        let sources = scenario.sources.iter().map(|source| &source.group);
        let starts = scenario
            .groups
            .iter()
            .chain(sources)
            .filter(|group| is_here(&group.floor))
            .filter_map(start);
        let waypoints = scenario
            .waypoints
            .iter()
            .filter(|stop| is_here(&stop.floor))
            .filter_map(|stop| stop.shape.region().ok());
        let stairs =
            scenario.unrolled().map(|unrolled| unrolled.scenario.stairs).unwrap_or_default();
        let ends =
            stairs.iter().flat_map(|stair| [(&stair.from, &stair.to), (&stair.to, &stair.from)]);
        let middle = |[x0, y0, x1, y1]: [f64; 4]| DVec2::new(x0 + x1, y0 + y1) / 2.0;
        let landings =
            ends.filter(|(end, _)| is_here(&Some(end.floor.clone()))).map(|(end, other)| {
                speck(
                    middle(end.line)
                        + 0.2 * (middle(end.line) - middle(other.line)).normalize_or_zero(),
                )
            });
        let furnishing = Furnishing {
            exits: exits.filter_map(|(exit, _)| exit.shape.region().ok()).collect(),
            places: starts.chain(waypoints).chain(landings).collect(),
            is_one_of_several: scenario.floors.len() > 1,
            is_upstairs: self.height_in(scenario) > UPSTAIRS,
        };
        Reading::open(&self.path, &self.options, &furnishing)
    }

    /// Puts what was read into the scenario, and gives a warning if there is cause.
    pub(super) fn furnish(
        &self,
        scenario: &mut Scenario,
        Reading { plan, doors, .. }: &Reading,
    ) -> Option<String> {
        scenario.take_in_on(self.floor, plan);
        scenario.take_in_doors(self.floor, doors, &plan.floor);
        let (floor, height) = (&scenario.floors[self.floor?], self.height_in(scenario));
        (!plan.exits.is_empty() && (height > UPSTAIRS || floor.repeat.is_some())).then(|| {
            format!(
                "{}: people leave the run by its exits ({}), though floor `{}` is {} m up; if they are no ways out, \
                 list their layers in `ignored_layers`",
                self.path.display(),
                plan.exits.iter().map(|exit| exit.name.as_str()).collect::<Vec<_>>().join(", "),
                floor.name,
                rounded(height, 2),
            )
        })
    }
}

impl Scenario {
    /// Whether something that names a floor is on the one with an index, or on a copy of that. All is on the space.
    fn is_on(&self, index: Option<usize>, named: &Option<String>) -> bool {
        match (index.map(|index| &self.floors[index]), named) {
            (Some(floor), Some(named)) => {
                same_name(&floor.name, named)
                    || Self::copies_of(floor).iter().any(|copy| same_name(copy, named))
            }
            _ => self.floors.len() < 2,
        }
    }

    /// Sets the space, adds the plan's exits, and starts groups that have no shape in its start areas. An exit
    /// of the scenario's own replaces one of the same name.
    #[doc(hidden)]
    pub fn take_in(&mut self, plan: &PlanFile) {
        self.take_in_on(None, plan);
    }

    /// A handbook's limits hold for every door, so those that a plan file draws are then doors of the scenario.
    fn take_in_doors(&mut self, index: Option<usize>, drawn: &[[DVec2; 2]], ground: &Region) {
        let floor = index.map(|index| self.floors[index].name.clone());
        for &[from, to] in drawn.iter().filter(|_| self.flow_limits.is_some()).collect::<Vec<_>>() {
            let (middle, aside) = (from.midpoint(to), (to - from).normalize_or_zero().perp() * 0.4);
            let is_own = |door: &InnerDoor| {
                self.is_on(index, &door.floor)
                    && nearest_on(door.ends.map(DVec2::from), middle).distance(middle) < 0.5
            };
            let is_inside =
                [-1.0, 0.0, 1.0].iter().all(|&side| ground.contains(middle + aside * side));
            if is_inside && from.distance(to) > 0.3 && !self.doors.iter().any(is_own) {
                let mut names = (1..).map(|number| format!("drawn-door-{number}"));
                let name = names
                    .find(|name| !self.doors.iter().any(|door| same_name(&door.name, name)))
                    .unwrap_or_default();
                self.doors.push(InnerDoor {
                    floor: floor.clone(),
                    ..InnerDoor::new(name, from.into(), to.into())
                });
            }
        }
    }

    fn take_in_on(&mut self, index: Option<usize>, plan: &PlanFile) {
        *index.map_or(&mut self.space, |index| &mut self.floors[index].space) =
            Some(Space::Walkable(plan.floor.to_wkt()));
        let floor = index.map(|index| self.floors[index].name.clone());
        for exit in &plan.exits {
            let name = match (
                self.all_exits().iter().find(|own| same_name(&own.0.name, &exit.name)),
                &floor,
            ) {
                (None, _) => exit.name.clone(),
                (Some((own, _)), Some(floor)) if !self.is_on(index, &own.floor) => {
                    format!("{floor}-{}", exit.name)
                }
                (Some(_), _) => continue,
            };
            self.exits.push(NamedShape {
                floor: floor.clone(),
                ..NamedShape::new(name, Shape::Wkt(exit.region.to_wkt()))
            });
        }
        for group in 0..self.groups.len() {
            if self.groups[group].start == Start::Anywhere
                && !plan.start.is_empty()
                && self.is_on(index, &self.groups[group].floor)
            {
                self.groups[group].start = Start::Within(Shape::Wkt(plan.start.to_wkt()));
            }
        }
    }
}
