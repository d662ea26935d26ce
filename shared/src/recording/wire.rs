//! The structured sections, and the only use of bincode. These types are the format: their fields
//! never change. Something new goes in a section with a new tag.

use super::error::Malformed;
use super::payload::{Payload, Sections};
use super::{
    Channel, ChunkEntry, Clock, ContentHash, Ending, Header, Log, Remark, Subject, Summary, Tag,
};
use crate::geometry::{
    Door, Edges, ExitState, NamedLine, NamedRegion, Plan, PlanChange, Rect, Region, Threshold,
};
use crate::limits::MAX_BLOCK_BYTES;
use glam::DVec2;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const ABOUT: Tag = *b"INFO";
const LAYOUT: Tag = *b"LAYT";
const PLAN: Tag = *b"PLAN";
const MARKS: Tag = *b"MARK";
const CHANGES: Tag = *b"EVNT";
const DOORS: Tag = *b"DOOR";
const LOG: Tag = *b"SAID";
const FLIGHT: Tag = *b"AERO";
const SCENARIO: Tag = *b"SCEN";
const TOTALS: Tag = *b"SUMS";
const INDEX: Tag = *b"INDX";

fn config() -> impl bincode::config::Config {
    bincode::config::standard().with_fixed_int_encoding().with_limit::<MAX_BLOCK_BYTES>()
}

pub(super) fn put(payload: &mut Payload, tag: Tag, value: &impl Serialize) {
    payload.section(tag, |payload| {
        bincode::serde::encode_into_std_write(value, &mut payload.bytes, config())
            .expect("numbers, strings and lists always encode into memory");
    });
}

pub(super) fn get<T: DeserializeOwned>(sections: &Sections, tag: Tag) -> Result<T, Malformed> {
    match bincode::serde::decode_from_slice(sections.required(tag)?, config()) {
        Ok((value, _)) => Ok(value),
        Err(_) => Err(Malformed(format!("the section {} is malformed", tag.escape_ascii()))),
    }
}

pub(super) fn get_optional<T: DeserializeOwned>(
    sections: &Sections,
    tag: Tag,
) -> Result<Option<T>, Malformed> {
    sections.optional(tag).map(|_| get(sections, tag)).transpose()
}

/// Text as a list of bytes. bincode allocates whatever length a `String` claims before reading it.
#[derive(Serialize, Deserialize)]
pub(super) struct WireText(Vec<u8>);

impl From<&String> for WireText {
    fn from(text: &String) -> Self {
        Self(text.as_bytes().to_vec())
    }
}

impl From<WireText> for String {
    fn from(text: WireText) -> Self {
        Self::from_utf8_lossy(&text.0).into_owned()
    }
}

pub(super) type WireRegion = Vec<Vec<Vec<[f64; 2]>>>;

#[derive(Serialize, Deserialize)]
struct WireAbout {
    name: WireText,
    written_by: WireText,
    subject: u8,
    model: WireText,
    model_revision: u32,
    seed: u64,
    groups: Vec<WireText>,
}

#[derive(Serialize, Deserialize)]
struct WireLayout {
    fps: f64,
    first_number: i64,
    number_step: u32,
    channels: Vec<WireChannel>,
}

#[derive(Serialize, Deserialize)]
struct WireChannel {
    name: WireText,
    unit: WireText,
    step: f64,
    origin: f64,
    smooth: bool,
}

#[derive(Serialize, Deserialize)]
struct WirePlan {
    bounds: [[f64; 2]; 2],
    edges: u8,
    floor: WireRegion,
    solid: WireRegion,
    exits: Vec<(WireText, WireRegion)>,
    lines: Vec<(WireText, [f64; 2], [f64; 2])>,
    areas: Vec<(WireText, WireRegion)>,
}

#[derive(Serialize, Deserialize, Default)]
struct WireMarks {
    exit_states: Vec<u8>,
    entrances: Vec<(WireText, WireRegion)>,
    waypoints: Vec<(WireText, WireRegion)>,
    zones: Vec<(WireText, WireRegion)>,
    hazards: Vec<(WireText, WireRegion)>,
}

/// A clear width, and thresholds: each with its jambs and its reveal.
type WireDoor = (f64, Vec<([[f64; 2]; 2], f64)>);

/// A time, a label, and the plan from then on.
type WireChange = (f64, WireText, Option<(WirePlan, WireMarks)>);

#[derive(Serialize, Deserialize)]
struct WireTotals {
    hash: u128,
    frames: u64,
    agents: u64,
    remaining: u64,
    agent_frames: u64,
    agent_steps: u64,
    ended: u8,
}

const EXIT_STATES: [ExitState; 3] = [ExitState::Open, ExitState::Closed, ExitState::Absent];
const SUBJECTS: [Subject; 2] = [Subject::People, Subject::Flock];

pub(super) fn code_of<T: PartialEq>(all: &[T], value: T) -> u8 {
    all.iter().position(|known| *known == value).expect("the list holds every variant") as u8
}

