//! Points in a grid of buckets, visited outward from any place.

use crate::geometry::Rect;
use glam::{DVec2, IVec2};

#[derive(Default)]
pub(super) struct Sites {
    corner: DVec2,
    side: f64,
    counts: IVec2,
    /// Where each bucket's points start, and at the end, how many there are.
    starts: Vec<usize>,
    /// Each point with its index, bucket by bucket.
    points: Vec<(DVec2, usize)>,
}

impl Sites {
    pub fn new(positions: &[DVec2]) -> Self {
        let Some(bounds) = Rect::around(positions.iter().copied()) else { return Self::default() };
        let (size, count) = (bounds.size(), positions.len() as f64);
        let side =
            (size.element_product() / count).sqrt().max(size.max_element() / count).max(1e-3);
        let counts = (size / side).as_ivec2() + 1;
        let mut sites = Self { corner: bounds.min, side, counts, ..Self::default() };
        let bucket_of =
            |&position: &DVec2| sites.place(position).dot(IVec2::new(1, counts.x)) as usize;
        let buckets: Vec<usize> = positions.iter().map(bucket_of).collect();
        sites.starts = vec![0; counts.element_product() as usize + 1];
        buckets.iter().for_each(|&bucket| sites.starts[bucket] += 1);
        (1..sites.starts.len()).for_each(|bucket| sites.starts[bucket] += sites.starts[bucket - 1]);
        sites.points = vec![(DVec2::ZERO, 0); positions.len()];
        for (index, &bucket) in buckets.iter().enumerate() {
            sites.starts[bucket] -= 1;
            sites.points[sites.starts[bucket]] = (positions[index], index);
        }
        sites
    }

    fn place(&self, point: DVec2) -> IVec2 {
        ((point - self.corner) / self.side).as_ivec2().clamp(IVec2::ZERO, self.counts - 1)
    }

    /// The points within `reach` of a place, and some farther off, a row of buckets at a time.
    pub fn rows_within(&self, point: DVec2, reach: f64) -> impl Iterator<Item = &[(DVec2, usize)]> {
        let [low, high] = [point - reach, point + reach].map(|corner| self.place(corner));
        (low.y..=high.y).map(move |y| {
            let [from, to] =
                [low.x, high.x + 1].map(|x| self.starts[(y * self.counts.x + x) as usize]);
            &self.points[from..to]
        })
    }

    /// Shows `visit` the points around one of them, ring by ring. It answers with the square of the
    /// distance beyond which no point matters any more.
    pub fn visit_around(&self, point: DVec2, mut visit: impl FnMut(DVec2, usize) -> f64) {
        let (middle, mut reach_squared) = (self.place(point), f64::INFINITY);
        for ring in 0..self.counts.max_element() {
            let nearest = f64::from((ring - 1).max(0)) * self.side;
            if nearest * nearest >= reach_squared {
                return;
            }
            let (low, high) = (middle - ring, middle + ring);
            for y in low.y.max(0)..=high.y.min(self.counts.y - 1) {
                let is_whole_row = y == low.y || y == high.y;
                let stretches = if is_whole_row {
                    [[low.x, high.x + 1], [0, 0]]
                } else {
                    [[low.x, low.x + 1], [high.x, high.x + 1]]
                };
                for stretch in stretches {
                    let [from, to] = stretch.map(|x| {
                        self.starts[(y * self.counts.x + x.clamp(0, self.counts.x)) as usize]
                    });
                    for &(other, index) in &self.points[from..to] {
                        if other.distance_squared(point) < reach_squared {
                            reach_squared = visit(other, index);
                        }
                    }
                }
            }
        }
    }
}
