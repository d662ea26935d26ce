//! A wave as a distance-time picture, in SVG.

use super::svg::{self, block, hex, label, ticks};
use cohue_shared::colour;
use cohue_shared::measure::Wave;
use cohue_shared::text::rounded;
use std::io::{self, Write};

const LEFT: f64 = 64.0;
const TOP: f64 = 56.0;
const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 360.0;
const KEY_SHADES: u32 = 40;
/// More dots than this would hide the colours, so only a sample is drawn.
const MOST_DOTS: usize = 1500;

/// Colours how far birds have turned, marks when each did, and draws the fitted line if there is one.
pub fn wave_to_svg(wave: &Wave, mut sink: impl Write) -> io::Result<()> {
    let (sink, moments) = (&mut sink, &wave.map.moments);
    let (from, to) =
        (moments.first().map_or(0.0, |first| first.0), moments.last().map_or(0.0, |last| last.0));
    let (to, farthest) = (to.max(from + 1e-3), wave.map.farthest.max(1e-3));
    let place = |time: f64, distance: f64| {
        [LEFT + (time - from) / (to - from) * WIDTH, TOP + (1.0 - distance / farthest) * HEIGHT]
    };
    let widest = moments
        .iter()
        .flat_map(|moment| moment.1.iter().flatten())
        .fold(1.0, |most: f64, &angle| most.max(angle));

    svg::begin(sink, 800.0, 470.0)?;
    block(sink, [LEFT, TOP, WIDTH, HEIGHT], colour::FLOOR)?;
    for (column, (_, bands)) in moments.iter().enumerate() {
        let (width, height) = (WIDTH / moments.len() as f64, HEIGHT / bands.len() as f64);
        for (band, angle) in
            bands.iter().enumerate().filter_map(|(band, angle)| Some((band, (*angle)?)))
        {
            let area = [
                LEFT + column as f64 * width,
                TOP + HEIGHT - (band + 1) as f64 * height,
                width,
                height,
            ];
            block(sink, area, colour::heat((angle / widest) as f32))?;
        }
    }
    for turn in wave.turns.iter().step_by(wave.turns.len().div_ceil(MOST_DOTS).max(1)) {
        let [x, y] = place(turn.time.min(to), turn.distance);
        writeln!(sink, r#"<circle cx="{x:.1}" cy="{y:.1}" r="1.6" fill="white"/>"#)?;
    }
    let mut title = wave.verdict.clone();
    if let Some(fit) = wave.fit {
        let ends = [fit.start.max(from), (fit.start + farthest / fit.speed).min(to)];
        let [[x0, y0], [x1, y1]] = ends.map(|time| place(time, (time - fit.start) * fit.speed));
        writeln!(
            sink,
            r#"<path d="M{x0:.1} {y0:.1}L{x1:.1} {y1:.1}" stroke="{}" stroke-width="2.5"/>"#,
            hex(colour::group(0))
        )?;
        title += &format!(
            " at {} m/s (R² = {})",
            rounded(fit.speed, 2),
            rounded(wave.r_squared.unwrap_or(0.0), 2)
        );
    }
    label(sink, [LEFT, 24.0], "start", &title)?;
    label(
        sink,
        [LEFT, TOP - 10.0],
        "start",
        "distance from the disturbance (m); a dot is one bird, half way through its turn",
    )?;
    label(sink, [LEFT + WIDTH / 2.0, TOP + HEIGHT + 40.0], "middle", "time (s)")?;
    ticks(from, to).try_for_each(|time| {
        label(sink, [place(time, 0.0)[0], TOP + HEIGHT + 18.0], "middle", &rounded(time, 4))
    })?;
    ticks(0.0, farthest).try_for_each(|distance| {
        label(sink, [LEFT - 8.0, place(from, distance)[1] + 4.0], "end", &rounded(distance, 4))
    })?;

    let key = LEFT + WIDTH + 20.0;
    for shade in 0..KEY_SHADES {
        let (level, height) =
            (f64::from(shade + 1) / f64::from(KEY_SHADES), HEIGHT / f64::from(KEY_SHADES));
        block(sink, [key, TOP + (1.0 - level) * HEIGHT, 14.0, height], colour::heat(level as f32))?;
    }
    label(sink, [key, TOP - 10.0], "start", "turned by")?;
    ticks(0.0, widest).try_for_each(|angle| {
        label(
            sink,
            [key + 20.0, TOP + (1.0 - angle / widest) * HEIGHT + 4.0],
            "start",
            &format!("{}°", rounded(angle, 2)),
        )
    })?;
    writeln!(sink, "</svg>")?;
    sink.flush()
}
