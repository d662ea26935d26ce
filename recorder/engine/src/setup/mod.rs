//! From a scenario to a world that is ready to step. Whatever can be wrong is found here.

mod goals;
mod population;
mod resolve;

pub(crate) use resolve::Resolved;

use crate::exits::allowance;
use crate::model::{Model, ModelSpec, Setup};
use crate::simulation::Options;
use crate::space::Space;
use crate::world::World;
use cohue_shared::geometry::Plan;
use cohue_shared::scenario::{Fault, Scenario};

/// A run at its start.
pub(crate) struct Prepared {
    pub resolved: Resolved,
    pub plan: Plan,
    pub world: World,
    pub model: Box<dyn Model>,
    pub warnings: Vec<String>,
}

pub(crate) fn prepare(
    scenario: &Scenario,
    spec: &ModelSpec,
    options: Options,
) -> Result<Prepared, Fault> {
    let mut warnings = Vec::new();
    let resolved = Resolved::new(scenario, spec, &mut warnings)?;
    let plan = resolved.scenario.plan()?;
    resolved.check_against(&plan)?;

    let (dt, max_radius) = (resolved.dt as f32, resolved.max_radius());
    let model = (spec.build)(&Setup {
        parameters: &resolved.parameters,
        space: Space::of(&plan),
        dt,
        max_radius,
        max_speed: resolved.max_speed(),
    })?;
    let wall_range = (max_radius + model.wall_reach().max(max_radius)).max(allowance(max_radius));
    let mut world = World::new(&plan, dt, model.reach(), wall_range, options)?;

    let goal_of_group = goals::establish(&mut world, &resolved)?;
    let newcomers = population::create(&world, &plan, &resolved, &goal_of_group, &mut warnings)?;
    world.admit(newcomers);
    goals::check_reachable(&world, &resolved)?;
    Ok(Prepared { resolved, plan, world, model, warnings })
}
