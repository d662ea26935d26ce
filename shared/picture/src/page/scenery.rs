//! The plan of a run as shapes in metres, drawn by the same code as in the window.

use crate::Scene;
use crate::camera::{Camera, View};
use crate::compose;
use crate::drawing::{Drawing, Item, Rgba};
use crate::pane::Arrangement;
use cohue_shared::colour::hex;
use cohue_shared::geometry::Building;
use cohue_shared::recording::{Car, Frame};
use emath::{Pos2, Rect, vec2};
use glam::DVec2;
use serde_json::{Value, json};
use std::collections::HashMap;

/// Names are placed, and details left out, as if a floor had this many points.
const USUAL_SIZE: DVec2 = DVec2::new(1000.0, 540.0);

/// The frames at which a layer changes, each with the indices of its shapes from then on.
type Changes = Vec<(usize, Vec<usize>)>;

pub struct Scenery {
    view: View,
    origin: DVec2,
    /// Each shape once, as JSON, with its index.
    shapes: HashMap<String, usize>,
    /// The ground, what stands on it, what is written over all, and the doors and lifts.
    layers: [Changes; 4],
    /// The number of plans so far, and the cars, when they were last drawn.
    drawn: (usize, Vec<Car>),
}

impl Scenery {
    /// Gives the scene's pane a view of its whole plan.
    pub fn new(scene: &mut Scene) -> Self {
        let pane = &mut scene.panes[0];
        let (bounds, building) = (pane.plan.bounds, pane.plan.building.as_deref());
        let floors = building.into_iter().flat_map(Building::panels).map(|panel| panel.cell.size());
        let size = bounds.size()
            * (USUAL_SIZE / floors.reduce(DVec2::max).unwrap_or(bounds.size())).min_element();
        // Names stand beside the plan too.
        pane.screen = Rect::from_min_size(
            Pos2::ZERO,
            vec2(size.x as f32, size.y as f32).max(vec2(300.0, 300.0)),
        );
        (pane.arrangement, pane.camera) = (Arrangement::SideBySide, Camera::showing(bounds, 0.0));
        let (shapes, layers, drawn) = Default::default();
        Self { view: pane.view(), origin: bounds.min, shapes, layers, drawn }
    }

    /// Draws again whatever has changed by a frame, which has this `place` among those of the page.
    pub fn add(&mut self, scene: &mut Scene, frame: &Frame, place: usize) {
        let recording = scene.panes[0].recording().clone();
        let time = recording.header().clock.time_at(frame.index as f64);
        let plan = recording.header().plan_at(time);
        let plans = 1 + recording
            .header()
            .plans()
            .position(|(_, known)| std::ptr::eq(known, plan))
            .unwrap_or(0);
        let now = (plans, frame.cars().collect());
        if now.0 != self.drawn.0 {
            scene.settle(time, 1);
            self.view = scene.panes[0].view();
            compose::scenery(scene)
                .iter()
                .enumerate()
                .for_each(|(layer, drawing)| self.set(layer, place, drawing));
        }
        if now != self.drawn {
            let mut stages = Drawing::default();
            compose::stages::draw(&mut stages, plan, self.view, &now.1);
            self.set(3, place, &stages);
        }
        self.drawn = now;
    }

    fn set(&mut self, layer: usize, place: usize, drawing: &Drawing) {
        let mut indices = Vec::new();
        for item in &drawing.items {
            let (shape, next) = (self.shape(item), self.shapes.len());
            indices
                .extend(shape.map(|shape| *self.shapes.entry(shape.to_string()).or_insert(next)));
        }
        if self.layers[layer].last().is_none_or(|last| last.1 != indices) {
            self.layers[layer].push((place, indices));
        }
    }

    fn path(&self, points: impl IntoIterator<Item = DVec2>) -> Vec<f64> {
        points
            .into_iter()
            .flat_map(|point| (((point - self.origin) * 1e3).round() / 1e3).to_array())
            .collect()
    }

    fn shape(&self, item: &Item) -> Option<Value> {
        let css =
            |[red, green, blue, alpha]: Rgba| format!("{}{alpha:02x}", hex([red, green, blue]));
        let on_the_plan =
            |points: &[Pos2]| self.path(points.iter().map(|&point| self.view.to_plan(point)));
        Some(match item {
            Item::Fill(surface, _, colour) => {
                let rings: Vec<_> =
                    surface.rings.iter().map(|ring| self.path(ring.iter().copied())).collect();
                json!({ "kind": "fill", "paths": rings, "colour": css(*colour) })
            }
            Item::Block(area, colour) => {
                let ring = on_the_plan(&[
                    area.left_top(),
                    area.right_top(),
                    area.right_bottom(),
                    area.left_bottom(),
                ]);
                json!({ "kind": "fill", "paths": [ring], "colour": css(*colour) })
            }
            Item::Lines(paths, pen) => {
                let paths: Vec<_> = paths.iter().map(|path| on_the_plan(path)).collect();
                json!({ "kind": "lines", "paths": paths, "colour": css(pen.colour), "width": pen.width, "isDashed": pen.dashed })
            }
            Item::Text { text, area, anchor, size, colour } => {
                let at = on_the_plan(&[anchor.pos_in_rect(area)]);
                let share = [anchor.x(), anchor.y()].map(emath::Align::to_factor);
                json!({ "kind": "text", "text": text, "at": at, "share": share, "size": size, "colour": hex(*colour) })
            }
            Item::Clip(_) | Item::Image { .. } | Item::Marks(_) => return None,
        })
    }

    pub fn into_json(self) -> Value {
        let mut shapes = vec![Value::Null; self.shapes.len()];
        for (shape, index) in &self.shapes {
            shapes[*index] = shape.parse().expect("it was JSON");
        }
        let [ground, fixtures, names, stages] = self.layers;
        json!({ "shapes": shapes, "ground": ground, "fixtures": fixtures, "names": names, "stages": stages })
    }
}
