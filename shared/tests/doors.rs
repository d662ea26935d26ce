//! Which exits are doors, and how wide, against what a tape measure would say.

use cohue_shared::geometry::{ExitKind, Plan, Rect, Region, Shape};
use cohue_shared::scenario::ScenarioFile;
use cohue_shared::{DVec2, dvec2, math};

/// A room of 10 × 10 m with a gap 1 m wide in its east wall, and a yard beyond.
const WALL_WITH_GAP: &[[f64; 4]] = &[[10.0, 0.0, 10.2, 4.5], [10.0, 5.5, 10.2, 10.0]];
/// The same with the gap walled up on its far side.
const NICHE: &[[f64; 4]] =
    &[[10.0, 0.0, 14.0, 4.5], [10.0, 5.5, 14.0, 10.0], [10.2, 4.0, 14.0, 6.0]];
/// A corridor 1.2 m wide leads off the room.
const CORRIDOR: &[[f64; 4]] = &[[10.0, 0.0, 14.0, 4.4], [10.0, 5.6, 14.0, 10.0]];
const THREE_GAPS: &[[f64; 4]] = &[
    [10.0, 0.0, 10.2, 3.0],
    [10.0, 3.6, 10.2, 4.0],
    [10.0, 4.6, 10.2, 5.0],
    [10.0, 5.6, 10.2, 10.0],
];
const PILLAR: &[[f64; 4]] = &[[13.0, 4.7, 13.5, 5.2]];
const CORE: &[[f64; 4]] = &[[5.0, 4.0, 7.0, 7.0]];

/// What it shows, obstacles, the exit, and its width if it is a door.
type Case = (&'static str, &'static [[f64; 4]], [f64; 4], Option<f64>);
const CASES: &[Case] = &[
    ("a thin strip on a wall", &[], [13.99, 4.5, 14.0, 5.5], Some(1.0)),
    ("a strip deeper than wide", &[], [11.0, 4.5, 14.0, 5.5], Some(1.0)),
    ("a strip that overshoots the wall", &[], [13.5, 3.0, 15.0, 5.0], Some(2.0)),
    ("a strip that stops short of it", &[], [13.5, 3.0, 13.9, 5.0], Some(2.0)),
    ("a strip in a corner", &[], [13.7, 0.0, 14.0, 1.0], Some(1.0)),
    ("the whole end of a room", &[], [13.0, 0.0, 14.0, 10.0], Some(10.0)),
    ("a band across a room", &[], [6.0, 0.0, 7.0, 10.0], Some(10.0)),
    ("in the gap", WALL_WITH_GAP, [10.0, 4.5, 10.2, 5.5], Some(1.0)),
    ("through the gap", WALL_WITH_GAP, [9.7, 4.5, 10.5, 5.5], Some(1.0)),
    ("roughly over the gap", WALL_WITH_GAP, [9.5, 4.0, 10.7, 6.2], Some(1.0)),
    ("just inside the gap", WALL_WITH_GAP, [9.6, 4.5, 10.0, 5.5], Some(1.0)),
    ("just outside the gap", WALL_WITH_GAP, [10.2, 4.5, 10.7, 5.5], Some(1.0)),
    ("a long strip outside the gap", WALL_WITH_GAP, [10.2, 1.0, 10.7, 9.0], Some(1.0)),
    ("the whole yard", WALL_WITH_GAP, [10.2, 0.0, 14.0, 10.0], Some(1.0)),
    ("on a thin inner wall", WALL_WITH_GAP, [9.7, 1.0, 10.0, 2.5], Some(1.5)),
    ("in a niche", NICHE, [10.0, 4.5, 10.2, 5.5], Some(1.0)),
    ("roughly over a niche", NICHE, [9.6, 4.2, 10.4, 5.9], Some(1.0)),
    ("the end of a corridor", CORRIDOR, [13.5, 4.0, 14.0, 6.0], Some(1.2)),
    ("the whole corridor", CORRIDOR, [10.0, 4.0, 14.0, 6.0], Some(1.2)),
    ("a narrower door at its end", CORRIDOR, [13.7, 4.55, 14.0, 5.45], Some(0.9)),
    ("a door in its side", CORRIDOR, [11.0, 4.4, 12.0, 4.7], Some(1.0)),
    ("a row of gates", THREE_GAPS, [9.8, 2.5, 10.4, 6.0], Some(1.8)),
    ("a strip with a pillar before it", PILLAR, [13.4, 3.0, 14.0, 7.0], Some(4.0)),
    ("all round a core", CORE, [4.7, 3.7, 7.3, 7.3], Some(10.0)),
    ("in the open", &[], [5.0, 4.0, 7.0, 6.0], None),
    ("well beyond the gap", WALL_WITH_GAP, [12.2, 3.0, 13.0, 7.0], None),
    ("a lawn with a kiosk on it", CORE, [1.0, 0.5, 13.0, 9.5], None),
];

