//! Chooses the instruction set at run time.

use super::Lanes;
use super::wide::Wide;
use fearless_simd::{Level, Simd, dispatch};

/// The vector instructions to compute with. They change the speed and never the result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum InstructionSet {
    /// The widest that this processor has.
    #[default]
    Best,
    /// None: one agent at a time.
    Scalar,
    /// Those that every processor of this family has: SSE2 on x86-64, NEON on ARM.
    Baseline,
    /// AVX2, on x86.
    Avx2,
}

impl InstructionSet {
    /// Every choice, with its name on the command line.
    pub const NAMED: &[(&str, Self)] = &[
        ("best", Self::Best),
        ("scalar", Self::Scalar),
        ("baseline", Self::Baseline),
        ("avx2", Self::Avx2),
    ];

    /// Whether this processor has it.
    pub fn is_available(self) -> bool {
        Processor::new(self).is_some()
    }

    /// Every choice that this processor has.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::NAMED.iter().map(|named| named.1).filter(|set| set.is_available())
    }
}

/// Work that can be done with lanes of any width.
pub(crate) trait Job {
    /// `zero` is all zeros, and the source of other lanes of its kind.
    fn run<L: Lanes>(self, zero: L);
}

/// An instruction set that this processor is known to have.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Processor(Option<Level>);

impl Processor {
    pub fn new(set: InstructionSet) -> Option<Self> {
        Some(Self(match set {
            InstructionSet::Best => Some(Level::new()),
            InstructionSet::Scalar => None,
            InstructionSet::Baseline => Some(Level::baseline()),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            InstructionSet::Avx2 => Some(Level::Avx2(Level::new().as_avx2()?)),
            #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
            InstructionSet::Avx2 => return None,
        }))
    }

    pub fn run(self, job: impl Job) {
        #[inline(always)]
        fn run_wide<S: Simd>(simd: S, job: impl Job) {
            job.run(Wide::zero(simd));
        }
        match self.0 {
            Some(level) => dispatch!(level, simd => run_wide(simd, job)),
            None => job.run(0.0_f32),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    struct EveryOperation<'a>(&'a [f32], &'a [f32], &'a mut Vec<u32>);

    impl Job for EveryOperation<'_> {
        #[inline(always)]
        fn run<L: Lanes>(self, zero: L) {
            for (a, b) in self.0.chunks(L::WIDTH).zip(self.1.chunks(L::WIDTH)) {
                let (a, b) = (zero.load(a), zero.load(b));
                let results = [a + b, a - b, a * b + a, a / b, -a, a.sqrt(), a.lesser(b)];
                let more = [a.greater(b), a.add_where(a.le(b), b), crate::base::math::exp_lanes(a)];
                let results: Vec<_> = results.into_iter().chain(more).map(L::to_array).collect();
                for lane in 0..L::WIDTH {
                    let bits = |value: f32| if value.is_nan() { 1 } else { value.to_bits() };
                    self.2.extend(results.iter().map(|result| bits(result[lane])));
                }
            }
        }
    }

    fn awkward_numbers() -> impl Strategy<Value = Vec<f32>> {
        let number = prop_oneof![
            Just(0.0),
            Just(-0.0),
            Just(1e-41),
            Just(f32::NAN),
            Just(f32::INFINITY),
            Just(f32::NEG_INFINITY),
            -30.0..30.0_f32,
            any::<f32>()
        ];
        proptest::collection::vec(number, 32)
    }

    proptest! {
        #![proptest_config(crate::base::random::seeded_cases(200))]
        #[test]
        fn every_vector_operation_equals_its_scalar_twin(a in awkward_numbers(), b in awkward_numbers()) {
            let results = |set| {
                let mut results = Vec::new();
                Processor::new(set).unwrap().run(EveryOperation(&a, &b, &mut results));
                results
            };
            for set in InstructionSet::available() {
                prop_assert_eq!(results(set), results(InstructionSet::Scalar), "{:?}", set);
            }
        }
    }
}
