//! The way to an exit.
//!
//! The eikonal equation (Sethian 1996) gives each node of a grid its distance to the goal, counting ground
//! near a wall as longer so that routes keep off corners. Agents walk down that field's gradient.

mod bridges;
mod chart;
mod field;
mod goals;
mod grid;
mod marching;
mod patches;
mod portals;
#[cfg(test)]
mod tests;
mod throughway;
mod visibility;

pub(crate) use chart::Chart;
pub(crate) use field::Field;
pub(crate) use goals::{Goal, Guide, Leg, Router, RoutingSettings, Target};
pub(crate) use grid::{Grid, GridSettings};
pub(crate) use patches::{PATCHES, Patches};
pub(crate) use portals::{Portals, Way};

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
