//! Which settings differ between two recordings.

use crate::recording::Header;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use toml::{Table, Value};

/// A key with different values in two recordings.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SettingChange {
    /// As `--set` spells it.
    pub key: String,
    /// Its value in A as TOML, if A has it.
    pub a: Option<String>,
    /// Its value in B as TOML, if B has it.
    pub b: Option<String>,
}

impl SettingChange {
    /// Every setting that differs from A to B, in order of key.
    pub fn between(a: &Header, b: &Header) -> Vec<Self> {
        changes(a, b)
    }
}

impl fmt::Display for SettingChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b] = [&self.a, &self.b].map(|value| match value {
            None => "(none)".to_owned(),
            Some(text) if text.chars().count() <= 50 && !text.contains('\n') => text.clone(),
            Some(text) => text.replace('\n', " ").chars().take(49).chain(['…']).collect(),
        });
        write!(f, "{}: {a} → {b}", self.key)
    }
}

fn changes(a: &Header, b: &Header) -> Vec<SettingChange> {
    let with_scenarios = a.scenario.is_some() && b.scenario.is_some();
    let [a, b] = [a, b].map(|header| settings(header, with_scenarios));
    let keys: BTreeSet<&String> = a.keys().chain(b.keys()).collect();
    let differing = keys.into_iter().filter(|key| a.get(*key) != b.get(*key));
    let change = |key: &String| SettingChange {
        key: key.clone(),
        a: a.get(key).cloned(),
        b: b.get(key).cloned(),
    };
    differing.map(change).collect()
}

fn settings(header: &Header, with_scenario: bool) -> BTreeMap<String, String> {
    let mut settings = BTreeMap::new();
    let scenario = header.scenario.as_ref().filter(|_| with_scenario);
    if let Some(table) = scenario.and_then(|text| text.parse::<Table>().ok()) {
        flatten("", &table, &mut settings);
        settings.insert("model revision".to_owned(), header.model_revision.to_string());
    }
    settings.insert("fps".to_owned(), header.clock.fps.to_string());
    settings.insert("precision".to_owned(), header.precision().to_string());
    let channels: Vec<&str> = header.channels.iter().map(|channel| &*channel.name).collect();
    settings.insert("channels".to_owned(), channels.join(", "));
    settings
}

fn flatten(prefix: &str, table: &Table, settings: &mut BTreeMap<String, String>) {
    for (key, value) in table {
        match value {
            Value::Table(inner) => flatten(&format!("{prefix}{key}."), inner, settings),
            Value::Array(items) if items.iter().all(Value::is_table) => {
                for (index, inner) in items.iter().filter_map(Value::as_table).enumerate() {
                    let name = inner.get("name").and_then(Value::as_str);
                    let name = name.map_or_else(|| index.to_string(), str::to_owned);
                    flatten(&format!("{prefix}{key}.{name}."), inner, settings);
                }
            }
            _ if key == "name" && !prefix.is_empty() => {}
            _ => drop(settings.insert(format!("{prefix}{key}"), value.to_string())),
        }
    }
}
