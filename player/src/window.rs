//! Opens the window and runs its loop.

use crate::app::App;
use crate::draw::Painter;
use crate::ui;
use macroquad::conf::{Conf, UpdateTrigger};
use macroquad::miniquad;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Without a screen to wait for, as under a software renderer, the loop would take a whole core.
const SHORTEST_FRAME: Duration = Duration::from_micros(8000);

const NO_WINDOW_FIX: &str = "fix: run it on a desktop, or through `ssh -X`; `cohue info` and `cohue export` need no display";

static OPENED: AtomicBool = AtomicBool::new(false);

/// Shows the app until the window is closed.
pub fn run(app: App, [width, height]: [i32; 2]) -> Result<(), String> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let needs_a_server = cfg!(all(unix, not(target_os = "macos")));
    if needs_a_server && !is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY") {
        return Err(format!("there is no display to open the player on\n  {NO_WINDOW_FIX}"));
    }
    let mut conf = miniquad::conf::Conf {
        window_title: format!("{} - Cohue", app.panes[0].title()),
        window_width: width,
        window_height: height,
        high_dpi: true,
        ..Default::default()
    };
    // Draw only after input, or when asked to, so that a paused player costs nothing.
    conf.platform.blocking_event_loop = true;
    conf.platform.linux_wm_class = "cohue-player";
    if !is_set("DISPLAY") {
        conf.platform.linux_backend = miniquad::conf::LinuxBackend::WaylandOnly;
    }
    let update_on = Some(UpdateTrigger {
        key_down: true,
        mouse_down: true,
        mouse_up: true,
        mouse_motion: true,
        mouse_wheel: true,
        ..Default::default()
    });
    let conf = Conf { miniquad_conf: conf, update_on, ..Default::default() };

    // miniquad has no error for a display that is set but unusable: it panics.
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if OPENED.load(Ordering::Relaxed) {
            usual_hook(info);
        }
    }));
    match panic::catch_unwind(AssertUnwindSafe(|| macroquad::Window::from_config(conf, show(app))))
    {
        Ok(()) => Ok(()),
        Err(cause) if OPENED.load(Ordering::Relaxed) => panic::resume_unwind(cause),
        Err(_) => Err(format!("the display cannot be opened, or has no OpenGL\n  {NO_WINDOW_FIX}")),
    }
}

async fn show(mut app: App) {
    OPENED.store(true, Ordering::Relaxed);
    let mut painter = Painter::new();
    egui_macroquad::cfg(ui::set_style);
    let mut previous = Instant::now();
    let mut was_moving = false;
    loop {
        std::thread::sleep(SHORTEST_FRAME.saturating_sub(previous.elapsed()));
        let elapsed = std::mem::replace(&mut previous, Instant::now()).elapsed();
        // Time spent paused or waiting for a chunk is not playing time.
        app.advance(if was_moving { elapsed.as_secs_f64() } else { 0.0 });
        let mut widgets_are_moving = false;
        egui_macroquad::ui(|context| {
            ui::show(context, &mut app);
            widgets_are_moving = context.has_requested_repaint();
        });
        if app.quitting {
            return;
        }
        painter.draw(&app);
        egui_macroquad::draw();
        was_moving = app.playback.is_playing() && !app.is_loading();
        if was_moving || widgets_are_moving || app.is_loading() {
            miniquad::window::schedule_update();
        }
        macroquad::window::next_frame().await;
    }
}
