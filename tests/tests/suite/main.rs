//! End-to-end tests. Those marked `ignore` need more than Rust: see `docs/testing.md`.

mod branch;
mod built_ins;
mod commands;
mod damage;
mod determinism;
mod docs;
mod export;
mod flocks;
mod import;
mod measure;
mod pictures;
mod player;
mod reference_data;
mod reference_scenarios;
mod scenario_errors;
mod sweep;
mod validation;
