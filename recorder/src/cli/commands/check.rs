//! `cohue check`

use super::Answer;
use super::arguments::{PlanArguments, ScenarioArguments};
use crate::cli::terminal;
use crate::output::Output;
use anyhow::{Result, ensure};
use cohue_engine::{Options, Simulation};
use cohue_picture::output::{rasterise, to_png, to_svg};
use cohue_picture::plan_sheet::{PlanSheet, describe, describe_exit};
use cohue_shared::geometry::Plan;
use cohue_shared::plan_file::is_plan;
use cohue_shared::scenario::{Scenario, ScenarioFile};
use cohue_shared::text::rounded;
use cohue_shared::unit::Unit;
use cohue_shared::{InputError, colour};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// A PNG gets this many pixels to a point.
const PICTURE_SCALE: f32 = 1.5;

/// Check a scenario or a plan file without running it, and draw what was understood
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cohue check lobby.toml --set group.crowd.count=600
  cohue check ground-floor.dxf --unit mm -o plan.png")]
pub struct Check {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// Draw the floor, the exits and whatever was left out, as .png or .svg; also if it is refused
    #[arg(short, long, value_name = "PICTURE")]
    output: Option<PathBuf>,
    /// Replace the picture if it exists
    #[arg(long)]
    force: bool,
    /// Draw it on white, for print
    #[arg(long, requires = "output")]
    light: bool,
    /// Print JSON, for programs
    #[arg(long)]
    json: bool,
    /// The unit of the plan file; for a picture, the metres in one pixel
    #[arg(long, visible_aliases = ["scale"], aliases = ["geometry-unit", "geometry-scale"])]
    unit: Option<Unit>,
    #[command(flatten)]
    plan: PlanArguments,
}

impl Check {
    pub fn run(self) -> Result<Answer> {
        let path = &self.scenario.scenario;
        let is_bare = is_plan(path);
        let mut file = if is_bare {
            self.scenario.changed(ScenarioFile::of_plan(path))?
        } else {
            self.scenario.open()?
        };
        file.read_plan_with(&self.plan.options(self.unit));
        let linked = file.linked_files();
        let inputs: Vec<&Path> = linked.iter().chain([path]).map(PathBuf::as_path).collect();
        let output = self
            .output
            .as_deref()
            .map(|path| picture_output(path, self.force, &inputs))
            .transpose()?;

        let (draft, reading) = file.draft();
        let sheet = PlanSheet::new(&draft, reading);
        let mut warnings = sheet.reading.plan.warnings.clone();
        let outcome = match &sheet.reading.refusal {
            Some(refusal) => Err(refusal.clone()),
            None if is_bare => Ok(None),
            None => self.start(&file, &mut warnings).map(Some),
        };
        if is_bare && outcome.is_ok() && sheet.plan.exits.is_empty() {
            warnings.push(format!(
                "{}: it marks no exit, so the scenario needs an [[exit]]",
                path.display()
            ));
        }
        warnings.iter().for_each(terminal::warn);
        if let Some(output) = &output {
            let refusal =
                outcome.as_ref().err().map(|error| format!("{}; {}", error.problem(), error.fix()));
            draw(&sheet, path, refusal.as_deref(), &warnings, output, self.light)?;
        }
        let simulation = outcome.inspect_err(|_| {
            for (label, fact) in layer_facts(&sheet) {
                terminal::remark(format_args!("  {label:6}  {fact}"));
            }
        })?;
        if self.json {
            terminal::print_json(&as_json(&sheet, &draft, &warnings))?;
            return Ok(Answer::Yes);
        }
        let verdict = if is_bare { "can be used as a plan" } else { "is ready to run" };
        terminal::print(format_args!("{} {verdict}", path.display()))?;
        terminal::print_facts(&facts(&sheet, simulation.as_ref()))?;
        if is_bare {
            terminal::print(format_args!(
                "Add exits and people with: cohue play {}",
                terminal::shell_word(path)
            ))?;
        }
        Ok(Answer::Yes)
    }

