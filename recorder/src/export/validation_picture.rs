//! The curves of a validation, simulated against measured, in SVG.

use crate::validation::{Check, Curve};
use cohue_picture::chart::{self, Chart, Ink};
use cohue_picture::drawing::{Drawing, Item, Mark, Pen, SMALL, solid};
use cohue_picture::output::to_svg;
use cohue_shared::colour::{self, Rgb};
use cohue_shared::math;
use emath::{Align2, Rect, Vec2, pos2, vec2};
use std::io::{self, Write};

const SIZE: Vec2 = vec2(850.0, 350.0);
const ALLOWED: Rgb = [0xc9; 3];
const MEASURED: Rgb = [0x22; 3];
const SIMULATED: Rgb = [0x00, 0x72, 0xb2];

/// Plots door flow against width, and corridor speed against density.
pub fn validation_to_svg(title: &str, checks: &[Check], mut sink: impl Write) -> io::Result<()> {
    let mut drawing = Drawing::default();
    drawing.text(pos2(20.0, 18.0), Align2::LEFT_CENTER, title, 15.0, MEASURED);
    let key = [
        ("measured", MEASURED),
        ("allowed", ALLOWED),
        ("simulated", SIMULATED),
        ("a miss", colour::DANGER),
    ];
    for ((name, colour), left) in key.into_iter().zip([450.0, 545.0, 640.0, 735.0]) {
        drawing.block(Rect::from_center_size(pos2(left, 18.0), Vec2::splat(10.0)), colour);
        drawing.text(pos2(left + 10.0, 18.0), Align2::LEFT_CENTER, name, SMALL, MEASURED);
    }
    let speed = "speed (m/s); the thin line is Weidmann's curve";
    for (curve, left, [up, across]) in [
        (Curve::DoorFlow, 20.0, ["flow (people/s)", "width of the door (m)"]),
        (Curve::CorridorSpeed, 445.0, [speed, "density in a corridor (people/m²)"]),
    ] {
        let area = Rect::from_min_size(pos2(left, 40.0), vec2(385.0, 300.0));
        panel(&mut drawing, area, Chart::new(up, across, Vec::new()), curve, checks);
    }
    sink.write_all(to_svg(&drawing, SIZE, [255; 3], "c").as_bytes())?;
    sink.flush()
}

fn weidmann(density: f64) -> f64 {
    1.34 * (1.0 - math::exp(-1.913 * (1.0 / density - 1.0 / 5.4)))
}

fn panel(drawing: &mut Drawing, area: Rect, mut chart: Chart, curve: Curve, checks: &[Check]) {
    let checks = || checks.iter().filter(|check| check.curve == Some(curve));
    let widest = 1.08 * checks().filter_map(|check| check.at).fold(1.0, f64::max);
    let values = checks().flat_map(|check| [check.simulated, check.allowed.map(|range| range[1])]);
    chart.ranges = Some([[0.0, widest], [0.0, 1.05 * values.flatten().fold(1.0, f64::max)]]);
    let axes: chart::Axes = chart.draw(drawing, area, Ink::PAPER);
    for check in checks() {
        for (range, colour) in [(check.allowed, ALLOWED), (check.measured, MEASURED)] {
            let Some((range, at)) = range.zip(check.at) else { continue };
            drawing.block(
                Rect::from_points(&range.map(|y| axes.place([at, y]))).expand2(vec2(5.0, 1.0)),
                colour,
            );
        }
    }
    if curve == Curve::CorridorSpeed {
        let densities = (1..=40).map(|k| f64::from(k) / 40.0 * widest);
        drawing
            .line(densities.map(|x| axes.place([x, weidmann(x)])), Pen::new(0.6, solid(MEASURED)));
    }
    let point = |check: &Check| Some(axes.place([check.at?, check.simulated?]));
    drawing.line(checks().filter_map(point), Pen::new(1.5, solid(SIMULATED)));
    let dot = |check: &Check| {
        Some(Mark::disc(
            point(check)?,
            3.5,
            solid(if check.passes == Some(false) { colour::DANGER } else { SIMULATED }),
        ))
    };
    drawing.add(Item::Marks(checks().filter_map(dot).collect()));
}
