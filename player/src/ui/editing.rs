//! The pointer as an editing tool: snapping, what is about to be drawn, and the stroke itself.

use super::ink;
use super::scene::{SHORTEST_DRAG, Span, sketch, span, tip};
use crate::live::{EditTool, Editor, Gesture, ToolSettings};
use crate::viewer::Viewer;
use cohue_picture::{Pane, View};
use cohue_shared::colour;
use cohue_shared::geometry::nearest_on;
use cohue_shared::geometry::{Rect, Region};
use cohue_shared::text::round_step;
use egui::{Color32, CursorIcon, Painter, PointerButton, Pos2, Response, Shape, Stroke};
use glam::DVec2;

/// The grid to snap to is the coarsest whose lines are at most this many points apart.
const GRID_POINTS: f64 = 24.0;
/// A wall's corner or face this near, in points, wins over the grid.
const PULL_POINTS: f64 = 9.0;

/// The point of the plan that a tool takes a place on the screen for.
fn snapped(place: Pos2, tool: EditTool, settings: &ToolSettings, pane: &Pane) -> DVec2 {
    let (view, plan) = (pane.view(), &pane.plan);
    let (point, pull) = (view.to_plan(place), PULL_POINTS / view.points_per_metre);
    let on_grid = |step: f64, offset: f64| {
        plan.bounds.min + (((point - plan.bounds.min) / step - offset).round() + offset) * step
    };
    let is_free =
        matches!(tool, EditTool::People | EditTool::Eraser | EditTool::Shutter | EditTool::Steer);
    match settings.cell {
        _ if !settings.snaps || is_free => on_grid(round_step(1.0 / view.points_per_metre), 0.0),
        // Walls and doors fill whole cells.
        Some(cell) if tool == EditTool::Door => {
            on_grid(cell, (0.5 * (settings.door_width / cell).round()).fract())
        }
        Some(cell) => on_grid(cell, if tool == EditTool::Block { 0.0 } else { 0.5 }),
        None => {
            let grid = on_grid(round_step(GRID_POINTS / view.points_per_metre), 0.0);
            let gap = |edge: &[DVec2; 2]| nearest_on(*edge, point).distance(point);
            let nearest = plan
                .floor
                .edges()
                .filter(|edge| gap(edge) < pull)
                .min_by(|a, b| gap(a).total_cmp(&gap(b)));
            nearest
                .filter(|_| matches!(tool, EditTool::Wall | EditTool::Block))
                .map_or(grid, |edge| nearest_on(edge, grid))
        }
    }
}

fn colour_of(tool: EditTool) -> Color32 {
    ink(match tool {
        EditTool::Door | EditTool::Shutter => colour::EXIT,
        EditTool::Eraser | EditTool::Hazard => colour::DANGER,
        EditTool::Goal(group) => colour::group(group),
        EditTool::Drone | EditTool::Steer => colour::DRONE,
        _ => colour::TEXT,
    })
}

/// How to use a tool.
pub fn advice(tool: EditTool) -> &'static str {
    match tool {
        EditTool::People => "Click for one, or drag out a crowd",
        EditTool::Source => "Click or drag where they come in",
        EditTool::Wall => "Drag a wall, or click both its ends",
        EditTool::Block => "Drag, or click two opposite corners",
        EditTool::Door => "Click the outer wall for an exit, or an inner one for a doorway",
        EditTool::Shutter => "Click an exit or a stair to open or close it",
        EditTool::Stair => "On the upper floor, drag from the head of the stair to its foot",
        EditTool::Eraser => "Click a thing, or drag around several",
        EditTool::Hazard => "Click or drag a place that everyone flees",
        EditTool::Goal(_) => "Click where the group is to go",
        EditTool::Drone => "Click to add a drone",
        EditTool::Steer => "Click where the nearest drone is to head, or on it to stop it",
    }
}

/// Follows a tool for which a click is a stroke of its own. Gives the gesture, and whether it is complete.
fn click_or_drag(
    anchor: &mut Option<(usize, DVec2)>,
    can_drag: bool,
    response: &Response,
    view: View,
    place: impl Fn(Pos2) -> DVec2,
) -> Option<(Gesture, bool)> {
    let (pointer, pressed_at) =
        response.ctx.input(|input| (input.pointer.latest_pos(), input.pointer.press_origin()));
    if response.dragged_by(PointerButton::Primary) && anchor.is_none() && can_drag {
        *anchor = pressed_at.map(|start| (0, place(start)));
    }
    let is_done = response.clicked() || response.drag_stopped_by(PointerButton::Primary);
    let to = place(pointer.filter(|_| response.hovered() || response.dragged() || is_done)?);
    let from = if is_done { anchor.take() } else { *anchor }.map(|anchor| anchor.1);
    let from =
        from.filter(|&from| view.to_screen(from).distance(view.to_screen(to)) >= SHORTEST_DRAG);
    Some((from.map_or(Gesture::Click(to), |from| Gesture::Drag([from, to])), is_done))
}

