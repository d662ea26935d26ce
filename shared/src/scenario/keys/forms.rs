//! The forms that values take: how each is read, written, and told to an editor.

use super::{Declared, Form};
use crate::geometry::{Edges, ExitKind, FlightKind};
use crate::scenario::fields::{self, Fields, number, number_list, numbers, with_z};
use crate::scenario::{ExitChoice, Fault, FlowRule, Means, Sense, Setting, Side};
use crate::text::{same_name, suggest};
use crate::unit::Unit;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;
use toml::{Table, Value};

/// Whole numbers go without `.0`, as a person would write them.
fn written(value: f64) -> Value {
    let whole = value as i32;
    if f64::from(whole).to_bits() == value.to_bits() { whole.into() } else { value.into() }
}

fn written_all(values: &[f64]) -> Value {
    Value::Array(values.iter().copied().map(written).collect())
}

/// Leaves out a z of 0.
fn written_with_z<const N: usize>(values: [f64; N]) -> Value {
    written_all(values.strip_suffix(&[0.0]).unwrap_or(&values))
}

fn each<T>(value: &Value, item: fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    value.as_array()?.iter().map(item).collect()
}

fn list_of(items: Json) -> Json {
    json!({ "type": "array", "items": items })
}

fn numbers_schema(least: usize, most: usize) -> Json {
    json!({ "type": "array", "items": { "type": "number" }, "minItems": least, "maxItems": most })
}

fn either(a: Json, b: Json) -> Json {
    json!({ "anyOf": [a, b] })
}

/// A form whose faults say that they `expected` something, if `convert` gives nothing.
macro_rules! form {
    ($expected:expr, $convert:expr, $write:expr, $schema:expr) => {
        Form {
            read: |fields, key| fields.get(key, $expected, $convert),
            write: $write,
            schema: || $schema,
        }
    };
}

pub(super) const NUMBER: Form<f64> =
    form!("a number, without quotes or a unit", number, written, json!({ "type": "number" }));
pub(super) const WHOLE: Form<u64> = form!(
    "a whole number, 0 or more",
    fields::whole,
    |whole| (whole as i64).into(),
    json!({ "type": "integer", "minimum": 0 })
);
pub(super) const TEXT: Form<String> =
    form!("text in quotes", fields::text, Value::from, json!({ "type": ["string", "integer"] }));
pub(super) const NAMES: Form<Vec<String>> = form!(
    "a list of names",
    fields::names,
    Value::from,
    either((TEXT.schema)(), list_of((TEXT.schema)()))
);
pub(super) const IDS: Form<Vec<u64>> = form!(
    "a list of ids",
    |value| each(value, |id| id.as_integer()?.try_into().ok()),
    |ids| Value::Array(ids.into_iter().map(WHOLE.write).collect()),
    list_of((WHOLE.schema)())
);
pub(super) const NUMBERS: Form<Vec<f64>> = form!(
    "a list of numbers",
    number_list,
    |values| written_all(&values),
    list_of((NUMBER.schema)())
);
pub(super) const SWITCH: Form<bool> =
    form!("true or false", Value::as_bool, Value::from, json!({ "type": "boolean" }));
pub(super) const POINT: Form<[f64; 2]> =
    form!("[x, y]", numbers, |point| written_all(&point), numbers_schema(2, 2));
pub(super) const PAIR: Form<[f64; 2]> =
    form!("two numbers, like [10, 100]", numbers, POINT.write, numbers_schema(2, 2));

pub(super) const TRIPLE: Form<[f64; 3]> =
    form!("three numbers, like [11, 41, 71]", numbers, CIRCLE.write, numbers_schema(3, 3));

pub(super) const RECT: Form<[f64; 4]> =
    form!("[x0, y0, x1, y1]", numbers, |rect| written_all(&rect), numbers_schema(4, 4));
pub(super) const CIRCLE: Form<[f64; 3]> =
    form!("[x, y, radius]", numbers, |circle| written_all(&circle), numbers_schema(3, 3));
