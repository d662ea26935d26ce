//! The section that holds a building. As in `wire`, these types are the format.

use super::error::{Malformed, require};
use super::payload::{Payload, Sections};
use super::wire::{WireText, code_of, from_code, get_optional, put};
use super::{Header, Tag};
use crate::geometry::{Building, Flight, FlightKind, FlightState, Panel, Piece, Rect, Storey};
use crate::limits::MAX_COORDINATE;
use glam::DVec2;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const BUILDING: Tag = *b"BLDG";

#[derive(Serialize, Deserialize)]
struct WireBuilding {
    /// A name, a height, and whether it is a landing.
    floors: Vec<(WireText, f64, bool)>,
    /// The two corners of a cell, and a shift.
    panels: Vec<[[f64; 2]; 3]>,
    flights: Vec<WireFlight>,
    /// For each plan, the state of each flight.
    states: Vec<Vec<u8>>,
}

#[derive(Serialize, Deserialize)]
struct WireFlight {
    name: WireText,
    kind: u8,
    floors: [u32; 2],
    edges: [[[f64; 2]; 2]; 2],
    pieces: Vec<(u32, [f64; 2])>,
}

pub(super) fn put_building(payload: &mut Payload, header: &Header) {
    let Some(building) = &header.plan.building else { return };
    let flight = |flight: &Flight| WireFlight {
        name: (&flight.name).into(),
        kind: code_of(FlightKind::ALL, flight.kind),
        floors: flight.floors.map(|floor| floor as u32),
        edges: flight.edges.map(|edge| edge.map(Into::into)),
        pieces: flight.pieces.iter().map(|piece| (piece.panel as u32, piece.span)).collect(),
    };
    let codes = |states: &[FlightState]| {
        states.iter().map(|&state| code_of(FlightState::ALL, state)).collect()
    };
    let wire = WireBuilding {
        floors: building
            .floors()
            .iter()
            .map(|floor| ((&floor.name).into(), floor.z, floor.is_landing))
            .collect(),
        panels: building
            .panels()
            .iter()
            .map(|&Panel { cell, shift }| [cell.min, cell.max, shift].map(Into::into))
            .collect(),
        flights: building.flights().iter().map(flight).collect(),
        states: header.plans().map(|(_, plan)| codes(&plan.flight_states)).collect(),
    };
    put(payload, BUILDING, &wire);
}

pub(super) fn get_building(sections: &Sections, header: &mut Header) -> Result<(), Malformed> {
    let Some(WireBuilding { floors, panels, flights, states }) = get_optional(sections, BUILDING)?
    else {
        return Ok(());
    };
    let of_flights = flights.iter().flat_map(|flight| {
        flight.edges.iter().flatten().chain(flight.pieces.iter().map(|piece| &piece.1))
    });
    let mut numbers = panels
        .iter()
        .flatten()
        .chain(of_flights)
        .flatten()
        .chain(floors.iter().map(|floor| &floor.1));
    require(
        numbers.all(|number| number.abs() <= 4.0 * MAX_COORDINATE),
        "the building has a number out of range",
    )?;
    require(
        flights.iter().flat_map(|flight| &flight.pieces).all(|(_, [from, to])| from <= to),
        "a flight runs backward",
    )?;

    let floors: Vec<Storey> = floors
        .into_iter()
        .map(|(name, z, is_landing)| Storey { name: name.into(), z, is_landing })
        .collect();
    let flight = |wire: WireFlight| {
        Ok(Flight {
            name: wire.name.into(),
            kind: from_code(FlightKind::ALL, wire.kind)?,
            floors: wire.floors.map(|floor| floor as usize),
            heights: wire
                .floors
                .map(|floor| floors.get(floor as usize).map_or(0.0, |floor| floor.z)),
            edges: wire.edges.map(|edge| edge.map(DVec2::from)),
            pieces: wire
                .pieces
                .into_iter()
                .map(|(panel, span)| Piece { panel: panel as usize, span })
                .collect(),
        })
    };
    let flights = flights.into_iter().map(flight).collect::<Result<_, Malformed>>()?;
    let panel = |[min, max, shift]: [[f64; 2]; 3]| Panel {
        cell: Rect::new(min.into(), max.into()),
        shift: shift.into(),
    };
    let building = Building::new(floors, flights, panels.into_iter().map(panel).collect());
    let building = Arc::new(
        building.ok_or_else(|| Malformed("the building's parts do not fit together".to_owned()))?,
    );

    let (later, mut states) =
        (header.changes.iter_mut().filter_map(|change| change.plan.as_mut()), states.into_iter());
    for plan in std::iter::once(&mut header.plan).chain(later) {
        let codes = states.next().unwrap_or_default().into_iter();
        plan.flight_states =
            codes.map(|code| from_code(FlightState::ALL, code)).collect::<Result<_, _>>()?;
        plan.building = Some(Arc::clone(&building));
    }
    Ok(())
}
