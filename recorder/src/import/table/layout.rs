//! Works out how a table is laid out, from its first lines.

use super::columns::{ColumnChoice, Columns, Heading, Role, seconds_in};
use super::fields::{Separator, is_comment, number, to_text};
use super::order;
use super::preamble::Preamble;
use crate::import::Stamps;
use cohue_shared::InputError;
use cohue_shared::text::suggest;
use cohue_shared::unit::Unit;
use std::ops::Range;

/// Rows that the separator and the usual width are judged by.
const ROWS_TO_JUDGE: usize = 400;
const VISWALK: &str = "Viswalk";
const COLUMNS_FIX: &str =
    "name them with --columns, like --columns id,frame,x,y or --columns id=person,time=t,x=3,y=4";

pub(super) struct Layout {
    pub format: &'static str,
    pub separator: Separator,
    pub lines_before_data: usize,
    pub columns: Columns,
    pub stamps: Stamps,
    /// The seconds in one unit of its times.
    pub time_unit: f64,
    pub unit: Option<Unit>,
    pub fps: Option<f64>,
    pub plan_name: Option<String>,
    pub warnings: Vec<String>,
    /// How many fields a row usually has, empty ones at the end aside.
    width: usize,
    /// The most that it may have.
    widest: usize,
}

fn count_numbers(fields: &[&[u8]]) -> usize {
    fields.iter().filter(|field| number(field).is_some() || **field == b"?").count()
}

fn filled_width(fields: &[&[u8]]) -> usize {
    fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
}

impl Layout {
    pub fn find(
        name: &str,
        lines: &[&[u8]],
        choice: Option<&ColumnChoice>,
    ) -> Result<Self, InputError> {
        let body = Body::find(lines).ok_or_else(|| {
            InputError::new(
                name,
                "it has no rows of numbers",
                "give rows with an id, a frame or a time, x and y",
            )
        })?;
        let Body { separator, first_row, width } = body;
        let header = body.header(lines, choice);
        let headings = header.as_ref().map_or(&[][..], |header| &header.headings);
        // Whatever lies between a header and the first good row is a bad row, and must not pass as a title.
        let lines_before_data = match &header {
            Some(header) if !is_comment(lines[header.end - 1]) => header.end,
            _ => {
                first_row
                    - lines[..first_row]
                        .iter()
                        .rev()
                        .take_while(|line| body.starts_like_a_row(line))
                        .count()
            }
        };
        let preamble = Preamble::of(&lines[..lines_before_data]);
        let point_at_header = |error: InputError| {
            let at = header.as_ref().map_or(first_row, |header| header.line);
            error.at_line(at + 1, &to_text(lines[at]), 0..usize::MAX)
        };

        let (format, columns, stamps) = match choice {
            None if header.is_none() => {
                order::tell(&lines[first_row..], separator).ok_or_else(|| {
                    point_at_header(InputError::new(
                        name,
                        "it has no headings, and the order of its columns cannot be told",
                        COLUMNS_FIX,
                    ))
                })?
            }
            None => describe(Columns::from_headings(headings), headings, separator),
            Some(choice) => {
                let columns = choice.resolve(headings).map_err(|wanted| {
                    let fix = suggest(wanted, headings.iter().map(|heading| heading.text.as_str()));
                    point_at_header(InputError::new(
                        name,
                        format!("it has no column `{wanted}`"),
                        fix,
                    ))
                })?;
                describe(columns, headings, separator)
            }
        };
        if !columns.missing().is_empty() {
            let problem =
                format!("no column is recognised as the {}", columns.missing().join(", or the "));
            return Err(point_at_header(InputError::new(name, problem, COLUMNS_FIX)));
        }

        let unit_of = |role| {
            columns
                .of(role)
                .and_then(|column| headings.get(column))
                .map_or("", |heading| &heading.unit)
        };
        let is_always_in_metres =
            matches!(stamps, Stamps::SamplesEvery(_) | Stamps::Footsteps) || format == VISWALK;
        let units = [Role::X, Role::Y].map(|role| Unit::named(unit_of(role)));
        if units[0].zip(units[1]).is_some_and(|(x, y)| x != y) {
            return Err(point_at_header(InputError::new(
                name,
                "x and y have different units",
                "give both in one unit",
            )));
        }
        let mut warnings = Vec::new();
        if format == "ETH/UCY text" {
            warnings.push(
                "it is read as ETH/UCY data: frame, id, x, y, in metres, with a sample every 0.4 s"
                    .to_owned(),
            );
        }
        Ok(Self {
            format,
            separator,
            lines_before_data,
            columns,
            stamps,
            time_unit: seconds_in(unit_of(Role::Time)).unwrap_or(1.0),
            unit: units[0].or(preamble.unit).or(is_always_in_metres.then_some(Unit::METRE)),
            fps: preamble.fps,
            plan_name: preamble.plan_name,
            warnings,
            width,
            widest: width.max(headings.len()),
        })
    }

    /// The usual number of fields, if this row's values may have slipped into the wrong columns.
    #[inline]
    pub fn misaligned(&self, fields: &[Range<usize>]) -> Option<usize> {
        let too_many = fields
            .get(self.widest..)
            .is_some_and(|extra| extra.iter().any(|field| !field.is_empty()));
        // With blanks between fields, an empty one leaves no trace.
        let too_few = self.separator == Separator::Blanks && fields.len() < self.width;
        (too_many || too_few).then_some(self.width)
    }
}

