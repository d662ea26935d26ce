//! The player, with and without a screen.

use cohue_shared::colour;
use cohue_tests::window::{Screenshot, Window};
use cohue_tests::{Outcome, Scratch, program};

/// Two people cross a 20 × 10 m room at 0.25 m/s, side by side.
const STROLL: &str = "
space.size = [20, 10]
exit = [{ rect = [19, 0, 20, 10] }]
group = [{ positions = [[1, 3], [1, 7]], speed = 0.25, radius = 0.3 }]
";
const STAGE_ROWS: std::ops::Range<usize> = 40..575;
const SLIDER_Y: usize = 357;
const TIMELINE_Y: usize = 655;

#[test]
fn with_no_display_it_says_so() {
    let scratch = Scratch::default();
    scratch.record("door --set duration=1");
    scratch.run("play missing.cohue").exits(2).says("no such file");
    if cfg!(target_os = "linux") {
        scratch.run("play run.cohue").exits(2).says("no display");
        let mut dead_display = scratch.command(program("cohue-player"), "run.cohue");
        let outcome = Outcome::of(dead_display.env("DISPLAY", "not a display"))
            .exits(2)
            .says("cannot be opened");
        assert!(!outcome.err.contains("panicked"));
    }
}

/// A folder whose `run.cohue` is the stroll, at a frame a second.
fn recorded_stroll() -> Scratch {
    let scratch = Scratch::default();
    scratch.write("stroll.toml", STROLL);
    scratch.record("stroll.toml --set fps=1");
    scratch
}

/// The left and right edges of the floor, in pixels.
fn floor(shot: &Screenshot) -> Option<[usize; 2]> {
    let row = shot.find(colour::FLOOR, 150..151);
    Some([row.first()?[0], row.last()?[0]])
}

/// Where the walkers are drawn, in metres from the left wall. The exit hides the last metre of floor.
fn walkers_x(shot: &Screenshot) -> Option<f64> {
    let ([left, right], pixels) = (floor(shot)?, shot.find(colour::group(0), STAGE_ROWS));
    let mean = pixels.iter().map(|pixel| pixel[0] as f64).sum::<f64>() / pixels.len() as f64;
    (!pixels.is_empty()).then(|| (mean - left as f64) / (right - left) as f64 * 19.0)
}

