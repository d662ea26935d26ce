//! The engine through its public interface, against closed forms and plain re-implementations.

mod boids;
mod building;
mod cells;
mod contact;
mod distributions;
mod doors;
mod equivalence;
mod events;
mod flocks;
mod floor_field;
mod forces;
mod own_model;
mod pitfalls;
mod placement;
mod random_buildings;
mod random_plans;
mod routing;
mod stairs;
mod standoffs;
mod walk;

use cohue_engine::{AgentState, Options, Run, Simulation, models};
use cohue_shared::recording::{Frame, Subject};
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

fn crowd_models() -> impl Iterator<Item = &'static str> {
    models::ALL.iter().filter(|spec| spec.subject == Subject::People).map(|spec| spec.kind)
}

/// Runs a scenario to its end under a model, and gives the run with its frames.
fn run(kind: &str, text: &str) -> (Run, Vec<Frame>) {
    let mut run = Run::new(start(&format!("model.kind = '{kind}'\n{text}")));
    let frames = run.by_ref().map(Result::unwrap).collect();
    (run, frames)
}

/// The time, id and exit of each departure.
fn departures(run: &Run, frames: &[Frame]) -> Vec<(f64, u64, usize)> {
    let time = |frame: &Frame| run.header().clock.time_of(frame.number);
    frames
        .iter()
        .flat_map(|frame| {
            frame.departures.iter().map(|left| (time(frame), left.id, left.exit.into()))
        })
        .collect()
}

#[track_caller]
fn assert_says(run: &Run, words: &str) {
    let remarks = run.simulation().log().remarks;
    assert!(
        remarks.iter().any(|remark| remark.text.contains(words)),
        "{}: {remarks:?}",
        run.header().model
    );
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
