//! Times the real window on a recording, for `tests/benchmark`.

use crate::app::App;
use crate::window::{self, Screen};
use macroquad::miniquad::window::schedule_update;
use macroquad::prelude::{Color, clear_background, draw_circle, next_frame};
use std::time::{Duration, Instant};

const SEEKS: u32 = 40;
const OWN_FRAMES: u32 = 60;
const BASELINE_FRAMES: u32 = 4;

async fn present() {
    schedule_update();
    next_frame().await;
}

/// Draws as the window's own loop does, until the frame at the playhead has been shown.
async fn show_playhead(app: &mut App, screen: &mut Screen) {
    loop {
        app.advance(0.0);
        window::await_frames(app);
        screen.draw(app);
        present().await;
        if app.shown().is_some_and(|viewer| !viewer.scene.is_loading()) {
            return;
        }
    }
}

/// The most memory that it has held so far, where Linux tells that.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}

pub async fn run(mut app: App, started: Instant) {
    let (app, screen) = (&mut app, &mut Screen::new());
    app.shown().into_iter().for_each(|viewer| viewer.playback.pause());
    show_playhead(app, screen).await;
    let first_picture = started.elapsed().as_secs_f64();

    // These come at once, so the curves of the timeline are still being worked out beside them.
    let mut seeks = Vec::new();
    for seek in 1..=SEEKS {
        let Some(viewer) = app.shown() else { return };
        let (start, end) = viewer.playback.span().into_inner();
        viewer.playback.seek(start + (end - start) * (f64::from(seek) * 0.618_034).fract());
        let asked = Instant::now();
        show_playhead(app, screen).await;
        seeks.push(asked.elapsed().as_secs_f64());
    }
    while app.shown().is_some_and(|viewer| viewer.is_working()) {
        std::thread::sleep(Duration::from_millis(100));
        show_playhead(app, screen).await;
    }

    let asked = Instant::now();
    for _ in 0..OWN_FRAMES {
        show_playhead(app, screen).await;
    }
    let own = asked.elapsed().as_secs_f64() / f64::from(OWN_FRAMES);

    // The baseline takes far more, for its triangles.
    let memory = peak_megabytes().unwrap_or(0.0);
    let Some(pane) = app.shown().map(|viewer| &viewer.scene.panes[0]) else { return };
    let view = pane.view();
    let circles: Vec<_> =
        pane.bodies().map(|body| (view.project(body.position).0, body.radius)).collect();
    let asked = Instant::now();
    for _ in 0..BASELINE_FRAMES {
        clear_background(Color::default());
        for (centre, radius) in &circles {
            draw_circle(
                centre.x,
                centre.y,
                (radius * view.points_per_metre).max(0.9) as f32,
                macroquad::color::SKYBLUE,
            );
        }
        present().await;
    }
    let baseline = asked.elapsed().as_secs_f64() / f64::from(BASELINE_FRAMES);
    println!(
        r#"{{"agents": {}, "first_picture": {first_picture}, "seeks": {seeks:?}, "frame": {own}, "peak_megabytes": {memory}, "draw_circle_frame": {baseline}}}"#,
        circles.len()
    );
}
