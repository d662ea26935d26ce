//! Everything that a model can look at during a step.

mod coasting;
mod flights;
mod leaving;
pub(crate) mod neighbours;
mod posts;
mod room;
mod situations;
mod standoffs;
mod stepping;

use crate::agents::{Agents, ById, Move, Person};
use crate::agents::{Cells, Order};
use crate::base::lanes::Processor;
use crate::base::options::Options;
use crate::base::random::Stream;
use crate::base::workers::{PIECE, Workers};
use crate::level::lattice::CellRoutes;
use crate::level::space::Space;
use crate::level::walls::{WallContact, Walls};
use crate::level::{Level, Ranges};
use crate::routing::{Goal, Guide, Route, Target};
use crate::world::neighbours::{BlindSweep, Kernel, Sweep};
use cohue_shared::geometry::{Edges, Plan};
use cohue_shared::scenario::Fault;
use flights::Onlookers;
use glam::{DVec3, Vec2, Vec3};
use leaving::Leaver;
pub(crate) use posts::Post;
use situations::{Situation, Surrounds};
use standoffs::StandOffs;
use std::ops::Range;

/// In m/s.
const STANDSTILL: f32 = 0.01;

/// The state of a run at the start of a step.
pub struct World {
    /// Everyone present, and those who have just [left](Self::has_left).
    pub agents: Agents,
    /// The space.
    pub space: Space,
    /// The walls.
    pub walls: Walls,
    /// What the agents are on. `space` and `walls` are copies of its own, for models.
    pub(crate) level: Level,
    /// The length of a step, in seconds.
    pub dt: f32,
    /// How many steps have been made.
    pub step: u64,
    exact_dt: f64,
    no_walls: Walls,
    /// Whether the agents are people, who walk on after they have left.
    pub(crate) is_crowd: bool,
    /// In order of id.
    leavers: Vec<Leaver>,
    /// As of the last sort, they all lie within these slots.
    leaver_slots: Range<usize>,
    pub(crate) standoffs: StandOffs,
    onlookers: Onlookers,
    pub(crate) goals: Vec<Goal>,
    pub(crate) persons: ById<Person>,
    pub(crate) posts: ById<Option<Post>>,
    /// The slots of those whom an exit's limit keeps in during this step.
    pub(crate) kept_in: Vec<usize>,
    pub(crate) cells: Cells,
    pub(crate) order: Order,
    pub(crate) situations: Vec<Situation>,
    /// In a crowd, what others need of each: x and y, which in a building run on across seams, the radius, and the [rank](Situation::rank). One more lies far away,
    /// and stands for nobody.
    pub(crate) bodies: Vec<[f32; 4]>,
    /// That of each group.
    pub(crate) urgencies: Vec<f32>,
    pub(crate) ranges: Ranges,
    /// Whether nobody has moved since the last sort. Only then can neighbours be searched for.
    pub(crate) is_sorted: bool,
    pub(crate) workers: Workers,
    processor: Processor,
    /// Kept so that a step need not allocate them.
    spare_agents: Agents,
}

pub(crate) fn search_cells(space: &Space, reach: f32) -> Result<Cells, Fault> {
    Cells::new(space, reach).ok_or_else(|| {
        let problem = format!("agents see {reach} m, which is half way round this torus or more");
        Fault::new(problem, format!("make both sides longer than {} m", 2.0 * reach))
            .at("space.size")
    })
}

