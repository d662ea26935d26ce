//! Paints a drawing in the window.

use super::ink;
use cohue_picture::View;
use cohue_picture::drawing::{DASHES, Drawing, Image, Item, Mark, Pen, Rgba, Surface};
use cohue_picture::output::splat;
use egui::epaint::{Vertex, WHITE_UV};
use egui::{
    Color32, ColorImage, FontId, Mesh, Painter, Pos2, Rect, Shape, Stroke, TextureHandle,
    TextureId, TextureOptions,
};
use std::sync::Arc;

/// More marks than this are painted into one texture, since their triangles would cost far more.
const MOST_AS_SHAPES: usize = 4000;
/// A longer line, in points, is drawn solid: zoomed far in, its dashes would be countless.
const LONGEST_DASHED: f32 = 5000.0;

/// The textures of the last picture, so that an image which has not changed is not sent again.
#[derive(Default)]
pub struct Textures {
    held: Vec<(Arc<Image>, TextureHandle)>,
    used: usize,
}

pub fn upload(context: &egui::Context, image: &Image) -> TextureHandle {
    let pixel = |&[red, green, blue, alpha]: &Rgba| {
        Color32::from_rgba_premultiplied(red, green, blue, alpha)
    };
    let pixels = ColorImage { size: image.size, pixels: image.pixels.iter().map(pixel).collect() };
    context.load_texture(
        "",
        pixels,
        if image.smooth { TextureOptions::LINEAR } else { TextureOptions::NEAREST },
    )
}

impl Textures {
    /// Starts a new picture.
    pub fn begin(&mut self) {
        self.held.truncate(std::mem::take(&mut self.used));
    }

    fn id_of(&mut self, context: &egui::Context, image: &Arc<Image>) -> TextureId {
        let known = self.held.iter().position(|held| Arc::ptr_eq(&held.0, image));
        let at = known.unwrap_or_else(|| {
            self.held.push((Arc::clone(image), upload(context, image)));
            self.held.len() - 1
        });
        let id = self.held[at].1.id();
        if at >= self.used {
            self.held.swap(at, self.used);
            self.used += 1;
        }
        id
    }
}

/// Premultiplied as the other painters do it, with no gamma.
fn tint([red, green, blue, alpha]: Rgba) -> Color32 {
    ink([red, green, blue]).gamma_multiply(f32::from(alpha) / 255.0)
}

fn mesh(
    surface: &Surface,
    view: View,
    texture_id: TextureId,
    vertex: impl Fn(Pos2) -> Vertex,
) -> Mesh {
    let vertices: Vec<Vertex> =
        surface.triangles.iter().flatten().map(|&corner| vertex(view.to_screen(corner))).collect();
    Mesh { indices: (0..vertices.len() as u32).collect(), vertices, texture_id }
}

fn shapes_of(mark: &Mark) -> Shape {
    let colour = tint(mark.colour);
    match mark.dart() {
        // A dart is not convex, but a fan from its tip covers it all the same.
        Some(corners) => Shape::convex_polygon(corners.to_vec(), colour, Stroke::NONE),
        None => Shape::circle_filled(mark.centre, mark.radius, colour),
    }
}

fn line(path: Vec<Pos2>, pen: Pen) -> Vec<Shape> {
    let stroke = Stroke::new(pen.width, tint(pen.colour));
    match path[..] {
        [from, to] if pen.dashed && from.distance(to) < LONGEST_DASHED => {
            Shape::dashed_line(&path, stroke, DASHES[0], DASHES[1])
        }
        _ => vec![Shape::line(path, stroke)],
    }
}

fn splatted(marks: &[Mark], clip: Rect, scale: f32) -> (Arc<Image>, Rect) {
    let extent = marks.iter().fold(Rect::NOTHING, |extent, mark| {
        extent
            .union(Rect::from_center_size(mark.centre, egui::Vec2::splat(3.0 * mark.radius + 2.0)))
    });
    let area = extent.intersect(clip) * scale;
    let area = Rect::from_min_max(
        area.min.floor(),
        area.max.ceil().max(area.min.floor() + egui::Vec2::splat(1.0)),
    );
    let size = [area.width() as usize, area.height() as usize];
    let mut pixels = vec![[0; 4]; size[0] * size[1]];
    splat(marks, &mut pixels, size[0], Rect::EVERYTHING, area.min / scale, scale);
    (Arc::new(Image { size, pixels, smooth: false }), area / scale)
}

pub fn paint(whole: &Painter, drawing: Drawing, textures: &mut Textures) {
    let (context, mut painter) = (whole.ctx(), whole.clone());
    let all_of_it = Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0));
    for item in drawing.items {
        match item {
            Item::Clip(area) => painter = whole.with_clip_rect(area),
            Item::Block(area, colour) => {
                let mut block = Mesh::default();
                block.add_colored_rect(area, tint(colour));
                painter.add(block);
            }
            Item::Fill(surface, view, colour) => {
                let color = tint(colour);
                painter.add(mesh(&surface, view, TextureId::default(), |pos| Vertex {
                    pos,
                    uv: WHITE_UV,
                    color,
                }));
            }
            Item::Image { image, area, within, view } => {
                let vertex = |pos: Pos2| Vertex {
                    pos,
                    uv: ((pos - area.min) / area.size()).to_pos2(),
                    color: Color32::WHITE,
                };
                painter.add(mesh(&within, view, textures.id_of(context, &image), vertex));
            }
            Item::Lines(paths, pen) => {
                painter.extend(paths.into_iter().flat_map(|path| line(path, pen)))
            }
            Item::Marks(marks) if marks.len() > MOST_AS_SHAPES => {
                let (image, area) =
                    splatted(&marks, painter.clip_rect(), context.pixels_per_point());
                painter.image(textures.id_of(context, &image), area, all_of_it, Color32::WHITE);
            }
            Item::Marks(marks) => painter.extend(marks.iter().map(shapes_of)),
            Item::Text { text, area, anchor, size, colour } => {
                painter.text(
                    anchor.pos_in_rect(&area),
                    anchor,
                    text,
                    FontId::proportional(size),
                    ink(colour),
                );
            }
        }
    }
}
