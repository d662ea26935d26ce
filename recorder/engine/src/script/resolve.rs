//! Fills in what a scenario leaves to the model, and checks what depends on the model.

use super::kinds::Kinds;
use crate::base::random::Key;
use crate::models::interface::{ModelSpec, Parameters};
use cohue_shared::geometry::{Edges, ExitKind, Plan, PlanChange};
use cohue_shared::limits::MAX_STEPS;
use cohue_shared::recording::Subject;
use cohue_shared::scenario::{
    Change, Event, Fault, Group, GroupEntry, NamedShape, Scenario, Source, Space, Variate, Variates,
};
use cohue_shared::text::{grouped, rounded};

/// The moments of a source that lets people in at random are all drawn beforehand.
const MOST_RANDOM_ARRIVALS: f64 = 5e6;
const DEFAULT_FPS: f64 = 10.0;
/// Positions are single precision. In a space this many radii across, they still resolve a body to
/// within a percent.
const MOST_RADII_ACROSS: f64 = 1e5;
/// Walls are checked every half radius along a step, which bounds how long a step can be.
const MOST_RADII_PER_STEP: f64 = 1e4;

/// The speeds and the sizes of some people.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Build {
    pub speed: Variate,
    pub radius: Variate,
}

impl Build {
    pub fn with(self, given: Variates) -> Self {
        Self {
            speed: given.speed.map_or(self.speed, Variate::for_a_body),
            radius: given.radius.map_or(self.radius, Variate::for_a_body),
        }
    }
}

/// A scenario with nothing left to defaults.
pub(crate) struct Resolved {
    /// A building is laid out on its sheet here.
    pub scenario: Scenario,
    /// If it has floors, the same as it was given, but for the defaults.
    with_floors: Option<Scenario>,
    pub spec: ModelSpec,
    pub parameters: Parameters,
    pub dt: f64,
    pub fps: f64,
    pub duration: f64,
}

