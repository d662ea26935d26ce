//! The bodies placed so far, in a grid that grows by one at a time.

use crate::level::space::Space;
use cohue_shared::geometry::Edges;
use glam::{IVec2, Vec2};

const NONE: u32 = u32::MAX;

struct Body {
    position: Vec2,
    radius: f32,
    /// The body that was put in the same cell before this one.
    previous: u32,
}

pub(crate) struct Occupancy {
    space: Space,
    counts: IVec2,
    cells_per_metre: Vec2,
    /// The body last put in each cell.
    latest: Vec<u32>,
    bodies: Vec<Body>,
}

impl Occupancy {
    /// Room for about `expected` bodies, none wider than `max_radius`.
    pub fn new(space: Space, expected: usize, max_radius: f32) -> Self {
        let most_cells = (4 * expected).max(1 << 16) as f32;
        let side = (space.size().element_product() / most_cells).sqrt().max(2.0 * max_radius);
        let counts = (space.size() / side).clamp(Vec2::ONE, Vec2::splat(most_cells)).as_ivec2();
        Self {
            space,
            counts,
            cells_per_metre: counts.as_vec2() / space.size(),
            latest: vec![NONE; counts.element_product() as usize],
            bodies: Vec::with_capacity(expected),
        }
    }

    pub fn len(&self) -> usize {
        self.bodies.len()
    }

    fn place(&self, point: Vec2) -> IVec2 {
        let place = (point + 0.5 * self.space.size()) * self.cells_per_metre;
        place.as_ivec2().clamp(IVec2::ZERO, self.counts - 1)
    }

    fn index(&self, place: IVec2) -> usize {
        (place.y * self.counts.x + place.x) as usize
    }

    pub fn insert(&mut self, position: Vec2, radius: f32) {
        let cell = self.index(self.place(position));
        self.bodies.push(Body { position, radius, previous: self.latest[cell] });
        self.latest[cell] = self.bodies.len() as u32 - 1;
    }

    /// Forgets all but the first `count` bodies.
    pub fn truncate(&mut self, count: usize) {
        for body in self.bodies.split_off(count).iter().rev() {
            let cell = self.index(self.place(body.position));
            self.latest[cell] = body.previous;
        }
    }

    pub fn overlaps(&self, point: Vec2, radius: f32) -> bool {
        let middle = self.place(point);
        (0..9).any(|k| {
            let mut place = middle + IVec2::new(k % 3 - 1, k / 3 - 1);
            if place.min_element() < 0 || place.cmpge(self.counts).any() {
                if self.space.edges() != Edges::Wrap {
                    return false;
                }
                place = place.rem_euclid(self.counts);
            }
            let first = self.bodies.get(self.latest[self.index(place)] as usize);
            std::iter::successors(first, |body| self.bodies.get(body.previous as usize)).any(
                |body| {
                    let contact = radius + body.radius;
                    self.space.wrapped(body.position - point).length_squared() < contact * contact
                },
            )
        })
    }
}
