//! Carries the places of a request from one building's sheet to another's, so that two variants can be compared.

use super::Request;
use crate::geometry::{Building, NamedLine, NamedRegion, Plan, Region};
use std::borrow::Cow;

impl Request {
    /// The same with its places where they are on a plan. One whose floor that plan lacks lies off all its floors.
    pub(super) fn moved_onto(&self, plan: &Plan) -> Cow<'_, Self> {
        let Some(from) = self.building.as_deref().filter(|_| self.building != plan.building) else {
            return Cow::Borrowed(self);
        };
        let to = plan.building.as_deref();
        let shift_at = |point| {
            let spot = from.locate(point);
            let there = |to: &Building| match to.find(from.name_of(spot.surface)) {
                Some(surface) => to.on_the_sheet(surface, spot.point),
                None => spot.point + 2.0 * plan.bounds.size(),
            };
            (to.map_or(spot.point, there) - point).round()
        };
        let line = |line: &NamedLine| {
            let shift = shift_at(line.from.midpoint(line.to));
            NamedLine { name: line.name.clone(), from: line.from + shift, to: line.to + shift }
        };
        let area = |area: &NamedRegion| {
            let pieces: Vec<Region> = area
                .region
                .pieces()
                .iter()
                .map(|piece| piece.shifted(shift_at(piece.inner_point())))
                .collect();
            NamedRegion { name: area.name.clone(), region: Region::union(&pieces) }
        };
        let (lines, areas) =
            (self.lines.iter().map(line).collect(), self.areas.iter().map(area).collect());
        Cow::Owned(Self { lines, areas, building: plan.building.clone(), ..self.clone() })
    }
}