    fn start(
        &self,
        file: &ScenarioFile,
        warnings: &mut Vec<String>,
    ) -> Result<Simulation, InputError> {
        let scenario;
        (scenario, *warnings) = file.scenario_with_warnings()?;
        let simulation = Simulation::new(&self.scenario.seeded(scenario), Options::default());
        let simulation = simulation.map_err(|fault| file.blame(&fault))?;
        warnings.extend_from_slice(simulation.warnings());
        Ok(simulation)
    }
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

fn picture_output<'a>(path: &'a Path, force: bool, inputs: &[&Path]) -> Result<Output<'a>> {
    let unknown = InputError::new(
        path.display(),
        "its ending names no known format",
        "end it in .png or .svg",
    );
    ensure!(has_ending(path, "png") || has_ending(path, "svg"), unknown);
    Output::new(path, force, inputs)
}

fn draw(
    sheet: &PlanSheet,
    input: &Path,
    refusal: Option<&str>,
    warnings: &[String],
    output: &Output,
    is_light: bool,
) -> Result<()> {
    let (drawing, size) =
        sheet.page(&input.file_name().unwrap_or_default().to_string_lossy(), refusal, warnings);
    let drawing = if is_light {
        drawing.on_paper(emath::Rect::from_min_size(emath::Pos2::ZERO, size))
    } else {
        drawing
    };
    output.write_bytes(&match has_ending(output.path(), "svg") {
        true => to_svg(&drawing, size, colour::BACKGROUND, "c").into_bytes(),
        false => to_png(&rasterise(&drawing, size, PICTURE_SCALE, colour::BACKGROUND)),
    })?;
    terminal::remark(format_args!("Drew what was understood to {}", output.path().display()));
    Ok(())
}

fn as_json(sheet: &PlanSheet, scenario: &Scenario, warnings: &[String]) -> Value {
    let (PlanSheet { plan, reading, .. }, mut floors) = (sheet, sheet.floors());
    if floors.is_empty() {
        let only = scenario.floors.first().map(|floor| (floor.name.as_str(), floor.z));
        let (name, z) = only.unwrap_or((reading.level.as_deref().unwrap_or("ground"), 0.0));
        floors.push((name, z, plan.floor.area()));
    }
    let stairs = plan.building.iter().flat_map(|building| {
        building.flights().iter().map(|flight| {
            let [from, to] = flight.floors.map(|floor| &building.floors()[floor].name);
            let [width, run, rise] = [flight.width(), flight.axis().length(), flight.rise()].map(|metres| (metres * 1e3).round() / 1e3);
            json!({ "name": flight.name, "kind": flight.kind.name(), "from": from, "to": to, "width": width, "run": run, "rise": rise })
        })
    });
    let millimetres = |metres: f64| (metres * 1e3).round() / 1e3;
    let exits = plan.exits.iter().enumerate().map(|(index, exit)| {
        json!({ "name": exit.name, "kind": plan.exit_kind(index).name(), "width": millimetres(plan.exit_width(index)), "max_flow": plan.stages().exit_limits.get(index) })
    });
    let layers = reading.layers.iter().map(|layer| {
        json!({ "name": layer.name, "role": layer.role.name(), "count": layer.count, "hidden": layer.is_hidden })
    });
    let gaps = reading.gaps.iter().map(|[from, to]| {
        json!({ "from": from.to_array(), "to": to.to_array(), "width": millimetres(from.distance(*to)) })
    });
    json!({
        "floor_area": floors.iter().map(|floor| floor.2).sum::<f64>(),
        "exits": exits.collect::<Value>(),
        "floors": floors.iter().map(|(name, z, area)| json!({ "name": name, "z": z, "area": area })).collect::<Value>(),
        "stairs": stairs.collect::<Value>(),
        "doors": plan.stages().doors.iter().map(|door| json!({ "name": door.name, "width": door.width, "max_flow": door.max_flow })).collect::<Value>(),
    "layers": layers.collect::<Value>(),
        "levels": reading.levels,
        "gaps": gaps.collect::<Value>(),
        "pocket_area": reading.pockets.area(),
        "warnings": warnings,
    })
}

