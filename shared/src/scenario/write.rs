//! From a [`Scenario`] back to TOML that reads as the same scenario, to the bit.

use super::{Group, NamedShape, Scenario, Setting, Space, Spread, Start};
use crate::geometry::Shape;
use toml::{Table, Value};

impl Scenario {
    /// The scenario as TOML.
    pub fn to_toml(&self) -> String {
        let mut top = Table::new();
        put(&mut top, "name", self.name.as_str());
        put(&mut top, "seed", self.seed as i64);
        for (key, value) in [("duration", self.duration), ("dt", self.dt), ("fps", self.fps)] {
            top.extend(value.map(|value| (key.to_owned(), number(value))));
        }
        put(&mut top, "precision", number(self.precision));
        put(&mut top, "model", self.model_table());
        put(&mut top, "space", self.space_table());
        let lines = self.lines.iter().map(|line| {
            let mut table = named(&line.name);
            put(&mut table, "from", numbers(&line.from.to_array()));
            put(&mut table, "to", numbers(&line.to.to_array()));
            table
        });
        let lists: [(&str, Vec<Table>); 5] = [
            ("obstacle", self.obstacles.iter().map(named_shape).collect()),
            ("exit", self.exits.iter().map(named_shape).collect()),
            ("group", self.groups.iter().map(group).collect()),
            ("line", lines.collect()),
            ("area", self.areas.iter().map(named_shape).collect()),
        ];
        for (key, tables) in lists.into_iter().filter(|(_, tables)| !tables.is_empty()) {
            put(&mut top, key, tables);
        }
        top.to_string()
    }

    fn model_table(&self) -> Table {
        let mut table = Table::new();
        put(&mut table, "kind", self.model.kind.as_str());
        for (key, setting) in &self.model.parameters {
            let value = match setting {
                Setting::Number(value) => number(*value),
                Setting::Switch(on) => (*on).into(),
                Setting::Word(word) => word.as_str().into(),
                Setting::Numbers(values) => numbers(values),
            };
            put(&mut table, key, value);
        }
        table
    }

    fn space_table(&self) -> Table {
        let mut table = Table::new();
        match &self.space {
            Some(Space::Size(size)) => put(&mut table, "size", numbers(size)),
            Some(Space::Walkable(text)) => put(&mut table, "walkable", text.as_str()),
            None => {}
        }
        put(&mut table, "edges", self.edges.name());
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
    table
}

fn group(group: &Group) -> Table {
    let mut table = named(&group.name);
    put(&mut table, "count", group.count as i64);
    match &group.start {
        Start::Anywhere => {}
        Start::Within(shape) => put_shape(&mut table, shape),
        Start::At(positions) => put(&mut table, "positions", points(positions)),
    }
    if let Some(exit) = &group.exit {
        put(&mut table, "exit", exit.as_str());
    }
    for (key, spread) in [("speed", group.speed), ("radius", group.radius)] {
        match spread {
            None => {}
            Some(Spread { mean, sd: 0.0 }) => put(&mut table, key, number(mean)),
            Some(Spread { mean, sd }) => {
                let pairs = [("mean", mean), ("sd", sd)].map(|(k, v)| (k.to_owned(), number(v)));
                put(&mut table, key, Table::from_iter(pairs));
            }
        }
    }
    table
}
