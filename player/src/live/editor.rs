//! A scenario that is being changed at one moment, and the changes that are not drawn.

use super::blank::{empty_floor, spec_of};
use super::tools::{EditTool, Gesture, ToolSettings, tidy};
use cohue_engine::model::ModelSpec;
use cohue_picture::analysis::ScenarioNow;
use cohue_picture::{Body, Pane};
use cohue_shared::geometry::{Edges, Plan, Rect, Shape};
use cohue_shared::recording::Subject;
use cohue_shared::scenario::{Change, Event, ModelChoice, Scenario, Setting, Space};

pub struct Editor {
    pub scenario: Scenario,
    /// The time of the events that it adds. Before the run starts, it changes the setting instead.
    pub at: Option<f64>,
}

pub fn rect_shape(Rect { min, max }: Rect) -> Shape {
    Shape::Rect([min.x, min.y, max.x, max.y].map(tidy))
}

impl Editor {
    pub fn new(scenario: Scenario, at: Option<f64>) -> Self {
        Self { scenario, at }
    }

    /// Does what a tool does. `picked` is the agent under a click.
    pub fn apply(
        &mut self,
        tool: EditTool,
        gesture: Gesture,
        settings: &ToolSettings,
        pane: &Pane,
        picked: Option<Body>,
    ) -> Result<(), String> {
        let point = gesture.area(0.0).centre();
        match tool {
            EditTool::People => self.add_people(gesture, settings),
            EditTool::Source => self.add_source(gesture, settings),
            EditTool::Wall | EditTool::Block => {
                self.add_wall(gesture, tool == EditTool::Wall, settings)
            }
            EditTool::Door => self.add_door(self.door(gesture, settings)?),
            EditTool::Stair => self.add_stair(gesture, settings),
            EditTool::Shutter => self.open_or_close(point, settings),
            EditTool::Eraser => self.erase(gesture, picked),
            EditTool::Hazard => self.add_hazard(gesture, settings),
            EditTool::Goal(group) => self.move_goal(group, point),
            EditTool::Drone => self.add_drone(point),
            EditTool::Steer => {
                self.steer(point, settings, pane.bodies().filter(|body| body.is_drone).collect())
            }
        }
    }

    pub(super) fn happen(&mut self, change: Change) {
        let at = self.at.unwrap_or(0.0);
        let place = self
            .scenario
            .events
            .iter()
            .rposition(|event| event.at <= at)
            .map_or(0, |index| index + 1);
        self.scenario.events.insert(place, Event::new(at, change));
    }

    /// The changes up to its moment, those just made included, in order.
    pub(super) fn past(&self) -> impl DoubleEndedIterator<Item = &Change> {
        let events =
            self.scenario.event_order().into_iter().map(|index| &self.scenario.events[index]);
        events.filter(|event| event.at <= self.at.unwrap_or(0.0)).map(|event| &event.change)
    }

    pub fn plan(&self) -> Result<Plan, String> {
        let (first, changes) = self.scenario.plans().map_err(|fault| fault.problem)?;
        Ok(changes
            .into_iter()
            .take_while(|change| change.time <= self.at.unwrap_or(0.0))
            .filter_map(|change| change.plan)
            .last()
            .unwrap_or(first))
    }

    pub fn scenario_now(&self) -> ScenarioNow {
        let done = self
            .as_shown()
            .events
            .iter()
            .filter(|event| event.at <= self.at.unwrap_or(0.0))
            .count();
        ScenarioNow::of(self.scenario.clone(), done)
    }

    /// The first of `wall-1`, `wall-2` and so on that nothing in the scenario is called.
    pub(super) fn free_name(&self, kind: &str) -> String {
        let text = self.scenario.to_toml().to_lowercase();
        (1..)
            .map(|number| format!("{kind}-{number}"))
            .find(|name| !text.contains(&format!("\"{name}\"")))
            .unwrap_or_default()
    }

    pub fn set_parameter(&mut self, name: &str, setting: Setting) {
        let Some(at) = self.at else {
            let declared = spec_of(&self.scenario).all_parameters();
            let is_default = declared.iter().any(|known| {
                known.name == name && known.default_setting().as_ref() == Some(&setting)
            });
            let parameters = &mut self.scenario.model.parameters;
            return drop(if is_default {
                parameters.remove(name)
            } else {
                parameters.insert(name.to_owned(), setting)
            });
        };
        match self
            .scenario
            .events
            .iter_mut()
            .rfind(|event| event.at == at)
            .map(|event| &mut event.change)
        {
            Some(Change::Set(settings)) => drop(settings.insert(name.to_owned(), setting)),
            _ => self.happen(Change::Set([(name.to_owned(), setting)].into())),
        }
    }

    pub fn edges(&self) -> Edges {
        let changed = self
            .past()
            .rev()
            .find_map(|change| if let Change::Edges(edges) = change { Some(*edges) } else { None });
        changed.unwrap_or(self.scenario.edges)
    }

    pub fn set_edges(&mut self, edges: Edges) {
        match self.at {
            Some(_) => self.happen(Change::Edges(edges)),
            None => self.scenario.edges = edges,
        }
    }

    /// Goes over to another model. A floor that is still empty gets the size that suits it.
    pub fn set_model(&mut self, spec: &ModelSpec) {
        let scenario = &mut self.scenario;
        if *scenario == empty_floor(spec_of(scenario)) {
            return *scenario = empty_floor(spec);
        }
        (scenario.model, scenario.dt, scenario.fps) = (ModelChoice::new(spec.kind), None, None);
        scenario.events.retain(|event| !matches!(event.change, Change::Set(_)));
        if spec.subject == Subject::People {
            scenario.edges = Edges::Wall;
        }
        if let (Some(Space::Volume([width, height, _])), false) = (&scenario.space, spec.points) {
            scenario.space = Some(Space::Size([*width, *height]));
        }
    }
}
