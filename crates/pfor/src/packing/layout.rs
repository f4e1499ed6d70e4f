//! The parameters of a parallel packing, and the macros that generate code for each width. See the
//! [parent module](super) for the terms.

use kernels::cpu::Vector;
use kernels::simd::Simd;

/// The block length and the word size of a variant, as compile-time constants.
pub(crate) trait Layout {
    /// The number of values in a block, which FORMAT.md calls B.
    const LEN: usize;
    /// The size of a word in dwords: 1 or 2. FORMAT.md calls its size in bits W.
    const WORD: usize;
    /// The layout of 128 values in the same words. Code that is generic over this, and not over the
    /// whole layout, is shared by `lucene101` and `lucene104`.
    type Unit: Layout;
}

/// Blocks of `LEN` values, in words of `WORD` dwords.
pub(crate) struct Lucene<const LEN: usize, const WORD: usize>;

impl<const LEN: usize, const WORD: usize> Layout for Lucene<LEN, WORD> {
    const LEN: usize = LEN;
    const WORD: usize = WORD;
    type Unit = Lucene<128, WORD>;
}

/// The size of a lane in bits at this width, which FORMAT.md calls P.
#[inline(always)]
pub(crate) const fn lane_bits(width: usize) -> usize {
    match width {
        ..=8 => 8,
        9..=16 => 16,
        _ => 32,
    }
}

/// Whether a word has only one lane, so that collapsing a block changes nothing and can be skipped.
#[inline(always)]
pub(super) const fn is_direct<L: Layout>(width: usize) -> bool {
    L::WORD == 1 && lane_bits(width) == 32
}

/// The number of whole values that fit in a lane, which FORMAT.md calls k.
#[inline(always)]
pub(super) const fn slots(width: usize) -> usize {
    /// A lookup table, to avoid a division.
    const SLOTS: [u8; 33] = {
        let mut table = [0; 33];
        let mut width = 1;
        while width <= 32 {
            table[width] = (lane_bits(width) / width) as u8;
            width += 1;
        }
        table
    };
    SLOTS[width] as usize
}

/// The number of bits left over at the bottom of a lane, below its slots.
#[inline(always)]
pub(super) const fn spare_bits(width: usize) -> usize {
    lane_bits(width) - slots(width) * width
}

/// The left shift that moves a value from the bottom of its lane into `slot`.
#[inline(always)]
pub(super) const fn slot_shift(width: usize, slot: usize) -> u32 {
    (lane_bits(width) - width * (slot + 1)) as u32
}

/// A mask with the low `bits` bits of each lane set.
#[inline(always)]
pub(super) const fn in_every_lane(width: usize, bits: usize) -> u32 {
    let lowest_bits = match lane_bits(width) {
        8 => 0x0101_0101,
        16 => 0x0001_0001,
        _ => 1,
    };
    lowest_bits * bits::mask(bits as u32) as u32
}

/// 32 bits in memory: either a native `u32` of collapsed words, or four little-endian packed bytes.
pub(crate) trait Dword: Copy + Default {
    fn load<S: Simd, V: Vector<S>>(simd: S, dwords: &[Self]) -> V;
    fn store<S: Simd, V: Vector<S>>(vector: V, dwords: &mut [Self]);
}

pub(crate) type Packed = [[u8; 4]];

impl Dword for u32 {
    #[inline(always)]
    fn load<S: Simd, V: Vector<S>>(simd: S, dwords: &[Self]) -> V {
        V::load_u32(simd, dwords)
    }

    #[inline(always)]
    fn store<S: Simd, V: Vector<S>>(vector: V, dwords: &mut [Self]) {
        vector.store_u32(dwords);
    }
}

impl Dword for [u8; 4] {
    #[inline(always)]
    fn load<S: Simd, V: Vector<S>>(simd: S, dwords: &[Self]) -> V {
        V::load_le_u32(simd, dwords.as_flattened())
    }

    #[inline(always)]
    fn store<S: Simd, V: Vector<S>>(vector: V, dwords: &mut [Self]) {
        vector.store_le_u32(dwords.as_flattened_mut());
    }
}

/// Expands `$body` once for each constant `$I` below a bound, and runs the copies for which the
/// constant condition `$wanted` holds. The compiler does not unroll loops with bodies of this size
/// by itself.
macro_rules! unroll {
    ($I:ident in 5 if $($rest:tt)*) => { unroll!($I, 0 1 2 3 4, $($rest)*) };
    ($I:ident in 16 if $($rest:tt)*) => { unroll!($I, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15, $($rest)*) };
    ($I:ident in 32 if $($rest:tt)*) => {
        unroll!($I, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31, $($rest)*)
    };
    ($I:ident, $($turn:literal)*, $wanted:expr => $body:block) => {{
        $({
            const $I: usize = $turn;
            if $wanted $body
        })*
    }};
}

/// Evaluates `$body` with `$width`, which is 1 to 32, as the constant `$B`.
///
/// Each body is a call to `vectorize`. If its closure captures only one reference, that compiles to
/// a single jump, which is much smaller than a table of function pointers.
macro_rules! by_width {
    ($width:expr, $B:ident => $body:expr) => {
        by_width!($width, $B, $body, 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32)
    };
    ($width:expr, $B:ident, $body:expr, $($each:literal)*) => {
        match $width {
            $($each => { const $B: usize = $each; $body })*
            _ => unreachable!(),
        }
    };
}
pub(super) use {by_width, unroll};
