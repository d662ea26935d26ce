//! The window's own font, so that text takes the same room in every picture.

use ab_glyph::{Font, FontRef, OutlinedGlyph, point};
use emath::{Pos2, Vec2, vec2};
use std::sync::LazyLock;

/// The height of a line, and the way from its top to the baseline, in font sizes.
const LINE: f32 = 1.15;
pub const BASELINE: f32 = 0.92;

/// The second has the Greek letters and the arrows that the first lacks.
static FONTS: LazyLock<[FontRef<'static>; 2]> = LazyLock::new(|| {
    [epaint_default_fonts::UBUNTU_LIGHT, epaint_default_fonts::HACK_REGULAR]
        .map(|bytes| FontRef::try_from_slice(bytes).expect("the bundled fonts are sound"))
});

/// The font that has a character, and how far the character reaches in font sizes.
fn look_up(character: char) -> (&'static FontRef<'static>, f32) {
    let font = FONTS.iter().find(|font| font.glyph_id(character).0 != 0).unwrap_or(&FONTS[0]);
    (
        font,
        font.h_advance_unscaled(font.glyph_id(character)) / font.units_per_em().unwrap_or(1000.0),
    )
}

pub fn measure(text: &str, size: f32) -> Vec2 {
    vec2(text.chars().map(|character| look_up(character).1).sum(), LINE) * size
}

/// As much of a text as fits a width, with an ellipsis if that is not all.
pub fn shortened(text: &str, size: f32, width: f32) -> String {
    if measure(text, size).x <= width {
        return text.to_owned();
    }
    let mut room = width / size - look_up('…').1;
    let fits = |character: &char| {
        room -= look_up(*character).1;
        room >= 0.0
    };
    let start: String = text.chars().take_while(fits).collect();
    if start.chars().count() < 3 { String::new() } else { start + "…" }
}

/// A text broken between words into lines that fit a width.
pub fn wrapped(text: &str, size: f32, width: f32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| measure(&format!("{line} {word}"), size).x <= width) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(shortened(word, size, width)),
        }
    }
    lines
}

/// The glyphs of a line of text, in pixels.
pub fn glyphs(text: &str, corner: Pos2, size: f32) -> impl Iterator<Item = OutlinedGlyph> {
    let (mut x, baseline) = (corner.x, (corner.y + BASELINE * size).round());
    text.chars().filter_map(move |character| {
        let (font, advance) = look_up(character);
        let scale = size * font.height_unscaled() / font.units_per_em()?;
        let glyph = font.glyph_id(character).with_scale_and_position(scale, point(x, baseline));
        x += advance * size;
        font.outline_glyph(glyph)
    })
}