impl World {
    /// A world with nobody in it.
    pub(crate) fn new(
        plan: &Plan,
        dt: f64,
        is_crowd: bool,
        ranges: Ranges,
        options: Options,
    ) -> Result<Self, Fault> {
        let space = Space::of(plan);
        let processor = Processor::new(options.instruction_set).ok_or_else(|| {
            let problem = format!("this processor does not have {:?}", options.instruction_set);
            Fault::new(problem, "leave the instruction set to be chosen; the result is the same")
        })?;
        let level = Level::new(plan, is_crowd, ranges);
        Ok(Self {
            agents: Agents::default(),
            space,
            walls: level.walls.clone(),
            level,
            dt: dt as f32,
            step: 0,
            exact_dt: dt,

            no_walls: Walls::default(),
            is_crowd,
            leavers: Vec::new(),
            leaver_slots: 0..0,
            standoffs: StandOffs::default(),
            onlookers: Onlookers::default(),

            goals: Vec::new(),
            posts: ById::default(),
            persons: ById::default(),
            kept_in: Vec::new(),
            cells: search_cells(&space, ranges.agents)?,
            order: Order::default(),
            situations: Vec::new(),
            bodies: Vec::new(),
            urgencies: Vec::new(),
            ranges,
            is_sorted: true,
            workers: Workers::new(options.threads),
            processor,
            spare_agents: Agents::default(),
        })
    }

    /// Takes a plan's walls and exits. The agents must then be [`settle`](Self::settle)d.
    pub(crate) fn set_plan(&mut self, plan: &Plan, ranges: Ranges) -> Result<(), Fault> {
        (self.space, self.ranges) = (Space::of(plan), ranges);
        self.cells = search_cells(&self.space, ranges.agents)?;
        // The old cells stay until there are new ones, since those who have left are parked on them.
        self.level =
            Level { lattice: self.level.lattice.take(), ..Level::new(plan, self.is_crowd, ranges) };
        self.walls = self.level.walls.clone();
        self.find_leavers_doorways();
        self.order.cells.clear();
        Ok(())
    }

    /// Seconds since the start.
    pub fn time(&self) -> f64 {
        self.step as f64 * self.exact_dt
    }

    /// Where the agent in a slot is, in the plan's coordinates.
    #[inline(always)]
    pub(crate) fn place(&self, slot: usize) -> DVec3 {
        let position = self.agents.position_3d(slot);
        let height = f64::from(position.z) + 0.5 * f64::from(self.space.size_3d().z);
        self.space.to_plan(position.truncate()).extend(height)
    }

    /// Runs a kernel over every agent, on all threads, with one output for each slot.
    pub fn run<K: Kernel>(&self, kernel: &K, outputs: &mut [K::Output]) {
        self.sweep::<K, 2>(kernel, outputs);
    }

    /// The same for a kernel that is written for any number of dimensions.
    pub fn run_in_any_space<K: Kernel<2, Output = Move> + Kernel<3, Output = Move>>(
        &self,
        kernel: &K,
        moves: &mut [Move],
    ) {
        if self.space.is_flat() {
            self.sweep::<K, 2>(kernel, moves)
        } else {
            self.sweep::<K, 3>(kernel, moves)
        }
    }

    fn sweep<K: Kernel<D>, const D: usize>(&self, kernel: &K, outputs: &mut [K::Output]) {
        assert_eq!(outputs.len(), self.agents.len(), "there must be one output for each agent");
        self.workers.for_pieces(outputs, PIECE, |first_slot, outputs| {
            self.processor.run(Sweep::<K, D> { world: self, kernel, first_slot, outputs });
        });
    }

    /// Runs a kernel over blocks that are full, and have no neighbours: it knows them from an earlier look.
    pub(crate) fn run_by_memory<K: Kernel>(&self, kernel: &K, outputs: &mut [K::Output]) {
        self.workers.for_pieces(outputs, PIECE, |first_slot, outputs| {
            self.processor.run(BlindSweep { world: self, kernel, first_slot, outputs });
        });
    }

    /// Shares work among the threads: `work` gets each piece of `items`, and the index of its first.
    /// `effort` is roughly the tenths of a microsecond that one item takes.
    pub fn share_out<T: Send>(
        &self,
        items: &mut [T],
        effort: usize,
        work: impl Fn(usize, &mut [T]) + Sync,
    ) {
        self.workers.for_costly_pieces(items, effort, (PIECE / effort.max(1)).max(16), work);
    }

