//! Grid maps: a name; `width height`; `entrances exits`; then rows of codes, top first, for cells of 1 m.

use super::{ExitChoice, Group, ModelChoice, NamedShape, Scenario, Space};
use crate::InputError;
use crate::geometry::{ExitKind, Rect, Region, Shape};
use glam::dvec2;

const MAX_CELLS: usize = 4_000_000;
const CODES: &str = "0 for floor, 1 for wall, 2 for an entrance or 3 for an exit";

/// Spreadsheets put commas or semicolons where an editor has blanks.
fn words(line: &str) -> Vec<&str> {
    line.split(|c: char| c.is_whitespace() || c == ',' || c == ';')
        .filter(|word| !word.is_empty())
        .collect()
}

fn pair(line: &str) -> Option<[usize; 2]> {
    words(line)
        .into_iter()
        .map(|word| word.parse().ok())
        .collect::<Option<Vec<_>>>()?
        .try_into()
        .ok()
}

/// The lines that are not blank, with their numbers from 1.
fn filled_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !words(line).is_empty())
}

/// No TOML has two lines of two bare numbers this early.
pub(super) fn is_map(text: &str) -> bool {
    filled_lines(text).skip(1).take(2).filter_map(|(_, line)| pair(line)).count() == 2
}

/// The scenario that a map stands for, and any warnings.
pub(super) fn read(origin: &str, text: &str) -> Result<(Scenario, Vec<String>), InputError> {
    let mut lines = filled_lines(text);
    let [name, size, counts] = [(); 3].map(|()| lines.next().unwrap_or_default());
    let error = |(number, line): (usize, &str), problem: String, fix: &str| {
        InputError::new(origin, problem, fix).at_line(number, line, 0..line.len())
    };
    let [width, height] = pair(size.1).unwrap_or_default();
    if !(1..=MAX_CELLS).contains(&width.saturating_mul(height)) {
        return Err(error(
            size,
            format!("a map cannot be {width} × {height} cells"),
            "give 1 to 4 million cells",
        ));
    }

    let (mut walls, mut entrances, mut exits) = (Vec::new(), Vec::new(), Vec::new());
    for row in 0..height {
        let line = lines.next().ok_or_else(|| {
            error(size, format!("it has {row} rows, not {height}"), "mend its height")
        })?;
        let codes = words(line.1).concat();
        if let Some(odd) = codes.chars().find(|code| !matches!(code, '0'..='3')) {
            return Err(error(
                line,
                format!("row {} holds `{odd}`", row + 1),
                &format!("use {CODES}, and check the height"),
            ));
        }
        if codes.len() != width {
            return Err(error(
                line,
                format!("this row has {} cells, not {width}", codes.len()),
                "mend the row, or the width",
            ));
        }
        let (mut x, y) = (0.0, (height - 1 - row) as f64);
        for run in codes.as_bytes().chunk_by(|a, b| a == b && *a == b'1') {
            let end = x + run.len() as f64;
            let cell = |kind: &str| {
                NamedShape::new(format!("{kind}-{x}-{row}"), Shape::Rect([x, y, end, y + 1.0]))
            };
            match run[0] {
                b'1' => walls.push(Region::from(Rect::new(dvec2(x, y), dvec2(end, y + 1.0)))),
                b'2' => entrances.push(cell("entrance")),
                // As published, an exit's cell takes whoever steps on it.
                b'3' => exits.push(cell("exit").with_kind(ExitKind::Area)),
                _ => {}
            }
            x = end;
        }
    }
    if let Some(line) = lines.next().filter(|line| {
        words(line.1).concat().bytes().filter(u8::is_ascii_digit).count() == width
            && !line.1.contains(char::is_alphabetic)
    }) {
        return Err(error(line, format!("it has more than {height} rows"), "mend its height"));
    }
    let found = [entrances.len(), exits.len()];
    let miscounted = pair(counts.1).filter(|stated| *stated != found);
    let warning = miscounted.map(|stated| format!("{origin} states {stated:?} entrances and exits, but draws {found:?}; the drawing is used"));
    let walls = (!walls.is_empty())
        .then(|| NamedShape::new("walls", Shape::Wkt(Region::union(&walls).to_wkt())));
    let scenario = Scenario {
        name: name.1.trim_matches(|c: char| c.is_whitespace() || c == ',' || c == ';').to_owned(),
        model: ModelChoice::new("cells"),
        space: Some(Space::Size([width as f64, height as f64])),
        obstacles: walls.into_iter().collect(),
        groups: vec![Group { exit: ExitChoice::Random, ..Group::new("crowd", 100) }],
        exits,
        entrances,
        ..Scenario::default()
    };
    Ok((scenario, warning.into_iter().collect()))
}
