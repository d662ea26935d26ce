//! Every key of a scenario, table by table. The reader allows these and no others, and the JSON Schema
//! is made from them.

/// What a key's value looks like.
#[derive(Debug, Clone, Copy)]
pub(super) enum Form {
    Number,
    Whole,
    Text,
    /// A list of so many numbers, at least and at most.
    Numbers([usize; 2]),
    /// A list of such lists.
    Points([usize; 2]),
    Names,
    Ids,
    Spread,
    Heights,
    ExitChoice,
    Unit,
    Edges,
    ExitKind,
    /// A table of the model's own keys.
    Settings,
    Table(Keys),
    Tables(Keys),
}

/// A name, a form and a meaning.
pub(super) type Key = (&'static str, Form, &'static str);
/// The keys of a table, in sets that tables share.
pub(super) type Keys = &'static [&'static [Key]];

use Form::{
    Edges, ExitChoice, ExitKind, Heights, Ids, Names, Number, Numbers, Points, Settings, Spread,
    Table, Tables, Text, Unit, Whole,
};

const POINT: Form = Numbers([2, 2]);
const NAME: &[Key] = &[("name", Text, "What other tables, results and --set call it.")];
const SHAPE: &[Key] = &[
    ("rect", Numbers([4, 4]), "Two opposite corners: [x0, y0, x1, y1]."),
    ("circle", Numbers([3, 3]), "Centre and radius: [x, y, r]."),
    ("polygon", Points([2, 2]), "Corners in order."),
    ("wkt", Text, "A POLYGON or MULTIPOLYGON."),
];
const POSITIONS: &[Key] =
    &[("positions", Points([2, 3]), "Instead of a shape and a count, exact places.")];
const NUMBER_OF: &[Key] = &[
    ("count", Whole, "How many."),
    ("z", Heights, "In three dimensions, the height to start at, or a range."),
];
const VELOCITY: &[Key] = &[("velocity", Numbers([2, 3]), "In m/s.")];
const RADIUS: &[Key] = &[("radius", Spread, "Of their bodies, in metres.")];
const JOURNEY: &[Key] = &[
    ("via", Names, "The waypoints to visit first, in order."),
    ("exit", ExitChoice, "An exit's name, \"nearest\", \"random\", or shares by name."),
    ("goal", POINT, "Instead of an exit, a point to make for."),
    ("delay", Spread, "How long each waits before setting off, in seconds."),
    ("speed", Spread, "The speed that they would like to keep, in m/s."),
];
const WHICH_GROUP: &[Key] = &[("group", Text, "The name of a group.")];

pub(super) const PLACE: Keys = &[NAME, SHAPE];
pub(super) const EXIT: Keys =
    &[NAME, SHAPE, &[("kind", ExitKind, "A door or an area; without it, the geometry decides.")]];
pub(super) const GROUP: Keys = &[NAME, NUMBER_OF, VELOCITY, JOURNEY, RADIUS, SHAPE, POSITIONS];
pub(super) const STARTING_GROUP: Keys = &[
    NAME,
    NUMBER_OF,
    VELOCITY,
    JOURNEY,
    RADIUS,
    SHAPE,
    POSITIONS,
    &[
        ("recording", Text, "Instead of a shape, a recording whose first frame gives the places."),
        ("ids", Ids, "The id of each."),
    ],
];
pub(super) const SOURCE: Keys = &[
    NAME,
    NUMBER_OF,
    VELOCITY,
    JOURNEY,
    RADIUS,
    SHAPE,
    &[
        ("rate", Number, "Agents per second."),
        ("start", Number, "When the first comes."),
        ("end", Number, "When no more do."),
    ],
];
pub(super) const DRONE: Keys = &[
    NAME,
    NUMBER_OF,
    VELOCITY,
    RADIUS,
    SHAPE,
    POSITIONS,
    &[("path", Points([3, 4]), "Instead of a velocity, stops as [time, x, y] or [time, x, y, z].")],
];
pub(super) const NEWCOMERS: Keys = &[WHICH_GROUP, NUMBER_OF, SHAPE, POSITIONS];
pub(super) const WAYPOINT: Keys =
    &[NAME, SHAPE, &[("wait", Spread, "How long each stays, in seconds.")]];
pub(super) const ZONE: Keys = &[
    NAME,
    SHAPE,
    &[
        ("speed", Number, "The speed there, in m/s."),
        ("factor", Number, "Instead, a factor on each one's own speed."),
    ],
];
pub(super) const LINE: Keys = &[NAME, &[("from", POINT, "One end."), ("to", POINT, "The other.")]];
pub(super) const SPREAD: Keys =
    &[&[("mean", Number, "The mean."), ("sd", Number, "The standard deviation.")]];
