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
        first_comment(self.text)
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
    "tower",
    "metro-station",
    "stadium",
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

/// A built-in study for `cohue sweep`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Study {
    /// What to call it on the command line.
    pub name: &'static str,
    /// The study, as TOML.
    pub text: &'static str,
}

impl Study {
    /// What it asks: the comment on its first line.
    pub fn summary(&self) -> &'static str {
        first_comment(self.text)
    }
}

/// Every built-in study.
pub const STUDIES: &[Study] = &[
    Study { name: "platform", text: include_str!("studies/platform.toml") },
    Study { name: "pillar", text: include_str!("studies/pillar.toml") },
];

fn first_comment(text: &str) -> &str {
    text.lines().next().unwrap_or_default().trim_start_matches(['#', ' '])
}
