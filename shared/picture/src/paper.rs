//! The light theme. Each colour keeps its hue, and what was lighter than the floor becomes darker, so every legend holds.

use crate::drawing::{Drawing, Image, Item, Rgba};
use cohue_shared::colour::{self, Rgb};
use std::sync::Arc;

fn luma([red, green, blue]: Rgb) -> f32 {
    0.299 * f32::from(red) + 0.587 * f32::from(green) + 0.114 * f32::from(blue)
}

pub fn on_paper(own: Rgb) -> Rgb {
    if own == colour::BACKGROUND {
        return [255; 3];
    }
    // The levels of service have customary colours.
    if colour::SERVICE.contains(&own) {
        return own;
    }
    let share = ((luma(own) - luma(colour::BACKGROUND))
        / (luma(colour::TEXT) - luma(colour::BACKGROUND)))
    .max(0.0);
    let wanted = 252.0 - 220.0 * share * share.sqrt().sqrt();
    own.map(|part| (f32::from(part) + wanted - luma(own)).round() as u8)
}

fn recolour([red, green, blue, _]: &mut Rgba) {
    [*red, *green, *blue] = on_paper([*red, *green, *blue]);
}

fn recoloured(image: &Image) -> Image {
    let pixel = |&[red, green, blue, alpha]: &Rgba| {
        let share = f32::from(alpha) / 255.0;
        let [red, green, blue] =
            on_paper([red, green, blue].map(|part| (f32::from(part) / share) as u8))
                .map(|part| (f32::from(part) * share) as u8);
        [red, green, blue, alpha]
    };
    Image { pixels: image.pixels.iter().map(pixel).collect(), ..*image }
}

impl Drawing {
    /// The same picture on white, which then fills an area.
    pub fn on_paper(mut self, area: emath::Rect) -> Self {
        for item in &mut self.items {
            match item {
                Item::Clip(_) => {}
                Item::Block(_, colour) | Item::Fill(_, _, colour) => recolour(colour),
                Item::Image { image, .. } => *image = Arc::new(recoloured(image)),
                Item::Lines(_, pen) => recolour(&mut pen.colour),
                Item::Marks(marks) => marks.iter_mut().for_each(|mark| recolour(&mut mark.colour)),
                Item::Text { colour, .. } => *colour = on_paper(*colour),
            }
        }
        self.items.insert(0, Item::Block(area, [255; 4]));
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn on_paper_more_is_always_darker() {
        for ramp in [colour::heat, colour::cool] {
            assert!(
                (0..=24)
                    .map(|step| luma(on_paper(ramp(step as f32 / 24.0))))
                    .is_sorted_by(|a, b| a > b)
            );
        }
        assert!(luma(on_paper(colour::FLOOR)) > 235.0 && luma(on_paper(colour::TEXT)) < 40.0);
    }
}