pub(super) fn from_code<T: Copy>(all: &[T], code: u8) -> Result<T, Malformed> {
    all.get(usize::from(code)).copied().ok_or_else(|| Malformed(format!("unknown code {code}")))
}

pub(super) fn put_header(payload: &mut Payload, header: &Header) {
    let about = WireAbout {
        name: (&header.name).into(),
        written_by: (&header.written_by).into(),
        subject: code_of(&SUBJECTS, header.subject),
        model: (&header.model).into(),
        model_revision: header.model_revision,
        seed: header.seed,
        groups: header.groups.iter().map(Into::into).collect(),
    };
    put(payload, ABOUT, &about);
    let Clock { fps, first_number, number_step } = header.clock;
    let channels =
        header.channels.iter().map(|&Channel { ref name, ref unit, step, origin, smooth }| {
            WireChannel { name: name.into(), unit: unit.into(), step, origin, smooth }
        });
    put(
        payload,
        LAYOUT,
        &WireLayout { fps, first_number, number_step, channels: channels.collect() },
    );
    let (plan, marks) = plan_to_wire(&header.plan);
    put(payload, PLAN, &plan);
    put(payload, MARKS, &marks);
    put(payload, FLIGHT, &(header.plan.depth, &header.drone_groups));
    let change = |change: &PlanChange| {
        (change.time, (&change.label).into(), change.plan.as_ref().map(plan_to_wire))
    };
    put(payload, CHANGES, &header.changes.iter().map(change).collect::<Vec<WireChange>>());
    if header.plans().any(|(_, plan)| !plan.doors.is_empty()) {
        let doors = header.plans().map(|(_, plan)| doors_to_wire(plan));
        put(payload, DOORS, &doors.collect::<Vec<_>>());
    }
    super::wire_building::put_building(payload, header);
    super::wire_stages::put_stages(payload, header);
    if let Some(scenario) = &header.scenario {
        put(payload, SCENARIO, &WireText::from(scenario));
    }
}

pub(super) fn get_header(sections: &Sections) -> Result<Header, Malformed> {
    let about: WireAbout = get(sections, ABOUT)?;
    let WireLayout { fps, first_number, number_step, channels } = get(sections, LAYOUT)?;
    let channels = channels.into_iter().map(|WireChannel { name, unit, step, origin, smooth }| {
        Channel { name: name.into(), unit: unit.into(), step, origin, smooth }
    });
    let (depth, drone_groups): (f64, Vec<u16>) =
        get_optional(sections, FLIGHT)?.unwrap_or_default();
    let plan_of = |wire| plan_from_wire(wire, depth);
    let changes: Vec<WireChange> = get_optional(sections, CHANGES)?.unwrap_or_default();
    let change = |(time, label, plan): WireChange| {
        Ok(PlanChange { time, label: label.into(), plan: plan.map(plan_of).transpose()? })
    };
    let mut header = Header {
        drone_groups,
        name: about.name.into(),
        written_by: about.written_by.into(),
        subject: from_code(&SUBJECTS, about.subject)?,
        model: about.model.into(),
        model_revision: about.model_revision,
        seed: about.seed,
        scenario: get_optional::<WireText>(sections, SCENARIO)?.map(Into::into),
        clock: Clock { fps, first_number, number_step },
        channels: channels.collect(),
        groups: about.groups.into_iter().map(Into::into).collect(),
        plan: plan_of((get(sections, PLAN)?, get_optional(sections, MARKS)?.unwrap_or_default()))?,
        changes: changes.into_iter().map(change).collect::<Result<_, _>>()?,
    };
    let doors: Vec<Vec<Option<WireDoor>>> = get_optional(sections, DOORS)?.unwrap_or_default();
    let later = header.changes.iter_mut().filter_map(|change| change.plan.as_mut());
    for (plan, doors) in std::iter::once(&mut header.plan).chain(later).zip(doors) {
        plan.doors = doors.into_iter().map(|door| door.map(door_from_wire)).collect();
    }
    super::wire_building::get_building(sections, &mut header)?;
    super::wire_stages::get_stages(sections, &mut header)?;
    header.check()?;
    Ok(header)
}

fn doors_to_wire(plan: &Plan) -> Vec<Option<WireDoor>> {
    let threshold = |line: &Threshold| ([line.from.into(), line.to.into()], line.reveal);
    let door = |door: &Door| (door.width, door.thresholds.iter().map(threshold).collect());
    plan.doors.iter().map(|found| found.as_ref().map(door)).collect()
}

fn door_from_wire((width, thresholds): WireDoor) -> Door {
    let threshold =
        |(ends, reveal): ([[f64; 2]; 2], f64)| Threshold::new(ends.map(DVec2::from), reveal);
    Door { width, thresholds: thresholds.into_iter().map(threshold).collect() }
}

pub(super) fn map_corners<A, B: From<A>>(polygons: Vec<Vec<Vec<A>>>) -> Vec<Vec<Vec<B>>> {
    let ring = |corners: Vec<A>| corners.into_iter().map(B::from).collect();
    polygons.into_iter().map(|rings| rings.into_iter().map(ring).collect()).collect()
}

