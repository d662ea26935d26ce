//! From TOML tables to a [`Scenario`]. This checks keys and types; `check` checks the values.

use super::fields::{Fields, number, number_list, numbers, points};
use super::{
    Fault, ModelChoice, NamedShape, Scenario, Setting, Space, keys, read_events, read_people,
};
use crate::geometry::{Edges, ExitKind, NamedLine, Shape};
use crate::text::{same_name, suggest};
use std::collections::BTreeMap;
use toml::{Table, Value};

pub(super) const SPACE_KEYS: [&str; 3] = ["size", "walkable", "file"];
pub(super) const START_KEYS: [&str; 6] =
    ["rect", "circle", "polygon", "wkt", "positions", "recording"];
/// Those that need no other file.
pub(super) const PLACE_KEYS: &[&str] = START_KEYS.split_at(5).0;

pub(super) fn scenario(table: &Table) -> Result<Scenario, Fault> {
    let top = Fields { table, path: String::new() };
    top.allow_only(keys::TOP)?;
    let defaults = Scenario::default();
    let (space, edges) = top.table("space")?.map(space).transpose()?.unwrap_or_default();
    Ok(Scenario {
        name: top.text("name")?.unwrap_or_default(),
        seed: top.whole("seed")?.unwrap_or(defaults.seed),
        duration: top.number("duration")?,
        dt: top.number("dt")?,
        fps: top.number("fps")?,
        precision: top.number("precision")?.unwrap_or(defaults.precision),
        model: top.table("model")?.map(model).transpose()?.unwrap_or(defaults.model),
        space,
        edges,
        obstacles: each(&top, "obstacle", named_shape)?,
        exits: each(&top, "exit", exit)?,
        groups: each(&top, "group", read_people::starting_group)?,
        sources: each(&top, "source", read_people::source)?,
        drones: each(&top, "drone", read_people::drone)?,
        entrances: each(&top, "entrance", named_shape)?,
        waypoints: each(&top, "waypoint", read_people::waypoint)?,
        zones: each(&top, "zone", read_people::zone)?,
        events: each(&top, "event", read_events::event)?,
        lines: each(&top, "line", line)?,
        areas: each(&top, "area", named_shape)?,
    })
}

pub(super) fn events_alone(
    table: &Table,
    at: f64,
    earlier: usize,
) -> Result<Vec<super::Event>, Fault> {
    let top = Fields { table, path: String::new() };
    top.allow_only(&[keys::EVENTS])?;
    let read = |(index, fields): (usize, Fields)| {
        let mut table = fields.table.clone();
        table.entry("at").or_insert(at.into());
        super::read_events::event(
            &Fields { table: &table, ..fields },
            default_name("event", earlier + index),
        )
    };
    top.tables("event")?.into_iter().enumerate().map(read).collect()
}

/// What the table at `index` of a list is called if it has no `name`.
pub(super) fn default_name(list: &str, index: usize) -> String {
    format!("{list}-{}", index + 1)
}

fn each<T>(
    top: &Fields,
    list: &str,
    read: fn(&Fields, String) -> Result<T, Fault>,
) -> Result<Vec<T>, Fault> {
    let named = |(index, fields): (usize, &Fields)| {
        read(fields, fields.text("name")?.unwrap_or_else(|| default_name(list, index)))
    };
    top.tables(list)?.iter().enumerate().map(named).collect()
}

fn model(fields: Fields) -> Result<ModelChoice, Fault> {
    let mut model = Scenario::default().model;
    if let Some(kind) = fields.text("kind")? {
        model.kind = kind.trim().to_lowercase();
    }
    model.parameters = settings(&fields)?;
    model.parameters.remove("kind");
    Ok(model)
}

pub(super) fn settings(fields: &Fields) -> Result<BTreeMap<String, Setting>, Fault> {
    let mut settings = BTreeMap::new();
    for key in fields.table.keys() {
        let expected = "a number, a word in quotes, true or false, or a list of numbers";
        let setting = fields.get(key, expected, |value| match value {
            Value::Boolean(on) => Some(Setting::Switch(*on)),
            Value::String(word) => Some(Setting::Word(word.clone())),
            Value::Array(_) => number_list(value).map(Setting::Numbers),
            _ => number(value).map(Setting::Number),
        })?;
        settings.extend(setting.map(|setting| (key.clone(), setting)));
    }
    Ok(settings)
}

fn space(fields: Fields) -> Result<(Option<Space>, Edges), Fault> {
    fields.allow_only(keys::SPACE)?;
    let space = match fields.one_of(&SPACE_KEYS)? {
        Some("size") => {
            let size = |value| {
                numbers(value).map(Space::Size).or_else(|| numbers(value).map(Space::Volume))
            };
            fields.get("size", "[width, height], or [width, height, depth]", size)?
        }
        _ => fields.text("walkable")?.map(Space::Walkable),
    };
    Ok((space, edges(&fields)?))
}

pub(super) fn edges(fields: &Fields) -> Result<Edges, Fault> {
    let Some(word) = fields.text("edges")? else { return Ok(Edges::default()) };
    Edges::ALL.iter().copied().find(|edges| same_name(edges.name(), &word)).ok_or_else(|| {
        let fix = suggest(&word, Edges::ALL.iter().map(|edges| edges.name()));
        Fault::new(format!("there are no `{word}` edges"), fix).at(fields.path_of("edges"))
    })
}

pub(super) fn shape(fields: &Fields) -> Result<Option<Shape>, Fault> {
    Ok(match fields.one_of(Shape::KEYS)? {
        Some(key @ "rect") => fields.get(key, "[x0, y0, x1, y1]", numbers)?.map(Shape::Rect),
        Some(key @ "circle") => fields.get(key, "[x, y, radius]", numbers)?.map(Shape::Circle),
        Some(key @ "polygon") => fields.get(key, "[[x, y], ...]", points)?.map(Shape::Polygon),
        Some(key) => fields.text(key)?.map(Shape::Wkt),
        None => None,
    })
}

pub(super) fn required_shape(fields: &Fields, name: &str) -> Result<Shape, Fault> {
    shape(fields)?.ok_or_else(|| {
        let fix = "add one of rect = [x0, y0, x1, y1], circle = [x, y, r], polygon or wkt";
        Fault::new(format!("`{name}` has no shape"), fix).at(&fields.path)
    })
}

pub(super) fn named_shape(fields: &Fields, name: String) -> Result<NamedShape, Fault> {
    fields.allow_only(keys::PLACE)?;
    Ok(NamedShape { shape: required_shape(fields, &name)?, name, kind: None })
}

pub(super) fn exit(fields: &Fields, name: String) -> Result<NamedShape, Fault> {
    fields.allow_only(keys::EXIT)?;
    let kind = |word: String| {
        ExitKind::ALL.iter().copied().find(|kind| same_name(kind.name(), &word)).ok_or_else(|| {
            let fix = suggest(&word, ExitKind::ALL.iter().map(|kind| kind.name()));
            Fault::new(format!("an exit cannot be a `{word}`"), fix).at(fields.path_of("kind"))
        })
    };
    let kind = fields.text("kind")?.map(kind).transpose()?;
    Ok(NamedShape { shape: required_shape(fields, &name)?, name, kind })
}

fn line(fields: &Fields, name: String) -> Result<NamedLine, Fault> {
    fields.allow_only(keys::LINE)?;
    let end = |key: &str| {
        let point = fields.get(key, "[x, y]", numbers::<2>)?;
        point.ok_or_else(|| fields.missing(key, &format!("{key} = [0, 2]")))
    };
    Ok(NamedLine { name, from: end("from")?.into(), to: end("to")?.into() })
}
