//! The ground: its space, walls, exits, terrain, flights and cells. A building is one such, laid out flat.
//! It knows nothing of who is on it.

pub(crate) mod doorways;
pub(crate) mod exits;
pub(crate) mod files;
pub(crate) mod gaps;
pub(crate) mod lattice;
mod open_ground;
pub(crate) mod passages;
pub(crate) mod seams;
pub(crate) mod space;
pub(crate) mod stairs;
pub(crate) mod terrain;
pub(crate) mod walls;

use cohue_shared::geometry::{Plan, Stages};
use exits::Exits;
use files::Files;
use lattice::Lattice;
use open_ground::OpenGround;
use passages::Passages;
use seams::Seams;
use space::Space;
use stairs::Stairs;
use terrain::Terrain;
use walls::Walls;

/// How far from its centre an agent sees other agents, and walls.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Ranges {
    pub agents: f32,
    pub walls: f32,
    /// The steps from one look around to the next, less one.
    pub blind_steps: u64,
    /// The farthest that anyone goes in that time.
    pub blind_way: f32,
}

pub(crate) struct Level {
    pub space: Space,
    pub walls: Walls,
    pub exits: Exits,
    pub terrain: Terrain,
    pub stairs: Stairs,
    pub seams: Seams,
    pub open_ground: OpenGround,
    /// Those of the plan, and what follows from them.
    pub stages: Option<Stages>,
    pub passages: Passages,
    pub files: Files,
    /// The cells, if the model moves on a grid.
    pub lattice: Option<Lattice>,
}

impl Level {
    /// The walls and exits of a plan, on even ground and with no cells. Only a crowd has doors.
    pub fn new(plan: &Plan, is_for_a_crowd: bool, ranges: Ranges) -> Self {
        let (space, mut plan) = (Space::of(plan), plan.clone());
        if is_for_a_crowd {
            // A step of a tenth of a millimetre in a wall would be felt as a corner.
            plan.floor = doorways::floor_with_backings(&plan).straightened();
        }
        let walls = Walls::new(&plan, &space, ranges.walls, ranges.agents);
        let exits = Exits::new(&plan, &space, ranges.walls);
        let passages = Passages::new(&plan, &space, ranges.walls + ranges.blind_way);
        Self {
            open_ground: OpenGround::new(&plan, &space, &walls, &exits, &passages, ranges),
            files: Files::new(&plan, &space, &passages, &exits),
            passages,
            stages: plan.stages.clone(),
            walls,
            exits,
            terrain: Terrain::default(),
            stairs: Stairs::default(),
            seams: plan
                .building
                .as_ref()
                .map(|building| Seams::new(&plan, building, &space, ranges))
                .unwrap_or_default(),
            lattice: None,
            space,
        }
    }
}
