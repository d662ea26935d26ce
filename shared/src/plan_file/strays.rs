//! Sets aside what lies far from the building. One line left at the origin of a map would stretch a plan over
//! a continent, and its walls would be lost to rounding.

use super::Role;
use super::sheet::{Sheet, counted};
use crate::geometry::{Rect, show_point};
use crate::text::rounded;
use glam::DVec2;

/// A mark belongs to the building if it is within this many of its lengths, or this many metres.
const REACH: f64 = 3.0;
const LEAST_REACH: f64 = 50.0;
/// Floors and exits are kept however far off they are, within a site of this many metres.
const WIDEST_SITE: f64 = 10_000.0;

fn across(bounds: Rect) -> f64 {
    bounds.size().max_element()
}

fn distance(a: Rect, b: Rect) -> f64 {
    (a.min - b.max).max(b.min - a.max).max(DVec2::ZERO).length()
}

/// The point that has half of the drawing on each side, in x and in y.
fn middle(marks: &[(usize, Rect)]) -> DVec2 {
    DVec2::from([0, 1].map(|axis| {
        let mut places: Vec<[f64; 2]> = marks
            .iter()
            .map(|(_, bounds)| [bounds.centre()[axis], across(*bounds).sqrt()])
            .collect();
        places.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let mut weight_left = 0.5 * places.iter().map(|place| place[1]).sum::<f64>();
        let median = places.iter().find(|place| {
            weight_left -= place[1];
            weight_left <= 0.0
        });
        median.map_or(0.0, |place| place[0])
    }))
}

/// Gives the extent of what stays. One unit of the sheet is about `scale` metres.
pub(super) fn set_aside(sheet: &mut Sheet, scale: f64) -> Option<Rect> {
    let mut marks: Vec<(usize, Rect)> =
        sheet.used().map(|(index, mark)| (index, mark.bounds())).collect();
    let extent = |marks: &[(usize, Rect)]| marks.iter().map(|mark| mark.1).reduce(Rect::union);
    let whole = across(extent(&marks)?);

    // A line that runs all the way to the origin is as much astray as one that lies there.
    let (small, mut strays): (Vec<_>, Vec<_>) =
        marks.iter().partition(|mark| across(mark.1) < whole / 200.0);
    let is_dwarfed =
        extent(&small).is_some_and(|rest| (1.0 / scale..whole / 200.0).contains(&across(rest)));
    if is_dwarfed && small.len() > strays.len() && whole * scale > WIDEST_SITE {
        marks = small;
    } else {
        strays.clear();
    }

    let middle = middle(&marks);
    let off_the_middle = |mark: &(usize, Rect)| distance(mark.1, Rect::new(middle, middle));
    marks.sort_by(|a, b| off_the_middle(a).total_cmp(&off_the_middle(b)));
    let mut building = marks[0].1;
    let near = marks.iter().take_while(|mark| {
        let is_near =
            distance(mark.1, building) <= (REACH * across(building)).max(LEAST_REACH / scale);
        building = if is_near { building.union(mark.1) } else { building };
        is_near
    });
    let (near, far) = marks.split_at(near.count());
    let matters = |mark: &(usize, Rect)| {
        matches!(sheet.role_of(&sheet.marks[mark.0]), Role::Floor | Role::Exit)
    };
    let length = |marks: &[(usize, Rect)]| marks.iter().map(|mark| across(mark.1)).sum::<f64>();
    let is_one_site =
        across(extent(&marks)?) * scale <= WIDEST_SITE || length(far) > 4.0 * length(near);
    if is_one_site && (far.iter().any(matters) || length(far) > 0.25 * length(near)) {
        building = extent(&marks)?;
    } else {
        strays.extend(far);
    }

    if let Some((_, first)) = strays.first() {
        let corners =
            first.corners().map(|corner| (corner.distance(building.centre()) * scale, corner));
        let (metres, place) = corners.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let way = if metres < 1e4 {
            format!("{metres:.0} m")
        } else {
            format!("{} km", rounded(metres / 1e3, 0))
        };
        sheet.warn(format!(
            "left out, as far from the rest: {}, such as the one that reaches {}, about {way} away",
            counted(strays.len(), "shape"),
            show_point(place)
        ));
        sheet.set_aside(strays.iter().map(|stray| stray.0), "far from the rest");
    }
    Some(building)
}