impl Resolved {
    pub fn new(
        given: &Scenario,
        spec: &ModelSpec,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Fault> {
        given.check()?;
        let mut scenario = given.clone();
        spec.kind.clone_into(&mut scenario.model.kind);
        let parameters = Parameters::resolve(spec, &scenario.model.parameters)?;
        scenario.model.parameters = parameters.0.clone();
        scenario.space =
            scenario.space.or(spec.size.map(Space::Size).filter(|_| given.floors.is_empty()));

        let dt = *scenario.dt.get_or_insert(spec.dt);
        let duration = *scenario.duration.get_or_insert(spec.duration);
        let fps = *scenario.fps.insert(given.fps.unwrap_or(DEFAULT_FPS).min(1.0 / dt));
        if given.fps.is_some_and(|wanted| wanted > fps * 1.000_001) {
            let fps = rounded(fps, 3);
            warnings.push(format!("fps is lowered to {fps}, since a step gives at most one frame"));
        }
        if dt > spec.longest_dt {
            warnings.push(format!(
                "a step of {dt} s is too long for `{}` to be accurate; set dt to {} or less",
                spec.kind, spec.longest_dt
            ));
        }
        let is_door = |(exit, _): &(&NamedShape, String)| exit.kind == Some(ExitKind::Door);
        if spec.subject != Subject::People && given.all_exits().iter().any(is_door) {
            warnings.push(
                "a flock does not queue at doors, so each of its exits is an area".to_owned(),
            );
        }
        if !spec.has_urgency && given.all_groups().iter().any(|entry| entry.group.urgency.is_some())
        {
            warnings
                .push(format!("`urgency` has no effect under `{}`; only `walk` has it", spec.kind));
        }
        for GroupEntry { group, .. } in given.all_groups() {
            let mut bare = group.clone();
            (bare.speed, bare.radius, bare.delay, bare.variates) = Default::default();
            let (own, theirs) = (
                group.traits(),
                given
                    .kinds_in(&bare)
                    .iter()
                    .fold(Variates::default(), |all, kind| all.or(kind.1.traits)),
            );
            let both = [
                ("speed", own.speed.and(theirs.speed)),
                ("radius", own.radius.and(theirs.radius)),
                ("delay", own.delay.and(theirs.delay)),
            ];
            warnings.extend(both.into_iter().filter(|key| key.1.is_some()).map(|(key, _)| {
                format!(
                    "group `{}` has a `{key}` of its own, so that of its profile is not used",
                    group.name
                )
            }));
        }
        if duration / dt > MAX_STEPS as f64 {
            let problem = format!("the run would take over {} steps", grouped(MAX_STEPS));
            return Err(Fault::new(problem, "lower `duration` or raise `dt`").at("duration"));
        }

        // A speed that follows a parameter is left open, so that a `set` event can tell it from a group's own.
        let (usual, follows) =
            ((spec.body)(&parameters), spec.speed_follows_a_parameter(&parameters));
        for group in scenario
            .groups
            .iter_mut()
            .chain(scenario.sources.iter_mut().map(|source| &mut source.group))
            .filter(|group| group.profile.is_empty())
        {
            let given = group.traits();
            group.speed =
                group.speed.or(Some(usual.speed).filter(|_| !follows && given.speed.is_none()));
            group.radius = group.radius.or(Some(usual.radius).filter(|_| given.radius.is_none()));
        }
        let with_floors = (!scenario.floors.is_empty()).then(|| scenario.clone());
        if let Some(with_floors) = &with_floors {
            scenario = with_floors.laid_out()?.into_owned();
        }
        Ok(Self { scenario, with_floors, spec: *spec, parameters, dt, fps, duration })
    }

    pub fn as_given(&self) -> &Scenario {
        self.with_floors.as_ref().unwrap_or(&self.scenario)
    }

    /// Refuses a way of moving or of routing that cannot cross a seam.
    pub fn check_takes_stairs(&self, parameters: &Parameters) -> Result<(), Fault> {
        if !self.spec.takes_stairs() {
            let problem = format!("the model `{}` works on one floor only", self.spec.kind);
            return Err(
                Fault::new(problem, "choose walk, social-force, orca or contact").at("model.kind")
            );
        }
        if parameters.routing()?.by_graph {
            return Err(Fault::new(
                "a visibility graph works on one floor only",
                "use routing = \"field\"",
            )
            .at("model.routing"));
        }
        Ok(())
    }

    /// The same for one that cannot hold anyone at a door, or lead them from one to the next.
    pub fn check_takes_stages(&self, parameters: &Parameters) -> Result<(), Fault> {
        let Some(key) = self.scenario.key_of_a_stage(true) else { return Ok(()) };
        let (subject, fix) = match self.spec.is_routed_by_field() {
            false => (
                format!("the model `{}`", self.spec.kind),
                "choose walk, social-force, orca or contact",
            ),
            true if parameters.routing()?.by_graph => {
                ("a visibility graph".to_owned(), "use routing = \"field\"")
            }
            true => return Ok(()),
        };
        Err(Fault::new(
            format!("{subject} has no doors, queues, lifts, limits on flow or choice of way"),
            fix,
        )
        .at(key))
    }

    pub fn is_crowd(&self) -> bool {
        self.spec.subject == Subject::People
    }

    /// A scenario's plans. A flock does not queue, so its exits are all areas.
    pub fn plans(&self, scenario: &Scenario) -> Result<(Plan, Vec<PlanChange>), Fault> {
        let (mut first, mut changes) = scenario.plans()?;
        if !self.is_crowd() {
            let later = changes.iter_mut().filter_map(|change| change.plan.as_mut());
            later.chain([&mut first]).for_each(|plan| plan.doors.clear());
        }
        Ok((first, changes))
    }

    pub fn usual_body(&self) -> Build {
        let usual = (self.spec.body)(&self.parameters);
        Build { speed: usual.speed.into(), radius: usual.radius.into() }
    }

    /// With a profile, it is one whose ranges take in those of all its kinds.
    pub fn body_of(&self, group: &Group) -> Build {
        Kinds::of(group, self, Key::default())
            .envelope()
            .unwrap_or(self.usual_body().with(group.traits()))
    }

    pub fn check_against(&self, plan: &Plan) -> Result<(), Fault> {
        let groups = self.scenario.all_groups();
        if groups.is_empty() {
            let fix = "add a [[group]] table with a count, like count = 100";
            return Err(Fault::new("the scenario has nobody in it", fix).at("group"));
        }
        if plan.building.is_some() {
            self.check_takes_stairs(&self.parameters)?;
        }
        self.check_takes_stages(&self.parameters)?;
        if self.is_crowd() && plan.edges != Edges::Wall {
            let problem = format!("the model `{}` needs walls around its space", self.spec.kind);
            return Err(Fault::new(problem, "leave `edges` out").at("space.edges"));
        }
        if self.is_crowd()
            && plan.exits.is_empty()
            && groups.iter().any(|entry| entry.group.goal.is_none())
        {
            let fix = "add an [[exit]] table with a shape, like rect = [0, 0, 1, 2]";
            return Err(Fault::new("there is no exit to walk to", fix).at("exit"));
        }
        if plan.depth > 0.0 && !self.spec.points {
            let fix = "give [width, height], or use vicsek, vicsek-forces or zones";
            return Err(Fault::new(
                format!("the model `{}` moves in a plane", self.spec.kind),
                fix,
            )
            .at("space.size"));
        }
        if self.is_crowd() && !self.scenario.drones.is_empty() {
            return Err(Fault::new(
                "drones fly only with a flock",
                "choose a flock model, or leave them out",
            )
            .at("drone.0"));
        }
        let across = plan.bounds.size().max_element().max(plan.depth);
        if across / self.scenario.precision > f64::from(i32::MAX) {
            let problem = format!("a space {across} m across cannot be recorded this precisely");
            return Err(Fault::new(problem, "raise `precision`").at("precision"));
        }
        for entry in &groups {
            self.check_fits_model(entry)?;
            let body = self.body_of(entry.group);
            let radius = body.radius.range()[0];
            if across > MOST_RADII_ACROSS * radius {
                let problem =
                    format!("a space {across} m across is too large for a radius of {radius} m");
                let fix = "check that the plan is in metres, not centimetres or millimetres";
                return Err(Fault::new(problem, fix).at("space"));
            }
            if body.speed.range()[1] * self.dt > MOST_RADII_PER_STEP * radius {
                let problem =
                    format!("one step would be over {MOST_RADII_PER_STEP} body radii long");
                return Err(Fault::new(problem, "lower `speed` or `dt`")
                    .at(format!("{}.speed", entry.path)));
            }
        }
        Ok(())
    }

    /// The same for what events bring.
    pub fn check_events(&self) -> Result<(), Fault> {
        let is_for_flocks =
            |event: &Event| matches!(event.change, Change::Edges(_) | Change::AddDrone(_));
        match self.scenario.events.iter().position(is_for_flocks).filter(|_| self.is_crowd()) {
            Some(index) => {
                let problem =
                    format!("`{}` is for flocks", self.scenario.events[index].change.key());
                Err(Fault::new(problem, "choose a flock model, or leave it out")
                    .at(format!("event.{index}")))
            }
            None => Ok(()),
        }
    }

    fn check_fits_model(
        &self,
        GroupEntry { group, source, path, .. }: &GroupEntry,
    ) -> Result<(), Fault> {
        let has_producers =
            self.spec.grid.is_some_and(|rules| rules(&self.parameters).production.is_some());
        if source.is_some_and(|source| source.rate.is_none()) && !has_producers {
            return Err(Fault::new(
                "`rate` is missing",
                "add the agents per second, like rate = 2",
            )
            .at(path));
        }
        let expected = |source: &Source| {
            let seconds = source.end.unwrap_or(f64::MAX).min(self.duration) - source.start;
            (source.rate.unwrap_or(0.0) * seconds).min(group.count as f64)
        };
        if source.is_some_and(|source| source.is_random && expected(source) > MOST_RANDOM_ARRIVALS)
        {
            let problem = format!(
                "over {} would come at random moments",
                grouped(MOST_RANDOM_ARRIVALS as u64)
            );
            return Err(
                Fault::new(problem, "give it a `count` or an `end`").at(format!("{path}.poisson"))
            );
        }
        if !self.is_crowd() && !group.via.is_empty() {
            let problem = format!("the model `{}` follows no routes", self.spec.kind);
            return Err(Fault::new(problem, "give the group a `goal`, and move that with events")
                .at(format!("{path}.via")));
        }
        Ok(())
    }
}
