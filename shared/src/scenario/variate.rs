//! Numbers that differ from person to person.

use super::{Fault, Spread, check_range};
use crate::math::{exp, ln, normal_cdf};
use std::ops::RangeInclusive;

/// The standard normal distribution's 99th percentile.
const Z_99: f64 = 2.326_347_874_040_841;
/// A tail with no end is cut where this share is left of it, so that every number is finite.
const LAST_OF_A_TAIL: f64 = 1e-9;
/// The share that lies over three deviations above a normal mean.
const THREE_DEVIATIONS: f64 = 0.00135;

/// The shape of a distribution.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Law {
    /// Normal, or with no deviation a fixed value.
    Normal(Spread),
    /// Even between two values.
    Uniform([f64; 2]),
    /// Its logarithm is normal, with this mean and deviation.
    LogNormal([f64; 2]),
    /// The log-normal that has this 1st and 99th percentile.
    Percentiles([f64; 2]),
    /// Exponential, with this mean.
    Exponential(f64),
    /// With this least, likeliest and greatest value.
    Triangular([f64; 3]),
}

/// A distribution. It is cut at its limits: whoever would lie beyond one is drawn again.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Variate {
    /// Its shape.
    pub law: Law,
    /// What is added to each value.
    pub shift: f64,
    /// The least value.
    pub min: Option<f64>,
    /// The greatest.
    pub max: Option<f64>,
}

impl From<Spread> for Variate {
    fn from(spread: Spread) -> Self {
        Self::new(Law::Normal(spread))
    }
}

impl Law {
    /// The share of its values that lie below one.
    fn cdf(self, x: f64) -> f64 {
        match self {
            Self::Normal(Spread { mean, sd }) => normal_cdf((x - mean) / sd),
            Self::Uniform([low, high]) => ((x - low) / (high - low)).clamp(0.0, 1.0),
            Self::LogNormal(_) | Self::Exponential(_) if x <= 0.0 => 0.0,
            Self::LogNormal([mu, sigma]) => normal_cdf((ln(x) - mu) / sigma),
            Self::Percentiles(both) => Self::through(both).cdf(x),
            Self::Exponential(mean) => 1.0 - exp(-x / mean),
            Self::Triangular([low, _, high]) if !(low < x && x < high) => f64::from(x >= high),
            Self::Triangular([low, mode, high]) if x < mode => {
                (x - low) * (x - low) / ((high - low) * (mode - low))
            }
            Self::Triangular([low, mode, high]) => {
                1.0 - (high - x) * (high - x) / ((high - low) * (high - mode))
            }
        }
    }

    fn through([first, last]: [f64; 2]) -> Self {
        Self::LogNormal([ln(first).midpoint(ln(last)), ln(last / first) / (2.0 * Z_99)])
    }

    fn range(self) -> [f64; 2] {
        match self {
            Self::Normal(spread) => spread.range(),
            Self::Uniform([low, high]) | Self::Triangular([low, _, high]) => [low, high],
            Self::LogNormal([mu, sigma]) => [-6.0, 6.0].map(|z| exp(mu + z * sigma)),
            Self::Percentiles(both) => Self::through(both).range(),
            Self::Exponential(mean) => [0.0, -mean * ln(LAST_OF_A_TAIL)],
        }
    }
}

impl Variate {
    /// A law with no limits but its own.
    pub const fn new(law: Law) -> Self {
        Self { law, shift: 0.0, min: None, max: None }
    }

    /// Always `value`.
    pub const fn fixed(value: f64) -> Self {
        Self::new(Law::Normal(Spread::fixed(value)))
    }

    /// The [`Spread`] that it is, if it is no more than that.
    pub fn as_spread(self) -> Option<Spread> {
        match self.law {
            Law::Normal(spread) if self == spread.into() => Some(spread),
            _ => None,
        }
    }

    /// The least and the greatest value. A limit that is given replaces a normal distribution's own.
    pub fn range(self) -> [f64; 2] {
        let [low, high] = self.law.range().map(|end| end + self.shift);
        match self.law {
            Law::Normal(Spread { sd, .. }) if sd > 0.0 => {
                [self.min.unwrap_or(low), self.max.unwrap_or(high)]
            }
            _ => [
                self.min.map_or(low, |min| min.max(low)),
                self.max.map_or(high, |max| max.min(high)),
            ],
        }
    }

