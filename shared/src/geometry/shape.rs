//! The ways to write a shape, and the checks that turn one into a region.

use super::region::to_point;
use super::{Rect, Region, show_point};
use crate::limits::{MAX_COORDINATE, MAX_CORNERS};
use crate::math;
use crate::scenario::Fault;
use crate::text::grouped;
use geo::line_intersection::LineIntersection;
use geo::sweep::Intersections;
use glam::DVec2;
use std::f64::consts::{PI, TAU};

/// A shape as a scenario gives it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// Two opposite corners: `[x0, y0, x1, y1]`.
    Rect([f64; 4]),
    /// Centre and radius: `[x, y, r]`.
    Circle([f64; 3]),
    /// Corners in either winding.
    Polygon(Vec<[f64; 2]>),
    /// Well-known text of polygons.
    Wkt(String),
}

impl Shape {
    /// The scenario key that gives this kind of shape.
    pub fn key(&self) -> &'static str {
        match self {
            Self::Rect(_) => "rect",
            Self::Circle(_) => "circle",
            Self::Polygon(_) => "polygon",
            Self::Wkt(_) => "wkt",
        }
    }

    /// The part of the plane that it covers.
    ///
    /// # Errors
    /// If it has no area, crosses itself, or has a coordinate out of range.
    pub fn region(&self) -> Result<Region, Fault> {
        match self {
            &Self::Rect([x0, y0, x1, y1]) => {
                let (a, b) = (DVec2::new(x0, y0), DVec2::new(x1, y1));
                check_points(&[a, b])?;
                if x0 == x1 || y0 == y1 {
                    let fix = "give two opposite corners, [x0, y0, x1, y1]; \
                               even a thin wall needs some thickness";
                    return Err(Fault::new("the rectangle has no area", fix));
                }
                Ok(Rect::new(a, b).into())
            }
            &Self::Circle([x, y, radius]) => {
                check_points(&[DVec2::new(x, y), DVec2::splat(radius)])?;
                if radius <= 0.0 {
                    let problem = format!("the circle's radius is {radius}");
                    return Err(Fault::new(problem, "write [x, y, r] with r above 0"));
                }
                Ok(Region::from_rings([vec![circle_corners(DVec2::new(x, y), radius)]]))
            }
            Self::Polygon(corners) => {
                Region::checked(vec![vec![corners.iter().copied().map(DVec2::from).collect()]])
            }
            Self::Wkt(text) => Region::checked(super::wkt::polygons(text)?),
        }
    }
}

impl Region {
    /// Builds a region from untrusted polygons: for each, its outline and then its holes.
    /// Polygons that overlap are merged, and holes that overlap or stick out are cut as they lie.
    ///
    /// # Errors
    /// If a ring crosses itself, which has no one meaning, or if nothing is left.
    pub fn checked(polygons: Vec<Vec<Vec<DVec2>>>) -> Result<Self, Fault> {
        if polygons.iter().flatten().map(Vec::len).sum::<usize>() > MAX_CORNERS {
            return Err(too_many_corners());
        }
        let mut parts = Vec::new();
        for rings in polygons {
            let rings: Vec<Self> = rings.into_iter().map(simple_ring).collect::<Result<_, _>>()?;
            if let Some((outline, holes)) = rings.split_first() {
                parts.push(outline.difference(&Self::union(holes)));
            }
        }
        let region = if parts.len() == 1 { parts.remove(0) } else { Self::union(&parts) };
        if region.is_empty() {
            return Err(Fault::new("the shape has no area", "give a polygon that encloses some"));
        }
        Ok(region)
    }
}

/// How many sides keep a polygon within 5 mm of a circle, up to a radius of 16 m.
pub(crate) fn circle_sides(radius: f64) -> usize {
    ((PI * (radius / 0.01).sqrt() / 4.0).ceil().clamp(4.0, 32.0) as usize) * 4
}

fn circle_corners(centre: DVec2, radius: f64) -> Vec<DVec2> {
    let sides = circle_sides(radius);
    let corner = |k| centre + radius * math::direction(TAU * k as f64 / sides as f64);
    (0..sides).map(corner).collect()
}

fn too_many_corners() -> Fault {
    Fault::new(
        format!("it has over {} corners", grouped(MAX_CORNERS as u64)),
        "simplify it, or keep only the walls",
    )
}

pub(crate) fn check_points(points: &[DVec2]) -> Result<(), Fault> {
    let mut values = points.iter().flat_map(DVec2::to_array);
    match values.find(|value| !(-MAX_COORDINATE..=MAX_COORDINATE).contains(value)) {
        None => Ok(()),
        Some(value) => Err(Fault::new(
            format!("{value:e} is not a usable coordinate"),
            format!("give metres, between -{MAX_COORDINATE:e} and {MAX_COORDINATE:e}"),
        )),
    }
}

