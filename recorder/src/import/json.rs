//! JSON of the form `{"step": {"id": [x, y]}}`, read one step at a time.

use super::input::TextStream;
use super::rows::Row;
use super::table::whole_number;
use super::{ImportError, Stamps, Trajectories};
use cohue_shared::InputError;
use cohue_shared::recording::Subject;
use serde::de::{Deserializer, Error, MapAccess, Visitor};
use std::collections::BTreeMap;
use std::io::{self, BufReader};

const FORM: &str = r#"{"step": {"id": [x, y]}}"#;

pub(super) fn read(name: &str, text: TextStream) -> Result<Trajectories, ImportError> {
    let mut found = Trajectories::new("JSON steps", Stamps::FrameNumbers);
    found.subject = Subject::Flock;
    let mut parser = serde_json::Deserializer::from_reader(BufReader::new(text));
    let mut write_failure = None;
    let parsed = parser
        .deserialize_map(Steps { found: &mut found, write_failure: &mut write_failure })
        .and_then(|()| parser.end());
    write_failure.map_or(Ok(()), Err)?;
    parsed.map_err(|error| InputError::new(name, error, format!("write it as {FORM}")))?;
    Ok(found)
}

struct Steps<'a> {
    found: &'a mut Trajectories,
    write_failure: &'a mut Option<io::Error>,
}

/// The number in a key such as `12`, `12.0` or `boid_12`.
fn number_in(key: &str) -> Option<i64> {
    let digits = key.trim().trim_start_matches(|c: char| c.is_alphabetic() || c == '_' || c == ' ');
    whole_number(digits.as_bytes())
}

impl<'de> Visitor<'de> for Steps<'_> {
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(FORM)
    }

    fn visit_map<M: MapAccess<'de>>(self, mut steps: M) -> Result<(), M::Error> {
        while let Some(step) = steps.next_key::<String>()? {
            let stamp = number_in(&step)
                .ok_or_else(|| M::Error::custom(format!("`{step}` is not the number of a step")))?;
            for (key, position) in steps.next_value::<BTreeMap<String, Vec<f64>>>()? {
                let fault =
                    |problem: &str| M::Error::custom(format!("in step {step}, `{key}` {problem}"));
                let id = number_in(&key)
                    .and_then(|id| id.try_into().ok())
                    .ok_or_else(|| fault("is not a numbered id"))?;
                let values = match position[..] {
                    [x, y] => [x, y, 0.0],
                    [x, y, z] => [x, y, z],
                    _ => return Err(fault("does not have 2 or 3 coordinates")),
                };
                if let Err(error) =
                    self.found.rows.push(Row { stamp, id, values, line: 0, group: 0 })
                {
                    *self.write_failure = Some(error);
                    return Err(fault("cannot be stored"));
                }
            }
        }
        Ok(())
    }
}
