//! The docs say what the code does.

use cohue_engine::model::{Parameter, Values};
use cohue_engine::models;
use cohue_shared::scenario::{Key, keys_of};
use cohue_tests::repository;

const HEADING: &str = "| key | default | range | meaning |\n| --- | --- | --- | --- |\n";

fn table_row(parameter: &Parameter) -> String {
    let (default, range) = match parameter.values {
        Values::Number { default, range: [least, most], .. } => {
            (format!("{default} {}", parameter.unit), format!("{least} to {most}"))
        }
        Values::Switch(default) => (default.to_string(), "true, false".to_owned()),
        Values::Word(choices) => (choices[0].to_owned(), choices.join(", ")),
        _ => ("none".to_owned(), "[x, y]".to_owned()),
    };
    format!("| `{}` | {} | {range} | {} |\n", parameter.name, default.trim(), parameter.help)
}

/// Holds the rows that follow `after` to those expected. With `COHUE_UPDATE` set, it rewrites them instead.
fn assert_rows(page: &str, after: &str, expected: &str) {
    let path = repository().join("docs").join(page);
    let mut text = std::fs::read_to_string(&path).unwrap().replace('\r', "");
    let start =
        text.find(after).unwrap_or_else(|| panic!("docs/{page} lacks {after}")) + after.len();
    let rows = text[start..].split_inclusive('\n').take_while(|line| line.starts_with('|'));
    let length = rows.map(str::len).sum::<usize>();
    if std::env::var_os("COHUE_UPDATE").is_some() {
        text.replace_range(start..start + length, expected);
        return std::fs::write(path, text).unwrap();
    }
    assert_eq!(
        &text[start..start + length],
        expected,
        "in docs/{page}; COHUE_UPDATE=1 rewrites it"
    );
}

fn assert_lists(page: &str, parameters: &[Parameter]) {
    assert_rows(page, HEADING, &parameters.iter().map(table_row).collect::<String>());
}

/// Sets the TOML in a key's description as code: whatever is in brackets, braces or quotes.
fn with_code(text: &str) -> String {
    let (mut marked, mut depth, mut is_quoted, mut is_code) = (String::new(), 0, false, false);
    for letter in text.chars() {
        let was_within = depth > 0 || is_quoted;
        match letter {
            '`' => is_code = !is_code,
            '[' | '{' if !is_code => depth += 1,
            ']' | '}' if !is_code => depth -= 1,
            '"' if !is_code => is_quoted = !is_quoted,
            _ => {}
        }
        let is_within = depth > 0 || is_quoted;
        marked.extend((is_within && !was_within).then_some('`'));
        marked.push(letter);
        marked.extend((was_within && !is_within).then_some('`'));
    }
    marked
}

/// The table for a mark such as `group less place count`: the keys of one table, less other tables' and single ones.
fn key_table(mark: &str) -> String {
    let (table, left_out) = mark.split_once(" less ").unwrap_or((mark, ""));
    let is_left_out = |key: &Key| {
        left_out.split(' ').any(|word| {
            keys_of(word)
                .map_or(word == key.name, |keys| keys.iter().any(|other| other.name == key.name))
        })
    };
    let mut keys = keys_of(table).unwrap_or_else(|| panic!("there is no table `{table}`"));
    keys.retain(|key| !is_left_out(key));
    let has_defaults = keys.iter().any(|key| !["", "required"].contains(&key.default));
    let row = |[key, default, meaning]: [&str; 3]| match has_defaults {
        true => format!("| {key} | {default} | {meaning} |\n"),
        false => format!("| {key} | {meaning} |\n"),
    };
    let rows = keys.iter().map(|key| {
        row([&format!("`{}`", key.name), &with_code(key.default), &with_code(key.meaning)])
    });
    [row(["key", "default", "meaning"]), row(["---"; 3])].into_iter().chain(rows).collect()
}

#[test]
fn the_tables_of_keys_follow_from_their_declarations() {
    for page in [
        "scenarios.md",
        "buildings.md",
        "events.md",
        "exits.md",
        "flocks.md",
        "plans.md",
        "stages.md",
        "people.md",
    ] {
        let text = std::fs::read_to_string(repository().join("docs").join(page)).unwrap();
        let marks: Vec<&str> = text
            .lines()
            .filter_map(|line| line.strip_prefix("<!-- keys: ")?.strip_suffix(" -->"))
            .collect();
        assert!(!marks.is_empty(), "docs/{page} has no table of keys");
        for mark in marks {
            assert_rows(page, &format!("<!-- keys: {mark} -->\n"), &key_table(mark));
        }
    }
}

#[test]
fn each_model_has_a_page_that_lists_its_parameters() {
    for spec in models::ALL {
        assert_lists(&format!("models/{}.md", spec.kind), spec.parameters);
    }
    let walk = models::find("walk").unwrap();
    assert_lists("routing.md", &walk.all_parameters()[walk.parameters.len()..]);
}
