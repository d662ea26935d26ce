//! Every key of a scenario, declared once.
//!
//! A table is declared by a function that shows each of its keys, with the field that holds it, to a [`Keys`].
//! That function then reads the table, writes it, and lists it for the JSON Schema and the docs. It checks keys
//! and types; `check` checks the values.

mod building;
mod events;
mod forms;
mod people;
mod places;
mod stages;
mod top;
mod variate;

pub(super) use building::FloorTable;
pub(super) use events::read_alone as events_alone;
pub(super) use places::{SPACE_KEYS, START_KEYS, SpaceTable};
pub(super) use top::{is_list, read as read_scenario};
pub use top::{json_schema, keys_of};
pub(super) use variate::LAW_KEYS;

use super::Fault;
use super::fields::Fields;
use crate::text::suggest;
use serde_json::{Value as Json, json};
use toml::{Table, Value};

/// What a value looks like in TOML.
pub(super) struct Form<T> {
    read: fn(&Fields, &str) -> Result<Option<T>, Fault>,
    write: fn(T) -> Value,
    schema: fn() -> Json,
}

/// A key, as the schema and the docs tell of it.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    /// What holds if it is left out.
    pub default: &'static str,
    pub meaning: &'static str,
    schema: fn() -> Json,
}

/// A key's name, what holds without it, and its meaning.
type Words = [&'static str; 3];

/// One pass over the keys of a table.
pub(super) enum Keys<'a> {
    Listing(Vec<Key>),
    /// With the first fault so far.
    Reading(&'a Fields<'a>, Option<Fault>),
    Writing(Table),
}

impl Keys<'_> {
    /// Declares a key. `held` is its value, if it is to be written. Gives its value, if one is read.
    fn key<T>(
        &mut self,
        [name, default, meaning]: Words,
        form: Form<T>,
        held: Option<T>,
    ) -> Option<T> {
        match self {
            Self::Listing(keys) => keys.push(Key { name, default, meaning, schema: form.schema }),
            Self::Writing(table) => {
                table.extend(held.map(|value| (name.to_owned(), (form.write)(value))))
            }
            Self::Reading(fields, fault @ None) => match (form.read)(fields, name) {
                Ok(value) => return value,
                Err(found) => *fault = Some(found),
            },
            Self::Reading(..) => {}
        }
        None
    }

    /// A key that may be left out.
    fn optional<T>(&mut self, words: Words, form: Form<T>, field: &mut Option<T>) {
        let held = field.take_if(|_| matches!(self, Self::Writing(_)));
        *field = self.key(words, form, held).or(field.take());
    }

    /// A key that is always written.
    fn plain<T: Clone>(&mut self, words: Words, form: Form<T>, field: &mut T) {
        let held = matches!(self, Self::Writing(_)).then(|| field.clone());
        self.key(words, form, held).into_iter().for_each(|value| *field = value);
    }

    /// A key that is written only if it is not the `usual`.
    fn unless<T: PartialEq>(&mut self, words: Words, form: Form<T>, field: &mut T, usual: T) {
        let held = (matches!(self, Self::Writing(_)) && *field != usual)
            .then(|| std::mem::replace(field, usual));
        self.key(words, form, held).into_iter().for_each(|value| *field = value);
    }

    /// A key that must be given, like the `example`.
    fn required<T: Clone>(
        &mut self,
        [name, example, meaning]: Words,
        form: Form<T>,
        field: &mut T,
    ) {
        self.plain([name, "required", meaning], form, field);
        self.require(name, self.has(name), || format!("{name} = {example}"));
    }

    /// Whether the table that is being read has a key.
    fn has(&self, name: &str) -> bool {
        matches!(self, Self::Reading(fields, _) if fields.table.contains_key(name))
    }

    fn require(&mut self, name: &str, is_given: bool, example: impl FnOnce() -> String) {
        self.check(|fields| if is_given { Ok(()) } else { Err(fields.missing(name, &example())) });
    }

    /// At most one of these keys may be given.
    fn one_of(&mut self, names: &[&'static str]) {
        self.check(|fields| fields.one_of(names).map(drop));
    }

    /// Makes a check of the table that is being read.
    fn check(&mut self, check: impl FnOnce(&Fields) -> Result<(), Fault>) {
        if let Self::Reading(fields, fault @ None) = self {
            *fault = check(fields).err();
        }
    }
}

/// A kind of table.
pub(super) trait Declared {
    type Item;

    /// What a table with no keys would give. `name` is what it is called unless it has a name of its own.
    fn blank(name: &str) -> Self::Item;

    fn declare(keys: &mut Keys, item: &mut Self::Item);

    fn keys() -> Vec<Key> {
        let mut keys = Keys::Listing(Vec::new());
        Self::declare(&mut keys, &mut Self::blank(""));
        if let Keys::Listing(keys) = keys { keys } else { Vec::new() }
    }

    fn read(fields: &Fields) -> Result<Self::Item, Fault> {
        refuse_unknown(fields, &Self::keys())?;
        let (mut keys, mut item) = (Keys::Reading(fields, None), Self::blank(&fields.name));
        Self::declare(&mut keys, &mut item);
        if let Keys::Reading(_, Some(fault)) = keys { Err(fault) } else { Ok(item) }
    }

    fn write(mut item: Self::Item) -> Table {
        let mut keys = Keys::Writing(Table::new());
        Self::declare(&mut keys, &mut item);
        if let Keys::Writing(table) = keys { table } else { Table::new() }
    }

    fn schema() -> Json {
        let described = |key: Key| {
            let mut schema = (key.schema)();
            schema["description"] = key.meaning.into();
            (key.name.to_owned(), schema)
        };
        let properties: serde_json::Map<_, _> = Self::keys().into_iter().map(described).collect();
        json!({ "type": "object", "properties": properties, "additionalProperties": false })
    }
}

fn refuse_unknown(fields: &Fields, known: &[Key]) -> Result<(), Fault> {
    let Some(key) = fields.table.keys().find(|key| known.iter().all(|known| known.name != *key))
    else {
        return Ok(());
    };
    let fix = match !fields.path.is_empty() && top::is_a_setting(key) {
        true => format!("move `{key}` to the top of the file, above the first [table]"),
        false => suggest(key, known.iter().map(|known| known.name)),
    };
    Err(Fault::new(format!("unknown key `{key}`"), fix).at(fields.path_of(key)))
}
