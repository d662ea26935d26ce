//! A file that has several storeys is read one at a time, so that they are never flattened onto each other.

use super::sheet::{Form, Mark, Sheet, listed};
use super::{PlanOptions, Role};
use crate::InputError;
use crate::geometry::{FlightKind, Rect};
use crate::text::{rounded, same_name, suggest};
use glam::DVec2;

/// Floors that lie over each other are at least this many metres apart.
pub(super) const HEADROOM: f64 = 2.0;

/// A stair, a ramp or an escalator that a file draws between two of its levels.
#[derive(Debug, Clone)]
pub(crate) struct DrawnFlight {
    pub name: String,
    pub kind: FlightKind,
    /// The indices of the levels at its two ends. An escalator runs from the first.
    pub levels: [usize; 2],
    pub speed: Option<f64>,
    pub(super) shape: FlightShape,
}

/// How the paths of a flight's mark are meant.
#[derive(Debug, Clone, Copy)]
pub(super) enum FlightShape {
    Edges,
    /// Its middle line, and its width in metres.
    Axis(f64),
}

impl Sheet {
    /// Its paths become a mark, so that they are brought to metres with the rest.
    pub fn add_flight(&mut self, flight: DrawnFlight, paths: Vec<Vec<DVec2>>) {
        let layer = self.layer("flights", Role::LeftOut);
        self.layers[layer].is_ours = true;
        self.flights.push((flight, self.marks.len()));
        self.marks.push(Mark::new(layer, Form::Line, paths));
    }

    /// Takes those marks off again. Gives each flight with its two edges.
    pub fn take_flights(&mut self) -> Vec<(DrawnFlight, [[DVec2; 2]; 2])> {
        let mut flights = Vec::new();
        while let Some((flight, mark)) = self.flights.pop() {
            let corners = self.marks.remove(mark).paths.concat();
            let edges = match flight.shape {
                FlightShape::Edges => [[corners[0], corners[1]], [corners[2], corners[3]]],
                FlightShape::Axis(width) => {
                    let aside =
                        (corners[1] - corners[0]).normalize_or_zero().perp() * (0.5 * width);
                    [0, 1].map(|end| [corners[end] - aside, corners[end] + aside])
                }
            };
            flights.insert(0, (flight, edges));
        }
        flights
    }
}

/// Chooses among `levels`, and says so: the one asked for, or else of those with an exit the one nearest 0.
/// A wrong name is refused. `levels[chosen]` is read all the same, so that there is something to show.
pub(super) fn choose(
    sheet: &mut Sheet,
    options: &PlanOptions,
    levels: &[String],
    has_exit: impl Fn(usize) -> bool,
) -> (usize, Result<(), InputError>) {
    let number = |name: &str| name.trim().trim_end_matches('m').trim().parse::<f64>().ok();
    let is_wanted = |level: &String, wanted: &str| {
        same_name(level, wanted)
            || number(level).zip(number(wanted)).is_some_and(|(a, b)| (a - b).abs() < 0.006)
    };
    let rank = |level: &usize| {
        let height = number(&levels[*level]).unwrap_or(0.0);
        (!has_exit(*level), (1e3 * height.abs()) as u64, height < 0.0)
    };
    let wanted = options.level.as_deref();
    let found = wanted.and_then(|wanted| levels.iter().position(|level| is_wanted(level, wanted)));
    let chosen = found.or((0..levels.len()).min_by_key(rank)).unwrap_or(0);
    (sheet.levels, sheet.level) = (levels.to_vec(), levels.get(chosen).cloned());
    if let (Some(wanted), None) = (wanted, found) {
        let fix = suggest(wanted, levels.iter().map(String::as_str));
        return (chosen, Err(sheet.error(&format!("it has no level `{wanted}`"), &fix)));
    }
    if wanted.is_none() && levels.len() > 1 && !sheet.is_one_of_several {
        sheet.warn(format!(
            "it has the levels {}, and only level {} is read here; `level` or --level chooses",
            listed(levels),
            levels[chosen]
        ));
    }
    (chosen, Ok(()))
}

/// Whether two things lie over each other, and not just side by side.
fn overlap(a: Rect, b: Rect) -> bool {
    let shared = (a.max.min(b.max) - a.min.max(b.min)).max(DVec2::ZERO).element_product();
    shared > 0.2 * a.size().element_product().min(b.size().element_product()).max(1.0)
}

/// Tells storeys apart by the heights at which they are drawn, unless the file has named them.
pub(super) fn keep_one_by_height(
    sheet: &mut Sheet,
    options: &PlanOptions,
) -> Result<(), InputError> {
    if !sheet.levels.is_empty() {
        return Ok(());
    }
    let structure =
        sheet.used().filter(|(_, mark)| matches!(sheet.role_of(mark), Role::Wall | Role::Floor));
    let mut marks: Vec<(f64, Rect)> =
        structure.map(|(_, mark)| (mark.height, mark.bounds())).collect();
    marks.sort_by(|a, b| a.0.total_cmp(&b.0));
    let length =
        |marks: &[(f64, Rect)]| marks.iter().map(|mark| mark.1.size().length()).sum::<f64>();
    let groups: Vec<_> = marks.chunk_by(|a, b| b.0 - a.0 < HEADROOM).collect();
    // Flat drawings often have a few lines at some odd height, which are no storey.
    let least = 0.3 * groups.iter().map(|group| length(group)).fold(0.0, f64::max);
    let storeys: Vec<(f64, Rect)> = groups
        .iter()
        .filter(|group| length(group) > least)
        .filter_map(|group| {
            Some((group[0].0, group.iter().map(|mark| mark.1).reduce(Rect::union)?))
        })
        .collect();
    if !storeys.windows(2).any(|pair| pair[1].0 - pair[0].0 < 20.0 && overlap(pair[0].1, pair[1].1))
    {
        return match &options.level {
            Some(level) => Err(sheet.error(
                &format!("it has no level `{level}`"),
                "leave `level` out: it has only one",
            )),
            None => Ok(()),
        };
    }
    let storey_of =
        |height: f64| storeys.partition_point(|storey| storey.0 <= height + 0.5).saturating_sub(1);
    let used: Vec<_> = sheet
        .used()
        .map(|(index, mark)| (index, storey_of(mark.height), sheet.role_of(mark)))
        .collect();
    let levels: Vec<String> = storeys.iter().map(|storey| rounded(storey.0, 2)).collect();
    let has_exit = |storey| used.iter().any(|mark| (mark.1, mark.2) == (storey, Role::Exit));
    let (chosen, outcome) = choose(sheet, options, &levels, has_exit);
    sheet.heights = storeys.iter().map(|storey| storey.0).collect();
    sheet.set_aside(used.iter().filter(|mark| mark.1 != chosen).map(|mark| mark.0), OTHER_LEVELS);
    outcome
}

/// The name of the layer for them.
pub(super) const OTHER_LEVELS: &str = "other levels";
