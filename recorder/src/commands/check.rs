//! `cohue check`

use super::Answer;
use super::arguments::ScenarioArguments;
use crate::terminal;
use anyhow::Result;
use cohue_engine::Options;
use cohue_shared::text::rounded;
use serde_json::{Value, json};

/// Check a scenario without running it: its keys, its shapes, the room to start in and the way out
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohue check lobby.toml --set group.crowd.count=600")]
pub struct Check {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// Print JSON, for programs
    #[arg(long)]
    json: bool,
}

impl Check {
    pub fn run(self) -> Result<Answer> {
        let file = self.scenario.open()?;
        let simulation = self.scenario.start(&file, Options::default())?;
        let (scenario, header) = (simulation.scenario(), simulation.header());
        let plan = &header.plan;
        if self.json {
            let exit = |exit: usize| json!({ "name": plan.exits[exit].name, "kind": plan.exit_kind(exit).name(), "width": (plan.exit_width(exit) * 1e3).round() / 1e3 });
            terminal::print_json(&json!({
                "floor_area": plan.floor.area(),
                "exits": (0..plan.exits.len()).map(exit).collect::<Value>(),
                "floors": [{ "name": "ground", "z": 0.0, "area": plan.floor.area() }],
                "warnings": ([file.scenario_with_warnings()?.1, simulation.warnings().to_vec()].concat()),
            }))?;
            return Ok(Answer::Yes);
        }
        let [width, height] = header.plan.bounds.size().to_array().map(|side| rounded(side, 2));
        let [duration, dt, fps] = [scenario.duration, scenario.dt, scenario.fps]
            .map(|value| rounded(value.unwrap_or(0.0), 4));
        let mut facts = vec![
            ("model", format!("{}, seed {}", header.model, header.seed)),
            (
                "space",
                format!(
                    "{width} × {height} m, with {} m² of floor",
                    rounded(header.plan.floor.area(), 1)
                ),
            ),
            ("time", format!("up to {duration} s in steps of {dt} s, {fps} frames a second")),
        ];
        facts.extend((0..plan.exits.len()).map(|exit| {
            let width = rounded(plan.exit_width(exit), 2);
            let what = plan
                .door(exit)
                .map_or(format!("an area {width} m across"), |_| format!("a door {width} m wide"));
            ("exit", format!("{}: {what}", plan.exits[exit].name))
        }));
        for group in &scenario.groups {
            facts.push((
                "group",
                format!("{}: {}", group.name, header.subject.counted(group.count as u64)),
            ));
        }
        facts.extend(scenario.sources.iter().map(|source| ("source", source.group.name.clone())));
        facts.extend(scenario.drones.iter().map(|drone| ("drone", drone.group.name.clone())));
        facts.extend(header.changes.iter().map(|change| {
            ("event", format!("at {} s, {}", rounded(change.time, 3), change.label))
        }));
        terminal::print(format_args!("{} is ready to run", self.scenario.scenario.display()))?;
        terminal::print_facts(&facts)?;
        Ok(Answer::Yes)
    }
}
