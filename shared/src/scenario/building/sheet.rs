//! Lays a building out flat: cuts its flights into pieces, and gives each floor a panel of the sheet.

use super::Floor;
use super::fitting::{Fitted, NOSING, side_walls};
use super::unrolling::Unrolled;
use crate::geometry::{
    Building, Flight, NamedLine, Panel, Piece, Plan, Rect, Region, Storey, check_points,
};
use crate::scenario::plans::region_of_space;
use crate::scenario::{Fault, Lift, Scenario, Space};
use crate::text::same_name;
use glam::DVec2;
use std::sync::Arc;

/// The share of a flight that each of its floors holds. It is half, unless another flight is in the way there. The
/// flight's middle then has a panel of its own.
const SHARES: [f64; 4] = [0.5, 0.3, 0.15, 0.05];
/// Pieces on one panel keep this many metres apart along their length.
const CLEAR: f64 = 0.1;
/// The sheet is about this much wider than high, like a screen.
const ASPECT: f64 = 1.7;

impl Unrolled {
    pub(super) fn into_sheet(self) -> Result<Scenario, Fault> {
        let Fitted { mut grounds, are_landings, mut flights } = self.fit()?;
        let mut scenario = self.scenario;
        let floors = std::mem::take(&mut scenario.floors);
        if let [only] = &floors[..] {
            scenario.space.clone_from(&only.space);
            scenario.forget_floors();
            scenario.check_is_one_space()?;
            return Ok(scenario);
        }
        let mut heights: Vec<f64> = floors.iter().map(|floor| floor.z).collect();
        for index in 0..flights.len() {
            let share = share_for(index, &flights);
            let flight = &mut flights[index];
            flight.pieces = vec![Piece { panel: flight.floors[0], span: [0.0, share] }];
            if share < 0.5 {
                flight.pieces.push(Piece { panel: grounds.len(), span: [share, 1.0 - share] });
                grounds.push(Region::default());
                heights.push(flight.height_at(0.5));
            }
            flight.pieces.push(Piece { panel: flight.floors[1], span: [1.0 - share, 1.0] });
        }
        for (panel, ground) in grounds.iter_mut().enumerate() {
            *ground = with_pieces(ground, panel, &flights);
        }
        let mut extents: Vec<Rect> =
            grounds.iter().map(|ground| ground.bounds().unwrap_or_default()).collect();
        for (floor, extent) in floors.iter().zip(&mut extents) {
            // One that is far off touches nothing, and is refused for that.
            let is_beside = |car: &Rect| {
                car.min.cmple(extent.max + 1.0).all() && car.max.cmpge(extent.min - 1.0).all()
            };
            let cars = scenario
                .lifts
                .iter()
                .filter(|lift| lift.floors.contains(&floor.name))
                .map(Lift::car);
            *extent = cars.filter(is_beside).fold(*extent, Rect::union);
        }
        let panels = pack(&extents, &heights, |panel| are_landings.get(panel) == Some(&false));
        let placed: Vec<Region> = grounds
            .iter()
            .zip(&panels)
            .map(|(ground, panel)| ground.shifted(panel.shift))
            .collect();
        scenario.space = Some(Space::Walkable(Region::union(&placed).to_wkt()));

        let storeys = floors.into_iter().zip(are_landings).map(|(floor, is_landing)| Storey {
            name: floor.name,
            z: floor.z,
            is_landing,
        });
        let building =
            Building::new(storeys.collect(), flights, panels).expect("every index was made here");
        scenario.move_onto(&building)?;
        scenario.building = Some(Arc::new(building));
        Ok(scenario)
    }
}

/// The greatest of [`SHARES`] at which a flight's ends keep clear of all others that meet the same floors.
fn share_for(index: usize, flights: &[Flight]) -> f64 {
    let end_of = |flight: &Flight, end: usize, share: f64| {
        let share = share + CLEAR / flight.axis().length();
        flight.footprint([[0.0, share], [1.0 - share, 1.0]][end])
    };
    let own = &flights[index];
    let is_clear = |&share: &f64| {
        let others = flights.iter().enumerate().filter(|other| other.0 != index);
        let mut ends = others.flat_map(|(_, other)| {
            [0, 1].into_iter().flat_map(move |theirs| [0, 1].map(|end| (other, theirs, end)))
        });
        ends.all(|(other, theirs, end)| {
            other.floors[theirs] != own.floors[end]
                || end_of(own, end, share).overlap(&end_of(other, theirs, share)) < 0.05
        })
    };
    SHARES.into_iter().find(is_clear).unwrap_or(SHARES[SHARES.len() - 1])
}

/// A floor with the pieces of flights that lie on its panel, walled at their sides.
fn with_pieces(ground: &Region, panel: usize, flights: &[Flight]) -> Region {
    let (mut parts, mut walls) = (vec![ground.clone()], Vec::new());
    for flight in flights {
        for &piece in flight.pieces.iter().filter(|piece| piece.panel == panel) {
            parts.push(flight.footprint(flight.reach_of(piece, NOSING)));
            walls.extend(side_walls(flight, flight.reach_of(piece, 0.0)));
        }
    }
    Region::union(&parts).difference(&Region::union(&walls))
}

