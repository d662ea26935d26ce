//! The processor's own vectors, through `fearless_simd`, less every operation that is not exact.

use super::{Lanes, MAX_LANES};
use fearless_simd::prelude::*;
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Copy)]
pub(super) struct Wide<S: Simd>(S::f32s);

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self(S::f32s::splat(simd, 0.0))
    }
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident),*) => {$(
        impl<S: Simd> $trait for Wide<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $trait<f32> for Wide<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.$method(self.splat(other))
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Neg for Wide<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> super::sealed::Sealed for Wide<S> {}

impl<S: Simd> Lanes for Wide<S> {
    type Mask = S::mask32s;
    const WIDTH: usize = <S::f32s as SimdBase<S>>::LEN;

    #[inline(always)]
    fn splat(self, value: f32) -> Self {
        Self(S::f32s::splat(self.0.token(), value))
    }

    #[inline(always)]
    fn load(self, values: &[f32]) -> Self {
        Self(S::f32s::from_slice(self.0.token(), &values[..Self::WIDTH]))
    }

    #[inline(always)]
    fn to_array(self) -> [f32; MAX_LANES] {
        let mut array = [0.0; MAX_LANES];
        self.0.store_slice(&mut array[..Self::WIDTH]);
        array
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    fn lt(self, other: Self) -> Self::Mask {
        self.0.simd_lt(other.0)
    }

    #[inline(always)]
    fn le(self, other: Self) -> Self::Mask {
        self.0.simd_le(other.0)
    }

    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(mask.select(yes.0, no.0))
    }

    // On x86 alone, the processor's own instructions are exactly a comparison and a choice.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline(always)]
    fn any(mask: Self::Mask) -> bool {
        mask.any_true()
    }

    #[inline(always)]
    fn bits(mask: Self::Mask) -> u32 {
        mask.to_bitmask() as u32
    }

    #[inline(always)]
    fn low_bits_as_exponent(self) -> Self {
        Self(S::f32s::from_bits(self.0.to_bits() << 23))
    }

    /// Whole records are loaded and then shuffled, which beats a gather instruction for each field.
    #[inline(always)]
    fn fetch<'a>(self, mut record: impl FnMut(usize) -> &'a [f32; 4]) -> [Self; 4] {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.0.token().level().as_avx2().filter(|_| Self::WIDTH == 8) {
            let [a, b, c, d] = transposed(
                avx2,
                [
                    record(0),
                    record(1),
                    record(2),
                    record(3),
                    record(4),
                    record(5),
                    record(6),
                    record(7),
                ],
            );
            return [self.load(&a), self.load(&b), self.load(&c), self.load(&d)];
        }
        let mut records = [[0.0; 4]; MAX_LANES];
        for (lane, place) in records[..Self::WIDTH].iter_mut().enumerate() {
            *place = *record(lane);
        }
        let numbers = records.as_flattened();
        let (a, b) = self.load(numbers).0.deinterleave(self.load(&numbers[Self::WIDTH..]).0);
        let (c, d) = self
            .load(&numbers[2 * Self::WIDTH..])
            .0
            .deinterleave(self.load(&numbers[3 * Self::WIDTH..]).0);
        let ((first, third), (second, fourth)) = (a.deinterleave(c), b.deinterleave(d));
        [Self(first), Self(second), Self(third), Self(fourth)]
    }
}

/// Eight records as four fields, with no shuffle across the halves of a vector, which AVX2 is slow at.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[expect(unsafe_code, reason = "`fearless_simd` has no shuffles within halves")]
fn transposed(_proof: fearless_simd::Avx2, records: [&[f32; 4]; 8]) -> [[f32; 8]; 4] {
    use std::arch::x86_64::*;
    // SAFETY: the token proves that the processor has AVX, each pointer is to four floats, and a vector is eight.
    unsafe {
        let a = _mm256_loadu2_m128(records[4].as_ptr(), records[0].as_ptr());
        let b = _mm256_loadu2_m128(records[5].as_ptr(), records[1].as_ptr());
        let c = _mm256_loadu2_m128(records[6].as_ptr(), records[2].as_ptr());
        let d = _mm256_loadu2_m128(records[7].as_ptr(), records[3].as_ptr());
        let (ab_low, ab_high) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
        let (cd_low, cd_high) = (_mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(c, d));
        std::mem::transmute::<[__m256; 4], [[f32; 8]; 4]>([
            _mm256_shuffle_ps::<0x44>(ab_low, cd_low),
            _mm256_shuffle_ps::<0xEE>(ab_low, cd_low),
            _mm256_shuffle_ps::<0x44>(ab_high, cd_high),
            _mm256_shuffle_ps::<0xEE>(ab_high, cd_high),
        ])
    }
}
