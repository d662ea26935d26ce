//! A building in three dimensions. The eye is always above it, so whatever is higher is painted later.

use super::outlines::visible;
use super::{Tile, agents, chosen, flights, floor, stages};
use crate::camera::View;
use crate::drawing::{Drawing, Item, Mark, Pen, SMALL, Surface, faded, solid};
use crate::pane::{Pane, Stack};
use cohue_shared::colour;
use cohue_shared::geometry::{self, Building};
use emath::{Align2, Pos2, vec2};
use glam::DVec2;
use std::sync::Arc;

/// Floors let this little of what is under them through.
const OPACITY: f32 = 0.8;

pub fn draw(drawing: &mut Drawing, tile: &Tile, building: &Building, stack: Stack) {
    let (pane, view) = (tile.pane(), tile.pane().view());
    let height_of = |surface: &geometry::Surface| match *surface {
        geometry::Surface::Floor(floor) => building.floors()[floor].z,
        geometry::Surface::Flight(flight) => building.flights()[flight].height_at(0.5),
    };
    let place_of = |surface| match surface {
        geometry::Surface::Floor(floor) => floor,
        geometry::Surface::Flight(flight) => building.floors().len() + flight,
    };
    let mut people: Vec<Vec<(f64, Mark)>> = vec![Vec::new(); building.surfaces().count()];
    let mut riders = Vec::new();
    for (member, own) in tile.panes.iter().enumerate().filter(|_| tile.scene.look.agents) {
        let colour_of = agents::colours(tile, member);
        for body in own.bodies() {
            let (centre, nearness) = view.project(own.in_view(body.position));
            let radius =
                ((body.radius * view.points_per_metre * 1.2) as f32).max(1.3) * nearness as f32;
            let surface = building.locate(body.position.truncate()).surface;
            let is_riding = own.plan.lift_at(body.position.truncate()).is_some();
            if is_riding { &mut riders } else { &mut people[place_of(surface)] }.push((
                nearness,
                Mark::disc(centre - vec2(0.0, radius), radius, solid(colour_of(&body))),
            ));
        }
    }
    let mut surfaces: Vec<_> = building.surfaces().collect();
    surfaces.sort_by(|a, b| height_of(a).total_cmp(&height_of(b)));
    for surface in surfaces {
        match surface {
            geometry::Surface::Floor(floor) => draw_floor(drawing, tile, building, floor, stack),
            geometry::Surface::Flight(flight) => {
                draw_flight(drawing, tile, building, flight, stack)
            }
        }
        draw_people(drawing, &mut people[place_of(surface)]);
    }
    for (lift, car) in pane.plan.stages().lifts.iter().zip(pane.cars()) {
        stages::in_a_stack(drawing, &pane.plan, lift, &car, view, |z| stack.height(z));
    }
    draw_people(drawing, &mut riders);
    names(drawing, pane, building, stack);
    chosen::path(drawing, tile);
    chosen::halo(drawing, tile);
}

/// Each comes with how near they are.
fn draw_people(drawing: &mut Drawing, people: &mut [(f64, Mark)]) {
    people.sort_by(|a, b| a.0.total_cmp(&b.0));
    let rim = |(_, mark): &(f64, Mark)| Mark {
        radius: mark.radius + 0.7,
        colour: faded(colour::BACKGROUND, 0.8),
        ..*mark
    };
    let rims = people.iter().filter(|person| person.1.radius > 1.6).map(rim);
    drawing.add(Item::Marks(rims.chain(people.iter().map(|person| person.1)).collect()));
}

/// A view in which a floor's panel of the sheet shows where that floor is.
fn view_of(pane: &Pane, building: &Building, floor: usize, stack: Stack) -> View {
    pane.view().of_a_plane(building.panels()[floor].shift, stack.height(building.floors()[floor].z))
}

