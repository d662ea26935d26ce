//! Well-known text, as databases and GIS programs write it.

use crate::scenario::Fault;
use glam::{DVec2, DVec3, dvec3};
use std::str::FromStr;
use wkt::Wkt;
use wkt::types::{Coord, LineString, Polygon};

/// How deep brackets may nest. The parser recurses.
const MAX_DEPTH: i32 = 16;
const FIX: &str = "write it like POLYGON((0 0, 4 0, 4 3, 0 0))";

pub(crate) enum Part {
    /// An outline, and then its holes.
    Polygon(Vec<Vec<DVec3>>),
    Line(Vec<DVec3>),
    Point(DVec3),
}

fn invalid(cause: &str) -> Fault {
    Fault::new(format!("this is not valid WKT: {cause}"), FIX)
}

/// Gives every geometry the tag `Z` or `ZM` that its first point calls for, which PostGIS and others leave out.
fn tagged(text: &str) -> String {
    let first_point = text.split(['(', ',', ')']).find(|piece| {
        piece.trim_start().starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
    });
    let tag = match first_point.map_or(2, |point| point.split_whitespace().count()) {
        3 => " Z ",
        4 => " ZM ",
        _ => return text.to_owned(),
    };
    let with_its_tag = |piece: &str| {
        let name = piece.trim_end_matches('(').trim_end();
        let is_bare =
            ["POLYGON", "STRING", "POINT", "COLLECTION"].iter().any(|kind| name.ends_with(kind));
        if is_bare && piece.ends_with('(') { format!("{name}{tag}(") } else { piece.to_owned() }
    };
    text.to_uppercase().split_inclusive('(').map(with_its_tag).collect()
}

/// The code of its coordinate system, if it has an `SRID=` before it, and what it holds. Empty members hold nothing.
pub(crate) fn parts(text: &str) -> Result<(Option<u32>, Vec<Part>), Fault> {
    let prefix = text.split_once(';').and_then(|(prefix, rest)| {
        Some((
            prefix.trim().to_uppercase().strip_prefix("SRID=")?.trim().parse::<u32>().ok()?,
            rest,
        ))
    });
    let text = prefix.map_or(text, |prefix| prefix.1).trim();
    let mut depth = 0;
    for (at, byte) in text.bytes().enumerate() {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        if depth > MAX_DEPTH {
            return Err(invalid("its brackets nest too deep"));
        }
        // The parser stops at the end of the first geometry, and would drop the rest in silence.
        if byte == b')' && depth == 0 && at + 1 < text.len() {
            return Err(invalid("more text follows the closing bracket"));
        }
    }
    let point = |corner: &Coord<f64>| dvec3(corner.x, corner.y, corner.z.unwrap_or(0.0));
    let line = |line: &LineString<f64>| line.coords().iter().map(point).collect::<Vec<_>>();
    let polygon =
        |polygon: &Polygon<f64>| Part::Polygon(polygon.rings().iter().map(line).collect());
    let (whole, mut parts) = (Wkt::<f64>::from_str(&tagged(text)).map_err(invalid)?, Vec::new());
    let mut pending = vec![&whole];
    while let Some(geometry) = pending.pop() {
        match geometry {
            Wkt::Point(one) => parts.extend(one.coord().map(point).map(Part::Point)),
            Wkt::LineString(one) => parts.push(Part::Line(line(one))),
            Wkt::Polygon(one) => parts.push(polygon(one)),
            Wkt::MultiPoint(many) => {
                parts.extend(
                    many.points().iter().filter_map(|one| one.coord()).map(point).map(Part::Point),
                );
            }
            Wkt::MultiLineString(many) => {
                parts.extend(many.line_strings().iter().map(line).map(Part::Line))
            }
            Wkt::MultiPolygon(many) => parts.extend(many.polygons().iter().rev().map(polygon)),
            Wkt::GeometryCollection(many) => pending.extend(many.geometries()),
        }
    }
    parts.retain(|part| match part {
        Part::Polygon(rings) => rings.first().is_some_and(|outline| !outline.is_empty()),
        Part::Line(line) => !line.is_empty(),
        Part::Point(_) => true,
    });
    // PostGIS writes 0 for no system.
    Ok((prefix.map(|prefix| prefix.0).filter(|&code| code != 0), parts))
}

/// The polygons of a text that holds nothing else, seen from above.
pub(super) fn polygons(text: &str) -> Result<Vec<Vec<Vec<DVec2>>>, Fault> {
    let flat = |ring: Vec<DVec3>| ring.into_iter().map(DVec3::truncate).collect();
    let polygon = |part| match part {
        Part::Polygon(rings) => Ok(rings.into_iter().map(flat).collect()),
        _ => Err(Fault::new("the WKT holds a point or a line, which has no area", FIX)),
    };
    parts(text)?.1.into_iter().map(polygon).collect()
}
