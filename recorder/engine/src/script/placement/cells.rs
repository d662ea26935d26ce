//! Places a group in the cells of a grid model.

use crate::agents::Newcomer;
use crate::agents::Seating;
use crate::level::lattice::Lattice;
use cohue_shared::scenario::{Fault, Start};
use cohue_shared::text::grouped;

/// Refuses a count that all the cells of the grid could not hold.
pub(crate) fn check_seats(count: usize, start: &Start, lattice: &Lattice) -> Result<(), Fault> {
    let has_entrances = || (0..lattice.len()).any(|cell| lattice.is_entrance(cell));
    let share =
        lattice.rules.share_on_floor.filter(|_| *start == Start::Anywhere && has_entrances());
    let on_floor = (share.unwrap_or(1.0) * count as f64).round() as usize;
    let seats = lattice.len().saturating_mul(lattice.rules.capacity as usize);
    if on_floor > seats { Err(too_full("at most ", seats, on_floor)) } else { Ok(()) }
}

fn too_full(bound: &str, room: usize, count: usize) -> Fault {
    let [room, count] = [room, count].map(|number| grouped(number as u64));
    Fault::new(
        format!("the start area is too full: its cells have room for {bound}{room} of the {count}"),
        "lower `count`, or enlarge the group's shape",
    )
}

/// Puts each member in a random one of `cells` that has room, or at an entrance if the model starts
/// people there. With fixed positions, `cells` has one for each member.
pub(crate) fn seat(
    members: &mut [Newcomer],
    start: &Start,
    mut cells: Vec<usize>,
    lattice: &Lattice,
    seating: &mut Seating,
) -> Result<(), Fault> {
    if matches!(start, Start::At(_)) {
        for (index, (member, cell)) in members.iter_mut().zip(cells).enumerate() {
            if !lattice.is_floor(cell) || !seating.has_room(cell) {
                return Err(Fault::new(
                    format!("position {} is in a cell that is solid or full", index + 1),
                    "move it, or lower `cell`",
                ));
            }
            member.start.position = seating.enter(cell);
        }
        return Ok(());
    }
    let share_on_floor = lattice.rules.share_on_floor.filter(|_| *start == Start::Anywhere);
    let entrances: Vec<usize> = cells
        .iter()
        .copied()
        .filter(|&cell| share_on_floor.is_some() && lattice.is_entrance(cell))
        .collect();
    let on_floor = if entrances.is_empty() {
        members.len()
    } else {
        (share_on_floor.unwrap_or(1.0) * members.len() as f64).round() as usize
    };
    cells.retain(|&cell| seating.has_room(cell) && !entrances.contains(&cell));
    for (index, member) in members.iter_mut().enumerate() {
        let mut stream = member.record.key.name("position").stream();
        if index >= on_floor {
            member.start.position = seating.enter(entrances[stream.index(entrances.len())]);
            continue;
        }
        if cells.is_empty() {
            return Err(too_full("", index, on_floor));
        }
        let chosen = stream.index(cells.len());
        member.start.position = seating.enter(cells[chosen]);
        if !seating.has_room(cells[chosen]) {
            cells.swap_remove(chosen);
        }
    }
    Ok(())
}
