//! Notices when a crowd has stopped getting anywhere, and says who is stuck.

use crate::director::Director;
use crate::routing::Target;
use crate::world::World;
use cohue_shared::geometry::{Rect, show_point};

/// Coming this much nearer one's goal than ever before, in metres, is progress.
const PROGRESS: f32 = 0.1;
/// How many of the stuck are named.
const NAMED: usize = 5;

/// Whether anyone has come nearer their goal since the last look, or is only waiting their time; or
/// nobody has anywhere to get to.
pub(crate) fn is_being_made(world: &mut World) -> bool {
    let (mut progress, mut anyone_leaving) = (false, false);
    for slot in 0..world.agents.len() {
        let (distance, waiting) = (world.route(slot).distance, world.is_waiting(slot));
        anyone_leaving |= !matches!(world.goal_of(slot).target, Target::Point(_));
        let best = &mut world.agents.records[slot].best_distance;
        if distance < *best - PROGRESS {
            (*best, progress) = (distance, true);
        }
        progress |= waiting;
    }
    let exits_work = world.lattice.as_ref().is_none_or(|lattice| lattice.rules.exits_remove);
    progress || !anyone_leaving || !exits_work
}

/// For each group, how many are stuck and where. Those nearest their goal are named, since a jam is
/// held up at its head.
pub(crate) fn describe_stuck(world: &World, director: &Director) -> Vec<String> {
    let agents = &world.agents;
    let mut slots: Vec<usize> =
        agents.slots_by_id().into_iter().map(|slot| slot as usize).collect();
    slots.sort_by(|&a, &b| {
        agents
            .group(a)
            .cmp(&agents.group(b))
            .then(world.route(a).distance.total_cmp(&world.route(b).distance))
    });
    let place = |&slot: &usize| (world.space.to_plan(agents.position(slot)) * 10.0).round() / 10.0;
    let describe = |members: &[usize]| {
        let Rect { min, max } = Rect::around(members.iter().map(place)).unwrap_or_default();
        let named: Vec<String> = members
            .iter()
            .take(NAMED)
            .map(|slot| format!("agent {} at {}", agents.id(*slot), show_point(place(slot))))
            .collect();
        let (count, group) = (members.len(), director.group_name(agents.group(members[0])));
        let extent = if count > NAMED {
            format!(" between {} and {}, foremost", show_point(min), show_point(max))
        } else {
            String::new()
        };
        format!("stuck: {count} of `{group}`{extent}: {}", named.join(", "))
    };
    slots.chunk_by(|&a, &b| agents.group(a) == agents.group(b)).map(describe).collect()
}