fn describe(
    columns: Columns,
    headings: &[Heading],
    separator: Separator,
) -> (&'static str, Columns, Stamps) {
    let has = |role| columns.of(role).is_some();
    let stamps = match has(Role::Frame) {
        _ if [Role::Time, Role::EndTime, Role::EndX, Role::EndY].map(has) == [true; 4] => {
            Stamps::Footsteps
        }
        true => Stamps::FrameNumbers,
        false => Stamps::Times,
    };
    let format = match separator {
        _ if stamps == Stamps::Footsteps => "Vadere footsteps",
        _ if headings.iter().any(|heading| heading.text.eq_ignore_ascii_case("terrain type")) => {
            "Pathfinder CSV"
        }
        _ if headings.iter().any(|heading| heading.text.eq_ignore_ascii_case("coordcentx")) => {
            VISWALK
        }
        Separator::Blanks | Separator::Byte(b'\t') => "text in columns",
        Separator::Byte(_) => "CSV",
    };
    (format, columns, stamps)
}

/// The rows of numbers.
#[derive(Clone, Copy)]
struct Body {
    separator: Separator,
    first_row: usize,
    width: usize,
}

struct HeaderLine {
    headings: Vec<Heading>,
    line: usize,
    /// The line after it, and after any row of units.
    end: usize,
}

impl Body {
    fn find(lines: &[&[u8]]) -> Option<Self> {
        let candidates = || lines.iter().enumerate().filter(|(_, line)| !is_comment(line));
        let score = |separator: &Separator| -> usize {
            let counts = candidates()
                .take(ROWS_TO_JUDGE)
                .map(|(_, line)| count_numbers(&separator.fields(line)));
            counts.filter(|&count| count >= 3).sum()
        };
        let separator = Separator::ALL.into_iter().rev().max_by_key(score)?;
        let rows = || {
            candidates()
                .map(|(at, line)| (at, separator.fields(line)))
                .filter(|(_, fields)| count_numbers(fields) >= 3)
        };
        let mut shapes: Vec<_> = rows()
            .take(ROWS_TO_JUDGE)
            .map(|(_, fields)| (filled_width(&fields), count_numbers(&fields)))
            .collect();
        shapes.sort_unstable();
        let &(width, numbers) = shapes.get(shapes.len() / 2)?;
        let (first_row, _) = rows().find(|(_, fields)| {
            count_numbers(fields) >= numbers.min(4) && 2 * count_numbers(fields) > numbers
        })?;
        Some(Self { separator, first_row, width })
    }

    fn starts_like_a_row(&self, line: &[u8]) -> bool {
        let fields = self.separator.fields(line);
        let numbers = count_numbers(&fields);
        !is_comment(line)
            && (numbers >= 2 && 2 * numbers >= filled_width(&fields) || filled_width(&fields) == 0)
    }

    /// The line above the rows that names most of the columns; or, failing that, the last plain line of
    /// words that is as wide as they are.
    fn header(&self, lines: &[&[u8]], choice: Option<&ColumnChoice>) -> Option<HeaderLine> {
        let readings = (0..self.first_row).flat_map(|line| {
            [Separator::Blanks, Separator::Byte(b','), self.separator]
                .map(|separator| (line, headings(lines[line], separator)))
        });
        let score = |(line, headings): &(usize, Vec<Heading>)| {
            let known = Columns::from_headings(headings);
            let fits = headings.len() == self.width
                && count_numbers(&self.separator.fields(lines[*line])) == 0;
            let is_chosen = choice.is_some_and(|choice| {
                choice.resolve(headings).is_ok() && choice.resolve(&[]).is_err()
            });
            // A sentence in a comment can hold every word of a header, but is longer than a row.
            let is_prose = is_comment(lines[*line]) && headings.len() > self.width + 2;
            let is_complete = known.missing().is_empty() && !is_prose;
            (is_chosen, is_complete, fits && !is_comment(lines[*line]), known.count())
        };
        let (line, mut headings) = readings
            .max_by_key(score)
            .filter(|best| !matches!(score(best), (false, false, false, _)))?;

        let below = lines.get(line + 1).map(|line| self.separator.fields(line)).unwrap_or_default();
        let units: Vec<String> =
            below.iter().map(|unit| Heading::new(&format!("_/{}", to_text(unit))).unit).collect();
        let has_units = line + 1 < self.first_row
            && count_numbers(&below) == 0
            && filled_width(&below) > 0
            && !is_comment(lines[line + 1]);
        if has_units {
            headings
                .iter_mut()
                .zip(units)
                .filter(|(_, unit)| !unit.is_empty())
                .for_each(|(heading, unit)| heading.unit = unit);
        }
        Some(HeaderLine { headings, line, end: line + 1 + usize::from(has_units) })
    }
}

fn headings(line: &[u8], separator: Separator) -> Vec<Heading> {
    let mut words: Vec<String> = Vec::new();
    for (column, field) in separator.fields(line).into_iter().enumerate() {
        let text = to_text(field);
        // Viswalk puts the name of its table before the first heading.
        let text = text
            .split_once(':')
            .filter(|(table, _)| table.starts_with('$'))
            .map_or(text.clone(), |(_, rest)| rest.to_owned());
        let text = if column == 0 { text.trim_start_matches(['#', '%', '/', ' ']) } else { &text };
        match words.last_mut() {
            // Between blanks, `x [m]` is one heading and a lone `#` is none.
            Some(last) if separator == Separator::Blanks && text.starts_with(['[', '(']) => {
                last.push_str(text)
            }
            None if separator == Separator::Blanks && text.is_empty() => {}
            _ => words.push(text.to_owned()),
        }
    }
    let width = words.iter().rposition(|word| !word.is_empty()).map_or(0, |last| last + 1);
    words[..width].iter().map(|word| Heading::new(word)).collect()
}
