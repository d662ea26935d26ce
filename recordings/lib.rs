//! The scenarios that are compiled into Cohue. Each lies in this folder beside a recording of it.

/// A built-in scenario.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuiltIn {
    /// What to call it on the command line.
    pub name: &'static str,
    /// The scenario, as TOML.
    pub text: &'static str,
    /// A recording of it, for `Recording::from_bytes`.
    pub recording: &'static [u8],
}

impl BuiltIn {
    /// What it shows: the comment on its first line.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches(['#', ' '])
    }
}

macro_rules! built_ins {
    ($($name:literal),* $(,)?) => {
        &[$(BuiltIn {
            name: $name,
            text: include_str!(concat!($name, ".toml")),
            recording: include_bytes!(concat!($name, ".cohue")),
        }),*]
    };
}

/// Every built-in scenario.
pub const ALL: &[BuiltIn] = built_ins![
    "theatre",
    "door",
    "room",
    "counterflow",
    "metro-platform",
    "pillar",
    "crossing",
    "concourse",
    "boids",
    "wind",
    "drones",
    "wave",
    "murmuration"
];

/// The built-in scenario with this name, in any letter case.
pub fn find(name: &str) -> Option<&'static BuiltIn> {
    ALL.iter().find(|built_in| built_in.name.eq_ignore_ascii_case(name))
}
