//! The shape of each kind of entity, after Autodesk's DXF reference.

use super::curves::{self, Corner};
use super::groups::Record;
use crate::plan_file::sheet::Form;
use glam::{DAffine3, DMat3, DVec3, dvec3};
use std::f64::consts::TAU;

/// A body is cut this many metres above its foot, as in any plan, so that a lintel does not shut a doorway.
const CUT_HEIGHT: f64 = 1.0;

/// An entity, with the vertices that follow a polyline.
#[derive(Clone, Copy)]
pub(super) struct Entity<'a> {
    pub record: Record<'a>,
    pub vertices: &'a [Record<'a>],
}

impl Entity<'_> {
    /// Whether it belongs to a printed sheet, and not to the model.
    pub fn is_on_paper(&self) -> bool {
        self.record.number(67) == 1.0
    }
}

pub(super) type Paths = Vec<Vec<DVec3>>;

pub(super) enum Shape {
    Drawn(Form, Paths),
    /// Separate lines.
    Lines(Paths),
    Faces(Paths),
}

/// From the plane that a flat entity is drawn in to the space around it, by the arbitrary axis algorithm.
pub(super) fn own_plane(record: Record) -> DAffine3 {
    let normal = normal(record);
    let is_upright = normal.x.abs().max(normal.y.abs()) < 1.0 / 64.0;
    let x = if is_upright { DVec3::Y } else { DVec3::Z }.cross(normal).normalize();
    DAffine3::from_mat3(DMat3::from_cols(x, normal.cross(x), normal))
}

fn normal(record: Record) -> DVec3 {
    record.point(210).with_z(record.number_or(230, 1.0)).normalize_or(DVec3::Z)
}

/// The shape of an entity, and what takes it to the space of its block. `None` if it has none that can be read.
pub(super) fn shape(Entity { record, vertices }: Entity, scale: f64) -> Option<(Shape, DAffine3)> {
    let line = |points| Shape::Drawn(Form::Line, vec![points]);
    let in_space = |shape| Some((shape, DAffine3::IDENTITY));
    let in_plane = |shape, height: f64| {
        Some((shape, own_plane(record) * DAffine3::from_translation(height * DVec3::Z)))
    };
    let fourth = if record.numbers(13).next().is_some() { 13 } else { 12 };
    match &record.bytes(0).to_ascii_uppercase()[..] {
        b"POINT" => in_space(Shape::Drawn(Form::Point(None), vec![vec![record.point(10)]])),
        b"LINE" => in_space(line(vec![record.point(10), record.point(11)])),
        b"CIRCLE" => {
            in_plane(line(curves::arc(record.point(10), record.number(40), [0.0, TAU], scale)), 0.0)
        }
        b"ARC" => {
            let angles =
                curves::between(record.number(50).to_radians(), record.number(51).to_radians());
            in_plane(line(curves::arc(record.point(10), record.number(40), angles, scale)), 0.0)
        }
        b"ELLIPSE" => {
            let major = record.point(11);
            let axes = [major, normal(record).cross(major) * record.number_or(40, 1.0)];
            let angles = curves::between(record.number(41), record.number_or(42, TAU));
            in_space(line(curves::ellipse(record.point(10), axes, angles, scale)))
        }
        b"SPLINE" => {
            let (mut through, weights) =
                (record.points(11), record.numbers(41).collect::<Vec<_>>());
            through.extend(through.first().copied().filter(|_| record.has_flag(70, 1)));
            let points = spline(record, record.number(71), &weights, scale)
                .or_else(|| curves::fitted(through, [record.point(12), record.point(13)], scale));
            in_space(line(points?))
        }
        b"LWPOLYLINE" => {
            let width = record.number(43);
            let corner = |part| match Corner::of(part, [0.0; 2]) {
                plain if plain.widths == [0.0; 2] => Corner { widths: [width; 2], ..plain },
                corner => corner,
            };
            let paths = curves::polyline(
                record.parts(&[10]).map(corner).collect(),
                record.has_flag(70, 1),
                scale,
            );
            in_plane(Shape::Drawn(Form::Line, paths), record.number(38))
        }
        b"POLYLINE" if record.has_flag(70, 64) => in_space(Shape::Faces(polyface(vertices))),
        b"POLYLINE" => {
            // The frame of a fitted spline is not drawn.
            let drawn = vertices.iter().filter(|vertex| !vertex.has_flag(70, 16));
            let widths = [record.number(40), record.number(41)];
            let mut corners: Vec<Corner> =
                drawn.map(|vertex| Corner::of(*vertex, widths)).collect();
            if record.has_flag(70, 16) {
                return in_space(Shape::Faces(polygon_mesh(record, &corners)));
            }
            let is_flat = !record.has_flag(70, 8);
            corners.iter_mut().filter(|_| is_flat).for_each(|corner| corner.place.z = 0.0);
            let shape =
                Shape::Drawn(Form::Line, curves::polyline(corners, record.has_flag(70, 1), scale));
            if is_flat { in_plane(shape, record.number(30)) } else { in_space(shape) }
        }
        b"SOLID" | b"TRACE" => {
            let [a, b, c, d] = [10, 11, 12, fourth].map(|code| record.point(code));
            in_plane(Shape::Drawn(Form::Hatch, vec![vec![a, b, d, c, a]]), 0.0)
        }
        b"3DFACE" => in_space(Shape::Faces(vec![
            [10, 11, 12, fourth].map(|code| record.point(code)).to_vec(),
        ])),
        b"MESH" => in_space(Shape::Faces(mesh(record)?)),
        b"MLINE" => in_space(Shape::Lines(multiline(record))),
        b"HATCH" | b"MPOLYGON" => {
            let loops = record.after(91).before(75).parts(&[92]).map(|path| boundary(path, scale));
            in_plane(Shape::Drawn(Form::Hatch, loops.collect::<Option<_>>()?), record.number(30))
        }
        _ => None,
    }
}