    /// The way to the goal of the agent in a slot.
    #[inline(always)]
    pub fn route(&self, slot: usize) -> Route {
        self.situations[slot].route()
    }

    /// The direction of its route; if it is at a standstill among opposing streams, a hair to the right
    /// of that. In a model of forces, two who met dead on would otherwise balance for ever.
    #[inline(always)]
    pub(crate) fn drive_direction(&self, slot: usize) -> Vec2 {
        let ahead = self.route(slot).direction;
        let is_held = self.agents.velocity(slot).length_squared() < STANDSTILL * STANDSTILL;
        if is_held && self.has_several_goals() { ahead - ahead.perp() * 0.01 } else { ahead }
    }

    /// The speed that it would like just now, in m/s: its own, a zone's, or 0 while it waits.
    #[inline(always)]
    pub fn desired_speed(&self, slot: usize) -> f32 {
        self.situations[slot].speed()
    }

    /// A number that two agents share exactly when they follow the same route.
    #[inline]
    pub(crate) fn goal_index(&self, slot: usize) -> usize {
        self.agents.records[slot].goal.into()
    }

    /// The point that its group makes for, if it has one.
    #[inline]
    pub fn goal_point(&self, slot: usize) -> Option<Vec2> {
        if let Target::Point(point) = self.goal_of(slot).target { Some(point) } else { None }
    }

    /// In a model that moves on a grid, the distances to its goal.
    #[inline]
    pub(crate) fn cell_routes(&self, slot: usize) -> Option<&CellRoutes> {
        if let Guide::Cells(routes) = &self.goal_of(slot).guide { Some(routes) } else { None }
    }

    /// In such a model, whether it would leave the run by stepping on a cell.
    #[inline]
    pub(crate) fn leaves_at(&self, slot: usize, cell: usize) -> Option<usize> {
        let lattice = self.level.lattice.as_ref().filter(|lattice| lattice.rules.exits_remove)?;
        lattice.exit_at(cell).filter(|&exit| self.goal_of(slot).may_leave_by(exit))
    }

    /// The way out of any hazard near it, of length 0 to 1. Routes allow for hazards already.
    #[inline]
    pub fn flight(&self, slot: usize) -> Vec2 {
        self.level.terrain.flight(self.agents.position(slot), self.agents.radius[slot])
    }

    /// Whether any group has a point to make for, or there is a hazard to flee.
    pub(crate) fn has_lures(&self) -> bool {
        !self.level.terrain.hazards.is_empty()
            || self.goals.iter().any(|goal| matches!(goal.target, Target::Point(_)))
    }

    /// Drops the goals that are not to be kept. Everyone must then be sent on their way anew.
    pub(crate) fn keep_goals(&mut self, is_kept: impl Fn(Target) -> bool) {
        self.goals.retain(|goal| is_kept(goal.target));
        self.goals.iter_mut().for_each(|goal| goal.is_used = false);
    }

    /// Whether two agents may be heading for different places.
    pub(crate) fn has_several_goals(&self) -> bool {
        let mut targets =
            self.goals.iter().filter(|goal| goal.is_used).map(|goal| (goal.target, goal.leg));
        targets.next().is_some_and(|first| targets.any(|target| target != first))
    }

    /// Whether someone with a goal would go another way than the agent in a slot, from where that one stands.
    pub(crate) fn would_part(&self, slot: usize, goal: usize) -> bool {
        /// Routes within 60° of each other are one way.
        const ONE_WAY: f32 = 0.5;
        match (self.goal_of(slot).leg, &self.goals[goal]) {
            _ if self.goal_index(slot) == goal => false,
            (Some(own), Goal { leg: Some(theirs), .. }) => own.way != theirs.way,
            (_, theirs) => {
                theirs
                    .route(self.agents.position(slot), &self.level)
                    .direction
                    .dot(self.route(slot).direction)
                    < ONE_WAY
            }
        }
    }

