//! Prints, as JSON, how long one core takes to decode every frame of a recording, and to write them again.

use cohue_shared::recording::{Recording, Writer};
use std::time::{Duration, Instant};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let recording = Recording::open(std::env::args().nth(1).ok_or("give a recording")?)?;
    let started = Instant::now();
    let agent_frames =
        recording.frames().map(|frame| frame.map(|frame| frame.len())).sum::<Result<usize, _>>()?;
    let decoding = started.elapsed().as_secs_f64();

    let mut writer = Writer::new(tempfile::tempfile()?, recording.header().clone())?;
    let mut writing = Duration::ZERO;
    for frame in recording.frames() {
        let (frame, started) = (frame?, Instant::now());
        writer.push(&frame, 0)?;
        writing += started.elapsed();
    }
    let started = Instant::now();
    writer.finish(recording.summary().ended)?;
    let writing = (writing + started.elapsed()).as_secs_f64();
    let figures = serde_json::json!({ "agent_frames": agent_frames, "decoding": decoding, "writing": writing });
    println!("{figures}");
    Ok(())
}
