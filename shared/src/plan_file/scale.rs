//! Brings a sheet to metres, and doubts a unit that makes no sense.

use super::sheet::{Coordinates, Form, Sheet};
use super::{PlanOptions, Role, strays};
use crate::InputError;
use crate::geometry::Rect;
use crate::limits::{MAX_COORDINATE, MAX_EXTENT};
use crate::math;
use crate::text::rounded;
use crate::unit::Unit;
use glam::{DVec2, dvec2};
use std::ops::RangeInclusive;

const EQUATOR_RADIUS: f64 = 6_378_137.0;
/// What is under this many degrees across is no plan in metres.
const MOST_DEGREES: f64 = 0.2;
/// The sizes of a plan that raise no doubt, in metres.
pub(super) const USUAL_SIZES: RangeInclusive<f64> = 1.0..=2000.0;

#[derive(Clone, Copy, PartialEq)]
enum System {
    Flat(Unit),
    Degrees,
    WebMercator,
}

/// The system with a name such as `urn:ogc:def:crs:EPSG::3857`, if it is known.
fn system_named(name: &str) -> Option<System> {
    let code = name.trim().rsplit([':', '/']).next()?;
    Some(match code.parse::<u32>() {
        Err(_) if code.to_uppercase().starts_with("CRS") => System::Degrees,
        Ok(4326 | 4258 | 4269 | 4283 | 4979) => System::Degrees,
        Ok(3857 | 3785 | 900_913 | 102_100) => System::WebMercator,
        // The state planes of the United States that are in feet.
        Ok(2222..=2289) => System::Flat(Unit::named("usft")?),
        // UTM on several datums, and the national grids of western Europe.
        Ok(
            32601..=32660
            | 32701..=32760
            | 25828..=25838
            | 26901..=26923
            | 28348..=28358
            | 31466..=31469,
        ) => System::Flat(Unit::METRE),
        Ok(2056 | 2154 | 2180 | 3006 | 3067 | 21781 | 27700 | 28992 | 31370) => {
            System::Flat(Unit::METRE)
        }
        _ => return None,
    })
}

fn looks_like_degrees(sheet: &Sheet) -> bool {
    let shapes = sheet.marks.iter().filter(|mark| !matches!(mark.form, Form::Point(_)));
    let bounds: Vec<Rect> = shapes.map(|mark| mark.bounds()).collect();
    let is_small = |bounds: &Rect, most| {
        bounds.size().max_element() < most && bounds.centre().abs().cmple(dvec2(180.0, 90.0)).all()
    };
    bounds.iter().copied().reduce(Rect::union).is_some_and(|all| is_small(&all, MOST_DEGREES))
        || 4 * bounds.iter().filter(|each| is_small(each, 0.01)).count() > 3 * bounds.len()
}

/// Gives the unit that it was in, unless it was on the globe.
pub(super) fn to_metres(sheet: &mut Sheet, options: &PlanOptions) -> Option<Unit> {
    let by_its_looks = |sheet: &Sheet| {
        if looks_like_degrees(sheet) { System::Degrees } else { System::Flat(Unit::METRE) }
    };
    let system = match (options.unit, sheet.coordinates.clone()) {
        (Some(unit), _) | (None, Coordinates::In(unit)) => System::Flat(unit),
        (None, Coordinates::Unstated) => System::Flat(Unit::METRE),
        (None, Coordinates::MetresOrDegrees) => by_its_looks(sheet),
        (None, Coordinates::System(name)) => match system_named(&name) {
            // Some programs name degrees whatever they write.
            Some(System::Degrees) if looks_like_degrees(sheet) => System::Degrees,
            Some(System::Degrees) | None => {
                sheet.warn(format!(
                    "its coordinate system, {name}, is not known or does not fit its numbers; check a length \
                     against the scale bar of `cohue check -o`, and give `unit` if it is off"
                ));
                by_its_looks(sheet)
            }
            Some(system) => system,
        },
    };
    let rough_scale = match system {
        System::Flat(unit) => unit.metres(),
        System::Degrees => EQUATOR_RADIUS.to_radians(),
        System::WebMercator => 1.0,
    };
    let building = strays::set_aside(sheet, rough_scale).unwrap_or_default();
    // Every storey, and whatever else is near, has its say in the corner, so that it is the same for all.
    let site = building.grown(MOST_DEGREES * EQUATOR_RADIUS.to_radians() / rough_scale);
    let shapes = sheet
        .marks
        .iter()
        .filter(|mark| !matches!(mark.form, Form::Point(_)))
        .map(|mark| mark.bounds());
    let site =
        shapes.filter(|bounds| site.union(*bounds) == site).reduce(Rect::union).unwrap_or(building);

    let (from, scale, to) = match system {
        System::Flat(unit) => (DVec2::ZERO, DVec2::splat(unit.metres()), DVec2::ZERO),
        System::Degrees => {
            let corner = site.min.to_array();
            sheet.warn(format!(
                "it is in degrees, so it is laid flat, in metres east and north of {corner:?}"
            ));
            (
                site.min,
                metres_per_radian(site.centre().y.to_radians()) * 1_f64.to_radians(),
                DVec2::ZERO,
            )
        }
        System::WebMercator => {
            let latitude = libm::atan(libm::sinh(site.centre().y / EQUATOR_RADIUS));
            let scale = metres_per_radian(latitude) * dvec2(1.0, math::direction(latitude).x)
                / EQUATOR_RADIUS;
            sheet.warn(format!(
                "it is in Web Mercator (EPSG:3857), which stretches lengths there by {}, so it is shrunk to \
                 true metres about its corner {:?}",
                rounded(1.0 / scale.x, 3),
                site.min.to_array()
            ));
            (site.min, scale, site.min)
        }
    };
    let unit = if let System::Flat(unit) = system { Some(unit) } else { None };
    for mark in &mut sheet.marks {
        mark.paths.iter_mut().flatten().for_each(|corner| *corner = (*corner - from) * scale + to);
        mark.height *= unit.map_or(1.0, Unit::metres);
    }
    unit
}

