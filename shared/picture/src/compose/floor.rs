//! The floor, the map on it, and the obstacles.

use crate::camera::View;
use crate::drawing::{Drawing, Image, Item, Surface, solid};
use crate::layer::Layer;
use crate::pane::Pane;
use cohue_shared::colour;
use cohue_shared::geometry::{Edges, Rect, Region};
use emath::vec2;
use std::sync::Arc;

/// In perspective, a map is sampled again at points this far apart.
const POINTS_PER_SAMPLE: f32 = 3.0;

pub fn draw(drawing: &mut Drawing, pane: &Pane, layer: Option<&Layer>) {
    let view = pane.view();
    let surface = |rect: Rect| Surface::of([&Region::from(rect)]);
    let floor = match pane.plan.edges {
        Edges::Open if view.is_flat() => {
            surface(Rect::new(view.to_plan(view.screen.min), view.to_plan(view.screen.max)))
        }
        // Open space has no floor, so a patch of ground goes along under the flock to catch its shadow.
        Edges::Open => surface(pane.frame_box()),
        _ => Arc::clone(&pane.shapes.floor),
    };
    // A software renderer pays for every pixel twice over, so nothing is painted under a map.
    let is_covered = |layer: &Layer| {
        pane.plan.edges != Edges::Open && layer.bounds.union(pane.plan.bounds) == layer.bounds
    };
    if !layer.is_some_and(is_covered) {
        drawing.add(Item::Fill(Arc::clone(&floor), view, solid(colour::FLOOR)));
    }
    if let Some(layer) = layer {
        let (image, area, within) = match view.is_flat() {
            true if is_covered(layer) => {
                (Arc::clone(&layer.image), view.area_of(layer.bounds), floor)
            }
            true => (Arc::clone(&layer.image), view.area_of(layer.bounds), surface(layer.bounds)),
            false => (in_perspective(layer, view, view.screen, false), view.screen, floor),
        };
        drawing.add(Item::Image { image, area, within, view });
    }
    for (surface, colour) in &pane.shapes.washes {
        drawing.add(Item::Fill(Arc::clone(surface), view, *colour));
    }
    drawing.add(Item::Fill(Arc::clone(&pane.shapes.solid), view, solid(colour::OBSTACLE)));
}

/// A map as it shows within an `area` of the screen. If it `is_sheer`, its lowest values let through what is under it.
pub fn in_perspective(layer: &Layer, view: View, area: emath::Rect, is_sheer: bool) -> Arc<Image> {
    let counts = (area.size() / POINTS_PER_SAMPLE).ceil().max(vec2(1.0, 1.0));
    let (size, colour_of) = ([counts.x as usize, counts.y as usize], layer.scale.colours());
    let pixel = |index: usize| {
        let place = vec2((index % size[0]) as f32 + 0.5, (index / size[0]) as f32 + 0.5) / counts;
        let value = layer.at(view.to_plan(area.lerp_inside(place)));
        let share = if is_sheer {
            value.map_or(0.0, |value| (12.0 * value.abs() / layer.scale.top).min(1.0))
        } else {
            1.0
        };
        solid(colour_of(value.unwrap_or(f32::NAN))).map(|part| (f32::from(part) * share) as u8)
    };
    Arc::new(Image { size, pixels: (0..size[0] * size[1]).map(pixel).collect(), smooth: true })
}
