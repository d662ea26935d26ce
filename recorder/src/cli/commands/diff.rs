//! `cohue diff`

use super::Answer;
use super::arguments::{non_negative, open_recording};
use super::places::PlaceArguments;
use crate::cli::terminal;
use crate::figures;
use anyhow::Result;
use cohue_shared::compare::{Comparison, Difference, DifferenceKind, Gap, SettingChange};
use cohue_shared::measure::Measurements;
use serde_json::{Value, json};
use std::path::PathBuf;

/// Compare two recordings; exit 0 if they match and 1 if not
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue diff before.cohue after.cohue --tolerance 0.01")]
pub struct Diff {
    /// A recording
    a: PathBuf,
    /// Another
    b: PathBuf,
    /// How far apart, in metres, two positions may be and still match
    #[arg(long, value_name = "M", default_value = "0", value_parser = non_negative, allow_negative_numbers = true)]
    tolerance: f64,
    /// Print JSON, for programs
    #[arg(long)]
    json: bool,
    /// Also compare by flows, densities and evacuation times [default: if they share no ids, or one
    /// was imported and they differ]
    #[arg(long)]
    measures: bool,
    #[command(flatten)]
    places: PlaceArguments,
}

impl Diff {
    pub fn run(self) -> Result<Answer> {
        let (a, b) = (open_recording(&self.a)?, open_recording(&self.b)?);
        let comparison = Comparison::of(&a, &b, self.tolerance)?;
        let one_is_imported = a.header().scenario.is_none() || b.header().scenario.is_none();
        let unrelated = !comparison.is_same() && (one_is_imported || !comparison.share_agents);
        let mut measures = None;
        if self.measures || unrelated || self.places.are_given() {
            let request = self.places.request(&[&a, &b])?;
            measures = Some([
                Measurements::of(&a, &request, |_| ())?,
                Measurements::of(&b, &request, |_| ())?,
            ]);
        }
        if self.json {
            let change = |SettingChange { key, a, b, .. }: &SettingChange| json!({ "key": key, "a": a, "b": b });
            terminal::print_json(&json!({
                "same": comparison.is_same(),
                "tolerance": self.tolerance,
                "hash_a": a.summary().hash.to_string(),
                "hash_b": b.summary().hash.to_string(),
                "first": comparison.first.as_ref().map(difference_json),
                "widest": comparison.widest.as_ref().map(gap_json),
                "growth": comparison.growth.iter().map(gap_json).collect::<Value>(),
                "measures": measures.map(|[a, b]| json!({ "a": a, "b": b })),
                "revisions": comparison.revisions.as_ref().map(|revisions| json!({ "model": revisions.model, "numbers": revisions.numbers, "written_by": revisions.written_by })),
                "settings": comparison.settings.iter().map(change).collect::<Value>(),
            }))?;
        } else {
            terminal::print(format_args!(
                "A: {}\nB: {}\n{comparison}",
                self.a.display(),
                self.b.display()
            ))?;
            if let Some([a, b]) = &measures {
                terminal::print("")?;
                let heading = ["By their measures", "A", "B", "change"].map(str::to_owned).to_vec();
                terminal::print_table(&[vec![heading], figures::side_by_side(&[a, b])].concat())?;
            }
        }
        Ok(if comparison.is_same() { Answer::Yes } else { Answer::No })
    }
}

fn difference_json(difference: &Difference) -> Value {
    let Difference { frame, time, agent, kind, .. } = difference;
    let distance =
        if let DifferenceKind::Position { distance, .. } = kind { Some(distance) } else { None };
    json!({
        "frame": frame,
        "time": time,
        "agent": agent,
        "kind": kind.name(),
        "distance": distance,
        "description": difference.to_string(),
    })
}

fn gap_json(gap: &Gap) -> Value {
    let Gap { time, mean, max, agent, in_both, only_in_a, only_in_b, .. } = *gap;
    json!({
        "time": time,
        "mean": mean,
        "max": max,
        "agent": (max > 0.0).then_some(agent),
        "in_both": in_both,
        "only_in_a": only_in_a,
        "only_in_b": only_in_b,
    })
}
