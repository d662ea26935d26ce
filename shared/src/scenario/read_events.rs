//! Reads `[[event]]` tables.

use super::fields::{Fields, numbers, with_z};
use super::read::{edges, exit, named_shape, settings, shape};
use super::{Change, Event, Fault, Selection, keys, read_people};

/// What the event adds is called `name` unless it has a name of its own.
pub(super) fn event(fields: &Fields, name: String) -> Result<Event, Fault> {
    fields.allow_only(keys::EVENT)?;
    let at = fields.number("at")?.ok_or_else(|| fields.missing("at", "at = 30"))?;
    let changes = keys::names(&[keys::CHANGES]);
    let key = fields.one_of(&changes)?.ok_or_else(|| {
        Fault::new("the event changes nothing", format!("add one of: {}", changes.join(", ")))
            .at(&fields.path)
    })?;
    let by_name: Option<fn(String) -> Change> = match key {
        "close" => Some(Change::Close),
        "open" => Some(Change::Open),
        "remove_obstacle" => Some(Change::RemoveObstacle),
        "remove_exit" => Some(Change::RemoveExit),
        "remove_hazard" => Some(Change::RemoveHazard),
        "remove_source" => Some(Change::RemoveSource),
        _ => None,
    };
    if let Some(change) = by_name {
        return Ok(Event { at, change: change(fields.text(key)?.unwrap_or_default()) });
    }
    if key == "edges" {
        return Ok(Event { at, change: Change::Edges(edges(fields)?) });
    }
    let table = fields.get(
        key,
        "a table, like { name = \"crate\", rect = [0, 0, 1, 1] }",
        toml::Value::as_table,
    )?;
    let inner = Fields { table: table.unwrap_or(fields.table), path: fields.path_of(key) };
    let name = inner.text("name")?.unwrap_or(name);
    let change = match key {
        "add_obstacle" => Change::AddObstacle(named_shape(&inner, name)?),
        "add_exit" => Change::AddExit(exit(&inner, name)?),
        "add_hazard" => Change::AddHazard(named_shape(&inner, name)?),
        "add_source" => Change::AddSource(read_people::source(&inner, name)?),
        "add_agents" => Change::AddAgents(read_people::group(&inner, name)?),
        "add_to" => Change::AddTo(read_people::newcomers(&inner, group_name(&inner, "group")?)?),
        "add_drone" => Change::AddDrone(read_people::drone(&inner, name)?),
        "steer" => steer(&inner)?,
        "remove_agents" => Change::RemoveAgents(selection(&inner)?),
        "goal" => goal(&inner)?,
        "set" => Change::Set(settings(&inner)?),
        _ => transfer(&inner)?,
    };
    Ok(Event { at, change })
}

fn group_name(fields: &Fields, key: &str) -> Result<String, Fault> {
    fields.text(key)?.ok_or_else(|| fields.missing(key, &format!("{key} = \"crowd\"")))
}

fn selection(fields: &Fields) -> Result<Selection, Fault> {
    fields.allow_only(keys::SELECTION)?;
    let ids = |value: &toml::Value| {
        value.as_array()?.iter().map(|id| id.as_integer()?.try_into().ok()).collect()
    };
    Ok(Selection {
        group: fields.text("group")?,
        within: shape(fields)?,
        ids: fields.get("ids", "a list of ids", ids)?,
    })
}

fn goal(fields: &Fields) -> Result<Change, Fault> {
    fields.allow_only(keys::GOAL)?;
    let to =
        fields.get("to", "[x, y]", numbers)?.ok_or_else(|| fields.missing("to", "to = [4, 2]"))?;
    Ok(Change::Goal { group: group_name(fields, "group")?, to })
}

fn transfer(fields: &Fields) -> Result<Change, Fault> {
    fields.allow_only(keys::TRANSFER)?;
    let share = fields.number("share")?.unwrap_or(1.0);
    Ok(Change::Transfer { from: group_name(fields, "from")?, to: group_name(fields, "to")?, share })
}

fn steer(fields: &Fields) -> Result<Change, Fault> {
    fields.allow_only(keys::STEERING)?;
    let velocity = fields.get("velocity", "[vx, vy], or [vx, vy, vz]", with_z)?;
    let velocity = velocity.ok_or_else(|| fields.missing("velocity", "velocity = [1, 0]"))?;
    Ok(Change::Steer { drone: group_name(fields, "drone")?, velocity })
}