fn spline(record: Record, degree: f64, weights: &[f64], scale: f64) -> Option<Vec<DVec3>> {
    curves::spline(
        degree as usize,
        &record.numbers(40).collect::<Vec<_>>(),
        &record.points(10),
        weights,
        scale,
    )
}

/// One loop of a hatch.
fn boundary(path: Record, scale: f64) -> Option<Vec<DVec3>> {
    if path.has_flag(92, 2) {
        let corners = path.before(97).parts(&[10]).map(|part| Corner::of(part, [0.0; 2]));
        return curves::polyline(corners.collect(), true, scale).into_iter().next();
    }
    let mut ring: Vec<DVec3> = Vec::new();
    for (index, edge) in path.parts(&[72]).enumerate() {
        let [start, end] = [50, 51].map(|code| edge.number(code).to_radians());
        // The angles of a clockwise edge are measured clockwise.
        let turn = if edge.number_or(73, 1.0) == 0.0 { -1.0 } else { 1.0 };
        let mut points = match edge.number(72) as u8 {
            1 => vec![edge.point(10), edge.point(11)],
            2 => curves::arc(
                edge.point(10),
                edge.number(40),
                curves::between(start, end).map(|angle| turn * angle),
                scale,
            ),
            3 => {
                let (major, ratio) = (edge.point(11), edge.number_or(40, 1.0));
                let parameter =
                    |angle: f64| libm::atan2(libm::sin(angle) / ratio, libm::cos(angle));
                let angles =
                    curves::between(parameter(start), parameter(end)).map(|angle| turn * angle);
                curves::ellipse(
                    edge.point(10),
                    [major, DVec3::Z.cross(major) * ratio],
                    angles,
                    scale,
                )
            }
            4 => spline(edge, edge.number(94), &edge.numbers(42).collect::<Vec<_>>(), scale)
                .or_else(|| {
                    curves::fitted(edge.points(11), [edge.point(12), edge.point(13)], scale)
                })?,
            _ => return None,
        };
        // Not every program writes its edges the same way round.
        let (head, tail) = (*points.first()?, *points.last()?);
        let gap = |from: &DVec3| from.distance(head).min(from.distance(tail));
        if index == 1 && gap(ring.first()?) < gap(ring.last()?) {
            ring.reverse();
        }
        if ring.last().is_some_and(|last| last.distance(tail) < last.distance(head)) {
            points.reverse();
        }
        ring.extend(points);
    }
    Some(ring)
}

