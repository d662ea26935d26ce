//! A plan file that is being made into a scenario: its unit, its storey, the roles of its layers, and its exits.

use crate::live::Beginning;
use crate::open::{Source, stem_of};
use cohue_picture::Camera;
use cohue_picture::job::Job;
use cohue_picture::plan_sheet::PlanSheet;
use cohue_shared::geometry::{Rect, Region, Shape, nearest_on};
use cohue_shared::plan_file::{Furnishing, PlanOptions, Reading, Role};
use cohue_shared::scenario::{ExitChoice, Group, NamedShape, Scenario};
use cohue_shared::text::same_name;
use glam::DVec2;
use std::path::PathBuf;

/// How deep an exit that is put on a gap reaches to each side of it, in metres.
const EXIT_DEPTH: f64 = 0.15;

pub struct Planning {
    pub path: PathBuf,
    pub options: PlanOptions,
    /// The gaps and doors that have been made exits.
    exits: Vec<[DVec2; 2]>,
    pub people: usize,
    pub sheet: Option<PlanSheet>,
    pub camera: Camera,
    job: Option<Job<PlanSheet>>,
}

fn exit_area(line: [DVec2; 2]) -> Region {
    let [from, to] = line;
    let upright =
        Rect::new(DVec2::new(0.0, -EXIT_DEPTH), DVec2::new(from.distance(to), EXIT_DEPTH));
    Region::from(upright).mapped(|corner| from + (to - from).normalize().rotate(corner))
}

fn scenario_of(reading: &Reading, exits: &[[DVec2; 2]], people: usize) -> Scenario {
    let mut scenario = Scenario::default();
    let mut crowd = Group::new("crowd", people);
    if reading.plan.exits.len() + exits.len() > 1 {
        crowd.exit = ExitChoice::Quickest;
    }
    scenario.groups.extend((people > 0).then_some(crowd));
    scenario.take_in(&reading.plan);
    for area in exits
        .iter()
        .map(|line| exit_area(*line).intersection(&reading.plan.floor))
        .filter(|area| !area.is_empty())
    {
        let mut names = (1..).map(|number| format!("exit-{number}"));
        let name =
            names.find(|name| !scenario.exits.iter().any(|exit| same_name(&exit.name, name)));
        scenario.exits.push(NamedShape::new(name.unwrap_or_default(), Shape::Wkt(area.to_wkt())));
    }
    scenario
}

impl Planning {
    pub fn new(path: PathBuf) -> Self {
        let camera = Camera::showing(Rect::new(DVec2::ZERO, DVec2::ONE), 0.0);
        let mut planning = Self {
            path,
            options: PlanOptions::default(),
            exits: Vec::new(),
            people: 50,
            sheet: None,
            camera,
            job: None,
        };
        planning.read();
        planning
    }

    fn read(&mut self) {
        let (path, options, exits) = (self.path.clone(), self.options.clone(), self.exits.clone());
        self.job = Some(Job::start(move |_| {
            let reading = Reading::open(&path, &options, &Furnishing::default());
            PlanSheet::new(&scenario_of(&reading, &exits, 0), Some(reading))
        }));
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    pub fn receive(&mut self) {
        if let Some(sheet) = self.job.as_mut().and_then(Job::take) {
            if self.sheet.as_ref().is_none_or(|old| old.bounds() != sheet.bounds()) {
                self.camera = Camera::showing(sheet.bounds(), 0.0);
            }
            (self.sheet, self.job) = (Some(sheet), None);
        }
    }

    /// Reads it again in another way. The exits that were put in go if the walls move.
    pub fn read_with(&mut self, options: PlanOptions) {
        if (options.unit, &options.level) != (self.options.unit, &self.options.level) {
            self.exits.clear();
        }
        self.options = options;
        self.read();
    }

    /// Gives a layer a role. A list names all layers of its role, so the others that have it are listed too.
    pub fn give_role(&mut self, layer: usize, role: Role) {
        let Some(layers) = self.sheet.as_ref().map(|sheet| &sheet.reading.layers) else { return };
        let (mut options, name) = (self.options.clone(), &layers[layer].name);
        for each in Role::ALL {
            let is_listed =
                !options.layers(each).is_empty() || each == role || each == layers[layer].role;
            let others = layers
                .iter()
                .filter(|other| other.role == each && !other.is_ours && other.name != *name);
            let keeps_obstacles = each == Role::Obstacle || each == Role::Wall;
            if is_listed || keeps_obstacles {
                *options.layers_mut(each) = others.map(|other| other.name.clone()).collect();
            }
        }
        options.layers_mut(role).push(name.clone());
        self.read_with(options);
    }

    /// The gap or the door that is within `reach` metres of a point.
    pub fn opening_at(&self, point: DVec2, reach: f64) -> Option<[DVec2; 2]> {
        let reading = &self.sheet.as_ref()?.reading;
        let distance = |line: &[DVec2; 2]| nearest_on(*line, point).distance(point);
        let near = reading.gaps.iter().chain(&reading.doors).filter(|line| distance(line) < reach);
        near.min_by(|a, b| distance(a).total_cmp(&distance(b))).copied()
    }

    pub fn is_an_exit(&self, opening: [DVec2; 2]) -> bool {
        self.exits.contains(&opening)
    }

    pub fn toggle_exit(&mut self, opening: [DVec2; 2]) {
        match self.exits.iter().position(|exit| *exit == opening) {
            Some(index) => _ = self.exits.remove(index),
            None => self.exits.push(opening),
        }
        self.read();
    }

    /// The scenario to edit and play, unless the plan is refused.
    pub fn source(&self) -> Option<Source> {
        let reading = &self
            .sheet
            .as_ref()
            .filter(|sheet| !self.is_busy() && sheet.reading.refusal.is_none())?
            .reading;
        let scenario = scenario_of(reading, &self.exits, self.people);
        Some(Source::Live(Beginning { name: stem_of(&self.path), scenario, branches: None }.into()))
    }
}
