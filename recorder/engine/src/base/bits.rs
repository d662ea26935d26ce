//! A set of small numbers, one bit each. Flags that every agent looks up in every step stay in the
//! processor's first cache this way.

use crate::base::workers::Workers;

#[derive(Debug, Clone, Default)]
pub(crate) struct Bits(Vec<u64>);

impl Bits {
    /// The numbers below `count` that pass a test.
    pub fn from_fn(count: usize, workers: &Workers, test: impl Fn(usize) -> bool + Sync) -> Self {
        let mut words = vec![0; count.div_ceil(64)];
        workers.fill(&mut words, |word| {
            let numbers = 64 * word..count.min(64 * word + 64);
            numbers.fold(0, |bits, number| bits | u64::from(test(number)) << (number % 64))
        });
        Self(words)
    }

    #[inline(always)]
    pub fn contains(&self, number: usize) -> bool {
        self.0[number / 64] >> (number % 64) & 1 == 1
    }
}
