//! What is drawn for the agents of a pane: trails, shadows, bodies, and drones on top.

use crate::app::Layers;
use crate::camera::View;
use crate::pane::{Body, Pane};
use cohue_shared::colour::{self, Rgb};
use cohue_shared::recording::Subject;
use glam::DVec3;

/// Agents are never drawn smaller than this radius, in pixels, or they would flicker and vanish.
const LEAST_RADIUS: f32 = 0.9;
/// A small flock of points is drawn at least this large, so that its headings show.
const LEAST_BIRD_RADIUS: f32 = 2.8;
const SMALL_FLOCK: usize = 5000;
const LEAST_DRONE_RADIUS: f32 = 5.0;
/// Over a heatmap people shrink to this share, to let it show.
const SHRUNK: f32 = 0.55;
/// How fast birds fade into the distance, as a power of how small they look.
const HAZE: i32 = 4;

/// One disc or dart, in pixels, laid out as the vertex shader's attributes are.
#[repr(C)]
pub struct Mark {
    centre: [f32; 2],
    /// A unit vector for a dart; zero for a disc.
    heading: [f32; 2],
    radius: f32,
    colour: [u8; 4],
}

/// Fills `marks`, in the order to draw them.
pub fn gather(
    marks: &mut Vec<Mark>,
    pane: &Pane,
    view: View,
    layers: Layers,
    pixels_per_point: f32,
) {
    let is_flock = pane.recording.header().subject == Subject::Flock;
    let few = pane.frame.as_ref().is_some_and(|frame| frame.len() <= SMALL_FLOCK);
    let least = if is_flock && few { LEAST_BIRD_RADIUS } else { LEAST_RADIUS };
    let scale = view.points_per_metre as f32
        * pixels_per_point
        * if layers.heatmap && !is_flock { SHRUNK } else { 1.0 };
    let radius_of = |body: &Body| (body.radius as f32 * scale).max(least);
    let mut add = |position: DVec3,
                   stride: DVec3,
                   radius: f32,
                   [red, green, blue]: Rgb,
                   opacity: f32| {
        let (centre, nearness) = view.project(position);
        let radius = radius * nearness as f32;
        if view.screen.expand(1.5 * radius + 1.0).contains(centre) {
            let pointed = is_flock && radius > 2.0 && stride != DVec3::ZERO;
            let heading = if pointed {
                (view.project(position + stride).0 - centre).normalized()
            } else {
                Default::default()
            };
            let haze =
                if view.is_flat() { 1.0 } else { (0.75 * (nearness as f32).powi(HAZE)).min(1.0) };
            let colour = [red, green, blue, (255.0 * opacity * haze) as u8];
            marks.push(Mark {
                centre: (centre * pixels_per_point).into(),
                heading: heading.into(),
                radius,
                colour,
            });
        }
    };

    pane.trails().for_each(|(body, age)| {
        add(
            body.position,
            DVec3::ZERO,
            (0.25 * radius_of(&body)).max(0.7),
            colour::group(body.group),
            0.5 * (1.0 - age),
        )
    });
    let mut far_to_near: Vec<Body> =
        if view.is_flat() { Vec::new() } else { pane.bodies().collect() };
    far_to_near.sort_by_cached_key(|body| view.project(body.position).1.to_bits());
    for body in &far_to_near {
        add(body.position.with_z(pane.ground()), DVec3::ZERO, 0.7 * radius_of(body), [0; 3], 0.45);
    }
    let mut drones = Vec::new();
    let add_body = |body: Body| match body.is_drone {
        true => drones.push(body),
        false => add(body.position, body.stride, radius_of(&body), colour::group(body.group), 1.0),
    };
    if view.is_flat() {
        pane.bodies().for_each(add_body)
    } else {
        far_to_near.into_iter().for_each(add_body)
    }
    for drone in drones {
        let radius = radius_of(&drone).max(LEAST_DRONE_RADIUS * pixels_per_point);
        add(drone.position, DVec3::ZERO, 1.35 * radius, colour::DRONE, 1.0);
        add(drone.position, drone.stride, 0.75 * radius, colour::BACKGROUND, 1.0);
    }
}
