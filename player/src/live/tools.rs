//! The editing tools, and their settings.

use super::blank::spec_of;
use cohue_shared::geometry::Rect;
use cohue_shared::recording::Subject;
use cohue_shared::scenario::Scenario;
use cohue_shared::text::{round_step, rounded};
use glam::DVec2;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum EditTool {
    People,
    Source,
    Wall,
    /// A solid rectangle.
    Block,
    Door,
    Stair,
    /// Opens or closes an exit or a stair.
    Shutter,
    Eraser,
    Hazard,
    /// Moves the goal of the group with this index.
    Goal(usize),
    Drone,
    Steer,
}

/// What was done with a tool, in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Gesture {
    Click(DVec2),
    Drag([DVec2; 2]),
}

impl Gesture {
    /// What was dragged out, or a square around the click.
    pub fn area(self, side: f64) -> Rect {
        match self {
            Self::Click(point) => Rect::new(point, point).grown(0.5 * side),
            Self::Drag([from, to]) => Rect::new(from, to),
        }
    }
}

/// A number with none of the noise that arithmetic leaves, so that it reads well in a scenario.
pub fn tidy(value: f64) -> f64 {
    rounded(value, 4).parse().unwrap_or(value)
}

pub struct ToolSettings {
    pub snaps: bool,
    /// The side of a cell, in a model that has them.
    pub cell: Option<f64>,
    /// What is to this plan as a metre is to a room.
    pub unit: f64,
    pub wall_thickness: f64,
    pub door_width: f64,
    pub stair_width: f64,
    pub hazard_radius: f64,
    /// Of a painted crowd, per m².
    pub density: f64,
    /// The group that newcomers join once it runs; `None` for a new one.
    pub joins: Option<usize>,
    /// Of a source, per second.
    pub rate: f64,
    /// Whether a source's cells make people by chance instead; `None` if the model cannot.
    pub produces: Option<bool>,
    pub drone_speed: f64,
    /// The groups to move members from and to, and the share of them, in percent.
    pub transfer: ([usize; 2], f64),
    /// Whether a slider is held, and whether it has made an edit since it was taken.
    pub is_dragging: bool,
    pub has_begun_a_drag: bool,
}

impl ToolSettings {
    pub fn for_scenario(scenario: &Scenario) -> Self {
        let spec = spec_of(scenario);
        let parameters = spec.resolve(&scenario.model.parameters).ok();
        let cell = parameters.as_ref().and_then(|parameters| spec.cell_size(parameters));
        let (radius, speed) = parameters
            .as_ref()
            .map(spec.body)
            .map_or((0.2, 1.0), |body| (body.radius.mean, body.speed.mean));
        let across = scenario.plan().map_or(20.0, |plan| plan.bounds.size().max_element());
        let (is_flock, cell) = (spec.subject == Subject::Flock, cell.map(|side| tidy(side.into())));
        let unit = if is_flock { round_step(across / 20.0) } else { 1.0 };
        Self {
            snaps: true,
            cell,
            unit,
            wall_thickness: cell.unwrap_or(0.2 * unit),
            door_width: cell.map_or(1.2 * unit, |cell| cell * (1.2 / cell).round().max(1.0)),
            stair_width: 1.2,
            hazard_radius: 1.5 * unit,
            density: if is_flock {
                (3.0 / (unit * unit)).min(0.04 / (radius * radius))
            } else {
                1.5
            },
            joins: Some(0),
            rate: if is_flock { 5.0 } else { 1.0 },
            produces: parameters
                .as_ref()
                .is_some_and(|parameters| spec.has_producer_cells(parameters))
                .then_some(true),
            drone_speed: tidy(1.5 * speed),
            transfer: ([0, 1], 100.0),
            is_dragging: false,
            has_begun_a_drag: false,
        }
    }
}
