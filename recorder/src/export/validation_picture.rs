//! The curves of a validation, simulated against measured, in SVG.

use super::svg::{self, block, hex, label, ticks};
use crate::validation::{Check, Curve};
use cohue_shared::colour::{self, Rgb};
use cohue_shared::math;
use cohue_shared::text::rounded;
use std::io::{self, Write};

const TOP: f64 = 60.0;
const WIDTH: f64 = 350.0;
const HEIGHT: f64 = 240.0;
const PANEL: f64 = 420.0;
const GRID: Rgb = [0xe8; 3];
const ALLOWED: Rgb = [0xc9; 3];
const MEASURED: Rgb = [0x22; 3];
const SIMULATED: Rgb = [0x00, 0x72, 0xb2];

/// Plots door flow against width, and corridor speed against density.
pub fn validation_to_svg(title: &str, checks: &[Check], mut sink: impl Write) -> io::Result<()> {
    let sink = &mut sink;
    svg::begin(sink, 2.0 * PANEL + 10.0, TOP + HEIGHT + 50.0)?;
    label(sink, [50.0, 22.0], "start", title)?;
    let key = [
        ("measured", MEASURED),
        ("allowed", ALLOWED),
        ("simulated", SIMULATED),
        ("a miss", colour::DANGER),
    ];
    for (index, (name, colour)) in key.into_iter().enumerate() {
        let left = PANEL + 50.0 + 95.0 * index as f64;
        block(sink, [left, 12.0, 10.0, 10.0], colour)?;
        label(sink, [left + 15.0, 22.0], "start", name)?;
    }
    let on = |curve| checks.iter().filter(|check| check.curve == Some(curve)).collect::<Vec<_>>();
    panel(sink, 50.0, &on(Curve::DoorFlow), ["width of the door (m)", "flow (people/s)"], None)?;
    let names =
        ["density in a corridor (people/m²)", "speed (m/s); the thin line is Weidmann's curve"];
    panel(sink, PANEL + 50.0, &on(Curve::CorridorSpeed), names, Some(weidmann))?;
    writeln!(sink, "</svg>")?;
    sink.flush()
}

fn weidmann(density: f64) -> f64 {
    1.34 * (1.0 - math::exp(-1.913 * (1.0 / density - 1.0 / 5.4)))
}

fn line(
    sink: &mut impl Write,
    points: impl Iterator<Item = [f64; 2]>,
    colour: Rgb,
    width: f64,
) -> io::Result<()> {
    let points: Vec<String> = points.map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
    let (points, colour) = (points.join(" "), hex(colour));
    writeln!(
        sink,
        r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#
    )
}

fn panel(
    sink: &mut impl Write,
    left: f64,
    checks: &[&Check],
    [across, up]: [&str; 2],
    reference: Option<fn(f64) -> f64>,
) -> io::Result<()> {
    let widest = 1.08 * checks.iter().filter_map(|check| check.at).fold(1.0, f64::max);
    let values =
        checks.iter().flat_map(|check| [check.simulated, check.allowed.map(|range| range[1])]);
    let highest = 1.05 * values.flatten().fold(1.0, f64::max);
    let place = |x: f64, y: f64| [left + x / widest * WIDTH, TOP + (1.0 - y / highest) * HEIGHT];
    label(sink, [left, TOP - 8.0], "start", up)?;
    label(sink, [left + WIDTH / 2.0, TOP + HEIGHT + 38.0], "middle", across)?;
    for x in ticks(0.0, widest) {
        label(sink, [place(x, 0.0)[0], TOP + HEIGHT + 18.0], "middle", &rounded(x, 2))?;
    }
    for y in ticks(0.0, highest) {
        let level = place(0.0, y)[1];
        block(sink, [left, level - 0.5, WIDTH, 0.5], GRID)?;
        label(sink, [left - 8.0, level + 4.0], "end", &rounded(y, 2))?;
    }
    for check in checks {
        for (range, colour) in [(check.allowed, ALLOWED), (check.measured, MEASURED)] {
            let Some(([least, most], at)) = range.zip(check.at) else { continue };
            let ([x, top], [_, bottom]) = (place(at, most), place(at, least));
            block(sink, [x - 5.0, top - 1.0, 10.0, bottom - top + 2.0], colour)?;
        }
    }
    if let Some(curve) = reference {
        let samples = (1..=40).map(|k| f64::from(k) / 40.0 * widest);
        line(sink, samples.map(|x| place(x, curve(x))), MEASURED, 0.6)?;
    }
    let point = |check: &&Check| Some(place(check.at?, check.simulated?));
    line(sink, checks.iter().filter_map(point), SIMULATED, 1.5)?;
    for check in checks {
        let Some([x, y]) = point(check) else { continue };
        let fill = hex(if check.passes == Some(false) { colour::DANGER } else { SIMULATED });
        writeln!(
            sink,
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{fill}" stroke="white"/>"#
        )?;
    }
    Ok(())
}
