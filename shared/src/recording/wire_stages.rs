//! The section that holds doors, queues and lifts. As in `wire`, these types are the format.

use super::error::{Malformed, require};
use super::payload::{Payload, Sections};
use super::wire::{WireRegion, WireText, get_optional, map_corners, put};
use super::{Header, Tag};
use crate::geometry::{
    Landing, NamedRegion, Opening, Plan, QueuePath, Rect, Region, Shaft, Stages,
};
use crate::limits::MAX_COORDINATE;
use glam::DVec2;
use serde::{Deserialize, Serialize};

const STAGES: Tag = *b"STGS";

type Point = [f64; 2];
/// A name, a row, two jambs, a width, a limit, the two ways, and whether it is shut.
type WireDoor = (WireText, Option<WireText>, [Point; 2], f64, Option<f64>, [bool; 2], bool);
/// A name, a bank, two corners, landings, and whether it is shut. A landing is a floor, a door and the way out.
type WireLift = (WireText, WireText, [Point; 2], Vec<(u32, Point, Point)>, bool);

#[derive(Serialize, Deserialize)]
struct WireStages {
    doors: Vec<WireDoor>,
    /// A name, a path, and desks.
    queues: Vec<(WireText, Vec<Point>, Vec<Point>)>,
    lifts: Vec<WireLift>,
    waiting_areas: Vec<u32>,
    refuges: Vec<(WireText, WireRegion)>,
    exit_limits: Vec<Option<f64>>,
    flight_limits: Vec<[Option<f64>; 2]>,
}

fn converted<A: Copy, B: From<A>>(points: &[A]) -> Vec<B> {
    points.iter().copied().map(B::from).collect()
}

fn to_wire(stages: &Stages) -> WireStages {
    let door = |door: &Opening| {
        (
            (&door.name).into(),
            door.row.as_ref().map(Into::into),
            door.ends.map(Into::into),
            door.width,
            door.max_flow,
            door.ways,
            door.is_shut,
        )
    };
    let landing =
        |landing: &Landing| (landing.floor as u32, landing.door.into(), landing.outward.into());
    let lift = |lift: &Shaft| {
        (
            (&lift.name).into(),
            (&lift.bank).into(),
            [lift.rect.min.into(), lift.rect.max.into()],
            lift.landings.iter().map(landing).collect(),
            lift.is_shut,
        )
    };
    WireStages {
        doors: stages.doors.iter().map(door).collect(),
        queues: stages
            .queues
            .iter()
            .map(|queue| ((&queue.name).into(), converted(&queue.path), converted(&queue.desks)))
            .collect(),
        lifts: stages.lifts.iter().map(lift).collect(),
        waiting_areas: stages.waiting_areas.iter().map(|&stop| stop as u32).collect(),
        refuges: stages
            .refuges
            .iter()
            .map(|refuge| ((&refuge.name).into(), map_corners(refuge.region.rings())))
            .collect(),
        exit_limits: stages.exit_limits.clone(),
        flight_limits: stages.flight_limits.clone(),
    }
}

fn from_wire(wire: WireStages, plan: &Plan) -> Result<Stages, Malformed> {
    let landings = || wire.lifts.iter().flat_map(|lift| &lift.3);
    let points = (wire.doors.iter().flat_map(|door| &door.2))
        .chain(wire.queues.iter().flat_map(|queue| queue.1.iter().chain(&queue.2)))
        .chain(wire.lifts.iter().flat_map(|lift| &lift.2))
        .chain(landings().flat_map(|landing| [&landing.1, &landing.2]))
        .chain(wire.refuges.iter().flat_map(|refuge| refuge.1.iter().flatten().flatten()));
    require(
        points.flatten().all(|number| number.abs() <= 4.0 * MAX_COORDINATE),
        "a stage has a coordinate out of range",
    )?;
    let floors = plan.building.as_ref().map_or(0, |building| building.floors().len());
    let are_there = landings().all(|landing| (landing.0 as usize) < floors)
        && wire.waiting_areas.iter().all(|&stop| (stop as usize) < plan.waypoints.len());
    require(are_there, "a stage is at a place that the plan does not have")?;
    let door = |(name, row, ends, width, max_flow, ways, is_shut): WireDoor| Opening {
        name: name.into(),
        row: row.map(Into::into),
        ends: ends.map(DVec2::from),
        width,
        max_flow,
        ways,
        is_shut,
    };
    let landing = |(floor, door, outward): (u32, Point, Point)| Landing {
        floor: floor as usize,
        door: door.into(),
        outward: outward.into(),
    };
    let lift = |(name, bank, [min, max], landings, is_shut): WireLift| Shaft {
        name: name.into(),
        bank: bank.into(),
        rect: Rect::new(min.into(), max.into()),
        landings: landings.into_iter().map(landing).collect(),
        is_shut,
    };
    Ok(Stages {
        doors: wire.doors.into_iter().map(door).collect(),
        queues: wire
            .queues
            .into_iter()
            .map(|(name, path, desks)| QueuePath {
                name: name.into(),
                path: converted(&path),
                desks: converted(&desks),
            })
            .collect(),
        lifts: wire.lifts.into_iter().map(lift).collect(),
        waiting_areas: wire.waiting_areas.into_iter().map(|stop| stop as usize).collect(),
        refuges: wire
            .refuges
            .into_iter()
            .map(|(name, rings)| NamedRegion {
                name: name.into(),
                region: Region::from_rings(map_corners(rings)),
            })
            .collect(),
        exit_limits: wire.exit_limits,
        flight_limits: wire.flight_limits,
    })
}

pub(super) fn put_stages(payload: &mut Payload, header: &Header) {
    if header.plans().any(|(_, plan)| plan.stages.is_some()) {
        put(
            payload,
            STAGES,
            &header.plans().map(|(_, plan)| plan.stages.as_ref().map(to_wire)).collect::<Vec<_>>(),
        );
    }
}

pub(super) fn get_stages(sections: &Sections, header: &mut Header) -> Result<(), Malformed> {
    let all: Vec<Option<WireStages>> = get_optional(sections, STAGES)?.unwrap_or_default();
    let later = header.changes.iter_mut().filter_map(|change| change.plan.as_mut());
    for (plan, wire) in std::iter::once(&mut header.plan).chain(later).zip(all) {
        plan.stages = wire.map(|wire| from_wire(wire, plan)).transpose()?;
    }
    Ok(())
}
