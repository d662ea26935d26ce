//! Typed access to one TOML table, with faults that name the key.

use super::Fault;
use toml::{Table, Value};

/// A table, and the path that leads to it.
pub(super) struct Fields<'a> {
    pub table: &'a Table,
    pub path: String,
    /// What it is called unless it has a name of its own.
    pub name: String,
}

/// What the table at `index` of a list is called if it has no `name`.
pub(super) fn default_name(list: &str, index: usize) -> String {
    format!("{list}-{}", index + 1)
}

impl<'a> Fields<'a> {
    pub fn top(table: &'a Table) -> Self {
        Self { table, path: String::new(), name: String::new() }
    }

    pub fn path_of(&self, key: &str) -> String {
        if self.path.is_empty() { key.to_owned() } else { format!("{}.{key}", self.path) }
    }

    /// The value at `key` if there is one, which `convert` must accept.
    pub fn get<T>(
        &self,
        key: &str,
        expected: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<Option<T>, Fault> {
        let Some(value) = self.table.get(key) else { return Ok(None) };
        convert(value).map(Some).ok_or_else(|| {
            let found = match value {
                Value::Array(items) => format!("this list of {}", items.len()),
                Value::Table(_) => "a table".to_owned(),
                other => other.to_string(),
            };
            Fault::new(format!("`{key}` cannot be {found}"), format!("give {expected}"))
                .at(self.path_of(key))
        })
    }

    pub fn missing(&self, key: &str, example: &str) -> Fault {
        Fault::new(format!("`{key}` is missing"), format!("add it, like {example}")).at(&self.path)
    }

    /// Text. A name that looks like a whole number is fine without quotes.
    pub fn text(&self, key: &str) -> Result<Option<String>, Fault> {
        self.get(key, "text in quotes", text)
    }

    pub fn table(&self, key: &str) -> Result<Option<Self>, Fault> {
        let expected = match self.path.is_empty() {
            true => format!("one table, headed [{key}]"),
            false => "a table in braces, like { name = \"crate\", rect = [0, 0, 1, 1] }".to_owned(),
        };
        let table = self.get(key, &expected, Value::as_table)?;
        Ok(table.map(|table| Self { table, path: self.path_of(key), name: self.name.clone() }))
    }

    pub fn tables(&self, key: &str) -> Result<Vec<Self>, Fault> {
        let expected = format!("each one a table headed [[{key}]], with double brackets");
        let tables: Option<Vec<&Table>> = self
            .get(key, &expected, |value| value.as_array()?.iter().map(Value::as_table).collect())?;
        let fields = |(index, table)| Self {
            table,
            path: format!("{}.{index}", self.path_of(key)),
            name: default_name(key, index),
        };
        Ok(tables.unwrap_or_default().into_iter().enumerate().map(fields).collect())
    }

    /// Which of some keys that exclude each other is given.
    pub fn one_of(&self, keys: &[&'static str]) -> Result<Option<&'static str>, Fault> {
        let mut given = keys.iter().copied().filter(|key| self.table.contains_key(*key));
        match (given.next(), given.next()) {
            (Some(first), Some(second)) => {
                let problem = format!("both `{first}` and `{second}` are given");
                Err(Fault::new(problem, "keep one of them").at(self.path_of(second)))
            }
            (first, _) => Ok(first),
        }
    }
}

pub(super) fn text(value: &Value) -> Option<String> {
    let whole = || value.as_integer().map(|whole| whole.to_string());
    value.as_str().map(str::to_owned).or_else(whole)
}

/// A list of names, or one name alone.
pub(super) fn names(value: &Value) -> Option<Vec<String>> {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().map(text).collect()
}

pub(super) fn number(value: &Value) -> Option<f64> {
    value.as_float().or_else(|| value.as_integer().map(|whole| whole as f64))
}

pub(super) fn whole(value: &Value) -> Option<u64> {
    match *value {
        Value::Integer(whole) => u64::try_from(whole).ok(),
        Value::Float(x) if x.fract() == 0.0 && (0.0..9e15).contains(&x) => Some(x as u64),
        _ => None,
    }
}

pub(super) fn number_list(value: &Value) -> Option<Vec<f64>> {
    value.as_array()?.iter().map(number).collect()
}

pub(super) fn numbers<const N: usize>(value: &Value) -> Option<[f64; N]> {
    number_list(value)?.try_into().ok()
}

/// `N` numbers, of which the last is z and may be left out. It is then 0.
pub(super) fn with_z<const N: usize>(value: &Value) -> Option<[f64; N]> {
    let mut list = number_list(value)?;
    list.extend((list.len() == N - 1).then_some(0.0));
    list.try_into().ok()
}
