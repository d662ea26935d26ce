//! DXF: lines, polylines, arcs, circles and blocks of them, on layers for walls and for exits.

use super::drawing::Drawing;
use super::{PlanOptions, Role};
use crate::InputError;
use crate::geometry::circle_sides;
use crate::limits::MAX_CORNERS;
use crate::math;
use crate::text::{same_name, suggest};
use dxf::entities::{Entity, EntityType, Insert};
use dxf::enums::Units;
use glam::{DAffine2, DMat2, DVec2, dvec2};
use std::collections::BTreeSet;
use std::f64::consts::TAU;

pub(super) const UNIT_FIX: &str =
    "give its unit: `unit = \"mm\"` under [space], or --geometry-unit mm";
/// How deep blocks may nest. A block that holds itself would go on for ever.
const MAX_NESTING: usize = 16;

pub(super) fn read(
    mut bytes: &[u8],
    options: &PlanOptions,
    drawing: &mut Drawing,
) -> Result<(), InputError> {
    let file =
        dxf::Drawing::load_with_encoding(&mut bytes, encoding_rs::UTF_8).map_err(|error| {
            drawing.error(
                &format!("this is not valid DXF: {error}"),
                "export it again from the CAD program",
            )
        })?;
    let scale =
        options.unit.map(|unit| unit.metres()).or(metres_in(file.header.default_drawing_units));
    let scale = scale
        .ok_or_else(|| drawing.error("the drawing does not say what its unit is", UNIT_FIX))?;

    let mut tracer =
        Tracer { file: &file, paths: Vec::new(), unread: BTreeSet::new(), budget: MAX_CORNERS };
    let in_model_space = file.entities().filter(|entity| !entity.common.is_in_paper_space);
    for entity in in_model_space {
        tracer.trace(entity, DAffine2::from_scale(DVec2::splat(scale)), "0", 0).ok_or_else(
            || {
                drawing.error(
                    "its blocks nest or repeat beyond any real plan",
                    "explode them in the CAD program",
                )
            },
        )?;
    }

    let layers: BTreeSet<&str> = tracer.paths.iter().map(|path| path.0).collect();
    let is_missing = |wanted: &&String| !layers.iter().any(|layer| same_name(layer, wanted));
    if let Some(wanted) = options.wall_layers.iter().chain(&options.exit_layers).find(is_missing) {
        let problem = format!("nothing is drawn on a layer called `{wanted}`");
        return Err(drawing.error(&problem, &suggest(wanted, layers.iter().copied())));
    }
    let has_wall_layer = layers.iter().any(|layer| options.role_of(layer) == Some(Role::Wall));
    let role_of = |layer: &str| options.role_of(layer).or((!has_wall_layer).then_some(Role::Wall));
    let unnamed: Vec<&str> =
        layers.iter().copied().filter(|layer| options.role_of(layer).is_none()).collect();
    if options.wall_layers.is_empty() && unnamed.len() > usize::from(!has_wall_layer) {
        let fate = if has_wall_layer { "left out" } else { "all taken as walls" };
        drawing.warn(&format!(
            "the layers {} are {fate}; `wall_layers` or --wall-layers chooses",
            unnamed.join(", ")
        ));
    }
    for (layer, kind) in tracer.unread.iter().filter(|(layer, _)| role_of(layer).is_some()) {
        drawing
            .warn(&format!("a {kind} on the layer {layer} is left out; turn it into a polyline"));
    }
    let mut exit_paths = Vec::new();
    for (layer, path) in tracer.paths {
        match role_of(layer) {
            Some(Role::Wall) => drawing.add_wall(&path)?,
            Some(Role::Exit) => exit_paths.push((layer, path)),
            None => {}
        }
    }
    join_ends(exit_paths).into_iter().try_for_each(|(layer, path)| drawing.add_exit(layer, path))
}

fn metres_in(units: Units) -> Option<f64> {
    Some(match units {
        Units::Inches => 0.0254,
        Units::Feet => 0.3048,
        Units::Yards => 0.9144,
        Units::Millimeters => 0.001,
        Units::Centimeters => 0.01,
        Units::Decimeters => 0.1,
        Units::Meters => 1.0,
        Units::Kilometers => 1000.0,
        _ => return None,
    })
}

/// A layer, and a line on it in metres.
type Path<'a> = (&'a str, Vec<DVec2>);

/// Joins paths of one layer that meet end to end, so that four lines can be one rectangular exit.
fn join_ends(mut paths: Vec<Path>) -> Vec<Path> {
    let meet =
        |a: Option<&DVec2>, b: Option<&DVec2>| a.zip(b).is_some_and(|(a, b)| a.distance(*b) < 1e-3);
    let mut joined = Vec::new();
    while !paths.is_empty() {
        let (layer, mut path) = paths.remove(0);
        for _both_ends in 0..2 {
            let continues = |path: &[DVec2], (other_layer, other): &Path| {
                *other_layer == layer
                    && (meet(path.last(), other.first()) || meet(path.last(), other.last()))
            };
            while let Some(next) = paths.iter().position(|other| continues(&path, other)) {
                let (_, mut other) = paths.remove(next);
                if !meet(path.last(), other.first()) {
                    other.reverse();
                }
                path.extend(&other[1..]);
            }
            path.reverse();
        }
        if meet(path.first(), path.last()) {
            path.pop();
            path.extend(path.first().copied());
        }
        joined.push((layer, path));
    }
    joined
}

struct Tracer<'a> {
    file: &'a dxf::Drawing,
    paths: Vec<Path<'a>>,
    /// The layer and kind of each curve that is not read.
    unread: BTreeSet<(&'a str, &'static str)>,
    /// How many more entities and corners may be traced.
    budget: usize,
}

