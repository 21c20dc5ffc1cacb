//! Run-time choice of vector instructions.

/// The vector instructions that hot loops are compiled for.
///
/// Both paths run the same source with no fused or reordered arithmetic, so their output is equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet {
    avx2: bool,
}

impl InstructionSet {
    /// The baseline of the build target.
    pub const PORTABLE: Self = Self { avx2: false };

    /// The widest set that this processor has.
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        let avx2 = std::arch::is_x86_feature_detected!("avx2");
        #[cfg(not(target_arch = "x86_64"))]
        let avx2 = false;
        Self { avx2 }
    }

    /// True only on a processor that has AVX2.
    pub fn has_avx2(self) -> bool {
        self.avx2
    }

    /// Runs `work` compiled for this set. Mark the closure and all that it calls `#[inline(always)]`:
    /// only inlined code is recompiled.
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            #[target_feature(enable = "avx2")]
            fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // SAFETY: `avx2` is private and only set once the processor has reported the feature.
            return unsafe { with_avx2(work) };
        }
        work()
    }
}
