//! From a scene to a drawing: the layout, and the order in which things are painted.

mod agents;
mod caption;
mod chosen;
mod counts;
pub(crate) mod flights;
mod floor;
mod legend;
mod outlines;
mod routes;
mod stack;
pub(crate) mod stages;

use crate::drawing::{Drawing, Item};
use crate::layer::Layer;
use crate::look::Map;
use crate::pane::{Arrangement, Pane};
use crate::scene::Scene;
pub(crate) use agents::paled;
use cohue_shared::colour;
use cohue_shared::geometry::Edges;
use emath::{Pos2, Rect, vec2};
use legend::Legend;
pub(crate) use legend::scale_bar;
pub(crate) use outlines::visible;

/// What one rectangle of the scene shows: one pane, or all of them on top of each other.
struct Tile<'a> {
    scene: &'a Scene,
    /// The index of its first pane, whose plan it shows.
    index: usize,
    panes: &'a [Pane],
}

impl<'a> Tile<'a> {
    fn new(scene: &'a Scene, index: usize) -> Self {
        let panes =
            if scene.is_overlaid() { &scene.panes[..] } else { &scene.panes[index..=index] };
        Self { scene, index, panes }
    }

    fn pane(&self) -> &'a Pane {
        &self.panes[0]
    }

    fn layer(&self) -> Option<&'a Layer> {
        match self.scene.look.map? {
            map if map.compares() => self.scene.difference.as_ref(),
            _ => self.pane().maps.layer.as_ref(),
        }
    }
}

/// How wide and how high a pane's plan shows.
fn shape_of(pane: &Pane) -> glam::DVec2 {
    if pane.is_stacked() { glam::dvec2(4.0, 3.0) } else { pane.extent().0.size() }
}

/// The number of columns in which plans of a shape come out largest.
fn best_columns(tiles: usize, area: Rect, plan: glam::DVec2) -> usize {
    let zoom = |columns: &usize| {
        let height =
            area.height() / tiles.div_ceil(*columns) as f32 - caption::HEIGHT - legend::ROW_HEIGHT;
        (area.width() / *columns as f32 / plan.x as f32).min(height / plan.y as f32)
    };
    (1..=tiles).max_by(|a, b| zoom(a).total_cmp(&zoom(b))).unwrap_or(1)
}

pub fn scene(scene: &mut Scene, area: Rect, pointer: Option<Pos2>) -> Drawing {
    let tiles = if scene.is_overlaid() { 1 } else { scene.panes.len() };
    let columns = best_columns(tiles, area, shape_of(&scene.panes[0]));
    let size = area.size() / vec2(columns as f32, tiles.div_ceil(columns) as f32);
    let tile_area = |index: usize| {
        let corner = area.min + vec2((index % columns) as f32, (index / columns) as f32) * size;
        Rect::from_min_max(corner.round(), (corner + size).round())
    };
    let legends: Vec<Legend> =
        (0..tiles).map(|index| Legend::of(&Tile::new(scene, index), size.x)).collect();
    let legend_height = legends.iter().map(Legend::height).fold(0.0, f32::max);
    for index in 0..scene.panes.len() {
        let tile = tile_area(index.min(tiles - 1));
        let top = tile.top() + caption::HEIGHT;
        scene.panes[index].screen =
            tile.with_min_y(top).with_max_y((tile.bottom() - legend_height).max(top));
    }

    let mut drawing = Drawing::default();
    for (index, legend) in legends.iter().enumerate() {
        let (tile, area) = (Tile::new(scene, index), tile_area(index));
        let screen = tile.pane().screen;
        drawing.add(Item::Clip(tile.pane().window()));
        let notices = contents(&mut drawing, &tile);
        drawing.add(Item::Clip(screen));
        caption::notices(&mut drawing, &tile, notices);
        drawing.add(Item::Clip(area));
        caption::draw(&mut drawing, &tile, area.with_max_y(screen.top()));
        let pointed_at = pointer
            .filter(|&at| tile.pane().window().contains(at) && !tile.pane().is_stacked())
            .map(|at| tile.pane().view().to_plan(at));
        let marked = pointed_at.and_then(|point| tile.layer()?.at(point));
        legend.draw(&mut drawing, area.with_min_y(screen.bottom()), tile.pane().view(), marked);
        if index % columns > 0 {
            drawing.block(area.with_max_x(area.left() + 2.0), colour::PANEL);
        }
    }
    drawing
}

