//! `floor-field`: one person to a cell, who steps at random, and the more likely the lower a cell's cost.

mod trails;

use super::{in_turn, ready_to_step, turn};
use crate::base::math;
use crate::models::interface::{
    Body, GridRules, Keeper, Lattice, Model, ModelSpec, Move, Parameter, Parameters, Remembered,
    Seating, Setup, World,
};
use cohue_shared::recording::Note;
use cohue_shared::scenario::{Fault, Spread};
use std::any::Any;
use std::collections::VecDeque;
use trails::Trails;

const DT: f64 = 0.3;

pub(super) const SPEC: ModelSpec = ModelSpec {
    revision: 2,
    dt: DT,
    size: Some([24.0, 12.0]),
    body: |parameters| {
        let cell = f64::from(parameters.number("cell"));
        Body { speed: Spread::fixed(cell / DT), radius: Spread::fixed(0.42 * cell) }
    },
    grid: Some(grid_rules),
    ..ModelSpec::crowd("floor-field", PARAMETERS, FloorField::build)
};

const WEIGHT: [f64; 2] = [0.0, 1e4];
const CHANCE: [f64; 2] = [0.0, 1.0];

const PARAMETERS: &[Parameter] = &[
    Parameter::number("cell", 0.4, [0.1, 100.0], "m").help("The side of a cell."),
    Parameter::number("eta", 10.0, WEIGHT, "")
        .help("The cost of each cell of distance to the goal. With 0 the walk is random."),
    Parameter::word("distance", &["around", "straight"])
        .help("Whether that distance goes round the walls."),
    Parameter::number("grad_coeff", 0.3, WEIGHT, "").help("The cost of being beside a wall."),
    Parameter::number("nu", 0.5, WEIGHT, "")
        .help("The cost of each step spent waiting, and of going back to a cell just left."),
    Parameter::number("weight", 1.0, [-1e4, 1e4], "")
        .help("How much the trail of one's group lowers a cost. More forms lanes, and herds."),
    Parameter::number("diffusion", 0.0, CHANCE, "")
        .help("The share of a trail that spreads in each step. 0 turns trails off."),
    Parameter::number("decay", 0.1, CHANCE, "")
        .help("The share of a trail that fades in each step."),
    Parameter::number("trail_period", 3.0, [0.0, 1e8], "s")
        .help("How often the trails are recorded; 0 for every frame."),
    Parameter::switch("parallel", true)
        .help("Whether all choose at once, or in turn, in a new random order each step."),
    Parameter::number("mu", 0.5, CHANCE, "").help(
        "When several want one cell, the chance that one of them gets it. Less is more friction.",
    ),
    Parameter::number("change_place", 0.5, CHANCE, "")
        .help("The chance that two who want each other's cell swap."),
    Parameter::switch("doors_remove", true).help("Whether those who step on their exit leave."),
    Parameter::number("coeff_prod", 0.05, CHANCE, "")
        .help("The chance in each step that a free cell of a source with no rate makes someone."),
    Parameter::switch("random_fill", false)
        .help("Whether the floor starts with random people and walls."),
    Parameter::number("proba_player", 0.2, CHANCE, "")
        .help("In a random fill, the chance that a free cell holds someone."),
    Parameter::number("proba_wall", 0.05, CHANCE, "")
        .help("In a random fill, the chance that a cell is a wall."),
];

fn grid_rules(parameters: &Parameters) -> GridRules {
    let chance = |name| f64::from(parameters.number(name));
    GridRules {
        production: Some(chance("coeff_prod")),
        random_fill: parameters
            .switch("random_fill")
            .then(|| ["proba_player", "proba_wall"].map(chance)),
        exits_remove: parameters.switch("doors_remove"),
        ..GridRules::new(parameters.number("cell"), 1)
    }
}

/// How many of the cells that someone has left count against going back.
const MEMORY: usize = 4;

#[derive(Debug, Clone, Copy, Default)]
struct Inertia {
    steps_waited: u32,
    /// The latest first. Cell 0 is on the rim, so it stands for none.
    left: [u32; MEMORY],
}

#[derive(Default)]
struct FloorField {
    eta: f32,
    straight: bool,
    grad_coeff: f32,
    nu: f32,
    weight: f32,
    parallel: bool,
    mu: f64,
    change_place: f64,
    trails: Trails,
    inertia: Remembered<Inertia>,
    /// For each cell, one over its distance from a wall in cells. It is found in the first step.
    wall_nearness: Vec<f32>,
}

