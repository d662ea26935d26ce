//! `space.file`: a plan in another file, which is read into the scenario so that it stands alone.

use super::fields::{self, Fields};
use super::{Fault, NamedShape, Scenario, Space, Start, keys};
use crate::geometry::{Rect, Region, Shape};
use crate::plan_file::{Furnishing, PlanFile, PlanOptions, Reading, Role};
use crate::unit::Unit;
use glam::DVec2;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

pub(super) struct PlanLink {
    pub path: PathBuf,
    pub options: PlanOptions,
}

pub(super) fn read(top: &Table, folder: &Path) -> Result<Option<PlanLink>, Fault> {
    let Some(space) = (Fields { table: top, path: String::new() }).table("space")? else {
        return Ok(None);
    };
    let Some(file) = space.text("file")? else {
        return match keys::names(&[keys::PLAN_OPTIONS])
            .iter()
            .find(|key| space.table.contains_key(**key))
        {
            None => Ok(None),
            Some(key) => Err(Fault::new(
                format!("`{key}` applies only to a plan `file`"),
                "leave it out, and give metres",
            )
            .at(space.path_of(key))),
        };
    };
    let unit = |value: &Value| match value.as_str() {
        Some(word) => word.parse().ok(),
        None => Unit::from_metres(fields::number(value)?),
    };
    let level = |value: &Value| {
        value.as_str().map(str::to_owned).or_else(|| Some(fields::number(value)?.to_string()))
    };
    let key = space.one_of(&["unit", "scale"])?.unwrap_or("unit");
    let mut options = PlanOptions {
        unit: space.get(
            key,
            "\"m\", \"cm\", \"mm\", \"ft\", \"in\", or the metres in one unit or pixel",
            unit,
        )?,
        level: space.get("level", "the name or the number of a level", level)?,
        ..PlanOptions::default()
    };
    for role in Role::ALL {
        *options.layers_mut(role) =
            space.get(role.key(), "a list of layer names", fields::names)?.unwrap_or_default();
    }
    // A scenario written on Windows should run anywhere.
    Ok(Some(PlanLink { path: folder.join(file.replace('\\', "/")), options }))
}

impl PlanLink {
    /// Reads the plan for a scenario. Its faulty shapes are left to its own checks.
    pub fn read_for(&self, scenario: &Scenario) -> Reading {
        let exits =
            scenario.all_exits().into_iter().filter_map(|(exit, _)| exit.shape.region().ok());
        let start = |start: &Start| match start {
            Start::Within(shape) => shape.region().ok(),
            Start::At(points) => points
                .first()
                .map(|&point| Region::from(Rect::new(point.into(), DVec2::from(point) + 0.02))),
            _ => None,
        };
        let sources = scenario.sources.iter().map(|source| &source.group);
        let starts = scenario.groups.iter().chain(sources).filter_map(|group| start(&group.start));
        let waypoints =
            scenario.waypoints.iter().filter_map(|waypoint| waypoint.shape.region().ok());
        let furnishing =
            Furnishing { exits: exits.collect(), places: starts.chain(waypoints).collect() };
        Reading::open(&self.path, &self.options, &furnishing)
    }
}

impl Scenario {
    /// Sets the space, adds the plan's exits, and starts groups that have no shape in its start areas. An exit
    /// of the scenario's own replaces one of the same name.
    #[doc(hidden)]
    pub fn take_in(&mut self, plan: &PlanFile) {
        self.space = Some(Space::Walkable(plan.floor.to_wkt()));
        for exit in &plan.exits {
            if self.exit_index(&exit.name).is_none() {
                self.exits.push(NamedShape::new(&exit.name, Shape::Wkt(exit.region.to_wkt())));
            }
        }
        for group in self
            .groups
            .iter_mut()
            .filter(|group| group.start == Start::Anywhere && !plan.start.is_empty())
        {
            group.start = Start::Within(Shape::Wkt(plan.start.to_wkt()));
        }
    }
}
