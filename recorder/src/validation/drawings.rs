//! One door must clear a room in the same time however it is drawn.

use super::bench::Bench;
use super::check::Check;
use super::trial::Trial;
use cohue_shared::geometry::{Rect, Region};
use cohue_shared::text::rounded;
use cohue_shared::{DVec2, InputError, dvec2, math};

/// The width of each door in metres, and the angle by which its room is turned, in degrees.
const DOORS: [[f64; 2]; 4] = [[0.6, 0.0], [1.0, 33.0], [2.0, 118.0], [4.0, 251.0]];
/// The faces of the wall that the door is in.
const INNER: f64 = 10.0;
const OUTER: f64 = 10.2;

/// The room of `drawings.toml`, with one width of door and turned by one angle.
struct Room {
    jambs: [f64; 2],
    turn: DVec2,
}

impl Room {
    fn place(&self, point: DVec2) -> DVec2 {
        (self.turn.rotate(point) * 1e5).round() / 1e5
    }

    fn wkt(&self, [x0, y0, x1, y1]: [f64; 4]) -> String {
        let upright = Region::from(Rect::new(dvec2(x0, y0), dvec2(x1, y1)));
        format!("'{}'", upright.mapped(|point| self.place(point)).to_wkt())
    }

    /// The changes that put an exit at `exit`. With `has_gap` the door is a gap that leads to a yard.
    fn drawn(&self, has_gap: bool, exit: [f64; 4], by_an_event: bool) -> Vec<String> {
        let walls = [[INNER, 0.0, OUTER, self.jambs[0]], [INNER, self.jambs[1], OUTER, 10.0]];
        let walls = walls.map(|wall| format!("{{wkt={}}}", self.wkt(wall))).join(",");
        let exit = format!("{{wkt={}}}", self.wkt(exit));
        let [from, to] =
            [0.0, 10.0].map(|y| self.place(dvec2(0.5 * (INNER + OUTER), y)).to_array());
        vec![
            format!(
                "space.walkable={}",
                self.wkt([0.0, 0.0, if has_gap { 14.0 } else { INNER }, 10.0])
            ),
            format!("obstacle=[{}]", if has_gap { &walls } else { "" }),
            format!("exit=[{}]", if by_an_event { "" } else { &exit }),
            format!(
                "event=[{}]",
                if by_an_event { format!("{{at=0,add_exit={exit}}}") } else { String::new() }
            ),
            format!("group=[{{count=200,wkt={}}}]", self.wkt([0.0, 0.0, 8.5, 10.0])),
            format!("line=[{{from={from:?},to={to:?}}}]"),
        ]
    }
}

pub(super) fn all(bench: &Bench) -> Result<Vec<Check>, InputError> {
    let mut checks = Vec::new();
    for [width, angle] in DOORS {
        let jambs @ [low, high] = [5.0 - 0.5 * width, 5.0 + 0.5 * width];
        let room = Room { jambs, turn: math::direction(angle.to_radians()) };
        let last_through = |trial: &Trial| {
            trial.clearing_time()?;
            trial.passages().last().map(|passage| passage.0).ok_or("nobody came by".to_owned())
        };
        let plain =
            bench.repeat("drawings", &room.drawn(true, [OUTER + 2.0, 0.0, 14.0, 10.0], false))?;
        let door = format!("{} m door", rounded(width, 1));
        let plain = Check::of(
            format!("{door} at {angle}°: time until all are through, s"),
            &plain,
            last_through,
        );
        checks.push(plain.clone());
        for (name, has_gap, [near, far], by_an_event) in [
            ("drawn as a line", false, [INNER - 0.01, INNER], false),
            ("added by an event, 1 m deep", false, [INNER - 1.0, INNER], true),
            ("drawn in the gap", true, [INNER, OUTER], false),
            ("drawn just outside", true, [OUTER, OUTER + 0.5], false),
        ] {
            let trials = bench
                .repeat("drawings", &room.drawn(has_gap, [near, low, far, high], by_an_event))?;
            let time = Check::of("", &trials, Trial::clearing_time);
            checks.push(
                Check::ratio(format!("{door} {name}, as a ratio"), &time, &plain).within(0.9, 1.1),
            );
        }
    }
    Ok(checks)
}
