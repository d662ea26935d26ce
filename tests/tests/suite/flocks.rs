//! Flocks through the command line: their measures, their waves, and z.

use cohue_shared::{DVec3, dvec3, math};
use cohue_tests::Scratch;
use serde_json::{Value, json};

/// Imports 12 s of birds at 10 frames a second, given each one's place and its velocity over time.
fn import(scratch: &Scratch, places: Vec<DVec3>, velocity: impl Fn(DVec3, DVec3, f64) -> DVec3) {
    let (mut steps, mut now) = (json!({}), places.clone());
    for frame in 0..120 {
        for (id, (&first, place)) in places.iter().zip(&mut now).enumerate() {
            steps[frame.to_string()][id.to_string()] = place.to_array().into();
            (0..20).for_each(|part| {
                *place += velocity(first, *place, f64::from(frame) / 10.0 + f64::from(part) / 200.0)
                    / 200.0
            });
        }
    }
    scratch.write("birds.json", steps.to_string());
    scratch.ok("import birds.json -o run.cohue --force --unit m --fps 10");
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} is not {expected}");
}

fn sheet() -> Vec<DVec3> {
    (0..300).map(|k| dvec3(f64::from(k % 30), f64::from(k / 30), 2.0 + f64::from(k % 2))).collect()
}

#[test]
fn vicsek_order_falls_with_noise_as_an_independent_implementation_gave() {
    let scratch = Scratch::default();
    scratch.write("v.toml", "model.kind = 'vicsek'\nspace = { size = [10, 10], edges = 'wrap' }\ngroup = [{ count = 400 }]");
    for (noise, order, tolerance) in [(0.5, 0.99, 0.01), (2.0, 0.78, 0.03), (6.0, 0.05, 0.015)] {
        scratch.record(&format!("v.toml --set model.noise={noise}"));
        let flock = &scratch.ok("measure run.cohue --from 400 --json").json()["flock"];
        println!("noise {noise}: order {}", flock["order"]);
        assert_near(&flock["order"], order, tolerance);
        // On a torus, a bird taken the wrong way round would be a hundred times too fast.
        assert_near(&flock["speed"], 0.1, 1e-4);
    }
}

#[test]
fn a_mill_and_two_squadrons_have_the_measures_worked_out_by_hand() {
    let scratch = Scratch::default();
    let ring =
        (0..36).map(|k| (math::direction(f64::from(10 * k).to_radians()) * 10.0).extend(0.0));
    import(&scratch, ring.collect(), |_, place, _| DVec3::Z.cross(place) * 0.1);
    let flock = &scratch.ok("measure run.cohue --json").json()["flock"];
    for (name, expected) in [
        ("order", 0.0),
        ("milling", 1.0),
        ("nearest_neighbour", 1.744),
        ("clusters", 1.0),
        ("speed", 1.0),
    ] {
        assert_near(&flock[name], expected, 0.01);
    }

    let squadrons = (0..20).map(|k| dvec3(f64::from(k % 10), 0.0, 1.0 + 50.0 * f64::from(k / 10)));
    import(
        &scratch,
        squadrons.collect(),
        |first, _, _| if first.z < 9.0 { DVec3::X } else { DVec3::Y * 3.0 },
    );
    let flock = &scratch.ok("measure run.cohue --json --series s.csv").json()["flock"];
    for (name, expected) in [
        ("order", 0.707),
        ("nearest_neighbour", 1.0),
        ("clusters", 2.0),
        ("heading_spread", 45.0),
        ("speed_spread", 1.026),
    ] {
        assert_near(&flock[name], expected, 0.01);
    }
    assert!(
        String::from_utf8(scratch.read("s.csv"))
            .unwrap()
            .starts_with("frame,time,present,peak_density,order,milling,")
    );
    scratch.ok("measure run.cohue --link 60").says("polar order").says("clusters (mean)");
}

#[test]
fn a_flock_across_the_seam_is_one_cluster() {
    let scratch = Scratch::default();
    let corner = "positions = [[0.5, 0.5, 0.5], [19.5, 0.5, 0.5], [19.5, 19.5, 0.5], [19.5, 19.5, 19.5]], velocity = [0.1, 0, 0]";
    scratch.write("t.toml", format!("duration = 1\nmodel = {{ kind = 'vicsek', noise = 0 }}\nspace = {{ size = [20, 20, 20], edges = 'wrap' }}\ngroup = [{{ {corner} }}]"));
    scratch.record("t.toml");
    let flock = &scratch.ok("measure run.cohue --json").json()["flock"];
    assert_near(&flock["clusters"], 1.0, 0.0);
    assert_near(&flock["nearest_neighbour"], 1.0, 1e-3);
}

