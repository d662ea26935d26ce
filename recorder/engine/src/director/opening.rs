//! From a scenario to a world that is ready to step. Whatever can be wrong is found here.

use super::cohort::Cohort;
use super::{Director, cast};
use crate::lattice::{self, GridRules, Lattice};
use crate::model::{Model, ModelSpec, Parameters};
use crate::random::Key;
use crate::resolve::Resolved;
use crate::routing::{Router, RoutingSettings};
use crate::simulation::Options;
use crate::space::Space;
use crate::world::{World, search_cells};
use cohue_shared::geometry::{Rect, Region, Shape};
use cohue_shared::recording::Log;
use cohue_shared::scenario::{Change, Fault, NamedShape, Scenario};

impl Director {
    pub fn open(
        scenario: &Scenario,
        spec: &ModelSpec,
        options: Options,
        warnings: &mut Vec<String>,
    ) -> Result<(Self, World, Box<dyn Model>), Fault> {
        let resolved = Resolved::new(scenario, spec, warnings)?;
        let (plan, changes) = resolved.plans(&resolved.scenario)?;
        resolved.check_against(&plan)?;
        resolved.check_events()?;
        let (space, groups) = (Space::of(&plan), resolved.scenario.all_groups());
        let mut cohorts: Vec<Cohort> = groups
            .iter()
            .enumerate()
            .map(|(index, entry)| Cohort::new(index, entry, &resolved, &space))
            .collect();
        let additions = resolved.scenario.event_order().into_iter().enumerate();
        cohorts.extend(
            additions.filter_map(|(turn, event)| {
                Cohort::addition(event, turn, &groups, &resolved, &space)
            }),
        );
        let (model, ranges) = cast(&resolved, &plan, &resolved.parameters, &cohorts)?;
        let mut world = World::new(&plan, resolved.dt, resolved.is_crowd(), ranges, options)?;
        let mut director = Self {
            first_plan: plan.clone(),
            intakes: vec![Default::default(); plan.exits.len()],
            changes,
            router: Router::new(&world, &plan, None),
            plan,
            parameters: resolved.parameters.clone(),
            log: Log::default(),
            cohorts,
            layout: Default::default(),
            event_order: resolved.scenario.event_order(),
            events_done: 0,
            next_id: 0,
            refreshed_at: 0.0,
            resolved,
        };
        director.rehearse_settings()?;

        let mut lost_doors = Vec::new();
        if let Some(rules) = spec.grid.map(|rules| rules(&director.parameters)) {
            let (ground, _) = director.resolved.scenario.space_region()?;
            (director.layout, lost_doors) = lattice::align(&director.plan, &ground, &world, rules)?;
            if let Some([_, wall_chance]) = rules.random_fill {
                director.add_random_walls(&world, rules, wall_chance)?;
                world.set_stage(&director.plan, ranges)?;
            }
        }
        director.dress(&mut world)?;
        director.populate(&mut world, warnings)?;
        director.check_ways(&mut world, lost_doors.first())?;
        warnings.append(&mut lost_doors);
        director.send_everyone(&mut world)?;
        Ok((director, world, model))
    }

    /// Tries each change of parameters now, so that none can stop the run half way.
    fn rehearse_settings(&self) -> Result<(), Fault> {
        let Resolved { scenario, spec, .. } = &self.resolved;
        let layout = |parameters: &Parameters| {
            spec.grid
                .map(|rules| rules(parameters))
                .map(|rules| (rules.cell, rules.capacity, rules.random_fill))
        };
        let (mut parameters, mut plan, unchanged) =
            (self.parameters.clone(), &self.plan, Default::default());
        for (&index, change) in self.event_order.iter().zip(&self.changes) {
            plan = change.plan.as_ref().unwrap_or(plan);
            let settings = match &scenario.events[index].change {
                Change::Set(settings) => settings,
                Change::Edges(_) => &unchanged,
                _ => continue,
            };
            let mut rehearse = || {
                parameters = parameters.changed(spec, settings)?;
                if layout(&parameters) != layout(&self.parameters) {
                    return Err(Fault::new(
                        "the cells cannot change during a run",
                        "set that key under [model]",
                    ));
                }
                spec.is_routed_by_field().then(|| RoutingSettings::new(&parameters)).transpose()?;
                let (_, ranges) = cast(&self.resolved, plan, &parameters, &self.cohorts)?;
                search_cells(&Space::of(plan), ranges.agents).map(drop)
            };
            rehearse().map_err(|fault| {
                let key = format!(
                    "event.{index}.{}{}",
                    scenario.events[index].change.key(),
                    fault.key.strip_prefix("model").unwrap_or("")
                );
                fault.at(key)
            })?;
        }
        Ok(())
    }

    /// The walls follow from the seed, so they go into the plan but not into the stored scenario.
    fn add_random_walls(
        &mut self,
        world: &World,
        rules: GridRules,
        chance: f64,
    ) -> Result<(), Fault> {
        let lattice = Lattice::new(&self.plan, world, rules, self.layout);
        let mut stream = Key::from_seed(self.resolved.scenario.seed).name("random walls").stream();
        let goals: Vec<usize> = self
            .cohorts
            .iter()
            .filter_map(|cohort| cohort.goal.filter(|_| cohort.on_stage))
            .map(|goal| lattice.own_cell_at(goal))
            .collect();
        let is_plain = |&cell: &usize| {
            lattice.is_floor(cell) && lattice.exit_at(cell).is_none() && !goals.contains(&cell)
        };
        let square = |cell| {
            let (centre, turn) =
                (world.space.to_plan(lattice.centre(cell)), lattice.turn().as_dvec2());
            let upright = Rect::default().grown(0.5 * f64::from(rules.cell) + 2e-4);
            Region::from(upright).mapped(|corner| centre + turn.rotate(corner))
        };
        let squares: Vec<Region> = (0..lattice.len())
            .filter(is_plain)
            .filter(|_| stream.uniform() < chance)
            .map(square)
            .collect();
        if !squares.is_empty() {
            let mut scenario = self.resolved.scenario.clone();
            scenario.obstacles.push(NamedShape::new(
                "random-walls",
                Shape::Wkt(Region::union(&squares).to_wkt()),
            ));
            (self.first_plan, self.changes) = self.resolved.plans(&scenario)?;
            self.plan = self.first_plan.clone();
        }
        Ok(())
    }
}
