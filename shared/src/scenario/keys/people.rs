//! The keys of groups, sources and drones.

use super::forms::*;
use super::places::{START_KEYS, floor, name, shape, within};
use super::variate::{VARIATE, varying};
use super::{Declared, Keys};
use crate::scenario::{Course, Drone, ExitChoice, Group, Heights, Source, Start};
use crate::scenario::{Profile, occupant_load};

/// How many there are, and where they start. `usual_count` is the default as the docs give it, if there is one.
fn members(
    keys: &mut Keys,
    group: &mut Group,
    usual_count: Option<&'static str>,
    takes_positions: bool,
) {
    keys.one_of(&START_KEYS[..5]);
    keys.one_of(&["positions", "z"]);
    let count = (group.count != Group::UNLIMITED && !matches!(group.start, Start::At(_)))
        .then_some(group.count as u64);
    let count = keys.key(["count", usual_count.unwrap_or("required"), "How many."], WHOLE, count);
    let within =
        shape(keys, if let Start::Within(shape) = &group.start { Some(shape) } else { None });

    let z = |index| {
        if let Heights::Each(heights) = &group.heights {
            heights.get(index).copied().unwrap_or(0.0)
        } else {
            0.0
        }
    };
    let held = match &group.start {
        Start::At(points) => {
            Some(points.iter().enumerate().map(|(index, &[x, y])| [x, y, z(index)]).collect())
        }
        Start::Anywhere | Start::Within(_) => None,
    };
    let positions =
        ["positions", "", "Instead of a shape and a count, exact places: [[x, y], ...]."];
    let positions = takes_positions.then(|| keys.key(positions, POSITIONS, held)).flatten();
    let range = ["z", "any", "In three dimensions, the height to start at, or a range."];
    let range = keys.key(range, HEIGHTS, within!(group.heights, Heights::Between(range) => range));

    let count = count
        .map(|count| count.try_into().unwrap_or(usize::MAX))
        .or(positions.as_ref().map(Vec::len));
    keys.require(
        "count",
        count.is_some() || usual_count.is_some() || keys.has(occupant_load::KEY),
        || "count = 100".to_owned(),
    );
    group.count = count.unwrap_or(group.count);
    (group.start, group.heights) = match positions {
        Some(places) => (
            Start::At(places.iter().map(|&[x, y, _]| [x, y]).collect()),
            Heights::Each(places.iter().map(|place| place[2]).collect()),
        ),
        None => (
            within.map_or(Start::Anywhere, Start::Within),
            range.map_or(Heights::Anywhere, Heights::Between),
        ),
    };
}

fn velocity(keys: &mut Keys, group: &mut Group) {
    let words = [
        "velocity",
        "0, or for a flock any direction",
        "Their velocity [vx, vy] at the start, in m/s.",
    ];
    keys.optional(words, VELOCITY, &mut group.velocity);
}

fn radius(keys: &mut Keys, group: &mut Group) {
    varying(
        keys,
        ["radius", "the model's", "The radius of their bodies, in metres."],
        &mut group.radius,
        &mut group.variates.radius,
    );
}

