//! Vector encoding of 32-bit groups. The scalar algorithm for one group is:
//!
//! ```text
//! sorted, order_code = sort(values)
//! previous = the largest offset <= sorted[0]
//! for i in 0..4:
//!     gaps[i] = sorted[i] - previous
//!     sizes[i] = the bytes that gaps[i] needs, at least 1
//!     previous = sorted[i]
//! write the offset's index, order_code and sizes, then sizes[i] bytes of each gap
//! ```
//!
//! The vector code encodes one group in each lane. It transposes the input so that each of four
//! registers holds one value from every group. Sorting and subtracting are then lane-wise
//! operations with no shuffles. A second transpose brings each group's gaps together for writing.

use kernels::cpu::{Vector, swizzle};
use kernels::dispatch;
use kernels::simd::prelude::*;
use kernels::simd::{u8x64, u32x4, u32x16};

use super::tables::PACK;
use crate::group::order::{NETWORK, PAIRS, codes};
use crate::group::{self, MAX_SIZE, SIZES};
use crate::{CHUNK, Options, Variant};

/// The size of the output buffer: the largest chunk of 32-bit groups, plus 64 bytes so that the
/// widest register can be stored at its end.
pub(crate) const CHUNK_CAPACITY: usize = CHUNK / 4 * MAX_SIZE + 64;

/// Encodes up to 32 groups into `out`, and returns the number of bytes that they take.
pub(crate) fn encode_groups(
    options: &Options,
    groups: &[[u32; 4]],
    out: &mut [u8; CHUNK_CAPACITY],
) -> usize {
    let variant = options.variant;
    let mut rest = groups;
    let mut end = 0;
    dispatch!(options.kernel, simd: V => {
        while let Some(batch) = rest.split_off(..V::LEN) {
            end = if const { V::LEN == 16 } {
                SortedGroups::<u32x16<_>>::new(simd, variant, batch).write_together(variant, out, end)
            } else {
                SortedGroups::<V>::new(simd, variant, batch).write_each(variant, out, end)
            };
        }
        while V::LEN > 4 && let Some(batch) = rest.split_off(..4) {
            end = SortedGroups::<u32x4<_>>::new(simd, variant, batch).write_each(variant, out, end);
        }
    }, else ());
    rest.iter().fold(end, |end, &values| end + group::encode(variant, values, &mut out[end..]))
}

/// The gaps and headers of as many groups as `V` has lanes, ready to be written.
struct SortedGroups<V> {
    /// The gaps, with one group in each block, in the order of the input.
    gaps: [V; 4],
    /// Both header bytes of each group, still without the order code. The header for block `b` of
    /// `gaps[r]` is in lane `4 * b + r`.
    headers: V,
    /// Each group's index into [`codes`], in the same lane as its header.
    comparisons: V,
}

impl<V> SortedGroups<V> {
    #[inline(always)]
    fn new<S: Simd>(simd: S, variant: Variant, groups: &[[u32; 4]]) -> Self
    where
        V: Vector<S>,
    {
        let zero = V::splat(simd, 0);
        let mut values = [zero; 4];
        for (register, values) in values.iter_mut().enumerate() {
            *values = V::load_u32(simd, &groups.as_flattened()[register * V::LEN..]);
        }
        values = V::transpose_u32(values);
        let mut comparisons = zero;
        for (bit, (i, j)) in PAIRS.into_iter().enumerate() {
            comparisons |= values[i].simd_gt(values[j]).select(V::splat(simd, 1 << bit), zero);
        }
        for (i, j) in NETWORK {
            (values[i], values[j]) = (values[i].min(values[j]), values[i].max(values[j]));
        }

        // Find the largest offset that does not exceed the min, by a branch-free binary search of
        // the eight offsets. The three comparisons give the three bits of its index.
        let offset = |index: usize| V::splat(simd, variant.offsets()[index]);
        let in_top_half = values[0].simd_ge(offset(4));
        let quarter = in_top_half.select(offset(6), offset(2));
        let in_top_quarter = values[0].simd_ge(quarter);
        let odd = in_top_quarter.select(
            in_top_half.select(offset(7), offset(3)),
            in_top_half.select(offset(5), offset(1)),
        );
        let is_odd = values[0].simd_ge(odd);
        let mut previous =
            is_odd.select(odd, in_top_quarter.select(quarter, in_top_half.select(offset(4), zero)));
        let index = in_top_half.select(zero + 0x80, zero)
            | in_top_quarter.select(zero + 0x40, zero)
            | is_odd.select(zero + 0x20, zero);

        // Compute each gap's size minus one. First set bit `2 * rank` in byte k of `needed` if byte
        // k of that gap is not zero. A gap also needs every byte below a nonzero one, so OR the
        // flags downwards. Adding up bytes 1 to 3 then gives all four two-bit size fields at once.
        let mut gaps = values;
        let mut needed = zero;
        for (rank, gap) in gaps.iter_mut().enumerate() {
            (*gap, previous) = (*gap - previous, *gap);
            needed |= V::from_bytes(gap.to_bytes().min(1)) << (2 * rank as u32);
        }
        let needed = needed | needed >> 8 | needed >> 16;
        let headers = index + (needed & 0xff00) + (needed >> 8 & 0xff00) + (needed >> 16 & 0xff00);
        Self { gaps: V::transpose_u32(gaps), headers, comparisons }
    }

