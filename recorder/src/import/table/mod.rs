//! Trajectories as rows of text: Jülich and PeTrack files, any CSV, ETH and UCY, Vadere, Pathfinder, Viswalk.
//!
//! The first lines are looked at to find the separator, the header and the columns. The rest stream.

mod columns;
mod fields;
mod layout;
mod lines;
mod order;
mod preamble;

pub use columns::{ColumnChoice, ColumnChoiceError};
pub(super) use fields::{number, whole_number};

use super::input::TextStream;
use super::rows::Row;
use super::timing::{MICROSECONDS, round_rate};
use super::{ImportError, Stamps, Trajectories};
use cohue_shared::InputError;
use cohue_shared::limits::MAX_NAMED_THINGS;
use columns::Role;
use fields::{is_comment, to_text};
use layout::Layout;
use lines::Lines;
use std::ops::Range;

/// Lines that are looked at to find the layout. Telling the order of unnamed columns takes many.
const LINES_TO_LOOK_AT: usize = 20_000;

pub(super) fn read(
    name: &str,
    text: TextStream,
    choice: Option<&ColumnChoice>,
) -> Result<Trajectories, ImportError> {
    let mut lines = Lines::new(name, text);
    let layout = Layout::find(name, &lines.peek(LINES_TO_LOOK_AT)?, choice)?;
    let mut found = Trajectories::new(layout.format, layout.stamps);
    (found.unit, found.fps, found.plan_name) = (layout.unit, layout.fps, layout.plan_name.clone());
    found.warnings.clone_from(&layout.warnings);

    let mut reader = RowReader {
        name,
        layout: &layout,
        found,
        fields: Vec::new(),
        marks: [None; 2],
        clock_ends: None,
    };
    let mut count = 0;
    while let Some((number, line)) = lines.next()? {
        count += 1;
        if count > layout.lines_before_data && !is_comment(line) {
            reader.read_line(number, line)?;
        }
    }
    Ok(reader.finish())
}

struct RowReader<'a> {
    name: &'a str,
    layout: &'a Layout,
    found: Trajectories,
    fields: Vec<Range<usize>>,
    /// The first line with a decimal point in a coordinate, and the first with a decimal comma.
    marks: [Option<usize>; 2],
    /// The least and the greatest frame number, each with its time, where a file has both.
    clock_ends: Option<[(i64, f64); 2]>,
}

/// One line, cut into fields.
struct Line<'a> {
    reader: &'a RowReader<'a>,
    number: usize,
    bytes: &'a [u8],
}

impl Line<'_> {
    #[inline]
    fn field(&self, role: Role) -> Option<&[u8]> {
        self.reader
            .fields
            .get(self.reader.layout.columns.of(role)?)
            .map(|span| &self.bytes[span.clone()])
    }

    #[inline]
    fn parse<T>(
        &self,
        role: Role,
        expected: &str,
        parse: impl Fn(&[u8]) -> Option<T>,
    ) -> Result<T, InputError> {
        self.field(role).and_then(parse).ok_or_else(|| match self.field(role) {
            Some(field) => self.error(
                Some(role),
                &format!("the {} is `{}`, which is not {expected}", role.name(), to_text(field)),
            ),
            None => self.error(None, &format!("this row has no {}", role.name())),
        })
    }

    #[inline]
    fn number(&self, role: Role) -> Result<f64, InputError> {
        self.parse(role, "a number", |field| number(field).filter(|value| value.abs() < 1e12))
    }

    fn time(&self, role: Role) -> Result<f64, InputError> {
        let seconds = |field: &[u8]| {
            Some(number(field)? * self.reader.layout.time_unit).filter(|time| time.abs() < 1e12)
        };
        self.parse(role, "a time in seconds", seconds)
    }

    #[cold]
    fn error(&self, role: Option<Role>, problem: &str) -> InputError {
        let span =
            role.and_then(|role| self.reader.fields.get(self.reader.layout.columns.of(role)?));
        let span = span.map_or(0..self.bytes.len(), Range::clone);
        let span = to_text(&self.bytes[..span.start]).len()..to_text(&self.bytes[..span.end]).len();
        let fix = format!(
            "mend or remove line {}; if the columns were misread, name them with --columns",
            self.number
        );
        InputError::new(self.reader.name, problem, fix).at_line(
            self.number,
            &to_text(self.bytes),
            span,
        )
    }

    /// `None` where tracking lost the agent, and wrote nothing or NaN for its position.
    fn position(&self, [x, y]: [Role; 2]) -> Result<Option<[f64; 3]>, InputError> {
        let is_blank = |role| self.field(role).is_some_and(fields::is_missing);
        if is_blank(x) && is_blank(y) {
            return Ok(None);
        }
        let height = if self.field(Role::Z).is_none() || is_blank(Role::Z) {
            0.0
        } else {
            self.number(Role::Z)?
        };
        Ok(Some([self.number(x)?, self.number(y)?, height]))
    }
}