pub fn use_tool(viewer: &mut Viewer, tool: EditTool, response: &Response, painter: &Painter) {
    let (Some(index), Some(session)) = (viewer.live_pane(), &viewer.session) else { return };
    let (pane, settings) = (&viewer.scene.panes[index], &session.settings);
    let (view, place) = (pane.view(), |place| snapped(place, tool, settings, pane));
    response.clone().on_hover_cursor(CursorIcon::Crosshair);
    let stroke = match tool {
        EditTool::Wall | EditTool::Block | EditTool::Stair => {
            match span(&mut viewer.anchor, index, response, view, place) {
                Span::Done(ends) => Some((Gesture::Drag(ends), true)),
                Span::Begun(ends) => Some((Gesture::Drag(ends), false)),
                Span::Nothing => {
                    response.hover_pos().map(|pointer| (Gesture::Click(place(pointer)), false))
                }
            }
        }
        EditTool::Shutter | EditTool::Goal(_) | EditTool::Drone | EditTool::Steer => {
            click_or_drag(&mut viewer.anchor, false, response, view, place)
        }
        _ => click_or_drag(&mut viewer.anchor, true, response, view, place),
    };
    match stroke {
        Some((gesture, true)) => {
            let picked = response.interact_pointer_pos().and_then(|pointer| pane.pick(pointer));
            viewer.use_tool(tool, gesture, picked);
        }
        Some((gesture, false)) => {
            preview(painter, view, tool, gesture, settings, &session.editor(&viewer.playback), pane)
        }
        None => {}
    }
}

/// Shows what a gesture would do if it ended now.
fn preview(
    painter: &Painter,
    view: View,
    tool: EditTool,
    gesture: Gesture,
    settings: &ToolSettings,
    editor: &Editor,
    pane: &Pane,
) {
    let colour = colour_of(tool);
    let ghost = |region: Region| {
        for ring in region.rings().concat() {
            let corners = ring.into_iter().map(|corner| view.to_screen(corner)).collect();
            painter.add(Shape::convex_polygon(
                corners,
                colour.gamma_multiply(0.25),
                Stroke::new(1.0, colour),
            ));
        }
    };
    let door = (tool == EditTool::Door).then(|| editor.door(gesture, settings).ok()).flatten();
    let kind = door.as_ref().map(|door| if door.cuts.is_empty() { "an exit" } else { "a doorway" });
    match gesture {
        Gesture::Drag(ends) => {
            ghost(match tool {
                EditTool::Wall => Region::strip(ends, 0.5 * settings.wall_thickness),
                EditTool::Stair => {
                    let (along, half) =
                        ((ends[1] - ends[0]).normalize_or(DVec2::X), 0.5 * settings.stair_width);
                    let upright = Rect::new(
                        DVec2::new(0.0, -half),
                        DVec2::new(ends[0].distance(ends[1]), half),
                    );
                    Region::from(upright).mapped(|corner| ends[0] + along.rotate(corner))
                }
                _ => gesture.area(0.0).into(),
            });
            let crowd = (tool == EditTool::People).then(|| {
                pane.header().subject.counted(editor.head_count(gesture, settings) as u64)
            });
            let remark =
                crowd.as_deref().or(kind).map_or(String::new(), |remark| format!(", {remark}"));
            sketch(
                painter,
                view,
                ends,
                matches!(tool, EditTool::Wall | EditTool::Stair),
                &remark,
                colour,
            );
        }
        Gesture::Click(point) => {
            let at = view.to_screen(point);
            match tool {
                EditTool::Door => door.into_iter().for_each(|door| ghost(door.area)),
                EditTool::Source => {
                    ghost(gesture.area(settings.cell.unwrap_or(settings.unit)).into())
                }
                EditTool::Hazard => drop(painter.circle_stroke(
                    at,
                    (settings.hazard_radius * view.points_per_metre) as f32,
                    Stroke::new(1.0, colour),
                )),
                _ => drop(painter.circle_filled(at, 3.0, colour)),
            }
            tip(
                painter,
                at,
                &kind.map_or(advice(tool).to_owned(), |kind| format!("Click for {kind}")),
                colour,
            );
        }
    }
}
