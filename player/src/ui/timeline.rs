//! The bar that shows and sets the time, with the curves of the whole run and marks for its events.

use super::{ACCENT, FAINT, RAISED, TEXT, ink, small_font};
use crate::viewer::Viewer;
use cohue_picture::Pane;
use cohue_picture::analysis::Sample;
use cohue_shared::colour;
use cohue_shared::text::{clock_text, rounded};
use egui::{
    Align2, Color32, Mesh, Painter, PointerButton, Rect, Response, Sense, Shape, Stroke, Ui, pos2,
    vec2,
};

const HEIGHT: f32 = 54.0;
/// The room on the left for what the curves show, in a window at least `ROOM_FOR_KEY` wide.
const KEY_WIDTH: f32 = 118.0;
const ROOM_FOR_KEY: f32 = 480.0;
/// The room that each labelled tick needs, in points.
const TICK_SPACING: f32 = 70.0;
/// The least that the timeline of a growing run spans, in seconds.
const GROWING_SPAN: f64 = 30.0;
/// The pointer is at an event within this many points.
const EVENT_REACH: f32 = 5.0;
const COUNT: Color32 = ink([0x6c, 0xb8, 0xe8]);
const DENSITY: Color32 = ink([0xfb, 0xae, 0x3a]);

/// Ties times to the screen.
#[derive(Clone, Copy)]
struct Track {
    area: Rect,
    times: [f64; 2],
}

impl Track {
    fn seconds_per_point(self) -> f64 {
        (self.times[1] - self.times[0]).max(1e-3) / f64::from(self.area.width().max(1.0))
    }

    fn time_at(self, x: f32) -> f64 {
        let [start, end] = self.times;
        (start + f64::from(x - self.area.left()) * self.seconds_per_point()).clamp(start, end)
    }

    fn x_at(self, time: f64) -> f32 {
        self.area.left() + ((time - self.times[0]) / self.seconds_per_point()) as f32
    }

    fn between(self, [from, to]: [f64; 2]) -> Rect {
        self.area.with_min_x(self.x_at(from)).with_max_x(self.x_at(to)).intersect(self.area)
    }
}

/// A round number of seconds that is at least `least`.
fn tick_interval(least: f64) -> f64 {
    let usual = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0];
    usual
        .into_iter()
        .find(|&interval| interval >= least)
        .unwrap_or((least / 3600.0).ceil() * 3600.0)
}

fn samples(pane: &Pane) -> &[Sample] {
    pane.overview.answer().map_or(&[], |overview| &overview.samples)
}

/// The head count and the peak density at a time, in words.
fn describe(pane: &Pane, time: f64) -> [String; 2] {
    let samples = samples(pane);
    match samples
        .get(samples.partition_point(|sample| sample.time <= time + 1e-6).saturating_sub(1))
    {
        Some(sample) => {
            let decimals = (1.5 - sample.peak_density.max(1e-5).log10()).clamp(1.0, 5.0) as usize;
            let density = rounded(sample.peak_density.into(), decimals);
            [pane.header().subject.counted(sample.present as u64), format!("peak {density} per m²")]
        }
        None => ["head count".to_owned(), "peak density".to_owned()],
    }
}

pub fn show(ui: &mut Ui, viewer: &mut Viewer) {
    let (whole, _) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::hover());
    let key_width = if whole.width() >= ROOM_FOR_KEY { KEY_WIDTH } else { 6.0 };
    let area = Rect::from_min_max(whole.min + vec2(key_width, 4.0), whole.max - vec2(6.0, 18.0));
    let (start, mut end) = viewer.playback.span().into_inner();
    // While it grows, its scale changes in steps, so that marks do not creep.
    if viewer.is_growing()
        && viewer.scene.panes.iter().any(|pane| pane.is_growing && *pane.span().end() == end)
    {
        end = start + GROWING_SPAN * ((end - start) / GROWING_SPAN).log2().ceil().max(0.0).exp2();
    }
    let track = Track { area, times: [start, end] };
    let response =
        ui.interact(whole.with_min_x(area.left() - 8.0), ui.id().with("timeline"), Sense::drag());
    steer(viewer, track, &response);

    let (painter, now) = (ui.painter(), viewer.playback.time());
    painter.rect_filled(area, 2.0, ink(colour::BACKGROUND));
    if viewer.scene.look.from.or(viewer.scene.look.to).is_some() {
        let range = track.between(viewer.scene.range());
        painter.rect(
            range,
            2.0,
            TEXT.gamma_multiply(0.1),
            Stroke::new(1.0, FAINT),
            egui::StrokeKind::Inside,
        );
    }
    draw_curves(painter, track, &viewer.scene.panes);
    draw_ticks(painter, track);
    for pane in &viewer.scene.panes {
        for times in pane.overview.answer().iter().flat_map(|overview| &overview.damaged) {
            painter.rect_filled(
                track.between([*times.start(), *times.end()]),
                0.0,
                ink(colour::DANGER).gamma_multiply(0.5),
            );
        }
        for x in pane
            .header()
            .changes
            .iter()
            .map(|change| track.x_at(change.time))
            .filter(|&x| x <= area.right())
        {
            let corners = vec![
                pos2(x - 4.0, area.top() - 5.0),
                pos2(x + 4.0, area.top() - 5.0),
                pos2(x, area.top() + 3.0),
            ];
            painter.add(Shape::convex_polygon(corners, ink(colour::EXIT), Stroke::NONE));
        }
    }
    let rail = area.with_min_y(area.bottom() - 1.0).with_max_y(area.bottom() + 2.0);
    painter.rect_filled(rail, 1.0, RAISED);
    painter.rect_filled(rail.with_max_x(track.x_at(now)), 1.0, ACCENT);
    painter.vline(track.x_at(now), area.y_range(), Stroke::new(1.5, TEXT));
    painter.circle_filled(pos2(track.x_at(now), rail.center().y), 5.0, TEXT);
    if key_width == KEY_WIDTH {
        for ((words, colour), y) in
            describe(&viewer.scene.panes[0], now).into_iter().zip([COUNT, DENSITY]).zip([8.0, 24.0])
        {
            painter.text(
                pos2(whole.left(), area.top() + y),
                Align2::LEFT_CENTER,
                words,
                small_font(),
                colour,
            );
        }
    }
    if let Some(pointer) = response.hover_pos().filter(|_| !viewer.scrubbing) {
        painter.vline(
            track.x_at(track.time_at(pointer.x)),
            area.y_range(),
            Stroke::new(1.0, FAINT),
        );
        preview(ui.ctx(), viewer, track, pointer.x);
    }
}

