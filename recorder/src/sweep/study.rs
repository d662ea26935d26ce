//! A study as its folder keeps it: every variant's whole scenario, so that it needs no other file.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Which recordings to keep.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Keep {
    /// None.
    #[default]
    None,
    /// Of each variant, the typical run and the worst.
    Typical,
    /// All.
    All,
}

impl Keep {
    /// The word for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Typical => "typical",
            Self::All => "all",
        }
    }

    /// The choice that a word means, in any letter case.
    pub fn named(word: &str) -> Option<Self> {
        let choices = [Self::None, Self::Typical, Self::All].map(|keep| (keep.name(), keep));
        let mut words = choices.into_iter().chain([("worst", Self::Typical)]);
        words.find(|known| cohue_shared::text::same_name(known.0, word)).map(|known| known.1)
    }
}

/// Something that is varied, with its values as they would follow `--set`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub key: String,
    pub values: Vec<String>,
}

impl Axis {
    /// Its values, if they are all numbers.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        self.values
            .iter()
            .map(|value| value.parse().ok().filter(|number: &f64| number.is_finite()))
            .collect()
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Variant {
    /// As TOML.
    Scenario(String),
    /// Why there is none.
    Faulty(String),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Study {
    pub name: String,
    /// The first is the scenario.
    pub axes: Vec<Axis>,
    /// One for each choice of values, with the last axis changing fastest.
    pub variants: Vec<Variant>,
    /// Each variant is run with this many seeds, which count up from the first.
    pub seeds: u64,
    pub first_seed: u64,
    pub danger: f64,
    /// The revision of each model that it uses.
    pub revisions: BTreeMap<String, u32>,
    pub keep: Keep,
    /// Whether to leave out local densities, which take longer to measure than the run to make.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub skips_densities: bool,
}

impl Study {
    pub fn runs(&self) -> usize {
        self.variants.len() * self.seeds as usize
    }

    pub fn runs_of(&self, variant: usize) -> std::ops::Range<usize> {
        variant * self.seeds as usize..(variant + 1) * self.seeds as usize
    }

    /// The variant and the seed of a run.
    pub fn run(&self, run: usize) -> (usize, u64) {
        (run / self.seeds as usize, self.first_seed + run as u64 % self.seeds)
    }

    /// How far apart two variants are that differ by one step along an axis.
    pub fn stride(&self, axis: usize) -> usize {
        self.axes[axis + 1..].iter().map(|axis| axis.values.len()).product()
    }

    /// For each axis, which of its values a variant has.
    pub fn choices(&self, variant: usize) -> Vec<usize> {
        (0..self.axes.len())
            .map(|axis| variant / self.stride(axis) % self.axes[axis].values.len())
            .collect()
    }

    pub fn value(&self, variant: usize, axis: usize) -> &str {
        &self.axes[axis].values[self.choices(variant)[axis]]
    }

    /// The axes that have more than one value.
    pub fn varied(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.axes.len()).filter(|&axis| self.axes[axis].values.len() > 1)
    }

    /// What sets a variant apart, leaving out one axis if so wished.
    pub fn label_without(&self, variant: usize, left_out: Option<usize>) -> String {
        let part = |axis: usize| match self.axes[axis].numbers() {
            Some(_) => format!(
                "{} {}",
                self.axes[axis].key.rsplit('.').next().unwrap_or_default(),
                self.value(variant, axis)
            ),
            None => self.value(variant, axis).to_owned(),
        };
        self.varied()
            .filter(|&axis| Some(axis) != left_out)
            .map(part)
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn label(&self, variant: usize) -> String {
        Some(self.label_without(variant, None))
            .filter(|label| !label.is_empty())
            .unwrap_or(self.value(variant, 0).to_owned())
    }

    /// What makes another study a different one, if anything does.
    pub fn difference_from(&self, other: &Self) -> Option<&'static str> {
        let differences = [
            (self.axes != other.axes, "other scenarios or values"),
            ((self.seeds, self.first_seed) != (other.seeds, other.first_seed), "other seeds"),
            (self.variants != other.variants, "other settings in its scenarios"),
            (self.danger != other.danger, "another danger density"),
        ];
        differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }

    /// Whether its parts fit together, as they do unless its file was edited.
    pub fn is_sound(&self) -> bool {
        let variants =
            self.axes.iter().try_fold(1_usize, |count, axis| count.checked_mul(axis.values.len()));
        !self.axes.is_empty()
            && !self.variants.is_empty()
            && variants == Some(self.variants.len())
            && (1..=1_000_000).contains(&self.seeds.saturating_mul(self.variants.len() as u64))
            && self.first_seed <= i64::MAX as u64
    }
}