fn journey_and_body(keys: &mut Keys, group: &mut Group) {
    keys.one_of(&["exit", "goal"]);
    keys.unless(
        ["via", "none", "The names of the waypoints and queues to visit first, in order."],
        NAMES,
        &mut group.via,
        Vec::new(),
    );
    if group.goal.is_some() {
        group.exit = ExitChoice::Nearest;
    }
    let exit = "The name of the only exit that they use; \"quickest\", which weighs the queues; \"random\"; or shares, like { north = 0.3, south = 0.7 }.";
    keys.unless(["exit", "\"nearest\"", exit], EXIT_CHOICE, &mut group.exit, ExitChoice::Nearest);
    keys.unless(["knows", "all", "The names of the only exits that they choose among, while any of those is open to them."], NAMES, &mut group.known_exits, Vec::new());
    keys.optional(
        [
            "uses",
            "all but lifts",
            "How they change floors: any of [\"stair\", \"ramp\", \"escalator\", \"lift\"].",
        ],
        MEANS,
        &mut group.uses,
    );
    keys.optional(
        [
            "goal",
            "",
            "Instead of an exit, a point [x, y] to make for. Any exit on the way takes them.",
        ],
        POINT,
        &mut group.goal,
    );
    keys.optional(
        ["goal_floor", "their own", "In a building, the floor of that point."],
        TEXT,
        &mut group.goal_floor,
    );
    varying(
        keys,
        ["delay", "0", "How long each waits before setting off, in seconds."],
        &mut group.delay,
        &mut group.variates.delay,
    );
    varying(
        keys,
        ["speed", "the model's", "The speed that they would like to keep, in m/s."],
        &mut group.speed,
        &mut group.variates.speed,
    );
    radius(keys, group);
    let urgency =
        "Under `walk`, how hard they press on in a queue: 0 is relaxed, and 1 is pushing.";
    keys.optional(["urgency", "0.5", urgency], NUMBER, &mut group.urgency);
    let profile = "What kind of people they are: a name, or shares like { rimea-adults = 98, wheelchair = 2 }.";
    keys.unless(["profile", "", profile], MIX, &mut group.profile, Vec::new());
    keys.optional(
        ["together", "1", "The size of the parties that they keep together in."],
        WHOLE,
        &mut group.together,
    );
}

/// A group that an event brings in.
pub(super) struct GroupTable;

impl Declared for GroupTable {
    type Item = Group;

    fn blank(name: &str) -> Group {
        Group::new(name, 0)
    }

    fn declare(keys: &mut Keys, group: &mut Group) {
        name(keys, &mut group.name);
        floor(keys, &mut group.floor);
        members(keys, group, None, true);
        velocity(keys, group);
        journey_and_body(keys, group);
    }
}

/// A group that is there from the start, and so may choose its ids.
pub(super) struct StartingGroupTable;

impl Declared for StartingGroupTable {
    type Item = Group;

    fn blank(name: &str) -> Group {
        GroupTable::blank(name)
    }

    fn declare(keys: &mut Keys, group: &mut Group) {
        GroupTable::declare(keys, group);
        ["count", "positions"].into_iter().for_each(|key| keys.one_of(&[key, occupant_load::KEY]));
        keys.key([occupant_load::KEY, "", "Instead of a `count`, the m² of their floor for each person. The count is rounded up."], NUMBER, None);
        // `recording` and `arrivals` have been made into lists before the table is read.
        keys.key(
            [
                "recording",
                "",
                "Instead of a shape, a recording whose first frame gives the places.",
            ],
            TEXT,
            None,
        );
        let arrivals = "With a `recording`, lets each in when and where they first appear, and sends them to the exit nearest to where they were last seen.";
        keys.key(["arrivals", "false", arrivals], SWITCH, None);
        let times = "With `positions`, when each comes in, in seconds.";
        keys.unless(["times", "all at the start", times], NUMBERS, &mut group.times, Vec::new());
        keys.one_of(&["exit", "goal", "destinations"]);
        let destinations =
            "Instead of an `exit`, a point [x, y] for each. They take the exit nearest to it.";
        keys.unless(
            ["destinations", "", destinations],
            CORNERS,
            &mut group.destinations,
            Vec::new(),
        );
        keys.unless(
            ["ids", "counted", "The id of each, below 20 million."],
            IDS,
            &mut group.ids,
            Vec::new(),
        );
    }
}

/// More members for a group.
pub(super) struct NewcomersTable;

impl Declared for NewcomersTable {
    type Item = Group;

    fn blank(_: &str) -> Group {
        GroupTable::blank("")
    }

    fn declare(keys: &mut Keys, group: &mut Group) {
        keys.required(
            ["group", "\"crowd\"", "The name of the group that they join."],
            TEXT,
            &mut group.name,
        );
        floor(keys, &mut group.floor);
        members(keys, group, None, true);
    }
}

pub(super) struct SourceTable;

impl Declared for SourceTable {
    type Item = Source;

    fn blank(name: &str) -> Source {
        Source {
            group: Group::new(name, Group::UNLIMITED),
            is_random: false,
            rate: None,
            start: 0.0,
            end: None,
        }
    }

