//! Arguments that several commands take, each turned into a checked value in one place.

use crate::cli::terminal;
use crate::output::Output;
use crate::sweep::Keep;
use anyhow::{Result, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use cohue_engine::{InstructionSet, Options, Simulation};
use cohue_shared::InputError;
use cohue_shared::plan_file::{PlanOptions, Role};
use cohue_shared::recording::Recording;
use cohue_shared::scenario::{Scenario, ScenarioFile};
use cohue_shared::text::{rounded, same_name};
use cohue_shared::unit::Unit;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct ScenarioArguments {
    /// A TOML file, a grid map, or the name of a built-in scenario (see `cohue examples`)
    pub scenario: PathBuf,
    /// Use this seed instead of the scenario's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i64).range(0..))]
    seed: Option<i64>,
    /// Change one key, such as group.crowd.count=600; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl ScenarioArguments {
    /// Reads the scenario, and makes the changes asked for.
    pub fn open(&self) -> Result<ScenarioFile> {
        self.changed(crate::open_scenario(&self.scenario)?)
    }

    pub fn changed(&self, mut file: ScenarioFile) -> Result<ScenarioFile> {
        self.set.iter().try_for_each(|assignment| file.set(assignment))?;
        Ok(file)
    }

    /// The scenario of that file, with its seed. It prints any warnings.
    pub fn read(&self, file: &ScenarioFile) -> Result<Scenario> {
        let (scenario, warnings) = file.scenario_with_warnings().inspect_err(|_| {
            // What the reader of a plan had to say often explains the refusal.
            file.draft()
                .1
                .iter()
                .flat_map(|reading| &reading.plan.warnings)
                .for_each(terminal::warn);
        })?;
        warnings.iter().for_each(terminal::warn);
        Ok(self.seeded(scenario))
    }

    pub fn seeded(&self, mut scenario: Scenario) -> Scenario {
        scenario.seed = self.seed.map_or(scenario.seed, i64::unsigned_abs);
        scenario
    }

    /// Places everyone, and prints any warnings.
    pub fn start(&self, file: &ScenarioFile, options: Options) -> Result<Simulation> {
        let scenario = self.read(file)?;
        let simulation = Simulation::new(&scenario, options).map_err(|fault| file.blame(&fault))?;
        simulation.warnings().iter().for_each(terminal::warn);
        Ok(simulation)
    }
}

#[derive(clap::Args)]
pub struct PlanArguments {
    /// The storey to read, of a file that has several
    #[arg(long, allow_negative_numbers = true)]
    level: Option<String>,
    /// The plan's layers that hold exits
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    exit_layers: Vec<String>,
    /// The plan's layers that hold walls
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    wall_layers: Vec<String>,
    /// The plan's layers whose outlines are solid
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    obstacle_layers: Vec<String>,
    /// The plan's layers that outline the floor
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    floor_layers: Vec<String>,
    /// The plan's layers that hold doors
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    door_layers: Vec<String>,
    /// The plan's layers that outline where people start
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    start_layers: Vec<String>,
    /// The plan's layers to leave out
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    ignored_layers: Vec<String>,
}

impl PlanArguments {
    pub fn options(&self, unit: Option<Unit>) -> PlanOptions {
        let mut options = PlanOptions::default();
        (options.unit, options.level) = (unit, self.level.clone());
        for (role, layers) in [
            (Role::Exit, &self.exit_layers),
            (Role::Wall, &self.wall_layers),
            (Role::Obstacle, &self.obstacle_layers),
            (Role::Floor, &self.floor_layers),
            (Role::Door, &self.door_layers),
            (Role::Start, &self.start_layers),
            (Role::LeftOut, &self.ignored_layers),
        ] {
            options.layers_mut(role).clone_from(layers);
        }
        options
    }
}

#[derive(clap::Args)]
pub struct ComputeArguments {
    /// How many threads to use; the result is the same [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(0..=1024))]
    threads: Option<u16>,
    /// Which vector instructions to use; the result is the same
    #[arg(long, default_value = "best", ignore_case = true, value_parser = instruction_sets())]
    simd: InstructionSet,
}

impl ComputeArguments {
    pub fn options(&self) -> Options {
        let threads = self.threads.map_or(0, usize::from);
        Options::default().with_threads(threads).with_instruction_set(self.simd)
    }
}

fn instruction_sets() -> impl TypedValueParser<Value = InstructionSet> {
    PossibleValuesParser::new(InstructionSet::NAMED.iter().map(|named| named.0)).try_map(|word| {
        let named = InstructionSet::NAMED.iter().find(|named| same_name(named.0, &word));
        named.map(|named| named.1).filter(|set| set.is_available()).ok_or("this processor lacks it")
    })
}

/// Parses which recordings a sweep keeps.
pub fn keep() -> impl TypedValueParser<Value = Keep> {
    let typical = PossibleValue::new("typical")
        .alias("worst")
        .help("Of each variant, the typical run and the worst");
    PossibleValuesParser::new(["none".into(), typical, "all".into()])
        .map(|word| Keep::named(&word).unwrap_or_default())
}

/// Parses a finite number that is not negative.
pub fn non_negative(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().parse().ok().filter(|number| (0.0..f64::INFINITY).contains(number));
    number.ok_or("give a number, 0 or more")
}

/// Parses a finite number above zero.
pub fn positive(text: &str) -> Result<f64, &'static str> {
    non_negative(text)
        .ok()
        .filter(|number| (1e-6..=1e6).contains(number))
        .ok_or("give a number from 0.000001 to 1000000")
}

/// Opens a recording, with a warning if part of it is missing.
pub fn open_recording(path: &Path) -> Result<Recording> {
    cohue_shared::plan_file::refuse_a_building_model(path)?;
    let recording = Recording::open(path)?;
    if !recording.is_finished() {
        terminal::warn(format_args!(
            "{} was cut short or is still being written; using its first {} s",
            path.display(),
            rounded(recording.duration(), 2),
        ));
    }
    for loss in recording.log().losses() {
        terminal::warn(format_args!(
            "{}, at {} s: {}; they count as empty, so figures that span them are wrong",
            path.display(),
            rounded(loss.time, 3),
            loss.text
        ));
    }
    Ok(recording)
}

/// Opens recordings that are to be drawn, so each must hold a frame.
pub fn open_to_draw(paths: &[PathBuf]) -> Result<Vec<Arc<Recording>>> {
    let open = |path: &PathBuf| {
        let recording = open_recording(path)?;
        let fix = "if it is still being recorded, try again in a moment";
        ensure!(
            recording.summary().frames > 0,
            InputError::new(path.display(), "it holds no whole frame", fix)
        );
        Ok(Arc::new(recording))
    };
    paths.iter().map(open).collect()
}

/// Where to draw a picture, if one is asked for.
pub fn svg_output<'a>(
    path: Option<&'a Path>,
    force: bool,
    inputs: &[&Path],
) -> Result<Option<Output<'a>>> {
    let Some(path) = path else { return Ok(None) };
    let is_svg = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg"));
    ensure!(is_svg, "the picture is SVG, so its name must end in .svg");
    Output::new(path, force, inputs).map(Some)
}

/// Parses a share, or a percentage.
pub fn share(text: &str) -> Result<f64, &'static str> {
    let share = text
        .trim()
        .strip_suffix('%')
        .map_or_else(|| positive(text), |percent| positive(percent).map(|percent| percent / 100.0));
    share
        .ok()
        .filter(|&share| share <= 1.0)
        .ok_or("give a share above 0 and up to 1, or a percentage like 95%")
}
