//! On plans drawn at random, everyone who can leave does, and nobody crosses a wall.

use crate::scenario;
use cohue_engine::random::{Key, Stream};
use cohue_engine::{Options, Simulation};
use cohue_shared::{DVec2, dvec2, math};
use std::collections::BTreeMap;

/// Pillars keep this far from each other and from walls, so that there is always a way out.
const PASSAGE: f64 = 0.6;

struct Draft {
    stream: Stream,
    origin: DVec2,
    turn: DVec2,
}

impl Draft {
    fn between(&mut self, least: f64, most: f64) -> f64 {
        least + (most - least) * self.stream.uniform()
    }

    /// The square of a number between two.
    fn mostly_small(&mut self, least: f64, most: f64) -> f64 {
        let root = self.between(least, most);
        root * root
    }

    fn place(&self, point: DVec2) -> [f64; 2] {
        (self.origin + self.turn.rotate(point)).to_array()
    }

    fn polygon(&self, corners: [DVec2; 4]) -> String {
        format!("polygon = {:?}", corners.map(|corner| self.place(corner)))
    }

    /// A slice across the building, from one x to another.
    fn band(&self, from: f64, to: f64, width: f64) -> [DVec2; 4] {
        [dvec2(from, 0.0), dvec2(to, 0.0), dvec2(to, width), dvec2(from, width)]
    }
}

/// A row of two to four rooms, parted by slanted walls with a door in each. Some walls have a slit too, and
/// some exits are doors in the end walls.
fn random_plan(seed: u64) -> String {
    let mut draft =
        Draft { stream: Key::from_seed(seed).stream(), origin: DVec2::ZERO, turn: DVec2::X };
    let mut extras = Draft { stream: Key::from_seed(seed).name("extras").stream(), ..draft };
    if !seed.is_multiple_of(3) {
        draft.turn = math::direction(draft.between(0.0, 6.3));
    }
    if seed % 4 < 2 {
        draft.origin = dvec2(draft.between(3e5, 8e5), draft.between(1e6, 9e6));
    }
    let (rooms, room, width) =
        (draft.between(2.0, 5.0).floor(), draft.between(5.0, 8.0), draft.between(3.0, 9.0));
    let (length, mut obstacles) = (rooms * room, Vec::new());
    for wall in 1..rooms as u32 {
        let (x, slant) = (f64::from(wall) * room, draft.between(-1.0, 1.0));
        let (foot, head) = (dvec2(x - slant, 0.0), dvec2(x + slant, width));
        let (along, door) = ((head - foot).normalize(), 0.55 + 1.45 * draft.mostly_small(0.0, 1.0));
        let gap = foot + along * draft.between(0.2, foot.distance(head) - door - 0.2);
        let half = along.perp() * 0.5 * draft.mostly_small(0.15, 0.7);
        let mut pieces = vec![[foot - along, gap], [gap + along * door, head + along]];
        let (slit, rest) = (extras.between(0.2, 0.45), head.distance(pieces[1][0]));
        if seed % 5 < 2 && rest > slit + 0.6 {
            let start = pieces[1][0] + along * extras.between(0.3, rest - slit - 0.3);
            pieces.push([start + along * slit, head + along]);
            pieces[1][1] = start;
        }
        for [from, to] in pieces {
            obstacles.push(draft.polygon([from - half, from + half, to + half, to - half]));
        }
    }
    for index in 0..rooms as u32 {
        let radius = draft.between(0.1, 0.55);
        let y = draft.between(radius + PASSAGE, width - radius - PASSAGE);
        let [x, y] = draft.place(dvec2((f64::from(index) + 0.5) * room, y));
        obstacles.extend(
            (draft.between(0.0, 1.0) < 0.6).then(|| format!("circle = [{x}, {y}, {radius}]")),
        );
    }
    let mut groups = Vec::new();
    for (exit, from) in
        [("east", 0.5), ("west", length - room + 1.3)].into_iter().take(1 + (seed % 2) as usize)
    {
        let count = draft.between(1.0, 1.2 * width * (room - 1.8)).min(40.0).floor();
        let start = draft.polygon(draft.band(from, from + room - 1.8, width));
        groups.push(format!("exit = '{exit}', count = {count}, {start}"));
    }
    let exits = [("west", 0.0, 1.0), ("east", length, -1.0)].map(|(name, wall, inward)| {
        let (door, depth) = (extras.between(0.6, 2.0), extras.mostly_small(0.1, 0.7));
        let low = extras.between(0.0, width - door);
        let corners = match seed % 7 < 4 {
            true => {
                draft.band(wall, wall + inward * depth, door).map(|corner| corner + DVec2::Y * low)
            }
            false => draft.band(wall, wall + inward * 0.4, width),
        };
        format!("name = '{name}', {}", draft.polygon(corners))
    });
    let outline = draft.band(0.0, length, width).map(|corner| draft.place(corner));
    let ring = [0, 1, 2, 3, 0]
        .map(|corner| format!("{} {}", outline[corner][0], outline[corner][1]))
        .join(", ");
    let list = |tables: &[String]| format!("[\n  {{ {} }},\n]", tables.join(" },\n  { "));
    format!(
        "seed = {seed}\nspace.walkable = 'POLYGON(({ring}))'\nobstacle = {}\nexit = {}\ngroup = {}\n",
        list(&obstacles),
        list(&exits),
        list(&groups),
    )
}

/// Runs a plan to its end, and says what went wrong.
fn fault_of(text: &str) -> Option<String> {
    let mut simulation =
        Simulation::new(&scenario(text), Options::default().with_threads(1)).unwrap();
    let (walls, mut places) = (simulation.plan().walls(), BTreeMap::new());
    while simulation.head_count() > 0 {
        for agent in simulation.agents() {
            let (to, from) =
                (agent.position, places.insert(agent.id, agent.position).unwrap_or(agent.position));
            let is_crossed = |&[a, b]: &[DVec2; 2]| {
                (b - a).perp_dot(from - a) * (b - a).perp_dot(to - a) < 0.0
                    && (to - from).perp_dot(a - from) * (to - from).perp_dot(b - from) <= 0.0
            };
            if walls.iter().any(is_crossed) {
                return Some(format!("agent {} crosses a wall at {from}", agent.id));
            }
        }
        if simulation.is_stalled() || simulation.time() > 900.0 {
            return Some(format!(
                "{} are stuck at {} s",
                simulation.head_count(),
                simulation.time()
            ));
        }
        simulation.step().unwrap();
    }
    None
}

fn assert_all_clear(count: u64) {
    let faults: Vec<_> =
        (0..count).filter_map(|seed| Some((seed, fault_of(&random_plan(seed))?))).collect();
    if let Some((seed, _)) = faults.first() {
        panic!(
            "{} of {count} plans fail: {faults:?}\nThe first is:\n{}",
            faults.len(),
            random_plan(*seed)
        );
    }
}

#[test]
fn everyone_leaves_and_nobody_crosses_a_wall() {
    assert_all_clear(60);
}

#[test]
#[ignore = "takes a while"]
fn at_length_the_same_on_a_thousand_plans() {
    assert_all_clear(1000);
}
