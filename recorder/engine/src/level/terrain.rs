//! Ground that is not like the rest: zones with a speed of their own, and hazards.

use crate::level::exits::Outline;
use crate::level::space::Space;
use cohue_shared::geometry::{Edges, NamedRegion, Plan, Region};
use cohue_shared::scenario::{Pace, Zone};
use glam::Vec2;

/// Routes are shared by fast and slow alike, so they weigh a zone against this speed, in m/s.
pub(crate) const USUAL_SPEED: f32 = 1.34;
/// How many times longer than it is the ground of a hazard counts.
const HAZARD_COST: f32 = 100.0;

#[derive(Debug, Clone, Default)]
pub(crate) struct Terrain {
    zones: Vec<(Outline, Pace)>,
    pub hazards: Vec<Outline>,
    /// For each hazard, the safe floor around it. Its own nearest edge could lie along a wall.
    refuges: Vec<Outline>,
}

/// How far from a hazard a body of this radius starts to shun it: 1.5 m for a person.
fn wariness(radius: f32) -> f32 {
    10.0 * radius
}

impl Terrain {
    pub fn new(plan: &Plan, zones: &[Zone], space: &Space) -> Self {
        let outlines = plan.zones.iter().map(|zone| Outline::new(&zone.region, space));
        let refuge = |hazard: &NamedRegion| {
            let around = Region::from(hazard.region.bounds().unwrap_or_default().grown(0.1));
            let floor = if plan.edges == Edges::Wall {
                around.intersection(&plan.floor)
            } else {
                around.difference(&plan.solid)
            };
            Outline::new(&floor.difference(&hazard.region), space)
        };
        Self {
            refuges: plan.hazards.iter().map(refuge).collect(),
            zones: outlines.zip(zones.iter().map(|zone| zone.pace)).collect(),
            hazards: plan
                .hazards
                .iter()
                .map(|hazard| Outline::new(&hazard.region, space))
                .collect(),
        }
    }

    /// Whether all ground is alike.
    pub fn is_even(&self) -> bool {
        self.zones.is_empty() && self.hazards.is_empty()
    }

    /// The speed that someone would like at a point. Where zones overlap, the last one listed holds.
    #[inline(always)]
    pub fn speed_at(&self, point: Vec2, own: f32) -> f32 {
        self.zones
            .iter()
            .rfind(|(outline, _)| outline.contains(point))
            .map_or(own, |&(_, pace)| paced(own, pace))
    }

    /// How many times longer than it is the ground at a point counts, for a route.
    pub fn cost_at(&self, point: Vec2, radius: f32) -> f32 {
        let alarm = self.flight(point, radius).length();
        USUAL_SPEED / self.speed_at(point, USUAL_SPEED)
            * (1.0 + (HAZARD_COST - 1.0) * alarm * alarm * alarm)
    }

    pub fn is_hazardous(&self, point: Vec2) -> bool {
        self.hazards.iter().any(|hazard| hazard.contains(point))
    }

    /// The way out of the most pressing hazard. Its length is 1 inside, and falls to 0 some way off.
    #[inline]
    pub fn flight(&self, point: Vec2, radius: f32) -> Vec2 {
        let near = self
            .hazards
            .iter()
            .zip(&self.refuges)
            .filter(|(hazard, _)| hazard.is_near(point, wariness(radius)));
        let flights = near.map(|(hazard, refuge)| {
            if hazard.contains(point) {
                return (refuge.nearest_edge_point(point) - point).normalize_or(Vec2::X);
            }
            let away = point - hazard.nearest_edge_point(point);
            away.normalize_or(Vec2::X) * (1.0 - away.length() / wariness(radius)).max(0.0)
        });
        flights.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared())).unwrap_or_default()
    }
}

pub(crate) fn paced(own: f32, pace: Pace) -> f32 {
    match pace {
        Pace::Speed(speed) => speed as f32,
        Pace::Factor(factor) => own * factor as f32,
        _ => own,
    }
}
