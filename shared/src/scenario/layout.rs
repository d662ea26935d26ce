//! Lays TOML out for people: one heading for each thing, with whatever is inside it on one line.

use toml::{Table, Value};

/// A longer list is broken into lines of about this many characters.
const LINE_WIDTH: usize = 96;

pub(super) fn document(top: &Table) -> String {
    let is_heading = |value: &Value| value.is_table() || value.is_array();
    let mut text: String = top.iter().filter(|(_, value)| !is_heading(value)).map(line).collect();
    for (key, value) in top {
        let (heading, tables) = match value {
            Value::Table(table) => (format!("[{key}]"), vec![table]),
            Value::Array(items) => {
                (format!("[[{key}]]"), items.iter().filter_map(Value::as_table).collect())
            }
            _ => continue,
        };
        for table in tables.into_iter().filter(|table| !table.is_empty()) {
            text += &format!("\n{heading}\n{}", table.iter().map(line).collect::<String>());
        }
    }
    text
}

fn line((key, value): (&String, &Value)) -> String {
    let is_bare =
        !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    let key = if is_bare { key.clone() } else { Value::from(key.as_str()).to_string() };
    let plain = format!("{key} = {value}\n");
    let Some(items) = value.as_array().filter(|_| plain.len() > LINE_WIDTH) else { return plain };
    let mut rows: Vec<String> = Vec::new();
    for item in items.iter().map(|item| format!(" {item},")) {
        match rows.last_mut().filter(|row| row.len() + item.len() <= LINE_WIDTH) {
            Some(row) => *row += &item,
            None => rows.push(format!(" {item}")),
        }
    }
    format!("{key} = [\n{}\n]\n", rows.join("\n"))
}
