//! Scenarios to start editing from.

use cohue_engine::model::ModelSpec;
use cohue_engine::models;
use cohue_shared::geometry::Edges;
use cohue_shared::recording::Subject;
use cohue_shared::scenario::{ModelChoice, Scenario, Space};

/// In metres, for a model that has no size of its own.
const ROOM: [f64; 2] = [20.0, 12.0];
const SKY: [f64; 2] = [40.0, 24.0];
const USUAL_FPS: f64 = 10.0;

/// The model of a scenario. One that is unknown is refused when it is run.
pub fn spec_of(scenario: &Scenario) -> &'static ModelSpec {
    models::find(&scenario.model.kind).unwrap_or(&models::ALL[0])
}

pub fn empty_floor(spec: &ModelSpec) -> Scenario {
    let (mut scenario, is_flock) = (Scenario::default(), spec.subject == Subject::Flock);
    scenario.model = ModelChoice::new(spec.kind);
    scenario.space = Some(Space::Size(spec.size.unwrap_or(if is_flock { SKY } else { ROOM })));
    scenario.edges = if is_flock { Edges::Wrap } else { Edges::Wall };
    scenario
}

/// Takes out what only repeats a default, as a recording's scenario does throughout.
pub fn without_defaults(mut scenario: Scenario) -> Scenario {
    let spec = spec_of(&scenario);
    if let Ok(parameters) = spec.resolve(&scenario.model.parameters) {
        let usual = (spec.body)(&parameters);
        let sources = scenario.sources.iter_mut().map(|source| &mut source.group);
        for group in scenario.groups.iter_mut().chain(sources) {
            group.speed.take_if(|speed| {
                *speed == usual.speed && !spec.speed_follows_a_parameter(&parameters)
            });
            group.radius.take_if(|radius| *radius == usual.radius);
        }
    }
    let declared = spec.all_parameters();
    scenario.model.parameters.retain(|name, setting| {
        !declared
            .iter()
            .any(|known| known.name == name && known.default_setting().as_ref() == Some(setting))
    });
    let dt = scenario.dt.unwrap_or(spec.dt);
    scenario.fps.take_if(|fps| *fps == USUAL_FPS.min(1.0 / dt));
    scenario.dt.take_if(|dt| *dt == spec.dt);
    scenario.duration.take_if(|duration| *duration == spec.duration);
    scenario.space = scenario.space.or(spec.size.map(Space::Size));
    scenario
}
