//! Fills the panes: floor, heatmap, obstacles, exits and agents. Lines and text are the `ui`'s.

mod agents;
mod marks;

use crate::app::{App, Layers};
use crate::camera::View;
use crate::heatmap::Heatmap;
use crate::pane::Pane;
use agents::AgentRenderer;
use cohue_shared::colour::{self, Rgb};
use cohue_shared::geometry::{Edges, Rect, Region};
use glam::DVec2;
use macroquad::prelude::{Color, Mesh, Texture2D, Vertex, WHITE, clear_background, draw_mesh};
use macroquad::window::{InternalGlContext, screen_dpi_scale};

/// Fewer than fit in one of macroquad's batches.
const TRIANGLES_PER_MESH: usize = 1000;

pub struct Painter {
    agents: AgentRenderer,
    /// For each pane, its heatmap on the graphics card, and the frame that that shows.
    textures: Vec<Option<(Texture2D, u64)>>,
}

/// Lends out macroquad's graphics context, which clipping and instancing need.
fn with_graphics<T>(work: impl FnOnce(InternalGlContext) -> T) -> T {
    // SAFETY: the context must not be borrowed twice. Only the drawing thread comes here, and no
    // `work` in this module calls this function or any of macroquad's own.
    #[allow(unsafe_code)]
    work(unsafe { macroquad::window::get_internal_gl() })
}

fn tint([red, green, blue]: Rgb, alpha: u8) -> Color {
    Color::from_rgba(red, green, blue, alpha)
}

/// A pane's left, top, width and height in the window's own pixels.
fn pixel_box(view: View) -> (i32, i32, i32, i32) {
    let pixels = view.screen * screen_dpi_scale();
    (pixels.left() as i32, pixels.top() as i32, pixels.width() as i32, pixels.height() as i32)
}

impl Painter {
    pub fn new() -> Self {
        Self {
            agents: with_graphics(|gl| AgentRenderer::new(gl.quad_context)),
            textures: Vec::new(),
        }
    }

    pub fn draw(&mut self, app: &App) {
        clear_background(tint(colour::BACKGROUND, 255));
        self.textures.resize(app.panes.len(), None);
        for (index, pane) in app.panes.iter().enumerate() {
            let view = app.camera.view(pane.screen, pane.focus);
            with_graphics(|gl| gl.quad_gl.scissor(Some(pixel_box(view))));
            self.draw_plan(index, pane, view, app.layers);
            if app.layers.agents {
                self.agents.draw(pane, view, app.layers);
            }
        }
        with_graphics(|gl| gl.quad_gl.scissor(None));
    }

    fn draw_plan(&mut self, index: usize, pane: &Pane, view: View, layers: Layers) {
        let is_open = pane.recording.header().plan.edges == Edges::Open;
        let triangles = |rect: Rect| Region::from(rect).triangles();
        if is_open && !view.is_flat() {
            return fill_ground(pane, view);
        }
        if is_open {
            let in_view = Rect::new(view.to_plan(view.screen.min), view.to_plan(view.screen.max));
            fill(&triangles(in_view), view, tint(colour::FLOOR, 255), None);
        }
        match pane.heatmap.as_ref().filter(|_| layers.heatmap && pane.frame.is_some()) {
            Some(heatmap) => {
                let bounds = heatmap.density.raster().bounds();
                let floor = if is_open { &triangles(bounds) } else { &pane.shapes.floor };
                fill(floor, view, WHITE, Some((self.upload(index, heatmap), bounds)));
            }
            None => fill(&pane.shapes.floor, view, tint(colour::FLOOR, 255), None),
        }
        for (triangles, colour, opacity) in &pane.shapes.washes {
            fill(triangles, view, tint(*colour, *opacity), None);
        }
        fill(&pane.shapes.solid, view, tint(colour::OBSTACLE, 255), None);
    }

    fn upload(&mut self, index: usize, heatmap: &Heatmap) -> Texture2D {
        let raster = heatmap.density.raster();
        let [width, height] = [raster.columns() as u16, raster.rows() as u16];
        let texture = match self.textures[index].take() {
            Some((texture, frame)) if frame == heatmap.frame => texture,
            Some((texture, _)) if texture.size().to_array() == [width, height].map(f32::from) => {
                texture.update_from_bytes(width.into(), height.into(), &heatmap.pixels);
                texture
            }
            _ => Texture2D::from_rgba8(width, height, &heatmap.pixels),
        };
        self.textures[index] = Some((texture.clone(), heatmap.frame));
        texture
    }
}

/// Draws triangles in one colour, or with a texture that is stretched over a part of the plan.
fn fill(triangles: &[[DVec2; 3]], view: View, colour: Color, texture: Option<(Texture2D, Rect)>) {
    let vertex = |&corner: &DVec2| {
        let at = view.to_screen(corner);
        let within = texture
            .as_ref()
            .map_or(DVec2::ZERO, |(_, bounds)| (corner - bounds.min) / bounds.size());
        Vertex::new(at.x, at.y, 0.0, within.x as f32, within.y as f32, colour)
    };
    for triangles in triangles.chunks(TRIANGLES_PER_MESH) {
        draw_mesh(&Mesh {
            vertices: triangles.iter().flatten().map(vertex).collect(),
            indices: (0..3 * triangles.len() as u16).collect(),
            texture: texture.as_ref().map(|(texture, _)| texture.clone()),
        });
    }
}

/// Open space has no floor, so a patch of ground goes along under the flock to catch its shadow.
fn fill_ground(pane: &Pane, view: View) {
    let [a, b, c, d] = pane
        .frame_box()
        .corners()
        .map(|corner| <[f32; 2]>::from(view.project(corner.extend(pane.ground())).0).into());
    for corners in [[a, b, c], [a, c, d]] {
        macroquad::shapes::draw_triangle(
            corners[0],
            corners[1],
            corners[2],
            tint(colour::FLOOR, 255),
        );
    }
}
