//! `space.file`: a plan in another file, which is read into the scenario so that it stands alone.

use super::fields::{self, Fields};
use super::{Fault, NamedShape, Scenario, Space, keys};
use crate::InputError;
use crate::geometry::Shape;
use crate::plan_file::{PlanFile, PlanOptions};
use crate::unit::Unit;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

pub(super) struct PlanLink {
    pub path: PathBuf,
    options: PlanOptions,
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
    let layers =
        |key| space.get(key, "a list of layer names", fields::names).map(Option::unwrap_or_default);
    let key = space.one_of(&["unit", "scale"])?.unwrap_or("unit");
    let options = PlanOptions {
        unit: space.get(
            key,
            "\"m\", \"cm\", \"mm\", \"ft\", \"in\", or the metres in one unit or pixel",
            unit,
        )?,
        wall_layers: layers("wall_layers")?,
        exit_layers: layers("exit_layers")?,
    };
    // A scenario written on Windows should run anywhere.
    Ok(Some(PlanLink { path: folder.join(file.replace('\\', "/")), options }))
}

impl PlanLink {
    /// Sets the space and adds the plan's exits, and gives the reader's warnings. An exit of the
    /// scenario's own replaces one of the same name.
    pub fn load_into(&self, scenario: &mut Scenario) -> Result<Vec<String>, InputError> {
        let plan = PlanFile::open(&self.path, &self.options)?;
        scenario.space = Some(Space::Walkable(plan.floor.to_wkt()));
        for exit in plan.exits {
            if scenario.exit_index(&exit.name).is_none() {
                scenario.exits.push(NamedShape::new(exit.name, Shape::Wkt(exit.region.to_wkt())));
            }
        }
        Ok(plan.warnings)
    }
}
