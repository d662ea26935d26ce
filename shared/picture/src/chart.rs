//! Curves on labelled axes, for the window and for reports.

use crate::drawing::{Drawing, Item, Mark, Pen, SMALL, faded, solid};
use crate::font;
use cohue_shared::colour::{self, Rgb};
use cohue_shared::text::{round_step, rounded};
use emath::{Align2, Pos2, Rect, pos2, vec2};

/// The height of a line of text, in points.
const LINE: f32 = 17.0;

/// The colours of everything but the curves.
#[derive(Debug, Clone, Copy)]
pub struct Ink {
    text: Rgb,
    faint: Rgb,
    grid: Rgb,
    curve: fn(usize) -> Rgb,
}

impl Ink {
    pub const SCREEN: Self = Self {
        text: colour::TEXT,
        faint: colour::FAINT,
        grid: [0x30, 0x37, 0x43],
        curve: colour::group,
    };
    /// For white paper, with the darker colours of Okabe and Ito.
    pub const PAPER: Self = Self {
        text: [0x1c, 0x21, 0x29],
        faint: [0x5a, 0x63, 0x73],
        grid: [0xe2, 0xe5, 0xea],
        curve: |index| {
            [
                [0, 0x72, 0xb2],
                [0xd5, 0x5e, 0],
                [0, 0x9e, 0x73],
                [0xcc, 0x79, 0xa7],
                [0xe6, 0x9f, 0],
                [0x56, 0xb4, 0xe9],
                [0; 3],
            ][index % 7]
        },
    };
}

#[derive(Debug, Clone, Default)]
pub struct Curve {
    /// For the key; it may be empty.
    pub name: String,
    pub points: Vec<[f64; 2]>,
    /// If the points are estimates, the least and the greatest y of each. They are then drawn as dots.
    pub intervals: Vec<[f64; 2]>,
}

impl Curve {
    /// The points that draw a value which holds from each of some points to the next.
    pub fn in_steps(changes: &[[f64; 2]]) -> Vec<[f64; 2]> {
        changes.windows(2).flat_map(|pair| [pair[0], [pair[1][0], pair[0][1]]]).collect()
    }

