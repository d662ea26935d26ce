//! What a pane knows of its scenario and its routes. Each part is worked out only once it is to be shown.

use super::itineraries::Itineraries;
use super::{RouteField, ScenarioNow};
use crate::job::Memo;
use crate::look::{Look, Map};
use crate::pane::{Body, Pane};
use cohue_engine::{Way, Wayfinder};
use cohue_shared::recording::Header;
use cohue_shared::text::same_name;
use glam::DVec2;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

#[derive(Default)]
pub struct Routing {
    /// The hash of the scenario's text, and the version of the recording that it is from.
    text_hash: Option<[u64; 2]>,
    /// It is asked for by version, so that marks do not blink when an event passes.
    scenario_now: Memo<(), Result<Arc<ScenarioNow>, String>>,
    /// The scenario and the finder that the memos after each were asked about.
    generations: [u64; 2],
    finder: Memo<(), Result<Arc<Wayfinder>, String>>,
    field: Memo<(Option<String>, Option<String>), Option<RouteField>>,
    field_is_new: bool,
    sight_lines: Memo<usize, Result<Vec<[DVec2; 2]>, String>>,
    itineraries: Memo<(), Itineraries>,
}

/// The name of the waypoint or the exit that a way leads to.
fn destination(header: &Header, way: Way) -> Option<&str> {
    let stop = way.waypoint.and_then(|stop| header.plan.waypoints.get(stop));
    Some(&stop.or(way.exit.and_then(|exit| header.plan.exits.get(exit)))?.name)
}

fn chosen_way(header: &Header, ways: &[Way], look: &Look) -> Option<Way> {
    let fits = |wanted: &Option<String>, name: Option<&str>| {
        wanted.as_ref().is_none_or(|wanted| name.is_some_and(|name| same_name(name, wanted)))
    };
    ways.iter().copied().find(|&way| {
        fits(&look.group, header.groups.get(way.group).map(String::as_str))
            && fits(&look.toward, destination(header, way))
    })
}

impl Routing {
    pub fn scenario_now(&self) -> Option<&ScenarioNow> {
        self.scenario_now.answer()?.as_deref().ok()
    }

    pub fn finder(&self) -> Option<&Wayfinder> {
        self.finder.answer()?.as_deref().ok()
    }

    pub(crate) fn field(&self) -> Option<&RouteField> {
        self.field.answer()?.as_ref()
    }

    pub(crate) fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.field_is_new)
    }

    pub(crate) fn sight_lines(&self) -> &[[DVec2; 2]] {
        self.sight_lines.answer().and_then(|lines| lines.as_deref().ok()).unwrap_or_default()
    }

    /// The names of the waypoints and exits that a group's routes lead to.
    pub fn destinations<'a>(&self, header: &'a Header, group: usize) -> Vec<&'a str> {
        let ways = self.finder().map_or(&[][..], Wayfinder::ways).iter();
        ways.filter(|way| way.group == group).filter_map(|&way| destination(header, way)).collect()
    }

    /// The direction of an agent's route in a frame.
    pub(crate) fn direction(&self, body: &Body, frame: u64) -> Option<DVec2> {
        let finder = self.finder()?;
        let way = self.itineraries.answer()?.way(finder.ways(), body.id, body.group, frame)?;
        finder.route(way, body.position.truncate()).direction.as_dvec2().try_normalize()
    }

    /// Why something that is to be shown cannot be.
    pub(crate) fn failure(&self, look: &Look) -> Option<&str> {
        let of_script =
            self.scenario_now.answer().and_then(|scenario_now| scenario_now.as_ref().err());
        let of_routes = of_script.or(self.finder.answer().and_then(|finder| finder.as_ref().err()));
        let of_graph = self.sight_lines.answer().and_then(|lines| lines.as_ref().err());
        let wants_routes = look.map == Some(Map::Routes) || look.goals || look.graph;
        let no_such_way =
            look.map == Some(Map::Routes) && matches!(self.field.answer(), Some(None));
        (of_routes.filter(|_| wants_routes).or(of_graph.filter(|_| look.graph)).map(String::as_str))
            .or(no_such_way.then_some("that group has no route to that place"))
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.scenario_now.is_busy()
            || self.finder.is_busy()
            || self.field.is_busy()
            || self.sight_lines.is_busy()
            || self.itineraries.is_busy()
    }
}

