//! Cuts a line into fields, and reads numbers as people's programs write them.

use std::ops::Range;

/// What sets fields apart.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Separator {
    /// In order of preference, where two fit a file equally well.
    pub const ALL: [Self; 5] =
        [Self::Byte(b'\t'), Self::Byte(b';'), Self::Byte(b','), Self::Byte(b'|'), Self::Blanks];

    /// Finds each field, without its padding and its quotes.
    #[inline]
    pub fn split(self, line: &[u8], fields: &mut Vec<Range<usize>>) {
        let separates = |byte: u8| match self {
            Self::Byte(separator) => byte == separator,
            Self::Blanks => byte == b' ' || byte == b'\t',
        };
        fields.clear();
        let (mut start, mut quoted) = (0, false);
        for (at, &byte) in line.iter().enumerate() {
            quoted ^= byte == b'"';
            if separates(byte) && !quoted {
                if at > start || self != Self::Blanks {
                    fields.push(trimmed(line, start..at));
                }
                start = at + 1;
            }
        }
        if line.len() > start || self != Self::Blanks {
            fields.push(trimmed(line, start..line.len()));
        }
    }

    pub fn fields(self, line: &[u8]) -> Vec<&[u8]> {
        let mut spans = Vec::new();
        self.split(line, &mut spans);
        spans.into_iter().map(|span| &line[span]).collect()
    }
}

#[inline]
fn trimmed(line: &[u8], mut span: Range<usize>) -> Range<usize> {
    // 0x1a is the Ctrl-Z that ends a DOS file.
    let is_padding = |byte: u8| matches!(byte, b' ' | b'\t' | b'"' | 0x1a);
    while !span.is_empty() && is_padding(line[span.start]) {
        span.start += 1;
    }
    while !span.is_empty() && is_padding(line[span.end - 1]) {
        span.end -= 1;
    }
    span
}

/// A spreadsheet may have put quotes around a comment.
pub(super) fn is_comment(line: &[u8]) -> bool {
    let text = &line[trimmed(line, 0..line.len())];
    matches!(text.first(), Some(b'#' | b'%' | b'*')) || text.starts_with(b"//")
}

pub(super) fn is_missing(field: &[u8]) -> bool {
    !field.last().is_some_and(u8::is_ascii_digit)
        && [&b""[..], b"?", b"nan", b"na", b"n/a", b"#n/a", b"null", b"none"]
            .iter()
            .any(|word| field.eq_ignore_ascii_case(word))
}

/// The text of a field as it was before it was quoted, and before a `'` kept a spreadsheet from running it.
pub(super) fn name(line: &[u8], span: Range<usize>) -> String {
    let is_padding = |byte: &&u8| matches!(byte, b'"' | b' ');
    let start = span.start - line[..span.start].iter().rev().take_while(is_padding).count();
    let whole =
        to_text(&line[start..span.end + line[span.end..].iter().take_while(is_padding).count()]);
    let quoted = whole.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let text =
        quoted.map_or_else(|| whole.trim().to_owned(), |inside| inside.replace("\"\"", "\""));
    text.strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@', '\t', '\r']))
        .map_or(text.clone(), str::to_owned)
}

/// Bytes as UTF-8, or else as Windows-1252.
pub(super) fn to_text(bytes: &[u8]) -> String {
    let decode = |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
    String::from_utf8(bytes.to_vec()).unwrap_or_else(decode)
}

/// A finite number, with a decimal point or a decimal comma.
#[inline]
pub(in crate::import) fn number(field: &[u8]) -> Option<f64> {
    fast_float2::parse(field)
        .ok()
        .or_else(|| unusual_number(field))
        .filter(|value: &f64| value.is_finite())
}

fn unusual_number(field: &[u8]) -> Option<f64> {
    let text = to_text(field).trim().trim_start_matches('\'').replace('\u{2212}', "-");
    let Some((whole, fraction)) = text.rsplit_once(['.', ',']) else {
        return ungrouped(&text)?.parse().ok();
    };
    // The mark before the decimals cannot also be the one between thousands.
    let mark = &text[whole.len()..=whole.len()];
    format!("{}.{fraction}", ungrouped(whole).filter(|_| !whole.contains(mark))?).parse().ok()
}

/// Takes out whatever sets thousands apart, if that is all it does.
fn ungrouped(whole: &str) -> Option<String> {
    let groups: Vec<&str> = whole.split(['.', ',', ' ', '\'', '\u{a0}', '\u{202f}']).collect();
    groups[1..].iter().all(|group| group.len() == 3).then(|| groups.concat())
}

/// A whole number, which may be written `12`, `12.0` or `1.2e1`.
#[inline]
pub(in crate::import) fn whole_number(field: &[u8]) -> Option<i64> {
    // `1,000` is 1 with a decimal comma and 1000 without. No program writes whole numbers the first way.
    let ambiguous = field.len() > 4 && field[field.len() - 4] == b',';
    number(field)
        .filter(|value| *value == (*value as i64) as f64 && value.abs() < 9e15 && !ambiguous)
        .map(|value| value as i64)
}

/// An id, which may be too long for a float to hold.
#[inline]
pub(super) fn identifier(field: &[u8]) -> Option<u64> {
    whole_number(field)
        .map_or_else(|| str::from_utf8(field).ok()?.parse().ok(), |id| id.try_into().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_spreadsheets_write_them() {
        for text in [
            "-1234.5",
            "-1234,5",
            "-1.234,5",
            "-1,234.5",
            "-1 234,5",
            "−1234.5",
            "-1,2345E+03",
            "'-1234.5",
        ] {
            assert_eq!(number(text.as_bytes()), Some(-1234.5), "{text}");
        }
        for text in ["", "nan", "inf", "1.2.3", "1,2,3", "1.234.567", "1 2", "3 m", "0x10"] {
            assert_eq!(number(text.as_bytes()), None, "{text}");
        }
        assert_eq!(identifier(b"7.8000000e+02"), Some(780));
        assert_eq!(identifier(b"18446744073709551615"), Some(u64::MAX));
        assert_eq!([identifier(b"1.5"), identifier(b"-1"), identifier(b"1,000")], [None; 3]);
    }
}