fn polyface(vertices: &[Record]) -> Paths {
    let (corners, faces): (Vec<Record>, Vec<Record>) =
        vertices.iter().partition(|vertex| vertex.has_flag(70, 64));
    // Corners count from 1, and a sign only hides an edge.
    let corner = |face: Record, code| {
        Some(corners.get((face.number(code).abs() as usize).checked_sub(1)?)?.point(10))
    };
    faces
        .into_iter()
        .map(|face| (71..=74).filter_map(|code| corner(face, code)).collect())
        .collect()
}

fn polygon_mesh(record: Record, corners: &[Corner]) -> Paths {
    let columns = (record.number(if record.has_flag(70, 4) { 74 } else { 72 }) as usize)
        .clamp(1, corners.len().max(1));
    let rows = corners.len() / columns;
    let steps =
        |count: usize, closing| count.saturating_sub(usize::from(!record.has_flag(70, closing)));
    let face = |row: usize, column: usize| {
        let around = [(row, column), (row + 1, column), (row + 1, column + 1), (row, column + 1)];
        around.map(|(row, column)| corners[row % rows * columns + column % columns].place).to_vec()
    };
    (0..steps(rows, 1))
        .flat_map(|row| (0..steps(columns, 32)).map(move |column| face(row, column)))
        .collect()
}

fn mesh(record: Record) -> Option<Paths> {
    let corners = record.after(92).before(93).points(10);
    // Each face is its number of corners, and then their indices.
    let mut list = record.after(93).before(94).numbers(90).map(|number| number as usize);
    let mut faces = Vec::new();
    while let Some(count) = list.next() {
        faces.push(
            list.by_ref()
                .take(count)
                .map(|index| corners.get(index).copied())
                .collect::<Option<_>>()?,
        );
    }
    Some(faces)
}

/// The parallel lines of a multiline, and a cap on each end.
fn multiline(record: Record) -> Paths {
    let across = |vertex: Record| -> Vec<DVec3> {
        vertex
            .parts(&[74])
            .map(|line| vertex.point(11) + vertex.point(13) * line.number(41))
            .collect()
    };
    let mut rungs: Paths = record.parts(&[11]).map(across).collect();
    let is_closed = record.has_flag(71, 2);
    rungs.extend(rungs.first().filter(|_| is_closed).cloned());
    let rails = (0..rungs.first().map_or(0, Vec::len).min(16))
        .map(|line| rungs.iter().filter_map(|rung| rung.get(line).copied()).collect());
    let caps = [rungs.first(), rungs.last()].into_iter().flatten().filter(|_| !is_closed).cloned();
    rails.chain(caps).collect()
}

/// What faces show in a plan: the lines along which they are cut, or if they are low, their shadows. One unit is
/// `scale` metres.
pub(super) fn in_plan(faces: Paths, scale: f64) -> Vec<(Form, Paths)> {
    let heights = || faces.iter().flatten().map(|corner| corner.z);
    let (foot, top) =
        (heights().fold(f64::INFINITY, f64::min), heights().fold(f64::NEG_INFINITY, f64::max));
    let cut = foot + CUT_HEIGHT / scale;
    let mut drawn = Vec::new();
    for mut face in faces.into_iter().filter(|face| face.len() > 1) {
        face.push(face[0]);
        if top <= cut {
            drawn.extend([(Form::Line, vec![face.clone()]), (Form::Hatch, vec![face])]);
            continue;
        }
        let edges = face.windows(2).filter(|ends| (ends[0].z <= cut) != (ends[1].z <= cut));
        let crossing = |ends: &[DVec3]| {
            ends[0].lerp(ends[1], (cut - ends[0].z) / (ends[1].z - ends[0].z)).with_z(foot)
        };
        let mut crossings: Vec<DVec3> = edges.map(crossing).collect();
        let along =
            crossings.first().zip(crossings.last()).map_or(dvec3(1.0, 0.0, 0.0), |(a, b)| *b - *a);
        crossings.sort_by(|a, b| a.dot(along).total_cmp(&b.dot(along)));
        drawn.extend(crossings.chunks_exact(2).map(|ends| (Form::Line, vec![ends.to_vec()])));
    }
    drawn
}
