//! Adds a model from outside the engine, and records it: `cargo run --example own_model -- shy.cohue`.
//!
//! Its people follow their route, and slow down the more others are near: v = v₀ / (1 + shyness · n).

use cohue::engine::lanes::Lanes;
use cohue::engine::model::{Block, Kernel, Model, ModelSpec, Move, Parameter, World};
use cohue::engine::{Options, Simulation};
use std::ops::ControlFlow;

const PARAMETERS: &[Parameter] = &[Parameter::number("shyness", 0.2, [0.0, 10.0], "")
    .help("How much each neighbour slows one down.")];
const SPEC: ModelSpec = ModelSpec::crowd("shy", PARAMETERS, |setup| {
    Ok(Box::new(Shy { shyness: setup.parameters.number("shyness") }))
});

struct Shy {
    shyness: f32,
}

impl Kernel for Shy {
    type Output = Move;

    /// `L` holds one number for each agent of the block, so this is written once for every processor.
    #[inline(always)]
    fn compute<L: Lanes>(&self, world: &World, block: &Block<L>, moves: &mut [Move]) {
        let mut burden = block.splat(1.0);
        for other in block.neighbours {
            burden = burden.add_where(other.seen, block.splat(self.shyness));
        }
        let speed = block.each(|slot| world.desired_speed(slot)) / burden;
        block.slide(world, block.each_vector(|slot| world.route(slot).direction) * speed, moves);
    }
}

impl Model for Shy {
    fn reach(&self) -> f32 {
        1.0
    }

    fn step(&mut self, world: &World, moves: &mut [Move]) {
        world.run(self, moves);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("give the name of a new file to record to")?;
    let scenario = cohue::open_scenario("door")?.scenario()?;
    let simulation = Simulation::with_model(&scenario, &SPEC, Options::default())?;
    let summary =
        cohue::record(simulation, std::fs::File::create_new(path)?, |_| ControlFlow::Continue(()))?;
    println!(
        "{} people, {} frames, ended {}",
        summary.agents,
        summary.frames,
        summary.ended.name()
    );
    Ok(())
}
