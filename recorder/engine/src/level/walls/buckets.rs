//! A fixed grid that answers "what is near this point?" with one look-up.

use super::Segment;
use crate::base::bits::Bits;
use crate::base::workers::Workers;
use glam::{UVec2, Vec2};

/// Buckets grow so that there are about this many at most.
const MOST_BUCKETS: f32 = 1e6;

/// For each square of the plane, the items that come within some range of it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Buckets {
    corner: Vec2,
    buckets_per_metre: f32,
    counts: UVec2,
    /// Where each bucket's items start, and at the end, how many there are in all.
    starts: Vec<u32>,
    items: Vec<u32>,
    occupied: Bits,
}

impl Buckets {
    /// Lists each segment's index wherever it is within `range`.
    pub fn of_segments(segments: &[Segment], range: f32) -> Self {
        let ends = segments.iter().flat_map(|segment| [segment.start, segment.end]);
        let mut buckets = Self::covering(ends, range, range);
        let side = 1.0 / buckets.buckets_per_metre;
        let radius = range + 0.71 * side;
        let mut entries = Vec::new();
        for (segment, index) in segments.iter().zip(0..) {
            // Piece by piece, or a long slanted wall would visit every bucket of its box.
            let pieces = (segment.along().length() / (4.0 * side)).ceil().max(1.0);
            for piece in 0..pieces as u32 {
                let point = |piece: u32| segment.start + segment.along() * (piece as f32 / pieces);
                let (a, b) = (point(piece), point(piece + 1));
                for (bucket, centre) in buckets.within(a.min(b) - range, a.max(b) + range) {
                    if segment.distance_squared(centre) <= radius * radius {
                        entries.push((bucket, index));
                    }
                }
            }
        }
        buckets.store(entries);
        buckets
    }

    /// Lists each box's index wherever it is within `range`.
    pub fn of_boxes(boxes: &[[Vec2; 2]], range: f32, side: f32) -> Self {
        let mut buckets = Self::covering(boxes.iter().flatten().copied(), range, side);
        let entries = boxes.iter().zip(0..).flat_map(|(&[min, max], index)| {
            buckets.within(min - range, max + range).map(move |(bucket, _)| (bucket, index))
        });
        buckets.store(entries.collect());
        buckets
    }

    fn covering(points: impl Iterator<Item = Vec2> + Clone, range: f32, side: f32) -> Self {
        let (Some(min), Some(max)) = (points.clone().reduce(Vec2::min), points.reduce(Vec2::max))
        else {
            return Self::default();
        };
        let size = max - min + 2.0 * range;
        let side = side.max((size.element_product() / MOST_BUCKETS).sqrt());
        let side = side.max(size.max_element() / MOST_BUCKETS);
        let counts = (size / side).as_uvec2() + 1;
        Self { corner: min - range, buckets_per_metre: 1.0 / side, counts, ..Self::default() }
    }

    /// The buckets that a box touches, each with its centre.
    fn within(&self, min: Vec2, max: Vec2) -> impl Iterator<Item = (u32, Vec2)> + use<> {
        let Self { corner, buckets_per_metre, counts, .. } = *self;
        let [low, high] = [min, max]
            .map(|point| ((point - corner) * buckets_per_metre).as_uvec2().min(counts - 1));
        let places =
            (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| UVec2::new(x, y)));
        places.map(move |at| {
            (at.y * counts.x + at.x, corner + (at.as_vec2() + 0.5) / buckets_per_metre)
        })
    }

    fn store(&mut self, mut entries: Vec<(u32, u32)>) {
        entries.sort_unstable();
        entries.dedup();
        self.starts = vec![0; self.counts.element_product() as usize + 1];
        entries.iter().for_each(|&(bucket, _)| self.starts[bucket as usize + 1] += 1);
        (1..self.starts.len()).for_each(|bucket| self.starts[bucket] += self.starts[bucket - 1]);
        let has_items = |bucket: usize| self.starts[bucket] < self.starts[bucket + 1];
        self.occupied = Bits::from_fn(self.starts.len() - 1, &Workers::new(1), has_items);
        self.items = entries.into_iter().map(|(_, item)| item).collect();
    }

    /// The items within range of a point, in ascending order, and perhaps some that are farther.
    #[inline(always)]
    pub fn near(&self, point: Vec2) -> &[u32] {
        // Most plans have no flights, seams or screens, and must not pay for them.
        if self.items.is_empty() {
            return &[];
        }
        let place = (point - self.corner) * self.buckets_per_metre;
        let at = place.as_ivec2().as_uvec2();
        let bucket = at.y as usize * self.counts.x as usize + at.x as usize;
        if at.x >= self.counts.x || at.y >= self.counts.y || !self.occupied.contains(bucket) {
            return &[];
        }
        &self.items[self.starts[bucket] as usize..self.starts[bucket + 1] as usize]
    }
}
