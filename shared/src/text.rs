//! Text as people save it, and as they like to read it.

use crate::InputError;
use crate::limits::MAX_TEXT_BYTES;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::{ErrorKind, Read};
use std::path::Path;

/// A decoded text file, with `\n` line ends and no byte-order mark.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Text {
    /// The characters.
    pub content: String,
    /// Set when the encoding had to be assumed.
    pub warning: Option<String>,
}

impl Text {
    /// Reads a file in UTF-8, UTF-16 or the Western Windows code page.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::decode(&path.display().to_string(), &read_bytes(path)?)
    }

    /// Decodes the content of the file called `name`.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self, InputError> {
        let mut warning = None;
        let (mut content, _, malformed) = wide_encoding(bytes).unwrap_or(UTF_8).decode(bytes);
        if malformed && wide_encoding(bytes).is_none() {
            content = WINDOWS_1252.decode_without_bom_handling(strip_mark(bytes)).0;
            warning = Some(format!(
                "{name} is not UTF-8, so it was read as Windows-1252; \
                 if names look wrong, save it as UTF-8"
            ));
        }
        if content.contains('\0') {
            return Err(InputError::new(name, "it is not text", "check that it is the right file"));
        }
        let content = content.replace("\r\n", "\n").replace('\r', "\n");
        // Some DOS tools end a file with Ctrl-Z, and some editors stack up marks.
        let content = content.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').to_owned();
        Ok(Self { content, warning })
    }
}

/// The whole of a file that is to be held in memory.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(path, &error))?;
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        let problem = format!("it is larger than {}", byte_size(MAX_TEXT_BYTES));
        return Err(InputError::new(path.display(), problem, "check that it is the right file"));
    }
    Ok(bytes)
}

fn strip_mark(bytes: &[u8]) -> &[u8] {
    &bytes[Encoding::for_bom(bytes).map_or(0, |(_, length)| length)..]
}

/// The kind of UTF-16 that a file starting with `start` is in, if any. Without a byte-order mark,
/// it shows in the zero halves of Latin characters.
pub fn wide_encoding(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The error for a file that cannot be opened or read.
pub fn unreadable(path: &Path, error: &std::io::Error) -> InputError {
    let (problem, fix) = match error.kind() {
        ErrorKind::NotFound => ("there is no such file".to_owned(), "check the name and folder"),
        ErrorKind::IsADirectory => ("it is a folder".to_owned(), "name a file inside it"),
        _ => (format!("it cannot be read: {error}"), "check the file and its permissions"),
    };
    InputError::new(path.display(), problem, fix)
}

/// Whether two names are the same but for letter case and surrounding space.
pub fn same_name(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

/// Advice for someone who wrote `word` where only `choices` are known: the nearest, if one is near,
/// and the whole list.
pub fn suggest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    let choices: Vec<&str> = choices.into_iter().collect();
    let word = word.to_lowercase();
    let likeness = |choice: &str| strsim::jaro_winkler(&word, &choice.to_lowercase());
    let nearest = choices.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let list = choices.join(", ");
    match nearest {
        None => "there are none to choose from".to_owned(),
        Some(near) if likeness(near) > 0.7 => format!("did you mean `{near}`? (one of: {list})"),
        Some(_) => format!("use one of: {list}"),
    }
}

/// Someone's text as one CSV field. A leading `'` keeps a spreadsheet from running it as a formula.
pub fn csv_field(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// Someone's text, made safe within HTML or SVG, attributes included.
pub fn markup_text(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    // XML has no way to write most control characters.
    let is_banned = |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace('"', "&quot;").replace('\'', "&#39;").replace(is_banned, " ")
}

/// A time as minutes and seconds, with hours in front if there are any.
pub fn clock_text(seconds: f64, decimals: usize) -> String {
    let scale = 10_u64.pow(decimals as u32);
    let units = (seconds.abs() * scale as f64).round() as u64;
    let (whole, sign) = (units / scale, if seconds < 0.0 && units > 0 { "-" } else { "" });
    let fraction =
        if decimals > 0 { format!(".{:0decimals$}", units % scale) } else { String::new() };
    match whole / 3600 {
        0 => format!("{sign}{}:{:02}{fraction}", whole / 60, whole % 60),
        hours => format!("{sign}{hours}:{:02}:{:02}{fraction}", whole / 60 % 60, whole % 60),
    }
}

/// The seconds in a typed time, such as `90`, `1,5 s` or `1:30`.
pub fn parse_time(text: &str) -> Option<f64> {
    let text = text.trim().trim_end_matches(['s', 'S']).replace(',', ".");
    let (sign, text) = text.strip_prefix('-').map_or((1.0, &*text), |rest| (-1.0, rest));
    let part =
        |part: &str| part.trim().parse::<f64>().ok().filter(|value| (0.0..1e12).contains(value));
    let seconds = text.split(':').try_fold(0.0, |sum, text| Some(60.0 * sum + part(text)?))?;
    (text.matches(':').count() <= 2).then_some(sign * seconds)
}

/// A count with its thousands set apart: `10,000`.
pub fn grouped(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// A size in the unit that suits it: `1.2 MB`.
pub fn byte_size(bytes: u64) -> String {
    match bytes {
        0..1000 => format!("{bytes} bytes"),
        1000..1_000_000 => format!("{:.1} kB", bytes as f64 / 1e3),
        1_000_000..1_000_000_000 => format!("{:.1} MB", bytes as f64 / 1e6),
        _ => format!("{:.1} GB", bytes as f64 / 1e9),
    }
}

/// A number to at most `decimals` places, without trailing zeros.
pub fn rounded(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".to_owned() } else { text.to_owned() }
}

/// The greatest of 1, 2 or 5 times a power of ten that is at most `most`: a step for ticks or a scale bar.
pub fn round_step(most: f64) -> f64 {
    let power = 10_f64.powf(most.log10().floor());
    [5.0, 2.0].map(|step| step * power).into_iter().find(|&round| round <= most).unwrap_or(power)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        for bytes in [
            "a = é\n".into(),
            "\u{feff}a = é\r\n".into(),
            "a = é\r".into(),
            b"a = \xe9\r\n".to_vec(),
            wide("\u{feff}a = é\r\n", u16::to_le_bytes),
            wide("\u{feff}a = é\r\n", u16::to_be_bytes),
            wide("a = é\n", u16::to_le_bytes),
            wide("a = é\n", u16::to_be_bytes),
        ] {
            let text = Text::decode("f", &bytes).unwrap();
            assert_eq!(text.content, "a = é\n", "{bytes:?}");
            assert_eq!(text.warning.is_some(), bytes == b"a = \xe9\r\n");
        }
    }

    #[test]
    fn numbers_read_well() {
        assert_eq!(grouped(1_002_030), "1,002,030");
        assert_eq!(rounded(100.0, 0), "100");
        assert_eq!(rounded(100.0, 2), "100");
        assert_eq!(rounded(-0.0004, 3), "0");
        assert_eq!(byte_size(1_250_001), "1.3 MB");
        assert_eq!(clock_text(59.999, 2), "1:00.00");
        assert_eq!(clock_text(3725.0, 0), "1:02:05");
    }

    #[test]
    fn times_are_read_as_people_type_them() {
        for (text, seconds) in
            [("90", 90.0), (" 1,5 s", 1.5), ("1:02:05.5", 3725.5), ("-0:03", -3.0)]
        {
            assert_eq!(parse_time(text), Some(seconds));
        }
        for text in ["", "soon", "nan", "inf", "1:-2", "1:2:3:4"] {
            assert_eq!(parse_time(text), None);
        }
    }
}
