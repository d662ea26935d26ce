//! What the comments and titles above the data say of the frame rate, the unit and the plan.

use super::fields::{number, to_text};
use cohue_shared::unit::Unit;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Preamble {
    pub fps: Option<f64>,
    pub unit: Option<Unit>,
    pub plan_name: Option<String>,
}

impl Preamble {
    pub fn of(lines: &[&[u8]]) -> Self {
        let mut preamble = Self::default();
        for line in lines {
            let text = to_text(line);
            let text = text.trim_matches(|c: char| c.is_whitespace() || "#%/\";,".contains(c));
            let lower = text.to_lowercase();
            let label = lower.split([':', '=']).next().unwrap_or_default().trim();
            // File names and free descriptions may hold anything, and z may have a unit of its own.
            if label == "geometry" {
                preamble.plan_name =
                    text.split_once([':', '=']).map(|(_, name)| name.trim().to_owned());
            } else if !["project", "file", "description"].iter().any(|word| label.ends_with(word))
                && label != "z"
            {
                preamble.fps = preamble.fps.or(frame_rate(&lower));
                preamble.unit = preamble.unit.or(unit(&lower));
            }
        }
        preamble
    }
}

/// As in `framerate: 25.00`, `frame rate = 16 fps`, `25fps` or `frames per second: 29,97`.
fn frame_rate(line: &str) -> Option<f64> {
    let in_a_number = |c: char| c.is_ascii_digit() || c == '.' || c == ',';
    let parse = |word: &str| {
        number(word.trim_matches(['.', ',']).as_bytes()).filter(|rate| (1e-6..1e9).contains(rate))
    };
    let labels = [
        "framerate",
        "frame rate",
        "frame_rate",
        "frame-rate",
        "frames per second",
        "sampling rate",
        "fps",
    ];
    let (before, after) = labels.iter().find_map(|label| line.split_once(label))?;
    let follows = after.split(|c| !in_a_number(c)).find_map(parse);
    let precedes = before.trim_end().rsplit(|c| !in_a_number(c)).next().and_then(parse);
    if after.trim_start().starts_with([':', '=']) { follows } else { precedes.or(follows) }
}

/// As in `x/cm`, `(in metres)` or `unit: mm`.
fn unit(line: &str) -> Option<Unit> {
    let words: Vec<&str> = line
        .split(|c: char| !c.is_alphanumeric() && c != '/')
        .filter(|word| !word.is_empty())
        .collect();
    let named = |word: &str| Unit::named(word).filter(|_| word != "in");
    let after_x = words.iter().find_map(|word| named(word.strip_prefix("x/")?));
    let is_about_positions = words.iter().any(|word| {
        ["x", "unit", "coord", "position", "length", "all"]
            .iter()
            .any(|start| word.starts_with(start))
    });
    let after_a_cue = words
        .windows(2)
        .filter(|pair| matches!(pair[0], "in" | "unit" | "units" | "x"))
        .find_map(|pair| named(pair[1]));
    after_x.or(after_a_cue.filter(|_| is_about_positions || words.len() <= 3))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_and_the_unit_are_found_in_their_many_spellings() {
        let of = |line: &str| Preamble::of(&[line.as_bytes()]);
        for line in [
            "# framerate: 25 fps",
            "#FRAMERATE:25.00",
            "\"# Frame rate = 25,0\";;;",
            "Run 3, 25fps, 2 cameras",
            "# fps 25",
        ] {
            assert_eq!(of(line).fps, Some(25.0), "{line}");
        }
        for line in [
            "# id frame x/cm y/cm",
            "#X,Y,Z: the coordinates (in centimetres)",
            "# Unit: CM",
            "# x [cm]",
            "# in cm",
        ] {
            assert_eq!(of(line).unit, Unit::named("cm"), "{line}");
        }
        for line in [
            "# raw trajectory file: hall_50fps_in_m.trc",
            "# z: height in cm",
            "# speeds in m/s",
            "# filmed in May",
        ] {
            assert_eq!(of(line), Preamble::default(), "{line}");
        }
    }
}
