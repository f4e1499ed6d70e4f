use core::fmt;

/// An instruction set for inner loops. Every kernel gives the same results and the same errors.
///
/// A value of this type is proof that the processor can run it. The default is the fastest one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kernel {
    avx2: bool,
}

impl Kernel {
    /// Safe Rust that runs anywhere.
    pub const PORTABLE: Self = Self { avx2: false };

    /// Every kernel that this processor can run, the portable one first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::PORTABLE].into_iter().chain(Some(Self::default()).filter(|best| best.avx2))
    }

    /// Whether this kernel uses AVX2, and with it BMI1, BMI2, LZCNT and POPCNT.
    #[inline(always)]
    pub fn is_avx2(self) -> bool {
        self.avx2
    }

    /// Calls `work` with this kernel's instructions enabled for all the code that is inlined into
    /// it. Mark the closure and its inner loops `#[inline(always)]`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
            fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // SAFETY: `avx2` is set only by `has_avx2`, which checks these very features.
            return unsafe { with_avx2(work) };
        }
        work()
    }
}

impl Default for Kernel {
    #[inline]
    fn default() -> Self {
        Self { avx2: has_avx2() }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if self.avx2 { "avx2" } else { "portable" })
    }
}

#[cfg(all(feature = "std", target_arch = "x86_64"))]
#[inline]
fn has_avx2() -> bool {
    use std::{arch::is_x86_feature_detected as has, sync::LazyLock};
    static AVX2: LazyLock<bool> = LazyLock::new(|| {
        has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt")
    });
    *AVX2
}

#[cfg(not(all(feature = "std", target_arch = "x86_64")))]
#[inline]
fn has_avx2() -> bool {
    cfg!(all(
        target_arch = "x86_64",
        target_feature = "avx2",
        target_feature = "bmi1",
        target_feature = "bmi2",
        target_feature = "lzcnt",
        target_feature = "popcnt",
    ))
}
