//! A plan file with several levels, read as the floors of a building.

use super::plan_link::PlanLink;
use super::{Floor, Joint, Pace, Scenario, Setting, Space, Stair};
use crate::plan_file::{Furnishing, Reading};
use crate::text::{rounded, same_name};
use glam::DVec2;

/// From one level to the next, in metres, where a file gives no heights.
const STOREY_HEIGHT: f64 = 3.5;

impl Scenario {
    /// Whether it asks for nothing that works on one floor only.
    pub(super) fn could_be_a_building(&self) -> bool {
        let routing = self.model.parameters.get("routing");
        ["walk", "social-force", "orca", "contact"].contains(&&*self.model.kind)
            && !matches!(routing, Some(Setting::Word(routing)) if same_name(routing, "visibility"))
            && self.floors.is_empty()
            && self.groups.iter().all(|group| group.destinations.is_empty())
    }
}

fn heights_of(levels: &[String]) -> Vec<f64> {
    let numbers: Option<Vec<f64>> = levels
        .iter()
        .map(|level| level.parse().ok().filter(|number: &f64| number.abs() < 1e3))
        .collect();
    let numbers = numbers.unwrap_or_else(|| (0..levels.len()).map(|index| index as f64).collect());
    numbers.into_iter().map(|number| number * STOREY_HEIGHT).collect()
}

impl PlanLink {
    /// Gives a scenario a floor for each level, and the flights that the file draws.
    pub(super) fn read_as_floors(&self, scenario: &mut Scenario) -> Reading {
        let furnishing = Furnishing { is_one_of_several: true, ..Furnishing::default() };
        let Reading { levels, level: usual, mut heights, flights, .. } =
            Reading::open(&self.path, &self.options, &furnishing);
        let mut said = vec![format!(
            "its levels {} are read as floors of those names; `level` or --level reads one alone",
            levels.join(", ")
        )];
        if heights.len() != levels.len() {
            heights = heights_of(&levels);
            said.push(format!(
                "it gives no heights, so its levels are taken to be {} m apart",
                rounded(STOREY_HEIGHT, 1)
            ));
        }
        scenario.floors = levels
            .iter()
            .zip(heights)
            .map(|(name, z)| Floor::new(name, z, Space::Size([1.0; 2])))
            .collect();
        let usual = usual.unwrap_or_default();
        if scenario.put_what_has_no_floor_on(&usual) {
            said.push(format!("whatever in the scenario has no `floor` is put on floor `{usual}`, and nobody on the others"));
        }
        let own_stairs = scenario.stairs.len();
        for (flight, edges) in flights {
            let [from, to] = [0, 1].map(|end| {
                let [a, b]: [DVec2; 2] = edges[end];
                Joint::new(&levels[flight.levels[end]], [a.x, a.y, b.x, b.y])
            });
            let mut names = (1..).map(|copy| {
                if copy == 1 { flight.name.clone() } else { format!("{}-{copy}", flight.name) }
            });
            let name = names
                .find(|name| !scenario.stairs.iter().any(|stair| same_name(&stair.name, name)));
            scenario.stairs.push(Stair {
                kind: flight.kind,
                pace: flight.speed.map(Pace::Speed),
                ..Stair::new(name.unwrap_or_default(), from, to)
            });
        }

        let mut whole: Option<Reading> = None;
        for (floor, level) in levels.iter().enumerate() {
            let mut link = Self { floor: Some(floor), ..self.clone() };
            link.options.level = Some(level.clone());
            let mut reading = link.read_for(scenario);
            if *level != usual
                && let Some(refusal) = reading.refusal.take()
            {
                said.push(format!("level {level} is left out: {}", refusal.problem()));
                scenario.floors[floor].space = None;
            } else {
                // The file itself says at what height its exits are, so there is no doubt to raise.
                link.furnish(scenario, &reading);
            }
            whole = Some(match whole {
                Some(whole) => whole.joined_with(reading),
                None => reading,
            });
        }
        scenario.floors.retain(|floor| floor.space.is_some());
        said.extend(scenario.drop_stairs_that_do_not_fit(own_stairs));
        let mut whole = whole.unwrap_or_default();
        whole
            .plan
            .warnings
            .splice(..0, said.iter().map(|text| format!("{}: {text}", self.path.display())));
        whole
    }
}

impl Scenario {
    /// Of those from `first` on, which the user cannot mend in the scenario. Gives the reason for each.
    fn drop_stairs_that_do_not_fit(&mut self, first: usize) -> Vec<String> {
        let mut reasons = Vec::new();
        while let Err(fault) = self.laid_out().map(drop) {
            let stair = fault
                .key
                .strip_prefix("stair.")
                .and_then(|rest| rest.split('.').next()?.parse().ok());
            let Some(stair) = stair.filter(|stair| (first..self.stairs.len()).contains(stair))
            else {
                break;
            };
            reasons.push(format!(
                "`{}` is left out: {}",
                self.stairs.remove(stair).name,
                fault.problem
            ));
        }
        reasons
    }
}
