//! The docs say what the code does.

use cohue_engine::model::{Parameter, Values};
use cohue_engine::models;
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

/// With `COHUE_UPDATE` set, the table in the page is rewritten first.
fn assert_lists(page: &str, parameters: &[Parameter]) {
    let path = repository().join("docs").join(page);
    let mut text = std::fs::read_to_string(&path).unwrap().replace('\r', "");
    let start = text.find(HEADING).expect("the page has a table of parameters") + HEADING.len();
    let rows = text[start..].split_inclusive('\n').take_while(|line| line.starts_with('|'));
    let (length, expected) =
        (rows.map(str::len).sum::<usize>(), parameters.iter().map(table_row).collect::<String>());
    if std::env::var_os("COHUE_UPDATE").is_some() {
        text.replace_range(start..start + length, &expected);
        return std::fs::write(path, text).unwrap();
    }
    assert_eq!(text[start..start + length], expected, "in docs/{page}");
}

#[test]
fn each_model_has_a_page_that_lists_its_parameters() {
    for spec in models::ALL {
        assert_lists(&format!("models/{}.md", spec.kind), spec.parameters);
    }
    let walk = models::find("walk").unwrap();
    assert_lists("routing.md", &walk.all_parameters()[walk.parameters.len()..]);
}