impl Pane {
    pub(crate) fn follow_routing(&mut self, look: &Look) {
        let (recording, events_done) = (Arc::clone(self.recording()), self.events_done());
        let (header, routing) = (recording.header(), &mut self.routing);
        let Some(text) = &header.scenario else { return };
        let known = routing.text_hash.filter(|known| known[1] == self.version);
        let [text_hash, _] = *routing.text_hash.insert(known.unwrap_or_else(|| {
            let mut hasher = DefaultHasher::new();
            text.hash(&mut hasher);
            [hasher.finish(), self.version]
        }));
        let source = Arc::clone(&recording);
        let parse = move |_: &_| {
            ScenarioNow::parse(source.header().scenario.as_deref().unwrap_or_default(), events_done)
                .map(Arc::new)
        };
        let version = text_hash.wrapping_add(events_done as u64);
        routing.generations[0] += u64::from(routing.scenario_now.ask_eagerly((), version, parse));

        let wanted = [look.map == Some(Map::Routes), look.graph, look.goals];
        let needs_cells = look.counts && is_on_a_grid(header);
        let scenario_now =
            routing.scenario_now.answer().and_then(|scenario_now| scenario_now.clone().ok());
        match scenario_now.filter(|_| needs_cells || wanted.contains(&true)) {
            Some(scenario_now) => {
                let find = move |_: &_| {
                    let finder = Wayfinder::new(&scenario_now.scenario, scenario_now.events_done);
                    finder.map(Arc::new).map_err(|fault| fault.problem)
                };
                routing.generations[1] +=
                    u64::from(routing.finder.ask_eagerly((), routing.generations[0], find));
            }
            None => routing.finder.rest(),
        }
        let finder = routing.finder.answer().and_then(|finder| finder.clone().ok());
        let [for_field, for_graph, for_goals] =
            wanted.map(|wanted| finder.clone().filter(|_| wanted));
        let way = finder.and_then(|finder| chosen_way(header, finder.ways(), look));
        let generation = routing.generations[1];
        match for_field {
            Some(finder) => {
                let (source, done) = (Arc::clone(&recording), events_done);
                let sample = move |_: &_| {
                    let (header, way) = (source.header(), way?);
                    let mut plans =
                        header.changes[..done].iter().filter_map(|change| change.plan.as_ref());
                    let nearest =
                        if finder.goal_point(way).is_some() { "the goal" } else { "an exit" };
                    let title = format!(
                        "{}: way to {}",
                        header.groups.get(way.group)?,
                        destination(header, way).unwrap_or(nearest)
                    );
                    Some(RouteField::of(
                        &finder,
                        way,
                        plans.next_back().unwrap_or(&header.plan),
                        &title,
                    ))
                };
                let question = (look.group.clone(), look.toward.clone());
                routing.field_is_new |= routing.field.ask_eagerly(question, generation, sample);
            }
            None => routing.field.rest(),
        }
        match for_graph {
            Some(finder) => {
                let group = way.map_or(0, |way| way.group);
                let join = move |_: &_| finder.sight_lines(group).map_err(|fault| fault.problem);
                routing.sight_lines.ask_eagerly(group, generation, join);
            }
            None => routing.sight_lines.rest(),
        }
        match for_goals {
            Some(finder) => {
                let source = Arc::clone(&recording);
                routing.itineraries.ask((), self.version, move |watch| {
                    Itineraries::of(&source, finder.ways(), watch)
                });
            }
            None => routing.itineraries.rest(),
        }
    }

    pub fn is_on_a_grid(&self) -> bool {
        is_on_a_grid(self.header())
    }
}

fn is_on_a_grid(header: &Header) -> bool {
    cohue_engine::models::find(&header.model).is_ok_and(|spec| spec.is_on_a_grid())
}
