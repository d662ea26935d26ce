//! Plans in every format, against areas worked out by hand.

use cohue_shared::plan_file::{PlanFile, PlanOptions, Reading};
use cohue_shared::{InputError, dvec2};
use std::f64::consts::PI;

fn read(bytes: impl AsRef<[u8]>, unit: Option<&str>) -> Result<PlanFile, InputError> {
    let mut options = PlanOptions::default();
    options.unit = unit.map(|unit| unit.parse().unwrap());
    PlanFile::parse("plan", bytes.as_ref(), &options)
}

#[track_caller]
fn assert_floor(plan: &PlanFile, area: f64, tolerance: f64, exits: &[&str]) {
    assert!(
        (plan.floor.area() - area).abs() <= tolerance,
        "{} m², not {area}: {:?}",
        plan.floor.area(),
        plan.warnings
    );
    assert_eq!(plan.exits.iter().map(|exit| exit.name.as_str()).collect::<Vec<_>>(), exits);
}

/// A DXF file from group codes and values, written with blanks between them.
fn dxf(units: u8, blocks: &str, entities: &str) -> String {
    let header = format!("0 SECTION 2 HEADER 9 $ACADVER 1 AC1015 9 $INSUNITS 70 {units} 0 ENDSEC");
    let text = format!(
        "{header} 0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    );
    text.split_whitespace().collect::<Vec<_>>().join("\r\n")
}

/// 10 × 6 m in mm, with a half-round end, a round pillar, and a door in the south wall.
const HALL: &str = "
    0 LWPOLYLINE 8 A-WALL 90 4 70 0 10 4000 20 0 10 0 20 0 10 0 20 6000 10 10000 20 6000
    0 ARC 8 A-WALL 10 10000 20 3000 40 3000 50 270 51 90
    0 LINE 8 A-WALL 10 10000 20 0 11 5000 21 0
    0 CIRCLE 8 Columns 10 3000 20 3000 40 500
    0 LINE 8 EXIT 10 4000 20 0 11 5000 21 0
    0 LINE 8 Dimensions 10 -2000 20 1000 11 20000 21 1000";

#[test]
fn dxf_has_lines_arcs_circles_layers_and_units() {
    let area = 60.0 + 4.5 * PI - 0.25 * PI;
    let plan = read(dxf(4, "", HALL), None).unwrap();
    assert_floor(&plan, area, 0.07, &["EXIT"]);
    assert!(
        plan.exits[0].region.contains(dvec2(4.5, 0.1)) && !plan.floor.contains(dvec2(3.0, 3.0))
    );
    assert!(plan.warnings[0].contains("Dimensions are left out"), "{:?}", plan.warnings);

    assert!(read(dxf(0, "", HALL), None).unwrap_err().fix().contains("unit"));
    assert_eq!(read(dxf(0, "", HALL), Some("mm")).unwrap(), plan);
}

#[test]
fn dxf_has_bulges_mirrored_arcs_blocks_and_walls_of_two_lines() {
    let pillar = "0 BLOCK 8 0 2 PILLAR 70 0 10 0 20 0 0 LWPOLYLINE 8 0 90 4 70 1 10 0 20 0 10 1 20 0 10 1 20 1 10 0 20 1 0 ENDBLK";
    let entities = "
        0 LWPOLYLINE 8 walls 90 4 70 0 10 0 20 0 10 10 20 0 42 1 10 10 20 6 10 0 20 6
        0 ARC 8 walls 10 0 20 3 40 3 210 0 220 0 230 -1 50 270 51 90
        0 LWPOLYLINE 8 walls 90 4 70 1 10 -3.3 20 -0.3 10 13.3 20 -0.3 10 13.3 20 6.3 10 -3.3 20 6.3
        0 INSERT 8 walls 2 PILLAR 10 2 20 1 41 1 42 2 50 90 70 2 44 2";
    let plan = read(dxf(6, pillar, entities), None).unwrap();
    assert_floor(&plan, 60.0 + 9.0 * PI - 4.0, 0.15, &[]);
    assert_eq!([1.5, 2.5, 3.5].map(|y| plan.floor.contains(dvec2(0.5, y))), [false, true, false]);

    let endless = "0 BLOCK 8 0 2 LOOP 70 0 10 0 20 0 0 INSERT 8 0 2 LOOP 0 ENDBLK";
    assert!(
        read(dxf(6, endless, "0 INSERT 8 0 2 LOOP"), None).unwrap_err().problem().contains("nest")
    );
}

#[test]
fn geojson_has_roles_either_winding_and_degrees() {
    let feature = |properties: &str, kind: &str, coordinates: &str| {
        format!(
            r#"{{"type": "Feature", "properties": {{{properties}}}, "geometry": {{"type": "{kind}", "coordinates": {coordinates}}}}}"#
        )
    };
    let features = [
        feature("", "Polygon", "[[[0,0],[0,6],[10,6],[10,0],[0,0]]]"),
        feature(r#""type": "Obstacle""#, "Polygon", "[[[2,2],[3,2],[3,4],[2,4],[2,2]]]"),
        feature(r#""role": "exit", "name": "east""#, "LineString", "[[10,2],[10,4]]"),
    ];
    let plan = read(
        format!(r#"{{"type": "FeatureCollection", "features": [{}]}}"#, features.join(",")),
        None,
    );
    assert_floor(&plan.unwrap(), 58.0, 1e-9, &["east"]);

    // At 45° north, a degree is 78,847 m from west to east and 111,132 m from south to north.
    let plan = read(
        feature("", "Polygon", "[[[7,45],[7.001,45],[7.001,45.001],[7,45.001],[7,45]]]"),
        None,
    )
    .unwrap();
    assert!(plan.floor.bounds().unwrap().size().distance(dvec2(78.847, 111.132)) < 0.002);

    let bow_tie =
        read(feature("", "Polygon", "[[[0,0],[4,4],[4,0],[0,4],[0,0]]]"), None).unwrap_err();
    assert!(bow_tie.problem().contains("feature 1") && bow_tie.problem().contains("(2, 2)"));
}

#[test]
fn jupedsim_xml_has_rooms_obstacles_and_a_way_out() {
    let chain = |points: &[(i32, i32)]| {
        points.iter().map(|(x, y)| format!(r#"<vertex px="{x}" py="{y}"/>"#)).collect::<String>()
    };
    let text = format!(
        r#"<?xml version="1.0"?><geometry unit="m"><rooms><room><subroom>
        <polygon>{}</polygon><obstacle><polygon>{}</polygon></obstacle></subroom></room></rooms>
        <transitions><transition caption="main" room1_id="0" room2_id="-1">{}</transition></transitions></geometry>"#,
        chain(&[(10, 4), (10, 6), (0, 6), (0, 0), (10, 0), (10, 2)]),
        chain(&[(2, 2), (3, 2), (3, 4), (2, 4)]),
        chain(&[(10, 2), (10, 4)]),
    );
    assert_floor(&read(&text, None).unwrap(), 58.0, 0.05, &["main"]);
    assert_eq!(read(text.replace(r#"px="3""#, r#"px="three""#), None).unwrap_err().line(), Some(2));
}

#[test]
fn wkt_takes_a_unit_and_a_plan_in_centimetres_is_doubted() {
    let text = "\u{feff}POLYGON ((0 0, 0 600, 1000 600, 1000 0, 0 0))\r\n";
    assert_floor(&read(text, Some("cm")).unwrap(), 60.0, 1e-9, &[]);
    assert!(read(text, None).unwrap().warnings[0].contains("1000 m across"));
}

#[test]
fn a_picture_has_a_scale_an_exit_and_slanted_walls_that_do_not_leak() {
    // A room of 100 × 60 pixels within a margin, with its upper left corner walled off by a thin diagonal.
    let colour = |x: i32, y: i32| match (x - 10, y - 10) {
        (100..102, 20..40) => [0, 200, 0],
        (x @ 0..100, y @ 0..60) => [if x + y == 29 { 0 } else { 255 }; 3],
        (-2..102, -2..62) => [0; 3],
        _ => [255; 3],
    };
    let pixels: Vec<u8> = (0..120 * 80).flat_map(|at| colour(at % 120, at / 120)).collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 120, 80);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(&pixels).unwrap();

    assert!(read(&bytes, None).unwrap_err().fix().contains("scale"));
    let plan = read(&bytes, Some("0.1")).unwrap();
    assert_floor(&plan, 60.0 - 4.5 + 0.4, 0.4, &["exit-1"]);
    assert_eq!(
        [(1.5, 6.5), (1.5, 1.5), (0.3, 0.3)].map(|point| plan.floor.contains(point.into())),
        [false, true, false]
    );
    assert!(plan.floor.edges().count() < 40, "the diagonal is still a staircase");
}

fn line(layer: &str, [x0, y0, x1, y1]: [f64; 4]) -> String {
    format!(" 0 LINE 8 {layer} 10 {x0} 20 {y0} 11 {x1} 21 {y1}")
}

fn rectangle(layer: &str, [x0, y0, x1, y1]: [f64; 4]) -> String {
    format!(
        " 0 LWPOLYLINE 8 {layer} 70 1 10 {x0} 20 {y0} 10 {x1} 20 {y0} 10 {x1} 20 {y1} 10 {x0} 20 {y1}"
    )
}

/// Two rooms of 5 × 6 m as an architect draws them, with walls 0.3 m thick. A gap of 1 m lies in the wall between
/// them from y = 1, and one of 1.6 m in the east wall from y = 2. It is all one block, which is turned and mirrored.
fn house(more: &str, turn: u32) -> String {
    let walls = [
        [-0.3, -0.3, 10.6, 0.0],
        [-0.3, 6.0, 10.6, 6.3],
        [-0.3, 0.0, 0.0, 6.0],
        [5.0, 0.0, 5.3, 1.0],
        [5.0, 2.0, 5.3, 6.0],
        [10.3, 0.0, 10.6, 2.0],
        [10.3, 3.6, 10.6, 6.0],
    ];
    let block = format!(
        "0 BLOCK 2 HOUSE {} {more} 0 ENDBLK",
        walls.map(|wall| rectangle("A-WALL", wall)).concat()
    );
    let mirror = if turn.is_multiple_of(2) { 1 } else { -1 };
    dxf(6, &block, &format!("0 INSERT 8 0 2 HOUSE 10 {turn}00 20 -7 41 {mirror} 50 {turn}"))
}

fn inner_swing(layer: &str) -> String {
    format!(
        " 0 ARC 8 {layer} 10 5.3 20 1 40 1 50 0 51 90 {}",
        rectangle(layer, [5.3, 1.0, 6.3, 1.04])
    )
}

/// A pair of leaves that open outward, each one polyline.
fn outer_swings(layer: &str) -> String {
    let leaf = |hinge: f64, bulge: f64| {
        format!(
            " 0 LWPOLYLINE 8 {layer} 10 10.6 20 {hinge} 10 11.4 20 {hinge} 42 {bulge} 10 10.6 20 2.8"
        )
    };
    leaf(2.0, 0.414_214) + &leaf(3.6, -0.414_214)
}

#[test]
fn a_door_is_open_and_an_exit_keeps_its_width_however_an_architect_draws_them() {
    let across =
        [line("A-WALL", [5.0, 1.0, 5.0, 2.0]), line("A-WALL", [5.3, 1.0, 5.3, 2.0])].concat();
    for (drawn, said) in [
        (line("EXIT", [10.6, 2.0, 10.6, 3.6]), ""),
        (line("EXIT", [10.3, 2.05, 10.3, 3.6]), "0.05 m"),
        (rectangle("EXIT", [10.3, 2.0, 10.6, 3.6]) + &line("EXIT", [10.3, 2.0, 10.6, 3.6]), ""),
        (inner_swing("A-DOOR") + &outer_swings("EXIT"), ""),
        (inner_swing("A-DOOR") + &outer_swings("A-DOOR"), "taken as exits"),
        (inner_swing("A-WALL") + &outer_swings("A-WALL"), "2 swings"),
        (
            rectangle("Doors", [5.0, 1.0, 5.3, 2.0]) + &rectangle("Doors", [10.3, 2.0, 10.6, 3.6]),
            "taken as exits",
        ),
        (across + &inner_swing("A-DOOR") + &outer_swings("EXIT"), "a wall is drawn through"),
    ] {
        for turn in [0, 33, 118, 251] {
            let file = read(house(&drawn, turn), None).unwrap();
            let (plan, context) =
                (file.to_plan(), format!("{drawn} at {turn}°: {:?}", file.warnings));
            assert!(
                (60.2..60.8).contains(&plan.floor.area()) && plan.floor.pieces().len() == 1,
                "{} {context}",
                plan.floor.area()
            );
            assert!(plan.exits.len() == 1 && plan.door(0).is_some(), "{context}");
            assert!((plan.exit_width(0) - 1.58).abs() < 0.04, "{} {context}", plan.exit_width(0));
            assert!(
                file.warnings.concat().contains(said)
                    && (said.is_empty() == file.warnings.is_empty()),
                "{context}"
            );
        }
    }
}

#[test]
fn a_gap_in_the_outline_is_placed_and_the_outdoors_stays_out() {
    let porch =
        [line("A-WALL", [10.6, 0.0, 13.0, 0.0]), rectangle("Columns", [12.7, 4.0, 13.0, 4.3])]
            .concat();
    for turn in [0, 33, 118] {
        let reading =
            Reading::parse("plan", house(&porch, turn).as_bytes(), &PlanOptions::default());
        assert!((reading.plan.floor.area() - 60.6).abs() < 0.3, "{:?}", reading.plan.warnings);
        assert!(
            matches!(reading.gaps[..], [[from, to]] if (from.distance(to) - 1.6).abs() < 0.01),
            "{:?}",
            reading.gaps
        );
    }
    let warnings = read(house("", 0), None).unwrap().warnings;
    assert!(warnings[0].contains("1.6 m at (10.6, -4.2)"), "{warnings:?}");
}

#[test]
fn storeys_at_two_heights_are_read_one_at_a_time() {
    let text = "MULTIPOLYGON Z (((0 0 0, 9 0 0, 9 4 0, 0 4 0, 0 0 0)), ((2 0 3.5, 7 0 3.5, 7 6 3.5, 2 6 3.5, 2 0 3.5)))";
    let ground = read(text, None).unwrap();
    assert_floor(&ground, 36.0, 1e-9, &[]);
    assert!(ground.warnings[0].contains("levels 0, 3.5"));
    let mut options = PlanOptions::default();
    options.level = Some("3.5".to_owned());
    assert_floor(&PlanFile::parse("plan", text.as_bytes(), &options).unwrap(), 30.0, 1e-9, &[]);
}

#[test]
fn imdf_units_are_rooms_joined_by_their_openings() {
    let folder = tempfile::tempdir().unwrap();
    let write = |kind: &str, features: &[(&str, &str, &str)]| {
        let feature = |(id, properties, geometry): &(&str, &str, &str)| {
            format!(
                r#"{{"type": "Feature", "id": "{id}", "feature_type": "{kind}", "properties": {{{properties}}}, "geometry": {geometry}}}"#
            )
        };
        let features = features.iter().map(feature).collect::<Vec<_>>().join(",");
        std::fs::write(
            folder.path().join(format!("{kind}.geojson")),
            format!(r#"{{"features": [{features}]}}"#),
        )
        .unwrap();
    };
    let area = |x0: u8, x1: u8| {
        format!(
            r#"{{"type": "Polygon", "coordinates": [[[{x0},0],[{x1},0],[{x1},4],[{x0},4],[{x0},0]]]}}"#
        )
    };
    let door = |x: u8| format!(r#"{{"type": "LineString", "coordinates": [[{x},1],[{x},2.2]]}}"#);
    let on =
        |level: &str, category: &str| format!(r#""level_id": "{level}", "category": "{category}""#);
    write(
        "level",
        &[("a", r#""ordinal": 0"#, &area(0, 14)), ("b", r#""ordinal": 1"#, &area(0, 14))],
    );
    write(
        "opening",
        &[("", &on("a", "pedestrian"), &door(8)), ("", &on("a", "emergencyexit"), &door(0))],
    );
    let units = [
        ("a", "walkway", 0, 8),
        ("a", "office", 8, 11),
        ("a", "storage", 11, 13),
        ("a", "opentobelow", 13, 14),
        ("b", "room", 0, 14),
    ];
    let units = units.map(|(level, category, x0, x1)| (on(level, category), area(x0, x1)));
    write("unit", &units.each_ref().map(|(properties, geometry)| ("", &**properties, &**geometry)));

    let reading = Reading::open(
        &folder.path().join("unit.geojson"),
        &PlanOptions::default(),
        &Default::default(),
    );
    assert_floor(&reading.plan, 52.0, 0.1, &["entrance"]);
    assert_eq!((reading.levels.join(" "), reading.pockets.area().round()), ("0 1".to_owned(), 8.0));
    assert!((reading.plan.to_plan().exit_width(0) - 1.2).abs() < 0.01);
}
