//! The keys of doors, queues and lifts.

use super::forms::*;
use super::places::{floor, name};
use super::variate::VARIATE;
use super::{Declared, Keys};
use crate::scenario::{InnerDoor, Lift, Queue, Variate};

pub(super) struct DoorTable;

impl Declared for DoorTable {
    type Item = InnerDoor;

    fn blank(name: &str) -> InnerDoor {
        InnerDoor::new(name, [0.0; 2], [0.0; 2])
    }

    fn declare(keys: &mut Keys, door: &mut InnerDoor) {
        name(keys, &mut door.name);
        floor(keys, &mut door.floor);
        keys.required(["from", "[10, 4]", "One jamb."], POINT, &mut door.ends[0]);
        keys.required(["to", "[10, 5]", "The other."], POINT, &mut door.ends[1]);
        let max_flow = "The most people that it, or each of its gates, passes in a second, both ways together.";
        keys.optional(["max_flow", "no limit", max_flow], NUMBER, &mut door.max_flow);
        let one_way = "The only way through, as seen from `from`: \"rightward\" or \"leftward\".";
        keys.optional(["one_way", "both ways", one_way], SENSE, &mut door.one_way);
        keys.optional(
            [
                "gates",
                "",
                "Makes it a row of so many gates, called NAME-1 and up, with cabinets between.",
            ],
            WHOLE,
            &mut door.gates,
        );
        keys.optional(
            ["gate_width", "0.6", "The clear width of each of those, in metres."],
            NUMBER,
            &mut door.gate_width,
        );
    }
}

pub(super) struct QueueTable;

impl Declared for QueueTable {
    type Item = Queue;

    fn blank(name: &str) -> Queue {
        Queue::new(name, Vec::new(), Variate::fixed(0.0))
    }

    fn declare(keys: &mut Keys, queue: &mut Queue) {
        name(keys, &mut queue.name);
        floor(keys, &mut queue.floor);
        keys.required(
            ["path", "[[20, 5], [4, 5]]", "Its points, from the head backward."],
            CORNERS,
            &mut queue.path,
        );
        keys.required(
            ["service", "4", "How long each is served, in seconds from reaching the desk."],
            VARIATE,
            &mut queue.service,
        );
        keys.plain(["servers", "1", "How many are served at a time."], WHOLE, &mut queue.servers);
        keys.unless(
            ["desks", "across the head", "Where each of those stands: [[x, y], ...]."],
            CORNERS,
            &mut queue.desks,
            Vec::new(),
        );
        if keys.has("desks") && !keys.has("servers") {
            queue.servers = queue.desks.len() as u64;
        }
        keys.plain(
            ["spacing", "0.7", "From one person in it to the next, in metres."],
            NUMBER,
            &mut queue.spacing,
        );
        keys.optional(["bank", "", "A name that it shares with others. Whoever has that in their `via` takes the shortest."], TEXT, &mut queue.bank);
    }
}

pub(super) struct LiftTable;

impl Declared for LiftTable {
    type Item = Lift;

    fn blank(name: &str) -> Lift {
        Lift::new(name, [0.0; 4])
    }

    fn declare(keys: &mut Keys, lift: &mut Lift) {
        name(keys, &mut lift.name);
        keys.required(["rect", "[4, 0, 6, 2]", "Its car: [x0, y0, x1, y1]."], RECT, &mut lift.rect);
        let floors = [
            "floors",
            "all, from the lowest",
            "The names of the floors that it serves. It starts at the first.",
        ];
        keys.unless(floors, NAMES, &mut lift.floors, Vec::new());
        keys.optional(
            [
                "side",
                "by its place",
                "The side of its door: \"west\", \"east\", \"south\" or \"north\".",
            ],
            SIDE,
            &mut lift.side,
        );
        keys.plain(["capacity", "10", "How many it holds."], WHOLE, &mut lift.capacity);
        keys.plain(["speed", "1.5", "Its top speed, in m/s."], NUMBER, &mut lift.speed);
        keys.plain(
            ["acceleration", "1", "In starting and in stopping, in m/s²."],
            NUMBER,
            &mut lift.acceleration,
        );
        keys.plain(
            ["door_time", "3", "The seconds that its door takes to open, and again to close."],
            NUMBER,
            &mut lift.door_time,
        );
        keys.plain(
            [
                "boarding_time",
                "1.5",
                "The seconds that each person takes to get in, and again to get out.",
            ],
            NUMBER,
            &mut lift.boarding_time,
        );
        keys.optional(
            ["bank", "", "A name that it shares with the lifts that people queue for together."],
            TEXT,
            &mut lift.bank,
        );
    }
}