pub(super) const CORNERS: Form<Vec<[f64; 2]>> = form!(
    "[[x, y], ...]",
    |value| each(value, numbers),
    |corners| Value::Array(corners.into_iter().map(POINT.write).collect()),
    list_of(numbers_schema(2, 2))
);
pub(super) const SIZE: Form<Vec<f64>> = form!(
    "[width, height], or [width, height, depth]",
    |value| number_list(value).filter(|sides| (2..=3).contains(&sides.len())),
    |sides| written_all(&sides),
    numbers_schema(2, 3)
);
pub(super) const VELOCITY: Form<[f64; 3]> =
    form!("[vx, vy], or [vx, vy, vz]", with_z, written_with_z, numbers_schema(2, 3));
pub(super) const POSITIONS: Form<Vec<[f64; 3]>> = form!(
    "[[x, y], ...], or [[x, y, z], ...]",
    |value| each(value, with_z),
    |places| Value::Array(places.into_iter().map(written_with_z).collect()),
    list_of(numbers_schema(2, 3))
);
pub(super) const PATH: Form<Vec<[f64; 4]>> = form!(
    "[[time, x, y], ...], or [[time, x, y, z], ...]",
    |value| each(value, with_z).filter(|stops| !stops.is_empty()),
    |stops| Value::Array(stops.into_iter().map(written_with_z).collect()),
    list_of(numbers_schema(3, 4))
);
pub(super) const HEIGHTS: Form<[f64; 2]> = form!(
    "a number, or [lowest, highest]",
    |value| numbers(value).or_else(|| number(value).map(|z| [z; 2])),
    POINT.write,
    either((NUMBER.schema)(), numbers_schema(2, 2))
);
pub(super) const UNIT: Form<Unit> = form!(
    "\"m\", \"cm\", \"mm\", \"ft\", \"in\", or the metres in one unit or pixel",
    |value| value
        .as_str()
        .map_or_else(|| Unit::from_metres(number(value)?), |word| word.parse().ok()),
    |unit| written(unit.metres()),
    json!({ "type": ["string", "number"] })
);
pub(super) const LEVEL: Form<String> = form!(
    "the name or the number of a level",
    |value| fields::text(value).or_else(|| Some(number(value)?.to_string())),
    Value::from,
    (UNIT.schema)()
);
pub(super) const EXIT_CHOICE: Form<ExitChoice> = form!(
    "a name, \"nearest\", \"quickest\", \"random\", or shares like { north = 0.3, south = 0.7 }",
    exit_choice,
    |choice| match choice {
        ExitChoice::Nearest => "nearest".into(),
        ExitChoice::Random => "random".into(),
        ExitChoice::Quickest => "quickest".into(),
        ExitChoice::Named(name) => name.into(),
        ExitChoice::Shares(shares) =>
            Table::from_iter(shares.into_iter().map(|(name, share)| (name, written(share)))).into(),
    },
    either(
        (TEXT.schema)(),
        json!({ "type": "object", "additionalProperties": { "type": "number" } })
    )
);

pub(super) const MIX: Form<Vec<(String, f64)>> = form!(
    "a name, or shares like { rimea-adults = 98, wheelchair = 2 }",
    |value| match value {
        Value::Table(shares) =>
            shares.iter().map(|(name, share)| Some((name.clone(), number(share)?))).collect(),
        _ => Some(vec![(fields::text(value)?, 1.0)]),
    },
    |mix| match &mix[..] {
        [(name, 1.0)] => name.as_str().into(),
        _ => Table::from_iter(mix.into_iter().map(|(name, share)| (name, written(share)))).into(),
    },
    (EXIT_CHOICE.schema)()
);

fn exit_choice(value: &Value) -> Option<ExitChoice> {
    if let Value::Table(shares) = value {
        let shares = shares.iter().map(|(name, share)| Some((name.clone(), number(share)?)));
        return shares.collect::<Option<_>>().map(ExitChoice::Shares);
    }
    let name = fields::text(value)?;
    Some(match name.trim().to_lowercase().as_str() {
        "nearest" => ExitChoice::Nearest,
        "random" => ExitChoice::Random,
        "quickest" => ExitChoice::Quickest,
        _ => ExitChoice::Named(name),
    })
}

