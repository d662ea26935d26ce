//! The keys of the space, of shapes, and of the places that have one.

use super::forms::*;
use super::variate::varying;
use super::{Declared, Keys};
use crate::geometry::{Edges, NamedLine, Shape};
use crate::plan_file::{PlanOptions, Role};
use crate::scenario::{Fault, NamedShape, Pace, Space, Spread, Waypoint, Zone};
use glam::DVec2;

/// Keys that exclude each other: the ways to give the space, and to say where a group starts.
pub(in crate::scenario) const SPACE_KEYS: [&str; 3] = ["size", "walkable", "file"];
pub(in crate::scenario) const START_KEYS: [&str; 6] =
    ["rect", "circle", "polygon", "wkt", "positions", "recording"];

/// The value within one variant of an enum, if it is that variant.
macro_rules! within {
    ($value:expr, $pattern:pat => $inner:expr) => {
        if let $pattern = $value { Some($inner.clone()) } else { None }
    };
}
pub(super) use within;

pub(super) fn name(keys: &mut Keys, name: &mut String) {
    keys.plain(["name", "numbered", "What other tables, results and --set call it."], TEXT, name);
}

pub(super) fn floor(keys: &mut Keys, floor: &mut Option<String>) {
    keys.optional(
        [
            "floor",
            "the only one",
            "In a building, the name of the floor or the stair that it is on.",
        ],
        TEXT,
        floor,
    );
}

