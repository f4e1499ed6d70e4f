//! A vector in safe Rust, for the compiler to map onto whatever the target has.

use super::{Cell, Vector};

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

impl Portable {
    /// Each half picks from the same half of `self` (0 to 3) and of `b` (4 to 7).
    #[inline(always)]
    fn pick(self, b: Self, from: [usize; 4]) -> Self {
        cells!(i => if from[i % 4] < 4 { self.0[i / 4 * 4 + from[i % 4]] } else { b.0[i / 4 * 4 + from[i % 4] - 4] })
    }
}

impl Vector for Portable {
    const WIDE: bool = false;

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
        let cells = &mut cells[..8];
        self.store_half(0, cells);
        self.store_half(1, &mut cells[4..]);
    }

    #[inline(always)]
    fn load_halves<C: Cell>(low: &[C], high: Option<&[C]>) -> Self {
        let (low, high) = (&low[..4], &high.unwrap_or(low)[..4]);
        cells!(i => if i < 4 { low[i % 4].get() } else { high[i % 4].get() })
    }

    #[inline(always)]
    fn store_half<C: Cell>(self, half: usize, cells: &mut [C]) {
        let (cells, at) = (&mut cells[..4], 4 * half);
        [cells[0], cells[1], cells[2], cells[3]] = [
            C::new(self.0[at]),
            C::new(self.0[at + 1]),
            C::new(self.0[at + 2]),
            C::new(self.0[at + 3]),
        ];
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
    fn add(self, b: Self) -> Self {
        cells!(i => self.0[i].wrapping_add(b.0[i]))
    }

    #[inline(always)]
    fn zip(self, b: Self) -> [Self; 2] {
        [self.pick(b, [0, 4, 1, 5]), self.pick(b, [2, 6, 3, 7])]
    }

    #[inline(always)]
    fn zip_pairs(self, b: Self) -> [Self; 2] {
        [self.pick(b, [0, 1, 4, 5]), self.pick(b, [2, 3, 6, 7])]
    }

    #[inline(always)]
    fn unzip(self, b: Self) -> [Self; 2] {
        [self.pick(b, [0, 2, 4, 6]), self.pick(b, [1, 3, 5, 7])]
    }

    #[inline(always)]
    fn zip_halves(self, b: Self) -> [Self; 2] {
        [Self::load_halves(&self.0, Some(&b.0)), Self::load_halves(&self.0[4..], Some(&b.0[4..]))]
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
    fn top_bits(self) -> u32 {
        // The multiplication moves the four top bits of a cell next to each other, at its top.
        cells!(i => (self.0[i] & 0x8080_8080).wrapping_mul(0x0020_4081) >> 28 << (4 * i)).union()
    }
}
