//! Reads groups, sources, waypoints and zones.

use super::fields::{self, Fields, number, numbers, with_z};
use super::read::{PLACE_KEYS, required_shape, shape};
use super::{
    Course, Drone, ExitChoice, Fault, Group, Heights, Pace, Source, Spread, Start, Waypoint, Zone,
    keys,
};
use toml::Value;

pub(super) fn group(fields: &Fields, name: String) -> Result<Group, Fault> {
    fields.allow_only(keys::GROUP)?;
    members(fields, name, None)
}

/// More members for a group.
pub(super) fn newcomers(fields: &Fields, group: String) -> Result<Group, Fault> {
    fields.allow_only(keys::NEWCOMERS)?;
    members(fields, group, None)
}

/// A group that is there from the start, and so may choose its ids.
pub(super) fn starting_group(fields: &Fields, name: String) -> Result<Group, Fault> {
    fields.allow_only(keys::STARTING_GROUP)?;
    let id = |value: &Value| u64::try_from(value.as_integer()?).ok();
    let ids =
        fields.get("ids", "a list of ids", |value| value.as_array()?.iter().map(id).collect())?;
    Ok(Group { ids: ids.unwrap_or_default(), ..members(fields, name, None)? })
}

pub(super) fn source(fields: &Fields, name: String) -> Result<Source, Fault> {
    fields.allow_only(keys::SOURCE)?;
    Ok(Source {
        group: members(fields, name, Some(Group::UNLIMITED))?,
        rate: fields.number("rate")?,
        start: fields.number("start")?.unwrap_or(0.0),
        end: fields.number("end")?,
    })
}

pub(super) fn drone(fields: &Fields, name: String) -> Result<Drone, Fault> {
    fields.allow_only(keys::DRONE)?;
    fields.one_of(&["velocity", "path"])?;
    let mut group = members(fields, name, Some(1))?;
    let stops = |value: &Value| {
        value
            .as_array()
            .filter(|stops| !stops.is_empty())?
            .iter()
            .map(with_z::<4>)
            .collect::<Option<Vec<_>>>()
    };
    let path = fields.get("path", "[[time, x, y], ...], or [[time, x, y, z], ...]", stops)?;
    if let Some([_, x, y, z]) = path
        .as_ref()
        .map(|path| path[0])
        .filter(|_| group.start == Start::Anywhere && group.count == 1)
    {
        (group.start, group.heights) = (Start::At(vec![[x, y]]), Heights::Each(vec![z]));
    }
    let course = path.map(Course::Path).or(group.velocity.take().map(Course::Velocity));
    Ok(Drone {
        course: course.ok_or_else(|| {
            fields.missing("velocity", "velocity = [1, 0], or path = [[0, 5, 5], [10, 20, 5]]")
        })?,
        group,
    })
}

fn members(fields: &Fields, name: String, default_count: Option<usize>) -> Result<Group, Fault> {
    fields.one_of(PLACE_KEYS)?;
    fields.one_of(&["exit", "goal"])?;
    fields.one_of(&["positions", "z"])?;
    let places =
        |value: &Value| value.as_array()?.iter().map(with_z::<3>).collect::<Option<Vec<_>>>();
    let positions = fields.get("positions", "[[x, y], ...], or [[x, y, z], ...]", places)?;
    let range = |value| numbers(value).or_else(|| number(value).map(|z| [z; 2]));
    let heights = match &positions {
        Some(places) => Heights::Each(places.iter().map(|place| place[2]).collect()),
        None => fields
            .get("z", "a number, or [lowest, highest]", range)?
            .map_or(Heights::Anywhere, Heights::Between),
    };
    let count = fields.whole("count")?.map(|count| count.try_into().unwrap_or(usize::MAX));
    let count = count.or(positions.as_ref().map(Vec::len)).or(default_count);
    let exit_forms = "a name, \"nearest\", \"random\", or shares like { north = 0.3, south = 0.7 }";
    Ok(Group {
        name,
        count: count.ok_or_else(|| fields.missing("count", "count = 100"))?,
        start: match positions {
            Some(positions) => Start::At(positions.iter().map(|&[x, y, _]| [x, y]).collect()),
            None => shape(fields)?.map_or(Start::Anywhere, Start::Within),
        },
        ids: Vec::new(),
        heights,
        velocity: fields.get("velocity", "[vx, vy], or [vx, vy, vz]", with_z)?,
        via: fields.get("via", "a list of waypoints' names", fields::names)?.unwrap_or_default(),
        exit: fields.get("exit", exit_forms, exit_choice)?.unwrap_or_default(),
        goal: fields.get("goal", "[x, y]", numbers)?,
        delay: spread(fields, "delay")?,
        speed: spread(fields, "speed")?,
        radius: spread(fields, "radius")?,
    })
}

fn exit_choice(value: &Value) -> Option<ExitChoice> {
    if let Value::Table(shares) = value {
        return shares
            .iter()
            .map(|(name, share)| Some((name.clone(), number(share)?)))
            .collect::<Option<_>>()
            .map(ExitChoice::Shares);
    }
    let name = fields::text(value)?;
    Some(match name.trim().to_lowercase().as_str() {
        "nearest" => ExitChoice::Nearest,
        "random" => ExitChoice::Random,
        _ => ExitChoice::Named(name),
    })
}

fn spread(fields: &Fields, key: &str) -> Result<Option<Spread>, Fault> {
    let Some(Value::Table(table)) = fields.table.get(key) else {
        return Ok(fields
            .get(key, "a number, or { mean = ..., sd = ... }", number)?
            .map(Spread::fixed));
    };
    let inner = Fields { table, path: fields.path_of(key) };
    inner.allow_only(keys::SPREAD)?;
    let mean =
        inner.number("mean")?.ok_or_else(|| inner.missing("mean", "{ mean = 1.34, sd = 0.26 }"))?;
    Ok(Some(Spread { mean, sd: inner.number("sd")?.unwrap_or(0.0) }))
}

pub(super) fn waypoint(fields: &Fields, name: String) -> Result<Waypoint, Fault> {
    fields.allow_only(keys::WAYPOINT)?;
    let wait = spread(fields, "wait")?.unwrap_or(Spread::fixed(0.0));
    Ok(Waypoint { shape: required_shape(fields, &name)?, name, wait })
}

pub(super) fn zone(fields: &Fields, name: String) -> Result<Zone, Fault> {
    fields.allow_only(keys::ZONE)?;
    fields.one_of(&["speed", "factor"])?;
    let pace =
        fields.number("speed")?.map(Pace::Speed).or(fields.number("factor")?.map(Pace::Factor));
    let pace = pace.ok_or_else(|| fields.missing("speed", "speed = 0.6, or factor = 0.5"))?;
    Ok(Zone { shape: required_shape(fields, &name)?, name, pace })
}
