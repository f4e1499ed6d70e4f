//! Choosing an instruction set at run time, and compiling a loop once for each of them.

use core::fmt;
use core::hash::{Hash, Hasher};
use core::mem::discriminant;

#[cfg(target_arch = "aarch64")]
use fearless_simd::Neon;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
use fearless_simd::{Avx2, Avx512, Sse4_2};
use fearless_simd::{Fallback, Level, Simd};

/// The instruction set that inner loops run with. Every kernel gives the same results and the same
/// errors.
///
/// A `Kernel` can only be obtained for an instruction set that this processor supports, so using
/// one is always safe. The default is the fastest one.
///
/// ```
/// use kernels::cpu::Kernel;
///
/// assert_eq!(Kernel::PORTABLE.to_string(), "portable");
/// assert_eq!(Kernel::available().last(), Some(Kernel::default()));
/// ```
#[doc(alias("SIMD", "ISA"))]
#[derive(Clone, Copy, Debug)]
pub struct Kernel(Backend);

/// The contents of a [`Kernel`], which [`dispatch`](crate::dispatch) matches on. Each vector
/// variant holds the `fearless_simd` token that proves that the processor supports it.
#[allow(missing_docs, reason = "hidden")]
#[derive(Clone, Copy, Debug)]
pub enum Backend {
    Portable,
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Sse(Sse4_2),
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx2(Avx2),
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx512(Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(Neon),
}

/// A `fearless_simd` token: a type whose values prove that the processor supports an instruction
/// set. The constants let generic code choose an algorithm for that set at compile time.
pub trait Token: Simd {
    /// Whether processors of the last ten years get this kernel. Specialised loops that add much
    /// code are worth compiling only for such kernels.
    const IS_CURRENT_KERNEL: bool = true;
    /// Whether the kernel has vector instructions. This is false only for the portable kernel.
    const HAS_VECTORS: bool = true;
}

impl Token for Fallback {
    const HAS_VECTORS: bool = false;
    const IS_CURRENT_KERNEL: bool = false;
}
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
impl Token for Sse4_2 {
    const IS_CURRENT_KERNEL: bool = false;
}
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
impl Token for Avx2 {}
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
impl Token for Avx512 {}
#[cfg(target_arch = "aarch64")]
impl Token for Neon {}

/// Compiles an expression once for each instruction set, and evaluates the copy for `kernel`.
///
/// In `dispatch!(kernel, simd: V => body)`, the body can use `simd` as the kernel's [`Token`], and
/// `V` as its [`Vector`](crate::cpu::Vector) type. If `, else fallback` follows the body, the portable
/// kernel evaluates `fallback` instead.
///
/// For a loop that gains nothing from 512-bit vectors, write `simd: V <= 256 => body`. The AVX-512
/// kernel then runs AVX2's copy, which saves code and compile time.
///
/// Only code that is inlined into the body is compiled with the kernel's instructions, so mark the
/// functions that it calls `#[inline(always)]`.
///
/// ```
/// use kernels::simd::prelude::*;
/// use kernels::cpu::Kernel;
/// use kernels::dispatch;
///
/// let lanes = |kernel: Kernel| dispatch!(kernel, simd: V => V::LEN, else 1);
/// assert_eq!(lanes(Kernel::PORTABLE), 1);
/// assert!([1, 4, 8, 16].contains(&lanes(Kernel::default())));
/// ```
#[macro_export]
macro_rules! dispatch {
    ($kernel:expr, $simd:ident: $V:ident $(<= $bits:tt)? => $body:expr) => {
        $crate::dispatch!($kernel, $simd: $V $(<= $bits)? => $body, else $crate::dispatch!(
            @on $crate::simd::Fallback::new(), $simd: $V = $crate::simd::u32x4<$crate::simd::Fallback> => $body
        ))
    };
    ($kernel:expr, $simd:ident: $V:ident => $body:expr, else $portable:expr) => {
        $crate::dispatch!(
            @match $kernel.backend(), $simd: $V => $body, else $portable,
            avx2: $crate::cpu::Avx2Vector<$crate::simd::Avx2>,
            avx512: token => $crate::dispatch!(
                @on token, $simd: $V = $crate::simd::u32x16<$crate::simd::Avx512> => $body
            )
        )
    };
    ($kernel:expr, $simd:ident: $V:ident <= 256 => $body:expr, else $portable:expr) => {
        $crate::dispatch!(
            @match $kernel.backend_up_to_avx2(), $simd: $V => $body, else $portable,
            avx2: $crate::simd::u32x8<$crate::simd::Avx2>,
            avx512: _ => unreachable!()
        )
    };
    (
        @match $backend:expr, $simd:ident: $V:ident => $body:expr, else $portable:expr,
        avx2: $avx2:ty, avx512: $token:pat => $avx512:expr
    ) => {
        match $backend {
            // This arm is never taken. On targets without a vector kernel, it keeps the body
            // type-checked, and avoids warnings about items that only the body uses.
            #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
            $crate::cpu::Backend::Portable if false => $crate::dispatch!(
                @on $crate::simd::Fallback::new(), $simd: $V = $crate::simd::u32x4<$crate::simd::Fallback> => $body
            ),
            $crate::cpu::Backend::Portable => $crate::cpu::Kernel::apart(#[inline(always)] || $portable),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::cpu::Backend::Sse(token) => {
                $crate::dispatch!(@on token, $simd: $V = $crate::simd::u32x4<$crate::simd::Sse4_2> => $body)
            }
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::cpu::Backend::Avx2(token) => $crate::dispatch!(@on token, $simd: $V = $avx2 => $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::cpu::Backend::Avx512($token) => $avx512,
            #[cfg(target_arch = "aarch64")]
            $crate::cpu::Backend::Neon(token) => {
                $crate::dispatch!(@on token, $simd: $V = $crate::simd::u32x4<$crate::simd::Neon> => $body)
            }
        }
    };
    (@on $token:expr, $simd:ident: $V:ident = $vector:ty => $body:expr) => {{
        #[allow(dead_code, reason = "not every loop needs the widest vector")]
        type $V = $vector;
        let $simd = $token;
        $crate::simd::Simd::vectorize($simd, #[inline(always)] || $body)
    }};
}

impl Kernel {
    /// The kernel that needs no vector instructions, and so runs on every processor.
    pub const PORTABLE: Self = Self(Backend::Portable);

    /// Every kernel that this processor can run, from the portable one to the fastest.
    #[inline]
    pub fn available() -> impl Iterator<Item = Self> {
        #[allow(unused_variables, reason = "other processors have one kernel")]
        let level = Level::try_detect().unwrap_or(Level::baseline());
        let backends = [
            Some(Backend::Portable),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            level.as_sse4_2().map(Backend::Sse),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            level.as_avx2().map(Backend::Avx2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            level.as_avx512().map(Backend::Avx512),
            // The vector loops assume that the bytes of a lane are in little-endian order.
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            level.as_neon().map(Backend::Neon),
        ];
        backends.into_iter().flatten().map(Self)
    }

    /// Whether this kernel may use AVX-512 F, BW, VL and VBMI.
    #[inline(always)]
    pub fn has_avx512(self) -> bool {
        self.name() == "avx512"
    }

    /// Calls `work`, compiled with AVX2, BMI1, BMI2, LZCNT and POPCNT if this kernel has them. This
    /// is for scalar code, and for loops that the compiler vectorises by itself. Mark the closure
    /// and the functions that it calls `#[inline(always)]`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Backend::Avx2(avx2) = self.backend_up_to_avx2() {
            return avx2.vectorize(work);
        }
        Self::apart(work)
    }

    /// Calls `work` without inlining it. If the portable code were inlined into a dispatching
    /// function, every kernel would pay for saving its registers and reserving its stack space.
    #[doc(hidden)]
    #[inline(never)]
    pub fn apart<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn backend(self) -> Backend {
        self.0
    }

    /// Like [`backend`](Self::backend), with AVX2 in place of AVX-512.
    #[doc(hidden)]
    #[inline(always)]
    pub fn backend_up_to_avx2(self) -> Backend {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Backend::Avx512(avx512) = self.0 {
            return Level::Avx512(avx512).as_avx2().map_or(Backend::Portable, Backend::Avx2);
        }
        self.0
    }

    #[inline(always)]
    fn name(self) -> &'static str {
        match self.0 {
            Backend::Portable => "portable",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Backend::Sse(_) => "sse",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Backend::Avx2(_) => "avx2",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Backend::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Backend::Neon(_) => "neon",
        }
    }
}

impl Default for Kernel {
    #[inline]
    fn default() -> Self {
        Self(match Level::try_detect().unwrap_or(Level::baseline()) {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Sse4_2(token) => Backend::Sse(token),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx2(token) => Backend::Avx2(token),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx512(token) => Backend::Avx512(token),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Level::Neon(token) => Backend::Neon(token),
            _ => Backend::Portable,
        })
    }
}

impl PartialEq for Kernel {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        discriminant(&self.0) == discriminant(&other.0)
    }
}

impl Eq for Kernel {}

impl Hash for Kernel {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