impl FloorField {
    fn build(setup: &Setup) -> Result<Box<dyn Model>, Fault> {
        let number = |name| setup.parameters.number(name);
        Ok(Box::new(Self {
            eta: number("eta"),
            straight: setup.parameters.word("distance") == "straight",
            grad_coeff: number("grad_coeff"),
            nu: number("nu"),
            weight: number("weight"),
            parallel: setup.parameters.switch("parallel"),
            mu: number("mu").into(),
            change_place: number("change_place").into(),
            trails: Trails::new(
                number("diffusion"),
                number("decay"),
                number("trail_period").into(),
            ),
            ..Self::default()
        }))
    }

    /// eta·distance + grad_coeff·nearness of walls + nu·inertia − weight·trail
    fn cost(&self, world: &World, lattice: &Lattice, slot: usize, [own, cell]: [usize; 2]) -> f32 {
        let distance = world.cell_routes(slot).map_or(0.0, |routes| match self.straight {
            true => routes.squared_distances[cell].sqrt() + lattice.cost(cell) - 1.0,
            false => routes.distances[cell],
        });
        let Inertia { steps_waited, left } = self.inertia[slot];
        let recency =
            left.iter().position(|&left| left as usize == cell).map_or(0, |age| MEMORY - age);
        let inertia = if cell == own { steps_waited as f32 } else { recency as f32 };
        let trail = self.trails.at(world.agents.group(slot), cell);
        self.eta * distance + self.grad_coeff * self.wall_nearness[cell] + self.nu * inertia
            - self.weight * trail
    }

    /// Staying or a neighbour that `is_free`, with a chance in proportion to exp(−cost/T).
    fn choose(
        &self,
        world: &World,
        lattice: &Lattice,
        slot: usize,
        temperature: f32,
        is_free: impl Fn(usize) -> bool,
    ) -> usize {
        let own = lattice.cell_at(world.agents.position(slot));
        let open = lattice
            .steps(own, false, world.cell_routes(slot))
            .map(|(cell, _)| cell)
            .filter(|&cell| is_free(cell) || world.leaves_at(slot, cell).is_some());
        let mut choices = [(own, f32::INFINITY); 5];
        for (choice, cell) in choices.iter_mut().zip([own].into_iter().chain(open)) {
            *choice = (cell, self.cost(world, lattice, slot, [own, cell]));
        }
        // Measured from the least cost, no exponent is positive, so none can overflow.
        let least = choices.iter().map(|choice| choice.1).fold(f32::INFINITY, f32::min);
        let weights = choices.map(|(_, cost)| {
            if cost.is_finite() { math::exp_lanes((least - cost) / temperature) } else { 0.0 }
        });
        let mut left = world.random(slot, "choice").uniform() as f32 * weights.iter().sum::<f32>();
        let chosen = weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        chosen.map_or(own, |index| choices[index].0)
    }

    /// For each agent who swaps, the cell that it gets. Someone wants the neighbour of least cost.
    fn swaps(
        &self,
        world: &World,
        lattice: &Lattice,
        cells: &[usize],
        ready: &[bool],
    ) -> Vec<Option<usize>> {
        let mut swaps = vec![None; cells.len()];
        if self.change_place == 0.0 {
            return swaps;
        }
        let mut wanted = vec![None; lattice.len()];
        for (slot, &own) in cells.iter().enumerate().filter(|(slot, _)| ready[*slot]) {
            let costs = lattice
                .steps(own, false, world.cell_routes(slot))
                .map(|(cell, _)| (cell, self.cost(world, lattice, slot, [own, cell])));
            let Some((cell, _)) = costs.min_by(|a, b| a.1.total_cmp(&b.1)) else { continue };
            wanted[own] = Some((cell as u32, slot as u32));
            if let Some((_, other)) = wanted[cell].filter(|wish| wish.0 as usize == own)
                && world.random(slot, "swap").uniform() < self.change_place
            {
                (swaps[slot], swaps[other as usize]) = (Some(cell), Some(own));
            }
        }
        swaps
    }