impl RowReader<'_> {
    fn read_line(&mut self, number: usize, bytes: &[u8]) -> Result<(), ImportError> {
        self.layout.separator.split(bytes, &mut self.fields);
        if self.fields.iter().all(Range::is_empty) {
            return Ok(());
        }
        let line = Line { reader: self, number, bytes };
        if let Some(expected) = self.layout.misaligned(&self.fields) {
            let problem = format!(
                "this row has {} fields, and the others have {expected}",
                self.fields.len()
            );
            return Err(line.error(None, &problem).into());
        }
        let id = line.parse(Role::Id, "a whole number, 0 or more", fields::identifier)?;
        let time = self.layout.columns.of(Role::Time).map(|_| line.time(Role::Time));
        let stamp = match self.layout.stamps {
            Stamps::Times | Stamps::Footsteps => {
                (line.time(Role::Time)? * MICROSECONDS).round() as i64
            }
            _ => line.parse(Role::Frame, "a whole number", whole_number)?,
        };
        let Some(values) = line.position([Role::X, Role::Y])? else {
            self.found.blanks += 1;
            return Ok(());
        };
        let mut step_end = None;
        if self.layout.stamps == Stamps::Footsteps {
            let stamp = (line.time(Role::EndTime)? * MICROSECONDS).round() as i64;
            step_end = line.position([Role::EndX, Role::EndY])?.map(|values| (stamp, values));
        }
        let marks = self.decimal_marks(&line)?;
        let group = self.layout.columns.of(Role::Group).and_then(|column| self.fields.get(column));
        let group = group.map(|span| fields::name(bytes, span.clone()));

        self.marks = marks;
        let row = Row {
            stamp,
            id,
            values,
            line: number as u32,
            group: group.map_or(0, |name| self.group_index(&name)),
        };
        self.found.rows.push(row)?;
        if let Some((stamp, values)) = step_end {
            self.found.rows.push(Row { stamp, values, ..row })?;
        }
        if let (Stamps::FrameNumbers, Some(Ok(time))) = (self.layout.stamps, time) {
            let [least, most] = self.clock_ends.get_or_insert([(stamp, time); 2]);
            *least = if stamp < least.0 { (stamp, time) } else { *least };
            *most = if stamp > most.0 { (stamp, time) } else { *most };
        }
        Ok(())
    }

    /// Where both marks occur, one of them may be setting thousands apart: 1,234 beside 987.5.
    fn decimal_marks(&self, line: &Line) -> Result<[Option<usize>; 2], InputError> {
        let mut marks = self.marks;
        for role in [Role::X, Role::Y] {
            let mark = line
                .field(role)
                .and_then(|field| field.iter().rfind(|byte| matches!(byte, b'.' | b',')));
            if let Some(kind) = mark.map(|&mark| usize::from(mark == b',')) {
                marks[kind].get_or_insert(line.number);
            }
            if let [Some(point), Some(comma)] = marks {
                let problem =
                    format!("line {point} has a decimal point and line {comma} a decimal comma");
                return Err(line.error(Some(role), &problem));
            }
        }
        Ok(marks)
    }

    fn group_index(&mut self, name: &str) -> u16 {
        let groups = &mut self.found.groups;
        let known = groups.iter().position(|known| known == name);
        if known.is_none() && groups.len() < MAX_NAMED_THINGS {
            groups.push(name.to_owned());
        }
        known.unwrap_or(groups.len() - 1) as u16
    }

    fn finish(mut self) -> Trajectories {
        if let Some([(first, start), (last, end)]) =
            self.clock_ends.filter(|[least, most]| most.1 > least.1)
        {
            let rate =
                round_rate((last - first) as f64 / (end - start), (1e-3 / (end - start)).min(5e-3));
            self.found.fps = self.found.fps.or(Some(rate));
        }
        self.found
    }
}
