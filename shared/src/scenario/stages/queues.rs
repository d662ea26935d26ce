//! Fits a queue to the floor, and finds places for its servers.

use super::Queue;
use crate::geometry::{Plan, QueuePath, crosses, nearest_on};
use crate::scenario::Fault;
use glam::DVec2;

/// From one desk of a row to the next, in metres.
const DESK_PITCH: f64 = 0.9;
/// A point of a path may lie this many metres off the floor, as on the edge of a counter.
const SLACK: f64 = 0.05;
/// Whoever stands at a desk is this many metres from the walls.
const ELBOW_ROOM: f64 = 0.25;

pub(super) fn fit(queue: &Queue, plan: &Plan, key: &str) -> Result<QueuePath, Fault> {
    let nearest_wall = |point: DVec2| {
        let feet = plan
            .floor
            .edges()
            .map(|wall| (nearest_on(wall, point), (wall[1] - wall[0]).normalize().perp()));
        feet.min_by(|a, b| a.0.distance(point).total_cmp(&b.0.distance(point))).unwrap_or_default()
    };
    let clear_of_walls = |&given: &[f64; 2], part: &str| {
        let mut point = DVec2::from(given);
        if !plan.floor.contains(point) && nearest_wall(point).0.distance(point) > SLACK {
            let problem =
                format!("queue `{}` is off the floor at {}", queue.name, plan.show(point));
            return Err(Fault::new(problem, "move that point").at(format!("{key}.{part}")));
        }
        for _ in 0..4 {
            let (foot, inward) = nearest_wall(point);
            if foot.distance(point) < ELBOW_ROOM - 1e-6 {
                let is_on_it = !plan.floor.contains(point) || foot.distance(point) < 1e-3;
                let moved =
                    foot + ELBOW_ROOM * if is_on_it { inward } else { (point - foot).normalize() };
                point = if plan.floor.contains(moved) { moved } else { point };
            }
        }
        Ok(point)
    };
    let is_walled = |way: [DVec2; 2]| plan.floor.edges().any(|wall| crosses(way, wall));
    let mut path: Vec<DVec2> =
        queue.path.iter().map(|point| clear_of_walls(point, "path")).collect::<Result<_, _>>()?;
    path.dedup_by(|a, b| a.distance(*b) < 0.01);
    if path.len() < 2 {
        return Err(Fault::new(
            "a queue's path needs two points",
            "give its head and its tail, like [[20, 5], [4, 5]]",
        )
        .at(format!("{key}.path")));
    }
    if let Some(way) = path.windows(2).find(|way| is_walled([way[0], way[1]])) {
        let problem = format!(
            "queue `{}` runs through a wall between {} and {}",
            queue.name,
            plan.show(way[0]),
            plan.show(way[1])
        );
        return Err(Fault::new(problem, "add points that lead it round").at(format!("{key}.path")));
    }
    let (head, across) = (path[0], (path[1] - path[0]).normalize().perp());
    let mut desks: Vec<DVec2> =
        queue.desks.iter().map(|point| clear_of_walls(point, "desks")).collect::<Result<_, _>>()?;
    if let Some(&desk) = desks.iter().find(|&&desk| is_walled([head, desk])) {
        let problem = format!(
            "a wall hides the desk at {} from the head of queue `{}`",
            plan.show(desk),
            queue.name
        );
        return Err(Fault::new(problem, "move one of them").at(format!("{key}.desks")));
    }
    if desks.is_empty() {
        let (count, is_even) = (queue.servers as usize, queue.servers.is_multiple_of(2));
        let steps = (0..2 * count + 1).map(|step| {
            (
                if is_even { (step / 2) as f64 + 0.5 } else { step.div_ceil(2) as f64 },
                [-1.0, 1.0][step % 2],
            )
        });
        let row = steps.map(|(step, side)| head + across * DESK_PITCH * step * side);
        let is_free = |&desk: &DVec2| {
            desk == head
                || (!is_walled([head, desk])
                    && nearest_wall(desk).0.distance(desk) > 0.8 * ELBOW_ROOM)
        };
        desks.extend(row.filter(is_free).take(count));
        if desks.len() < count {
            let problem = format!(
                "there is no room for {count} servers side by side at the head of queue `{}`",
                queue.name
            );
            return Err(Fault::new(problem, "say where each is, with desks = [[x, y], ...]")
                .at(format!("{key}.servers")));
        }
    }
    Ok(QueuePath { name: queue.name.clone(), path, desks })
}
