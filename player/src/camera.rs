//! Between metres, with y up, and points on the screen, with y down.

use cohue_shared::geometry::Rect;
use egui_macroquad::egui::{self, Pos2};
use glam::{DVec2, dvec2};

/// The share of a pane that the whole plan fills.
const FILL: f64 = 0.92;

/// What is looked at, whatever the size of the pane, so that resizing keeps the picture.
#[derive(Debug, Clone, Copy)]
pub struct Camera {
    whole: Rect,
    centre: DVec2,
    zoom: f64,
}

/// A camera in a pane of a given size.
#[derive(Debug, Clone, Copy)]
pub struct View {
    pub screen: egui::Rect,
    pub points_per_metre: f64,
    centre: DVec2,
}

impl Camera {
    pub fn showing(whole: Rect) -> Self {
        Self { whole, centre: whole.centre(), zoom: 1.0 }
    }

    pub fn reset(&mut self) {
        *self = Self::showing(self.whole);
    }

    pub fn view(&self, screen: egui::Rect) -> View {
        let size = dvec2(screen.width().into(), screen.height().into()).max(DVec2::ONE);
        let fitting = (size / self.whole.size()).min_element() * FILL;
        View { screen, points_per_metre: fitting * self.zoom, centre: self.centre }
    }

    /// Drags the picture by so many points.
    pub fn pan(&mut self, screen: egui::Rect, by: egui::Vec2) {
        self.centre = self.view(screen).to_plan(screen.center() - by);
    }

    /// Zooms in by a factor, and keeps what is under `anchor` in place.
    pub fn zoom(&mut self, screen: egui::Rect, anchor: Pos2, factor: f64) {
        let before = self.view(screen).to_plan(anchor);
        self.zoom = (self.zoom * factor).clamp(0.02, 2000.0);
        self.centre += before - self.view(screen).to_plan(anchor);
    }
}

impl View {
    #[inline]
    pub fn to_screen(self, point: DVec2) -> Pos2 {
        let offset = ((point - self.centre) * self.points_per_metre).as_vec2();
        self.screen.center() + egui::vec2(offset.x, -offset.y)
    }

    pub fn to_plan(self, point: Pos2) -> DVec2 {
        let offset = point - self.screen.center();
        self.centre + dvec2(offset.x.into(), (-offset.y).into()) / self.points_per_metre
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_follows_a_drag_and_stays_under_a_zoom_even_in_map_coordinates() {
        let corner = dvec2(500_000.0, 5_600_000.0);
        let mut camera = Camera::showing(Rect::new(corner, corner + 20.0));
        let screen = egui::Rect::from_min_size(Pos2::new(0.0, 30.0), egui::vec2(800.0, 500.0));
        let start = camera.view(screen).to_screen(corner);
        assert_eq!(start, Pos2::new(170.0, 510.0));
        camera.zoom(screen, start, 7.0);
        camera.pan(screen, egui::vec2(15.0, -40.0));
        assert!(camera.view(screen).to_screen(corner).distance(Pos2::new(185.0, 470.0)) < 1e-3);
    }
}