    /// The value that a `share` of all lie below.
    pub fn quantile(self, share: f64) -> f64 {
        let ([mut low, mut high], cdf) = (self.range(), |x: f64| self.law.cdf(x - self.shift));
        let wanted = cdf(low) + share * (cdf(high) - cdf(low));
        while high - low > 1e-10 * high.abs().max(1e-3) {
            let middle = low.midpoint(high);
            *if cdf(middle) < wanted { &mut low } else { &mut high } = middle;
        }
        low.midpoint(high)
    }

    /// Its mean, to about three places.
    pub fn mean(self) -> f64 {
        const PARTS: u32 = 500;
        (0..PARTS)
            .map(|part| self.quantile((f64::from(part) + 0.5) / f64::from(PARTS)))
            .sum::<f64>()
            / f64::from(PARTS)
    }

    /// The same for a speed or a radius, whose open tails are cut where a normal one is. Everyone's routes and sight
    /// must allow for the greatest.
    #[doc(hidden)]
    pub fn for_a_body(self) -> Self {
        let is_open =
            matches!(self.law, Law::LogNormal(_) | Law::Percentiles(_) | Law::Exponential(_));
        let cut = |share| is_open.then(|| self.quantile(share));
        Self {
            min: self.min.or(cut(THREE_DEVIATIONS)),
            max: self.max.or(cut(1.0 - THREE_DEVIATIONS)),
            ..self
        }
    }

    /// Refuses one that makes no sense, or whose values are not `allowed`.
    pub(super) fn check(
        self,
        key: &str,
        allowed: RangeInclusive<f64>,
        unit: &str,
    ) -> Result<(), Fault> {
        let most = *allowed.end();
        let check =
            |part: &str, value, range| check_range(&format!("{key}.{part}"), value, range, unit);
        let rising = |part: &str, values: &[f64], example: &str| {
            values.iter().try_for_each(|&value| check(part, value, 0.0..=most))?;
            let fault = || {
                Fault::new(
                    format!("the numbers of `{part}` do not rise"),
                    format!("give them in order, like {example}"),
                )
            };
            values.is_sorted().then_some(()).ok_or_else(|| fault().at(format!("{key}.{part}")))
        };
        match self.law {
            Law::Normal(Spread { mean, sd }) => {
                check_range(key, mean, allowed.clone(), unit)?;
                check("sd", sd, 0.0..=if self.min.is_some() { most } else { mean })?;
            }
            Law::Uniform(ends) => rising("uniform", &ends, "[10, 100]")?,
            Law::Triangular(corners) => rising("triangular", &corners, "[11, 41, 71]")?,
            Law::Exponential(mean) => check("exponential", mean, 1e-6..=most)?,
            Law::Percentiles([first, last]) => {
                check("p1", first, 1e-6..=most)?;
                check("p99", last, first..=most)?;
            }
            Law::LogNormal([mu, sigma])
                if !((-20.0..=ln(most)).contains(&mu) && (0.0..=5.0).contains(&sigma)) =>
            {
                let fix = "give the mean and the deviation of the logarithm, like [3.44, 0.94]; or give p1 and p99";
                return Err(Fault::new(
                    format!("a log-normal of [{mu}, {sigma}] is out of range"),
                    fix,
                )
                .at(format!("{key}.lognormal")));
            }
            Law::LogNormal(_) => {}
        }
        for (part, value) in [("shift", Some(self.shift)), ("min", self.min), ("max", self.max)] {
            value.map_or(Ok(()), |value| check(part, value, 0.0..=most))?;
        }
        let [low, high] = self.range();
        if low > high
            || (low < high
                && self.law.cdf(high - self.shift) - self.law.cdf(low - self.shift) < 1e-4)
        {
            return Err(Fault::new(
                "hardly any of this distribution lies between its `min` and its `max`",
                "widen them",
            )
            .at(key));
        }
        let body = self.for_a_body();
        [body.range()[0], body.quantile(0.999)]
            .into_iter()
            .try_for_each(|value| check_range(key, value, allowed.clone(), unit))
            .or_else(|fault| self.as_spread().map(drop).ok_or(fault))
    }
}