    /// The cell that each agent ends the step in.
    fn decide(&self, world: &World, lattice: &Lattice, cells: &[usize]) -> Vec<usize> {
        let [columns, rows] = lattice.counts().map(|with_rim| with_rim - 2);
        let temperature = math::exp(0.3 * math::ln((columns + rows) as f64)) as f32;
        let ready: Vec<bool> =
            (0..cells.len()).map(|slot| ready_to_step(world, lattice, slot)).collect();
        let swaps = self.swaps(world, lattice, cells, &ready);
        let mut next: Vec<usize> =
            swaps.iter().zip(cells).map(|(swap, &own)| swap.unwrap_or(own)).collect();
        let chooses = |slot: &usize| ready[*slot] && swaps[*slot].is_none();
        let mut seating = Seating::of(lattice, &world.agents);

        if !self.parallel {
            for slot in in_turn(world, (0..cells.len()).filter(chooses)) {
                next[slot] =
                    self.choose(world, lattice, slot, temperature, |cell| seating.has_room(cell));
                seating.leave(world.agents.position(slot));
                seating.enter(next[slot]);
            }
            return next;
        }
        let mut choices = cells.to_vec();
        world.share_out(&mut choices, 2, |first, choices| {
            for (choice, slot) in choices.iter_mut().zip(first..).filter(|(_, slot)| chooses(slot))
            {
                *choice =
                    self.choose(world, lattice, slot, temperature, |cell| seating.has_room(cell));
            }
        });
        let movers = (0..cells.len()).filter(|&slot| choices[slot] != cells[slot]);
        let mut claims: Vec<_> =
            movers.map(|slot| (choices[slot], turn(world, slot), slot)).collect();
        claims.sort_unstable();
        for rivals in claims.chunk_by(|a, b| a.0 == b.0) {
            let (cell, _, first) = rivals[0];
            if rivals.len() == 1 || world.random(first, "friction").uniform() < self.mu {
                next[first] = cell;
            }
        }
        next
    }
}

fn wall_nearness(lattice: &Lattice) -> Vec<f32> {
    let beside_a_wall =
        (0..lattice.len()).filter(|&cell| lattice.neighbours(cell, false).count() < 4);
    let mut queue: VecDeque<(usize, f32)> = beside_a_wall.map(|cell| (cell, 1.0)).collect();
    let mut nearness = vec![0.0; lattice.len()];
    while let Some((cell, distance)) = queue.pop_front() {
        if nearness[cell] == 0.0 {
            nearness[cell] = 1.0 / distance;
            queue.extend(lattice.neighbours(cell, false).map(|(other, _)| (other, distance + 1.0)));
        }
    }
    nearness
}

impl Model for FloorField {
    fn reach(&self) -> f32 {
        0.0
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        let Some(lattice) = &world.level.lattice else { return };
        let agents = &world.agents;
        if self.wall_nearness.is_empty() {
            self.wall_nearness = wall_nearness(lattice);
        }
        self.inertia.follow(agents);

        let cells: Vec<usize> =
            (0..agents.len()).map(|slot| lattice.cell_at(agents.position(slot))).collect();
        for (slot, (&own, next)) in
            cells.iter().zip(self.decide(world, lattice, &cells)).enumerate()
        {
            let Inertia { steps_waited, left } = &mut self.inertia[slot];
            if next == own {
                *steps_waited += u32::from(ready_to_step(world, lattice, slot));
            } else {
                left.rotate_right(1);
                (*steps_waited, left[0]) = (0, own as u32);
                self.trails.mark(lattice, agents.group(slot), own);
            }
            moves[slot] = world.hop(slot, lattice.centre(next));
        }
        self.trails.spread_and_fade(lattice);
    }

    fn carry_over(&mut self, old: &mut dyn Any) {
        if let Some(old) = old.downcast_mut::<Self>() {
            self.inertia = std::mem::take(&mut old.inertia);
            self.trails.carry_over(&mut old.trails);
        }
    }

    fn keep(&mut self, world: &World, keeper: &mut Keeper) {
        for Inertia { steps_waited, left } in self.inertia.follow(&world.agents) {
            left.iter_mut().chain([steps_waited]).for_each(|word| keeper.word(word));
        }
        self.trails.keep(world, keeper);
    }

    fn notes(&mut self, world: &World) -> Vec<Note> {
        self.trails.notes(world)
    }
}
