//! The algorithms are written once, over a [`Vector`] and a [`Shape`]. [`dispatch`] picks both.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx512;
mod portable;

use crate::words::Packed;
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

/// [`LEN`](Self::LEN) cells. In the comments `a` is `self`.
pub(crate) trait Vector: Copy {
    /// 8 or 16.
    const LEN: usize;

    /// Calls `work` as a function of its own, with this vector's instructions enabled.
    fn outline<A, B, R>(a: A, b: B, work: impl FnOnce(A, B) -> R) -> R;

    fn splat(value: u32) -> Self;
    /// Loads and stores take the start of a slice, and panic if it is too short.
    fn load<C: Cell>(cells: &[C]) -> Self;
    fn store<C: Cell>(self, cells: &mut [C]);

    fn shl(self, bits: u32) -> Self;
    fn shr(self, bits: u32) -> Self;
    fn and(self, b: Self) -> Self;
    fn or(self, b: Self) -> Self;

    /// The even and the odd ones among two vectors' worth of cells.
    fn deinterleave(cells: &[u32]) -> [Self; 2];
    /// `a0 b0 a1 b1` and so on, over both results.
    fn interleave(self, b: Self) -> [Self; 2];

    /// The running sums of the cells, wrapping, on top of those of earlier calls with the same
    /// `carry`. That starts as `[splat(first), splat(0)]`.
    fn running_sums(self, carry: &mut [Self; 2]) -> Self;
    /// Four vectors of values below 256, as the bytes of one.
    fn narrow(vectors: [Self; 4]) -> Self;
    /// The top bit of each byte.
    fn top_bits(self) -> u64;

    /// Unpacks whole blocks at a width of 1 to 32, in the way of `words` that suits this vector.
    fn unpack_words<S: Shape>(width: usize, blocks: usize, packed: &Packed, collapsed: &mut [u32]);
    /// The inverse. Bits above the width must be zero, unless P is 32.
    fn pack_words<S: Shape>(width: usize, blocks: usize, collapsed: &[u32], packed: &mut Packed);

    /// Unpacks as many eights of linearly packed values as suits, and returns how many values.
    #[inline(always)]
    fn unpack_linear(_bytes: &[u8], _width: u32, _out: &mut [u32]) -> usize {
        0
    }

    /// A hint that the cache line at `address`, which need not be valid, is soon to be used.
    #[inline(always)]
    fn prefetch(_address: *const u32) {}

    /// The OR of the cells.
    #[inline(always)]
    fn union(self) -> u32 {
        let mut cells = [0u32; 16];
        self.store(&mut cells);
        cells[..Self::LEN].iter().fold(0, |all, cell| all | cell)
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
    let work = match avx512::try_run::<S, W>(kernel, work)
        .or_else(|work| avx2::try_run::<S, W>(kernel, work))
    {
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
