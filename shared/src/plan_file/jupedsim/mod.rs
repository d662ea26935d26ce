//! The geometry XML of JuPedSim before version 1: subrooms with walls and obstacles as chains of vertices, and
//! transitions, of which those that lead to room −1 are exits. A subroom lies in the plane z = A x + B y + C.

mod levels;

use super::sheet::{Coordinates, Form, Mark, Sheet, listed};
use super::storeys::OTHER_LEVELS;
use super::{PlanOptions, Role};
use crate::InputError;
use crate::text::Text;
use crate::unit::Unit;
use glam::DVec2;
use roxmltree::{Document, Node};
use std::collections::BTreeSet;

/// The parser recurses into each element.
const MAX_DEPTH: usize = 100;
const KNOWN: &str = "geometry rooms room subroom polygon vertex obstacle crossings crossing transitions transition file up down";

/// At least how deep its elements nest.
fn depth_of(text: &str) -> usize {
    let (mut depth, mut deepest) = (0_usize, 0);
    for tag in text.split('<').skip(1) {
        let is_empty = tag
            .split('>')
            .next()
            .is_some_and(|inside| inside.ends_with('/') && inside.matches('"').count() % 2 == 0);
        match tag.chars().next() {
            Some('/') => depth = depth.saturating_sub(1),
            Some('!' | '?') => {}
            _ => depth += usize::from(!is_empty),
        }
        deepest = deepest.max(depth);
    }
    deepest
}

fn parse<'a>(name: &str, text: &'a str) -> Result<Document<'a>, InputError> {
    if depth_of(text) > MAX_DEPTH {
        let problem = format!("its elements nest over {MAX_DEPTH} deep");
        return Err(InputError::new(name, problem, "check that it is the right file"));
    }
    Document::parse(text).map_err(|error| {
        InputError::new(
            name,
            format!("this is not valid XML: {error}"),
            "mend it at that line and column",
        )
    })
}

/// The ids of a room and of a subroom in it.
type Place = [String; 2];

/// A wall, or a way between two places.
struct Chain {
    path: Vec<DVec2>,
    kind: Kind,
    places: Vec<Place>,
    name: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Wall,
    Exit,
    Passage,
}

pub(super) fn read(text: &str, options: &PlanOptions, sheet: &mut Sheet) -> Result<(), InputError> {
    let text = text.trim_start();
    let document = parse(&sheet.name, text)?;
    let root = document.root_element();
    if !is(root, "geometry") {
        let (problem, fix) = match root.tag_name().name() {
            "svg" => ("it is an SVG picture".to_owned(), "save it as DXF or PNG, as Inkscape can"),
            "osm" => {
                ("it is OpenStreetMap XML".to_owned(), "convert it to GeoJSON, as osmtogeojson can")
            }
            "trajectories" => ("it holds trajectories".to_owned(), "read it with `cohue import`"),
            other => (
                format!("its root is <{other}>, not the <geometry> of JuPedSim"),
                "give WKT, GeoJSON, DXF, PNG or JuPedSim's geometry file",
            ),
        };
        return Err(sheet.error(&problem, fix));
    }
    (sheet.format, sheet.has_hollow_walls) = ("JuPedSim XML", true);
    let unit = attribute(root, "unit").map_or(Some(Unit::METRE), Unit::named);
    sheet.coordinates = unit.map_or(Coordinates::Unstated, Coordinates::In);

    let mut chains = chains_in(&sheet.name, &document)?;
    for name in root.descendants().filter(|node| is(*node, "file")).filter_map(|node| node.text()) {
        match sheet.neighbour(name) {
            Some(bytes) => {
                let other = Text::decode(name, &bytes)?.content;
                chains.extend(chains_in(name, &parse(name, other.trim_start())?)?);
            }
            None => sheet.warn(format!(
                "the file {} that it names is not beside it, and is left out",
                name.trim()
            )),
        }
    }
    let is_unknown =
        |node: &Node| node.is_element() && !KNOWN.split(' ').any(|known| is(*node, known));
    let unknown: BTreeSet<&str> =
        root.descendants().filter(is_unknown).map(|node| node.tag_name().name()).collect();
    if !unknown.is_empty() {
        sheet.warn(format!("the elements {} are left out", listed(unknown)));
    }

    let metres = options.unit.or(unit).map_or(1.0, Unit::metres);
    let (here, outcome) = levels::choose(root, &chains, metres, options, sheet);
    let is_here = |place: &Place| here.as_ref().is_none_or(|here| here.contains(place));
    let has_exit = sheet.is_one_of_several
        || chains.iter().any(|chain| chain.kind == Kind::Exit && chain.places.iter().any(is_here));
    for Chain { path, kind, places, name } in chains {
        let (layer, role) = match kind {
            _ if here.is_some() && !places.iter().any(is_here) => (OTHER_LEVELS, Role::LeftOut),
            Kind::Wall => ("walls", Role::Wall),
            Kind::Exit => ("exits", Role::Exit),
            Kind::Passage if places.iter().all(is_here) => ("crossings", Role::Door),
            Kind::Passage => {
                ("ways to other levels", if has_exit { Role::Wall } else { Role::Exit })
            }
        };
        let index = sheet.layer(layer, role);
        sheet.layers[index].is_ours = layer == OTHER_LEVELS;
        sheet.add(Mark { name, ..Mark::new(index, Form::Line, vec![path]) })?;
    }
    outcome
}

