//! Any part of the plane that straight edges bound. The `geo` crate does the clipping.

use super::Rect;
use geo::orient::Direction;
use geo::{Area, BooleanOps, Coord, LineString, MapCoords, MultiPolygon, Orient, Polygon};
use geo::{ConvexHull, Intersects, Simplify, TriangulateEarcut};
use glam::DVec2;
use wkt::ToWkt;

/// Clipping works on a grid of its own, which turns 6.4 into 6.400000002. Rounding its results to
/// a tenth of a millimetre gives people their own numbers back.
const CORNERS_PER_METRE: f64 = 1e4;

/// Polygons that do not overlap, each perhaps with holes. The inside is always to the left of an
/// edge, whichever way the corners were listed.
#[derive(Debug, Clone, PartialEq)]
pub struct Region(pub(crate) MultiPolygon);

impl Default for Region {
    fn default() -> Self {
        Self(MultiPolygon::new(Vec::new()))
    }
}

impl From<Rect> for Region {
    fn from(rect: Rect) -> Self {
        Self::from_rings([vec![rect.corners().to_vec()]])
    }
}

pub(crate) fn to_coord(point: DVec2) -> Coord {
    Coord { x: point.x, y: point.y }
}

pub(crate) fn to_point(coord: Coord) -> DVec2 {
    DVec2::new(coord.x, coord.y)
}

impl Region {
    /// Builds a region from polygons known to be valid: for each, its outline and then its holes.
    /// Untrusted corners go through [`Shape`](super::Shape), which checks them.
    pub(crate) fn from_rings(polygons: impl IntoIterator<Item = Vec<Vec<DVec2>>>) -> Self {
        let polygons = polygons.into_iter().filter_map(|rings| {
            let mut rings = rings.into_iter().map(|ring| ring.into_iter().map(to_coord).collect());
            let outline: LineString = rings.next()?;
            Some(Polygon::new(outline, rings.collect()))
        });
        Self(polygons.collect::<MultiPolygon>().orient(Direction::Default))
    }

    /// For each polygon, its outline and then its holes. No ring repeats its first corner.
    pub fn rings(&self) -> Vec<Vec<Vec<DVec2>>> {
        let open = |ring: &LineString| ring.lines().map(|line| to_point(line.start)).collect();
        self.0.iter().map(|polygon| rings_of(polygon).map(open).collect()).collect()
    }

