//! `--set key=value`: changes to a scenario's tables, by dotted path.

use super::fields::default_name;
use super::keys::{LAW_KEYS, SPACE_KEYS, START_KEYS};
use super::{Fault, fields, keys};
use crate::text::{same_name, suggest};
use toml::{Table, Value};

/// Applies one assignment, and returns the path that it changed, as faults spell it.
pub(super) fn apply(top: &mut Table, assignment: &str) -> Result<String, Fault> {
    let Some((path, text)) = assignment.split_once('=') else {
        return Err(Fault::new("there is no `=`", "write it like group.crowd.count=600"));
    };
    let (path, text) = (path.trim(), text.trim());
    // A shell strips quotes, so whatever is not TOML is text.
    let value = match text.parse() {
        Ok(Value::Datetime(_)) | Err(_) => Value::from(text),
        Ok(value) => super::file::lower_keys(value, "")?,
    };
    let (first, rest) = path.split_once('.').unwrap_or((path, ""));
    let list = first.to_lowercase();
    if rest.is_empty() || !keys::is_list(&list) {
        assign(top, &path.to_lowercase(), value)?;
        return Ok(path.to_lowercase());
    }
    let tables = top.get_mut(&list).and_then(Value::as_array_mut);
    let tables = tables.map_or(&mut [][..], Vec::as_mut_slice);
    let (index, key) = find_named(&list, tables, rest)?;
    if let Some(table) = tables[index].as_table_mut() {
        assign(table, &key, value)?;
    }
    Ok(format!("{list}.{index}.{key}"))
}

/// Splits `name.key` into the table's index and the key. A name may itself hold dots.
fn find_named(list: &str, tables: &[Value], path: &str) -> Result<(usize, String), Fault> {
    let name_of = |(index, table): (usize, &Value)| {
        table.get("name").and_then(fields::text).unwrap_or_else(|| default_name(list, index))
    };
    let names: Vec<String> = tables.iter().enumerate().map(name_of).collect();
    for (dot, _) in path.rmatch_indices('.') {
        let wanted = path[..dot].trim_matches(['"', '\'']);
        if let Some(index) = names.iter().position(|name| same_name(name, wanted)) {
            return Ok((index, path[dot + 1..].to_lowercase()));
        }
    }
    let Some((wanted, _)) = path.split_once('.') else {
        let example = names.first().map_or("NAME", String::as_str);
        let fix = format!("give its name and then the key, like {list}.{example}.{path}");
        return Err(Fault::new(format!("it does not say which {list} and which key"), fix));
    };
    let fix = suggest(wanted, names.iter().map(String::as_str));
    Err(Fault::new(format!("there is no {list} called `{wanted}`"), fix))
}

fn assign(mut table: &mut Table, path: &str, value: Value) -> Result<(), Fault> {
    let mut keys: Vec<&str> = path.split('.').collect();
    if keys.len() > 4 || keys.contains(&"") {
        let fix = "write it like group.crowd.count=600";
        return Err(Fault::new(format!("`{path}` is not the path of a key"), fix));
    }
    let last = keys.pop().unwrap_or(path);
    for key in keys {
        let inner = table.entry(key).or_insert_with(|| Table::new().into());
        if matches!(key, "speed" | "radius" | "delay" | "wait" | "service")
            && fields::number(inner).is_some()
        {
            *inner = Table::from_iter([("mean".to_owned(), inner.clone())]).into();
        }
        table = inner.as_table_mut().ok_or_else(|| {
            Fault::new(format!("`{key}` has no keys of its own"), format!("set `{key}` as a whole"))
        })?;
    }
    // Setting a circle where the file has a rectangle means "instead".
    for rivals in [&START_KEYS[..], &SPACE_KEYS, &["count", super::occupant_load::KEY]] {
        if rivals.contains(&last) {
            table.retain(|key, _| !rivals.contains(&key));
        }
    }
    // Likewise one law in place of another.
    if let Some(own) =
        LAW_KEYS.iter().find(|own| own.contains(&last)).filter(|_| path.contains('.'))
    {
        table.retain(|key, _| own.contains(&key) || !LAW_KEYS.as_flattened().contains(&key));
    }
    table.insert(last.to_owned(), value);
    Ok(())
}
