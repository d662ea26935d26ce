//! From a [`Scenario`] back to TOML that reads as the same scenario, to the bit.

use super::{
    Change, Course, Drone, Event, ExitChoice, Group, Heights, NamedShape, Pace, Scenario,
    Selection, Setting, Source, Space, Spread, Start, Waypoint, Zone, layout,
};
use crate::geometry::{Edges, Shape};
use std::collections::BTreeMap;
use toml::{Table, Value};

impl Scenario {
    /// The scenario as TOML, laid out as a person would.
    pub fn to_toml(&self) -> String {
        let mut top = Table::new();
        if !self.name.is_empty() {
            put(&mut top, "name", self.name.as_str());
        }
        put(&mut top, "seed", self.seed as i64);
        for (key, value) in [("duration", self.duration), ("dt", self.dt), ("fps", self.fps)] {
            top.extend(value.map(|value| (key.to_owned(), number(value))));
        }
        if self.precision != Self::default().precision {
            put(&mut top, "precision", number(self.precision));
        }
        put(&mut top, "model", self.model_table());
        put(&mut top, "space", self.space_table());
        let lines = self.lines.iter().map(|line| {
            let mut table = named(&line.name);
            put(&mut table, "from", numbers(&line.from.to_array()));
            put(&mut table, "to", numbers(&line.to.to_array()));
            table
        });
        let lists: [(&str, Vec<Table>); 11] = [
            ("obstacle", self.obstacles.iter().map(named_shape).collect()),
            ("exit", self.exits.iter().map(named_shape).collect()),
            ("group", self.groups.iter().map(group).collect()),
            ("source", self.sources.iter().map(source).collect()),
            ("drone", self.drones.iter().map(drone).collect()),
            ("entrance", self.entrances.iter().map(named_shape).collect()),
            ("waypoint", self.waypoints.iter().map(waypoint).collect()),
            ("zone", self.zones.iter().map(zone).collect()),
            ("event", self.events.iter().map(event).collect()),
            ("line", lines.collect()),
            ("area", self.areas.iter().map(named_shape).collect()),
        ];
        for (key, tables) in lists.into_iter().filter(|(_, tables)| !tables.is_empty()) {
            put(&mut top, key, tables);
        }
        layout::document(&top)
    }

    fn model_table(&self) -> Table {
        let mut table = Table::new();
        put(&mut table, "kind", self.model.kind.as_str());
        table.extend(settings(&self.model.parameters));
        table
    }

    fn space_table(&self) -> Table {
        let mut table = Table::new();
        match &self.space {
            Some(Space::Size(size)) => put(&mut table, "size", numbers(size)),
            Some(Space::Volume(size)) => put(&mut table, "size", numbers(size)),
            Some(Space::Walkable(text)) => put(&mut table, "walkable", text.as_str()),
            None => {}
        }
        if self.edges != Edges::Wall {
            put(&mut table, "edges", self.edges.name());
        }
        table
    }
}

fn put(table: &mut Table, key: &str, value: impl Into<Value>) {
    table.insert(key.to_owned(), value.into());
}

/// Whole numbers go without `.0`, as a person would write them.
fn number(value: f64) -> Value {
    let whole = value as i32;
    if f64::from(whole).to_bits() == value.to_bits() { whole.into() } else { value.into() }
}

fn numbers(values: &[f64]) -> Value {
    Value::Array(values.iter().copied().map(number).collect())
}

fn points(points: &[[f64; 2]]) -> Value {
    Value::Array(points.iter().map(|point| numbers(point)).collect())
}

fn named(name: &str) -> Table {
    Table::from_iter([("name".to_owned(), name.into())])
}

fn put_shape(table: &mut Table, shape: &Shape) {
    let value = match shape {
        Shape::Rect(values) => numbers(values),
        Shape::Circle(values) => numbers(values),
        Shape::Polygon(corners) => points(corners),
        Shape::Wkt(text) => text.as_str().into(),
    };
    put(table, shape.key(), value);
}

fn named_shape(item: &NamedShape) -> Table {
    let mut table = named(&item.name);
    put_shape(&mut table, &item.shape);
    item.kind.iter().for_each(|kind| put(&mut table, "kind", kind.name()));
    table
}

fn settings(settings: &BTreeMap<String, Setting>) -> Table {
    let value = |setting: &Setting| match setting {
        Setting::Number(value) => number(*value),
        Setting::Switch(on) => (*on).into(),
        Setting::Word(word) => word.as_str().into(),
        Setting::Numbers(values) => numbers(values),
    };
    settings.iter().map(|(key, setting)| (key.clone(), value(setting))).collect()
}

fn table<'a>(pairs: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    pairs.into_iter().map(|(key, value)| (key.to_owned(), value)).collect::<Table>().into()
}

fn spread(Spread { mean, sd }: Spread) -> Value {
    if sd == 0.0 { number(mean) } else { table([("mean", number(mean)), ("sd", number(sd))]) }
}

