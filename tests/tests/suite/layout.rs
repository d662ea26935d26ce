//! The project keeps the shape that docs/architecture.md gives it.

use cohue_tests::repository;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The folders of the engine, from the ground up.
const LAYERS: [&str; 8] =
    ["base", "level", "agents", "routing", "world", "models", "script", "run"];

fn source_files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { source_files(&path) } else { vec![path] }).collect()
}

/// The first names of a path or of a `use` tree: `a` and `c` of `{a::{b, d}, c}`.
fn first_names(tree: &str) -> Vec<&str> {
    fn name(text: &str) -> &str {
        text.trim_start()
            .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
            .next()
            .unwrap()
    }
    if !tree.starts_with('{') {
        return vec![name(tree)];
    }
    let (mut names, mut depth) = (Vec::new(), 0);
    for (at, letter) in tree.char_indices() {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        match (depth, letter) {
            (0, _) => break,
            (1, '{' | ',') => names.push(name(&tree[at + 1..])),
            _ => {}
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

/// What code takes from the root of its crate, if it lies `depth` modules below that.
fn taken_from_the_root(code: &str, depth: usize) -> BTreeSet<String> {
    let code: Vec<&str> =
        code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.join("\n");
    // In a module of tests, `super` is the file itself.
    let outside_tests = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let climb = "super::".repeat(depth);
    let paths = code.split("crate::").skip(1).chain(outside_tests.split(&climb).skip(1));
    paths.flat_map(first_names).map(str::to_owned).collect()
}

#[test]
fn imports_are_found_however_they_are_written() {
    let code = "use crate::{run::{A, b}, World};\nuse super::super::script::C;\nuse super::d;\n// crate::e\nlet x = crate::base::f();";
    assert_eq!(Vec::from_iter(taken_from_the_root(code, 2)), ["World", "base", "run", "script"]);
}

#[test]
fn a_layer_of_the_engine_imports_only_from_those_below_it() {
    let root = repository().join("recorder/engine/src");
    for file in source_files(&root).iter().filter(|file| **file != root.join("lib.rs")) {
        let place = file.strip_prefix(&root).unwrap();
        let rank = LAYERS.iter().position(|layer| place.starts_with(layer));
        let rank = rank.unwrap_or_else(|| panic!("{place:?} lies in no layer"));
        let depth = place.components().count() - usize::from(place.ends_with("mod.rs"));
        for name in taken_from_the_root(&std::fs::read_to_string(file).unwrap(), depth) {
            assert!(
                LAYERS[..=rank].contains(&name.as_str()),
                "{place:?} takes `{name}`, which is not a layer below its own"
            );
        }
    }
}

#[test]
fn without_its_features_the_library_needs_few_crates() {
    let tree = Command::new(env!("CARGO"))
        .args([
            "tree",
            "--offline",
            "--package=cohue",
            "--no-default-features",
            "--edges=normal,build",
            "--prefix=none",
        ])
        .current_dir(repository())
        .output()
        .unwrap();
    assert!(tree.status.success(), "{}", String::from_utf8_lossy(&tree.stderr));
    let tree = String::from_utf8(tree.stdout).unwrap();
    let crates: BTreeSet<&str> = tree.lines().filter_map(|line| line.split(" (").next()).collect();
    assert!((2..=100).contains(&crates.len()), "{} crates: {crates:?}", crates.len());
    for heavy in ["clap", "rusqlite", "parquet", "hdf5", "tiny-skia"] {
        assert!(!crates.iter().any(|name| name.starts_with(heavy)), "it needs {heavy}");
    }
}