    fn declare(keys: &mut Keys, Source { group, is_random, rate, start, end }: &mut Source) {
        name(keys, &mut group.name);
        floor(keys, &mut group.floor);
        members(keys, group, Some("no limit"), false);
        velocity(keys, group);
        journey_and_body(keys, group);
        keys.optional(["rate", "required", "Agents per second."], NUMBER, rate);
        keys.unless(
            ["poisson", "false", "Whether they come at random moments, and not evenly spaced."],
            SWITCH,
            is_random,
            false,
        );
        keys.unless(["start", "0", "When the first comes, in seconds."], NUMBER, start, 0.0);
        keys.optional(["end", "never", "When no more do."], NUMBER, end);
    }
}

pub(super) struct ProfileTable;

impl Declared for ProfileTable {
    type Item = Profile;

    fn blank(name: &str) -> Profile {
        Profile { name: name.to_owned(), ..Profile::default() }
    }

    fn declare(keys: &mut Keys, profile: &mut Profile) {
        name(keys, &mut profile.name);
        keys.optional(
            ["source", "", "Where its figures come from, for reports."],
            TEXT,
            &mut profile.source,
        );
        keys.unless(
            ["mix", "", "The profiles that it is made of, with their shares."],
            MIX,
            &mut profile.mix,
            Vec::new(),
        );
        keys.optional(
            ["delay", "0", "How long each waits before setting off, in seconds."],
            VARIATE,
            &mut profile.traits.delay,
        );
        keys.optional(
            ["speed", "the model's", "Their speed on the level, in m/s."],
            VARIATE,
            &mut profile.traits.speed,
        );
        keys.optional(
            ["speed_down", "0.518 of that", "Their speed down a stair, in m/s."],
            VARIATE,
            &mut profile.stair_speeds[0],
        );
        keys.optional(
            ["speed_up", "0.455 of it", "Their speed up one."],
            VARIATE,
            &mut profile.stair_speeds[1],
        );
        keys.unless(
            [
                "along_the_slope",
                "false",
                "Whether those two are along the slope, and not horizontal.",
            ],
            SWITCH,
            &mut profile.is_along_the_slope,
            false,
        );
        keys.optional(
            ["ramp_factor", "1", "The share of their speed that they keep on a ramp."],
            NUMBER,
            &mut profile.ramp_factor,
        );
        keys.optional(
            ["radius", "the model's", "The radius of their bodies, in metres."],
            VARIATE,
            &mut profile.traits.radius,
        );
        keys.optional(["uses", "the group's", "How they change floors."], MEANS, &mut profile.uses);
    }
}

pub(super) struct DroneTable;

impl Declared for DroneTable {
    type Item = Drone;

    fn blank(name: &str) -> Drone {
        Drone::new(Group::new(name, 1), Course::Velocity([0.0; 3]))
    }

    fn declare(keys: &mut Keys, Drone { group, course }: &mut Drone) {
        keys.one_of(&["velocity", "path"]);
        name(keys, &mut group.name);
        members(keys, group, Some("1"), true);
        radius(keys, group);
        let velocity = ["velocity", "required", "A straight course [vx, vy], in m/s."];
        let velocity =
            keys.key(velocity, VELOCITY, within!(&*course, Course::Velocity(velocity) => velocity));
        let path = [
            "path",
            "",
            "Instead, stops as [[time, x, y], ...]. They move, in formation, as a point does that goes evenly between these, and rests before and after.",
        ];
        let path = keys.key(path, PATH, within!(&*course, Course::Path(path) => path));
        if let Some(&[_, x, y, z]) = path
            .iter()
            .flatten()
            .next()
            .filter(|_| group.start == Start::Anywhere && group.count == 1)
        {
            (group.start, group.heights) = (Start::At(vec![[x, y]]), Heights::Each(vec![z]));
        }
        match path.map(Course::Path).or(velocity.map(Course::Velocity)) {
            Some(read) => *course = read,
            None => keys.require("velocity", false, || {
                "velocity = [1, 0], or path = [[0, 5, 5], [10, 20, 5]]".to_owned()
            }),
        }
    }
}