fn flat(point: &dxf::Point) -> DVec2 {
    dvec2(point.x, point.y)
}

impl<'a> Tracer<'a> {
    /// Gives `None` if the budget or the nesting runs out.
    fn trace(
        &mut self,
        entity: &'a Entity,
        place: DAffine2,
        outer_layer: &'a str,
        depth: usize,
    ) -> Option<()> {
        // Within a block, layer 0 means the layer that the block is put on.
        let layer = if entity.common.layer == "0" { outer_layer } else { &entity.common.layer };
        let scale = place.matrix2.determinant().abs().sqrt();
        // What CAD mirrors is stored as seen from below, with its normal pointing down.
        let facing = |normal: &dxf::Vector| {
            place * DAffine2::from_scale(dvec2(1_f64.copysign(normal.z), 1.0))
        };
        self.budget = self.budget.checked_sub(1)?;
        let (path, place) = match &entity.specific {
            EntityType::Line(line) => (vec![flat(&line.p1), flat(&line.p2)], place),
            EntityType::Circle(circle) => {
                (arc(flat(&circle.center), circle.radius, 0.0, TAU, scale), facing(&circle.normal))
            }
            EntityType::Arc(curve) => {
                let start = curve.start_angle.to_radians();
                let sweep =
                    TAU - (curve.start_angle - curve.end_angle).rem_euclid(360.0).to_radians();
                (arc(flat(&curve.center), curve.radius, start, sweep, scale), facing(&curve.normal))
            }
            EntityType::LwPolyline(line) => {
                let corners =
                    line.vertices.iter().map(|corner| (dvec2(corner.x, corner.y), corner.bulge));
                (
                    polyline(corners.collect(), line.is_closed(), scale),
                    facing(&line.extrusion_direction),
                )
            }
            EntityType::Polyline(line) => {
                let corners = line.vertices().map(|corner| (flat(&corner.location), corner.bulge));
                (polyline(corners.collect(), line.is_closed(), scale), facing(&line.normal))
            }
            EntityType::Insert(insert) => {
                return self.trace_block(insert, facing(&insert.extrusion_direction), layer, depth);
            }
            EntityType::Spline(_) => return self.skip(layer, "spline"),
            EntityType::Ellipse(_) => return self.skip(layer, "ellipse"),
            EntityType::MLine(_) => return self.skip(layer, "multiline"),
            EntityType::Solid(_) | EntityType::Face3D(_) => {
                return self.skip(layer, "filled face");
            }
            _ => return Some(()),
        };
        self.budget = self.budget.checked_sub(path.len())?;
        if path.len() > 1 {
            self.paths.push((
                layer,
                path.into_iter().map(|point| place.transform_point2(point)).collect(),
            ));
        }
        Some(())
    }

    /// Notes something that is not read, and goes on.
    fn skip(&mut self, layer: &'a str, kind: &'static str) -> Option<()> {
        self.unread.insert((layer, kind));
        Some(())
    }

    fn trace_block(
        &mut self,
        insert: &Insert,
        place: DAffine2,
        layer: &'a str,
        depth: usize,
    ) -> Option<()> {
        let Some(block) = self.file.blocks().find(|block| same_name(&block.name, &insert.name))
        else {
            return self.skip(layer, "block that the file does not hold");
        };
        let ahead = math::direction(insert.rotation.to_radians());
        let turned = place
            * DAffine2::from_mat2_translation(
                DMat2::from_cols(ahead, ahead.perp()),
                flat(&insert.location),
            );
        let sized = DAffine2::from_scale(dvec2(insert.x_scale_factor, insert.y_scale_factor))
            * DAffine2::from_translation(-flat(&block.base_point));
        for row in 0..insert.row_count.max(1) {
            for column in 0..insert.column_count.max(1) {
                self.budget = self.budget.checked_sub(1).filter(|_| depth < MAX_NESTING)?;
                let cell = dvec2(
                    f64::from(column) * insert.column_spacing,
                    f64::from(row) * insert.row_spacing,
                );
                let place = turned * DAffine2::from_translation(cell) * sized;
                block
                    .entities
                    .iter()
                    .try_for_each(|entity| self.trace(entity, place, layer, depth + 1))?;
            }
        }
        Some(())
    }
}

/// Points along an arc, anticlockwise if `sweep` is positive. `scale` is the metres in a unit.
fn arc(centre: DVec2, radius: f64, start: f64, sweep: f64, scale: f64) -> Vec<DVec2> {
    let pieces = (circle_sides(radius.abs() * scale) as f64 * sweep.abs() / TAU).ceil().max(1.0);
    let point =
        |piece: u32| centre + radius * math::direction(start + sweep * f64::from(piece) / pieces);
    (0..=pieces as u32).map(point).collect()
}

/// Each corner comes with its *bulge*: the tangent of a quarter of the arc from it to the next.
fn polyline(mut corners: Vec<(DVec2, f64)>, closed: bool, scale: f64) -> Vec<DVec2> {
    corners.extend(corners.first().copied().filter(|_| closed));
    let mut path: Vec<DVec2> = corners.first().map(|corner| corner.0).into_iter().collect();
    for pair in corners.windows(2) {
        let ((from, bulge), (to, _)) = (pair[0], pair[1]);
        if bulge.abs() > 1e-6 {
            let centre =
                (from + to) / 2.0 + (to - from).perp() * (1.0 - bulge * bulge) / (4.0 * bulge);
            let sweep = 4.0 * math::angle(dvec2(1.0, bulge));
            let points =
                arc(centre, centre.distance(from), math::angle(from - centre), sweep, scale);
            path.extend(&points[1..points.len() - 1]);
        }
        path.push(to);
    }
    path
}
