//! `cohue info`

use super::Answer;
use super::arguments::open_recording;
use crate::cli::terminal;
use crate::figures::describe_ending;
use anyhow::Result;
use cohue_shared::InputError;
use cohue_shared::geometry::show_point;
use cohue_shared::recording::{Log, Recording, Summary};
use cohue_shared::text::{byte_size, grouped, rounded};
use serde_json::{Value, json};
use std::path::PathBuf;

/// Show what a recording holds
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue info door.cohue --json")]
pub struct Info {
    /// A recording
    file: PathBuf,
    /// Print JSON, for programs
    #[arg(long)]
    json: bool,
    /// Print the scenario that made it, with every default filled in
    #[arg(long, conflicts_with = "json")]
    scenario: bool,
}

impl Info {
    pub fn run(self) -> Result<Answer> {
        let recording = open_recording(&self.file)?;
        if self.scenario {
            let missing = || {
                InputError::new(self.file.display(), "it was not simulated", "leave --scenario out")
            };
            terminal::print(recording.header().scenario.as_ref().ok_or_else(missing)?.trim_end())?;
        } else if self.json {
            terminal::print_json(&as_json(&recording))?;
        } else {
            terminal::print(self.file.display())?;
            terminal::print_facts(&facts(&recording))?;
            let events = recording
                .header()
                .changes
                .iter()
                .map(|change| (at_time(change.time), change.label.clone()));
            terminal::print_facts(&events.collect::<Vec<_>>())?;
            print_log(recording.log(), usize::MAX)?;
        }
        Ok(Answer::Yes)
    }
}

fn as_json(recording: &Recording) -> Value {
    let (header, summary) = (recording.header(), recording.summary());
    let simulated = header.scenario.is_some();
    let bounds = header.plan.bounds;
    let floors = header.plan.building.iter().flat_map(|building| building.floors());
    json!({
        "name": header.name,
        "hash": summary.hash.to_string(),
        "frames": summary.frames,
        "fps": header.clock.fps,
        "duration": recording.duration(),
        "agents": summary.agents,
        "remaining": summary.remaining,
        "agent_frames": summary.agent_frames,
        "agent_steps": summary.agent_steps,
        "ended": summary.ended.name(),
        "complete": recording.is_finished(),
        "model": simulated.then_some(&header.model),
        "model_revision": simulated.then_some(header.model_revision),
        "seed": simulated.then_some(header.seed),
        "groups": header.groups,
        "events": header.changes.iter().map(|change| json!({ "time": change.time, "text": change.label })).collect::<Value>(),
        "remarks": recording.log().remarks.iter().map(|remark| json!({ "time": remark.time, "text": remark.text })).collect::<Value>(),
        "tallies": recording.log().tallies,
        "bounds": [bounds.min.x, bounds.min.y, bounds.max.x, bounds.max.y],
        "depth": header.plan.depth,
        "floors": floors.map(|floor| json!({ "name": floor.name, "z": floor.z })).collect::<Value>(),
        "precision": header.precision(),
        "bytes": recording.file_size(),
        "format_version": recording.format_version(),
        "written_by": header.written_by,
    })
}

fn facts(recording: &Recording) -> Vec<(&'static str, String)> {
    let (header, summary) = (recording.header(), recording.summary());
    let (bounds, fps) = (header.plan.bounds, rounded(header.clock.fps, 3));
    let model =
        format!("{} (revision {}), seed {}", header.model, header.model_revision, header.seed);
    let mut facts = vec![
        ("name", header.name.clone()),
        ("model", if header.scenario.is_some() { model } else { String::new() }),
        ("agents", format!("{} ({})", grouped(summary.agents), header.groups.join(", "))),
        ("duration", format!("{} s", rounded(recording.duration(), 2))),
        ("ended", format!("{}: {}", summary.ended.name(), describe_ending(header, summary))),
        (
            "frames",
            format!("{} at {fps} a second, to {} m", grouped(summary.frames), header.precision()),
        ),
        match &header.plan.building {
            Some(building) => {
                let floors = building.floors().iter().filter(|floor| !floor.is_landing);
                ("floors", floors.map(|floor| floor.name.as_str()).collect::<Vec<_>>().join(", "))
            }
            None => ("space", format!("{} to {}", show_point(bounds.min), show_point(bounds.max))),
        },
        ("file", describe_size(recording.file_size(), summary)),
        (
            "format",
            format!("version {}, written by {}", recording.format_version(), header.written_by),
        ),
        ("hash", summary.hash.to_string()),
    ];
    facts.retain(|(_, value)| !value.is_empty());
    facts
}

fn at_time(time: f64) -> String {
    format!("at {} s", rounded(time, 2))
}

/// Prints every warning, the tallies, and up to `most` other remarks: the first and the last ones.
pub fn print_log(log: &Log, most: usize) -> Result<()> {
    let (warnings, remarks): (Vec<_>, Vec<_>) =
        log.remarks.iter().partition(|remark| remark.warning().is_some());
    warnings.iter().filter_map(|remark| remark.warning()).for_each(terminal::warn);
    let mut rows: Vec<_> =
        remarks.iter().map(|remark| (at_time(remark.time), remark.text.clone())).collect();
    if rows.len() > most {
        let note = format!("{} more, which `cohue info` lists", rows.len() - most);
        rows.splice(most / 2..rows.len() - most / 2, [("...".to_owned(), note)]);
    }
    terminal::print_facts(&rows)?;
    terminal::print_facts(
        &log.tallies.iter().map(|(name, value)| (name, rounded(*value, 3))).collect::<Vec<_>>(),
    )
}

pub fn describe_size(bytes: u64, summary: &Summary) -> String {
    let each = bytes as f64 / summary.agent_frames.max(1) as f64;
    format!("{}, {each:.2} bytes per agent per frame", byte_size(bytes))
}