    pub fn new(name: &str, points: Vec<[f64; 2]>) -> Self {
        Self { name: name.to_owned(), points, intervals: Vec::new() }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Chart {
    /// What is up, and what is across, with their units.
    pub up: String,
    pub across: String,
    pub curves: Vec<Curve>,
    /// An x to mark, such as the playhead.
    pub cursor: Option<f64>,
    /// A y to mark, such as the danger density.
    pub limit: Option<f64>,
    /// If x is no number but one of several things, their names, for x = 0, 1, 2 and so on.
    pub categories: Vec<String>,
    /// The extent of x and of y, if it is not to follow the curves.
    pub ranges: Option<[[f64; 2]; 2]>,
}

/// Ties a chart's values to the screen.
pub struct Axes {
    pub area: Rect,
    ranges: [[f64; 2]; 2],
}

impl Axes {
    pub fn place(&self, point: [f64; 2]) -> Pos2 {
        let [x, y] = [0, 1].map(|k| {
            ((point[k] - self.ranges[k][0]) / (self.ranges[k][1] - self.ranges[k][0])) as f32
        });
        self.area.lerp_inside(vec2(x, 1.0 - y))
    }

    pub fn x_at(&self, place: Pos2) -> f64 {
        let [from, to] = self.ranges[0];
        from + (to - from) * f64::from((place.x - self.area.left()) / self.area.width())
    }
}

fn ticks([from, to]: [f64; 2], room: f32) -> Vec<(f64, String)> {
    let step = round_step(2.2 * (to - from) / f64::from(room.max(1.5)));
    let values = ((from / step).ceil() as i64..=(to / step + 1e-9).floor() as i64)
        .map(|tick| tick as f64 * step);
    values.map(|value| (value, rounded(value, 9))).collect()
}

/// Keeps the first, the lowest, the highest and the last of the points in each column of the screen.
fn thinned(points: Vec<Pos2>) -> Vec<Pos2> {
    let extremes = |column: &[Pos2]| {
        let by_height = |a: &usize, b: &usize| column[*a].y.total_cmp(&column[*b].y);
        let all = 0..column.len();
        let mut kept = vec![
            0,
            all.clone().min_by(by_height).unwrap_or(0),
            all.max_by(by_height).unwrap_or(0),
            column.len() - 1,
        ];
        kept.sort_unstable();
        kept.dedup();
        kept.into_iter().map(|index| column[index]).collect::<Vec<_>>()
    };
    points.chunk_by(|a, b| a.x.floor() == b.x.floor()).flat_map(extremes).collect()
}

impl Chart {
    pub fn new(up: &str, across: &str, curves: Vec<Curve>) -> Self {
        Self { up: up.to_owned(), across: across.to_owned(), curves, ..Self::default() }
    }

    fn fitting_ranges(&self) -> [[f64; 2]; 2] {
        let extent = |values: &mut dyn Iterator<Item = f64>| {
            let [low, high] = values
                .fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
            if low < high {
                [low, high]
            } else if low == high {
                [low, low + 1.0]
            } else {
                [0.0, 1.0]
            }
        };
        let points = || self.curves.iter().flat_map(|curve| &curve.points);
        let intervals = self.curves.iter().flat_map(|curve| curve.intervals.concat());
        let [left, right] = extent(&mut points().map(|point| point[0]));
        let [low, high] = extent(
            &mut points().map(|point| point[1]).chain(intervals).chain([0.0]).chain(self.limit),
        );
        let has_dots = self.curves.iter().any(|curve| !curve.intervals.is_empty());
        let margin = if has_dots { 0.04 * (right - left) } else { 0.0 };
        let across = if self.categories.is_empty() {
            [left - margin, right + margin]
        } else {
            [-0.5, self.categories.len() as f64 - 0.5]
        };
        [across, [1.06 * low, 1.06 * high]]
    }

    pub fn draw(&self, drawing: &mut Drawing, area: Rect, ink: Ink) -> Axes {
        let top = self.draw_key(drawing, area, ink);
        let ranges = self.ranges.unwrap_or_else(|| self.fitting_ranges());
        let bottom = area.bottom() - if self.across.is_empty() { LINE } else { 2.0 * LINE };
        let levels = ticks(ranges[1], (bottom - top) / 26.0);
        let left = area.left()
            + 6.0
            + levels.iter().map(|tick| font::measure(&tick.1, SMALL).x).fold(0.0, f32::max);
        let axes = Axes {
            area: Rect::from_min_max(pos2(left, top), pos2(area.right() - 2.0, bottom)),
            ranges,
        };
        let level_line =
            |y: f64| ranges[0].map(|x| axes.place([x, y])).map(|at| pos2(at.x, at.y.floor() + 0.5));
        for (y, label) in levels {
            drawing.line(
                level_line(y),
                Pen::new(1.0, solid(if y == 0.0 { ink.faint } else { ink.grid })),
            );
            drawing.text(
                level_line(y)[0] - vec2(5.0, 0.0),
                Align2::RIGHT_CENTER,
                &label,
                SMALL,
                ink.faint,
            );
        }
        let room = axes.area.width() / self.categories.len().max(1) as f32 - 6.0;
        let named = (0..)
            .map(f64::from)
            .zip(self.categories.iter().map(|name| font::shortened(name, SMALL, room)));
        for (x, label) in if self.categories.is_empty() {
            ticks(ranges[0], axes.area.width() / 44.0)
        } else {
            named.collect()
        } {
            let at = pos2(axes.place([x, 0.0]).x, bottom + 3.0);
            if at.x + 0.5 * font::measure(&label, SMALL).x <= area.right() {
                drawing.text(at, Align2::CENTER_TOP, &label, SMALL, ink.faint);
            }
        }
        drawing.text(
            pos2(axes.area.center().x, area.bottom()),
            Align2::CENTER_BOTTOM,
            &self.across,
            SMALL,
            ink.faint,
        );
        if let Some(limit) = self.limit {
            drawing.line(level_line(limit), Pen::new(1.0, solid(colour::DANGER)).dashed());
        }
        (0..self.curves.len()).for_each(|index| self.draw_curve(drawing, &axes, index, ink));
        if let Some(x) = self.cursor.filter(|x| (ranges[0][0]..=ranges[0][1]).contains(x)) {
            drawing
                .line(ranges[1].map(|y| axes.place([x, y])), Pen::new(1.0, faded(ink.text, 0.8)));
        }
        axes
    }

    fn draw_curve(&self, drawing: &mut Drawing, axes: &Axes, index: usize, ink: Ink) {
        let (curve, pen) = (&self.curves[index], Pen::new(1.6, solid((ink.curve)(index))));
        // Estimates for one category stand side by side.
        let rank = index as f32 - 0.5 * (self.curves.len() - 1) as f32;
        let aside = vec2(if self.categories.is_empty() { 0.0 } else { 10.0 * rank }, 0.0);
        let places: Vec<Pos2> =
            curve.points.iter().map(|&point| axes.place(point) + aside).collect();
        let bar = |(&[x, _], ends): (&[f64; 2], &[f64; 2])| {
            let ([low, high], cap) = (ends.map(|y| axes.place([x, y]) + aside), vec2(3.0, 0.0));
            [vec![low, high], vec![low - cap, low + cap], vec![high - cap, high + cap]]
        };
        drawing.lines(
            curve.points.iter().zip(&curve.intervals).flat_map(bar).collect(),
            Pen { width: 1.0, ..pen },
        );
        let dots = places
            .iter()
            .take(curve.intervals.len())
            .map(|&place| Mark::disc(place, 2.8, pen.colour));
        drawing.add(Item::Marks(dots.collect()));
        if self.categories.is_empty() {
            drawing.line(thinned(places), pen);
        }
    }

    /// Writes what is up and the curves' names, and gives where they end.
    fn draw_key(&self, drawing: &mut Drawing, area: Rect, ink: Ink) -> f32 {
        let up = font::shortened(&self.up, SMALL, area.width());
        let mut at = drawing.text(area.min, Align2::LEFT_TOP, &up, SMALL, ink.text).right_top()
            + vec2(14.0, 0.0);
        for (index, curve) in
            self.curves.iter().enumerate().filter(|(_, curve)| !curve.name.is_empty())
        {
            let name = font::shortened(&curve.name, SMALL, area.width() - 14.0);
            if at.x + 14.0 + font::measure(&name, SMALL).x > area.right() {
                at = pos2(area.left(), at.y + LINE);
            }
            drawing.add(Item::Marks(vec![Mark::disc(
                at + vec2(5.0, 7.0),
                4.0,
                solid((ink.curve)(index)),
            )]));
            at.x = drawing
                .text(at + vec2(13.0, 0.0), Align2::LEFT_TOP, &name, SMALL, ink.text)
                .right()
                + 12.0;
        }
        at.y + LINE + 5.0
    }
}
