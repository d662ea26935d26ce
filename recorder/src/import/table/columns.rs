//! What each column holds, from its heading or from `--columns`.

use cohue_shared::text::{same_name, suggest};
use cohue_shared::unit::Unit;
use std::str::FromStr;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Id,
    Frame,
    Time,
    X,
    Y,
    Z,
    Group,
    /// These three are the end of a Vadere footstep.
    EndTime,
    EndX,
    EndY,
}

/// The headings of each role, in lower case with only letters and digits, the surest first.
const HEADINGS: [(Role, &str); 10] = [
    (
        Role::Id,
        "id persid personid pedid pedestrianid agentid trackid trajectoryid objectid pid uid pedestrian person agent ped track particle boid boidid no",
    ),
    (
        Role::Frame,
        "frame fr frameid frameno framenr framenumber frameindex frameidx frames step timestep tick iteration",
    ),
    (Role::Time, "time t simtime simsec timestamp seconds sec zeit temps"),
    (
        Role::X,
        "x posx positionx xpos xposition px xcoord xcoordinate coordx coordcentx worldx xworld startx",
    ),
    (
        Role::Y,
        "y posy positiony ypos yposition py ycoord ycoordinate coordy coordcenty worldy yworld starty",
    ),
    (
        Role::Z,
        "z posz positionz zpos zposition pz zcoord zcoordinate coordz coordcentz worldz zworld height",
    ),
    (Role::Group, "group"),
    (Role::EndTime, "endtime"),
    (Role::EndX, "endx"),
    (Role::EndY, "endy"),
];

impl Role {
    pub fn name(self) -> &'static str {
        HEADINGS[self as usize].1.split(' ').next().unwrap_or_default()
    }
}

/// A column's heading, such as `x/cm`, `Pos X [m]` or `time_ms`.
#[derive(Debug, Clone, Default)]
pub(super) struct Heading {
    pub text: String,
    key: String,
    /// In lower case; empty if it gives none.
    pub unit: String,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let lower = text.trim().to_lowercase();
        // Vadere adds the number of the processor that wrote the column.
        let lower = lower.split("-pid").next().unwrap_or_default();
        let is_unit =
            |word: &str| Unit::named(word).is_some() || seconds_in(word).is_some() || word == "px";
        let suffix = || lower.rsplit_once(['_', ' ']).filter(|(_, unit)| is_unit(unit));
        let (name, unit) = lower.split_once(['/', '[', '(']).or_else(suffix).unwrap_or((lower, ""));
        let letters = |text: &str| text.chars().filter(|c| c.is_alphanumeric()).collect();
        Self {
            text: text.trim().to_owned(),
            key: letters(name.trim_end_matches(" in")),
            unit: letters(unit.trim_start_matches("in ")),
        }
    }
}

/// The seconds in a unit of time.
pub(super) fn seconds_in(unit: &str) -> Option<f64> {
    match unit {
        "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
        "ms" | "msec" | "milliseconds" => Some(1e-3),
        "us" | "µs" => Some(1e-6),
        "ns" => Some(1e-9),
        "min" => Some(60.0),
        _ => None,
    }
}

/// The column of each role.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Columns([Option<usize>; HEADINGS.len()]);

impl Columns {
    pub fn in_order(roles: &[Role]) -> Self {
        let mut columns = Self::default();
        roles.iter().enumerate().for_each(|(column, &role)| columns.set(role, Some(column)));
        columns
    }

    pub fn from_headings(headings: &[Heading]) -> Self {
        let column_of = |names: &str| {
            names
                .split(' ')
                .find_map(|name| headings.iter().position(|heading| heading.key == name))
        };
        Self(HEADINGS.map(|(_, names)| column_of(names)))
    }

    #[inline]
    pub fn of(&self, role: Role) -> Option<usize> {
        self.0[role as usize]
    }

    pub fn set(&mut self, role: Role, column: Option<usize>) {
        self.0[role as usize] = column;
    }

    pub fn count(&self) -> usize {
        self.0.iter().flatten().count()
    }

    /// The roles that a file must have and these lack.
    pub fn missing(&self) -> Vec<&'static str> {
        let when = (self.of(Role::Frame).or(self.of(Role::Time)), "frame or time");
        let needed =
            [(self.of(Role::Id), "id"), when, (self.of(Role::X), "x"), (self.of(Role::Y), "y")];
        needed.into_iter().filter(|need| need.0.is_none()).map(|need| need.1).collect()
    }
}

/// Which column is which, written as for `--columns`: either every column in order, with `_` for one
/// to skip (`frame,id,x,_,y`), or some by heading or by number from 1 (`id=person,x=3`).
#[derive(Debug, Clone, PartialEq)]
pub struct ColumnChoice {
    picks: Vec<(Role, String)>,
    /// Whether columns that it does not name may still be told by their headings.
    partial: bool,
}

/// Why a text is no [`ColumnChoice`].
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct ColumnChoiceError(String);

impl FromStr for ColumnChoice {
    type Err = ColumnChoiceError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut picks: Vec<(Role, String)> = Vec::new();
        for (place, item) in text
            .split(',')
            .map(str::trim)
            .enumerate()
            .filter(|(_, item)| !matches!(*item, "" | "_" | "-"))
        {
            let (word, column) =
                item.split_once('=').map_or((item, (place + 1).to_string()), |(word, column)| {
                    (word, column.trim().to_owned())
                });
            let key = Heading::new(word).key;
            let role = HEADINGS
                .iter()
                .find(|(_, names)| names.split(' ').any(|name| name == key))
                .map(|known| known.0);
            let names = || {
                HEADINGS[..=Role::Group as usize].iter().map(|known| known.0.name()).chain(["_"])
            };
            let role = role.ok_or_else(|| {
                ColumnChoiceError(format!(
                    "`{word}` is no kind of column; {}",
                    suggest(word, names())
                ))
            })?;
            if picks.iter().any(|pick| pick.0 == role) {
                return Err(ColumnChoiceError(format!("`{}` is given twice", role.name())));
            }
            picks.push((role, column));
        }
        Ok(Self { picks, partial: text.contains('=') })
    }
}

impl ColumnChoice {
    /// # Errors
    /// Gives a column that is not among the headings.
    pub(super) fn resolve(&self, headings: &[Heading]) -> Result<Columns, &str> {
        let mut columns =
            if self.partial { Columns::from_headings(headings) } else { Columns::default() };
        // Whoever names the time wants it used, whatever other column looks like a frame number.
        if self.picks.iter().any(|pick| pick.0 == Role::Time) {
            columns.set(Role::Frame, None);
        }
        let mut chosen = Vec::new();
        for (role, wanted) in &self.picks {
            let by_heading = || {
                headings.iter().position(|heading| {
                    same_name(&heading.text, wanted) || heading.key == Heading::new(wanted).key
                })
            };
            let column = wanted
                .parse::<usize>()
                .map_or_else(|_| by_heading(), |number| number.checked_sub(1))
                .ok_or(wanted.as_str())?;
            columns
                .0
                .iter_mut()
                .filter(|other| **other == Some(column))
                .for_each(|other| *other = None);
            chosen.push((*role, column));
        }
        chosen.into_iter().for_each(|(role, column)| columns.set(role, Some(column)));
        Ok(columns)
    }
}