/// The velocity of a bird that turns by `angle` degrees around the time `when`.
fn turning(angle: f64, when: f64, time: f64) -> DVec3 {
    (math::direction(angle.to_radians() / (1.0 + math::exp((when - time) / 0.15))) * 4.0)
        .extend(0.0)
}

#[test]
fn a_made_up_wave_gives_back_its_speed_and_its_fading() {
    let scratch = Scratch::default();
    let far = |first: DVec3| first.distance(dvec3(29.0, 4.0, 2.5));
    for speed in [4.0, 9.0, 25.0] {
        let jitter = |first: DVec3| 0.05 * math::direction(first.dot(dvec3(12.9, 78.2, 0.0))).x;
        import(&scratch, sheet(), |first, _, time| {
            turning(
                60.0 * math::exp(-far(first) / 40.0),
                2.0 + far(first) / speed + jitter(first),
                time,
            )
        });
        for origin in ["", "--origin 29,4,2.5"] {
            let fit = &scratch
                .ok(&format!("wave run.cohue --json -o w.svg --force {origin}"))
                .json()["fit"];
            println!("{speed} {origin}: {fit}");
            assert_near(&fit["speed"], speed, 0.05 * speed);
            assert_near(&fit["fading_length"], 40.0, 2.0);
        }
    }
    assert_eq!(String::from_utf8(scratch.read("w.svg")).unwrap().matches("<circle").count(), 300);
}

#[test]
fn where_no_wave_travels_there_is_no_number() {
    let scratch = Scratch::default();
    type AngleAndTime = fn(DVec3) -> (f64, f64);
    let cases: [(AngleAndTime, &str); 4] = [
        (|_| (0.0, 5.0), "only 0 of 300 birds turn"),
        (|_| (40.0, 5.0), "all turn within two frames"),
        (
            |first| (40.0, 5.0 + 3.0 * math::direction(first.dot(dvec3(12.9, 78.2, 0.0))).x),
            "does not follow its distance",
        ),
        (|first| (40.0, 2.0 + first.length_squared() / 120.0), "as by diffusion"),
    ];
    for (turn, words) in cases {
        import(&scratch, sheet(), |first, _, time| turning(turn(first).0, turn(first).1, time));
        assert!(
            !scratch.run("wave run.cohue --origin 0,0,0").exits(1).says(words).out.contains("m/s")
        );
        assert!(scratch.run("wave run.cohue --origin 0,0,0 --json").json()["fit"].is_null());
    }
}

#[test]
fn z_goes_through_diff_export_and_import_and_only_where_there_is_one() {
    let scratch = Scratch::default();
    let bird = "duration = 2\nmodel = { kind = 'vicsek', noise = 0 }\nspace.size = [9, 9, 9]\ngroup = [{ name = 'g', positions = [[1, 2, 3]], velocity = [0, 0, 1] }]";
    scratch.write("bird.toml", bird);
    scratch.record("bird.toml");
    scratch
        .ok("export run.cohue -o -")
        .says("id,frame,time,x,y,z\n")
        .says("0,2,2,1.000,2.000,3.200\n");
    scratch.ok("record bird.toml -o higher.cohue --set group.g.positions=[[1,2,3.5]]");
    scratch
        .run("diff run.cohue higher.cohue")
        .exits(1)
        .says("(1, 2, 3) in A and (1, 2, 3.5) in B, 0.5 m apart");
    scratch.ok("diff run.cohue higher.cohue --tolerance 0.5");
    scratch.ok("export run.cohue -o run.csv");
    scratch.ok("import run.csv -o again.cohue --3d --unit m");
    scratch.ok("diff run.cohue again.cohue");

    scratch.run("check bird.toml --set space.size=[9,9]").exits(2).says("the space is flat");
    scratch.run("check bird.toml --set \"model={kind='boids'}\"").exits(2).says("moves in a plane");
    scratch.record("wave --set duration=0");
    scratch.ok("export run.cohue -o -").says("id,frame,time,x,y,group\n");
}

#[test]
fn after_the_edges_open_into_a_torus_speeds_are_taken_across_its_seam() {
    let scratch = Scratch::default();
    scratch.write(
        "v.toml",
        "duration = 200\nmodel.kind = 'vicsek'\nspace.size = [5, 5]\ngroup = [{ count = 50 }]\n\
                             event = [{ at = 1, edges = 'wrap' }]",
    );
    scratch.record("v.toml");
    assert_near(
        &scratch.ok("measure run.cohue --from 0:05 --json").json()["flock"]["speed"],
        0.1,
        1e-3,
    );
}
