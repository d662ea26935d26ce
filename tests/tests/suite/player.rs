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
const STAGE_ROWS: std::ops::Range<usize> = 40..595;
const TIMELINE_Y: usize = 656;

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

/// The left and right edges of the floor, in pixels.
fn floor(shot: &Screenshot) -> Option<[usize; 2]> {
    let row = shot.find(colour::FLOOR, 318..319);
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
    let scratch = Scratch::default();
    scratch.write("stroll.toml", STROLL);
    scratch.record("stroll.toml --set fps=1");
    let mut window = Window::open(&scratch, "run.cohue");
    window.wait_until("it plays by itself", |shot| walkers_x(shot).is_some_and(|x| x > 1.2));
    window.send("mousemove 10 300 key space");
    window.settled();

    // The run lasts 72 s, so the middle of the timeline is 9 m on.
    window.send(&format!("mousemove 200 {TIMELINE_Y} mousedown 1 sleep 0.2 mousemove 640 {TIMELINE_Y} sleep 0.2 mouseup 1"));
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
    window.send("mousemove 640 300 mousedown 1 sleep 0.2 mousemove 690 300 sleep 0.2 mouseup 1");
    window.wait_until("it panned", |shot| floor(shot) == Some([left + 50, right + 50]));
    window.send("click 5");
    window.wait_until("it zoomed out", |shot| {
        floor(shot)
            .is_some_and(|[l, r]| ((right - left) as f64 / (r - l) as f64 - 1.2).abs() < 0.01)
    });
    window.send("key f");
    window.wait_until("it fits again", |shot| floor(shot) == Some([left, right]));
    window.send("key q");
    assert_eq!(window.status(), Some(0));
}