/// Sets panels in rows, from the lowest floor up. Only one that `may_start_a_row` does, so that a landing stays beside
/// the floor below it. Shifts are whole metres, so they cost no precision.
fn pack(extents: &[Rect], heights: &[f64], may_start_a_row: impl Fn(usize) -> bool) -> Vec<Panel> {
    let boxes: Vec<Rect> = extents
        .iter()
        .map(|extent| Rect::new(extent.min.floor(), extent.max.ceil()).grown(Building::MARGIN))
        .collect();
    let mut order: Vec<usize> = (0..boxes.len()).collect();
    order.sort_by(|&a, &b| heights[a].total_cmp(&heights[b]));
    let units: Vec<&[usize]> = order.chunk_by(|_, &next| !may_start_a_row(next)).collect();
    let size_of = |unit: &[usize]| {
        unit.iter()
            .map(|&panel| boxes[panel].size())
            .fold(DVec2::ZERO, |all, one| DVec2::new(all.x + one.x, all.y.max(one.y)))
    };
    let in_rows = |width: f64| {
        let mut rows: Vec<Vec<usize>> = Vec::new();
        for unit in &units {
            match rows.last_mut().filter(|row| size_of(row).x + size_of(unit).x <= width) {
                Some(row) => row.extend(*unit),
                None => rows.push(unit.to_vec()),
            }
        }
        rows
    };
    let on_a_screen = |rows: &Vec<Vec<usize>>| {
        let sizes = || rows.iter().map(|row| size_of(row));
        sizes().map(|size| size.x).fold(ASPECT * sizes().map(|size| size.y).sum::<f64>(), f64::max)
    };
    let widths = units.iter().scan(0.0, |width, unit| {
        *width += size_of(unit).x;
        Some(*width)
    });
    let rows =
        widths.take(100).map(in_rows).min_by(|a, b| on_a_screen(a).total_cmp(&on_a_screen(b)));

    let (mut panels, mut corner) = (
        vec![Panel { cell: Rect::default(), shift: DVec2::ZERO }; boxes.len()],
        boxes[order[0]].min,
    );
    for row in rows.unwrap_or_default() {
        let (left, height) = (corner.x, size_of(&row).y);
        for &panel in &row {
            let cell = Rect::new(corner, corner + boxes[panel].size().with_y(height));
            // A landing goes level with where it is on the floor beside it, if there is room.
            let room = height - boxes[panel].size().y;
            let lift = (boxes[panel].min.y - boxes[row[0]].min.y).clamp(0.0, room);
            panels[panel] = Panel { cell, shift: corner + DVec2::Y * lift - boxes[panel].min };
            corner.x = cell.max.x;
        }
        corner = DVec2::new(left, corner.y + height);
    }
    panels
}

impl Scenario {
    /// For showing a building that is refused: its floors side by side, with each flight's outline on both of its own.
    pub(in crate::scenario) fn rough_sheet(&self) -> Plan {
        let Ok(Unrolled { scenario, .. }) = self.unrolled() else { return Plan::default() };
        let ground = |floor: &Floor| Some(region_of_space(floor.space.as_ref()?, "").ok()?.0);
        let grounds: Vec<Region> =
            scenario.floors.iter().map(|floor| ground(floor).unwrap_or_default()).collect();
        let floor_of =
            |name: &String| scenario.floors.iter().position(|floor| same_name(&floor.name, name));
        let mut outlines = Vec::new();
        let mut extents: Vec<Rect> =
            grounds.iter().map(|ground| ground.bounds().unwrap_or_default()).collect();
        for stair in &scenario.stairs {
            let ends = [&stair.from, &stair.to];
            let corners = ends
                .map(|end| [DVec2::from_slice(&end.line), DVec2::from_slice(&end.line[2..])])
                .concat();
            for floor in ends
                .into_iter()
                .filter_map(|end| floor_of(&end.floor))
                .filter(|_| check_points(&corners).is_ok())
            {
                extents[floor] =
                    extents[floor].union(Rect::around(corners.clone()).unwrap_or_default());
                let edges = (0..4).flat_map(|a| (0..a).map(move |b| [a, b]));
                outlines.extend(
                    edges.map(|edge| {
                        (floor, stair.name.clone(), edge.map(|corner| corners[corner]))
                    }),
                );
            }
        }
        let heights: Vec<f64> = scenario.floors.iter().map(|floor| floor.z).collect();
        let panels = pack(&extents, &heights, |_| true);
        let placed: Vec<Region> = grounds
            .iter()
            .zip(&panels)
            .map(|(ground, panel)| ground.shifted(panel.shift))
            .collect();
        let line = |(floor, name, [from, to]): (usize, String, [DVec2; 2])| NamedLine {
            name,
            from: from + panels[floor].shift,
            to: to + panels[floor].shift,
        };
        let storeys = scenario.floors.iter().map(|floor| Storey {
            name: floor.name.clone(),
            z: floor.z,
            is_landing: false,
        });
        Plan {
            bounds: panels.iter().map(|panel| panel.cell).reduce(Rect::union).unwrap_or_default(),
            floor: Region::union(&placed),
            lines: outlines.into_iter().map(line).collect(),
            building: Building::new(storeys.collect(), Vec::new(), panels).map(Arc::new),
            ..Plan::default()
        }
    }
}
