//! Joins egui to macroquad's window.

use super::input::{Backlog, Input};
use egui_miniquad::EguiMq;
use macroquad::input::utils::{register_input_subscriber, repeat_all_miniquad_input};
use macroquad::input::{KeyCode, MouseButton, is_mouse_button_down};
use macroquad::window::InternalGlContext;

const MAGNIFICATION_STEP: f32 = 1.15;

/// What the system reports for one notch of the wheel.
fn wheel_notch() -> f32 {
    if cfg!(windows) {
        120.0
    } else if cfg!(target_os = "macos") || !super::is_set("DISPLAY") {
        10.0
    } else {
        1.0
    }
}

/// `work` must not call macroquad.
fn with_gl<T>(work: impl FnOnce(InternalGlContext) -> T) -> T {
    // SAFETY: only macroquad's own functions could reach the context while it is borrowed here, and
    // it asserts that this is the window's thread.
    #[expect(unsafe_code, reason = "egui draws through the window's GL context")]
    work(unsafe { macroquad::window::get_internal_gl() })
}

pub struct Gui {
    egui: EguiMq,
    subscription: usize,
    backlog: Backlog,
    /// How many steps larger than the display's own scale everything is drawn.
    magnification: i32,
}

impl Gui {
    /// For a window that is open.
    pub fn new() -> Self {
        let egui = with_gl(|gl| EguiMq::new(gl.quad_context));
        Self {
            egui,
            subscription: register_input_subscriber(),
            backlog: Backlog::default(),
            magnification: 0,
        }
    }

    pub fn context(&self) -> &egui::Context {
        self.egui.egui_ctx()
    }

    /// Acts on some input, lays out the widgets and draws them. Gives whether there was input, or a
    /// widget is moving.
    pub fn show(&mut self, mut widgets: impl FnMut(&egui::Context)) -> bool {
        repeat_all_miniquad_input(&mut self.backlog, self.subscription);
        let buttons = [MouseButton::Left, MouseButton::Middle, MouseButton::Right];
        for button in buttons.into_iter().filter(|&button| is_mouse_button_down(button)) {
            self.backlog.forget_false_release(button);
        }
        let had_input = !self.backlog.is_empty();
        self.backlog.for_one_picture().into_iter().for_each(|input| self.pass_on(input));
        // egui-miniquad passes the display's scale on only when it changes.
        let scale =
            macroquad::miniquad::window::dpi_scale() * MAGNIFICATION_STEP.powi(self.magnification);
        if (self.context().pixels_per_point() - scale).abs() > 1e-3 {
            self.context().set_pixels_per_point(scale);
        }
        let mut is_moving = false;
        with_gl(|mut gl| {
            gl.flush();
            self.egui.run(gl.quad_context, |_, context| {
                widgets(context);
                is_moving = context.has_requested_repaint();
            });
            self.egui.draw(gl.quad_context);
        });
        had_input || is_moving
    }

    fn pass_on(&mut self, input: Input) {
        if let Input::KeyDown(key, held) = input
            && (held.ctrl || held.logo)
            && !held.alt
        {
            self.magnification = match key {
                KeyCode::Equal | KeyCode::KpAdd => (self.magnification + 1).min(8),
                KeyCode::Minus | KeyCode::KpSubtract => (self.magnification - 1).max(-5),
                KeyCode::Key0 => 0,
                _ => self.magnification,
            };
        }
        let egui = &mut self.egui;
        match input {
            Input::Motion([x, y]) => egui.mouse_motion_event(x, y),
            Input::Wheel([x, y]) => egui.mouse_wheel_event(x / wheel_notch(), y / wheel_notch()),
            Input::Press(button, [x, y]) => egui.mouse_button_down_event(button, x, y),
            Input::Release(button, [x, y]) => egui.mouse_button_up_event(button, x, y),
            Input::KeyDown(key, modifiers) => egui.key_down_event(key, modifiers),
            Input::Character(character, modifiers) => {
                // There is no other way to tell it which modifiers are held.
                egui.key_up_event(KeyCode::Unknown, modifiers);
                egui.char_event(character);
            }
            Input::KeyUp(key, modifiers) => egui.key_up_event(key, modifiers),
        }
    }
}
