//! The widgets, the keys, and the lines and labels that lie over the panes.

mod controls;
mod keys;
mod legend;
mod outlines;
mod stage;
mod timeline;

use crate::app::App;
use cohue_shared::colour::Rgb;
use egui_macroquad::egui::{self, Color32, FontId, TextStyle};

const PANEL: Color32 = Color32::from_rgb(0x1b, 0x1f, 0x27);
const TEXT: Color32 = Color32::from_rgb(0xe2, 0xe6, 0xed);
const FAINT: Color32 = Color32::from_rgb(0x9a, 0xa3, 0xb2);
const ACCENT: Color32 = Color32::from_rgb(0x3d, 0x8f, 0xc4);
const ALERT: Color32 = Color32::from_rgb(0xff, 0xb0, 0x60);

fn ink([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

fn small_font() -> FontId {
    FontId::proportional(12.0)
}

pub fn set_style(context: &egui::Context) {
    // These keys zoom the plan. If egui zoomed too, its points would no longer be macroquad's.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.set_theme(egui::Theme::Dark);
    context.style_mut(|style| {
        style.visuals.panel_fill = PANEL;
        style.visuals.window_fill = PANEL;
        style.visuals.override_text_color = Some(TEXT);
        style.visuals.selection.bg_fill = ACCENT.gamma_multiply(0.7);
        style.visuals.widgets.inactive.weak_bg_fill = Color32::from_rgb(0x2d, 0x34, 0x40);
        style.visuals.widgets.hovered.weak_bg_fill = Color32::from_rgb(0x3c, 0x45, 0x55);
        style.interaction.selectable_labels = false;
        style.spacing.button_padding = egui::vec2(8.0, 4.0);
        style.spacing.item_spacing = egui::vec2(6.0, 6.0);
        style.spacing.interact_size.y = 26.0;
        for kind in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(kind, FontId::proportional(14.0));
        }
    });
}

/// Lays out the window, acts on the input, and brings the panes up to date.
pub fn show(context: &egui::Context, app: &mut App) {
    keys::pressed(context).into_iter().for_each(|action| app.perform(action));
    let frame = egui::Frame::new().fill(PANEL).inner_margin(egui::Margin::symmetric(12, 8));
    egui::TopBottomPanel::bottom("controls").frame(frame).show(context, |ui| {
        timeline::show(ui, app);
        controls::show(ui, app);
    });
    app.follow_playhead();
    egui::CentralPanel::default().frame(egui::Frame::NONE).show(context, |ui| stage::show(ui, app));
    keys::show_help(context, &mut app.showing_help);
}
