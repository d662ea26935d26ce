//! The agents of a pane: trails, shadows, bodies, arrows, and drones on top.

use super::Tile;
use crate::camera::View;
use crate::drawing::{Drawing, Item, Mark, Pen, arrow, faded, solid};
use crate::layer::Scale;
use crate::look::{Colouring, Look};
use crate::pane::{Body, MOST_WITH_TRAILS, Pane};
use cohue_shared::colour::{self, Rgb};
use cohue_shared::recording::Subject;
use cohue_shared::text::grouped;
use emath::Vec2;
use glam::DVec3;
use std::collections::BTreeMap;

/// Agents are never drawn smaller than this radius, in points, or they would flicker and vanish.
const LEAST_RADIUS: f32 = 0.9;
/// A few are drawn at least this large, so that people stand out and birds show their heading.
const LEAST_OF_FEW: [f32; 2] = [1.6, 2.8];
const LEAST_DRONE_RADIUS: f32 = 5.0;
/// With more than this in view, trails, arrows and rims would be a blur.
const FEW: usize = 4000;
/// Over a map people shrink to this share, to let it show.
const SHRUNK: f32 = 0.62;
/// How fast birds fade into the distance, as a power of how small they look.
const HAZE: i32 = 4;
/// A trail fades in this many steps.
const TRAIL_SHADES: u8 = 3;
/// A heading arrow reaches as far as its agent goes in this many seconds.
pub const HEADING_SECONDS: f64 = 0.5;
pub const GOAL_ARROW: Rgb = colour::EXIT;

/// Starts lighter than the floor, so that nobody vanishes into it.
fn agent_heat(level: f32) -> Rgb {
    colour::heat(0.2 + 0.8 * level)
}

/// What the agents' colours stand for, unless it is their group.
pub fn scale(pane: &Pane, look: &Look) -> Option<Scale> {
    let who = pane.header().subject.noun(2);
    let heated = |title: &str, scale| Scale {
        title: format!("{who} by {title}"),
        ramp: agent_heat,
        ..scale
    };
    match look.colour_by {
        Colouring::Group => None,
        Colouring::Speed => Some(pane.speed_scale(&format!("{who} by speed"))),
        Colouring::Crowding => Some(heated("crowding", pane.density_scale(""))),
        Colouring::Pressure => {
            pane.pressure_channel().map(|_| heated("pressure", pane.pressure_scale()))
        }
    }
}

fn value_of(body: &Body, pane: &Pane, colouring: Colouring) -> Option<f32> {
    match colouring {
        Colouring::Crowding => pane.density_at(body.position.truncate()),
        Colouring::Pressure => {
            Some(pane.frame.as_ref()?.value(pane.pressure_channel()?, body.row) as f32)
        }
        _ => Some(body.velocity.length() as f32),
    }
}

fn own_colour(tile: &Tile, member: usize, body: &Body) -> Rgb {
    group_colour(tile, if tile.panes.len() > 1 { member } else { body.group })
}

/// A map may have a group's own colour, so on one people are pale, and ringed with dark.
pub fn group_colour(tile: &Tile, index: usize) -> Rgb {
    let is_paled = tile.layer().is_some() && tile.pane().header().subject == Subject::People;
    if is_paled { paled(colour::group(index)) } else { colour::group(index) }
}

pub fn paled(colour: Rgb) -> Rgb {
    colour.map(|part| 255 - (255 - part) / 3)
}

/// The colour of each agent in one of a tile's panes.
pub fn colours<'a>(tile: &'a Tile, member: usize) -> impl Fn(&Body) -> Rgb + 'a {
    let (pane, look) = (&tile.panes[member], &tile.scene.look);
    let by_value = scale(pane, look).filter(|_| tile.panes.len() == 1).map(|scale| scale.colours());
    move |body| match &by_value {
        Some(colours) => colours(value_of(body, pane, look.colour_by).unwrap_or(0.0)),
        None => own_colour(tile, member, body),
    }
}

