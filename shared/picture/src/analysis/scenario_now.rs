//! What a recording's scenario says of one moment, beyond the plan.

use cohue_shared::geometry::Region;
use cohue_shared::scenario::{Scenario, ScenarioFile, Setting, Standing, Start};
use glam::DVec2;
use std::borrow::Cow;
use std::collections::BTreeMap;

pub struct ScenarioNow {
    pub scenario: Scenario,
    pub events_done: usize,
    /// The model's parameters.
    pub parameters: BTreeMap<String, Setting>,
    /// The index of each group that has a goal, with that goal.
    pub goals: Vec<(usize, DVec2)>,
    /// The index of each source that is running, with where it lets people in.
    pub sources: Vec<(usize, Region)>,
}

impl ScenarioNow {
    /// Reads a stored scenario.
    pub fn parse(text: &str, events_done: usize) -> Result<Self, String> {
        let scenario = ScenarioFile::parse("its scenario", text).and_then(|file| file.scenario());
        Ok(Self::of(scenario.map_err(|error| error.to_string())?, events_done))
    }

    /// A scenario after so many of its events.
    pub fn of(scenario: Scenario, events_done: usize) -> Self {
        let shown = scenario.laid_out().unwrap_or(Cow::Borrowed(&scenario));
        let Standing { parameters, groups } = Standing::after(&shown, events_done);
        let (mut goals, mut sources) = (Vec::new(), Vec::new());
        let all = shown.all_groups().into_iter().zip(groups).enumerate();
        for (index, (entry, now)) in all.filter(|(_, (_, now))| now.awaits.is_none()) {
            goals.extend(now.goal.map(|goal| (index, goal.into())));
            if let (Some(_), None, Start::Within(shape)) =
                (entry.source, now.stopped_at, &entry.group.start)
            {
                sources.extend(shape.region().map(|region| (index, region)));
            }
        }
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
