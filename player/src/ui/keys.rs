//! The keys, and the help that lists them, from one table.

use super::FAINT;
use crate::app::Action;
use egui_macroquad::egui::{self, Event, Key, RichText};

/// A line of the help: what to press, what that does, and the keys behind it.
type Binding = (&'static str, &'static str, &'static [(Key, Action)]);

const BINDINGS: &[Binding] = &[
    ("Space", "play or pause", &[(Key::Space, Action::PlayOrPause)]),
    (
        "Left, Right",
        "one frame back or on",
        &[(Key::ArrowLeft, Action::StepFrames(-1)), (Key::ArrowRight, Action::StepFrames(1))],
    ),
    (
        "Page Up, Page Down",
        "five seconds back or on",
        &[(Key::PageUp, Action::SkipSeconds(-5.0)), (Key::PageDown, Action::SkipSeconds(5.0))],
    ),
    (
        "Home, End",
        "to the start or the end",
        &[(Key::Home, Action::ToStart), (Key::End, Action::ToEnd)],
    ),
    (
        "Up, Down, 0",
        "faster, slower, real time",
        &[
            (Key::ArrowUp, Action::Faster),
            (Key::ArrowDown, Action::Slower),
            (Key::Num0, Action::NormalSpeed),
        ],
    ),
    ("B", "play backward or forward", &[(Key::B, Action::Reverse)]),
    ("H", "density heatmap", &[(Key::H, Action::ToggleHeatmap)]),
    ("A", "show or hide the agents", &[(Key::A, Action::ToggleAgents)]),
    ("T", "trails", &[(Key::T, Action::ToggleTrails)]),
    ("Drag", "pan; in 3-D, orbit", &[]),
    ("Right drag", "pan", &[]),
    ("Wheel, +, -", "zoom", &[]),
    ("F, double click", "fit the whole plan", &[(Key::F, Action::FitView)]),
    ("?", "this help", &[(Key::Escape, Action::CloseHelp)]),
    ("Q", "quit", &[(Key::Q, Action::Quit)]),
];

/// Signs are on different keys in each layout, so these go by what is typed.
const SIGNS: &[(&str, Action)] = &[
    ("+", Action::Zoom(1.25)),
    ("=", Action::Zoom(1.25)),
    ("-", Action::Zoom(0.8)),
    ("?", Action::ToggleHelp),
    (",", Action::StepFrames(-1)),
    (".", Action::StepFrames(1)),
];

/// What the keys pressed since the last picture ask for.
pub fn pressed(context: &egui::Context) -> Vec<Action> {
    // A button with the focus would take the space bar as a click as well.
    context.memory_mut(|memory| memory.stop_text_input());
    let action = |event: &Event| match event {
        Event::Key { key, pressed: true, .. } => BINDINGS
            .iter()
            .flat_map(|binding| binding.2)
            .find(|bound| bound.0 == *key)
            .map(|bound| bound.1),
        Event::Text(text) => SIGNS.iter().find(|sign| sign.0 == text).map(|sign| sign.1),
        _ => None,
    };
    context.input(|input| input.events.iter().filter_map(action).collect())
}

pub fn show_help(context: &egui::Context, open: &mut bool) {
    let window = egui::Window::new("Keys").open(open).collapsible(false).resizable(false);
    window.anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0]).show(context, |ui| {
        egui::Grid::new("keys").min_row_height(16.0).spacing([24.0, 3.0]).show(ui, |ui| {
            for (keys, meaning, _) in BINDINGS {
                ui.label(*keys);
                ui.label(RichText::new(*meaning).color(FAINT));
                ui.end_row();
            }
        });
    });
}
