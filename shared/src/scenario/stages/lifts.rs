//! Finds the side of a lift that opens onto each of its floors.

use super::Lift;
use crate::geometry::{Landing, Plan, Rect, Shaft, Surface};
use crate::scenario::{Fault, Side};
use glam::DVec2;

/// A wall up to this many metres thick may lie between a car and its floor.
const THICKEST_WALL: f64 = 0.4;
/// People need this many metres of floor before a door, and more than this is all the same to them.
const LEAST_DEPTH: f64 = 0.7;
const AMPLE_DEPTH: f64 = 6.0;
const STEP: f64 = 0.05;

impl Lift {
    pub(in crate::scenario) fn car(&self) -> Rect {
        Rect::new(DVec2::from_slice(&self.rect), DVec2::from_slice(&self.rect[2..]))
    }
}

pub(super) fn fit(lift: &Lift, all: &[Lift], plan: &Plan) -> Result<Shaft, Fault> {
    let (mut landings, rect) = (Vec::new(), lift.car());
    let Some(building) = &plan.building else {
        return Err(Fault::new(
            "a lift joins floors, and there is only one",
            "add [[floor]] tables",
        ));
    };
    for name in &lift.floors {
        let Some(Surface::Floor(floor)) = building.find(name) else { continue };
        let ground = plan.ground_of(Surface::Floor(floor)).shifted(-plan.shift_of(floor));
        let edge_of = |outward: DVec2, share: f64| {
            rect.centre() + rect.size() * (0.5 * outward + share * outward.perp())
        };
        // The door of a side that has one, as near its middle as can be, and the depth of the floor before it.
        let opening = |outward: DVec2| {
            [0.0, -0.125, 0.125, -0.25, 0.25].into_iter().find_map(|share| {
                let is_floor = |metres: &f64| {
                    [-0.2, 0.2].iter().all(|aside| {
                        ground.contains(
                            edge_of(outward, share) + outward * *metres + outward.perp() * *aside,
                        )
                    })
                };
                let steps =
                    (0..(AMPLE_DEPTH / STEP) as u32).map(|step| STEP * (f64::from(step) + 0.5));
                let first =
                    steps.clone().take_while(|&metres| metres < THICKEST_WALL).find(is_floor)?;
                let depth = STEP
                    * steps.skip_while(|&metres| metres < first).take_while(is_floor).count()
                        as f64;
                (depth >= LEAST_DEPTH)
                    .then(|| (edge_of(outward, share) + outward * (first - 0.5 * STEP), depth))
            })
        };
        // A lift has its back to a wall, and its neighbours at its sides.
        let merit = |outward: DVec2, depth: f64| {
            let is_by_a_lift = all.iter().any(|other| {
                other.car().contains(edge_of(-outward, 0.0) - outward * THICKEST_WALL)
            });
            depth / AMPLE_DEPTH
                + if is_by_a_lift { -2.0 } else { 2.0 * f64::from(opening(-outward).is_none()) }
        };
        let sides = Side::ALL
            .iter()
            .filter(|&&side| lift.side.is_none_or(|given| given == side))
            .map(|side| side.outward());
        let doors = sides.filter_map(|outward| {
            opening(outward)
                .map(|(door, depth)| (merit(outward, depth), Landing { floor, door, outward }))
        });
        let Some((_, landing)) = doors.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            let side =
                lift.side.map_or(String::new(), |side| format!(" on its {} side", side.name()));
            let problem = format!("lift `{}` does not touch floor `{name}`{side}", lift.name);
            return Err(Fault::new(
                problem,
                format!(
                    "move it so that {LEAST_DEPTH} m of that floor lie before one side, or list the `floors` that it serves"
                ),
            ));
        };
        landings.push(landing);
    }
    landings.sort_by(|a, b| building.floors()[a.floor].z.total_cmp(&building.floors()[b.floor].z));
    let bank = lift.bank.as_ref().unwrap_or(&lift.name);
    let first_spelling = all
        .iter()
        .filter_map(|other| other.bank.as_ref())
        .find(|other| crate::text::same_name(other, bank));
    Ok(Shaft {
        name: lift.name.clone(),
        bank: first_spelling.unwrap_or(bank).clone(),
        rect,
        landings,
        is_shut: false,
    })
}
