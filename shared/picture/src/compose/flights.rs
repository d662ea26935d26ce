//! What a building adds to a plan that is seen from above: the names of its floors, and the treads of its flights.

use super::outlines::visible;
use crate::camera::View;
use crate::drawing::{Drawing, Pen, SMALL, arrow, faded, solid};
use crate::font;
use cohue_shared::colour::{self, Rgb};
use cohue_shared::geometry::{Building, Flight, FlightKind, FlightState, Plan};
use cohue_shared::text::rounded;
use emath::{Align2, vec2};

/// The depth of a tread as it is drawn, in metres.
const TREAD: f64 = 0.28;
/// Treads nearer than this on the screen, in points, would be a blur.
const LEAST_SPACING: f64 = 2.5;

pub fn colour_of(flight: &Flight, state: FlightState) -> Rgb {
    match (state, flight.kind) {
        (FlightState::Closed, _) => colour::DANGER,
        (FlightState::Open | FlightState::Reversed, FlightKind::Escalator) => colour::ESCALATOR,
        _ => colour::MARK,
    }
}

/// How many treads a flight is drawn with. A ramp has one.
pub fn tread_count(flight: &Flight) -> u32 {
    if flight.kind == FlightKind::Ramp {
        1
    } else {
        (flight.axis().length() / TREAD).round().clamp(1.0, 500.0) as u32
    }
}

/// The treads, a broken line where a flight goes on on another floor, and an arrow down a stair or along an escalator.
pub fn treads(drawing: &mut Drawing, plan: &Plan, view: View) {
    let Some(building) = &plan.building else { return };
    for (index, flight) in building.flights().iter().enumerate() {
        let (colour, count) = (colour_of(flight, plan.flight_state(index)), tread_count(flight));
        let sense = match flight.ways(plan.flight_state(index)) {
            [true, true] if flight.rise() != 0.0 => -flight.rise().signum(),
            [forward, backward] => f64::from(forward) - f64::from(backward),
        };
        for piece in &flight.pieces {
            let (shift, [first, last]) = (building.panels()[piece.panel].shift, piece.span);
            let across = |share: f64| flight.line_at(share).map(|end| end + shift);
            let shares = (0..=count).map(|tread| f64::from(tread) / f64::from(count));
            let are_plain = TREAD * view.points_per_metre >= LEAST_SPACING;
            let shown = shares.filter(|share| {
                (first..=last).contains(share) && (are_plain || share.fract() == 0.0)
            });
            drawing.lines(visible(view, shown.map(across)), Pen::new(1.0, faded(colour, 0.55)));

            let seams =
                flight.reach_of(*piece, 0.0).into_iter().filter(|share| share.fract() != 0.0);
            let seams = visible(view, seams.map(across));
            drawing.lines(seams.clone(), Pen::new(2.0, solid(colour::FLOOR)));
            drawing.lines(seams, Pen::new(1.5, solid(colour)).dashed());

            let [from, to] = [-0.3, 0.3].map(|along| {
                let [right, left] = across(first.midpoint(last) + along * sense * (last - first));
                view.to_screen(right.midpoint(left))
            });
            if from.distance(to) > 8.0 && view.screen.contains(from) {
                drawing.line(arrow(from, to - from), Pen::new(1.3, solid(colour)));
            }
        }
    }
}

/// Over each panel, what it holds. `remark` gives more to say of one. Gives the areas that are written on.
pub fn titles(
    drawing: &mut Drawing,
    building: &Building,
    view: View,
    remark: impl Fn(usize) -> Option<String>,
) -> Vec<emath::Rect> {
    let mut taken = Vec::new();
    for (index, panel) in building.panels().iter().enumerate() {
        let (cell, ground) =
            (view.area_of(panel.cell), view.area_of(panel.cell.grown(-Building::MARGIN)));
        let (name, details, colour) = match building.floors().get(index) {
            Some(floor) if floor.is_landing => (&floor.name, None, colour::FAINT),
            Some(floor) => (&floor.name, Some(format!("{} m", rounded(floor.z, 2))), colour::TEXT),
            None => (&building.flights()[building.pieces_on(index)[0].0].name, None, colour::FAINT),
        };
        let (mut at, end) =
            (ground.left_top() - vec2(0.0, 3.0), cell.right() + ground.left() - cell.left() - 6.0);
        let has_room = 2.0 * (ground.top() - cell.top()) > SMALL && view.screen.intersects(cell);
        let details = details.into_iter().chain(remark(index)).map(|text| (text, colour::FAINT));
        for (text, colour) in
            [(name.clone(), colour)].into_iter().chain(details).filter(|_| has_room)
        {
            if at.x + font::measure(&text, SMALL).x > end {
                break;
            }
            let area = drawing.text(at, Align2::LEFT_BOTTOM, &text, SMALL, colour);
            at.x = area.right() + 8.0;
            taken.push(area);
        }
    }
    taken
}
