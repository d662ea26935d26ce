//! The strip under a plan: a scale bar, what colours and arrows mean, and the scales of the maps.

use super::{Tile, agents, caption, chosen};
use crate::camera::View;
use crate::drawing::{Drawing, Item, Mark, Pen, SMALL, arrow, ring, solid};
use crate::font;
use crate::layer::Scale;
use cohue_shared::colour::{self, Rgb};
use cohue_shared::text::{round_step, rounded};
use emath::{Align2, Rect, pos2, vec2};

pub const ROW_HEIGHT: f32 = 44.0;
const MARGIN: f32 = 16.0;
const SCALE_BAR: f32 = 70.0;
const RAMP_WIDTH: f32 = 190.0;
const RAMP_SHADES: u8 = 48;
const SYMBOL_WIDTH: f32 = 16.0;
/// Groups beyond this are not listed, since their colours come round again.
const MOST_GROUPS: usize = 8;

#[derive(Clone, Copy)]
enum Symbol {
    Dot,
    Arrow,
    Line,
    Ring,
}

enum Entry {
    ScaleBar,
    /// One or two lines of a key.
    Key(Vec<(Symbol, Rgb, String)>),
    /// A scale, and whether it is the map's.
    Ramp(Scale, bool),
}

/// Entries, each with its row and where in the row it lies.
pub struct Legend(Vec<(Entry, usize, emath::Rangef)>);

fn heading(scale: &Scale) -> String {
    format!("{} ({}){}", scale.title, scale.unit, scale.remark)
}

impl Entry {
    fn width(&self) -> f32 {
        let width_of = |text: &str| font::measure(text, SMALL).x;
        match self {
            Self::ScaleBar => SCALE_BAR,
            Self::Key(lines) => {
                SYMBOL_WIDTH
                    + lines.iter().map(|line| width_of(&line.2)).fold(0.0, f32::max).min(160.0)
            }
            Self::Ramp(scale, _) => RAMP_WIDTH.max(width_of(&heading(scale)) + 1.0),
        }
    }
}

fn key(tile: &Tile) -> Vec<(Symbol, Rgb, String)> {
    let (look, header, mut key) = (&tile.scene.look, tile.pane().header(), Vec::new());
    if look.agents && tile.panes.len() > 1 {
        let runs = tile.panes.iter().enumerate();
        key.extend(runs.map(|(index, pane)| {
            (Symbol::Dot, agents::group_colour(tile, index), caption::lettered(index, pane))
        }));
    } else if look.agents && header.groups.len() > 1 && agents::scale(tile.pane(), look).is_none() {
        key.extend(header.groups.iter().enumerate().take(MOST_GROUPS).map(|(index, name)| {
            let is_drone = header.drone_groups.contains(&(index as u16));
            (
                Symbol::Dot,
                if is_drone { colour::DRONE } else { agents::group_colour(tile, index) },
                name.clone(),
            )
        }));
    }
    let heading = format!("{} s ahead", agents::HEADING_SECONDS);
    key.extend((look.agents && look.headings).then_some((Symbol::Arrow, colour::TEXT, heading)));
    key.extend(
        (look.agents && look.goals)
            .then(|| (Symbol::Arrow, agents::GOAL_ARROW, "way to the goal".into())),
    );
    key.extend(look.graph.then(|| (Symbol::Line, colour::MARK, "line of sight".into())));
    let zones = chosen::zones(tile).into_iter();
    key.extend(zones.map(|(name, range, colour)| {
        (Symbol::Ring, colour, format!("{} {} m", name.trim(), rounded(range, 2)))
    }));
    key
}

impl Legend {
    pub(super) fn of(tile: &Tile, width: f32) -> Self {
        let look = &tile.scene.look;
        let of_agents =
            agents::scale(tile.pane(), look).filter(|_| look.agents && tile.panes.len() == 1);
        let entries = [Entry::ScaleBar]
            .into_iter()
            .chain(key(tile).chunks(2).map(|lines| Entry::Key(lines.to_vec())).collect::<Vec<_>>())
            .chain(of_agents.map(|scale| Entry::Ramp(scale, false)))
            .chain(tile.layer().map(|layer| Entry::Ramp(layer.scale.clone(), true)));
        let (mut placed, mut row, mut left) = (Vec::new(), 0, MARGIN);
        for entry in entries {
            let own = entry.width().min(width - 2.0 * MARGIN);
            if left + own > width - MARGIN + 0.5 {
                (row, left) = (row + 1, MARGIN);
            }
            // The map's scale comes last, and keeps to the right.
            let start =
                if matches!(entry, Entry::Ramp(_, true)) { width - MARGIN - own } else { left };
            placed.push((entry, row, emath::Rangef::new(start, start + own)));
            left += own + MARGIN + 4.0;
        }
        Self(placed)
    }

    pub fn height(&self) -> f32 {
        ROW_HEIGHT * self.0.last().map_or(1, |last| last.1 + 1) as f32
    }

