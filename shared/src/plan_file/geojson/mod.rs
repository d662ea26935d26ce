//! GeoJSON: polygons are floor and lines are walls, unless a feature's properties say otherwise.

mod flights;
mod indoor;

use super::roles::Name;
use super::sheet::{Coordinates, Form, Mark, Sheet, counted, listed};
use super::storeys::{self, OTHER_LEVELS};
use super::{PlanOptions, Role};
use crate::InputError;
use crate::geometry::wkt::Part;
use crate::text::{Text, same_name};
use glam::{DVec3, dvec3};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

/// The properties that may name a feature's role. The first that is there decides.
const ROLE_KEYS: [&str; 6] = ["role", "type", "kind", "layer", "class", "name"];
const LEVEL_KEYS: [&str; 5] = ["level", "level_id", "floor", "storey", "repeat_on"];
/// The files of an IMDF archive that go with its units.
const IMDF_FILES: [&str; 4] = ["level", "opening", "fixture", "kiosk"];

struct Feature<'a> {
    number: usize,
    item: &'a Value,
    parts: Vec<Part>,
}

impl Feature<'_> {
    /// A property as text. Of a name in several languages, that is the first.
    fn text(&self, key: &str) -> Option<String> {
        let properties = member(self.item, "properties");
        // Overpass keeps OpenStreetMap's tags apart, and IMDF has the kind of a feature outside its properties.
        let outside = if key == "feature_type" { self.item } else { member(properties, "tags") };
        match [properties, outside]
            .map(|within| member(within, key))
            .into_iter()
            .find(|value| !value.is_null())?
        {
            Value::String(text) => Some(text.trim().to_owned()),
            Value::Number(number) => Some(number.as_f64()?.to_string()),
            Value::Object(names) => Some(names.values().next()?.as_str()?.to_owned()),
            _ => None,
        }
    }

    /// How wide the thing that a point stands for is, in metres.
    fn width(&self) -> Option<f64> {
        let number = |key| {
            self.text(key)?.trim_end_matches('m').trim().replace(',', ".").parse::<f64>().ok()
        };
        let stated = ["width", "door:width", "diameter"].into_iter().find_map(number);
        stated
            .or_else(|| Some(2.0 * number("radius")?))
            .filter(|width| (0.01..=50.0).contains(width))
    }

    /// The levels that it is on, from a list like `-1;0` or a range like `0-3`. With none, it is on all.
    fn levels(&self, names: &BTreeMap<String, String>) -> BTreeSet<String> {
        let expand = |level: &str| {
            let range = level.rmatch_indices('-').find_map(|(at, _)| {
                Some(level[..at].parse::<i8>().ok()?..=level[at + 1..].parse::<i8>().ok()?)
            });
            match range.filter(|range| !range.is_empty()) {
                Some(range) => range.map(|level| level.to_string()).collect(),
                None => vec![names.get(level).map_or(level, String::as_str).to_owned()],
            }
        };
        let lists: Vec<String> = LEVEL_KEYS.into_iter().filter_map(|key| self.text(key)).collect();
        let levels = lists.iter().flat_map(|list| list.split(';')).map(str::trim);
        levels.filter(|level| !level.is_empty()).flat_map(expand).collect()
    }
}

/// What a feature is for.
struct Meaning {
    layer: String,
    /// `None` leaves it to its geometry.
    role: Option<Role>,
    /// Whether it is a floor with walls around it.
    is_walled: bool,
    /// Whether it is a door that is said to lead outdoors.
    is_an_entrance: bool,
}

impl Meaning {
    fn new(layer: &str, role: Option<Role>) -> Self {
        Self { layer: layer.to_owned(), role, is_walled: false, is_an_entrance: false }
    }

    fn by_its_words(feature: &Feature, options: &PlanOptions) -> Self {
        let Some((key, word)) =
            ROLE_KEYS.into_iter().find_map(|key| Some((key, feature.text(key)?)))
        else {
            return Self::new("", None);
        };
        let name = Name::new(&word);
        let is_an_area = matches!(feature.parts.first(), Some(Part::Polygon(_)));
        let role = match options.role_of(&word) {
            listed if options.listed_role(&word).is_some() => listed,
            Some(Role::Wall) if is_an_area && name.holds("outline boundary") => Some(Role::Floor),
            None if key != "name" && (name.is_of_notes() || name.is_of_signs()) => {
                Some(Role::LeftOut)
            }
            role => role,
        };
        Self::new(if key == "name" && role.is_none() { "" } else { &word }, role)
    }
}

