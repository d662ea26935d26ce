//! `cells`: squares that hold several people. In each step everyone plans a whole path with A*, and
//! tries its first move. After L. Thevenet (2023).

mod planner;

use super::{in_turn, ready_to_step};
use crate::models::interface::{
    Body, GridRules, Keeper, Lattice, Model, ModelSpec, Move, Parameter, Seating, Setup, World,
};
use cohue_shared::scenario::{Fault, Spread};
use planner::{Heuristic, Planner};
use std::any::Any;

pub(super) const SPEC: ModelSpec = ModelSpec {
    revision: 2,
    dt: 1.0,
    body: |parameters| Body {
        speed: Spread::fixed(parameters.number("cell").into()),
        radius: Spread::fixed(0.15),
    },
    grid: Some(|parameters| GridRules {
        share_on_floor: Some(parameters.number("on_floor").into()),
        ..GridRules::new(parameters.number("cell"), parameters.number("capacity") as u32)
    }),
    ..ModelSpec::crowd("cells", PARAMETERS, Cells::build)
};

const COUNT: [f64; 2] = [1.0, 1000.0];

const PARAMETERS: &[Parameter] = &[
    Parameter::number("cell", 1.0, [0.1, 100.0], "m").help("The side of a cell."),
    Parameter::word("heuristic", &["crowd", "euclidean"])
        .help("Whether plans go round crowded cells, or are simply the shortest."),
    Parameter::number("repulsion", 4.0, [0.0, 10.0], "")
        .help("The power of a cell's head count in the `crowd` heuristic."),
    Parameter::switch("diagonals", false).help("Whether a cell has 8 neighbours rather than 4."),
    Parameter::word("rule", &["pressure", "plain"])
        .help("Whether it takes a push to get into a crowded cell."),
    Parameter::number("capacity", 6.0, COUNT, "")
        .help("Nobody enters a cell that holds this many."),
    Parameter::number("comfort", 3.0, COUNT, "")
        .help("Under `pressure`, it takes a push to enter a cell that holds this many."),
    Parameter::number("pushers", 2.0, [0.0, 1000.0], "")
        .help("Someone is pushed if this many others want to enter their cell."),
    Parameter::number("on_floor", 0.0, [0.0, 1.0], "")
        .help("The share that starts on random floor cells rather than at the entrances."),
    Parameter::number("dense", 5.0, [0.0, 1000.0], "per m²")
        .help("Cells above this density are counted in `dense_cell_steps`."),
];

/// About how many tenths of a microsecond one plan takes.
const PLANNING_EFFORT: usize = 30;

struct Cells {
    heuristic: Heuristic,
    diagonals: bool,
    /// Below this head count a cell is free to enter.
    free_below: u32,
    pushers: u32,
    dense: f32,
    dense_cell_steps: u64,
}

impl Cells {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let (parameters, number) = (setup.parameters, |name| setup.parameters.number(name));
        Ok(Box::new(Self {
            heuristic: if parameters.word("heuristic") == "crowd" {
                Heuristic::crowd(number("repulsion"))
            } else {
                Heuristic::Euclidean
            },
            diagonals: parameters.switch("diagonals"),
            free_below: number(if parameters.word("rule") == "plain" {
                "capacity"
            } else {
                "comfort"
            }) as u32,
            pushers: number("pushers") as u32,
            dense: number("dense"),
            dense_cell_steps: 0,
        }))
    }

    /// The cell that each agent wants to enter, if any. Those who share a cell and a goal share a plan.
    fn wishes(&self, world: &World, lattice: &Lattice, heads: &[u32]) -> Vec<Option<usize>> {
        let key =
            |slot: usize| (lattice.cell_at(world.agents.position(slot)), world.goal_index(slot));
        let movers = (0..world.agents.len()).filter(|&slot| ready_to_step(world, lattice, slot));
        let mut movers: Vec<_> = movers.map(|slot| (key(slot), slot)).collect();
        movers.sort_unstable();
        let mut plans: Vec<_> =
            movers.chunk_by(|a, b| a.0 == b.0).map(|alike| (alike, None)).collect();
        world.share_out(&mut plans, PLANNING_EFFORT, |_, plans| {
            let mut planner = Planner::new(lattice, heads, &self.heuristic, self.diagonals);
            for (alike, first_move) in plans {
                let ((cell, _), slot) = alike[0];
                *first_move = world
                    .cell_routes(slot)
                    .and_then(|routes| planner.plan(cell, routes))
                    .map(|plan| plan.first_move);
            }
        });
        let mut wishes = vec![None; world.agents.len()];
        plans.iter().for_each(|(alike, first_move)| {
            alike.iter().for_each(|&(_, slot)| wishes[slot] = *first_move)
        });
        wishes
    }
}

fn has_no_limit(lattice: &Lattice, cell: usize) -> bool {
    lattice.is_entrance(cell) || lattice.exit_at(cell).is_some()
}

impl Model for Cells {
    fn reach(&self) -> f32 {
        0.0
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        let Some(lattice) = &world.level.lattice else { return };
        let mut seating = Seating::of(lattice, &world.agents);
        let wishes = self.wishes(world, lattice, seating.counts());
        let mut wanting_in = vec![0; lattice.len()];
        wishes.iter().flatten().for_each(|&cell| wanting_in[cell] += 1);

        // Moves are made in turn, in a new random order each step, against the head counts of the moment.
        for slot in in_turn(world, 0..moves.len()) {
            let mut position = world.agents.position(slot);
            let is_pushed = wanting_in[lattice.cell_at(position)] >= self.pushers;
            let admits = |&cell: &usize| {
                has_no_limit(lattice, cell)
                    || (seating.has_room(cell)
                        && (seating.counts()[cell] < self.free_below || is_pushed))
            };
            if let Some(cell) = wishes[slot].filter(admits) {
                seating.leave(position);
                position = seating.enter(cell);
            }
            moves[slot] = world.hop(slot, position);
        }
        let limit = self.dense * lattice.cell_size() * lattice.cell_size();
        let dense = seating
            .counts()
            .iter()
            .take(lattice.own_len())
            .enumerate()
            .filter(|&(cell, &heads)| heads as f32 > limit && !has_no_limit(lattice, cell));
        self.dense_cell_steps += dense.count() as u64;
    }

    fn carry_over(&mut self, old: &mut dyn Any) {
        self.dense_cell_steps = old.downcast_ref::<Self>().map_or(0, |old| old.dense_cell_steps);
    }

    fn keep(&mut self, _: &World, keeper: &mut Keeper) {
        keeper.long(&mut self.dense_cell_steps);
    }

    fn tallies(&self) -> Vec<(&'static str, f64)> {
        vec![("dense_cell_steps", self.dense_cell_steps as f64)]
    }
}
