//! What a recording's scenario says of one moment, beyond the plan.

use cohue_shared::geometry::Region;
use cohue_shared::scenario::{Change, Scenario, ScenarioFile, Setting, Start};
use cohue_shared::text::same_name;
use glam::DVec2;
use std::collections::BTreeMap;

pub struct Script {
    pub scenario: Scenario,
    pub events_done: usize,
    /// The model's parameters.
    pub parameters: BTreeMap<String, Setting>,
    /// The index of each group that has a goal, with that goal.
    pub goals: Vec<(usize, DVec2)>,
    /// The index of each source that is on stage, with where it lets people in.
    pub sources: Vec<(usize, Region)>,
}

impl Script {
    /// Reads a stored scenario.
    pub fn parse(text: &str, events_done: usize) -> Result<Self, String> {
        let scenario = ScenarioFile::parse("its scenario", text).and_then(|file| file.scenario());
        Ok(Self::of(scenario.map_err(|error| error.to_string())?, events_done))
    }

    /// A scenario after so many of its events.
    pub fn of(scenario: Scenario, events_done: usize) -> Self {
        let (mut done, groups) = (scenario.event_order(), scenario.all_groups());
        done.truncate(events_done);
        let changes = || done.iter().map(|&event| &scenario.events[event].change);
        let mut parameters = scenario.model.parameters.clone();
        for change in changes() {
            if let Change::Set(settings) = change {
                parameters.extend(settings.clone());
            }
        }
        let (mut goals, mut sources) = (Vec::new(), Vec::new());
        for (index, entry) in groups.iter().enumerate() {
            if entry.event.is_some_and(|event| !done.contains(&event)) {
                continue;
            }
            let (mut goal, mut is_source) = (entry.group.goal, entry.source.is_some());
            for change in changes() {
                match change {
                    Change::Goal { group, to } if same_name(group, &entry.group.name) => {
                        goal = Some(*to)
                    }
                    Change::RemoveSource(name) if same_name(name, &entry.group.name) => {
                        is_source = false
                    }
                    _ => {}
                }
            }
            goals.extend(goal.map(|goal| (index, goal.into())));
            if let (true, Start::Within(shape)) = (is_source, &entry.group.start) {
                sources.extend(shape.region().map(|region| (index, region)));
            }
        }
        drop(groups);
        Self { scenario, events_done, parameters, goals, sources }
    }

    /// How far a member of a flock sees, for each purpose: the parameters that are called ranges.
    pub fn zones(&self) -> Vec<(String, f64)> {
        let zone =
            |(name, setting): (&String, &Setting)| match (name.strip_suffix("range"), setting) {
                (Some(""), &Setting::Number(range)) => Some((name.clone(), range)),
                (Some(purpose), &Setting::Number(range)) => {
                    Some((purpose.replace('_', " "), range))
                }
                _ => None,
            };
        let mut zones: Vec<_> =
            self.parameters.iter().filter_map(zone).filter(|zone| zone.1 > 0.0).collect();
        zones.sort_by(|a, b| a.1.total_cmp(&b.1));
        zones
    }
}
