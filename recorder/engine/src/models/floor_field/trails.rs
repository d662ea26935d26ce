//! The trail that each group leaves, and that its members follow.

use crate::models::interface::{Keeper, Lattice, Vec2, World};
use cohue_shared::recording::{CellField, Note};

/// A trail is recorded as the whole part of this times its square root.
const LEVELS_PER_ROOT: f32 = 8.0;
/// Less than this is dropped, before it becomes one of the tiny numbers that processors are slow at.
const FAINTEST: f32 = 1e-6;

#[derive(Default)]
pub(super) struct Trails {
    diffusion: f32,
    decay: f32,
    period: f64,
    /// For each group, a value for each cell; empty until one of its members moves.
    by_group: Vec<Vec<f32>>,
    next_record: f64,
}

impl Trails {
    pub fn new(diffusion: f32, decay: f32, period: f64) -> Self {
        Self { diffusion, decay, period, ..Self::default() }
    }

    pub fn carry_over(&mut self, old: &mut Self) {
        if self.diffusion > 0.0 {
            (self.by_group, self.next_record) =
                (std::mem::take(&mut old.by_group), old.next_record);
        }
    }

    pub fn keep(&mut self, world: &World, keeper: &mut Keeper) {
        keeper.double(&mut self.next_record);
        keeper.list(&mut self.by_group, |keeper, trail| keeper.list(trail, Keeper::float));
        let cells = world.level.lattice.as_ref().map_or(0, Lattice::own_len);
        keeper.require(self.by_group.iter().all(|trail| trail.is_empty() || trail.len() == cells));
    }

    #[inline]
    pub fn at(&self, group: usize, cell: usize) -> f32 {
        self.by_group.get(group).and_then(|trail| trail.get(cell)).copied().unwrap_or(0.0)
    }

    pub fn mark(&mut self, lattice: &Lattice, group: usize, cell: usize) {
        if self.diffusion > 0.0 && cell < lattice.own_len() {
            self.by_group.resize(self.by_group.len().max(group + 1), Vec::new());
            self.by_group[group].resize(lattice.own_len(), 0.0);
            self.by_group[group][cell] += 1.0;
        }
    }

    /// trail = (1 − decay)·((1 − diffusion)·trail + diffusion·mean of the neighbours)
    pub fn spread_and_fade(&mut self, lattice: &Lattice) {
        for trail in &mut self.by_group {
            let next = |(cell, &own): (usize, &f32)| {
                let (sum, count) = lattice
                    .neighbours(cell, false)
                    .fold((0.0, 0.0_f32), |(sum, count), (other, _)| {
                        (sum + trail[other], count + 1.0)
                    });
                let value = (1.0 - self.decay)
                    * ((1.0 - self.diffusion) * own + self.diffusion * sum / count.max(1.0));
                if value < FAINTEST { 0.0 } else { value }
            };
            *trail = trail.iter().enumerate().map(next).collect();
        }
    }

    pub fn notes(&mut self, world: &World) -> Vec<Note> {
        let Some(lattice) =
            world.level.lattice.as_ref().filter(|_| world.time() + 1e-6 >= self.next_record)
        else {
            return Vec::new();
        };
        self.next_record = world.time() + self.period;
        // A note's cells are upright, though the lattice may be turned.
        let ((corner, [columns, rows]), side) = (lattice.upright(), lattice.cell_size());
        let middle = |at: usize| {
            corner + (Vec2::new((at % columns) as f32, (at / columns) as f32) + 0.5) * side
        };
        let cells = || (0..columns * rows).map(|at| lattice.own_cell_at(middle(at)));
        let field = |(group, trail): (usize, &Vec<f32>)| CellField {
            name: "trail".to_owned(),
            group: group as u16,
            corner: world.space.to_plan(middle(0) - 0.5 * side),
            cell: lattice.cell_size().into(),
            columns: columns as u32,
            levels: cells().map(|cell| (LEVELS_PER_ROOT * trail[cell].sqrt()) as u8).collect(),
        };
        self.by_group
            .iter()
            .enumerate()
            .filter(|(_, trail)| !trail.is_empty())
            .map(|trail| field(trail).to_note())
            .collect()
    }
}
