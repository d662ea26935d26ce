//! Creates the agents that are there at the start.

use super::Resolved;
use crate::agents::{Move, Newcomer, Record};
use crate::placement::{Occupancy, Placer};
use crate::random::Key;
use crate::world::World;
use cohue_shared::geometry::{Edges, Plan, Region, Shape};
use cohue_shared::scenario::{Fault, Start};
use glam::Vec2;

/// Everyone, in order of id: ids count from 0 through the groups in turn.
pub(super) fn create(
    world: &World,
    plan: &Plan,
    resolved: &Resolved,
    goal_of_group: &[u16],
    warnings: &mut Vec<String>,
) -> Result<Vec<Newcomer>, Fault> {
    let groups = &resolved.scenario.groups;
    let key_of = |index: usize| Key::from_seed(resolved.scenario.seed).name(&groups[index].name);
    let (mut everyone, mut ranges) = (Vec::new(), Vec::new());
    for (index, group) in groups.iter().enumerate() {
        let first_id = everyone.len();
        ranges.push(first_id..first_id + group.count);
        everyone.extend((0..group.count).map(|member| {
            let record = Record {
                id: (first_id + member) as u32,
                group: index as u16,
                goal: goal_of_group[index],
                key: key_of(index).number(member as u64),
                best_distance: f32::INFINITY,
            };
            newcomer(record, resolved)
        }));
    }

    let occupancy = Occupancy::new(world.space, everyone.len(), resolved.max_radius());
    let mut placer = Placer { world, plan, occupancy };
    // Those with fixed positions go first, so that the rest can keep clear of them.
    let mut in_turn: Vec<usize> =
        (0..groups.len()).filter(|&index| groups[index].count > 0).collect();
    in_turn.sort_by_key(|&index| !matches!(groups[index].start, Start::At(_)));
    for index in in_turn {
        let (group, members) = (&groups[index], &mut everyone[ranges[index].clone()]);
        let at = |key: &'static str| move |fault: Fault| fault.at(format!("group.{index}.{key}"));
        if let Start::At(points) = &group.start {
            let counts = placer.put_at(members, points).map_err(at("positions"))?;
            for (count, what) in
                counts.into_iter().zip(["moved clear of a wall", "overlapping someone"])
            {
                let name = &group.name;
                warnings.extend(
                    (count > 0).then(|| format!("group `{name}` starts with {count} {what}")),
                );
            }
            continue;
        }
        let shape = if let Start::Within(shape) = &group.start { Some(shape) } else { None };
        let exit = world.goals[usize::from(goal_of_group[index])].exit;
        let region =
            start_region(plan, shape, exit).map_err(at(shape.map_or("count", Shape::key)))?;
        placer.scatter(members, &region, key_of(index)).map_err(at("count"))?;
    }
    Ok(everyone)
}

fn newcomer(record: Record, resolved: &Resolved) -> Newcomer {
    let body = resolved.bodies[usize::from(record.group)];
    let stream = |purpose| record.key.name(purpose).stream();
    let speed = stream("speed").draw(body.speed) as f32;
    let heading =
        if resolved.is_routed() { Vec2::ZERO } else { stream("heading").direction().as_vec2() };
    let radius = stream("radius").draw(body.radius) as f32;
    Newcomer { record, start: Move::new(Vec2::ZERO, heading * speed), radius, speed }
}

/// The part of `shape` that is floor, less the exits that would take its agents at once.
fn start_region(plan: &Plan, shape: Option<&Shape>, exit: Option<usize>) -> Result<Region, Fault> {
    let on_floor = match shape {
        None => plan.floor.clone(),
        Some(shape) if plan.edges == Edges::Open => shape.region()?.difference(&plan.solid),
        Some(shape) => shape.region()?.intersection(&plan.floor),
    };
    let exits = exit.map_or(&plan.exits[..], |exit| &plan.exits[exit..=exit]);
    let region = on_floor.difference(&Region::union(exits.iter().map(|exit| &exit.region)));
    if region.triangles().is_empty() {
        let problem = "the start area lies outside the space, or inside an obstacle or an exit";
        return Err(Fault::new(problem, "move it so that it covers some free floor"));
    }
    Ok(region)
}
