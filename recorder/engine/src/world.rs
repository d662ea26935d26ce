//! Everything that a model can look at during a step, and the making of its moves.

use crate::agents::{Agents, Move, Newcomer};
use crate::exits::Exits;
use crate::lanes::Processor;
use crate::neighbours::{Cell, Cells, Kernel, Order, Sweep};
use crate::random::Stream;
use crate::routing::{Field, Goal, Route};
use crate::simulation::Options;
use crate::space::Space;
use crate::walls::{WallContact, Walls};
use crate::workers::Workers;
use cohue_shared::geometry::Plan;
use cohue_shared::recording::Departure;
use cohue_shared::scenario::Fault;
use glam::Vec2;

/// Agents in one piece of a parallel sweep: enough to pay for starting it, few enough to share well.
const SWEEP_PIECE: usize = 512;

/// What is looked up for each agent before a step. Doing so in one tight loop lets the reads of many
/// agents overlap.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Situation {
    route: Route,
    near_a_wall: bool,
    /// Whether a wall could hide it from a neighbour.
    pub behind_a_wall: bool,
}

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
    pub(crate) situations: Vec<Situation>,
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
            let problem =
                format!("agents see {reach} m, which is half way round this torus or more");
            Fault::new(problem, format!("make both sides longer than {} m", 2.0 * reach))
                .at("space.size")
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
            situations: Vec::new(),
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
    #[inline(always)]
    pub fn route(&self, slot: usize) -> Route {
        self.situations[slot].route
    }

    /// Whether two agents may be heading for different places.
    pub fn has_several_goals(&self) -> bool {
        self.goals.len() > 1
    }

    /// Each face or corner of wall within `gap` of the body in a slot, up to the model's wall reach.
    #[inline(always)]
    pub fn walls_near(
        &self,
        slot: usize,
        gap: f32,
    ) -> Option<impl Iterator<Item = WallContact> + '_> {
        let contacts =
            || self.walls.contacts(self.agents.position(slot), self.agents.radius[slot] + gap);
        self.situations[slot].near_a_wall.then(contacts)
    }

    /// The move of an agent that keeps `velocity` for a step, and slides along any wall in its way.
    #[inline(always)]
    pub fn slide(&self, slot: usize, velocity: Vec2) -> Move {
        let (from, radius, step) =
            (self.agents.position(slot), self.agents.radius[slot], velocity * self.dt);
        if self.is_surely_clear(slot, step) {
            return Move::new(from + step, velocity);
        }
        let to = self.walls.slide(from, step, radius);
        Move::new(to, if to == from + step { velocity } else { (to - from) / self.dt })
    }

    /// The move of an agent that goes by `step` unless it meets a wall, which reflects its `velocity`.
    #[inline(always)]
    pub fn bounce(&self, slot: usize, step: Vec2, velocity: Vec2) -> Move {
        let from = self.agents.position(slot);
        if self.is_surely_clear(slot, step) {
            return Move::new(from + step, velocity);
        }
        let (to, wall) = self.walls.advance(from, step, self.agents.radius[slot]);
        let wall = wall.filter(|&normal| velocity.dot(normal) < 0.0);
        Move::new(to, wall.map_or(velocity, |normal| velocity.reflect(normal)))
    }

    #[inline(always)]
    fn is_surely_clear(&self, slot: usize, step: Vec2) -> bool {
        !self.situations[slot].near_a_wall
            && self.walls.is_within_range(step, self.agents.radius[slot])
    }

    #[inline(always)]
    fn field_of(&self, slot: usize) -> Option<&Field> {
        self.goal_of(slot).field.as_ref()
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
    pub(crate) fn commit(
        &mut self,
        moves: &mut [Move],
        departures: &mut Vec<Departure>,
    ) -> Result<(), u32> {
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

    #[inline(always)]
    fn exit_entered(&self, slot: usize, step: &Move) -> Option<usize> {
        let path = [self.agents.position(slot), step.position];
        let may_use = |exit| self.goal_of(slot).exit.is_none_or(|own| own == exit);
        self.exits.entered(path, self.agents.radius[slot], &self.walls, may_use)
    }

    fn sort(&mut self, moves: &[Move]) {
        self.order.sort(&self.next_cells, &self.agents.records);
        self.spare_agents.gather(&self.agents, moves, &self.order.sources, &self.workers);
        std::mem::swap(&mut self.agents, &mut self.spare_agents);
        let mut situations = std::mem::take(&mut self.situations);
        situations.resize(self.agents.len(), Situation::default());
        self.workers.fill(&mut situations, |slot| {
            let position = self.agents.position(slot);
            Situation {
                route: self.field_of(slot).map_or(Route::default(), |field| field.route(position)),
                near_a_wall: self.walls.may_be_near(position),
                behind_a_wall: self.walls.can_hide_anyone()
                    && self.walls.screens_of(position).next().is_some(),
            }
        });
        self.situations = situations;
    }
}
