//! The keys of events.

use super::forms::*;
use super::people::{DroneTable, GroupTable, NewcomersTable, SourceTable};
use super::places::{ExitTable, PlaceTable, floor, shape};
use super::{Declared, Form, Keys, refuse_unknown};
use crate::scenario::check::MAX_TIME;
use crate::scenario::fields::{Fields, default_name};
use crate::scenario::{Change, Event, Fault, Selection, check_range};

/// Each line is a key, its variant of [`Change`] with the fields as one value, their form, and its meaning. The
/// match in `key` does not compile until every variant has a line.
macro_rules! changes {
    ($($key:literal: $variant:ident $fields:tt as $value:tt, $form:expr, $meaning:literal;)*) => {
        impl Change {
            /// The scenario key that gives this kind of change.
            pub fn key(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => $key,)*
                }
            }
        }

        const CHANGES: &[&str] = &[$($key),*];

        fn change(keys: &mut Keys, change: &mut Change) {
            $(
                let held = match (change.key() == $key).then(|| change.clone()) {
                    Some(Change::$variant $fields) => Some($value),
                    _ => None,
                };
                if let Some($value) = keys.key([$key, "", $meaning], $form, held) {
                    *change = Change::$variant $fields;
                }
            )*
        }
    };
}

changes! {
    "close": Close(exit) as exit, TEXT, "Shuts the exit, door, gate, stair, stairwell, lift, bank of lifts or waiting area of that name.";
    "open": Open(exit) as exit, TEXT, "Opens it again. An escalator then runs as it was built.";
    "stop": Stop(escalator) as escalator, TEXT, "Stops the escalator of that name, which is then walked as a stair.";
    "reverse": Reverse(escalator) as escalator, TEXT, "Makes it run the other way.";
    "add_obstacle": AddObstacle(place) as place, table::<PlaceTable>(),
        "Puts up an obstacle: { name = \"crate\", rect = [...] }. Whoever it covers is moved to the nearest free place.";
    "remove_obstacle": RemoveObstacle(name) as name, TEXT, "Takes away the obstacle of that name.";
    "add_exit": AddExit(exit) as exit, table::<ExitTable>(), "Makes a new exit. The table has an exit's keys.";
    "remove_exit": RemoveExit(name) as name, TEXT, "Takes away the exit of that name.";
    "add_hazard": AddHazard(place) as place, table::<PlaceTable>(),
        "Marks a place, with a name and a shape, that agents leave at once, even if waiting, and route around.";
    "remove_hazard": RemoveHazard(name) as name, TEXT, "Makes the hazard of that name safe again.";
    "add_source": AddSource(source) as source, table::<SourceTable>(), "Starts a source. The table has a source's keys.";
    "remove_source": RemoveSource(name) as name, TEXT, "Stops the source of that name.";
    "add_agents": AddAgents(group) as group, table::<GroupTable>(), "Brings in a new group. The table has a group's keys.";
    "add_to": AddTo(group) as group, table::<NewcomersTable>(),
        "Brings in more members of a group, who share its other keys: { group = \"crowd\", count = 20, rect = [...] }.";
    "remove_agents": RemoveAgents(chosen) as chosen, table::<SelectionTable>(),
        "Takes out those who meet every condition given: { group = \"crowd\", rect = [...], ids = [3, 4] }.";
    "goal": Goal { group, to } as (group, to), table::<GoalTable>(),
        "Gives a group a point to make for, in place of its exit: { group = \"crowd\", to = [4, 2] }.";
    "set": Set(settings) as settings, SETTINGS, "Changes parameters of the model: { time_gap = 1.2 }.";
    "transfer": Transfer { from, to, share } as (from, to, share), table::<TransferTable>(),
        "Moves a random share of one group into another, whose journey they start: { from = \"a\", to = \"b\", share = 0.3 }.";
    "add_drone": AddDrone(drone) as drone, table::<DroneTable>(), "Brings in drones. The table has a drone's keys.";
    "steer": Steer { drone, velocity } as (drone, velocity), table::<SteeringTable>(),
        "Sets drones on a straight course: { drone = \"hawk\", velocity = [10, 0] }.";
    "edges": Edges(edges) as edges, EDGES,
        "Changes the rim of a flock's space. Whoever is outside comes in on the far side.";
}

pub(super) struct EventTable;

impl Declared for EventTable {
    type Item = Event;

    fn blank(_: &str) -> Event {
        Event::new(0.0, Change::Close(String::new()))
    }