pub fn thumbnail(scene: &Scene) -> Drawing {
    let mut drawing = Drawing::default();
    contents(&mut drawing, &Tile::new(scene, 0));
    drawing.items.retain(|item| !matches!(item, Item::Text { .. }));
    drawing
}

/// The first plan with nobody on it: the ground that a map lies on, what stands on that, and what is written over all.
/// Doors and lifts are left to [`stages::draw`], since they move.
pub fn scenery(scene: &Scene) -> [Drawing; 3] {
    let (tile, [mut ground, mut fixtures, mut names]) =
        (Tile::new(scene, 0), <[Drawing; 3]>::default());
    let (plan, view) = (&tile.pane().plan, tile.pane().view());
    floor::draw(&mut ground, tile.pane(), None);
    fixtures.items = ground.items.split_off(1);
    // The ground under a flock in open space goes along with it.
    if plan.edges != Edges::Open || plan.depth == 0.0 {
        outlines::walls(&mut fixtures, &tile);
    }
    flights::treads(&mut fixtures, plan, view);
    let titles = plan
        .building
        .as_ref()
        .map(|building| flights::titles(&mut names, building, view, |_| None));
    let stages = stages::draw(&mut Drawing::default(), plan, view, &[]);
    outlines::places(&mut names, &tile, stages, titles.unwrap_or_default());
    [ground, fixtures, names]
}

pub fn height_for(scene: &Scene, width: f32) -> f32 {
    let tiles = if scene.is_overlaid() { 1 } else { scene.panes.len() };
    let plan = &scene.panes[0].plan;
    let size = if plan.depth > 0.0 { glam::dvec2(4.0, 3.0) } else { shape_of(&scene.panes[0]) };
    let columns =
        best_columns(tiles, Rect::from_min_size(Pos2::ZERO, vec2(width, 0.7 * width)), size);
    let tile_width = width / columns as f32;
    let plan_height = (tile_width * (size.y / size.x) as f32).min(0.55 * width).max(80.0);
    let trimmings = caption::HEIGHT + Legend::of(&Tile::new(scene, 0), tile_width).height();
    ((plan_height + trimmings) * tiles.div_ceil(columns) as f32).round()
}

/// Draws the plan and all that is on it. Gives anything that had to be left out.
fn contents(drawing: &mut Drawing, tile: &Tile) -> Vec<String> {
    let (pane, look, mut notices) = (tile.pane(), &tile.scene.look, Vec::new());
    if let (Arrangement::Stacked(stack), Some(building)) = (pane.arrangement, &pane.plan.building) {
        stack::draw(drawing, tile, building, stack);
        let is_lacking = look.trails || look.headings || look.goals || look.counts;
        return Vec::from_iter(
            is_lacking.then(|| "Trails, arrows and head counts show from above only.".to_owned()),
        );
    }
    floor::draw(drawing, pane, tile.layer());
    if look.map == Some(Map::Routes) {
        routes::field(drawing, pane);
    }
    if look.graph {
        routes::graph(drawing, pane);
    }
    outlines::walls(drawing, tile);
    flights::treads(drawing, &pane.plan, pane.view());
    let mut titles = Vec::new();
    if let Some(building) = &pane.plan.building {
        let mut counts = vec![0; building.panels().len()];
        let present = pane.frame.iter().filter(|_| look.agents).flat_map(|frame| frame.positions());
        present.for_each(|position| counts[building.panel_at(position)] += 1);
        let count = |panel: usize| {
            (counts[panel] > 0).then(|| pane.header().subject.counted(counts[panel]))
        };
        titles = flights::titles(drawing, building, pane.view(), count);
    }
    let stages = stages::draw(drawing, &pane.plan, pane.view(), &pane.cars());
    chosen::path(drawing, tile);
    for member in (0..tile.panes.len()).filter(|_| look.agents) {
        notices.extend(agents::draw(drawing, tile, member));
    }
    if look.counts {
        notices.extend(counts::draw(drawing, pane));
    }
    outlines::places(drawing, tile, stages, titles);
    chosen::halo(drawing, tile);
    notices.dedup();
    notices
}
