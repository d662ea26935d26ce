//! `cohue completions`, `cohue man` and `cohue schema`, each made from the definitions themselves.

use super::Answer;
use crate::cli::terminal;
use crate::output::Output;
use anyhow::Result;
use clap::CommandFactory;
use cohue_engine::model::{ModelSpec, Parameter, Values};
use cohue_engine::models;
use cohue_shared::InputError;
use cohue_shared::text::suggest;
use serde_json::{Map, Value, json};
use std::path::PathBuf;

/// Print a script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cohue completions bash > ~/.local/share/bash-completion/completions/cohue"
)]
pub struct Completions {
    #[arg(ignore_case = true)]
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Result<Answer> {
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut crate::cli::Arguments::command(),
            "cohue",
            &mut script,
        );
        terminal::print(String::from_utf8_lossy(&script).trim_end()).map(|()| Answer::Yes)
    }
}

/// Print a manual page, or write them all into a folder
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cohue man record | man -l -\n  cohue man -o ~/.local/share/man/man1"
)]
pub struct Man {
    /// The command whose page to print [default: the page that lists them]
    command: Option<String>,
    /// The folder to write every page into
    #[arg(short, long, value_name = "DIR", conflicts_with = "command")]
    output: Option<PathBuf>,
    /// Replace pages that exist
    #[arg(long, requires = "output")]
    force: bool,
}

fn page(command: &clap::Command) -> Result<Vec<u8>> {
    let mut page = Vec::new();
    clap_mangen::Man::new(command.clone()).render(&mut page)?;
    Ok(page)
}

impl Man {
    pub fn run(self) -> Result<Answer> {
        let mut top = crate::cli::Arguments::command().disable_help_subcommand(true);
        top.build();
        if let Some(folder) = &self.output {
            for command in top.get_subcommands().chain([&top]) {
                let path =
                    folder.join(format!("{}.1", command.get_display_name().unwrap_or("cohue")));
                Output::new(&path, self.force, &[])?.write_bytes(&page(command)?)?;
            }
            return Ok(Answer::Yes);
        }
        let find = |name: &String| {
            let fix = suggest(name, top.get_subcommands().map(clap::Command::get_name));
            top.find_subcommand(name)
                .ok_or_else(|| InputError::new(name, "there is no such command", fix))
        };
        let command = self.command.as_ref().map_or(Ok(&top), find)?;
        terminal::print(String::from_utf8_lossy(&page(command)?).trim_end()).map(|()| Answer::Yes)
    }
}

/// Print a JSON Schema for scenarios, with which an editor completes and checks them
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cohue schema > cohue.schema.json\n\nThen start a scenario with the line: #:schema ./cohue.schema.json"
)]
pub struct Schema;

fn parameter_schema(parameter: &Parameter) -> (String, Value) {
    let mut schema = match parameter.values {
        Values::Number { default, range: [least, most], .. } => {
            json!({ "type": "number", "default": default, "minimum": least, "maximum": most })
        }
        Values::Switch(default) => json!({ "type": "boolean", "default": default }),
        Values::Word(choices) => json!({ "enum": choices, "default": choices[0] }),
        _ => {
            json!({ "type": "array", "items": { "type": "number" }, "minItems": 2, "maxItems": 2 })
        }
    };
    let unit =
        if parameter.unit.is_empty() { String::new() } else { format!(" ({})", parameter.unit) };
    schema["description"] = format!("{}{unit}", parameter.help).into();
    (parameter.name.to_owned(), schema)
}

/// What `[model]` may hold if it names this model.
fn model_schema(spec: &ModelSpec) -> Value {
    let mut keys: Map<String, Value> = spec.all_parameters().iter().map(parameter_schema).collect();
    keys.insert("kind".to_owned(), json!(true));
    let required: &[&str] = if spec.kind == models::ALL[0].kind { &[] } else { &["kind"] };
    json!({
        "if": { "properties": { "kind": { "const": spec.kind } }, "required": required },
        "then": { "properties": keys, "additionalProperties": false },
    })
}

impl Schema {
    pub fn run(self) -> Result<Answer> {
        let mut schema = cohue_shared::scenario::json_schema();
        let (model, kinds) =
            (&mut schema["properties"]["model"], models::ALL.iter().map(|spec| spec.kind));
        model["properties"] = json!({ "kind": { "enum": kinds.collect::<Vec<_>>(), "default": models::ALL[0].kind } });
        model["allOf"] = models::ALL.iter().map(model_schema).collect();
        terminal::print_json(&schema).map(|()| Answer::Yes)
    }
}
