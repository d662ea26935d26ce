//! The 95th percentile of some times, and whether enough runs have been made to tell it.

use cohue_shared::statistics::{Distribution, percentile_interval};
use serde::Serialize;

/// The fewest runs, in round numbers, that give the 95th percentile an interval: 0.95 to the power 72 is under 2.5 %.
pub(super) const FEWEST_RUNS: usize = 75;

/// The 95th percentile of the time to clear, in seconds. A run that did not clear counts as endless, which JSON gives
/// as `null`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Percentile {
    /// The least time that 95 % of the runs were at or below.
    pub time: f64,
    /// Its 95 % confidence interval.
    pub interval: [f64; 2],
    /// The time allowed, less `time`.
    pub margin: f64,
    /// Whether the whole interval is within the time allowed.
    pub passes: bool,
    /// Whether the interval is as narrow as was asked for, and lies on one side of the time allowed.
    pub converged: bool,
    /// How many runs it is from.
    pub runs: usize,
}

impl Percentile {
    /// Takes the `times` of more and more runs until it has converged, or has the `most`.
    pub(super) fn converge<E>(
        allowed: f64,
        tolerance: f64,
        most: usize,
        mut times: impl FnMut(usize) -> Result<Vec<f64>, E>,
    ) -> Result<Self, E> {
        let mut runs = FEWEST_RUNS;
        loop {
            let times = times(runs)?;
            let [low, high] = percentile_interval(&times, 95.0).expect("there are enough");
            let time = Distribution::of(times).expect("there are some").p95;
            let is_narrow =
                low == high || (high.is_finite() && high - low <= 2.0 * tolerance * time);
            let converged = is_narrow && (high <= allowed || low > allowed);
            if converged || runs >= most {
                return Ok(Self {
                    time,
                    interval: [low, high],
                    margin: allowed - time,
                    passes: high <= allowed,
                    converged,
                    runs,
                });
            }
            runs = (runs + 1).next_multiple_of(50).min(most);
        }
    }

    /// Whether it passes, in a word or two.
    pub fn verdict(&self) -> &'static str {
        match self.passes {
            true => "passes",
            false if self.time + self.margin >= self.interval[0] => "too close to call",
            false => "fails",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cohue_engine::random::Key;

    /// Stopping as soon as it looks good could spoil an interval, so this goes through the whole rule.
    #[test]
    fn the_interval_covers_the_true_percentile_as_often_as_it_claims() {
        type Quantile = fn(f64) -> f64;
        let laws: [Quantile; 3] = [
            |share| 100.0 + 50.0 * share,
            |share| 60.0 - 20.0 * (1.0 - share).ln(),
            |share| 40.0 / (1.0 - share).powf(0.2),
        ];
        for (law, allowed) in laws.into_iter().flat_map(|law| [(law, 1e9), (law, 1.05 * law(0.95))])
        {
            let covers = |&trial: &u64| {
                let mut stream = Key::from_seed(trial).stream();
                let times: Vec<f64> = (0..500).map(|_| law(stream.uniform())).collect();
                let found = Percentile::converge(allowed, 0.05, 500, |runs| {
                    Ok::<_, ()>(times[..runs].to_vec())
                })
                .unwrap();
                (found.interval[0]..=found.interval[1]).contains(&law(0.95))
            };
            let covered = (0..1000).filter(covers).count();
            assert!((935..=995).contains(&covered), "{covered} of 1000 for {}", law(0.95));
        }
    }

    #[test]
    fn runs_that_do_not_clear_count_against_it() {
        let with_stalls = |every: usize| {
            Percentile::converge(100.0, 0.05, 500, |runs| {
                Ok::<_, ()>(
                    (1..=runs)
                        .map(|run| if run % every == 0 { f64::INFINITY } else { 50.0 })
                        .collect(),
                )
            })
            .unwrap()
        };
        assert_eq!(
            [with_stalls(70).verdict(), with_stalls(20).verdict(), with_stalls(3).verdict()],
            ["passes", "too close to call", "fails"]
        );
    }
}