    /// Each face or corner of wall within `gap` of the body in a slot, up to the model's wall reach.
    #[inline(always)]
    pub fn walls_near(
        &self,
        slot: usize,
        gap: f32,
    ) -> Option<impl Iterator<Item = WallContact> + '_> {
        let (position, reach) = (self.agents.position(slot), self.agents.radius[slot] + gap);
        self.situations[slot].near_a_wall.then(|| self.walls_of(slot).contacts(position, reach))
    }

    /// The walls as they are for the agent in a slot. A door that it may use is an opening.
    #[inline(always)]
    fn walls_of(&self, slot: usize) -> &Walls {
        match self.situations[slot].surrounds {
            Surrounds::Plan => &self.walls,
            Surrounds::Doorway(index) => &self.level.exits.doorways.all[index as usize].walls,
            Surrounds::Seam(index) => &self.level.seams.sides[index as usize].walls,
            Surrounds::Nothing => &self.no_walls,
        }
    }

    /// The move of an agent that keeps `velocity` for a step, and slides along any wall in its way.
    #[inline(always)]
    pub fn slide(&self, slot: usize, velocity: Vec2) -> Move {
        let (from, radius, step) =
            (self.agents.position(slot), self.agents.radius[slot], velocity * self.dt);
        if self.is_surely_clear(slot, step) {
            return Move::new(from + step, velocity);
        }
        let to = self.walls_of(slot).slide(from, step, radius);
        Move::new(to, if to == from + step { velocity } else { (to - from) / self.dt })
    }

    /// The move of an agent that goes by `step` unless it meets a wall, which reflects its `velocity`.
    #[inline(always)]
    pub fn bounce(&self, slot: usize, step: Vec2, velocity: Vec2) -> Move {
        let from = self.agents.position(slot);
        if self.is_surely_clear(slot, step) {
            return Move::new(from + step, velocity);
        }
        let (to, wall) = self.walls_of(slot).advance(from, step, self.agents.radius[slot]);
        let wall = wall.filter(|&normal| velocity.dot(normal) < 0.0);
        Move::new(to, wall.map_or(velocity, |normal| velocity.reflect(normal)))
    }

    /// Like [`bounce`](Self::bounce), and off the floor and the ceiling of a box too.
    #[inline(always)]
    pub fn bounce_3d(&self, slot: usize, step: Vec3, velocity: Vec3) -> Move {
        let (mut z, mut climb) = (self.agents.position_3d(slot).z + step.z, velocity.z);
        let limit = (0.5 * self.space.size_3d().z - self.agents.radius[slot]).max(0.0);
        if self.space.edges() == Edges::Wall && z.abs() > limit {
            (z, climb) = (limit.copysign(z), climb.copysign(-z));
        }
        Move { vertical: [z, climb], ..self.bounce(slot, step.truncate(), velocity.truncate()) }
    }

    /// The move of an agent that steps straight to a place on a grid.
    #[inline]
    pub(crate) fn hop(&self, slot: usize, to: Vec2) -> Move {
        Move::new(to, (to - self.agents.position(slot)) / self.dt)
    }

    #[inline(always)]
    fn is_surely_clear(&self, slot: usize, step: Vec2) -> bool {
        !self.situations[slot].near_a_wall
            && self.walls_of(slot).is_within_range(step, self.agents.radius[slot])
    }

    /// Random numbers that belong to this agent, this purpose and this step alone.
    #[inline]
    pub fn random(&self, slot: usize, purpose: &str) -> Stream {
        self.agents.records[slot].key.name(purpose).number(self.step).stream()
    }

    /// Like [`random`](Self::random), but the same for a stretch of `seconds`.
    #[inline]
    pub fn random_for(&self, slot: usize, purpose: &str, seconds: f64) -> Stream {
        self.agents.records[slot].key.name(purpose).number((self.time() / seconds) as u64).stream()
    }

    #[inline(always)]
    pub(crate) fn goal_of(&self, slot: usize) -> &Goal {
        &self.goals[self.goal_index(slot)]
    }
}
