//! `occupant_load`: a head count from an area. It is made into a `count` as the scenario is read.

use super::fields::{Fields, number};
use super::{Fault, Scenario, Start, check_range};
use toml::Table;

pub(super) const KEY: &str = "occupant_load";

pub(super) fn count_heads(table: &Table, scenario: &mut Scenario) -> Result<(), Fault> {
    let mut loads = Vec::new();
    for (index, fields) in Fields::top(table).tables("group")?.iter().enumerate() {
        if let Some(load) = fields.get(KEY, "the m² for each person", number)? {
            check_range(&fields.path_of(KEY), load, 0.1..=1e4, "m² for each person")?;
            loads.push((index, load));
        }
    }
    if loads.is_empty() {
        return Ok(());
    }
    let laid_out = scenario.laid_out()?.into_owned();
    let plan = laid_out.plan()?;
    for (index, load) in loads {
        let group = &laid_out.groups[index];
        let surface = plan
            .building
            .as_ref()
            .zip(group.floor.as_ref())
            .and_then(|(building, name)| building.find(name));
        let area = match &group.start {
            Start::Within(shape) => plan
                .floor_within(
                    &shape
                        .region()
                        .map_err(|fault| fault.at(format!("group.{index}.{}", shape.key())))?,
                )
                .area(),
            _ => {
                surface.map_or_else(|| plan.floor.area(), |surface| plan.ground_of(surface).area())
            }
        };
        // The outline's rounding must not add a person.
        scenario.groups[index].count = (area / load - 0.01).ceil().max(1.0) as usize;
    }
    scenario.check()
}
