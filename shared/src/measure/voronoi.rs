//! Each agent's Voronoi cell: the floor that is nearer to it than to anyone else. Where a wall cuts a
//! cell in two, only the piece with the agent in it counts (Steffen and Seyfried 2010).

use crate::geometry::{Edges, Plan, Rect, Region};
use glam::DVec2;
use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree};
use std::collections::HashSet;

type Site = GeomWithData<[f64; 2], usize>;

/// A corner of a convex polygon, and the neighbour beyond the edge that starts there.
type Corner = (DVec2, Option<usize>);

pub(super) struct Voronoi<'a> {
    plan: &'a Plan,
    /// The walls that are not on the rim of the bounds, where every cell is cut anyway.
    walls: RTree<Line<[f64; 2]>>,
    sites: RTree<Site>,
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
        Self { plan, walls, sites: RTree::new() }
    }

    pub fn set_sites(&mut self, positions: &[DVec2]) {
        let sites =
            positions.iter().enumerate().map(|(row, position)| Site::new(position.to_array(), row));
        self.sites = RTree::bulk_load(sites.collect());
    }

    /// The cells that reach into an area. They are found by spreading out from within its bounds.
    pub fn shares(
        &self,
        positions: &[DVec2],
        area: &Region,
        rings: &[Vec<DVec2>],
        bounds: Rect,
    ) -> Vec<Share> {
        let inside =
            self.sites.locate_in_envelope(AABB::from_corners(bounds.min.into(), bounds.max.into()));
        let start = bounds.centre().clamp(self.plan.bounds.min, self.plan.bounds.max);
        let mut pending: Vec<usize> =
            inside.chain(self.sites.nearest_neighbor(start.into())).map(|site| site.data).collect();
        let (mut visited, mut shares) = (HashSet::new(), Vec::new());
        while let Some(row) = pending.pop() {
            if !visited.insert(row) {
                continue;
            }
            let cell = self.cell(positions[row]);
            let corners: Vec<DVec2> = cell.iter().map(|corner| corner.0).collect();
            if signed_area(&clipped(&bounds.corners(), &corners)) <= 0.0 {
                continue;
            }
            pending.extend(cell.iter().filter_map(|corner| corner.1));
            let (within, whole) = if self.is_cut_by_a_wall(&corners) {
                let piece = self.own_piece(corners, positions[row]);
                (piece.intersection(area).area(), piece.area())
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
        let mut spare = Vec::new();
        for (other, distance_squared) in
            self.sites.nearest_neighbor_iter_with_distance_2(site.into())
        {
            let farthest =
                cell.iter().map(|corner| corner.0.distance_squared(site)).fold(0.0, f64::max);
            if distance_squared >= 4.0 * farthest {
                break;
            }
            if distance_squared > 0.0 {
                let toward = DVec2::from(*other.geom()) - site;
                cut(&cell, site + toward / 2.0, toward, Some(other.data), &mut spare);
                std::mem::swap(&mut cell, &mut spare);
            }
        }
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
    for (&(from, own_label), &(to, _)) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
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
    let mut spare = Vec::new();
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
