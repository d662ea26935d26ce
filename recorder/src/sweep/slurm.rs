//! Submits a sweep to Slurm as a job array, in which each task runs one shard.

use super::folder::Folder;
use super::stretches;
use super::study::Keep;
use crate::shell::quoted;
use anyhow::{Result, anyhow, ensure};
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Many clusters also limit how many jobs one user may queue, so an array is kept well below its own limit.
const USUAL_TASKS: usize = 100;
/// Slurm's own default for `MaxArraySize`.
const USUAL_LIMIT: usize = 1001;

/// The most tasks in an array, from what `scontrol show config` prints.
fn limit_in(config: &str) -> usize {
    let number_after = |name: &str| {
        let rest = config.split_once(name)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    number_after("MaxArraySize")
        .unwrap_or(USUAL_LIMIT)
        .min(number_after("max_array_tasks").unwrap_or(usize::MAX))
}

fn script(program: &[PathBuf], folder: &Path, tasks: usize, keep: Keep) -> Result<String> {
    let word = |path: &Path| {
        path.to_str().map(quoted).ok_or_else(|| {
            anyhow!("{}: Slurm needs a path in UTF-8\n  fix: rename it", path.display())
        })
    };
    Ok(format!(
        "#!/bin/sh\nexec {} sweep --output {} --keep {} --shard \"$((SLURM_ARRAY_TASK_ID + 1))/{tasks}\" --jobs \"${{SLURM_CPUS_PER_TASK:-1}}\"\n",
        program.iter().map(|part| word(part)).collect::<Result<Vec<_>>>()?.join(" "),
        word(folder)?,
        keep.name(),
    ))
}

/// Submits the shards that hold any of the `missing` runs. Gives the job's id, and how many tasks it has.
pub fn submit(
    folder: &Folder,
    missing: &[usize],
    tasks: Option<u32>,
    keep: Keep,
    options: &[OsString],
) -> Result<(String, usize)> {
    let sets_array = |option: &OsString| {
        option
            .to_str()
            .is_some_and(|option| option.starts_with("--array") || option.starts_with("-a"))
    };
    ensure!(
        !options.iter().any(sets_array),
        "Cohue sets sbatch's --array itself\n  fix: give --tasks N instead"
    );
    let config = Command::new("scontrol").args(["show", "config"]).stderr(Stdio::null()).output();
    let limit = limit_in(
        &config
            .map(|output| String::from_utf8_lossy(&output.stdout).into_owned())
            .unwrap_or_default(),
    );
    ensure!(
        limit > 0,
        "this cluster allows no job arrays\n  fix: submit a job for each shard, with --shard I/N"
    );
    let tasks =
        tasks.map_or(USUAL_TASKS, |tasks| tasks as usize).min(limit).min(folder.study.runs());
    let wanted: BTreeSet<usize> = missing.iter().map(|run| run % tasks).collect();

    folder.prepare()?;
    folder.make("logs")?;
    let path = std::path::absolute(&folder.path)?;
    let script = script(&crate::shell::program()?, &path, tasks, keep)?;
    let mut sbatch = Command::new("sbatch");
    // The user's options come last, so that they win.
    sbatch
        .args(["--parsable", "--job-name=cohue", "--output=logs/%A_%a.txt", "--chdir"])
        .arg(&path);
    sbatch.arg(format!("--array={}", stretches(wanted.iter().copied()).join(","))).args(options);
    let mut child = sbatch.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => anyhow!("sbatch is not on the PATH\n  fix: run this on the cluster's login node; with another scheduler, use --shard I/N"),
        _ => anyhow!("sbatch cannot be started: {error}"),
    })?;
    // If it has refused its options already, it reads nothing, and has said why.
    let _ = child.stdin.take().map(|mut input| input.write_all(script.as_bytes()));
    let output = child.wait_with_output()?;
    ensure!(
        output.status.success(),
        "sbatch refused the job\n  fix: see what it says above; fewer --tasks may fit your limits"
    );
    let printed = String::from_utf8_lossy(&output.stdout);
    Ok((printed.trim().split(';').next().unwrap_or_default().to_owned(), wanted.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lower_of_slurms_two_limits_holds() {
        assert_eq!(limit_in("MaxArraySize            = 40\nMaxDBDMsgs = 0"), 40);
        assert_eq!(
            limit_in("MaxArraySize = 4000\nSchedulerParameters = defer,max_array_tasks=25,bf_x"),
            25
        );
        assert_eq!(limit_in(""), USUAL_LIMIT);
    }
}
