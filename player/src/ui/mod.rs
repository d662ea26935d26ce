//! The widgets and the keys.

mod controls;
mod dialogs;
mod editing;
mod gallery;
mod keys;
mod paint;
mod planning;
mod scene;
mod side;
mod timeline;

pub use paint::Textures;

use crate::action::Action;
use crate::app::App;
use crate::viewer::Viewer;
use cohue_shared::colour::{self, Rgb};
use egui::{Button, Color32, FontId, TextStyle, Ui};

const PANEL: Color32 = ink(colour::PANEL);
const TEXT: Color32 = ink(colour::TEXT);
const FAINT: Color32 = ink(colour::FAINT);
const ALERT: Color32 = ink(colour::ALERT);
const ACCENT: Color32 = ink([0x3d, 0x8f, 0xc4]);
const RAISED: Color32 = ink([0x2d, 0x34, 0x40]);

/// In a narrower window, in points, the side panel starts closed.
const ROOM_FOR_PANEL: f32 = 900.0;
/// How far one notch of the wheel scrolls, in points.
const SCROLL_PER_NOTCH: f32 = 50.0;

const fn ink([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

fn panel_frame() -> egui::Frame {
    egui::Frame::new().fill(PANEL).inner_margin(egui::Margin::symmetric(12, 8))
}

fn small_font() -> FontId {
    FontId::proportional(12.0)
}

fn faint(text: impl Into<String>) -> egui::RichText {
    egui::RichText::new(text).color(FAINT)
}

/// How far the wheel was turned for this picture, without the smoothing that scrolling has.
fn wheel_notches(context: &egui::Context) -> f32 {
    let notches = |event: &egui::Event| match event {
        egui::Event::MouseWheel { delta, .. } => delta.y,
        _ => 0.0,
    };
    context.input(|input| input.events.iter().map(notches).sum::<f32>()).clamp(-3.0, 3.0)
}

pub fn set_style(context: &egui::Context) {
    context.options_mut(|options| {
        // These keys zoom the plan. If egui zoomed too, its points would no longer be macroquad's.
        options.zoom_with_keyboard = false;
        options.line_scroll_speed = SCROLL_PER_NOTCH;
        // A press and its release are a picture apart, however long that takes.
        options.input_options.max_click_duration = f64::INFINITY;
    });
    context.set_theme(egui::Theme::Dark);
    let mut fonts = egui::FontDefinitions::default();
    // It has the Greek letters and the arrows that the usual font lacks.
    fonts.families.entry(egui::FontFamily::Proportional).or_default().push("Hack".to_owned());
    context.set_fonts(fonts);
    context.style_mut(|style| {
        // It would keep a paused window drawing.
        style.visuals.text_cursor.blink = false;
        style.visuals.panel_fill = PANEL;
        style.visuals.window_fill = PANEL;
        let widgets = &mut style.visuals.widgets;
        for state in [
            &mut widgets.noninteractive,
            &mut widgets.inactive,
            &mut widgets.hovered,
            &mut widgets.open,
        ] {
            state.fg_stroke.color = TEXT;
        }
        style.visuals.selection.stroke.color = TEXT;
        style.visuals.selection.bg_fill = ACCENT.gamma_multiply(0.7);
        style.visuals.widgets.inactive.weak_bg_fill = RAISED;
        style.visuals.widgets.inactive.bg_fill = ink([0x3a, 0x42, 0x50]);
        style.visuals.widgets.hovered.weak_bg_fill = ink([0x3c, 0x45, 0x55]);
        style.interaction.selectable_labels = false;
        style.spacing.button_padding = egui::vec2(7.0, 3.0);
        style.spacing.item_spacing = egui::vec2(6.0, 5.0);
        style.spacing.interact_size.y = 22.0;
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        for kind in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(kind, FontId::proportional(14.0));
        }
        style.text_styles.insert(TextStyle::Small, small_font());
    });
}

/// The viewer, with a list for whatever its widgets ask for.
struct Desk<'a> {
    viewer: &'a mut Viewer,
    asked: Vec<Action>,
}

impl Desk<'_> {
    /// Adds a widget that asks for an action. Its tooltip gives the key, or why it is greyed out.
    fn offer(&mut self, ui: &mut Ui, widget: impl egui::Widget, hint: &str, action: Action) {
        let objection = self.viewer.objection(action);
        let hint = keys::name_of(action).map_or(hint.to_owned(), |key| format!("{hint} ({key})"));
        let response = ui.add_enabled(objection.is_none(), widget).on_hover_text(hint);
        if response.on_disabled_hover_text(objection.unwrap_or_default()).clicked() {
            self.asked.push(action);
        }
    }

    fn button(&mut self, ui: &mut Ui, label: &str, hint: &str, action: Action) {
        self.toggle(ui, label, hint, action, false);
    }

    fn toggle(&mut self, ui: &mut Ui, label: &str, hint: &str, action: Action, is_on: bool) {
        self.offer(
            ui,
            Button::new(label).selected(is_on).min_size(egui::vec2(28.0, 24.0)),
            hint,
            action,
        );
    }
}

/// Lays out the window, and acts on the input.
pub fn show(context: &egui::Context, app: &mut App, textures: &mut Textures) {
    let shows_panel =
        *app.shows_panel.get_or_insert(context.screen_rect().width() >= ROOM_FOR_PANEL);
    keys::pressed(context).into_iter().for_each(|action| app.perform(action));
    textures.begin();
    let (mut asked, mut area) = (Vec::new(), context.screen_rect());
    if let Some(viewer) = app.shown() {
        let mut desk = Desk { viewer, asked };
        let frame = panel_frame();
        egui::TopBottomPanel::bottom("controls").frame(frame).show(context, |ui| {
            timeline::show(ui, desk.viewer);
            controls::show(ui, &mut desk, shows_panel);
        });
        if shows_panel {
            let panel = egui::SidePanel::right("side")
                .frame(frame)
                .resizable(false)
                .exact_width(side::WIDTH);
            panel.show(context, |ui| side::show(ui, &mut desk));
        }
        desk.viewer.follow_playhead();
        let scene = egui::CentralPanel::default().frame(egui::Frame::NONE);
        scene.show(context, |ui| scene::show(ui, desk.viewer, textures));
        (asked, area) = (desk.asked, desk.viewer.area);
    } else if app.planning.is_some() {
        planning::show(context, app, textures);
    } else {
        gallery::show(context, app);
    }
    asked.into_iter().for_each(|action| app.perform(action));
    dialogs::show(context, app, area);
}
