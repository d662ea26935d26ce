//! Everything that a model can look at during a step, and the making of its moves.

use crate::agents::{Agents, Move, Newcomer};
use crate::exits::Exits;
use crate::lanes::Processor;
use crate::neighbours::{Cell, Cells, Kernel, Order, Sweep};
use crate::random::Stream;
use crate::routing::{Goal, Route};
use crate::simulation::Options;
use crate::space::Space;
use crate::walls::Walls;
use crate::workers::Workers;
use cohue_shared::geometry::Plan;
use cohue_shared::recording::Departure;
use cohue_shared::scenario::Fault;

/// Agents in one piece of a parallel sweep: enough to pay for starting it, few enough to share well.
const SWEEP_PIECE: usize = 512;

/// The state of a run at the start of a step.
pub struct World {
    /// Everyone present.
    pub agents: Agents,
    /// The space.
    pub space: Space,
    /// The walls.
    pub walls: Walls,
    /// The length of a step, in seconds.
    pub dt: f32,
    /// How many steps have been made.
    pub step: u64,
    pub(crate) exits: Exits,
    pub(crate) goals: Vec<Goal>,
    pub(crate) cells: Cells,
    pub(crate) order: Order,
    /// For each slot, whether a wall could hide that agent. Empty if no wall can hide anyone.
    pub(crate) behind_a_wall: Vec<bool>,
    pub(crate) workers: Workers,
    processor: Processor,
    /// Buffers that are kept so that a step allocates none.
    spare_agents: Agents,
    next_cells: Vec<Cell>,
}

impl World {
    /// An empty world where agents see each other within `reach`, and walls within `wall_range`.
    pub(crate) fn new(
        plan: &Plan,
        dt: f32,
        reach: f32,
        wall_range: f32,
        options: Options,
    ) -> Result<Self, Fault> {
        let space = Space::of(plan);
        let cells = Cells::new(&space, reach).ok_or_else(|| {
            let problem = format!("agents see {reach} m, which is half way round this torus or more");
            Fault::new(problem, format!("make both sides longer than {} m", 2.0 * reach)).at("space.size")
        })?;
        let processor = Processor::new(options.instruction_set).ok_or_else(|| {
            let problem = format!("this processor does not have {:?}", options.instruction_set);
            Fault::new(problem, "leave the instruction set to be chosen; the result is the same")
        })?;
        Ok(Self {
            agents: Agents::default(),
            space,
            walls: Walls::new(plan, &space, wall_range, reach),
            dt,
            step: 0,
            exits: Exits::new(plan, &space, wall_range),
            goals: vec![Goal { exit: None, field: None }],
            cells,
            order: Order::default(),
            behind_a_wall: Vec::new(),
            workers: Workers::new(options.threads),
            processor,
            spare_agents: Agents::default(),
            next_cells: Vec::new(),
        })
    }

    /// Runs a kernel over every agent, on all threads, with one output for each slot.
    pub fn run<K: Kernel>(&self, kernel: &K, outputs: &mut [K::Output]) {
        assert_eq!(outputs.len(), self.agents.len(), "there must be one output for each agent");
        self.workers.for_pieces(outputs, SWEEP_PIECE, |first_slot, outputs| {
            self.processor.run(Sweep { world: self, kernel, first_slot, outputs });
        });
    }

    /// The way to the goal of the agent in a slot.
    #[inline]
    pub fn route(&self, slot: usize) -> Route {
        let field = self.goal_of(slot).field.as_ref();
        field.map_or(Route::NONE, |field| field.route(self.agents.position(slot)))
    }

    /// Random numbers that belong to this agent, this purpose and this step alone.
    #[inline]
    pub fn random(&self, slot: usize, purpose: &str) -> Stream {
        self.agents.records[slot].key.name(purpose).number(self.step).stream()
    }

    #[inline]
    fn goal_of(&self, slot: usize) -> &Goal {
        &self.goals[usize::from(self.agents.records[slot].goal)]
    }

    pub(crate) fn admit(&mut self, newcomers: impl IntoIterator<Item = Newcomer>) {
        newcomers.into_iter().for_each(|newcomer| self.agents.push(newcomer));
        let stay = |slot| Move::new(self.agents.position(slot), self.agents.velocity(slot));
        let moves: Vec<Move> = (0..self.agents.len()).map(stay).collect();
        self.next_cells = moves.iter().map(|stay| self.cells.cell_of(stay.position)).collect();
        self.sort(&moves);
    }

    /// Makes the moves, and takes out whoever has entered their exit.
    ///
    /// # Errors
    /// Gives the lowest id whose move is not a number, and changes nothing.
    pub(crate) fn commit(&mut self, moves: &mut [Move], departures: &mut Vec<Departure>) -> Result<(), u32> {
        let mut cells = std::mem::take(&mut self.next_cells);
        cells.resize(moves.len(), Cell::GONE);
        let is_broken = |step: &Move| !(step.position + step.velocity).is_finite();
        self.workers.fill(&mut cells, |slot| {
            let step = &moves[slot];
            if is_broken(step) || self.exit_entered(slot, step).is_some() {
                Cell::GONE
            } else {
                self.cells.cell_of(self.space.wrapped(step.position))
            }
        });
        let gone: Vec<usize> = (0..cells.len()).filter(|&slot| cells[slot] == Cell::GONE).collect();
        let broken = gone.iter().filter(|&&slot| is_broken(&moves[slot]));
        if let Some(id) = broken.map(|&slot| self.agents.id(slot)).min() {
            return Err(id);
        }
        departures.extend(gone.into_iter().filter_map(|slot| {
            let exit = self.exit_entered(slot, &moves[slot])?;
            Some(Departure { id: self.agents.id(slot).into(), exit: exit as u16 })
        }));
        if self.space.edges() == cohue_shared::geometry::Edges::Wrap {
            moves.iter_mut().for_each(|step| step.position = self.space.wrapped(step.position));
        }
        self.next_cells = cells;
        self.sort(moves);
        self.step += 1;
        Ok(())
    }

    #[inline]
    fn exit_entered(&self, slot: usize, step: &Move) -> Option<usize> {
        let path = [self.agents.position(slot), step.position];
        let may_use = |exit| self.goal_of(slot).exit.is_none_or(|own| own == exit);
        self.exits.entered(path, self.agents.radius[slot], &self.walls, may_use)
    }

    fn sort(&mut self, moves: &[Move]) {
        self.order.sort(&self.next_cells, &self.agents.records);
        self.spare_agents.gather(&self.agents, moves, &self.order.sources, &self.workers);
        std::mem::swap(&mut self.agents, &mut self.spare_agents);
        let Self { agents, walls, behind_a_wall, workers, .. } = self;
        behind_a_wall.resize(if walls.can_hide_anyone() { agents.len() } else { 0 }, false);
        workers.fill(behind_a_wall, |slot| walls.screens_of(agents.position(slot)).next().is_some());
    }
}
