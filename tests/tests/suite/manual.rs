//! What Cohue says of itself, and its examples, all work.

use cohue_tests::{Outcome, Scratch, peer_python, program, repository};
use std::process::Command;

fn commands(scratch: &Scratch) -> Vec<String> {
    let help = scratch.ok("--help").out;
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help"].contains(name)).map(str::to_owned).collect()
}

#[test]
fn every_command_has_an_example_a_manual_page_a_completion_and_a_line_in_the_docs() {
    let scratch = Scratch::default();
    scratch.ok("man -o .");
    let (completions, docs) = (
        scratch.ok("completions fish").out,
        std::fs::read_to_string(repository().join("docs/commands.md")).unwrap(),
    );
    assert!(commands(&scratch).len() > 20);
    for name in commands(&scratch) {
        scratch.ok(&format!("{name} --help")).says("Example").says(&format!("  cohue {name}"));
        assert!(
            String::from_utf8(scratch.read(&format!("cohue-{name}.1")))
                .unwrap()
                .contains(".SH SYNOPSIS")
        );
        assert!(
            completions.contains(&format!("-a \"{name}\""))
                && docs.contains(&format!("`cohue {name}")),
            "{name}"
        );
    }
}

#[test]
fn the_library_examples_run() {
    let scratch = Scratch::default();
    let run = |name: &str, arguments: &str| {
        Outcome::of(&mut scratch.command(program(&format!("examples/{name}")), arguments)).exits(0)
    };
    run("step", "").says("0 are left");
    run("stored_recording", "").says("first differs in frame 0");
    run("own_model", "shy.cohue").says("ended empty");
    scratch.ok("render shy.cohue -o shy.png --heatmap");
}

/// Runs each `sh` block in turn, with each `toml` block saved under the name in its first line. Gives how many commands ran.
fn follow(page: &str, plan: &str, scratch: &Scratch) -> usize {
    let mut commands = 0;
    let page =
        std::fs::read_to_string(repository().join("docs").join(page)).unwrap().replace('\r', "");
    for block in page.split("```").skip(1).step_by(2) {
        let (kind, text) = block.split_once('\n').unwrap();
        match kind {
            "toml" => scratch.write(text.lines().next().unwrap().trim_start_matches("# "), text),
            "wkt" => scratch.write(plan, text),
            "sh" => text
                .lines()
                .filter_map(|line| line.strip_prefix("cohue "))
                .filter(|line| !line.starts_with("play"))
                .for_each(|line| {
                    commands += 1;
                    scratch.ok(&line.replace("--seeds 20", "--seeds 2").replace(" --losses", ""));
                }),
            _ => {}
        }
    }
    commands
}

#[test]
fn the_tutorial_runs_as_it_is_written() {
    let scratch = Scratch::default();
    assert!(
        follow("tutorial.md", "hall.wkt", &scratch) >= 7 && scratch.path("report.html").exists()
    );
}

#[test]
#[ignore = "takes a while"]
fn so_does_the_one_on_a_building() {
    let scratch = Scratch::default();
    assert_eq!(follow("tutorial-building.md", "storey.wkt", &scratch), 3);
    assert!(scratch.path("assessment/report.html").exists());
    scratch.run("check office.toml --set group.staff.dely=3").exits(2).says("delay");
    scratch.write("typo.toml", [scratch.read("office.toml"), b"dely = 3".to_vec()].concat());
    scratch.run("record typo.toml").exits(2).says("delay");
}

#[test]
#[ignore = "needs Python"]
fn the_schema_accepts_every_sample_scenario_and_rejects_mistakes() {
    let scratch = Scratch::default();
    scratch.write("schema.json", scratch.ok("schema").out);
    let mut check = Command::new(peer_python());
    check
        .arg(repository().join("tests/peers/check_schema.py"))
        .arg(scratch.path("schema.json"))
        .arg(repository());
    Outcome::of(&mut check).exits(0);
}
