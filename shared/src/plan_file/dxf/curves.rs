//! Curves as short straight pieces. `scale` is the metres in one unit, which decides how many.

use super::groups::Record;
use crate::geometry::circle_sides;
use crate::math;
use glam::{DVec2, DVec3, DVec4, dvec2};
use std::f64::consts::TAU;

/// A spline of a higher degree is no drawing.
const MOST_DEGREE: usize = 25;
/// A joint of a wide line is mitred, unless that would reach this many half widths from it.
const LONGEST_MITRE: f64 = 4.0;

/// Points of `centre + cos t · major + sin t · minor`.
pub(super) fn ellipse(
    centre: DVec3,
    [major, minor]: [DVec3; 2],
    [start, sweep]: [f64; 2],
    scale: f64,
) -> Vec<DVec3> {
    let radius = major.length().max(minor.length()) * scale;
    let pieces = (circle_sides(radius) as f64 * sweep.abs() / TAU).ceil().clamp(1.0, 128.0);
    let point = |piece: u32| {
        let along = math::direction(start + sweep * f64::from(piece) / pieces);
        centre + along.x * major + along.y * minor
    };
    let mut points: Vec<DVec3> = (0..=pieces as u32).map(point).collect();
    if sweep.abs() > TAU - 1e-9 {
        points.pop();
        points.extend(points.first().copied());
    }
    points
}

pub(super) fn arc(centre: DVec3, radius: f64, angles: [f64; 2], scale: f64) -> Vec<DVec3> {
    ellipse(centre, [radius * DVec3::X, radius * DVec3::Y], angles, scale)
}

/// The start and the sweep, anticlockwise, between two angles. Equal ones make a whole turn.
pub(super) fn between(start: f64, end: f64) -> [f64; 2] {
    let sweep = (end - start).rem_euclid(TAU);
    [start, if sweep < 1e-9 { TAU } else { sweep }]
}

/// A corner of a polyline, with what holds from it to the next.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub place: DVec3,
    /// The tangent of a quarter of the arc.
    pub bulge: f64,
    pub widths: [f64; 2],
}

impl Corner {
    pub fn of(record: Record, [start, end]: [f64; 2]) -> Self {
        let widths = [record.number_or(40, start), record.number_or(41, end)];
        Self { place: record.point(10), bulge: record.number(42), widths }
    }
}

/// The line, and then the patches of its width.
pub(super) fn polyline(mut corners: Vec<Corner>, is_closed: bool, scale: f64) -> Vec<Vec<DVec3>> {
    corners.extend(corners.first().copied().filter(|_| is_closed));
    let mut line: Vec<DVec3> = corners.first().map(|corner| corner.place).into_iter().collect();
    let mut pieces: Vec<([DVec3; 2], [f64; 2])> = Vec::new();
    for pair in corners.windows(2).filter(|pair| pair[0].place != pair[1].place) {
        let (Corner { place: from, bulge, widths }, to) = (pair[0], pair[1].place);
        let mut points = vec![from];
        if bulge.abs() > 1e-6 {
            let aside = (to - from).truncate().perp().extend(0.0);
            let centre = from.midpoint(to) + aside * (1.0 - bulge * bulge) / (4.0 * bulge);
            let angles =
                [math::angle((from - centre).truncate()), 4.0 * math::angle(dvec2(1.0, bulge))];
            let curve = arc(centre, centre.distance(from), angles, scale);
            points.extend(curve.iter().take(curve.len().saturating_sub(1)).skip(1));
        }
        points.push(to);
        let width =
            |at: usize| widths[0] + (widths[1] - widths[0]) * at as f64 / (points.len() - 1) as f64;
        pieces.extend(
            points
                .windows(2)
                .enumerate()
                .map(|(at, ends)| ([ends[0], ends[1]], [width(at), width(at + 1)])),
        );
        line.extend(&points[1..]);
    }
    let left = |[from, to]: [DVec3; 2]| {
        0.5 * (to - from).truncate().normalize_or(DVec2::X).perp().extend(0.0)
    };
    let mut paths = vec![line];
    for (at, &(ends @ [from, to], [start, end])) in pieces.iter().enumerate() {
        let side = left(ends);
        if start.max(end) > 0.0 {
            paths.push(vec![
                from - side * start,
                to - side * end,
                to + side * end,
                from + side * start,
            ]);
        }
        let next = pieces.get(at + 1).or(pieces.first().filter(|_| is_closed));
        if let Some(&(next, [next_width, _])) = next.filter(|next| end.min(next.1[0]) > 0.0) {
            let outward = -side.cross(left(next)).z.signum();
            let [before, after] = [side * end, left(next) * next_width].map(|side| side * outward);
            let stretch = 1.0 / (1.0 + 4.0 * side.dot(left(next)));
            let tip = (before + after)
                * if 2.0 * stretch < LONGEST_MITRE * LONGEST_MITRE { stretch } else { 0.5 };
            paths.push(vec![to, to + before, to + tip, to + after]);
        }
    }
    paths
}