    /// Every edge, with the inside on its left.
    pub fn edges(&self) -> impl Iterator<Item = [DVec2; 2]> + '_ {
        let lines = self.0.iter().flat_map(rings_of).flat_map(LineString::lines);
        lines.filter(|line| line.start != line.end).map(|line| [line.start, line.end].map(to_point))
    }

    /// Whether there is nothing in it.
    pub fn is_empty(&self) -> bool {
        self.0.0.is_empty()
    }

    /// Its area in m².
    pub fn area(&self) -> f64 {
        self.0.unsigned_area()
    }

    /// The smallest rectangle around it, unless it is empty.
    pub fn bounds(&self) -> Option<Rect> {
        Rect::around(self.edges().map(|[start, _]| start))
    }

    /// The corners of the rectangle of least area around it, at any angle.
    pub(crate) fn tightest_box(&self) -> [DVec2; 4] {
        let hull: Vec<DVec2> =
            self.0.convex_hull().exterior().coords().copied().map(to_point).collect();
        let boxes = hull.windows(2).filter_map(|edge| {
            let (origin, along) = (edge[0], (edge[1] - edge[0]).try_normalize()?);
            let back = DVec2::new(along.x, -along.y);
            let upright = Rect::around(hull.iter().map(|&corner| back.rotate(corner - origin)))?;
            let corners = upright.corners().map(|corner| origin + along.rotate(corner));
            Some((upright.size().element_product(), corners))
        });
        boxes.min_by(|a, b| a.0.total_cmp(&b.0)).map(|tightest| tightest.1).unwrap_or_default()
    }

    /// The same without the kinks and steps that rounding leaves where slanted pieces meet.
    #[doc(hidden)]
    pub fn straightened(&self) -> Self {
        // The first corner of a ring is always kept, so it must be a true one.
        let from_a_true_corner = |mut ring: Vec<DVec2>| {
            let outermost = |corner: &DVec2| corner.dot(DVec2::new(0.8137, 0.5813));
            let first = (0..ring.len())
                .min_by(|&a, &b| outermost(&ring[a]).total_cmp(&outermost(&ring[b])));
            ring.rotate_left(first.unwrap_or(0));
            ring
        };
        let polygons = self
            .rings()
            .into_iter()
            .map(|rings| rings.into_iter().map(from_a_true_corner).collect());
        Self(Self::from_rings(polygons).0.simplify(2.5 / CORNERS_PER_METRE))
    }

    /// The same with each corner moved by a function that keeps its shape, but for size and handedness.
    #[doc(hidden)]
    pub fn mapped(&self, place: impl Fn(DVec2) -> DVec2 + Copy) -> Self {
        Self(
            self.0
                .map_coords(|corner| to_coord(place(to_point(corner))))
                .orient(Direction::Default),
        )
    }

    /// Whether a point lies inside or on the edge.
    pub fn contains(&self, point: DVec2) -> bool {
        self.0.intersects(&to_coord(point))
    }

    /// What lies in both.
    pub fn intersection(&self, other: &Self) -> Self {
        Self::clipped(self.0.intersection(&other.0))
    }

    /// What lies in this and not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        if other.is_empty() { self.clone() } else { Self::clipped(self.0.difference(&other.0)) }
    }

    /// What lies in any of them.
    pub fn union<'a>(regions: impl IntoIterator<Item = &'a Self>) -> Self {
        Self::clipped(geo::unary_union(regions.into_iter().map(|region| &region.0)))
    }

    /// What lies within an odd number of some untrusted rings, which may cross.
    pub(crate) fn even_odd(rings: Vec<Vec<DVec2>>) -> Self {
        let rings = Self::from_rings(
            rings.into_iter().filter(|ring| ring.len() > 2).map(|ring| vec![ring]),
        );
        Self::clipped(rings.0.union(&Self::default().0))
    }

    /// The area that it shares with another.
    #[doc(hidden)]
    pub fn overlap(&self, other: &Self) -> f64 {
        let boxes_meet =
            |(a, b): (Rect, Rect)| a.min.cmple(b.max).all() && b.min.cmple(a.max).all();
        if self.bounds().zip(other.bounds()).is_some_and(boxes_meet) {
            self.intersection(other).area()
        } else {
            0.0
        }
    }

    pub(crate) fn perimeter(&self) -> f64 {
        self.edges().map(|[a, b]| a.distance(b)).sum()
    }

    /// The same with no holes.
    pub(crate) fn filled(&self) -> Self {
        let outlines = self.rings().into_iter().map(|mut rings| vec![rings.swap_remove(0)]);
        Self::union(&outlines.map(|rings| Self::from_rings([rings])).collect::<Vec<_>>())
    }

    /// The holes of its polygons, as a region.
    pub(crate) fn holes(&self) -> Self {
        self.filled().difference(self)
    }

    /// Its separate pieces.
    #[doc(hidden)]
    pub fn pieces(&self) -> Vec<Self> {
        self.0.iter().map(|polygon| Self(polygon.clone().into())).collect()
    }

    /// Those of its polygons that start within a box.
    #[doc(hidden)]
    pub fn polygons_within(&self, bounds: Rect) -> Self {
        let is_within = |polygon: &&Polygon| {
            polygon
                .exterior()
                .coords()
                .next()
                .is_some_and(|&corner| bounds.contains(to_point(corner)))
        };
        Self(self.0.iter().filter(is_within).cloned().collect())
    }

    /// Everything within `margin` of a straight line, with square ends.
    #[doc(hidden)]
    pub fn strip([from, to]: [DVec2; 2], margin: f64) -> Self {
        let along = (to - from).normalize_or(DVec2::X) * margin;
        let (start, end, across) = (from - along, to + along, along.perp());
        Self::from_rings([vec![vec![start - across, end - across, end + across, start + across]]])
    }

    /// The same, moved.
    #[doc(hidden)]
    pub fn shifted(&self, offset: DVec2) -> Self {
        Self(self.0.map_coords(|corner| corner + to_coord(offset)))
    }

    /// Triangles that cover it exactly.
    pub fn triangles(&self) -> Vec<[DVec2; 3]> {
        let triangles = self.0.iter().flat_map(TriangulateEarcut::earcut_triangles);
        triangles.map(|triangle| triangle.to_array().map(to_point)).collect()
    }

    /// A point well inside it, unless it is empty.
    #[doc(hidden)]
    pub fn inner_point(&self) -> DVec2 {
        let size = |[a, b, c]: &[DVec2; 3]| (*b - *a).perp_dot(*c - *a).abs();
        let largest = self.triangles().into_iter().max_by(|a, b| size(a).total_cmp(&size(b)));
        largest.map_or(DVec2::ZERO, |[a, b, c]| (a + b + c) / 3.0)
    }

    /// As well-known text: a `POLYGON`, or a `MULTIPOLYGON` if it is not in one piece.
    pub fn to_wkt(&self) -> String {
        match self.0.0.as_slice() {
            [polygon] => polygon.wkt_string(),
            _ => self.0.wkt_string(),
        }
    }

    pub(crate) fn clipped(polygons: MultiPolygon) -> Self {
        let snap = |value: f64| (value * CORNERS_PER_METRE).round() / CORNERS_PER_METRE + 0.0;
        let oriented = polygons.orient(Direction::Default);
        let mut snapped = oriented.map_coords(|Coord { x, y }| Coord { x: snap(x), y: snap(y) });
        snapped.0.retain(|polygon| polygon.unsigned_area() > 0.0);
        Self(snapped)
    }
}

