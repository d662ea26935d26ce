//! The built-in models. A new one is a module here, and a line in [`ALL`].

mod boids;
mod cells;
mod contact;
mod flight;
mod floor_field;
mod orca;
mod social_force;
mod vicsek;
mod vicsek_forces;
mod walk;
mod zones;

use crate::model::{Lattice, ModelSpec, World};
use cohue_shared::scenario::Fault;
use cohue_shared::text::{same_name, suggest};

/// Every built-in model.
pub const ALL: &[ModelSpec] = &[
    walk::SPEC,
    social_force::SPEC,
    orca::SPEC,
    contact::SPEC,
    cells::SPEC,
    floor_field::SPEC,
    boids::SPEC,
    vicsek::SPEC,
    vicsek_forces::SPEC,
    zones::SPEC,
];

/// The built-in model with this name, in any letter case.
pub fn find(kind: &str) -> Result<&'static ModelSpec, Fault> {
    ALL.iter().find(|spec| same_name(spec.kind, &kind.replace('_', "-"))).ok_or_else(|| {
        let fix = suggest(kind, ALL.iter().map(|spec| spec.kind));
        Fault::new(format!("there is no model called `{kind}`"), fix).at("model.kind")
    })
}

/// Whether an agent on a grid gets to step now. One that would like to go slower than a cell a step
/// gets to only so often as gives it that speed.
fn ready_to_step(world: &World, lattice: &Lattice, slot: usize) -> bool {
    let cells_per_step = world.desired_speed(slot) * world.dt / lattice.cell_size();
    cells_per_step > 0.9999 || world.random(slot, "pace").uniform() < cells_per_step.into()
}
