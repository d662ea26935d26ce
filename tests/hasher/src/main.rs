//! Prints the content hash of a run of a scenario file.

use cohue_engine::{Options, Run, Simulation};
use cohue_shared::recording::{Ending, Writer};
use cohue_shared::scenario::ScenarioFile;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let file = ScenarioFile::open(std::env::args_os().nth(1).ok_or("give a scenario")?)?;
    let run = Run::new(Simulation::new(&file.scenario()?, Options::default())?);
    let mut writer = Writer::new(std::io::sink(), run.header().clone())?;
    for frame in run {
        writer.push(&frame?, 0)?;
    }
    println!("{}", writer.finish(Ending::Duration)?.hash);
    Ok(())
}
