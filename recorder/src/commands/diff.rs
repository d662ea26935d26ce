//! `cohue diff`

use super::Answer;
use super::arguments::{non_negative, open_recording};
use crate::terminal;
use anyhow::Result;
use cohue_shared::compare::{Comparison, Difference, DifferenceKind, Gap, SettingChange};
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
}

impl Diff {
    pub fn run(self) -> Result<Answer> {
        let (a, b) = (open_recording(&self.a)?, open_recording(&self.b)?);
        let comparison = Comparison::of(&a, &b, self.tolerance)?;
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
                "settings": comparison.settings.iter().map(change).collect::<Value>(),
            }))?;
        } else {
            terminal::print(format_args!(
                "A: {}\nB: {}\n{comparison}",
                self.a.display(),
                self.b.display()
            ))?;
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
