//! The neighbour search against brute force.

use super::{Block, Kernel, NEAREST, Nearest, Nearness, Neighbour};
use crate::agents::{Move, Newcomer, Record};
use crate::base::lanes::{InstructionSet, Lanes};
use crate::base::options::Options;
use crate::base::random;
use crate::level::Ranges;
use crate::routing::{Goal, Guide, Target};
use crate::world::World;
use cohue_shared::scenario::ScenarioFile;
use glam::{DVec2, Vec2};
use proptest::prelude::*;

/// Lists the ids that each agent sees, in the order that it meets them.
struct ListIds;

impl Kernel for ListIds {
    type Output = Vec<u32>;

    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L>, outputs: &mut [Vec<u32>]) {
        for neighbour in block.neighbours {
            let seen = L::select(neighbour.seen, block.splat(1.0), block.zero).to_array();
            for (ids, _) in outputs.iter_mut().zip(seen).filter(|(_, seen)| *seen == 1.0) {
                ids.push(world.agents.id(neighbour.slot));
            }
        }
    }
}

/// A world whose agents were at `before`, and have moved to `after`.
fn world(space: &str, reach: f32, set: InstructionSet, before: &[Vec2], after: &[Vec2]) -> World {
    let text = format!("[space]\nsize = [12, 8]\n{space}");
    let plan = ScenarioFile::parse("test", &text).unwrap().scenario().unwrap().plan().unwrap();
    let options = Options { instruction_set: set, ..Options::default() };
    let mut world = World::new(
        &plan,
        0.1,
        false,
        Ranges { agents: reach, walls: 0.5, ..Ranges::default() },
        options,
    )
    .unwrap();
    world.goals.push(Goal {
        throughways: Default::default(),
        leg: None,
        is_used: true,
        target: Target::AnyExit,
        radius: 0.0,
        outlines: Vec::new(),
        guide: Guide::None,
    });
    world.add(before.iter().zip(0..).map(|(&position, id)| Newcomer {
        record: Record { id, ..Record::default() },
        start: Move::new(position, Vec2::ZERO),
        ..Newcomer::default()
    }));
    world.settle();
    let moved = |slot| Move::new(after[world.agents.id(slot) as usize], Vec2::ZERO);
    let moves: Vec<Move> = (0..before.len()).map(moved).collect();
    world.commit(&moves, &mut Vec::new()).unwrap();
    world
}

/// Keeps those who are nearest now.
struct KeepNearest;

impl<L: Lanes> Nearness<L> for KeepNearest {
    #[inline(always)]
    fn of(&self, other: &Neighbour<L>) -> L {
        other.distance_squared
    }
}

impl Kernel for KeepNearest {
    type Output = Nearest;

    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L>, outputs: &mut [Nearest]) {
        block.choose_nearest(world, Self, |lane, nearest| outputs[lane] = nearest);
    }
}

#[test]
fn the_nearest_are_those_that_sorting_finds_for_every_width_and_however_many_are_in_reach() {
    for (count, reach) in [(40, 2.0), (300, 1.5), (4500, 7.0)] {
        let mut stream = random::Key::from_seed(count).stream();
        let places: Vec<Vec2> = (0..count)
            .map(|_| {
                Vec2::new(11.0 * stream.uniform() as f32 - 5.5, 7.0 * stream.uniform() as f32 - 3.5)
            })
            .collect();
        let chosen = |set| {
            let world = world("", reach, set, &places, &places);
            let mut nearest = vec![Nearest::default(); places.len()];
            world.run(&KeepNearest, &mut nearest);
            (nearest, world)
        };
        let (nearest, world) = chosen(InstructionSet::Scalar);
        for (slot, nearest) in nearest.iter().enumerate().step_by(1 + places.len() / 200) {
            let squared = |other: usize| {
                world.agents.position(other).distance_squared(world.agents.position(slot))
            };
            let mut all: Vec<f32> = (0..places.len())
                .filter(|&other| other != slot)
                .map(squared)
                .filter(|&squared| squared < reach * reach)
                .collect();
            all.sort_by(f32::total_cmp);
            let found: Vec<f32> = nearest
                .iter()
                .map(|&other| other as usize)
                .filter(|&other| other < places.len())
                .map(squared)
                .collect();
            assert_eq!(found.len(), all.len().min(NEAREST));
            assert!(
                found
                    .iter()
                    .zip(all)
                    .all(|(found, exact)| (found - exact).abs() < reach * reach / 2000.0)
            );
        }
        assert!(InstructionSet::available().all(|set| chosen(set).0 == nearest));
    }
}