    /// Writes the groups at `out[end..]`, and returns the new end. Each group's gaps are packed
    /// with one byte shuffle.
    #[inline(always)]
    fn write_each<S: Simd>(self, variant: Variant, out: &mut [u8], mut end: usize) -> usize
    where
        V: Vector<S>,
    {
        let simd = self.headers.token();
        let codes = codes(variant);
        // Spill the registers, so that each group is fetched with loads, which are cheaper than
        // extracting lanes with shuffles. `black_box` stops the compiler from undoing that.
        let mut rows = [[0; 16]; 6];
        for (register, gaps) in self.gaps.into_iter().enumerate() {
            gaps.store_u32(&mut rows.as_flattened_mut()[register * V::LEN..]);
        }
        self.headers.store_u32(&mut rows[4]);
        self.comparisons.store_u32(&mut rows[5]);
        let rows = core::hint::black_box(&rows);
        for register in 0..4 {
            let window = &mut out[end..end + V::BLOCKS_U32 * MAX_SIZE];
            let mut used = 0;
            for block in 0..V::BLOCKS_U32 {
                let header = rows[4][4 * block + register];
                let comparisons = rows[5][4 * block + register];
                let sizes = usize::from((header >> 8) as u8);
                let gaps =
                    u32x4::load_u32(simd, &rows.as_flattened()[register * V::LEN + 4 * block..]);
                window[used..used + 2].copy_from_slice(
                    &(header as u16 | u16::from(codes[comparisons as usize % 64])).to_le_bytes(),
                );
                swizzle(gaps, u32x4::load_le_u32(simd, &PACK.0[sizes]))
                    .store_le_u32(&mut window[used + 2..]);
                used += usize::from(SIZES[sizes]);
            }
            end += used;
        }
        end
    }
}

/// The shuffles that build one of five output registers. Together those hold sixteen groups in
/// output order, each as a lane for its header `h` and a lane for each of its gaps `a` to `d`:
///
/// ```text
/// | h0 a0 b0 c0 d0 h1 a1 b1 c1 d1 h2 a2 b2 c2 d2 h3 | a3 b3 c3 d3 h4 a4 ...
/// ```
struct OutputLayout {
    /// The first shuffle, which takes the gaps from two neighbouring registers.
    gaps: [u32; 16],
    /// The second shuffle, which keeps those gaps and inserts the headers between them.
    headers: [u32; 16],
    /// Marks the bytes that are written even if they are zero: both bytes of a header, and the
    /// lowest byte of a gap.
    kept: [u32; 16],
}

const OUTPUT_LAYOUTS: [OutputLayout; 5] = {
    const fn bytes_of(value: usize) -> u32 {
        0x0302_0100 + value as u32 * 0x0404_0404
    }
    let mut all = [const { OutputLayout { gaps: [0; 16], headers: [0; 16], kept: [1; 16] } }; 5];
    let mut at = 0;
    while at < 5 * 16 {
        let register = at / 16;
        let lane = at % 16;
        let layout = &mut all[register];
        let group = at / 5;
        if let Some(gap) = (at % 5).checked_sub(1) {
            layout.gaps[lane] = bytes_of(4 * group + gap - 16 * register.saturating_sub(1));
            layout.headers[lane] = bytes_of(lane);
        } else {
            layout.headers[lane] = bytes_of(16 + group % 4 * 4 + group / 4);
            layout.kept[lane] = 0x0101;
        }
        at += 1;
    }
    all
};

impl<S: Simd> SortedGroups<u32x16<S>> {
    /// Writes the same bytes as [`write_each`](Self::write_each), for AVX-512. It lays out the
    /// headers and gaps in output order, and drops all the unneeded bytes of a register with one
    /// compress instruction.
    #[inline(always)]
    fn write_together(self, variant: Variant, out: &mut [u8], mut end: usize) -> usize {
        let simd = self.headers.token();
        let codes =
            u8x64::from_slice(simd, codes(variant)).swizzle_dyn(self.comparisons.to_bytes());
        let headers = self.headers | u32x16::from_bytes(codes) & 0xff;
        for (register, layout) in OUTPUT_LAYOUTS.iter().enumerate() {
            let values = self.gaps[register.saturating_sub(1)]
                .concat_swizzle_dyn(
                    self.gaps[register.min(3)],
                    u32x16::load_u32(simd, &layout.gaps).to_bytes(),
                )
                .concat_swizzle_dyn(headers, u32x16::load_u32(simd, &layout.headers).to_bytes());
            // A byte is needed if it, or a more significant byte in its lane, is not zero.
            let needed = values | values >> 8;
            let needed = needed | needed >> 16 | u32x16::load_u32(simd, &layout.kept);
            let needed = needed.to_bytes().simd_ne(0);
            values.to_bytes().compress(needed).store_slice(&mut out[end..end + 64]);
            end += needed.to_bitmask().count_ones() as usize;
        }
        end
    }
}