fn rings_of(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    std::iter::once(polygon.exterior()).chain(polygon.interiors())
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::dvec2;

    fn rect(x0: f64, y0: f64, x1: f64, y1: f64) -> Region {
        Rect::new(dvec2(x0, y0), dvec2(x1, y1)).into()
    }

    #[test]
    fn clipping_keeps_the_numbers_that_were_typed_even_in_map_coordinates() {
        for offset in [dvec2(0.0, 0.0), dvec2(500_000.0, 5_600_000.0)] {
            let wall = rect(0.0, 4.0, 6.4, 5.0).shifted(offset);
            let floor = rect(0.0, 0.0, 14.0, 18.0).shifted(offset).difference(&wall);
            assert!((floor.area() - (14.0 * 18.0 - 6.4)).abs() < 1e-6);
            assert!(floor.edges().any(|[corner, _]| corner == dvec2(6.4, 5.0) + offset));
        }
    }

    #[test]
    fn the_inside_is_left_of_every_edge() {
        let floor = rect(0.0, 0.0, 9.0, 9.0).difference(&rect(3.0, 3.0, 5.0, 5.0));
        assert_eq!(floor.edges().count(), 8);
        for [a, b] in floor.edges() {
            let (middle, left) = ((a + b) / 2.0, (b - a).perp().normalize() * 0.01);
            assert!(floor.contains(middle + left) && !floor.contains(middle - left));
        }
        assert_eq!(floor.holes().area(), 4.0);
        let area = |[a, b, c]: [DVec2; 3]| (b - a).perp_dot(c - a).abs() / 2.0;
        assert_eq!(floor.triangles().into_iter().map(area).sum::<f64>(), 77.0);
    }
}
