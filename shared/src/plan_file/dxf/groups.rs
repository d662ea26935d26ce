//! The groups of a DXF file, text or binary: each a code and a value. A group with code 0 starts a record.
//!
//! They are read here and not by a DXF library, since those skip the entities that they do not know.

use encoding_rs::Encoding;
use glam::{DVec3, dvec3};

pub(in crate::plan_file) const BINARY: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

#[derive(Debug, Clone, Copy)]
pub(super) enum Value<'a> {
    Number(f64),
    /// In the file's code page.
    Text(&'a [u8]),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Group<'a> {
    pub code: i16,
    pub value: Value<'a>,
}

impl<'a> Group<'a> {
    pub fn number(&self) -> f64 {
        if let Value::Number(number) = self.value { number } else { 0.0 }
    }

    pub fn bytes(&self) -> &'a [u8] {
        if let Value::Text(bytes) = self.value { bytes } else { &[] }
    }
}

/// How the value of a code is stored.
#[derive(PartialEq)]
enum Storage {
    Text,
    Float,
    /// Of so many bytes.
    Integer(usize),
    Chunk,
}

fn storage(code: i16) -> Storage {
    match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => Storage::Float,
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
            Storage::Integer(2)
        }
        90..=99 | 420..=429 | 440..=459 | 1071 => Storage::Integer(4),
        160..=169 => Storage::Integer(8),
        290..=299 => Storage::Integer(1),
        310..=319 | 1004 => Storage::Chunk,
        _ => Storage::Text,
    }
}

fn is_the_end(group: &Group) -> bool {
    group.code == 0 && group.bytes().eq_ignore_ascii_case(b"EOF")
}

/// Every group up to the end of the file, or the place and the cause of a fault.
pub(super) fn read(bytes: &[u8]) -> Result<Vec<Group<'_>>, String> {
    match bytes.strip_prefix(BINARY) {
        Some(mut rest) => from_binary(&mut rest).ok_or_else(|| {
            format!("it is cut short or damaged at byte {}", bytes.len() - rest.len())
        }),
        None => from_text(bytes),
    }
}

fn from_text(bytes: &[u8]) -> Result<Vec<Group<'_>>, String> {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let end_of_line =
        if bytes.iter().take(4096).any(|&byte| byte == b'\n') { b'\n' } else { b'\r' };
    let mut lines = (1..).zip(bytes.split(|&byte| byte == end_of_line).map(<[u8]>::trim_ascii));
    let mut groups = Vec::new();
    // A value may be empty, but a code never is.
    while let Some((line, code)) = lines.find(|(_, text)| !text.is_empty() && *text != b"\x1a") {
        let fault = |line: usize, text: &[u8], expected: &str| {
            format!(
                "line {line} is `{}`, where {expected} must be",
                String::from_utf8_lossy(&text[..text.len().min(40)])
            )
        };
        let code: i16 = str::from_utf8(code)
            .ok()
            .and_then(|code| code.parse().ok())
            .ok_or_else(|| fault(line, code, "a group code"))?;
        let Some((line, text)) = lines.next() else { break };
        let number = || {
            let text = str::from_utf8(text).ok()?;
            text.parse().or_else(|_| text.replace(',', ".").parse()).ok()
        };
        let value = match (storage(code), number()) {
            (Storage::Text | Storage::Chunk, _) => {
                Value::Text(text.strip_suffix(b"\x1a").unwrap_or(text))
            }
            (_, Some(number)) => Value::Number(number),
            // Only these codes hold geometry.
            (_, None) if code < 240 => return Err(fault(line, text, "a number")),
            (_, None) => continue,
        };
        groups.push(Group { code, value });
        if groups.last().is_some_and(is_the_end) {
            break;
        }
    }
    Ok(groups)
}

fn from_binary<'a>(rest: &mut &'a [u8]) -> Option<Vec<Group<'a>>> {
    fn integer(rest: &mut &[u8], size: usize) -> Option<i64> {
        let mut bytes = [0; 8];
        bytes[8 - size..].copy_from_slice(rest.split_off(..size)?);
        Some(i64::from_le_bytes(bytes) >> (64 - 8 * size))
    }
    // Up to R12 a code is one byte, with 255 announcing two more.
    let has_short_codes = *rest.get(1)? != 0;
    let mut groups = Vec::new();
    while !rest.is_empty() && !groups.last().is_some_and(is_the_end) {
        let first = if has_short_codes { *rest.split_off_first()? } else { 255 };
        let code = if first == 255 { integer(rest, 2)? as i16 } else { first.into() };
        let value = match storage(code) {
            Storage::Float => Value::Number(f64::from_bits(integer(rest, 8)? as u64)),
            Storage::Integer(size) => Value::Number(integer(rest, size)? as f64),
            Storage::Chunk => {
                let length = usize::from(*rest.split_off_first()?);
                Value::Text(rest.split_off(..length)?)
            }
            Storage::Text => {
                let length = rest.iter().position(|&byte| byte == 0)?;
                Value::Text(rest.split_off(..=length)?[..length].trim_ascii())
            }
        };
        groups.push(Group { code, value });
    }
    Some(groups)
}

