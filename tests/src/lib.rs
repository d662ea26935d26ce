//! Runs the real Cohue programs in a scratch folder, for the tests in `tests/suite`.

pub mod cluster;
pub mod readers;
pub mod window;

use cohue_shared::geometry::Edges;
use cohue_shared::recording::Recording;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::OnceLock;
use tempfile::TempDir;

/// The root of the repository.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("this crate is in the workspace")
}

/// The folder of reference scenarios and real data, which `COHUE_REFERENCE` names.
pub fn reference() -> PathBuf {
    let folder =
        std::env::var_os("COHUE_REFERENCE").expect("set COHUE_REFERENCE: see docs/testing.md");
    repository().join(folder)
}

/// Builds with a Cargo profile, and gives the folder that the programs are in.
pub fn build(profile: &str, selection: &[&str]) -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    // Cargo sets these for a test. Build scripts watch some, and would all run again.
    for (name, _) in std::env::vars_os() {
        if name
            .to_str()
            .is_some_and(|name| name.starts_with("CARGO_PKG") || name.starts_with("CARGO_MANIFEST"))
        {
            cargo.env_remove(name);
        }
    }
    cargo.current_dir(repository()).args(["build", "--message-format=json-render-diagnostics"]);
    let built = cargo.args(["--profile", profile]).args(selection).output().expect("cargo runs");
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let messages =
        serde_json::Deserializer::from_slice(&built.stdout).into_iter::<Value>().flatten();
    let program = messages
        .filter(|message| {
            message["profile"]["test"] == false && message["target"]["kind"][0] == "bin"
        })
        .filter_map(|message| message["executable"].as_str().map(PathBuf::from))
        .last();
    program.and_then(|program| program.parent().map(Path::to_owned)).expect("a program was built")
}

/// One of the workspace's programs, built from the present source.
pub fn program(name: &str) -> PathBuf {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    let profile = if cfg!(debug_assertions) { "dev" } else { "release" };
    // With the tests selected too, Cargo picks the features that it has just built for them.
    FOLDER
        .get_or_init(|| build(profile, &["--workspace", "--bins", "--tests", "--examples"]))
        .join(name)
}

/// Sends a program a signal, named as for `kill`.
pub fn send_signal(child: &Child, name: &str) {
    Outcome::of(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())])).exits(0);
}

/// The Python of an environment that holds the peers, which is made on first use.
pub fn peer_python() -> &'static Path {
    static PYTHON: OnceLock<PathBuf> = OnceLock::new();
    let install = || {
        Outcome::of(Command::new("python3").arg(repository().join("tests/benchmark/harness.py")))
            .exits(0)
    };
    PYTHON.get_or_init(|| install().out.trim().into())
}

/// What a program printed, and its exit status.
#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    /// Standard output.
    pub out: String,
    /// Standard error.
    pub err: String,
}

impl Outcome {
    /// Runs a command to its end.
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { status: output.status.code(), out, err }
    }

    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.out, self.err);
        self
    }

    /// Asserts that it printed this, on either stream.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.out.contains(text) || self.err.contains(text),
            "no {text:?} in:\n{}{}",
            self.out,
            self.err
        );
        self
    }

    /// Standard output as JSON.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }
}

/// A temporary folder to run `cohue` in.
pub struct Scratch(TempDir);

impl Default for Scratch {
    fn default() -> Self {
        Self(TempDir::new().expect("a temporary folder can be made"))
    }
}

impl Scratch {
    /// The path of a file in it.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Copies a file in.
    pub fn copy(&self, from: impl AsRef<Path>, name: &str) {
        self.write(name, std::fs::read(from).unwrap());
    }

    /// Reads a file.
    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Opens a recording.
    pub fn recording(&self, name: &str) -> Recording {
        Recording::open(self.path(name)).unwrap()
    }

    /// A program with no display, and arguments written as in a shell.
    pub fn command(&self, program: impl AsRef<Path>, arguments: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command
            .args(shlex::split(arguments).expect("the quotes are balanced"))
            .current_dir(&self.0);
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    /// Runs `cohue`.
    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(program("cohue"), arguments))
    }

    /// Runs `cohue` under some options of bash's `ulimit`. A file that is too large is then an error, as
    /// on a full disk.
    pub fn run_limited(&self, limits: &str, arguments: &str) -> Outcome {
        let mut bash = self.command("bash", "-c");
        bash.arg(format!("trap '' XFSZ; ulimit {limits}; exec \"$0\" \"$@\""))
            .arg(program("cohue"));
        Outcome::of(bash.args(shlex::split(arguments).expect("the quotes are balanced")))
    }

    /// Runs `cohue`, which must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Outcome {
        self.run(arguments).exits(0)
    }

    /// Records to `run.cohue`, and gives what `info --json` says of it.
    #[track_caller]
    pub fn record(&self, arguments: &str) -> Value {
        self.ok(&format!("record {arguments} -o run.cohue --force"));
        self.ok("info run.cohue --json").json()
    }
}

/// Asserts that no agent is ever off the floor, and that no line between two of its frames crosses
/// a wall. It shares no code with the engine's own checks.
#[track_caller]
pub fn assert_nobody_crosses_a_wall(recording: &Recording) {
    let plan = &recording.header().plan;
    let walls = plan.walls();
    let mut frames = recording.frames().map(Result::unwrap).peekable();
    while let Some(frame) = frames.next() {
        let next = frames.peek().unwrap_or(&frame);
        for ((agent, from), row) in
            frame.agents().iter().zip(frame.positions()).zip(frame.rows_in(next))
        {
            // To those who walk, a lift's car is solid. The tests of lifts follow their riders.
            let ends = [Some(from), row.map(|row| next.position(row))];
            if ends.into_iter().flatten().any(|end| plan.lift_at(end).is_some()) {
                continue;
            }
            assert!(
                if plan.edges == Edges::Open {
                    !plan.solid.contains(from)
                } else {
                    plan.floor.contains(from)
                },
                "agent {} is in a wall in frame {}",
                agent.id,
                frame.index
            );
            let way = row.map(|row| plan.offset(from, next.position(row))).unwrap_or_default();
            // On the sheet of a building, a flight ends in a wall where it goes on from another panel.
            if let Some((building, row)) =
                plan.building.as_ref().zip(row).filter(|&(_, row)| way != next.position(row) - from)
            {
                let [here, there] =
                    [from, next.position(row)].map(|point| building.locate(point).surface);
                assert_eq!(here, there, "agent {} jumps after frame {}", agent.id, frame.index);
                continue;
            }
            let crossed = walls.iter().find(|&&[a, b]| {
                way.perp_dot(a - from) * way.perp_dot(b - from) < 0.0
                    && (b - a).perp_dot(from - a) * (b - a).perp_dot(from + way - a) < 0.0
            });
            assert_eq!(
                crossed, None,
                "agent {} crosses a wall after frame {}",
                agent.id, frame.index
            );
        }
    }
}
