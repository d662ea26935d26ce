//! Means and percentiles.

use serde::Serialize;

/// A running mean and deviation (Welford's method).
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Mean {
    pub count: u64,
    mean: f64,
    squares: f64,
}

impl Mean {
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        let departure = value - self.mean;
        self.mean += departure / self.count as f64;
        self.squares += departure * (value - self.mean);
    }

    pub fn value(&self) -> Option<f64> {
        (self.count > 0).then_some(self.mean)
    }

    pub fn deviation(&self) -> f64 {
        (self.squares / self.count.saturating_sub(1).max(1) as f64).sqrt()
    }
}

/// How many of `total` make up `percent` of them: at least one, and rounded up.
pub(super) fn rank(percent: usize, total: usize) -> usize {
    (percent * total).div_ceil(100).max(1)
}

/// A summary of some values.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Distribution {
    /// The mean.
    pub mean: f64,
    /// The least.
    pub min: f64,
    /// The least value that half of them are at or below.
    pub median: f64,
    /// The least value that 95 % of them are at or below.
    pub p95: f64,
    /// The greatest.
    pub max: f64,
}

impl Distribution {
    /// Of any values, if there are some.
    pub fn of(mut values: Vec<f64>) -> Option<Self> {
        values.sort_by(f64::total_cmp);
        let at = |percent| values.get(rank(percent, values.len()) - 1).copied();
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        Some(Self { mean, min: at(0)?, median: at(50)?, p95: at(95)?, max: at(100)? })
    }
}
