//! Operations on a SIMD register of `u32` lanes.
//!
//! A *block* is 128 bits, or four lanes, and a register has one, two or four blocks. Most shuffles
//! here work within each block, because x86 does that faster than moving data between blocks.

use fearless_simd::prelude::*;
use fearless_simd::{u16x8, u16x16, u16x32, u32x4, u32x8, u32x16};

/// The vector type that `dispatch!` uses for the `avx2` kernel.
#[cfg(not(crimp_wide))]
pub type Avx2Vector<S> = u32x8<S>;
/// With `--cfg crimp_wide`, the `avx2` kernel uses 16 lanes, so that it runs the AVX-512 loops.
#[cfg(crimp_wide)]
pub type Avx2Vector<S> = u32x16<S>;

/// A SIMD vector of four, eight or sixteen `u32` lanes. Each four lanes (128 bits) form a *block*.
///
/// ```
/// use kernels::cpu::{Kernel, Vector};
/// use kernels::dispatch;
///
/// let values = [5; 16];
/// let bits = dispatch!(Kernel::default(), simd: V => V::load_u32(simd, &values).reduce_or_u32());
/// assert_eq!(bits, 5);
/// ```
///
/// The name of each item ends in `_u32`. A call would be ambiguous if `fearless_simd` added the same
/// name to one of the supertraits, which it may do in any minor release. Those traits serve every
/// element type, so none of their names has this suffix.
pub trait Vector<S: Simd>:
    SimdInt<
        S,
        Element = u32,
        Block = u32x4<S>,
        Signed: SimdInt<S, Element = i32, Unsigned = Self, Mask = Self::Mask>,
    >
{
    /// The number of blocks.
    const BLOCKS_U32: usize = Self::LEN / 4;

    /// Builds a vector from the first [`BLOCKS_U32`](Self::BLOCKS_U32) blocks, and ignores the
    /// rest.
    fn from_blocks_u32(blocks: [u32x4<S>; 4]) -> Self;

    /// Returns the block at `index`.
    fn block_u32(self, index: usize) -> u32x4<S>;

    /// Narrows each lane of four vectors to a byte, and concatenates the bytes into one vector.
    /// Every lane must be below 256.
    fn narrow_four_u32(vectors: [Self; 4]) -> Self::ByteVector;

    /// Reads the values at the start of a slice.
    #[inline(always)]
    fn load_u32(simd: S, values: &[u32]) -> Self {
        Self::from_slice(simd, &values[..Self::LEN])
    }

    /// Writes the values at the start of a slice.
    #[inline(always)]
    fn store_u32(self, values: &mut [u32]) {
        self.store_slice(&mut values[..Self::LEN]);
    }

    /// Reads little-endian values at the start of a slice.
    #[inline(always)]
    fn load_le_u32(simd: S, bytes: &[u8]) -> Self {
        let values = Self::from_bytes(Self::ByteVector::from_slice(simd, &bytes[..4 * Self::LEN]));
        if cfg!(target_endian = "big") { values.swap_bytes() } else { values }
    }

    /// Writes little-endian values at the start of a slice.
    #[inline(always)]
    fn store_le_u32(self, bytes: &mut [u8]) {
        let values = if cfg!(target_endian = "big") { self.swap_bytes() } else { self };
        values.to_bytes().store_slice(&mut bytes[..4 * Self::LEN]);
    }

    /// Interleaves the lanes of `self` (called `a`) and `b` within each block. The two results are
    /// `a0 b0 a1 b1` and `a2 b2 a3 b3`.
    #[inline(always)]
    fn zip_u32(self, b: Self) -> [Self; 2] {
        if const { Self::LEN == 4 } {
            return self.interleave(b).into();
        }
        [shuffle(self, b, [0, 4, 1, 5]), shuffle(self, b, [2, 6, 3, 7])]
    }

    /// Interleaves pairs of lanes within each block. The two results are `a0 a1 b0 b1` and `a2 a3
    /// b2 b3`.
    #[inline(always)]
    fn zip_pairs_u32(self, b: Self) -> [Self; 2] {
        [shuffle(self, b, [0, 1, 4, 5]), shuffle(self, b, [2, 3, 6, 7])]
    }

    /// Transposes 4 × 4 matrices. The four vectors are the rows, and each block is a separate
    /// matrix.
    #[inline(always)]
    fn transpose_u32([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        // `vectorize` makes this a function of its own, so the compiler simplifies the shuffles
        // once, and not again in every caller.
        a.token().vectorize(
            #[inline(always)]
            move || {
                let [ab_low, ab_high] = a.zip_u32(b);
                let [cd_low, cd_high] = c.zip_u32(d);
                let [first, second] = ab_low.zip_pairs_u32(cd_low);
                let [third, fourth] = ab_high.zip_pairs_u32(cd_high);
                [first, second, third, fourth]
            },
        )
    }

    /// The implementation of [`swizzle`] for this vector width.
    #[doc(hidden)]
    fn swizzle_or_zero_u32(self, indexes: Self) -> Self;

    /// Reorders the lanes within each block: `result[i] = block[picks[i] % 4]`.
    #[inline(always)]
    fn permute_u32(self, picks: Self) -> Self {
        permute_by_bytes(self, picks)
    }

    /// Returns the bitwise OR of all lanes.
    #[inline(always)]
    fn reduce_or_u32(self) -> u32 {
        self.as_slice().iter().fold(0, |all, value| all | value)
    }
}

impl<S: Simd> Vector<S> for u32x4<S> {
    #[inline(always)]
    fn swizzle_or_zero_u32(self, indexes: Self) -> Self {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(sse) = self.simd.level().as_sse4_2() {
            return x86::swizzle_128(sse, self.into(), indexes.into()).simd_into(self.simd);
        }
        self.swizzle_dyn_precise(indexes.to_bytes())
    }

    #[inline(always)]
    fn from_blocks_u32(blocks: [Self; 4]) -> Self {
        blocks[0]
    }

    #[inline(always)]
    fn block_u32(self, _: usize) -> Self {
        self
    }

    #[inline(always)]
    fn narrow_four_u32([a, b, c, d]: [Self; 4]) -> Self::ByteVector {
        u16x8::relaxed_narrow(a.relaxed_narrow(b), c.relaxed_narrow(d))
    }

    #[inline(always)]
    fn zip_pairs_u32(self, b: Self) -> [Self; 2] {
        let (low, high) = self
            .bitcast::<fearless_simd::u64x2<S>>()
            .interleave(b.bitcast::<fearless_simd::u64x2<S>>());
        [low.bitcast(), high.bitcast()]
    }
}

impl<S: Simd> Vector<S> for u32x8<S> {
    #[inline(always)]
    fn swizzle_or_zero_u32(self, indexes: Self) -> Self {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(avx2) = self.simd.level().as_avx2() {
            return x86::swizzle_256(avx2, self.into(), indexes.into()).simd_into(self.simd);
        }
        let low = self.split().0.swizzle_or_zero_u32(indexes.split().0);
        low.combine(self.split().1.swizzle_or_zero_u32(indexes.split().1))
    }

    #[inline(always)]
    fn permute_u32(self, picks: Self) -> Self {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(avx2) = self.simd.level().as_avx2() {
            return x86::permute_256(avx2, self.into(), picks.into()).simd_into(self.simd);
        }
        permute_by_bytes(self, picks)
    }

    #[inline(always)]
    fn from_blocks_u32([a, b, ..]: [u32x4<S>; 4]) -> Self {
        a.combine(b)
    }

    #[inline(always)]
    fn block_u32(self, index: usize) -> u32x4<S> {
        if index == 0 { self.split().0 } else { self.split().1 }
    }

    #[inline(always)]
    fn narrow_four_u32([a, b, c, d]: [Self; 4]) -> Self::ByteVector {
        u16x16::relaxed_narrow(a.relaxed_narrow(b), c.relaxed_narrow(d))
    }
}

impl<S: Simd> Vector<S> for u32x16<S> {
    #[inline(always)]
    fn swizzle_or_zero_u32(self, indexes: Self) -> Self {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(avx512) = self.simd.level().as_avx512() {
            return x86::swizzle_512(avx512, self.into(), indexes.into()).simd_into(self.simd);
        }
        let low = self.split().0.swizzle_or_zero_u32(indexes.split().0);
        low.combine(self.split().1.swizzle_or_zero_u32(indexes.split().1))
    }

    #[inline(always)]
    fn permute_u32(self, picks: Self) -> Self {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(avx512) = self.simd.level().as_avx512() {
            return x86::permute_512(avx512, self.into(), picks.into()).simd_into(self.simd);
        }
        permute_by_bytes(self, picks)
    }

    #[inline(always)]
    fn from_blocks_u32([a, b, c, d]: [u32x4<S>; 4]) -> Self {
        a.combine(b).combine(c.combine(d))
    }

    #[inline(always)]
    fn block_u32(self, index: usize) -> u32x4<S> {
        (if index < 2 { self.split().0 } else { self.split().1 }).block_u32(index % 2)
    }

    #[inline(always)]
    fn narrow_four_u32([a, b, c, d]: [Self; 4]) -> Self::ByteVector {
        u16x32::relaxed_narrow(a.relaxed_narrow(b), c.relaxed_narrow(d))
    }
}

/// Implements [`Vector::permute_u32`] with byte shuffles. It turns each lane index `i` into the
/// byte indexes `4i` to `4i + 3`, and shuffles `values` by those.
#[inline(always)]
fn permute_by_bytes<S: Simd, V: Vector<S>>(values: V, picks: V) -> V {
    /// The index of a lane's least significant byte, repeated in all four bytes.
    const LOWEST: u32 = if cfg!(target_endian = "big") { 0x0303_0303 } else { 0 };
    let lowest_bytes = [0, 1, 2, 3].map(|at| at * 0x0404_0404 + LOWEST);
    let starts = pick(picks << 2, V::block_splat(lowest_bytes.simd_into(values.token())));
    pick(values, starts & 0x0c0c_0c0c | u32::from_ne_bytes([0, 1, 2, 3]))
}

/// x86 instructions that `fearless_simd` either does not expose, or exposes with weaker guarantees
/// than the processor gives.
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86 {
    #[cfg(target_arch = "x86")]
    use core::arch::x86::*;
    #[cfg(target_arch = "x86_64")]
    use core::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn swizzle_128(sse: Sse4_2, bytes: __m128i, indexes: __m128i) -> __m128i {
            _mm_shuffle_epi8(bytes, indexes)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn swizzle_256(avx2: Avx2, bytes: __m256i, indexes: __m256i) -> __m256i {
            _mm256_shuffle_epi8(bytes, indexes)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn swizzle_512(avx512: Avx512, bytes: __m512i, indexes: __m512i) -> __m512i {
            _mm512_shuffle_epi8(bytes, indexes)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn permute_256(avx2: Avx2, values: __m256i, picks: __m256i) -> __m256i {
            _mm256_castps_si256(_mm256_permutevar_ps(_mm256_castsi256_ps(values), picks))
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn permute_512(avx512: Avx512, values: __m512i, picks: __m512i) -> __m512i {
            _mm512_castps_si512(_mm512_permutevar_ps(_mm512_castsi512_ps(values), picks))
        }
    );
}

/// Shuffles bytes within each 16-byte block: `result[i] = block[indexes[i]]`. An index of `0x80` or
/// more gives zero, and one from 16 to `0x7f` gives an unspecified byte.
///
/// On x86 this uses `pshufb` directly, because the `fearless_simd` calls that guarantee the zero
/// take more instructions there.
#[doc(alias("pshufb", "tbl"))]
#[inline(always)]
pub fn swizzle<S: Simd, V: Vector<S>>(bytes: V, indexes: V) -> V {
    bytes.swizzle_or_zero_u32(indexes)
}

/// Moves the lanes that `mask` selects to the front, and leaves the others unspecified.
///
/// The method of this name in `fearless_simd` zeroes the others. With AVX-512 that can take twice as
/// long on AMD's processors, where the instruction then waits for the old contents of its output.
#[inline(always)]
pub fn compress<S: Simd, V: SimdBase<S>>(values: V, mask: V::Mask) -> V {
    if const { size_of::<V>() == 64 } {
        values.compress_merge(mask, values)
    } else {
        values.compress(mask)
    }
}

/// Moves the lanes whose `bits` are set to the front, and leaves the others unspecified. Unlike
/// [`compress`], it takes one shuffle on every processor, and needs no mask vector.
#[inline(always)]
pub(crate) fn compress_four<S: Simd>(values: u32x4<S>, bits: usize) -> u32x4<S> {
    static SHUFFLES: [[u32; 4]; 16] = {
        let mut table = [[0; 4]; 16];
        let mut at = 0;
        while at < 64 {
            let (bits, lane) = (at / 4, at % 4);
            // A lane whose bit is clear is overwritten by the next one, which has the same rank.
            let rank = usize::count_ones(bits % (1 << lane)) as usize;
            table[bits][rank] = lane_bytes(lane as u8);
            at += 1;
        }
        table
    };
    pick(values, u32x4::load_array_ref(values.simd, &SHUFFLES[bits % 16]))
}

/// The four byte indexes with which a shuffle selects lane `lane % 4` of a block.
#[inline(always)]
const fn lane_bytes(lane: u8) -> u32 {
    u32::from_ne_bytes([0, 1, 2, 3]) + (lane % 4) as u32 * 0x0404_0404
}

/// Shuffles bytes within each block. Every index must be below 16.
#[inline(always)]
fn pick<S: Simd, V: Vector<S>>(bytes: V, indexes: V) -> V {
    bytes.swizzle_dyn_within_blocks(indexes.to_bytes())
}

/// Builds each block from four lanes of the same block of `a` (indexes 0 to 3) and `b` (indexes 4
/// to 7). If the pattern is a constant, the compiler reduces this to a single shuffle instruction
/// where there is one.
#[inline(always)]
pub fn shuffle<S: Simd, V: Vector<S>>(a: V, b: V, [p, q, r, s]: [u8; 4]) -> V {
    let simd = a.token();
    let is_from_b = |at: u8| u32::from(at / 4).wrapping_neg();
    let indexes = V::block_splat(
        [lane_bytes(p), lane_bytes(q), lane_bytes(r), lane_bytes(s)].simd_into(simd),
    );
    let mask =
        V::block_splat([is_from_b(p), is_from_b(q), is_from_b(r), is_from_b(s)].simd_into(simd));
    pick(a, indexes) & !mask | pick(b, indexes) & mask
}
