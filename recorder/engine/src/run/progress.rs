//! Notices when a crowd has stopped getting anywhere, and says who is stuck.

use crate::routing::Target;
use crate::script::Script;
use crate::world::World;
use cohue_shared::geometry::{Rect, show_point};
use glam::IVec2;
use std::collections::BTreeMap;

/// Coming this much nearer one's goal than ever before, in metres, is progress.
const PROGRESS: f32 = 0.1;
/// How many of the stuck are named.
const NAMED: usize = 5;

/// Whether anyone has come nearer their goal since the last look, or is only waiting their time; or
/// nobody has anywhere to get to.
pub(crate) fn is_being_made(world: &mut World) -> bool {
    let (mut progress, mut anyone_leaving) = (false, false);
    for slot in world.present().collect::<Vec<_>>() {
        let (distance, waiting) = (world.route(slot).distance, world.is_waiting(slot));
        anyone_leaving |= !matches!(world.goal_of(slot).target, Target::Point(_));
        let best = &mut world.agents.records[slot].best_distance;
        if distance < *best - PROGRESS {
            (*best, progress) = (distance, true);
        }
        progress |= waiting;
    }
    let exits_work = world.level.lattice.as_ref().is_none_or(|lattice| lattice.rules.exits_remove);
    progress || !anyone_leaving || !exits_work
}

/// For each group, how many are stuck and where. Those nearest their goal are named, since a jam is
/// held up at its head.
pub(crate) fn describe_stuck(world: &World, script: &Script) -> Vec<String> {
    let agents = &world.agents;
    let mut slots: Vec<usize> =
        world.present_by_id().into_iter().map(|slot| slot as usize).collect();
    slots.sort_by(|&a, &b| {
        agents
            .group(a)
            .cmp(&agents.group(b))
            .then(world.route(a).distance.total_cmp(&world.route(b).distance))
    });
    let place = |&slot: &usize| (world.space.to_plan(agents.position(slot)) * 10.0).round() / 10.0;
    let plan = &script.timeline.plan;
    let describe = |members: &[usize]| {
        let Rect { min, max } = Rect::around(members.iter().map(place)).unwrap_or_default();
        let named: Vec<String> = members
            .iter()
            .take(NAMED)
            .map(|slot| format!("agent {} at {}", agents.id(*slot), plan.show(place(slot))))
            .collect();
        let (count, group) =
            (members.len(), &script.roster.cohorts[agents.group(members[0])].group.name);
        let extent = if count > NAMED && plan.building.is_some() {
            ", foremost".to_owned()
        } else if count > NAMED {
            format!(" between {} and {}, foremost", show_point(min), show_point(max))
        } else {
            String::new()
        };
        format!("stuck: {count} of `{group}`{extent}: {}", named.join(", "))
    };
    let groups = slots.chunk_by(|&a, &b| agents.group(a) == agents.group(b));
    groups.map(describe).chain(counterflow(world, script, &slots)).collect()
}

/// Says so if two groups that are bound for different places are stuck against each other.
fn counterflow(world: &World, script: &Script, slots: &[usize]) -> Option<String> {
    let reach = world.level.lattice.as_ref().map_or(1.0, |lattice| 2.0 * lattice.cell_size());
    let square = |slot: usize| (world.agents.position(slot) / reach).floor().as_ivec2();
    let has_a_way = |slot: &usize| world.route(*slot).distance.is_finite();
    let mut first_in = BTreeMap::new();
    let pair = slots.iter().copied().filter(has_a_way).find_map(|slot| {
        first_in.entry(square(slot).to_array()).or_insert(slot);
        let around = (0..9).map(|k| square(slot) + IVec2::new(k % 3 - 1, k / 3 - 1));
        let mut others = around.filter_map(|square| first_in.get(&square.to_array()).copied());
        others
            .find(|&other| world.goal_of(other).target != world.goal_of(slot).target)
            .map(|other| [other, slot])
    })?;
    let place = world
        .space
        .to_plan(world.agents.position(pair[0]).midpoint(world.agents.position(pair[1])));
    let kind = script.timeline.resolved.spec.kind;
    let advice =
        if kind == "walk" { "" } else { "; under `walk` people find their way past each other" };
    Some(format!(
        "counterflow has locked near {}: people bound for different places block each other, which the rules of \
         `{kind}` allow and which says little of the place{advice}",
        script.timeline.plan.show((place * 10.0).round() / 10.0)
    ))
}