/// How many pieces keep a span of a spline smooth, given its length in metres.
fn pieces_for(length: f64) -> u32 {
    (8.0 * length.sqrt()).clamp(2.0, 32.0) as u32
}

/// A rational B-spline, by de Boor's algorithm. `None` if its numbers do not make one.
pub(super) fn spline(
    degree: usize,
    knots: &[f64],
    controls: &[DVec3],
    weights: &[f64],
    scale: f64,
) -> Option<Vec<DVec3>> {
    let is_sound = (1..=MOST_DEGREE).contains(&degree)
        && controls.len() > degree
        && knots.len() == controls.len() + degree + 1;
    if !is_sound || !knots.is_sorted() {
        return None;
    }
    let weighted = |at: usize| controls[at].extend(1.0) * weights.get(at).copied().unwrap_or(1.0);
    let point = |span: usize, t: f64| {
        let mut points: Vec<DVec4> = (span - degree..=span).map(weighted).collect();
        for round in 1..=degree {
            for at in (round..=degree).rev() {
                let (low, high) = (knots[span - degree + at], knots[span + 1 + at - round]);
                points[at] = points[at - 1].lerp(points[at], (t - low) / (high - low));
            }
        }
        points[degree].truncate() / points[degree].w
    };
    let mut line = Vec::new();
    for span in (degree..controls.len()).filter(|&span| knots[span] < knots[span + 1]) {
        let length: f64 =
            controls[span - degree..=span].windows(2).map(|ends| ends[0].distance(ends[1])).sum();
        let pieces = if degree == 1 { 1 } else { pieces_for(length * scale) };
        let at = |piece| {
            knots[span] + (knots[span + 1] - knots[span]) * f64::from(piece) / f64::from(pieces)
        };
        line.extend((u32::from(!line.is_empty())..=pieces).map(|piece| point(span, at(piece))));
    }
    Some(line).filter(|line| line.len() > 1 && line.iter().all(|point| point.is_finite()))
}

/// The cubic spline through some points, with their distances as its parameter, as CAD programs fit it. An end
/// with no tangent given has no curvature.
pub(super) fn fitted(
    mut points: Vec<DVec3>,
    tangents: [DVec3; 2],
    scale: f64,
) -> Option<Vec<DVec3>> {
    points.dedup();
    let chords: Vec<DVec3> = points.windows(2).map(|ends| ends[1] - ends[0]).collect();
    let end = |tangent: DVec3, chord: DVec3| match tangent.try_normalize() {
        Some(tangent) => (0.0, 1.0, tangent),
        None => (1.0, 2.0, 3.0 * chord.normalize()),
    };
    // The slopes at the points solve a tridiagonal system. Each row keeps what is right of its diagonal.
    let (beside, diagonal, sum) = end(tangents[0], *chords.first()?);
    let mut rows = vec![(beside / diagonal, sum / diagonal)];
    for at in 1..points.len() {
        let (left, diagonal, right, sum) = match chords.get(at) {
            Some(next) => {
                let (before, after) = (chords[at - 1].length(), next.length());
                let sum = 3.0 * (after * chords[at - 1] / before + before * *next / after);
                (after, 2.0 * (before + after), before, sum)
            }
            None => {
                let (beside, diagonal, sum) = end(tangents[1], chords[at - 1]);
                (beside, diagonal, 0.0, sum)
            }
        };
        let pivot = diagonal - left * rows[at - 1].0;
        rows.push((right / pivot, (sum - left * rows[at - 1].1) / pivot));
    }
    for at in (0..chords.len()).rev() {
        rows[at].1 = rows[at].1 - rows[at].0 * rows[at + 1].1;
    }
    let mut line = vec![points[0]];
    for (at, chord) in chords.iter().enumerate() {
        let (length, pieces) = (chord.length(), pieces_for(2.0 * chord.length() * scale));
        let [start, end] = [rows[at].1, rows[at + 1].1].map(|slope| slope * length - *chord);
        line.extend((1..=pieces).map(|piece| {
            let t = f64::from(piece) / f64::from(pieces);
            points[at] + t * (*chord + (1.0 - t) * ((1.0 - t) * start - t * end))
        }));
    }
    Some(line).filter(|line| line.iter().all(|point| point.is_finite()))
}
