//! Eight floats at a time, for the output's two hot loops. Left to itself, the compiler vectorises
//! those across the two sides, which uses two lanes of the eight.

use crate::vector::InstructionSet;

pub(super) const LANES: usize = 8;
pub(super) type Chunk = [f32; LANES];

/// Both implementations round alike, so their results are equal.
pub(super) trait Eight: Copy {
    fn load(values: &Chunk) -> Self;
    fn splat(value: f32) -> Self;
    fn add(self, other: Self) -> Self;
    fn multiply(self, other: Self) -> Self;
    /// The sum of the lanes of each of the two.
    fn totals(self, other: Self) -> [f32; 2];
    /// Adds the whole part of each lane, which is within the range of `i32`, wrapping.
    fn accumulate(self, sums: &mut [i32; LANES]);
}

/// Work that is written once for any [`Eight`]. Mark `run` `#[inline(always)]`.
pub(super) trait Work {
    fn run<V: Eight>(self);
}

#[inline(always)]
pub(super) fn run(instruction_set: InstructionSet, work: impl Work) {
    #[cfg(target_arch = "x86_64")]
    if instruction_set.has_avx2() {
        return instruction_set.run(
            #[inline(always)]
            || work.run::<avx2::Avx2>(),
        );
    }
    instruction_set.run(|| work.run::<Chunk>());
}

impl Eight for Chunk {
    #[inline(always)]
    fn load(values: &Chunk) -> Self {
        *values
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        [value; LANES]
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        std::array::from_fn(|lane| self[lane] + other[lane])
    }

    #[inline(always)]
    fn multiply(self, other: Self) -> Self {
        std::array::from_fn(|lane| self[lane] * other[lane])
    }

    #[inline(always)]
    fn totals(self, other: Self) -> [f32; 2] {
        let total = |lanes: Self| {
            ((lanes[0] + lanes[1]) + (lanes[2] + lanes[3])) + ((lanes[4] + lanes[5]) + (lanes[6] + lanes[7]))
        };
        [total(self), total(other)]
    }

    #[inline(always)]
    fn accumulate(self, sums: &mut [i32; LANES]) {
        *sums = std::array::from_fn(|lane| sums[lane].wrapping_add(self[lane] as i32));
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Chunk, Eight, LANES};

    /// Named only by [`run`](super::run), once the processor is known to have AVX2.
    #[derive(Clone, Copy)]
    pub(super) struct Avx2(__m256);

    impl Eight for Avx2 {
        #[inline(always)]
        fn load(values: &Chunk) -> Self {
            // SAFETY: AVX2 is present, and the reference covers the eight floats.
            Self(unsafe { _mm256_loadu_ps(values.as_ptr()) })
        }

        #[inline(always)]
        fn splat(value: f32) -> Self {
            // SAFETY: AVX2 is present.
            Self(unsafe { _mm256_set1_ps(value) })
        }

        #[inline(always)]
        fn add(self, other: Self) -> Self {
            // SAFETY: AVX2 is present.
            Self(unsafe { _mm256_add_ps(self.0, other.0) })
        }

        #[inline(always)]
        fn multiply(self, other: Self) -> Self {
            // SAFETY: AVX2 is present.
            Self(unsafe { _mm256_mul_ps(self.0, other.0) })
        }

        #[inline(always)]
        fn totals(self, other: Self) -> [f32; 2] {
            // SAFETY: AVX2 is present.
            unsafe {
                let pairs = _mm256_hadd_ps(self.0, other.0);
                let fours = _mm256_hadd_ps(pairs, pairs);
                let both = _mm_add_ps(_mm256_castps256_ps128(fours), _mm256_extractf128_ps::<1>(fours));
                [_mm_cvtss_f32(both), _mm_cvtss_f32(_mm_movehdup_ps(both))]
            }
        }

        #[inline(always)]
        fn accumulate(self, sums: &mut [i32; LANES]) {
            let place = sums.as_mut_ptr().cast();
            // SAFETY: AVX2 is present, and the reference covers the eight integers.
            unsafe {
                _mm256_storeu_si256(
                    place,
                    _mm256_add_epi32(_mm256_loadu_si256(place), _mm256_cvttps_epi32(self.0)),
                )
            }
        }
    }
}
