//! Each agent's Voronoi cell: the floor that is nearer to it than to anyone else. Where a wall cuts a
//! cell in two, only the piece with the agent in it counts (Steffen and Seyfried 2010).

use super::sites::Sites;
use crate::geometry::{Edges, Plan, Rect, Region};
use glam::DVec2;
use rstar::primitives::Line;
use rstar::{AABB, RTree};

/// A corner of a convex polygon, and the neighbour beyond the edge that starts there.
type Corner = (DVec2, Option<usize>);

pub(super) struct Voronoi<'a> {
    plan: &'a Plan,
    /// The walls that are not on the rim of the bounds, where every cell is cut anyway.
    walls: RTree<Line<[f64; 2]>>,
    sites: Sites,
}

/// How much of an agent's cell lies in an area, and how large the cell is, in m².
pub(super) struct Share {
    pub row: usize,
    pub within: f64,
    pub whole: f64,
}

impl<'a> Voronoi<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let Rect { min, max } = plan.bounds;
        let on_the_rim = |[a, b]: &[DVec2; 2]| {
            [min, max].iter().any(|rim| (a.cmpeq(*rim) & b.cmpeq(*rim)).any())
        };
        let inner = plan.floor.edges().filter(|edge| !on_the_rim(edge));
        let walls = RTree::bulk_load(inner.map(|[a, b]| Line::new(a.into(), b.into())).collect());
        Self { plan, walls, sites: Sites::default() }
    }

    pub fn set_sites(&mut self, positions: &[DVec2]) {
        self.sites = Sites::new(positions);
    }

    /// The cells that reach into an area. They are found by spreading out from within its bounds.
    pub fn shares(
        &self,
        positions: &[DVec2],
        area: &Region,
        rings: &[Vec<DVec2>],
        bounds: Rect,
    ) -> Vec<Share> {
        let start = bounds.centre().clamp(self.plan.bounds.min, self.plan.bounds.max);
        let distance = |row: &usize| positions[*row].distance_squared(start);
        let nearest = (0..positions.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let mut pending: Vec<usize> = (0..positions.len())
            .filter(|&row| bounds.contains(positions[row]))
            .chain(nearest)
            .collect();
        let (mut visited, mut shares) = (vec![false; positions.len()], Vec::new());
        while let Some(row) = pending.pop() {
            if std::mem::replace(&mut visited[row], true) {
                continue;
            }
            let cell = self.cell(positions[row]);
            let corners: Vec<DVec2> = cell.iter().map(|corner| corner.0).collect();
            let meets =
                |own: Rect| own.min.cmplt(bounds.max).all() && own.max.cmpgt(bounds.min).all();
            if !Rect::around(corners.iter().copied()).is_some_and(meets) {
                continue;
            }
            pending.extend(cell.iter().filter_map(|corner| corner.1));
            let (within, whole) = if self.is_cut_by_a_wall(&corners) {
                let piece = self.own_piece(corners, positions[row]);
                (area_within(&piece, area, bounds), piece.area())
            } else {
                (
                    rings.iter().map(|ring| signed_area(&clipped(ring, &corners))).sum(),
                    signed_area(&corners),
                )
            };
            if within > 0.0 && whole > 0.0 {
                shares.push(Share { row, within, whole });
            }
        }
        shares
    }

    /// Cuts the bounds down by one neighbour after another, nearest first, until none can reach.
    fn cell(&self, site: DVec2) -> Vec<Corner> {
        let open = self.plan.edges == Edges::Open;
        let bounds =
            if open { self.plan.bounds.union(Rect::new(site, site)) } else { self.plan.bounds };
        let mut cell: Vec<Corner> = bounds.corners().map(|corner| (corner, None)).to_vec();
        let (mut spare, mut reach_squared) = (Vec::with_capacity(16), f64::INFINITY);
        self.sites.visit_around(site, |other, row| {
            let (middle, toward) = ((site + other) / 2.0, other - site);
            if cell.iter().any(|corner| (corner.0 - middle).dot(toward) > 0.0) {
                cut(&cell, middle, toward, Some(row), &mut spare);
                std::mem::swap(&mut cell, &mut spare);
                reach_squared = 4.0
                    * cell.iter().map(|corner| corner.0.distance_squared(site)).fold(0.0, f64::max);
            }
            reach_squared
        });
        cell
    }

    fn is_cut_by_a_wall(&self, corners: &[DVec2]) -> bool {
        let Some(bounds) = Rect::around(corners.iter().copied()) else { return false };
        let mut near = self.walls.locate_in_envelope_intersecting(AABB::from_corners(
            bounds.min.into(),
            bounds.max.into(),
        ));
        near.any(|wall| !clipped(&[wall.from.into(), wall.to.into()], corners).is_empty())
    }

    fn own_piece(&self, corners: Vec<DVec2>, site: DVec2) -> Region {
        let pieces = Region::from_rings([vec![corners]]).intersection(&self.plan.floor).pieces();
        // Tracking can put someone a little inside a wall; they then get the piece nearest them.
        let distance = |piece: &Region| match piece.contains(site) {
            true => 0.0,
            false => {
                piece.edges().map(|[corner, _]| corner.distance(site)).fold(f64::INFINITY, f64::min)
            }
        };
        pieces.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or_default()
    }
}

/// Most areas are rectangles, which need no general clipping.
fn area_within(piece: &Region, area: &Region, bounds: Rect) -> f64 {
    if area.area() < bounds.size().element_product() * (1.0 - 1e-12) {
        return piece.intersection(area).area();
    }
    piece.rings().iter().flatten().map(|ring| signed_area(&clipped(ring, &bounds.corners()))).sum()
}

/// Keeps the part of a polygon behind the line through `point` that faces `outward`, and labels the
/// new edge (Sutherland and Hodgman).
fn cut(
    polygon: &[Corner],
    point: DVec2,
    outward: DVec2,
    label: Option<usize>,
    kept: &mut Vec<Corner>,
) {
    kept.clear();
    for (index, &(from, own_label)) in polygon.iter().enumerate() {
        let to = polygon.get(index + 1).unwrap_or(&polygon[0]).0;
        let [before, after] = [from, to].map(|corner| (corner - point).dot(outward));
        if before <= 0.0 {
            kept.push((from, own_label));
        }
        if (before <= 0.0) != (after <= 0.0) {
            kept.push((
                from.lerp(to, before / (before - after)),
                if before <= 0.0 { label } else { own_label },
            ));
        }
    }
}

/// The part of any ring within an anticlockwise convex one. It may double back along an edge, which
/// does not change its area.
fn clipped(ring: &[DVec2], convex: &[DVec2]) -> Vec<DVec2> {
    let mut polygon: Vec<Corner> = ring.iter().map(|&corner| (corner, None)).collect();
    let mut spare = Vec::with_capacity(ring.len() + convex.len());
    for (&from, &to) in convex.iter().zip(convex.iter().cycle().skip(1)) {
        cut(&polygon, from, -(to - from).perp(), None, &mut spare);
        std::mem::swap(&mut polygon, &mut spare);
    }
    if convex.is_empty() {
        Vec::new()
    } else {
        polygon.into_iter().map(|corner| corner.0).collect()
    }
}

fn signed_area(ring: &[DVec2]) -> f64 {
    ring.windows(2).map(|pair| (pair[0] - ring[0]).perp_dot(pair[1] - ring[0])).sum::<f64>() / 2.0
}
