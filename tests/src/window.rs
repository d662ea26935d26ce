//! Drives the real player on a virtual screen, with Xvfb, xdotool and ImageMagick.

use crate::{Scratch, program, send_signal};
use cohue_shared::colour::Rgb;
use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const WIDTH: usize = 1280;
const HEIGHT: usize = 720;
/// Only a failure waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

/// The pixels of the screen.
#[derive(PartialEq)]
pub struct Screenshot(Vec<u8>);

impl Screenshot {
    /// The pixels of a picture that is as wide as the screen.
    pub fn of_picture(path: &Path) -> Self {
        let converted = Command::new("convert").arg(path).args(["-depth", "8", "rgb:-"]).output();
        Self(converted.expect("ImageMagick is installed").stdout)
    }

    /// The x and y of each pixel of exactly this colour, in some rows.
    pub fn find(&self, colour: Rgb, rows: Range<usize>) -> Vec<[usize; 2]> {
        let pixels = (rows.start * WIDTH..rows.end * WIDTH)
            .filter(|at| self.0[3 * at..3 * at + 3] == colour);
        pixels.map(|at| [at % WIDTH, at / WIDTH]).collect()
    }

    /// The colour of a pixel.
    pub fn at(&self, [x, y]: [usize; 2]) -> Rgb {
        [0, 1, 2].map(|channel| self.0[3 * (y * WIDTH + x) + channel])
    }
}

/// The player, filling a screen of its own.
pub struct Window {
    display: String,
    player: Child,
    server: Child,
}

impl Window {
    /// Starts a screen, and the player on it.
    pub fn open(scratch: &Scratch, arguments: &str) -> Self {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args([
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-noreset",
            "-screen",
            "0",
            &format!("{WIDTH}x{HEIGHT}x24"),
        ]);
        let mut server =
            xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb is installed");
        let mut number = String::new();
        BufReader::new(server.stdout.take().unwrap()).read_line(&mut number).unwrap();
        let display = format!(":{}", number.trim());
        let player = scratch
            .command(program("cohue-player"), arguments)
            .env("DISPLAY", &display)
            .env("TMPDIR", scratch.path(""))
            .spawn()
            .unwrap();
        Self { display, player, server }
    }

    /// Sends input, written as xdotool's arguments.
    pub fn send(&self, input: &str) {
        let status =
            Command::new("xdotool").args(input.split(' ')).env("DISPLAY", &self.display).status();
        assert!(status.expect("xdotool is installed").success());
    }

    /// The same while the player is stopped, so that it finds all of the input waiting.
    pub fn send_in_a_bunch(&self, input: &str) {
        self.signal("STOP");
        self.send(input);
        self.signal("CONT");
    }

    /// Sends the player a signal, named as for `kill`.
    pub fn signal(&self, name: &str) {
        send_signal(&self.player, name);
    }

    /// What the screen shows now.
    pub fn screenshot(&self) -> Screenshot {
        let mut import = Command::new("import");
        import.args(["-window", "root", "-depth", "8", "rgb:-"]).env("DISPLAY", &self.display);
        Screenshot(import.output().expect("ImageMagick is installed").stdout)
    }

    /// Waits until the screen passes a test.
    #[track_caller]
    pub fn wait_until(&self, what: &str, mut test: impl FnMut(&Screenshot) -> bool) -> Screenshot {
        let started = Instant::now();
        loop {
            let shot = self.screenshot();
            if test(&shot) {
                return shot;
            }
            if started.elapsed() > PATIENCE {
                let path = self.keep_picture();
                panic!("the window never showed that {what}; it ended as in {}", path.display());
            }
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// Saves the screen to a file that outlasts the test.
    fn keep_picture(&self) -> PathBuf {
        let path = std::env::temp_dir().join(format!("cohue-window-{}.png", self.player.id()));
        let mut import = Command::new("import");
        import.args(["-window", "root"]).arg(&path).env("DISPLAY", &self.display);
        import.status().expect("ImageMagick is installed");
        path
    }

    /// Waits until the screen stops changing.
    #[track_caller]
    pub fn settled(&self) -> Screenshot {
        self.wait_until("it is still", |shot| {
            std::thread::sleep(Duration::from_millis(400));
            *shot == self.screenshot()
        })
    }

    /// Whether the player is still running.
    pub fn is_open(&mut self) -> bool {
        self.player.try_wait().unwrap().is_none()
    }

    /// Waits for the player to end, and gives its exit status.
    #[track_caller]
    pub fn status(&mut self) -> Option<i32> {
        let started = Instant::now();
        while self.is_open() {
            assert!(started.elapsed() < PATIENCE, "the player did not quit");
            std::thread::sleep(Duration::from_millis(50));
        }
        self.player.wait().unwrap().code()
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        for child in [&mut self.player, &mut self.server] {
            // It may have ended already.
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}
