//! Paints agents straight into pixels. For a great many small ones, that beats any triangles.

use crate::drawing::{Mark, Rgba};
use emath::{Pos2, Rect, Vec2, vec2};

/// The side of the block that a speck is painted in, in pixels.
const STAMP: usize = 4;

/// Lays a colour over a premultiplied pixel. `cover` is from 0 to 256.
#[inline]
pub(super) fn blend(pixel: &mut Rgba, [red, green, blue, alpha]: Rgba, cover: u32) {
    let share = (cover * (u32::from(alpha) + 1)) >> 8;
    let [over, under] = [[red, green, blue, 255], *pixel].map(u32::from_le_bytes);
    // Two channels at a time, each with a byte of room to spare.
    let mix = |shift: u32| {
        let [over, under] = [over, under].map(|colour| (colour >> shift) & 0x00ff_00ff);
        (((over * share + under * (256 - share)) >> 8) & 0x00ff_00ff) << shift
    };
    *pixel = (mix(0) | mix(8)).to_le_bytes();
}

/// How far outside a mark a place is, from its centre.
#[inline]
fn outside(offset: Vec2, heading: Vec2, radius: f32) -> f32 {
    if heading == Vec2::ZERO {
        return offset.length_sq().sqrt() - radius;
    }
    let (ahead, aside) = (offset.dot(heading), offset.dot(heading.rot90()).abs());
    let flank = 0.333 * (ahead - 1.5 * radius) + 0.943 * aside;
    flank.max(0.874 * (-ahead - 0.55 * radius - 0.555 * aside))
}

/// Paints a disc that fits in a block of [`STAMP`] pixels. Loops of a fixed length become vector code, with no
/// branch to mispredict.
#[inline]
fn stamp(centre: Vec2, radius: f32, colour: Rgba, pixels: &mut [Rgba], width: usize) {
    let [left, top] = [centre.x, centre.y].map(|middle| (middle - 0.5 * (STAMP - 1) as f32) as i32);
    let squares = |first: i32, middle: f32| -> [f32; STAMP] {
        std::array::from_fn(|step| ((first + step as i32) as f32 + 0.5 - middle).powi(2))
    };
    let across = squares(left, centre.x);
    for (y, down) in (top as usize..).zip(squares(top, centre.y)) {
        let row = &mut pixels[y * width + left as usize..][..STAMP];
        // Added to 2¹⁵, a number from 0 to 1 lies in the low bits, in 256ths.
        let cover =
            |across: f32| (radius + 0.5 - (across + down).sqrt()).clamp(0.0, 1.0) + 32_768.0;
        for (pixel, cover) in row.iter_mut().zip(across.map(cover)) {
            blend(pixel, colour, cover.to_bits() & 0x1ff);
        }
    }
}

/// Paints marks into rows of `width` pixels, within `clip`, which is in pixels. The first pixel is at
/// `corner` of the drawing, and there are `scale` to a point.
pub fn splat(
    marks: &[Mark],
    pixels: &mut [Rgba],
    width: usize,
    clip: Rect,
    corner: Pos2,
    scale: f32,
) {
    let clip = clip.intersect(Rect::from_min_size(
        Pos2::ZERO,
        vec2(width as f32, (pixels.len() / width.max(1)) as f32),
    ));
    for mark in marks {
        let (centre, radius) = ((mark.centre - corner) * scale, mark.radius * scale);
        let block = Rect::from_center_size(centre.to_pos2(), Vec2::splat(STAMP as f32 + 2.0));
        if radius <= 0.5 * (STAMP - 1) as f32
            && mark.heading == Vec2::ZERO
            && clip.contains_rect(block)
        {
            stamp(centre, radius, mark.colour, pixels, width);
            continue;
        }
        let reach = if mark.heading == Vec2::ZERO { radius } else { 1.5 * radius };
        let span = |middle: f32, limits: emath::Rangef| {
            (middle - reach).max(limits.min) as usize
                ..(middle + reach + 1.0).min(limits.max) as usize
        };
        let columns = span(centre.x, clip.x_range());
        for y in span(centre.y, clip.y_range()) {
            let Some(row) = pixels.get_mut(y * width + columns.start..y * width + columns.end)
            else {
                break;
            };
            for (pixel, x) in row.iter_mut().zip(columns.clone()) {
                let offset = vec2(x as i32 as f32, y as i32 as f32) + vec2(0.5, 0.5) - centre;
                let cover = (0.5 - outside(offset, mark.heading, radius)).clamp(0.0, 1.0);
                blend(pixel, mark.colour, (256.0 * cover) as i32 as u32);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn discs_and_darts_cover_their_own_areas() {
        let covered = |mark: Mark| {
            let mut pixels = vec![[0; 4]; 64 * 64];
            splat(&[mark], &mut pixels, 64, Rect::EVERYTHING, Pos2::ZERO, 2.0);
            pixels.iter().map(|pixel| f32::from(pixel[3]) / 255.0).sum::<f32>() / 4.0
        };
        let disc = Mark::disc(Pos2::new(15.3, 16.1), 8.0, [255; 4]);
        assert!((covered(disc) / (std::f32::consts::PI * 64.0) - 1.0).abs() < 0.01);
        for radius in [0.45, 0.6, 0.74] {
            let speck = covered(Mark::disc(Pos2::new(9.37, 20.81), radius, [255; 4]));
            // A soft edge one pixel wide adds π/12 of a pixel.
            assert!(
                (speck / (std::f32::consts::PI * (radius * radius + 1.0 / 48.0)) - 1.0).abs()
                    < 0.05
            );
        }
        let dart = Mark { heading: vec2(0.6, 0.8), ..disc };
        let [tip, wing, notch, other] = dart.dart().unwrap();
        assert!(
            (covered(dart) / (0.5 * tip.distance(notch) * wing.distance(other)) - 1.0).abs() < 0.03
        );
    }
}
