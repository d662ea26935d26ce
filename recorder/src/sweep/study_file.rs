//! Reads a study from TOML.

use super::design::{Alternative, Design};
use super::study::Keep;
use super::values;
use cohue_shared::InputError;
use cohue_shared::text::{Text, same_name, suggest};
use std::path::Path;
use toml::{Table, Value};

const KEYS: [&str; 8] =
    ["name", "scenario", "set", "vary", "seeds", "first_seed", "danger", "keep"];
const SCENARIO_KEYS: [&str; 3] = ["name", "file", "set"];

struct Reader<'a> {
    origin: &'a str,
    text: &'a str,
    folder: &'a Path,
}

/// Reads the study file at `name`, or if there is none, the built-in study called that.
pub fn open(name: &Path) -> Result<(Design, Option<String>), InputError> {
    let origin = name.to_string_lossy();
    let built_in = cohue_recordings::STUDIES.iter().find(|study| same_name(study.name, &origin));
    match built_in.filter(|_| !name.is_file()) {
        Some(study) => Ok((
            Reader { origin: &origin, text: study.text, folder: Path::new("") }.design()?,
            None,
        )),
        None if !name.exists() && !origin.contains(['.', '/', '\\']) => {
            let fix = suggest(&origin, cohue_recordings::STUDIES.iter().map(|study| study.name));
            Err(InputError::new(origin, "there is no such file or built-in study", fix))
        }
        None => {
            let text = Text::read(name)?;
            let reader = Reader {
                origin: &origin,
                text: &text.content,
                folder: name.parent().unwrap_or(Path::new("")),
            };
            Ok((reader.design()?, text.warning))
        }
    }
}

/// A value as it would follow `=` after `--set`.
fn as_typed(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The leaves of a table with their dotted paths, since `a.b = 1` and `"a.b" = 1` mean the same here.
fn leaves(table: &Table) -> Vec<(String, &Value)> {
    fn within<'a>((key, value): (&String, &'a Value)) -> Vec<(String, &'a Value)> {
        match value {
            Value::Table(inner) => leaves(inner)
                .into_iter()
                .map(|(path, leaf)| (format!("{key}.{path}"), leaf))
                .collect(),
            leaf => vec![(key.clone(), leaf)],
        }
    }
    table.iter().flat_map(within).collect()
}

impl Reader<'_> {
    /// An error that points at the first line which sets a key.
    fn error(&self, key: &str, problem: impl ToString, fix: impl ToString) -> InputError {
        let (error, mut start) = (InputError::new(self.origin, problem, fix), 0);
        for line in self.text.split_inclusive('\n') {
            let name = line
                .split('=')
                .next()
                .unwrap_or_default()
                .trim()
                .trim_matches(['"', '\'', '[', ']']);
            if same_name(name, key) {
                return error.at(self.text, start..start + line.trim_end().len());
            }
            start += line.len();
        }
        error
    }

    /// The values of some keys, in any letter case. Any other key is an error.
    fn fields<'t, const N: usize>(
        &self,
        table: &'t Table,
        keys: [&str; N],
    ) -> Result<[Option<&'t Value>; N], InputError> {
        let mut found = [None; N];
        for (key, value) in table {
            let index = keys.iter().position(|known| same_name(known, key));
            let index = index.ok_or_else(|| {
                self.error(key, format!("unknown key `{key}`"), suggest(key, keys))
            })?;
            if found[index].replace(value).is_some() {
                return Err(self.error(
                    key,
                    format!("`{key}` is written in two letter cases"),
                    "spell it one way",
                ));
            }
        }
        Ok(found)
    }

    fn get<'t, T>(
        &self,
        key: &str,
        value: Option<&'t Value>,
        form: &str,
        read: impl Fn(&'t Value) -> Option<T>,
    ) -> Result<Option<T>, InputError> {
        let wrong =
            || self.error(key, format!("`{key}` cannot have this value"), format!("give {form}"));
        value.map(|value| read(value).ok_or_else(wrong)).transpose()
    }

    fn assignments(&self, set: Option<&Value>) -> Result<Vec<String>, InputError> {
        let table = self.get("set", set, "a table, like { duration = 300 }", Value::as_table)?;
        Ok(table
            .into_iter()
            .flat_map(leaves)
            .map(|(key, value)| format!("{key}={value}"))
            .collect())
    }

    fn alternative(&self, value: &Value) -> Result<Alternative, InputError> {
        let [name, file, set] = match value {
            Value::Table(table) => self.fields(table, SCENARIO_KEYS)?,
            file => [None, Some(file), None],
        };
        let lacks_a_file = || {
            self.error("scenario", "a scenario has no `file`", "add one, like file = \"hall.toml\"")
        };
        let file = self
            .get("file", file, "a file's name, or a built-in's", Value::as_str)?
            .ok_or_else(lacks_a_file)?;
        let is_built_in =
            cohue_recordings::find(file).is_some() && !self.folder.join(file).is_file();
        let plain = Alternative::of(if is_built_in { file.into() } else { self.folder.join(file) });
        let name = self.get("name", name, "a text in quotes", Value::as_str)?;
        Ok(Alternative {
            name: name.map_or(plain.name, str::to_owned),
            file: plain.file,
            set: self.assignments(set)?,
        })
    }

    fn design(&self) -> Result<Design, InputError> {
        let top: Table = self.text.parse().map_err(|error: toml::de::Error| {
            let fix = "put text in \"straight quotes\", use a decimal point, and set each key once";
            InputError::new(
                self.origin,
                format!("this is not valid TOML: {}", error.message()),
                fix,
            )
            .at(self.text, error.span().unwrap_or(0..0))
        })?;
        let [name, scenario, set, vary, seeds, first_seed, danger, keep] =
            self.fields(&top, KEYS)?;
        let scenarios = scenario.map_or(&[][..], |value| {
            value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
        });
        let list = |(key, list): (String, &Value)| {
            let items = match list {
                Value::Array(items) => {
                    items.iter().map(|item| values::expand(&as_typed(item))).collect()
                }
                other => values::parse_list(&as_typed(other)).map(|values| vec![values]),
            };
            let values: Vec<Vec<String>> = items.map_err(|problem| {
                self.error(&key, problem, "write a list, like [25, \"50..500:50\"]")
            })?;
            Ok((key, values.concat()))
        };
        let whole = |value: &Value| u64::try_from(value.as_integer()?).ok();
        let density = |value: &Value| {
            value
                .as_float()
                .or(value.as_integer().map(|whole| whole as f64))
                .filter(|level| (1e-6..=1e6).contains(level))
        };
        Ok(Design {
            origin: self.origin.to_owned(),
            name: self.get("name", name, "a text in quotes", Value::as_str)?.map(str::to_owned),
            alternatives: scenarios
                .iter()
                .map(|value| self.alternative(value))
                .collect::<Result<_, _>>()?,
            set: self.assignments(set)?,
            vary: self
                .get("vary", vary, "a table of keys and their values", Value::as_table)?
                .into_iter()
                .flat_map(leaves)
                .map(list)
                .collect::<Result<_, _>>()?,
            seeds: self.get("seeds", seeds, "a whole number, 1 or more", |value| {
                whole(value).filter(|&count| count > 0)
            })?,
            first_seed: self.get("first_seed", first_seed, "a whole number, 0 or more", whole)?,
            danger: self.get("danger", danger, "a density above 0", density)?,
            keep: self.get("keep", keep, "\"none\", \"typical\" or \"all\"", |value| {
                Keep::named(value.as_str()?)
            })?,
        })
    }
}
