//! A JSON Schema for scenarios, made from their keys.

use super::keys::{self, Form, Keys};
use crate::geometry::{Edges, ExitKind};
use serde_json::{Map, Value, json};

fn list_of(items: Value) -> Value {
    json!({ "type": "array", "items": items })
}

fn table(keys: Keys) -> Value {
    let described = |&(name, form, meaning): &keys::Key| {
        let mut schema = schema_of(form);
        schema["description"] = meaning.into();
        (name.to_owned(), schema)
    };
    let properties: Map<String, Value> = keys.iter().copied().flatten().map(described).collect();
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

fn schema_of(form: Form) -> Value {
    let either = |a: Value, b: Value| json!({ "anyOf": [a, b] });
    let (number, text) = (json!({ "type": "number" }), json!({ "type": ["string", "integer"] }));
    match form {
        Form::Number => number,
        Form::Whole => json!({ "type": "integer", "minimum": 0 }),
        Form::Text => text,
        Form::Numbers([least, most]) => {
            json!({ "type": "array", "items": number, "minItems": least, "maxItems": most })
        }
        Form::Points(lengths) => list_of(schema_of(Form::Numbers(lengths))),
        Form::Names => either(text.clone(), list_of(text)),
        Form::Ids => list_of(schema_of(Form::Whole)),
        Form::Spread => either(number, table(keys::SPREAD)),
        Form::Heights => either(number, schema_of(Form::Numbers([2, 2]))),
        Form::ExitChoice => {
            either(text, json!({ "type": "object", "additionalProperties": number }))
        }
        Form::Unit => json!({ "type": ["string", "number"] }),
        Form::Edges => {
            json!({ "enum": Edges::ALL.iter().map(|edges| edges.name()).collect::<Vec<_>>() })
        }
        Form::ExitKind => {
            json!({ "enum": ExitKind::ALL.iter().map(|kind| kind.name()).collect::<Vec<_>>() })
        }
        Form::Settings => json!({ "type": "object" }),
        Form::Table(keys) => table(keys),
        Form::Tables(keys) => list_of(table(keys)),
    }
}

/// The schema of a scenario, with `model` left open: only the engine knows the models.
#[doc(hidden)]
pub fn json_schema() -> Value {
    let mut schema = table(keys::TOP);
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "A Cohue scenario".into();
    schema
}
