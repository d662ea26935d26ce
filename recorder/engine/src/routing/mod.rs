//! The way to an exit.
//!
//! Fast marching (Sethian 1996) gives each node of a grid its distance to the goal, counting ground
//! near a wall as longer so that routes keep off corners. Agents walk down that field's gradient.

mod field;
mod gaps;
mod grid;
mod marching;
#[cfg(test)]
mod tests;

pub(crate) use field::Field;
pub(crate) use grid::{Grid, GridSettings};

use glam::Vec2;

/// Which way an agent's goal lies, and how far.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Route {
    /// A unit vector; zero if there is no way.
    pub direction: Vec2,
    /// In metres, with ground near walls counted as longer; infinite if there is no way.
    pub distance: f32,
}

impl Default for Route {
    fn default() -> Self {
        Self { direction: Vec2::ZERO, distance: f32::INFINITY }
    }
}

/// Where some agents are heading.
#[derive(Debug, Clone)]
pub(crate) struct Goal {
    /// The one exit that they leave by, or `None` for any.
    pub exit: Option<usize>,
    /// The way there, if the model needs one.
    pub field: Option<Field>,
}
