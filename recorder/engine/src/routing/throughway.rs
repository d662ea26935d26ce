//! The way through one doorway and on beyond it, as a small field of its own.
//!
//! A route that simply ended at the sill would not gather people to the middle of a narrow door, as one
//! that leads through a gap in a wall does. So the plan's field starts from the values of this one.

use super::{Field, Grid, GridSettings, Route};
use crate::base::workers::Workers;
use crate::level::doorways::{Doorway, Sill};
use crate::level::exits::Outline;
use glam::Vec2;
use std::sync::Arc;

/// How far it reaches before the sill, beside the jambs and beyond them, in metres.
const MARGIN: f32 = 1.0;
/// The plan's field takes its values up to this many cells before the sill.
const SEED_CELLS: f32 = 1.5;

#[derive(Debug)]
pub(crate) struct Throughway {
    sill: Sill,
    field: Field,
    /// How far beyond the sill the field ends.
    end: f32,
    /// The field's least value on the sill; infinite if the body does not fit.
    at_the_sill: f32,
    /// Up to this far before the sill, it knows the way better than the plan's field.
    lead_in: f32,
}

impl Throughway {
    pub fn new(doorway: &Doorway, settings: GridSettings, cell: f32) -> Self {
        let (sill, margin) = (doorway.sill, MARGIN.max(4.0 * settings.radius));
        let end = doorway.reveal + margin;
        let band = |near: f32, far: f32| {
            let (left, right) = (-margin, sill.width + margin);
            let corners = [(left, near), (left, far), (right, far), (right, near)];
            Outline::of_corners(corners.map(|(along, beyond)| sill.point(along, beyond)))
        };
        let covered = band(-margin, end + 2.0 * cell).bounds;
        let grid = Grid::over(covered, cell, &doorway.walls.segments, settings);
        let costs = grid.cost.clone();
        let field = Field::new(
            Arc::new(grid),
            vec![band(end, end + 2.0 * cell)],
            &[],
            &costs,
            &Workers::new(1),
        );
        let samples =
            (0..=8).map(|eighth| sill.point(sill.width * (0.1 + 0.1 * eighth as f32), 0.0));
        let at_the_sill =
            samples.map(|point| field.route(point).distance).fold(f32::INFINITY, f32::min);
        let lead_in = (SEED_CELLS * cell).max(1.2 * settings.radius);
        Self { sill, field, end, at_the_sill, lead_in }
    }

    /// The route from a point near the sill or beyond it. Its distance is 0 on the sill, and less beyond.
    pub fn route(&self, point: Vec2) -> Option<Route> {
        let place = self.sill.measure(point);
        let is_within = (-self.lead_in..self.end - 0.5 * MARGIN).contains(&place.y)
            && (-0.5 * MARGIN..self.sill.width + 0.5 * MARGIN).contains(&place.x);
        let route = is_within.then(|| self.field.route(point))?;
        let distance = route.distance - self.at_the_sill;
        (distance.is_finite() && route.direction != Vec2::ZERO)
            .then_some(Route { distance, ..route })
    }

    /// The same for someone who has left, however far they have come.
    pub fn route_on(&self, point: Vec2) -> Route {
        self.route(point).unwrap_or_else(|| {
            let to_the_end = self.end - self.sill.measure(point).y;
            Route { direction: self.sill.outward, distance: to_the_end - self.at_the_sill.min(1e3) }
        })
    }

    /// The nodes of the plan's grid just before the sill, each with its route.
    pub(super) fn seeds(&self, grid: &Grid) -> Vec<(usize, Route)> {
        let ([a, b], depth) = (self.sill.ends(), SEED_CELLS * grid.cell);
        let seed = |node: usize| {
            let point = grid.position(node);
            let place = self.sill.measure(point);
            let is_before =
                (0.0..=self.sill.width).contains(&place.x) && (-depth..=0.0).contains(&place.y);
            let in_sight = is_before && !grid.is_barred(point, self.sill.point(place.x, -0.002));
            let route = in_sight.then(|| self.route(point))??;
            Some((node, Route { distance: route.distance.max(0.0), ..route }))
        };
        grid.nodes_within(a.min(b) - depth, a.max(b) + depth).filter_map(seed).collect()
    }
}
