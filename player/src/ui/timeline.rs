//! The bar that shows and sets the time.

use super::{ACCENT, FAINT, TEXT, small_font};
use crate::app::App;
use egui_macroquad::egui::{self, Align2, Color32, Rect, Sense, Stroke, Ui, pos2};

const HEIGHT: f32 = 34.0;
/// The room that each labelled tick needs, in points.
const TICK_SPACING: f32 = 70.0;
const TRACK: Color32 = Color32::from_rgb(0x3a, 0x42, 0x50);

/// A time as minutes and seconds, with hours in front if there are any.
pub fn clock_text(seconds: f64, decimals: usize) -> String {
    let scale = 10_u64.pow(decimals as u32);
    let units = (seconds.abs() * scale as f64).round() as u64;
    let (whole, sign) = (units / scale, if seconds < 0.0 && units > 0 { "-" } else { "" });
    let fraction =
        if decimals > 0 { format!(".{:0decimals$}", units % scale) } else { String::new() };
    match whole / 3600 {
        0 => format!("{sign}{}:{:02}{fraction}", whole / 60, whole % 60),
        hours => format!("{sign}{hours}:{:02}:{:02}{fraction}", whole / 60 % 60, whole % 60),
    }
}

/// A round number of seconds that is at least `least`.
fn tick_interval(least: f64) -> f64 {
    let usual = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0];
    usual
        .into_iter()
        .find(|&interval| interval >= least)
        .unwrap_or((least / 3600.0).ceil() * 3600.0)
}

pub fn show(ui: &mut Ui, app: &mut App) {
    let (area, response) =
        ui.allocate_exact_size(egui::vec2(ui.available_width(), HEIGHT), Sense::drag());
    let track =
        Rect::from_x_y_ranges(area.x_range().shrink(8.0), area.top() + 7.0..=area.top() + 13.0);
    let (start, end) = app.playback.span().into_inner();
    let seconds_per_point = (end - start).max(1e-3) / f64::from(track.width().max(1.0));
    let time_at =
        |x: f32| (start + f64::from(x - track.left()) * seconds_per_point).clamp(start, end);
    let x_at = |time: f64| track.left() + ((time - start) / seconds_per_point) as f32;

    app.scrubbing = response.is_pointer_button_down_on();
    if let Some(pointer) = response.interact_pointer_pos() {
        app.playback.seek(time_at(pointer.x));
    }

    let painter = ui.painter();
    let interval = tick_interval(f64::from(TICK_SPACING) * seconds_per_point);
    for tick in (start / interval).ceil() as i64..=(end / interval) as i64 {
        let time = tick as f64 * interval;
        let (x, label) = (x_at(time), clock_text(time, usize::from(interval < 1.0)));
        painter.vline(x, track.bottom()..=track.bottom() + 5.0, Stroke::new(1.0, TRACK));
        painter.text(pos2(x, track.bottom() + 7.0), Align2::CENTER_TOP, label, small_font(), FAINT);
    }
    let playhead = pos2(x_at(app.playback.time()), track.center().y);
    painter.rect_filled(track, 3.0, TRACK);
    painter.rect_filled(track.with_max_x(playhead.x), 3.0, ACCENT);
    painter.circle_filled(playhead, if response.hovered() { 8.0 } else { 7.0 }, TEXT);
    if let Some(pointer) = response.hover_pos().filter(|_| !app.scrubbing) {
        painter.vline(
            x_at(time_at(pointer.x)),
            track.y_range().expand(3.0),
            Stroke::new(1.0, TEXT),
        );
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn rounding_carries_into_the_minutes() {
        assert_eq!(super::clock_text(59.999, 2), "1:00.00");
        assert_eq!(super::clock_text(3725.0, 0), "1:02:05");
    }
}
