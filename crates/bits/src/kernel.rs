use core::fmt;

/// An instruction set for inner loops. Every kernel gives the same results and the same errors.
///
/// A value of this type is proof that the processor can run it. The default is the fastest one.
/// A crate that has no loops for a kernel uses those of the next one down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kernel(Level);

/// Each level includes the ones before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Level {
    Portable,
    Avx2,
    Avx512,
}

impl Kernel {
    /// Safe Rust that runs anywhere.
    pub const PORTABLE: Self = Self(Level::Portable);

    /// Every kernel that this processor can run, from the portable one to the fastest.
    pub fn available() -> impl Iterator<Item = Self> {
        let levels = [Level::Portable, Level::Avx2, Level::Avx512];
        levels.into_iter().filter(|&level| level <= Self::default().0).map(Self)
    }

    /// Whether this kernel may use AVX2, and with it BMI1, BMI2, LZCNT and POPCNT.
    #[inline(always)]
    pub fn has_avx2(self) -> bool {
        self.0 >= Level::Avx2
    }

    /// Whether this kernel may also use AVX-512 F, BW, VL and VBMI.
    #[inline(always)]
    pub fn has_avx512(self) -> bool {
        self.0 >= Level::Avx512
    }

    /// Calls `work` with the instructions of [`has_avx2`](Self::has_avx2) enabled, if it may, for all
    /// the code that is inlined into it. Mark the closure and its inner loops `#[inline(always)]`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2() {
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
            fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // SAFETY: levels come only from `detect`, which checks these very features.
            return unsafe { with_avx2(work) };
        }
        work()
    }
}

impl Default for Kernel {
    #[inline]
    fn default() -> Self {
        #[cfg(feature = "std")]
        return Self(*{
            static BEST: std::sync::LazyLock<Level> = std::sync::LazyLock::new(detect);
            &*BEST
        });
        #[cfg(not(feature = "std"))]
        Self(detect())
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self.0 {
            Level::Portable => "portable",
            Level::Avx2 => "avx2",
            Level::Avx512 => "avx512",
        })
    }
}

/// Asks the processor, or without `std` the build's target features.
#[inline]
fn detect() -> Level {
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    macro_rules! has {
        ($($feature:tt),*) => { $(std::arch::is_x86_feature_detected!($feature))&&* };
    }
    #[cfg(not(all(feature = "std", target_arch = "x86_64")))]
    macro_rules! has {
        ($($feature:tt),*) => { cfg!(all(target_arch = "x86_64", $(target_feature = $feature),*)) };
    }
    let avx2 = has!("avx2", "bmi1", "bmi2", "lzcnt", "popcnt");
    match (avx2, has!("avx512f", "avx512bw", "avx512vl", "avx512vbmi")) {
        (true, true) => Level::Avx512,
        (true, false) => Level::Avx2,
        (false, _) => Level::Portable,
    }
}
