//! `cohue record --resume`

use super::record::watched;
use crate::branch;
use crate::cli::terminal;
use crate::output::Output;
use anyhow::{Result, bail};
use cohue_engine::Simulation;
use cohue_shared::InputError;
use cohue_shared::compare::SettingChange;
use cohue_shared::recording::{Ending, Recording, Summary};
use cohue_shared::text::rounded;

/// Goes on with the recording at `output`, which must be of this very simulation.
pub fn resume(simulation: Simulation, output: &Output) -> Result<Summary> {
    let (path, _lock) = (output.path(), output.lock()?);
    let (earlier, header) = (Recording::open(path)?, simulation.header());
    let is_same = branch::scenario_of(&earlier)?.to_toml() == simulation.scenario().to_toml();
    if !is_same {
        let changes = SettingChange::between(earlier.header(), &header);
        let changes: Vec<String> = changes.iter().take(3).map(ToString::to_string).collect();
        let problem = format!("it is of a different scenario ({})", changes.join("; "));
        bail!(InputError::new(
            path.display(),
            problem,
            "give the same scenario and options, or none; or start again with --force"
        ));
    }
    if earlier.summary().ended != Ending::Interrupted {
        earlier.verify(|_| ()).into_iter().next().map_or(Ok(()), Err)?;
        terminal::remark(format_args!("{} is complete already", path.display()));
        return Ok(*earlier.summary());
    }
    let (scenario, options) = (simulation.scenario().clone(), simulation.options());
    let run = branch::resume_simulation(&earlier, &[], simulation, u64::MAX, || {
        Simulation::new(&scenario, options)
    })?;
    let from = header.clock.time_at(run.frames_done().saturating_sub(1) as f64);
    terminal::remark(format_args!("Going on from {} s", rounded(from, 2)));

    // The old file keeps its name until the new one holds all that it did.
    let (sink, mut replacement) = output.begin_replacement()?;
    let (reached, mut renamed) = (earlier.duration(), Ok(()));
    let summary = watched(&header, path, output, |watch| {
        branch::record(run, &earlier, sink, |progress| {
            if progress.frames_written > earlier.summary().frames && renamed.is_ok() {
                renamed = replacement.take_the_name();
            }
            watch(progress)
        })
    })?;
    renamed?;
    if summary.frames < earlier.summary().frames {
        bail!(
            "the run was interrupted; {} still holds it up to {} s",
            path.display(),
            rounded(reached, 2)
        );
    }
    replacement.take_the_name()?;
    Ok(summary)
}