/// Declares `speed` and `factor`. Gives the one that is read, or else the one that is `held`.
pub(super) fn pace(
    keys: &mut Keys,
    [speed, factor]: [[&'static str; 3]; 2],
    held: Option<Pace>,
) -> Option<Pace> {
    keys.one_of(&["speed", "factor"]);
    let speed = keys.key(speed, NUMBER, within!(held, Some(Pace::Speed(speed)) => speed));
    let factor = keys.key(factor, NUMBER, within!(held, Some(Pace::Factor(factor)) => factor));
    speed.map(Pace::Speed).or(factor.map(Pace::Factor)).or(held)
}

/// Gives the shape that is read, if any.
pub(super) fn shape(keys: &mut Keys, held: Option<&Shape>) -> Option<Shape> {
    keys.one_of(&START_KEYS[..4]);
    let rect = ["rect", "", "Two opposite corners: [x0, y0, x1, y1]."];
    let circle =
        ["circle", "", "Centre and radius: [x, y, r]. It is made a polygon of 16 to 128 sides."];
    let polygon = ["polygon", "", "Corners in order: [[x, y], ...]."];
    let wkt = ["wkt", "", "A POLYGON or MULTIPOLYGON, with any holes."];
    let read = [
        keys.key(rect, RECT, within!(held, Some(Shape::Rect(rect)) => rect)).map(Shape::Rect),
        keys.key(circle, CIRCLE, within!(held, Some(Shape::Circle(circle)) => circle))
            .map(Shape::Circle),
        keys.key(polygon, CORNERS, within!(held, Some(Shape::Polygon(corners)) => corners))
            .map(Shape::Polygon),
        keys.key(wkt, TEXT, within!(held, Some(Shape::Wkt(text)) => text)).map(Shape::Wkt),
    ];
    read.into_iter().flatten().next()
}

fn name_and_shape(
    keys: &mut Keys,
    called: &mut String,
    on: &mut Option<String>,
    field: &mut Shape,
) {
    name(keys, called);
    floor(keys, on);
    match shape(keys, Some(field)) {
        Some(shape) => *field = shape,
        None => keys.check(|fields| {
            let fix = "add one of rect = [x0, y0, x1, y1], circle = [x, y, r], polygon or wkt";
            Err(Fault::new(format!("`{called}` has no shape"), fix).at(&fields.path))
        }),
    }
}

const NO_SHAPE: Shape = Shape::Rect([0.0; 4]);

pub(super) struct PlaceTable;

impl Declared for PlaceTable {
    type Item = NamedShape;

    fn blank(name: &str) -> NamedShape {
        NamedShape::new(name, NO_SHAPE)
    }

    fn declare(keys: &mut Keys, place: &mut NamedShape) {
        name_and_shape(keys, &mut place.name, &mut place.floor, &mut place.shape);
    }
}

pub(super) struct ExitTable;

impl Declared for ExitTable {
    type Item = NamedShape;

    fn blank(name: &str) -> NamedShape {
        PlaceTable::blank(name)
    }

    fn declare(keys: &mut Keys, exit: &mut NamedShape) {
        PlaceTable::declare(keys, exit);
        keys.optional(
            ["kind", "by its place", "Whether it is a \"door\" or an \"area\"."],
            EXIT_KIND,
            &mut exit.kind,
        );
        keys.optional(
            ["max_flow", "no limit", "The most people that it passes in a second."],
            NUMBER,
            &mut exit.max_flow,
        );
    }
}

pub(super) struct WaypointTable;

impl Declared for WaypointTable {
    type Item = Waypoint;

    fn blank(name: &str) -> Waypoint {
        Waypoint::new(name, NO_SHAPE, Spread::fixed(0.0))
    }

    fn declare(keys: &mut Keys, waypoint: &mut Waypoint) {
        name_and_shape(keys, &mut waypoint.name, &mut waypoint.floor, &mut waypoint.shape);
        let mut wait = Some(waypoint.wait);
        varying(
            keys,
            ["wait", "0", "How long each stays, in seconds."],
            &mut wait,
            &mut waypoint.wait_variate,
        );
        waypoint.wait = wait.unwrap_or(waypoint.wait);
        keys.unless(
            [
                "hold",
                "false",
                "Makes it a waiting area, which holds everyone until an event opens it.",
            ],
            SWITCH,
            &mut waypoint.holds,
            false,
        );
        keys.optional(
            ["batch", "all", "The most that such an area lets go each time that it opens."],
            WHOLE,
            &mut waypoint.batch,
        );
    }
}

pub(super) struct ZoneTable;

impl Declared for ZoneTable {
    type Item = Zone;

    fn blank(name: &str) -> Zone {
        Zone::new(name, NO_SHAPE, Pace::Factor(1.0))
    }

    fn declare(keys: &mut Keys, zone: &mut Zone) {
        name_and_shape(keys, &mut zone.name, &mut zone.floor, &mut zone.shape);
        let words = [
            ["speed", "required", "The speed there, in m/s."],
            ["factor", "", "Instead, a factor on each one's own speed."],
        ];
        zone.pace = pace(keys, words, Some(zone.pace)).unwrap_or(zone.pace);
        keys.require("speed", keys.has("speed") || keys.has("factor"), || {
            "speed = 0.6, or factor = 0.5".to_owned()
        });
    }
}

pub(super) struct LineTable;

impl Declared for LineTable {
    /// With its floor.
    type Item = (NamedLine, Option<String>);

    fn blank(name: &str) -> Self::Item {
        (NamedLine { name: name.to_owned(), from: DVec2::ZERO, to: DVec2::ZERO }, None)
    }

    fn declare(keys: &mut Keys, (line, on): &mut Self::Item) {
        name(keys, &mut line.name);
        floor(keys, on);
        keys.required(["from", "[0, 2]", "One end."], POINT, line.from.as_mut());
        keys.required(["to", "[0, 2]", "The other end."], POINT, line.to.as_mut());
    }
}

/// `[space]`, before any plan file is read into it.
#[derive(Clone, Default, PartialEq)]
pub(in crate::scenario) struct SpaceTable {
    pub space: Option<Space>,
    pub edges: Edges,
    pub file: Option<String>,
    pub options: PlanOptions,
}

impl Declared for SpaceTable {
    type Item = Self;

    fn blank(_: &str) -> Self {
        Self::default()
    }

    fn declare(keys: &mut Keys, table: &mut Self) {
        table.declare_ground(keys);
        let edges = [
            "edges",
            "\"wall\"",
            "What happens at the rim. For a flock in a box it may be \"wrap\" (a torus) or \"open\".",
        ];
        keys.unless(edges, EDGES, &mut table.edges, Edges::Wall);
    }
}

impl SpaceTable {
    /// The keys that a floor has too.
    pub(super) fn declare_ground(&mut self, keys: &mut Keys) {
        keys.one_of(&SPACE_KEYS);
        let sides = match &self.space {
            Some(Space::Size(size)) => Some(size.to_vec()),
            Some(Space::Volume(size)) => Some(size.to_vec()),
            Some(Space::Walkable(_)) | None => None,
        };
        let size = [
            "size",
            "",
            "A box from the origin: [width, height]. A third side gives some flocks three dimensions.",
        ];
        let walkable = [
            "walkable",
            "",
            "Instead, the floor as WKT. Holes are obstacles, and map coordinates are fine.",
        ];
        let size = keys.key(size, SIZE, sides);
        let walkable =
            keys.key(walkable, TEXT, within!(&self.space, Some(Space::Walkable(text)) => text));
        self.space = match size.as_deref() {
            Some(&[width, height]) => Some(Space::Size([width, height])),
            Some(&[width, height, depth]) => Some(Space::Volume([width, height, depth])),
            _ => walkable.map(Space::Walkable),
        };
        keys.optional(
            ["file", "", "Instead, a plan file: WKT, GeoJSON, DXF, PNG or JuPedSim XML."],
            TEXT,
            &mut self.file,
        );
        PlanTable::declare(keys, &mut self.options);
        keys.check(|fields| {
            match PlanTable::keys().iter().find(|key| fields.table.contains_key(key.name)) {
                Some(key) if self.file.is_none() => {
                    let problem = format!("`{}` applies only to a plan `file`", key.name);
                    Err(Fault::new(problem, "leave it out, and give metres")
                        .at(fields.path_of(key.name)))
                }
                _ => Ok(()),
            }
        });
    }
}

/// The keys of `[space]` that say how to read its file.
pub(super) struct PlanTable;

impl Declared for PlanTable {
    type Item = PlanOptions;

    fn blank(_: &str) -> PlanOptions {
        PlanOptions::default()
    }

    fn declare(keys: &mut Keys, options: &mut PlanOptions) {
        keys.one_of(&["unit", "scale"]);
        keys.optional(
            ["unit", "the file's", "Its unit, such as \"m\", \"cm\", \"mm\", \"ft\" or \"in\"."],
            UNIT,
            &mut options.unit,
        );
        keys.optional(
            ["scale", "", "Instead, the metres in one unit or pixel."],
            UNIT,
            &mut options.unit,
        );
        keys.optional(
            ["level", "all, as floors", "The one storey to read, of a file that has several."],
            LEVEL,
            &mut options.level,
        );
        for role in Role::ALL {
            keys.unless(
                [role.key(), "by their names", role.meaning()],
                NAMES,
                options.layers_mut(role),
                Vec::new(),
            );
        }
    }
}