fn walkers_near(metres: f64) -> impl Fn(&Screenshot) -> bool {
    move |shot| walkers_x(shot).is_some_and(|x| (x - metres).abs() < 0.08)
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn the_window_plays_pauses_scrubs_steps_zooms_and_shows_density() {
    let scratch = recorded_stroll();
    let mut window = Window::open(&scratch, "run.cohue");
    window.wait_until("it opens", |shot| floor(shot).is_some());
    window.send("mousemove 10 300 key s");
    window.wait_until("it plays by itself", |shot| walkers_x(shot).is_some_and(|x| x > 1.2));
    window.send("mousemove 10 300 key space");
    window.settled();

    // The run lasts 72 s, so the middle of the timeline is 9 m on.
    window.send(&format!(
        "mousemove 200 {TIMELINE_Y} mousedown 1 mousemove 696 {TIMELINE_Y} mouseup 1"
    ));
    window.wait_until("the drag moved to the middle", walkers_near(10.0));
    window.send("mousemove 10 300 key Home key Right key Right key Right key Left");
    window.wait_until("two frames were stepped", walkers_near(1.5));
    window.send("key End key b key Up key Up key Up key Up key Up key Up key space");
    window.wait_until("it ran back to the start", walkers_near(1.0));

    let plain = window.settled();
    let walker = plain.find(colour::group(0), STAGE_ROWS)[0];
    let beside_walker = [walker[0] + 20, walker[1]];
    assert_eq!(plain.at(beside_walker), colour::FLOOR);
    window.send("key h");
    let heated =
        window.wait_until("the heatmap is on", |shot| shot.at(beside_walker) != colour::FLOOR);
    assert_eq!(heated.at([640, 318]), colour::FLOOR, "nobody is in the middle of the room");
    window.send("key h");

    let [left, right] = floor(&plain).unwrap();
    window.send("mousemove 640 300 mousedown 1 mousemove 690 300 mouseup 1");
    window.wait_until("it panned", |shot| floor(shot) == Some([left + 50, right + 50]));
    window.send("click 5");
    window.wait_until("it zoomed out", |shot| {
        floor(shot)
            .is_some_and(|[l, r]| ((right - left) as f64 / (r - l) as f64 - 1.2).abs() < 0.01)
    });
    window.send("key f");
    window.wait_until("it fits again", |shot| floor(shot) == Some([left, right]));
    window.send("key ctrl+equal");
    window.wait_until("the controls grew", |shot| {
        floor(shot).is_some_and(|[l, r]| r - l < right - left)
    });
    window.send("key ctrl+minus");
    window.wait_until("they shrank again", |shot| floor(shot) == Some([left, right]));
    window.send("key q");
    assert_eq!(window.status(), Some(0));
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn a_paused_window_loses_no_input_and_is_drawn_again_when_it_is_uncovered() {
    let scratch = recorded_stroll();
    let window = Window::open(&scratch, "run.cohue --paused");
    window.wait_until("it opens", |shot| walkers_x(shot).is_some());
    window.send("mousemove 640 300 key s keydown shift");
    window
        .wait_until("the panel closed", |shot| floor(shot).is_some_and(|[_, right]| right > 1000));
    let [left, right] = floor(&window.settled()).unwrap();

    // The release of a key asks for no picture by itself.
    window.send_in_a_bunch("keyup shift key g key 4 key 0 key Return");
    window.wait_until("it went to the time that was typed", walkers_near(11.0));
    window.send_in_a_bunch("mousedown 1 mousemove 690 300 mouseup 1");
    let is_panned = |shot: &Screenshot| floor(shot) == Some([left + 50, right + 50]);
    window.wait_until("it panned", is_panned);

    // A person lets go of Ctrl last. The name that is typed replaces the one that is proposed.
    window.send_in_a_bunch("keydown ctrl key p keyup ctrl key m key e key Return");
    window.wait_until("it saved a picture", |_| scratch.path("me.png").exists());

    window.settled();
    window.send("search --class cohue-player windowunmap");
    window.wait_until("it is hidden", |shot| floor(shot).is_none());
    window.send("search --class cohue-player windowmap");
    window.wait_until("it is back", is_panned);
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn a_drag_goes_on_after_it_strays_outside_the_window() {
    let scratch = recorded_stroll();
    let window = Window::open(&scratch, "run.cohue --paused --size 880x600");
    window.wait_until("it opens", |shot| walkers_x(shot).is_some());
    let [left, right] = floor(&window.settled()).unwrap();
    let has_moved = |by| move |shot: &Screenshot| floor(shot) == Some([left + by, right + by]);
    window.send("mousemove 400 300 mousedown 1 mousemove 400 700 mousemove 410 300");
    window.wait_until("it is back inside", has_moved(10));
    window.send("mousemove 420 300");
    window.wait_until("it is still being dragged", has_moved(20));
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn it_leaves_no_temporary_file_whether_it_quits_or_is_interrupted() {
    let scratch = Scratch::default();
    scratch.write("stroll.toml", STROLL);
    let files = || std::fs::read_dir(scratch.path("")).unwrap().count();
    for (arguments, status) in
        [("stroll.toml", Some(0)), ("stroll.toml", None), ("--live stroll.toml", None)]
    {
        let mut window = Window::open(&scratch, arguments);
        window.wait_until("it opens", |shot| walkers_x(shot).is_some());
        assert_eq!(files(), 2);
        match status {
            Some(_) => window.send("mousemove 5 300 key q"),
            None => window.signal("TERM"),
        }
        assert_eq!((window.status(), files()), (status, 1));
    }
}

/// How many pixels of the stage are much like a colour.
fn count_near(shot: &Screenshot, colour: colour::Rgb, columns: std::ops::Range<usize>) -> usize {
    let pixels = STAGE_ROWS.flat_map(|y| columns.clone().map(move |x| shot.at([x, y])));
    pixels
        .filter(|pixel| pixel.iter().zip(colour).all(|(own, wanted)| own.abs_diff(wanted) < 6))
        .count()
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn the_window_compares_two_runs_and_shows_what_render_draws() {
    let scratch = Scratch::default();
    scratch.write("stroll.toml", STROLL);
    scratch.ok("record stroll.toml -o a.cohue");
    scratch.ok("branch a.cohue --at 20 --event \"goal = { group = 'group-1', to = [2, 5] }\" -o b.cohue --duration 60");
    let window = Window::open(&scratch, "a.cohue b.cohue --paused");
    let side_by_side =
        |shot: &Screenshot| [0..494, 494..988].map(|half| count_near(shot, colour::group(0), half));
    window
        .wait_until("each has a pane", |shot| side_by_side(shot).iter().all(|&count| count > 100));
    window.send("mousemove 5 300 key s key k key shift+j");
    let is_at = |metres: f64| {
        move |shot: &Screenshot| {
            let (pixels, [left, right]) =
                (shot.find(colour::group(1), STAGE_ROWS), floor(shot).unwrap_or([0, 1]));
            let mean =
                pixels.iter().map(|pixel| pixel[0] as f64).sum::<f64>() / pixels.len() as f64;
            ((mean - left as f64) / (right - left) as f64 * 19.0 - metres).abs() < 0.15
        }
    };
    window.wait_until("B lies over A where they part", is_at(6.0));

    window.send("key Escape key g type 0:36");
    window.send("key Return key m key m key m key m key m key m key m key m key m");
    window.wait_until("the difference shows", |shot| {
        count_near(shot, colour::diverging(0.43), 0..1280) > 200
    });
    scratch.ok(
        "render a.cohue b.cohue --overlay --map difference --at 36 --size 1280x621 -o same.png",
    );
    let drawn = Screenshot::of_picture(&scratch.path("same.png"));
    let pixels: Vec<_> = (90..575).flat_map(|y| (0..1280).map(move |x| [x, y])).collect();
    // A passing message covers some of it at first.
    window.wait_until("it is what `render` draws", |shown| {
        let differs = |&at: &[usize; 2]| {
            shown.at(at).iter().zip(drawn.at(at)).any(|(a, b)| a.abs_diff(b) > 12)
        };
        pixels.iter().copied().filter(differs).count() < pixels.len() / 100
    });
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn what_is_played_in_the_window_is_saved_as_a_scenario_that_gives_the_same_hash() {
    let scratch = Scratch::default();
    scratch.write("stroll.toml", STROLL.replace("0.25", "1"));
    let mut window = Window::open(&scratch, "--live stroll.toml");
    let first_walker = |shot: &Screenshot| shot.find(colour::group(0), STAGE_ROWS).first().copied();
    let start = window.wait_until("it opens", |shot| first_walker(shot).is_some());
    let has_walked = |pixels| {
        let goal = first_walker(&start).unwrap()[0] + pixels;
        move |shot: &Screenshot| first_walker(shot).is_some_and(|at| at[0] > goal)
    };
    window.send("mousemove 5 300 key space");
    window.wait_until("they set off", has_walked(30));
    window.send("key space key w mousemove 600 150 click 1 mousemove 600 420 click 1");
    window
        .wait_until("the wall stands", |shot| count_near(shot, colour::OBSTACLE, 570..630) > 1000);
    window.send("key 1 mousemove 800 200 click 1 key Escape");
    window.settled();
    // The slider of the first parameter, `time_gap`.
    window.send(&format!("mousemove 1150 {SLIDER_Y} click 1 mousemove 5 300 key space"));
    window.wait_until("they walk on", has_walked(90));
    window.send("key space key q");
    window.settled();
    assert!(window.is_open(), "it quit without asking");
    window.send("key Return key Return");
    assert_eq!(window.status(), Some(0));

    let saved = String::from_utf8(scratch.read("stroll-2.toml")).unwrap();
    for line in [
        "add_obstacle = { name = \"wall-1\", rect = [",
        "goal = { group = \"group-1\", to = [",
        "set = { time_gap = ",
    ] {
        assert!(saved.contains(line), "{saved}");
    }
    assert_eq!(
        scratch.record("stroll-2.toml")["hash"],
        scratch.ok("info stroll-2.cohue --json").json()["hash"]
    );
    scratch.ok("verify stroll-2.cohue --replay");
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn a_plan_file_is_made_into_a_scenario_by_mouse() {
    let scratch = Scratch::default();
    scratch.copy(cohue_tests::repository().join("tests/samples/plan-office.dxf"), "office.dxf");
    let bare = scratch.ok("check office.dxf --json").json()["floor_area"].as_f64().unwrap();
    let window = Window::open(&scratch, "office.dxf");
    let exit_at_the_gap = |shot: &Screenshot| {
        shot.find(colour::EXIT, 300..370).iter().any(|pixel| (900..930).contains(&pixel[0]))
    };
    let plain = window
        .wait_until("it shows the gap", |shot| !shot.find(colour::DANGER, 300..370).is_empty());
    assert!(!exit_at_the_gap(&plain));

    // The furniture becomes an obstacle, and the gap an exit.
    let desk = [157, 207];
    window.send("mousemove 1020 184 click 1");
    window.wait_until("the menu opened", |shot| {
        shot.at([1060, 267]) != plain.at([1060, 267])
            || shot.at([1060, 250]) != plain.at([1060, 250])
    });
    window.send("mousemove 1020 267 click 1");
    window.wait_until("the desks are solid", |shot| shot.at(desk) == colour::OBSTACLE);
    window.send("mousemove 913 335 click 1");
    window.wait_until("the gap is an exit", exit_at_the_gap);
    window.send("mousemove 1122 701 click 1");
    window.wait_until("there are people", |shot| {
        !shot.find(colour::group(0), STAGE_ROWS).is_empty() && floor(shot).is_some()
    });
    window.send("key ctrl+s key Return");
    window.wait_until("it saved", |_| scratch.path("office.toml").exists());

    let saved = scratch.ok("check office.toml --json").json();
    assert!(
        (bare - saved["floor_area"].as_f64().unwrap() - 4.0 * 1.6 * 0.8).abs() < 0.1,
        "{saved}"
    );
    assert!((saved["exits"][1]["width"].as_f64().unwrap() - 1.4).abs() < 0.01, "{saved}");
    assert_eq!(scratch.record("office.toml")["ended"], "empty");
}

#[test]
#[ignore = "needs Xvfb, xdotool and ImageMagick"]
fn a_floor_and_a_stair_are_added_by_mouse() {
    let scratch = Scratch::default();
    let window = Window::open(&scratch, "--live");
    window.wait_until("it opens", |shot| floor(shot).is_some());
    window.send("mousemove 1042 374 click 1");
    window.wait_until("there are two floors", |shot| {
        shot.at([494, 300]) != colour::FLOOR && shot.at([750, 300]) == colour::FLOOR
    });
    window.send("mousemove 790 300 key shift+e mousedown 1 mousemove 690 300 mouseup 1");
    window.wait_until("there is a stair", |shot| shot.at([710, 300]) == colour::OBSTACLE);
    window.send("key d mousemove 39 300 click 1");
    window.wait_until("there is a door", |shot| !shot.find(colour::EXIT, STAGE_ROWS).is_empty());
    window.send("key p mousemove 820 200 mousedown 1 mousemove 940 260 mouseup 1");
    window
        .wait_until("there are people", |shot| !shot.find(colour::group(0), STAGE_ROWS).is_empty());
    window.send("key ctrl+s key Return");
    window.wait_until("it saved", |_| scratch.path("untitled.toml").exists());

    let people = scratch.record("untitled.toml")["agents"].clone();
    let measures = scratch.ok("measure run.cohue --json").json();
    assert_eq!([&measures["stairs"][0]["down"], &measures["evacuation"]["left"]], [&people; 2]);
}