/// The lengths of a radian of longitude and of latitude on the WGS 84 ellipsoid.
fn metres_per_radian(latitude: f64) -> DVec2 {
    const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;
    let DVec2 { x: cos, y: sin } = math::direction(latitude);
    let flattening = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
    let across = EQUATOR_RADIUS / flattening.sqrt();
    dvec2(across * cos, across * (1.0 - ECCENTRICITY_SQUARED) / flattening)
}

fn extent(sheet: &Sheet) -> Option<Rect> {
    sheet.used().map(|(_, mark)| mark.bounds()).reduce(Rect::union)
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// The unit that makes a sheet most like a building, and advice to give it. The sheet is in units of `now`.
fn propose(sheet: &Sheet, now: f64) -> Option<(Unit, String)> {
    let size = extent(sheet)?.size() / now;
    let openings =
        sheet.used().filter(|(_, mark)| matches!(sheet.role_of(mark), Role::Exit | Role::Door));
    let opening =
        median(openings.map(|(_, mark)| mark.bounds().size().max_element() / now).collect());
    let oddness = |unit: &Unit| {
        let off = |length: f64, usual: f64| libm::log(length * unit.metres() / usual).abs();
        off(size.max_element(), 35.0)
            + opening.filter(|width| *width > 0.0).map_or(0.0, |width| off(width, 1.5))
    };
    let units = ["m", "cm", "mm"].into_iter().filter_map(Unit::named);
    let unit = units.min_by(|a, b| oddness(a).total_cmp(&oddness(b)))?;
    let [width, height] = (size * unit.metres()).to_array().map(|side| rounded(side, 1));
    let advice = format!(
        "in {unit} it would be {width} × {height} m: give `unit = \"{unit}\"` under [space], or --geometry-unit {unit}"
    );
    Some((unit, advice))
}

/// For a sheet that says nothing of its unit: the likeliest, and the refusal that proposes it.
pub(super) fn missing_unit(sheet: &Sheet, options: &PlanOptions) -> Option<(Unit, InputError)> {
    let is_missing = sheet.coordinates == Coordinates::Unstated && options.unit.is_none();
    if is_missing && sheet.format == "PNG" {
        let fix =
            "give the metres in one pixel: `scale = 0.05` under [space], or --geometry-scale 0.05";
        return Some((
            Unit::from_metres(0.05)?,
            sheet.error("a picture does not say how large it is", fix),
        ));
    }
    let (unit, advice) = is_missing.then(|| propose(sheet, 1.0)).flatten()?;
    Some((unit, sheet.error("the drawing does not say what its unit is", &advice)))
}

/// Warns of a size that no building has, and refuses one that cannot be worked with.
pub(super) fn doubt_the_unit(sheet: &mut Sheet, unit: Option<Unit>) -> Result<(), InputError> {
    let Some(bounds) = extent(sheet) else { return Ok(()) };
    let (across, unit) = (bounds.size().max_element(), unit.unwrap_or(Unit::METRE));
    let pieces = sheet.used().flat_map(|(_, mark)| &mark.paths).flat_map(|path| path.windows(2));
    // The median piece of wall in a real building is not this long, but in centimetres it is.
    let is_coarse = median(pieces.map(|ends| ends[0].distance(ends[1])).collect()) > Some(150.0);
    let problem = format!("read in {unit}, it is {} m across", rounded(across, 2));
    let advice = match propose(sheet, unit.metres()) {
        Some((other, advice)) if other != unit => advice,
        _ => "give the metres in one of its units as `scale` under [space], or --geometry-scale"
            .to_owned(),
    };
    if across > MAX_EXTENT {
        return Err(sheet.error(&problem, &advice));
    }
    if bounds.min.abs().max(bounds.max.abs()).max_element() > MAX_COORDINATE {
        return Err(sheet.error(
            &format!("read in {unit}, it lies far off any map"),
            "check its unit, or move it to the origin",
        ));
    }
    if is_coarse || !USUAL_SIZES.contains(&across) {
        sheet.warn(format!("{problem}; {advice}"));
    }
    Ok(())
}
