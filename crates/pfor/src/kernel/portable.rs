//! A vector in safe Rust, for the compiler to map onto whatever the target has.

use super::{Cell, Shape, Vector};
use crate::words::{Packed, looped};

#[derive(Clone, Copy)]
pub(super) struct Portable([u32; 8]);

/// A vector whose cell `$i` is `$cell`. Plain expressions compile much faster than closures.
macro_rules! cells {
    ($i:ident => $cell:expr) => {
        cells!($i, $cell, 0 1 2 3 4 5 6 7)
    };
    ($i:ident, $cell:expr, $($at:literal)*) => {
        Portable([$({
            let $i: usize = $at;
            $cell
        }),*])
    };
}

impl Vector for Portable {
    const LEN: usize = 8;

    #[inline(never)]
    fn outline<A, B, R>(a: A, b: B, work: impl FnOnce(A, B) -> R) -> R {
        work(a, b)
    }

    #[inline(always)]
    fn splat(value: u32) -> Self {
        Self([value; 8])
    }

    #[inline(always)]
    fn load<C: Cell>(cells: &[C]) -> Self {
        let cells = &cells[..8];
        cells!(i => cells[i].get())
    }

    #[inline(always)]
    fn store<C: Cell>(self, cells: &mut [C]) {
        for (cell, value) in cells[..8].iter_mut().zip(&self.0) {
            *cell = C::new(*value);
        }
    }

    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        cells!(i => self.0[i] << bits)
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        cells!(i => self.0[i] >> bits)
    }

    #[inline(always)]
    fn and(self, b: Self) -> Self {
        cells!(i => self.0[i] & b.0[i])
    }

    #[inline(always)]
    fn or(self, b: Self) -> Self {
        cells!(i => self.0[i] | b.0[i])
    }

    #[inline(always)]
    fn deinterleave(cells: &[u32]) -> [Self; 2] {
        let cells = &cells[..16];
        [cells!(i => cells[2 * i]), cells!(i => cells[2 * i + 1])]
    }

    #[inline(always)]
    fn interleave(self, b: Self) -> [Self; 2] {
        let both = [self.0, b.0];
        [cells!(i => both[i % 2][i / 2]), cells!(i => both[i % 2][4 + i / 2])]
    }

    #[inline(always)]
    fn running_sums(self, carry: &mut [Self; 2]) -> Self {
        let sum = &mut carry[0].0[0];
        cells!(i => {
            *sum = sum.wrapping_add(self.0[i]);
            *sum
        })
    }

    #[inline(always)]
    fn narrow(vectors: [Self; 4]) -> Self {
        cells!(i => {
            let four = &vectors[i / 2].0[i % 2 * 4..];
            four[0] | four[1] << 8 | four[2] << 16 | four[3] << 24
        })
    }

    #[inline(always)]
    fn top_bits(self) -> u64 {
        // The multiplication moves the four top bits of a cell next to each other, at its top.
        cells!(i => (self.0[i] & 0x8080_8080).wrapping_mul(0x0020_4081) >> 28 << (4 * i))
            .union()
            .into()
    }

    #[inline(always)]
    fn unpack_words<S: Shape>(width: usize, blocks: usize, packed: &Packed, collapsed: &mut [u32]) {
        looped::unpack::<S>(width, blocks, packed, collapsed);
    }

    #[inline(always)]
    fn pack_words<S: Shape>(width: usize, blocks: usize, collapsed: &[u32], packed: &mut Packed) {
        looped::pack::<S>(width, blocks, collapsed, packed);
    }
}