fn draw_floor(drawing: &mut Drawing, tile: &Tile, building: &Building, floor: usize, stack: Stack) {
    let (pane, view) = (tile.pane(), view_of(tile.pane(), building, floor, stack));
    let shapes = &pane.shapes.floors[floor];
    drawing.add(Item::Fill(Arc::clone(&shapes.floor), view, faded(colour::FLOOR, OPACITY)));
    let area = view.area_of(building.panels()[floor].cell).intersect(view.screen);
    if let Some(layer) = tile.layer().filter(|_| area.is_positive()) {
        let image = floor::in_perspective(layer, view, area, true);
        drawing.add(Item::Image { image, area, within: Arc::clone(&shapes.floor), view });
    }
    for (surface, colour) in &shapes.washes {
        drawing.add(Item::Fill(Arc::clone(surface), view, *colour));
    }
    let edges = shapes
        .floor
        .rings
        .iter()
        .flat_map(|ring| (0..ring.len()).map(|k| [ring[k], ring[(k + 1) % ring.len()]]));
    drawing.lines(visible(view, edges), Pen::new(1.0, faded(colour::WALL, 0.75)));
}

fn draw_flight(
    drawing: &mut Drawing,
    tile: &Tile,
    building: &Building,
    index: usize,
    stack: Stack,
) {
    let (flight, view) = (&building.flights()[index], tile.pane().view());
    let colour = flights::colour_of(flight, tile.pane().plan.flight_state(index));
    let across = |share: f64| {
        flight
            .line_at(share)
            .map(|end| view.project(end.extend(stack.height(flight.height_at(share)))).0)
    };
    let mut fill = |span: [f64; 2], colour| {
        let ([a, d], [b, c]) = (across(span[0]), across(span[1]));
        let [a, b, c, d] = [a, b, c, d].map(|corner| view.of_the_screen().to_plan(corner));
        let surface =
            Surface { rings: vec![vec![a, b, c, d]], triangles: vec![[a, b, c], [a, c, d]] };
        drawing.add(Item::Fill(Arc::new(surface), view.of_the_screen(), colour));
    };
    fill([0.0, 1.0], faded(colour::FLOOR, OPACITY));
    fill([0.0, 1.0], faded(colour, 0.18));
    let length = across(0.0)[0].distance(across(1.0)[0]);
    if let Some(layer) = tile.layer() {
        let strips = (length / 6.0).clamp(1.0, 24.0) as u32;
        for span in (0..strips)
            .map(|strip| [strip, strip + 1].map(|end| f64::from(end) / f64::from(strips)))
        {
            let [right, left] = flight.line_at(span[0].midpoint(span[1]));
            let value = layer
                .at(building.on_the_sheet(geometry::Surface::Flight(index), right.midpoint(left)));
            value
                .into_iter()
                .for_each(|value| fill(span, solid((layer.scale.ramp)(layer.scale.level(value)))));
        }
    }
    let count = flights::tread_count(flight).min((length / 4.0) as u32).max(1);
    let treads = (1..count).map(|tread| across(f64::from(tread) / f64::from(count)).to_vec());
    drawing.lines(treads.collect(), Pen::new(0.8, faded(colour, 0.45)));
    let ([a, d], [b, c]) = (across(0.0), across(1.0));
    drawing.line([a, b, c, d, a], Pen::new(1.0, faded(colour, 0.9)));
}

/// Each floor's name beside its leftmost corner, unless another's is there.
fn names(drawing: &mut Drawing, pane: &Pane, building: &Building, stack: Stack) {
    let mut taken: Vec<emath::Rect> = Vec::new();
    for (index, floor) in
        building.floors().iter().enumerate().filter(|(_, floor)| !floor.is_landing)
    {
        let view = view_of(pane, building, index, stack);
        let corners = pane.shapes.floors[index]
            .floor
            .rings
            .iter()
            .flatten()
            .map(|&corner: &DVec2| view.to_screen(corner));
        let Some(leftmost) = corners.min_by(|a: &Pos2, b| a.x.total_cmp(&b.x)) else { continue };
        let at = leftmost - vec2(8.0, 0.0);
        let area = Align2::RIGHT_CENTER.anchor_size(at, crate::font::measure(&floor.name, SMALL));
        if !taken.iter().any(|other| other.intersects(area)) {
            taken.push(drawing.text(at, Align2::RIGHT_CENTER, &floor.name, SMALL, colour::FAINT));
        }
    }
}
