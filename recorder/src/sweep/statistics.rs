//! Estimates with their 95 % confidence intervals.

use cohue_shared::measure::Distribution;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// The normal distribution's 97.5th percentile.
const Z: f64 = 1.959_963_984_540_054;

/// What some values say of the mean of all that they were drawn from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub count: usize,
    pub mean: f64,
    /// These two need at least two values. The interval is Student's.
    pub deviation: Option<f64>,
    pub interval: Option<[f64; 2]>,
    /// The least value that 95 % of them are at or below.
    pub p95: f64,
}

impl Estimate {
    pub fn of(values: &[f64]) -> Option<Self> {
        let (Distribution { mean, p95, .. }, count) =
            (Distribution::of(values.to_vec())?, values.len());
        let freedom = count as f64 - 1.0;
        let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
        let deviation = (count > 1).then(|| (squares / freedom).sqrt());
        let t = StudentsT::new(0.0, 1.0, freedom).ok().map(|student| student.inverse_cdf(0.975));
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
    use cohue_engine::random::Key;
    use cohue_shared::scenario::Spread;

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
        let mut stream = Key::from_seed(1).stream();
        let holds = |_: &u32| {
            let values: Vec<f64> =
                (0..5).map(|_| stream.draw(Spread { mean: 10.0, sd: 1.0 })).collect();
            Estimate::of(&values)
                .unwrap()
                .interval
                .is_some_and(|[low, high]| (low..high).contains(&10.0))
        };
        assert!((1870..1930).contains(&(0..2000).filter(holds).count()));
    }
}
