//! Fits a door to the opening that it was drawn across, and parts a row into its gates.

use super::{FlowRule, InnerDoor, Sense};
use crate::geometry::{Opening, Plan, Region};
use crate::scenario::Fault;
use crate::text::rounded;
use glam::DVec2;

/// A door reaches to a wall that is up to this many metres past its end.
const REACH: f64 = 0.3;
/// A door has floor this many metres to each side of it.
const ASIDE: f64 = 0.005;
/// Of a gate, in metres: its usual and its least clear width, the length of its cabinets, and their least width.
const GATE_WIDTH: f64 = 0.6;
const LEAST_WIDTH: f64 = 0.3;
const CABINET_LENGTH: f64 = 1.0;
const LEAST_CABINET: f64 = 0.05;
/// The most by which one is longer at a wall, at each end.
const MOST_SPLAY: f64 = 0.5;

/// The stretches of a line that have floor on both sides, in metres from its start, as far as `REACH` past its ends.
fn open_stretches(from: DVec2, to: DVec2, floor: &Region) -> Vec<[f64; 2]> {
    let (length, along) = (from.distance(to), (to - from).normalize());
    let mut marks = vec![-REACH, length + REACH];
    for [a, b] in floor
        .edges()
        .map(|ends| ends.map(|end| DVec2::new(along.dot(end - from), along.perp_dot(end - from))))
    {
        let crossings = [-ASIDE, ASIDE].into_iter().filter(|&side| (a.y < side) != (b.y < side));
        marks.extend(
            crossings
                .map(|side| a.x + (b.x - a.x) * (side - a.y) / (b.y - a.y))
                .filter(|mark| (-REACH..length + REACH).contains(mark)),
        );
    }
    marks.sort_by(f64::total_cmp);
    let is_open = |pair: &&[f64]| {
        let middle = from + along * pair[0].midpoint(pair[1]);
        pair[1] - pair[0] > 1e-3
            && pair[1] > 0.0
            && pair[0] < length
            && [-ASIDE, ASIDE].iter().all(|side| floor.contains(middle + along.perp() * *side))
    };
    let start = |mark: f64| if mark == -REACH { 0.0 } else { mark };
    let end = |mark: f64| if mark == length + REACH { length } else { mark };
    // A line that is drawn a little too long must not take in the room beyond a thin wall.
    let is_meant =
        |&[first, last]: &[f64; 2]| last - first > 0.1 && last.min(length) - first.max(0.0) > 0.1;
    marks
        .windows(2)
        .filter(is_open)
        .map(|pair| [start(pair[0]), end(pair[1])])
        .filter(is_meant)
        .collect()
}

/// Its opening, or those of its gates. The cabinets between those are added to `cabinets`.
pub(super) fn fit(
    door: &InnerDoor,
    plan: &Plan,
    rule: Option<FlowRule>,
    cabinets: &mut Vec<Region>,
) -> Result<Vec<Opening>, Fault> {
    let ([from, to], name) = (door.ends.map(DVec2::from), &door.name);
    let (stretches, along) = (open_stretches(from, to, &plan.floor), (to - from).normalize());
    let Some((&[first, _], &[_, last])) = stretches.first().zip(stretches.last()) else {
        let problem = format!(
            "door `{name}` has no floor on both of its sides, from {} to {}",
            plan.show(from),
            plan.show(to)
        );
        return Err(Fault::new(
            problem,
            "draw it across an opening; a way out is an [[exit]], which takes a `max_flow` too",
        ));
    };
    let opening = |name: String, span: [f64; 2], width: f64| Opening {
        name,
        row: door.gates.map(|_| door.name.clone()),
        ends: span.map(|metres| from + along * metres),
        width: (width * 1e4).round() / 1e4,
        max_flow: door
            .max_flow
            .or(rule.map(|rule| rule.through_a_door((width * 1e4).round() / 1e4))),
        ways: [door.one_way != Some(Sense::Leftward), door.one_way != Some(Sense::Rightward)],
        is_shut: false,
    };
    let Some(gates) = door.gates else {
        return Ok(vec![opening(
            name.clone(),
            [first, last],
            stretches.iter().map(|[first, last]| last - first).sum(),
        )]);
    };
    if stretches.len() > 1 {
        let problem = format!(
            "the row `{name}` runs through a wall at {}",
            plan.show(from + along * stretches[0][1])
        );
        return Err(Fault::new(
            problem,
            "draw a row for each opening; it gets its cabinets by itself",
        ));
    }
    let pitch = (last - first) / gates as f64;
    let width = door.gate_width.unwrap_or(GATE_WIDTH.min(pitch - 2.0 * LEAST_CABINET));
    if width < LEAST_WIDTH || width > pitch - LEAST_CABINET + 1e-9 {
        let problem = format!(
            "{gates} gates of {} m do not fit into the {} m of `{name}`",
            rounded(width.max(LEAST_WIDTH), 2),
            rounded(last - first, 2)
        );
        return Err(Fault::new(problem, "lower `gates` or `gate_width`, or widen the opening"));
    }
    let lane =
        |gate: u64| [-0.5, 0.5].map(|side| first + (gate as f64 + 0.5) * pitch + side * width);
    for gate in 0..=gates {
        let start = if gate == 0 { first - ASIDE } else { lane(gate - 1)[1] };
        let end = if gate == gates { last + ASIDE } else { lane(gate)[0] };
        let corners = [(start, -0.5), (end, -0.5), (end, 0.5), (start, 0.5)];
        let point = |metres: f64, aside: f64| from + along * metres + along.perp() * aside;
        // Along a wall a cabinet is splayed, since people get trapped in the corner that it would make.
        let splay = (1.5 * (end - start)).min(MOST_SPLAY);
        let corners = corners.map(|(metres, side)| {
            let longer = point(metres, side * (CABINET_LENGTH + 2.0 * splay));
            let is_outermost = (gate == 0 && metres == start) || (gate == gates && metres == end);
            if is_outermost && !plan.floor.contains(longer) {
                longer
            } else {
                point(metres, side * CABINET_LENGTH)
            }
        });
        cabinets.push(Region::from_rings([vec![corners.to_vec()]]));
    }
    Ok((0..gates).map(|gate| opening(format!("{name}-{}", gate + 1), lane(gate), width)).collect())
}

impl Plan {
    /// Each door that ends at no wall and at no other door, with that end.
    #[doc(hidden)]
    pub fn loose_doors(&self) -> Vec<(&Opening, DVec2)> {
        let doors = &self.stages().doors;
        let loose_end = |door: &Opening| {
            let [a, b] = door.ends;
            [[a, b], [b, a]].into_iter().find(|&[end, other]| {
                let meets = |next: &Opening| {
                    next != door && crate::geometry::nearest_on(next.ends, end).distance(end) < 0.1
                };
                !doors.iter().any(meets)
                    && open_stretches(end, end + (end - other).normalize() * REACH, &self.floor)
                        .iter()
                        .any(|open| open[0] <= 0.0)
            })
        };
        doors.iter().filter_map(|door| Some((door, loose_end(door)?[0]))).collect()
    }
}
