//! The algorithms are written once, over a [`Vector`] and a [`Shape`]. [`dispatch`] picks both.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
mod portable;

use crate::{Kernel, Variant};

/// A variant as constants.
pub(crate) trait Shape {
    /// B, the values in a block.
    const LEN: usize;
    /// W, in cells.
    const WORD: usize;
}

struct Lucene<const B: usize, const W: usize>;

impl<const B: usize, const W: usize> Shape for Lucene<B, W> {
    const LEN: usize = B;
    const WORD: usize = W / 32;
}

/// 32 bits in memory: a `u32`, or four little-endian bytes.
pub(crate) trait Cell: Copy + Default {
    fn get(self) -> u32;
    fn new(value: u32) -> Self;
}

impl Cell for u32 {
    #[inline(always)]
    fn get(self) -> u32 {
        self
    }

    #[inline(always)]
    fn new(value: u32) -> Self {
        value
    }
}

impl Cell for [u8; 4] {
    #[inline(always)]
    fn get(self) -> u32 {
        u32::from_le_bytes(self)
    }

    #[inline(always)]
    fn new(value: u32) -> Self {
        value.to_le_bytes()
    }
}

/// Eight cells, as two halves of four. In the comments `a` is `self`, and a pattern of four cells
/// holds for each half on its own.
pub(crate) trait Vector: Copy {
    /// Whether the vector is one register, so that unrolling pays.
    const WIDE: bool;

    /// Calls `work` as a function of its own, with this vector's instructions enabled.
    fn outline<A, B, R>(a: A, b: B, work: impl FnOnce(A, B) -> R) -> R;

    fn splat(value: u32) -> Self;
    /// Loads and stores take the start of a slice, and panic if it is too short.
    fn load<C: Cell>(cells: &[C]) -> Self;
    fn store<C: Cell>(self, cells: &mut [C]);
    /// Without `high`, the high half is unspecified.
    fn load_halves<C: Cell>(low: &[C], high: Option<&[C]>) -> Self;
    fn store_half<C: Cell>(self, half: usize, cells: &mut [C]);

    fn shl(self, bits: u32) -> Self;
    fn shr(self, bits: u32) -> Self;
    fn and(self, b: Self) -> Self;
    fn or(self, b: Self) -> Self;
    fn add(self, b: Self) -> Self;

    /// `a0 b0 a1 b1` and `a2 b2 a3 b3`.
    fn zip(self, b: Self) -> [Self; 2];
    /// `a0 a1 b0 b1` and `a2 a3 b2 b3`.
    fn zip_pairs(self, b: Self) -> [Self; 2];
    /// `a0 a2 b0 b2` and `a1 a3 b1 b3`.
    fn unzip(self, b: Self) -> [Self; 2];
    /// Both low halves, and both high halves.
    fn zip_halves(self, b: Self) -> [Self; 2];

    /// The running sums of the eight cells, wrapping, on top of those of earlier calls with the same
    /// `carry`. That starts as `[splat(first), splat(0)]`.
    fn running_sums(self, carry: &mut [Self; 2]) -> Self;
    /// 32 values below 256, as the bytes of one vector.
    fn narrow(vectors: [Self; 4]) -> Self;
    /// The top bit of each byte.
    fn top_bits(self) -> u32;

    /// Unpacks as many eights of linearly packed values as suits, and returns how many values.
    #[inline(always)]
    fn unpack_linear(_bytes: &[u8], _width: u32, _out: &mut [u32]) -> usize {
        0
    }

    /// The OR of the eight cells.
    #[inline(always)]
    fn union(self) -> u32 {
        let mut cells = [0u32; 8];
        self.store(&mut cells);
        cells.into_iter().fold(0, |all, cell| all | cell)
    }
}

/// A generic closure. Mark `run` `#[inline(always)]`, so that it gets the kernel's instructions.
pub(crate) trait Work {
    type Output;
    fn run<V: Vector, S: Shape>(self) -> Self::Output;
}

#[inline]
pub(crate) fn dispatch<W: Work>(kernel: Kernel, variant: Variant, work: W) -> W::Output {
    match variant {
        Variant::Lucene84 => on_kernel::<Lucene<128, 64>, W>(kernel, work),
        Variant::Lucene101 => on_kernel::<Lucene<128, 32>, W>(kernel, work),
        Variant::Lucene104 => on_kernel::<Lucene<256, 32>, W>(kernel, work),
    }
}

#[inline]
fn on_kernel<S: Shape, W: Work>(kernel: Kernel, work: W) -> W::Output {
    #[cfg(target_arch = "x86_64")]
    let work = match avx2::try_run::<S, W>(kernel, work) {
        Ok(output) => return output,
        Err(work) => work,
    };
    let _ = kernel;
    run::<portable::Portable, S, W>(work)
}

#[inline(always)]
fn run<V: Vector, S: Shape, W: Work>(work: W) -> W::Output {
    V::outline(
        work,
        (),
        #[inline(always)]
        |work, ()| work.run::<V, S>(),
    )
}

/// Runs `$body` for each constant `$I` below 32 for which the constant `$wanted` holds. The
/// compiler's own unrolling gives up on bodies of this size.
macro_rules! unroll {
    ($I:ident if $wanted:expr => $body:block) => {
        unroll!($I, $wanted, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31)
    };
    ($I:ident, $wanted:expr, $body:block, $($turn:literal)*) => {{
        $({
            const $I: usize = $turn;
            if $wanted $body
        })*
    }};
}
pub(crate) use unroll;
