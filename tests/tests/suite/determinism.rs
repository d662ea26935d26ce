//! The same scenario gives the same hash however it is computed.

use cohue_engine::{InstructionSet, models};
use cohue_tests::{Outcome, Scratch, build, repository};
use std::path::{Path, PathBuf};

/// For each model, a run with walls, and with enough agents that threads share the work.
const RUNS: &[(&str, &str)] = &[
    (
        "walk",
        "theatre --set group.visitors.count=900 --set group.regulars.count=400 --set duration=6",
    ),
    (
        "social-force",
        "theatre --set model.kind=social-force --set group.visitors.count=600 --set group.regulars.count=450 --set duration=1 --set model.attraction=20",
    ),
    ("orca", "theatre --set model.kind=orca --set duration=2 --set model.routing=visibility"),
    (
        "contact",
        "theatre --set model.kind=contact --set group.visitors.count=600 --set group.regulars.count=450 --set duration=2 --set model.avoid_jams=true --set model.jam_refresh=1",
    ),
    ("cells", "metro-platform --set group.crowd.count=1100 --set duration=25"),
    (
        "floor-field",
        "theatre --set model.kind=floor-field --set group.regulars.count=350 --set duration=9 --set model.diffusion=0.2",
    ),
    ("walk", "concourse --set duration=15 --set event.event-1.at=9 --set event.event-2.at=12"),
    ("walk", "tower --set group.staff.count=200 --set group.staff.delay=0 --set duration=8"),
    (
        "contact",
        "metro-station --set model.kind=contact --set duration=15 --set \"event=[{at=9,reverse='up'}]\"",
    ),
    (
        "vicsek",
        "murmuration --set \"model={kind='vicsek'}\" --set group.starlings.count=1500 --set duration=20 --set space.edges=wrap",
    ),
    ("vicsek-forces", "murmuration --set group.starlings.count=1100 --set duration=0.5"),
    ("vicsek-forces", "drones --set duration=1 --set space.edges=wrap"),
    ("zones", "wave --set group.birds.count=1100 --set duration=1"),
    (
        "zones",
        "murmuration --set \"model={kind='zones'}\" --set group.starlings.count=200 --set duration=2 --set space.edges=wall",
    ),
    ("boids", "boids --set group.birds.count=2100 --set duration=2 --set model.goal=[100,100]"),
];

/// Fine enough to show the last bit of nearly every position.
const FINE: &str = "--set precision=1e-6";

#[test]
fn threads_and_instruction_sets_change_nothing() {
    let scratch = Scratch::default();
    let sets = InstructionSet::NAMED.iter().filter(|named| named.1.is_available());
    let sets = sets.map(|named| format!("--simd {}", named.0));
    let options: Vec<_> = sets.chain([1, 2, 5].map(|count| format!("--threads {count}"))).collect();
    for (_, run) in RUNS {
        let usual = scratch.record(&format!("{run} {FINE}"));
        for option in &options {
            let other = scratch.ok(&format!("record {run} {FINE} -o other.cohue --force {option}"));
            cohue::assert_recordings_match(scratch.path("run.cohue"), scratch.path("other.cohue"));
            other.says(usual["hash"].as_str().unwrap());
        }
    }
}

fn hasher(profile: &str) -> PathBuf {
    build(profile, &["--package=cohue-hasher"]).join("cohue-hasher")
}

fn assert_hashes_as_usual(program: &Path, arguments: &str) {
    let scratch = Scratch::default();
    for (_, run) in RUNS {
        let usual = scratch.record(&format!("{run} {FINE}"));
        scratch.write("run.toml", scratch.ok("info run.cohue --scenario").out);
        let other = Outcome::of(&mut scratch.command(program, &format!("{arguments} run.toml")));
        assert_eq!(other.exits(0).out.trim(), usual["hash"], "{run}");
    }
}

fn assert_hashes_as_usual_without_avx(program: &Path) {
    if cfg!(all(target_os = "linux", target_arch = "x86_64")) {
        assert_hashes_as_usual(
            Path::new("qemu-x86_64"),
            &format!("-cpu Nehalem '{}'", program.display()),
        );
    }
}

#[test]
#[ignore = "builds the engine twice more, and needs qemu-user"]
fn at_length_the_build_profile_changes_nothing() {
    for profile in ["unoptimised", "release"] {
        assert_hashes_as_usual(&hasher(profile), "");
    }
    assert_hashes_as_usual_without_avx(&hasher("release"));
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
#[ignore = "needs qemu-user"]
fn a_processor_without_avx_changes_nothing() {
    assert_hashes_as_usual_without_avx(&cohue_tests::program("cohue-hasher"));
}

/// This shows only that nothing changed. If a model is meant to change, raise its revision.
#[test]
fn each_revision_of_a_model_keeps_its_golden_hash() {
    let scratch = Scratch::default();
    let line = |spec: &cohue_engine::model::ModelSpec| {
        let (_, run) = RUNS.iter().find(|run| run.0 == spec.kind).expect("every model has a run");
        let info = scratch.record(run);
        let hash = info["hash"].as_str().unwrap();
        format!(
            "{} revision {}: {hash}, {} of {} remain\n",
            spec.kind, spec.revision, info["remaining"], info["agents"]
        )
    };
    let found: String = models::ALL.iter().map(line).collect();
    let path = repository().join("tests/golden-hashes.txt");
    let golden = std::fs::read_to_string(&path).unwrap().replace('\r', "");
    let unannounced = changed_without_a_higher_revision(&golden, &found);
    assert!(
        unannounced.is_empty(),
        "these results changed, so raise their model's revision: {unannounced:#?}"
    );
    if std::env::var_os("COHUE_UPDATE").is_some() {
        std::fs::write(&path, &found).unwrap();
    } else {
        assert_eq!(
            found, golden,
            "run the tests with COHUE_UPDATE=1, and add a line to CHANGELOG.md"
        );
    }
}

/// The lines of `found` that differ from their model's in `golden`, though its revision has not risen.
fn changed_without_a_higher_revision<'a>(golden: &str, found: &'a str) -> Vec<&'a str> {
    let head = |line: &str| {
        let (kind, revision) = line.split_once(':').unwrap().0.split_once(" revision ").unwrap();
        (kind.to_owned(), revision.parse::<u32>().unwrap())
    };
    let is_unannounced = |&line: &&str| {
        let before = golden.lines().find(|known| head(known).0 == head(line).0);
        before.is_some_and(|before| before != line && head(line).1 <= head(before).1)
    };
    found.lines().filter(is_unannounced).collect()
}

#[test]
fn a_golden_hash_is_rewritten_only_with_a_higher_revision() {
    let golden = "a revision 2: 11\nb revision 2: 22\nc revision 2: 33\nd revision 2: 44";
    let found =
        "a revision 2: 11\nb revision 2: ff\nc revision 3: ff\nd revision 1: 44\ne revision 1: 55";
    assert_eq!(
        changed_without_a_higher_revision(golden, found),
        ["b revision 2: ff", "d revision 1: 44"]
    );
}
