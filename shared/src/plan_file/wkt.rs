//! Well-known text: polygons are floor, and lines are walls.

use super::sheet::{Coordinates, Form, Mark, Sheet, counted};
use super::{PlanOptions, Role};
use crate::InputError;
use crate::geometry::wkt::{Part, parts};

/// Whether a text in capitals starts like WKT.
pub(super) fn is_wkt(start: &str) -> bool {
    let start = start.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
    let kinds = ["POLYGON", "MULTIPOLYGON", "GEOMETRYCOLLECTION", "LINESTRING", "MULTILINESTRING"];
    let mut rests = kinds.iter().filter_map(|kind| start.strip_prefix(kind));
    start.starts_with("SRID=")
        || rests.any(|rest| rest.trim_start_matches([' ', '\n', '\r', 'Z', 'M']).starts_with('('))
}

pub(super) fn read(text: &str, _: &PlanOptions, sheet: &mut Sheet) -> Result<(), InputError> {
    sheet.format = "WKT";
    let (system, parts) = parts(text.trim().trim_matches('"')).map_err(|fault| {
        sheet.error(
            &fault.problem,
            &format!("{}; or give GeoJSON, DXF, PNG or JuPedSim XML", fault.fix),
        )
    })?;
    sheet.coordinates = system
        .map_or(Coordinates::MetresOrDegrees, |code| Coordinates::System(format!("EPSG:{code}")));
    let points = parts.iter().filter(|part| matches!(part, Part::Point(_))).count();
    if points > 0 {
        sheet.warn(format!("left out, for having no size: {}", counted(points, "point")));
    }
    for part in parts {
        let (name, role, form, paths) = match part {
            Part::Polygon(rings) => ("polygons", Role::Floor, Form::Polygon, rings),
            Part::Line(line) => ("lines", Role::Wall, Form::Line, vec![line]),
            Part::Point(point) => ("points", Role::LeftOut, Form::Point(None), vec![vec![point]]),
        };
        let layer = sheet.layer(name, role);
        sheet.add(Mark::in_space(layer, form, &paths))?;
    }
    Ok(())
}
