//! Shares the window among the panes, gives each a caption and a legend, and pans and zooms them.

use super::{ALERT, FAINT, PANEL, TEXT, legend, outlines};
use crate::app::App;
use crate::camera::Camera;
use crate::pane::Pane;
use egui_macroquad::egui::{self, Rect, RichText, Sense, Ui, UiBuilder};

const CAPTION_HEIGHT: f32 = 34.0;
/// One notch of the wheel zooms by this factor.
const ZOOM_PER_NOTCH: f64 = 1.2;
/// What the system reports for one notch.
const WHEEL_NOTCH: f32 = if cfg!(windows) {
    120.0
} else if cfg!(target_os = "macos") {
    10.0
} else {
    1.0
};

pub fn show(ui: &mut Ui, app: &mut App) {
    let whole = ui.max_rect();
    let columns = (app.panes.len() as f32).sqrt().ceil() as usize;
    let size = whole.size() / egui::vec2(columns as f32, app.panes.len().div_ceil(columns) as f32);
    for (index, pane) in app.panes.iter_mut().enumerate() {
        let place = egui::vec2((index % columns) as f32, (index / columns) as f32);
        let area = Rect::from_min_size(whole.min + place * size, size);
        let (caption, rest) = area.split_top_bottom_at_y(area.top() + CAPTION_HEIGHT);
        let (screen, footer) = rest.split_top_bottom_at_y(rest.bottom() - legend::HEIGHT);
        pane.screen = screen;

        let response = ui.interact(screen, ui.id().with(index), Sense::click_and_drag());
        steer(&mut app.camera, &response);
        let view = app.camera.view(screen, pane.focus);
        outlines::draw(&ui.painter_at(screen), pane, view);
        legend::draw(
            &ui.painter_at(footer),
            pane,
            view,
            app.layers,
            response.hover_pos().filter(|_| view.is_flat()),
        );
        show_caption(ui, caption, pane, columns > 1);
        if let Some(damage) = &pane.damage {
            ui.put(
                screen.shrink(24.0),
                egui::Label::new(RichText::new(damage.to_string()).color(ALERT)),
            );
        }
        if place.x > 0.0 {
            ui.painter().vline(area.left(), area.y_range(), egui::Stroke::new(3.0, PANEL));
        }
    }
}

fn steer(camera: &mut Camera, response: &egui::Response) {
    if camera.can_orbit() && response.dragged_by(egui::PointerButton::Primary) {
        camera.orbit(response.drag_delta());
    } else if response.dragged() {
        camera.pan(response.rect, response.drag_delta());
    }
    if response.double_clicked() {
        camera.reset();
    }
    // egui-macroquad scales the wheel for Windows alone, so it is read from macroquad.
    let notches = (macroquad::input::mouse_wheel().1 / WHEEL_NOTCH).clamp(-3.0, 3.0);
    if let Some(pointer) = response.hover_pos().filter(|_| notches != 0.0) {
        camera.zoom(response.rect, pointer, ZOOM_PER_NOTCH.powf(notches.into()));
    }
}

fn show_caption(ui: &mut Ui, area: Rect, pane: &Pane, one_of_several: bool) {
    let (header, summary) = (pane.recording.header(), pane.recording.summary());
    ui.painter().rect_filled(area, 0.0, PANEL);
    let layout = egui::Layout::right_to_left(egui::Align::Center);
    ui.scope_builder(
        UiBuilder::new().max_rect(area.shrink2(egui::vec2(12.0, 0.0))).layout(layout),
        |ui| {
            if let Some(frame) = &pane.frame {
                ui.label(RichText::new(format!("frame {}", frame.number)).color(FAINT));
                let present = cohue_shared::text::grouped(frame.len() as u64);
                ui.label(format!("{present} of {}", header.subject.counted(summary.agents)));
            }
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                let mut label = |text: RichText| {
                    if ui.available_width() > 30.0 {
                        ui.add(egui::Label::new(text).truncate());
                    }
                };
                let title = if one_of_several { pane.file_name() } else { pane.title() };
                label(RichText::new(title).size(16.0).color(TEXT));
                if !pane.recording.is_finished() {
                    label(RichText::new("unfinished: playing what is whole").color(ALERT));
                }
                if header.scenario.is_some() {
                    label(
                        RichText::new(format!("{}, seed {}", header.model, header.seed))
                            .color(FAINT),
                    );
                }
            });
        },
    );
}
