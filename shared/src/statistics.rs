//! Means, percentiles, and estimates with their 95 % confidence intervals.

use serde::Serialize;
use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, StudentsT};

/// A running mean and deviation (Welford's method).
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Mean {
    pub count: u64,
    mean: f64,
    squares: f64,
}

impl Mean {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut mean = Self::default();
        values.into_iter().for_each(|value| mean.add(value));
        mean
    }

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

/// The mean of some values, if there are any.
pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    Mean::of(values).value()
}

/// How many of `total` make up `percent` of them: at least one, and rounded up.
pub(crate) fn rank(percent: usize, total: usize) -> usize {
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

/// The normal distribution's 97.5th percentile.
const Z: f64 = 1.959_963_984_540_054;

/// What some values say of the mean of all that they were drawn from.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// How many values there are.
    pub count: usize,
    /// Their mean.
    pub mean: f64,
    /// Their standard deviation, if there are at least two.
    pub deviation: Option<f64>,
    /// Then also Student's interval of the mean.
    pub interval: Option<[f64; 2]>,
    /// The least value that 95 % of them are at or below.
    pub p95: f64,
}

impl Estimate {
    /// Of any values, if there are some.
    pub fn of(values: &[f64]) -> Option<Self> {
        let (Distribution { mean, p95, .. }, count) =
            (Distribution::of(values.to_vec())?, values.len());
        let deviation = (count > 1).then(|| Mean::of(values.iter().copied()).deviation());
        let t = StudentsT::new(0.0, 1.0, count as f64 - 1.0)
            .ok()
            .map(|student| student.inverse_cdf(0.975));
        let margin = deviation.zip(t).map(|(deviation, t)| t * deviation / (count as f64).sqrt());
        Some(Self {
            count,
            mean,
            deviation,
            interval: margin.map(|margin| [mean - margin, mean + margin]),
            p95,
        })
    }

    /// The estimate of `b` less `a`, from the places at which both have a value.
    pub fn of_differences(a: &[Option<f64>], b: &[Option<f64>]) -> Option<Self> {
        Self::of(&a.iter().zip(b).filter_map(|(a, b)| Some((*b)? - (*a)?)).collect::<Vec<_>>())
    }
}

/// The two of some values that hold a percentile of all that they were drawn from, whatever its distribution. It lies
/// below the one, and above the other, at most once in forty times each. `None` if they are too few for that.
pub fn percentile_interval(values: &[f64], percent: f64) -> Option<[f64; 2]> {
    let (mut sorted, below) =
        (values.to_vec(), Binomial::new(percent / 100.0, values.len() as u64).ok()?);
    sorted.sort_by(f64::total_cmp);
    let places = || 0..values.len();
    let low = places().rfind(|&place| below.cdf(place as u64) <= 0.025)?;
    Some([sorted[low], sorted[places().find(|&place| below.cdf(place as u64) >= 0.975)?]])
}

/// Wilson's interval for a share, which stays sound at none and at all.
pub fn share_interval(hits: usize, tries: usize) -> [f64; 2] {
    let (hits, tries) = (hits as f64, tries as f64);
    let margin = Z * (hits * (tries - hits) / tries.max(1.0) + 0.25 * Z * Z).sqrt();
    [-margin, margin]
        .map(|margin| ((hits + 0.5 * Z * Z + margin) / (tries + Z * Z)).clamp(0.0, 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand_pcg::rand_core::Rng;

    #[track_caller]
    fn assert_near(found: [f64; 2], known: [f64; 2], tolerance: f64) {
        assert!(
            (found[0] - known[0]).abs().max((found[1] - known[1]).abs()) < tolerance,
            "{found:?}"
        );
    }

    /// Cushny and Peebles's hours of sleep, as Student (1908) used them, with the intervals that R's
    /// `t.test` gives.
    #[test]
    fn students_own_example_comes_out_as_published() {
        let a = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0];
        let b = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4];
        let first = Estimate::of(&a).unwrap();
        assert_near(first.interval.unwrap(), [-0.529_780_4, 2.029_780_4], 1e-6);
        assert_eq!(first.p95, 3.7);
        // A pair with one side missing is left out whole.
        let [a, b] = [(a, Some(9.0)), (b, None)]
            .map(|(values, last)| [values.map(Some).to_vec(), vec![last]].concat());
        let paired = Estimate::of_differences(&a, &b).unwrap();
        assert_near(paired.interval.unwrap(), [0.700_114_2, 2.459_885_8], 1e-6);
        assert_eq!(paired.count, 10);
    }

    /// With one degree of freedom, t is Cauchy's distribution, whose percentiles are tangents.
    #[test]
    fn two_values_give_the_closed_form_and_one_gives_no_interval() {
        let t = (0.475 * std::f64::consts::PI).tan();
        assert_near(Estimate::of(&[-1.0, 1.0]).unwrap().interval.unwrap(), [-t, t], 1e-6);
        assert_eq!(Estimate::of(&[3.0]).unwrap().interval, None);
    }

    /// The examples of Newcombe (1998), "Two-sided confidence intervals for the single proportion".
    #[test]
    fn shares_come_out_as_published() {
        assert_near(share_interval(81, 263), [0.2553, 0.3662], 1e-4);
        assert_near(share_interval(0, 20), [0.0, 0.1611], 1e-4);
        assert_near(share_interval(1, 29), [0.0061, 0.1718], 1e-4);
    }

    #[test]
    fn nineteen_intervals_in_twenty_hold_the_true_mean() {
        let mut stream = rand_pcg::Pcg32::new(1, 1);
        // The sum of twelve uniform numbers is as good as normal.
        let mut draw = |_| {
            4.0 + (0..12).map(|_| f64::from(stream.next_u32()) / f64::from(u32::MAX)).sum::<f64>()
        };
        let holds = |_: &u32| {
            let values: Vec<f64> = (0..5).map(&mut draw).collect();
            Estimate::of(&values)
                .unwrap()
                .interval
                .is_some_and(|[low, high]| (low..high).contains(&10.0))
        };
        assert!((1870..1930).contains(&(0..2000).filter(holds).count()));
    }
}
