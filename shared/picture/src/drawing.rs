//! A picture as a list of things to paint, in points from the top left. The window, SVG and pixels
//! each paint the same list.

use crate::camera::View;
use crate::font;
use cohue_shared::colour::Rgb;
use cohue_shared::geometry::Region;
use emath::{Align2, Pos2, Rect, Vec2};
use glam::DVec2;
use std::sync::Arc;

/// The size of labels, in points.
pub const SMALL: f32 = 12.0;
/// A dashed line's dash and gap, in points.
pub const DASHES: [f32; 2] = [5.0, 4.0];

/// A colour and its opacity, not premultiplied.
pub type Rgba = [u8; 4];

pub fn solid(colour: Rgb) -> Rgba {
    faded(colour, 1.0)
}

pub fn faded([red, green, blue]: Rgb, opacity: f32) -> Rgba {
    [red, green, blue, (255.0 * opacity + 0.5) as u8]
}

/// A part of the floor, as outlines and as triangles, since painters differ in which they want.
#[derive(Debug, Default)]
pub struct Surface {
    pub rings: Vec<Vec<DVec2>>,
    pub triangles: Vec<[DVec2; 3]>,
}

impl Surface {
    pub fn of<'a>(regions: impl IntoIterator<Item = &'a Region>) -> Arc<Self> {
        let mut surface = Self::default();
        for region in regions {
            surface.rings.extend(region.rings().concat());
            surface.triangles.extend(region.triangles());
        }
        Arc::new(surface)
    }
}

/// Pixels with premultiplied opacity, row by row from the top.
#[derive(Debug)]
pub struct Image {
    pub size: [usize; 2],
    pub pixels: Vec<Rgba>,
    /// Whether to blend between pixels when it is enlarged.
    pub smooth: bool,
}

/// One agent: a disc, or a dart that points along `heading`.
#[derive(Debug, Clone, Copy)]
pub struct Mark {
    pub centre: Pos2,
    /// A unit vector; zero for a disc.
    pub heading: Vec2,
    pub radius: f32,
    pub colour: Rgba,
}

impl Mark {
    pub fn disc(centre: Pos2, radius: f32, colour: Rgba) -> Self {
        Self { centre, heading: Vec2::ZERO, radius, colour }
    }

    /// A dart's tip, one wing, its notch and its other wing.
    pub fn dart(&self) -> Option<[Pos2; 4]> {
        let (ahead, aside) = (self.heading * self.radius, self.heading.rot90() * self.radius);
        let corners = [[1.5, 0.0], [-1.05, 0.9], [-0.55, 0.0], [-1.05, -0.9]];
        (self.heading != Vec2::ZERO)
            .then(|| corners.map(|[x, y]| self.centre + ahead * x + aside * y))
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Pen {
    pub width: f32,
    pub colour: Rgba,
    pub dashed: bool,
}

impl Pen {
    pub fn new(width: f32, colour: Rgba) -> Self {
        Self { width, colour, dashed: false }
    }

    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }
}

#[derive(Debug, Clone)]
pub enum Item {
    /// What follows shows only within this.
    Clip(Rect),
    Block(Rect, Rgba),
    Fill(Arc<Surface>, View, Rgba),
    /// An image stretched over an area, showing only within a surface.
    Image {
        image: Arc<Image>,
        area: Rect,
        within: Arc<Surface>,
        view: View,
    },
    Lines(Vec<Vec<Pos2>>, Pen),
    Marks(Vec<Mark>),
    /// One line of text. `anchor` says which part of `area` to hold, should a font be wider than ours.
    Text {
        text: String,
        area: Rect,
        anchor: Align2,
        size: f32,
        colour: Rgb,
    },
}

#[derive(Debug, Clone, Default)]
pub struct Drawing {
    pub items: Vec<Item>,
}

impl Drawing {
    pub fn add(&mut self, item: Item) {
        self.items.push(item);
    }

    pub fn block(&mut self, area: Rect, colour: Rgb) {
        self.add(Item::Block(area, solid(colour)));
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Pos2>, pen: Pen) {
        self.lines(vec![points.into_iter().collect()], pen);
    }

    pub fn lines(&mut self, mut paths: Vec<Vec<Pos2>>, pen: Pen) {
        paths.retain(|path| path.len() > 1);
        if !paths.is_empty() {
            self.add(Item::Lines(paths, pen));
        }
    }

    /// Writes text, and gives the area that it takes.
    pub fn text(&mut self, at: Pos2, anchor: Align2, text: &str, size: f32, colour: Rgb) -> Rect {
        let text = text.replace(char::is_control, " ");
        let area = anchor.anchor_size(at, font::measure(&text, size));
        if !text.is_empty() {
            self.add(Item::Text { text, area, anchor, size, colour });
        }
        area
    }
}

/// An arrow as one path.
pub fn arrow(from: Pos2, way: Vec2) -> Vec<Pos2> {
    let (tip, back) = (from + way, way.normalized() * (0.4 * way.length()).min(5.0));
    vec![from, tip, tip - back + 0.55 * back.rot90(), tip, tip - back - 0.55 * back.rot90()]
}

/// A circle as one path.
pub fn ring(centre: Pos2, radius: f32) -> Vec<Pos2> {
    let corner = |k: u8| Vec2::angled(f32::from(k % 48) / 48.0 * std::f32::consts::TAU);
    (0..=48).map(|k| centre + corner(k) * radius).collect()
}
