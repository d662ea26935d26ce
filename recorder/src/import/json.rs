//! JSON, read one member at a time: `{"step": {"id": [x, y]}}`, or Pathfinder's
//! `{"id": {"time": {"position": {"x": x, "y": y}}}}`.

use super::input::TextStream;
use super::rows::Row;
use super::table::{number, whole_number};
use super::timing::MICROSECONDS;
use super::{ImportError, Stamps, Trajectories};
use cohue_shared::InputError;
use cohue_shared::recording::Subject;
use cohue_shared::unit::Unit;
use serde::de::{DeserializeOwned, Deserializer, Error, MapAccess, Visitor};
use std::collections::BTreeMap;
use std::io::{self, BufReader};
use std::marker::PhantomData;

/// The number in a key such as `12`, `12.0` or `boid_12`.
fn number_in(key: &str) -> Option<i64> {
    let digits = key.trim().trim_start_matches(|c: char| c.is_alphabetic() || c == '_' || c == ' ');
    whole_number(digits.as_bytes())
}

fn id_in(key: &str) -> Result<u64, String> {
    number_in(key)
        .and_then(|id| id.try_into().ok())
        .ok_or_else(|| format!("`{key}` is not a numbered id"))
}

pub(super) fn read_steps(name: &str, text: TextStream) -> Result<Trajectories, ImportError> {
    let mut found = Trajectories::new("JSON steps", Stamps::FrameNumbers);
    found.subject = Subject::Flock;
    read(name, text, found, r#"{"step": {"id": [x, y]}}"#, |step, key, position: Vec<f64>| {
        let stamp =
            number_in(step).ok_or_else(|| format!("`{step}` is not the number of a step"))?;
        let values = match position[..] {
            [x, y] => [x, y, 0.0],
            [x, y, z] => [x, y, z],
            _ => return Err(format!("in step {step}, `{key}` does not have 2 or 3 coordinates")),
        };
        Ok(Row::new(
            stamp,
            id_in(key).map_err(|problem| format!("in step {step}, {problem}"))?,
            values,
        ))
    })
}

pub(super) fn read_pathfinder(name: &str, text: TextStream) -> Result<Trajectories, ImportError> {
    let mut found = Trajectories::new("Pathfinder JSON", Stamps::Times);
    found.unit = Some(Unit::METRE);
    read(
        name,
        text,
        found,
        "Pathfinder does, with a `position` for each time",
        |key, time, state: serde_json::Value| {
            let seconds = number(time.as_bytes()).filter(|seconds| seconds.abs() < 1e12);
            let [Some(seconds), Some(x), Some(y)] =
                [seconds, state["position"]["x"].as_f64(), state["position"]["y"].as_f64()]
            else {
                return Err(format!("occupant {key} has no position at the time `{time}`"));
            };
            let z = state["position"]["z"].as_f64().unwrap_or(0.0);
            Ok(Row::new((seconds * MICROSECONDS).round() as i64, id_in(key)?, [x, y, z]))
        },
    )
}

/// Reads an object of objects. `row` makes a row of the two keys and the value.
fn read<T: DeserializeOwned>(
    name: &str,
    text: TextStream,
    mut found: Trajectories,
    form: &str,
    row: impl Fn(&str, &str, T) -> Result<Row, String>,
) -> Result<Trajectories, ImportError> {
    let mut parser = serde_json::Deserializer::from_reader(BufReader::new(text));
    let mut write_failure = None;
    let members =
        Members { found: &mut found, write_failure: &mut write_failure, row, value: PhantomData };
    let parsed = parser.deserialize_map(members).and_then(|()| parser.end());
    write_failure.map_or(Ok(()), Err)?;
    parsed.map_err(|error| InputError::new(name, error, format!("write it as {form}")))?;
    Ok(found)
}

struct Members<'a, T, F> {
    found: &'a mut Trajectories,
    write_failure: &'a mut Option<io::Error>,
    row: F,
    value: PhantomData<T>,
}

impl<'de, T: DeserializeOwned, F: Fn(&str, &str, T) -> Result<Row, String>> Visitor<'de>
    for Members<'_, T, F>
{
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut members: M) -> Result<(), M::Error> {
        while let Some(outer) = members.next_key::<String>()? {
            for (inner, value) in members.next_value::<BTreeMap<String, T>>()? {
                let row = (self.row)(&outer, &inner, value).map_err(M::Error::custom)?;
                if let Err(error) = self.found.rows.push(row) {
                    *self.write_failure = Some(error);
                    return Err(M::Error::custom("a row cannot be stored"));
                }
            }
        }
        Ok(())
    }
}
