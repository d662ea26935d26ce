//! `cohue validate`

use super::Answer;
use super::arguments::svg_output;
use crate::cli::terminal;
use crate::export::validation_to_svg;
use crate::validation::{Check, Request, SUITES};
use anyhow::Result;
use clap::builder::PossibleValuesParser;
use cohue_shared::text::same_name;
use serde_json::json;
use std::io::BufWriter;
use std::path::PathBuf;

/// Set a crowd model beside real experiments and the tests of RiMEA, IMO and ISO; exit 1 if it misses any
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue validate --model orca --only doors,corridor -o orca.svg")]
pub struct Validate {
    /// The crowd model to judge
    #[arg(long, value_name = "KIND", default_value = "walk")]
    model: String,
    /// Change one key in every scenario, such as model.time_gap=1; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Run only these suites
    #[arg(long, value_name = "SUITES", value_delimiter = ',', ignore_case = true,
        value_parser = PossibleValuesParser::new(SUITES.iter().map(|suite| suite.name)))]
    only: Vec<String>,
    /// How many seeds each mean is over
    #[arg(long, value_name = "N", default_value = "10", value_parser = clap::value_parser!(u32).range(1..=100))]
    seeds: u32,
    /// The first of those seeds
    #[arg(long, visible_alias = "first-seed", value_name = "N", default_value = "1")]
    seed: u32,
    /// Also plot door flow and corridor speed, in a file that ends in .svg
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    /// Print JSON, for programs
    #[arg(long)]
    json: bool,
}

impl Validate {
    pub fn run(self) -> Result<Answer> {
        let output = svg_output(self.output.as_deref(), self.force, &[])?;
        let mut request = Request::default();
        (request.model, request.changes) = (self.model.to_lowercase(), self.set);
        (request.seeds, request.first_seed) = (self.seeds, self.seed);
        let is_wanted =
            |name| self.only.is_empty() || self.only.iter().any(|only| same_name(only, name));
        let suites: Vec<_> = SUITES.iter().filter(|suite| is_wanted(suite.name)).collect();

        let bar = terminal::progress_bar("Validating", suites.len() as u64);
        let results: Result<Vec<_>, _> =
            suites.iter().map(|suite| suite.run(&request)).inspect(|_| bar.inc(1)).collect();
        drop(bar);
        let checks = results?.concat();
        let count = |verdict| checks.iter().filter(|check| check.passes == Some(verdict)).count();
        let (passed, missed) = (count(true), count(false));

        if let Some(output) = output {
            let title = [&[request.model.clone()], &request.changes[..]].concat().join(", ");
            output.write_whole(|draft| {
                validation_to_svg(&title, &checks, BufWriter::new(draft.as_file()))
                    .map_err(|error| output.failure(&error))
            })?;
        }
        if self.json {
            terminal::print_json(&json!({
                "model": request.model, "seeds": request.seeds, "passed": passed, "missed": missed, "checks": checks,
            }))?;
        } else {
            terminal::print(format_args!(
                "{}: {passed} of {} checks pass",
                request.model,
                passed + missed
            ))?;
            let with_limits = checks
                .iter()
                .filter(|check| check.passes == Some(true) && check.flow_limits.is_some())
                .count();
            let not_modelled = checks.iter().filter(|check| check.not_modelled).count();
            if with_limits + not_modelled > 0 {
                terminal::print(format_args!(
                    "{with_limits} of those pass only with a flow limit; {not_modelled} more are not modelled"
                ))?;
            }
            let headings = Check::HEADINGS.map(String::from).to_vec();
            terminal::print_table(
                &[headings].into_iter().chain(checks.iter().map(Check::cells)).collect::<Vec<_>>(),
            )?;
        }
        Ok(if missed == 0 { Answer::Yes } else { Answer::No })
    }
}