fn plan_to_wire(plan: &Plan) -> (WirePlan, WireMarks) {
    let named = |item: &NamedRegion| ((&item.name).into(), map_corners(item.region.rings()));
    let line = |line: &NamedLine| ((&line.name).into(), line.from.into(), line.to.into());
    let marks = WireMarks {
        exit_states: plan.exit_states.iter().map(|&state| code_of(&EXIT_STATES, state)).collect(),
        entrances: plan.entrances.iter().map(named).collect(),
        waypoints: plan.waypoints.iter().map(named).collect(),
        zones: plan.zones.iter().map(named).collect(),
        hazards: plan.hazards.iter().map(named).collect(),
    };
    let wire = WirePlan {
        bounds: [plan.bounds.min.into(), plan.bounds.max.into()],
        edges: code_of(Edges::ALL, plan.edges),
        floor: map_corners(plan.floor.rings()),
        solid: map_corners(plan.solid.rings()),
        exits: plan.exits.iter().map(named).collect(),
        lines: plan.lines.iter().map(line).collect(),
        areas: plan.areas.iter().map(named).collect(),
    };
    (wire, marks)
}

fn plan_from_wire((wire, marks): (WirePlan, WireMarks), depth: f64) -> Result<Plan, Malformed> {
    let region = |polygons: WireRegion| Region::from_rings(map_corners(polygons));
    let named = |(name, polygons): (WireText, _)| NamedRegion {
        name: name.into(),
        region: region(polygons),
    };
    let line = |(name, from, to): (WireText, [f64; 2], [f64; 2])| NamedLine {
        name: name.into(),
        from: from.into(),
        to: to.into(),
    };
    let [min, max] = wire.bounds.map(DVec2::from);
    Ok(Plan {
        bounds: Rect { min, max },
        depth,
        edges: from_code(Edges::ALL, wire.edges)?,
        floor: region(wire.floor),
        solid: region(wire.solid),
        exits: wire.exits.into_iter().map(named).collect(),
        exit_states: marks
            .exit_states
            .into_iter()
            .map(|code| from_code(&EXIT_STATES, code))
            .collect::<Result<_, _>>()?,
        doors: Vec::new(),
        building: None,
        stages: None,
        flight_states: Vec::new(),
        entrances: marks.entrances.into_iter().map(named).collect(),
        waypoints: marks.waypoints.into_iter().map(named).collect(),
        zones: marks.zones.into_iter().map(named).collect(),
        hazards: marks.hazards.into_iter().map(named).collect(),
        lines: wire.lines.into_iter().map(line).collect(),
        areas: wire.areas.into_iter().map(named).collect(),
    })
}

pub(super) fn put_totals(payload: &mut Payload, summary: &Summary) {
    let Summary { hash, frames, agents, remaining, agent_frames, agent_steps, ended } = *summary;
    let (hash, ended) = (hash.0, code_of(&Ending::ALL, ended));
    let totals = WireTotals { hash, frames, agents, remaining, agent_frames, agent_steps, ended };
    put(payload, TOTALS, &totals);
}

pub(super) fn get_totals(sections: &Sections) -> Result<Summary, Malformed> {
    let WireTotals { hash, frames, agents, remaining, agent_frames, agent_steps, ended } =
        get(sections, TOTALS)?;
    let (hash, ended) = (ContentHash(hash), from_code(&Ending::ALL, ended)?);
    Ok(Summary { hash, frames, agents, remaining, agent_frames, agent_steps, ended })
}

pub(super) fn put_index(payload: &mut Payload, chunks: &[ChunkEntry]) {
    let entry = |chunk: &ChunkEntry| (chunk.offset, chunk.first_frame, chunk.frame_count);
    put(payload, INDEX, &chunks.iter().map(entry).collect::<Vec<_>>());
}

pub(super) fn get_index(sections: &Sections) -> Result<Vec<ChunkEntry>, Malformed> {
    let entries: Vec<(u64, u64, u32)> = get(sections, INDEX)?;
    let entry =
        |(offset, first_frame, frame_count)| ChunkEntry { offset, first_frame, frame_count };
    Ok(entries.into_iter().map(entry).collect())
}

pub(super) fn put_log(payload: &mut Payload, log: &Log) {
    let remarks: Vec<_> =
        log.remarks.iter().map(|remark| (remark.time, WireText::from(&remark.text))).collect();
    let tallies: Vec<_> =
        log.tallies.iter().map(|(name, value)| (WireText::from(name), value)).collect();
    put(payload, LOG, &(remarks, tallies));
}

pub(super) fn get_log(sections: &Sections) -> Result<Log, Malformed> {
    type WireLog = (Vec<(f64, WireText)>, Vec<(WireText, f64)>);
    let (remarks, tallies): WireLog = get_optional(sections, LOG)?.unwrap_or_default();
    Ok(Log {
        remarks: remarks
            .into_iter()
            .map(|(time, text)| Remark { time, text: text.into() })
            .collect(),
        tallies: tallies.into_iter().map(|(name, value)| (name.into(), value)).collect(),
    })
}
