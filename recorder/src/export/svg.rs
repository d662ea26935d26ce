//! What the SVG pictures have in common.

use cohue_shared::colour::Rgb;
pub(super) use cohue_shared::colour::hex;
use cohue_shared::text::{markup_text, round_step};
use std::io::{self, Write};

pub(super) fn ticks(from: f64, to: f64) -> impl Iterator<Item = f64> {
    let step = round_step((to - from) / 4.0);
    ((from / step).ceil() as i64..=(to / step) as i64).map(move |tick| tick as f64 * step)
}

/// Opens a white picture.
pub(super) fn begin(sink: &mut impl Write, width: f64, height: f64) -> io::Result<()> {
    writeln!(
        sink,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="13" stroke="none">"#
    )?;
    block(sink, [0.0, 0.0, width, height], [255; 3])
}

pub(super) fn label(
    sink: &mut impl Write,
    [x, y]: [f64; 2],
    anchor: &str,
    text: &str,
) -> io::Result<()> {
    let text = markup_text(text);
    writeln!(sink, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
}

pub(super) fn block(
    sink: &mut impl Write,
    [x, y, width, height]: [f64; 4],
    fill: Rgb,
) -> io::Result<()> {
    // A little larger than its place, so that no seam shows between two.
    let (width, height, fill) = (width + 0.5, height + 0.5, hex(fill));
    writeln!(
        sink,
        r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{fill}"/>"#
    )
}