pub(super) const SELECTION: Keys = &[WHICH_GROUP, SHAPE, &[("ids", Ids, "The ids of agents.")]];
pub(super) const GOAL: Keys = &[WHICH_GROUP, &[("to", POINT, "The point to make for.")]];
pub(super) const STEERING: Keys = &[&[("drone", Text, "The name of a drone.")], VELOCITY];
pub(super) const TRANSFER: Keys = &[&[
    ("from", Text, "The group that they leave."),
    ("to", Text, "The group that they join."),
    ("share", Number, "The share that moves, from 0 to 1."),
]];

pub(super) const CHANGES: &[Key] = &[
    ("close", Text, "Shuts an exit."),
    ("open", Text, "Opens it again."),
    ("add_obstacle", Table(PLACE), "Puts up an obstacle."),
    ("remove_obstacle", Text, "Takes one away."),
    ("add_exit", Table(EXIT), "Makes a new exit."),
    ("remove_exit", Text, "Takes one away."),
    ("add_hazard", Table(PLACE), "Marks a place that agents flee."),
    ("remove_hazard", Text, "Makes it safe again."),
    ("add_source", Table(SOURCE), "Starts a source."),
    ("remove_source", Text, "Stops one."),
    ("add_agents", Table(GROUP), "Brings in a new group."),
    ("add_to", Table(NEWCOMERS), "Brings in more members of a group."),
    ("remove_agents", Table(SELECTION), "Takes out those who meet every condition given."),
    ("goal", Table(GOAL), "Gives a group a point to make for."),
    ("set", Settings, "Changes parameters of the model."),
    ("transfer", Table(TRANSFER), "Moves some of one group into another."),
    ("add_drone", Table(DRONE), "Brings in drones."),
    ("steer", Table(STEERING), "Sets drones on a straight course."),
    ("edges", Edges, "Changes what happens at the rim of a flock's space."),
];
pub(super) const EVENT: Keys = &[&[("at", Number, "When, in seconds.")], CHANGES];

/// The keys of `[space]` that say how to read its file.
pub(super) const PLAN_OPTIONS: &[Key] = &[
    ("unit", Unit, "The unit of the plan file: m, cm, mm, ft or in."),
    ("scale", Unit, "Instead, the metres in one unit or pixel."),
    ("wall_layers", Names, "The layers that hold walls."),
    ("obstacle_layers", Names, "The layers whose outlines are solid."),
    ("floor_layers", Names, "The layers that outline the floor."),
    ("door_layers", Names, "The layers that hold doors."),
    ("exit_layers", Names, "The layers that hold exits."),
    ("start_layers", Names, "The layers that outline where people start."),
    ("ignored_layers", Names, "The layers to leave out."),
    ("level", Unit, "The storey to read, of a file that has several."),
];
pub(super) const SPACE: Keys = &[
    &[
        ("size", Numbers([2, 3]), "A box from the origin: [width, height], or with a depth."),
        ("walkable", Text, "Instead, the floor as WKT."),
        ("file", Text, "Instead, a plan file: WKT, GeoJSON, DXF, PNG or JuPedSim XML."),
        ("edges", Edges, "What happens at the rim."),
    ],
    PLAN_OPTIONS,
];

pub(super) const SETTINGS: &[Key] = &[
    ("name", Text, "A title."),
    ("seed", Whole, "Decides every random choice."),
    ("duration", Number, "The longest that the run lasts, in seconds."),
    ("dt", Number, "The length of a step, in seconds."),
    ("fps", Number, "Frames recorded per second."),
    ("precision", Number, "What recorded positions are rounded to, in metres."),
];
pub(super) const EVENTS: &[Key] = &[("event", Tables(EVENT), "Changes at set times.")];
const LISTS: &[Key] = &[
    ("obstacle", Tables(PLACE), "Where nobody can be."),
    ("exit", Tables(EXIT), "Where agents leave the run."),
    ("group", Tables(STARTING_GROUP), "Who is there at the start."),
    ("source", Tables(SOURCE), "Who comes in over time."),
    ("drone", Tables(DRONE), "Agents that a flock sees, but that do not react."),
    ("entrance", Tables(PLACE), "Where people start under `cells`."),
    ("waypoint", Tables(WAYPOINT), "Places on journeys."),
    ("zone", Tables(ZONE), "Ground with a speed of its own."),
    ("line", Tables(LINE), "Lines to count crossings of."),
    ("area", Tables(PLACE), "Areas to measure."),
];
pub(super) const TOP: Keys = &[
    SETTINGS,
    &[
        ("model", Settings, "How agents move: `kind`, and that model's parameters."),
        ("space", Table(SPACE), "Where they can be."),
    ],
    LISTS,
    EVENTS,
];

pub(super) fn names(keys: &[&[Key]]) -> Vec<&'static str> {
    keys.iter().copied().flatten().map(|key| key.0).collect()
}

/// Whether a key at the top holds a list of tables.
pub(super) fn is_list(name: &str) -> bool {
    names(&[LISTS, EVENTS]).contains(&name)
}