    /// `marked` is the map's value under the pointer.
    pub fn draw(&self, drawing: &mut Drawing, area: Rect, view: View, marked: Option<f32>) {
        for (entry, row, across) in &self.0 {
            let corner = area.min + vec2(across.min, ROW_HEIGHT * *row as f32);
            let area = Rect::from_min_size(corner.round(), vec2(across.span(), ROW_HEIGHT));
            match entry {
                Entry::ScaleBar => scale_bar(drawing, area, view),
                Entry::Key(lines) => key_lines(drawing, area, lines),
                Entry::Ramp(scale, is_map) => {
                    ramp(drawing, area, scale, marked.filter(|_| *is_map))
                }
            }
        }
    }
}

pub fn scale_bar(drawing: &mut Drawing, area: Rect, view: View) {
    let metres = round_step(f64::from(SCALE_BAR) / view.points_per_metre.max(1e-9));
    let (left, y) = (area.left() + 0.5, area.top() + 29.5);
    let right = left + (metres * view.points_per_metre).round() as f32;
    let bracket = [pos2(left, y - 5.0), pos2(left, y), pos2(right, y), pos2(right, y - 5.0)];
    drawing.line(bracket, Pen::new(1.0, solid(colour::FAINT)));
    drawing.text(
        pos2(left, y - 7.0),
        Align2::LEFT_BOTTOM,
        &format!("{} m", rounded(metres, 6)),
        SMALL,
        colour::FAINT,
    );
}

fn key_lines(drawing: &mut Drawing, area: Rect, lines: &[(Symbol, Rgb, String)]) {
    for ((symbol, colour, name), y) in lines.iter().zip([14.0, 30.0]) {
        let (start, pen) = (area.min + vec2(0.0, y), Pen::new(1.2, solid(*colour)));
        match symbol {
            Symbol::Dot => {
                drawing.add(Item::Marks(vec![Mark::disc(start + vec2(6.0, 0.0), 4.5, pen.colour)]))
            }
            Symbol::Arrow => drawing.line(arrow(start, vec2(12.0, 0.0)), pen),
            Symbol::Line => drawing.line([start, start + vec2(12.0, 0.0)], pen),
            Symbol::Ring => drawing.line(ring(start + vec2(6.0, 0.0), 4.5), pen),
        }
        let name = font::shortened(name, SMALL, area.width() - SYMBOL_WIDTH + 0.5);
        drawing.text(
            start + vec2(SYMBOL_WIDTH, 0.0),
            Align2::LEFT_CENTER,
            &name,
            SMALL,
            colour::TEXT,
        );
    }
}

fn ramp(drawing: &mut Drawing, area: Rect, scale: &Scale, marked: Option<f32>) {
    let bar = Rect::from_min_size(area.min + vec2(0.0, 18.0), vec2(area.width(), 8.0));
    let x_at = |level: f32| bar.left() + level * bar.width();
    for level in (0..RAMP_SHADES).map(|shade| f32::from(shade) / f32::from(RAMP_SHADES)) {
        // Each shade reaches to the end, under the next, so that no seam shows.
        let middle = level + 0.5 / f32::from(RAMP_SHADES);
        drawing.block(bar.with_min_x(x_at(level)), (scale.ramp)(middle));
    }
    let number = |value: f32| rounded(value.into(), (2.2 - scale.top.log10()).max(0.0) as usize);
    for (band, name) in scale.bands.iter().enumerate() {
        drawing.text(
            pos2(x_at(scale.level(band as f32 + 0.5)), bar.bottom() + 2.0),
            Align2::CENTER_TOP,
            name,
            SMALL,
            colour::FAINT,
        );
    }
    for (tick, level) in
        [0.0, 0.25, 0.5, 0.75, 1.0].into_iter().enumerate().filter(|_| scale.bands.is_empty())
    {
        let value = scale.top * if scale.signed { 2.0 * level - 1.0 } else { level };
        let (anchor, label) = match tick {
            0 => (Align2::LEFT_TOP, number(value)),
            4 => (Align2::RIGHT_TOP, number(value) + "+"),
            _ => (Align2::CENTER_TOP, number(value)),
        };
        if tick % 2 == 0 || font::measure(&label, SMALL).x < 0.115 * bar.width() {
            drawing.text(
                pos2(x_at(level), bar.bottom() + 2.0),
                anchor,
                &label,
                SMALL,
                colour::FAINT,
            );
        }
    }
    let mut title = heading(scale);
    if let Some(value) = marked.filter(|value| value.abs() > 0.01 * scale.top) {
        let x = x_at(scale.level(value));
        drawing.line(
            [pos2(x, bar.top() - 2.0), pos2(x, bar.bottom() + 2.0)],
            Pen::new(2.0, solid(colour::TEXT)),
        );
        title = scale
            .bands
            .get(value as usize)
            .map_or(format!("here: {} {}", number(value), scale.unit), |band| {
                format!("here: level {band}")
            });
    }
    let title = font::shortened(&title, SMALL, bar.width());
    drawing.text(bar.left_top() - vec2(0.0, 2.0), Align2::LEFT_BOTTOM, &title, SMALL, colour::TEXT);
}