    fn declare(keys: &mut Keys, event: &mut Event) {
        keys.required(["at", "30", "When it happens, in seconds."], NUMBER, &mut event.at);
        // An event that repeats is written out as its list is read.
        keys.key(
            ["every", "", "Makes it happen again after each so many seconds, as on a timetable."],
            NUMBER,
            None,
        );
        keys.key(["until", "", "The latest time for that."], NUMBER, None);
        keys.require("until", keys.has("until") || !keys.has("every"), || "until = 600".to_owned());
        keys.require("every", keys.has("every") || !keys.has("until"), || "every = 120".to_owned());
        keys.check(|fields| {
            let nothing = || {
                Fault::new(
                    "the event changes nothing",
                    format!("add one of: {}", CHANGES.join(", ")),
                )
            };
            fields.one_of(CHANGES)?.map(drop).ok_or_else(|| nothing().at(&fields.path))
        });
        change(keys, &mut event.change);
        // The variant has no field for it.
        match keys {
            Keys::Reading(fields, None) => {
                event.goal_floor =
                    fields.table("goal").ok().flatten().and_then(|goal| goal.text("floor").ok()?);
            }
            Keys::Writing(table) => {
                if let Some(goal) = table.get_mut("goal").and_then(toml::Value::as_table_mut) {
                    goal.extend(
                        event.goal_floor.take().map(|floor| ("floor".to_owned(), floor.into())),
                    );
                }
            }
            Keys::Reading(..) | Keys::Listing(_) => {}
        }
    }
}

/// The most times that one event repeats. A recording holds the whole plan after each.
const MOST_REPEATS: f64 = 2000.0;

pub(super) const EVENTS: Form<Vec<Event>> = Form {
    read: |fields, key| read_all(&fields.tables(key)?).map(Some),
    write: |events| (tables::<EventTable>().write)(events),
    schema: || (tables::<EventTable>().schema)(),
};

/// Each event keeps its place in the list, so that a fault points at the right table. Its repeats follow all.
fn read_all(tables: &[Fields]) -> Result<Vec<Event>, Fault> {
    let mut events: Vec<Event> = tables.iter().map(EventTable::read).collect::<Result<_, _>>()?;
    for (index, fields) in tables.iter().enumerate() {
        let Some((every, until)) =
            (NUMBER.read)(fields, "every")?.zip((NUMBER.read)(fields, "until")?)
        else {
            continue;
        };
        let first = events[index].clone();
        check_range(&fields.path_of("until"), until, first.at..=MAX_TIME, "s")?;
        check_range(
            &fields.path_of("every"),
            every,
            ((until - first.at) / MOST_REPEATS).max(0.01)..=MAX_TIME,
            "s",
        )?;
        let repeats = 1..=((until - first.at) / every + 1e-9) as u32;
        events.extend(
            repeats
                .map(|repeat| Event { at: first.at + f64::from(repeat) * every, ..first.clone() }),
        );
    }
    Ok(events)
}

/// The events of a file that holds nothing else. `at` is the time of any that has none, and they are numbered as
/// if `earlier` ones came before.
pub(in crate::scenario) fn read_alone(
    table: &toml::Table,
    at: f64,
    earlier: usize,
) -> Result<Vec<Event>, Fault> {
    let (top, mut keys) = (Fields::top(table), super::top::ScenarioTable::keys());
    keys.retain(|key| key.name == "event");
    refuse_unknown(&top, &keys)?;
    let given = top.tables("event")?;
    let mut timed: Vec<toml::Table> = given.iter().map(|fields| fields.table.clone()).collect();
    timed.iter_mut().for_each(|table| _ = table.entry("at").or_insert(at.into()));
    let renamed =
        |((fields, table), index)| Fields { table, name: default_name("event", index), ..fields };
    read_all(&given.into_iter().zip(&timed).zip(earlier..).map(renamed).collect::<Vec<_>>())
}

struct SelectionTable;

impl Declared for SelectionTable {
    type Item = Selection;

    fn blank(_: &str) -> Selection {
        Selection::default()
    }

    fn declare(keys: &mut Keys, selection: &mut Selection) {
        keys.optional(["group", "any", "The name of their group."], TEXT, &mut selection.group);
        floor(keys, &mut selection.floor);
        selection.within = shape(keys, selection.within.as_ref());
        keys.optional(["ids", "any", "Their ids."], IDS, &mut selection.ids);
    }
}

struct GoalTable;

impl Declared for GoalTable {
    type Item = (String, [f64; 2]);

    fn blank(_: &str) -> Self::Item {
        Default::default()
    }

    fn declare(keys: &mut Keys, (group, to): &mut Self::Item) {
        keys.required(["group", "\"crowd\"", "The name of a group."], TEXT, group);
        keys.required(["to", "[4, 2]", "The point to make for."], POINT, to);
        floor(keys, &mut None);
    }
}

struct TransferTable;

impl Declared for TransferTable {
    type Item = (String, String, f64);

    fn blank(_: &str) -> Self::Item {
        (String::new(), String::new(), 1.0)
    }

    fn declare(keys: &mut Keys, (from, to, share): &mut Self::Item) {
        keys.required(["from", "\"crowd\"", "The group that they leave."], TEXT, from);
        keys.required(["to", "\"crowd\"", "The group that they join."], TEXT, to);
        keys.plain(["share", "1", "The share that moves, from 0 to 1."], NUMBER, share);
    }
}

struct SteeringTable;

impl Declared for SteeringTable {
    type Item = (String, [f64; 3]);

    fn blank(_: &str) -> Self::Item {
        Default::default()
    }

    fn declare(keys: &mut Keys, (drone, velocity): &mut Self::Item) {
        keys.required(["drone", "\"hawk\"", "The name of a drone."], TEXT, drone);
        keys.required(["velocity", "[1, 0]", "Its new course, in m/s."], VELOCITY, velocity);
    }
}
