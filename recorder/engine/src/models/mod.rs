//! The built-in models. A new one is a module here, and a line in [`ALL`].

mod boids;
mod walk;

use crate::model::ModelSpec;
use cohue_shared::scenario::Fault;
use cohue_shared::text::{same_name, suggest};

/// Every built-in model.
pub const ALL: &[ModelSpec] = &[walk::SPEC, boids::SPEC];

/// The built-in model with this name, in any letter case.
pub fn find(kind: &str) -> Result<&'static ModelSpec, Fault> {
    ALL.iter().find(|spec| same_name(spec.kind, kind)).ok_or_else(|| {
        let fix = suggest(kind, ALL.iter().map(|spec| spec.kind));
        Fault::new(format!("there is no model called `{kind}`"), fix).at("model.kind")
    })
}
