//! The geometry XML of JuPedSim before version 1: walls and obstacles as chains of vertices, and
//! transitions, of which those that lead to room −1 are exits.

use super::PlanOptions;
use super::drawing::Drawing;
use crate::InputError;
use crate::unit::Unit;
use glam::{DVec2, dvec2};
use roxmltree::{Document, Node};

/// The parser recurses into each element.
const MAX_DEPTH: usize = 100;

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

pub(super) fn read(
    text: &str,
    options: &PlanOptions,
    drawing: &mut Drawing,
) -> Result<(), InputError> {
    let text = text.trim_start();
    if depth_of(text) > MAX_DEPTH {
        return Err(drawing.error(
            &format!("its elements nest over {MAX_DEPTH} deep"),
            "check that it is the right file",
        ));
    }
    let document = Document::parse(text).map_err(|error| {
        drawing.error(&format!("this is not valid XML: {error}"), "mend it at that line and column")
    })?;
    let root = document.root_element();
    if !is(root, "geometry") {
        let problem =
            format!("its root is <{}>, not the <geometry> of JuPedSim", root.tag_name().name());
        return Err(
            drawing.error(&problem, "give WKT, GeoJSON, DXF, PNG or JuPedSim's geometry file")
        );
    }
    let unit = options.unit.or(attribute(root, "unit").map_or(Some(Unit::METRE), Unit::named));
    let unit = unit.ok_or_else(|| {
        drawing.error("its unit is unknown", super::dxf::UNIT_FIX).at(text, root.range())
    })?;

    for node in root.descendants() {
        let leads_out =
            || ["room1_id", "room2_id"].iter().any(|key| attribute(node, key) == Some("-1"));
        let is_exit = is(node, "transition") && leads_out();
        if !is_exit && !is(node, "polygon") {
            continue;
        }
        let corner = |vertex: Node| {
            let number = |key| attribute(vertex, key)?.trim().replace(',', ".").parse::<f64>().ok();
            let corner = number("px").zip(number("py")).map(|(x, y)| dvec2(x, y) * unit.metres());
            corner.ok_or_else(|| {
                drawing
                    .error("this vertex lacks a number", "give it px and py")
                    .at(text, vertex.range())
            })
        };
        let vertices = node.children().filter(|child| is(*child, "vertex"));
        let mut path: Vec<DVec2> = vertices.map(corner).collect::<Result<_, _>>()?;
        if is_exit {
            drawing.add_exit(attribute(node, "caption").unwrap_or_default(), path)?;
            continue;
        }
        let is_lone_obstacle = |parent: Node| {
            is(parent, "obstacle") && parent.children().filter(Node::is_element).count() == 1
        };
        if node.parent().is_some_and(is_lone_obstacle) {
            path.extend(path.first().copied());
        }
        drawing.add_wall(&path)?;
    }
    Ok(())
}

fn is(node: Node, name: &str) -> bool {
    node.tag_name().name().eq_ignore_ascii_case(name)
}

fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attributes()
        .find(|found| found.name().eq_ignore_ascii_case(name))
        .map(|found| found.value())
}
