//! Writes a drawing as SVG, in which lines, agents and text stay what they are.

use super::to_png;
use crate::camera::View;
use crate::drawing::{DASHES, Drawing, Item, Mark, Pen, Rgba, Surface};
use crate::font::BASELINE;
use base64::Engine;
use cohue_shared::colour::{Rgb, hex};
use cohue_shared::text::markup_text;
use emath::{Align, Pos2, Rect, Vec2};

/// Fonts that are about as wide as the one that the text was laid out in.
const FONTS: &str = "Ubuntu, Helvetica, Arial, 'Liberation Sans', sans-serif";

fn painted(attribute: &str, [red, green, blue, alpha]: Rgba) -> String {
    let opacity = format!(r#" {attribute}-opacity="{:.2}""#, f32::from(alpha) / 255.0);
    format!(
        r#"{attribute}="{}"{}"#,
        hex([red, green, blue]),
        if alpha < 255 { &opacity } else { "" }
    )
}

fn placed(area: Rect) -> String {
    format!(
        r#"x="{:.2}" y="{:.2}" width="{:.2}" height="{:.2}""#,
        area.left(),
        area.top(),
        area.width(),
        area.height()
    )
}

fn path(points: impl IntoIterator<Item = Pos2>) -> String {
    let points: Vec<String> =
        points.into_iter().map(|at| format!("{:.1} {:.1}", at.x, at.y)).collect();
    format!("M{}", points.join(" "))
}

fn outline(surface: &Surface, view: View) -> String {
    surface
        .rings
        .iter()
        .map(|ring| path(ring.iter().map(|&corner| view.to_screen(corner))) + "Z")
        .collect()
}

fn mark(mark: &Mark) -> String {
    match mark.dart() {
        Some(corners) => format!(r#"<path d="{}Z"/>"#, path(corners)),
        None => format!(
            r#"<circle cx="{:.1}" cy="{:.1}" r="{:.1}"/>"#,
            mark.centre.x, mark.centre.y, mark.radius
        ),
    }
}

/// `id` is for anything in it that needs a name.
fn element(item: &Item, id: &str) -> String {
    match item {
        Item::Clip(area) => {
            format!(
                r#"</g><clipPath id="{id}"><rect {}/></clipPath><g clip-path="url(#{id})">"#,
                placed(*area)
            )
        }
        Item::Block(area, colour) => {
            format!("<rect {} {}/>", placed(*area), painted("fill", *colour))
        }
        Item::Fill(surface, view, colour) => {
            format!(r#"<path d="{}" {}/>"#, outline(surface, *view), painted("fill", *colour))
        }
        Item::Image { image, area, within, view } => format!(
            r#"<clipPath id="{id}"><path d="{}"/></clipPath><image {} clip-path="url(#{id})" preserveAspectRatio="none"{} xlink:href="data:image/png;base64,{}"/>"#,
            outline(within, *view),
            placed(*area),
            if image.smooth {
                ""
            } else {
                r#" image-rendering="optimizeSpeed" style="image-rendering:pixelated""#
            },
            base64::prelude::BASE64_STANDARD.encode(to_png(image)),
        ),
        Item::Lines(paths, Pen { width, colour, dashed }) => {
            let dashes = format!(r#" stroke-dasharray="{} {}""#, DASHES[0], DASHES[1]);
            let paths: String = paths
                .iter()
                .map(|points| format!(r#"<path d="{}"/>"#, path(points.clone())))
                .collect();
            let (stroke, dashes) = (painted("stroke", *colour), if *dashed { &dashes } else { "" });
            format!(r#"<g fill="none" {stroke} stroke-width="{width}"{dashes}>{paths}</g>"#)
        }
        Item::Marks(marks) => (marks.chunk_by(|a, b| a.colour == b.colour))
            .map(|alike| {
                format!(
                    "<g {}>{}</g>",
                    painted("fill", alike[0].colour),
                    alike.iter().map(mark).collect::<String>()
                )
            })
            .collect(),
        Item::Text { text, area, anchor, size, colour } => {
            let (x, side) = match anchor.x() {
                Align::Min => (area.left(), "start"),
                Align::Center => (area.center().x, "middle"),
                Align::Max => (area.right(), "end"),
            };
            let (y, fill, text) = (area.top() + BASELINE * size, hex(*colour), markup_text(text));
            format!(
                r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{side}" font-size="{size}" fill="{fill}">{text}</text>"#
            )
        }
    }
}

/// The SVG of a drawing. Several in one page need each a `name` of their own.
pub fn to_svg(
    drawing: &Drawing,
    Vec2 { x: width, y: height }: Vec2,
    background: Rgb,
    name: &str,
) -> String {
    let elements = drawing
        .items
        .iter()
        .enumerate()
        .map(|(index, item)| element(item, &format!("{name}-{index}")) + "\n");
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="{FONTS}" stroke-linejoin="bevel">
<rect width="{width}" height="{height}" fill="{}"/><g>
{}</g></svg>
"#,
        hex(background),
        elements.collect::<String>(),
    )
}
