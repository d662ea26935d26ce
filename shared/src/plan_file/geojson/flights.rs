//! What a map with levels says of their heights, and of the stairs between them.

use super::{Feature, ROLE_KEYS};
use crate::geometry::FlightKind;
use crate::geometry::wkt::Part;
use crate::plan_file::sheet::Sheet;
use crate::plan_file::storeys::{DrawnFlight, FlightShape};
use glam::DVec3;
use std::collections::BTreeSet;

const HEIGHT_KEYS: [&str; 3] = ["z", "elevation", "ele"];

fn corners<'a>(feature: &'a Feature) -> impl Iterator<Item = DVec3> + 'a {
    feature.parts.iter().flat_map(|part| match part {
        Part::Polygon(rings) => rings.concat(),
        Part::Line(line) => line.clone(),
        Part::Point(point) => vec![*point],
    })
}

/// The height of each level, if a property or the third coordinates give each its own.
pub(super) fn heights_of(
    levels: &[String],
    features: &[Feature],
    on: &[BTreeSet<String>],
) -> Option<Vec<f64>> {
    let height = |level: &String| {
        let own = || {
            features
                .iter()
                .zip(on)
                .filter(|(_, on)| on.len() == 1 && on.contains(level))
                .map(|pair| pair.0)
        };
        let stated = own().find_map(|feature| {
            HEIGHT_KEYS.into_iter().find_map(|key| feature.text(key)?.parse().ok())
        });
        stated.or_else(|| own().flat_map(corners).map(|corner| corner.z).reduce(f64::min))
    };
    let heights: Vec<f64> = levels.iter().map(height).collect::<Option<_>>()?;
    (1..heights.len()).all(|later| !heights[..later].contains(&heights[later])).then_some(heights)
}

fn kind_of(feature: &Feature) -> Option<FlightKind> {
    let says = |key: &str| feature.text(key).map(|word| word.to_lowercase());
    let words = ["highway", "room", "category"].into_iter().chain(ROLE_KEYS).filter_map(says);
    let mut kinds = words.filter_map(|word| match &*word {
        "steps" | "stair" | "stairs" => Some(FlightKind::Stair),
        "ramp" => Some(FlightKind::Ramp),
        "escalator" => Some(FlightKind::Escalator),
        _ => None,
    });
    let is_set = |key| says(key).is_some_and(|word| word != "no");
    kinds
        .next()
        .or(is_set("stairs").then_some(FlightKind::Stair))
        .map(|kind| if is_set("conveying") { FlightKind::Escalator } else { kind })
}

/// The flight that a feature draws, with the two ends of its line; else what it lacks.
fn flight_of(
    feature: &Feature,
    kind: FlightKind,
    on: &BTreeSet<String>,
    levels: &[String],
) -> Result<(DrawnFlight, [DVec3; 2]), &'static str> {
    let mut ends = match &feature.parts[..] {
        [Part::Line(line)] if line.len() == 2 => [line[0], line[1]],
        _ => return Err("is no straight line"),
    };
    let joined: Vec<usize> =
        (0..levels.len()).filter(|&level| on.contains(&levels[level])).collect();
    let mut joined: [usize; 2] = joined.try_into().map_err(|_| "does not join two levels")?;
    let goes_down = match feature.text("incline").map(|word| word.to_lowercase()) {
        Some(word) => word == "down" || word.starts_with('-'),
        None if ends[0].z != ends[1].z => ends[1].z < ends[0].z,
        None => return Err("has no `incline`"),
    };
    if goes_down {
        joined.reverse();
    }
    if feature.text("conveying").is_some_and(|way| way.eq_ignore_ascii_case("backward")) {
        joined.reverse();
        ends.reverse();
    }
    let name =
        feature.text("name").unwrap_or_else(|| format!("{}-{}", kind.name(), feature.number));
    let shape = FlightShape::Axis(feature.width().ok_or("has no `width`")?);
    Ok((DrawnFlight { name, kind, levels: joined, speed: None, shape }, ends))
}

/// Takes a feature that is `on` several levels as a flight, if it is one. A stair that is not says why.
pub(super) fn add(
    feature: &Feature,
    on: &BTreeSet<String>,
    levels: &[String],
    sheet: &mut Sheet,
) -> bool {
    let Some(kind) = kind_of(feature) else { return false };
    match flight_of(feature, kind, on, levels) {
        Ok((flight, ends)) => sheet.add_flight(flight, vec![ends.map(DVec3::truncate).to_vec()]),
        Err(lack) => {
            sheet.warn(format!(
                "the {} of feature {} {lack}, so nobody can take it; add a [[stair]] for it",
                kind.name(),
                feature.number
            ));
            return matches!(feature.parts.first(), Some(Part::Line(_)));
        }
    }
    true
}
