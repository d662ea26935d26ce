//! Builds a scenario in code, and steps it: `cargo run --example step`.

use cohue::engine::{Options, Simulation};
use cohue::shared::geometry::Shape;
use cohue::shared::scenario::{Group, NamedShape, Scenario, Space};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scenario = Scenario::default();
    scenario.space = Some(Space::Size([12.0, 8.0]));
    scenario.exits.push(NamedShape::new("door", Shape::Rect([11.5, 3.5, 12.0, 4.5])));
    scenario.groups.push(Group::new("crowd", 60));

    let mut simulation = Simulation::new(&scenario, Options::default())?;
    while !simulation.is_over() && !simulation.is_stalled() {
        let fastest = simulation.agents().map(|agent| agent.velocity.length()).fold(0.0, f64::max);
        println!(
            "{:5.1} s: {:2} inside, the fastest at {fastest:.2} m/s",
            simulation.time(),
            simulation.head_count()
        );
        (0..40).try_for_each(|_| simulation.step())?;
    }
    println!("{} are left", simulation.head_count());
    Ok(())
}
