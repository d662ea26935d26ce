//! GeoJSON: polygons are floor and lines are walls, unless a feature's properties say otherwise.

use super::drawing::{Drawing, ExitShape};
use super::{PlanOptions, Role};
use crate::InputError;
use crate::geometry::{Rect, Region, show_point};
use crate::math;
use crate::text::same_name;
use glam::{DVec2, dvec2};
use serde_json::Value;

/// The properties that may name a feature's role. The first that is there decides.
const ROLE_KEYS: [&str; 6] = ["role", "type", "kind", "layer", "class", "name"];

#[derive(Default)]
struct Feature {
    name: String,
    role: Option<Role>,
    polygons: Vec<Vec<Vec<DVec2>>>,
    lines: Vec<Vec<DVec2>>,
}

impl Feature {
    fn points(&mut self) -> impl Iterator<Item = &mut DVec2> {
        self.polygons.iter_mut().flatten().chain(&mut self.lines).flatten()
    }
}

pub(super) fn read(
    text: &str,
    options: &PlanOptions,
    drawing: &mut Drawing,
) -> Result<(), InputError> {
    let root: Value = serde_json::from_str(text).map_err(|error| {
        let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        let column = error.column().saturating_sub(1);
        drawing.error(&format!("this is not valid JSON: {error}"), "export it again").at_line(
            error.line(),
            line,
            column..column,
        )
    })?;
    let items =
        member(&root, "features").as_array().map_or(std::slice::from_ref(&root), Vec::as_slice);
    let mut features = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let properties = member(item, "properties");
        let role = ROLE_KEYS
            .iter()
            .find_map(|key| member(properties, key).as_str())
            .and_then(|word| options.role_of(word));
        let mut feature = Feature {
            name: member(properties, "name").as_str().unwrap_or("").to_owned(),
            role,
            ..Feature::default()
        };
        let geometry =
            if member(item, "type").as_str().is_some_and(|kind| same_name(kind, "feature")) {
                member(item, "geometry")
            } else {
                item
            };
        collect(geometry, &mut feature).ok_or_else(|| {
            drawing.error(
                &format!("feature {} has no valid geometry", index + 1),
                "give polygons or lines, with [x, y] coordinates",
            )
        })?;
        features.push(feature);
    }

    let bounds = Rect::around(features.iter_mut().flat_map(Feature::points).map(|point| *point))
        .unwrap_or_default();
    let in_degrees =
        bounds.size().max_element() < 0.2 && bounds.centre().abs().cmple(dvec2(180.0, 90.0)).all();
    let (origin, scale) = match options.unit {
        None if in_degrees => {
            let corner = bounds.min.to_array();
            drawing.warn(&format!(
                "it is in degrees, so it is laid flat, in metres east and north of {corner:?}"
            ));
            (bounds.min, metres_per_degree(bounds.centre().y))
        }
        unit => (DVec2::ZERO, DVec2::splat(unit.map_or(1.0, |unit| unit.metres()))),
    };
    for (index, mut feature) in features.into_iter().enumerate() {
        feature.points().for_each(|point| *point = (*point - origin) * scale);
        add(feature, index + 1, drawing)?;
    }
    Ok(())
}

fn add(
    Feature { name, role, polygons, lines }: Feature,
    number: usize,
    drawing: &mut Drawing,
) -> Result<(), InputError> {
    if let Some(&start) = polygons.iter().flatten().flatten().next() {
        let region = Region::checked(polygons).map_err(|fault| {
            drawing.error(
                &format!(
                    "in feature {number}, which starts at {}, {}",
                    show_point(start),
                    fault.problem
                ),
                &fault.fix,
            )
        })?;
        match role {
            None => drawing.floors.push(region),
            Some(Role::Wall) => drawing.solids.push(region),
            Some(Role::Exit) => drawing.exits.push((name.clone(), ExitShape::Area(region))),
        }
    }
    lines.into_iter().try_for_each(|line| match role {
        Some(Role::Exit) => drawing.add_exit(&name, line),
        _ => drawing.add_wall(&line),
    })
}

/// A member of an object in any letter case, or null.
fn member<'a>(object: &'a Value, key: &str) -> &'a Value {
    let found =
        object.as_object().and_then(|object| object.iter().find(|member| same_name(member.0, key)));
    found.map_or(&Value::Null, |member| member.1)
}

fn collect(geometry: &Value, feature: &mut Feature) -> Option<()> {
    fn list<T>(value: &Value, item: fn(&Value) -> Option<T>) -> Option<Vec<T>> {
        value.as_array()?.iter().map(item).collect()
    }
    fn line(value: &Value) -> Option<Vec<DVec2>> {
        list(value, |point| Some(dvec2(point.get(0)?.as_f64()?, point.get(1)?.as_f64()?)))
    }
    if geometry.is_null() {
        return Some(());
    }
    let coordinates = member(geometry, "coordinates");
    match member(geometry, "type").as_str()?.to_lowercase().as_str() {
        "polygon" => feature.polygons.push(list(coordinates, line)?),
        "multipolygon" => feature.polygons.extend(list(coordinates, |rings| list(rings, line))?),
        "linestring" => feature.lines.push(line(coordinates)?),
        "multilinestring" => feature.lines.extend(list(coordinates, line)?),
        "geometrycollection" => member(geometry, "geometries")
            .as_array()?
            .iter()
            .try_for_each(|part| collect(part, feature))?,
        "point" | "multipoint" => {}
        _ => return None,
    }
    Some(())
}

/// The lengths of a degree of longitude and of latitude on the WGS 84 ellipsoid.
fn metres_per_degree(latitude: f64) -> DVec2 {
    const EQUATOR_RADIUS: f64 = 6_378_137.0;
    const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;
    let DVec2 { x: cos, y: sin } = math::direction(latitude.to_radians());
    let flattening = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
    let across = EQUATOR_RADIUS / flattening.sqrt();
    dvec2(across * cos, across * (1.0 - ECCENTRICITY_SQUARED) / flattening) * 1_f64.to_radians()
}
