//! A model from outside the engine.

use crate::scenario;
use cohue_engine::model::{Model, ModelSpec, Move, Parameter, World};
use cohue_engine::{Options, RunError, Simulation};

/// Ghosts follow their route through each other, at their own speed over `slowness`.
struct Ghosts {
    slowness: f32,
}

const PARAMETERS: &[Parameter] = &[Parameter::number("slowness", 2.0, [0.0, 9.0], "")];
const GHOSTS: ModelSpec = ModelSpec::crowd("ghosts", PARAMETERS, |setup| {
    Ok(Box::new(Ghosts { slowness: setup.parameters.number("slowness") }))
});

impl Model for Ghosts {
    fn reach(&self) -> f32 {
        1.0
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        for (slot, next) in moves.iter_mut().enumerate() {
            *next = world.slide(
                slot,
                world.route(slot).direction * world.agents.speeds()[slot] / self.slowness,
            );
        }
    }
}

fn ghosts(settings: &str) -> Simulation {
    let room = "space.size = [12, 4]\nexit = [{ rect = [11, 0, 12, 4] }]\ngroup = [{ positions = [[1, 2], [1, 1]], speed = 1 }]";
    Simulation::with_model(&scenario(&format!("{settings}\n{room}")), &GHOSTS, Options::default())
        .unwrap()
}

#[test]
fn it_gets_routing_and_exits_from_the_engine() {
    let mut simulation = ghosts("");
    while simulation.head_count() > 0 {
        simulation.step().unwrap();
    }
    assert!((simulation.time() - 20.0).abs() < 0.06);
}

#[test]
fn numbers_that_blow_up_stop_the_run_and_name_the_step_and_the_agent() {
    let outcome = ghosts("model.slowness = 0").step();
    assert!(matches!(outcome, Err(RunError::NotANumber { step: 1, agent: 0, .. })));
}
