//! Paints a drawing into pixels, with no display.

use super::splat::{blend, splat};
use crate::camera::View;
use crate::drawing::{DASHES, Drawing, Image, Item, Pen, Rgba, Surface, solid};
use crate::font;
use cohue_shared::colour::Rgb;
use emath::{Pos2, Rect};
use tiny_skia::{
    FillRule, FilterQuality, LineJoin, Mask, Paint, Path, PathBuilder, Pattern, Pixmap, PixmapRef,
    SpreadMode, Stroke, StrokeDash, Transform,
};

/// Thin letters are made a little heavier, as the window does.
const TEXT_GAMMA: f32 = 0.65;

struct Canvas {
    pixmap: Pixmap,
    scale: f32,
    /// In pixels.
    clip: Rect,
    mask: Option<Mask>,
}

fn path_of<P: IntoIterator<Item = Pos2>>(paths: impl Iterator<Item = P>) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for path in paths {
        for (index, Pos2 { x, y }) in path.into_iter().enumerate() {
            if index == 0 { builder.move_to(x, y) } else { builder.line_to(x, y) }
        }
    }
    builder.finish()
}

fn outline(surface: &Surface, view: View) -> Option<Path> {
    path_of(surface.rings.iter().map(|ring| ring.iter().map(|&corner| view.to_screen(corner))))
}

fn rectangle(area: Rect) -> Option<Path> {
    path_of([[area.min, area.right_top(), area.max, area.left_bottom()]].into_iter())
}

fn paint([red, green, blue, alpha]: Rgba) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, alpha);
    paint
}

/// Paints `size` points of a drawing over a background, with `scale` pixels to a point.
pub fn rasterise(drawing: &Drawing, size: emath::Vec2, scale: f32, background: Rgb) -> Image {
    let [width, height] = [size.x, size.y].map(|side| (side * scale).round().max(1.0) as u32);
    let pixmap = Pixmap::new(width, height).expect("the size is not zero");
    let mut canvas = Canvas { pixmap, scale, clip: Rect::EVERYTHING, mask: None };
    canvas.pixels().fill(solid(background));
    drawing.items.iter().for_each(|item| canvas.add(item).unwrap_or(()));
    Image {
        size: [width as usize, height as usize],
        pixels: canvas.pixels().to_vec(),
        smooth: true,
    }
}

impl Canvas {
    fn pixels(&mut self) -> &mut [Rgba] {
        self.pixmap.data_mut().as_chunks_mut().0
    }

    fn transform(&self) -> Transform {
        Transform::from_scale(self.scale, self.scale)
    }

    fn fill(&mut self, path: &Path, paint: &Paint) {
        self.pixmap.fill_path(path, paint, FillRule::Winding, self.transform(), self.mask.as_ref());
    }

    /// Gives nothing if the item is empty.
    fn add(&mut self, item: &Item) -> Option<()> {
        let (width, clip, scale) = (self.pixmap.width() as usize, self.clip, self.scale);
        match item {
            Item::Clip(area) => {
                let mut mask = Mask::new(self.pixmap.width(), self.pixmap.height())?;
                mask.fill_path(&rectangle(*area)?, FillRule::Winding, false, self.transform());
                (self.clip, self.mask) = (*area * scale, Some(mask));
            }
            Item::Block(area, colour) => self.fill(&rectangle(*area)?, &paint(*colour)),
            Item::Fill(surface, view, colour) => {
                self.fill(&outline(surface, *view)?, &paint(*colour))
            }
            Item::Image { image, area, within, view } => {
                let [columns, rows] = image.size.map(|side| side as u32);
                let source = PixmapRef::from_bytes(image.pixels.as_flattened(), columns, rows)?;
                let place = Transform::from_scale(
                    area.width() / columns as f32,
                    area.height() / rows as f32,
                )
                .post_translate(area.left(), area.top());
                let quality =
                    if image.smooth { FilterQuality::Bilinear } else { FilterQuality::Nearest };
                let shader = Pattern::new(source, SpreadMode::Pad, quality, 1.0, place);
                self.fill(&outline(within, *view)?, &Paint { shader, ..Paint::default() });
            }
            Item::Lines(paths, Pen { width, colour, dashed }) => {
                let dash = StrokeDash::new(DASHES.to_vec(), 0.0).filter(|_| *dashed);
                let stroke =
                    Stroke { width: *width, dash, line_join: LineJoin::Bevel, ..Stroke::default() };
                // One by one, so that lines which cross add up as they do in the window.
                for path in
                    paths.iter().filter_map(|path| path_of([path.iter().copied()].into_iter()))
                {
                    self.pixmap.stroke_path(
                        &path,
                        &paint(*colour),
                        &stroke,
                        self.transform(),
                        self.mask.as_ref(),
                    );
                }
            }
            Item::Marks(marks) => splat(marks, self.pixels(), width, clip, Pos2::ZERO, scale),
            Item::Text { text, area, size, colour, .. } => {
                let (clip, pixels) =
                    (clip.intersect(Rect::everything_left_of(width as f32)), self.pixels());
                for glyph in font::glyphs(text, area.min * scale, size * scale) {
                    let corner = glyph.px_bounds().min;
                    glyph.draw(|x, y, cover| {
                        let at = Pos2::new(corner.x + x as f32 + 0.5, corner.y + y as f32 + 0.5);
                        let pixel = pixels.get_mut(at.y as usize * width + at.x as usize);
                        if let Some(pixel) =
                            pixel.filter(|_| clip.contains(at) && at.x.min(at.y) > 0.0)
                        {
                            blend(
                                pixel,
                                solid(*colour),
                                (256.0 * cover.min(1.0).powf(TEXT_GAMMA)) as u32,
                            );
                        }
                    });
                }
            }
        }
        Some(())
    }
}

/// An opaque image as the bytes of a PNG file.
pub fn to_png(image: &Image) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, image.size[0] as u32, image.size[1] as u32);
    encoder.set_color(png::ColorType::Rgb);
    let colours: Vec<u8> =
        image.pixels.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect();
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&colours));
    written.expect("an image that is not empty encodes into memory");
    bytes
}