/// The plan of a space of 14 × 10 m, with every point moved.
fn plan(
    obstacles: &[[f64; 4]],
    exit: [f64; 4],
    keys: &str,
    place: impl Fn(DVec2) -> DVec2 + Copy,
) -> Plan {
    let wkt = |[x0, y0, x1, y1]: [f64; 4]| {
        Region::from(Rect::new(dvec2(x0, y0), dvec2(x1, y1))).mapped(place).to_wkt()
    };
    let obstacles: String =
        obstacles.iter().map(|&rect| format!("{{ wkt = '{}' }}, ", wkt(rect))).collect();
    let text = format!(
        "space.walkable = '{}'\nobstacle = [{obstacles}]\n[[exit]]\nwkt = '{}'\n{keys}",
        wkt([0.0, 0.0, 14.0, 10.0]),
        wkt(exit)
    );
    ScenarioFile::parse("test", &text).unwrap().scenario().unwrap().plan().unwrap()
}

#[test]
fn each_drawing_has_its_clear_width_however_the_plan_lies() {
    let mut wrong = Vec::new();
    for &(name, obstacles, exit, width) in CASES {
        for turn in 0..24 {
            let ahead = math::direction(f64::from(turn) * 0.2713);
            let mirror = dvec2(1.0, if turn % 3 == 2 { -1.0 } else { 1.0 });
            let origin = dvec2(512_345.678, 5_612_345.321) * f64::from(turn % 2);
            let plan = plan(obstacles, exit, "", |point| origin + ahead.rotate(point * mirror));
            let found = plan.door(0).map(|door| door.width);
            if (found.unwrap_or(-1.0) - width.unwrap_or(-1.0)).abs() > 0.006 {
                wrong.push(format!("{name}, turn {turn}: {found:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_threshold_faces_those_who_come_to_it() {
    let sides = |obstacles, exit| {
        let plan = plan(obstacles, exit, "", |point| point);
        let thresholds = plan.door(0).unwrap().thresholds.iter();
        let mut sides: Vec<_> = thresholds.map(|line| (line.from.x, line.outward().x)).collect();
        sides.sort_by(|a, b| a.partial_cmp(b).unwrap());
        sides
    };
    assert_eq!(sides(&[], [12.0, 4.0, 14.0, 5.0]), [(14.0, 1.0)]);
    assert_eq!(sides(CORRIDOR, [13.5, 4.0, 14.0, 6.0]), [(13.5, 1.0)]);
    assert_eq!(sides(WALL_WITH_GAP, [9.5, 4.0, 10.7, 6.0]), [(10.0, 1.0), (10.2, -1.0)]);
}

#[test]
fn a_door_in_a_curved_wall_is_as_wide_as_its_chord() {
    let round = Shape::Circle([0.0, 0.0, 5.0]).region().unwrap().to_wkt();
    for (space, exit) in [
        (format!("space.walkable = '{round}'"), "[4.5, -0.6, 6, 0.6]"),
        (
            "space.size = [20, 20]\nobstacle = [{ circle = [10, 10, 3] }]".to_owned(),
            "[12, 9.4, 13.5, 10.6]",
        ),
    ] {
        let text = format!("{space}\nexit = [{{ rect = {exit} }}]");
        let plan = ScenarioFile::parse("test", &text).unwrap().scenario().unwrap().plan().unwrap();
        assert!((plan.exit_width(0) - 1.2).abs() < 0.01, "{:?}", plan.doors);
        assert_eq!(plan.door(0).unwrap().thresholds.len(), 1);
    }
}

#[test]
fn kind_overrules_the_geometry() {
    let on_a_wall = plan(&[], [13.5, 4.0, 14.0, 6.0], "kind = 'Area'", |point| point);
    assert_eq!((on_a_wall.exit_kind(0), on_a_wall.exit_width(0)), (ExitKind::Area, 2.0));
    let in_the_open = plan(&[], [5.0, 4.0, 5.3, 5.5], "kind = 'door'", |point| point);
    assert_eq!((in_the_open.exit_kind(0), in_the_open.exit_width(0)), (ExitKind::Door, 1.5));
}
