//! `space.file`: a plan in another file, which is read into the scenario so that it stands alone.

use super::fields::Fields;
use super::keys::{Declared, SpaceTable};
use super::{Fault, NamedShape, Scenario, Space, Start};
use crate::geometry::{Rect, Region, Shape};
use crate::plan_file::{Furnishing, PlanFile, PlanOptions, Reading};
use glam::DVec2;
use std::path::{Path, PathBuf};
use toml::Table;

pub(super) struct PlanLink {
    pub path: PathBuf,
    pub options: PlanOptions,
}

pub(super) fn read(top: &Table, folder: &Path) -> Result<Option<PlanLink>, Fault> {
    let space = Fields::top(top).table("space")?.as_ref().map(SpaceTable::read).transpose()?;
    let Some(SpaceTable { file: Some(file), options, .. }) = space else { return Ok(None) };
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
