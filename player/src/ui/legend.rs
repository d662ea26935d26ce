//! The strip under a pane: a scale bar, the groups' colours, and the heatmap's scale.

use super::{FAINT, TEXT, ink, small_font};
use crate::app::Layers;
use crate::camera::View;
use crate::pane::Pane;
use cohue_shared::colour;
use cohue_shared::recording::Header;
use cohue_shared::text::{round_step, rounded};
use egui_macroquad::egui::{self, Align2, Mesh, Painter, Pos2, Rect, Stroke, pos2};

pub const HEIGHT: f32 = 36.0;
const MARGIN: f32 = 20.0;
const LONGEST_SCALE_BAR: f64 = 100.0;
const RAMP_SHADES: u32 = 24;

/// Draws within the painter's clip rectangle. `pointer` is marked on the heatmap's scale.
pub fn draw(painter: &Painter, pane: &Pane, view: View, layers: Layers, pointer: Option<Pos2>) {
    let area = painter.clip_rect().shrink2(egui::vec2(MARGIN, 0.0));
    let left = scale_bar(painter, area, view) + MARGIN;
    let pointed_at = pointer.map(|pointer| view.to_plan(pointer));
    let right = match pane.heatmap.as_ref().filter(|_| layers.heatmap) {
        Some(heatmap) => {
            let unit = format!("{} per m²", pane.recording.header().subject.noun(2));
            let marked = pointed_at
                .map(|point| heatmap.density.at(point))
                .filter(|&value| value > 0.01 * heatmap.top);
            heat_scale(painter, area, &unit, heatmap.top, marked) - MARGIN
        }
        None => area.right(),
    };
    let header = pane.recording.header();
    if layers.agents && header.groups.len() > 1 {
        group_key(painter, header, area.with_min_x(left).with_max_x(right));
    }
}

/// Gives where it ends on the right.
fn scale_bar(painter: &Painter, area: Rect, view: View) -> f32 {
    let most = LONGEST_SCALE_BAR.min(0.12 * f64::from(area.width())) / view.points_per_metre;
    let metres = round_step(most);
    let (left, y) = (area.left(), area.center().y);
    let right = left + (metres * view.points_per_metre) as f32;
    let stroke = Stroke::new(1.0, FAINT);
    painter.hline(left..=right, y, stroke);
    for x in [left, right] {
        painter.vline(x, y - 4.0..=y + 4.0, stroke);
    }
    let label = format!("{} m", rounded(metres, 6));
    painter.text(pos2(right + 6.0, y), Align2::LEFT_CENTER, label, small_font(), FAINT).right()
}

/// Gives where it ends on the left.
fn heat_scale(painter: &Painter, area: Rect, unit: &str, top: f32, marked: Option<f32>) -> f32 {
    let width = (0.35 * area.width()).min(240.0);
    let ramp =
        Rect::from_min_size(pos2(area.right() - width, area.top() + 7.0), egui::vec2(width, 10.0));
    let x_at = |level: f32| ramp.left() + level.min(1.0) * width;
    let mut mesh = Mesh::default();
    for shade in 0..=RAMP_SHADES {
        let level = shade as f32 / RAMP_SHADES as f32;
        for y in [ramp.top(), ramp.bottom()] {
            mesh.colored_vertex(pos2(x_at(level), y), ink(colour::heat(level)));
        }
    }
    (0..2 * RAMP_SHADES).for_each(|first| mesh.add_triangle(first, first + 1, first + 2));
    painter.add(mesh);
    let number = |value: f32| rounded(value.into(), (1.5 - top.log10()).ceil().max(0.0) as usize);
    let ticks = if width > 180.0 || top >= 4.0 { 4 } else { 2 };
    for tick in 0..=ticks {
        let level = tick as f32 / ticks as f32;
        let label = number(level * top) + if tick == ticks { "+" } else { "" };
        painter.text(
            pos2(x_at(level), ramp.bottom() + 2.0),
            Align2::CENTER_TOP,
            label,
            small_font(),
            FAINT,
        );
    }
    let mut caption = unit.to_owned();
    if let Some(value) = marked {
        painter.vline(x_at(value / top), ramp.y_range().expand(3.0), Stroke::new(2.0, TEXT));
        caption = format!("{} {unit}", number(value));
    }
    painter
        .text(
            pos2(ramp.left() - 10.0, ramp.center().y),
            Align2::RIGHT_CENTER,
            caption,
            small_font(),
            TEXT,
        )
        .left()
}

/// Lists as many groups as fit.
fn group_key(painter: &Painter, header: &Header, area: Rect) {
    let (mut x, y) = (area.left(), area.center().y);
    for (index, name) in header.groups.iter().enumerate() {
        let text = painter.layout_no_wrap(name.clone(), small_font(), TEXT);
        let size = text.size();
        if x + 14.0 + size.x > area.right() {
            return;
        }
        painter.circle_filled(
            pos2(x + 5.0, y),
            4.5,
            ink(if header.drone_groups.contains(&(index as u16)) {
                colour::DRONE
            } else {
                colour::group(index)
            }),
        );
        painter.galley(pos2(x + 14.0, y - size.y / 2.0), text, TEXT);
        x += size.x + 28.0;
    }
}
