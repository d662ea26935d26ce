//! The engine through its public interface, against closed forms and plain re-implementations.

mod boids;
mod own_model;
mod placement;
mod walk;

use cohue_engine::{AgentState, Options, Simulation};
use cohue_shared::scenario::{Scenario, ScenarioFile};

fn scenario(text: &str) -> Scenario {
    ScenarioFile::parse("test", text).unwrap().scenario().unwrap()
}

fn start(text: &str) -> Simulation {
    Simulation::new(&scenario(text), Options::default()).unwrap()
}

fn agents(simulation: &Simulation) -> Vec<AgentState> {
    simulation.agents().collect()
}

/// The least gap between two bodies, by brute force; negative if they overlap.
fn least_gap(simulation: &Simulation) -> f64 {
    let agents = agents(simulation);
    let pairs =
        agents.iter().flat_map(|a| agents.iter().filter(|b| a.id < b.id).map(move |b| (a, b)));
    let gaps = pairs.map(|(a, b)| {
        simulation.plan().offset(a.position, b.position).length() - a.radius - b.radius
    });
    gaps.fold(f64::INFINITY, f64::min)
}

/// Steps until everyone has left, which must be within `seconds`, and gives the time.
#[track_caller]
fn clears_within(seconds: f64, text: &str) -> f64 {
    let mut simulation = start(text);
    while simulation.head_count() > 0 {
        assert!(
            simulation.time() < seconds,
            "{} are stuck in:\n{text}\n{:?}",
            simulation.head_count(),
            agents(&simulation)[0]
        );
        simulation.step().unwrap();
    }
    simulation.time()
}