fn layer_facts(sheet: &PlanSheet) -> impl Iterator<Item = (&'static str, String)> {
    let layers = sheet
        .reading
        .layers
        .iter()
        .map(|layer| ("layer", format!("{}: {}", layer.name, describe(layer))));
    sheet.reading.source().map(|source| ("plan", source)).into_iter().chain(layers)
}

fn at_most(limit: Option<f64>) -> String {
    limit.map_or(String::new(), |limit| format!(", at most {} a second", rounded(limit, 3)))
}

fn stage_facts(plan: &Plan) -> impl Iterator<Item = (&'static str, String)> {
    let stages = plan.stages();
    let doors = stages.doors.iter().map(|door| {
        let way = if door.ways == [true; 2] { "" } else { ", one way" };
        (
            "door",
            format!(
                "{}: {} m wide{way}{}",
                door.name,
                rounded(door.width, 2),
                at_most(door.max_flow)
            ),
        )
    });
    let queues = stages
        .queues
        .iter()
        .map(|queue| ("queue", format!("{}: {} served at a time", queue.name, queue.desks.len())));
    let lifts = stages
        .lifts
        .iter()
        .map(|lift| ("lift", format!("{}: serves {} floors", lift.name, lift.landings.len())));
    doors
        .chain(queues)
        .chain(lifts)
        .chain(stages.refuges.iter().map(|refuge| ("refuge", refuge.name.clone())))
}

fn facts(sheet: &PlanSheet, simulation: Option<&Simulation>) -> Vec<(&'static str, String)> {
    let plan = &sheet.plan;
    let mut facts: Vec<_> = layer_facts(sheet).chain([("space", sheet.summary())]).collect();
    if let Some(building) = &plan.building {
        let floors = sheet
            .floors()
            .into_iter()
            .zip(building.floors())
            .filter(|(_, floor)| !floor.is_landing);
        facts.extend(floors.map(|((name, z, area), _)| {
            ("floor", format!("{name}: at {} m, with {} m²", rounded(z, 2), rounded(area, 1)))
        }));
        facts.extend(building.flights().iter().map(|flight| {
            let [from, to] = flight.floors.map(|floor| &building.floors()[floor].name);
            let [width, rise, run] = [flight.width(), flight.rise().abs(), flight.axis().length()]
                .map(|metres| rounded(metres, 2));
            (
                flight.kind.name(),
                format!(
                    "{}: from {from} to {to}, {width} m wide, {rise} m high over {run} m",
                    flight.name
                ),
            )
        }));
    }
    facts.extend(plan.exits.iter().enumerate().map(|(index, exit)| {
        (
            "exit",
            format!(
                "{}: {}{}",
                exit.name,
                describe_exit(plan, index),
                at_most(plan.stages().exit_limits.get(index).copied().flatten())
            ),
        )
    }));
    facts.extend(stage_facts(plan));
    let Some(simulation) = simulation else { return facts };
    let (given, header) = (simulation.scenario(), simulation.header());
    let scenario = given.laid_out().unwrap_or(std::borrow::Cow::Borrowed(given));
    let [duration, dt, fps] = [scenario.duration, scenario.dt, scenario.fps]
        .map(|value| rounded(value.unwrap_or(0.0), 4));
    facts.push(("model", format!("{}, seed {}", header.model, header.seed)));
    facts.push(("time", format!("up to {duration} s in steps of {dt} s, {fps} frames a second")));
    for group in &scenario.groups {
        facts.push((
            "group",
            format!("{}: {}", group.name, header.subject.counted(group.count as u64)),
        ));
    }
    facts.extend(scenario.sources.iter().map(|source| ("source", source.group.name.clone())));
    facts.extend(scenario.drones.iter().map(|drone| ("drone", drone.group.name.clone())));
    facts.extend(
        header
            .changes
            .iter()
            .map(|change| ("event", format!("at {} s, {}", rounded(change.time, 3), change.label))),
    );
    facts
}
