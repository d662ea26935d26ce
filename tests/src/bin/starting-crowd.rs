//! Prints a scenario's plan and people as JSON, so that a peer simulator can run the very same crowd.

use cohue_engine::{Options, Simulation};
use serde_json::{Value, json};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let mut file =
        cohue::open_scenario(arguments.next().ok_or("give a scenario, then any KEY=VALUE")?)?;
    arguments.try_for_each(|assignment| file.set(&assignment))?;
    let simulation = Simulation::new(&file.scenario()?, Options::default())?;
    let (scenario, plan) = (simulation.scenario(), simulation.plan());
    let people = simulation.agents().map(|agent| {
        json!({ "position": agent.position.to_array(), "radius": agent.radius, "speed": agent.desired_speed })
    });
    let start = json!({
        "dt": scenario.dt,
        "fps": scenario.fps,
        "duration": scenario.duration,
        "floor": plan.floor.to_wkt(),
        "exits": plan.exits.iter().map(|exit| exit.region.to_wkt()).collect::<Value>(),
        "people": people.collect::<Value>(),
    });
    println!("{start}");
    Ok(())
}