/// Whether an edge ends so close past another that rounding its corner could have put it there.
fn only_grazes(edge: geo::Line, other: geo::Line) -> bool {
    const ROUNDING: f64 = 2e-4;
    let (start, along) = (to_point(other.start), to_point(other.delta()).normalize());
    [edge.start, edge.end]
        .into_iter()
        .any(|end| along.perp_dot(to_point(end) - start).abs() < ROUNDING)
}

fn simple_ring(mut corners: Vec<DVec2>) -> Result<Region, Fault> {
    check_points(&corners)?;
    corners.dedup();
    if corners.len() > 1 && corners.first() == corners.last() {
        corners.pop();
    }
    if corners.len() < 3 {
        let problem = format!("a polygon needs 3 corners, and this has {}", corners.len());
        return Err(Fault::new(problem, "list its corners in order, as [[x, y], ...]"));
    }
    let first = corners[0];
    let region = Region::from_rings([vec![corners]]);
    let edges = region.0.0[0].exterior().lines();
    for (a, b, meeting) in Intersections::from_iter(edges) {
        if let LineIntersection::SinglePoint { intersection, is_proper: true } = meeting
            && !only_grazes(a, b)
            && !only_grazes(b, a)
        {
            return Err(Fault::new(
                format!("the polygon crosses itself at {}", show_point(to_point(intersection))),
                "list the corners in order around the outline",
            ));
        }
    }
    // A ring that crosses itself exactly at a corner winds both ways, so its signed area is off.
    let covered = Region::union([&region]).area();
    let perimeter = region.perimeter();
    if region.area() == 0.0 || (covered - region.area()).abs() > 1e-3 * perimeter + 1e-6 * covered {
        return Err(Fault::new(
            format!("the polygon from {} is flat or folds over itself", show_point(first)),
            "list the corners in order around the outline",
        ));
    }
    Ok(region)
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::dvec2;

    #[test]
    fn a_corner_that_rounding_put_across_an_edge_is_no_crossing() {
        let notched = |tip: f64| {
            Shape::Polygon(vec![[0.0, 0.0], [4.0, 0.0], [4.0, 2.0], [2.0, tip], [0.0, 2.0]])
                .region()
        };
        assert!((notched(-1e-4).unwrap().area() - 4.0).abs() < 1e-3);
        assert!(notched(-0.01).is_err());
    }

    #[test]
    fn winding_does_not_matter() {
        let mut corners = vec![[0.0, 0.0], [4.0, 0.0], [4.0, 3.0]];
        for _ in 0..2 {
            let region = Shape::Polygon(corners.clone()).region().unwrap();
            assert_eq!(region.area(), 6.0);
            assert!(region.edges().all(|[a, b]| (b - a).perp_dot(dvec2(3.0, 1.0) - a) > 0.0));
            corners.reverse();
        }
    }

    #[test]
    fn a_circle_is_within_five_millimetres() {
        for radius in [0.1, 0.5, 3.0, 16.0] {
            let region = Shape::Circle([0.0, 0.0, radius]).region().unwrap();
            assert!(region.edges().all(|[a, b]| radius - ((a + b) / 2.0).length() <= 0.005));
        }
    }

    #[test]
    fn overlapping_holes_are_cut_as_they_lie() {
        let text = "polygon((0 0,9 0,9 9,0 9,0 0),(1 1,3 1,3 3,1 3,1 1),(2 2,4 2,4 4,2 4,2 2))";
        assert_eq!(Shape::Wkt(text.into()).region().unwrap().area(), 81.0 - 7.0);
    }

    #[test]
    fn a_bad_shape_is_refused_with_its_place() {
        let wkt = |text: &str| Shape::Wkt(text.into());
        for (shape, expected) in [
            (wkt("POLYGON((0 0, 4 4, 4 0, 0 4, 0 0))"), "crosses itself at (2, 2)"),
            (wkt("POLYGON((0 0, 1 1, 4 4, 4 0, 1 1, 0 2, 0 0))"), "folds over itself"),
            (wkt("POLYGON((0 0, 1 1, 2 2, 0 0))"), "is flat"),
            (wkt("POLYGON((0 0, 1 0, 1 1, 0 0)) POLYGON((5 5, 6 5, 6 6))"), "more text follows"),
            (wkt("LINESTRING(0 0, 1 1)"), "no area"),
            (wkt(&"GEOMETRYCOLLECTION(".repeat(100_000)), "nest too deep"),
            (Shape::Rect([0.0, 0.0, f64::NAN, 1.0]), "NaN"),
            (Shape::Circle([0.0, 0.0, -1.0]), "radius is -1"),
        ] {
            let problem = shape.region().unwrap_err().problem;
            assert!(problem.contains(expected), "{problem}");
        }
    }
}