/// An entity, a row of a table, or a part of one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Record<'a>(pub &'a [Group<'a>]);

impl<'a> Record<'a> {
    /// Its parts, each from one group with any of these codes to the next.
    pub fn parts(self, codes: &'static [i16]) -> impl Iterator<Item = Self> {
        let parts = self.0.chunk_by(move |_, next| !codes.contains(&next.code));
        parts.filter(move |part| codes.contains(&part[0].code)).map(Self)
    }

    /// What comes before the first group with a code.
    pub fn before(self, code: i16) -> Self {
        Self(&self.0[..self.0.iter().position(|group| group.code == code).unwrap_or(self.0.len())])
    }

    /// What follows the first group with a code.
    pub fn after(self, code: i16) -> Self {
        Self(self.0.get(self.before(code).0.len() + 1..).unwrap_or_default())
    }

    pub fn is(self, kind: &str) -> bool {
        self.bytes(0).eq_ignore_ascii_case(kind.as_bytes())
    }

    pub fn bytes(self, code: i16) -> &'a [u8] {
        self.0.iter().find(|group| group.code == code).map_or(&[], Group::bytes)
    }

    pub fn numbers(self, code: i16) -> impl Iterator<Item = f64> {
        self.0.iter().filter(move |group| group.code == code).map(Group::number)
    }

    pub fn number_or(self, code: i16, usual: f64) -> f64 {
        self.numbers(code).next().unwrap_or(usual)
    }

    pub fn number(self, code: i16) -> f64 {
        self.number_or(code, 0.0)
    }

    pub fn has_flag(self, code: i16, flag: i64) -> bool {
        self.number(code) as i64 & flag != 0
    }

    /// The point whose x has this code.
    pub fn point(self, code: i16) -> DVec3 {
        dvec3(self.number(code), self.number(code + 10), self.number(code + 20))
    }

    /// Every such point.
    pub fn points(self, code: i16) -> Vec<DVec3> {
        let parts =
            self.0.chunk_by(|_, next| next.code != code).filter(|part| part[0].code == code);
        parts.map(|part| Self(part).point(code)).collect()
    }
}

/// The code page that `$DWGCODEPAGE` names, such as `ANSI_1251`.
pub(super) fn code_page(name: &[u8]) -> &'static Encoding {
    let number =
        String::from_utf8_lossy(name).trim_start_matches(|c: char| !c.is_ascii_digit()).to_owned();
    match &*number {
        "932" => encoding_rs::SHIFT_JIS,
        "936" => encoding_rs::GBK,
        "949" => encoding_rs::EUC_KR,
        "950" => encoding_rs::BIG5,
        "866" => encoding_rs::IBM866,
        _ => Encoding::for_label(format!("windows-{number}").as_bytes())
            .unwrap_or(encoding_rs::WINDOWS_1252),
    }
}

/// A name as text. What its code page lacks is written as `\U+015A`, or as `\M+` with a page and two bytes.
pub(super) fn decode(bytes: &[u8], page: &'static Encoding) -> String {
    let text = str::from_utf8(bytes)
        .map_or_else(|_| page.decode_without_bom_handling(bytes).0, Into::into);
    let escaped = |piece: &str| -> Option<String> {
        let digits = |from: usize| u16::from_str_radix(piece.get(from..from + 4)?, 16).ok();
        if piece.starts_with("U+") || piece.starts_with("u+") {
            return Some(format!("{}{}", char::from_u32(digits(2)?.into())?, &piece[6..]));
        }
        let pages = [("M+1", "932"), ("M+2", "950"), ("M+3", "949"), ("M+5", "936")];
        let page = code_page(pages.iter().find(|page| piece.starts_with(page.0))?.1.as_bytes());
        Some(format!(
            "{}{}",
            page.decode_without_bom_handling(&digits(3)?.to_be_bytes()).0,
            &piece[7..]
        ))
    };
    let mut pieces = text.split('\\');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |name, piece| name + &escaped(piece).unwrap_or_else(|| format!("\\{piece}")))
}