fn chains_in(name: &str, document: &Document) -> Result<Vec<Chain>, InputError> {
    let mut chains = Vec::new();
    for node in document.descendants() {
        let text = |key: &str| attribute(node, key).unwrap_or_default().trim().to_owned();
        let (kind, places) = if is(node, "polygon") {
            (Kind::Wall, vec![place_of(node)])
        } else if is(node, "crossing") {
            let [room, _] = place_of(node);
            (
                Kind::Passage,
                ["subroom1_id", "subroom2_id"].map(|key| [room.clone(), text(key)]).to_vec(),
            )
        } else if is(node, "transition") {
            let sides = [1, 2]
                .map(|side| ["room", "subroom"].map(|kind| text(&format!("{kind}{side}_id"))));
            let inside: Vec<Place> = sides.into_iter().filter(|place| place[0] != "-1").collect();
            (if inside.len() < 2 { Kind::Exit } else { Kind::Passage }, inside)
        } else {
            continue;
        };
        let corner = |vertex: Node| {
            number(vertex, "px").zip(number(vertex, "py")).map(DVec2::from).ok_or_else(|| {
                InputError::new(name, "this vertex lacks a number", "give it px and py")
                    .at(document.input_text(), vertex.range())
            })
        };
        let vertices = node.children().filter(|child| is(*child, "vertex"));
        let mut path: Vec<DVec2> = vertices.map(corner).collect::<Result<_, _>>()?;
        let is_lone_obstacle = |parent: Node| {
            is(parent, "obstacle")
                && parent.children().filter(Node::is_element).take(2).count() == 1
        };
        if node.parent().is_some_and(is_lone_obstacle) {
            path.extend(path.first().copied());
        }
        chains.push(Chain { path, kind, places, name: text("caption") });
    }
    Ok(chains)
}

fn place_of(node: Node) -> Place {
    ["room", "subroom"].map(|kind| {
        let around = node.ancestors().find(|around| is(*around, kind));
        around.and_then(|around| attribute(around, "id")).unwrap_or_default().trim().to_owned()
    })
}

fn is(node: Node, name: &str) -> bool {
    node.tag_name().name().eq_ignore_ascii_case(name)
}

fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attributes()
        .find(|found| found.name().eq_ignore_ascii_case(name))
        .map(|found| found.value())
}

fn number(node: Node, name: &str) -> Option<f64> {
    attribute(node, name)?
        .trim()
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}
