//! Gives each group its goal, and makes sure that everyone can get there.

use super::Resolved;
use crate::routing::{Field, Goal, Grid, GridSettings};
use crate::world::World;
use cohue_shared::geometry::show_point;
use cohue_shared::scenario::Fault;
use cohue_shared::text::{grouped, rounded};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

/// Builds the world's goals, and gives each group's. Groups of one size and exit share a goal.
pub(super) fn establish(world: &mut World, resolved: &Resolved) -> Result<Vec<u16>, Fault> {
    let (mut grids, mut known) = (BTreeMap::new(), BTreeMap::new());
    let mut goal_of_group = Vec::new();
    world.goals.clear();
    for (group, body) in resolved.scenario.groups.iter().zip(&resolved.bodies) {
        let exit = group.exit.as_ref().and_then(|name| resolved.scenario.exit_index(name));
        let radius = body.radius.range()[1] as f32;
        let goal = *known.entry((exit, radius.to_bits())).or_insert(world.goals.len());
        goal_of_group.push(goal as u16);
        if goal < world.goals.len() {
            continue;
        }
        let mut field = None;
        if resolved.is_routed() {
            let grid = match grids.entry(radius.to_bits()) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    entry.insert(Arc::new(routing_grid(world, resolved, radius)?))
                }
            };
            let outlines = &world.exits.outlines;
            let targets = exit.map_or(&outlines[..], |exit| &outlines[exit..=exit]);
            field = Some(Field::new(Arc::clone(grid), targets.to_vec()));
        }
        world.goals.push(Goal { exit, field });
    }
    Ok(goal_of_group)
}

fn routing_grid(world: &World, resolved: &Resolved, radius: f32) -> Result<Grid, Fault> {
    let cell = Some(resolved.parameters.number("routing_cell")).filter(|&cell| cell > 0.0);
    let settings =
        GridSettings { radius, cell, clearance: resolved.parameters.number("clearance") };
    Grid::new(&world.space, &world.walls.segments, settings)
}

pub(super) fn check_reachable(world: &World, resolved: &Resolved) -> Result<(), Fault> {
    let agents = &world.agents;
    let is_shut_in =
        |&slot: &usize| resolved.is_routed() && world.route(slot).distance.is_infinite();
    let shut_in: Vec<usize> = (0..agents.len()).filter(is_shut_in).collect();
    let Some(&first) = shut_in.iter().min_by_key(|&&slot| agents.id(slot)) else { return Ok(()) };
    let index = agents.group(first);
    let group = &resolved.scenario.groups[index];
    let problem = format!(
        "{} of group `{}` cannot reach {}, for instance from {}",
        grouped(shut_in.iter().filter(|&&slot| agents.group(slot) == index).count() as u64),
        group.name,
        group.exit.as_ref().map_or("any exit".to_owned(), |name| format!("exit `{name}`")),
        show_point(world.space.to_plan(agents.position(first))),
    );
    let fix = format!(
        "open a way at least {} m wide, or give the group a start shape on the exit's side",
        rounded(2.0 * resolved.bodies[index].radius.range()[1], 3),
    );
    Err(Fault::new(problem, fix).at(format!("group.{index}.exit")))
}
