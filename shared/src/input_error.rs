//! The error for anything that a person typed or saved.

use std::fmt;
use std::ops::Range;

/// The most characters of a line that an error quotes.
const QUOTE_WIDTH: usize = 100;

/// A fault in a file or an argument: where it is, what is wrong, and how to put it right.
#[derive(Clone, PartialEq)]
pub struct InputError {
    origin: String,
    place: Option<Box<Place>>,
    problem: String,
    fix: String,
}

#[derive(Clone, PartialEq)]
struct Place {
    line: usize,
    column: usize,
    quote: String,
    /// The characters of `quote` to underline.
    marked: Range<usize>,
}

impl InputError {
    /// An error in `origin`, which is a file name or a command-line argument.
    pub fn new(origin: impl ToString, problem: impl ToString, fix: impl ToString) -> Self {
        let (origin, problem, fix) = (origin.to_string(), problem.to_string(), fix.to_string());
        Self { origin, place: None, problem, fix }
    }

    /// Points at the bytes `span` of `text`, the whole content of the file.
    #[doc(hidden)]
    pub fn at(self, text: &str, span: Range<usize>) -> Self {
        let start = (0..=span.start.min(text.len())).rfind(|&at| text.is_char_boundary(at));
        let (before, after) = text.split_at(start.unwrap_or(0));
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        let line_end = before.len() + after.find('\n').unwrap_or(after.len());
        let within = before.len() - line_start;
        let number = before.matches('\n').count() + 1;
        self.at_line(number, &text[line_start..line_end], within..within + span.len())
    }

    /// Points at the bytes `span` of `line`, which is line `number` (from 1) of the file.
    #[doc(hidden)]
    pub fn at_line(mut self, number: usize, line: &str, span: Range<usize>) -> Self {
        let line = line.trim_end();
        let characters_before = |byte| line.char_indices().take_while(|c| c.0 < byte).count();
        let (first, last) = (characters_before(span.start), characters_before(span.end));
        let skipped = if first > QUOTE_WIDTH - 20 { first - QUOTE_WIDTH / 2 } else { 0 };
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let quote = line.chars().skip(skipped).take(QUOTE_WIDTH).map(printable).collect();
        let marked = first - skipped..(last - skipped).min(QUOTE_WIDTH);
        self.place = Some(Box::new(Place { line: number, column: first + 1, quote, marked }));
        self
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.line)
    }

    /// What is wrong.
    pub fn problem(&self) -> &str {
        &self.problem
    }

    /// How to put it right.
    pub fn fix(&self) -> &str {
        &self.fix
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place.as_deref() {
            None => write!(f, "{}: {}", self.origin, self.problem)?,
            Some(Place { line, column, quote, marked }) => {
                writeln!(f, "{}:{line}:{column}: {}", self.origin, self.problem)?;
                writeln!(f, "{line:>6} | {quote}")?;
                let (gap, marks) = (" ".repeat(marked.start), "^".repeat(marked.len().max(1)));
                write!(f, "       | {gap}{marks}")?;
            }
        }
        if !self.fix.is_empty() {
            write!(f, "\n  fix: {}", self.fix)?;
        }
        Ok(())
    }
}

/// The same as `Display`, so that `unwrap` in a test shows the quoted line.
impl fmt::Debug for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for InputError {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_marks_count_characters_not_bytes() {
        let error = InputError::new("a.toml", "bad", "mend it").at("x\r\né = ü\r\n", 8..10);
        assert_eq!(
            error.to_string(),
            "a.toml:2:5: bad\n     2 | é = ü\n       |     ^\n  fix: mend it"
        );
    }

    #[test]
    fn a_long_line_is_quoted_around_the_fault() {
        let text = format!("{}HERE{}", "a".repeat(5000), "b".repeat(5000));
        let message = InputError::new("f", "bad", "").at(&text, 5000..5004).to_string();
        let lines: Vec<&str> = message.lines().collect();
        assert_eq!(lines[1].find("HERE"), lines[2].find("^^^^"));
        assert!(message.len() < 250);
    }
}
