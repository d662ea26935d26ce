//! Units of length, as files and people spell them.

use std::fmt;
use std::str::FromStr;

/// The spellings of each unit, in lower case and singular, and its length in metres.
const KNOWN: [(&[&str], f64); 9] = [
    (&["m", "metre", "meter"], 1.0),
    (&["cm", "centimetre", "centimeter"], 0.01),
    (&["mm", "millimetre", "millimeter"], 0.001),
    (&["km", "kilometre", "kilometer"], 1000.0),
    (&["ft", "foot", "feet"], 0.3048),
    (&["in", "inch", "inche"], 0.0254),
    (&["dm", "decimetre", "decimeter"], 0.1),
    (&["yd", "yard"], 0.9144),
    (&["usft", "ftus"], 1200.0 / 3937.0),
];

/// The length of one unit of a file's coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit(f64);

impl Unit {
    /// The metre.
    pub const METRE: Self = Self(1.0);

    /// The unit that is so many metres long, if that is a usable length.
    pub fn from_metres(metres: f64) -> Option<Self> {
        (1e-9..=1e6).contains(&metres).then_some(Self(metres))
    }

    /// The unit with this name or symbol, in any letter case.
    pub fn named(word: &str) -> Option<Self> {
        let word = word.trim().to_lowercase();
        let singular = word.strip_suffix('s').filter(|rest| rest.len() > 2).unwrap_or(&word);
        KNOWN.iter().find(|(names, _)| names.contains(&singular)).map(|&(_, metres)| Self(metres))
    }

    /// Its length in metres.
    pub fn metres(self) -> f64 {
        self.0
    }
}

impl FromStr for Unit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let by_length = || Self::from_metres(text.trim().parse().ok()?);
        Self::named(text)
            .or_else(by_length)
            .ok_or("give m, cm, mm, km, ft, in, or the metres in one unit")
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match KNOWN.iter().find(|known| known.1 == self.0) {
            Some((names, _)) => f.write_str(names[0]),
            None => write!(f, "units of {} m", self.0),
        }
    }
}