fn parse(name: &str, text: &str) -> Result<Value, InputError> {
    serde_json::from_str(text).map_err(|error| {
        let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        let column = error.column().saturating_sub(1);
        InputError::new(name, format!("this is not valid JSON: {error}"), "export it again")
            .at_line(error.line(), line, column..column)
    })
}

fn items_of(root: &Value) -> &[Value] {
    member(root, "features").as_array().map_or(std::slice::from_ref(root), Vec::as_slice)
}

pub(super) fn read(text: &str, options: &PlanOptions, sheet: &mut Sheet) -> Result<(), InputError> {
    let mut roots = vec![parse(&sheet.name, text)?];
    let system = member(member(&roots[0], "crs"), "properties");
    sheet.coordinates = match (member(system, "name").as_str(), member(system, "code")) {
        (Some(name), _) => Coordinates::System(name.to_owned()),
        (None, Value::Null) => Coordinates::MetresOrDegrees,
        (None, code) => Coordinates::System(format!("EPSG:{}", code.to_string().trim_matches('"'))),
    };
    if items_of(&roots[0]).iter().all(|item| member(item, "feature_type") == "unit") {
        for name in IMDF_FILES.map(|kind| format!("{kind}.geojson")) {
            if let Some(bytes) = sheet.neighbour(&name) {
                roots.push(parse(&name, &Text::decode(&name, &bytes)?.content)?);
                sheet.warn(format!("{name}, which lies beside it, is read with it"));
            }
        }
    }
    let features = features_of(&roots, sheet)?;
    let scheme = indoor::Scheme::of(&features);
    sheet.format = scheme.map_or("GeoJSON", indoor::Scheme::name);
    let meanings: Vec<Meaning> = features
        .iter()
        .map(|feature| {
            let Some(scheme) = scheme else { return Meaning::by_its_words(feature, options) };
            let meaning = scheme.meaning(feature, options);
            Meaning { role: options.listed_role(&meaning.layer).or(meaning.role), ..meaning }
        })
        .collect();

    let names = indoor::level_names(&features);
    let on: Vec<BTreeSet<String>> = features.iter().map(|feature| feature.levels(&names)).collect();
    let used =
        || on.iter().zip(&meanings).filter(|(_, meaning)| meaning.role != Some(Role::LeftOut));
    let mut levels: Vec<String> =
        used().flat_map(|(on, _)| on).collect::<BTreeSet<_>>().into_iter().cloned().collect();
    levels
        .sort_by_key(|level| level.parse::<f64>().map_or(i64::MAX, |number| (1e3 * number) as i64));
    let ways_out =
        used().filter(|(_, meaning)| meaning.role == Some(Role::Exit) || meaning.is_an_entrance);
    let with_exits: BTreeSet<&String> = ways_out.flat_map(|(on, _)| on).collect();
    let (chosen, outcome) = match levels.is_empty() {
        true => (0, Ok(())),
        false => {
            storeys::choose(sheet, options, &levels, |level| with_exits.contains(&levels[level]))
        }
    };
    sheet.heights = flights::heights_of(&levels, &features, &on).unwrap_or_default();
    for ((feature, meaning), on) in features.iter().zip(meanings).zip(&on) {
        if sheet.is_one_of_several && on.len() > 1 && flights::add(feature, on, &levels, sheet) {
            continue;
        }
        let is_elsewhere =
            !on.is_empty() && levels.get(chosen).is_some_and(|level| !on.contains(level));
        add(
            feature,
            &if is_elsewhere { Meaning::new(OTHER_LEVELS, Some(Role::LeftOut)) } else { meaning },
            sheet,
        )?;
    }
    let mut left_out: BTreeMap<&str, usize> = BTreeMap::new();
    for layer in sheet.marks.iter().map(|mark| &sheet.layers[mark.layer]) {
        if layer.role == Role::LeftOut
            && !layer.is_ours
            && options.listed_role(&layer.name).is_none()
        {
            *left_out.entry(&layer.name).or_default() += 1;
        }
    }
    if !left_out.is_empty() {
        let kinds = listed(left_out.iter().map(|(layer, count)| format!("{layer} ({count})")));
        sheet.warn(format!("these features are left out: {kinds}"));
    }
    outcome
}

