//! A plan, cut up for drawing once.

use crate::drawing::{Rgba, Surface, faded};
use cohue_shared::colour;
use cohue_shared::geometry::{ExitState, NamedRegion, Plan};
use std::sync::Arc;

pub struct PlanShapes {
    pub floor: Arc<Surface>,
    pub solid: Arc<Surface>,
    /// Places that are washed with a colour.
    pub washes: Vec<(Arc<Surface>, Rgba)>,
}

impl PlanShapes {
    pub fn of(plan: &Plan) -> Self {
        let all = |places: &[NamedRegion]| Surface::of(places.iter().map(|place| &place.region));
        let exits = |state| {
            let in_state = (0..plan.exits.len()).filter(|&exit| plan.exit_state(exit) == state);
            Surface::of(in_state.map(|exit| &plan.exits[exit].region))
        };
        let mut washes = vec![
            (all(&plan.zones), faded(colour::MARK, 0.14)),
            (all(&plan.waypoints), faded(colour::MARK, 0.27)),
            (all(&plan.entrances), faded(colour::MARK, 0.5)),
            (all(&plan.hazards), faded(colour::DANGER, 0.35)),
            (exits(ExitState::Open), faded(colour::EXIT, 0.6)),
            (exits(ExitState::Closed), faded(colour::DANGER, 0.67)),
        ];
        washes.retain(|(surface, _)| !surface.rings.is_empty());
        Self { floor: Surface::of([&plan.floor]), solid: Surface::of([&plan.solid]), washes }
    }
}
