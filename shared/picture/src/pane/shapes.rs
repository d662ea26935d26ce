//! A plan, cut up for drawing once.

use crate::drawing::{Rgba, Surface, faded};
use cohue_shared::colour;
use cohue_shared::geometry::{self, ExitState, NamedRegion, Plan, Rect, Region};
use std::sync::Arc;

pub struct PlanShapes {
    pub floor: Arc<Surface>,
    pub solid: Arc<Surface>,
    /// Places that are washed with a colour.
    pub washes: Vec<(Arc<Surface>, Rgba)>,
    /// In a building, the same for each floor alone, less its flights.
    pub floors: Vec<Self>,
}

impl PlanShapes {
    pub fn of(plan: &Plan) -> Self {
        let floors = plan.building.iter().flat_map(|building| {
            building.panels().iter().take(building.floors().len()).enumerate().map(
                |(floor, panel)| {
                    Self::within(
                        plan,
                        &plan.ground_of(geometry::Surface::Floor(floor)),
                        Some(panel.cell),
                    )
                },
            )
        });
        Self { floors: floors.collect(), ..Self::within(plan, &plan.floor, None) }
    }

    /// Of all of a plan, or of a part of its sheet.
    fn within(plan: &Plan, floor: &Region, part: Option<Rect>) -> Self {
        let surface = |regions: &mut dyn Iterator<Item = &Region>| match part {
            Some(part) => {
                Surface::of(&regions.map(|region| region.polygons_within(part)).collect::<Vec<_>>())
            }
            None => Surface::of(regions),
        };
        let all = |places: &[NamedRegion]| surface(&mut places.iter().map(|place| &place.region));
        let exits = |state| {
            let in_state = (0..plan.exits.len()).filter(|&exit| plan.exit_state(exit) == state);
            surface(&mut in_state.map(|exit| &plan.exits[exit].region))
        };
        let mut washes = vec![
            (all(&plan.zones), faded(colour::MARK, 0.14)),
            (all(&plan.waypoints), faded(colour::MARK, 0.27)),
            (all(&plan.entrances), faded(colour::MARK, 0.5)),
            (all(&plan.stages().refuges), faded(colour::EXIT, 0.2)),
            (all(&plan.hazards), faded(colour::DANGER, 0.35)),
            (exits(ExitState::Open), faded(colour::EXIT, 0.6)),
            (exits(ExitState::Closed), faded(colour::DANGER, 0.67)),
        ];
        washes.retain(|(surface, _)| !surface.rings.is_empty());
        Self {
            floor: Surface::of([floor]),
            solid: surface(&mut [&plan.solid].into_iter()),
            washes,
            floors: Vec::new(),
        }
    }
}
