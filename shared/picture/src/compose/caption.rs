//! The strip above a plan, with the time and the head count, and the notices under it.

use super::Tile;
use crate::drawing::{Drawing, Item, SMALL, faded};
use crate::font;
use crate::pane::Pane;
use cohue_shared::colour::{self, Rgb};
use cohue_shared::text::{grouped, rounded};
use emath::{Align2, Rect, pos2, vec2};

pub const HEIGHT: f32 = 32.0;
const MARGIN: f32 = 12.0;
const TITLE: f32 = 16.0;
const DETAIL: f32 = 14.0;

/// A pane's name, with its letter if it is one of several.
pub fn lettered(index: usize, pane: &Pane) -> String {
    format!("{}: {}", char::from(b'A' + index as u8), pane.name)
}

pub fn draw(drawing: &mut Drawing, tile: &Tile, area: Rect) {
    let (pane, look, y) = (tile.pane(), &tile.scene.look, area.center().y);
    drawing.block(area, colour::PANEL);
    let present = |pane: &Pane| {
        pane.frame.as_ref().map_or("?".to_owned(), |frame| grouped(frame.len() as u64))
    };
    let (header, everyone) = (pane.header(), pane.recording().summary().agents);
    let end = tile.panes.iter().map(|pane| *pane.span().end()).fold(f64::MIN, f64::max);
    let mut time = format!("{:.1} s", tile.scene.time.min(end));
    let count = match tile.panes {
        _ if !look.agents && look.map.is_some_and(|map| map.is_summary()) => {
            time.clear();
            header.subject.counted(everyone)
        }
        [_] => format!("{} of {}", present(pane), header.subject.counted(everyone)),
        panes => format!(
            "{} {}",
            panes.iter().map(present).collect::<Vec<_>>().join(" and "),
            header.subject.noun(2)
        ),
    };
    let mut right = area.right() - MARGIN;
    for (text, colour) in [(count, colour::TEXT), (time, colour::FAINT)] {
        let text = font::shortened(&text, DETAIL, right - area.left() - 3.0 * MARGIN);
        right = drawing.text(pos2(right, y), Align2::RIGHT_CENTER, &text, DETAIL, colour).left()
            - MARGIN;
    }

    let is_one_of_several = tile.panes.len() < tile.scene.panes.len();
    let title =
        if is_one_of_several { lettered(tile.index, pane) } else { pane.title().to_owned() };
    let is_alone_and_simulated = header.scenario.is_some() && tile.panes.len() == 1;
    let details = is_alone_and_simulated.then(|| format!("{}, seed {}", header.model, header.seed));
    let mut left = area.left() + MARGIN;
    for (text, size, colour) in
        [(title, TITLE, colour::TEXT), (details.unwrap_or_default(), DETAIL, colour::FAINT)]
    {
        let text = font::shortened(&text, size, right - left);
        left = drawing.text(pos2(left, y), Align2::LEFT_CENTER, &text, size, colour).right() + 8.0;
    }
}

/// What is amiss with a pane's file.
fn warnings(pane: &Pane) -> Option<(String, Rgb)> {
    let damaged = pane.overview.answer().map_or(&[][..], |overview| &overview.damaged);
    if let Some((first, last)) = damaged.first().zip(damaged.last()) {
        let [from, to] = [first.start(), last.end()].map(|&time| rounded(time, 1));
        return Some((
            format!("{} is damaged between {from} and {to} s. The rest plays.", pane.name),
            colour::ALERT,
        ));
    }
    let whole = rounded(*pane.span().end(), 1);
    (!pane.recording().is_finished() && !pane.is_growing && !pane.is_live).then(|| {
        (
            format!("{} is cut short. It plays as far as it is whole, to {whole} s.", pane.name),
            colour::ALERT,
        )
    })
}

/// Writes what is amiss or under way, and some further `notes`, at the top of the plan.
pub fn notices(drawing: &mut Drawing, tile: &Tile, notes: Vec<String>) {
    let mut notices: Vec<(String, Rgb)> = Vec::new();
    for pane in tile.panes {
        notices.extend(warnings(pane));
        notices.extend(pane.failure(&tile.scene.look).map(|failure| (failure, colour::ALERT)));
        let progress = pane.maps.summary.progress();
        notices.extend(
            progress.map(|share| {
                (format!("Working out the map: {:.0} %", 100.0 * share), colour::TEXT)
            }),
        );
    }
    notices.extend(notes.into_iter().map(|note| (note, colour::FAINT)));
    let screen = tile.pane().screen;
    let mut corner = screen.min + vec2(MARGIN, 6.0);
    for (notice, colour) in notices {
        for line in font::wrapped(&notice, SMALL, screen.width() - 2.0 * MARGIN) {
            let area =
                Rect::from_min_size(corner, font::measure(&line, SMALL)).expand2(vec2(4.0, 2.0));
            drawing.add(Item::Block(area, faded(colour::BACKGROUND, 0.85)));
            drawing.text(corner, Align2::LEFT_TOP, &line, SMALL, colour);
            corner.y += area.height();
        }
    }
}