/// Draws one of a tile's panes, and says what had to be left out.
pub fn draw(drawing: &mut Drawing, tile: &Tile, member: usize) -> Option<String> {
    let (pane, look, view) = (&tile.panes[member], &tile.scene.look, tile.pane().view());
    let (is_flock, present) = (pane.header().subject == Subject::Flock, pane.frame.as_ref()?.len());
    let (own_colour, colour_of) =
        (|body: &Body| own_colour(tile, member, body), colours(tile, member));
    let is_on_a_map = tile.layer().is_some();
    let zoom = view.points_per_metre as f32 * if is_on_a_map && !is_flock { SHRUNK } else { 1.0 };
    let may_hide_the_map = is_on_a_map && present > FEW / 8;
    let least = if present <= FEW && !may_hide_the_map {
        LEAST_OF_FEW[usize::from(is_flock)]
    } else {
        LEAST_RADIUS
    };
    let mark = |body: &Body| {
        let (centre, nearness) = view.project(body.position);
        let radius = (body.radius as f32 * zoom).max(least) * nearness as f32;
        let is_pointed = is_flock && radius > 2.0 && body.velocity != DVec3::ZERO;
        let heading = if is_pointed {
            on_screen(view, body, body.velocity * 0.01).normalized()
        } else {
            Vec2::ZERO
        };
        let haze =
            if view.is_flat() { 1.0 } else { (0.75 * (nearness as f32).powi(HAZE)).min(1.0) };
        let shows = view.screen.expand(1.5 * radius + 1.0).contains(centre);
        shows.then(|| Mark { centre, heading, radius, colour: faded(colour_of(body), haze) })
    };

    let (mut marks, mut few, mut drones) = (Vec::with_capacity(present), Vec::new(), Vec::new());
    let mut add = |body: Body| match mark(&body) {
        Some(mark) if body.is_drone => drones.push(mark),
        Some(mark) => {
            marks.push(mark);
            few.extend((few.len() <= FEW).then_some(body));
        }
        None => {}
    };
    if view.is_flat() {
        pane.bodies().for_each(add);
    } else {
        let mut far_to_near: Vec<Body> = pane.bodies().collect();
        far_to_near.sort_by_cached_key(|body| view.project(body.position).1.to_bits());
        let shadow = |body: &Body| {
            let mark = mark(&Body { position: body.position.with_z(view.ground), ..*body })?;
            Some(Mark::disc(mark.centre, 0.7 * mark.radius, faded([0; 3], 0.35)))
        };
        drawing.add(Item::Marks(far_to_near.iter().filter_map(shadow).collect()));
        far_to_near.into_iter().for_each(&mut add);
    }
    let are_few = few.len() <= FEW;
    if are_few && look.trails {
        trails(drawing, pane, view, &few, own_colour);
    }
    if are_few && (is_on_a_map || !is_flock) {
        let rim = |mark: &Mark| Mark {
            radius: mark.radius + (0.5 * mark.radius).min(0.8),
            colour: faded(colour::BACKGROUND, 0.8),
            ..*mark
        };
        let has_one = |mark: &&Mark| (is_on_a_map && !is_flock) || mark.radius > LEAST_OF_FEW[0];
        drawing.add(Item::Marks(marks.iter().filter(has_one).map(rim).collect()));
    }
    for drone in drones {
        let radius = drone.radius.max(LEAST_DRONE_RADIUS);
        marks.push(Mark::disc(drone.centre, 1.35 * radius, solid(colour::DRONE)));
        marks.push(Mark { radius: 0.75 * radius, colour: solid(colour::BACKGROUND), ..drone });
    }
    drawing.add(Item::Marks(marks));
    if are_few {
        arrows(drawing, pane, view, look, &few);
    }
    if look.trails && present > MOST_WITH_TRAILS {
        return Some(format!(
            "Trails are drawn for up to {} agents.",
            grouped(MOST_WITH_TRAILS as u64)
        ));
    }
    (!are_few && (look.trails || look.headings || look.goals)).then(|| {
        format!("Trails and arrows show with up to {} agents in view.", grouped(FEW as u64))
    })
}

/// A way from an agent, as it shows.
fn on_screen(view: View, body: &Body, way: DVec3) -> Vec2 {
    view.project(body.position + way).0 - view.project(body.position).0
}

fn trails(
    drawing: &mut Drawing,
    pane: &Pane,
    view: View,
    bodies: &[Body],
    colour_of: impl Fn(&Body) -> Rgb,
) {
    let mut by_shade: BTreeMap<(u8, Rgb), Vec<_>> = BTreeMap::new();
    let shade_of = |age: f32| ((age * f32::from(TRAIL_SHADES)) as u8).min(TRAIL_SHADES - 1);
    for body in bodies {
        let (trail, mut start) = (pane.trail(body), 0);
        for stretch in trail.chunk_by(|a, b| shade_of(a.1) == shade_of(b.1)) {
            let joined = &trail[start..(start + stretch.len() + 1).min(trail.len())];
            let mut path: Vec<_> = joined.iter().map(|&(place, _)| view.project(place).0).collect();
            path.dedup_by(|later, earlier| later.distance(*earlier) < 0.5);
            by_shade.entry((shade_of(stretch[0].1), colour_of(body))).or_default().push(path);
            start += stretch.len();
        }
    }
    for ((shade, colour), paths) in by_shade.into_iter().rev() {
        let opacity = 0.55 * f32::from(TRAIL_SHADES - shade) / f32::from(TRAIL_SHADES);
        drawing.lines(paths, Pen::new(1.2, faded(colour, opacity)));
    }
}

fn arrows(drawing: &mut Drawing, pane: &Pane, view: View, look: &Look, bodies: &[Body]) {
    let frame = pane.frame.as_ref().map_or(0, |frame| frame.index);
    let mut draw_all = |colour: Rgb, way_of: &dyn Fn(&Body) -> Option<Vec2>| {
        let arrow_of = |body: &Body| {
            Some(arrow(
                view.project(body.position).0,
                way_of(body).filter(|way| way.length() > 2.0)?,
            ))
        };
        drawing
            .lines(bodies.iter().filter_map(arrow_of).collect(), Pen::new(1.1, faded(colour, 0.9)));
    };
    if look.goals {
        draw_all(GOAL_ARROW, &|body| {
            let direction = pane.routing.direction(body, frame)?.extend(0.0);
            let length = (3.5 * body.radius * view.points_per_metre).max(10.0) as f32;
            Some(on_screen(view, body, direction).normalized() * length)
        });
    }
    if look.headings {
        draw_all(colour::TEXT, &|body| {
            Some(on_screen(view, body, body.velocity * HEADING_SECONDS))
        });
    }
}
