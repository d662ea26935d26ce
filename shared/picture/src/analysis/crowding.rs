//! Local density at a scale that suits the agents.

use crate::layer::round_up;
use cohue_shared::geometry::{Edges, Plan, Rect};
use cohue_shared::measure::DensityMap;
use cohue_shared::recording::{Frame, Subject};

/// The top of the scale for people, per m². It is fixed, so that any two pictures compare.
const PEOPLE_TOP: f32 = 8.0;

pub struct Crowding {
    pub map: DensityMap,
    /// How far each agent is spread, in metres.
    pub sigma: f64,
    /// The density at the top of the scale, per m².
    pub top: f32,
}

/// Where everyone is, if the plan does not hold them in.
fn extent(plan: &Plan, frame: &Frame) -> Option<Rect> {
    (plan.edges == Edges::Open).then(|| Rect::around(frame.positions())).flatten()
}

impl Crowding {
    /// An empty map that covers everyone in a frame.
    pub fn new(plan: &Plan, subject: Subject, frame: &Frame) -> Self {
        let (sigma, top) = match (subject, frame.agents().first()) {
            // A flock has no natural unit of length but its bodies.
            (Subject::Flock, Some(agent)) => {
                let radius = agent.radius().max(1e-3);
                (4.0 * radius, round_up((0.25 / (radius * radius)) as f32))
            }
            _ => (DensityMap::PEOPLE_SIGMA, PEOPLE_TOP),
        };
        let with_room = |crowd: Rect| crowd.grown(0.25 * crowd.size().max_element() + 4.0 * sigma);
        let bounds = extent(plan, frame).map_or(plan.bounds, with_room);
        let make =
            if subject == Subject::People { DensityMap::for_people } else { DensityMap::new };
        Self { map: make(plan, bounds, sigma), sigma, top }
    }

    pub fn covers(&self, plan: &Plan, frame: &Frame) -> bool {
        let bounds = self.map.raster().bounds();
        extent(plan, frame).is_none_or(|crowd| bounds.union(crowd) == bounds)
    }
}