fn group(group: &Group) -> Table {
    let mut fields = named(&group.name);
    if group.count != Group::UNLIMITED && !matches!(group.start, Start::At(_)) {
        put(&mut fields, "count", group.count as i64);
    }
    match &group.start {
        Start::Anywhere => {}
        Start::Within(shape) => put_shape(&mut fields, shape),
        Start::At(positions) => {
            let z = |index: usize| {
                if let Heights::Each(heights) = &group.heights {
                    heights.get(index).copied().unwrap_or(0.0)
                } else {
                    0.0
                }
            };
            put(
                &mut fields,
                "positions",
                positions
                    .iter()
                    .enumerate()
                    .map(|(index, &[x, y])| with_z(&[x, y, z(index)]))
                    .collect::<Vec<_>>(),
            );
        }
    }
    let exit = match &group.exit {
        ExitChoice::Nearest => None,
        ExitChoice::Random => Some("random".into()),
        ExitChoice::Named(name) => Some(name.as_str().into()),
        ExitChoice::Shares(shares) => {
            Some(table(shares.iter().map(|(name, share)| (name.as_str(), number(*share)))))
        }
    };
    let optional = [
        (
            "z",
            if let Heights::Between(range) = &group.heights { Some(numbers(range)) } else { None },
        ),
        ("velocity", group.velocity.map(|velocity| with_z(&velocity))),
        (
            "ids",
            (!group.ids.is_empty())
                .then(|| group.ids.iter().map(|&id| id as i64).collect::<Vec<_>>().into()),
        ),
        ("via", (!group.via.is_empty()).then(|| group.via.clone().into())),
        ("exit", exit.filter(|_| group.goal.is_none())),
        ("goal", group.goal.map(|goal| numbers(&goal))),
        ("delay", group.delay.map(spread)),
        ("speed", group.speed.map(spread)),
        ("radius", group.radius.map(spread)),
    ];
    fields.extend(optional.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))));
    fields
}

fn source(source: &Source) -> Table {
    let mut fields = group(&source.group);
    for (key, value) in [
        ("rate", source.rate),
        ("start", Some(source.start).filter(|&start| start != 0.0)),
        ("end", source.end),
    ] {
        fields.extend(value.map(|value| (key.to_owned(), number(value))));
    }
    fields
}

/// Leaves out a z of 0.
fn with_z(values: &[f64]) -> Value {
    numbers(values.strip_suffix(&[0.0]).unwrap_or(values))
}

fn drone(drone: &Drone) -> Table {
    let mut fields = group(&drone.group);
    match &drone.course {
        Course::Velocity(velocity) => put(&mut fields, "velocity", with_z(velocity)),
        Course::Path(path) => {
            put(&mut fields, "path", path.iter().map(|stop| with_z(stop)).collect::<Vec<_>>())
        }
    }
    fields
}

fn waypoint(waypoint: &Waypoint) -> Table {
    let mut fields = named(&waypoint.name);
    put_shape(&mut fields, &waypoint.shape);
    put(&mut fields, "wait", spread(waypoint.wait));
    fields
}

fn zone(zone: &Zone) -> Table {
    let mut fields = named(&zone.name);
    put_shape(&mut fields, &zone.shape);
    match zone.pace {
        Pace::Speed(speed) => put(&mut fields, "speed", number(speed)),
        Pace::Factor(factor) => put(&mut fields, "factor", number(factor)),
    }
    fields
}

fn selection(Selection { group, within, ids }: &Selection) -> Table {
    let mut fields = Table::new();
    group.iter().for_each(|name| put(&mut fields, "group", name.as_str()));
    within.iter().for_each(|shape| put_shape(&mut fields, shape));
    ids.iter().for_each(|ids| {
        put(&mut fields, "ids", ids.iter().map(|&id| id as i64).collect::<Vec<_>>())
    });
    fields
}

fn event(Event { at, change }: &Event) -> Table {
    let value = match change {
        Change::Close(name)
        | Change::Open(name)
        | Change::RemoveObstacle(name)
        | Change::RemoveExit(name)
        | Change::RemoveHazard(name)
        | Change::RemoveSource(name) => name.as_str().into(),
        Change::AddObstacle(item) | Change::AddExit(item) | Change::AddHazard(item) => {
            named_shape(item).into()
        }
        Change::AddSource(added) => source(added).into(),
        Change::AddAgents(added) => group(added).into(),
        Change::AddTo(added) => {
            let renamed = |(key, value): (String, Value)| {
                (if key == "name" { "group".to_owned() } else { key }, value)
            };
            group(added).into_iter().map(renamed).collect::<Table>().into()
        }
        Change::AddDrone(added) => drone(added).into(),
        Change::Steer { drone, velocity } => {
            table([("drone", drone.as_str().into()), ("velocity", with_z(velocity))])
        }
        Change::Edges(edges) => edges.name().into(),
        Change::RemoveAgents(chosen) => selection(chosen).into(),
        Change::Goal { group, to } => {
            table([("group", group.as_str().into()), ("to", numbers(to))])
        }
        Change::Set(changed) => settings(changed).into(),
        Change::Transfer { from, to, share } => table([
            ("from", from.as_str().into()),
            ("to", to.as_str().into()),
            ("share", number(*share)),
        ]),
    };
    Table::from_iter([("at".to_owned(), number(*at)), (change.key().to_owned(), value)])
}
