//! Paints the scene, and acts on the pointer within it.

use super::paint::{Textures, paint};
use super::{PANEL, ink, small_font, wheel_notches};
use crate::viewer::{Tab, Tool, Viewer};
use cohue_picture::View;
use cohue_shared::colour;
use cohue_shared::text::rounded;
use egui::{Align2, Color32, Painter, PointerButton, Pos2, Response, Sense, Stroke, Ui};
use glam::DVec2;

/// One notch of the wheel zooms by this factor.
pub const ZOOM_PER_NOTCH: f64 = 1.2;
/// A press and a release nearer than this, in points, are a click and not a drag.
pub const SHORTEST_DRAG: f32 = 6.0;

pub fn show(ui: &mut Ui, viewer: &mut Viewer, textures: &mut Textures) {
    viewer.area = ui.max_rect();
    let tiles = if viewer.scene.is_overlaid() { 1 } else { viewer.scene.panes.len() };
    let responses: Vec<Response> = (0..tiles)
        .map(|pane| {
            ui.interact(
                viewer.scene.panes[pane].screen,
                ui.id().with(pane),
                Sense::click_and_drag(),
            )
        })
        .collect();
    responses.iter().enumerate().for_each(|(pane, response)| steer(viewer, pane, response));
    let pointer = responses.iter().find_map(Response::hover_pos);
    paint(ui.painter(), viewer.scene.draw(viewer.area, pointer), textures);
    for (pane, response) in responses.iter().enumerate() {
        match viewer.tool {
            Tool::Hand => pick(viewer, pane, response),
            Tool::Edit(tool) if viewer.live_pane() == Some(pane) || viewer.scene.is_overlaid() => {
                super::editing::use_tool(viewer, tool, response, &ui.painter_at(response.rect));
            }
            Tool::Edit(_) => {
                let advice = "The original stays as it is: edit the branch";
                response
                    .hover_pos()
                    .into_iter()
                    .for_each(|at| tip(&ui.painter_at(response.rect), at, advice, super::FAINT));
            }
            Tool::Line | Tool::Area => {
                measure(viewer, pane, response, &ui.painter_at(response.rect))
            }
        }
    }
}

fn steer(viewer: &mut Viewer, pane: usize, response: &Response) {
    let (is_free, notches) = (viewer.tool == Tool::Hand, wheel_notches(&response.ctx));
    let is_followed = viewer.scene.chosen.as_ref().is_some_and(|chosen| chosen.is_followed);
    viewer.scene.steer(pane, |camera| {
        match response.dragged_by(PointerButton::Primary) {
            true if is_free && camera.can_orbit() => camera.orbit(response.drag_delta()),
            true if !is_free => {}
            _ => camera.pan(response.rect, response.drag_delta()),
        }
        if let Some(pointer) = response.hover_pos().filter(|_| notches != 0.0) {
            let anchor = if is_followed { response.rect.center() } else { pointer };
            camera.zoom(response.rect, anchor, ZOOM_PER_NOTCH.powf(notches.into()));
        }
    });
}

fn pick(viewer: &mut Viewer, tile: usize, response: &Response) {
    let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked()) else {
        return;
    };
    let scene = &mut viewer.scene;
    let mut panes = if scene.is_overlaid() { 0..scene.panes.len() } else { tile..tile + 1 };
    let agent = panes.find_map(|pane| Some((pane, scene.panes[pane].pick(pointer)?.id)));
    scene.choose(agent);
    if agent.is_some() {
        viewer.tab = Tab::Measure;
    } else if response.double_clicked() {
        scene.fit();
    }
}

/// Two points that are given by a drag, or by two clicks.
pub enum Span {
    Nothing,
    /// The first is set, and the pointer is at the second.
    Begun([DVec2; 2]),
    Done([DVec2; 2]),
}

/// Follows the pointer in a pane. `place` turns a position on the screen into a point of the plan.
pub fn span(
    anchor: &mut Option<(usize, DVec2)>,
    pane: usize,
    response: &Response,
    view: View,
    place: impl Fn(Pos2) -> DVec2,
) -> Span {
    let (pointer, pressed_at, is_released) = response.ctx.input(|input| {
        let pointer = &input.pointer;
        (
            pointer.latest_pos(),
            pointer.press_origin().filter(|_| pointer.primary_down()),
            pointer.primary_released(),
        )
    });
    let Some(pointer) = pointer else { return Span::Nothing };
    if anchor.is_none() {
        let start = pressed_at.filter(|_| response.is_pointer_button_down_on());
        *anchor = start.or(response.clicked().then_some(pointer)).map(|start| (pane, place(start)));
    }
    let Some((_, from)) = anchor.filter(|anchor| anchor.0 == pane) else { return Span::Nothing };
    let (to, is_ours) = (place(pointer), response.clicked() || response.drag_stopped());
    if is_released && is_ours && view.to_screen(from).distance(view.to_screen(to)) >= SHORTEST_DRAG
    {
        *anchor = None;
        return Span::Done([from, to]);
    }
    Span::Begun([from, to])
}

/// Writes a few words beside the pointer.
pub fn tip(painter: &Painter, pointer: Pos2, text: &str, colour: Color32) {
    let words =
        painter.layout(text.to_owned(), small_font(), colour, painter.clip_rect().width() - 16.0);
    let area = Align2::LEFT_TOP.anchor_size(pointer + egui::vec2(14.0, 14.0), words.size());
    let area = area.translate(
        (painter.clip_rect().max - egui::vec2(6.0, 4.0) - area.max).min(egui::Vec2::ZERO),
    );
    painter.rect_filled(area.expand2(egui::vec2(4.0, 2.0)), 3.0, PANEL);
    painter.galley(area.min, words, colour);
}

/// Outlines a line or a rectangle that is being drawn, with its lengths and a `remark`.
pub fn sketch(
    painter: &Painter,
    view: View,
    [from, to]: [DVec2; 2],
    is_line: bool,
    remark: &str,
    colour: Color32,
) {
    let corners = if is_line {
        vec![from, to]
    } else {
        vec![from, from.with_x(to.x), to, from.with_y(to.y), from]
    };
    painter.line(
        corners.into_iter().map(|corner| view.to_screen(corner)).collect(),
        Stroke::new(2.0, colour),
    );
    let [width, height, length] = [(to.x - from.x).abs(), (to.y - from.y).abs(), from.distance(to)]
        .map(|metres| rounded(metres, 2));
    tip(
        painter,
        view.to_screen(to),
        &if is_line {
            format!("{length} m{remark}")
        } else {
            format!("{width} × {height} m{remark}")
        },
        colour,
    );
}

fn measure(viewer: &mut Viewer, pane: usize, response: &Response, painter: &Painter) {
    let (view, is_line) = (viewer.scene.panes[pane].view(), viewer.tool == Tool::Line);
    match span(&mut viewer.anchor, pane, response, view, |place| view.to_plan(place)) {
        Span::Done(ends) => viewer.add_probe(ends),
        Span::Begun(ends) => sketch(painter, view, ends, is_line, "", ink(colour::MEASURE)),
        Span::Nothing => {
            let advice = if is_line {
                "Drag a line to count who crosses it"
            } else {
                "Drag out an area to see its density"
            };
            response
                .hover_pos()
                .into_iter()
                .for_each(|pointer| tip(painter, pointer, advice, ink(colour::MEASURE)));
        }
    }
}