fn features_of<'a>(roots: &'a [Value], sheet: &mut Sheet) -> Result<Vec<Feature<'a>>, InputError> {
    let (mut features, mut faulty, mut empty) = (Vec::new(), Vec::new(), 0);
    for (index, item) in roots.iter().flat_map(items_of).enumerate() {
        let is_a_feature =
            member(item, "type").as_str().is_some_and(|kind| same_name(kind, "feature"));
        let mut parts = Vec::new();
        match collect(if is_a_feature { member(item, "geometry") } else { item }, &mut parts) {
            Some(()) => empty += usize::from(parts.is_empty()),
            None => faulty.push(index + 1),
        }
        features.push(Feature { number: index + 1, item, parts });
    }
    if features.iter().all(|feature| feature.parts.is_empty()) {
        let (problem, fix) = match faulty.first() {
            _ if member(&roots[0], "type") == "Topology" => {
                ("it is TopoJSON".to_owned(), "convert it to GeoJSON")
            }
            Some(first) => (
                format!("feature {first} has no valid geometry"),
                "give polygons or lines, with [x, y] coordinates",
            ),
            None => ("it has no shapes".to_owned(), "give GeoJSON with polygons or lines"),
        };
        return Err(sheet.error(&problem, fix));
    }
    if !faulty.is_empty() {
        sheet.warn(format!("left out, for a faulty geometry: feature {}", listed(faulty)));
    }
    if empty > 0 {
        sheet.warn(format!("left out, for having no geometry: {}", counted(empty, "feature")));
    }
    Ok(features)
}

fn add(feature: &Feature, meaning: &Meaning, sheet: &mut Sheet) -> Result<(), InputError> {
    let name = feature.text("name").unwrap_or_default();
    let mut put = |layer: &str, role, form, paths: &[Vec<DVec3>]| {
        let index = sheet.layer(layer, role);
        sheet.layers[index].is_a_guess = meaning.is_an_entrance;
        sheet.layers[index].is_ours = layer == OTHER_LEVELS;
        sheet.add(Mark {
            name: name.clone(),
            feature: Some(feature.number),
            ..Mark::in_space(index, form, paths)
        })
    };
    for part in &feature.parts {
        let (plural, usual, form, paths) = match part {
            Part::Polygon(rings) => ("polygons", Role::Floor, Form::Polygon, rings.clone()),
            Part::Line(line) => ("lines", Role::Wall, Form::Line, vec![line.clone()]),
            Part::Point(point) => {
                ("points", Role::LeftOut, Form::Point(feature.width()), vec![vec![*point]])
            }
        };
        let layer = if meaning.layer.is_empty() { plural } else { &meaning.layer };
        let role = meaning.role.unwrap_or(usual);
        put(layer, role, form, &paths)?;
        if meaning.is_walled && role == Role::Floor {
            paths.chunks(1).try_for_each(|ring| {
                put(&format!("walls of {layer}"), Role::Wall, Form::Line, ring)
            })?;
        }
    }
    Ok(())
}

/// A member of an object in any letter case, or null.
fn member<'a>(object: &'a Value, key: &str) -> &'a Value {
    let found = object.as_object().and_then(|object| {
        object.get(key).or_else(|| {
            Some(object.iter().find(|member| member.0.trim().eq_ignore_ascii_case(key))?.1)
        })
    });
    found.unwrap_or(&Value::Null)
}

fn collect(geometry: &Value, parts: &mut Vec<Part>) -> Option<()> {
    fn list<T>(value: &Value, item: fn(&Value) -> Option<T>) -> Option<Vec<T>> {
        value.as_array()?.iter().map(item).collect()
    }
    fn point(value: &Value) -> Option<DVec3> {
        let height = value.get(2).and_then(Value::as_f64).unwrap_or(0.0);
        Some(dvec3(value.get(0)?.as_f64()?, value.get(1)?.as_f64()?, height))
    }
    fn line(value: &Value) -> Option<Vec<DVec3>> {
        list(value, point)
    }
    let coordinates = member(geometry, "coordinates");
    if geometry.is_null() || coordinates.as_array().is_some_and(Vec::is_empty) {
        return Some(());
    }
    match member(geometry, "type").as_str()?.to_lowercase().as_str() {
        "point" => parts.push(Part::Point(point(coordinates)?)),
        "multipoint" => parts.extend(line(coordinates)?.into_iter().map(Part::Point)),
        "linestring" => parts.push(Part::Line(line(coordinates)?)),
        "multilinestring" => parts.extend(list(coordinates, line)?.into_iter().map(Part::Line)),
        "polygon" => parts.push(Part::Polygon(list(coordinates, line)?)),
        "multipolygon" => parts
            .extend(list(coordinates, |rings| list(rings, line))?.into_iter().map(Part::Polygon)),
        "geometrycollection" => {
            member(geometry, "geometries")
                .as_array()?
                .iter()
                .try_for_each(|part| collect(part, parts))?;
        }
        _ => return None,
    }
    Some(())
}
