//! The levels of JuPedSim's geometry, and the flights between them: level subrooms, and sloping ones.

use super::{Chain, Kind, Place, attribute, is, number, place_of};
use crate::InputError;
use crate::geometry::FlightKind;
use crate::plan_file::PlanOptions;
use crate::plan_file::sheet::{Sheet, listed};
use crate::plan_file::storeys::{self, DrawnFlight, FlightShape};
use crate::text::rounded;
use glam::{DVec2, dvec2};
use roxmltree::Node;
use std::collections::BTreeSet;

/// Heights closer than this, in metres, are the same.
const LEVEL: f64 = 0.01;
/// The tangent of the gentlest stair.
const LEAST_RISE: f64 = 0.1;

struct Level {
    z: f64,
    places: BTreeSet<Place>,
}

/// The subrooms of the storey to read; `None` for all, if there is only one.
pub(super) fn choose(
    root: Node,
    chains: &[Chain],
    metres: f64,
    options: &PlanOptions,
    sheet: &mut Sheet,
) -> (Option<BTreeSet<Place>>, Result<(), InputError>) {
    let drawn: BTreeSet<&Place> = chains.iter().flat_map(|chain| &chain.places).collect();
    let subrooms =
        root.descendants().filter(|node| is(*node, "subroom") && drawn.contains(&place_of(*node)));
    let (flat, sloping): (Vec<Node>, Vec<Node>) =
        subrooms.partition(|subroom| slope_of(*subroom) == DVec2::ZERO);
    let levels = levels_of(&flat, chains, metres, sheet);
    if levels.len() < 2 && options.level.is_none() {
        if !sloping.is_empty() {
            sheet.warn("its sloping subrooms join no two levels, so they are read as level floor");
        }
        return (None, Ok(()));
    }
    let ways_out: BTreeSet<&Place> = chains
        .iter()
        .filter(|chain| chain.kind == Kind::Exit)
        .flat_map(|chain| &chain.places)
        .collect();
    let has_exit = |level: usize| {
        levels
            .get(level)
            .is_some_and(|level| level.places.iter().any(|place| ways_out.contains(place)))
    };
    let names: Vec<String> = levels.iter().map(|level| rounded(level.z, 2)).collect();
    let (chosen, outcome) = storeys::choose(sheet, options, &names, has_exit);
    sheet.heights = levels.iter().map(|level| level.z).collect();

    let mut left_out = Vec::new();
    for &subroom in &sloping {
        let [room, id] = place_of(subroom);
        match flight_of(subroom, chains, &levels).filter(|_| sheet.is_one_of_several) {
            Some((flight, edges)) => sheet.add_flight(flight, edges.map(Vec::from).to_vec()),
            None => left_out.push(format!("{id} of room {room}")),
        }
    }
    if !left_out.is_empty() {
        let why = match (sheet.is_one_of_several, has_exit(chosen)) {
            (true, _) => "each needs a level subroom at both ends, and the ways onto them are shut",
            (false, true) => "the ways onto them are shut",
            (false, false) => "the ways onto them are taken as exits",
        };
        sheet.warn(format!("left out: the sloping subrooms {}; {why}", listed(left_out)));
    }
    (Some(levels.into_iter().nth(chosen).map(|level| level.places).unwrap_or_default()), outcome)
}

fn slope_of(subroom: Node) -> DVec2 {
    dvec2(number(subroom, "A_x").unwrap_or(0.0), number(subroom, "B_y").unwrap_or(0.0))
}

/// From the lowest up. Subrooms that open straight onto each other are one level, whatever their heights.
fn levels_of(flat: &[Node], chains: &[Chain], metres: f64, sheet: &mut Sheet) -> Vec<Level> {
    let mut heights: Vec<(f64, Place)> = flat
        .iter()
        .map(|&subroom| (number(subroom, "C_z").unwrap_or(0.0) * metres, place_of(subroom)))
        .collect();
    heights.sort_by(|a, b| a.0.total_cmp(&b.0));
    let level = |same: &[(f64, Place)]| Level {
        z: same[0].0,
        places: same.iter().map(|subroom| subroom.1.clone()).collect(),
    };
    let mut levels: Vec<Level> = heights.chunk_by(|a, b| b.0 - a.0 < LEVEL).map(level).collect();
    for chain in chains.iter().filter(|chain| chain.kind == Kind::Passage) {
        let mut joined = (0..levels.len())
            .filter(|&level| chain.places.iter().any(|place| levels[level].places.contains(place)));
        if let (Some(low), Some(high)) = (joined.next(), joined.next())
            && levels[high].z - levels[low].z < storeys::HEADROOM
        {
            let high = levels.remove(high);
            sheet.warn(format!(
                "subrooms at {} and {} m meet with no stair between them, so they are read as one level",
                rounded(levels[low].z, 2),
                rounded(high.z, 2)
            ));
            levels[low].places.extend(high.places);
        }
    }
    levels
}

/// The flight that a sloping subroom is, with its two edges.
fn flight_of(
    subroom: Node,
    chains: &[Chain],
    levels: &[Level],
) -> Option<(DrawnFlight, [[DVec2; 2]; 2])> {
    let (place, slope) = (place_of(subroom), slope_of(subroom));
    let ways =
        chains.iter().filter(|chain| chain.kind == Kind::Passage && chain.places.contains(&place));
    let mut corners: Vec<(usize, DVec2)> = Vec::new();
    for way in ways {
        let level = levels
            .iter()
            .position(|level| way.places.iter().any(|place| level.places.contains(place)))?;
        corners.extend(way.path.iter().map(|&corner| (level, corner)));
    }
    corners.sort_by(|a, b| a.0.cmp(&b.0).then(slope.perp_dot(a.1).total_cmp(&slope.perp_dot(b.1))));
    let ends: Vec<_> = corners
        .chunk_by(|a, b| a.0 == b.0)
        .map(|end| (end[0].0, [end[0].1, end[end.len() - 1].1]))
        .collect();
    let mut ends: [_; 2] = ends.try_into().ok()?;

    let class = attribute(subroom, "class").unwrap_or_default().to_lowercase();
    let kind = match class.trim() {
        "escalator" | "escalator_up" | "escalator_down" => FlightKind::Escalator,
        "stair" if slope.length() >= LEAST_RISE => FlightKind::Stair,
        _ if slope.length() < 3.0 * LEAST_RISE => FlightKind::Ramp,
        _ => FlightKind::Stair,
    };
    if class.contains("down") {
        ends.reverse();
    }
    let flight = DrawnFlight {
        name: format!("{}-{}-{}", kind.name(), place[0], place[1]),
        kind,
        levels: ends.map(|end| end.0),
        speed: number(subroom, "speed")
            .filter(|speed| *speed > 0.0 && kind == FlightKind::Escalator),
        shape: FlightShape::Edges,
    };
    Some((flight, ends.map(|end| end.1)))
}