fn seen_by_id(world: &World) -> Vec<Vec<u32>> {
    let mut lists = vec![Vec::new(); world.agents.len()];
    world.run(&ListIds, &mut lists);
    world.agents.slots_by_id().iter().map(|&slot| lists[slot as usize].clone()).collect()
}

fn crosses(a: DVec2, b: DVec2, c: DVec2, d: DVec2) -> bool {
    let side = |from: DVec2, to: DVec2, point: DVec2| (to - from).perp_dot(point - from);
    side(a, b, c) * side(a, b, d) < 0.0 && side(c, d, a) * side(c, d, b) < 0.0
}

fn points(count: usize) -> impl Strategy<Value = Vec<Vec2>> {
    let across = prop_oneof![8 => -6.0..6.0_f32, 1 => Just(-6.0), 1 => Just(6.0)];
    let up = prop_oneof![8 => -4.0..4.0_f32, 1 => Just(4.0)];
    proptest::collection::vec((across, up).prop_map(Vec2::from), count)
}

proptest! {
    #![proptest_config(random::seeded_cases(60))]

    #[test]
    fn it_finds_whom_brute_force_finds_in_one_order_for_every_width(
        (before, mut after) in (2..200_usize).prop_flat_map(|count| (points(count), points(count))),
        edges in prop::sample::select(vec!["wall", "wrap", "open"]),
        reach in 0.2..3.9_f32,
    ) {
        after.iter_mut().zip(&before).step_by(2).for_each(|(after, before)| *after = *before);
        if edges == "open" {
            after.iter_mut().step_by(3).for_each(|point| *point += Vec2::new(-5e4, 9e4));
        }
        let space = format!("edges = '{edges}'");
        let scalar = seen_by_id(&world(&space, reach, InstructionSet::Scalar, &before, &after));
        for (id, seen) in scalar.iter().enumerate() {
            for other in 0..after.len() {
                let mut apart = (after[id].as_dvec2() - after[other].as_dvec2()).abs();
                if edges == "wrap" {
                    apart = apart.min(DVec2::new(12.0, 8.0) - apart);
                }
                let margin = f64::from(reach) - apart.length();
                let times = seen.iter().filter(|&&found| found == other as u32).count();
                prop_assert!(margin.abs() < 1e-5 || times == usize::from(margin > 0.0 && other != id));
            }
        }
        for set in InstructionSet::available() {
            prop_assert_eq!(&seen_by_id(&world(&space, reach, set, &before, &after)), &scalar);
        }
    }

    #[test]
    fn nobody_is_seen_through_a_wall(mut places in points(150)) {
        let wall = [[3.0, 1.0], [9.0, 6.0], [9.0, 6.02], [3.0, 1.02]];
        let corners = wall.map(|corner| DVec2::from(corner) - DVec2::new(6.0, 4.0));
        places.retain(|place| ((place.x + 3.0) * 5.0 / 6.0 - 3.0 - place.y).abs() > 0.05);
        let obstacle = format!("[[obstacle]]\npolygon = {wall:?}");
        for set in InstructionSet::available() {
            let seen = seen_by_id(&world(&obstacle, 2.0, set, &places, &places));
            for (a, seen) in places.iter().map(|place| place.as_dvec2()).zip(seen) {
                let in_sight = |b: DVec2| !(0..4).any(|k| crosses(a, b, corners[k], corners[(k + 1) % 4]));
                let others = places.iter().map(|place| place.as_dvec2());
                let expected = others.filter(|&b| a.distance(b) < 2.0 && in_sight(b)).count() - 1;
                prop_assert_eq!(seen.len(), expected);
            }
        }
    }
}
