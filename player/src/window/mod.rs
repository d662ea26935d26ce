//! Opens the window and runs its loop.

mod gui;
mod input;
mod rest;

use crate::app::App;
use crate::ui::{self, Textures};
use crate::viewer::Viewer;
use cohue_shared::colour;
use gui::Gui;
use macroquad::conf::{Conf, UpdateTrigger};
use macroquad::miniquad;
use macroquad::prelude::{Color, clear_background};
use rest::Rest;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Without a screen to wait for, as under a software renderer, the loop would take a whole core.
const SHORTEST_FRAME: Duration = Duration::from_micros(8000);
/// While only something in the background is awaited, the window is drawn this seldom.
const IDLE_FRAME: Duration = Duration::from_millis(80);
/// The controls are never held up for longer than this by a frame that is being read.
const LONGEST_WAIT: Duration = Duration::from_millis(50);
/// After any input it stays brisk for this long.
const ALERT_FOR: Duration = Duration::from_millis(500);

const NO_WINDOW_FIX: &str = "fix: run it on a desktop, or through `ssh -X`; `cohue render` and `cohue report` need no display";

static OPENED: AtomicBool = AtomicBool::new(false);

fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

/// Opens the window, and runs a loop in it.
pub fn open(
    [width, height]: [u16; 2],
    main: impl Future<Output = ()> + 'static,
) -> Result<(), String> {
    let needs_a_server = cfg!(all(unix, not(target_os = "macos")));
    if needs_a_server && !is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY") {
        return Err(format!("there is no display to open the player on\n  {NO_WINDOW_FIX}"));
    }
    let mut conf = miniquad::conf::Conf {
        window_title: "Cohue".to_owned(),
        window_width: width.into(),
        window_height: height.into(),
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
    let main = async move {
        OPENED.store(true, Ordering::Relaxed);
        // X11 takes the size in pixels, whatever the display's scale.
        let scale = miniquad::window::dpi_scale();
        if scale > 1.0 && miniquad::window::screen_size().0 == f32::from(width) {
            let [width, height] = [width, height].map(|side| (f32::from(side) * scale) as u32);
            miniquad::window::set_window_size(width, height);
        }
        main.await;
    };
    match panic::catch_unwind(AssertUnwindSafe(|| macroquad::Window::from_config(conf, main))) {
        Ok(()) => Ok(()),
        Err(cause) if OPENED.load(Ordering::Relaxed) => panic::resume_unwind(cause),
        Err(_) => Err(format!("the display cannot be opened, or has no OpenGL\n  {NO_WINDOW_FIX}")),
    }
}

/// Gives a frame that is being read a moment to arrive. Drawing the old one meanwhile would take the
/// processor from the reader, and put off the new one by a whole picture.
pub fn await_frames(app: &mut App) {
    let asked = Instant::now();
    let Some(viewer) = app.shown() else { return };
    viewer.follow_playhead();
    while viewer.scene.is_loading() && asked.elapsed() < LONGEST_WAIT {
        std::thread::sleep(Duration::from_millis(1));
        viewer.follow_playhead();
    }
}

/// What draws the app in a window that is open.
pub struct Screen {
    gui: Gui,
    textures: Textures,
}

impl Screen {
    pub fn new() -> Self {
        let gui = Gui::new();
        ui::set_style(gui.context());
        Self { gui, textures: Textures::default() }
    }

    /// Acts on the input and draws the window. Gives whether there was input, or a widget is moving.
    pub fn draw(&mut self, app: &mut App) -> bool {
        let [red, green, blue] = colour::BACKGROUND;
        clear_background(Color::from_rgba(red, green, blue, 255));
        self.gui.show(|context| ui::show(context, app, &mut self.textures))
    }
}

/// Shows the app until it quits.
pub async fn show(mut app: App) {
    let (mut screen, rest) = (Screen::new(), Rest::new());
    let (mut previous, mut last_input) = (Instant::now(), Instant::now());
    let (mut was_moving, mut polls_for_closing, mut pause) = (false, false, SHORTEST_FRAME);
    loop {
        std::thread::sleep(pause.saturating_sub(previous.elapsed()));
        let elapsed = std::mem::replace(&mut previous, Instant::now()).elapsed();
        // Time spent paused or waiting for a chunk is not playing time.
        app.advance(if was_moving { elapsed.as_secs_f64() } else { 0.0 });
        if macroquad::input::is_quit_requested() {
            app.perform(crate::action::Action::Quit);
        }
        await_frames(&mut app);
        let is_lively = screen.draw(&mut app);
        if app.quitting {
            return;
        }
        // Where the close button ends no rest, miniquad has it until there is something to lose.
        // It cannot be given back, so from then on it is polled.
        polls_for_closing |= !rest.is_ended_by_closing()
            && app.viewer.as_ref().is_some_and(Viewer::has_unsaved_work);
        if rest.is_ended_by_closing() || polls_for_closing {
            macroquad::input::prevent_quit();
        }
        last_input = if is_lively { Instant::now() } else { last_input };
        let mut is_waiting = app.planning.as_ref().is_some_and(|planning| planning.is_busy())
            || app.opening.is_some()
            || app.message.is_some()
            || polls_for_closing;
        let mut is_brisk =
            is_lively || app.gallery.as_ref().is_some_and(|gallery| gallery.is_busy());
        was_moving = false;
        if let Some(viewer) = app.shown() {
            was_moving = viewer.playback.is_playing() && !viewer.scene.is_loading();
            is_brisk |= (was_moving && !viewer.playback.is_waiting()) || viewer.scene.is_loading();
            is_waiting |= viewer.is_working() || viewer.news.is_some();
        }
        // Nothing can wake a window that sleeps until the next input, so whatever is awaited is polled.
        let polls = is_waiting && !is_brisk && last_input.elapsed() > ALERT_FOR;
        pause = if polls { IDLE_FRAME } else { SHORTEST_FRAME };
        if is_brisk || is_waiting {
            miniquad::window::schedule_update();
        } else {
            rest.take(|| _ = screen.draw(&mut app));
        }
        macroquad::window::next_frame().await;
    }
}
