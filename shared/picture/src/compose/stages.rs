//! Doors, queues and lifts.

use super::outlines::visible;
use crate::camera::View;
use crate::drawing::{Drawing, Item, Pen, SMALL, Surface, arrow, faded, ring, solid};
use cohue_shared::colour::{self, Rgb};
use cohue_shared::geometry::{Plan, Rect, Region, Shaft};
use cohue_shared::recording::Car;
use emath::Align2;
use glam::DVec2;

/// A car within this many metres of a floor's height is at that floor.
const LEVEL: f64 = 0.02;

fn colour_of(is_shut: bool) -> Rgb {
    if is_shut { colour::DANGER } else { colour::DOOR }
}

/// Draws them from above, and gives the place and the name of each. `cars` is empty for a plan with no run.
pub fn draw(
    drawing: &mut Drawing,
    plan: &Plan,
    view: View,
    cars: &[Car],
) -> Vec<(Option<Rect>, String, Rgb)> {
    let (stages, mut names) = (plan.stages(), Vec::new());
    for row in stages.doors.chunk_by(|a, b| a.row.is_some() && a.row == b.row) {
        for door in row {
            drawing.lines(
                visible(view, [door.ends]),
                Pen::new(if door.is_shut { 3.0 } else { 1.6 }, solid(colour_of(door.is_shut))),
            );
            let (middle, rightward) = (
                door.ends[0].midpoint(door.ends[1]),
                -(door.ends[1] - door.ends[0]).normalize().perp(),
            );
            let way = 0.3 * rightward * (f64::from(door.ways[0]) - f64::from(door.ways[1]));
            let [from, to] = [middle - way, middle + way].map(|point| view.to_screen(point));
            if from.distance(to) > 6.0 && !door.is_shut {
                drawing.line(arrow(from, to - from), Pen::new(1.1, faded(colour::DOOR, 0.8)));
            }
        }
        let is_shut = row.iter().all(|door| door.is_shut);
        let name = format!(
            "{}{}",
            row[0].row.as_ref().unwrap_or(&row[0].name),
            if is_shut { " (closed)" } else { "" }
        );
        names.push((
            Rect::around(row.iter().flat_map(|door| door.ends)).map(|place| place.grown(0.3)),
            name,
            colour_of(is_shut),
        ));
    }
    for queue in &stages.queues {
        drawing.line(
            queue.path.iter().map(|&point| view.to_screen(point)),
            Pen::new(1.2, faded(colour::MARK, 0.7)).dashed(),
        );
        let desks = queue
            .desks
            .iter()
            .map(|&desk| ring(view.to_screen(desk), (0.3 * view.points_per_metre) as f32));
        drawing.lines(desks.collect(), Pen::new(1.2, solid(colour::MARK)));
        names.push((
            Rect::around(queue.desks.iter().copied()).map(|place| place.grown(0.3)),
            queue.name.clone(),
            colour::MARK,
        ));
    }
    for refuge in &stages.refuges {
        drawing.lines(
            visible(view, refuge.region.edges()),
            Pen::new(1.2, solid(colour::EXIT)).dashed(),
        );
        names.push((refuge.region.bounds(), refuge.name.clone(), colour::EXIT));
    }
    for (index, lift) in stages.lifts.iter().enumerate() {
        from_above(drawing, plan, lift, cars.get(index), view);
    }
    names
}

/// The shaft on every floor, and the car on the one that it is nearest to, which is where its riders show.
fn from_above(drawing: &mut Drawing, plan: &Plan, lift: &Shaft, car: Option<&Car>, view: View) {
    let Some(building) = &plan.building else { return };
    let gap =
        |floor: usize| car.map_or(f64::INFINITY, |car| (building.floors()[floor].z - car.z).abs());
    let (nearest, colour) = (
        lift.landings.iter().map(|landing| gap(landing.floor)).fold(f64::MAX, f64::min),
        colour_of(lift.is_shut),
    );
    for landing in &lift.landings {
        let (shift, is_here) = (plan.shift_of(landing.floor), gap(landing.floor) == nearest);
        let shaft = Rect::new(lift.rect.min + shift, lift.rect.max + shift);
        let (area, [a, b, c, d]) = (view.area_of(shaft), shaft.corners());
        drawing.add(Item::Block(
            area,
            solid(if is_here { colour::FLOOR } else { colour::BACKGROUND }),
        ));
        if is_here {
            drawing.add(Item::Block(area, faded(colour, 0.22)));
        } else {
            drawing
                .lines(visible(view, [[a, c], [b, d]]), Pen::new(1.0, faded(colour::FAINT, 0.35)));
        }
        drawing.lines(
            visible(view, Region::from(shaft).edges()),
            Pen::new(1.0, faded(if is_here { colour } else { colour::FAINT }, 0.9)),
        );
        let (middle, half) = (landing.door + shift, landing.outward.perp() * 0.4 * shaft.size());
        let opening = car.filter(|_| gap(landing.floor) < LEVEL).map_or(0.0, |car| car.opening);
        drawing.lines(
            visible(view, [[middle - half, middle + half]]),
            Pen::new(3.0, solid(colour::FLOOR)),
        );
        let leaves = [-half, half].map(|half| [middle + half * (0.85 * opening), middle + half]);
        drawing.lines(visible(view, leaves), Pen::new(2.5, solid(colour)));
        if !is_here && crate::font::measure(&lift.name, SMALL).max_elem() < area.size().min_elem() {
            drawing.text(area.center(), Align2::CENTER_CENTER, &lift.name, SMALL, colour::FAINT);
        }
    }
}

/// A shaft's edges and its car, in a stack of floors that shows a height at `shown`.
pub fn in_a_stack(
    drawing: &mut Drawing,
    plan: &Plan,
    lift: &Shaft,
    car: &Car,
    view: View,
    shown: impl Fn(f64) -> f64,
) {
    let Some(building) = &plan.building else { return };
    let (colour, corners) = (colour_of(lift.is_shut), lift.rect.corners());
    let at = |corner: DVec2, z: f64| view.project(corner.extend(shown(z))).0;
    let heights = || lift.landings.iter().map(|landing| building.floors()[landing.floor].z);
    drawing.lines(
        corners.map(|corner| heights().map(|z| at(corner, z)).collect()).to_vec(),
        Pen::new(0.8, faded(colour, 0.3)),
    );
    let [a, b, c, d] = corners.map(|corner| view.of_the_screen().to_plan(at(corner, car.z)));
    let floor = Surface { rings: vec![vec![a, b, c, d]], triangles: vec![[a, b, c], [a, c, d]] };
    drawing.add(Item::Fill(floor.into(), view.of_the_screen(), faded(colour, 0.45)));
    drawing.line((0..5).map(|corner| at(corners[corner % 4], car.z)), Pen::new(1.2, solid(colour)));
}
