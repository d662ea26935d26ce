//! Checks that a scenario still gives the run that was stored: `cargo run --example stored_recording`.
//!
//! In a project of your own, this is the body of a `#[test]`, and `stored` is a file that you commit.

use cohue::shared::compare::Comparison;
use cohue::shared::recording::Recording;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let [stored, fresh, changed] =
        ["stored.cohue", "fresh.cohue", "changed.toml"].map(|name| folder.path().join(name));
    let door = cohue_recordings::find("door").ok_or("there is no such built-in")?;
    std::fs::write(&stored, door.recording)?;

    cohue::record_file("door", &fresh)?;
    cohue::assert_recordings_match(&stored, &fresh);
    println!("The door still clears as it did.");

    // This is what a failure would say.
    std::fs::write(&changed, door.text.replace("seed = 1", "seed = 2"))?;
    cohue::record_file(&changed, &fresh)?;
    let comparison = Comparison::of(&Recording::open(&stored)?, &Recording::open(&fresh)?, 0.0)?;
    println!(
        "With another seed, it first differs in {}.",
        comparison.first.ok_or("it does not differ")?
    );
    Ok(())
}