/// The one of some choices that a word names. `refusal` says that it is none of them.
fn choice<T: Copy>(
    word: &str,
    choices: &[T],
    name: fn(T) -> &'static str,
    refusal: &str,
) -> Result<T, Fault> {
    let fault = || {
        Fault::new(refusal.replace("{}", word), suggest(word, choices.iter().copied().map(name)))
    };
    choices.iter().copied().find(|&choice| same_name(name(choice), word)).ok_or_else(fault)
}

/// The form of a type that has `ALL` and a `name` for each.
macro_rules! word {
    ($choice:ty, $refusal:literal) => {
        Form {
            read: |fields, key| {
                let word = fields.text(key)?;
                let chosen = word.map(|word| choice(&word, <$choice>::ALL, <$choice>::name, $refusal));
                chosen.transpose().map_err(|fault| fault.at(fields.path_of(key)))
            },
            write: |choice| choice.name().into(),
            schema: || json!({ "enum": <$choice>::ALL.iter().map(|choice| choice.name()).collect::<Json>() }),
        }
    };
}

pub(super) const EDGES: Form<Edges> = word!(Edges, "there are no `{}` edges");
pub(super) const EXIT_KIND: Form<ExitKind> = word!(ExitKind, "an exit cannot be a `{}`");
pub(super) const FLIGHT_KIND: Form<FlightKind> = word!(FlightKind, "a stair cannot be a `{}`");
pub(super) const SIDE: Form<Side> = word!(Side, "there is no `{}` side");
pub(super) const SENSE: Form<Sense> = word!(Sense, "a door has no way called `{}`");
pub(super) const FLOW_RULE: Form<FlowRule> = word!(FlowRule, "there are no limits called `{}`");

pub(super) const MEANS: Form<Vec<Means>> = Form {
    read: |fields, key| {
        let one = |word: &String| {
            choice(
                word.trim_end_matches(['s', 'S']),
                Means::ALL,
                Means::name,
                "nobody changes floors by `{}`",
            )
        };
        let all =
            (NAMES.read)(fields, key)?.map(|words| words.iter().map(one).collect::<Result<_, _>>());
        all.transpose().map_err(|fault| fault.at(fields.path_of(key)))
    },
    write: |all| all.into_iter().map(Means::name).collect::<Vec<_>>().into(),
    schema: NAMES.schema,
};

/// The keys of a model, which only the engine knows.
pub(super) const SETTINGS: Form<BTreeMap<String, Setting>> = Form {
    read: |fields, key| fields.table(key)?.as_ref().map(settings).transpose(),
    write: |settings| {
        let value = |setting| match setting {
            Setting::Number(value) => written(value),
            Setting::Switch(on) => on.into(),
            Setting::Word(word) => word.into(),
            Setting::Numbers(values) => written_all(&values),
        };
        Table::from_iter(settings.into_iter().map(|(key, setting)| (key, value(setting)))).into()
    },
    schema: || json!({ "type": "object" }),
};

fn settings(fields: &Fields) -> Result<BTreeMap<String, Setting>, Fault> {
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

/// One table of a kind.
pub(super) fn table<D: Declared>() -> Form<D::Item> {
    Form {
        read: |fields, key| fields.table(key)?.as_ref().map(D::read).transpose(),
        write: |item| D::write(item).into(),
        schema: D::schema,
    }
}

/// A list of them.
pub(super) fn tables<D: Declared>() -> Form<Vec<D::Item>> {
    Form {
        read: |fields, key| {
            fields.tables(key)?.iter().map(D::read).collect::<Result<_, _>>().map(Some)
        },
        write: |items| items.into_iter().map(D::write).collect::<Vec<_>>().into(),
        schema: || list_of(D::schema()),
    }
}
