//! How the floors of a building are shown: all side by side, one alone, or stacked in three dimensions.

use super::Pane;
use crate::camera::Camera;
use crate::look::Look;
use cohue_shared::geometry::{Building, Rect, Surface};
use glam::DVec3;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Arrangement {
    #[default]
    SideBySide,
    /// The panel with this index.
    Alone(usize),
    Stacked(Stack),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stack {
    /// The heights of the lowest and the highest floor.
    range: [f64; 2],
    /// How many times farther apart the floors are drawn than they are.
    spread: f64,
}

impl Stack {
    /// How high over the lowest floor something at a height is drawn.
    pub fn height(self, z: f64) -> f64 {
        (z - self.range[0]) * self.spread
    }
}

/// The ground that all floors cover, in the building's own coordinates.
fn footprint(building: &Building) -> Rect {
    let grounds = building.panels().iter().take(building.floors().len()).zip(building.floors());
    let grounds = grounds.filter(|(_, floor)| !floor.is_landing).map(|(panel, _)| {
        Rect::new(panel.cell.min - panel.shift, panel.cell.max - panel.shift)
            .grown(-Building::MARGIN)
    });
    grounds.reduce(Rect::union).unwrap_or(building.panels()[0].cell)
}

impl Pane {
    pub(crate) fn arrangement_for(&self, look: &Look) -> Arrangement {
        let Some(building) = &self.plan.building else { return Arrangement::SideBySide };
        if look.stack {
            let heights = || building.floors().iter().map(|floor| floor.z);
            let range = [heights().fold(f64::MAX, f64::min), heights().fold(f64::MIN, f64::max)];
            return Arrangement::Stacked(Stack { range, spread: look.spread });
        }
        match look.floor.as_ref().and_then(|name| building.find(name)) {
            Some(Surface::Floor(floor)) => Arrangement::Alone(floor),
            Some(Surface::Flight(flight)) => {
                Arrangement::Alone(building.flights()[flight].pieces[1].panel)
            }
            None => Arrangement::SideBySide,
        }
    }

    /// The ground and the depth that a camera must take in.
    pub(crate) fn extent(&self) -> (Rect, f64) {
        let plan = &self.header().plan;
        match (self.arrangement, &plan.building) {
            (Arrangement::Alone(panel), Some(building)) => {
                (building.panels()[panel].cell.grown(-1.0), 0.0)
            }
            (Arrangement::Stacked(stack), Some(building)) => {
                (footprint(building), stack.height(stack.range[1]).max(1e-3))
            }
            _ => (plan.bounds, plan.depth),
        }
    }

    pub(crate) fn whole_view(&self) -> Camera {
        let (ground, depth) = self.extent();
        if self.is_stacked() {
            Camera::showing(ground, depth).for_a_building()
        } else {
            Camera::showing(ground, depth)
        }
    }

    pub fn is_stacked(&self) -> bool {
        matches!(self.arrangement, Arrangement::Stacked(_))
    }

    /// Where a position of a frame is to the camera.
    #[inline]
    pub fn in_view(&self, position: DVec3) -> DVec3 {
        let Arrangement::Stacked(stack) = self.arrangement else { return position };
        let place = self.located(position);
        place.with_z(stack.height(place.z))
    }

    /// The part of its screen that the plan may be drawn on.
    pub(crate) fn window(&self) -> emath::Rect {
        match (self.arrangement, &self.plan.building) {
            (Arrangement::Alone(panel), Some(building)) => {
                self.view().area_of(building.panels()[panel].cell).intersect(self.screen)
            }
            _ => self.screen,
        }
    }
}
