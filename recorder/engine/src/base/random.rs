//! Random numbers that depend only on the seed, their purpose and the agent.
//!
//! No generator is carried from step to step, so no thread order can matter, and a new group does
//! not reshuffle the others. Only PCG's raw bits are stable, so the distributions are written here.

use crate::base::math;
use cohue_shared::scenario::{Spread, Variate};
use glam::DVec2;
use rand_pcg::Pcg32;
use rand_pcg::rand_core::Rng;
use std::f64::consts::TAU;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Names a stream of random numbers. Keys are refined step by step: seed, group, member, purpose.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Key(pub(crate) u64);

impl Key {
    /// The key that all others of a run come from.
    pub fn from_seed(seed: u64) -> Self {
        Self(0).number(seed)
    }

    /// An independent key for a name, such as a group's or a purpose.
    #[inline]
    pub fn name(self, name: &str) -> Self {
        Self(xxh3_64_with_seed(name.as_bytes(), self.0))
    }

    /// An independent key for a number, such as a member's or a step's.
    #[inline]
    pub fn number(self, number: u64) -> Self {
        Self(xxh3_64_with_seed(&number.to_le_bytes(), self.0))
    }

    /// The numbers of this key.
    #[inline]
    pub fn stream(self) -> Stream {
        Stream(Pcg32::new(self.0, self.0.rotate_left(32)))
    }
}

/// A sequence of random numbers.
#[derive(Debug, Clone)]
pub struct Stream(Pcg32);

impl Stream {
    /// Uniform from 0 up to, but not including, 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// A whole number below `count`, each as likely as the others.
    pub fn index(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// A unit vector in any direction.
    pub fn direction(&mut self) -> DVec2 {
        math::direction(TAU * self.uniform())
    }

    /// Normal, with mean 0 and deviation 1 (Box and Muller).
    pub fn normal(&mut self) -> f64 {
        (-2.0 * math::ln(1.0 - self.uniform())).sqrt() * self.direction().x
    }

    /// A value of a scenario's distribution.
    pub fn draw(&mut self, spread: Spread) -> f64 {
        let [least, most] = spread.range();
        if (least..most).is_empty() {
            return spread.mean;
        }
        loop {
            let value = spread.mean + spread.sd * self.normal();
            if (least..=most).contains(&value) {
                return value;
            }
        }
    }

    /// A value of any distribution.
    pub fn sample(&mut self, variate: Variate) -> f64 {
        match variate.as_spread() {
            Some(spread) => self.draw(spread),
            None => variate.quantile(self.uniform()),
        }
    }

    /// Puts items in a random order (Fisher and Yates).
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.index(last + 1));
        }
    }
}

/// Settings for a property test that tries the same cases every time.
#[cfg(test)]
pub(crate) fn seeded_cases(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mean_and_deviation(draw: impl Fn(&mut Stream) -> f64) -> (f64, f64) {
        // One value from each of many keys, which is how the engine uses them.
        let stream = |member| Key::from_seed(1).name("crowd").number(member).stream();
        let values: Vec<f64> = (0..40_000).map(|member| draw(&mut stream(member))).collect();
        let mean = values.iter().sum::<f64>() / 40_000.0;
        let variance = values.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>() / 40_000.0;
        (mean, variance.sqrt())
    }

    #[test]
    fn the_distributions_have_their_closed_form_moments() {
        let walking = Spread { mean: 1.34, sd: 0.26 };
        for ((mean, deviation), expected) in [
            (mean_and_deviation(Stream::uniform), (0.5, (1.0_f64 / 12.0).sqrt())),
            (mean_and_deviation(Stream::normal), (0.0, 1.0)),
            (mean_and_deviation(|stream| stream.index(4) as f64), (1.5, 1.25_f64.sqrt())),
            (mean_and_deviation(|stream| stream.direction().y), (0.0, 0.5_f64.sqrt())),
            // Cutting a normal at three deviations leaves 0.9866 of its deviation.
            (mean_and_deviation(|stream| stream.draw(walking)), (1.34, 0.26 * 0.9866)),
        ] {
            assert!((mean - expected.0).abs() < 0.015 * expected.1, "{mean} for {expected:?}");
            assert!((deviation / expected.1 - 1.0).abs() < 0.01, "{deviation} for {expected:?}");
        }
    }
}
