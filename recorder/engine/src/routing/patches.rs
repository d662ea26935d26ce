//! Blends routes from the four nodes around each of many points, laid out so that the compiler uses vectors.

use super::Route;
use glam::{I8Vec2, Vec2};

/// How many points are done at a time.
pub(crate) const PATCHES: usize = 64;

/// One node of a field. Both parts share six bytes, so that they come from memory together.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, packed(2))]
pub(super) struct Node {
    pub distance: f32,
    /// A unit vector, scaled up; zero beside a target, where agents aim straight at it.
    pub direction: I8Vec2,
}

/// For each point, the corners of its cell, and where in that it is.
pub(crate) struct Patches<const N: usize = PATCHES> {
    within: [[f32; N]; 2],
    distances: [[f32; N]; 4],
    directions: [[I8Vec2; N]; 4],
}

/// The direction's x and y, and the distance, for each point.
pub(crate) struct Routes<const N: usize>([[f32; N]; 3]);

/// The weight of each corner of a cell for a point within it.
#[inline(always)]
pub(super) fn weights(Vec2 { x: across, y: up }: Vec2) -> [f32; 4] {
    [(1.0 - across) * (1.0 - up), across * (1.0 - up), (1.0 - across) * up, across * up]
}

impl<const N: usize> Default for Patches<N> {
    fn default() -> Self {
        Self { within: [[0.0; N]; 2], distances: [[0.0; N]; 4], directions: [[I8Vec2::ZERO; N]; 4] }
    }
}

impl<const N: usize> Patches<N> {
    #[inline(always)]
    pub(super) fn set(&mut self, place: usize, within: Vec2, corners: [Node; 4]) {
        (self.within[0][place], self.within[1][place]) = within.into();
        for (corner, node) in corners.into_iter().enumerate() {
            self.distances[corner][place] = node.distance;
            self.directions[corner][place] = node.direction;
        }
    }

    #[inline(always)]
    pub fn blend(&self) -> Routes<N> {
        let [mut xs, mut ys, mut distances] = [[0.0; N]; 3];
        for place in 0..N {
            let [a, b, c, d] = weights(Vec2::new(self.within[0][place], self.within[1][place]));
            let along = |corner: usize| self.directions[corner][place].as_vec2();
            let far = |corner: usize| self.distances[corner][place];
            let direction = along(0) * a + along(1) * b + along(2) * c + along(3) * d;
            (xs[place], ys[place]) = direction.normalize_or_zero().into();
            distances[place] = far(0) * a + far(1) * b + far(2) * c + far(3) * d;
        }
        Routes([xs, ys, distances])
    }
}

impl<const N: usize> Routes<N> {
    #[inline(always)]
    pub fn get(&self, place: usize) -> Route {
        Route {
            direction: Vec2::new(self.0[0][place], self.0[1][place]),
            distance: self.0[2][place],
        }
    }
}
