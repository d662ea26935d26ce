//! End-to-end tests. Those marked `ignore` need more than Rust: see `docs/testing.md`.

mod arrivals;
mod bad_input;
mod branch;
mod built_ins;
mod commands;
mod damage;
mod determinism;
mod docs;
mod doors;
mod export;
mod flocks;
mod import;
mod layout;
mod library;
mod manual;
mod measure;
mod other_formats;
mod pictures;
mod plans;
mod player;
mod recovery;
mod reference_data;
mod reference_scenarios;
mod scenario_errors;
mod sweep;
mod validation;
