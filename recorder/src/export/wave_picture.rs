//! A wave as a distance-time picture, in SVG.

use cohue_picture::chart::{Chart, Ink};
use cohue_picture::drawing::{Drawing, Item, Mark, Pen, solid};
use cohue_picture::output::to_svg;
use cohue_shared::colour;
use cohue_shared::measure::Wave;
use cohue_shared::text::rounded;
use emath::{Align2, Rect, Vec2, pos2, vec2};
use std::io::{self, Write};

const SIZE: Vec2 = vec2(800.0, 470.0);
const KEY_SHADES: u32 = 40;
/// More dots than this would hide the colours, so only a sample is drawn.
const MOST_DOTS: usize = 1500;

/// Colours how far birds have turned, marks when each did, and draws the fitted line if there is one.
pub fn wave_to_svg(wave: &Wave, mut sink: impl Write) -> io::Result<()> {
    let (mut drawing, moments) = (Drawing::default(), &wave.map.moments);
    let [from, to] =
        [moments.first(), moments.last()].map(|moment| moment.map_or(0.0, |moment| moment.0));
    let (to, farthest) = (to.max(from + 1e-3), wave.map.farthest.max(1e-3));
    let widest = moments
        .iter()
        .flat_map(|moment| moment.1.iter().flatten())
        .fold(1.0, |most: f64, &angle| most.max(angle));
    // A block is a little larger than its place, so that no seam shows between two.
    let cell = |area: Rect, corners: [Vec2; 2]| {
        Rect::from_points(&corners.map(|corner| area.lerp_inside(vec2(corner.x, 1.0 - corner.y))))
            .expand(0.25)
    };

    let up = "distance from the disturbance (m); a dot is one bird, half way through its turn";
    let chart = Chart {
        ranges: Some([[from, to], [0.0, farthest]]),
        ..Chart::new(up, "time (s)", Vec::new())
    };
    let axes = chart.draw(
        &mut drawing,
        Rect::from_min_max(pos2(20.0, 40.0), pos2(700.0, 460.0)),
        Ink::PAPER,
    );
    drawing.block(axes.area, colour::FLOOR);
    for (column, (_, bands)) in moments.iter().enumerate() {
        for (band, angle) in
            bands.iter().enumerate().filter_map(|(band, angle)| Some((band, (*angle)?)))
        {
            let corners = [0, 1].map(|next| {
                vec2(
                    (column + next) as f32 / moments.len() as f32,
                    (band + next) as f32 / bands.len() as f32,
                )
            });
            drawing.block(cell(axes.area, corners), colour::heat((angle / widest) as f32));
        }
    }
    let turns = wave.turns.iter().step_by(wave.turns.len().div_ceil(MOST_DOTS).max(1));
    let dots =
        turns.map(|turn| Mark::disc(axes.place([turn.time.min(to), turn.distance]), 1.6, [255; 4]));
    drawing.add(Item::Marks(dots.collect()));
    let mut title = wave.verdict.clone();
    if let Some(fit) = wave.fit {
        let ends = [fit.start.max(from), (fit.start + farthest / fit.speed).min(to)];
        drawing.line(
            ends.map(|time| axes.place([time, (time - fit.start) * fit.speed])),
            Pen::new(2.5, solid(colour::group(0))),
        );
        title += &format!(
            " at {} m/s (R² = {})",
            rounded(fit.speed, 2),
            rounded(wave.r_squared.unwrap_or(0.0), 2)
        );
    }
    drawing.text(pos2(20.0, 18.0), Align2::LEFT_CENTER, &title, 15.0, [0x22; 3]);

    let key = Chart {
        ranges: Some([[0.0, 1.0], [0.0, widest]]),
        categories: vec![String::new()],
        ..Chart::new("turned by (°)", " ", Vec::new())
    };
    let key = key
        .draw(&mut drawing, Rect::from_min_max(pos2(715.0, 40.0), pos2(790.0, 460.0)), Ink::PAPER)
        .area;
    for shade in 0..KEY_SHADES {
        let [low, high] = [shade, shade + 1].map(|shade| shade as f32 / KEY_SHADES as f32);
        drawing.block(cell(key, [vec2(0.0, low), vec2(1.0, high)]), colour::heat(high));
    }
    sink.write_all(to_svg(&drawing, SIZE, [255; 3], "c").as_bytes())?;
    sink.flush()
}