/// The left button moves the playhead, and the right one drags out a range.
fn steer(viewer: &mut Viewer, track: Track, response: &Response) {
    viewer.scrubbing = response.is_pointer_button_down_on();
    let Some(pointer) = response.interact_pointer_pos() else { return };
    let (origin, is_right) = response.ctx.input(|input| {
        let right = PointerButton::Secondary;
        (
            input.pointer.press_origin(),
            input.pointer.button_down(right) || input.pointer.button_released(right),
        )
    });
    match origin.filter(|_| is_right) {
        Some(origin) if (origin.x - pointer.x).abs() < 3.0 => viewer.set_range(None, None),
        Some(origin) => {
            let [from, to] =
                [origin.x.min(pointer.x), origin.x.max(pointer.x)].map(|x| Some(track.time_at(x)));
            viewer.set_range(from, to);
        }
        None if !is_right => viewer.playback.seek(track.time_at(pointer.x)),
        None => {}
    }
}

/// The first pane's curves are bright, and the others' fainter.
fn draw_curves(painter: &Painter, track: Track, panes: &[Pane]) {
    let values: [fn(&Sample) -> f32; 2] =
        [|sample| sample.present as f32, |sample| sample.peak_density];
    for (value, colour) in values.into_iter().zip([COUNT, DENSITY]) {
        let top = panes.iter().flat_map(samples).map(value).fold(f32::MIN_POSITIVE, f32::max);
        for (index, pane) in panes.iter().enumerate().rev() {
            let (floor, height) = (track.area.bottom() - 1.5, track.area.height() - 4.0);
            let points = samples(pane)
                .iter()
                .map(|sample| pos2(track.x_at(sample.time), floor - height * value(sample) / top));
            let points: Vec<_> = points.collect();
            let highest = points.chunk_by(|a, b| (a.x / 2.0).floor() == (b.x / 2.0).floor());
            let points: Vec<_> = highest
                .filter_map(|near| near.iter().copied().min_by(|a, b| a.y.total_cmp(&b.y)))
                .collect();
            if index == 0 && colour == COUNT {
                let mut under = Mesh::default();
                for corner in points.iter().flat_map(|&point| [point, pos2(point.x, floor)]) {
                    under.colored_vertex(corner, COUNT.gamma_multiply(0.16));
                }
                (2..under.vertices.len() as u32)
                    .for_each(|last| under.add_triangle(last - 2, last - 1, last));
                painter.add(under);
            }
            painter.line(
                points,
                Stroke::new(1.2, colour.gamma_multiply(if index == 0 { 1.0 } else { 0.45 })),
            );
        }
    }
}

fn draw_ticks(painter: &Painter, track: Track) {
    let ([start, end], interval) =
        (track.times, tick_interval(f64::from(TICK_SPACING) * track.seconds_per_point()));
    for time in ((start / interval).ceil() as i64..=(end / interval) as i64)
        .map(|tick| tick as f64 * interval)
    {
        let label = clock_text(time, usize::from(interval < 1.0));
        painter.text(
            pos2(track.x_at(time), track.area.bottom() + 6.0),
            Align2::CENTER_TOP,
            label,
            small_font(),
            FAINT,
        );
    }
}

/// Tells of the moment under the pointer, and of any event there.
fn preview(context: &egui::Context, viewer: &Viewer, track: Track, x: f32) {
    let (time, panes) = (track.time_at(x), &viewer.scene.panes);
    let area = egui::Area::new("preview".into()).order(egui::Order::Tooltip).interactable(false);
    area.pivot(Align2::CENTER_BOTTOM).fixed_pos(pos2(x, track.area.top() - 10.0)).show(
        context,
        |ui| {
            egui::Frame::popup(ui.style()).show(ui, |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                ui.spacing_mut().item_spacing.y = 1.0;
                ui.label(clock_text(time, 1));
                for (pane, letter) in panes.iter().zip('A'..) {
                    let whose = if panes.len() > 1 { format!("{letter}: ") } else { String::new() };
                    if pane.span().contains(&time) && !samples(pane).is_empty() {
                        ui.small(format!("{whose}{}", describe(pane, time).join(", ")));
                    }
                    let near = pane
                        .header()
                        .changes
                        .iter()
                        .filter(|change| (track.x_at(change.time) - x).abs() < EVENT_REACH);
                    for change in near.take(6) {
                        ui.label(
                            egui::RichText::new(format!("{whose}{}", change.label))
                                .small()
                                .color(ink(colour::EXIT)),
                        );
                    }
                }
            })
        },
    );
}
